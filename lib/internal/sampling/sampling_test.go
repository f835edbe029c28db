package sampling

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/words"
)

type function = func(z complex128) complex128

func TestDecayOnARay(t *testing.T) {
	ray := geom.Piece{B: 1, Ray: true}
	for name, c := range map[string]struct {
		f     function
		decay Decay
		end   float64 // where it falls to 1e-16, if it is fast
	}{
		"zero":        {func(complex128) complex128 { return 0 }, Absent, 0},
		"faint":       {func(z complex128) complex128 { return 1e-20 * cmplx.Exp(-z) }, Negligible, 0},
		"wide":        {func(z complex128) complex128 { return cmplx.Exp(-z / 1e6) }, Fast, 36.84e6},
		"narrow":      {func(z complex128) complex128 { return cmplx.Exp(-z * z * 1e10) }, Fast, 6.07e-5},
		"far bump":    {func(z complex128) complex128 { return cmplx.Exp(-(z - 500) * (z - 500)) }, Fast, 506},
		"power":       {func(z complex128) complex128 { return cmplx.Pow(1+z, -3) }, Slow, 0},
		"oscillation": {func(z complex128) complex128 { return cmplx.Exp(1i * z) }, Slow, 0},
	} {
		decay, end, err := DecayOn(upper(c.f), ray)
		if err != nil || decay != c.decay || decay == Fast && !(end > 0.999*c.end && end < 1.03*c.end) {
			t.Errorf("%s: the decay is %v up to %g, with the error %v", name, decay, end, err)
		}
	}
	for _, f := range []function{cmplx.Tanh, cmplx.Sqrt, cmplx.Exp} {
		if _, _, err := DecayOn(upper(f), ray); err == nil {
			t.Errorf("a jump that reaches %v tends to I", f(100))
		}
	}
}

func TestSingularPoints(t *testing.T) {
	const at = 0.3137
	size := func(z complex128) complex128 { return complex(cmplx.Abs(z-at), 0) }
	for name, c := range map[string]struct {
		f                  function
		found, rough, pole bool // inside a piece, and at its start
	}{
		"smooth": {func(z complex128) complex128 { return cmplx.Cos(40 * z) }, false, false, false},
		"kink":   {size, true, false, false},
		"root":   {func(z complex128) complex128 { return cmplx.Sqrt(size(z)) }, true, true, false},
		"pole":   {func(z complex128) complex128 { return 1 / (z - at) }, true, true, true},
	} {
		jump, from := upper(c.f), geom.Segment(at, 1)
		if z, found := Hunt(jump, geom.Segment(0.3, 0.33)); found != c.found || found && cmplx.Abs(z-at) > 1e-12 {
			t.Errorf("%s: the hunt gives %v, %v", name, z, found)
		}
		if IsRough(jump, from) != c.rough || HasPole(jump, from) != c.pole {
			t.Errorf("%s: rough %v, pole %v", name, IsRough(jump, from), HasPole(jump, from))
		}
	}
}

func TestLimitsAtEndsAndRemovableSingularities(t *testing.T) {
	sinc := upper(func(z complex128) complex128 { return cmplx.Sin(z) / z })
	for parameter, p := range map[float64]geom.Piece{-1: geom.Segment(0, 1), 0: geom.Segment(-1, 1), 1: geom.Segment(-1i, 0)} {
		if g, err := At(sinc, p, parameter); err != nil || cmplx.Abs(g.At(0, 1)-1) > 1e-14 {
			t.Errorf("on %v the limit is %v, %v", p, g, err)
		}
	}
}

func TestNoiseIsThatOfTheFormula(t *testing.T) {
	p := geom.Segment(1, 2)
	exact, cancelled := upper(cmplx.Sin), upper(func(z complex128) complex128 { return (cmplx.Sin(z*7) + 1e6) - 1e6 })
	if clean, noisy := NoiseOn(exact, p, 1), NoiseOn(cancelled, p, 1); clean > 1e-15 || noisy < 1e-11 || noisy > 3e-10 {
		t.Errorf("the noise is %.2g without cancellation, and %.2g with that of six digits", clean, noisy)
	}
}

func TestTheRuleForResolved(t *testing.T) {
	resolves := func(f function, n int, others ...complex128) bool {
		grid, jump := cheb.Of(n), upper(f)
		var values []cmat.Matrix
		for _, x := range grid.T {
			values = append(values, jump.At(complex(x, 0)))
		}
		var known []Point
		for _, z := range others {
			known = append(known, Point{Z: z, G: jump.At(z)})
		}
		return SpectrumOf(grid, values).Resolves(1e-12, known, func(z complex128) float64 { return real(z) })
	}
	odd := func(z complex128) complex128 { return cmplx.Sin(10 * z) }
	spike := func(z complex128) complex128 { return cmplx.Exp(-1e5 * (z - 0.1) * (z - 0.1)) }
	if resolves(odd, 17) || !resolves(odd, 65, 0.1) || resolves(spike, 17, 0.1) {
		t.Error("sin 10z needs more than 17 points and fewer than 65, and a known value shows a spike between them")
	}
}

func TestAPhaseIsFollowedThroughManyTurns(t *testing.T) {
	p := geom.Segment(0, 2)
	phase := FollowPhase(words.Leaf("G", 1, func(z complex128) cmat.Matrix { return cmat.Scalar(cmplx.Exp(500i * z * z)) }, words.Rules{}), p)
	for _, x := range []float64{0.1, 1.234, 2} {
		if got := phase.Near(p, complex(x, 0)); math.Abs(got-500*x*x) > 0.1 {
			t.Errorf("the phase at %g is %g", x, got)
		}
	}
}

func TestALevelCurveLeadsToSaddlesAndEssentialSingularities(t *testing.T) {
	follow := func(f function, start complex128) Trail {
		return ReliefAt(upper(f).At, start, 4).Follow(start, func(z complex128) bool { return cmplx.Abs(z) < 4 })
	}
	airy := follow(func(z complex128) complex128 { return cmplx.Exp(30i * (z*z*z/3 - z)) }, -0.02i)
	if len(airy.Saddles) != 2 || cmplx.Abs(airy.Saddles[0]*airy.Saddles[1]+1) > 1e-6 || airy.Ends != nil {
		t.Errorf("the saddles are %v, and the ends %v", airy.Saddles, airy.Ends)
	}
	ends := follow(func(z complex128) complex128 { return cmplx.Exp(5i / (z - 1)) }, 2+0.5i).Ends
	if len(ends) == 0 || cmplx.Abs(ends[0]-1) > 0.01 {
		t.Errorf("the ends are %v", ends)
	}
}
