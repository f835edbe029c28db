package gfunction_test

import (
	"flag"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"rhp/lib/auto"
	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

var long = flag.Bool("long", false, "run every case, not only a quick sample")

// solve solves a problem that must meet its tolerance with at most 2000 points.
func solve(t *testing.T, p *contour.Problem, options ...contour.Option) *colloc.Solution {
	t.Helper()
	sol, err := auto.Solve(p, options...)
	if err != nil {
		t.Fatal(err)
	}
	if t.Log(sol.Report()); sol.Points() > 2000 {
		t.Errorf("%d points", sol.Points())
	}
	return sol
}

func near(t *testing.T, got, want complex128, tol float64) {
	t.Helper()
	if miss := cmplx.Abs(got - want); !(miss <= tol*max(1, cmplx.Abs(want))) {
		t.Errorf("got %v, want %v: off by %.2g, above %.2g", got, want, miss, tol)
	} else {
		t.Logf("off by %.2g", miss)
	}
}

// orthogonal poses the problem of the polynomial of degree n for the weight exp(logWeight).
func orthogonal(logWeight func(complex128) complex128, n int, support ...contour.Curve) *contour.Problem {
	p := contour.NewProblem()
	for _, curve := range support {
		p.Add(curve, func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(logWeight(z)), 0, 1) })
	}
	p.GrowLike(n, -n)
	return p
}

// recurrence returns aₙ², and the bound on its relative error.
func recurrence(sol *colloc.Solution) (complex128, float64) {
	l, bounds := sol.LogResidue(), sol.LogResidueErrors()
	return cmplx.Exp(l.At(0, 1) + l.At(1, 0)), real(bounds.At(0, 1) + bounds.At(1, 0))
}

// stieltjes returns aₙ² for a weight on some intervals, from the recurrence on Gauss points.
func stieltjes(logWeight func(complex128) complex128, n int, intervals ...[2]float64) float64 {
	var xs, now []float64
	for _, i := range intervals {
		x, w := make([]float64, 20*n+600), make([]float64, 20*n+600)
		quad.Legendre{}.FixedLocations(x, w, i[0], i[1])
		for k := range x {
			xs, now = append(xs, x[k]), append(now, math.Sqrt(w[k])*math.Exp(real(logWeight(complex(x[k], 0)))/2))
		}
	}
	before, a := make([]float64, len(xs)), 0.0
	for degree := 0; ; degree++ {
		norm := mat.Norm(mat.NewVecDense(len(now), now), 2)
		if degree > 0 {
			a = norm
		}
		if degree == n {
			return a * a
		}
		b := 0.0
		for k := range now {
			now[k] /= norm
			b += xs[k] * now[k] * now[k]
		}
		for k := range now {
			before[k], now[k] = now[k], (xs[k]-b)*now[k]-a*before[k]
		}
	}
}

// gap poses the problem of det(1 − γK) for the sine kernel. The derivative in s of its logarithm is 2i·Residue₁₁.
func gap(s, gamma float64, intervals ...[2]float64) *contour.Problem {
	p, g := contour.NewProblem(), complex(gamma, 0)
	for _, i := range intervals {
		p.Add(contour.Segment(complex(i[0], 0), complex(i[1], 0)), func(z complex128) cmat.Matrix {
			e := cmplx.Exp(complex(0, 2*s) * z)
			return cmat.M2(1-g, g*e, -g/e, 1+g)
		})
	}
	return p
}

// fredholm returns that derivative from Nyström's method, which loses digits like exp(s·length).
func fredholm(s, gamma float64, intervals ...[2]float64) float64 {
	var xs, ws []float64
	for _, i := range intervals {
		x, w := make([]float64, 40+int(s*(i[1]-i[0]))), make([]float64, 40+int(s*(i[1]-i[0])))
		quad.Legendre{}.FixedLocations(x, w, i[0], i[1])
		xs, ws = append(xs, x...), append(ws, w...)
	}
	a, slope := mat.NewDense(len(xs), len(xs), nil), mat.NewDense(len(xs), len(xs), nil)
	for i, x := range xs {
		for j, y := range xs {
			w := gamma * math.Sqrt(ws[i]*ws[j]) / math.Pi
			if slope.Set(i, j, -w*math.Cos(s*(x-y))); i == j {
				a.Set(i, j, 1-w*s)
			} else {
				a.Set(i, j, -w*math.Sin(s*(x-y))/(x-y))
			}
		}
	}
	var ratio mat.Dense
	if ratio.Solve(a, slope) != nil {
		return math.NaN()
	}
	return mat.Trace(&ratio)
}
