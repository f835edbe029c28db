package hosted

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/lower"
	"rhp/interp/internal/rt"
)

// A place is an expression for the memory that a pointer refers to. Pointers to fields and elements are mostly
// used at once to load or store, and then never need to exist.
type place struct {
	text string
	safe bool // it involves no pointer that may be nil

	address func() operand // computes the pointer, where yaegi would not accept & before text
}

// maxInline is the size in bytes up to which a value may appear inside a place. yaegi allocates room for each part
// of an expression, on every call.
const maxInline = 2048

func (e *emitter) elem(pointer ssa.Value) reflect.Type { return e.p.Storage(pointer.Type()).Elem() }

func neverNil(pointer ssa.Value) bool {
	switch pointer.(type) {
	case *ssa.Alloc, *ssa.Global, *ssa.FieldAddr, *ssa.IndexAddr:
		return true
	}
	return false
}

func (e *emitter) place(pointer ssa.Value) place {
	if p, ok := e.places[pointer]; ok {
		return p
	}
	return place{text: "*" + e.value(pointer).text, safe: neverNil(pointer)}
}

// container returns an expression from which a field or an element of *pointer can be selected.
func (e *emitter) container(pointer ssa.Value) place {
	if p, ok := e.places[pointer]; ok {
		return p
	}
	o := e.value(pointer)
	if elem := o.typ.Elem(); elem.Kind() == reflect.Array {
		if o.typ.Name() != "" {
			o = e.retype(o, reflect.PointerTo(elem))
		}
		o = e.inVariable(o)
	}
	return place{text: o.text, safe: neverNil(pointer)}
}

// touch returns the text of a place that is about to be used.
func (e *emitter) touch(p place) string {
	if !p.safe {
		e.mark()
	}
	return p.text
}

func (e *emitter) addressOf(pointer ssa.Value) operand {
	p, ok := e.places[pointer]
	if !ok {
		panic(fmt.Sprintf("no value for %v", pointer))
	}
	text := e.touch(p)
	if p.address != nil {
		return p.address()
	}
	return e.temp(e.p.Storage(pointer.Type()), "&%s", text)
}

// setPlace defines a pointer by its place. Unless it is only followed nearby, it is also computed here, where Go
// would panic for nil.
func (e *emitter) setPlace(pointer ssa.Value, p place) {
	e.places[pointer] = p
	uses := *pointer.Referrers()
	followed := func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.Store:
			return use.Val != pointer
		case *ssa.UnOp, *ssa.FieldAddr, *ssa.IndexAddr:
			return p.safe || use.Block() == pointer.(ssa.Instruction).Block()
		}
		return false
	}
	if len(uses) == 0 || slices.ContainsFunc(uses, func(use ssa.Instruction) bool { return !followed(use) }) {
		e.values[pointer] = e.addressOf(pointer)
		delete(e.places, pointer)
	}
}

func (e *emitter) alloc(v *ssa.Alloc) {
	t := e.elem(v)
	switch {
	case v.Comment == "varargs" && e.spread(v):
	case v.Comment == "makeslice": // see slice
	case v.Heap || t.Size() > maxInline:
		e.allocHeap(v)
	default:
		local := e.variable(t, true)
		e.places[v] = place{text: local.text, safe: true}
		if v.Block().Index != 0 { // it may be in a loop
			e.printf("%v = %v", local, e.zero(t))
		}
	}
}

func (e *emitter) allocHeap(v *ssa.Alloc) { e.define(v, "new(%s)", e.typeName(e.elem(v))) }

// spread recognises the array that holds a, b and c for append(s, a, b, c), and leaves it out.
func (e *emitter) spread(array *ssa.Alloc) bool {
	uses := *array.Referrers()
	slice, ok := uses[len(uses)-1].(*ssa.Slice)
	if !ok || len(*slice.Referrers()) != 1 || len(uses) > 64 {
		return false
	}
	call, ok := (*slice.Referrers())[0].(*ssa.Call)
	if !ok || lower.BuiltinName(call.Common()) != "append" {
		return false
	}
	e.skip[slice] = true
	for _, use := range uses[:len(uses)-1] {
		store := (*use.(*ssa.IndexAddr).Referrers())[0].(*ssa.Store)
		e.skip[use], e.skip[store] = true, true
		e.items[slice] = append(e.items[slice], store.Val)
	}
	return true
}

func (e *emitter) fieldAddr(v *ssa.FieldAddr) {
	f := e.elem(v.X).Field(v.Field)
	if v.X.Type().Underlying().(*types.Pointer).Elem().Underlying().(*types.Struct).Field(v.Field).Name() == "_" {
		e.define(v, "new(%s)", e.typeName(e.elem(v))) // a literal's value for a blank field is dropped
		return
	}
	if !f.IsExported() || f.Type.Size() > maxInline || f.Type != e.elem(v) {
		e.attempt(v, rt.Address(e.p.Storage(v.Type()), f.Offset), e.value(v.X))
		return
	}
	p := e.container(v.X)
	e.setPlace(v, place{text: p.text + "." + f.Name, safe: p.safe})
}

func (e *emitter) field(v *ssa.Field) {
	x, t := e.value(v.X), e.p.Storage(v.Type())
	if f := x.typ.Field(v.Field); f.IsExported() && f.Type == t {
		e.define(v, "%v.%s", x, f.Name)
	} else {
		whole := e.temp(reflect.PointerTo(x.typ), "&%v", x)
		e.define(v, "*%v", e.run(rt.Address(reflect.PointerTo(t), f.Offset), []reflect.Type{reflect.PointerTo(t)}, whole)[0])
	}
}

func (e *emitter) indexAddr(v *ssa.IndexAddr) {
	var i operand
	_, isSlice := v.X.Type().Underlying().(*types.Slice)
	if isSlice {
		if i = e.value(v.Index); !e.inBounds(v) {
			i = e.checkIndex(v.Index, e.value(v.X))
		}
	} else {
		i = e.checkIndex(v.Index, operand{typ: e.elem(v.X)})
	}
	switch {
	case e.elem(v).Size() > maxInline:
		e.attempt(v, rt.Address(e.p.Storage(v.Type()), 0), e.value(v.X), i)
	case isSlice:
		e.setPlace(v, place{text: fmt.Sprintf("%v[%v]", e.value(v.X), i), safe: true})
	default:
		p := e.container(v.X)
		element := place{text: fmt.Sprintf("%s[%v]", p.text, i), safe: p.safe}
		if _, inPlace := e.places[v.X]; !inPlace {
			t := e.p.Storage(v.Type())
			element.address = func() operand { return e.run(rt.Address(t, 0), []reflect.Type{t}, e.value(v.X), i)[0] }
		}
		e.setPlace(v, element)
	}
}

// inBounds reports whether an element of a slice needs no check: the index is that of a range over the slice, or has
// been checked on every way here.
func (e *emitter) inBounds(v *ssa.IndexAddr) bool {
	if e.value(v.Index).typ != intType {
		return false
	}
	if next, ok := v.Index.(*ssa.BinOp); ok {
		phi, isPhi := next.X.(*ssa.Phi)
		head := next.Block()
		if branch, ok := head.Instrs[len(head.Instrs)-1].(*ssa.If); ok && isPhi && phi.Comment == "rangeindex" && phi.Block() == head {
			length, ok := branch.Cond.(*ssa.BinOp).Y.(*ssa.Call)
			if body := head.Succs[0]; ok && length.Call.Args[0] == v.X && len(body.Preds) == 1 && body.Dominates(v.Block()) {
				return true
			}
		}
	}
	key := [2]ssa.Value{v.X, v.Index}
	if before := e.checked[key]; before != nil && before.Dominates(e.fn.Blocks[e.block]) {
		return true
	}
	e.checked[key] = e.fn.Blocks[e.block]
	return false
}

// checkIndex returns index as an int, after checking it against the length of x.
func (e *emitter) checkIndex(index ssa.Value, x operand) operand {
	i := e.integer(index)
	var length operand
	if x.typ.Kind() != reflect.Array {
		length = e.temp(intType, "len(%v)", x)
	} else if c, ok := index.(*ssa.Const); ok && c.Int64() >= 0 && c.Int64() < int64(x.typ.Len()) {
		return i
	} else {
		length = e.symbol(reflect.ValueOf(x.typ.Len()))
	}
	i = e.inVariable(i)
	e.failIf(fmt.Sprintf("%v < 0 || %v >= %v", i, i, length), rt.OutOfRange, i, length)
	return i
}

// integer returns v, which has any integer type, as an int.
func (e *emitter) integer(v ssa.Value) operand {
	o := e.value(v)
	if o.typ == intType {
		return o
	}
	return e.temp(intType, "int(%v)", e.inVariable(o))
}

func (e *emitter) slice(v *ssa.Slice) {
	if array, ok := v.X.(*ssa.Alloc); ok && array.Comment == "makeslice" { // make with a constant capacity
		size := array.Type().(*types.Pointer).Elem().(*types.Array).Len()
		e.attempt(v, rt.MakeSlice(e.p.Storage(v.Type())), e.integer(v.High), e.symbol(reflect.ValueOf(int(size))))
		return
	}
	args := []operand{e.value(v.X)}
	for _, bound := range []ssa.Value{v.Low, v.High, v.Max} {
		if bound != nil {
			args = append(args, e.integer(bound))
		}
	}
	e.attempt(v, rt.Slice(e.p.Storage(v.Type()), v.Low != nil, v.High != nil, v.Max != nil), args...)
}
