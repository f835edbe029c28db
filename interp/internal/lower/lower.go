// Package lower is the front end of the interpreter. It turns checked Go into single operations, and says what their
// types, names and constants are at run time.
//
// It starts from golang.org/x/tools/go/ssa, which folds constants, instantiates generics, makes closures explicit, and
// reduces every statement to operations with one effect each. The order of those is then made that of the Go compiler.
// A BackEnd gives each function its code: package hosted writes it out for yaegi, and package native makes closures.
// Both have their meaning from here, so values pass between them unconverted.
package lower

import (
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"rhp/interp/internal/load"
	"rhp/interp/internal/rt"
)

// A BackEnd gives functions their code.
type BackEnd interface {
	// Compile defines Program.Function(fn). If that cannot be done, it calls Program.Refuse or panics.
	Compile(fn *ssa.Function)
	// Refuse makes the calls that go straight to fn's code, and not through its Func, panic with err.
	Refuse(fn *ssa.Function, err error)
}

// A Program lowers the functions of checked packages as they turn out to be needed.
type Program struct {
	loader *load.Loader
	m      *rt.Machine
	ssa    *ssa.Program
	back   BackEnd

	files    map[*token.File]*file
	globals  map[types.Object]reflect.Value // pointers to the script's variables
	funcs    map[*ssa.Function]*rt.Func
	tables   map[*types.Func]*table
	replaced map[*ssa.Function]*ssa.Function
	queue    []*ssa.Function
	pending  []*ssa.Package // the user's packages that are still to be initialised
	sweeps   []*sweepSite
	refused  scanner.ErrorList

	types typeutil.Map // types.Type → *typeInfo
}

// A file is a checked source file.
type file struct {
	unit       *load.Unit
	syntax     *ast.File
	statements []span             // built on first use
	declared   map[token.Pos]bool // likewise
}

// New returns a program for packages that loader checks, to run on m.
func New(loader *load.Loader, m *rt.Machine, back BackEnd) *Program {
	return &Program{
		back:     back,
		loader:   loader,
		m:        m,
		ssa:      ssa.NewProgram(loader.Fset, ssa.InstantiateGenerics|ssa.BareInits),
		files:    map[*token.File]*file{},
		globals:  map[types.Object]reflect.Value{},
		funcs:    map[*ssa.Function]*rt.Func{},
		tables:   map[*types.Func]*table{},
		replaced: map[*ssa.Function]*ssa.Function{},
	}
}

// Add takes in a checked package, along with what the loader has imported for it.
func (p *Program) Add(unit *load.Unit) (err error) {
	defer func() {
		if r := recover(); r != nil {
			p.Refuse(unit.Files[0].Package, "something in this file (%v)", r)
			err = p.Finish()
		}
	}()
	for _, u := range append(p.loader.Imported(), unit) {
		restore := p.extractTables(u)
		for _, syntax := range u.Files {
			if syntax.Package.IsValid() {
				expectDefers(syntax, u.Info)
				indexLast(syntax, u.Info)
				rangeUnfollowed(syntax, u.Info)
				p.files[p.loader.Fset.File(syntax.Package)] = &file{unit: u, syntax: syntax}
			}
		}
		pkg := p.ssa.CreatePackage(u.Pkg, u.Files, u.Info, false)
		pkg.Build()
		restore()
		if !u.Library && u != unit {
			p.pending = append(p.pending, pkg)
		}
	}
	return nil
}

// Inits returns the functions that initialise the user's packages which the unit has imported first, and then the
// unit, in Go's order: by import path, but each after those that it imports.
func (p *Program) Inits(unit *load.Unit) []*rt.Func {
	var inits []*rt.Func
	var needed []*ssa.Package
	var visit func(*types.Package)
	visit = func(pkg *types.Package) {
		for _, imported := range pkg.Imports() {
			if s := p.ssa.Package(imported); slices.Contains(p.pending, s) && !slices.Contains(needed, s) {
				needed = append(needed, s)
				visit(imported)
			}
		}
	}
	visit(unit.Pkg)
	slices.SortFunc(needed, func(a, b *ssa.Package) int { return strings.Compare(a.Pkg.Path(), b.Pkg.Path()) })
	for len(needed) > 0 {
		i := slices.IndexFunc(needed, func(s *ssa.Package) bool {
			return !slices.ContainsFunc(s.Pkg.Imports(), func(i *types.Package) bool { return slices.Contains(needed, p.ssa.Package(i)) })
		})
		inits = append(inits, p.Function(needed[i].Func("init")))
		needed = slices.Delete(needed, i, i+1)
	}
	if init := p.ssa.Package(unit.Pkg).Func("init"); len(init.Blocks[0].Instrs) > 1 {
		inits = append(inits, p.Function(init))
	}
	return inits
}

// Func returns a function or method that the script declares. It can be called after Finish.
func (p *Program) Func(obj *types.Func) *rt.Func { return p.Function(p.ssa.FuncValue(obj)) }

// Replace makes all calls of the function old go to its new definition, until undo is called.
func (p *Program) Replace(old, current *types.Func) (undo func()) {
	from, to := p.ssa.FuncValue(old), p.ssa.FuncValue(current)
	before := p.replaced[from]
	p.replaced[from] = to
	p.analyseSweeps()
	restore := p.funcs[from].Replace(p.funcs[to])
	return func() {
		p.replaced[from] = before
		p.analyseSweeps()
		restore()
	}
}

// Variable returns the storage of a package-level variable.
func (p *Program) Variable(obj *types.Var) reflect.Value {
	if v := p.loader.Value(obj); v.IsValid() {
		return v
	}
	if !p.globals[obj].IsValid() {
		p.globals[obj] = reflect.New(p.Storage(obj.Type()))
	}
	return p.globals[obj].Elem()
}

// Share makes the package-level variable obj another name for old, which has the same type.
func (p *Program) Share(obj, old *types.Var) { p.globals[obj] = p.Variable(old).Addr() }

// Finish lowers all functions that are needed so far. Its error is a scanner.ErrorList of refusals.
func (p *Program) Finish() error {
	var failed []*ssa.Function
	for len(p.queue) > 0 {
		fn := p.queue[0]
		p.queue = p.queue[1:]
		before := len(p.refused)
		if p.lower(fn); len(p.refused) > before {
			failed = append(failed, fn)
		}
	}
	p.analyseSweeps()
	refused := p.refused
	p.refused = nil
	for _, fn := range failed { // a session goes on, and may come by them again
		p.funcs[fn].Define(rt.Code{Body: func([]reflect.Value) []reflect.Value { panic(refused.Err()) }})
		p.back.Refuse(fn, refused.Err())
	}
	refused.RemoveMultiples()
	return refused.Err()
}

// Refuse notes a construct that cannot be run, for Finish to report.
func (p *Program) Refuse(at token.Pos, format string, args ...any) {
	p.refused.Add(p.loader.Fset.Position(at), "not supported in scripts: "+fmt.Sprintf(format, args...))
}

// Function fn's Func, and sees to it that fn is lowered.
func (p *Program) Function(fn *ssa.Function) *rt.Func {
	if f := p.funcs[fn]; f != nil {
		return f
	}
	var in, out []reflect.Type
	for _, param := range fn.Params {
		in = append(in, p.Storage(param.Type()))
	}
	for result := range fn.Signature.Results().Variables() {
		out = append(out, p.Storage(result.Type()))
	}
	f := p.m.NewFunc(reflect.FuncOf(in, out, fn.Signature.Variadic()))
	f.Wrapper = fn.Syntax() == nil && fn.Object() != nil
	if !f.Wrapper {
		f.Name = p.traceName(fn)
	}
	p.funcs[fn] = f
	p.queue = append(p.queue, fn)
	return f
}

// traceName names fn as a Go stack trace would. It is empty for the functions of generic libraries.
func (p *Program) traceName(fn *ssa.Function) string {
	if parent := fn.Parent(); parent != nil {
		name := p.traceName(parent)
		if name == "" {
			return ""
		}
		return fmt.Sprintf("%s.func%s", name, fn.Name()[strings.LastIndex(fn.Name(), "$")+1:])
	}
	if fn.Origin() != nil {
		fn = fn.Origin()
	}
	if p.InLibrary(fn) {
		return ""
	}
	name, _, _ := strings.Cut(fn.Name(), "#")
	if name == InputFunc {
		return rt.Input
	}
	if recv := fn.Signature.Recv(); recv != nil {
		name = "(" + types.TypeString(recv.Type(), func(*types.Package) string { return "" }) + ")." + name
	}
	return fn.Pkg.Pkg.Name() + "." + name
}

func (p *Program) file(pos token.Pos) *file { return p.files[p.loader.Fset.File(pos)] }

// compiled returns the compiled function that fn stands for, or the zero Value if fn has a body to lower.
func (p *Program) compiled(fn *ssa.Function) reflect.Value {
	if len(fn.Blocks) > 0 {
		return reflect.Value{}
	}
	return p.compiledFunc(fn.Object().(*types.Func))
}

func (p *Program) compiledFunc(obj *types.Func) reflect.Value {
	if t := p.tables[obj]; t != nil {
		return p.tableFunc(t)
	}
	v := p.loader.Value(obj)
	if override := p.m.Override(obj.FullName()); v.IsValid() && override.IsValid() {
		return override
	}
	return v
}

// lower gives fn its code. Whatever goes wrong on the way is a refusal, since nothing has run yet.
func (p *Program) lower(fn *ssa.Function) {
	defer func() {
		if r := recover(); r != nil {
			p.Refuse(fn.Pos(), "function %s (%v)", fn.Name(), r)
		}
	}()
	p.back.Compile(fn)
}

// InLibrary reports whether fn is a part of rhp's source for generic packages.
func (p *Program) InLibrary(fn *ssa.Function) bool {
	file := p.file(fn.Pos())
	return file != nil && file.unit.Library
}

// InputFunc is the name of the function in which a session puts a statement.
const InputFunc = "_input"
