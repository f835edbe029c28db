package rh_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"rhp/stdlib/rh"
	"rhp/stdlib/special"
)

type function = func(complex128) rh.Matrix

func constant(m rh.Matrix) function { return func(complex128) rh.Matrix { return m } }

func exponential(theta complex128) rh.Matrix { return rh.Diag(cmplx.Exp(theta), cmplx.Exp(-theta)) }

func scalarOn(curve rh.Curve, g func(complex128) complex128) *rh.Problem {
	p := rh.NewProblem()
	p.Add(curve, func(z complex128) rh.Matrix { return rh.Scalar(g(z)) })
	return p
}

// halves returns the scalar function with one formula above the real line and another below.
func halves(above, below func(complex128) complex128) function {
	return func(z complex128) rh.Matrix {
		if imag(z) > 0 {
			return rh.Scalar(above(z))
		}
		return rh.Scalar(below(z))
	}
}

// valueIs checks an entry of Φ against the truth and against its own bound.
func valueIs(t *testing.T, sol *rh.Solution, z complex128, i, j int, want complex128) {
	t.Helper()
	size := max(1, sol.At(z).Norm())
	within(t, fmt.Sprint("Φ at ", z), sol.At(z).At(i, j), want, min(1e-9*size, sol.ErrorAt(z)+2e-14*size))
}

// airy is the Airy problem in the variable (z − centre)/unit. Its first entry is √2π·Ai in the sectors beside the positive axis.
func airy(centre, unit, stokes complex128, left bool) *rh.Problem {
	p, side := rh.NewProblem(), func(m rh.Matrix) rh.Matrix { return m }
	if left {
		p.MultiplyFromLeft()
		side = rh.Matrix.Transpose
	}
	p.Add(rh.Ray(centre, 0), constant(side(rh.M2(1, 1, 0, 1))))
	p.Add(rh.Ray(centre, 2*math.Pi/3).Reverse(), constant(side(rh.M2(1, 0, 1, 1))))
	p.Add(rh.Ray(centre, -2*math.Pi/3).Reverse(), constant(side(rh.M2(1, 0, 1, 1))))
	p.Add(rh.Ray(centre, math.Pi).Reverse(), constant(side(rh.M2(0, stokes, -1/stokes, 0))))
	p.BehaveLike(func(z complex128) rh.Matrix {
		z = (z - centre) / unit
		q := cmplx.Pow(z, 0.25)
		return side(rh.M2(1/q, 1i/q, 1i*q, q).Scale(1 / math.Sqrt2).Mul(exponential(-2.0 / 3 * z * cmplx.Sqrt(z))))
	})
	return p
}

func TestAiry(t *testing.T) {
	for k, frame := range [][2]complex128{{0, 1}, {40 - 25i, 1}, {0, 1e-5}} {
		centre, unit := frame[0], frame[1]
		sol := solved(t, airy(centre, unit, 1, k == 1))
		for _, z := range []complex128{0.1i, 2 + 1i, -1 - 3i, 6} {
			valueIs(t, sol, centre+unit*z, 0, 0, math.Sqrt2*math.SqrtPi*mathext.AiryAi(z))
		}
		for _, z := range []complex128{-0.2, -7} {
			plus, minus, err := sol.Boundary(centre + unit*z)
			if err != nil {
				t.Fatal(err)
			}
			within(t, "the sum on the cut", plus.At(0, 0)+minus.At(0, 0), math.Sqrt2*math.SqrtPi*mathext.AiryAi(z), 1e-10)
		}
		if sol.At(cmplx.Inf()).IsFinite() {
			t.Error("Φ has a value at infinity")
		}
	}
}

// The first entry is I_α(2√z) between the outer rays. Φ is singular at the origin.
func TestBessel(t *testing.T) {
	for _, alpha := range []float64{0, 0.4, -0.7} {
		p := rh.NewProblem()
		p.Add(rh.Ray(0, 2*math.Pi/3).Reverse(), constant(rh.M2(1, 0, cmplx.Rect(1, alpha*math.Pi), 1)))
		p.Add(rh.Ray(0, math.Pi).Reverse(), constant(rh.M2(0, 1, -1, 0)))
		p.Add(rh.Ray(0, -2*math.Pi/3).Reverse(), constant(rh.M2(1, 0, cmplx.Rect(1, -alpha*math.Pi), 1)))
		p.BehaveLike(func(z complex128) rh.Matrix {
			q := cmplx.Sqrt(2 * math.Pi * cmplx.Sqrt(z))
			return rh.M2(1/q, 1i/q, 1i*q, q).Scale(1 / math.Sqrt2).Mul(exponential(2 * cmplx.Sqrt(z)))
		})
		sol := solved(t, p)
		for _, z := range []complex128{0.01, 3 + 2i} {
			sum, term := complex(0, 0), cmplx.Pow(z, complex(alpha/2, 0))/complex(math.Gamma(1+alpha), 0)
			for k := 1.0; k < 30; k++ {
				sum, term = sum+term, term*z/complex(k*(k+alpha), 0)
			}
			valueIs(t, sol, z, 0, 0, sum)
		}
		// The cut of P starts at a circle that is tiny beside the whole contour.
		for _, z := range []complex128{-0.01, -0.2, -0.5, -2, -300} {
			plus, minus, err := sol.Boundary(z)
			if miss := plus.Sub(minus.Mul(rh.M2(0, 1, -1, 0))).Norm(); err != nil || !(miss < 1e-9) {
				t.Errorf("at %v the jump is missed by %.2g: %v", z, miss, err)
			}
		}
	}
}

func parabolicCylinder(r float64) (p *rh.Problem, nu complex128) {
	p, nu = rh.NewProblem(), complex(-math.Log(1-r*r)/(2*math.Pi), 0)
	p.Add(rh.Line(0, 0), constant(rh.M2(complex(1-r*r, 0), complex(-r, 0), complex(r, 0), 1)))
	p.BehaveLike(func(z complex128) rh.Matrix { return exponential(1i*nu*cmplx.Log(z) - 0.25i*z*z) })
	return p, nu
}

func TestParabolicCylinder(t *testing.T) {
	want := func(r float64) complex128 {
		_, nu := parabolicCylinder(r)
		return math.Sqrt2 * math.SqrtPi * cmplx.Exp(0.25i*math.Pi-math.Pi*nu/2) / (complex(r, 0) * special.Gamma(-1i*nu)) / 1i
	}
	for _, r := range []float64{0.01, 0.5, 0.999} {
		p, _ := parabolicCylinder(r)
		sol := solved(t, p)
		within(t, "the residue", sol.Residue().At(0, 1), -want(r), sol.ErrorEstimate())
	}
	family := func(r float64) *rh.Problem { p, _ := parabolicCylinder(r); return p }
	slope, err := solved(t, family(0.5)).Derivative(family, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "its slope", slope.Residue().At(0, 1), (want(0.5-1e-5)-want(0.5+1e-5))/2e-5, 1e-8)
}

// An entire P needs no circle, so the moves treat Painlevé II as they do with its exponentials in the jumps.
func TestEntireBehaviour(t *testing.T) {
	p := rh.NewProblem()
	for j, s := range []complex128{1, 2, 1.0 / 3, -1, -2, -1.0 / 3} {
		p.Add(rh.Ray(0, math.Pi*float64(2*j+1)/6), constant([2]rh.Matrix{rh.M2(1, 0, s, 1), rh.M2(1, s, 0, 1)}[j%2]))
	}
	p.BehaveLike(func(z complex128) rh.Matrix { return exponential(-4i/3*z*z*z + 10i*z) })
	within(t, "u(−10)", -2*solved(t, p).Residue().At(0, 1), 0.202605215424+0.058028734623i, 1e-11)
}

func TestIndexAndLimitsOfKernels(t *testing.T) {
	one, line := func(complex128) complex128 { return 1 }, rh.Line(0, 0)
	for name, c := range map[string]struct {
		curve     rh.Curve
		jump      func(complex128) complex128
		behaviour function
		z, want   complex128
	}{
		"index −2, far from the origin": {rh.Circle(20, 1), func(z complex128) complex128 { return (z - 17) / (z - 20) / (z - 20.5) },
			func(z complex128) rh.Matrix { return rh.Scalar(z * z) }, 20, 3},
		"a zero of P far out": {rh.Circle(0, 1), func(z complex128) complex128 { return (3 + z) / z },
			func(z complex128) rh.Matrix { return rh.Scalar(z - 50) }, 0.5, 3.5},
		"index 1 on the line": {line, func(z complex128) complex128 { return (z - 1i) / (z + 2i) },
			func(z complex128) rh.Matrix { return rh.Scalar(1 / z) }, 1i, 1 / 3i},
		"G(∞) = 3": {line, func(z complex128) complex128 { return 3 * (z*z + 4) / (z*z + 1) },
			halves(func(complex128) complex128 { return 3 }, one), 1i, 4.5},
		"unequal limits": {line, func(z complex128) complex128 { return cmplx.Pow(1-1i*z, 0.3) / cmplx.Pow(2+1i*z, 0.3) },
			halves(func(z complex128) complex128 { return cmplx.Pow(-1i*z, 0.3) }, func(z complex128) complex128 { return cmplx.Pow(1i*z, 0.3) }),
			1i, cmplx.Pow(2, 0.3)},
		"growth like |z|³, by a formula that overflows": {line, func(z complex128) complex128 { return z / cmplx.Tanh(math.Pi*z) * (z*z + 4) },
			halves(func(z complex128) complex128 { return cmplx.Pow(-1i*z, 1.5) }, func(z complex128) complex128 { return cmplx.Pow(1i*z, -1.5) }),
			1 + 1i, special.Gamma(2-1i) / special.Gamma(1.5-1i) * (3 - 1i)},
		"growth like |z|": {line, func(z complex128) complex128 { return cmplx.Sqrt(z*z + 9) },
			halves(func(z complex128) complex128 { return cmplx.Sqrt(-1i * z) }, func(z complex128) complex128 { return 1 / cmplx.Sqrt(1i*z) }), 1i, 2},
	} {
		t.Run(name, func(t *testing.T) {
			p := scalarOn(c.curve, c.jump)
			p.BehaveLike(c.behaviour)
			valueIs(t, solved(t, p), c.z, 0, 0, c.want)
		})
	}
}

// With no g-function, the first entry is still Hermite's monic polynomial.
func TestGrowLikeAlone(t *testing.T) {
	p := rh.NewProblem()
	p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, cmplx.Exp(-z*z), 0, 1) })
	p.GrowLike(3, -3)
	sol, err := rh.Collocate(p)
	if err != nil {
		t.Fatal(err)
	}
	valueIs(t, sol, 2+1i, 0, 0, (2+1i)*((2+1i)*(2+1i)-1.5))
	within(t, "the recurrence coefficient", sol.Residue().At(0, 1)*sol.Residue().At(1, 0), 1.5, 1e-10)
}

func TestBehaviourIsChecked(t *testing.T) {
	refused(t, airy(0, 1, -1, false), "part 4, reversed ray from 0 at angle π: the behaviour P at infinity does not fit the jump")
	refused(t, airy(0, 1, 1+1e-7, false), "part 4, reversed ray from 0 at angle π: the behaviour P at infinity does not fit the jump")
	for message, behaviour := range map[string]function{
		"part 1, ray from 0 at angle 0: the behaviour P at infinity does not fit": func(z complex128) rh.Matrix { return exponential(z) },
		"each cut of P must lie along a ray":                                      func(z complex128) rh.Matrix { return exponential(-z + 0.3*cmplx.Log(z)) },
		"P is not analytic":                                                       func(z complex128) rh.Matrix { return exponential(-cmplx.Conj(z)) },
		"P is 1×1":                                                                constant(rh.Scalar(1)),
		"P panics":                                                                func(complex128) rh.Matrix { panic("no") },
		"not invertible":                                                          constant(rh.M2(1, 1, 1, 1)),
		"the behaviour at infinity is nil":                                        nil,
	} {
		p := rh.NewProblem()
		p.Add(rh.Ray(0, 0), constant(rh.M2(1, 1, 0, 1)))
		p.BehaveLike(behaviour)
		refused(t, p, message)
	}
	p := scalarOn(rh.Circle(0, 1), func(z complex128) complex128 { return z })
	p.BehaveLike(func(z complex128) rh.Matrix { return rh.Scalar(z) })
	if _, err := rh.Solve(p); !errors.Is(err, rh.ErrNotUnique) {
		t.Errorf("the wrong index gives %v", err)
	}
}

// The forcing is what a chosen Φ leaves over.
func TestForcing(t *testing.T) {
	jump := func(z complex128) rh.Matrix { return rh.M2(1+1/(z*z+1), 0.5/(z+2i), 0.3/(z*z+4), 1) }
	for name, value := range map[string]rh.Matrix{
		"matrix": rh.Identity(2), "row": rh.Mat([]complex128{2, 1i}), "zero row": rh.Mat([]complex128{0, 0}),
		"three rows": rh.Mat([]complex128{1, 0}, []complex128{0, 0}, []complex128{1, 5}),
	} {
		rows, _ := value.Dims()
		shape := rh.Mat([][]complex128{{1, 2}, {-1i, 0}, {3, 1}}[:rows]...)
		plus := func(z complex128) rh.Matrix { return value.Add(shape.Scale(1 / (z + 3i))) }
		minus := func(z complex128) rh.Matrix { return value.Add(shape.Scale(1 / (z - 1i))) }
		for _, left := range []bool{false, true} {
			t.Run(fmt.Sprint(name, left), func(t *testing.T) {
				p, side := rh.NewProblem(), func(m rh.Matrix) rh.Matrix { return m }
				if left {
					p.MultiplyFromLeft()
					side = rh.Matrix.Transpose
				}
				p.AddForced(rh.Line(0, 0), func(z complex128) (rh.Matrix, rh.Matrix) {
					return side(jump(z)), side(plus(z).Sub(minus(z).Mul(jump(z))))
				})
				p.Normalise(side(value))
				sol := solved(t, p)
				within(t, "Φ", complex(sol.At(1+1i).Sub(side(plus(1+1i))).Norm(), 0), 0, min(1e-9, 3*sol.ErrorAt(1+1i)))
				within(t, "the residue", complex(sol.Residue().Add(side(shape)).Norm(), 0), 0, 3*sol.ErrorEstimate())
			})
		}
	}
	p := rh.NewProblem()
	p.AddForced(rh.Segment(0, 1), func(z complex128) (rh.Matrix, rh.Matrix) { return jump(z), rh.Mat([]complex128{1, 1}) })
	refused(t, p, "part 1, segment from 0 to 1: the forcing is 1×2, but Φ is 2×2")
	p = scalarOn(rh.Segment(0, 1), cmplx.Exp)
	p.Normalise(rh.Scalar(0))
	refused(t, p, "not zero, unless AddForced")
}

// With the kernel √(z² + 1) and the forcing exp(ixz)·√(1 − iz)/(z + 2i), Φ₋ is 0 for x > 0.
// For x < 0 the forcing goes to Φ₋, but for its pole.
func TestForcingThatOscillatesOnACut(t *testing.T) {
	for _, x := range []complex128{3, -3} {
		p := rh.NewProblem()
		p.AddForced(rh.Line(0, 0), func(z complex128) (rh.Matrix, rh.Matrix) {
			return rh.Scalar(cmplx.Sqrt(z*z + 1)), rh.Scalar(cmplx.Exp(1i*x*z) * cmplx.Sqrt(1-1i*z) / (z + 2i))
		})
		p.Normalise(rh.Scalar(0))
		p.BehaveLike(halves(func(z complex128) complex128 { return cmplx.Sqrt(-1i * z) }, func(z complex128) complex128 { return 1 / cmplx.Sqrt(1i*z) }))
		valueIs(t, solved(t, p), 0.5i, 0, 0, cmplx.Sqrt(1.5)/2.5i*cmplx.Exp(map[bool]complex128{true: -0.5 * x, false: 2 * x}[real(x) > 0]))
	}
}

// The cut of the parametrix is a millionth of the contour. Φ is P times the solution for the far segment alone.
func TestBothSidesOfATinyCut(t *testing.T) {
	const a = 1e-3
	power := func(z, from, to complex128) complex128 { return cmplx.Pow((z-to)/(z-from), 0.25) }
	p := rh.NewProblem()
	p.Add(rh.Segment(-a, a), constant(rh.Diag(1i, 1)))
	p.Add(rh.Segment(500, 1000), constant(rh.Diag(1, 1i)))
	for _, far := range []float64{0, 5e-4} { // the second P has a cut where Φ has none
		b := complex(a+far, 0)
		q, err := rh.Conjugate(p, func(z complex128) rh.Matrix { return rh.Diag(power(z, -a, b), 1) }, rh.Segment(-a, b))
		if err != nil {
			t.Fatal(err)
		}
		sol := solved(t, q)
		plus, minus, err := sol.Boundary(a / 2)
		if err != nil {
			t.Fatal(err)
		}
		within(t, "above", plus.At(0, 0), power(a/2+1e-30i, -a, a), 1e-8)
		within(t, "below", minus.At(0, 0), power(a/2-1e-30i, -a, a), 1e-8)
		for _, z := range []complex128{1.2 * a, 1.2*a - 1e-13i, 1.2*a + 1e-13i} {
			within(t, "beside", sol.At(z).At(0, 0), power(z, -a, a), 1e-6)
		}
	}
}
