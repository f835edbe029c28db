package rt

import (
	"go/token"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"unsafe"

	"rhp/interp/internal/forge"
)

// A Func is a function of the script. It exists before its code does, so that functions can refer to each other.
type Func struct {
	Name    string        // for stack traces; empty to leave the function out of them
	Value   reflect.Value // a true Go function that calls the current definition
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
	f := &Func{m: m}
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
		f.forward.Set(f.own)
	}
}

// Replace makes every call of f, old or new, call g instead. It returns a function that undoes this.
func (f *Func) Replace(g *Func) (undo func()) {
	f.next.Store(g)
	f.forward.Set(g.Value)
	return func() {
		f.next.Store(nil)
		f.forward.Set(f.own)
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

// A Frame is one call of a function that yaegi runs, or one call of native code from outside it.
type Frame struct {
	at    int    // the token.Pos being executed; lowered code knows its frame by a pointer to this first field
	Offer *Offer // the panic that this call may recover, or nil

	m       *Machine
	epoch   *epoch
	checked uintptr // where on its stack it last began
	name    string
	defers  []deferred
	results []reflect.Value // where the results are kept, if a deferred call may recover
}

type deferred struct {
	call   func()
	unlock bool // it releases a lock, and is made even when the epoch ends
}

// An Offer is a panic while a deferred function is being called for it.
type Offer struct {
	Panic *Panic // nil if an earlier deferred call has recovered
	taken bool
}

// Take returns what the built-in function recover does. o may be nil.
func (o *Offer) Take() any {
	if o == nil || o.taken || o.Panic == nil || o.Panic.fatal {
		return nil
	}
	o.taken = true
	return o.Panic.value
}

// Taken reports whether the panic has been recovered.
func (o *Offer) Taken() bool { return o.taken }

// Enter begins a call. It unwinds the calling goroutine if the epoch has ended or its stack is too deep.
func (m *Machine) Enter(fr *Frame) {
	// A frame that is used again at the same address on the same stack is as deep as it was.
	var mark byte
	if here := uintptr(unsafe.Pointer(&mark)); fr.checked != here || fr.Ended() {
		m.begin(fr)
		fr.checked = here
	}
	if fr.Offer = nil; m.offerCount.Load() > 0 {
		fr.takeOffer()
	}
}

func (m *Machine) begin(fr *Frame) {
	if fr.m, fr.epoch = m, m.epoch.Load(); fr.Ended() {
		fr.epoch.abort()
	}
	m.CheckStack(0)
}

func (fr *Frame) takeOffer() {
	if o, ok := fr.m.offers.LoadAndDelete(forge.Current()); ok && calledAsDeferred() {
		fr.Offer = o.(*Offer)
	}
}

// Ended reports whether the epoch in which the call began has ended.
func (fr *Frame) Ended() bool { return fr.epoch.ended() }

// Go starts call on a new goroutine, with first as its frame.
func (fr *Frame) Go(first *Frame, call func()) {
	first.m, first.epoch = fr.m, fr.epoch
	go fr.m.guard(func() {
		if !first.Ended() {
			call()
		}
	})
}

func (f *Func) run(cells, args []reflect.Value) []reflect.Value {
	m := f.m
	fr := &Frame{at: int(f.code.Start), name: f.Name}
	if f.Wrapper {
		m.begin(fr)
	} else {
		m.Enter(fr)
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
			p = m.AsPanic(r)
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
	m := fr.m
	m.Leave(p, fr.name, token.Pos(fr.at))
	for len(fr.defers) > 0 {
		d := fr.pop()
		if fr.epoch.ended() && !d.unlock {
			continue
		}
		o := &Offer{Panic: p}
		if _, q := m.try(func([]reflect.Value) []reflect.Value { m.CallDeferred(o, d.call); return nil }, nil); q != nil {
			m.Leave(q, fr.name, token.Pos(fr.at))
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

// CallDeferred makes a call, and leaves the offer for the first function of the script that this goroutine enters.
func (m *Machine) CallDeferred(o *Offer, call func()) {
	if o.Panic != nil && !o.Panic.fatal {
		g := forge.Current()
		m.offers.Store(g, o)
		m.offerCount.Add(1)
		defer m.offerCount.Add(-1)
		defer m.offers.Delete(g)
	}
	call()
}

// calledAsDeferred reports whether only the machinery of a call lies between CallDeferred and here. Otherwise the
// deferred function is a compiled one, which has called the present function.
func calledAsDeferred() bool {
	pcs := make([]uintptr, 64)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs)])
	for {
		frame, more := frames.Next()
		if strings.HasSuffix(frame.Function, ".CallDeferred") {
			return true
		}
		if !more || !callMachinery.MatchString(frame.Function) {
			return false
		}
	}
}

var callMachinery = regexp.MustCompile(`^(reflect\.|rhp/interp/internal/(rt|lower|hosted|native)\.|github\.com/traefik/yaegi/)`)

// An Op is an operation that lowered code leaves to the run time. Only Closure, Go, Defer and KeepResults keep args.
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
		first := new(Frame)
		fr.Go(first, func() { op(first, args) })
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
	value := fr.Offer.Take()
	return one(reflect.ValueOf(&value).Elem())
}

// Abort unwinds a frame whose epoch has ended.
func Abort(fr *Frame, _ []reflect.Value) []reflect.Value {
	fr.epoch.abort()
	return nil
}
