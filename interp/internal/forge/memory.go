package forge

import "unsafe"

// These are what compiled code calls, with a Descriptor, to allocate, copy and use maps. Package reflect has them only
// at several times the cost. The Go run time has promised to keep their names and signatures.

// Allocate returns a new zero variable.
//
//go:linkname Allocate reflect.unsafe_New
func Allocate(descriptor unsafe.Pointer) unsafe.Pointer

// AllocateArray returns n new zero variables in a row.
//
//go:linkname AllocateArray reflect.unsafe_NewArray
func AllocateArray(descriptor unsafe.Pointer, n int) unsafe.Pointer

// Copy copies one value.
//
//go:linkname Copy runtime.typedmemmove
//go:noescape
func Copy(descriptor, to, from unsafe.Pointer)

// MapEntry returns the address of the element that a map has for a key.
//
//go:linkname MapEntry runtime.mapaccess2
func MapEntry(descriptor, m, key unsafe.Pointer) (element unsafe.Pointer, found bool)

// MakeMapEntry is MapEntry for storing an element.
//
//go:linkname MakeMapEntry runtime.mapassign
func MakeMapEntry(descriptor, m, key unsafe.Pointer) unsafe.Pointer
