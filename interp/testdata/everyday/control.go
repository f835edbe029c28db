// Jumps, the order of evaluation, and goroutines.
package main

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"
)

type Stack struct{ items []int }

func (s *Stack) Pop() int {
	x := s.items[len(s.items)-1]
	s.items = s.items[:len(s.items)-1]
	return x
}

var (
	table [40][300]float64
	count int
	order = []int{count, next(), count}
)

func next() int { count++; return count }

func collatz(n int) (steps int) {
again:
	if n == 1 {
		goto done
	}
	if steps++; n%2 == 0 {
		n /= 2
	} else {
		n = 3*n + 1
	}
	goto again
done:
	return
}

func grow(nodes *[]int) int { *nodes = append((*nodes)[:1:1], 0); return 9 }

func main() {
	fmt.Println(collatz(27), order)
	s := Stack{[]int{1, 2, 3}}
	fmt.Println(s.items, len(s.items), s.Pop(), s, count+next(), count > 0 && next() > 0, count)
	nodes := []int{0}
	nodes[0] = grow(&nodes)
	count += next()
	fmt.Println(nodes, count, map[int]int{count: next()}, struct{ a, b int }{count, next()})

	row := &table[3]
	for i := range row {
		row[i] = float64(i)
	}
	copied := table
	cell := &table[3][7]
	*cell = -1
	for i, x := range copied[3] {
		copied[3][299] = 0
		if i == 299 || i == 7 {
			fmt.Println(x, table[3][i])
		}
	}
	big, tiny := math.MaxInt64, int8(-128)
	fmt.Println(big+1, -tiny, tiny/-1, uint16(big)>>3, float32(big-1<<38), 7%-tiny, []rune("aΦ\xff"), []byte("Φ"), 'a'*2.0)

	jobs, results := make(chan int), make(chan [2]int, 1)
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			for n := range jobs {
				results <- [2]int{n, collatz(n)}
			}
		})
	}
	go func(send chan<- int) {
		defer close(results)
		defer wg.Wait()
		defer close(send)
		for n := 1; n < 100; n++ {
			send <- n
		}
	}(jobs)
	ctx, cancel := context.WithTimeout(context.WithValue(context.Background(), Stack{}.items == nil, "v"), time.Minute)
	defer cancel()
	best := [2]int{}
collect:
	for {
		select {
		case r, ok := <-results:
			if !ok {
				break collect
			}
			if r[1] <= best[1] {
				continue collect
			}
			best = r
		case <-ctx.Done():
			return
		}
	}
	fmt.Println(best, ctx.Value(true), ctx.Err())
}
