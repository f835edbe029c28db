package descent

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

// integral has the jump [1 f; 0 1], so entry (0, 1) of its residue is ∫ f dz/2πi.
func integral(f func(z complex128) complex128, curves ...contour.Curve) *contour.Problem {
	p := contour.NewProblem()
	for _, curve := range curves {
		p.Add(curve, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) })
	}
	return p
}

// Each of these takes thousands of points as it is posed, or loses all its digits.
func TestEachMoveKeepsTheIntegralAndMakesItCheap(t *testing.T) {
	airy := func(x complex128) func(z complex128) complex128 {
		return func(z complex128) complex128 { return cmplx.Exp(z*z*z/3 - x*z) }
	}
	wedge := func(tip complex128) []contour.Curve {
		return []contour.Curve{contour.Ray(tip, -math.Pi/3).Reverse(), contour.Ray(tip, math.Pi/3)}
	}
	const pole = 0.2 + 0.001i
	for name, c := range map[string]struct {
		moves   []contour.Move
		problem *contour.Problem
		want    complex128
	}{
		"a loop shrinks": {[]contour.Move{Tame},
			integral(func(z complex128) complex128 { return cmplx.Exp(3 * (z - 1/z)) }, contour.Circle(0, 30)), complex(-math.J1(6), 0)},
		"a part goes through saddles": {[]contour.Move{Tame, Lens},
			integral(airy(-100), contour.Polyline(14-24i, 0, 14+24i)), mathext.AiryAi(-100)},
		"a junction comes off a hill": {[]contour.Move{MoveJunctions, Tame, Lens},
			integral(airy(1), wedge(6)...), mathext.AiryAi(1)},
		"a lens on a segment": {[]contour.Move{Lens},
			integral(func(z complex128) complex128 { return cmplx.Exp(1e4i * z) }, contour.Segment(-1, 1)), complex(0, -math.Sin(1e4)/1e4/math.Pi)},
		"a lens at a stationary point": {[]contour.Move{Lens},
			integral(func(z complex128) complex128 { return cmplx.Exp((1e4i - 1) * z * z) }, contour.Line(0, 0)), cmplx.Sqrt(math.Pi/(1-1e4i)) / (2i * math.Pi)},
		"a lens under a pole, to infinity": {[]contour.Move{Lens},
			integral(func(z complex128) complex128 { return cmplx.Exp(2e3i*z) / ((z - pole) * (z + 1i)) }, contour.Line(0, 0)), cmplx.Exp(2e3i*pole) / (pole + 1i)},
	} {
		p, err := c.problem, error(nil)
		for _, move := range c.moves {
			if p, err = move(p); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		sol, err := colloc.Collocate(p, contour.WithMaxPoints(2000))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if miss := cmplx.Abs(sol.Residue().At(0, 1) - c.want); !(miss <= sol.ErrorEstimate()+1e-13) {
			t.Errorf("%s: off by %.2g\n%s", name, miss, sol.Report())
		}
	}
}

func TestMovesLeaveAloneWhatTheyCannotOrNeedNotChange(t *testing.T) {
	wild := func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(30-30*z*z+500i*z), 0, 1) }
	for name, p := range map[string]*contour.Problem{
		"smooth": integral(cmplx.Exp, contour.Segment(-1, 1)),
		"pinned": fixture.Single(contour.Segment(-1, 1), wild, contour.Pinned()),
		"scalar": fixture.Single(contour.Segment(-1, 1), func(z complex128) cmat.Matrix { return cmat.Scalar(cmplx.Exp(500i * z)) }),
	} {
		for _, move := range []contour.Move{MoveJunctions, Tame, Lens} {
			if next, err := move(p); next != p || err != nil {
				t.Errorf("%s: got %v, %v", name, next, err)
			}
		}
	}
}
