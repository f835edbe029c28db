package native

import (
	"go/token"
	"reflect"
	"unsafe"

	"rhp/lib/cmat"
)

// A builder compiles a call of a certain compiled function.
type builder func(args []operand, pos token.Pos) code

// direct returns a builder if fn is compiled and of a type that is called
// without reflection. Such a function is given only values, so it changes no variable.
func direct(fn reflect.Value) builder {
	if !fn.IsValid() || fn.CanAddr() {
		return nil
	}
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
	case func(int) F:
		return call1(fn)
	case func(int) M:
		return call1(fn)
	case func(M) M:
		return call1(fn)
	case func(M) C:
		return call1(fn)
	case func(M) F:
		return call1(fn)
	case func(M) int:
		return call1(fn)
	case func(C, C) C:
		return call2(fn)
	case func(F, F) F:
		return call2(fn)
	case func(F, F) C:
		return call2(fn)
	case func(int, F) F:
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
		return variadic(fn)
	case func(...[]C) M:
		return variadic(fn)
	}
	return nil
}

func call1[A, R any](fn func(A) R) builder {
	return func(args []operand, pos token.Pos) code {
		x := get[A](args[0])
		return expr[R](func(f *frame) R {
			a := x(f)
			f.at = pos
			return fn(a)
		})
	}
}

func call2[A, B, R any](fn func(A, B) R) builder {
	return func(args []operand, pos token.Pos) code {
		x, y := get[A](args[0]), get[B](args[1])
		return expr[R](func(f *frame) R {
			a, b := x(f), y(f)
			f.at = pos
			return fn(a, b)
		})
	}
}

func call3[A, B, R any](fn func(A, B, B) R) builder {
	return func(args []operand, pos token.Pos) code {
		x, y, z := get[A](args[0]), get[B](args[1]), get[B](args[2])
		return expr[R](func(f *frame) R {
			a, b, c := x(f), y(f), z(f)
			f.at = pos
			return fn(a, b, c)
		})
	}
}

func call4[A, R any](fn func(A, A, A, A) R) builder {
	return func(args []operand, pos token.Pos) code {
		// Most entries of a jump are constants.
		a0, w := split[A](args[0])
		b0, x := split[A](args[1])
		c0, y := split[A](args[2])
		d0, z := split[A](args[3])
		return expr[R](func(f *frame) R {
			a, b, c, d := a0, b0, c0, d0
			if w != nil {
				a = w(f)
			}
			if x != nil {
				b = x(f)
			}
			if y != nil {
				c = y(f)
			}
			if z != nil {
				d = z(f)
			}
			f.at = pos
			return fn(a, b, c, d)
		})
	}
}

// split returns the value of x if it is constant, and otherwise its code.
func split[T any](x operand) (value T, e expr[T]) {
	if x.constant {
		return get[T](x)(nil), nil
	}
	return value, get[T](x)
}

func variadic[A, R any](fn func(...A) R) builder {
	return call1(func(s slice) R { return fn(unsafe.Slice((*A)(s.data), s.len)...) })
}
