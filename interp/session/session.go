// Package session evaluates Go one input at a time, for the prompt and the notebook.
//
// An input is cut into pieces (input.go). Each is checked as a small package, in a scope that holds what is defined so
// far (define.go), with care for methods that come after their type (declare.go). The input then runs on the engine of
// scripts, as a transaction that is undone if it fails. The entries that succeeded can be written as a script (save.go).
package session

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"rhp/interp/internal/engine"
	"rhp/interp/internal/forge"
	"rhp/interp/internal/load"
	"rhp/interp/internal/rt"
)

// A Session evaluates one input after another, each in the light of what the earlier ones defined.
//
// A name can be defined again. If its type stays the same, the new definition replaces the old one everywhere, also
// in functions and closures made earlier. Otherwise it is a new thing, and earlier code keeps the old one. For this
// rule a constant's value is part of its type, and generic functions always count as changed.
//
// An input that fails defines nothing and leaves every variable with the value that it had. What it had already
// changed through a pointer, slice or map, or outside the process, stays changed.
//
// A Session is for one goroutine.
type Session struct {
	// Inputs counts the calls of Eval. Messages call each input by its number, which a front may set.
	Inputs int

	engine  *engine.Engine
	process *engine.Process
	pkg     *types.Package
	stopped bool // the last run ended the machine's epoch
	state
}

// state is all that a failed input must not change.
type state struct {
	names   map[string]types.Object
	history []*entry
}

// A Result is the outcome of an input that succeeded.
type Result struct {
	Values   []Value  // of the last statement, if it is an expression other than a call of one of fmt's Print functions
	Notes    []string // things that the user should know, such as that earlier code keeps an old definition
	Warnings []string // on code that is valid and probably not what was meant, such as 1/3
}

// A Value is a value of a session.
type Value struct {
	Name  string // empty for the value of an expression
	Type  types.Type
	Value any // as compiled code would get it in an interface
}

// New returns an empty session.
func New(c engine.Config) *Session {
	s := &Session{engine: engine.New(), process: engine.NewProcess(c, "rhp"), pkg: types.NewPackage("main", "main")}
	s.names = map[string]types.Object{}
	s.engine.Program.Replaceable = true
	return s
}

// Close stops the session's goroutines.
func (s *Session) Close() { s.engine.Machine.Stop() }

// Eval evaluates imports, declarations and statements, in any mix. Unused names are no error, and built-in packages
// need no import. A whole program, with a package clause and a function main, is run as by Session.Run. The errors
// are those of interp.Run. When ctx ends, all of the session's goroutines stop.
func (s *Session) Eval(ctx context.Context, src string) (Result, error) {
	s.Inputs++
	name := fmt.Sprint("input", s.Inputs)
	src = string(load.Decode([]byte(src)))
	pieces := split(name, src)
	t := s.begin()
	var err error
	if len(pieces) > 0 && pieces[0].starts(token.PACKAGE) && slices.ContainsFunc(pieces, piece.isMain) {
		err = t.script(&engine.Script{Files: []load.File{{Name: name, Text: []byte(src)}}, Dir: "."})
	} else {
		err = t.pieces(pieces)
	}
	if err == nil {
		err = t.run(ctx)
	}
	if err != nil {
		t.rollBack()
		return Result{Notes: t.news, Warnings: t.warnings}, err
	}
	result := Result{Notes: append(t.news, t.notes...), Warnings: t.warnings}
	for _, v := range t.values {
		result.Values = append(result.Values, s.value("", v))
	}
	return result, nil
}

func (p piece) isMain() bool { return p.isFunc() && p.tokens[1].text == "main" }

// Run runs a script in the session, with args as os.Args. Its package-level names and those at the top level of main
// become the session's, even if it then panics or exits.
func (s *Session) Run(ctx context.Context, script *engine.Script, args []string) error {
	t := s.begin()
	if err := t.script(script); err != nil {
		t.rollBack()
		return err
	}
	s.process = s.process.Restart(script.Files[0].Name, args)
	err := t.run(ctx)
	if exit, ok := err.(*engine.ExitError); ok && exit.Code == 0 {
		return nil
	}
	return err
}

// resume makes the machine ready to run. It returns a note if a goroutine failed while no input was running.
func (s *Session) resume() (notes []string) {
	if err := s.engine.Machine.Failure(); err != nil && !s.stopped {
		notes = append(notes, "the session's goroutines have stopped: "+s.engine.Outcome(err).Error())
	}
	s.stopped = false
	s.engine.Machine.Resume()
	return notes
}

func (s *Session) value(name string, v *types.Var) Value {
	stored := s.engine.Program.Variable(v)
	if stored.Kind() != reflect.Interface {
		stored = forge.As(stored, s.engine.Program.Type(v.Type()).Face().True)
	}
	return Value{name, v.Type(), stored.Interface()}
}

// Vars returns the session's variables, sorted by name.
func (s *Session) Vars() []Value {
	if s.stopped {
		s.resume()
	}
	var all []Value
	for _, name := range slices.Sorted(maps.Keys(s.names)) {
		if v, ok := s.names[name].(*types.Var); ok {
			all = append(all, s.value(name, v))
		}
	}
	_ = s.engine.Program.Finish() // a method that is refused says so when it is called
	return all
}

// Names returns the names that the session has defined and those of the packages that need no import, sorted.
func (s *Session) Names() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(s.names)), maps.Keys(load.ByName()))
	slices.Sort(names)
	return slices.Compact(names)
}

// Lookup returns what one of Names stands for, or nil. For a package it is a *types.PkgName.
func (s *Session) Lookup(name string) types.Object {
	if obj := s.names[name]; obj != nil {
		return obj
	}
	if path := load.ByName()[name]; path != "" {
		if pkg, err := s.engine.Loader.Import(path); err == nil {
			return types.NewPkgName(token.NoPos, nil, name, pkg)
		}
	}
	return nil
}

// TypeOf checks an expression and does not run it.
func (s *Session) TypeOf(expr string) (types.TypeAndValue, error) {
	syntax, err := parser.ParseExprFrom(s.engine.Loader.Fset, "", expr, parser.SkipObjectResolution)
	if err != nil {
		return types.TypeAndValue{}, err
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if err := types.CheckExpr(s.engine.Loader.Fset, s.newPackage(syntax), token.NoPos, syntax, info); err != nil {
		return types.TypeAndValue{}, errors.New(err.(types.Error).Msg)
	}
	return info.Types[syntax], nil
}

// newPackage empties the session's package and returns it. The scope around it holds the session's names, as far as
// root mentions them. With the one package for every input, each has access to the fields of the others' types.
func (s *Session) newPackage(root ast.Node) *types.Package {
	pkg := s.pkg
	*pkg = *types.NewPackage("main", "main")
	outer := types.NewScope(types.Universe, token.NoPos, token.NoPos, "session")
	*pkg.Scope() = *types.NewScope(outer, token.NoPos, token.NoPos, "input")
	insert := func(name string, obj types.Object) {
		if imported, ok := obj.(*types.PkgName); ok {
			obj = types.NewPkgName(token.NoPos, pkg, name, imported.Imported())
		}
		if obj != nil {
			outer.Insert(obj)
		}
	}
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if id, ok := n.X.(*ast.Ident); ok {
				insert(id.Name, s.Lookup(id.Name))
			}
		case *ast.Ident:
			insert(n.Name, s.names[n.Name])
		}
		return true
	})
	return pkg
}

// A transaction is one input on its way from text to effect.
type transaction struct {
	*Session
	before   state
	steps    []func()     // what running it does
	undo     []func()     // to be called in reverse
	values   []*types.Var // hold the values of the last statement
	news     []string     // notes that hold whether or not it succeeds
	notes    []string
	warnings []string
}

func (s *Session) begin() *transaction {
	t := &transaction{Session: s, before: s.state, news: s.resume()}
	s.names = maps.Clone(s.names)
	return t
}

func (t *transaction) call(funcs ...*rt.Func) { t.steps = append(t.steps, engine.Calls(funcs...)...) }

func (t *transaction) run(ctx context.Context) error {
	for _, v := range t.values {
		t.engine.Program.Type(v.Type())
	}
	if err := t.engine.Program.Finish(); err != nil {
		return err
	}
	for _, obj := range t.before.names {
		if v, ok := obj.(*types.Var); ok && !holdsLock(v.Type()) && !t.engine.Loader.Value(v).IsValid() {
			variable := t.engine.Program.Variable(v)
			saved := reflect.New(variable.Type()).Elem()
			saved.Set(variable)
			t.undo = append(t.undo, func() { variable.Set(saved) })
		}
	}
	err := t.engine.Execute(ctx, t.process, t.steps)
	t.stopped = err != nil
	return err
}

func (t *transaction) rollBack() {
	for _, undo := range slices.Backward(t.undo) {
		undo()
	}
	t.state = t.before
	_ = t.engine.Program.Finish() // leave no refusal behind for the next input
}

// holdsLock reports whether a variable of type t contains a value of package sync, which must never be overwritten.
func holdsLock(t types.Type) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "sync" {
		return true
	}
	switch t := t.Underlying().(type) {
	case *types.Array:
		return holdsLock(t.Elem())
	case *types.Struct:
		for f := range t.Fields() {
			if holdsLock(f.Type()) {
				return true
			}
		}
	}
	return false
}
