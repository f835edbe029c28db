package native

import (
	"go/types"
	"reflect"
	"unsafe"

	"rhp/lib/cmat"
)

// An expr computes a value of type T.
type expr[T any] func(*frame) T

// A place is where a value is kept: a slot of the frame, a captured
// variable, a package-level one, or a computed address.
type place struct {
	slot  uintptr              // if not 0
	free  int                  // if not 0, one more than the index in frame.vars
	fixed unsafe.Pointer       // if not nil
	addr  expr[unsafe.Pointer] // in any case
}

func slotPlace(off uintptr) place {
	return place{slot: off, addr: func(f *frame) unsafe.Pointer { return f.addr(off) }}
}

func freePlace(i int) place {
	return place{free: i + 1, addr: func(f *frame) unsafe.Pointer { return f.vars[i] }}
}

// childPlace is a slot of the callee's frame.
func childPlace(off uintptr) place {
	return place{addr: func(f *frame) unsafe.Pointer { return f.child.addr(off) }}
}

func (p place) plus(off uintptr) place {
	if p.slot != 0 {
		return slotPlace(p.slot + off)
	}
	base := p.addr
	return place{addr: func(f *frame) unsafe.Pointer { return unsafe.Add(base(f), off) }}
}

// A code is an expr of some type, or a block.
type code interface {
	// store returns a statement that computes the value and puts it at dst.
	store(dst place) stmt
}

func (e expr[T]) store(dst place) stmt {
	if off := dst.slot; off != 0 {
		return func(f *frame) flow {
			*(*T)(f.addr(off)) = e(f)
			return next
		}
	}
	addr := dst.addr
	return func(f *frame) flow {
		v := e(f)
		*(*T)(addr(f)) = v
		return next
	}
}

// A block is an array or a struct. It is handled by its address.
type block struct {
	shape reflect.Type
	addr  expr[unsafe.Pointer]
}

func (b block) store(dst place) stmt {
	if hasPointers(b.shape) {
		return func(f *frame) flow {
			v := reflect.NewAt(b.shape, b.addr(f)).Elem()
			reflect.NewAt(b.shape, dst.addr(f)).Elem().Set(v)
			return next
		}
	}
	size := b.shape.Size()
	return func(f *frame) flow {
		v := unsafe.Slice((*byte)(b.addr(f)), size)
		copy(unsafe.Slice((*byte)(dst.addr(f)), size), v)
		return next
	}
}

// An operand is a compiled expression. Its code is run when, and as often as,
// the value is needed. If the value is kept somewhere, the place says where.
type operand struct {
	typ  types.Type
	code code
	place
	constant bool // if so, the code needs no frame
}

func computed[T any](t types.Type, e expr[T]) operand { return operand{typ: t, code: e} }

// get returns the code of x, whose shape is T.
func get[T any](x operand) expr[T] { return x.code.(expr[T]) }

func load[T any](p place) expr[T] {
	switch off, i, fixed, addr := p.slot, p.free-1, (*T)(p.fixed), p.addr; {
	case fixed != nil:
		return func(*frame) T { return *fixed }
	case off != 0:
		return func(f *frame) T { return *(*T)(f.addr(off)) }
	case i >= 0:
		return func(f *frame) T { return *(*T)(f.vars[i]) }
	default:
		return func(f *frame) T { return *(*T)(addr(f)) }
	}
}

// at returns the value of type t that is kept at p.
func (c *compiler) at(t types.Type, p place) operand {
	x := operand{typ: t, place: p}
	switch shape := c.shape(t); {
	case shape == pointerShape:
		x.code = load[unsafe.Pointer](p)
	case shape == sliceShape:
		x.code = load[slice](p)
	case shape == matrixShape:
		x.code = load[cmat.Matrix](p)
	case shape.Kind() == reflect.Bool:
		x.code = load[bool](p)
	case shape.Kind() == reflect.Int:
		x.code = load[int](p)
	case shape.Kind() == reflect.Float64:
		x.code = load[float64](p)
	case shape.Kind() == reflect.Complex128:
		x.code = load[complex128](p)
	case shape.Kind() == reflect.String:
		x.code = load[string](p)
	default:
		x.code = block{shape, p.addr}
	}
	return x
}

// temp returns a new slot. Until something is stored there it holds zero.
func (c *compiler) temp(t types.Type) operand {
	return c.at(t, slotPlace(c.layout.add(c.shape(t))))
}

// assign emits dst = x.
func (c *compiler) assign(dst, x operand) {
	if c.shape(dst.typ) != c.shape(x.typ) {
		panic(unsupported("a conversion to " + dst.typ.String()))
	}
	c.emit(x.code.store(dst.place))
}

// now emits the evaluation of x and returns the result.
func (c *compiler) now(x operand) operand {
	t := c.temp(x.typ)
	c.assign(t, x)
	return t
}

// allocate returns the code that makes a zero variable of a shape on the heap.
func allocate(shape reflect.Type) expr[unsafe.Pointer] {
	return func(*frame) unsafe.Pointer { return reflect.New(shape).UnsafePointer() }
}

// onHeap emits the making of a new variable. It returns the variable and the
// slot that points to it.
func (c *compiler) onHeap(t types.Type) (variable, pointer operand) {
	pointer = c.now(computed(types.NewPointer(t), allocate(c.shape(t))))
	return c.at(t, place{addr: get[unsafe.Pointer](pointer)}), pointer
}
