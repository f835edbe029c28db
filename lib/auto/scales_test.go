package auto

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

// The whole integral comes from a stationary point behind a million radians, which no window may fade out.
func TestStationaryPointFarOut(t *testing.T) {
	for _, b := range []complex128{-70, 70} {
		const a = 0.001
		p := weighted(theLine, func(z complex128) complex128 { return cmplx.Exp(1i * (a*z*z + b*z)) })
		want := cmplx.Sqrt(1i*math.Pi/a) * cmplx.Exp(-1i*b*b/(4*a)) / (2i * math.Pi)
		if sol := solved(t, p, contour.WithTol(1e-8)); !(cmplx.Abs(sol.Residue().At(0, 1)-want) < sol.ErrorEstimate()) {
			t.Errorf("b = %v: got %v, want %v", b, sol, want)
		}
		if sol, err := colloc.Collocate(p); err == nil {
			t.Errorf("b = %v: on the line itself, got %v and no error", b, sol)
		}
	}
}

// Sine-Gordon with a tail like 1/z³. Near the light cone, the stationary points lie close to the essential
// singularity or far from it. The solver does not use det Φ = 1.
func TestSineGordonNearTheLightCone(t *testing.T) {
	const time = 1e4
	for _, x := range []complex128{-time, -0.9 * time, 0.9 * time, time} {
		sol := solved(t, fixture.Single(theLine, func(z complex128) cmat.Matrix {
			r, e := 2*z*z*z/cmplx.Pow(1+z*z, 3), cmplx.Exp(0.5i*((time+x)*z+(time-x)/z))
			return cmat.M2(1+r*r, r/e, r*e, 1)
		}), contour.WithTol(1e-9))
		if miss := cmplx.Abs(sol.At(1i).Det() - 1); miss > 1e-9 || sol.Points() > 2000 {
			t.Errorf("x = %v: the determinant is off by %.2g, with %d points", x, miss, sol.Points())
		}
	}
}

// A soliton of focusing NLS that is cut off at x = 0, close to the step and for a tall one.
func TestPulseWithAStep(t *testing.T) {
	for _, c := range [][3]float64{{1.8, 0.5, -1e-3}, {5, 0.1, -0.7}} {
		a, b, x := complex(c[0], 0), complex(c[1], 0), complex(c[2], 0)
		p := fixture.Single(theLine, func(k complex128) cmat.Matrix {
			u, v, e := a/(k-b*1i), a/(k+b*1i), cmplx.Exp(2i*x*k)
			return cmat.M2(1+u*v, v/e, u*e, 1)
		})
		p.AddPoleExp(b*1i, cmat.M2(0, 0, a, 0), -2*b*x)
		p.AddPoleExp(-b*1i, cmat.M2(0, -a, 0, 0), -2*b*x)
		height := math.Hypot(c[0], c[1])
		want := height / math.Cosh(2*height*c[2]+math.Atanh(c[1]/height))
		if sol := solved(t, p); !(math.Abs(cmplx.Abs(sol.Residue().At(0, 1))-want) < sol.ErrorEstimate()) {
			t.Errorf("%v: got %v, want %v", c, sol, want)
		}
	}
}

// Each of these features holds a share of the integral. It may be out of reach, but must not be lost.
func TestNarrowFeaturesAreNotLost(t *testing.T) {
	for name, c := range map[string]struct {
		curve contour.Curve
		w     scalarFunc
		want  complex128
	}{
		"a weak pole far out": {theLine, func(z complex128) complex128 { return cmplx.Exp(1i*z) / (z + 1i) / (z - 1e5 - 1i) },
			cmplx.Exp(1e5i-1) / (1e5 + 2i)},
		"a pole under a lens of length 10⁷": {theLine, func(z complex128) complex128 { return cmplx.Exp(1i*z) * (1/(z*z+1) + 5e5/((z-1e7)*(z-1e7)+25e10)) },
			0.5 / (1i * math.E)},
		"a resonance under a thin lens": {theLine, func(z complex128) complex128 {
			return cmplx.Exp(1e5i*z) * (cmplx.Exp(-z*z) + 1e-10/((z-0.37)*(z-0.37)+1e-10))
		}, 1e-5 * cmplx.Exp(37000i-1) / 2i},
		"a spike at a round number": {theInterval, func(z complex128) complex128 { return 1e-9 / ((z-0.3)*(z-0.3) + 1e-18) },
			(cmplx.Atan(0.7e9) + cmplx.Atan(1.3e9)) / (2i * math.Pi)},
	} {
		if sol, _ := Solve(weighted(c.curve, c.w)); sol != nil && !(cmplx.Abs(sol.Residue().At(0, 1)-c.want) <= sol.ErrorEstimate()) {
			t.Errorf("%s: got %v, want %v", name, sol, c.want)
		}
	}
}

// Φ is as large as the weight, but a triangular jump does not amplify errors by the square of that.
func TestTallWeightsMeetTheTolerance(t *testing.T) {
	ellipse := contour.Path(func(t float64) complex128 { return complex(2*math.Cos(t), math.Sin(t)) }, 0, 2*math.Pi)
	for _, c := range []struct {
		p    *contour.Problem
		want complex128
	}{
		{weighted(theInterval, func(z complex128) complex128 { return 1e8 * cmplx.Exp(z) }), 1e8 * complex(0, -math.Sinh(1)/math.Pi)},
		{weighted(ellipse, func(z complex128) complex128 { return 1e8 * cmplx.Conj(z) }), 2e8},
	} {
		if sol := solved(t, c.p); !(cmplx.Abs(sol.Residue().At(0, 1)-c.want) <= sol.ErrorEstimate()+1e-15*cmplx.Abs(c.want)) {
			t.Errorf("got %v, want %v", sol, c.want)
		}
	}
}
