// Package wide holds numbers and matrices whose size may lie beyond float64. Each entry keeps
// an exponent apart, so that exponentials cancel before they are formed.
package wide

import (
	"math"
	"math/cmplx"

	"rhp/lib/geom"
)

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// A Number is M·exp(S).
type Number struct{ M, S complex128 }

// New returns m·exp(s), with M so far inside float64 that a product of a few cannot leave it.
func New(m, s complex128) Number {
	if size := math.Abs(real(m)) + math.Abs(imag(m)); size > 1e100 && size < math.Inf(1) || size < 1e-100 && size > 0 {
		return Number{geom.Unit(m), s + complex(math.Log(geom.Abs(m)), 0)}
	}
	return Number{m, s}
}

// Times is Scale for a long product. S changes only by integers, so no digit is lost to its size.
func (x Number) Times(c complex128) Number {
	x.M *= c
	const limit = 1e20 // New leaves a product of four such numbers as it is
	if size := math.Abs(real(x.M)) + math.Abs(imag(x.M)); size > limit || size < 1/limit {
		return x.Normal()
	}
	return x
}

// Normal returns a finite number with M of size about one. S changes by an integer.
func (x Number) Normal() Number {
	if x.M == 0 {
		return x
	}
	half := math.Round(math.Log(max(math.Abs(real(x.M)), math.Abs(imag(x.M)))) / 2)
	shrink := math.Exp(-half) // its square may overflow
	return Number{geom.Scale(shrink, geom.Scale(shrink, x.M)), x.S + complex(2*half, 0)}
}

// Value returns the number as a complex128, which may overflow or underflow.
func (x Number) Value() complex128 {
	const safe = 700 // the largest real part for which an exponential and its inverse are normal numbers
	switch {
	case x.M == 0 || x.S == 0:
		return x.M
	case math.Abs(real(x.S)) < safe:
		return x.M * cmplx.Exp(x.S)
	}
	return cmplx.Exp(x.Log())
}

// Log returns a logarithm, whose real part is −∞ for zero.
func (x Number) Log() complex128 {
	if geom.Abs(x.M-1) < 0.5 {
		return Log1p(x.M-1) + x.S
	}
	return complex(math.Log(geom.Abs(x.M)), cmplx.Phase(x.M)) + x.S
}

// Log1p returns log(1 + x), with no rounding of 1.
func Log1p(x complex128) complex128 {
	return complex(math.Log1p(real(x)*(2+real(x))+imag(x)*imag(x))/2, math.Atan2(imag(x), 1+real(x)))
}

// LogAbs returns log|x|.
func (x Number) LogAbs() float64 {
	if x.M == 0 {
		return math.Inf(-1)
	}
	return math.Log(geom.Abs(x.M)) + real(x.S)
}

// InRange reports whether Value keeps all the digits.
func (x Number) InRange() bool { return x.M == 0 || math.Abs(x.LogAbs()) < 708 }

// Inv returns 1/x.
func (x Number) Inv() Number { return Number{1 / x.M, -x.S} }

// Scale returns c·x.
func (x Number) Scale(c complex128) Number { return x.Mul(New(c, 0)) }

// Mul returns x·y. An exact zero stays zero, even against a factor that is not finite.
func (x Number) Mul(y Number) Number {
	if x.M == 0 || y.M == 0 {
		return Number{}
	}
	if imag(x.M) == 0 && imag(y.M) == 0 { // so that an infinite bound does not turn into NaN
		return New(complex(real(x.M)*real(y.M), 0), x.S+y.S)
	}
	return New(x.M*y.M, x.S+y.S)
}

// Add returns x + y, with the exponent of the term that has the larger one.
func (x Number) Add(y Number) Number {
	if x.M == 0 || y.M != 0 && real(y.S) > real(x.S) {
		x, y = y, x
	}
	return New(x.M+Number{y.M, y.S - x.S}.Value(), x.S)
}

// Turns returns the multiple of 2π that brings a phase nearest to a target. Every phase is unwrapped by it.
func Turns(target, phase float64) float64 {
	return 2 * math.Pi * math.Round((target-phase)/(2*math.Pi))
}

// Unwrap returns the logarithm on the branch whose phase is nearest to a target.
func Unwrap(log complex128, target float64) complex128 {
	return log + complex(0, Turns(target, imag(log)))
}
