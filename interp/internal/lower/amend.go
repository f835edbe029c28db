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

// indexLast sees to it that f()[g()] calls f first. Package ssa starts with the index if f returns a string or an
// array, so that becomes []byte(f())[g()] or []T{f()}[0][g()].
func indexLast(syntax *ast.File, info *types.Info) {
	acts := func(x ast.Expr) bool {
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
	record := func(x ast.Expr, sample string, t types.Type) ast.Expr {
		tv, _ := types.Eval(token.NewFileSet(), nil, token.NoPos, sample)
		tv.Type = t
		info.Types[x] = tv
		return x
	}
	const element = "[]int{}[0]"
	for _, n := range slices.Collect(ast.Preorder(syntax)) {
		e, ok := n.(*ast.IndexExpr)
		if !ok || info.Types[e].Addressable() || !info.Types[e.X].IsValue() || !acts(e.Index) || !acts(e.X) {
			continue
		}
		t, from, to := info.TypeOf(e.X), e.X.Pos(), e.X.End()-1
		switch t.Underlying().(type) {
		case *types.Basic:
			bytes := types.NewSlice(types.Typ[types.Byte])
			fun := record(&ast.ArrayType{Lbrack: from, Elt: &ast.BadExpr{From: from, To: from}}, "int", bytes)
			e.X = record(&ast.CallExpr{Fun: fun, Lparen: from, Args: []ast.Expr{e.X}, Rparen: to}, "[]int{}", bytes)
		case *types.Array:
			list := record(&ast.CompositeLit{Lbrace: from, Elts: []ast.Expr{e.X}, Rbrace: to}, "[]int{}", types.NewSlice(t))
			zero := record(&ast.BasicLit{ValuePos: to, Kind: token.INT, Value: "0"}, "0", types.Typ[types.Int])
			e.X = record(&ast.IndexExpr{X: list, Lbrack: to, Index: zero, Rbrack: to}, element, t)
		default:
			continue
		}
		record(e, element, info.TypeOf(e))
	}
}
