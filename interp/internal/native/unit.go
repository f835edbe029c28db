package native

import (
	"reflect"

	"rhp/interp/internal/forge"
)

// A unit holds the state of compiling one function, with those that are compiled into it.
type unit struct {
	*Program
	fn        *function
	code      []stmt // the statements being collected
	constants map[constantKey]slot
	blocks    []*block
	sums      map[pointer]sum // by the funcWord of their statement
}

type constantKey struct {
	typ   reflect.Type
	value any // a number, a string or an address; nil for zero
}

func newUnit(p *Program, fn *function) *unit {
	return &unit{Program: p, fn: fn, constants: map[constantKey]slot{}, sums: map[pointer]sum{}}
}

func (u *unit) finish(entry *block) {
	if entry.jumps() && entry.yes == nil {
		entry.whole = sequence(entry.code)
	}
	u.takeSums()
	u.fn.entry, u.fn.cost = entry, min(u.fn.layout.size, maxCost)
}

func (u *unit) newSlot(t reflect.Type) slot { return u.fn.layout.add(t) }

func (u *unit) emit(s stmt) { u.code = append(u.code, s) }

// collect returns the statements that build emits.
func (u *unit) collect(build func()) []stmt {
	outer := u.code
	u.code = nil
	build()
	inner := u.code
	u.code = outer
	return inner
}

// sequence returns nil for no statements.
func sequence(code []stmt) stmt {
	switch len(code) {
	case 0:
		return nil
	case 1:
		return code[0]
	case 2:
		first, second := code[0], code[1]
		return func(f *frame) { first(f); second(f) }
	}
	return func(f *frame) {
		for _, s := range code {
			s(f)
		}
	}
}

// deferredValue returns the value that build returns, with the statements that it emits put off until it is asked for.
func (u *unit) deferredValue(build func() value) (v value) {
	code := u.collect(func() { v = u.begin(build()) })
	v.before = sequence(code)
	return v
}

// begin emits what must run before v.
func (u *unit) begin(v value) value {
	if v.before != nil {
		u.emit(v.before)
		v.before = nil
	}
	return v
}

// assign emits the computing of v and then its storing.
func (u *unit) assign(dst place, v value) {
	switch v = u.begin(v); {
	case v.inFrame() && dst.base == nil && (v.off == dst.off || v.typ.Size() == 0):
	case v.into != nil && dst.base == nil:
		u.emit(v.into(dst.off))
	case !v.isKept() && kinds[v.typ.Kind()] == nil && dst.base == nil:
		u.emit(v.code.into(dst.off))
	default:
		u.emit(kindOf(v.typ).store(dst, v))
	}
}

// copyOf emits the computing of v into a new slot.
func (u *unit) copyOf(v value) slot {
	s := u.newSlot(v.typ)
	u.assign(place{off: s.off}, v)
	return s
}

// inSlot emits the computing of v, and returns a slot that holds it until the end of the present tree.
func (u *unit) inSlot(v value) slot {
	if v = u.begin(v); v.inFrame() {
		return slot{v.off, v.typ}
	}
	return u.copyOf(v)
}

// zero returns the zero value of type t.
func (u *unit) zero(t reflect.Type) value {
	key := constantKey{typ: t}
	if _, ok := u.constants[key]; !ok && t.Size() > maxLocal {
		u.constants[key] = u.inSlot(u.constant(reflect.New(t)))
	} else if !ok {
		u.constants[key] = u.newSlot(t)
	}
	if t.Size() > maxLocal {
		return u.follow(u.constants[key].value(), t, 0)
	}
	return u.constants[key].value()
}

// constant returns v, which is a number, a string or a single pointer, in a slot that is set when a frame is made.
func (u *unit) constant(v reflect.Value) value {
	if v.IsZero() {
		return u.zero(v.Type())
	}
	cell := reflect.New(v.Type())
	cell.Elem().Set(v)
	key := constantKey{typ: v.Type(), value: v.Interface()}
	if isWord(v.Type()) {
		key.value = *(*pointer)(cell.UnsafePointer())
	}
	if _, ok := u.constants[key]; !ok {
		s, from := u.newSlot(v.Type()), cell.UnsafePointer()
		u.fn.setUp = append(u.fn.setUp, func(f *frame) { forge.Copy(forge.Descriptor(s.typ), f.addr(s.off), from) })
		u.constants[key] = s
	}
	return u.constants[key].value()
}

// follow returns the variable of type t that p points to.
func (u *unit) follow(p value, t reflect.Type, at int32) value {
	if p.target != nil && p.before == nil {
		return value{typ: t, place: *p.target, stable: p.stable}
	}
	return value{typ: t, place: place{base: &base{pointer: argOf[pointer](p), at: at}}}
}
