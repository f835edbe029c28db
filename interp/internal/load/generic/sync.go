//go:build ignore

// Package sync adds the generic part of the standard package of that name.
package sync

import "sync"

func OnceValue[T any](f func() T) func() T {
	var result T
	run := sync.OnceFunc(func() { result = f() })
	return func() T {
		run()
		return result
	}
}

func OnceValues[T1, T2 any](f func() (T1, T2)) func() (T1, T2) {
	var first T1
	var second T2
	run := sync.OnceFunc(func() { first, second = f() })
	return func() (T1, T2) {
		run()
		return first, second
	}
}
