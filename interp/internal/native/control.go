package native

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"unsafe"
)

var one = constant.MakeInt64(1)

// A target is a loop or a switch, with the flows that leave and repeat it.
type target struct {
	label         types.Object
	loop          bool
	leave, repeat flow
}

// inside compiles the body of a loop or switch.
func (c *compiler) inside(label types.Object, loop bool, compile func()) target {
	leave := firstBranch + 2*flow(len(c.targets))
	t := target{label, loop, leave, leave + 1}
	c.targets = append(c.targets, t)
	compile()
	c.targets = c.targets[:len(c.targets)-1]
	return t
}

func (c *compiler) branch(s *ast.BranchStmt) {
	if s.Tok != token.BREAK && s.Tok != token.CONTINUE {
		panic(unsupported(s.Tok.String()))
	}
	for _, t := range slices.Backward(c.targets) {
		if s.Label != nil && t.label != c.info.Uses[s.Label] || s.Tok == token.CONTINUE && !t.loop {
			continue
		}
		to := t.leave
		if s.Tok == token.CONTINUE {
			to = t.repeat
		}
		c.emit(func(*frame) flow { return to })
		return
	}
}

func (c *compiler) ifStmt(s *ast.IfStmt) {
	c.statement(s.Init, nil)
	cond := c.condition(s.Cond)
	then := c.block(func() { c.statements(s.Body.List) })
	otherwise := c.block(func() { c.statement(s.Else, nil) })
	c.emit(func(f *frame) flow {
		if cond(f) {
			return then(f)
		}
		return otherwise(f)
	})
}

// loop emits for ; cond; post { body }.
func (c *compiler) loop(pos token.Pos, label types.Object, cond expr[bool], post stmt, compileBody func()) {
	var body stmt
	poll := c.env.Poll
	t := c.inside(label, true, func() { body = c.block(compileBody) })
	c.emit(func(f *frame) flow {
		for ; cond(f); post(f) {
			switch flow := body(f); flow {
			case next, t.repeat:
			case t.leave:
				return next
			default:
				return flow
			}
			f.at = pos
			poll()
		}
		return next
	})
}

func (c *compiler) forStmt(s *ast.ForStmt, label types.Object) {
	c.statement(s.Init, nil)
	cond := get[bool](literal(boolType, true))
	if s.Cond != nil {
		cond = c.condition(s.Cond)
	}
	post := c.block(func() {
		// Each turn has its own copy of the loop's variables.
		if init, ok := s.Init.(*ast.AssignStmt); ok && init.Tok == token.DEFINE {
			for _, name := range init.Lhs {
				v := c.info.Defs[name.(*ast.Ident)]
				if box, ok := c.boxes[v]; ok {
					c.emit(get[unsafe.Pointer](c.copyToHeap(c.locals[v])).store(box.place))
				}
			}
		}
		c.statement(s.Post, nil)
	})
	c.loop(s.For, label, cond, post, func() { c.statements(s.Body.List) })
}

func (c *compiler) rangeStmt(s *ast.RangeStmt, label types.Object) {
	c.findCalls(s.X)
	x := c.expr(s.X)
	i := c.now(literal(intType, 0))
	var (
		names  []ast.Expr
		values []operand
		n      operand
	)
	if s.Key != nil {
		names, values = append(names, s.Key), append(values, i)
	}
	if _, counting := x.code.(expr[int]); counting {
		n = c.now(x)
	} else if array, ok := x.typ.Underlying().(*types.Array); ok && s.Value == nil {
		n = literal(intType, int(array.Len())) // Go makes the calls in x, and does not read it
	} else {
		if isPointer(x.typ) {
			panic(unsupported("a range over a pointer"))
		}
		x = c.now(x)
		elems, _ := c.elements(x, s.For)
		n = c.now(computed(intType, func(f *frame) int { return elems(f).len }))
		if s.Value != nil {
			names, values = append(names, s.Value), append(values, c.index(x, i, s.For))
		}
	}
	cond := get[bool](c.binary(token.LSS, s.For, i, n))
	post := c.block(func() { c.assign(i, c.binary(token.ADD, s.For, i, literal(intType, 1))) })
	c.loop(s.For, label, cond, post, func() {
		c.assignAll(names, func() []operand { return values })
		c.statements(s.Body.List)
	})
}

// A clause is one case of a switch.
type clause struct {
	tests        []expr[bool]
	body         stmt
	fallsThrough bool
}

func (c *compiler) switchStmt(s *ast.SwitchStmt, label types.Object) {
	c.statement(s.Init, nil)
	tag := literal(boolType, true)
	if s.Tag != nil {
		c.findCalls(s.Tag)
		tag = c.now(c.expr(s.Tag))
	}
	clauses := make([]clause, len(s.Body.List))
	fallback := len(clauses)
	t := c.inside(label, false, func() {
		for i, node := range s.Body.List {
			node := node.(*ast.CaseClause)
			clauses[i] = c.clause(node, tag)
			if node.List == nil {
				fallback = i
			}
		}
	})
	choose := func(f *frame) int {
		for i := range clauses {
			for _, test := range clauses[i].tests {
				if test(f) {
					return i
				}
			}
		}
		return fallback
	}
	c.emit(func(f *frame) flow {
		for _, clause := range clauses[choose(f):] {
			switch flow := clause.body(f); {
			case flow == t.leave:
				return next
			case flow != next || !clause.fallsThrough:
				return flow
			}
		}
		return next
	})
}

func (c *compiler) clause(node *ast.CaseClause, tag operand) clause {
	var cl clause
	for _, e := range node.List {
		cl.tests = append(cl.tests, c.lazily(e, func() operand {
			return c.binary(token.EQL, e.Pos(), tag, c.exprAs(e, tag.typ))
		}))
	}
	body := node.Body
	if n := len(body); n > 0 {
		if last, ok := body[n-1].(*ast.BranchStmt); ok && last.Tok == token.FALLTHROUGH {
			body, cl.fallsThrough = body[:n-1], true
		}
	}
	cl.body = c.block(func() { c.statements(body) })
	return cl
}
