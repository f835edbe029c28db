package native

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"sync"
	"unsafe"
)

// findCalls sets c.lastCall for the statement or condition n.
func (c *compiler) findCalls(n ast.Node) {
	c.lastCall = token.NoPos
	ast.Inspect(n, func(n ast.Node) bool {
		if call, ok := n.(*ast.CallExpr); ok && c.hasEffect(call) {
			c.lastCall = max(c.lastCall, call.End())
		}
		_, isLiteral := n.(*ast.FuncLit)
		return !isLiteral
	})
}

// hasEffect reports whether a call may change a variable.
func (c *compiler) hasEffect(call *ast.CallExpr) bool {
	if c.info.Types[call.Fun].IsType() {
		return false
	}
	switch callee := c.callee(call).(type) {
	case *types.Builtin:
		return callee.Name() == "append" || callee.Name() == "copy"
	case *types.Func:
		return direct(c.lookUp(callee)) == nil
	}
	return true
}

// callee returns what a call names, if it names something.
func (c *compiler) callee(call *ast.CallExpr) types.Object {
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.Ident:
		return c.info.Uses[fun]
	case *ast.SelectorExpr:
		return c.info.Uses[fun.Sel]
	}
	return nil
}

// lookUp returns a function, or a method as a function of its receiver.
func (c *compiler) lookUp(fn *types.Func) reflect.Value {
	c.funcShape(fn.Signature()) // declines interfaces and generics
	return c.value(fn)
}

// call compiles a call, a conversion or a use of a builtin.
func (c *compiler) call(call *ast.CallExpr) []operand {
	if tv := c.info.Types[call.Fun]; tv.IsType() {
		return []operand{c.convert(tv.Type, c.exprAs(call.Args[0], tv.Type))}
	}
	var (
		fun   operand
		value reflect.Value
		args  []operand
	)
	switch callee := c.callee(call).(type) {
	case *types.Builtin:
		return c.builtin(callee.Name(), call)
	case *types.Func:
		value = c.lookUp(callee)
		fun = c.global(callee, value)
		if recv := callee.Signature().Recv(); recv != nil {
			args = append(args, c.receiver(ast.Unparen(call.Fun).(*ast.SelectorExpr), recv.Type()))
		}
	default:
		fun = c.expr(call.Fun)
	}
	sig := fun.typ.Underlying().(*types.Signature)
	args = append(args, c.arguments(call, sig)...)
	for i, param := range parameters(sig) {
		args[i] = c.convert(param.Type(), args[i])
	}
	if build := direct(value); build != nil {
		return []operand{c.inOrder(call, operand{typ: sig.Results().At(0).Type(), code: build(args, call.Lparen)})}
	}
	return c.invoke(fun, sig, args, call.Lparen)
}

// receiver compiles the x of x.method as a value of type want.
func (c *compiler) receiver(e *ast.SelectorExpr, want types.Type) operand {
	sel := c.info.Selections[e]
	if sel.Kind() != types.MethodVal {
		panic(unsupported("a method expression"))
	}
	x := c.fields(c.expr(e.X), sel.Index()[:len(sel.Index())-1], e.Pos())
	switch {
	case isPointer(want) && !isPointer(x.typ):
		return computed(want, x.addr)
	case !isPointer(want) && isPointer(x.typ):
		return c.indirect(x, e.Pos())
	}
	return x
}

// values compiles a list of expressions, or one call of several results. The
// i-th value is for a variable of type typeOf(i).
func (c *compiler) values(list []ast.Expr, typeOf func(i int) types.Type) []operand {
	if len(list) == 1 {
		if _, several := c.info.TypeOf(list[0]).(*types.Tuple); several {
			call, ok := ast.Unparen(list[0]).(*ast.CallExpr)
			if !ok {
				panic(unsupported(types.ExprString(list[0])))
			}
			return c.call(call)
		}
	}
	values := make([]operand, len(list))
	for i, e := range list {
		values[i] = c.exprAs(e, typeOf(i))
	}
	return values
}

// arguments compiles one value for each parameter.
func (c *compiler) arguments(call *ast.CallExpr, sig *types.Signature) []operand {
	params := sig.Params()
	if !sig.Variadic() || call.Ellipsis.IsValid() {
		return c.values(call.Args, func(i int) types.Type { return params.At(i).Type() })
	}
	fixed := params.Len() - 1
	rest := params.At(fixed).Type()
	elem := rest.Underlying().(*types.Slice).Elem()
	args := c.values(call.Args, func(i int) types.Type {
		if i < fixed {
			return params.At(i).Type()
		}
		return elem
	})
	if len(args) == fixed {
		return append(args, c.temp(rest))
	}
	var elems []element
	for i, arg := range args[fixed:] {
		elems = append(elems, element{uintptr(i) * c.shape(elem).Size(), elem, arg})
	}
	return append(args[:fixed], c.newSlice(rest, elems, int64(len(elems))))
}

// A site is a place where a func value is called.
type site struct {
	env     *Env
	pos     token.Pos
	fun     expr[unsafe.Pointer]
	standIn func() (*function, uintptr)
}

// open returns the frame for the call, which is f.child.
func (s *site) open(f *frame) *frame {
	fn := f.notNil(s.fun(f), s.pos)
	if closure := closureOf(fn); closure != nil {
		callee := f.prepare(closure.fn)
		callee.vars = closure.vars
		return callee
	}
	standIn, off := s.standIn()
	callee := f.prepare(standIn)
	*(*unsafe.Pointer)(callee.addr(off)) = fn
	return callee
}

// start is called when the arguments are in place. The caller then runs the
// callee, and clears f.busy.
func (s *site) start(f *frame) {
	f.at = s.pos
	if f.child.depth = f.depth + 1; f.depth >= MaxDepth {
		s.env.Overflow()
	}
	s.env.Poll()
	f.busy = true
}

// invoke emits a call of a func value and returns its results.
func (c *compiler) invoke(fun operand, sig *types.Signature, args []operand, pos token.Pos) []operand {
	typ, env := c.funcShape(sig), c.env
	s := &site{env, pos, get[unsafe.Pointer](fun), sync.OnceValues(func() (*function, uintptr) { return foreign(env, typ) })}
	slots, _ := newSignature(typ)
	if typ == complexType {
		result := c.temp(sig.Results().At(0).Type())
		c.emit(s.callComplex(get[complex128](args[0]), slots.out[0], result.slot))
		return []operand{result}
	}
	pass := c.block(func() {
		for i, arg := range args {
			c.emit(arg.code.store(childPlace(slots.in[i])))
		}
	})
	c.emit(func(f *frame) flow {
		callee := s.open(f)
		pass(f)
		s.start(f)
		callee.fn.body(callee)
		f.busy = false
		return next
	})
	results := make([]operand, len(slots.out))
	for i, off := range slots.out {
		results[i] = c.now(c.at(sig.Results().At(i).Type(), childPlace(off)))
	}
	return results
}

// callComplex is the short way to the commonest callee, a phase such as θ(z).
// Its result is in its slot out, unless it has a tail, and goes to the slot dst.
func (s *site) callComplex(arg expr[complex128], out, dst uintptr) stmt {
	return func(f *frame) flow {
		callee := s.open(f)
		*(*complex128)(callee.addr(firstSlot)) = arg(f)
		s.start(f)
		if tail, ok := callee.fn.tail.(expr[complex128]); ok && callee.fn.head == nil {
			*(*complex128)(f.addr(dst)) = tail(callee)
		} else {
			callee.fn.body(callee)
			*(*complex128)(f.addr(dst)) = *(*complex128)(callee.addr(out))
		}
		f.busy = false
		return next
	}
}
