package colloc_test

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

func TestAWeakPartThatVariesFastIsNotAliased(t *testing.T) {
	for _, c := range []struct{ weak, rate float64 }{{1e-6, 256 * math.Pi}, {1e-6, 800}, {1e-9, 65536 * math.Pi}, {1e-3, 5000}} {
		family := func(t float64) *contour.Problem {
			p := contour.NewProblem()
			p.Add(contour.Line(0, 0), func(z complex128) cmat.Matrix {
				return cmat.M2(1, cmplx.Exp(-z*z)*(1+cmplx.Rect(c.weak, c.rate*t)), 0, 1)
			})
			return p
		}
		sol, err := colloc.Collocate(family(0))
		if err != nil {
			t.Fatal(err)
		}
		d, err := sol.Derivative(family, 0)
		if err != nil {
			t.Fatalf("%v: %v", c, err)
		}
		want := complex(c.weak*c.rate/(2*math.Sqrt(math.Pi)), 0)
		if miss := cmplx.Abs(d.Residue().At(0, 1) - want); !(miss <= d.ErrorEstimate()) {
			t.Errorf("%v: the error is %.2g, and its bound %.2g", c, miss, d.ErrorEstimate())
		}
	}
}
