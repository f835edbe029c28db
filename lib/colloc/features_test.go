package colloc

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

// soliton has residue (0, 1) equal to sech(t)·exp(0.3i), for any size of t.
func soliton(t float64) *contour.Problem {
	p := contour.NewProblem()
	p.AddPoleExp(1i, cmat.M2(0, 0, 2, 0), complex(t, -0.3))
	p.AddPoleExp(-1i, cmat.M2(0, -2, 0, 0), complex(t, 0.3))
	return p
}

func TestSolitonAtAnyDistance(t *testing.T) {
	for _, x := range []float64{-2000, -40, -1, 0, 0.5, 30, 700, 2000} {
		sol := mustSolve(t, soliton(x))
		want := cmplx.Rect(1/math.Cosh(x), 0.3)
		near(t, "the soliton", cmat.Scalar(sol.Residue().At(0, 1)), cmat.Scalar(want), sol.ErrorEstimate())
		d, err := sol.Derivative(soliton, x)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "its slope", cmat.Scalar(d.Residue().At(0, 1)), cmat.Scalar(-want*complex(math.Tanh(x), 0)), min(1e-10, d.ErrorEstimate()))
	}
}

func TestDerivativeOfPainleve(t *testing.T) {
	for _, row := range fixture.PainleveRows() {
		if imag(row.X) != 0 || math.Abs(real(row.X)) > 2 {
			continue
		}
		family := func(x float64) *contour.Problem { return fixture.Painleve(row.S1, row.S2, complex(x, 0)) }
		sol := mustSolve(t, family(real(row.X)))
		d, err := sol.Derivative(family, real(row.X))
		if err != nil || d.around[0].density.panels[0] != sol.mesh.panels[0] {
			t.Fatalf("%+v: the factorisation was not used: %v", row, err)
		}
		near(t, "u′", cmat.Scalar(d.Residue().At(0, 1)), cmat.Scalar(-row.DU/2), min(1e-10, d.ErrorEstimate()))
		// The Lax pair: ∂Φ/∂x = −iz[σ₃, Φ] + uσ₁Φ.
		z, sigma := 0.4+0.1i, cmat.Diag(1, -1)
		phi := sol.At(z)
		near(t, "∂Φ/∂x", d.At(z), sigma.Mul(phi).Sub(phi.Mul(sigma)).Scale(-1i*z).Add(cmat.M2(0, 1i*row.U, -1i*row.U, 0).Mul(phi)), 1e-9)
	}
}

func TestDerivativeWhereTheJumpIsI(t *testing.T) {
	family := func(a float64) *contour.Problem {
		return fixture.Single(contour.Line(0, 0), scalar(func(z complex128) complex128 { return cmplx.Exp(complex(a, 0) * cmplx.Exp(-z*z)) }))
	}
	d, err := mustSolve(t, family(0)).Derivative(family, 0)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the derivative", d.Residue(), cmat.Scalar(math.SqrtPi/(2i*math.Pi)), 1e-10)
	if _, err := mustSolve(t, family(1)).Derivative(family, 0); err == nil {
		t.Error("a solution from elsewhere in the family was accepted")
	}
}

func TestDerivativeOfAnExponent(t *testing.T) {
	family := func(a float64) *contour.Problem {
		return fixture.Single(contour.Segment(-1, 1), constant(cmat.Scalar(cmplx.Rect(1, 2*math.Pi*a))))
	}
	d, err := mustSolve(t, family(0.3)).Derivative(family, 0.3)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the residue", d.Residue(), cmat.Scalar(2), 1e-9)
	ratio := complex(0.1, 0.1) / complex(2.1, 0.1)
	near(t, "Φ near the end", d.At(1.1+0.1i), cmat.Scalar(cmplx.Log(ratio)*cmplx.Pow(ratio, 0.3)), 1e-9)
}

func TestNormalisationsAndMoments(t *testing.T) {
	a := cmat.M2(0.1, 0.2, -0.1i, 0.05)
	phi := cutPower(a)
	pose := func() *contour.Problem {
		return fixture.Single(contour.Segment(-1, 1), constant(a.Scale(2i*math.Pi).Exp()))
	}
	row, p := cmat.Mat([]complex128{1, 2}), pose()
	p.Normalise(row)
	sol := mustSolve(t, p)
	near(t, "the row", sol.At(1i), row.Mul(phi(1i)), 1e-10)
	near(t, "its residue", sol.Residue(), row.Mul(a).Scale(2), 1e-10)
	second, err := sol.Moment(1)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "its next moment", second, row.Mul(a).Mul(a).Scale(-2), 1e-10)

	jump := func(z complex128) cmat.Matrix { return cmat.M2(2, z, 0.5/z, 1+z/4) }
	p = fixture.Single(contour.Circle(0, 1), jump)
	p.MultiplyFromLeft()
	plus, minus, err := mustSolve(t, p).Boundary(0.6 + 0.8i)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "GΦ₋", jump(0.6+0.8i).Mul(minus), plus, 1e-9)
}

func TestConjugateByAParametrix(t *testing.T) {
	quarter := cmat.M2(0, -0.25i, 0.25i, 0)
	pose := func() *contour.Problem {
		p := fixture.Single(contour.Segment(-1, 1), constant(cmat.M2(0, 1, -1, 0)))
		p.Add(contour.Circle(2i, 1), func(z complex128) cmat.Matrix { return cmat.M2(1, 0.3/(z-2i), 0, 1) })
		p.AddPole(-2i, cmat.M2(0, 0, 3, 0))
		return p
	}
	conjugated, err := contour.Conjugate(pose(), cutPower(quarter), contour.Segment(-1, 1))
	if err != nil {
		t.Fatal(err)
	}
	got, want := mustSolve(t, conjugated), mustSolve(t, pose())
	near(t, "the residue", got.Residue(), want.Residue(), 1e-10)
	for _, z := range []complex128{2i, 0.3, 0.3 - 1e-14i, 5} {
		near(t, "Φ", got.At(z), want.At(z), 1e-9)
	}
	a, _ := got.Moment(2)
	b, _ := want.Moment(2)
	near(t, "a moment", a, b, 1e-9)
	if _, err := contour.Conjugate(pose(), cutPower(quarter), contour.Segment(-1, 0.5)); err == nil {
		t.Error("a parametrix with an undeclared cut was accepted")
	}
}

// Entry (0, 0) is the monic polynomial, here Legendre's of degree 3.
func TestGrowthAtInfinity(t *testing.T) {
	p := fixture.Single(contour.Segment(-1, 1), constant(cmat.M2(1, 1, 0, 1)))
	p.GrowLike(3, -3)
	near(t, "P₃ without a g-function", cmat.Scalar(mustSolve(t, p).At(2).At(0, 0)), cmat.Scalar(6.8), 1e-9)
	p, err := contour.Conjugate(p, func(z complex128) cmat.Matrix {
		g := cmplx.Pow((z+cmplx.Sqrt(z-1)*cmplx.Sqrt(z+1))/2, 3)
		return cmat.Diag(g, 1/g)
	}, contour.Segment(-1, 1))
	if err != nil {
		t.Fatal(err)
	}
	sol := mustSolve(t, p)
	for _, z := range []complex128{0.3, 2 + 1i} {
		near(t, "P₃", cmat.Scalar(sol.At(z).At(0, 0)), cmat.Scalar(z*z*z-0.6*z), 1e-9)
	}
}
