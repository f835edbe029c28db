package native

import (
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
	"weak"

	"rhp/lib/cmat"
)

// An entry is a call from outside this package. It passes a panic on only after
// the stack has shrunk, or deep recursion would unwind in quadratic time.
type entry struct {
	frame     *frame
	returned  bool
	recovered any
}

// catch is deferred around the call.
func (e *entry) catch() {
	if !e.returned {
		e.frame.unwind()
		e.recovered = recover()
	}
}

// leave ends the call. The frames of one that panicked are not used again.
func (e *entry) leave() {
	if !e.returned {
		e.frame.fn.env.Fault(e.recovered)
	}
	e.frame.fn.frames.Put(e.frame)
}

// A closure is a function with its variables.
type closure struct {
	fn   *function
	vars []unsafe.Pointer
	made unsafe.Pointer // its Go func, if reflect made that
}

func (c *closure) enter() entry {
	f := c.fn.frames.Get().(*frame)
	f.vars, f.depth = c.vars, 0
	return entry{frame: f}
}

// unary returns c, which has one parameter and one result, as a Go func. It is
// not inlined, so that all the funcs of one type have the same code.
//
//go:noinline
func unary[X, Y any](c *closure) func(X) Y {
	return func(x X) (y Y) {
		e := c.enter()
		func() {
			defer e.catch()
			f, fn := e.frame, c.fn
			*(*X)(f.addr(firstSlot)) = x
			if tail, ok := fn.tail.(expr[Y]); ok && (fn.head == nil || fn.head(f) == next) {
				y = tail(f)
			} else {
				if !ok {
					fn.body(f)
				}
				y = *(*Y)(f.addr(fn.sig.out[0]))
			}
			e.returned = true
		}()
		e.leave()
		return y
	}
}

// reflected calls a closure of any type.
func (c *closure) reflected(args []reflect.Value) []reflect.Value {
	e := c.enter()
	f, sig := e.frame, c.fn.sig
	for i, arg := range args {
		reflect.NewAt(arg.Type(), f.addr(sig.in[i])).Elem().Set(arg)
	}
	func() {
		defer e.catch()
		c.fn.body(f)
		e.returned = true
	}()
	results := make([]reflect.Value, len(sig.out))
	for i, off := range sig.out {
		t := sig.typ.Out(i)
		results[i] = reflect.New(t).Elem()
		results[i].Set(reflect.NewAt(t, f.addr(off)).Elem())
	}
	e.leave()
	return results
}

// A mark recognises the funcs of one type that unary made. A func value points
// to the address of its code, which is followed by what it has captured.
type mark struct{ code, closureAt uintptr }

func markOf[X, Y any]() mark {
	c := new(closure)
	fn := word(unary[X, Y](c))
	m := mark{code: *(*uintptr)(fn)}
	for *(*uintptr)(unsafe.Add(fn, m.closureAt)) != uintptr(unsafe.Pointer(c)) {
		m.closureAt += unsafe.Sizeof(c)
	}
	return m
}

// word returns the one pointer that a func value consists of.
func word[F any](f F) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

var (
	jumpType    = reflect.TypeFor[func(complex128) cmat.Matrix]()
	complexType = reflect.TypeFor[func(complex128) complex128]()
	realType    = reflect.TypeFor[func(float64) float64]()

	marks = [...]mark{markOf[complex128, complex128](), markOf[complex128, cmat.Matrix](), markOf[float64, float64]()}

	// madeFuncs maps the address of a func that reflect made to a weak pointer
	// to its closure. The two refer to each other, so they die together.
	madeFuncs sync.Map
)

// export returns c as a Go func value.
func (c *closure) export() unsafe.Pointer {
	typ := c.fn.sig.typ
	switch typ {
	case jumpType:
		return word(unary[complex128, cmat.Matrix](c))
	case complexType:
		return word(unary[complex128, complex128](c))
	case realType:
		return word(unary[float64, float64](c))
	}
	reflect.NewAt(typ, unsafe.Pointer(&c.made)).Elem().Set(reflect.MakeFunc(typ, c.reflected))
	key, pointer := uintptr(c.made), weak.Make(c)
	madeFuncs.Store(key, pointer)
	runtime.AddCleanup(c, func(key uintptr) { madeFuncs.CompareAndDelete(key, pointer) }, key)
	return c.made
}

// closureOf undoes export. It returns nil for any other func.
func closureOf(fn unsafe.Pointer) *closure {
	for i := range marks {
		if *(*uintptr)(fn) == marks[i].code {
			return *(**closure)(unsafe.Add(fn, marks[i].closureAt))
		}
	}
	if pointer, ok := madeFuncs.Load(uintptr(fn)); ok {
		return pointer.(weak.Pointer[closure]).Value()
	}
	return nil
}

// away is the summed depth of the calls that are waiting for code outside this
// package. It bounds a recursion that leaves and comes back.
var away atomic.Int64

// reflectDepth is the stack that a call by reflection takes, in ordinary calls.
const reflectDepth = 10

// foreign returns a stand-in for the funcs of type typ that this package did
// not compile. It calls the func whose value is in the slot at offset callee.
func foreign(env *Env, typ reflect.Type) (fn *function, callee uintptr) {
	sig, l := newSignature(typ)
	callee = l.add(pointerShape)
	fn = &function{env: env, sig: sig}
	fn.setLayout(l)
	fn.body = func(f *frame) flow {
		depth := int64(f.depth + reflectDepth)
		defer away.Add(-depth)
		// Many goroutines can raise the sum too, so look at this one's stack.
		if away.Add(depth) > MaxDepth && runtime.Callers(MaxDepth/2, make([]uintptr, 1)) > 0 {
			env.Overflow()
		}
		switch typ {
		case complexType:
			call := *(*func(complex128) complex128)(f.addr(callee))
			*(*complex128)(f.addr(sig.out[0])) = call(*(*complex128)(f.addr(firstSlot)))
		case realType:
			call := *(*func(float64) float64)(f.addr(callee))
			*(*float64)(f.addr(sig.out[0])) = call(*(*float64)(f.addr(firstSlot)))
		default:
			args := make([]reflect.Value, len(sig.in))
			for i, off := range sig.in {
				args[i] = reflect.NewAt(typ.In(i), f.addr(off)).Elem()
			}
			for i, result := range reflect.NewAt(typ, f.addr(callee)).Elem().Call(args) {
				reflect.NewAt(typ.Out(i), f.addr(sig.out[i])).Elem().Set(result)
			}
		}
		return next
	}
	return fn, callee
}
