// Package forge makes what package reflect cannot: named types, recursive types and methods.
//
// Compiled code learns all it knows about a value from the type descriptor in an interface. If a script's type has
// a true descriptor, then fmt finds its name and its String method at any depth, errors.As and encoding/json work,
// and it can be a map key or satisfy a compiled interface, all with no special case in the interpreter.
//
// A descriptor starts as a copy of one that reflect made for a stand-in with the same memory layout, so sizes,
// pointer maps and hash functions are always reflect's. Only the name, the links to other types and the method
// table are written here. Methods and replaceable functions need entry points that Go cannot express; those are a
// few lines of assembly. Check tests the assumptions about the Go run time before any of them is used.
package forge

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// These mirror the descriptors of the Go run time.
type (
	header struct {
		size, ptrBytes          uintptr
		hash                    uint32
		flags                   uint8
		align, fieldAlign, kind uint8
		equal                   func(unsafe.Pointer, unsafe.Pointer) bool
		gcData                  *byte
		name, pointer           int32
	}
	elemType struct { // pointers and slices
		header
		elem *header
	}
	chanType struct {
		_ elemType
		_ int // direction
	}
	arrayType struct {
		header
		elem, slice *header
		len         uintptr
	}
	mapType struct {
		header
		key, elem, group             *header
		hasher                       func(unsafe.Pointer, uintptr) uintptr
		groupSize, slotSize, elemOff uintptr
		mapFlags                     uint32
	}
	funcType struct {
		_    header
		_, _ uint16 // the numbers of parameters and results
	}
	interfaceType struct {
		header
		pkgPath *byte
		methods []struct{ name, typ int32 }
	}
	structType struct {
		header
		pkgPath *byte
		fields  []structField
	}
	structField struct {
		name   *byte
		typ    *header
		offset uintptr
	}
	uncommon struct {
		pkgPath         int32
		count, exported uint16
		offset, _       uint32
	}
	method struct{ name, typ, viaInterface, direct int32 }
)

const (
	flagUncommon  = 1 << 0
	flagExtraStar = 1 << 1
	flagNamed     = 1 << 2
	flagDirect    = 1 << 5
)

// pin keeps p alive for good and returns the offset by which descriptors refer to it.
//
//go:linkname pin reflect.addReflectOff
func pin(p unsafe.Pointer) int32

func descriptor(t reflect.Type) *header {
	return (*header)((*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1])
}

func (h *header) reflect() reflect.Type {
	t := reflect.TypeOf(0)
	(*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1] = unsafe.Pointer(h)
	return t
}

// layout returns the Go type of a descriptor of the given kind.
func layout(k reflect.Kind) reflect.Type {
	switch k {
	case reflect.Pointer, reflect.Slice:
		return reflect.TypeFor[elemType]()
	case reflect.Chan:
		return reflect.TypeFor[chanType]()
	case reflect.Array:
		return reflect.TypeFor[arrayType]()
	case reflect.Map:
		return reflect.TypeFor[mapType]()
	case reflect.Func:
		return reflect.TypeFor[funcType]()
	case reflect.Interface:
		return reflect.TypeFor[interfaceType]()
	case reflect.Struct:
		return reflect.TypeFor[structType]()
	}
	return reflect.TypeFor[header]()
}

func encodeName(name, tag string, embedded bool) *byte {
	b := []byte{0}
	if token.IsExported(name) {
		b[0] |= 1 << 0
	}
	if embedded {
		b[0] |= 1 << 3
	}
	b = append(binary.AppendUvarint(b, uint64(len(name))), name...)
	if tag != "" {
		b[0] |= 1 << 1
		b = append(binary.AppendUvarint(b, uint64(len(tag))), tag...)
	}
	return &b[0]
}

func pinName(name string) int32 { return pin(unsafe.Pointer(encodeName(name, "", false))) }

// A Draft is a type under construction. Its Type can be built into other types at once, which is how a type comes to
// refer to itself. No value of it may be made until its parts and methods are set.
type Draft struct {
	head    *header
	extra   *uncommon
	params  []*header
	methods []method
}

var serial atomic.Uint32

// New starts a type that is laid out like standIn, prints as text and has room for the given number of methods.
// It is a named type if pkgPath is not empty.
func New(standIn reflect.Type, text, pkgPath string, methods int) *Draft {
	params := 0
	if standIn.Kind() == reflect.Func {
		params = standIn.NumIn() + standIn.NumOut()
	}
	head := layout(standIn.Kind())
	block := reflect.New(reflect.StructOf([]reflect.StructField{
		{Name: "Head", Type: head},
		{Name: "Extra", Type: reflect.TypeFor[uncommon]()},
		{Name: "Params", Type: reflect.ArrayOf(params, reflect.TypeFor[*header]())},
		{Name: "Methods", Type: reflect.ArrayOf(methods, reflect.TypeFor[method]())},
	})).Elem()
	block.Field(0).Set(reflect.NewAt(head, unsafe.Pointer(descriptor(standIn))).Elem())
	field := func(i int) unsafe.Pointer { return block.Field(i).Addr().UnsafePointer() }
	d := &Draft{
		head:    (*header)(field(0)),
		extra:   (*uncommon)(field(1)),
		params:  block.Field(2).Slice(0, params).Interface().([]*header),
		methods: block.Field(3).Slice(0, methods).Interface().([]method),
	}
	d.head.flags = d.head.flags&^(flagExtraStar|flagNamed) | flagUncommon
	d.head.hash = (d.head.hash ^ serial.Add(1)) * 16777619
	d.head.name, d.head.pointer = pinName(text), 0
	d.extra.offset = uint32(uintptr(field(3)) - uintptr(field(1)))
	if pkgPath != "" {
		d.head.flags |= flagNamed
		d.extra.pkgPath = pinName(pkgPath)
	}
	if params > 0 {
		d.SetParts(standIn)
	}
	pin(field(0))
	return d
}

// Type returns the type being made.
func (d *Draft) Type() reflect.Type { return d.head.reflect() }

// Pointer starts the type of pointers to d, with room for the given number of methods.
func (d *Draft) Pointer(methods int) *Draft {
	p := New(reflect.TypeFor[*byte](), "*"+d.Type().String(), "", methods)
	(*elemType)(unsafe.Pointer(p.head)).elem = d.head
	d.head.pointer = pin(unsafe.Pointer(p.head))
	return p
}

// SetParts takes the element, key and parameter types from under, which has d's kind and layout.
func (d *Draft) SetParts(under reflect.Type) {
	to, from := unsafe.Pointer(d.head), unsafe.Pointer(descriptor(under))
	switch under.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Chan:
		(*elemType)(to).elem = (*elemType)(from).elem
	case reflect.Array:
		(*arrayType)(to).elem, (*arrayType)(to).slice = (*arrayType)(from).elem, (*arrayType)(from).slice
	case reflect.Map:
		(*mapType)(to).key, (*mapType)(to).elem = (*mapType)(from).key, (*mapType)(from).elem
	case reflect.Func:
		for i := range under.NumIn() {
			d.params[i] = descriptor(under.In(i))
		}
		for i := range under.NumOut() {
			d.params[under.NumIn()+i] = descriptor(under.Out(i))
		}
	}
}

// SetFields gives a struct its fields, which are laid out like those of the stand-in.
func (d *Draft) SetFields(fields []reflect.StructField) {
	s := (*structType)(unsafe.Pointer(d.head))
	list := make([]structField, len(fields))
	for i, f := range fields {
		list[i] = structField{encodeName(f.Name, string(f.Tag), f.Anonymous), descriptor(f.Type), s.fields[i].offset}
		if f.PkgPath != "" {
			s.pkgPath = encodeName(f.PkgPath, "", false)
		}
	}
	s.fields = list
}

// AddMethod adds an exported method. Methods are added in the order of their names. The signature sig has no
// receiver; call gets the receiver, of type d, as its first argument.
func (d *Draft) AddMethod(name string, sig reflect.Type, call func([]reflect.Value) []reflect.Value) error {
	direct, err := entryPoint(reflect.MakeFunc(withReceiver(d.Type(), sig), call))
	viaInterface := direct
	if err == nil && d.head.flags&flagDirect == 0 {
		// An interface holds such a value by its address.
		viaInterface, err = entryPoint(reflect.MakeFunc(withReceiver(reflect.PointerTo(d.Type()), sig),
			func(args []reflect.Value) []reflect.Value {
				args[0] = args[0].Elem()
				return call(args)
			}))
	}
	if err != nil {
		return err
	}
	d.methods[d.extra.count] = method{pinName(name), pin(unsafe.Pointer(descriptor(sig))), pin(viaInterface), pin(direct)}
	d.extra.count++
	d.extra.exported++
	return nil
}

func withReceiver(recv, sig reflect.Type) reflect.Type {
	in, out := []reflect.Type{recv}, []reflect.Type(nil)
	for t := range sig.Ins() {
		in = append(in, t)
	}
	for t := range sig.Outs() {
		out = append(out, t)
	}
	return reflect.FuncOf(in, out, sig.IsVariadic())
}

// As returns v as a value of type t, which must have the same kind and layout. Nothing is copied.
func As(v reflect.Value, t reflect.Type) reflect.Value {
	*(**header)(unsafe.Pointer(&v)) = descriptor(t)
	return v
}
