package native

import (
	"cmp"
	"go/ast"
	"go/types"
	"reflect"
	"unsafe"
)

// builtin compiles a call of a predeclared function.
func (c *compiler) builtin(name string, call *ast.CallExpr) []operand {
	if len(call.Args) == 0 {
		panic(unsupported(name))
	}
	if _, several := c.info.TypeOf(call.Args[0]).(*types.Tuple); several {
		panic(unsupported(name + " of several results"))
	}
	x := operand{typ: c.info.TypeOf(call)}
	switch name {
	case "panic":
		c.panicCall(call)
		return nil
	case "append":
		return []operand{c.now(c.appendCall(call))}
	case "copy":
		return []operand{c.now(c.copyCall(call))}
	case "make":
		x = c.makeCall(call)
	case "new":
		if c.info.Types[call.Args[0]].IsType() {
			x.code = allocate(c.shape(c.info.TypeOf(call.Args[0])))
		} else {
			x = c.copyToHeap(c.expr(call.Args[0]))
		}
	case "len", "cap":
		s, ok := c.expr(call.Args[0]).code.(expr[slice])
		if !ok {
			panic(unsupported(types.ExprString(call)))
		}
		x.code = expr[int](func(f *frame) int { return s(f).len })
		if name == "cap" {
			x.code = expr[int](func(f *frame) int { return s(f).cap })
		}
	case "real":
		z := get[complex128](c.expr(call.Args[0]))
		x.code = expr[float64](func(f *frame) float64 { return real(z(f)) })
	case "imag":
		z := get[complex128](c.expr(call.Args[0]))
		x.code = expr[float64](func(f *frame) float64 { return imag(z(f)) })
	case "complex":
		re, im := get[float64](c.expr(call.Args[0])), get[float64](c.expr(call.Args[1]))
		x.code = expr[complex128](func(f *frame) complex128 { return complex(re(f), im(f)) })
	case "min", "max":
		x = c.expr(call.Args[0])
		for _, arg := range call.Args[1:] {
			switch y := c.expr(arg).code.(type) {
			case expr[int]:
				x = extreme(name, x, y)
			case expr[float64]:
				x = extreme(name, x, y)
			case expr[string]:
				x = extreme(name, x, y)
			}
		}
	default:
		panic(unsupported(name))
	}
	return []operand{c.inOrder(call, x)}
}

func extreme[T cmp.Ordered](name string, left operand, y expr[T]) operand {
	x := get[T](left)
	if name == "min" {
		return computed(left.typ, func(f *frame) T { return min(x(f), y(f)) })
	}
	return computed(left.typ, func(f *frame) T { return max(x(f), y(f)) })
}

func (c *compiler) panicCall(call *ast.CallExpr) {
	if !types.Identical(types.Default(c.info.TypeOf(call.Args[0])), types.Typ[types.String]) {
		panic(unsupported("a panic with other than a string"))
	}
	message := get[string](c.expr(call.Args[0]))
	c.emit(func(f *frame) flow {
		text := message(f)
		f.at = call.Lparen
		panic(text)
	})
}

// sliceType returns a true slice type for t, which reflect can allocate and copy.
func (c *compiler) sliceType(t types.Type) reflect.Type {
	s, ok := t.Underlying().(*types.Slice)
	if !ok {
		panic(unsupported("a " + t.String()))
	}
	return reflect.SliceOf(c.shape(s.Elem()))
}

// viewOf returns the code that evaluates a slice into a slot and gives the slot
// to reflect. It also returns the slot.
func (c *compiler) viewOf(x operand) (expr[reflect.Value], operand) {
	slot, typ := c.temp(x.typ), c.sliceType(x.typ)
	store := x.code.store(slot.place)
	return func(f *frame) reflect.Value {
		store(f)
		return reflect.NewAt(typ, slot.addr(f)).Elem()
	}, slot
}

func (c *compiler) makeCall(call *ast.CallExpr) operand {
	t := c.info.TypeOf(call)
	typ := c.sliceType(t)
	length := get[int](c.integer(call.Args[1]))
	var capacity expr[int]
	if len(call.Args) > 2 {
		capacity = get[int](c.integer(call.Args[2]))
	}
	return computed(t, func(f *frame) slice {
		s := slice{len: length(f)}
		if s.cap = s.len; capacity != nil {
			s.cap = capacity(f)
		}
		f.at = call.Lparen
		if s.len < 0 || s.len > s.cap || s.cap > 1<<48/max(int(typ.Elem().Size()), 1) {
			_ = make([]complex128, s.len, s.cap) // panics with Go's message
		}
		s.data = reflect.MakeSlice(typ, s.len, s.cap).UnsafePointer()
		return s
	})
}

func (c *compiler) copyCall(call *ast.CallExpr) operand {
	dst, _ := c.viewOf(c.expr(call.Args[0]))
	src, _ := c.viewOf(c.expr(call.Args[1]))
	return computed(intType, func(f *frame) int { return reflect.Copy(dst(f), src(f)) })
}

func (c *compiler) appendCall(call *ast.CallExpr) operand {
	t := c.info.TypeOf(call)
	view, result := c.viewOf(c.expr(call.Args[0]))
	if call.Ellipsis.IsValid() {
		more, _ := c.viewOf(c.exprAs(call.Args[1], t))
		return after(func(f *frame) flow {
			s := view(f)
			s.Set(reflect.AppendSlice(s, more(f)))
			return next
		}, t, get[slice](result))
	}
	elem := t.Underlying().(*types.Slice).Elem()
	values := c.values(call.Args[1:], func(int) types.Type { return elem })
	n, size := len(values), c.shape(elem).Size()
	elems := make([]element, n)
	for i, v := range values {
		elems[i] = element{uintptr(i) * size, elem, c.now(v)}
	}
	header := get[slice](result)
	fill := c.block(func() {
		c.fill(place{addr: func(f *frame) unsafe.Pointer {
			s := header(f)
			return unsafe.Add(s.data, uintptr(s.len)*size)
		}}, elems)
	})
	return computed(t, func(f *frame) slice {
		view(f).Grow(n)
		fill(f)
		s := header(f)
		s.len += n
		return s
	})
}
