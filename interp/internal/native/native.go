// Package native compiles a script's numeric functions to Go closures.
//
// A solve calls a jump some ten thousand times, and yaegi takes a hundred
// times as long over a call as compiled code. So a function that only computes
// is taken from its typed syntax to a tree of closures, one for each operation
// and each of its exact Go type. Nothing is boxed and reflection is off the
// usual paths.
//
// A call runs in a frame, a piece of memory laid out as a struct: a header,
// the parameters, the results, then locals and temporaries. Frames are pooled,
// so a call allocates only what the same Go code would put on the heap, and any
// number of goroutines may run one function. Variables from outside the
// function are reached through pointers, which makes them shared with the
// interpreter just as Go shares them.
//
// Every Go type is represented by a shape: a type with the same layout in
// memory and in registers. That is what lets this code, the interpreter and
// compiled packages hand each other slices, structs and functions unconverted.
//
// The order of evaluation is that of the Go compiler: within a statement, calls
// run first and from left to right, and variables are read after them.
//
// The subset has bool, int, float64, complex128 and string; arrays, slices,
// structs, pointers and functions of those; the functions of math,
// math/cmplx, gonum and this module; and all statements but go, defer, select,
// goto and type switches. Compile declines everything else, which the
// interpreter then runs.
package native

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"unsafe"
)

// MaxDepth is how deep the calls of compiled functions may nest.
const MaxDepth = 200_000

// Env is what compiled functions need from the interpreter.
type Env struct {
	// Type returns the type of the storage for a value of a Go type.
	Type func(types.Type) reflect.Type
	// Value returns the storage of a package-level variable, an addressable
	// variable that holds a script's function, or a compiled package's function.
	// A method takes its receiver as first parameter. Variables are read at every
	// use. The result is invalid for what is not available.
	Value func(types.Object) reflect.Value
	// Poll is called before each call and turn of a loop. It panics to
	// interrupt the script.
	Poll func()
	// Overflow is called when calls nest deeper than MaxDepth. It must panic.
	Overflow func()
	// Unwind is called for each call that a panic passes, innermost first, with
	// the function and the place that it had reached.
	Unwind func(fn ast.Node, at token.Pos)
	// Fault is given the panic after that, as it leaves this package. It must
	// panic in turn.
	Fault func(recovered any)
}

// Compile compiles a function literal or declaration that captures the local
// variables free. A method becomes a function of its receiver and parameters.
// It reports false if fn is outside the subset.
//
// Each call of bind returns a Go func, in which cells[i] is the storage of free[i].
func Compile(env Env, info *types.Info, fn ast.Node, free []*types.Var) (bind func(cells []unsafe.Pointer) reflect.Value, ok bool) {
	defer decline()
	u := &unit{env: &env, info: info, captured: map[*types.Var]bool{}}
	for _, v := range free {
		u.captured[v] = true
	}
	compiled, sig := u.compile(fn, slices.Clone(free))
	return compiled.binder(sig), true
}

// MethodValue compiles what x.method stands for. Each call of bind returns it
// as a Go func, for a receiver x that it copies.
func MethodValue(env Env, method *types.Func) (bind func(x reflect.Value) reflect.Value, ok bool) {
	defer decline()
	full := method.Signature()
	sig := types.NewSignatureType(nil, nil, nil, full.Params(), full.Results(), full.Variadic())
	c := &compiler{unit: &unit{env: &env}, fn: &function{env: &env}}
	c.fn.sig, c.layout = newSignature(c.funcShape(sig))
	c.fn.body = c.block(func() {
		args := []operand{c.at(full.Recv().Type(), freePlace(0))}
		for i, v := range parameters(sig) {
			args = append(args, c.at(v.Type(), slotPlace(c.fn.sig.in[i])))
		}
		for i, result := range c.invoke(c.global(method, c.lookUp(method)), full, args, token.NoPos) {
			c.assign(c.at(result.typ, slotPlace(c.fn.sig.out[i])), result)
		}
	})
	c.fn.setLayout(c.layout)
	bindCells := c.fn.binder(sig)
	return func(x reflect.Value) reflect.Value {
		cell := reflect.New(x.Type())
		cell.Elem().Set(x)
		return bindCells([]unsafe.Pointer{cell.UnsafePointer()})
	}, true
}

// binder returns the maker of Go funcs from fn, whose type is sig.
func (fn *function) binder(sig *types.Signature) func(cells []unsafe.Pointer) reflect.Value {
	typ := fn.env.Type(types.NewSignatureType(nil, nil, nil, types.NewTuple(parameters(sig)...), sig.Results(), sig.Variadic()))
	return func(cells []unsafe.Pointer) reflect.Value {
		value := (&closure{fn: fn, vars: slices.Clone(cells)}).export()
		return reflect.NewAt(typ, unsafe.Pointer(&value)).Elem()
	}
}

// Compiling panics with an unsupported to decline a function. It says why.
type unsupported string

// decline is deferred to end such a panic.
func decline() {
	if r := recover(); r != nil {
		if _, declined := r.(unsupported); !declined {
			panic(r)
		}
	}
}
