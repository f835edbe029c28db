// Package laurent takes Laurent series of matrix functions on circles, and multiplies series in 1/z.
package laurent

import (
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/internal/wide"
)

// A Circle holds a function at equally spaced points of a circle, none of them on an axis.
type Circle struct {
	Radius float64
	Values []cmat.Matrix
}

// OnCircle samples f at n points.
func OnCircle(f func(z complex128) cmat.Matrix, centre complex128, radius float64, n int) Circle {
	c := Circle{radius, make([]cmat.Matrix, n)}
	for j := range c.Values {
		c.Values[j] = f(centre + cmplx.Rect(radius, 2*math.Pi*(float64(j)+0.5)/float64(n)))
	}
	return c
}

// Mode returns the coefficient of ((z − centre)/radius)^k, by the trapezoidal rule. It has the
// error of the modes k ± n. An entry that is constant on the circle comes out exactly.
func (c Circle) Mode(k int) cmat.Matrix {
	n, first := len(c.Values), c.Values[0]
	sum := first.Scale(0)
	for j, v := range c.Values {
		angle := -math.Pi * float64(k*(2*j+1)%(2*n)) / float64(n)
		sum = sum.Add(v.Sub(first).Scale(cmplx.Rect(1/float64(n), angle)))
	}
	if k == 0 {
		return sum.Add(first)
	}
	return sum
}

// Coefficient returns the coefficient of (z − centre)^k.
func (c Circle) Coefficient(k int) cmat.Matrix {
	return c.Mode(k).Scale(complex(math.Pow(c.Radius, float64(-k)), 0))
}

// Largest returns the largest norm on the circle.
func (c Circle) Largest() (largest float64) {
	for _, v := range c.Values {
		largest = max(largest, v.Norm())
	}
	return largest
}

// Sum returns Σ terms[k]·wᵏ.
func Sum(terms []cmat.Matrix, w complex128) cmat.Matrix {
	sum := terms[len(terms)-1]
	for k := len(terms) - 2; k >= 0; k-- {
		sum = sum.Scale(w).Add(terms[k])
	}
	return sum
}

// A Series is the first coefficients of a series in 1/z, from the constant on, with their errors.
type Series []wide.Bounded

// Times returns the product, to the length of s.
func (s Series) Times(other Series) Series {
	product := make(Series, len(s))
	for k := range s {
		product[k] = s[k].Times(other[0])
		for j := range k {
			product[k] = product[k].Plus(1, s[j].Times(other[k-j]))
		}
	}
	return product
}

// Between returns left·s·right.
func (s Series) Between(left, right wide.Matrix) Series {
	product := make(Series, len(s))
	for k, term := range s {
		product[k] = term.Between(left, right)
	}
	return product
}

// Exp returns the exponential of a series whose terms commute and whose constant is zero,
// by the recurrence from (exp s)′ = s′·exp s.
func (s Series) Exp() Series {
	size, _ := s[0].Value.Dims()
	exp := Series{wide.Exact(wide.Of(cmat.Identity(size)))}
	for k := 1; k < len(s); k++ {
		term := s[k]
		for j := 1; j < k; j++ {
			term = term.Plus(float64(j)/float64(k), s[j].Times(exp[k-j]))
		}
		exp = append(exp, term)
	}
	return exp
}

// Power returns zᵏ for k ≥ 0, by multiplication.
func Power(z complex128, k int) complex128 {
	product := complex(1, 0)
	for range k {
		product *= z
	}
	return product
}

// Horner returns Σ coefficients[k]·wᵏ.
func Horner(coefficients []complex128, w complex128) (sum complex128) {
	for k := len(coefficients) - 1; k >= 0; k-- {
		sum = sum*w + coefficients[k]
	}
	return sum
}
