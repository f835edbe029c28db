// Package twofold is complex arithmetic with about 32 digits, in which a number is the sum of two
// complex128 values. It serves sums that cancel, and phases so large that rounding would lose their digits.
// The error of a result is about 1e-31 times the size of its operands.
package twofold

import (
	"math"
	"math/cmplx"
)

// A Complex is the exact sum Hi + Lo, where Hi is that sum rounded.
type Complex struct{ Hi, Lo complex128 }

// From returns z as a Complex.
func From(z complex128) Complex { return Complex{Hi: z} }

// sum returns a + b without error.
func sum(a, b complex128) Complex {
	s := a + b
	v := s - a
	return Complex{s, (a - (s - v)) + (b - v)}
}

// scaled returns x·z without error. The conversions keep the compiler from fusing the products into later sums.
func scaled(x float64, z complex128) Complex {
	re, im := float64(x*real(z)), float64(x*imag(z))
	return Complex{complex(re, im), complex(math.FMA(x, real(z), -re), math.FMA(x, imag(z), -im))}
}

// Add returns a + b.
func (a Complex) Add(b Complex) Complex {
	s := sum(a.Hi, b.Hi)
	return sum(s.Hi, s.Lo+(a.Lo+b.Lo))
}

// Sub returns a − b.
func (a Complex) Sub(b Complex) Complex { return a.Add(Complex{-b.Hi, -b.Lo}) }

// Mul returns a·b.
func (a Complex) Mul(b Complex) Complex {
	p, q := scaled(real(a.Hi), b.Hi), scaled(imag(a.Hi), complex(-imag(b.Hi), real(b.Hi)))
	s := sum(p.Hi, q.Hi)
	return sum(s.Hi, s.Lo+(p.Lo+q.Lo)+(a.Hi*b.Lo+a.Lo*b.Hi))
}

// Div returns a/b.
func (a Complex) Div(b Complex) Complex {
	inverse := 1 / b.Hi
	q := a.Hi * inverse
	return sum(q, a.Sub(b.Mul(From(q))).Hi*inverse)
}

// Exp returns eᵃ, rounded to a complex128 with full relative accuracy however large a is.
func (a Complex) Exp() complex128 {
	e := cmplx.Exp(a.Hi)
	switch {
	case e == 0 || cmplx.IsInf(e):
		return e
	case math.Abs(imag(a.Lo)) < 1e-8: // its square is below rounding
		return e + e*a.Lo
	}
	return e * cmplx.Exp(a.Lo)
}
