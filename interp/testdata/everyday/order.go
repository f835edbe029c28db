// The compiler's order of evaluation, where the specification leaves it open.
package main

import (
	"encoding/json"
	"fmt"
)

type (
	V    struct{ n int }
	List struct {
		n    int
		next *List
	}
)

var (
	n    int
	s    string
	v    V
	p    = &V{}
	m    = map[int]int{}
	list []int
	fn   = func(int) int { return -1 }
	held any
)

func change() int {
	n++
	s += "x"
	v.n += 10
	p = &V{n}
	m[0] += 2
	list = append(list, n)
	held = n
	k := n
	fn = func(int) int { return k }
	return n
}

func pair() (int, int)       { return n, change() }
func boxed() (any, V, error) { return n, v, fmt.Errorf("%d", change()) }
func named() (a, b int)      { return a, func() int { a = 5; return 1 }() }
func two() (int, int)        { change(); return 0, 1 }
func (v V) with(k int) int   { return v.n + k }
func (v *V) through(int) int { return v.n }
func show(all ...int)        { fmt.Println(all) }
func decode() (x V, e error) { return x, json.Unmarshal([]byte("{}"), &x) }
func (l *List) push() *List  { l.n++; return &List{l.n, l} }
func first[T any](a, _ T) T  { return a }

func row() [2]int  { return [2]int{change(), -n} }
func word() string { return fmt.Sprint(change(), "") }
func numeric() int { return row()[change()%2] + int(word()[change()%2]) }

func main() {
	fmt.Println(pair())
	fmt.Println(boxed())
	fmt.Println(named())
	fmt.Println(decode())
	fmt.Println(s + fmt.Sprint(change()) + s)
	fmt.Println(v.with(change()), p.through(change()), fn(change()), first(n, change()))
	fmt.Println(m[0], list, list[0:], held, held.(int), *p, p.n, -n, float64(n), []int{n}, [1]int{n}, &v, change())
	show(n, m[0], len(list), change())
	list = append(list, n, change())
	m[n] = change()
	m[0] += change()
	list[0] += change()
	list[len(list)-1] = change()
	p.n = change()
	fmt.Println(list, m, p)
	list[n%3], m[n] = two()
	n, v.n = v.n, change()
	fmt.Println(list, m, n, v)
	var a, b = n, change()
	if c, d := n, change(); c == d && n == change() {
		fmt.Println(a, b, "late")
	}
	switch n {
	case change():
		fmt.Println("the tag was read late")
	default:
		fmt.Println("the tag was read early")
	}
	for i := n - change(); i < 1 && n+change() > 0; i += n - change() + 1 {
		fmt.Println(i)
	}
	for i, x := range []int{n, change()} {
		fmt.Println(i, x)
	}
	c := make(chan [2]int, 1)
	c <- [2]int{n, change()}
	fmt.Println(<-c, map[string][]int{s: {n, change()}, "": {n}})
	l := &List{}
	l.next = &List{l.n, l.push()}
	fmt.Println(l.n, l.next.n, l.push().n, n > 0 || change() > 0, n, n < 0 || change() > 0)
	small, _ := int8(n), change()
	fmt.Println(small, row()[change()%2], word()[change()%2], [2][2]int{row(), row()}[change()%2][change()%2], numeric())
	defer show(n, change())
	defer fmt.Println(v, s, change())
}
