package deform

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
	"rhp/lib/interrupt"
	"rhp/lib/planar"
)

func using(factors func(z complex128, g cmat.Matrix) []cmat.Matrix) Strategy {
	return Strategy{Factorisations: func(Candidate) []Factorisation { return []Factorisation{{Name: "mine", Factors: factors}} }}
}

func TestBadStrategiesAreErrors(t *testing.T) {
	for want, s := range map[string]Strategy{
		"Next returns 7":         {Next: func([]Candidate) int { return 7 }},
		"Next panics":            {Next: func(c []Candidate) int { return c[9].Part }},
		"Lens returns -1":        {Lens: func([]Candidate) []int { return []int{-1} }},
		"Weight is -1 at z":      {Weight: func(complex128, cmat.Matrix) float64 { return -1 }},
		"Weight is NaN at z":     {Weight: func(complex128, cmat.Matrix) float64 { return math.NaN() }},
		"Stop panics: enough":    {Stop: func(Step) bool { panic("enough") }},
		"Observe panics":         {Observe: func(s Step) { _ = s.Paths[99] }},
		"Factors is nil":         using(nil),
		"it panics at z":         using(func(complex128, cmat.Matrix) []cmat.Matrix { panic("no") }),
		"must return 2×2 factor": using(func(complex128, cmat.Matrix) []cmat.Matrix { return []cmat.Matrix{cmat.Scalar(1)} }),
		"do not multiply to the jump": using(func(_ complex128, g cmat.Matrix) []cmat.Matrix {
			l, d, u := g.LDU()
			return []cmat.Matrix{u, d, l}
		}),
	} {
		p, err := Deform(onLine(wave(gaussian(0.5), 2, 0)), contour.WithGrid(7), WithStrategy(s))
		if p != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestOddStrategiesKeepTheSolution(t *testing.T) {
	p := fixture.Painleve(1, 2, -4)
	want := must(colloc.Collocate(p))
	for name, s := range map[string]Strategy{
		"no weight":      {Weight: func(complex128, cmat.Matrix) float64 { return 0 }},
		"all forbidden":  {Weight: func(complex128, cmat.Matrix) float64 { return math.Inf(1) }},
		"seeks the hill": {Weight: func(_ complex128, g cmat.Matrix) float64 { return 1 / (1 + g.Norm()) }},
		"not analytic": using(func(z complex128, g cmat.Matrix) []cmat.Matrix {
			h := cmat.M2(1, 0, 0.1*cmplx.Conj(z), 1)
			return []cmat.Matrix{g.Mul(h), h.Inv()}
		}),
		"with a pole": using(func(z complex128, g cmat.Matrix) []cmat.Matrix {
			l, u := g.LU()
			h := cmat.M2(1, 1e-4/(z-0.4-0.35i), 0, 1)
			return []cmat.Matrix{l.Mul(h), h.Inv().Mul(u)}
		}),
	} {
		s.Stop = func(last Step) bool { return last.Lenses == 1 }
		sol, err := colloc.Collocate(must(Deform(p, contour.WithGrid(7), WithStrategy(s))), contour.WithMaxPoints(1200))
		if sol == nil && !errors.Is(err, colloc.ErrLimit) || sol != nil && sol.Residue().Sub(want.Residue()).Norm() > 2*sol.ErrorEstimate()+1e-10 {
			t.Errorf("%s: %v, %v", name, sol, err)
		}
	}
}

func TestObserverSeesEveryStep(t *testing.T) {
	var kinds []Kind
	must(Deform(fixture.Painleve(1, 2, -10), contour.WithGrid(11), WithStrategy(Strategy{
		Stop: func(last Step) bool { return last.Lenses == 1 },
		Observe: func(s Step) {
			if s.Problem != nil || len(kinds) == 0 {
				kinds = append(kinds, s.Kind)
			}
		},
	})))
	if want := []Kind{Fixed, Deformed, Lensed, Simplified}; !slices.Equal(kinds, want) {
		t.Errorf("steps %v, want %v", kinds, want)
	}
}

// through returns a path for part i that visits some points.
func through(l *Layout, i int, points ...complex128) planar.Path {
	path := planar.Path{l.Part(i).From}
	for _, z := range append(points, l.Grid().Point(l.Part(i).To)) {
		path = append(path, must(l.Grid().Shortest(path[len(path)-1], l.Grid().Nearest(z)))[1:]...)
	}
	return path
}

func TestEachConditionIsChecked(t *testing.T) {
	upper := func(z complex128) cmat.Matrix { return cmat.M2(1, 0.1, 0, 1) }
	lower := func(z complex128) cmat.Matrix { return cmat.M2(1, 0, 0.1, 1) }
	lay := func(jump func(complex128) cmat.Matrix, other contour.Curve, hints ...contour.Hint) *Layout {
		p := contour.NewProblem()
		p.Add(contour.Segment(-2, 2), jump, hints...)
		p.Add(other, lower)
		return must(NewLayout(p))
	}
	high := func(l *Layout) error {
		paths := make([]planar.Path, l.Len())
		paths[0] = through(l, 0, -1.5+1.3i, 1.5+1.3i)
		return l.Check(paths)
	}
	aside := contour.Segment(-2+2i, 2+2i)
	pole := func(z complex128) cmat.Matrix { return cmat.M2(1, 1e-6/(z-0.1-0.5i), 0, 1) }
	lens := must(lay(func(z complex128) cmat.Matrix { return lower(z).Mul(upper(z)) }, aside).Factor(0, LU()))
	for _, c := range []struct {
		name, want string
		err        error
	}{
		{"(i)", "is left over", high(lay(upper, contour.Segment(0.1+0.5i, 0.1+2i)))},
		{"(ii)", "is left over", high(lay(upper, contour.Segment(0.3i, 0.6i)))},
		{"(ii), an arc", "cannot move", high(lay(upper, contour.Circle(0.5i, 0.2)))},
		{"(iii)", "near z = 0.1+0.5i", high(lay(pole, aside))},
		{"(iii), declared", "declared pole", high(lay(upper, aside, contour.Poles(0.5i)))},
		{"(iv)", "is left over", lens.Check([]planar.Path{through(lens, 0, 0.5i), through(lens, 1, -0.3i), nil})},
		{"too few paths", "1 paths for 3 parts", lens.Check([]planar.Path{nil})},
		{"wrong ends", "must run from", lens.Check([]planar.Path{{0, 1}, nil, nil})},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("%s: error %v, want one with %q", c.name, c.err, c.want)
		}
	}
	if err := errors.Join(high(lay(upper, aside)), lens.Check([]planar.Path{through(lens, 0, -0.3i), through(lens, 1, 0.5i), nil})); err != nil {
		t.Errorf("admissible paths are refused: %v", err)
	}
}

func TestAPathGoesAroundAnotherPart(t *testing.T) {
	p := contour.NewProblem()
	p.Add(contour.Segment(-2, 2), func(z complex128) cmat.Matrix { return cmat.M2(1, (4-z*z)*cmplx.Exp(9i*z), 0, 1) })
	p.Add(contour.Segment(0.2i, 0.1+0.2i), func(complex128) cmat.Matrix { return cmat.M2(1, 0, 0.1, 1) })
	l := must(NewLayout(p))
	free := must(Weigh(l.Grid(), l.Part(0).Jump).Shortest(l.Part(0).From, l.Part(0).To))
	best := must(l.Shortest(make([]planar.Path, 2), 0))
	if l.Check([]planar.Path{free, nil}) == nil || l.Check(must(l.SimpleDeformation())) != nil || l.Graph(0).PathWeight(best) > must(Weight(p))/4 {
		t.Errorf("the free path is %v and the admissible one %v", free, best)
	}
}

func TestAJunctionWithATypoStays(t *testing.T) {
	p := contour.NewProblem()
	for k, part := range fixture.Painleve(1, 2, -4).Parts() {
		scale := complex(1+1e-7*float64(k), 0)
		p.Add(part.Curve, func(z complex128) cmat.Matrix {
			g := part.Jump(z)
			return cmat.M2(1, scale*g.At(0, 1), g.At(1, 0), 1)
		})
	}
	if !slices.ContainsFunc(must(Deform(p, contour.WithGrid(9))).Parts(), func(part contour.Part) bool { return part.Curve.At(0) == 0 || part.Curve.At(1) == 0 }) {
		t.Error("the junction at 0 has moved")
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	many := contour.NewProblem()
	for k := range MaxParts + 1 {
		many.Add(contour.Segment(complex(float64(k), 0), complex(float64(k), 1)), func(complex128) cmat.Matrix { return cmat.Scalar(2) })
	}
	if _, err := SimpleDeformation(many); err == nil || !strings.Contains(err.Error(), "past the limit") {
		t.Errorf("too many parts: %v", err)
	}
	if _, err := Simplify(contour.NewProblem()); err == nil || !strings.Contains(err.Error(), "no parts") {
		t.Errorf("no parts: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Deform(fixture.Painleve(1, 2, -10), contour.WithContext(ctx), WithStrategy(Strategy{Observe: func(Step) { cancel() }}))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestAChangedFactorisationIsNoticed(t *testing.T) {
	scale := complex(1, 0)
	lensed := must(LensingDeformation(onLine(wave(gaussian(0.5), 3, 0)), WithStrategy(using(func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		u, l := g.UL()
		return []cmat.Matrix{u.Scale(scale), l.Scale(1 / scale)}
	}))))
	scale = 2
	if _, err := colloc.Collocate(lensed); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("error %v", err)
	}
}

func TestALayoutOutlivesTheDefaultContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	restore := interrupt.Set(ctx)
	l := must(NewLayout(fixture.Painleve(1, 2, -3), contour.WithGrid(5)))
	cancel()
	_, during := l.SimpleDeformation()
	restore()
	if _, after := l.SimpleDeformation(); !errors.Is(during, context.Canceled) || after != nil {
		t.Errorf("%v while it is cancelled, and %v after", during, after)
	}
}
