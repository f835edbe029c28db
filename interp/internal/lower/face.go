package lower

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/rt"
)

// Type returns t as the run time knows it, ready to go into an interface once Finish has lowered its methods.
func (p *Program) Type(t types.Type) *rt.Type {
	p.real(t)
	return p.info(t).run
}

// real returns the true type of t: the one that compiled Go would give it, names and methods included.
func (p *Program) real(t types.Type) reflect.Type {
	info := p.info(t)
	if info.real != nil {
		return info.real
	}
	p.Storage(t)
	switch t := info.t.(type) {
	case *types.Named:
		if compiled := p.loader.Type(t); compiled != nil {
			info.real = compiled
			p.m.SetFace(info.run, &rt.Face{True: compiled, Methods: p.required(t)}, false)
		} else if text := p.typeName(t); info.real == nil { // its type arguments may contain it
			p.forgeType(info, text, t.Obj().Pkg().Path())
		}
	case *types.Interface:
		if t.NumMethods() == 0 {
			p.setPlain(info, anyType)
		} else if text := p.interfaceText(t); info.real == nil {
			p.forgeType(info, text, "")
		}
	case *types.Struct:
		fields := p.realFields(t)
		switch {
		case info.real != nil:
		case slices.ContainsFunc(fields, func(f reflect.StructField) bool { return f.Anonymous }):
			p.forgeType(info, structText(fields), "")
		default:
			p.setPlain(info, reflect.StructOf(fields))
		}
	default:
		if composed := compose(t, p.real); info.real == nil { // a pointer is forged along with its element
			p.setPlain(info, composed)
		}
	}
	return info.real
}

func (p *Program) setPlain(info *typeInfo, real reflect.Type) {
	info.real = real
	p.m.SetFace(info.run, &rt.Face{True: real}, real != info.run.Storage)
}

// forgeType makes the true types of info.t and of pointers to it.
func (p *Program) forgeType(info *typeInfo, text, pkgPath string) {
	pointer := p.info(types.NewPointer(info.t))
	p.Storage(pointer.t)
	own, inherited := p.scriptMethods(info.t), p.scriptMethods(pointer.t)
	draft := forge.New(p.standIn(info.t), text, pkgPath, len(own))
	pointerDraft := draft.Pointer(len(inherited))
	info.real, pointer.real = draft.Type(), pointerDraft.Type()

	if s, ok := info.t.Underlying().(*types.Struct); ok {
		draft.SetFields(p.realFields(s))
	} else {
		draft.SetParts(compose(info.t.Underlying(), p.real))
	}
	methods := append(p.required(info.t), p.addMethods(draft, own)...)
	p.m.SetFace(info.run, &rt.Face{True: info.real, Methods: methods}, true)
	p.m.SetFace(pointer.run, &rt.Face{True: pointer.real, Methods: p.addMethods(pointerDraft, inherited)}, true)
}

// scriptMethods returns the methods of a concrete type that a script can call, sorted by name.
func (p *Program) scriptMethods(t types.Type) []*types.Selection {
	if types.IsInterface(t) {
		return nil
	}
	methods := slices.DeleteFunc(slices.Collect(types.NewMethodSet(t).Methods()), func(sel *types.Selection) bool {
		return !sel.Obj().Exported() && p.file(sel.Obj().Pos()) == nil
	})
	slices.SortFunc(methods, func(a, b *types.Selection) int { return strings.Compare(a.Obj().Name(), b.Obj().Name()) })
	return methods
}

func (p *Program) addMethods(draft *forge.Draft, set []*types.Selection) []rt.Method {
	var methods []rt.Method
	for _, sel := range set {
		m := p.method(sel.Obj().(*types.Func))
		m.Func = p.Function(p.ssa.MethodValue(sel))
		if m.Boxed = m.Func; !forge.IsDirect(draft.Type()) {
			m.Boxed = p.Function(p.ssa.LookupMethod(types.NewPointer(sel.Recv()), sel.Obj().Pkg(), m.Name))
		}
		if sig := p.real(sel.Obj().Type()); token.IsExported(m.Name) {
			if err := draft.AddMethod(m.Name, sig, m.Func.Export(m.Name), m.Boxed.Export(m.Name)); err != nil {
				p.Refuse(sel.Obj().Pos(), "method %s: %v", m.Name, err)
			}
		}
		methods = append(methods, m)
	}
	return methods
}

func (p *Program) method(obj *types.Func) rt.Method {
	return rt.Method{ID: obj.Id(), Name: obj.Name(), Sig: p.Type(obj.Type())}
}

// required returns the methods of t if it is an interface.
func (p *Program) required(t types.Type) (methods []rt.Method) {
	if iface, ok := t.Underlying().(*types.Interface); ok {
		for obj := range iface.Methods() {
			methods = append(methods, p.method(obj))
		}
	}
	return methods
}

func (p *Program) realFields(s *types.Struct) []reflect.StructField {
	fields := make([]reflect.StructField, s.NumFields())
	for i := range fields {
		f := s.Field(i)
		fields[i] = reflect.StructField{Name: f.Name(), Type: p.real(f.Type()), Tag: reflect.StructTag(s.Tag(i)), Anonymous: f.Embedded()}
		if !f.Exported() {
			fields[i].PkgPath = f.Pkg().Path()
		}
	}
	return fields
}

// typeName, interfaceText and structText write a type as the verb %T does.

func (p *Program) typeName(t *types.Named) string {
	text := t.Obj().Pkg().Name() + "." + t.Obj().Name()
	var args []string
	for arg := range t.TypeArgs().Types() {
		if real := p.real(arg); real.PkgPath() != "" {
			args = append(args, real.PkgPath()+"."+real.Name())
		} else {
			args = append(args, real.String())
		}
	}
	if len(args) > 0 {
		text += "[" + strings.Join(args, ",") + "]"
	}
	return text
}

func (p *Program) interfaceText(t *types.Interface) string {
	var methods []string
	for m := range t.Methods() {
		name := m.Name()
		if !m.Exported() {
			name = m.Pkg().Name() + "." + name
		}
		methods = append(methods, name+strings.TrimPrefix(p.real(m.Type()).String(), "func"))
	}
	return "interface { " + strings.Join(methods, "; ") + " }"
}

func structText(fields []reflect.StructField) string {
	var parts []string
	for _, f := range fields {
		text := f.Type.String()
		if !f.Anonymous {
			text = f.Name + " " + text
		}
		if f.Tag != "" {
			text += " " + strconv.Quote(string(f.Tag))
		}
		parts = append(parts, text)
	}
	return "struct { " + strings.Join(parts, "; ") + " }"
}

// ForgetMethodSets must be called between adding a method to a type and adding the package that declares it.
func (p *Program) ForgetMethodSets() { p.ssa.MethodSets = typeutil.MethodSetCache{} }

// MethodsChanged renews the true types that involve t, whose methods a session has changed. The old ones cannot be
// amended, because the Go run time remembers which interfaces a type failed to satisfy.
func (p *Program) MethodsChanged(t *types.Named) {
	var stale []*typeInfo
	p.types.Iterate(func(_ types.Type, value any) {
		if info := value.(*typeInfo); info.real != nil && p.involves(info.t, t) {
			stale = append(stale, info)
		}
	})
	for _, info := range stale {
		info.real = nil
	}
	for _, info := range stale {
		p.real(info.t)
	}
}

func (p *Program) involves(t types.Type, target *types.Named) bool {
	found := false
	walkType(t, func(t types.Type) bool {
		named, ok := t.(*types.Named)
		found = found || ok && named.Origin() == target
		return !found && (!ok || p.loader.Type(named) == nil)
	}, true)
	return found
}

// walkType calls visit for t and, where visit returns true, for the types that t is made of. With signatures, those
// include the parameters and results of functions and methods.
func walkType(t types.Type, visit func(types.Type) bool, signatures bool) {
	seen := map[types.Type]bool{}
	var walk func(types.Type)
	walk = func(t types.Type) {
		if t = types.Unalias(t); seen[t] {
			return
		}
		if seen[t] = true; !visit(t) {
			return
		}
		switch t := t.(type) {
		case *types.Named:
			walk(t.Underlying())
			for m := range t.Methods() {
				if signatures {
					walk(m.Type())
				}
			}
		case *types.Interface:
			for m := range t.Methods() {
				if signatures {
					walk(m.Type())
				}
			}
		case *types.Signature:
			if signatures {
				walk(t.Params())
				walk(t.Results())
			}
		case *types.Tuple:
			for v := range t.Variables() {
				walk(v.Type())
			}
		case *types.Struct:
			for f := range t.Fields() {
				walk(f.Type())
			}
		case *types.Map:
			walk(t.Key())
			walk(t.Elem())
		case interface{ Elem() types.Type }:
			walk(t.Elem())
		}
	}
	walk(t)
}
