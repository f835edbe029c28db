package move

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/fixture"
)

func TestCheck(t *testing.T) {
	const p = 0.3 + 0.2i
	// A rectangle, and a segment of a disc with much the same top.
	loops := [][]geom.Piece{geom.Polygon(-1, 1, 1+0.5i, -1+0.5i), {{A: -1, B: 1}, {A: 1, B: -1, Bulge: -0.5}}}
	check := func(jump func(complex128) cmat.Matrix, loop []geom.Piece) error {
		c := must(Start(fixture.Single(contour.Segment(-1, 1), jump)))
		return c.Check(c.Parts()[0].Jump, loop)
	}
	for name, c := range map[string]struct {
		f     func(z complex128) complex128
		fault bool
	}{
		"entire":              {func(z complex128) complex128 { return cmplx.Sin(20*z) * (z - p) }, false},
		"fast growth":         {func(z complex128) complex128 { return cmplx.Exp(-1200i*z) * (z - p) }, false},
		"overflow":            {func(z complex128) complex128 { return cmplx.Exp(-1e4i * z) }, false},
		"a pole just outside": {func(z complex128) complex128 { return 1 / (z - 0.501i) }, false},
		"a pole":              {func(z complex128) complex128 { return 1 / (z - p) }, true},
		"a double pole":       {func(z complex128) complex128 { return 1 / ((z - p) * (z - p)) }, true},
		"a weak pole":         {func(z complex128) complex128 { return 1 + 1e-11/(z-p) }, true},
		"a pole on a hill":    {func(z complex128) complex128 { return cmplx.Exp(-800i*z) * (1 + 1e-8/(z-p)) }, true},
		"a pole in overflow":  {func(z complex128) complex128 { return cmplx.Exp(-1e4i*z) / (z - p) }, true},
		"a weak one there":    {func(z complex128) complex128 { return cmplx.Exp(-1e4i*z) * (1 + 1e-6/(z-p)) }, true},
		"an essential one":    {func(z complex128) complex128 { return cmplx.Exp(1e-6 / (z - p)) }, true},
		"a short cut":         {func(z complex128) complex128 { return (z - p) * cmplx.Sqrt(1-1e-6/((z-p)*(z-p))) }, true},
		"a conjugate":         {func(z complex128) complex128 { return z + 1e-9*cmplx.Conj(z) }, true},
		"a change of formula": {func(z complex128) complex128 { return z + complex(1e-6*math.Floor(real(z)), 0) }, true},
	} {
		for k, loop := range loops {
			err := check(upper(c.f), loop)
			fault := new(Fault)
			if errors.As(err, &fault) != c.fault || name == "a pole" && cmplx.Abs(fault.At-p) > 1e-3 {
				t.Errorf("%s, loop %d: %v", name, k, err)
			}
		}
	}
	if check(func(z complex128) cmat.Matrix { return cmat.Scalar(z - p) }, loops[0]) == nil {
		t.Error("a zero of the determinant was swept over")
	}
}
