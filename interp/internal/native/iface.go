package native

import (
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/rt"
)

func boxOf(x any) box { return *(*box)(pointer(&x)) }

// value returns an interface without methods as Go knows it.
func (x box) value() any { return *(*any)(pointer(&x)) }

// plain returns an interface with methods as one without.
func (x box) plain() box { return boxOf(*(*error)(pointer(&x))) }

// dynamicType returns the type of what x, an interface of type t that is not nil, holds.
func (x box) dynamicType(t reflect.Type) reflect.Type {
	if t.NumMethod() > 0 {
		x = x.plain()
	}
	return forge.Described(x.word)
}

// wordFor returns the first word of an interface of type t that holds a value of type dynamic.
func wordFor(t, dynamic reflect.Type) pointer {
	if t.NumMethod() == 0 {
		return forge.Descriptor(dynamic)
	}
	cell := reflect.New(t)
	cell.Elem().Set(reflect.Zero(dynamic))
	return (*box)(cell.UnsafePointer()).word
}

// A memo remembers what one instruction has found out about each type that it has met, until a session changes a type.
type memo[V any] struct {
	machine *rt.Machine
	find    func(key pointer) V
	known   atomic.Pointer[findings[V]]
}

type findings[V any] struct {
	revision int64
	entries  []pair[pointer, V]
}

func newMemo[V any](m *rt.Machine, find func(key pointer) V) *memo[V] {
	memo := &memo[V]{machine: m, find: find}
	memo.known.Store(new(findings[V]))
	return memo
}

func (m *memo[V]) get(key pointer) V {
	known, revision := m.known.Load(), m.machine.Revision()
	entries := known.entries
	if known.revision != revision {
		entries = nil
	}
	for i := range entries {
		if entries[i].First == key {
			return entries[i].Second
		}
	}
	found := m.find(key)
	m.known.Store(&findings[V]{revision, append(slices.Clip(entries), pair[pointer, V]{key, found})})
	return found
}

// dataOf returns the second word of an interface that holds x.
func dataOf(x value) arg[pointer] {
	if forge.IsDirect(x.typ) {
		return argOf[pointer](x)
	}
	return arg[pointer]{e: kindOf(x.typ).clone(x)}
}

func (b *body) makeInterface(v *ssa.MakeInterface) value {
	t, held, at := b.typeOf(v), b.front.Boxed(v, b.steps[v].pos), b.site(v)
	word := newMemo(b.machine, func(pointer) pointer { return wordFor(t, held.Face().True) })
	var data arg[pointer]
	if c, ok := v.X.(*ssa.Const); ok && c.Value != nil {
		data = argOf[pointer](b.constant(reflect.ValueOf(boxOf(b.front.Value(c).Interface()).data)))
	} else {
		data = dataOf(b.operand(v.X))
	}
	return computed(t, func(f *frame) box {
		p := data.get(f)
		f.at = at
		return box{word.get(nil), p}
	})
}

// retype changes the type of x and keeps its value.
func (b *body) retype(x value, t reflect.Type) value {
	from := x.typ
	if t.Kind() != reflect.Interface || t == from || t.NumMethod()+from.NumMethod() == 0 {
		return x.as(t)
	}
	old := argOf[box](x)
	if t.NumMethod() == 0 {
		return computed(t, func(f *frame) box { return old.get(f).plain() })
	}
	word := newMemo(b.machine, func(word pointer) pointer { return wordFor(t, box{word: word}.dynamicType(from)) })
	return computed(t, func(f *frame) box {
		x := old.get(f)
		if x.word != nil {
			x.word = word.get(x.word)
		}
		return x
	})
}

// comparand emits the computing of an interface, an array or a struct, and returns it as an interface without methods.
func (b *body) comparand(x value) arg[box] {
	s := b.inSlot(x)
	if x.typ.Kind() == reflect.Interface {
		return argOf[box](b.retype(s.value(), anyType))
	}
	word := forge.Descriptor(x.typ)
	if forge.IsDirect(x.typ) {
		return arg[box]{e: func(f *frame) box { return box{word, *(*pointer)(f.addr(s.off))} }}
	}
	return arg[box]{e: func(f *frame) box { return box{word, f.addr(s.off)} }}
}

func (b *body) assert(v *ssa.TypeAssert) value {
	from, to, m := b.front.Type(v.X.Type()), b.front.Type(v.AssertedType), b.machine
	t, x, at := to.Storage, argOf[box](b.operand(v.X)), b.site(v)
	toInterface := t.Kind() == reflect.Interface
	// word is nil if the assertion fails. Otherwise, for an interface, it is the first word of the result.
	word := newMemo(m, func(word pointer) pointer {
		if word == nil || !m.Matches(box{word: word}.dynamicType(from.Storage), to) {
			return nil
		} else if toInterface {
			return wordFor(t, box{word: word}.dynamicType(from.Storage))
		}
		return word
	})
	// found is the result if that is an interface, and holds or points to it if not.
	found, ok, commaOK := b.newSlot(anyType), b.newSlot(boolType), v.CommaOk
	var otherwise box
	if commaOK && !toInterface && !forge.IsDirect(t) {
		otherwise.data = reflect.New(t).UnsafePointer()
	}
	b.emit(func(f *frame) {
		held := x.get(f)
		result := box{word.get(held.word), held.data}
		if *(*bool)(f.addr(ok.off)) = result.word != nil; result.word == nil {
			if result = otherwise; !commaOK {
				f.at = at
				panic(assertionError(m, held, from, to))
			}
		}
		*(*box)(f.addr(found.off)) = result
	})
	result := slot{found.off, t}
	if !toInterface && forge.IsDirect(t) {
		result.off += unsafe.Offsetof(box{}.data)
	} else if !toInterface {
		result = b.copyOf(b.follow(slot{found.off + unsafe.Offsetof(box{}.data), pointerType}.value(), t, at))
	}
	return b.yield(v, result, ok)
}

func assertionError(m *rt.Machine, x box, from, to *rt.Type) error {
	if x.word == nil {
		return m.Mismatch(nil, from, to)
	}
	return m.Mismatch(x.dynamicType(from.Storage), from, to)
}
