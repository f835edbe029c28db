// Package advice knows the slips that come from writing mathematics in Go.
//
// Cure says what to write in place of code that go/types has rejected. Warnings finds code that is valid and does not
// mean what it seems to. Both read the checked syntax, and neither changes what is accepted.
package advice

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
)

// A Package is what the checker has made of some files, with what their author can reach.
type Package struct {
	Types *types.Package
	Files []*ast.File
	Info  *types.Info

	BuiltIn map[string]string // the import path of each built-in package, by name
	Import  func(path string) (*types.Package, error)
	Ambient func() []string // names that need no declaration or import, as at the prompt; it may be nil
}

// A site is the place of an error.
type site struct {
	*Package
	types.Error
	path []ast.Node // from the innermost node at the error to its file
}

// Cure returns what would mend an error, or "" if that is not clear.
func (p *Package) Cure(err types.Error) string {
	for _, file := range p.Files {
		if err.Pos < file.FileStart || err.Pos >= file.FileEnd {
			continue
		}
		s := site{Package: p, Error: err}
		s.path, _ = astutil.PathEnclosingInterval(file, err.Pos, err.Pos+1)
		if len(s.path) < 2 { // the error is about the file
			break
		}
		for _, cure := range []func() string{s.name, s.use, s.operation} {
			if text := cure(); text != "" {
				return text
			}
		}
	}
	return ""
}

// A kind is what a value is to a mathematician. Each kind of number holds those before it.
type kind int

const (
	other kind = iota
	integer
	realNumber
	complexNumber
	matrix
)

func (k kind) isNumber() bool { return integer <= k && k <= complexNumber }

func kindOf(t types.Type) kind {
	if t == nil {
		return other
	}
	if named, ok := types.Unalias(t).(*types.Named); ok && types.TypeString(named, nil) == "rhp/lib/cmat.Matrix" {
		return matrix
	}
	switch basic, ok := t.Underlying().(*types.Basic); {
	case !ok:
	case basic.Info()&types.IsInteger != 0:
		return integer
	case basic.Info()&types.IsFloat != 0:
		return realNumber
	case basic.Info()&types.IsComplex != 0:
		return complexNumber
	}
	return other
}

func (p *Package) kind(e ast.Expr) kind { return kindOf(p.Info.TypeOf(e)) }

// isUntyped reports whether e is a constant that takes on the type of its context.
func (p *Package) isUntyped(e ast.Expr) bool {
	basic, ok := p.Info.TypeOf(e).(*types.Basic)
	return ok && basic.Info()&types.IsUntyped != 0 || isLiteral(e)
}

func isLiteral(e ast.Expr) bool {
	if signed, ok := ast.Unparen(e).(*ast.UnaryExpr); ok {
		e = signed.X
	}
	_, ok := ast.Unparen(e).(*ast.BasicLit)
	return ok
}

func text(e ast.Expr) string { return types.ExprString(ast.Unparen(e)) }

// receiver writes e so that a method or an operator can follow.
func receiver(e ast.Expr) string {
	switch ast.Unparen(e).(type) {
	case *ast.BinaryExpr, *ast.UnaryExpr, *ast.StarExpr:
		return "(" + text(e) + ")"
	}
	return text(e)
}

// widened writes the number e as one of a kind that holds it.
func (p *Package) widened(e ast.Expr, to kind) string {
	switch from := p.kind(e); {
	case from >= to || p.isUntyped(e):
		return text(e)
	case from == integer && to == complexNumber:
		return "complex(float64(" + text(e) + "), 0)"
	case to == complexNumber:
		return "complex(" + text(e) + ", 0)"
	}
	return "float64(" + text(e) + ")"
}

// lookup returns what a name stands for at the error, or nil.
func (s site) lookup(name string) types.Object {
	_, obj := s.scope().LookupParent(name, s.Pos)
	return obj
}

func (s site) scope() *types.Scope {
	for _, n := range s.path {
		switch f := n.(type) {
		case *ast.FuncDecl:
			n = f.Type
		case *ast.FuncLit:
			n = f.Type
		}
		if scope := s.Info.Scopes[n]; scope != nil {
			return scope
		}
	}
	return s.Types.Scope()
}

// write recommends code, and the import of the built-in package that it starts with if the file lacks that.
func (s site) write(code string) string {
	name, _, qualified := strings.Cut(code, ".")
	if path := s.BuiltIn[name]; qualified && path != "" && s.Ambient == nil && s.lookup(name) == nil {
		return "write " + code + ", and import " + strconv.Quote(path)
	}
	return "write " + code
}

var (
	wantedType = regexp.MustCompile(`\) (?:as|to type) ([\w./"]+)`)
	kindByName = map[string]kind{"int": integer, "int64": integer, "float64": realNumber, "complex128": complexNumber}
)

// use cures a value of one kind in the place of another.
func (s site) use() string {
	var value ast.Expr
	var parent ast.Node
	for i, n := range s.path {
		if e, ok := n.(ast.Expr); ok && e.Pos() == s.Pos && strings.Contains(s.Msg, " "+types.ExprString(e)+" (") {
			value, parent = e, s.path[i+1]
		}
	}
	match := wantedType.FindStringSubmatch(s.Msg)
	if call, ok := s.path[1].(*ast.CallExpr); ok && text(call.Fun) == "complex" && len(call.Args) == 2 && strings.Contains(s.Msg, "expected floating-point") {
		return "complex takes two real numbers: write complex(" + s.widened(call.Args[0], realNumber) + ", " + s.widened(call.Args[1], realNumber) + ")"
	}
	if value == nil || match == nil {
		return ""
	}
	from, to := s.kind(value), kindByName[match[1]]
	if strings.HasSuffix(match[1], "rh.Matrix") || strings.HasSuffix(match[1], "cmat.Matrix") {
		to = matrix
	}
	call, _ := parent.(*ast.CallExpr)
	switch assign, _ := parent.(*ast.AssignStmt); {
	case from == matrix && to.isNumber():
		return "a matrix is no number: write " + receiver(value) + ".At(0, 0) for an entry"
	case !from.isNumber() || to == other || from == to || isOperation(parent):
		return ""
	case to == matrix:
		return "a number is no matrix: " + s.write("rh.Scalar("+s.widened(value, complexNumber)+")")
	case from < to:
		return "Go converts no number by itself: write " + s.widened(value, to)
	case from == complexNumber && call != nil && s.complexTwin(call) != "":
		return "package math is for real numbers: " + s.write(s.complexTwin(call))
	case assign != nil && len(assign.Lhs) == 1 && isName(assign.Lhs[0]):
		return redeclare(text(assign.Lhs[0]), from)
	case from == complexNumber && !s.isUntyped(value):
		return "a complex number does not fit: write real(" + text(value) + ") for its real part, or use complex128"
	case from == complexNumber:
		return "a complex number does not fit: use complex128"
	}
	return ""
}

func isName(e ast.Expr) bool { _, ok := e.(*ast.Ident); return ok }

func isOperation(n ast.Node) bool { _, ok := n.(*ast.BinaryExpr); return ok }

func redeclare(name string, k kind) string {
	if k == complexNumber {
		return "a variable keeps the type of its first value: start it complex, as in " + name + " := 2 + 0i"
	}
	return "a variable keeps the type of its first value: start it real, as in " + name + " := 2.0"
}

// complexTwin returns the function of cmplx that matches a call into math, or "".
func (s site) complexTwin(call *ast.CallExpr) string {
	if sel, ok := call.Fun.(*ast.SelectorExpr); ok {
		if f, ok := s.Info.Uses[sel.Sel].(*types.Func); ok && f.FullName() == "math."+f.Name() && slices.Contains(s.members("cmplx"), f.Name()) {
			return "cmplx." + f.Name()
		}
	}
	return ""
}

// members returns the exported names of a built-in package.
func (p *Package) members(name string) []string {
	pkg, err := p.Import(p.BuiltIn[name])
	if err != nil {
		return nil
	}
	return exported(pkg)
}

func exported(pkg *types.Package) []string {
	return slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) })
}
