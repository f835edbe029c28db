//go:build ignore

// Package iter is the standard package of that name, for scripts.
package iter

import "coroutine"

type (
	Seq[V any]     func(yield func(V) bool)
	Seq2[K, V any] func(yield func(K, V) bool)
)

func Pull[V any](seq Seq[V]) (next func() (V, bool), stop func()) {
	both, stop := Pull2(func(yield func(bool, V) bool) { seq(func(v V) bool { return yield(true, v) }) })
	return func() (V, bool) {
		_, v, ok := both()
		return v, ok
	}, stop
}

func Pull2[K, V any](seq Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	var key K
	var value V
	resume, stop := coroutine.New(func(pause func() bool) {
		seq(func(k K, v V) bool {
			key, value = k, v
			return pause()
		})
	})
	return func() (k K, v V, ok bool) {
		if resume() {
			return key, value, true
		}
		return
	}, stop
}
