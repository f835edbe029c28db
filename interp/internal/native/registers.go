package native

import (
	"reflect"
	"slices"
	"sync"
)

// Go passes the parts of small values in registers: integers and pointers in one row, floating-point numbers in
// another, each in order. So one func type with enough of both can call all functions that need no more, at a
// twentieth of the cost of reflection. The numbers below are within what amd64 and arm64 have.
const (
	callWords   = 8
	resultWords = 4
	maxFloats   = 4
)

type registerFunc = func(_, _, _, _, _, _, _, _ uintptr, _, _, _, _ float64) (_, _, _, _ uintptr, _, _, _, _ float64)

// A piece is the part of a frame that goes into one register.
type piece struct {
	off, size uintptr
	pointer   bool
}

// set stores the register that has been spilled to from.
//
//go:nosplit
//go:norace
//go:nocheckptr
func (p piece) set(f *frame, from pointer) {
	switch to := f.addr(p.off); {
	case p.pointer:
		*(*pointer)(to) = *(*pointer)(from)
	case p.size == 8:
		*(*uint64)(to) = *(*uint64)(from)
	case p.size == 4:
		*(*uint32)(to) = *(*uint32)(from)
	case p.size == 2:
		*(*uint16)(to) = *(*uint16)(from)
	default:
		*(*uint8)(to) = *(*uint8)(from)
	}
}

type registers struct{ words, floats []piece }

// assignRegisters reports whether some parameters, or some results, all fit into the given number of integer registers
// and maxFloats others.
func assignRegisters(slots []slot, words int) (r registers, fits bool) {
	for _, s := range slots {
		if !r.add(s.off, s.typ) {
			return r, false
		}
	}
	return r, len(r.words) <= words && len(r.floats) <= maxFloats && registersAsExpected()
}

func (r *registers) add(off uintptr, t reflect.Type) bool {
	addWords := func(pointers ...bool) {
		for i, p := range pointers {
			r.words = append(r.words, piece{off + uintptr(i)*word, min(word, t.Size()), p})
		}
	}
	switch t.Kind() {
	case reflect.Float32, reflect.Float64:
		r.floats = append(r.floats, piece{off: off, size: t.Size()})
	case reflect.Complex64, reflect.Complex128:
		half := t.Size() / 2
		r.floats = append(r.floats, piece{off: off, size: half}, piece{off: off + half, size: half})
	case reflect.String:
		addWords(true, false)
	case reflect.Slice:
		addWords(true, false, false)
	case reflect.Interface:
		addWords(true, true)
	case reflect.Array:
		return t.Len() == 0 || t.Len() == 1 && r.add(off, t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !r.add(off+field.Offset, field.Type) {
				return false
			}
		}
	default:
		addWords(isWord(t))
	}
	return true
}

// spillSize returns the room that a caller leaves for its callee to save these parameters in.
func spillSize(params []slot) (size uintptr) {
	for _, s := range params {
		if align := uintptr(s.typ.Align()); s.typ.Size() > 0 {
			size = (size+align-1)/align*align + s.typ.Size()
		}
	}
	return (size + word - 1) / word * word
}

// registersAsExpected tries the convention out. Were a version of Go to change it, calls would go by reflection.
var registersAsExpected = sync.OnceValue(func() bool {
	type mixed struct {
		n int16
		z complex128
		m [1]uint
	}
	probe := funcWord(func(x float64, s mixed, k int) (mixed, bool) {
		return mixed{s.n + 1, s.z * complex(x, 0), [1]uint{s.m[0] + uint(k)}}, true
	})
	n, m, ok, _, re, im, _, _ := (*(*registerFunc)(pointer(&probe)))(1, 20, 300, 0, 0, 0, 0, 0, 2, 3, 4, 0)
	return int16(n) == 2 && m == 320 && uint8(ok) == 1 && re == 6 && im == 8
})

// A registerCall is a call of a compiled function whose arguments and results are all in registers.
type registerCall struct {
	fn     uintptr // the slot of the func
	words  [callWords]uintptr
	floats [maxFloats]uintptr
	out    registers
}

// run passes pointers as integers. The frame keeps the arguments alive. The results are stored with no call between
// that could stop the goroutine, and where a signal stops it the collector takes any word for a pointer.
//
//go:norace
//go:nocheckptr
func (c *registerCall) run(f *frame) {
	var (
		w [resultWords]uintptr
		x [maxFloats]float64
	)
	w[0], w[1], w[2], w[3], x[0], x[1], x[2], x[3] = (*(*registerFunc)(f.addr(c.fn)))(
		*(*uintptr)(f.addr(c.words[0])), *(*uintptr)(f.addr(c.words[1])), *(*uintptr)(f.addr(c.words[2])),
		*(*uintptr)(f.addr(c.words[3])), *(*uintptr)(f.addr(c.words[4])), *(*uintptr)(f.addr(c.words[5])),
		*(*uintptr)(f.addr(c.words[6])), *(*uintptr)(f.addr(c.words[7])),
		*(*float64)(f.addr(c.floats[0])), *(*float64)(f.addr(c.floats[1])),
		*(*float64)(f.addr(c.floats[2])), *(*float64)(f.addr(c.floats[3])))
	for i, p := range c.out.words {
		p.set(f, pointer(&w[i]))
	}
	for i, p := range c.out.floats {
		p.set(f, pointer(&x[i]))
	}
}

// foreign emits a call of the func in a slot, which was not compiled here. Its arguments and results are in slots too.
func (u *unit) foreign(fn slot, in, out []slot, at int32) {
	var call stmt
	args, argsFit := assignRegisters(in, callWords)
	results, resultsFit := assignRegisters(out, resultWords)
	if argsFit && resultsFit {
		c := &registerCall{fn: fn.off, out: results}
		for i, p := range args.words {
			c.words[i] = p.off
		}
		for i, p := range args.floats {
			c.floats[i] = p.off
		}
		call = c.run
	} else {
		fn.typ = reflect.FuncOf(typesOf(in), typesOf(out), false)
		variables := u.reflected(slices.Concat([]slot{fn}, in, out)...)
		call = func(f *frame) {
			v := variables(f)
			for i, result := range v[0].Call(v[1 : 1+len(in)]) {
				v[1+len(in)+i].Set(result)
			}
		}
	}
	u.emit(func(f *frame) {
		if f.at = at; *(*pointer)(f.addr(fn.off)) == nil {
			panic(f.nilError(at))
		}
		call(f)
		// Compiled code may have waited past the end of the epoch, or recovered from the panic that tells of it.
		if f.thread.Ended() {
			f.abort(at)
		}
	})
}

func typesOf(slots []slot) (types []reflect.Type) {
	for _, s := range slots {
		types = append(types, s.typ)
	}
	return types
}

// standIn returns a function that calls any func of type typ that was not compiled here.
func (p *Program) standIn(typ reflect.Type) *function {
	if p.standIns[typ] == nil {
		fn := p.newFunction(typ)
		u := newUnit(p, fn)
		callee := u.newSlot(pointerType)
		fn.standIn, fn.free = true, []uintptr{callee.off}
		u.finish(&block{code: u.collect(func() { u.foreign(callee, fn.in, fn.out, 0) })})
		p.standIns[typ] = fn
	}
	return p.standIns[typ]
}
