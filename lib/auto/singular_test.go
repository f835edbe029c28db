package auto

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

type scalarFunc = func(z complex128) complex128

var (
	theInterval, theLine = contour.Segment(-1, 1), contour.Line(0, 0)
	theCircle, theRay    = contour.Circle(0, 1), contour.Ray(0, 0)
)

// weighted has the jump [1 w; 0 1], so entry (0, 1) of its moment k is ∫ z^k·w dz/2πi.
func weighted(curve contour.Curve, w scalarFunc) *contour.Problem {
	return fixture.Single(curve, func(z complex128) cmat.Matrix { return cmat.M2(1, w(z), 0, 1) })
}

func scalarOn(curve contour.Curve, g scalarFunc) *contour.Problem {
	return fixture.Single(curve, func(z complex128) cmat.Matrix { return cmat.Scalar(g(z)) })
}

func solved(t *testing.T, p *contour.Problem, options ...contour.Option) *colloc.Solution {
	t.Helper()
	sol, err := Solve(p, options...)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

// within checks that a value has nine digits and lies within its bound.
func within(t *testing.T, got, want complex128, bound float64) {
	t.Helper()
	if miss, size := cmplx.Abs(got-want), max(1, cmplx.Abs(want)); !(miss <= min(bound+4e-15*size, 1e-9*size)) {
		t.Errorf("got %v, want %v: off by %.2g with the bound %.2g", got, want, miss, bound)
	}
}

func TestSingularIntegrals(t *testing.T) {
	jacobi := func(a float64) complex128 { return complex(math.SqrtPi*math.Gamma(a+1)/math.Gamma(a+1.5), 0) }
	for name, c := range map[string]struct {
		curve contour.Curve
		f     scalarFunc
		want  complex128
	}{
		"both ends":           {theInterval, func(z complex128) complex128 { return cmplx.Pow(1-z*z, -0.25) }, jacobi(-0.25)},
		"nearly a pole":       {theInterval, func(z complex128) complex128 { return cmplx.Pow(1-z*z, -0.9) }, jacobi(-0.9)},
		"power plus constant": {contour.Segment(0, 1), func(z complex128) complex128 { return cmplx.Pow(1-z, -0.25) + 1 }, 7.0 / 3},
		"logarithms":          {theInterval, func(z complex128) complex128 { return cmplx.Log(1 - z*z) }, 4*math.Ln2 - 4},
		"a power inside": {theInterval, func(z complex128) complex128 { return complex(math.Pow(math.Abs(real(z)-0.3), -0.5), 0) },
			complex(2*math.Sqrt(0.7)+2*math.Sqrt(1.3), 0)},
		"kinks":                {contour.Segment(0, 5*math.Pi), func(z complex128) complex128 { return complex(math.Abs(math.Sin(real(z))), 0) }, 10},
		"ends and oscillation": {theInterval, func(z complex128) complex128 { return cmplx.Exp(500i*z) / cmplx.Sqrt(1-z*z) }, complex(math.Pi*math.J0(500), 0)},
		"0/0 at an end": {contour.Segment(0, 1), func(z complex128) complex128 { return (1 - cmplx.Cos(z)) / (z * z) },
			complex(0.946083070367183015-1+math.Cos(1), 0)},
		"0/0 and ∞/∞": {theRay, func(z complex128) complex128 { return z / (cmplx.Exp(z) - 1) }, math.Pi * math.Pi / 6},
		"a far ridge": {theLine, func(z complex128) complex128 { return cmplx.Exp(-z*z) + cmplx.Exp(-(z-1010)*(z-1010)) }, 2 * math.SqrtPi},
		"a slow cut-off": {theLine, func(z complex128) complex128 { return cmplx.Exp(-1e-14*z*z) / (z*z + 1) },
			complex(math.Pi*math.Exp(1e-14)*math.Erfc(1e-7), 0)},
		"a slow phase": {theLine, func(z complex128) complex128 { return cmplx.Exp(1e-4i*z) / (z*z + 1) }, complex(math.Pi*math.Exp(-1e-4), 0)},
		"a far pole beside a lens": {theLine, func(z complex128) complex128 { return cmplx.Exp(5i*z) * (1/(z*z+1) + 0.1/((z+3e4)*(z+3e4)+0.01)) },
			math.Pi * (cmplx.Exp(-5) + cmplx.Exp(-0.5-15e4i))},
		"a power that spirals":  {contour.Segment(0, 1), func(z complex128) complex128 { return cmplx.Pow(z, -0.5+3i) }, 1 / (0.5 + 3i)},
		"two frequencies":       {theLine, func(z complex128) complex128 { return cmplx.Pow(cmplx.Sin(z)/z, 3) }, 0.75 * math.Pi},
		"frequencies far apart": {theLine, func(z complex128) complex128 { return cmplx.Sin(z) / z * cmplx.Exp(-0.7i*z) }, math.Pi},
		"two phases and a mean": {theLine, func(z complex128) complex128 { return cmplx.Pow(cmplx.Sin(z)/z, 2) }, math.Pi},
		"no decay":              {theLine, func(z complex128) complex128 { return cmplx.Exp(0.5i * z * z) }, cmplx.Sqrt(2i * math.Pi)},
		"a fractional tail":     {theRay, func(z complex128) complex128 { return cmplx.Pow(1+z, -1.3) }, 1 / 0.3},
	} {
		t.Run(name, func(t *testing.T) {
			transform, err := Cauchy(c.curve, c.f)
			if err != nil {
				t.Fatal(err)
			}
			within(t, transform.Residue(), c.want/(2i*math.Pi), transform.ErrorEstimate())
		})
	}
}

func TestValuesOfHardProblems(t *testing.T) {
	type value struct {
		problem *contour.Problem
		z, want complex128
	}
	small := scalarOn(contour.Circle(3, 1), func(z complex128) complex128 { return 2 + 1/(z-3) })
	small.Add(contour.Circle(0, 1e-6), func(z complex128) cmat.Matrix { return cmat.Scalar((1 - 0.9e6*z) * (1 - 0.8e-6/z)) })
	cases := map[string]value{
		"a small circle": {small, 0, 1.2},
		"near a zero": {scalarOn(theCircle, func(z complex128) complex128 { return cmplx.Pow(1-z, 0.05) * cmplx.Pow(1-1/z, 0.05) }),
			0.99999, cmplx.Pow(1-complex128(0.99999), 0.05)},
		"a double zero": {scalarOn(theCircle, func(z complex128) complex128 { return 2 - z - 1/z }), 0.5, 0.5},
		"a huge jump":   {scalarOn(theCircle, func(z complex128) complex128 { return cmplx.Exp(20 * (z + 1/z)) }), -2, cmplx.Exp(10)},
		"a fast phase":  {scalarOn(theCircle, func(z complex128) complex128 { return cmplx.Exp(300i * (z + 1/z)) }), 0.5, cmplx.Exp(150i)},
		"overflow far out": {scalarOn(theLine, func(z complex128) complex128 { return z / cmplx.Tanh(math.Pi*z) / cmplx.Sqrt(z*z+1) }),
			1i, complex(1/math.Gamma(1.5)/math.Sqrt2, 0)},
		"a slow tail of a matrix": {fixture.Single(theLine, func(z complex128) cmat.Matrix {
			return cmat.M2(1, 0, -0.3*cmplx.Pow(1+1i*z, -0.2), 1).Mul(cmat.M2(1+0.5*cmplx.Pow(1-1i*z, -0.2), 0, 0, 1))
		}), 1i, 1 + 0.5*cmplx.Pow(2, -0.2)},
	}
	for _, a := range []complex128{0.01, 0.5, 1.5} {
		cases[fmt.Sprint("the tail ", real(a))] = value{scalarOn(theLine, func(z complex128) complex128 {
			return (1 + 0.5*cmplx.Pow(1-1i*z, -a)) / (1 + 0.3*cmplx.Pow(1+1i*z, -a))
		}), 1i, 1 + 0.5*cmplx.Pow(2, -a)}
	}
	// The monic polynomial of degree n for the symbol |1 − z/w|^2a has the value wⁿ·a/(n + a) at 0.
	for a, w := range map[complex128]complex128{-0.45: 1, 0.3: cmplx.Exp(2i)} {
		cases[fmt.Sprint("Fisher–Hartwig ", real(a))] = value{fixture.Single(theCircle, func(z complex128) cmat.Matrix {
			return cmat.M2(z*z*z, cmplx.Pow(1-z/w, a)*cmplx.Pow(1-w/z, a), 0, 1/(z*z*z))
		}), 0, w * w * w * a / (3 + a)}
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			sol := solved(t, c.problem)
			within(t, sol.At(c.z).At(0, 0), c.want, sol.ErrorAt(c.z))
		})
	}
}

func TestResiduesThatAreNotOneLimit(t *testing.T) {
	for _, size := range []complex128{1, 1e-7} {
		sol := solved(t, weighted(theLine, func(z complex128) complex128 { return size / cmplx.Sqrt(1+z*z) }))
		if !cmplx.IsNaN(sol.Residue().At(0, 1)) || !math.IsInf(sol.ErrorEstimate(), 1) || !strings.Contains(sol.Report(), "there is no residue") {
			t.Errorf("%v\n%s", sol, sol.Report())
		}
		within(t, sol.At(1i).At(0, 1), size/math.Pi, sol.ErrorAt(1i))
		if _, err := sol.Moment(0); err == nil {
			t.Error("moment 0 was given")
		}
	}
	sol := solved(t, weighted(theLine, func(z complex128) complex128 { return 1/(z+1i) + cmplx.Pow(1-1i*z, -1.5) }))
	if within(t, sol.Residue().At(0, 1), -0.5, sol.ErrorEstimate()); !strings.Contains(sol.Report(), "their mean") {
		t.Error(sol.Report())
	}
}

func TestMomentsMeetTheToleranceOrSaySo(t *testing.T) {
	decay := func(z complex128) complex128 { return cmplx.Exp(-z) }
	laguerre := solved(t, weighted(theRay, decay))
	quartic := solved(t, weighted(theLine, func(z complex128) complex128 { return 1 / (1 + z*z*z*z) }))
	for _, c := range []struct {
		sol  *colloc.Solution
		k    int
		want float64
	}{{laguerre, 4, 24}, {laguerre, 20, math.Gamma(21)}, {laguerre, 60, math.Gamma(61)}, {quartic, 2, math.Pi / math.Sqrt2}} {
		m, err := c.sol.Moment(c.k)
		if err != nil {
			t.Fatal(err)
		}
		within(t, m.At(0, 1), complex(c.want, 0)/(2i*math.Pi), 1e-10*max(1, m.Norm()))
	}
	if _, err := quartic.Moment(4); err == nil || !strings.Contains(err.Error(), "there is no moment 4") {
		t.Error(err)
	}
	// On the diagonal, the tail is lost in the rounding of 1.
	_, err := solved(t, scalarOn(theRay, func(z complex128) complex128 { return cmplx.Exp(decay(z)) })).Moment(20)
	if missed := new(colloc.ToleranceError); !errors.As(err, &missed) {
		t.Error(err)
	}
}

func TestToleranceAtPoints(t *testing.T) {
	const z = 1e12i
	p := scalarOn(theLine, func(z complex128) complex128 { return 1 + cmplx.Pow(1-1i*z, -0.2) })
	if sol := solved(t, p); sol.ErrorAt(z) < 1e-10 {
		t.Errorf("the point needs no option: %.2g", sol.ErrorAt(z))
	}
	sol := solved(t, p, contour.WithTolAt(z))
	if within(t, sol.At(z).At(0, 0), 1+cmplx.Pow(1-1i*z, -0.2), sol.ErrorAt(z)); !(sol.ErrorAt(z) < 1.1e-10) {
		t.Error(sol.ErrorAt(z))
	}
	_, err := Solve(weighted(theInterval, func(complex128) complex128 { return 1 }), contour.WithTolAt(1))
	if missed := new(colloc.ToleranceError); !errors.As(err, &missed) || !strings.Contains(err.Error(), "not finite at z = 1") {
		t.Error(err)
	}
}

func TestSmallEntriesHaveSmallBounds(t *testing.T) {
	const scale = 1e-9
	sol := solved(t, fixture.Single(theCircle, func(z complex128) cmat.Matrix {
		return cmat.M2(1, 0, -scale/(z-0.5), 1).Mul(cmat.M2(1, 1/(z-3), 0, 1))
	}))
	bound := real(sol.ResidueErrors().At(1, 0))
	if miss := cmplx.Abs(sol.Residue().At(1, 0) + scale); !(miss <= bound && bound < 1e-7*scale) {
		t.Errorf("off by %.2g with the bound %.2g", miss, bound)
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	full := func(r scalarFunc) *contour.Problem {
		return fixture.Single(theLine, func(z complex128) cmat.Matrix { return cmat.M2(1+r(z)*r(z), r(z), r(z), 1) })
	}
	pole := func(z complex128) complex128 { return cmplx.Exp(-z*z) / (z - 0.3) }
	bessel := fixture.Single(contour.Segment(0, 100), func(z complex128) cmat.Matrix {
		x := cmplx.Sqrt(z)
		f := cmplx.Sqrt(2/(math.Pi*x)) * cmplx.Sin(x)
		g := cmplx.Sqrt(x/(2*math.Pi))*cmplx.Cos(x) - f/4
		return cmat.Identity(2).Add(cmat.M2(f*g, -f*f, g*g, -f*g).Scale(-2i * math.Pi))
	})
	for _, c := range []struct {
		problem     *contour.Problem
		says, never string
	}{
		{weighted(theLine, pole), "near z = 0.3: it has a pole there", "oscillat"},
		{full(pole), "near z = 0.3: it has a pole there", "g-scalarFunc"},
		{weighted(theInterval, func(z complex128) complex128 { return complex128(complex64(cmplx.Exp(z))) }), "nois", "oscillat"},
		{bessel, "amplifies rounding", "no unique solution"},
		{scalarOn(theLine, func(z complex128) complex128 { return 1.01 + cmplx.Pow(1+z*z, -0.05) }), "does not tend to I", "oscillat"},
	} {
		if _, err := Solve(c.problem, contour.WithMaxPoints(3000), contour.WithMoves(DefaultMoves()[len(DefaultMoves())-1])); err == nil ||
			!strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), c.never) {
			t.Errorf("got %v\nwant %q", err, c.says)
		}
	}
}

func TestDerivativesOfSingularProblems(t *testing.T) {
	for name, c := range map[string]struct {
		family func(a float64) *contour.Problem
		want   complex128
	}{
		"an exponent": {func(a float64) *contour.Problem {
			return weighted(contour.Segment(0, 1), func(z complex128) complex128 { return cmplx.Pow(1-z, complex(a-2, 0)) })
		}, -4},
		"a tail": {func(a float64) *contour.Problem {
			return weighted(theRay, func(z complex128) complex128 { return cmplx.Pow(1+z, complex(-a, 0)) })
		}, -4},
	} {
		d, err := solved(t, c.family(1.5)).Derivative(c.family, 1.5)
		if err != nil {
			t.Fatal(name, err)
		}
		if miss := cmplx.Abs(d.Residue().At(0, 1) - c.want/(2i*math.Pi)); !(miss <= d.ErrorEstimate()) {
			t.Errorf("%s: off by %.2g with the estimate %.2g", name, miss, d.ErrorEstimate())
		}
	}
}
