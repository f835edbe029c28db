//go:build ignore

// Package cmp is the standard package of that name, for scripts.
package cmp

type Ordered interface {
	~string | ~float32 | ~float64 |
		~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Less puts a NaN, which differs from itself, before every number.
func Less[T Ordered](x, y T) bool { return x < y || x != x && y == y }

func Compare[T Ordered](x, y T) int {
	switch {
	case x < y, x != x && y == y:
		return -1
	case x > y, x == x && y != y:
		return 1
	}
	return 0
}

func Or[T comparable](vals ...T) (none T) {
	for i := range vals {
		if vals[i] != none {
			return vals[i]
		}
	}
	return none
}
