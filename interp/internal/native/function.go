package native

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A unit is a function together with the literals inside it.
type unit struct {
	env      *Env
	info     *types.Info
	captured map[*types.Var]bool // what a literal would capture: the locals so far
}

// A compiler holds the state of compiling one function.
type compiler struct {
	*unit
	fn     *function
	layout layout

	locals   map[types.Object]operand
	escaping map[types.Object]bool    // locals that live on the heap
	boxes    map[types.Object]operand // the slots that point to them
	results  []operand                // the result slots
	named    []*types.Var             // the result variables, if they have names

	code    []stmt   // the block being built
	targets []target // the enclosing loops and switches
	// lastCall is the end of the statement's last call that may have an effect.
	// Calls that end before it are evaluated in order, ahead of the rest.
	lastCall token.Pos
}

func (u *unit) compile(node ast.Node, free []*types.Var) (*function, *types.Signature) {
	c := &compiler{
		unit: u, fn: &function{env: u.env, node: node, free: free},
		locals: map[types.Object]operand{}, boxes: map[types.Object]operand{},
	}
	var (
		sig  *types.Signature
		body *ast.BlockStmt
	)
	switch node := node.(type) {
	case *ast.FuncLit:
		sig, body = u.info.TypeOf(node).(*types.Signature), node.Body
	case *ast.FuncDecl:
		if obj, ok := u.info.Defs[node.Name].(*types.Func); ok {
			sig, body = obj.Signature(), node.Body
		}
	}
	if body == nil {
		panic(unsupported("a function without a body"))
	}
	c.function(sig, body)
	return c.fn, sig
}

func (c *compiler) function(sig *types.Signature, body *ast.BlockStmt) {
	c.fn.sig, c.layout = newSignature(c.funcShape(sig))
	c.escaping = escaping(body, c.info)
	var tail operand
	head := c.collect(func() {
		for i, v := range parameters(sig) {
			arg := c.at(v.Type(), slotPlace(c.fn.sig.in[i]))
			if c.locals[v] = arg; c.escaping[v] {
				c.assign(c.declare(v), arg)
			}
		}
		for i, v := range slices.Collect(sig.Results().Variables()) {
			c.results = append(c.results, c.at(v.Type(), slotPlace(c.fn.sig.out[i])))
			if v.Name() != "" {
				c.named = append(c.named, v)
				c.assign(c.declare(v), c.temp(v.Type()))
			}
		}
		if n := len(body.List); n > 0 && len(c.results) == 1 && c.named == nil {
			if last, ok := body.List[n-1].(*ast.ReturnStmt); ok {
				c.statements(body.List[:n-1])
				c.findCalls(last)
				tail = c.convert(c.results[0].typ, c.exprAs(last.Results[0], c.results[0].typ))
				return
			}
		}
		c.statements(body.List)
	})
	c.fn.body = sequence(head)
	if c.fn.tail = tail.code; tail.code != nil {
		if len(head) > 0 {
			c.fn.head = sequence(head)
		}
		c.fn.body = sequence(append(slices.Clip(head), tail.code.store(c.results[0].place)))
	}
	c.fn.setLayout(c.layout)
}

// declare emits the making of a local variable, which the caller must then set.
func (c *compiler) declare(v types.Object) operand {
	if c.escaping[v] {
		c.captured[v.(*types.Var)] = true
		c.locals[v], c.boxes[v] = c.onHeap(v.Type())
	} else {
		c.locals[v] = c.temp(v.Type())
	}
	return c.locals[v]
}

// variable returns a local, captured or package-level variable.
func (c *compiler) variable(v *types.Var) operand {
	if x, ok := c.locals[v]; ok {
		return x
	}
	if !c.captured[v] {
		return c.global(v, c.value(v))
	}
	i := slices.Index(c.fn.free, v)
	if i < 0 {
		i = len(c.fn.free)
		c.fn.free = append(c.fn.free, v)
	}
	return c.at(v.Type(), freePlace(i))
}

// value returns what the interpreter has for a package-level name or a method.
func (c *compiler) value(obj types.Object) reflect.Value {
	v := c.env.Value(obj)
	if !v.IsValid() {
		panic(unsupported(obj.Name()))
	}
	return v
}

// global returns obj, whose value or storage is v.
func (c *compiler) global(obj types.Object, v reflect.Value) operand {
	if !v.CanAddr() {
		if _, isFunc := obj.(*types.Func); !isFunc || !isNumeric(obj.Pkg().Path()) {
			panic(unsupported(obj.String()))
		}
		storage := reflect.New(v.Type()).Elem()
		storage.Set(v)
		v = storage
	}
	addr := v.Addr().UnsafePointer()
	return c.at(obj.Type(), place{fixed: addr, addr: func(*frame) unsafe.Pointer { return addr }})
}

// isNumeric reports whether a compiled package may be called. Others may block,
// exit or look at the stack, which only the interpreter provides for.
func isNumeric(path string) bool {
	return path == "math" || path == "math/cmplx" || strings.HasPrefix(path, "rhp/") || strings.HasPrefix(path, "gonum.org/v1/gonum/")
}

// funcLit compiles a function literal inside the function.
func (c *compiler) funcLit(lit *ast.FuncLit) operand {
	fn, _ := c.compile(lit, nil)
	addrs := make([]expr[unsafe.Pointer], len(fn.free))
	for i, v := range fn.free {
		addrs[i] = c.variable(v).addr
	}
	return computed(c.info.TypeOf(lit), func(f *frame) unsafe.Pointer {
		vars := make([]unsafe.Pointer, len(addrs))
		for i, addr := range addrs {
			vars[i] = addr(f)
		}
		return (&closure{fn: fn, vars: vars}).export()
	})
}

// escaping finds the variables that may outlive a call of the function: those
// that a literal captures and those whose address is taken.
func escaping(body *ast.BlockStmt, info *types.Info) map[types.Object]bool {
	found := map[types.Object]bool{}
	var addressed func(e ast.Expr)
	// within marks the variable that e is, unless e merely points to the memory.
	within := func(e ast.Expr) {
		if t := info.TypeOf(e); t != nil {
			switch t.Underlying().(type) {
			case *types.Array, *types.Struct:
				addressed(e)
			}
		}
	}
	addressed = func(e ast.Expr) {
		switch e := ast.Unparen(e).(type) {
		case *ast.Ident:
			found[info.Uses[e]] = true
		case *ast.SelectorExpr:
			within(e.X)
		case *ast.IndexExpr:
			within(e.X)
		}
	}
	for n := range ast.Preorder(body) {
		switch n := n.(type) {
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				addressed(n.X)
			}
		case *ast.SliceExpr:
			within(n.X)
		case *ast.SelectorExpr:
			if sel := info.Selections[n]; sel != nil && sel.Kind() == types.MethodVal &&
				isPointer(sel.Obj().(*types.Func).Signature().Recv().Type()) && !isPointer(sel.Recv()) {
				addressed(n.X)
			}
		case *ast.FuncLit:
			for inner := range ast.Preorder(n.Body) {
				if id, ok := inner.(*ast.Ident); ok {
					if obj := info.Uses[id]; obj != nil && (obj.Pos() < n.Pos() || obj.Pos() >= n.End()) {
						found[obj] = true
					}
				}
			}
		}
	}
	return found
}

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}
