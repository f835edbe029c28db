// Deferred calls, recovery and the texts of run-time errors.
package main

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
)

type (
	T     struct{ a [3]int }
	Namer interface{ Name() string }
	Guard struct{}
	Outer struct{ Guard }
)

func (T) Name() string { return "t" }
func (Guard) Catch()   { fmt.Println("caught", recover()) }

func try(f func()) {
	defer func() {
		r := recover()
		_, isRuntime := r.(runtime.Error)
		fmt.Println(isRuntime, r)
	}()
	f()
}

func indirect() any { return recover() }
func discard()      { recover() }

func divide(a, b int) (q int, err error) {
	defer func() {
		if r := recover(); r != nil {
			q, err = q+1, fmt.Errorf("failed: %v", r)
		}
	}()
	q = 40
	return a / b, nil
}

func unnamed() (string, []int) {
	defer func() { recover() }()
	panic(1)
}

func inRange() (n int) {
	for i := range func(yield func(int) bool) { _ = yield(1) && yield(2) } {
		defer func() { n = 10*n + i; recover() }()
	}
	panic("after the loop")
}

func main() {
	var (
		p     *T
		m     map[any]int
		f     func()
		namer Namer
		s     = make([]int, 2, 4)
		i     = -1
		x     = any("text")
		c     chan int
	)
	for _, fault := range []func(){
		func() { _ = p.a[1] }, func() { p.a = [3]int{} }, func() { _ = &p.a }, func() { fmt.Println(&*p) }, func() { f() }, func() { namer.Name() },
		func() { []Namer{p}[i+1].Name() }, func() { m[1] = 1 }, func() { _ = map[any]int{1: 1}[s] }, func() { _ = any(s) == any(s) },
		func() { s[i] = 0 }, func() { _ = T{}.a[i+4] }, func() { _ = "abc"[i+9] }, func() { _ = s[:i+6] }, func() { _ = s[i+4:] },
		func() { _ = s[1 : 3 : i+3] }, func() { _ = new(T).a[:i+5] }, func() { _ = [3]int(s) }, func() { _ = make([]int, i) },
		func() { _ = 1 << i }, func() { _ = 1 % (i + 1) }, func() { _ = x.(T) }, func() { _ = x.(Namer) }, func() { _ = namer.(T) },
		func() { close(c) }, func() { c = make(chan int); close(c); c <- 1 },
		func() { defer func() { panic(fmt.Sprintf("%T", recover())) }(); panic(nil) }, func() { panic(T{}) },
		func() { defer panic("second"); panic("first") },
		func() { defer func() { fmt.Println(indirect()) }(); panic("not by a helper") },
		func() { helper := discard; defer func() { helper() }(); panic("not by a helper of a numeric function") },
		func() { defer new(sync.Once).Do(discard); panic("not by a callback") },
		func() { defer recover(); panic("not by itself") },
		func() { defer Guard{}.Catch(); panic("method") },
		func() { catch := (&Outer{}).Catch; defer catch(); panic("method value") },
		func() { defer interface{ Catch() }(&Outer{}).Catch(); panic("interface") },
		func() { defer func() { panic(fmt.Sprint(recover(), " again")) }(); panic(errors.New("once")) },
		func() { defer func() { try(func() { panic("inner") }); fmt.Println(recover()) }(); panic("outer") },
		func() { defer f(); fmt.Println("a nil function can be deferred") },
		func() {
			for range func(yield func() bool) { yield(); yield() } {
				break
			}
		},
	} {
		try(fault)
	}
	fmt.Println(divide(1, 0))
	fmt.Println(unnamed())
	fmt.Println(inRange())
}
