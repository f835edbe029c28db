// Package session evaluates Go one input at a time, for the prompt and the notebook.
//
// An input is cut into pieces (input.go), which are put in an order that lets declarations stand anywhere (arrange.go).
// Each is checked as a small package, in a scope that holds what is defined so far (define.go, bind.go), with care for
// methods that come after their type (declare.go). It gets hooks (watch.go) that tell of the errors which it never
// looks at (ledger.go). The input then runs on the engine of scripts, and is undone if it fails (transaction.go). The
// entries that succeeded can be written as a script (save.go).
package session

import (
	"cmp"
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
)

// A Session evaluates one input after another, each in the light of what the earlier ones defined.
//
// A name can be defined again. If its type stays the same, the new definition replaces the old one everywhere, also
// in functions and closures made earlier. Otherwise it is a new thing, and earlier code keeps the old one. For this
// rule a constant's value is part of its type, and generic functions always count as changed.
//
// An input is the body of one function: a return ends it, and its deferred calls are made at its end.
// An input that fails defines nothing and leaves every variable with the value that it had. What it had already
// changed through a pointer, slice or map, or outside the process, stays changed.
//
// A Session is for one goroutine.
type Session struct {
	// Inputs counts the calls of Eval. Messages call each input by its number, which a front may set.
	Inputs int

	engine   *engine.Engine
	process  *engine.Process
	pkg      *types.Package
	blank    types.Package // pkg as it began. go/types needs its scope to stay the parent of every type of the session.
	hooks    *types.Scope
	ledger   ledger
	rest     func()   // runs the stages after the present one
	salvaged *salvage // what Keep takes up, if anything
	stopped  bool     // the last run ended the machine's epoch
	state
}

// state is all that a failed input must not change.
type state struct {
	names   map[string]types.Object
	history []*entry
}

// A Result is the outcome of an input.
type Result struct {
	Values   []Value        // of the last statement, if it is an expression other than a call of fmt.Print or its like
	Call     token.Position // where that expression starts, if it is a call
	Notes    []string       // things that the user should know, such as an error that the input never looked at
	Warnings []string       // on code that is valid and probably not what was meant, such as 1/3

	// If the input failed while it ran, these are the older variables that it had changed and the new ones that it had
	// defined. See Session.Keep.
	PutBack, Forgotten []string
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
	s.names, s.blank = map[string]types.Object{}, *s.pkg
	s.engine.Replaceable = true
	s.declareHooks()
	return s
}

// declareHooks makes the package of the names that watch puts into an input.
func (s *Session) declareHooks() {
	pkg := types.NewPackage("main", "main")
	param := func(t types.Type) *types.Var { return types.NewParam(token.NoPos, pkg, "", t) }
	declare := func(name string, f any, params, results *types.Tuple) {
		v := types.NewVar(token.NoPos, pkg, name, types.NewSignatureType(nil, nil, nil, params, results, false))
		pkg.Scope().Insert(v)
		s.engine.Program.Variable(v).Set(reflect.ValueOf(f))
	}
	oneError := types.NewTuple(param(errorType))
	declare(failedHook, s.ledger.failed, types.NewTuple(param(types.Typ[types.Int]), param(errorType)), oneError)
	declare(passedHook, s.ledger.passed, oneError, oneError)
	declare(testedHook, s.ledger.tested, oneError, oneError)
	declare(restHook, func() { s.rest() }, nil, nil)
	_ = s.engine.Program.Add(&load.Unit{Pkg: pkg, Library: true}) // it has no source to refuse
	pkg.Scope().Insert(types.NewTypeName(token.NoPos, pkg, errorAlias, errorType))
	s.hooks = pkg.Scope()
}

// Close stops the session's goroutines.
func (s *Session) Close() { s.engine.Machine.Stop() }

// Eval evaluates imports, declarations and statements, in any mix. Unused names are no error, and built-in packages
// need no import. A whole program, with a package clause and a function main, is run as by Session.Run. The errors
// are those of interp.Run. When ctx ends, all of the session's goroutines stop.
func (s *Session) Eval(ctx context.Context, src string) (Result, error) {
	s.Inputs++
	return s.EvalAt(ctx, token.Position{Filename: fmt.Sprint("input", s.Inputs), Line: 1}, src)
}

// EvalAt is Eval for an input that messages place at a line of a file.
func (s *Session) EvalAt(ctx context.Context, at token.Position, src string) (result Result, err error) {
	t := s.begin()
	err = guarded(func() error {
		if err := t.input(at, string(load.Decode([]byte(src)))); err != nil {
			return err
		}
		err := t.run(ctx)
		if t.saved != nil {
			t.news = append(t.news, t.unseen(ctx, err)...)
		}
		if err == nil {
			t.cutShort()
			result = t.result()
		} else if t.saved != nil {
			result.PutBack, result.Forgotten = t.salvage()
		}
		return err
	})
	if err != nil {
		t.rollBack()
	} else if !maps.Equal(t.names, t.stages[0].before.names) || slices.ContainsFunc(t.stages, (*stage).changed) {
		s.salvaged = nil
	}
	result.Notes, result.Warnings = append(t.news, result.Notes...), t.warnings
	return result, err
}

// Peek returns the values of an expression, and leaves no trace of it in Source.
func (s *Session) Peek(ctx context.Context, expr string) (Result, error) {
	if _, err := parser.ParseExpr(expr); err != nil {
		return Result{}, err
	}
	defer func(before []*entry) { s.history = before }(s.history)
	return s.EvalAt(ctx, token.Position{Filename: "expression", Line: 1}, expr)
}

// errFault is the failure of an input that has met a mistake in this program.
var errFault = errors.New("a fault in rhp itself, which has cost only this input")

// guarded turns a panic of f into an error.
func guarded(f func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errFault, p)
		}
	}()
	return f()
}

// unseen returns the notes on the errors that an input with that outcome has not looked at.
func (t *transaction) unseen(ctx context.Context, outcome error) []string {
	if outcome != nil {
		t.resume() // an error may print itself with the user's methods
	}
	if ctx.Err() == nil {
		defer context.AfterFunc(ctx, t.Close)()
	}
	return t.ledger.settle(outcome)
}

func (t *transaction) result() (result Result) {
	for _, s := range t.stages {
		result.Notes = append(result.Notes, s.notes...)
	}
	for _, v := range t.values {
		result.Values, result.Call = append(result.Values, t.value("", v)), t.lastCall
	}
	return result
}

// Run runs a script in the session, with args as os.Args. Its package-level names and those at the top level of main
// become the session's, even if it then panics or exits.
func (s *Session) Run(ctx context.Context, script *engine.Script, args []string) error {
	t := s.begin()
	if err := guarded(func() error { return t.script(script) }); err != nil {
		t.rollBack()
		return err
	}
	s.salvaged = nil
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
	*pkg = s.blank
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
			insert(n.Name, cmp.Or(s.names[n.Name], s.hooks.Lookup(n.Name)))
		}
		return true
	})
	return pkg
}
