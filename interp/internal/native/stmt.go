package native

import (
	"go/ast"
	"go/token"
	"go/types"
)

// A stmt runs a statement and says what follows it.
type stmt func(*frame) flow

// A flow is next, returned, or a break or continue of one target.
type flow int

const (
	next flow = iota
	returned
	firstBranch
)

func (c *compiler) emit(s stmt) { c.code = append(c.code, s) }

// collect returns the statements that compile emits.
func (c *compiler) collect(compile func()) []stmt {
	outer := c.code
	c.code = nil
	compile()
	inner := c.code
	c.code = outer
	return inner
}

// block returns what compile emits as one statement.
func (c *compiler) block(compile func()) stmt { return sequence(c.collect(compile)) }

func sequence(list []stmt) stmt {
	if len(list) == 1 {
		return list[0]
	}
	return func(f *frame) flow {
		for _, s := range list {
			if flow := s(f); flow != next {
				return flow
			}
		}
		return next
	}
}

func (c *compiler) statements(list []ast.Stmt) {
	for _, s := range list {
		c.statement(s, nil)
	}
}

// statement compiles s, which may be nil or have a label.
func (c *compiler) statement(s ast.Stmt, label types.Object) {
	if s == nil {
		return
	}
	switch s := s.(type) {
	case *ast.EmptyStmt:
	case *ast.BlockStmt:
		c.statements(s.List)
	case *ast.LabeledStmt:
		c.statement(s.Stmt, c.info.Defs[s.Label])
	case *ast.ExprStmt:
		call, ok := ast.Unparen(s.X).(*ast.CallExpr)
		if !ok {
			panic(unsupported(types.ExprString(s.X)))
		}
		c.findCalls(s)
		for _, result := range c.call(call) {
			c.now(result)
		}
	case *ast.DeclStmt:
		c.declaration(s.Decl.(*ast.GenDecl))
	case *ast.AssignStmt:
		c.findCalls(s)
		c.assignStmt(s)
	case *ast.IncDecStmt:
		c.findCalls(s)
		c.incDec(s)
	case *ast.ReturnStmt:
		c.findCalls(s)
		c.returnStmt(s)
	case *ast.IfStmt:
		c.ifStmt(s)
	case *ast.ForStmt:
		c.forStmt(s, label)
	case *ast.RangeStmt:
		c.rangeStmt(s, label)
	case *ast.SwitchStmt:
		c.switchStmt(s, label)
	case *ast.BranchStmt:
		c.branch(s)
	default:
		panic(unsupported("a go, defer, send, select or type switch statement"))
	}
}

func (c *compiler) declaration(decl *ast.GenDecl) {
	if decl.Tok != token.VAR {
		return
	}
	for _, spec := range decl.Specs {
		spec := spec.(*ast.ValueSpec)
		c.findCalls(spec)
		names := make([]ast.Expr, len(spec.Names))
		for i, name := range spec.Names {
			names[i] = name
			if v := c.info.Defs[name]; spec.Values == nil {
				c.assign(c.declare(v), c.temp(v.Type()))
			}
		}
		if spec.Values != nil {
			c.assignment(names, spec.Values)
		}
	}
}

func (c *compiler) assignStmt(s *ast.AssignStmt) {
	if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
		c.assignment(s.Lhs, s.Rhs)
		return
	}
	op := s.Tok - token.ADD_ASSIGN + token.ADD
	compile := c.expr
	if op == token.SHL || op == token.SHR {
		compile = c.integer
	}
	x := c.expr(s.Lhs[0])
	c.assign(x, c.binary(op, s.TokPos, x, compile(s.Rhs[0])))
}

func (c *compiler) incDec(s *ast.IncDecStmt) {
	op := token.ADD
	if s.Tok == token.DEC {
		op = token.SUB
	}
	x := c.expr(s.X)
	c.assign(x, c.binary(op, s.TokPos, x, c.constant(x.typ, one)))
}

// assignment compiles an assignment or a definition.
func (c *compiler) assignment(lhs, rhs []ast.Expr) {
	c.assignAll(lhs, func() []operand {
		return c.values(rhs, func(i int) types.Type { return c.info.TypeOf(lhs[i]) })
	})
}

// assignAll assigns the values that compile returns. Where there are several,
// all operands on both sides are evaluated before anything is stored.
func (c *compiler) assignAll(lhs []ast.Expr, compile func() []operand) {
	part := c.expr
	var pins []stmt
	if len(lhs) > 1 {
		part = func(e ast.Expr) operand {
			x := c.expr(e)
			pins = append(pins, c.collect(func() { x = c.now(x) })...)
			return x
		}
	}
	dsts := make([]operand, len(lhs))
	for i, e := range lhs {
		if id, ok := ast.Unparen(e).(*ast.Ident); !ok || id.Name != "_" && c.info.Defs[id] == nil {
			dsts[i] = c.path(e, part)
		}
	}
	values := compile()
	c.code = append(c.code, pins...)
	for i, v := range values {
		if len(values) > 1 {
			values[i] = c.now(v)
		}
	}
	for i, dst := range dsts {
		if dst.code == nil {
			if id := ast.Unparen(lhs[i]).(*ast.Ident); id.Name == "_" {
				dst = c.temp(values[i].typ)
			} else {
				dst = c.declare(c.info.Defs[id])
			}
		}
		c.assign(dst, values[i])
	}
}

func (c *compiler) returnStmt(s *ast.ReturnStmt) {
	values := c.values(s.Results, func(i int) types.Type { return c.results[i].typ })
	if len(values) == 0 {
		for _, v := range c.named {
			values = append(values, c.locals[v])
		}
	}
	for i, v := range values {
		c.assign(c.results[i], v)
	}
	for i, v := range c.named {
		if c.escaping[v] { // a closure may read it later
			c.assign(c.locals[v], c.results[i])
		}
	}
	c.emit(func(*frame) flow { return returned })
}
