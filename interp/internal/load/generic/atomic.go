//go:build ignore

// Package atomic adds the generic part of the standard package sync/atomic.
package atomic

import "sync/atomic"

type Pointer[T any] struct{ held atomic.Value }

func (x *Pointer[T]) Load() *T {
	p, _ := x.held.Load().(*T)
	return p
}

func (x *Pointer[T]) Store(p *T) { x.held.Store(p) }

func (x *Pointer[T]) Swap(p *T) *T {
	old, _ := x.held.Swap(p).(*T)
	return old
}

func (x *Pointer[T]) CompareAndSwap(old, p *T) bool {
	x.held.CompareAndSwap(nil, (*T)(nil))
	return x.held.CompareAndSwap(old, p)
}
