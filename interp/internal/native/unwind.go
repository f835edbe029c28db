package native

import (
	"slices"

	"rhp/interp/internal/rt"
)

// nilError notes the site and returns what following a nil pointer panics with.
func (f *frame) nilError(at int32) error {
	f.at = at
	return rt.ErrNil
}

// indexError panics with Go's own error for an index that is out of range. It has a result so that a caller can
// tell the compiler that it does not return.
//
//go:noinline
func (f *frame) indexError(at int32, index, length int) error {
	f.at = at
	_ = make([]struct{}, length)[index]
	return nil
}

// abort unwinds a frame whose epoch has ended.
func (f *frame) abort(at int32) {
	f.at = at
	rt.Abort(&f.thread.Frame, nil)
}

// try runs b and returns what it panics with. Panicking again only after try has returned frees the stack, without
// which deep recursion would unwind in quadratic time.
func (f *frame) try(b *block) (recovered any) {
	returned := false
	defer func() {
		if !returned {
			recovered = recover()
		}
	}()
	if b.whole != nil {
		b.whole(f)
	} else {
		b.run(f)
	}
	returned = true
	return nil
}

// maxTraced is more calls than a stack trace shows.
const maxTraced = 64

// trace adds the calls that a panic has ended to its stack, from the innermost out to f.
func (f *frame) trace(recovered any) *rt.Panic {
	m := f.fn.machine
	p := m.AsPanic(recovered)
	var ended []*frame
	for ; f.at < 0; f = f.child {
		ended = append(ended, f)
	}
	ended = append(ended, f)
	for _, f := range slices.Backward(ended[max(0, len(ended)-maxTraced):]) {
		for at := max(f.at, -f.at); at != 0; at = f.fn.sites[at].caller {
			m.Leave(p, f.fn.sites[at].function, f.fn.sites[at].pos)
		}
	}
	return p
}

// guarded returns the entry of a function that defers calls. After a recovery it goes on at resume.
func guarded(body, resume *block) *block {
	return &block{code: []stmt{func(f *frame) {
		if recovered := f.try(body); recovered != nil {
			f.unwind(f.trace(recovered))
			resume.run(f)
		}
	}}}
}

// detach takes f.child, whose arguments are in place, for a call that thread t makes later.
func (f *frame) detach(t *thread) *frame {
	call := f.child
	if f.child = noChild; t != f.thread {
		call.adopt(noChild)
		call.thread = t
	}
	return call
}

// popDeferred makes the latest deferred call f.child.
func (f *frame) popDeferred() {
	call := f.defers
	f.defers = call.next
	f.adopt(call)
}

// runDefers makes the deferred calls of a frame that returns normally.
func (f *frame) runDefers(at int32) {
	for f.defers != nil {
		if f.thread.Ended() {
			f.abort(at)
		}
		f.popDeferred()
		f.call(at)
	}
}

// callChild is the block that unwind tries.
var callChild = &block{code: []stmt{func(f *frame) { f.call(f.at) }}}

// unwind makes the deferred calls of a frame that p has reached. It returns if one of them recovers.
func (f *frame) unwind(p *rt.Panic) {
	t, at := f.thread, max(f.at, -f.at)
	for f.defers != nil {
		if f.popDeferred(); t.Ended() && !f.child.unlock {
			continue
		}
		offer, outer, outerOffered := &rt.Offer{Panic: p}, t.Offer, t.offered
		t.Offer, t.offered, f.at = offer, f.child, at
		var recovered any
		if f.child.fn.standIn {
			f.fn.machine.CallDeferred(offer, func() { recovered = f.try(callChild) })
		} else {
			recovered = f.try(callChild)
		}
		t.Offer, t.offered = outer, outerOffered
		if recovered != nil {
			p = f.trace(recovered)
		} else if offer.Taken() {
			p = nil
		}
	}
	if p != nil {
		f.at = 0 // it has been traced
		panic(p)
	}
	if t.Ended() {
		f.abort(0)
	}
}

// recover is the built-in function of that name.
func (f *frame) recover() any {
	call := f.thread.offered
	for call != f && call != noChild && call.fn.wrapper {
		call = call.child
	}
	if call != f {
		return nil
	}
	return f.thread.Offer.Take()
}

// start runs f.child on a new goroutine.
func (f *frame) start() {
	t := new(thread)
	call := f.detach(t)
	t.offered, call.depth = call, 0
	f.thread.Go(&t.Frame, call.runRoot)
}

// runRoot runs the first call of a thread. If that panics, the thread is not used again.
func (f *frame) runRoot() {
	if recovered := f.try(f.fn.entry); recovered != nil {
		panic(f.trace(recovered))
	}
}
