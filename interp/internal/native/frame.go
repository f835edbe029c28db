package native

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"unsafe"
	"weak"

	"rhp/lib/cmat"
)

// A function is compiled code that still lacks its captured variables.
type function struct {
	env    *Env
	node   ast.Node // nil for a stand-in or a method value
	free   []*types.Var
	sig    signature
	body   stmt
	frames sync.Pool
}

// A frame is the header of a call's memory. The slots follow it.
type frame struct {
	fn    *function
	vars  []unsafe.Pointer // the variables fn.free
	child *frame           // the frame of the latest callee, kept for the next
	depth int
	at    token.Pos // the latest operation that could panic
}

// firstSlot is the offset of a frame's first parameter.
const firstSlot = unsafe.Sizeof(frame{})

func (f *frame) addr(off uintptr) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(f), off) }

// prepare makes f.child a frame for a call of fn.
func (f *frame) prepare(fn *function) *frame {
	if f.child == nil || f.child.fn != fn {
		if f.child != nil {
			f.child.fn.frames.Put(f.child)
		}
		f.child = fn.frames.Get().(*frame)
	}
	f.child.depth = f.depth + 1
	return f.child
}

// run runs the function on the parameters in f.
func (f *frame) run() {
	returned := false
	defer func() {
		if !returned {
			f.unwind()
		}
	}()
	f.fn.body(f)
	returned = true
}

// unwind reports that a panic has passed f.
func (f *frame) unwind() {
	if f.fn.node != nil {
		f.fn.env.Unwind(f.fn.node, f.at)
	}
}

// runOutermost is run for a call from outside this package. It passes a panic
// on only after the stack has shrunk, or deep recursion would unwind in
// quadratic time.
func (f *frame) runOutermost() {
	var recovered any
	func() {
		returned := false
		defer func() {
			if !returned {
				f.unwind()
				recovered = recover()
			}
		}()
		f.fn.body(f)
		returned = true
	}()
	if recovered != nil {
		f.fn.env.Fault(recovered)
	}
}

// A layout assigns the slots of a frame as Go does the fields of a struct.
type layout struct {
	fields []reflect.StructField
	size   uintptr
}

func (l *layout) add(t reflect.Type) uintptr {
	align := uintptr(t.Align())
	off := (l.size + align - 1) / align * align
	l.size = off + t.Size()
	l.fields = append(l.fields, reflect.StructField{Name: "F" + strconv.Itoa(len(l.fields)), Type: t})
	return off
}

// A signature places the parameters and results in a frame. It depends on the
// function's type alone, so a caller knows it without knowing the callee.
type signature struct {
	typ     reflect.Type
	in, out []uintptr
}

func newSignature(typ reflect.Type) (signature, layout) {
	sig, l := signature{typ: typ}, layout{}
	l.add(reflect.TypeFor[frame]())
	for t := range typ.Ins() {
		sig.in = append(sig.in, l.add(t))
	}
	for t := range typ.Outs() {
		sig.out = append(sig.out, l.add(t))
	}
	return sig, l
}

// setLayout fixes the memory of fn's frames.
func (fn *function) setLayout(l layout) {
	l.add(reflect.TypeFor[byte]()) // so that an empty last slot lies inside the frame
	typ := sync.OnceValue(func() reflect.Type { return reflect.StructOf(l.fields) })
	fn.frames.New = func() any {
		f := (*frame)(reflect.New(typ()).UnsafePointer())
		f.fn = fn
		return f
	}
}

// A closure is a function with its variables.
type closure struct {
	fn   *function
	vars []unsafe.Pointer
	made unsafe.Pointer // its Go func, if reflect made that
}

// enter returns a frame for a call from outside this package.
func (c *closure) enter() *frame {
	f := c.fn.frames.Get().(*frame)
	f.vars, f.depth = c.vars, 0
	return f
}

// callUnary calls a closure of one parameter and one result.
func callUnary[X, Y any](c *closure, x X) Y {
	f := c.enter()
	*(*X)(f.addr(firstSlot)) = x
	f.runOutermost()
	y := *(*Y)(f.addr(firstSlot + unsafe.Sizeof(x)))
	c.fn.frames.Put(f)
	return y
}

func (c *closure) jump(z complex128) cmat.Matrix     { return callUnary[complex128, cmat.Matrix](c, z) }
func (c *closure) ofComplex(z complex128) complex128 { return callUnary[complex128, complex128](c, z) }
func (c *closure) ofReal(x float64) float64          { return callUnary[float64, float64](c, x) }

// reflected calls a closure of any type.
func (c *closure) reflected(args []reflect.Value) []reflect.Value {
	f, sig := c.enter(), c.fn.sig
	for i, arg := range args {
		reflect.NewAt(arg.Type(), f.addr(sig.in[i])).Elem().Set(arg)
	}
	f.runOutermost()
	results := make([]reflect.Value, len(sig.out))
	for i, off := range sig.out {
		t := sig.typ.Out(i)
		results[i] = reflect.New(t).Elem()
		results[i].Set(reflect.NewAt(t, f.addr(off)).Elem())
	}
	c.fn.frames.Put(f)
	return results
}

// A methodValue is what a func points to when it is a method bound to a *closure.
type methodValue struct {
	code     uintptr
	receiver *closure
}

// word returns the one pointer that a func value consists of.
func word[F any](f F) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

var (
	jumpType    = reflect.TypeFor[func(complex128) cmat.Matrix]()
	complexType = reflect.TypeFor[func(complex128) complex128]()
	realType    = reflect.TypeFor[func(float64) float64]()

	jumpCode    = (*methodValue)(word(new(closure).jump)).code
	complexCode = (*methodValue)(word(new(closure).ofComplex)).code
	realCode    = (*methodValue)(word(new(closure).ofReal)).code

	// madeFuncs maps the address of a func that reflect made to a weak pointer
	// to its closure. The two refer to each other, so they die together.
	madeFuncs sync.Map
)

// export returns c as a Go func value.
func (c *closure) export() unsafe.Pointer {
	typ := c.fn.sig.typ
	switch typ {
	case jumpType:
		return word(c.jump)
	case complexType:
		return word(c.ofComplex)
	case realType:
		return word(c.ofReal)
	}
	reflect.NewAt(typ, unsafe.Pointer(&c.made)).Elem().Set(reflect.MakeFunc(typ, c.reflected))
	key, entry := uintptr(c.made), weak.Make(c)
	madeFuncs.Store(key, entry)
	runtime.AddCleanup(c, func(key uintptr) { madeFuncs.CompareAndDelete(key, entry) }, key)
	return c.made
}

// closureOf undoes export. It returns nil for any other func.
func closureOf(fn unsafe.Pointer) *closure {
	switch *(*uintptr)(fn) {
	case jumpCode, complexCode, realCode:
		return (*methodValue)(fn).receiver
	}
	if entry, ok := madeFuncs.Load(uintptr(fn)); ok {
		return entry.(weak.Pointer[closure]).Value()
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
