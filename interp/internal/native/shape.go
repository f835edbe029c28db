package native

import (
	"go/types"
	"reflect"
	"unsafe"

	"rhp/lib/cmat"
)

// A slice is the header of a Go slice of any element type.
type slice struct {
	data     unsafe.Pointer
	len, cap int
}

var (
	pointerShape = reflect.TypeFor[unsafe.Pointer]() // also of funcs, maps and channels
	sliceShape   = reflect.TypeFor[slice]()
	matrixShape  = reflect.TypeFor[cmat.Matrix]()

	basicShapes = map[types.BasicKind]reflect.Type{
		types.Bool:       reflect.TypeFor[bool](),
		types.Int:        reflect.TypeFor[int](),
		types.Float64:    reflect.TypeFor[float64](),
		types.Complex128: reflect.TypeFor[complex128](),
		types.String:     reflect.TypeFor[string](),
	}
)

// maxSize bounds the size of a value, since frames stay in their pools.
const maxSize = 1 << 20

// shape returns a type that is laid out and passed like t.
func (c *compiler) shape(t types.Type) reflect.Type {
	t = types.Default(types.Unalias(t))
	switch u := t.Underlying().(type) {
	case *types.Basic:
		if shape, ok := basicShapes[u.Kind()]; ok {
			return shape
		}
	case *types.Pointer, *types.Signature, *types.Map, *types.Chan:
		return pointerShape
	case *types.Slice:
		return sliceShape
	case *types.Array:
		if elem := c.shape(u.Elem()); u.Len() <= maxSize/int64(max(elem.Size(), 1)) {
			return reflect.ArrayOf(int(u.Len()), elem)
		}
	case *types.Struct:
		if named, ok := t.(*types.Named); ok && named.TypeArgs().Len() > 0 {
			break
		}
		if shape := c.env.Type(t); shape != nil && shape.Kind() == reflect.Struct && shape.Size() <= maxSize {
			return shape
		}
	}
	panic(unsupported("a value of type " + t.String()))
}

// field returns the offset and type of field i of the struct type t.
func (c *compiler) field(t types.Type, i int) (uintptr, types.Type) {
	field, shape := t.Underlying().(*types.Struct).Field(i), c.shape(t)
	// The type checker need not know all the fields of a compiled package's
	// struct, and the interpreter may rename those of a script's.
	if f, ok := shape.FieldByName(field.Name()); ok && len(f.Index) == 1 {
		return f.Offset, field.Type()
	}
	if shape.NumField() != t.Underlying().(*types.Struct).NumFields() {
		panic(unsupported("the field " + field.Name()))
	}
	return shape.Field(i).Offset, field.Type()
}

// parameters returns the receiver, if there is one, and the parameters.
func parameters(sig *types.Signature) []*types.Var {
	var params []*types.Var
	if sig.Recv() != nil {
		params = append(params, sig.Recv())
	}
	for v := range sig.Params().Variables() {
		params = append(params, v)
	}
	return params
}

// funcShape returns a func type that is called like sig.
func (c *compiler) funcShape(sig *types.Signature) reflect.Type {
	if sig.TypeParams().Len()+sig.RecvTypeParams().Len() > 0 {
		panic(unsupported("a generic function"))
	}
	var in, out []reflect.Type
	for _, v := range parameters(sig) {
		in = append(in, c.shape(v.Type()))
	}
	for v := range sig.Results().Variables() {
		out = append(out, c.shape(v.Type()))
	}
	if len(in)+len(out) > 100 { // more than reflect allows
		panic(unsupported("a function of so many parameters"))
	}
	return reflect.FuncOf(in, out, false)
}

// hasPointers reports whether the garbage collector looks into a shape.
func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Bool, reflect.Int, reflect.Float64, reflect.Complex128:
		return false
	case reflect.Array:
		return hasPointers(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if hasPointers(field.Type) {
				return true
			}
		}
		return false
	}
	return true
}
