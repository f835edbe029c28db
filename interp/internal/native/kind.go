package native

import (
	"go/token"
	"reflect"
	"slices"
	"unsafe"

	"rhp/interp/internal/forge"
)

// A slice is the header of a Go slice of any element type.
type slice struct {
	data     pointer
	len, cap int
}

func elementsAs[T any](s slice) []T { return *(*[]T)(pointer(&s)) }

func sliceOf[T any](s []T) slice { return slice{pointer(unsafe.SliceData(s)), len(s), cap(s)} }

// A box is an interface. Its first word is a type's descriptor if it has no methods, and otherwise a method table.
type box struct{ word, data pointer }

var (
	pointerType = reflect.TypeFor[pointer]()
	sliceType   = reflect.TypeFor[[]byte]()
	anyType     = reflect.TypeFor[any]()
	boolType    = reflect.TypeFor[bool]()
	intType     = reflect.TypeFor[int]()
	uintType    = reflect.TypeFor[uint]()
)

// A kind holds the operations on all types that are computed as one Go type. Those that it lacks are nil.
type kind struct {
	store   func(dst place, x value) stmt
	clone   func(x value) expr[pointer] // copies to the heap
	compare func(op token.Token, x, y value) expr[bool]
	unary   func(op token.Token, x value) code
	binary  func(op token.Token, x, y value, at int32) code
	update  func(op token.Token, dst uintptr, x, y value, at int32) stmt // binary and store in one
	extreme func(largest bool, x, y value) code
	convert func(x value, to reflect.Kind) code
}

var (
	intKind     = integerKind[int]()
	uintKind    = integerKind[uint]()
	pointerKind = comparableKind[pointer]()

	// Scripts run only where int has 64 bits.
	kinds = map[reflect.Kind]*kind{
		reflect.Bool: comparableKind[bool](), reflect.String: stringKind(),
		reflect.Int: intKind, reflect.Int64: intKind,
		reflect.Uint: uintKind, reflect.Uint64: uintKind, reflect.Uintptr: uintKind,
		reflect.Int8: integerKind[int8](), reflect.Int16: integerKind[int16](), reflect.Int32: integerKind[int32](),
		reflect.Uint8: integerKind[uint8](), reflect.Uint16: integerKind[uint16](), reflect.Uint32: integerKind[uint32](),
		reflect.Float32: realKind[float32](), reflect.Float64: realKind[float64](),
		reflect.Complex64: complexKind[complex64](), reflect.Complex128: complexKind[complex128](),
		reflect.Pointer: pointerKind, reflect.UnsafePointer: pointerKind,
		reflect.Func: pointerKind, reflect.Map: pointerKind, reflect.Chan: pointerKind,
		reflect.Slice: plainKind[slice](), reflect.Interface: plainKind[box](),
	}

	// smallKinds copy arrays and structs of a few words, by which of those are pointers.
	smallKinds = map[string]*kind{
		"-": uintKind, "*": pointerKind,
		"--": plainKind[pair[uint, uint]](), "*-": kinds[reflect.String], "-*": plainKind[pair[uint, pointer]](), "**": kinds[reflect.Interface],
		"---": plainKind[pair[pair[uint, uint], uint]](), "*--": kinds[reflect.Slice],
		"----": plainKind[pair[pair[uint, uint], pair[uint, uint]]](),
	}
	largeKind = &kind{store: storeLarge, clone: cloneLarge}
)

const maxSmall = 4 * word

func kindOf(t reflect.Type) *kind {
	if k := kinds[t.Kind()]; k != nil {
		return k
	}
	if t.Size() > maxSmall || t.Size()%word != 0 {
		return largeKind
	}
	if k := smallKinds[string(wordsOf(t))]; k != nil {
		return k
	}
	return largeKind
}

// wordsOf returns * for each word of a type that is a pointer, and - for each other.
func wordsOf(t reflect.Type) []byte {
	words := slices.Repeat([]byte{'-'}, int((t.Size()+word-1)/word))
	markPointers(words, 0, t)
	return words
}

func markPointers(words []byte, off uintptr, t reflect.Type) {
	switch {
	case !hasPointers(t):
	case t.Kind() == reflect.Array:
		for i := range uintptr(t.Len()) {
			markPointers(words, off+i*t.Elem().Size(), t.Elem())
		}
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			markPointers(words, off+field.Offset, field.Type)
		}
	case t.Kind() == reflect.Interface:
		copy(words[off/word:], "**")
	default:
		words[off/word] = '*'
	}
}

// isWord reports whether a value of type t is a single pointer, and no array or struct.
func isWord(t reflect.Type) bool { return kinds[t.Kind()] == pointerKind }

// comparedByBits reports whether t is an integer of one word, or a pointer. An array or a struct may be copied as one,
// but its floats and blank fields are not compared as one.
func comparedByBits(t reflect.Type) bool {
	k := kinds[t.Kind()]
	return k == intKind || k == uintKind || k == pointerKind
}

func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && hasPointers(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if hasPointers(field.Type) {
				return true
			}
		}
		return false
	}
	return t.Kind() > reflect.Complex128
}

func plainKind[T any]() *kind { return &kind{store: store[T], clone: clone[T]} }

//go:noinline
func clone[T any](v value) expr[pointer] {
	x := argOf[T](v)
	return func(f *frame) pointer {
		copied := x.get(f)
		return pointer(&copied)
	}
}

func storeLarge(dst place, v value) stmt {
	typ := forge.Descriptor(v.typ)
	if v.before == nil && v.base == nil && dst.base == nil {
		return func(f *frame) { forge.Copy(typ, f.addr(dst.off), f.addr(v.off)) }
	}
	from, to := location(v), address(dst)
	return func(f *frame) {
		source := from(f)
		forge.Copy(typ, to(f), source)
	}
}

func cloneLarge(v value) expr[pointer] {
	typ, from := forge.Descriptor(v.typ), location(v)
	return func(f *frame) pointer {
		source, p := from(f), forge.Allocate(typ)
		forge.Copy(typ, p, source)
		return p
	}
}
