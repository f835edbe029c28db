package native

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"unsafe"
)

// path compiles a field, an element or an indirection, which all have a place.
// The pointers, slices and indices on the way there are compiled by part.
func (c *compiler) path(e ast.Expr, part func(ast.Expr) operand) operand {
	// base compiles what is selected from or indexed.
	base := func(e ast.Expr) operand {
		switch c.info.TypeOf(e).Underlying().(type) {
		case *types.Array, *types.Struct:
			return c.path(e, part)
		}
		return part(e)
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		return c.indirect(part(e.X), e.Pos())
	case *ast.SelectorExpr:
		switch sel := c.info.Selections[e]; {
		case sel == nil:
			return c.name(e.Sel)
		case sel.Kind() == types.FieldVal:
			return c.fields(base(e.X), sel.Index(), e.Pos())
		}
		panic(unsupported("a method value"))
	case *ast.IndexExpr:
		x := base(e.X)
		if c.info.Types[e.Index].Value != nil {
			return c.index(x, c.integer(e.Index), e.Lbrack)
		}
		return c.index(x, part(e.Index), e.Lbrack)
	default:
		return c.expr(e)
	}
}

// indirect compiles *p.
func (c *compiler) indirect(p operand, pos token.Pos) operand {
	pointer := get[unsafe.Pointer](p)
	return c.at(p.typ.Underlying().(*types.Pointer).Elem(), place{addr: func(f *frame) unsafe.Pointer {
		return f.notNil(pointer(f), pos)
	}})
}

// notNil returns p, or panics as Go does on a nil pointer.
func (f *frame) notNil(p unsafe.Pointer, pos token.Pos) unsafe.Pointer {
	if p == nil {
		f.at = pos
		*(*byte)(p) = 0
	}
	return p
}

// fields selects a sequence of fields from x, following pointers.
func (c *compiler) fields(x operand, path []int, pos token.Pos) operand {
	for _, i := range path {
		if isPointer(x.typ) {
			x = c.indirect(x, pos)
		}
		off, typ := c.field(x.typ, i)
		x = c.at(typ, x.plus(off))
	}
	return x
}

// elements returns a slice, an array or a pointer to an array as a slice.
func (c *compiler) elements(x operand, pos token.Pos) (expr[slice], types.Type) {
	switch t := x.typ.Underlying().(type) {
	case *types.Pointer:
		return c.elements(c.indirect(x, pos), pos)
	case *types.Array:
		addr, n := x.addr, int(t.Len())
		return func(f *frame) slice { return slice{addr(f), n, n} }, t.Elem()
	case *types.Slice:
		return get[slice](x), t.Elem()
	}
	panic(unsupported("the elements of a " + x.typ.String()))
}

// bounds returns a slice as long as s that takes no memory. Indexing or slicing
// it panics with Go's own message.
func (s slice) bounds() []struct{} { return unsafe.Slice(new(struct{}), s.cap)[:s.len] }

// index compiles x[i].
func (c *compiler) index(x, i operand, pos token.Pos) operand {
	elems, elem := c.elements(x, pos)
	index, size := get[int](i), int(c.shape(elem).Size())
	return c.at(elem, place{addr: func(f *frame) unsafe.Pointer {
		s, i := elems(f), index(f)
		if uint(i) >= uint(s.len) {
			f.at = pos
			_ = s.bounds()[i]
		}
		return unsafe.Add(s.data, i*size)
	}})
}

// A boundsError is a runtime.Error that no slice can be made to raise.
type boundsError string

func (e boundsError) Error() string { return string(e) }
func (boundsError) RuntimeError()   {}

// pastArray is Go's error for slicing an array of length n up to limit.
func pastArray(colons string, limit, n int) boundsError {
	text := fmt.Sprintf("runtime error: slice bounds out of range [%s%d]", colons, limit)
	if limit >= 0 {
		text += fmt.Sprint(" with length ", n)
	}
	return boundsError(text)
}

// slice compiles x[low:high:max].
func (c *compiler) slice(e *ast.SliceExpr) operand {
	x := c.expr(e.X)
	elems, elem := c.elements(x, e.Lbrack)
	ofArray := c.shape(x.typ) != sliceShape
	size := int(c.shape(elem).Size())
	var limits [3]expr[int]
	for i, limit := range []ast.Expr{e.Low, e.High, e.Max} {
		if limit != nil {
			limits[i] = get[int](c.integer(limit))
		}
	}
	return computed(c.info.TypeOf(e), func(f *frame) slice {
		s := elems(f)
		at := [3]int{0, s.len, s.cap}
		for i, limit := range limits {
			if limit != nil {
				at[i] = limit(f)
			}
		}
		f.at = e.Lbrack
		if e.Slice3 && ofArray && uint(at[2]) > uint(s.cap) {
			panic(pastArray("::", at[2], s.cap))
		} else if !e.Slice3 && ofArray && uint(at[1]) > uint(s.cap) {
			panic(pastArray(":", at[1], s.cap))
		}
		var cut []struct{}
		if e.Slice3 {
			cut = s.bounds()[at[0]:at[1]:at[2]]
		} else {
			cut = s.bounds()[at[0]:at[1]]
		}
		if cap(cut) > 0 { // a pointer must not pass the end of its array
			s.data = unsafe.Add(s.data, at[0]*size)
		}
		return slice{s.data, len(cut), cap(cut)}
	})
}
