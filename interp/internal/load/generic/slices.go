//go:build ignore

// Package slices is the standard package of that name, for scripts. Sorting is left to package sort, which orders
// equal elements as the standard slices package does.
package slices

import (
	"cmp"
	"iter"
	"sort"
)

func equal[E comparable](a, b E) bool { return a == b }

// Iterators.

func All[Slice ~[]E, E any](s Slice) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); i++ {
		}
	}
}

func Backward[Slice ~[]E, E any](s Slice) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, s[i]); i-- {
		}
	}
}

func Values[Slice ~[]E, E any](s Slice) iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := 0; i < len(s) && yield(s[i]); i++ {
		}
	}
}

func Chunk[Slice ~[]E, E any](s Slice, n int) iter.Seq[Slice] {
	if n <= 0 {
		panic("cannot be less than 1")
	}
	return func(yield func(Slice) bool) {
		for rest := s; len(rest) > 0; {
			size := min(n, len(rest))
			if !yield(rest[:size:size]) {
				break
			}
			rest = rest[size:]
		}
	}
}

func AppendSeq[Slice ~[]E, E any](s Slice, seq iter.Seq[E]) Slice {
	seq(func(e E) bool {
		s = append(s, e)
		return true
	})
	return s
}

func Collect[E any](seq iter.Seq[E]) []E { return AppendSeq[[]E](nil, seq) }

// Searching and comparing.

func IndexFunc[S ~[]E, E any](s S, f func(E) bool) int {
	for i, e := range s {
		if f(e) {
			return i
		}
	}
	return -1
}

func Index[S ~[]E, E comparable](s S, v E) int {
	for i, e := range s {
		if e == v {
			return i
		}
	}
	return -1
}

func Contains[S ~[]E, E comparable](s S, v E) bool { return Index(s, v) != -1 }

func ContainsFunc[S ~[]E, E any](s S, f func(E) bool) bool { return IndexFunc(s, f) != -1 }

func BinarySearchFunc[S ~[]E, E, T any](x S, target T, cmp func(E, T) int) (int, bool) {
	at := sort.Search(len(x), func(i int) bool { return cmp(x[i], target) >= 0 })
	return at, at < len(x) && cmp(x[at], target) == 0
}

func BinarySearch[S ~[]E, E cmp.Ordered](x S, target E) (int, bool) {
	return BinarySearchFunc(x, target, cmp.Compare[E])
}

func EqualFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](s1 S1, s2 S2, eq func(E1, E2) bool) bool {
	same := len(s1) == len(s2)
	for i := 0; same && i < len(s1); i++ {
		same = eq(s1[i], s2[i])
	}
	return same
}

func Equal[S ~[]E, E comparable](s1, s2 S) bool { return EqualFunc(s1, s2, equal[E]) }

func CompareFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](s1 S1, s2 S2, compare func(E1, E2) int) int {
	for i := range min(len(s1), len(s2)) {
		if order := compare(s1[i], s2[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(s1), len(s2))
}

func Compare[S ~[]E, E cmp.Ordered](s1, s2 S) int { return CompareFunc(s1, s2, cmp.Compare[E]) }

// fold combines the elements from the left, for the function of the given name.
func fold[E any](name string, x []E, pick func(best, e E) E) E {
	if len(x) == 0 {
		panic("slices." + name + ": empty list")
	}
	best := x[0]
	for _, e := range x[1:] {
		best = pick(best, e)
	}
	return best
}

func Max[S ~[]E, E cmp.Ordered](x S) E { return fold("Max", x, func(a, b E) E { return max(a, b) }) }

func Min[S ~[]E, E cmp.Ordered](x S) E { return fold("Min", x, func(a, b E) E { return min(a, b) }) }

func MaxFunc[S ~[]E, E any](x S, cmp func(a, b E) int) E {
	return fold("MaxFunc", x, func(best, e E) E {
		if cmp(e, best) > 0 {
			return e
		}
		return best
	})
}

func MinFunc[S ~[]E, E any](x S, cmp func(a, b E) int) E {
	return fold("MinFunc", x, func(best, e E) E {
		if cmp(e, best) < 0 {
			return e
		}
		return best
	})
}

// Sorting.

func Sort[S ~[]E, E cmp.Ordered](x S) {
	switch plain := any([]E(x)).(type) {
	case []int:
		sort.Ints(plain)
	case []float64:
		sort.Float64s(plain)
	case []string:
		sort.Strings(plain)
	default:
		sort.Slice(plain, func(i, j int) bool { return cmp.Less(x[i], x[j]) })
	}
}

func SortFunc[S ~[]E, E any](x S, cmp func(a, b E) int) {
	sort.Slice(x, func(i, j int) bool { return cmp(x[i], x[j]) < 0 })
}

func SortStableFunc[S ~[]E, E any](x S, cmp func(a, b E) int) {
	sort.SliceStable(x, func(i, j int) bool { return cmp(x[i], x[j]) < 0 })
}

func IsSortedFunc[S ~[]E, E any](x S, cmp func(a, b E) int) bool {
	return sort.SliceIsSorted(x, func(i, j int) bool { return cmp(x[i], x[j]) < 0 })
}

func IsSorted[S ~[]E, E cmp.Ordered](x S) bool { return IsSortedFunc(x, cmp.Compare[E]) }

func Sorted[E cmp.Ordered](seq iter.Seq[E]) []E {
	all := Collect(seq)
	Sort(all)
	return all
}

func SortedFunc[E any](seq iter.Seq[E], cmp func(E, E) int) []E {
	all := Collect(seq)
	SortFunc(all, cmp)
	return all
}

func SortedStableFunc[E any](seq iter.Seq[E], cmp func(E, E) int) []E {
	all := Collect(seq)
	SortStableFunc(all, cmp)
	return all
}

// Making and editing.

func Clip[S ~[]E, E any](s S) S {
	n := len(s)
	return s[:n:n]
}

func Clone[S ~[]E, E any](s S) (twin S) {
	if s != nil {
		twin = append(make(S, 0), s...)
	}
	return twin
}

func Grow[S ~[]E, E any](s S, n int) S {
	if n < 0 {
		panic("cannot be negative")
	}
	if short := len(s) + n - cap(s); short > 0 {
		return append(s[:cap(s)], make(S, short)...)[:len(s)]
	}
	return s
}

func Concat[S ~[]E, E any](slices ...S) (all S) {
	total := 0
	for i := range slices {
		total += len(slices[i])
	}
	all = Grow(all, total)
	for i := range slices {
		all = append(all, slices[i]...)
	}
	return all
}

func Repeat[S ~[]E, E any](x S, count int) S {
	if count < 0 {
		panic("cannot be negative")
	}
	total := len(x) * count
	if count > 0 && (total < 0 || total/count != len(x)) {
		panic("the result of (len(x) * count) overflows")
	}
	all := make(S, total)
	for done := copy(all, x); done < total; {
		done += copy(all[done:], all[:done])
	}
	return all
}

func Reverse[S ~[]E, E any](s S) {
	last := len(s) - 1
	for i := range len(s) / 2 {
		s[i], s[last-i] = s[last-i], s[i]
	}
}

func Replace[S ~[]E, E any](s S, i, j int, v ...E) S {
	size := len(s) - len(s[i:j]) + len(v)
	tail := s[j:]
	if size > cap(s) {
		grown := append(s[:i], make(S, size-i)...)
		copy(grown[i+copy(grown[i:], v):], tail)
		return grown
	}
	v = Clone(v) // it may be a part of s
	copy(s[i+len(v):size], tail)
	copy(s[i:size], v)
	if size < len(s) {
		clear(s[size:])
	}
	return s[:size]
}

func Insert[S ~[]E, E any](s S, i int, v ...E) S {
	_ = s[i:]
	return Replace(s, i, i, v...)
}

func Delete[S ~[]E, E any](s S, i, j int) S {
	_ = s[i:j:len(s)]
	return Replace(s, i, j)
}

func DeleteFunc[S ~[]E, E any](s S, del func(E) bool) S {
	kept := 0
	for _, e := range s {
		if !del(e) {
			s[kept] = e
			kept++
		}
	}
	clear(s[kept:])
	return s[:kept]
}

func CompactFunc[S ~[]E, E any](s S, eq func(E, E) bool) S {
	var previous E
	first := true
	return DeleteFunc(s, func(e E) bool {
		repeats := !first && eq(e, previous)
		previous, first = e, false
		return repeats
	})
}

func Compact[S ~[]E, E comparable](s S) S { return CompactFunc(s, equal[E]) }
