// Package rt is the run time of lowered programs: everything in Go's semantics that is not left to yaegi.
//
// yaegi runs the body of one function at a time. Each call passes through a Func, which owns the deferred calls,
// panics and recovery, builds the script's stack trace while a panic unwinds, and guards against interrupts and endless
// recursion. Operations on interfaces, maps, slices and channels are Ops, which the bodies call as compiled functions.
// Code from package native keeps frames of its own, and shares the Funcs, the panics and the rarer Ops.
//
// Code runs within an epoch. Ctrl-C, os.Exit or a fatal error ends the epoch; every frame that began in it then
// unwinds at its next check, with no deferred calls and no recovery. The next run begins a new epoch, so whatever was
// defined before still works.
package rt

import (
	"context"
	"go/token"
	"sync"
	"sync/atomic"
	"time"

	"rhp/interp/internal/forge"
	"rhp/lib/interrupt"
)

const (
	// maxStack is as much as can be had: stacks grow by doubling, and Go ends the process when one would pass 10⁹ bytes.
	maxStack = 480 << 20

	// grace is how long Run waits for stopped code to unwind. It leaves behind code that is stuck in a compiled call.
	grace = 300 * time.Millisecond
)

// A Machine holds the run-time state of one program or session.
type Machine struct {
	Fset *token.FileSet
	// FindDeadlocks makes a deadlock an error. Otherwise Run waits for its context.
	FindDeadlocks bool
	// MaxStack is the number of bytes that a goroutine's stack may take.
	MaxStack uintptr

	epoch atomic.Pointer[epoch]
	types sync.Map // true reflect.Type → *Type

	revision atomic.Int64

	offers     sync.Map // *forge.Goroutine → *Offer
	offerCount atomic.Int32

	host atomic.Pointer[forge.Goroutine] // the caller of Run

	canWake       bool         // the script uses one of wakers
	naps, wakings atomic.Int64 // calls of time.Sleep that have begun, and ended
}

// NewMachine returns a machine for code whose positions are in fset.
func NewMachine(fset *token.FileSet) *Machine {
	m := &Machine{Fset: fset, MaxStack: maxStack}
	m.epoch.Store(newEpoch())
	return m
}

type epoch struct {
	over atomic.Bool
	flag chan struct{} // holds an item once the epoch is over, for yaegi to test its length
	done chan struct{} // closed once err is set and compiled computations have been told to stop

	mu     sync.Mutex
	err    error
	cancel context.CancelFunc
}

func newEpoch() *epoch { return &epoch{flag: make(chan struct{}, 1), done: make(chan struct{})} }

func (e *epoch) ended() bool { return e.over.Load() }

// end ends the epoch for the given reason, unless it has ended already.
func (e *epoch) end(reason error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.ended() {
		return
	}
	e.err = reason
	e.over.Store(true)
	e.flag <- struct{}{}
	if e.cancel != nil {
		e.cancel()
	}
	close(e.done)
}

// abort unwinds the calling goroutine of an epoch that has ended.
func (e *epoch) abort() {
	<-e.done
	if p, ok := e.err.(*Panic); ok && p.owner == forge.Current() {
		panic(p) // so that it learns this goroutine's calls
	}
	panic(&Panic{value: context.Canceled, fatal: true})
}

// CheckStack ends the epoch if the calling goroutine's stack is too deep, counting frames that lie elsewhere.
func (m *Machine) CheckStack(elsewhere uintptr) {
	if forge.StackUsed()+elsewhere > m.MaxStack {
		m.overflow()
	}
}

func (m *Machine) overflow() {
	p := fatalError("stack overflow (endless recursion?)", forge.Current())
	m.epoch.Load().end(p)
	panic(p)
}

// Resume begins a new epoch if the last one has ended.
func (m *Machine) Resume() {
	if m.epoch.Load().ended() {
		m.epoch.Store(newEpoch())
	}
}

// Failure returns the reason why the current epoch ended, or nil if it has not.
func (m *Machine) Failure() error {
	e := m.epoch.Load()
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.err
}

// Stop ends all goroutines of the script.
func (m *Machine) Stop() { m.epoch.Load().end(context.Canceled) }

// Run calls main on a goroutine of its own. It returns nil when main does, ctx's error if that comes first, an
// *Exit if the script asks to exit, and a *Panic if any of its goroutines fails. Unless it returns nil, the epoch
// has ended; Resume begins another.
func (m *Machine) Run(ctx context.Context, main func()) error {
	m.host.Store(forge.Current())
	e := m.epoch.Load()
	if ctx.Err() != nil {
		e.end(ctx.Err())
		return ctx.Err()
	}
	work, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer interrupt.Set(work)()
	e.mu.Lock()
	e.cancel = cancel
	e.mu.Unlock()

	finished := make(chan struct{})
	watched := m.FindDeadlocks && !m.canWake
	go func() {
		defer close(finished)
		if watched {
			go m.watch(e, forge.Current(), finished)
		}
		m.guard(main)
	}()
	select {
	case <-finished:
	case <-ctx.Done():
		e.end(ctx.Err())
	case <-e.done:
	}
	late, stop := context.WithTimeout(context.Background(), grace)
	defer stop()
	select {
	case <-finished:
	case <-late.Done():
	}
	err := m.Failure()
	if p, ok := err.(*Panic); ok && p.traced != nil {
		select {
		case <-p.traced.Done():
		case <-late.Done():
		}
	}
	return err
}

// guard calls f as the whole work of a goroutine: a panic that leaves f ends the epoch.
func (m *Machine) guard(f func()) {
	e := m.epoch.Load()
	defer func() {
		if r := recover(); r != nil {
			p := m.AsPanic(r)
			p.endTrace()
			e.end(p)
		}
	}()
	f()
}
