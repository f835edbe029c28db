package zla

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestParallelRunsEachTaskOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	var callers sync.WaitGroup
	for range 3 {
		callers.Go(func() {
			for n := range 40 {
				counts := make([]int, n*n)
				Parallel(n, func(i int) { Parallel(n, func(j int) { counts[i*n+j]++ }) })
				if slices.ContainsFunc(counts, func(c int) bool { return c != 1 }) {
					t.Errorf("n = %d: counts %v", n, counts)
				}
			}
		})
	}
	callers.Wait()
}

// together runs four tasks that can finish only if they all run at once.
func together(f func(i int)) {
	var arrived sync.WaitGroup
	arrived.Add(4)
	Parallel(4, func(i int) {
		arrived.Done()
		arrived.Wait()
		f(i)
	})
}

func TestParallelPassesOnTheFirstPanic(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for first := range 4 {
		got := recovered(func() {
			together(func(i int) {
				if i >= first {
					panic(i)
				}
			})
		})
		if got != first {
			t.Errorf("recovered %v, want %d", got, first)
		}
	}
}

func TestParallelPassesOnGoexit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for quitter := range 4 {
		var caller sync.WaitGroup
		caller.Go(func() {
			together(func(i int) {
				if i == quitter {
					runtime.Goexit()
				}
			})
			t.Error("Parallel returned although a task did not")
		})
		caller.Wait()
	}
}

func TestReservedCoresAreLeftAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	Reserve(3)
	defer Reserve(-3)
	var running atomic.Int32
	Parallel(1000, func(int) {
		if running.Add(1) > 1 {
			t.Error("two tasks ran at once")
		}
		runtime.Gosched()
		running.Add(-1)
	})
}

func BenchmarkParallel(b *testing.B) {
	x := random(seeded(), 1000)
	for b.Loop() {
		Parallel(8, func(int) {
			for range 100 {
				Dot(x, x)
			}
		})
	}
}
