// Recursion through interfaces, type switches, defer, and a generic tree with an iterator.
package main

import (
	"cmp"
	"fmt"
	"iter"
)

type (
	term     interface{ at(x float64) float64 }
	constant float64
	variable struct{}
	binary   struct {
		op   byte
		a, b term
	}
)

func (c constant) at(float64) float64 { return float64(c) }
func (variable) at(x float64) float64 { return x }
func (t *binary) at(x float64) float64 {
	if t.op == '+' {
		return t.a.at(x) + t.b.at(x)
	}
	return t.a.at(x) * t.b.at(x)
}

var depth, deepest int

func derive(t term) term {
	depth++
	defer func() { deepest, depth = max(deepest, depth), depth-1 }()
	switch t := t.(type) {
	case variable:
		return constant(1)
	case *binary:
		if t.op == '+' {
			return &binary{'+', derive(t.a), derive(t.b)}
		}
		return &binary{'+', &binary{'*', derive(t.a), t.b}, &binary{'*', t.a, derive(t.b)}}
	}
	return constant(0)
}

type tree[K cmp.Ordered] struct {
	key         K
	left, right *tree[K]
}

func (t *tree[K]) insert(key K) *tree[K] {
	switch {
	case t == nil:
		return &tree[K]{key: key}
	case key < t.key:
		t.left = t.left.insert(key)
	default:
		t.right = t.right.insert(key)
	}
	return t
}

func (t *tree[K]) walk(yield func(K) bool) bool {
	return t == nil || t.left.walk(yield) && yield(t.key) && t.right.walk(yield)
}

func (t *tree[K]) all() iter.Seq[K] { return func(yield func(K) bool) { t.walk(yield) } }

func run(n int) {
	var p term = variable{}
	for k := range 8 {
		p = &binary{'*', &binary{'+', p, constant(k)}, variable{}}
	}
	total := 0.0
	for i := range 50 * n {
		total += derive(derive(derive(p))).at(float64(i%4) / 4)
	}
	var t *tree[int]
	for i := range 4000 * n {
		t = t.insert(i * i * 7919 % 1000003)
	}
	check := 0
	for key := range t.all() {
		check = (check*31 + key) % 1000003
	}
	fmt.Println(total, deepest, check)
}
