package native

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"unsafe"
)

var (
	boolType = types.Typ[types.Bool]
	intType  = types.Typ[types.Int]
)

// expr compiles an expression of one value. The calls in it are emitted.
func (c *compiler) expr(e ast.Expr) operand {
	tv := c.info.Types[e]
	if tv.Value != nil {
		return c.constant(tv.Type, tv.Value)
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return c.expr(e.X)
	case *ast.Ident:
		return c.name(e)
	case *ast.FuncLit:
		return c.funcLit(e)
	case *ast.CompositeLit:
		return c.composite(e, tv.Type)
	case *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		return c.path(e, c.expr)
	case *ast.SliceExpr:
		return c.inOrder(e, c.slice(e))
	case *ast.CallExpr:
		return c.call(e)[0]
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return c.address(e.X)
		}
		return c.unary(e.Op, c.expr(e.X))
	case *ast.BinaryExpr:
		return c.binaryExpr(e)
	}
	panic(unsupported(types.ExprString(e)))
}

// exprAs compiles an expression that is assigned to a variable of type t.
func (c *compiler) exprAs(e ast.Expr, t types.Type) operand {
	if c.info.Types[e].IsNil() {
		return c.temp(t)
	}
	return c.expr(e)
}

// integer compiles an index, a size or a shift count.
func (c *compiler) integer(e ast.Expr) operand {
	if v := c.info.Types[e].Value; v != nil {
		return c.constant(intType, v)
	}
	return c.expr(e)
}

// inOrder evaluates x, the value of e, at once if a call with effects follows.
func (c *compiler) inOrder(e ast.Expr, x operand) operand {
	if e.End() < c.lastCall {
		return c.now(x)
	}
	return x
}

func literal[T any](t types.Type, v T) operand {
	return operand{typ: t, code: expr[T](func(*frame) T { return v }), constant: true}
}

func (c *compiler) constant(t types.Type, v constant.Value) operand {
	float := func(v constant.Value) float64 {
		x, _ := constant.Float64Val(constant.ToFloat(v))
		return x + 0 // a constant that underflows is +0
	}
	switch c.shape(t).Kind() {
	case reflect.Bool:
		return literal(t, constant.BoolVal(v))
	case reflect.String:
		return literal(t, constant.StringVal(v))
	case reflect.Float64:
		return literal(t, float(v))
	case reflect.Complex128:
		return literal(t, complex(float(constant.Real(v)), float(constant.Imag(v))))
	}
	n, exact := constant.Int64Val(constant.ToInt(v))
	if !exact {
		panic(unsupported("the constant " + v.String()))
	}
	return literal(t, int(n))
}

// name compiles a variable or a function.
func (c *compiler) name(id *ast.Ident) operand {
	switch obj := c.info.Uses[id].(type) {
	case *types.Var:
		return c.variable(obj)
	case *types.Func:
		return c.global(obj, c.lookUp(obj))
	}
	panic(unsupported(id.Name))
}

func (c *compiler) binaryExpr(e *ast.BinaryExpr) operand {
	switch e.Op {
	case token.LAND, token.LOR:
		x, y := get[bool](c.expr(e.X)), c.condition(e.Y)
		both := computed(c.info.TypeOf(e), func(f *frame) bool { return x(f) && y(f) })
		if e.Op == token.LOR {
			both = computed(both.typ, func(f *frame) bool { return x(f) || y(f) })
		}
		if e.Pos() < c.lastCall {
			return c.now(both)
		}
		return both
	case token.SHL, token.SHR:
		return c.binary(e.Op, e.OpPos, c.expr(e.X), c.integer(e.Y))
	}
	x := c.exprAs(e.X, c.info.TypeOf(e.Y))
	result := c.binary(e.Op, e.OpPos, x, c.exprAs(e.Y, x.typ))
	result.typ = c.info.TypeOf(e)
	return result
}

// condition compiles a boolean expression whose calls run only when it is evaluated.
func (c *compiler) condition(e ast.Expr) expr[bool] {
	return c.lazily(e, func() operand { return c.expr(e) })
}

func (c *compiler) lazily(e ast.Expr, compile func() operand) expr[bool] {
	defer func(outer token.Pos) { c.lastCall = outer }(c.lastCall)
	c.findCalls(e)
	var value expr[bool]
	calls := c.collect(func() { value = get[bool](compile()) })
	if len(calls) == 0 {
		return value
	}
	before := sequence(calls)
	return func(f *frame) bool {
		before(f)
		return value(f)
	}
}

// convert compiles the conversion of x to type t.
func (c *compiler) convert(t types.Type, x operand) operand {
	from, to := c.shape(x.typ), c.shape(t)
	switch {
	case from == to:
		x.typ = t
		return x
	case from.Kind() == reflect.Int && to.Kind() == reflect.Float64:
		n := get[int](x)
		return computed(t, func(f *frame) float64 { return float64(n(f)) })
	case from.Kind() == reflect.Float64 && to.Kind() == reflect.Int:
		v := get[float64](x)
		return computed(t, func(f *frame) int { return int(v(f)) })
	}
	panic(unsupported("a conversion to " + t.String()))
}

// address compiles &e.
func (c *compiler) address(e ast.Expr) operand {
	x := c.expr(e)
	if _, ok := ast.Unparen(e).(*ast.CompositeLit); ok {
		return c.copyToHeap(x)
	}
	return computed(types.NewPointer(x.typ), x.addr)
}

// copyToHeap returns a pointer to a new variable with the value x.
func (c *compiler) copyToHeap(x operand) operand {
	var pointer operand
	build := c.block(func() {
		var variable operand
		variable, pointer = c.onHeap(x.typ)
		c.assign(variable, x)
	})
	return after(build, pointer.typ, get[unsafe.Pointer](pointer))
}

// after returns the value e, computed after running s.
func after[T any](s stmt, t types.Type, e expr[T]) operand {
	return computed(t, func(f *frame) T {
		s(f)
		return e(f)
	})
}

// composite compiles a literal of an array, slice or struct type t.
func (c *compiler) composite(lit *ast.CompositeLit, t types.Type) operand {
	var elems []element
	switch u := t.Underlying().(type) {
	case *types.Pointer: // &T is implied
		return c.copyToHeap(c.composite(lit, u.Elem()))
	case *types.Slice:
		elems, n := c.indexed(lit, u.Elem())
		return c.newSlice(t, elems, n)
	case *types.Array:
		elems, _ = c.indexed(lit, u.Elem())
	case *types.Struct:
		for i, e := range lit.Elts {
			if kv, ok := e.(*ast.KeyValueExpr); ok {
				for i = 0; u.Field(i).Name() != kv.Key.(*ast.Ident).Name; {
					i++
				}
				e = kv.Value
			}
			off, typ := c.field(t, i)
			elems = append(elems, element{off, typ, c.exprAs(e, typ)})
		}
	default:
		panic(unsupported("a literal of type " + t.String()))
	}
	// What the literal leaves out is never written, and so stays zero.
	value := c.temp(t)
	build := c.block(func() { c.fill(value.place, elems) })
	return c.at(t, place{addr: get[unsafe.Pointer](after(build, nil, value.addr))})
}

// An element is a part of a composite literal.
type element struct {
	off   uintptr
	typ   types.Type
	value operand
}

func (c *compiler) fill(p place, elems []element) {
	for _, e := range elems {
		c.assign(c.at(e.typ, p.plus(e.off)), e.value)
	}
}

// indexed compiles the elements of an array or slice literal, and finds its length.
func (c *compiler) indexed(lit *ast.CompositeLit, elem types.Type) (elems []element, n int64) {
	var i int64
	for _, e := range lit.Elts {
		if kv, ok := e.(*ast.KeyValueExpr); ok {
			i, _ = constant.Int64Val(constant.ToInt(c.info.Types[kv.Key].Value))
			e = kv.Value
		}
		elems = append(elems, element{uintptr(i) * c.shape(elem).Size(), elem, c.exprAs(e, elem)})
		i++
		n = max(n, i)
	}
	return elems, n
}

// newSlice returns a new slice of type t and length n.
func (c *compiler) newSlice(t types.Type, elems []element, n int64) operand {
	var data expr[unsafe.Pointer]
	build := c.block(func() {
		array, _ := c.onHeap(types.NewArray(t.Underlying().(*types.Slice).Elem(), n))
		c.fill(array.place, elems)
		data = array.addr
	})
	return after(build, t, func(f *frame) slice { return slice{data(f), int(n), int(n)} })
}
