package native

import (
	"reflect"
	"runtime"
	"unsafe"

	"rhp/interp/internal/forge"
	"rhp/lib/cmat"
)

// A closure is a function with its variables. A pointer to it is a true Go func: compiled code that calls it is
// forwarded to what function.export has made, and this package's calls go straight to fn.
type closure struct {
	forge.Forward
	fn    *function
	cells []pointer // each captured value if it is a pointer, and otherwise its address
	few   [3]pointer
}

func (fn *function) newClosure(cells int) *closure {
	c := &closure{fn: fn}
	if cells <= len(c.few) {
		c.cells = c.few[:cells]
	} else {
		c.cells = make([]pointer, cells)
	}
	c.Mark(fn.export(c))
	return c
}

// closureOf returns nil for a func that this package has not made.
func closureOf(fn pointer) *closure { return (*closure)(pointer(forge.Marked(fn))) }

func (f *frame) bind(c *closure) {
	f.closure = c
	for i, off := range c.fn.free {
		*(*pointer)(f.addr(off)) = c.cells[i]
	}
	for _, s := range c.fn.copyFree {
		s(f)
	}
}

// enter begins a call from outside this package. The caller returns the frame to c.fn.roots.
func (c *closure) enter() *frame {
	f := c.fn.roots.Get().(*frame)
	c.fn.machine.Enter(&f.thread.Frame)
	if f.closure != c {
		f.bind(c)
	}
	return f
}

// funcWord returns the one pointer that a func value consists of.
func funcWord[F any](f F) pointer { return *(*pointer)(pointer(&f)) }

// exporter returns the quickest way to let compiled code call the closures of fn.
func exporter(fn *function) func(*closure) pointer {
	switch fn.typ {
	case reflect.TypeFor[func(complex128) cmat.Matrix]():
		return unary[complex128, cmat.Matrix]
	case reflect.TypeFor[func(complex128) complex128]():
		return unary[complex128, complex128]
	case reflect.TypeFor[func(float64) float64]():
		return unary[float64, float64]
	}
	in, inFits := assignRegisters(fn.in, entryWords)
	out, outFits := assignRegisters(fn.out, resultWords)
	if inFits && outFits && spillSize(fn.in) >= uintptr(len(in.words)+len(in.floats))*word {
		export, e := choose4[struct{}](in.words, len(in.floats)), &entrance{in, out}
		return func(c *closure) pointer { return export(c, e) }
	}
	return func(c *closure) pointer { return forge.FuncWord(reflect.MakeFunc(fn.typ, c.reflected)) }
}

// unary exports a jump, or another function that the numerics call.
//
//go:noinline
func unary[X, Y any](c *closure) pointer {
	return funcWord(func(x X) Y {
		f, fn := c.enter(), c.fn
		*(*X)(f.addr(fn.in[0].off)) = x
		f.runRoot()
		y := *(*Y)(f.addr(fn.out[0].off))
		fn.roots.Put(f)
		return y
	})
}

// reflected calls a closure of any type.
func (c *closure) reflected(args []reflect.Value) []reflect.Value {
	f := c.enter()
	for i, arg := range args {
		c.fn.in[i].variable(f).Set(arg)
	}
	f.runRoot()
	results := make([]reflect.Value, len(c.fn.out))
	for i, s := range c.fn.out {
		results[i] = reflect.New(s.typ).Elem()
		results[i].Set(s.variable(f))
	}
	c.fn.roots.Put(f)
	return results
}

// An entrance lets compiled code call a function whose arguments and results are all in registers. The func that it
// is given has just as many integer and floating-point parameters, with pointers in the same places, so the
// collector sees them and the caller has left room to spill them.
type entrance struct{ in, out registers }

// entryWords is the most integer registers that an entrance takes: enough for a receiver and a slice, or for two
// strings or interfaces. Each one more doubles the code.
const entryWords = 4

type (
	pair[A, B any] struct {
		First  A
		Second B
	}
	exportFunc = func(*closure, *entrance) pointer
)

// choose4 to choose1 add one parameter each to W, for as long as there are words. Go cannot do that by recursion.
func choose4[W any](words []piece, floats int) exportFunc {
	return choose(words, floats, choose0[W], choose3[pair[W, pointer]], choose3[pair[W, uintptr]])
}

func choose3[W any](words []piece, floats int) exportFunc {
	return choose(words, floats, choose0[W], choose2[pair[W, pointer]], choose2[pair[W, uintptr]])
}

func choose2[W any](words []piece, floats int) exportFunc {
	return choose(words, floats, choose0[W], choose1[pair[W, pointer]], choose1[pair[W, uintptr]])
}

func choose1[W any](words []piece, floats int) exportFunc {
	return choose(words, floats, choose0[W], choose0[pair[W, pointer]], choose0[pair[W, uintptr]])
}

func choose(words []piece, floats int, done, withPointer, withInteger func([]piece, int) exportFunc) exportFunc {
	switch {
	case len(words) == 0:
		return done(nil, floats)
	case words[0].pointer:
		return withPointer(words[1:], floats)
	}
	return withInteger(words[1:], floats)
}

func choose0[W any](_ []piece, floats int) exportFunc {
	return [maxFloats + 1]exportFunc{
		viaRegisters[W, struct{}], viaRegisters[W, float64], viaRegisters[W, complex128],
		viaRegisters[W, pair[complex128, float64]], viaRegisters[W, pair[complex128, complex128]],
	}[floats]
}

//go:noinline
func viaRegisters[W, F any](c *closure, e *entrance) pointer {
	return funcWord(func(words W, floats F) (_, _, _, _ uintptr, _, _, _, _ float64) {
		return e.call(c, pointer(&words), pointer(&floats))
	})
}

func (e *entrance) call(c *closure, words, floats pointer) (_, _, _, _ uintptr, _, _, _, _ float64) {
	f := c.enter()
	for i, p := range e.in.words {
		p.set(f, unsafe.Add(words, uintptr(i)*word))
	}
	for i, p := range e.in.floats {
		p.set(f, unsafe.Add(floats, uintptr(i)*word))
	}
	f.runRoot()
	var (
		w    [resultWords]uintptr
		x    [maxFloats]float64
		live [resultWords]pointer // once another call has the frame, only these tell the collector of the results
	)
	for i, p := range e.out.words {
		if w[i] = *(*uintptr)(f.addr(p.off)); p.pointer {
			live[i] = *(*pointer)(f.addr(p.off))
		}
	}
	for i, p := range e.out.floats {
		x[i] = *(*float64)(f.addr(p.off))
	}
	c.fn.roots.Put(f)
	runtime.KeepAlive(&live)
	return w[0], w[1], w[2], w[3], x[0], x[1], x[2], x[3]
}
