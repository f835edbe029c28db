package forge

import (
	"errors"
	"reflect"
	"sync"
	"sync/atomic"
	"unsafe"
)

// A method table holds bare code addresses, but a function made at run time is a closure. Entry point i, one of a
// fixed row in the assembly file, jumps to the closure entries[i] and leaves the arguments as they are.
var (
	entries     [1 << 14]unsafe.Pointer
	entriesUsed atomic.Int32
)

func entryPoint(fn reflect.Value) (unsafe.Pointer, error) {
	i := int(entriesUsed.Add(1)) // from 1: the assembler would shorten the code that loads a zero
	if i >= len(entries) {
		return nil, errors.New("too many methods have been defined since rhp started")
	}
	entries[i] = FuncWord(fn)
	return unsafe.Add(firstEntry(), (i-1)*entrySize), nil
}

// FuncWord returns the one word that a variable holding fn consists of.
func FuncWord(fn reflect.Value) unsafe.Pointer {
	cell := reflect.New(fn.Type())
	cell.Elem().Set(fn)
	return *(*unsafe.Pointer)(cell.UnsafePointer())
}

// A Forward is a function that jumps to another one, which can be set later and replaced.
type Forward struct {
	code   unsafe.Pointer
	target unsafe.Pointer
	marked bool
}

// NewForward returns a Forward and its value as a function of type t.
func NewForward(t reflect.Type) (*Forward, reflect.Value) {
	f := &Forward{code: forwardEntry}
	cell := reflect.New(t)
	*(**Forward)(cell.UnsafePointer()) = f
	return f, reflect.ValueOf(cell.Elem().Interface())
}

// Set makes f jump to fn, whose parameters and results are laid out like f's.
func (f *Forward) Set(fn reflect.Value) { atomic.StorePointer(&f.target, FuncWord(fn)) }

var forwardEntry = forwardCode()

// Mark starts a Forward that is the head of something larger, which Marked can find again.
func (f *Forward) Mark(target unsafe.Pointer) { *f = Forward{forwardEntry, target, true} }

// Marked returns the first marked Forward that a call of fn passes, or nil. fn is a FuncWord.
func Marked(fn unsafe.Pointer) *Forward {
	for fn != nil && *(*unsafe.Pointer)(fn) == forwardEntry {
		f := (*Forward)(fn)
		if f.marked {
			return f
		}
		fn = atomic.LoadPointer(&f.target)
	}
	return nil
}

// A Body is a function in the form that reflect.MakeFunc takes.
type Body = func([]reflect.Value) []reflect.Value

// BodyOf returns the function that was given to reflect.MakeFunc to make fn. Calling it saves packing the arguments
// into registers and unpacking them again.
func BodyOf(fn reflect.Value) Body { return *(*Body)(unsafe.Add(FuncWord(fn), bodyOffset())) }

var bodyOffset = sync.OnceValue(func() uintptr {
	probe := Body(func(args []reflect.Value) []reflect.Value { return args })
	made := FuncWord(reflect.MakeFunc(reflect.TypeFor[func()](), probe))
	for offset := uintptr(0); offset < 48; offset += unsafe.Sizeof(offset) {
		if *(*uintptr)(unsafe.Add(made, offset)) == *(*uintptr)(unsafe.Pointer(&probe)) {
			return offset
		}
	}
	return 0
})

// A Goroutine identifies a goroutine for as long as it lives.
type Goroutine struct {
	_, stackTop uintptr
}

// StackUsed returns the number of bytes on the stack of the calling goroutine.
func StackUsed() uintptr {
	var here byte
	return Current().stackTop - uintptr(unsafe.Pointer(&here))
}
