package session

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/types/typeutil"
)

// Nothing that an input drops goes unseen. After it has been checked, its syntax gets calls of the session's hooks:
//
//	rh.Solve(p)                 { _, # := rh.Solve(p); if # != nil { #failed(7, #) } }
//	sol, err := rh.Solve(p)     sol, err := rh.Solve(p); if err != nil { #failed(8, err) }
//	fmt.Println(err)            fmt.Println(#passed(err))
//	if err != nil { ... }       if #tested(err) != nil { ... }
//	figure.Contour(p)           figure.Contour(p).Show(), whose error is dropped as above
//
// A new node covers the source of the one that it replaces, or has no position. So the text of any node is still what
// the user wrote. No source can spell the new names.
const (
	caught     = "#" // it is as long as the _ that it may replace
	failedHook = "#failed"
	passedHook = "#passed"
	testedHook = "#tested"
	restHook   = "#rest" // runs what is left of the input
	errorAlias = "#error"
)

var errorType = types.Universe.Lookup("error").Type()

func isError(t types.Type) bool { return t != nil && types.Identical(t, errorType) }

func isFigure(t types.Type) bool {
	pointer, ok := types.Unalias(t).(*types.Pointer)
	return ok && types.Unalias(pointer.Elem()).String() == "rhp/lib/figure.Figure"
}

// isNotUsed reports whether e is about a statement that is only a value.
func isNotUsed(e types.Error) bool { return strings.HasSuffix(e.Msg, " is not used") }

// harmless reports whether an error of the checker is none in an input.
func harmless(e types.Error) bool {
	return unused(e) || strings.HasSuffix(e.Msg, ".Figure) is not used")
}

// A watcher puts the hooks into one entry.
type watcher struct {
	*Session
	e        *entry
	assigned map[*types.Var]bool // the variables whose reading must be seen
	escapes  map[*types.Var]bool // those that may be read through a pointer
	changed  bool
}

// watch puts the hooks into a checked entry, and reports whether there are any. It must then be checked again.
func (s *Session) watch(e *entry) bool {
	w := &watcher{Session: s, e: e, assigned: map[*types.Var]bool{}, escapes: map[*types.Var]bool{}}
	file := e.Files[0]
	nodes := slices.Collect(ast.Preorder(file))
	for _, n := range nodes {
		if address, ok := n.(*ast.UnaryExpr); ok && address.Op == token.AND {
			w.escapes[w.errorVar(address.X)] = true
		}
	}
	for _, n := range nodes {
		switch n := n.(type) {
		case *ast.BlockStmt:
			if e.printed == nil || n != e.main.Body { // the error of the last call is the input's own
				n.List = w.statements(n.List)
			}
		case *ast.CaseClause:
			n.Body = w.statements(n.Body)
		case *ast.CommClause:
			n.Body = w.statements(n.Body)
		}
	}
	for _, decl := range file.Decls {
		for _, report := range w.declaration(decl) {
			spec := &ast.ValueSpec{Names: []*ast.Ident{ast.NewIdent("_")}, Values: []ast.Expr{report}}
			file.Decls = append(file.Decls, &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}})
		}
	}
	astutil.Apply(file, nil, w.read)
	if e.main != nil && leaves(e.main.Body) {
		e.main.Body.List = append(e.main.Body.List, &ast.ExprStmt{X: &ast.CallExpr{Fun: ast.NewIdent(restHook)}})
		w.changed = true
	}
	return w.changed
}

// leaves reports whether a function's own body has a return or a defer, which concern all that follows in an input.
func leaves(body *ast.BlockStmt) bool {
	return has[*ast.DeferStmt](body) || has[*ast.ReturnStmt](body)
}

// has reports whether body has a node of type N outside its function literals.
func has[N ast.Node](body *ast.BlockStmt) (found bool) {
	ast.Inspect(body, func(n ast.Node) bool {
		_, is := n.(N)
		_, literal := n.(*ast.FuncLit)
		found = found || is
		return !found && !literal
	})
	return found
}

func (w *watcher) statements(list []ast.Stmt) (watched []ast.Stmt) {
	for i, stmt := range list {
		var reports []*ast.CallExpr
		switch s := stmt.(type) {
		case *ast.ExprStmt:
			stmt = w.dropped(s)
		case *ast.DeclStmt:
			reports = w.declaration(s.Decl)
		case *ast.AssignStmt:
			reports = w.assignment(s, list[i+1:])
			if s.Tok == token.ASSIGN && slices.ContainsFunc(s.Lhs, isCaught) {
				spec := &ast.ValueSpec{Names: []*ast.Ident{ast.NewIdent(caught)}, Type: ast.NewIdent(errorAlias)}
				declare := &ast.DeclStmt{Decl: &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}}
				stmt, reports = blockFor(s, append([]ast.Stmt{declare, s}, ifFailed(reports...)...)...), nil
			}
		}
		watched = append(append(watched, stmt), ifFailed(reports...)...)
	}
	return watched
}

func isCaught(x ast.Expr) bool { return isName(x, caught) }

func isName(x ast.Expr, name string) bool {
	id, ok := x.(*ast.Ident)
	return ok && id.Name == name
}

func blockFor(replaced ast.Stmt, list ...ast.Stmt) *ast.BlockStmt {
	return &ast.BlockStmt{Lbrace: replaced.Pos(), List: list, Rbrace: replaced.End() - 1}
}

// ifFailed returns statements that make each report if its error is not nil, so that success costs nothing.
func ifFailed(reports ...*ast.CallExpr) (list []ast.Stmt) {
	for _, report := range reports {
		name := report.Args[1].(*ast.Ident).Name
		failed := &ast.BinaryExpr{X: ast.NewIdent(name), Op: token.NEQ, Y: ast.NewIdent("nil")}
		list = append(list, &ast.IfStmt{Cond: failed, Body: &ast.BlockStmt{List: []ast.Stmt{&ast.ExprStmt{X: report}}}})
	}
	return list
}

// report returns a call that tells the session of the error in a variable, which a call has given.
func (w *watcher) report(name string, call *ast.CallExpr, s site) *ast.CallExpr {
	s.at, s.callee = w.engine.Loader.Fset.Position(call.Pos()), calleeName(call)
	w.changed = true
	number := &ast.BasicLit{Kind: token.INT, Value: strconv.Itoa(w.ledger.add(s))}
	return &ast.CallExpr{Fun: ast.NewIdent(failedHook), Args: []ast.Expr{number, ast.NewIdent(name)}}
}

func calleeName(call *ast.CallExpr) string {
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.Ident:
		return fun.Name
	case *ast.SelectorExpr:
		if x, ok := fun.X.(*ast.Ident); ok {
			return x.Name + "." + fun.Sel.Name
		}
		return fun.Sel.Name
	}
	return "the call"
}

// failing returns x and its results, if it is a call whose last result is an error that tells of a failure. That of
// errors.New does not, and that of fmt.Println could not be shown.
func (w *watcher) failing(x ast.Expr) (*ast.CallExpr, []types.Type) {
	call, ok := ast.Unparen(x).(*ast.CallExpr)
	if !ok || w.e.Info.Types[call.Fun].IsType() {
		return nil, nil
	}
	if fn, ok := typeutil.Callee(w.e.Info, call).(*types.Func); ok {
		name := fn.FullName()
		if strings.HasPrefix(name, "errors.") || strings.HasPrefix(name, "fmt.Print") || name == "fmt.Errorf" {
			return nil, nil
		}
	}
	results := []types.Type{w.e.Info.TypeOf(call)}
	if tuple, ok := results[0].(*types.Tuple); ok {
		results = nil
		for v := range tuple.Variables() {
			results = append(results, v.Type())
		}
	}
	if len(results) == 0 || !isError(results[len(results)-1]) {
		return nil, nil
	}
	return call, results
}

// dropped returns what takes the place of a statement that is an expression.
func (w *watcher) dropped(stmt *ast.ExprStmt) ast.Stmt {
	call, results := w.failing(stmt.X)
	if isFigure(w.e.Info.TypeOf(stmt.X)) {
		show := &ast.SelectorExpr{X: stmt.X, Sel: ast.NewIdent("Show")}
		call, results = &ast.CallExpr{Fun: show, Lparen: stmt.End() - 1, Rparen: stmt.End() - 1}, []types.Type{errorType}
	}
	if call == nil {
		return stmt
	}
	assign := &ast.AssignStmt{TokPos: stmt.Pos(), Tok: token.DEFINE, Rhs: []ast.Expr{call}}
	for range results[1:] {
		assign.Lhs = append(assign.Lhs, &ast.Ident{NamePos: stmt.Pos(), Name: "_"})
	}
	assign.Lhs = append(assign.Lhs, &ast.Ident{NamePos: stmt.Pos(), Name: caught})
	return blockFor(stmt, assign, ifFailed(w.report(caught, call, site{}))[0])
}

// assignment returns the reports that must follow an assignment, before the statements that come next.
func (w *watcher) assignment(stmt *ast.AssignStmt, next []ast.Stmt) (reports []*ast.CallExpr) {
	for i, x := range stmt.Rhs {
		call, results := w.failing(x)
		if call == nil {
			continue
		}
		last, s, pointer := i+len(results)-1, site{}, false
		for j, lhs := range stmt.Lhs[i:last] {
			if !isName(lhs, "_") {
				_, isPointer := results[j].Underlying().(*types.Pointer)
				s.kept, pointer = true, pointer || isPointer
			}
		}
		switch v := w.errorVar(stmt.Lhs[last]); {
		case isName(stmt.Lhs[last], "_") && s.kept && stmt.Tok != token.VAR:
			// The user has declined the error. But a pointer that comes with one is of no use.
			s.declined, stmt.Lhs[last].(*ast.Ident).Name = !pointer, caught
			reports = append(reports, w.report(caught, call, s))
		case v != nil && v.Kind() != types.ResultVar && !w.escapes[v] && !w.testedFirst(v, next):
			w.assigned[v] = true
			reports = append(reports, w.report(v.Name(), call, s))
		}
	}
	return reports
}

// declaration is assignment for the variables of a declaration.
func (w *watcher) declaration(decl ast.Decl) (reports []*ast.CallExpr) {
	if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.VAR {
		for _, spec := range decl.Specs {
			spec := spec.(*ast.ValueSpec)
			assign := &ast.AssignStmt{Tok: token.VAR, Rhs: spec.Values}
			for _, id := range spec.Names {
				assign.Lhs = append(assign.Lhs, id)
			}
			reports = append(reports, w.assignment(assign, nil)...)
		}
	}
	return reports
}

// testedFirst reports whether a list starts with an if on v. Code in Go's usual style thus needs no hooks.
func (w *watcher) testedFirst(v *types.Var, list []ast.Stmt) bool {
	if len(list) == 0 {
		return false
	}
	test, ok := list[0].(*ast.IfStmt)
	return ok && test.Init == nil && slices.ContainsFunc(slices.Collect(ast.Preorder(test.Cond)), func(n ast.Node) bool {
		id, ok := n.(*ast.Ident)
		return ok && w.e.Info.Uses[id] == v
	})
}

// errorVar returns the user's variable of type error that x names, or nil.
func (w *watcher) errorVar(x ast.Expr) *types.Var {
	id, ok := ast.Unparen(x).(*ast.Ident)
	if !ok || id.Name == "_" {
		return nil
	}
	v, ok := w.e.Info.ObjectOf(id).(*types.Var)
	if !ok || v.IsField() || !isError(v.Type()) || v.Pkg().Path() != "main" {
		return nil
	}
	return v
}

// read puts a hook around a variable that is read, if it may hold an error that has been reported.
func (w *watcher) read(c *astutil.Cursor) bool {
	id, ok := c.Node().(*ast.Ident)
	if !ok || w.e.Info.Uses[id] == nil || mayBeAssigned(c) {
		return true
	}
	v := w.errorVar(id)
	if v == nil || w.escapes[v] || !w.assigned[v] && w.names[id.Name] != v && v.Parent() != w.e.Pkg.Scope() {
		return true
	}
	hook := passedHook
	if _, compared := c.Parent().(*ast.BinaryExpr); compared {
		hook = testedHook
	}
	fun := &ast.Ident{NamePos: id.Pos(), Name: hook}
	c.Replace(&ast.CallExpr{Fun: fun, Lparen: id.Pos(), Args: []ast.Expr{id}, Rparen: id.End() - 1})
	w.changed = true
	return true
}

func mayBeAssigned(c *astutil.Cursor) bool {
	switch c.Parent().(type) {
	case *ast.AssignStmt:
		return c.Name() == "Lhs"
	case *ast.RangeStmt, *ast.ParenExpr:
		return true
	}
	return false
}
