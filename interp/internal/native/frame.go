package native

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"unsafe"
)

// A function is compiled code that still lacks its captured variables.
type function struct {
	env  *Env
	node ast.Node // nil for a stand-in or a method value
	free []*types.Var
	sig  signature
	body stmt // leaves the results in their slots
	// If the function ends by returning one value, body is also head followed,
	// unless that returns, by tail. The value can then stay in registers.
	head   stmt // or nil
	tail   code // or nil
	frames sync.Pool
}

// A frame is the header of a call's memory. The slots follow it.
type frame struct {
	fn    *function
	vars  []unsafe.Pointer // the variables fn.free
	child *frame           // the frame of the latest callee, kept for the next
	depth int
	busy  bool      // whether child is running
	at    token.Pos // the latest operation that could panic
}

// firstSlot is the offset of a frame's first parameter.
const firstSlot = unsafe.Sizeof(frame{})

func (f *frame) addr(off uintptr) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(f), off) }

// prepare makes f.child a frame for a call of fn.
func (f *frame) prepare(fn *function) *frame {
	if f.child == nil || f.child.fn != fn {
		f.replaceChild(fn)
	}
	return f.child
}

func (f *frame) replaceChild(fn *function) {
	if f.child != nil {
		f.child.fn.frames.Put(f.child)
	}
	f.child = fn.frames.Get().(*frame)
}

// unwind reports the calls that a panic has ended, from the innermost out to f.
func (f *frame) unwind() {
	calls := []*frame{f}
	for ; f.busy; f = f.child {
		calls = append(calls, f.child)
	}
	for _, f := range slices.Backward(calls) {
		if f.fn.node != nil {
			f.fn.env.Unwind(f.fn.node, f.at)
		}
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
