// Package engine joins the parts that a script or a session runs on: the loader, the lowered program, its two back
// ends, the machine, and the state of the process.
package engine

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"os"
	"path/filepath"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/load"
	"rhp/interp/internal/lower"
	"rhp/interp/internal/native"
	"rhp/interp/internal/rt"
)

// A Script is the source of a package main.
type Script struct {
	Files []load.File
	Dir   string // where its own packages are looked for; empty if it is not on disk

	YaegiOnly bool // for tests: no function takes the fast path
}

// Open reads a script from files, or from one folder.
func Open(paths ...string) (*Script, error) {
	if len(paths) == 0 {
		return nil, errors.New("no script was named")
	}
	if info, err := os.Stat(paths[0]); err == nil && info.IsDir() && len(paths) == 1 {
		files, err := load.ReadDir(paths[0])
		if err != nil {
			return nil, err
		}
		return &Script{Files: files, Dir: paths[0]}, nil
	}
	s := &Script{Dir: filepath.Dir(paths[0])}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		s.Files = append(s.Files, load.File{Name: path, Text: text})
	}
	return s, nil
}

// An Engine holds the parts that one script or session runs on.
type Engine struct {
	Loader  *load.Loader
	Machine *rt.Machine
	Program *lower.Program
	// Replaceable says that Program.Replace may be called.
	Replaceable bool

	native    *native.Program
	yaegiOnly bool
	godebug   string // the defaults of GODEBUG for the script that was checked last
}

// New returns an engine that has loaded nothing.
func New() *Engine {
	loader := load.New()
	e := &Engine{Loader: loader, Machine: rt.NewMachine(loader.Fset)}
	e.Program = lower.New(loader, e.Machine, backEnd{e})
	e.native = native.NewProgram(e.Program, e.Machine, e.fixed)
	return e
}

// Prepare returns the functions that run s, in order.
func (e *Engine) Prepare(s *Script) ([]func(), error) {
	unit, err := e.CheckScript(s, types.NewPackage("main", "main"))
	if err != nil {
		return nil, err
	}
	e.yaegiOnly = s.YaegiOnly
	if err := e.Program.Add(unit); err != nil {
		return nil, err
	}
	main := e.Program.Func(unit.Pkg.Scope().Lookup("main").(*types.Func))
	return Calls(append(e.Program.Inits(unit), main)...), e.Program.Finish()
}

// Calls returns the steps that call funcs.
func Calls(funcs ...*rt.Func) (steps []func()) {
	for _, f := range funcs {
		steps = append(steps, func() { f.Call(nil) })
	}
	return steps
}

// CheckScript parses and checks s as the package pkg.
func (e *Engine) CheckScript(s *Script, pkg *types.Package) (*load.Unit, error) {
	files, err := e.Loader.ParseAll(s.Files)
	if err != nil {
		return nil, err
	}
	if name := files[0].Name; name.Name != "main" {
		return nil, e.ErrorAt(name.Pos(), "package %s is not a main package", name.Name)
	}
	unit, err := e.CheckFiles(pkg, files, load.Options{Dir: s.Dir})
	if err != nil {
		return nil, err
	}
	if unit.Pkg.Scope().Lookup("main") == nil {
		return nil, e.ErrorAt(files[0].Name.Pos(), "function main is undeclared in the main package")
	}
	e.godebug = unit.GODEBUG
	return unit, nil
}

// CheckFiles checks files as the package pkg.
func (e *Engine) CheckFiles(pkg *types.Package, files []*ast.File, o load.Options) (*load.Unit, error) {
	if err := forge.Check(); err != nil {
		return nil, e.ErrorAt(files[0].Package, "%v", err)
	}
	return e.Loader.Check(pkg, files, o)
}

// ErrorAt returns an error in the source.
func (e *Engine) ErrorAt(pos token.Pos, format string, args ...any) error {
	return scanner.ErrorList{{Pos: e.Loader.Fset.Position(pos), Msg: fmt.Sprintf(format, args...)}}
}

// Execute calls the steps one after the other.
func (e *Engine) Execute(ctx context.Context, p *Process, steps []func()) error {
	leave, err := p.enter()
	if err != nil {
		return err
	}
	defer leave()
	defer underlayGODEBUG(e.godebug)()
	return e.Outcome(e.Machine.Run(ctx, func() {
		for _, step := range steps {
			step()
		}
	}))
}

// Outcome puts the reason why the machine stopped into this package's terms.
func (e *Engine) Outcome(err error) error {
	switch err := err.(type) {
	case *rt.Exit:
		return &ExitError{err.Code}
	case *rt.Panic:
		e.Machine.Resume() // the panic's value may print itself with the script's methods
		if err.Fatal() {
			return &PanicError{"fatal error: " + err.Error()}
		}
		return &PanicError{"panic: " + err.Error()}
	}
	return err
}
