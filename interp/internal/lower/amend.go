package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// These change checked syntax into an equivalent form, where package ssa would get the original wrong.

// expectDefers puts an empty deferred call at the start of each function that defers calls inside a range loop.
// Package ssa makes a function of its own from the body of a range over a function, and would then take the outer
// one for a function without deferred calls.
func expectDefers(syntax *ast.File, info *types.Info) {
	bodies := map[*ast.BlockStmt]bool{}
	ast.PreorderStack(syntax, nil, func(n ast.Node, stack []ast.Node) bool {
		if _, ok := n.(*ast.DeferStmt); ok {
			inRange := false
			for i, outer := range slices.Backward(stack) {
				switch outer.(type) {
				case *ast.RangeStmt:
					inRange = true
				case *ast.FuncDecl, *ast.FuncLit:
					if inRange {
						bodies[stack[i+1].(*ast.BlockStmt)] = true
					}
					return true
				}
			}
		}
		return true
	})
	for body := range bodies {
		at := body.Lbrace
		empty := &ast.FuncLit{Type: &ast.FuncType{Func: at, Params: &ast.FieldList{}}, Body: &ast.BlockStmt{Lbrace: at, Rbrace: at}}
		info.Types[empty] = types.TypeAndValue{Type: types.NewSignatureType(nil, nil, nil, nil, nil, false)}
		info.Types[empty.Type] = info.Types[empty]
		body.List = slices.Insert(body.List, 0, ast.Stmt(&ast.DeferStmt{Defer: at, Call: &ast.CallExpr{Fun: empty, Lparen: at, Rparen: at}}))
	}
}

// acts reports whether x has a call or a receive in it.
func acts(info *types.Info, x ast.Expr) bool {
	for n := range ast.Preorder(x) {
		if call, ok := n.(*ast.CallExpr); ok && !info.Types[call.Fun].IsType() && !info.Types[call.Fun].IsBuiltin() {
			return true
		} else if op, ok := n.(*ast.UnaryExpr); ok && op.Op == token.ARROW {
			return true
		}
	}
	return false
}

// record notes that x has type t and is otherwise like the expression sample.
func record(info *types.Info, x ast.Expr, sample string, t types.Type) ast.Expr {
	tv, _ := types.Eval(token.NewFileSet(), nil, token.NoPos, sample)
	tv.Type = t
	info.Types[x] = tv
	return x
}

// element is a sample for record.
const element = "[]int{}[0]"

// rangeUnfollowed sees to it that for i := range *p does not follow p, which may be nil. An array whose length is
// all that a loop needs becomes a nil pointer to one.
func rangeUnfollowed(syntax *ast.File, info *types.Info) {
	for n := range ast.Preorder(syntax) {
		loop, ok := n.(*ast.RangeStmt)
		if !ok {
			continue
		}
		if _, literal := ast.Unparen(loop.X).(*ast.CompositeLit); literal { // it may call append or copy
			continue
		}
		value, named := loop.Value.(*ast.Ident)
		t := info.TypeOf(loop.X)
		if _, isArray := t.Underlying().(*types.Array); isArray && (loop.Value == nil || named && value.Name == "_") && !acts(info, loop.X) {
			null := &ast.Ident{NamePos: loop.X.Pos(), Name: "nil"}
			info.Uses[null] = types.Universe.Lookup("nil")
			fun := record(info, &ast.StarExpr{Star: loop.X.Pos(), X: loop.X}, "int", types.NewPointer(t))
			call := &ast.CallExpr{Fun: fun, Lparen: null.NamePos, Args: []ast.Expr{record(info, null, "nil", types.Typ[types.UntypedNil])}, Rparen: loop.X.End() - 1}
			loop.X = record(info, call, "[]int{}", types.NewPointer(t))
		}
	}
}

// indexLast sees to it that f()[g()] calls f first. Package ssa starts with the index if f returns a string or an
// array, so that becomes []byte(f())[g()] or []T{f()}[0][g()].
func indexLast(syntax *ast.File, info *types.Info) {
	for _, n := range slices.Collect(ast.Preorder(syntax)) {
		e, ok := n.(*ast.IndexExpr)
		if !ok || info.Types[e].Addressable() || !info.Types[e.X].IsValue() || !acts(info, e.Index) || !acts(info, e.X) {
			continue
		}
		t, from, to := info.TypeOf(e.X), e.X.Pos(), e.X.End()-1
		switch t.Underlying().(type) {
		case *types.Basic:
			bytes := types.NewSlice(types.Typ[types.Byte])
			fun := record(info, &ast.ArrayType{Lbrack: from, Elt: &ast.BadExpr{From: from, To: from}}, "int", bytes)
			e.X = record(info, &ast.CallExpr{Fun: fun, Lparen: from, Args: []ast.Expr{e.X}, Rparen: to}, "[]int{}", bytes)
		case *types.Array:
			list := record(info, &ast.CompositeLit{Lbrace: from, Elts: []ast.Expr{e.X}, Rbrace: to}, "[]int{}", types.NewSlice(t))
			zero := record(info, &ast.BasicLit{ValuePos: to, Kind: token.INT, Value: "0"}, "0", types.Typ[types.Int])
			e.X = record(info, &ast.IndexExpr{X: list, Lbrack: to, Index: zero, Rbrack: to}, element, t)
		default:
			continue
		}
		record(info, e, element, info.TypeOf(e))
	}
}
