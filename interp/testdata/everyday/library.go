// The generic packages of the standard library.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

type Row []int

type item struct{ key, id int }

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	r := rand.New(rand.NewPCG(1, 2))
	var items []item
	for id := range 60 {
		items = append(items, item{r.IntN(5), id})
	}
	byKey := func(a, b item) int { return cmp.Compare(a.key, b.key) }
	fmt.Println(slices.SortedFunc(slices.Values(items), byKey))
	fmt.Println(slices.SortedStableFunc(slices.Values(items), byKey)[:9], slices.MaxFunc(items, byKey), slices.MinFunc(items, byKey))

	nan, negZero := math.NaN(), math.Copysign(0, -1)
	f := []float64{2, nan, 0, negZero, -1}
	fmt.Println(slices.Max(f), slices.Min(f[2:4]), cmp.Less(nan, 0), cmp.Compare(nan, nan), cmp.Or("", "b", "c"))
	slices.Sort(f)
	fmt.Println(f, slices.IsSorted(f), slices.Index(f, nan))
	fmt.Println(slices.BinarySearch(f, 2))
	d := []time.Duration{3, 1, 2}
	slices.Sort(d)
	fmt.Println(d, rand.N(time.Duration(1)))

	s := Row{0, 1, 2, 3, 4, 5}
	for _, edit := range []func(Row) Row{
		func(s Row) Row { return slices.Insert(s, 1, s[3:5]...) },
		func(s Row) Row { return slices.Insert(s[:3], 1, s[2:5]...) },
		func(s Row) Row { return slices.Delete(s, 1, 3) },
		func(s Row) Row { return slices.Replace(s, 1, 4, 9) },
		func(s Row) Row { return slices.Replace(s, 1, 2, 7, 8, 9) },
		func(s Row) Row { return slices.DeleteFunc(s, func(n int) bool { return n%2 == 0 }) },
		func(s Row) Row { return slices.CompactFunc(s, func(a, b int) bool { return a == b+1 && a != 3 }) },
		func(s Row) Row { return slices.Grow(slices.Clip(s[:2]), 7) },
		func(s Row) Row { return slices.Concat(s[:1], nil, s[4:]) },
		func(s Row) Row { slices.Reverse(s[1:]); return slices.Repeat(s[:2], 3) },
	} {
		t := slices.Clone(s)
		u := edit(t)
		fmt.Printf("%T %v %d %v\n", u, u, cap(u), t)
	}
	fmt.Println(slices.Collect(slices.Chunk(s, 4)), slices.Compact([]string{"a", "a", "b"}), slices.Clone(Row(nil)) == nil)
	fmt.Println(slices.Compare(s, s[:2]), slices.Equal(s, s), slices.ContainsFunc(s, func(n int) bool { return n > 5 }))
	try(func() { slices.Max(Row{}) })
	try(func() { _ = slices.Delete(s, 2, 9) })
	try(func() { _ = slices.Insert(s, 9, 1) })

	m := maps.Collect(slices.Backward([]string{"x", "y", "z"}))
	n := maps.Clone(m)
	maps.DeleteFunc(n, func(k int, _ string) bool { return k == 1 })
	fmt.Println(m, n, maps.Equal(m, n), slices.Sorted(maps.Values(n)))
	maps.Copy(n, m)
	fmt.Println(maps.Equal(m, n), slices.Collect(strings.SplitSeq("a,b", ",")))

	next, stop := iter.Pull(func(yield func(int) bool) {
		defer fmt.Println("stopped")
		for i := 0; yield(i); i++ {
		}
	})
	fmt.Println(next())
	fmt.Println(next())
	stop()
	fmt.Println(next())

	once := sync.OnceValue(func() Row { fmt.Println("once"); return s })
	var p atomic.Pointer[item]
	fmt.Println(once(), once(), p.Load(), p.CompareAndSwap(nil, &items[1]), p.Swap(nil), reflect.TypeFor[Row]())
	_, err := os.Open("no such file")
	pathErr, ok := errors.AsType[*fs.PathError](err)
	fmt.Println(pathErr.Op, ok)
}
