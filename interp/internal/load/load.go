// Package load reads a script's source files and checks them with go/types.
//
// Users have no Go toolchain, so the types of imported packages come from three places. Those of compiled packages
// are rebuilt by reflection from the tables in package bindings. Generic functions have no compiled form; the folder
// generic holds source for those of the standard library, which is checked and lowered like the script's own. Any
// other import is a package of the user's, in a folder near the script.
package load

import (
	"embed"
	"errors"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"io/fs"
	"reflect"
	"slices"
	"strings"

	"rhp/stdlib/bindings"
)

//go:embed generic
var generic embed.FS

// genericFile names the file of generic that holds, or adds to, each package.
var genericFile = map[string]string{
	"cmp": "cmp", "errors": "errors", "iter": "iter", "maps": "maps", "math/rand/v2": "rand", "reflect": "reflect",
	"slices": "slices", "sync": "sync", "sync/atomic": "atomic",
}

// A Unit is a package that has been checked. A compiled package has no files.
type Unit struct {
	Pkg     *types.Package
	Files   []*ast.File
	Info    *types.Info
	Library bool   // it is part of rhp and not the user's
	GODEBUG string // the defaults that go build would give it as a main package
}

// A Loader checks packages and remembers what they import.
type Loader struct {
	Fset *token.FileSet

	imported map[string]*types.Package // by import path, or by folder for the user's
	loading  map[string]bool
	withheld map[string]bool // as in "runtime.Caller"
	units    []*Unit
	mirror   mirror
}

// New returns a loader that has imported nothing yet.
func New() *Loader {
	l := &Loader{
		Fset:     token.NewFileSet(),
		imported: map[string]*types.Package{},
		loading:  map[string]bool{},
		withheld: map[string]bool{},
	}
	l.mirror = newMirror(l)
	return l
}

// Paths returns the import paths of all built-in packages, sorted.
func Paths() []string {
	paths := bindings.Paths()
	for path := range genericFile {
		paths = append(paths, path)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Imported returns the packages imported since the last call, each after those that it imports.
func (l *Loader) Imported() []*Unit {
	units := l.units
	l.units = nil
	return units
}

// Value returns a compiled function, a compiled method as a function of its receiver, or the storage of a compiled
// variable. For any other object it returns the zero Value.
func (l *Loader) Value(obj types.Object) reflect.Value { return l.mirror.values[obj] }

// Type returns the compiled type that t stands for, or nil if the script declares t.
func (l *Loader) Type(t *types.Named) reflect.Type { return l.mirror.compiled[t] }

var errUnknown = errors.New("scripts cannot use this package")

// Import returns a built-in package.
func (l *Loader) Import(path string) (*types.Package, error) {
	if pkg := l.imported[path]; pkg != nil {
		return pkg, nil
	}
	table, file := bindings.Lookup(path), genericFile[path]
	if table == nil && file == "" {
		return nil, errUnknown
	}
	var pkg *types.Package
	if table != nil {
		pkg = l.mirror.declare(path, table)
		l.imported[path] = pkg
		l.units = append(l.units, &Unit{Pkg: pkg, Library: true})
		for _, name := range table.Withheld {
			l.withheld[table.Name+"."+name] = true
		}
	}
	if file == "" {
		return pkg, nil
	}
	source, err := l.importGeneric(path, file)
	if err != nil {
		return nil, err
	}
	if pkg == nil {
		l.imported[path] = source
		return source, nil
	}
	for _, name := range source.Scope().Names() {
		pkg.Scope().Insert(source.Scope().Lookup(name))
	}
	return pkg, nil
}

func (l *Loader) importGeneric(path, file string) (*types.Package, error) {
	text, err := fs.ReadFile(generic, "generic/"+file+".go")
	if err != nil {
		return nil, err
	}
	syntax, err := l.Parse(path+".go", text)
	if err != nil {
		return nil, err
	}
	unit, err := l.Check(types.NewPackage(path, syntax.Name.Name), []*ast.File{syntax}, Options{library: true})
	if err != nil {
		return nil, err
	}
	l.units = append(l.units, unit)
	return unit.Pkg, nil
}

// Options say how to check a package.
type Options struct {
	Dir     string                 // the folder from which the user's packages are looked for; empty for none
	Excuse  func(types.Error) bool // reports whether an error is to be ignored
	Ambient func() []string        // the names of the prompt, if the files were typed there
	library bool
	root    string // the script's folder, when Dir is that of a package that it imports
}

// Check checks the files of pkg. Its error is a scanner.ErrorList.
func (l *Loader) Check(pkg *types.Package, files []*ast.File, o Options) (*Unit, error) {
	unit := &Unit{Pkg: pkg, Files: files, Library: o.library, Info: &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Instances:    map[*ast.Ident]types.Instance{},
		Scopes:       map[ast.Node]*types.Scope{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		FileVersions: map[*ast.File]string{},
	}}
	imp := &importer{l: l, options: o, module: findModule(o.Dir)}
	list := l.newerSyntax(files)
	if len(list) > 0 {
		return nil, list
	}
	excused, causes := false, map[*scanner.Error]types.Error{}
	config := types.Config{Importer: imp, GoVersion: imp.module.language(), Error: func(err error) {
		e := err.(types.Error)
		switch {
		case strings.HasPrefix(e.Msg, "\t"): // it goes on from the last error
			if !excused && len(list) > 0 {
				list[len(list)-1].Msg += fmt.Sprintf("\n\t%v: %s", l.Fset.Position(e.Pos), e.Msg[1:])
			}
		case o.Excuse != nil && o.Excuse(e):
			excused = true
		case l.withheld[strings.TrimPrefix(e.Msg, "undefined: ")]:
			list.Add(l.Fset.Position(e.Pos), "not supported in scripts: "+strings.TrimPrefix(e.Msg, "undefined: "))
		default:
			excused = false
			list.Add(l.Fset.Position(e.Pos), e.Msg)
			causes[list[len(list)-1]] = e
		}
	}}
	tables := abridge(pkg, files)
	_ = types.NewChecker(&config, l.Fset, pkg, unit.Info).Files(files) // every error has gone to config.Error
	for _, table := range slices.Backward(tables) {
		table.restore(l.Fset, unit.Info, config.Error)
	}
	if len(imp.errors) > 0 {
		return nil, imp.errors
	}
	l.addCures(unit, o, list, causes)
	if len(list) == 0 {
		list = l.refusals(files)
	}
	unit.GODEBUG = imp.module.godebug(files, func(at token.Pos, message string) { list.Add(l.Fset.Position(at), message) })
	list.Sort()
	return unit, list.Err()
}

// refusals finds what go/types accepts but only the compiler and linker can give a meaning to.
func (l *Loader) refusals(files []*ast.File) (list scanner.ErrorList) {
	for _, file := range files {
		for _, group := range file.Comments {
			for _, c := range group.List {
				if word, _, _ := strings.Cut(c.Text, " "); word == "//go:embed" || word == "//go:linkname" {
					list.Add(l.Fset.Position(c.Pos()), "not supported in scripts: "+word)
				}
			}
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil {
				list.Add(l.Fset.Position(f.Name.Pos()), "missing function body")
			}
		}
	}
	return list
}
