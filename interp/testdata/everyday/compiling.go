// What the compiler to closures could get wrong: shared slots, the order within trees, functions compiled into their
// callers, calls through registers, and reused frames.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io/fs"
	"iter"
	"math"
	"math/bits"
	"reflect"
	"runtime"
	"sort"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf16"
)

func rotations() {
	a, b, c, last := 1, 2, 3, 0
	for i := 0; i < 5; i++ {
		last = i
		if a, b, c = b, c, a; i%2 == 0 {
			a, b = a+b, a
		}
	}
	var s []int
	before := s
	for range 4 {
		before, s = s, append(s, len(s), cap(before[:0:0]))
	}
	type point struct{ x, y int }
	p, q, n := point{1, 2}, point{3, 4}, 0
	for z := 1 + 2i; n < 3; n++ {
		old := real(z)
		z *= z
		p, q = point{q.y, p.x}, point{p.y, int(old)}
	}
	wide, narrow := 250, uint8(0)
	for range 10 {
		narrow, wide = uint8(wide), wide+1
	}
	fmt.Println(a, b, c, last, s, before, p, q, narrow, wide)
}

type triple struct {
	name string
	v    [3]int
}

var shared triple

func bump() int            { shared.v[0]++; return shared.v[0] }
func same(x int) int       { return x }
func snapshot() triple     { return shared }
func first(t *triple) *int { return &t.v[0] }
func clamp(x, lo, hi int) int {
	if x < lo {
		return lo
	}
	return min(x, hi)
}

func count(n int) triple {
	if n == 0 {
		return triple{name: "end"}
	}
	t := count(n - 1)
	t.v[n%3] += n
	return t
}

func trees() {
	x, kept := 1, 0
	for range 3 {
		kept = same(x)
		x = clamp(x*3, 2, 20)
	}
	list := make([]triple, 4)
	list[bump()%4] = snapshot()
	*first(&list[0]) = bump() - bump()*same(bump())
	fmt.Println(x, kept, list, count(4) == count(5), count(3).v[0]+count(5).v[2], snapshot() == shared)
	for i := range 3 {
		var fresh triple
		part := triple{v: [3]int{1: i}}
		fresh.v[i], part.name = part.v[1]+1, fresh.name+"x"
		fmt.Print(fresh, part)
	}
	fmt.Println()
}

type vector struct{ x, y int }

func (a vector) turned() vector       { return vector{-a.y, a.x} }
func (a vector) plus(b vector) vector { a.x, a.y = a.x+b.x, a.y+b.y; return a }

func copies() {
	u, trail := vector{1, 2}, [3]vector{}
	var earlier vector
	for i := range trail {
		now := u.turned()
		u = u.plus(now).turned()
		trail[i], earlier = now.plus(earlier), now
	}
	for n := uint64(1<<63 - 1); n <= 1<<63; n++ {
		fmt.Print(n > 1<<63-1, " ")
	}
	wide := func(a int8, s string, t triple, z complex128, p, q *int, list []int) (triple, string, int8, *int, []int, complex128) {
		return t, s, a, q, append(list, *p), z
	}
	t, s, a, q, list, z := wide(-1, "s", count(2), 2i, new(3), new(4), nil)
	fmt.Println(u, trail, t, s, a, *q, list, z)
}

func (a *vector) grow() { a.x++ }

func captures() {
	var all []func() any
	for i := range 3 {
		fixed, changed, pointed, bound, late := vector{i, 1}, i, i, vector{}, 0
		var unset int
		if i == 1 {
			unset = 5
		}
		p, grow := &pointed, bound.grow
		outer := func() func() any {
			return func() any { return []any{fixed, fixed.x, changed, pointed, bound, late, unset} }
		}
		show := outer()
		for range 2 {
			fmt.Print(show())
			func() { changed++ }()
			*p, late = *p+10, late+1
			grow()
		}
		all = append(all, show)
	}
	for i := 0; i < 2; i++ {
		all = append(all, func() any { return i })
	}
	for _, f := range append(all, all...) {
		fmt.Print(f(), " ")
	}
	fmt.Println()
}

func registers() {
	fraction, exponent := math.Frexp(48)
	high, low := bits.Mul64(math.MaxUint64, 3)
	r1, r2 := utf16.EncodeRune('𝔸')
	n, err := strconv.ParseInt("-129", 10, 8)
	y, cb, cr := color.RGBToYCbCr(200, 10, 90)
	fmt.Println(fraction, exponent, high, low, r1, r2, n, err, y, cb, cr, bits.Reverse16(3), math.Float32bits(1.5),
		math.Nextafter32(1, 2), time.Date(2020, 2, 28, 1, 2, 3, 4, time.UTC).Add(48*time.Hour).Weekday())
	for _, c := range []color.Color{color.Gray{7}, color.RGBA{1, 2, 3, 4}, &color.Alpha16{9}} {
		fmt.Println(c.RGBA())
	}
	fmt.Println(strings.Map(func(r rune) rune { return r + 1 }, "añ"), bytes.IndexFunc([]byte("ab"), func(r rune) bool { return r > 'a' }),
		sort.Search(100, func(i int) bool { runtime.GC(); return i*i > 50 }), errors.Is(&fs.PathError{Err: fs.ErrExist}, fs.ErrExist))
}

// callbacks has compiled code call functions with all sorts of signatures.
func callbacks() {
	type small struct {
		a int8
		b float32
		c *int
	}
	for _, call := range [][]any{
		{func(a, b int8) (int8, bool) { return a - b, a < b }, int8(-100), int8(100)},
		{func(x float32, n uint16) (float32, uint16) { return x * 2, n + 1 }, float32(1.5), uint16(65535)},
		{func(z complex64) complex64 { return z * z }, complex64(1 + 2i)},
		{func(s string, x float64, e any) (string, error) { return s + fmt.Sprint(x, e), nil }, "s", 2.5, 7},
		{func(s []int, p *int) []int { runtime.GC(); return append(s, *p) }, []int{1}, new(5)},
		{func(s small) (int8, float32, int) { return s.a, s.b, *s.c }, small{-3, 0.25, new(4)}},
		{func(a, b complex128, x float64) complex128 { return a*b + complex(x, 0) }, 1i, 2i, 3.0},
		{func(v [2]int, _ struct{}) [2]int { return [2]int{v[1], v[0]} }, [2]int{1, 2}, struct{}{}},
		{func(a, b, c string) (string, string, string) { return c, b, a }, "a", "b", "c"},
		{func(xs ...int) int { return len(xs) }, 1, 2},
	} {
		var args []reflect.Value
		for _, arg := range call[1:] {
			args = append(args, reflect.ValueOf(arg))
		}
		for _, result := range reflect.ValueOf(call[0]).Call(args) {
			fmt.Print(result, " ")
		}
	}
	fmt.Println()
}

type catcher struct{ name string }

func (c catcher) catch() { fmt.Println(c.name, recover()) }

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

func nested(n int) (depth int) {
	defer func() {
		if r := recover(); n%2 == 0 {
			depth = -n
		} else if r != nil {
			panic(fmt.Sprint(r, n))
		}
	}()
	if n == 0 {
		return 0
	}
	panic(nested(n - 1))
}

func deferring() {
	for _, c := range []interface{ catch() }{catcher{"value"}, &catcher{"pointer"}, struct{ catcher }{catcher{"embedded"}}} {
		func() { defer c.catch(); panic(1) }()
		func() { bound := c.catch; defer bound(); panic(2) }()
		func() { defer c.catch(); defer func() { c.catch() }(); panic(3) }()
	}
	defer fmt.Println(nested(4), nested(2))
	for i := range upTo(3) {
		defer fmt.Print(i, count(i).v, " ")
	}
}

func goroutines() {
	var wg sync.WaitGroup
	results := make([]triple, 8)
	for i := range results {
		wg.Add(1)
		go func(t triple, n int) {
			defer wg.Done()
			results[n] = count(100*n + t.v[0])
		}(count(i), i)
	}
	wg.Wait()
	fmt.Println(results)
}

func main() {
	for range 2 { // the second time, all frames have been used before
		for _, f := range []func(){rotations, trees, copies, captures, registers, callbacks, deferring, goroutines} {
			f()
		}
	}
}
