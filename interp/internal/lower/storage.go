package lower

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/rt"
)

// typeInfo is what is known of one type.
type typeInfo struct {
	t   types.Type
	run *rt.Type

	open  bool         // its storage type is being built
	draft *forge.Draft // its storage type, if that turned out to contain itself

	real reflect.Type // its true type, once begun
}

func (p *Program) info(t types.Type) *typeInfo {
	t = types.Default(types.Unalias(t))
	info, ok := p.types.At(t).(*typeInfo)
	if !ok {
		info = &typeInfo{t: t, run: new(rt.Type)}
		p.types.Set(t, info)
	}
	return info
}

var (
	anyType     = reflect.TypeFor[any]()
	framePtr    = reflect.TypeFor[*int]()
	iteratorPtr = reflect.TypeFor[*rt.Iterator]()
)

var basicKinds = [...]reflect.Kind{
	types.Bool: reflect.Bool, types.String: reflect.String, types.UnsafePointer: reflect.UnsafePointer,
	types.Int: reflect.Int, types.Int8: reflect.Int8, types.Int16: reflect.Int16, types.Int32: reflect.Int32,
	types.Int64: reflect.Int64, types.Uint: reflect.Uint, types.Uint8: reflect.Uint8, types.Uint16: reflect.Uint16,
	types.Uint32: reflect.Uint32, types.Uint64: reflect.Uint64, types.Uintptr: reflect.Uintptr,
	types.Float32: reflect.Float32, types.Float64: reflect.Float64,
	types.Complex64: reflect.Complex64, types.Complex128: reflect.Complex128,
}

// Storage the type of the variables that hold values of type t. A compiled type is its own storage type.
// A script's named type has that of its underlying type, and a script's interface is stored as an empty one.
func (p *Program) Storage(t types.Type) reflect.Type {
	info := p.info(t)
	if info.run.Storage != nil {
		return info.run.Storage
	}
	named, ok := info.t.(*types.Named)
	switch {
	case !ok:
		info.run.Storage = compose(info.t, p.Storage)
	case p.loader.Type(named) != nil:
		info.run.Storage = p.loader.Type(named)
	case named.Obj().Pkg().Path() == "$ssa" && named.Obj().Name() == "deferStack":
		info.run.Storage = framePtr
	case named.Obj().Pkg().Path() == "$ssa":
		info.run.Storage = iteratorPtr
	case info.open:
		info.draft = forge.New(p.standIn(named), "script."+named.Obj().Name(), "script", 0)
		info.run.Storage = info.draft.Type()
	default:
		info.open = true
		under := p.Storage(named.Underlying())
		if info.draft == nil {
			info.run.Storage = under
		} else if under.Kind() == reflect.Struct {
			info.draft.SetFields(slices.Collect(under.Fields()))
		} else {
			info.draft.SetParts(under)
		}
	}
	return info.run.Storage
}

// compose builds the unnamed type t from what part gives for its parts. All fields are exported and none is embedded.
func compose(t types.Type, part func(types.Type) reflect.Type) reflect.Type {
	switch t := t.(type) {
	case *types.Basic:
		if t.Kind() == types.UntypedNil {
			return anyType
		}
		return rt.Basic[basicKinds[t.Kind()]]
	case *types.Pointer:
		return reflect.PointerTo(part(t.Elem()))
	case *types.Slice:
		return reflect.SliceOf(part(t.Elem()))
	case *types.Array:
		return reflect.ArrayOf(int(t.Len()), part(t.Elem()))
	case *types.Map:
		return reflect.MapOf(part(t.Key()), part(t.Elem()))
	case *types.Chan:
		dirs := [...]reflect.ChanDir{types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir}
		return reflect.ChanOf(dirs[t.Dir()], part(t.Elem()))
	case *types.Signature:
		return reflect.FuncOf(composeAll(t.Params(), part), composeAll(t.Results(), part), t.Variadic())
	case *types.Interface:
		return anyType
	case *types.Struct:
		fields := make([]reflect.StructField, t.NumFields())
		for i := range fields {
			f := t.Field(i)
			fields[i] = reflect.StructField{Name: f.Name(), Type: part(f.Type()), Tag: reflect.StructTag(t.Tag(i))}
			if !f.Exported() {
				fields[i].Name = fmt.Sprintf("X%d_%s", i, f.Name())
			}
		}
		return reflect.StructOf(fields)
	}
	panic(fmt.Sprintf("type %v", t))
}

func composeAll(tuple *types.Tuple, part func(types.Type) reflect.Type) []reflect.Type {
	var all []reflect.Type
	for v := range tuple.Variables() {
		all = append(all, part(v.Type()))
	}
	return all
}

// standIn returns a type with t's layout that can be built without building t: it follows no references.
func (p *Program) standIn(t types.Type) reflect.Type { return compose(t.Underlying(), p.outline) }

func (p *Program) outline(t types.Type) reflect.Type {
	if named, ok := types.Unalias(t).(*types.Named); ok && p.loader.Type(named) != nil {
		return p.loader.Type(named)
	}
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Chan:
		return reflect.TypeFor[*byte]()
	case *types.Slice:
		return reflect.TypeFor[[]byte]()
	case *types.Map:
		return reflect.TypeFor[map[int]int]()
	case *types.Signature:
		return reflect.TypeFor[func()]()
	}
	return p.standIn(t)
}
