package native

import (
	"go/token"
	"reflect"
	"strconv"
	"sync"
	"unsafe"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/rt"
)

type pointer = unsafe.Pointer

const word = unsafe.Sizeof(uintptr(0))

// A function is compiled code that still lacks its captured variables.
type function struct {
	entry *block
	cost  uintptr // what a frame counts for in frame.depth
	id    int
	signature
	free     []uintptr // the slots of the captured variables
	copyFree []stmt    // copies those that never change into slots of their own
	sites    []site
	wrapper  bool // it only passes a call on, so recover works in the function that it calls
	standIn  bool // it calls a func that was not compiled here, which is in the slot free[0]

	machine *rt.Machine
	layout  layout
	shape   func() reflect.Type    // of its frames
	setUp   []stmt                 // gives a new frame its constants
	export  func(*closure) pointer // makes a Go func
	roots   sync.Pool              // frames for calls from outside, each with a thread
}

// A site is a place in the source where something can panic. Site 0 is no place.
type site struct {
	function string
	pos      token.Pos
	caller   int32 // the site of the call, if the function was compiled into its caller
}

// A frame is the header of a call's memory. The slots follow it.
type frame struct {
	idle        int // these two are never needed, so they can be written to in place of a branch
	idlePointer pointer
	fn          *function
	thread      *thread
	child       *frame   // the frame of the latest callee, kept for the next
	closure     *closure // whose variables are in the slots fn.free
	next        *frame   // in a list of spare frames or of deferred calls
	defers      *frame
	depth       uintptr // the bytes in this frame and those of its callers
	at          int32   // the latest site, negated if that is a call of child
	unlock      bool    // it is a deferred call that releases a lock, and is made even when the epoch ends
}

// noChild spares calls a test for nil.
var noChild = new(frame)

// A thread is the state of one call from outside this package. A frame stays with its thread.
type thread struct {
	rt.Frame
	offered *frame   // the call that Offer is for
	spare   []*frame // lists, by the id of their function
}

func (f *frame) addr(off uintptr) pointer { return unsafe.Add(pointer(f), off) }

func (p *Program) newFunction(typ reflect.Type) *function {
	fn := &function{id: p.count, machine: p.machine, sites: []site{{}}}
	p.count++
	fn.signature, fn.layout = newSignature(typ)
	fn.shape = sync.OnceValue(func() reflect.Type { return fn.layout.shape() })
	fn.roots.New = func() any {
		f := fn.newFrame(new(thread))
		f.thread.offered = f
		return f
	}
	return fn
}

func (fn *function) newFrame(t *thread) *frame {
	f := (*frame)(forge.Allocate(forge.Descriptor(fn.shape())))
	f.fn, f.thread, f.child = fn, t, noChild
	for _, set := range fn.setUp {
		set(f)
	}
	return f
}

// prepare makes f.child a frame for a call of fn.
func (f *frame) prepare(fn *function) *frame {
	if f.child.fn != fn {
		f.exchange(fn)
	}
	return f.child
}

func (f *frame) exchange(fn *function) {
	t := f.thread
	if fn.id >= len(t.spare) || t.spare[fn.id] == nil {
		f.adopt(fn.newFrame(t))
		return
	}
	child := t.spare[fn.id]
	t.spare[fn.id] = child.next
	f.adopt(child)
}

// adopt replaces f.child, which becomes a spare frame.
func (f *frame) adopt(child *frame) {
	if old, t := f.child, f.thread; old != noChild {
		id := old.fn.id
		if id >= len(t.spare) {
			t.spare = append(t.spare, make([]*frame, id+1-len(t.spare))...)
		}
		old.next, t.spare[id] = t.spare[id], old
	}
	f.child = child
}

const (
	// depthStep is how many bytes of frames may be added between two looks at the stack. That is some hundred calls,
	// which fit well into what the machine's limit leaves of the stack.
	depthStep = 1 << 14
	// maxCost keeps one call with huge values from being taken for endless recursion.
	maxCost = 1 << 20
)

// call runs f.child, whose arguments are in place.
func (f *frame) call(at int32) {
	child := f.child
	if f.at, child.depth = -at, f.depth+child.fn.cost; child.depth^f.depth >= depthStep {
		f.checkDepth()
	}
	child.fn.entry.run(child)
}

func (f *frame) checkDepth() {
	f.child.at = 0 // it has not begun
	f.fn.machine.CheckStack(f.child.depth)
}

// A slot is a variable in a frame.
type slot struct {
	off uintptr
	typ reflect.Type
}

// A layout assigns the slots of a frame.
type layout struct {
	size    uintptr
	scanned []slot // those that hold pointers
}

func (l *layout) add(t reflect.Type) slot {
	s := slot{l.size, t}
	l.size += (t.Size() + word - 1) / word * word
	if hasPointers(t) {
		l.scanned = append(l.scanned, s)
	}
	return s
}

// shape returns a type that tells the collector where the pointers are. It has a word to spare, so that an empty last
// slot lies inside it and a whole register can be loaded from any field.
func (l *layout) shape() reflect.Type {
	var fields []reflect.StructField
	end := uintptr(0)
	add := func(t reflect.Type) {
		fields, end = append(fields, reflect.StructField{Name: "F" + strconv.Itoa(len(fields)), Type: t}), end+t.Size()
	}
	padTo := func(off uintptr) {
		if off > end {
			add(reflect.ArrayOf(int((off-end)/word), reflect.TypeFor[uintptr]()))
		}
	}
	for _, s := range l.scanned {
		padTo(s.off)
		add(s.typ)
	}
	padTo(l.size + word)
	return reflect.StructOf(fields)
}

// A signature places the results and parameters in a frame. It depends on the function's type alone, so a caller
// knows it without knowing the callee.
type signature struct {
	typ     reflect.Type
	in, out []slot
}

func newSignature(typ reflect.Type) (signature, layout) {
	sig, l := signature{typ: typ}, layout{}
	l.add(reflect.TypeFor[frame]())
	for t := range typ.Outs() {
		sig.out = append(sig.out, l.add(t))
	}
	for t := range typ.Ins() {
		sig.in = append(sig.in, l.add(t))
	}
	return sig, l
}

// reflected returns code that gives some slots as variables of package reflect, made once for each frame.
func (u *unit) reflected(slots ...slot) expr[[]reflect.Value] {
	kept := u.newSlot(reflect.TypeFor[[]reflect.Value]()).off
	return func(f *frame) []reflect.Value {
		values := (*[]reflect.Value)(f.addr(kept))
		if *values == nil {
			for _, s := range slots {
				*values = append(*values, s.variable(f))
			}
		}
		return *values
	}
}

func (s slot) variable(f *frame) reflect.Value { return reflect.NewAt(s.typ, f.addr(s.off)).Elem() }
