// Generic functions, types and methods.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"strconv"
)

type Number interface {
	~int | ~float64 | ~complex128
}

type Metres float64

func (m Metres) String() string { return fmt.Sprintf("%.1f m", float64(m)) }

func Dot[T Number](a, b []T) (s T) {
	for i := range a {
		s += a[i] * b[i]
	}
	return
}

type Pair[K comparable, V any] struct {
	Key K
	Val V
}

type Tree[K cmp.Ordered, V any] struct {
	Pair[K, V]
	left, right *Tree[K, V]
}

func (t *Tree[K, V]) Put(k K, v V) *Tree[K, V] {
	switch {
	case t == nil:
		return &Tree[K, V]{Pair: Pair[K, V]{k, v}}
	case k < t.Key:
		t.left = t.left.Put(k, v)
	default:
		t.right = t.right.Put(k, v)
	}
	return t
}

func (t *Tree[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		if t == nil {
			return
		}
		for k, v := range t.left.All() {
			if !yield(k, v) {
				return
			}
		}
		if yield(t.Key, t.Val) {
			t.right.All()(yield)
		}
	}
}

type Option[T any] struct {
	value T
	ok    bool
}

func (o Option[T]) String() string {
	if !o.ok {
		return "none"
	}
	return fmt.Sprint("some ", o.value)
}

type Set[T comparable] = map[T]struct{}

type Setter[T any] interface {
	*T
	Set(string) error
}

type Count int

func (c *Count) Set(s string) error {
	n, err := strconv.Atoi(s)
	*c = Count(n)
	return err
}

func Parse[T any, P Setter[T]](texts ...string) (all []T, err error) {
	all = make([]T, len(texts))
	for i, s := range texts {
		err = errors.Join(err, P(&all[i]).Set(s))
	}
	return
}

func Kind[T any](x T) string {
	switch v := any(x).(type) {
	case fmt.Stringer:
		return "stringer " + v.String()
	case []T, int:
		return "plain"
	}
	var zero T
	return fmt.Sprintf("%T %v", zero, zero)
}

func Memo[K comparable, V any](f func(func(K) V, K) V) func(K) V {
	seen := map[K]V{}
	var g func(K) V
	g = func(k K) V {
		if _, ok := seen[k]; !ok {
			seen[k] = f(g, k)
		}
		return seen[k]
	}
	return g
}

type Adder[T Adder[T]] interface{ Add(T) T }

func (m Metres) Add(n Metres) Metres { return m + n }

func Twice[T Adder[T]](x T) T { return x.Add(x) }

func main() {
	fmt.Println(Dot([]Metres{1, 2}, []Metres{3, 4}), Dot([]complex128{1i}, []complex128{1i}))
	var t *Tree[string, Metres]
	for i, k := range []string{"m", "c", "x", "a"} {
		t = t.Put(k, Metres(i))
	}
	for k, v := range t.All() {
		if k == "x" {
			break
		}
		fmt.Println(k, v)
	}
	fmt.Printf("%T %+v %#v\n", t, t.Pair, Pair[int, []string]{1, nil})
	fmt.Println([]Option[Metres]{{2, true}, {}}, Set[Pair[int, bool]]{{1, true}: {}})
	fmt.Println(Parse[Count]("1", "x"))
	fmt.Println(Kind(1), Kind(Metres(1)), Kind(&t), Kind[error](nil))
	fmt.Println(Memo(func(fib func(int) uint64, n int) uint64 {
		if n < 2 {
			return uint64(n)
		}
		return fib(n-1) + fib(n-2)
	})(90), Twice(Metres(2)))
}
