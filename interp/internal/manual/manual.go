// Package manual renders the doc comments of rhp's own packages as plain text.
// It reads them from sources embedded in the binary, so they need no toolchain
// and cannot fall behind the code.
package manual

import (
	"fmt"
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"rhp/lib"
	"rhp/stdlib"
)

const indent = "    "

// A Package is the documentation of one package.
type Package struct {
	doc     *doc.Package
	fset    *token.FileSet
	imports map[string]string // paths by name
}

// Open returns the documentation of the package with an import path, or nil if
// it is not one of rhp's.
func Open(importPath string) *Package {
	source := lib.Source
	dir, ok := strings.CutPrefix(importPath, "rhp/lib/")
	if !ok {
		source = stdlib.Source
		if dir, ok = strings.CutPrefix(importPath, "rhp/stdlib/"); !ok {
			return nil
		}
	}
	p := &Package{fset: token.NewFileSet(), imports: map[string]string{}}
	names, _ := fs.Glob(source, dir+"/*.go") // a bad pattern matches nothing
	var files []*ast.File
	for _, name := range names {
		text, _ := source.ReadFile(name) // it was just listed
		file, err := parser.ParseFile(p.fset, name, text, parser.ParseComments)
		if err != nil || file.Name.Name == "main" || strings.HasSuffix(name, "_test.go") {
			continue
		}
		files = append(files, file)
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if spec.Name != nil {
				p.imports[spec.Name.Name] = imported
			} else {
				p.imports[path.Base(imported)] = imported
			}
		}
	}
	var err error
	if p.doc, err = doc.NewFromFiles(p.fset, files, importPath); err != nil || len(files) == 0 {
		return nil
	}
	return p
}

// Summary returns the first sentence about the package.
func (p *Package) Summary() string { return p.doc.Synopsis(p.doc.Doc) }

// Overview returns the package's doc comment and a line for each of its names.
func (p *Package) Overview() string {
	var b strings.Builder
	fmt.Fprintf(&b, "package %s // import %q\n\n%s\n", p.doc.Name, p.doc.ImportPath, p.doc.Text(p.doc.Doc))
	p.listValues(&b, "", p.doc.Consts, p.doc.Vars)
	p.listFuncs(&b, "", p.doc.Funcs)
	for _, t := range p.doc.Types {
		head, _, _ := strings.Cut(p.code(t.Decl), "\n")
		fmt.Fprintln(&b, strings.TrimSuffix(head, " {"))
		p.listValues(&b, indent, t.Consts, t.Vars)
		p.listFuncs(&b, indent, t.Funcs)
	}
	return b.String()
}

func (p *Package) listValues(b *strings.Builder, prefix string, consts, vars []*doc.Value) {
	for _, v := range slices.Concat(consts, vars) {
		fmt.Fprintf(b, "%s%s %s\n", prefix, v.Decl.Tok, strings.Join(v.Names, ", "))
	}
}

func (p *Package) listFuncs(b *strings.Builder, prefix string, funcs []*doc.Func) {
	for _, f := range funcs {
		fmt.Fprintln(b, prefix+p.code(f.Decl))
	}
}

// Name returns the page on a function, type, variable or constant, or "".
func (p *Package) Name(name string) string {
	funcs, values := p.doc.Funcs, slices.Concat(p.doc.Consts, p.doc.Vars)
	for _, t := range p.doc.Types {
		if t.Name == name {
			return p.typePage(t)
		}
		funcs, values = slices.Concat(funcs, t.Funcs), slices.Concat(values, t.Consts, t.Vars)
	}
	for _, v := range values {
		if slices.Contains(v.Names, name) {
			return p.page(v.Decl, v.Doc)
		}
	}
	return p.funcPage(funcs, name)
}

func (p *Package) funcPage(funcs []*doc.Func, name string) string {
	for _, f := range funcs {
		if f.Name == name {
			return p.page(f.Decl, f.Doc)
		}
	}
	return ""
}

// Member returns the page on a method or field of a type, or "".
func (p *Package) Member(typeName, name string) string {
	for _, t := range p.doc.Types {
		if t.Name != typeName {
			continue
		}
		p, t := p.behind(t)
		if page := p.funcPage(t.Methods, name); page != "" {
			return page
		}
		for n := range ast.Preorder(t.Decl) {
			field, ok := n.(*ast.Field)
			if ok && slices.ContainsFunc(field.Names, func(id *ast.Ident) bool { return id.Name == name }) {
				return fmt.Sprintf("%s.%s %s\n%s", typeName, name, p.code(field.Type), p.prose(field.Doc.Text()+field.Comment.Text()))
			}
		}
	}
	return ""
}

// typePage describes a type with its constructors and methods. For an alias, the text and the methods
// are those of the type behind it.
func (p *Package) typePage(t *doc.Type) string {
	home, defined := p.behind(t)
	var list strings.Builder
	p.listValues(&list, "", t.Consts, t.Vars)
	p.listFuncs(&list, "", t.Funcs)
	home.listFuncs(&list, "", defined.Methods)
	if list.Len() == 0 {
		return home.page(defined.Decl, defined.Doc)
	}
	return home.page(defined.Decl, defined.Doc) + "\n" + list.String()
}

// behind returns the definition that a chain of aliases leads to, as far as it stays within rhp.
func (p *Package) behind(t *doc.Type) (*Package, *doc.Type) {
	spec := t.Decl.Specs[0].(*ast.TypeSpec)
	if target, ok := spec.Type.(*ast.SelectorExpr); ok && spec.Assign.IsValid() {
		if other := Open(p.imports[target.X.(*ast.Ident).Name]); other != nil {
			if k := slices.IndexFunc(other.doc.Types, func(t *doc.Type) bool { return t.Name == target.Sel.Name }); k >= 0 {
				return other.behind(other.doc.Types[k])
			}
		}
	}
	return p, t
}

func (p *Package) page(decl ast.Decl, comment string) string {
	return p.code(decl) + "\n" + p.prose(comment)
}

func (p *Package) code(n ast.Node) string {
	var b strings.Builder
	if err := format.Node(&b, p.fset, n); err != nil {
		return err.Error()
	}
	text := strings.ReplaceAll(b.String(), "{\n\t// contains filtered or unexported fields\n}", "{ … }")
	return strings.ReplaceAll(text, "\t", indent)
}

func (p *Package) prose(comment string) string {
	printer := p.doc.Printer()
	printer.TextPrefix, printer.TextCodePrefix = indent, indent+indent
	return string(printer.Text(p.doc.Parser().Parse(comment)))
}
