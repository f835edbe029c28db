package auto

import (
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/words"
)

var thorough = flag.Bool("thorough", false, "take all members of each family of problems")

// firstOf returns the first n members of a family, or all with -thorough.
func firstOf[T any](n int, members ...T) []T {
	if *thorough {
		return members
	}
	return members[:n]
}

// rightOrSays checks that entry (0, 1) of the residue is within its bound, and has nine digits unless there is an error.
// It returns that error.
func rightOrSays(t *testing.T, p *contour.Problem, want complex128, options ...contour.Option) error {
	t.Helper()
	sol, err := Solve(p, options...)
	if sol == nil {
		return err
	}
	miss, size := cmplx.Abs(sol.Residue().At(0, 1)-want), max(1, cmplx.Abs(want))
	if !(miss <= sol.ErrorEstimate()+2e-14*size) || err == nil && miss > 1e-9*max(size, sol.Residue().Norm()) {
		t.Errorf("off by %.2g with the bound %.2g and the error %v\n%s", miss, sol.ErrorEstimate(), err, sol.Report())
	}
	return err
}

// vouched poses a jump with the true hint that it is analytic except at one point.
func vouched(curve contour.Curve, jump words.ExpFunc, singular complex128, apart bool) *contour.Problem {
	p, hint := contour.NewProblem(), contour.AnalyticIn(func(z complex128) bool { return z != singular })
	if apart {
		p.AddExp(curve, jump, hint)
	} else {
		p.Add(curve, words.MultipliedOut(jump), hint)
	}
	return p
}

// The rogue wave of infinite order has an essential singularity inside its circle.
// Its values are from Laurent series in multiple precision.
func TestAHintDoesNotHideTheSingularityOfARogueWave(t *testing.T) {
	for _, c := range []struct {
		x, time, centre, want complex128
		apart, needed         bool
	}{
		{400, 0, 0, -0.0043968228809834866i, true, true},
		{-60, 0, 0, -0.018311882487640995i, true, false},
		{-38, 3, 0, 0.00642474100648761 + 0.021782965132892466i, true, false},
		{-60, 0, 0.7 - 2.1i, -0.018311882487640995i, false, false},
		{-100, 0, -3 + 1i, -0.012342947031751147i, true, false},
		{400, 0, 0.3 + 0.4i, -0.0043968228809834866i, false, false},
	} {
		t.Run(fmt.Sprint(c.x, c.time, c.centre, c.apart), func(t *testing.T) {
			p := vouched(contour.Circle(c.centre, 1).Reverse(), func(z complex128) (a, s cmat.Matrix) {
				w := z - c.centre
				phase := 2i * (c.x*w + c.time*w*w + 2/w)
				return cmat.M2(1, 1, -1, 1).Scale(1 / math.Sqrt2), cmat.M2(0, -phase, phase, 0)
			}, c.centre, c.apart)
			if err := rightOrSays(t, p, c.want, contour.WithMaxPoints(1000)); err != nil && c.needed {
				t.Error(err)
			}
		})
	}
}

// A loop that is pulled across the singular point comes to lie where the jump is I, and gives 0 with the bound 0.
func TestALoopIsNotPulledAcrossAnExcludedPoint(t *testing.T) {
	const at = 0.4 - 1.3i
	for _, rate := range firstOf(1, 2000.0, 60, 300, 1e4) { // the first overflows on the contour
		a := cmplx.Rect(rate, rate)
		for name, c := range map[string]struct {
			log  function
			want complex128
		}{
			"triple pole": {func(w complex128) complex128 { return a*w - 3*cmplx.Log(w) }, a * a / 2},
			"weak pole":   {func(w complex128) complex128 { return a*w + cmplx.Log(1+1e-3/w) }, 1e-3},
			"essential":   {func(w complex128) complex128 { return a*w - 25/(a*w) }, -5 / a * complex(math.J1(10), 0)},
		} {
			for _, apart := range []bool{false, true} {
				t.Run(fmt.Sprint(name, rate, apart), func(t *testing.T) {
					p := vouched(contour.Circle(at+0.2i, 1), func(z complex128) (a, s cmat.Matrix) {
						return cmat.M2(1, 1, 0, 1), cmat.M2(0, c.log(z-at), 0, 0)
					}, at, apart)
					t.Log(rightOrSays(t, p, c.want, contour.WithMaxPoints(1000)))
				})
			}
		}
	}
}

// With its exponents apart, a jump can be examined where it overflows.
func TestAPoleDeepInOverflowIsSeen(t *testing.T) {
	const at = 0.4 - 1.3i
	p := vouched(contour.Circle(at+0.2i, 1), func(z complex128) (a, s cmat.Matrix) {
		return cmat.M2(1, 1/(z-at), 0, 1), cmat.M2(0, 1e5*(z-at)+2000, 0, 0)
	}, at, true)
	if sol, err := Solve(p, contour.WithMaxPoints(1000)); err == nil {
		logWithin(t, sol, err, 0, 1, 2000)
	}
}

func TestALensDoesNotPassAnExcludedPoint(t *testing.T) {
	const pole, below = 0.3 + 0.002i, -1 - 2i
	for _, apart := range []bool{false, true} {
		p := vouched(theLine, func(z complex128) (a, s cmat.Matrix) {
			return cmat.M2(1, 1/((z-pole)*(z-below)), 0, 1), cmat.M2(0, 900i*z, 0, 0)
		}, pole, apart)
		if err := rightOrSays(t, p, cmplx.Exp(900i*pole)/(pole-below)); err != nil {
			t.Error(err)
		}
	}
}
