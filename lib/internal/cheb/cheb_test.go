package cheb

import (
	"math/cmplx"
	"testing"
)

// The Cauchy integral of 1/(t − p) is known by partial fractions, and that of t^k by recurrence.
func TestCauchyRow(t *testing.T) {
	logOf := func(w complex128) complex128 { return cmplx.Log((w - 1) / (w + 1)) }
	const pole = 0.7 + 4i
	for _, n := range []int{2, 3, 8, 21, 32, 200} {
		g, row := Of(n), make([]complex128, n)
		for _, w := range []complex128{3, -1.001, 1 + 1e-9i, 0.3 + 1e-13i, -0.2 - 0.05i, 0.9 + 0.3i, 1e6i, -40 + 2i, complex(g.T[n/2], 1e-300) + 1e-9i} {
			if !g.Far(row, w+1, w-1) {
				g.Near(row, w, logOf(w))
			}
			var constant, linear, rational complex128
			for j, x := range g.T {
				constant += row[j]
				linear += row[j] * complex(x, 0)
				rational += row[j] / (complex(x, 0) - pole)
			}
			if d := cmplx.Abs(constant - logOf(w)); d > 3e-14 {
				t.Errorf("n = %d, w = %v: constant off by %g", n, w, d)
			}
			if d := cmplx.Abs(linear - 2 - w*logOf(w)); d > 3e-14 && cmplx.Abs(w) < 50 {
				t.Errorf("n = %d, w = %v: t off by %g", n, w, d)
			}
			if d := cmplx.Abs(rational - (logOf(w)-logOf(pole))/(w-pole)); d > 3e-14 && n > 20 {
				t.Errorf("n = %d, w = %v: rational function off by %g", n, w, d)
			}
		}
	}
}

func TestCoefficientsInterpolate(t *testing.T) {
	for _, n := range []int{17, 24} {
		g, values, row := Of(n), make([]complex128, n), make([]complex128, n)
		var integral, interpolated complex128
		g.Basis(row, 0.3)
		for j, x := range g.T {
			values[j] = cmplx.Exp(complex(0, x))
			integral += complex(g.Weights[j], 0) * values[j]
			interpolated += row[j] * values[j]
		}
		want := cmplx.Exp(0.3i)
		for _, d := range []complex128{Evaluate(g.Coefficients(values), 0.3) - want, interpolated - want, integral - 2*cmplx.Sin(1)} {
			if cmplx.Abs(d) > 2e-15 {
				t.Errorf("n = %d: off by %v", n, d)
			}
		}
	}
}
