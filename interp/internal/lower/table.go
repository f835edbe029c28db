package lower

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/ast/astutil"

	"rhp/interp/internal/load"
)

// A table is a long composite literal of constants. Package ssa would make three instructions of each. It gets a call
// in its place, of a compiled function that returns a new copy of the whole.
type table struct {
	literal *ast.CompositeLit
	info    *types.Info
	fn      reflect.Value // once it is needed
}

// minTable is the number of constants from which a literal is a table.
const minTable = 256

// extractTables puts the calls into the syntax, until restore is called.
func (p *Program) extractTables(u *load.Unit) (restore func()) {
	pkg := types.NewPackage("$table", "table")
	calls := map[ast.Node]ast.Expr{}
	literals := map[ast.Node]ast.Expr{}
	replace := func(c *astutil.Cursor) bool {
		literal, ok := c.Node().(*ast.CompositeLit)
		if address, taken := c.Parent().(*ast.UnaryExpr); taken && address.Op == token.AND {
			return true
		} else if _, inParentheses := c.Parent().(*ast.ParenExpr); !ok || inParentheses {
			return true
		}
		tv := u.Info.Types[literal]
		if countConstants(u.Info, literal, tv.Type) < minTable {
			return true
		}
		at := literal.Pos()
		sig := types.NewSignatureType(nil, nil, nil, nil, types.NewTuple(types.NewParam(at, nil, "", tv.Type)), false)
		obj := types.NewFunc(token.NoPos, pkg, fmt.Sprint("T", len(calls)), sig)
		pkg.Scope().Insert(obj)
		p.tables[obj] = &table{literal: literal, info: u.Info}
		name := &ast.Ident{NamePos: at, Name: obj.Name()}
		calls[literal] = &ast.CallExpr{Fun: name, Lparen: at, Rparen: literal.Rbrace}
		u.Info.Uses[name], u.Info.Types[name], u.Info.Types[calls[literal]] = obj, types.TypeAndValue{Type: sig}, tv
		literals[calls[literal]] = literal
		c.Replace(calls[literal])
		return false
	}
	for _, file := range u.Files {
		for _, decl := range file.Decls {
			if !u.Library && !load.IsGeneric(decl) {
				astutil.Apply(decl, replace, nil)
			}
		}
	}
	if len(calls) == 0 {
		return func() {}
	}
	exchange := func(with map[ast.Node]ast.Expr) {
		for _, init := range u.Info.InitOrder {
			init.Rhs = cmp.Or(with[init.Rhs], init.Rhs)
		}
	}
	exchange(calls)
	p.ssa.CreatePackage(pkg, nil, nil, false)
	return func() {
		for _, file := range u.Files {
			p.statement(file.Package) // index the statements while they are few
			astutil.Apply(file, func(c *astutil.Cursor) bool {
				if literal := literals[c.Node()]; literal != nil {
					c.Replace(literal)
				}
				return true
			}, nil)
		}
		exchange(literals)
	}
}

// An entry is an element of a composite literal.
type entry struct {
	key, value ast.Expr // key is set for a map
	index      int      // of the element or the field, otherwise
}

func entries(info *types.Info, literal *ast.CompositeLit, t types.Type) func(func(entry) bool) {
	return func(yield func(entry) bool) {
		e := entry{index: -1}
		for _, x := range literal.Elts {
			e.index, e.value = e.index+1, x
			if pair, ok := x.(*ast.KeyValueExpr); ok {
				switch e.value = pair.Value; t := t.Underlying().(type) {
				case *types.Map:
					e.key = pair.Key
				case *types.Struct:
					for e.index = 0; t.Field(e.index).Name() != pair.Key.(*ast.Ident).Name; {
						e.index++
					}
				default:
					index, _ := constant.Int64Val(constant.ToInt(info.Types[pair.Key].Value))
					e.index = int(index)
				}
			}
			if !yield(e) {
				return
			}
		}
	}
}

// countConstants returns how many constants x consists of, as a value of type t, or -1 if it has anything else.
func countConstants(info *types.Info, x ast.Expr, t types.Type) int {
	if _, basic := t.Underlying().(*types.Basic); basic && info.Types[x].Value != nil {
		return 1
	}
	literal, ok := x.(*ast.CompositeLit)
	if _, pointer := t.Underlying().(*types.Pointer); !ok || pointer || types.IsInterface(t) {
		return -1
	}
	total := 0
	for e := range entries(info, literal, t) {
		n := -1
		switch t := t.Underlying().(type) {
		case *types.Struct:
			if field := t.Field(e.index); field.Name() != "_" {
				n = countConstants(info, e.value, field.Type())
			}
		case *types.Map:
			if countConstants(info, e.key, t.Key()) >= 0 {
				n = countConstants(info, e.value, t.Elem())
			}
		case interface{ Elem() types.Type }:
			n = countConstants(info, e.value, t.Elem())
		}
		if total += n; n < 0 {
			return -1
		}
	}
	return total
}

// tableFunc returns the function that stands for t.
func (p *Program) tableFunc(t *table) reflect.Value {
	if !t.fn.IsValid() {
		original := reflect.New(p.Storage(t.info.TypeOf(t.literal))).Elem()
		t.fill(original, t.literal)
		t.fn = reflect.MakeFunc(reflect.FuncOf(nil, []reflect.Type{original.Type()}, false), func([]reflect.Value) []reflect.Value {
			return []reflect.Value{duplicate(original)}
		})
	}
	return t.fn
}

// fill gives the zero variable v the value of x.
func (t *table) fill(v reflect.Value, x ast.Expr) {
	literal, ok := x.(*ast.CompositeLit)
	if !ok {
		setConstant(v, t.info.Types[x].Value)
		return
	}
	all := entries(t.info, literal, t.info.TypeOf(literal))
	switch v.Kind() {
	case reflect.Map:
		v.Set(reflect.MakeMapWithSize(v.Type(), len(literal.Elts)))
	case reflect.Slice:
		n := 0
		for e := range all {
			n = max(n, e.index+1)
		}
		v.Set(reflect.MakeSlice(v.Type(), n, n))
	}
	for e := range all {
		switch v.Kind() {
		case reflect.Map:
			key, elem := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			t.fill(key, e.key)
			t.fill(elem, e.value)
			v.SetMapIndex(key, elem)
		case reflect.Struct:
			t.fill(v.Field(e.index), e.value)
		default:
			t.fill(v.Index(e.index), e.value)
		}
	}
}

// duplicate returns a copy of v that shares no slice or map with it.
func duplicate(v reflect.Value) reflect.Value {
	twin := reflect.New(v.Type()).Elem()
	twin.Set(v)
	unshare(twin)
	return twin
}

func unshare(v reflect.Value) {
	switch kind := v.Kind(); {
	case !v.CanSet() || v.Type().Comparable() || v.IsZero():
	case kind == reflect.Map:
		twin := reflect.MakeMapWithSize(v.Type(), v.Len())
		for key, elem := range v.Seq2() {
			twin.SetMapIndex(key, duplicate(elem))
		}
		v.Set(twin)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	default:
		if kind == reflect.Slice {
			twin := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
			reflect.Copy(twin, v)
			v.Set(twin)
		}
		for i := 0; !v.Type().Elem().Comparable() && i < v.Len(); i++ {
			unshare(v.Index(i))
		}
	}
}
