package native

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"unsafe"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/rt"
)

// allocation returns a pointer, of type t, to a new variable on the heap.
func allocation(t reflect.Type) value {
	elem := forge.Descriptor(t.Elem())
	return computed(t, func(*frame) pointer { return forge.Allocate(elem) })
}

func (b *body) alloc(v *ssa.Alloc) value {
	t := b.typeOf(v)
	if b.localOf(v) == nil {
		return allocation(t)
	}
	variable := place{off: b.newSlot(t.Elem()).off}
	if !b.setAtOnce(v) {
		b.assign(variable, b.zero(t.Elem()))
	}
	return addressOf(t, variable)
}

// setAtOnce reports whether a variable need not be cleared: it is a literal with all its fields, or the first thing
// that happens to it is a store of the whole.
func (b *body) setAtOnce(v *ssa.Alloc) bool {
	uses := *v.Referrers()
	stored := func(use ssa.Instruction, address ssa.Value) bool {
		store, ok := use.(*ssa.Store)
		return ok && store.Addr == address && b.steps[store].block == v.Block()
	}
	if fields, ok := v.Type().Underlying().(*types.Pointer).Elem().Underlying().(*types.Struct); ok && v.Comment == "complit" {
		set := map[int]bool{}
		for _, use := range uses {
			if field, ok := use.(*ssa.FieldAddr); ok && len(*field.Referrers()) == 1 && stored((*field.Referrers())[0], field) {
				set[field.Field] = true
			}
		}
		return len(set) == fields.NumFields()
	}
	first := slices.IndexFunc(uses, func(use ssa.Instruction) bool { return stored(use, v) })
	return first >= 0 && !b.recover && !slices.ContainsFunc(uses, func(use ssa.Instruction) bool {
		return use != uses[first] && b.steps[use].block == v.Block() && b.steps[use].index <= b.steps[uses[first]].index
	})
}

func (b *body) store(v *ssa.Store) {
	if !b.static(v.Addr) || b.localOf(v.Addr) == nil {
		x := b.operand(v.Val)
		b.assign(b.follow(b.operand(v.Addr), x.typ, b.site(v)).place, x)
		return
	}
	x, p := b.begin(b.last(v.Val)), b.operand(v.Addr)
	if variable, whole := v.Addr.(*ssa.Alloc); whole && x.stable && b.setAtOnce(variable) && onlyRead(variable, v) {
		b.values[variable] = addressOf(p.typ, x.place) // most parameters that are structs need no copy
	} else {
		b.assign(*p.target, x)
	}
}

func (b *body) fieldAddr(v *ssa.FieldAddr) value {
	p := b.operand(v.X)
	whole := b.follow(p, p.typ.Elem(), b.site(v))
	if isBlank(v) { // a literal's value for a blank field is dropped
		return allocation(b.typeOf(v))
	}
	return addressOf(b.typeOf(v), whole.part(whole.typ.Field(v.Field).Offset, nil).place)
}

// elements returns a slice, a string, an array or a pointer to an array as a slice, and the type of its elements.
func (b *body) elements(x value, at int32) (arg[slice], reflect.Type) {
	switch x.typ.Kind() {
	case reflect.Slice:
		return argOf[slice](x), x.typ.Elem()
	case reflect.String:
		text := argOf[string](x)
		return arg[slice]{e: func(f *frame) slice {
			s := text.get(f)
			return slice{pointer(unsafe.StringData(s)), len(s), len(s)}
		}}, sliceType.Elem()
	case reflect.Pointer:
		x = b.follow(x, x.typ.Elem(), at)
	}
	first, n := location(x), x.typ.Len()
	whole := func(f *frame) slice { return slice{first(f), n, n} }
	if x.before != nil || x.base != nil && x.base.known == nil {
		return arg[slice]{e: whole}, x.typ.Elem()
	}
	header := b.newSlot(sliceType).off // the array stays where it is for the life of a frame
	b.fn.setUp = append(b.fn.setUp, func(f *frame) { *(*slice)(f.addr(header)) = whole(f) })
	return arg[slice]{off: header}, x.typ.Elem()
}

// element returns container[index].
func (b *body) element(instr ssa.Instruction, container, index ssa.Value) value {
	x, at := b.operand(container), b.site(instr)
	if i, ok := constantIndex(container.Type(), index); ok {
		if x.typ.Kind() == reflect.Pointer {
			x = b.follow(x, x.typ.Elem(), at)
		}
		return x.part(i*x.typ.Elem().Size(), x.typ.Elem())
	}
	elements, t := b.elements(x, at)
	if x.typ.Kind() == reflect.String && x.before == nil && x.inFrame() { // it begins like a slice, and indexing needs no capacity
		elements = arg[slice]{off: x.off}
	}
	return value{typ: t, place: place{base: &base{
		indexed: true, elements: elements, index: argOf[int](b.integer(index)), size: int(t.Size()), at: at,
	}}}
}

func (b *body) makeSlice(v ssa.Value, length, capacity value) value {
	t, at := b.typeOf(v), b.site(v.(ssa.Instruction))
	wanted, room, elem, size := argOf[int](length), argOf[int](capacity), forge.Descriptor(t.Elem()), t.Elem().Size()
	return computed(t, func(f *frame) slice {
		s := slice{len: wanted.get(f), cap: room.get(f)}
		f.at = at
		rt.CheckMake(size, s.len, s.cap)
		s.data = forge.AllocateArray(elem, s.cap)
		return s
	})
}

// slice compiles x[low:high:max].
func (b *body) slice(v *ssa.Slice) value {
	if array, ok := v.X.(*ssa.Alloc); ok && array.Comment == "makeslice" { // make with a constant capacity
		size := array.Type().(*types.Pointer).Elem().(*types.Array).Len()
		return b.makeSlice(v, b.integer(v.High), b.constant(reflect.ValueOf(int(size))))
	}
	x, at := b.operand(v.X), b.site(v)
	bound := func(v ssa.Value) (arg[int], bool) {
		if v == nil {
			return argOf[int](b.zero(intType)), false
		}
		return argOf[int](b.integer(v)), true
	}
	low, _ := bound(v.Low)
	high, hasHigh := bound(v.High)
	limit, hasLimit := bound(v.Max)
	if x.typ.Kind() == reflect.String {
		text := argOf[string](x)
		return computed(b.typeOf(v), func(f *frame) string {
			s, i, j := text.get(f), low.get(f), high.get(f)
			if f.at = at; !hasHigh {
				return s[i:]
			}
			return s[i:j]
		})
	}
	elements, elem := b.elements(x, at)
	size, ofArray := int(elem.Size()), x.typ.Kind() != reflect.Slice
	return computed(b.typeOf(v), func(f *frame) slice {
		s, i := elements.get(f), low.get(f)
		j, k := s.len, s.cap
		if hasHigh {
			j = high.get(f)
		}
		if hasLimit {
			k = limit.get(f)
		}
		if uint(k) > uint(s.cap) || uint(j) > uint(k) || uint(i) > uint(j) {
			f.at = at
			panic(sliceError(s.cap, i, j, k, hasLimit, ofArray))
		}
		if i < k { // a pointer must not pass the end of its array
			s.data = unsafe.Add(s.data, i*size)
		}
		return slice{s.data, j - i, k - i}
	})
}

// sliceError returns Go's error for slicing out of range, or panics with it.
func sliceError(room, i, j, k int, hasLimit, ofArray bool) error {
	last, colons := j, ":"
	if hasLimit {
		last, colons = k, "::"
	}
	switch {
	case ofArray && last > room:
		return rt.RuntimeError(fmt.Sprintf("runtime error: slice bounds out of range [%s%d] with length %d", colons, last, room))
	case hasLimit:
		_ = make([]struct{}, room)[i:j:k]
	default:
		_ = make([]struct{}, room)[i:j]
	}
	return nil
}
