package rt

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"rhp/interp/internal/forge"
)

// A Type is a type of the script. It has two forms with one memory layout. Variables have the storage type, which
// has no methods and exports all its fields, so that yaegi can work on it. Values in interfaces have the true type.
type Type struct {
	Storage reflect.Type
	face    atomic.Pointer[Face]
}

// A Face is how a type looks from behind an interface.
type Face struct {
	True    reflect.Type
	Methods []Method // of an interface, those that it requires
}

// A Method is a member of a method set.
type Method struct {
	ID   string // the name, with the package if it is not exported
	Name string
	Sig  *Type
	Func *Func // nil in an interface
	// Boxed takes the receiver as an interface holds it: by its address, unless it is a single pointer.
	Boxed *Func
}

// Face returns t's current face, or nil if it has none.
func (t *Type) Face() *Face { return t.face.Load() }

// SetFace gives t a face. A type gets a new one when a session adds a method to it; values in interfaces that have
// an old one are still known to be of type t. Types that compiled code declares are not registered.
func (m *Machine) SetFace(t *Type, face *Face, register bool) {
	t.face.Store(face)
	if register {
		m.types.Store(face.True, t)
	}
	m.revision.Add(1)
}

// Revision changes whenever a type gets a face.
func (m *Machine) Revision() int64 { return m.revision.Load() }

func (m *Machine) scriptType(t reflect.Type) *Type {
	if found, ok := m.types.Load(t); ok {
		return found.(*Type)
	}
	return nil
}

func (f *Face) method(id string) *Method {
	for i := range f.Methods {
		if f.Methods[i].ID == id {
			return &f.Methods[i]
		}
	}
	return nil
}

// Export returns f as compiled code calls it through a method table, under the given name.
func (f *Func) Export(name string) reflect.Value {
	if name != "String" && name != "Error" && name != "GoString" && name != "Format" {
		return f.Value
	}
	// Package fmt recovers and prints what these methods panic with.
	return reflect.MakeFunc(f.Value.Type(), func(args []reflect.Value) []reflect.Value {
		defer func() {
			r := recover()
			if p, ok := r.(*Panic); ok && !p.fatal {
				panic(p.value)
			} else if r != nil {
				panic(r)
			}
		}()
		return f.Call(args)
	})
}

// Box puts a value of type t into an interface.
func Box(t *Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value { return one(forge.As(args[0], t.Face().True)) }
}

// Rebox moves a value from one kind of interface to another.
func Rebox(to reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		if args[0].IsNil() {
			return one(reflect.Zero(to))
		}
		return one(args[0].Elem())
	}
}

// Invoke calls a method of the value in an interface.
func Invoke(id, name string) Op {
	var compiled sync.Map // reflect.Type → reflect.Value
	return func(fr *Frame, args []reflect.Value) []reflect.Value {
		if args[0].IsNil() {
			panic(ErrNil)
		}
		args[0] = args[0].Elem()
		dynamic := args[0].Type()
		if t := fr.m.scriptType(dynamic); t != nil {
			args[0] = forge.As(args[0], t.Storage)
			return t.Face().method(id).Func.Call(args)
		}
		fn, ok := compiled.Load(dynamic)
		if !ok {
			method, _ := dynamic.MethodByName(name)
			fn = method.Func
			compiled.Store(dynamic, fn)
		}
		return CallValue(fn.(reflect.Value), args)
	}
}

// BoxedMethod returns a method of the true type dynamic, as a function like Method.Boxed.
func (m *Machine) BoxedMethod(dynamic reflect.Type, id, name string) reflect.Value {
	if t := m.scriptType(dynamic); t != nil {
		return t.Face().method(id).Boxed.Value
	}
	own, _ := dynamic.MethodByName(name)
	if forge.IsDirect(dynamic) {
		return own.Func
	}
	if inherited, ok := reflect.PointerTo(dynamic).MethodByName(name); ok {
		return inherited.Func
	}
	in := slices.Collect(own.Type.Ins()) // the type was made by package reflect
	in[0] = reflect.PointerTo(dynamic)
	return reflect.MakeFunc(reflect.FuncOf(in, slices.Collect(own.Type.Outs()), own.Type.IsVariadic()), func(args []reflect.Value) []reflect.Value {
		args[0] = args[0].Elem()
		return CallValue(own.Func, args)
	})
}

// missing returns the name of a method that the interface type iface requires and dynamic lacks, or "".
func (m *Machine) missing(dynamic reflect.Type, iface *Type) string {
	if iface.Storage.NumMethod() > 0 && dynamic.Implements(iface.Storage) {
		return ""
	}
	t := m.scriptType(dynamic)
	for _, want := range iface.Face().Methods {
		if t != nil {
			if have := t.Face().method(want.ID); have == nil || have.Sig != want.Sig {
				return want.Name
			}
		} else if have := reflect.Zero(dynamic).MethodByName(want.Name); !have.IsValid() || have.Type() != want.Sig.Face().True {
			return want.Name
		}
	}
	if iface.Storage.NumMethod() > 0 {
		return iface.Storage.Method(0).Name // the value was boxed before the session gave its type these methods
	}
	return ""
}

// Matches reports whether the type assertion to the type to holds for a value of the true type dynamic.
func (m *Machine) Matches(dynamic reflect.Type, to *Type) bool {
	if to.Storage.Kind() == reflect.Interface {
		return m.missing(dynamic, to) == ""
	}
	return dynamic == to.Face().True || m.scriptType(dynamic) == to
}

// Assert is the type assertion x.(to) on an x of type from. With commaOK it has a second result and does not panic.
func Assert(from, to *Type, commaOK bool) Op {
	return func(fr *Frame, args []reflect.Value) []reflect.Value {
		v, dynamic := args[0].Elem(), reflect.TypeOf(args[0].Interface())
		ok := dynamic != nil && fr.m.Matches(dynamic, to)
		if ok && to.Storage.Kind() != reflect.Interface {
			v = forge.As(v, to.Storage)
		}
		switch {
		case ok && commaOK:
			return []reflect.Value{v, reflect.ValueOf(true)}
		case commaOK:
			return []reflect.Value{reflect.Zero(to.Storage), reflect.ValueOf(false)}
		case ok:
			return one(v)
		}
		panic(fr.m.Mismatch(dynamic, from, to))
	}
}

// Mismatch returns the error for a type assertion that fails. dynamic is nil if the interface is.
func (m *Machine) Mismatch(dynamic reflect.Type, from, to *Type) error {
	have, want := from.Face().True, to.Face().True
	text := fmt.Sprintf("%v is %v, not %v", have, dynamic, want)
	switch toInterface := want.Kind() == reflect.Interface; {
	case dynamic == nil && toInterface:
		text = fmt.Sprintf("interface is nil, not %v", want)
	case dynamic == nil:
		text = fmt.Sprintf("%v is nil, not %v", have, want)
	case toInterface:
		text = fmt.Sprintf("%v is not %v: missing method %s", dynamic, want, m.missing(dynamic, to))
	case dynamic.String() == want.String():
		text += " (types from different scopes)"
	}
	return RuntimeError("interface conversion: " + text)
}

// Equal compares two values of one type.
func Equal(want bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		x, y := args[0], args[1]
		if x.Kind() != reflect.Interface {
			y = forge.As(y, x.Type()) // channels may differ in direction
		}
		return one(reflect.ValueOf((x.Interface() == y.Interface()) == want))
	}
}

// CheckReceiver returns its first argument, the receiver of a call of a value method through a pointer.
func CheckReceiver(typeName, method string) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		if args[0].IsNil() {
			short := typeName[lastDot(typeName)+1:]
			panic(RuntimeError(fmt.Sprintf("value method %s.%s called using nil *%s pointer", typeName, method, short)))
		}
		return args[:1]
	}
}

func lastDot(name string) int {
	last := -1
	for i := 0; i < len(name) && name[i] != '['; i++ {
		if name[i] == '.' {
			last = i
		}
	}
	return last
}
