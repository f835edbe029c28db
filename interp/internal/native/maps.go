package native

import (
	"reflect"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
)

func (b *body) lookup(v *ssa.Lookup) value {
	in, found, at := b.slots(v.X, v.Index), b.newSlot(boolType), b.site(v)
	typ, m, key, elem := forge.Descriptor(in[0].typ), in[0].off, in[1].off, in[0].typ.Elem()
	zero := reflect.New(elem).UnsafePointer()
	entry := b.follow(computed(pointerType, func(f *frame) pointer {
		f.at = at
		p, ok := forge.MapEntry(typ, *(*pointer)(f.addr(m)), f.addr(key))
		if *(*bool)(f.addr(found.off)) = ok; !ok {
			return zero
		}
		return p
	}), elem, at)
	if !v.CommaOk {
		return entry
	}
	return b.yield(v, b.copyOf(entry), found)
}

func (b *body) mapUpdate(v *ssa.MapUpdate) {
	in, at := b.slots(v.Map, v.Key, v.Value), b.site(v)
	typ, m, key := forge.Descriptor(in[0].typ), in[0].off, in[1].off
	entry := b.follow(computed(pointerType, func(f *frame) pointer {
		f.at = at
		return forge.MakeMapEntry(typ, *(*pointer)(f.addr(m)), f.addr(key))
	}), in[2].typ, at)
	b.assign(entry.place, in[2].value())
}

// A cursor is the state of a range loop over a string.
type cursor struct {
	text   string
	offset int
}

// startRange returns a slot with a cursor or a reflect.MapIter.
func (b *body) startRange(v *ssa.Range) value {
	x := b.operand(v.X)
	if x.typ.Kind() == reflect.String {
		text, state := argOf[string](x), b.newSlot(reflect.TypeFor[cursor]())
		b.emit(func(f *frame) { *(*cursor)(f.addr(state.off)) = cursor{text: text.get(f)} })
		return state.value()
	}
	variables, state := b.reflected(b.copyOf(x)), b.newSlot(reflect.TypeFor[reflect.MapIter]())
	b.emit(func(f *frame) { (*reflect.MapIter)(f.addr(state.off)).Reset(variables(f)[0]) })
	return state.value()
}

func (b *body) next(v *ssa.Next) value {
	state, more := b.operand(v.Iter).off, b.newSlot(boolType)
	if v.IsString {
		index, letter := b.newSlot(intType), b.newSlot(reflect.TypeFor[rune]())
		b.emit(func(f *frame) {
			c := (*cursor)(f.addr(state))
			r, size := utf8.DecodeRuneInString(c.text[c.offset:])
			*(*bool)(f.addr(more.off)), *(*int)(f.addr(index.off)), *(*rune)(f.addr(letter.off)) = size > 0, c.offset, r
			c.offset += size
		})
		return b.yield(v, more, index, letter)
	}
	t := b.typeOf(v.Iter.(*ssa.Range).X)
	key, elem := b.newSlot(t.Key()), b.newSlot(t.Elem())
	variables := b.reflected(key, elem)
	b.emit(func(f *frame) {
		entries := (*reflect.MapIter)(f.addr(state))
		ok := entries.Next()
		if *(*bool)(f.addr(more.off)) = ok; ok {
			v := variables(f)
			v[0].SetIterKey(entries)
			v[1].SetIterValue(entries)
		}
	})
	return b.yield(v, more, key, elem)
}
