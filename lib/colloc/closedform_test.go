package colloc

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

type matrixFunc = func(complex128) cmat.Matrix

func scalar(f func(complex128) complex128) matrixFunc {
	return func(z complex128) cmat.Matrix { return cmat.Scalar(f(z)) }
}

func constant(m cmat.Matrix) matrixFunc { return func(complex128) cmat.Matrix { return m } }

func mustSolve(t *testing.T, p *contour.Problem, options ...contour.Option) *Solution {
	t.Helper()
	sol, err := Collocate(p, options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(sol.Report())
	return sol
}

func near(t *testing.T, what string, got, want cmat.Matrix, tol float64) {
	t.Helper()
	if d := got.Sub(want).Norm(); !(d <= tol*max(1, want.Norm())) {
		t.Errorf("%s is off by %.3g:\n%v\nwant\n%v", what, d, got, want)
	}
}

// residueOf takes lim z(I − Φ) of a closed form that is analytic for |z| > 5.
func residueOf(phi matrixFunc) cmat.Matrix {
	sum := phi(9).Scale(0)
	for k := range 128 {
		z := cmplx.Rect(8, (float64(k)+0.5)*math.Pi/64)
		sum = sum.Sub(phi(z).Scale(z / 128))
	}
	return sum
}

// cutPower solves the constant jump exp(2πi·a) on [−1, 1].
func cutPower(a cmat.Matrix) matrixFunc {
	return func(z complex128) cmat.Matrix { return a.Scale(cmplx.Log((z - 1) / (z + 1))).Exp() }
}

func TestClosedForms(t *testing.T) {
	inside := func(z complex128, in, out complex128) cmat.Matrix {
		if cmplx.Abs(z) < 1 {
			return cmat.Scalar(in)
		}
		return cmat.Scalar(out)
	}
	quarter := cmat.M2(0, -0.25i, 0.25i, 0)
	full := cmat.Mat([]complex128{0.1 + 0.2i, 0.3, 0}, []complex128{0, -0.4, 0.1i}, []complex128{0.05, 0, 0.45 - 0.1i})
	jumpOf := func(a cmat.Matrix) matrixFunc { return constant(a.Scale(2i * math.Pi).Exp()) }
	upper := func(f func(complex128) complex128) matrixFunc {
		return func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }
	}
	root := func(z complex128) complex128 { return cmplx.Sqrt(z-1) * cmplx.Sqrt(z+1) }
	segment, circle := contour.Segment(-1, 1), contour.Circle(0, 1)
	for name, c := range map[string]struct {
		curve     contour.Curve
		jump, phi matrixFunc
	}{
		"circle": {circle, scalar(func(z complex128) complex128 { return (3 + z) * (1 - 0.25/z) }),
			func(z complex128) cmat.Matrix { return inside(z, 3+z, 1/(1-0.25/z)) }},
		"clockwise circle": {circle.Reverse(), scalar(func(z complex128) complex128 { return (3 + z) * (1 - 0.25/z) }),
			func(z complex128) cmat.Matrix { return inside(z, 1/(3+z), 1-0.25/z) }},
		"minus one on a circle": {circle, constant(cmat.Scalar(-1)), func(z complex128) cmat.Matrix { return inside(z, -1, 1) }},
		"winding and unwinding": {circle, scalar(func(z complex128) complex128 { return cmplx.Exp(4i * (z + 1/z)) }),
			func(z complex128) cmat.Matrix { return inside(z, cmplx.Exp(4i*z), cmplx.Exp(-4i/z)) }},
		"quarter root":          {segment, jumpOf(quarter), cutPower(quarter)},
		"3×3 complex exponents": {segment, jumpOf(full), cutPower(full)},
		"logarithm":             {segment, jumpOf(cmat.M2(0, 1, 0, 0)), cutPower(cmat.M2(0, 1, 0, 0))},
		"varying exponent": {segment, scalar(func(z complex128) complex128 { return cmplx.Exp(2i * math.Pi * 0.4 * cmplx.Conj(z)) }),
			scalar(func(z complex128) complex128 { return cmplx.Exp(0.4 * (2 + z*cmplx.Log((z-1)/(z+1)))) })},
		"a jump that is I at the ends": {segment, scalar(func(z complex128) complex128 { return cmplx.Exp(2i * math.Pi * 0.1 * (1 - z*z)) }),
			scalar(func(z complex128) complex128 {
				if cmplx.Abs(z) > 1e6 { // the formula cancels
					return 1 - 0.4/3/z
				}
				return cmplx.Exp(0.1 * (-2*z + (1-z*z)*cmplx.Log((z-1)/(z+1))))
			})},
		"semicircle weight": {segment, upper(func(z complex128) complex128 { return cmplx.Sqrt(1 - z*z) }),
			upper(func(z complex128) complex128 { return (root(z) - z) / 2i })},
		"arc": {contour.Arc(0, 1, math.Pi, 0), jumpOf(quarter), func(z complex128) cmat.Matrix {
			return quarter.Scale(cmplx.Log((z-1)/(z+1)*1i) - 0.5i*math.Pi).Exp()
		}},
	} {
		t.Run(name, func(t *testing.T) {
			sol := mustSolve(t, fixture.Single(c.curve, c.jump))
			near(t, "the residue", sol.Residue(), residueOf(c.phi), sol.ErrorEstimate()*3+1e-14)
			for _, z := range []complex128{0.3 + 0.7i, -0.5i, 2, -1.1 + 0.05i, 0.99 - 1e-9i, 0.4 + 1e-15i, -1 - 1e-6, 1e9i, 1.0000001i} {
				near(t, "Φ at "+cmat.Scalar(z).String(), sol.At(z), c.phi(z), 2e-9)
			}
			for _, s := range []float64{0.01, 0.25, 0.5, 0.77} {
				z := c.curve.At(s)
				plus, minus, err := sol.Boundary(z)
				if err != nil {
					t.Fatal(err)
				}
				near(t, "Φ₊", plus, c.phi(z+1e-6i*(c.curve.At(s+1e-7)-z)), 1e-8)
				near(t, "Φ₋G", minus.Mul(c.jump(z)), plus, 2e-9)
			}
		})
	}
}

func TestValuesAtEnds(t *testing.T) {
	// Only the entry with the logarithm has no limit.
	phi := mustSolve(t, fixture.Single(contour.Segment(-1, 1), constant(cmat.M2(1, 1, 0, 1)))).At(1)
	if !cmplx.IsNaN(phi.At(0, 1)) || !(cmplx.Abs(phi.At(0, 0)-1) < 1e-10) {
		t.Error(phi)
	}
	sol := mustSolve(t, fixture.Single(contour.Segment(-1, 1), scalar(func(z complex128) complex128 { return cmplx.Exp(0.2i * math.Pi * (1 - z*z)) })))
	near(t, "Φ at a weak singularity", sol.At(1), cmat.Scalar(cmplx.Exp(-0.2)), 1e-9)

	// The jumps are flat at 0 along their own rays, and huge along each other's. ∫ exp(−z − 1/z)/z dz = 2K₀(2).
	p := fixture.Single(contour.Ray(0, 0), func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(-z-1/z), 0, 1) })
	p.Add(contour.Ray(0, math.Pi), func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(z+1/z), 0, 1) })
	near(t, "Φ at a flat junction", mustSolve(t, p).At(0), cmat.M2(1, 4*0.11389387274953344*overTwoPiI, 0, 1), 1e-9)
}

func TestJacobiWeights(t *testing.T) {
	for _, a := range []complex128{-0.5, -0.25 + 0.3i, 0.6} {
		sol := mustSolve(t, fixture.Single(contour.Segment(-1, 1), func(z complex128) cmat.Matrix {
			return cmat.M2(1, cmplx.Pow(1-z, a)*cmplx.Pow(1+z, -a), 0, 1)
		}), contour.WithTol(1e-8))
		factor := 1 / (2i * cmplx.Sin(math.Pi*a))
		near(t, "the residue", sol.Residue(), cmat.M2(0, 2*a*factor, 0, 0), min(1e-9, sol.ErrorEstimate()))
		near(t, "Φ", sol.At(1+0.1i), cmat.M2(1, (cmplx.Pow(0.1i/(2+0.1i), a)-1)*factor, 0, 1), 1e-9)
	}
}

func TestDiscontinuousJump(t *testing.T) {
	for _, step := range []complex128{0, 0.3} {
		sol := mustSolve(t, fixture.Single(contour.Segment(-1, 1), scalar(func(z complex128) complex128 {
			return cmplx.Rect(1, math.Copysign(0.4*math.Pi, real(z-step)))
		})))
		near(t, "the residue", sol.Residue(), cmat.Scalar(-0.4*step), sol.ErrorEstimate())
		z := step + 1e-3i
		near(t, "Φ", sol.At(z), cmat.Scalar(cmplx.Pow((z-1)/(z-step), 0.2)/cmplx.Pow((z-step)/(z+1), 0.2)), 1e-9)
	}
}

func TestAlgebraicTails(t *testing.T) {
	jump := scalar(func(z complex128) complex128 { return (z*z + 4) / (z*z + 1) })
	sol := mustSolve(t, fixture.Single(contour.Line(0.3, 0), jump))
	near(t, "the residue", sol.Residue(), cmat.Scalar(-1i), sol.ErrorEstimate())
	for _, z := range []complex128{0.5i, 3 + 1e-3i, -1e5 + 1i} {
		near(t, "Φ above", sol.At(z), cmat.Scalar((z+2i)/(z+1i)), 1e-10)
		near(t, "Φ below", sol.At(-z), cmat.Scalar((z+1i)/(z+2i)), 1e-10)
	}
	sol = mustSolve(t, fixture.Single(contour.Line(0, 0), scalar(func(z complex128) complex128 { return (z + 2i) / (z + 1i) })))
	near(t, "Φ for a 1/z tail", sol.At(1i), cmat.Scalar(1.5), 1e-10)
	near(t, "the mean residue", sol.Residue(), cmat.Scalar(-0.5i), 1e-10)
}

func TestPainleveUndeformed(t *testing.T) {
	sol := mustSolve(t, fixture.Painleve(1, 2, -10), contour.WithPoints(60))
	if k := sol.Cond(); sol.Points() != 360 || k < 5e7 || k > 1e9 {
		t.Errorf("%d points, κ = %g", sol.Points(), k)
	}
	for _, row := range fixture.PainleveRows() {
		if cmplx.Abs(row.X) > 10 {
			continue
		}
		sol, err := Collocate(fixture.Painleve(row.S1, row.S2, row.X))
		if sol == nil || err != nil && cmplx.Abs(row.X) < 3 {
			t.Errorf("%+v: %v", row, err)
		} else if d := cmplx.Abs(sol.Residue().At(0, 1) + row.U/2); d > sol.ErrorEstimate() {
			t.Errorf("%+v: error %g, estimate %g", row, d, sol.ErrorEstimate())
		}
	}
}
