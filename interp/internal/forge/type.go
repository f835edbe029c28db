// Package forge makes what package reflect cannot: named types, recursive types and methods.
//
// Compiled code learns all it knows about a value from the type descriptor in an interface. If a script's type has
// a true descriptor, then fmt finds its name and its String method at any depth, errors.As and encoding/json work,
// and it can be a map key or satisfy a compiled interface, all with no special case in the interpreter.
//
// A descriptor starts as a copy of one that reflect made for a stand-in with the same memory layout, so sizes,
// pointer maps and hash functions are always reflect's. Only the name, the links to other types and the method
// table are written here. Methods and replaceable functions need entry points that Go cannot express; those are a
// few lines of assembly. Where the parts of a descriptor lie is measured on real types when the program starts, and
// Check tests the few assumptions that remain.
package forge

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// pin keeps p alive for good and returns the offset by which descriptors refer to it.
//
//go:linkname pin reflect.addReflectOff
func pin(p unsafe.Pointer) int32

// Descriptor returns the word by which an empty interface says that it holds a t.
func Descriptor(t reflect.Type) unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1] }

// Described is the inverse of Descriptor.
func Described(descriptor unsafe.Pointer) reflect.Type {
	t := reflect.TypeOf(0)
	(*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1] = descriptor
	return t
}

// IsDirect reports whether an interface holds a value of type t itself, and not its address.
func IsDirect(t reflect.Type) bool {
	l := measured()
	return *at[uint8](Descriptor(t), l.flags)&l.flagDirect != 0
}

func encodeName(name, tag string, embedded bool) unsafe.Pointer {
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
	return unsafe.Pointer(&b[0])
}

func pinName(name string) int32 { return pin(encodeName(name, "", false)) }

// clone returns a copy of the size bytes at p, followed by room for more. The collector does not look into it, so it
// may point only to what lives for good: descriptors, their parts, and what link has put there.
func clone(p unsafe.Pointer, size, more uintptr) unsafe.Pointer {
	block := unsafe.Pointer(&make([]uintptr, (size+more)/word+1)[0])
	copy(unsafe.Slice((*byte)(block), size), unsafe.Slice((*byte)(p), size))
	pin(block)
	return block
}

// link stores a pointer in what clone has made.
func link(block unsafe.Pointer, offset uintptr, to unsafe.Pointer) {
	pin(to)
	*at[uintptr](block, offset) = uintptr(to)
}

// A Draft is a type under construction. Its Type can be built into other types at once, which is how a type comes to
// refer to itself. No value of it may be made until its parts and methods are set.
//
// In memory the descriptor is followed by its uncommon record, a function's parameters and results, and the methods.
type Draft struct {
	*layout
	head    unsafe.Pointer
	extra   *uncommon
	methods []method
}

var serial atomic.Uint32

// New starts a type that is laid out like standIn, prints as text and has room for the given number of methods.
// It is a named type if pkgPath is not empty.
func New(standIn reflect.Type, text, pkgPath string, methods int) *Draft {
	d := &Draft{layout: measured()}
	size, toMethods := d.size[standIn.Kind()], unsafe.Sizeof(uncommon{})
	if standIn.Kind() == reflect.Func {
		toMethods += uintptr(standIn.NumIn()+standIn.NumOut()) * word
	}
	d.head = clone(Descriptor(standIn), size, toMethods+uintptr(methods+1)*unsafe.Sizeof(method{}))
	d.extra, d.methods = at[uncommon](d.head, size), unsafe.Slice(at[method](d.head, size+toMethods), methods)
	d.extra.offset = uint32(toMethods)

	flags, hash := at[uint8](d.head, d.flags), at[uint32](d.head, d.hash)
	*flags = *flags&^(d.flagExtraStar|d.flagNamed) | d.flagUncommon
	*hash = (*hash ^ serial.Add(1)) * 16777619
	*at[int32](d.head, d.name), *at[int32](d.head, d.pointer) = pinName(text), 0
	if pkgPath != "" {
		*flags |= d.flagNamed
		d.extra.pkgPath = pinName(pkgPath)
	}
	d.SetParts(standIn)
	return d
}

// Type returns the type being made.
func (d *Draft) Type() reflect.Type { return Described(d.head) }

// Pointer starts the type of pointers to d, with room for the given number of methods.
func (d *Draft) Pointer(methods int) *Draft {
	p := New(reflect.TypeFor[*byte](), "*"+d.Type().String(), "", methods)
	link(p.head, d.elem[reflect.Pointer], d.head)
	*at[int32](d.head, d.pointer) = pin(p.head)
	return p
}

// SetParts takes the element, key and parameter types from under, which has d's kind and layout.
func (d *Draft) SetParts(under reflect.Type) {
	take := func(offset uintptr) { link(d.head, offset, *at[unsafe.Pointer](Descriptor(under), offset)) }
	if offset, ok := d.elem[under.Kind()]; ok {
		take(offset)
	}
	switch under.Kind() {
	case reflect.Array:
		take(d.asSlice)
	case reflect.Map:
		take(d.key)
	case reflect.Func:
		params := d.size[reflect.Func] + unsafe.Sizeof(uncommon{})
		for i := range under.NumIn() {
			link(d.head, params+uintptr(i)*word, Descriptor(under.In(i)))
		}
		for i := range under.NumOut() {
			link(d.head, params+uintptr(under.NumIn()+i)*word, Descriptor(under.Out(i)))
		}
	}
}

// SetFields gives a struct its fields, which are laid out like those of the stand-in.
func (d *Draft) SetFields(fields []reflect.StructField) {
	records := clone(*at[unsafe.Pointer](d.head, d.fields), uintptr(len(fields))*d.fieldSize, 0)
	for i, f := range fields {
		record := uintptr(i) * d.fieldSize
		link(records, record+d.fieldName, encodeName(f.Name, string(f.Tag), f.Anonymous))
		link(records, record+d.fieldType, Descriptor(f.Type))
		if f.PkgPath != "" {
			link(d.head, d.pkgPath, encodeName(f.PkgPath, "", false))
		}
	}
	link(d.head, d.fields, records)
}

// AddMethod adds an exported method. Methods are added in the order of their names. The signature sig has no
// receiver. The function byValue takes a receiver of type d before the parameters, and byAddress a pointer to one.
// Only the layout of their types matters. If d is direct, byAddress is not used.
func (d *Draft) AddMethod(name string, sig reflect.Type, byValue, byAddress reflect.Value) error {
	direct, err := entryPoint(byValue)
	viaInterface := direct
	if err == nil && !IsDirect(d.Type()) {
		viaInterface, err = entryPoint(byAddress)
	}
	if err != nil {
		return err
	}
	d.methods[d.extra.count] = method{pinName(name), pin(Descriptor(sig)), pin(viaInterface), pin(direct)}
	d.extra.count++
	d.extra.exported++
	return nil
}

// As returns v as a value of type t, which must have the same kind and layout. Nothing is copied.
func As(v reflect.Value, t reflect.Type) reflect.Value {
	*(*unsafe.Pointer)(unsafe.Pointer(&v)) = Descriptor(t)
	return v
}
