// Package native compiles a script's functions to Go closures.
//
// yaegi takes some hundred times as long over a call or a turn of a loop as compiled code. So whatever can run many
// times is compiled here instead, from the same SSA form, in the same order of evaluation and with the same storage
// types that package lower gives package hosted. All of Go is covered.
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
	"reflect"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/lower"
	"rhp/interp/internal/rt"
)

// A Program compiles functions that can call each other. The code may run on any number of goroutines.
type Program struct {
	front     *lower.Program
	fixed     func(*ssa.Function) bool
	machine   *rt.Machine
	count     int // of functions, stand-ins included
	functions map[*ssa.Function]*function
	standIns  map[reflect.Type]*function
	weights   map[*ssa.Function]int
}

// NewProgram returns a program whose code runs on m. fixed reports whether a function gets its code from Compile and
// is never replaced.
func NewProgram(front *lower.Program, m *rt.Machine, fixed func(*ssa.Function) bool) *Program {
	return &Program{
		front: front, fixed: fixed, machine: m,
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

	p.front.Function(source).DefineNative(func(captured []reflect.Value) reflect.Value {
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
		f := p.front.Function(source)
		fn := p.newFunction(f.Value.Type())
		fn.wrapper, fn.export = f.Wrapper, exporter(fn)
		p.functions[source] = fn
	}
	return p.functions[source]
}
