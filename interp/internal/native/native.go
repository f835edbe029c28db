// Package native compiles a script's functions to Go closures.
//
// yaegi takes some hundred times as long over a call or a turn of a loop as compiled code. So whatever can run many
// times is compiled here instead, from the same SSA form, in the same order of evaluation and with the same storage
// types that package lower gives yaegi. All of Go is covered.
//
// A call runs in a frame: a header, the results, the parameters, and a slot for each constant and for each value that
// must be kept. Frames are reused, so a call allocates only what escapes in the script. Compiling a function takes
// three steps:
//
//   - plan.go joins operations into trees, as far as that keeps the order of their effects;
//   - web.go lets each φ-node share its slot with its operands, so that few are copied;
//   - function.go turns each tree into closures, one for each operation and of its exact type, and links the blocks.
//
// A function that makes closures is marked go:noinline, since Go inlines nothing into the closures of one that it has
// inlined.
//
// Small functions are compiled into their callers. Operations that are rare, or slow anyway, go to package rt by
// reflection. Values have their true layout, so they pass between this code, yaegi and compiled packages unconverted.
package native

import (
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

// An Env says what the types, names and rare operations of a program mean.
type Env interface {
	// Storage returns the type of the variables that hold values of type t.
	Storage(t types.Type) reflect.Type
	// Type returns t as the run time knows it.
	Type(t types.Type) *rt.Type
	// Boxed is Type for the operand of v. It refuses the script, at the given place, if v cannot be done.
	Boxed(v *ssa.MakeInterface, at token.Pos) *rt.Type
	// Value returns a constant, the address of a variable, or a function.
	Value(v ssa.Value) reflect.Value
	// Callee is Value for the function that c names.
	Callee(c *ssa.CallCommon) reflect.Value
	// Func returns a function of the script, and sees to it that it gets its code.
	Func(fn *ssa.Function) *rt.Func
	// Fixed reports whether fn gets its code from Compile and is never replaced.
	Fixed(fn *ssa.Function) bool
	// Schedule returns the instructions of each block in the order in which they run.
	Schedule(blocks []*ssa.BasicBlock) map[*ssa.BasicBlock][]ssa.Instruction
	// Operation returns what the run time does for a rare instruction, and its operands.
	Operation(instr ssa.Instruction) (rt.Op, []ssa.Value)
}

// A Program compiles functions that can call each other. The code may run on any number of goroutines.
type Program struct {
	env       Env
	machine   *rt.Machine
	count     int // of functions, stand-ins included
	functions map[*ssa.Function]*function
	standIns  map[reflect.Type]*function
	weights   map[*ssa.Function]int
}

// NewProgram returns a program whose code runs on m.
func NewProgram(env Env, m *rt.Machine) *Program {
	return &Program{
		env: env, machine: m,
		functions: map[*ssa.Function]*function{}, standIns: map[reflect.Type]*function{}, weights: map[*ssa.Function]int{},
	}
}

// Compile gives source its code. It panics if that cannot be done.
func (p *Program) Compile(source *ssa.Function) {
	fn := p.function(source)
	u := newUnit(p, fn)
	b := u.newBody(source, 0)
	for i, v := range source.Params {
		b.values[v] = fn.in[i].value()
	}
	for _, v := range source.FreeVars {
		b.capture(v)
	}
	u.finish(b.compile(fn.out))

	p.env.Func(source).DefineNative(func(captured []reflect.Value) reflect.Value {
		c := fn.newClosure(len(captured))
		for i, v := range captured {
			cell := reflect.New(v.Type())
			if cell.Elem().Set(v); isWord(v.Type()) {
				c.cells[i] = *(*pointer)(cell.UnsafePointer())
			} else {
				c.cells[i] = cell.UnsafePointer()
			}
		}
		return reflect.ValueOf(reflect.NewAt(fn.typ, pointer(&c)).Elem().Interface())
	}, len(fn.free) > 0)
}

// Refuse makes the calls of source that go straight to its code panic with err.
func (p *Program) Refuse(source *ssa.Function, err error) {
	p.function(source).entry = &block{code: []stmt{func(f *frame) { f.at = 0; panic(err) }}}
}

// function returns the function that Compile fills in for source, sooner or later.
func (p *Program) function(source *ssa.Function) *function {
	if p.functions[source] == nil {
		f := p.env.Func(source)
		fn := p.newFunction(f.Value.Type())
		fn.wrapper, fn.export = f.Wrapper, exporter(fn)
		p.functions[source] = fn
	}
	return p.functions[source]
}
