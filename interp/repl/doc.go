package repl

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"

	"rhp/interp"
	"rhp/interp/internal/manual"
)

// comments holds the doc comments of what the user has declared.
type comments struct {
	byName  map[string]string
	waiting string // comment lines that were inputs of their own
}

func (c *comments) record(src string) {
	if strings.TrimSpace(src) != "" && len(scan(src)) == 0 {
		c.waiting += strings.TrimSpace(src) + "\n"
		return
	}
	src, c.waiting = c.waiting+src, ""
	if tokens := scan(src); len(tokens) == 0 || tokens[0].tok != token.PACKAGE {
		src = "package main\n" + src
	}
	if c.byName == nil {
		c.byName = map[string]string{}
	}
	// Statements are syntax errors here, and the parser skips them.
	file, _ := parser.ParseFile(token.NewFileSet(), "", src, parser.ParseComments|parser.SkipObjectResolution)
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv == nil {
				c.byName[decl.Name.Name] = decl.Doc.Text()
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					c.byName[spec.Name.Name] = decl.Doc.Text() + spec.Doc.Text()
				case *ast.ValueSpec:
					c.byName[spec.Names[0].Name] = decl.Doc.Text() + spec.Doc.Text()
				}
			}
		}
	}
}

// ownPackages returns the import paths of rhp's packages, the everyday ones first.
func ownPackages() []string {
	var paths []string
	for _, prefix := range []string{"rhp/stdlib/", "rhp/lib/"} {
		for _, p := range interp.Packages() {
			if strings.HasPrefix(p, prefix) {
				paths = append(paths, p)
			}
		}
	}
	return paths
}

func (r *REPL) doc(_ context.Context, name string) error {
	if name == "" {
		for _, p := range ownPackages() {
			if m := manual.Open(p); m != nil {
				say(r.out, "%-10s %s\n", path.Base(p), m.Summary())
			}
		}
		return nil
	}
	page := r.page(name)
	if page == "" {
		// The name may lack its package or type, or have the wrong case.
		matches := search(name)
		switch {
		case len(matches) == 0:
			return fmt.Errorf("nothing is called %s; :doc lists the packages, and :doc rh the names in rh", name)
		case len(matches) == 1:
			page = r.page(matches[0])
		default:
			page = fmt.Sprintf("%s\nSee also %s.\n", r.page(matches[0]), strings.Join(matches[1:], ", "))
		}
	}
	say(r.out, "%s", page)
	return nil
}

// search returns the full names in rhp's packages that end in name, in any case.
func search(name string) []string {
	var names, members []string
	found := false // among the everyday names
	matches := func(full string) bool { return strings.HasSuffix("."+strings.ToLower(full), "."+strings.ToLower(name)) }
	for _, p := range ownPackages() {
		if strings.HasPrefix(p, "rhp/lib/") && found {
			break // the everyday names stand for those in lib
		}
		pkg, err := interp.Import(p)
		if err != nil {
			continue
		}
		for _, n := range pkg.Scope().Names() {
			obj, full := pkg.Scope().Lookup(n), pkg.Name()+"."+n
			if obj.Exported() && matches(full) {
				names = append(names, full)
			}
			if _, isType := obj.(*types.TypeName); isType && obj.Exported() {
				for _, m := range membersOf(obj.Type()) {
					if matches(full + "." + m.Name()) {
						members = append(members, full+"."+m.Name())
					}
				}
			}
		}
		found = found || strings.HasPrefix(p, "rhp/stdlib/") && len(names)+len(members) > 0
	}
	return append(names, members...)
}

// findPackage returns the package with a name or an import path, or nil.
func (r *REPL) findPackage(name string) *types.Package {
	if obj := r.session.Lookup(name); obj != nil {
		if pkg, ok := obj.(*types.PkgName); ok {
			return pkg.Imported()
		}
		return nil
	}
	if !slices.Contains(interp.Packages(), name) {
		return nil
	}
	pkg, _ := interp.Import(name) // nil if it fails
	return pkg
}

// page returns the documentation of a package, a name, or a selector, or "".
func (r *REPL) page(name string) string {
	if pkg := r.findPackage(name); pkg != nil {
		return packagePage(pkg)
	}
	dot := strings.LastIndex(name, ".")
	if dot < 0 {
		return r.ownPage(name)
	}
	owner, name := name[:dot], name[dot+1:]
	if pkg := r.findPackage(owner); pkg != nil {
		return namePage(pkg, name)
	}
	if tv, err := r.session.TypeOf(owner); err == nil && tv.Type != nil {
		return selectorPage(tv.Type, name)
	}
	return ""
}

func namePage(pkg *types.Package, name string) string {
	obj := pkg.Scope().Lookup(name)
	if obj == nil {
		return ""
	}
	if m := manual.Open(pkg.Path()); m != nil {
		return m.Name(name)
	}
	return declaration(obj) + fmt.Sprintf("    See go doc %s.%s.\n", pkg.Path(), name)
}

func selectorPage(t types.Type, name string) string {
	for _, member := range membersOf(t) {
		if member.Name() == name {
			return memberPage(t, member)
		}
	}
	return ""
}

// ownPage describes a name that the user declared, or a predeclared one.
func (r *REPL) ownPage(name string) string {
	obj := r.session.Lookup(name)
	if obj == nil {
		if obj = types.Universe.Lookup(name); obj == nil {
			return ""
		}
	}
	page := declaration(obj)
	for line := range strings.Lines(r.comments.byName[name]) {
		page += "    " + line
	}
	if m, typeName := manualOf(obj.Type()); m != nil {
		page += "\n" + m.Name(typeName)
	}
	return page
}

func declaration(obj types.Object) string { return types.ObjectString(obj, qualifier) + "\n" }

func packagePage(pkg *types.Package) string {
	if m := manual.Open(pkg.Path()); m != nil {
		return m.Overview()
	}
	page := fmt.Sprintf("package %s // import %q\n\n", pkg.Name(), pkg.Path())
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			page += brief(declaration(pkg.Scope().Lookup(name)), 100) + "\n"
		}
	}
	return page
}

// manualOf returns the manual that has the type t or *t, if any, and its name there.
func manualOf(t types.Type) (*manual.Package, string) {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil {
		return manual.Open(named.Obj().Pkg().Path()), named.Obj().Name()
	}
	return nil, ""
}

// memberPage describes a field or method of t, which may come from an embedded field.
func memberPage(t types.Type, member types.Object) string {
	if m, typeName := manualOf(t); m != nil {
		if page := m.Member(typeName, member.Name()); page != "" {
			return page
		}
	}
	for _, other := range membersOf(t) {
		if field, ok := other.(*types.Var); ok && field.Embedded() {
			if m, typeName := manualOf(field.Type()); m != nil && m.Member(typeName, member.Name()) != "" {
				return m.Member(typeName, member.Name())
			}
		}
	}
	return declaration(member)
}
