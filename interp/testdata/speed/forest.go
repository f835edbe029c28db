// A spanning forest with an interface, errors, a generic helper and slices.SortFunc.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

type weighted interface {
	ends() (int, int)
	weight() float64
}

type edge struct {
	u, v int
	w    float64
}

func (e edge) ends() (int, int) { return e.u, e.v }
func (e edge) weight() float64  { return e.w }

var errCycle = errors.New("cycle")

type sets struct{ parent []int }

func (s *sets) find(x int) int {
	for s.parent[x] != x {
		s.parent[x] = s.parent[s.parent[x]]
		x = s.parent[x]
	}
	return x
}

func (s *sets) join(e weighted) error {
	u, v := e.ends()
	if u, v = s.find(u), s.find(v); u == v {
		return errCycle
	}
	s.parent[u] = v
	return nil
}

func sum[T any](items []T, of func(T) float64) (total float64) {
	for _, x := range items {
		total += of(x)
	}
	return total
}

func run(n int) {
	n *= 2000
	seed := uint32(1)
	random := func() int {
		seed = seed*1664525 + 1013904223
		return int(seed >> 8)
	}
	var edges, tree []weighted
	for range 4 * n {
		edges = append(edges, edge{random() % n, random() % n, float64(random())})
	}
	slices.SortFunc(edges, func(a, b weighted) int { return cmp.Compare(a.weight(), b.weight()) })
	s := &sets{make([]int, n)}
	for i := range s.parent {
		s.parent[i] = i
	}
	for _, e := range edges {
		if err := s.join(e); err == nil {
			tree = append(tree, e)
		} else if !errors.Is(err, errCycle) {
			panic(err)
		}
	}
	fmt.Println(len(tree), sum(tree, weighted.weight))
}
