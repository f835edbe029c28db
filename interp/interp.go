// Package interp runs Go scripts, and the sessions behind the prompt, with no Go toolchain.
//
// A script gives the result that compiled Go would, or is refused before it runs with the place and the name of the
// construct. yaegi does the running, but is never handed the user's source, much of which it would get wrong.
// The source is parsed and checked by go/types (internal/load), taken apart into single operations and written out
// again in a small subset (internal/lower), and run with the help of a run time for panics, interfaces, maps and
// channels (internal/rt). The script's types are real types of the Go run time (internal/forge), so compiled packages
// cannot tell its values from their own.
//
// Scripts share the process. While one runs, os.Args, os.Stdin, os.Stdout, os.Stderr and the defaults of packages flag
// and log are its own, so runs take turns. It has the user's full rights.
package interp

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
	"rhp/interp/internal/rt"
)

// A Script is the source of a package main.
type Script struct {
	files []load.File
	dir   string // where its own packages are looked for; empty if it is not on disk

	yaegiOnly bool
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
		return &Script{files: files, dir: paths[0]}, nil
	}
	s := &Script{dir: filepath.Dir(paths[0])}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		s.files = append(s.files, load.File{Name: path, Text: text})
	}
	return s, nil
}

// NewScript returns a script of one file that is not on disk.
func NewScript(name string, text []byte) *Script {
	return &Script{files: []load.File{{Name: name, Text: text}}}
}

// Check reports what would keep s from running. The error is a scanner.ErrorList.
func Check(s *Script) error {
	_, err := newEngine().prepare(s)
	return err
}

// Run runs s until its main function returns, and then stops its other goroutines. The error is a scanner.ErrorList
// if s did not start, an *ExitError if it exited with a code other than 0, a *PanicError, or ctx's error.
func Run(ctx context.Context, s *Script, c Config) error {
	e := newEngine()
	steps, err := e.prepare(s)
	if err != nil {
		return err
	}
	e.machine.FindDeadlocks = true
	defer e.machine.Stop()
	err = e.run(ctx, newProcess(c, s.files[0].Name), steps)
	if exit, ok := err.(*ExitError); ok && exit.Code == 0 {
		return nil
	}
	return err
}

// Packages returns the import paths of the built-in packages, sorted.
func Packages() []string { return load.Paths() }

// Import returns the types of a built-in package.
func Import(path string) (*types.Package, error) {
	pkg, err := load.New().Import(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return pkg, nil
}

// An engine holds the parts that one script or session runs on.
type engine struct {
	loader  *load.Loader
	machine *rt.Machine
	program *lower.Program
	godebug string // the defaults of GODEBUG for the script that was checked last
}

func newEngine() *engine {
	loader := load.New()
	machine := rt.NewMachine(loader.Fset)
	return &engine{loader: loader, machine: machine, program: lower.New(loader, machine)}
}

// prepare returns the functions that run s, in order.
func (e *engine) prepare(s *Script) ([]func(), error) {
	unit, err := e.check(s, types.NewPackage("main", "main"))
	if err != nil {
		return nil, err
	}
	e.program.NoNative = s.yaegiOnly
	if err := e.program.Add(unit); err != nil {
		return nil, err
	}
	main := e.program.Func(unit.Pkg.Scope().Lookup("main").(*types.Func))
	return calls(append(e.program.Inits(unit), main)...), e.program.Finish()
}

func calls(funcs ...*rt.Func) (steps []func()) {
	for _, f := range funcs {
		steps = append(steps, func() { f.Call(nil) })
	}
	return steps
}

func (e *engine) check(s *Script, pkg *types.Package) (*load.Unit, error) {
	files, err := e.loader.ParseAll(s.files)
	if err != nil {
		return nil, err
	}
	if name := files[0].Name; name.Name != "main" {
		return nil, e.errorAt(name.Pos(), "package %s is not a main package", name.Name)
	}
	unit, err := e.checkFiles(pkg, files, load.Options{Dir: s.dir})
	if err != nil {
		return nil, err
	}
	if unit.Pkg.Scope().Lookup("main") == nil {
		return nil, e.errorAt(files[0].Name.Pos(), "function main is undeclared in the main package")
	}
	e.godebug = unit.GODEBUG
	return unit, nil
}

func (e *engine) checkFiles(pkg *types.Package, files []*ast.File, o load.Options) (*load.Unit, error) {
	if err := forge.Check(); err != nil {
		return nil, e.errorAt(files[0].Package, "%v", err)
	}
	return e.loader.Check(pkg, files, o)
}

func (e *engine) errorAt(pos token.Pos, format string, args ...any) error {
	return scanner.ErrorList{{Pos: e.loader.Fset.Position(pos), Msg: fmt.Sprintf(format, args...)}}
}

// run calls the steps one after the other.
func (e *engine) run(ctx context.Context, p *process, steps []func()) error {
	leave, err := p.enter()
	if err != nil {
		return err
	}
	defer leave()
	defer underlayGODEBUG(e.godebug)()
	return e.outcome(e.machine.Run(ctx, func() {
		for _, step := range steps {
			step()
		}
	}))
}

// outcome puts the reason why the machine stopped into this package's terms.
func (e *engine) outcome(err error) error {
	switch err := err.(type) {
	case *rt.Exit:
		return &ExitError{err.Code}
	case *rt.Panic:
		e.machine.Resume() // the panic's value may print itself with the script's methods
		if err.Fatal() {
			return &PanicError{"fatal error: " + err.Error()}
		}
		return &PanicError{"panic: " + err.Error()}
	}
	return err
}
