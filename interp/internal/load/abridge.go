package load

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// go/types reads a number as an exact fraction, and takes some 30 µs over a complex one. So of a long table it is shown
// one row of each shape. The others get their types from that one afterwards, and their values from strconv.

const (
	// minAbridged is the number of constants from which a literal is abridged.
	minAbridged = 256
	// maxFields is more fields than a struct from another package is taken to have.
	maxFields = 256
)

// An abridgement is an array or slice literal with rows left out.
type abridgement struct {
	literal *ast.CompositeLit
	rows    []ast.Expr
	models  []ast.Expr // for each row, the first of its shape
}

// abridge shortens the long tables in some files. Each abridgement comes before those inside its rows.
func abridge(pkg *types.Package, files []*ast.File) (all []abridgement) {
	builtin := pkg.Scope().Lookup("complex") == nil // unless the name turns up other than in a call
	fields := maxFields
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			builtin = builtin && n.Name != "complex"
		case *ast.StructType:
			fields = max(fields, n.Fields.NumFields())
		case *ast.CallExpr:
			return numberKind(n) == token.ILLEGAL && !visitArguments(n, visit)
		}
		return true
	}
	for _, file := range files {
		ast.Inspect(file, visit)
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			ast.Inspect(decl, func(n ast.Node) bool {
				if literal, ok := n.(*ast.CompositeLit); ok {
					if _, isList := literal.Type.(*ast.ArrayType); isList || len(literal.Elts) > fields {
						all = append(all, shorten(literal)...)
					}
				}
				return builtin && !IsGeneric(decl)
			})
		}
	}
	return all
}

// visitArguments inspects only the arguments of a call of a name. It reports false for any other call.
func visitArguments(call *ast.CallExpr, visit func(ast.Node) bool) bool {
	_, named := call.Fun.(*ast.Ident)
	for i := 0; named && i < len(call.Args); i++ {
		ast.Inspect(call.Args[i], visit)
	}
	return named
}

// shorten abridges a literal if that is worth while.
func shorten(literal *ast.CompositeLit) []abridgement {
	a := abridgement{literal: literal, rows: literal.Elts, models: slices.Clone(literal.Elts)}
	if len(a.rows) < 2 || slices.ContainsFunc(a.rows, func(x ast.Expr) bool { _, keyed := x.(*ast.KeyValueExpr); return keyed }) {
		return nil
	}
	var shown []ast.Expr
	var s shape
	firsts, saved, last := map[string]ast.Expr{}, 0, len(a.rows)-1
	for i, row := range a.rows[:last] {
		s = shape{text: s.text[:0]}
		if !s.add(row) {
			shown = append(shown, row)
		} else if first := firsts[string(s.text)]; first == nil {
			shown, firsts[string(s.text)] = append(shown, row), row
		} else {
			a.models[i], saved = first, saved+s.constants
		}
	}
	if saved < minAbridged {
		return nil
	}
	index := &ast.BasicLit{ValuePos: a.rows[last].Pos(), Kind: token.INT, Value: strconv.Itoa(last)} // it keeps the length
	literal.Elts = append(shown, &ast.KeyValueExpr{Key: index, Value: a.rows[last]})
	return []abridgement{a}
}

// A shape is what the types within a row depend on.
type shape struct {
	text      []byte
	constants int
}

// add reports whether x consists of nothing but numbers, strings and braces, and the names of types and fields.
func (s *shape) add(x ast.Expr) bool {
	name := func(x ast.Expr) bool {
		id, ok := x.(*ast.Ident)
		if ok {
			s.text = append(append(s.text, id.Name...), ':')
		}
		return ok
	}
	kind := numberKind(x)
	switch x := x.(type) {
	case *ast.KeyValueExpr:
		return name(x.Key) && s.add(x.Value)
	case *ast.CompositeLit:
		s.text = append(s.text, '{')
		ok := x.Type == nil || name(x.Type)
		s.text = append(s.text, '|')
		ok = ok && !slices.ContainsFunc(x.Elts, func(x ast.Expr) bool { return !s.add(x) })
		s.text = append(s.text, '}')
		return ok
	case *ast.BasicLit:
		kind = x.Kind
	}
	s.text, s.constants = append(s.text, byte(kind)), s.constants+1
	return kind != token.ILLEGAL
}

// numberKind returns INT, FLOAT or IMAG for an untyped constant of that kind which is made of literals, signs and
// calls of complex, and ILLEGAL for anything else.
func numberKind(x ast.Expr) token.Token {
	both := func(x, y ast.Expr, least token.Token) token.Token {
		if a, b := numberKind(x), numberKind(y); a != token.ILLEGAL && b != token.ILLEGAL {
			return max(a, b, least)
		}
		return token.ILLEGAL
	}
	switch x := ast.Unparen(x).(type) {
	case *ast.BasicLit:
		if x.Kind == token.INT || x.Kind == token.FLOAT || x.Kind == token.IMAG {
			return x.Kind
		}
	case *ast.UnaryExpr:
		if x.Op == token.ADD || x.Op == token.SUB {
			return numberKind(x.X)
		}
	case *ast.BinaryExpr:
		if x.Op == token.ADD || x.Op == token.SUB {
			return both(x.X, x.Y, token.INT)
		}
	case *ast.CallExpr:
		if fun, ok := x.Fun.(*ast.Ident); ok && fun.Name == "complex" && len(x.Args) == 2 && !x.Ellipsis.IsValid() {
			return both(x.Args[0], x.Args[1], token.IMAG)
		}
	}
	return token.ILLEGAL
}

// IsGeneric reports whether decl is a function with type parameters, or a method of a type with them.
func IsGeneric(decl ast.Decl) bool {
	f, ok := decl.(*ast.FuncDecl)
	if ok && f.Recv != nil {
		for n := range ast.Preorder(f.Recv) {
			switch n.(type) {
			case *ast.IndexExpr, *ast.IndexListExpr:
				return true
			}
		}
	}
	return ok && f.Type.TypeParams != nil
}

// readPart returns the value of a literal with signs, rounded, if it is imaginary or real as asked.
func readPart(x ast.Expr, imaginary bool) (value float64, ok bool) {
	switch x := ast.Unparen(x).(type) {
	case *ast.BasicLit:
		value, err := strconv.ParseFloat(strings.TrimSuffix(x.Value, "i"), 64)
		octal := x.Kind == token.INT && x.Value[0] == '0' && value != 0
		return value, err == nil && !octal && imaginary == (x.Kind == token.IMAG)
	case *ast.UnaryExpr:
		value, ok = readPart(x.X, imaginary)
		return signed(x.Op, value), ok
	}
	return 0, false
}

// readComplex is readPart for x, yi, x ± yi and complex(x, y).
func readComplex(x ast.Expr) (re, im float64, ok bool) {
	switch x := ast.Unparen(x).(type) {
	case *ast.BinaryExpr:
		re, first := readPart(x.X, false)
		im, second := readPart(x.Y, true)
		return re, signed(x.Op, im), first && second
	case *ast.CallExpr:
		re, first := readPart(x.Args[0], false)
		im, second := readPart(x.Args[1], false)
		return re, im, first && second
	}
	if re, ok = readPart(x, false); ok {
		return re, 0, true
	}
	im, ok = readPart(x, true)
	return 0, im, ok
}

func signed(sign token.Token, x float64) float64 {
	if sign == token.SUB {
		return -x
	}
	return x
}

// restore puts the rows back, and records for them what the checker would have. It gives fail each types.Error.
func (a abridgement) restore(fset *token.FileSet, info *types.Info, fail func(error)) {
	var record func(x, model ast.Expr)
	record = func(x, model ast.Expr) {
		tv, known := info.Types[model]
		switch x := x.(type) {
		case *ast.Ident:
			if obj := info.Uses[model.(*ast.Ident)]; obj != nil {
				info.Uses[x] = obj
			}
		case *ast.KeyValueExpr:
			record(x.Key, model.(*ast.KeyValueExpr).Key)
			record(x.Value, model.(*ast.KeyValueExpr).Value)
		case *ast.CompositeLit:
			if x.Type != nil {
				record(x.Type, model.(*ast.CompositeLit).Type)
			}
			for i, element := range x.Elts {
				record(element, model.(*ast.CompositeLit).Elts[i])
			}
		default:
			if known = tv.Value != nil; known { // or else an error has been reported
				tv.Value = valueOf(fset, x, tv.Type.Underlying().(*types.Basic), fail)
			}
		}
		if known {
			info.Types[x] = tv
		}
	}
	a.literal.Elts = a.rows
	for i, row := range a.rows {
		if a.models[i] != row {
			record(row, a.models[i])
		}
	}
}

// valueOf returns the constant x as one of type t.
func valueOf(fset *token.FileSet, x ast.Expr, t *types.Basic, fail func(error)) constant.Value {
	exact := func(x float64) constant.Value { return constant.Make(big.NewFloat(x)) }
	switch re, im, simple := readComplex(x); {
	case t.Info()&types.IsUntyped != 0: // it has not been given a type, so an error has been reported
		return constant.MakeUnknown()
	case simple && t.Kind() == types.Complex128:
		return constant.BinaryOp(exact(re), token.ADD, constant.MakeImag(exact(im)))
	case simple && t.Kind() == types.Float64 && numberKind(x) != token.IMAG:
		return exact(re)
	case simple && t.Kind() == types.Int && numberKind(x) == token.INT && math.Abs(re) < 1<<53:
		return constant.MakeInt64(int64(re))
	}
	converted := &ast.CallExpr{Fun: ast.NewIdent(t.Name()), Args: []ast.Expr{x}}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if err := types.CheckExpr(fset, nil, token.NoPos, converted, info); err != nil {
		fail(err)
	}
	return info.Types[converted].Value
}
