package native

import (
	"reflect"

	"rhp/lib/cmat"
)

// A builder compiles a call of a certain compiled function.
type builder func(args []value, t reflect.Type, at int32) value

// direct returns a builder if the compiled function fn is of a type that jumps and inner loops commonly call. Such a
// function is given only numbers, so it changes no variable.
func direct(fn reflect.Value) builder {
	type (
		C = complex128
		F = float64
		M = cmat.Matrix
	)
	switch fn := fn.Interface().(type) {
	case func(C) C:
		return call1(fn)
	case func(C) F:
		return call1(fn)
	case func(C) bool:
		return call1(fn)
	case func(C) M:
		return call1(fn)
	case func(F) F:
		return call1(fn)
	case func(F) bool:
		return call1(fn)
	case func(int) M:
		return call1(fn)
	case func(uint) int:
		return call1(fn)
	case func(uint64) int:
		return call1(func(x uint) int { return fn(uint64(x)) })
	case func(M) M:
		return call1(fn)
	case func(M) C:
		return call1(fn)
	case func(M) F:
		return call1(fn)
	case func(M) bool:
		return call1(fn)
	case func(C, C) C:
		return call2(fn)
	case func(F, F) F:
		return call2(fn)
	case func(F, F) C:
		return call2(fn)
	case func(F, int) bool:
		return call2(fn)
	case func(M, M) M:
		return call2(fn)
	case func(M, C) M:
		return call2(fn)
	case func(M, int, int) C:
		return call3(fn)
	case func(C, C, C, C) M:
		return call4(fn)
	case func(...C) M:
		return call1(func(s slice) M { return fn(elementsAs[C](s)...) })
	case func(...[]C) M:
		return call1(func(s slice) M { return fn(elementsAs[[]C](s)...) })
	}
	return nil
}

//go:noinline
func call1[A, R any](fn func(A) R) builder {
	return func(args []value, t reflect.Type, at int32) value {
		x := argOf[A](args[0])
		v := computed(t, func(f *frame) R {
			a := x.get(f)
			f.at = at
			return fn(a)
		})
		v.into = func(dst uintptr) stmt {
			return func(f *frame) {
				a := x.get(f)
				f.at = at
				*(*R)(f.addr(dst)) = fn(a)
			}
		}
		return v
	}
}

//go:noinline
func call2[A, B, R any](fn func(A, B) R) builder {
	return func(args []value, t reflect.Type, at int32) value {
		x, y := argOf[A](args[0]), argOf[B](args[1])
		return computed(t, func(f *frame) R {
			a, b := x.get(f), y.get(f)
			f.at = at
			return fn(a, b)
		})
	}
}

//go:noinline
func call3[A, B, R any](fn func(A, B, B) R) builder {
	return func(args []value, t reflect.Type, at int32) value {
		x, y, z := argOf[A](args[0]), argOf[B](args[1]), argOf[B](args[2])
		return computed(t, func(f *frame) R {
			a, b, c := x.get(f), y.get(f), z.get(f)
			f.at = at
			return fn(a, b, c)
		})
	}
}

// call4 is for M2, which ends most jumps. Like any struct, its result needs a slot, so it has no code.
//
//go:noinline
func call4(fn func(a, b, c, d complex128) cmat.Matrix) builder {
	return func(args []value, t reflect.Type, at int32) value {
		w, x, y, z := argOf[complex128](args[0]), argOf[complex128](args[1]), argOf[complex128](args[2]), argOf[complex128](args[3])
		return value{typ: t, into: func(dst uintptr) stmt {
			return func(f *frame) {
				a, b, c, d := w.get(f), x.get(f), y.get(f), z.get(f)
				f.at = at
				*(*cmat.Matrix)(f.addr(dst)) = fn(a, b, c, d)
			}
		}}
	}
}
