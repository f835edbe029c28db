package session

import (
	"errors"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"rhp/interp/internal/advice"
	"rhp/interp/internal/engine"
	"rhp/interp/internal/load"
	"rhp/interp/internal/lower"
)

// An entry is a part of an input that was checked as one package: an import, a run of declarations, a statement or a
// whole script.
type entry struct {
	*load.Unit
	texts [][]byte // of Files

	main       *ast.FuncDecl // the function whose top-level names became the session's, if any
	statements []ast.Stmt    // its body as it was written
	printed    ast.Expr      // the expression that the statement consists of, if it has a value to show

	unfinished bool   // it ended its input by failing
	input      *stage // the first of its input, by which to know that
	defined    []types.Object
	hidden     []types.Object                // the variables that watch has added
	same       map[types.Object]types.Object // the older definition that each one replaced everywhere
}

// source returns the text of a node of e.
func (e *entry) source(fset *token.FileSet, from, to token.Pos) string {
	for i, f := range e.Files {
		if file := fset.File(from); file == fset.File(f.Package) {
			return string(e.texts[i][file.Offset(from):file.Offset(to)])
		}
	}
	return ""
}

func unused(e types.Error) bool { return strings.Contains(e.Msg, "and not used") }

// input checks an input and plans its run.
func (t *transaction) input(at token.Position, src string) error {
	pieces := split(at, src)
	main := slices.IndexFunc(pieces, piece.isMain)
	if len(pieces) > 0 && pieces[0].starts(token.PACKAGE) {
		if main >= 0 {
			text := strings.Repeat("\n", at.Line-1) + src
			return t.script(&engine.Script{Files: []load.File{{Name: at.Filename, Text: []byte(text)}}, Dir: "."})
		}
		pieces = pieces[1:]
	}
	if main >= 0 && !slices.ContainsFunc(pieces, piece.callsMain) {
		const hint = "main is only defined: run it with main(), or put package main above it"
		line := at.Line - 1 + pieces[main].tokens[0].at.Line
		t.warnings = append(t.warnings, fmt.Sprintf("%s:%d: %s", at.Filename, line, hint))
	}
	for t.ahead = arrange(pieces); len(t.ahead) > 0; {
		var err error
		g := t.ahead[0]
		t.ahead = t.ahead[1:]
		switch t.addStage(); {
		case g.pieces[0].starts(token.IMPORT):
			err = t.imports(g.pieces[0])
		case g.declares:
			err = t.declare(g.text())
		default:
			err = t.statement(g.pieces[0], g.last)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// parse parses the rest of a file after its package clause.
func (t *transaction) parse(text string) (*entry, error) {
	full := []byte("package main;" + text)
	file, err := t.engine.Loader.Parse("input", full)
	return &entry{Unit: &load.Unit{Files: []*ast.File{file}}, texts: [][]byte{full}}, err
}

func (t *transaction) checkEntry(e *entry, excuse func(types.Error) bool) error {
	unit, err := t.engine.CheckFiles(t.newPackage(e.Files[0]), e.Files, load.Options{Dir: ".", Excuse: excuse, Ambient: t.Names})
	if err == nil {
		e.Unit = unit
	}
	return err
}

// checkWatched is the last check of an entry, which gives it its hooks.
func (t *transaction) checkWatched(e *entry, excuse func(types.Error) bool) error {
	if err := t.checkEntry(e, excuse); err != nil || !t.watch(e) {
		return err
	}
	return t.checkEntry(e, excuse)
}

func (t *transaction) imports(p piece) error {
	e, err := t.parse(p.text)
	if err != nil {
		return err
	}
	if e.Unit, err = t.engine.CheckFiles(types.NewPackage("main", "main"), e.Files, load.Options{Dir: ".", Excuse: unused}); err != nil {
		return err
	}
	return t.accept(e)
}

// closing ends the function that is put around a statement.
const closing = "\n}"

// withinInput drops the syntax errors that point at the closing, which the user never typed.
func (t *transaction) withinInput(e *entry, err error) error {
	var list scanner.ErrorList
	if !errors.As(err, &list) {
		return err
	}
	typed := strings.TrimSpace(strings.TrimSuffix(string(e.texts[0]), closing))
	list = slices.DeleteFunc(list, func(e *scanner.Error) bool { return e.Pos.Offset > len(typed) })
	if len(list) == 0 {
		file := t.engine.Loader.Fset.File(e.Files[0].FileStart)
		list.Add(file.Position(file.Pos(len(typed))), "the statement is incomplete, or has a stray }")
	}
	return list
}

// statement takes in a statement. If it is the last, and has values, those go into variables of their own.
func (t *transaction) statement(p piece, last bool) error {
	e, err := t.parseStatement(p.text)
	if err != nil {
		return err
	}
	// A statement may be only a value. Further inside that is an error, here as in Go.
	excuse := func(err types.Error) bool {
		return harmless(err) || isNotUsed(err) && err.Pos == e.main.Body.List[0].Pos()
	}
	if err := t.checkEntry(e, excuse); err != nil {
		return err
	}
	if n := shownValues(e); last && n > 0 {
		return t.lastExpression(p, n)
	}
	if t.watch(e) {
		if err := t.checkEntry(e, excuse); err != nil {
			return err
		}
	}
	t.stage().leaves = leaves(e.main.Body)
	return t.accept(e)
}

func (t *transaction) parseStatement(text string) (*entry, error) {
	e, err := t.parse("func " + lower.InputFunc + "() {" + text + closing)
	if err != nil {
		return nil, t.withinInput(e, err)
	}
	e.main = e.Files[0].Decls[0].(*ast.FuncDecl)
	return e, nil
}

// lastExpression takes in an expression whose n values are shown.
func (t *transaction) lastExpression(p piece, n int) error {
	var hidden []string
	for i := range n {
		hidden = append(hidden, fmt.Sprint("_value", i))
	}
	e, err := t.parseStatement(strings.Join(hidden, ", ") + " := " + p.text)
	if err != nil {
		return err
	}
	assign := e.main.Body.List[0].(*ast.AssignStmt)
	e.printed = assign.Rhs[0]
	if err := t.checkWatched(e, harmless); err != nil {
		return err
	}
	if _, isCall := e.printed.(*ast.CallExpr); isCall {
		t.lastCall = t.engine.Loader.Fset.Position(e.printed.Pos())
	}
	for _, lhs := range assign.Lhs {
		t.values = append(t.values, e.Info.Defs[lhs.(*ast.Ident)].(*types.Var))
	}
	return t.accept(e)
}

// shownValues returns the number of values that a statement should show.
func shownValues(e *entry) int {
	if len(e.main.Body.List) != 1 {
		return 0
	}
	stmt, ok := e.main.Body.List[0].(*ast.ExprStmt)
	if !ok {
		return 0
	}
	if call, ok := stmt.X.(*ast.CallExpr); ok {
		if fn, ok := typeutil.Callee(e.Info, call).(*types.Func); ok &&
			(strings.HasPrefix(fn.FullName(), "fmt.Print") || strings.HasPrefix(fn.FullName(), "fmt.Fprint")) {
			return 0
		}
	}
	switch tv := e.Info.Types[stmt.X]; t := tv.Type.(type) {
	case *types.Tuple:
		return t.Len()
	default:
		if tv.IsVoid() {
			return 0
		}
		return 1
	}
}

func (t *transaction) script(s *engine.Script) error {
	t.addStage()
	unit, err := t.engine.CheckScript(s, t.newPackage(&ast.BadExpr{}))
	if err != nil {
		return err
	}
	e := &entry{Unit: unit}
	for i, file := range unit.Files {
		e.texts = append(e.texts, load.Decode(s.Files[i].Text))
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv == nil && f.Name.Name == "main" {
				e.main = f
			}
		}
	}
	return t.accept(e)
}

// accept enters the definitions of a checked entry and plans its run.
func (t *transaction) accept(e *entry) error {
	t.warnings = append(t.warnings, advice.Warnings(t.engine.Loader.Fset, e.Files, e.Info)...)
	e.same, e.input = map[types.Object]types.Object{}, t.stages[0]
	for _, file := range e.Files {
		for _, spec := range file.Imports {
			t.bindImport(e.Info.PkgNameOf(spec))
		}
	}
	for _, name := range e.Pkg.Scope().Names() {
		if e.main == nil || name != e.main.Name.Name {
			e.defined = append(e.defined, e.Pkg.Scope().Lookup(name))
		}
	}
	initialised := e.promote()
	e.moveOut()
	if err := t.engine.Program.Add(e.Unit); err != nil {
		return err
	}
	for _, obj := range e.defined {
		if e.printed == nil {
			t.bind(e, obj, initialised[obj])
		}
	}
	t.history = append(slices.Clip(t.history), e)
	t.call(t.engine.Program.Inits(e.Unit)...)
	if e.main != nil {
		t.call(t.engine.Program.Func(e.Info.Defs[e.main.Name].(*types.Func)))
	}
	return nil
}

func (t *transaction) bindImport(imported *types.PkgName) {
	switch scope := imported.Imported().Scope(); imported.Name() {
	case "_":
	case ".":
		for _, name := range scope.Names() {
			if token.IsExported(name) {
				t.names[name] = scope.Lookup(name)
			}
		}
	default:
		t.names[imported.Name()] = imported
	}
}

// promote makes package-level variables of those that e.main declares at its top level, by changing the checked
// syntax: their declarations become assignments. It returns the variables of e that are given a value.
func (e *entry) promote() (initialised map[types.Object]bool) {
	initialised = map[types.Object]bool{}
	for _, init := range e.Info.InitOrder {
		for _, v := range init.Lhs {
			initialised[v] = true
		}
	}
	if e.main == nil {
		return initialised
	}
	globals := &ast.ValueSpec{}
	lift := func(id *ast.Ident, given bool) {
		if obj := e.Info.Defs[id]; obj != nil && id.Name != "_" {
			if initialised[obj] = given; id.Name == caught {
				e.hidden = append(e.hidden, obj)
			} else {
				e.defined = append(e.defined, obj)
			}
			if _, ok := obj.(*types.Var); ok {
				global := &ast.Ident{NamePos: id.Pos(), Name: id.Name}
				globals.Names, e.Info.Defs[global], e.Info.Uses[id] = append(globals.Names, global), obj, obj
				delete(e.Info.Defs, id)
			}
		}
	}
	e.statements = slices.Clone(e.main.Body.List)
	for i, stmt := range e.statements {
		switch stmt := stmt.(type) {
		case *ast.AssignStmt:
			if stmt.Tok == token.DEFINE {
				for _, lhs := range stmt.Lhs {
					lift(lhs.(*ast.Ident), true)
				}
				e.main.Body.List[i] = &ast.AssignStmt{Lhs: stmt.Lhs, TokPos: stmt.TokPos, Tok: token.ASSIGN, Rhs: stmt.Rhs}
			}
		case *ast.DeclStmt:
			decl := stmt.Decl.(*ast.GenDecl)
			block := &ast.BlockStmt{Lbrace: stmt.Pos(), Rbrace: stmt.End() - 1}
			for _, spec := range decl.Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok {
					lift(spec.Name, false)
					continue
				}
				spec := spec.(*ast.ValueSpec)
				assign := &ast.AssignStmt{TokPos: spec.Pos(), Tok: token.ASSIGN, Rhs: spec.Values}
				for _, id := range spec.Names {
					lift(id, spec.Values != nil)
					assign.Lhs = append(assign.Lhs, id)
				}
				if spec.Values != nil {
					block.List = append(block.List, assign)
				}
			}
			if decl.Tok == token.VAR {
				e.main.Body.List[i] = block
			}
		}
	}
	// The declaration goes in a file of its own, so that the others stay in step with their text.
	if len(globals.Names) > 0 {
		e.Files = append(slices.Clip(e.Files), &ast.File{
			Name: e.Files[0].Name, Decls: []ast.Decl{&ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{globals}}},
		})
	}
	return initialised
}

// moveOut gives e's functions and variables a package of their own, which is where package ssa looks them up. They
// are overwritten in place, since the checked syntax points to them.
func (e *entry) moveOut() {
	pkg := types.NewPackage("main", "main")
	pkg.SetImports(e.Pkg.Imports())
	e.Pkg = pkg
	objects := slices.Concat(e.defined, e.hidden)
	for _, d := range e.declarations() {
		objects = append(objects, e.Info.Defs[d.name])
	}
	if e.main != nil {
		objects = append(objects, e.Info.Defs[e.main.Name])
	}
	for _, obj := range objects {
		switch obj := obj.(type) {
		case *types.Var:
			*obj = *types.NewVar(obj.Pos(), pkg, obj.Name(), obj.Type())
		case *types.Func:
			*obj = *types.NewFunc(obj.Pos(), pkg, obj.Name(), obj.Signature())
		}
	}
}
