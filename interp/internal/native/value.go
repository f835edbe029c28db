package native

import (
	"reflect"
	"unsafe"
)

type (
	stmt        func(*frame)
	expr[T any] func(*frame) T
)

// A code is an expr of some type.
type code interface{ into(dst uintptr) stmt }

//go:noinline
func (e expr[T]) into(dst uintptr) stmt { return func(f *frame) { *(*T)(f.addr(dst)) = e(f) } }

// An arg is an operand of a closure: the result of e, or else the content of a slot, which saves a call.
type arg[T any] struct {
	e   expr[T]
	off uintptr
}

func (a arg[T]) get(f *frame) T { return fetch(f, a.e, a.off) }

// fetch is apart from get because the compiler inlines a function that calls its parameter, and not one that calls a field.
func fetch[T any](f *frame, e func(*frame) T, off uintptr) T {
	if e != nil {
		return e(f)
	}
	return *(*T)(unsafe.Add(pointer(f), off))
}

// A place is where a value is kept: off bytes into the frame, or else past base.
type place struct {
	off  uintptr
	base *base
}

// A base is the target of a pointer, or an element of a slice.
type base struct {
	pointer arg[pointer]
	known   pointer // its value, if that is constant

	indexed  bool
	elements arg[slice]
	index    arg[int]
	size     int

	at int32
}

// A value is a compiled expression. It is computed by code, or is the address of target, or is kept at a place.
// As an operand, an array or a struct is always kept. It runs when the closure that it is an operand of asks for it.
type value struct {
	typ    reflect.Type
	before stmt // if not nil, it runs first
	code   code
	into   func(dst uintptr) stmt // if not nil, it does what code does and stores the result in the frame, in one call
	target *place
	place
	stable bool // it is in a slot that will not change while it is needed
}

func computed[T any](t reflect.Type, e expr[T]) value { return value{typ: t, code: e} }

func addressOf(t reflect.Type, p place) value { return value{typ: t, target: &p} }

func (s slot) value() value { return value{typ: s.typ, place: place{off: s.off}, stable: true} }

// current is value for a slot that will change.
func (s slot) current() value { return value{typ: s.typ, place: place{off: s.off}} }

func (v value) isKept() bool { return v.code == nil && v.into == nil && v.target == nil }

func (v value) inFrame() bool { return v.isKept() && v.base == nil }

func (v value) isSlot() bool { return v.inFrame() && v.before == nil }

// as gives v another type of the same kind.
func (v value) as(t reflect.Type) value {
	v.typ = t
	return v
}

// part returns what lies off bytes into a value that is kept.
func (v value) part(off uintptr, t reflect.Type) value {
	v.off += off
	return v.as(t)
}

// argOf returns v as an operand. T is the type that its kind is computed in, or any type of its size if it is kept.
func argOf[T any](v value) arg[T] {
	if v.isSlot() {
		return arg[T]{off: v.off}
	}
	return arg[T]{e: exprOf[T](v)}
}

//go:noinline
func exprOf[T any](v value) expr[T] {
	before := v.before
	v.before = nil
	switch {
	case before != nil:
		x := argOf[T](v)
		return func(f *frame) T { before(f); return x.get(f) }
	case v.target != nil:
		return code(address(*v.target)).(expr[T])
	case v.code != nil:
		return v.code.(expr[T])
	}
	return load[T](v.place)
}

// The next four functions repeat the way to a place, since a call to find it would cost as much as the rest.

//go:noinline
func load[T any](p place) expr[T] {
	off := p.off
	if p.base == nil {
		return func(f *frame) T { return *(*T)(f.addr(off)) }
	}
	ptr, elements, index, size, at := p.base.pointer, p.base.elements, p.base.index, p.base.size, p.base.at
	switch {
	case !p.base.indexed && ptr.e == nil:
		return func(f *frame) T {
			q := *(*pointer)(f.addr(ptr.off))
			if q == nil {
				panic(f.nilError(at))
			}
			return *(*T)(unsafe.Add(q, off))
		}
	case !p.base.indexed:
		return func(f *frame) T {
			q := ptr.e(f)
			if q == nil {
				panic(f.nilError(at))
			}
			return *(*T)(unsafe.Add(q, off))
		}
	case elements.e == nil && index.e == nil:
		return func(f *frame) T {
			s, i := (*slice)(f.addr(elements.off)), *(*int)(f.addr(index.off))
			if uint(i) >= uint(s.len) {
				panic(f.indexError(at, i, s.len))
			}
			return *(*T)(unsafe.Add(s.data, i*size+int(off)))
		}
	}
	return func(f *frame) T {
		s, i := elements.get(f), index.get(f)
		if uint(i) >= uint(s.len) {
			panic(f.indexError(at, i, s.len))
		}
		return *(*T)(unsafe.Add(s.data, i*size+int(off)))
	}
}

//go:noinline
func loadInto[T any](dst uintptr, p place) stmt {
	off, ptr, elements, index, size, at := p.off, p.base.pointer, p.base.elements, p.base.index, p.base.size, p.base.at
	if !p.base.indexed {
		return func(f *frame) {
			q := ptr.get(f)
			if q == nil {
				panic(f.nilError(at))
			}
			*(*T)(f.addr(dst)) = *(*T)(unsafe.Add(q, off))
		}
	}
	return func(f *frame) {
		s, i := elements.get(f), index.get(f)
		if uint(i) >= uint(s.len) {
			panic(f.indexError(at, i, s.len))
		}
		*(*T)(f.addr(dst)) = *(*T)(unsafe.Add(s.data, i*size+int(off)))
	}
}

// store returns a statement that computes v and puts it at p.
//
//go:noinline
func store[T any](p place, v value) stmt {
	if p.base == nil && v.isKept() && v.base != nil {
		return loadInto[T](p.off, v.place)
	}
	x, off := argOf[T](v), p.off
	if p.base == nil && x.e == nil {
		return func(f *frame) { *(*T)(f.addr(off)) = *(*T)(f.addr(x.off)) }
	} else if p.base == nil {
		return func(f *frame) { *(*T)(f.addr(off)) = x.e(f) }
	}
	ptr, elements, index, size, at := p.base.pointer, p.base.elements, p.base.index, p.base.size, p.base.at
	if !p.base.indexed {
		return func(f *frame) {
			v, q := x.get(f), ptr.get(f)
			if q == nil {
				panic(f.nilError(at))
			}
			*(*T)(unsafe.Add(q, off)) = v
		}
	}
	return func(f *frame) {
		v, s, i := x.get(f), elements.get(f), index.get(f)
		if uint(i) >= uint(s.len) {
			panic(f.indexError(at, i, s.len))
		}
		*(*T)(unsafe.Add(s.data, i*size+int(off))) = v
	}
}

//go:noinline
func address(p place) expr[pointer] {
	off := p.off
	if p.base == nil {
		return func(f *frame) pointer { return f.addr(off) }
	}
	ptr, elements, index, size, at := p.base.pointer, p.base.elements, p.base.index, p.base.size, p.base.at
	if !p.base.indexed {
		return func(f *frame) pointer {
			q := ptr.get(f)
			if q == nil {
				panic(f.nilError(at))
			}
			return unsafe.Add(q, off)
		}
	}
	return func(f *frame) pointer {
		s, i := elements.get(f), index.get(f)
		if uint(i) >= uint(s.len) {
			panic(f.indexError(at, i, s.len))
		}
		return unsafe.Add(s.data, i*size+int(off))
	}
}

// location returns the code for the address of a value that is kept.
func location(v value) expr[pointer] {
	return exprOf[pointer](value{before: v.before, target: &v.place})
}
