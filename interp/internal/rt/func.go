package rt

import (
	"go/token"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"rhp/interp/internal/forge"
)

// A Func is a function of the script. It exists before its code does, so that functions can refer to each other.
type Func struct {
	Name    string        // for stack traces; empty to leave the function out of them
	Value   reflect.Value // a true Go function that calls the current definition
	Cell    reflect.Value // a variable that holds the current definition itself
	Wrapper bool          // it only passes a call on, so recover works in the function that it calls

	m       *Machine
	forward *forge.Forward
	own     reflect.Value // what Value jumps to, unless the function has been replaced
	code    Code
	bind    func(cells []reflect.Value) reflect.Value
	next    atomic.Pointer[Func]
}

// Code is a function body that yaegi runs. Its parameters are a pointer to the frame's position, the epoch's flag if
// Polls is set, the captured variables, and the function's own parameters.
type Code struct {
	Body  forge.Body
	Polls bool
	Start token.Pos
}

// NewFunc returns a function of type t. Define or DefineNative gives it its code.
func (m *Machine) NewFunc(t reflect.Type) *Func {
	f := &Func{m: m, Cell: reflect.New(t).Elem()}
	f.forward, f.Value = forge.NewForward(t)
	return f
}

// Define gives f a body that yaegi runs.
func (f *Func) Define(code Code) {
	f.code = code
	f.DefineNative(func(cells []reflect.Value) reflect.Value {
		return reflect.MakeFunc(f.Value.Type(), func(args []reflect.Value) []reflect.Value { return f.run(cells, args) })
	}, false)
}

// DefineNative gives f its code as a maker of Go functions from captured variables.
func (f *Func) DefineNative(bind func(cells []reflect.Value) reflect.Value, captures bool) {
	f.bind = bind
	if !captures {
		f.own = bind(nil)
		f.point(f.own)
	}
}

func (f *Func) point(to reflect.Value) {
	f.forward.Set(to)
	f.Cell.Set(forge.As(to, f.Cell.Type()))
}

// Replace makes every call of f, old or new, call g instead. It returns a function that undoes this.
func (f *Func) Replace(g *Func) (undo func()) {
	f.next.Store(g)
	f.point(g.Value)
	return func() {
		f.next.Store(nil)
		f.point(f.own)
	}
}

// Call calls f, which captures no variables. A variadic argument is given as a slice.
func (f *Func) Call(args []reflect.Value) []reflect.Value {
	if f.code.Body == nil || f.next.Load() != nil {
		return CallValue(f.Value, args)
	}
	return f.run(nil, args)
}

// CallValue calls fn. A variadic argument is given as a slice.
func CallValue(fn reflect.Value, args []reflect.Value) []reflect.Value {
	if fn.Type().IsVariadic() {
		return fn.CallSlice(args)
	}
	return fn.Call(args)
}

// A Frame is one call of a function that yaegi runs.
type Frame struct {
	at      int // the token.Pos being executed; lowered code knows its frame by a pointer to this first field
	f       *Func
	epoch   *epoch
	defers  []deferred
	results []reflect.Value // where the results are kept, if a deferred call may recover
	offer   *offer          // the panic that this call may recover
}

type deferred struct {
	call   func()
	unlock bool // it releases a lock, and is made even when the epoch ends
}

// An offer is a panic while a deferred function is being called for it.
type offer struct {
	panic *Panic
	taken bool
}

func (f *Func) run(cells, args []reflect.Value) []reflect.Value {
	m := f.m
	fr := &Frame{at: int(f.code.Start), f: f, epoch: m.epoch.Load()}
	fr.epoch.poll(m)
	if m.offerCount.Load() > 0 && !f.Wrapper {
		if o, ok := m.offers.LoadAndDelete(forge.Current()); ok && calledAsDeferred() {
			fr.offer = o.(*offer)
		}
	}
	in := append(make([]reflect.Value, 0, 2+len(cells)+len(args)), reflect.ValueOf(&fr.at))
	if f.code.Polls {
		in = append(in, reflect.ValueOf(fr.epoch.flag))
	}
	out, p := m.try(f.code.Body, append(append(in, cells...), args...))
	if p != nil {
		return fr.unwind(p)
	}
	return out
}

// try calls body and returns its panic. Panicking again only after try has returned frees the stack frame by frame.
func (m *Machine) try(body forge.Body, in []reflect.Value) (out []reflect.Value, p *Panic) {
	defer func() {
		if r := recover(); r != nil {
			p = m.asPanic(r)
		}
	}()
	return body(in), nil
}

func (fr *Frame) pop() deferred {
	d := fr.defers[len(fr.defers)-1]
	fr.defers = fr.defers[:len(fr.defers)-1]
	return d
}

// unwind makes the deferred calls of a frame that p has reached. It returns the results if one of them recovers.
func (fr *Frame) unwind(p *Panic) []reflect.Value {
	m := fr.f.m
	m.leave(p, fr.f.Name, token.Pos(fr.at))
	for len(fr.defers) > 0 {
		d := fr.pop()
		if fr.epoch.ended() && !d.unlock {
			continue
		}
		o := &offer{panic: p}
		if q := m.callDeferred(d, o); q != nil {
			m.leave(q, fr.f.Name, token.Pos(fr.at))
			p = q
		} else if o.taken {
			p = nil
		}
	}
	if p != nil {
		panic(p)
	}
	if fr.epoch.ended() {
		fr.epoch.abort()
	}
	results := make([]reflect.Value, len(fr.results))
	for i, cell := range fr.results {
		results[i] = reflect.New(cell.Type().Elem()).Elem()
		results[i].Set(cell.Elem())
	}
	return results
}

// callDeferred leaves the offer for the first function of the script that this goroutine enters.
func (m *Machine) callDeferred(d deferred, o *offer) *Panic {
	if o.panic != nil && !o.panic.fatal {
		g := forge.Current()
		m.offers.Store(g, o)
		m.offerCount.Add(1)
		defer m.offerCount.Add(-1)
		defer m.offers.Delete(g)
	}
	_, p := m.try(func([]reflect.Value) []reflect.Value { d.call(); return nil }, nil)
	return p
}

// calledAsDeferred reports whether only the machinery of a call lies between callDeferred and here. Otherwise the
// deferred function is a compiled or native one, which has called the present function.
func calledAsDeferred() bool {
	pcs := make([]uintptr, 64)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs)])
	for {
		frame, more := frames.Next()
		if strings.HasSuffix(frame.Function, ".callDeferred") {
			return true
		}
		if !more || !callMachinery.MatchString(frame.Function) {
			return false
		}
	}
}

var callMachinery = regexp.MustCompile(`^(reflect\.|rhp/interp/internal/(rt|lower)\.|github\.com/traefik/yaegi/)`)

// An Op is an operation that lowered code leaves to the run time. It may keep args.
type Op func(fr *Frame, args []reflect.Value) []reflect.Value

// Bind returns op as a Go function whose first parameter is the pointer to the caller's position.
func (op Op) Bind(in, out []reflect.Type) reflect.Value {
	t := reflect.FuncOf(slices.Insert(in, 0, reflect.TypeFor[*int]()), out, false)
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value { return op(frameOf(args[0]), args[1:]) })
}

func frameOf(at reflect.Value) *Frame { return (*Frame)(at.UnsafePointer()) }

func one(v reflect.Value) []reflect.Value { return []reflect.Value{v} }

// Closure binds f to the captured variables that are its arguments.
func Closure(f *Func) Op {
	return func(_ *Frame, cells []reflect.Value) []reflect.Value { return one(f.bind(cells)) }
}

// Call calls its first argument with the others.
func Call(_ *Frame, args []reflect.Value) []reflect.Value { return CallValue(args[0], args[1:]) }

// Go starts op on a new goroutine.
func Go(op Op) Op {
	return func(fr *Frame, args []reflect.Value) []reflect.Value {
		go fr.f.m.guard(func() {
			if !fr.epoch.ended() {
				op(fr, args)
			}
		})
		return nil
	}
}

// Defer puts off op until the frame given by the first argument returns.
func Defer(op Op, unlock bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		owner := frameOf(args[0])
		owner.defers = append(owner.defers, deferred{func() { op(owner, args[1:]) }, unlock})
		return nil
	}
}

// RunDefers makes the deferred calls of a frame that returns normally.
func RunDefers(fr *Frame, _ []reflect.Value) []reflect.Value {
	for len(fr.defers) > 0 {
		if fr.epoch.ended() {
			fr.epoch.abort()
		}
		fr.pop().call()
	}
	return nil
}

// KeepResults notes the pointers to the result variables.
func KeepResults(fr *Frame, cells []reflect.Value) []reflect.Value {
	fr.results = cells
	return nil
}

// Throw is the built-in function panic.
func Throw(_ *Frame, args []reflect.Value) []reflect.Value {
	panic(NewPanic(args[0].Interface()))
}

// Fail panics with a run-time error.
func Fail(text string) Op {
	return func(*Frame, []reflect.Value) []reflect.Value { panic(RuntimeError(text)) }
}

// Recover is the built-in function recover.
func Recover(fr *Frame, _ []reflect.Value) []reflect.Value {
	var value any
	if o := fr.offer; o != nil && !o.taken {
		o.taken, value = true, o.panic.value
	}
	return one(reflect.ValueOf(&value).Elem())
}

// Abort unwinds a frame whose epoch has ended.
func Abort(fr *Frame, _ []reflect.Value) []reflect.Value {
	fr.epoch.abort()
	return nil
}
