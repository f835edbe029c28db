// Package interrupt holds the context that long computations watch when they
// are given none. The REPL sets it for each input, so that Ctrl-C stops a solve
// which the user started without a thought of contexts.
package interrupt

import (
	"context"
	"sync/atomic"
)

var current atomic.Pointer[context.Context]

// Set makes ctx the default context of the whole process, until restore is called.
func Set(ctx context.Context) (restore func()) {
	previous := current.Swap(&ctx)
	return func() { current.Store(previous) }
}

// Context returns the default context. It is context.Background unless Set says otherwise.
func Context() context.Context {
	if ctx := current.Load(); ctx != nil {
		return *ctx
	}
	return context.Background()
}
