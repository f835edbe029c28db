package load

import (
	"cmp"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"

	"rhp/lib/contour"
	"rhp/stdlib/bindings"
)

// A mirror rebuilds compiled types as go/types sees them.
type mirror struct {
	l        *Loader
	packages map[string]*types.Package
	named    map[reflect.Type]*types.Named
	compiled map[*types.Named]reflect.Type
	values   map[types.Object]reflect.Value
	exposed  map[reflect.Type]bool

	concrete []reflect.Type // the exposed types that have methods
	sealed   []reflect.Type // the exposed interfaces with unexported methods
}

func newMirror(l *Loader) mirror {
	errorType := types.Universe.Lookup("error").Type().(*types.Named)
	return mirror{
		l:        l,
		packages: map[string]*types.Package{},
		named:    map[reflect.Type]*types.Named{reflect.TypeFor[error](): errorType},
		compiled: map[*types.Named]reflect.Type{errorType: reflect.TypeFor[error]()},
		values:   map[types.Object]reflect.Value{},
		exposed:  map[reflect.Type]bool{},
	}
}

func (m *mirror) pkg(path, name string) *types.Package {
	if path == "" {
		return nil
	}
	if m.packages[path] == nil {
		m.packages[path] = types.NewPackage(path, name)
	}
	if name != "" {
		m.packages[path].SetName(name)
	}
	return m.packages[path]
}

// declare fills a package's scope from its table.
func (m *mirror) declare(path string, table *bindings.Package) *types.Package {
	pkg := m.pkg(path, table.Name)
	scope := pkg.Scope()
	for _, name := range slices.Sorted(maps.Keys(table.Types)) {
		t := m.public(table.Types[name])
		if named, ok := t.(*types.Named); ok && named.Obj().Pkg() == pkg && named.Obj().Name() == name {
			scope.Insert(named.Obj())
		} else {
			scope.Insert(types.NewAlias(types.NewTypeName(token.NoPos, pkg, name, nil), t).Obj())
		}
	}
	for name, v := range table.Funcs {
		obj := types.NewFunc(token.NoPos, pkg, name, m.public(v.Type()).(*types.Signature))
		scope.Insert(obj)
		m.values[obj] = v
	}
	for name, v := range table.Vars {
		obj := types.NewVar(token.NoPos, pkg, name, m.public(v.Type()))
		scope.Insert(obj)
		m.values[obj] = v
	}
	for name, c := range table.Consts {
		t, v := types.Type(types.Typ[c.Untyped]), c.Value
		if c.Type != nil {
			t = m.public(c.Type)
		}
		if t.Underlying().(*types.Basic).Info()&types.IsInteger != 0 {
			v = constant.ToInt(v)
		}
		scope.Insert(types.NewConst(token.NoPos, pkg, name, t, v))
	}
	pkg.MarkComplete()
	return pkg
}

// public mirrors a type that scripts can reach.
func (m *mirror) public(t reflect.Type) types.Type {
	m.expose(t)
	return m.typ(t)
}

var basicKinds = map[reflect.Kind]types.BasicKind{
	reflect.Bool: types.Bool, reflect.String: types.String, reflect.UnsafePointer: types.UnsafePointer,
	reflect.Int: types.Int, reflect.Int8: types.Int8, reflect.Int16: types.Int16, reflect.Int32: types.Int32,
	reflect.Int64: types.Int64, reflect.Uint: types.Uint, reflect.Uint8: types.Uint8, reflect.Uint16: types.Uint16,
	reflect.Uint32: types.Uint32, reflect.Uint64: types.Uint64, reflect.Uintptr: types.Uintptr,
	reflect.Float32: types.Float32, reflect.Float64: types.Float64,
	reflect.Complex64: types.Complex64, reflect.Complex128: types.Complex128,
}

// posingTypes are defined in an internal package. Messages call them by their names in package contour, which a script can type.
var posingTypes = []string{"Problem", "Curve", "Hint", "Part"}

// typ mirrors t without the methods of its concrete types. Most types are met only in unexported fields.
func (m *mirror) typ(t reflect.Type) types.Type {
	if named := m.named[t]; named != nil {
		return named
	}
	// An interface literal counts as a named type, because a script's own interfaces are laid out otherwise.
	literal := t.Kind() == reflect.Interface && t.NumMethod() > 0 && t.Name() == ""
	if !literal && (t.PkgPath() == "" || t.Kind() == reflect.UnsafePointer) {
		return m.underlying(t)
	}
	if t.PkgPath() == "iter" {
		return m.sequence(t)
	}
	pkgName, _, _ := strings.Cut(t.String(), ".")
	name := t.Name()
	if literal {
		name = t.String()
	}
	path := t.PkgPath()
	if home := reflect.TypeFor[contour.Problem]().PkgPath(); path == home && slices.Contains(posingTypes, name) {
		path, pkgName = "rhp/lib/contour", "contour"
	}
	named := types.NewNamed(types.NewTypeName(token.NoPos, m.pkg(path, pkgName), name, nil), nil, nil)
	m.named[t], m.compiled[named] = named, t
	named.SetUnderlying(m.underlying(t))
	return named
}

// sequence mirrors an instance of iter.Seq or iter.Seq2 as one of the generic type that scripts know.
func (m *mirror) sequence(t reflect.Type) types.Type {
	var args []types.Type
	for in := range t.In(0).Ins() {
		args = append(args, m.typ(in))
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	if pkg, err := m.l.Import("iter"); err == nil {
		if instance, err := types.Instantiate(nil, pkg.Scope().Lookup(name).Type(), args, false); err == nil {
			return instance
		}
	}
	return m.underlying(t)
}

func (m *mirror) underlying(t reflect.Type) types.Type {
	switch t.Kind() {
	case reflect.Pointer:
		return types.NewPointer(m.typ(t.Elem()))
	case reflect.Slice:
		return types.NewSlice(m.typ(t.Elem()))
	case reflect.Array:
		return types.NewArray(m.typ(t.Elem()), int64(t.Len()))
	case reflect.Map:
		return types.NewMap(m.typ(t.Key()), m.typ(t.Elem()))
	case reflect.Chan:
		dirs := [...]types.ChanDir{reflect.RecvDir: types.RecvOnly, reflect.SendDir: types.SendOnly, reflect.BothDir: types.SendRecv}
		return types.NewChan(dirs[t.ChanDir()], m.typ(t.Elem()))
	case reflect.Func:
		return m.signature(nil, t, 0)
	case reflect.Struct:
		var fields []*types.Var
		var tags []string
		for f := range t.Fields() {
			fields = append(fields, types.NewField(token.NoPos, m.pkg(f.PkgPath, ""), f.Name, m.typ(f.Type), f.Anonymous))
			tags = append(tags, string(f.Tag))
		}
		return types.NewStruct(fields, tags)
	case reflect.Interface:
		if t.NumMethod() == 0 {
			return types.Universe.Lookup("any").Type().Underlying()
		}
		var methods []*types.Func
		for method := range t.Methods() {
			pkg := m.pkg(cmp.Or(method.PkgPath, t.PkgPath()), "")
			methods = append(methods, types.NewFunc(token.NoPos, pkg, method.Name, m.signature(nil, method.Type, 0)))
		}
		return types.NewInterfaceType(methods, nil)
	}
	return types.Typ[basicKinds[t.Kind()]]
}

// signature mirrors the function type t without its first skip parameters.
func (m *mirror) signature(recv *types.Var, t reflect.Type, skip int) *types.Signature {
	var params, results []*types.Var
	for i := skip; i < t.NumIn(); i++ {
		params = append(params, types.NewParam(token.NoPos, nil, "", m.typ(t.In(i))))
	}
	for out := range t.Outs() {
		results = append(results, types.NewParam(token.NoPos, nil, "", m.typ(out)))
	}
	return types.NewSignatureType(recv, nil, nil, types.NewTuple(params...), types.NewTuple(results...), t.IsVariadic())
}

// expose adds the methods of t and of all types that a script can get at from t.
func (m *mirror) expose(t reflect.Type) {
	if m.exposed[t] {
		return
	}
	m.exposed[t] = true
	switch t.Kind() {
	case reflect.Map:
		m.expose(t.Key())
		m.expose(t.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		m.expose(t.Elem())
	case reflect.Func:
		for in := range t.Ins() {
			m.expose(in)
		}
		for out := range t.Outs() {
			m.expose(out)
		}
	case reflect.Struct:
		for f := range t.Fields() {
			if f.IsExported() || f.Anonymous {
				m.expose(f.Type)
			}
		}
	case reflect.Interface:
		m.exposeInterface(t)
		return
	}
	if t.PkgPath() != "" && t.PkgPath() != "iter" && t.Kind() != reflect.UnsafePointer {
		m.addMethods(t)
	}
}

func (m *mirror) exposeInterface(t reflect.Type) {
	sealed := false
	for method := range t.Methods() {
		m.expose(method.Type)
		sealed = sealed || !method.IsExported()
	}
	if sealed {
		m.sealed = append(m.sealed, t)
		for _, concrete := range m.concrete {
			m.addUnexported(concrete, t)
		}
	}
}

func (m *mirror) addMethods(t reflect.Type) {
	named := m.typ(t).(*types.Named)
	have := map[string]bool{}
	for _, recv := range []reflect.Type{t, reflect.PointerTo(t)} {
		for method := range recv.Methods() {
			if have[method.Name] {
				continue
			}
			have[method.Name] = true
			sig := m.signature(types.NewParam(token.NoPos, nil, "", m.typ(recv)), method.Type, 1)
			obj := types.NewFunc(token.NoPos, named.Obj().Pkg(), method.Name, sig)
			named.AddMethod(obj)
			m.values[obj] = method.Func
			m.expose(method.Type)
		}
	}
	m.concrete = append(m.concrete, t)
	for _, iface := range m.sealed {
		m.addUnexported(t, iface)
	}
}

// addUnexported gives t the unexported methods of iface if it implements iface. Package reflect does not list them.
func (m *mirror) addUnexported(t, iface reflect.Type) {
	recv := t
	if !recv.Implements(iface) {
		if recv = reflect.PointerTo(t); !recv.Implements(iface) {
			return
		}
	}
	named := m.typ(t).(*types.Named)
	for method := range iface.Methods() {
		if !method.IsExported() && method.PkgPath == t.PkgPath() {
			sig := m.signature(types.NewParam(token.NoPos, nil, "", m.typ(recv)), method.Type, 0)
			named.AddMethod(types.NewFunc(token.NoPos, named.Obj().Pkg(), method.Name, sig))
		}
	}
}
