package native

import (
	"reflect"
	"unsafe"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

func (b *body) builtin(name string, v *ssa.Call) value {
	args := v.Call.Args
	switch name {
	case "len", "cap":
		return b.size(b.operand(args[0]), name == "cap")
	case "real", "imag":
		return b.part(b.operand(args[0]), b.typeOf(v), name == "imag")
	case "complex":
		re, im := b.operand(args[0]), b.operand(args[1])
		if re.typ.Kind() == reflect.Float32 {
			x, y := argOf[float32](re), argOf[float32](im)
			return computed(b.typeOf(v), func(f *frame) complex64 { return complex(x.get(f), y.get(f)) })
		}
		x, y := argOf[float64](re), argOf[float64](im)
		return computed(b.typeOf(v), func(f *frame) complex128 { return complex(x.get(f), y.get(f)) })
	case "min", "max":
		best := b.operand(args[0])
		for _, x := range args[1:] {
			best = value{typ: best.typ, code: kindOf(best.typ).extreme(name == "max", best, b.operand(x))}
		}
		return best
	case "append":
		return b.append(v)
	case "copy":
		in := b.slots(args...)
		return b.copyElements(in[0], in[1])
	case "recover":
		return computed(anyType, func(f *frame) box { return boxOf(f.recover()) })
	case "ssa:deferstack":
		return computed(b.typeOf(v), func(f *frame) pointer { return pointer(f) })
	case "ssa:wrapnilchk":
		receiver := b.slots(args[0])[0]
		op, _ := b.front.Operation(v)
		fail := sequence(b.collect(func() { b.runOp(op, []slot{receiver}, nil, b.site(v)) }))
		b.emit(func(f *frame) {
			if *(*pointer)(f.addr(receiver.off)) == nil {
				fail(f)
			}
		})
		return receiver.current()
	}
	return b.operation(v)
}

// size compiles len(x) or cap(x).
func (b *body) size(x value, capacity bool) value {
	off := unsafe.Offsetof(slice{}.len)
	if capacity {
		off = unsafe.Offsetof(slice{}.cap)
	}
	switch x.typ.Kind() {
	case reflect.Slice, reflect.String:
		if !x.isKept() {
			x = b.inSlot(x).value()
		}
		return x.part(off, intType)
	case reflect.Map:
		m := argOf[pointer](x)
		return computed(intType, func(f *frame) int { p := m.get(f); return len(*(*map[int]int)(pointer(&p))) })
	case reflect.Chan:
		channel := b.reflected(b.inSlot(x))
		if capacity {
			return computed(intType, func(f *frame) int { return channel(f)[0].Cap() })
		}
		return computed(intType, func(f *frame) int { return channel(f)[0].Len() })
	}
	array := b.inSlot(x).typ
	if array.Kind() == reflect.Pointer {
		array = array.Elem()
	}
	return b.constant(reflect.ValueOf(array.Len()))
}

// part compiles real(z) or imag(z), whose type is t.
func (b *body) part(z value, t reflect.Type, imaginary bool) value {
	if !z.isKept() {
		z = b.inSlot(z).value()
	}
	if imaginary {
		return z.part(t.Size(), t)
	}
	return z.as(t)
}

// copyElements compiles copy(to, from), where from may be a string.
func (b *body) copyElements(to, from slot) value {
	if hasPointers(to.typ.Elem()) {
		from.typ = to.typ
		variables := b.reflected(to, from)
		return computed(intType, func(f *frame) int { v := variables(f); return reflect.Copy(v[0], v[1]) })
	}
	size := int(to.typ.Elem().Size())
	return computed(intType, func(f *frame) int {
		dst, src := (*slice)(f.addr(to.off)), (*slice)(f.addr(from.off))
		n := min(dst.len, src.len)
		copy(unsafe.Slice((*byte)(dst.data), n*size), unsafe.Slice((*byte)(src.data), n*size))
		return n
	})
}

// append compiles append(s, a, b, c) and append(s, more...).
func (b *body) append(v *ssa.Call) value {
	in, items := b.slots(b.operands(v)[1:]...), b.items[v.Call.Args[1]]
	count := b.constant(reflect.ValueOf(len(items))).off
	if items == nil {
		count = in[1].off + unsafe.Offsetof(slice{}.len)
	}
	t := b.typeOf(v)
	result, tail, at := b.newSlot(t), b.newSlot(t), b.site(v)
	variables, old, size := b.reflected(result), in[0].off, int(t.Elem().Size())
	b.emit(func(f *frame) {
		s, n := (*slice)(f.addr(result.off)), *(*int)(f.addr(count))
		if *s = *(*slice)(f.addr(old)); n > s.cap-s.len {
			f.at = at
			grow(variables(f)[0], n)
		}
		added := (*slice)(f.addr(tail.off))
		if added.len = n; n > 0 {
			added.data, added.cap = unsafe.Add(s.data, s.len*size), n
			s.len += n
		}
	})
	if items == nil {
		b.inSlot(b.copyElements(tail, in[1]))
		return result.value()
	}
	for i, item := range in[1:] {
		b.assign(place{uintptr(i * size), &base{pointer: arg[pointer]{off: tail.off}}}, item.value())
	}
	return result.value()
}

// grow makes room for n more elements, as much as append does.
func grow(s reflect.Value, n int) {
	if s.Len()+n < 0 {
		panic(rt.RuntimeError("runtime error: growslice: len out of range"))
	}
	s.Grow(n)
}
