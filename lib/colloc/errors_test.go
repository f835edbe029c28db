package colloc

import (
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

func TestBadInput(t *testing.T) {
	segment, two := contour.Segment(-1, 1), constant(cmat.Scalar(2))
	on := func(curve contour.Curve, f func(z complex128) complex128) *contour.Problem {
		return fixture.Single(curve, scalar(f))
	}
	mixed := fixture.Single(segment, two)
	mixed.Add(contour.Segment(2, 3), constant(cmat.Identity(2)))
	poleOnContour := fixture.Single(segment, constant(cmat.M2(1, 1, 0, 1)))
	poleOnContour.AddPole(0.5, cmat.M2(0, 1, 0, 0))
	fullPole := contour.NewProblem()
	fullPole.AddPole(1i, cmat.Identity(2))
	for message, p := range map[string]*contour.Problem{
		"the problem is nil":                                         nil,
		"the problem has no parts":                                   contour.NewProblem(),
		"part 1, segment from 1 to 1: it has zero length":            fixture.Single(contour.Segment(1, 1), two),
		"part 1, empty curve: it has no points":                      fixture.Single(contour.Curve{}, two),
		"radius -1: its radius must be positive":                     fixture.Single(contour.Circle(0, -1), two),
		"at angle NaN: its data are not finite":                      fixture.Single(contour.Ray(0, math.NaN()), two),
		"part 1, segment from -1 to 1: the jump is nil":              fixture.Single(segment, nil),
		"part 2, segment from 2 to 3: the jump is 2×2 at z = 2.3145": mixed,
		"the jump is 1×2 at z = -0.371, but it must be square":       fixture.Single(segment, constant(cmat.Mat([]complex128{1, 2}))),
		"but the problem is 1×1": fixture.Single(segment, func(z complex128) cmat.Matrix {
			return cmat.Identity(1 + int(real(z)+0.5))
		}),
		"part 1, segment from -1 to 1: the jump is singular at z = -1": fixture.Single(segment, constant(cmat.M2(1, 2, 2, 4))),
		"the jump is singular at z = 0.3":                              on(segment, func(z complex128) complex128 { return z - 0.3 }),
		"the jump is singular at z = 0.41":                             fixture.Single(segment, func(z complex128) cmat.Matrix { return cmat.M2(2, 1, 1, 0.5+(z-0.41)*(z-0.41)) }),
		"the jump is not finite near z = 0.3":                          fixture.Single(segment, func(z complex128) cmat.Matrix { return cmat.M2(1, 1/(z-0.3), 0, 1) }),
		"the jump is not finite near z =":                              fixture.Single(contour.Segment(0, 1), func(z complex128) cmat.Matrix { return cmat.M2(1, 1/z, 0, 1) }),
		"the jump is not finite at z =":                                on(segment, func(z complex128) complex128 { return cmplx.NaN() }),
		"the jump is not finite at z = 0.6": on(segment, func(z complex128) complex128 {
			return map[bool]complex128{false: 2, true: cmplx.NaN()}[cmplx.Abs(z-0.62) < 0.01]
		}),
		"the jump panics at z = 0.5":                                     on(segment, func(z complex128) complex128 { return []complex128{2}[int(real(z)+0.5)] }),
		"part 1, ray from 0 at angle π/2: the jump does not tend to I":   fixture.Single(contour.Ray(0, math.Pi/2), two),
		"part 1, ray from 1 at angle 0: the jump does not tend to I":     on(contour.Ray(1, 0), cmplx.Exp),
		"its index, the winding number of det G along the contour, is 1": on(contour.Circle(0, 1), func(z complex128) complex128 { return z }),
		"det G along the contour, is -1":                                 on(contour.Line(0, 0), func(z complex128) complex128 { return (z + 1i) / (z - 1i) }),
		"negative eigenvalue":                                            fixture.Single(segment, constant(cmat.Scalar(-1))),
		"pole 1, at z = 0.5: it lies on part 1":                          poleOnContour,
		"its matrix must have square zero":                               fullPole,
		"needs more than 40000 points":                                   on(segment, func(z complex128) complex128 { return 2 + cmplx.Sin(1e5*z) }),
	} {
		if sol, err := Collocate(p); sol != nil || err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v\nwant %s", err, message)
		}
	}
	for _, option := range []contour.Option{{}, contour.WithPoints(1), contour.WithPoints(1e6), contour.WithMaxPoints(1e7), contour.WithTol(0), contour.WithGrid(1000)} {
		if _, err := Collocate(fixture.Painleve(1, 2, 0), option); err == nil {
			t.Error("a bad option was accepted")
		}
	}
}

func TestPartialIndices(t *testing.T) {
	for _, radius := range []float64{0.3, 1, 2} {
		for _, jump := range []func(complex128) cmat.Matrix{
			func(z complex128) cmat.Matrix { return cmat.Diag(z, 1/z) },
			func(z complex128) cmat.Matrix { return cmat.Diag(1/(z*z*z), z*z*z) },
			func(z complex128) cmat.Matrix { return cmat.Diag(z*z*cmplx.Exp(z), 1, 1/(z*z)) },
		} {
			if _, err := Collocate(fixture.Single(contour.Circle(0, radius), jump)); !errors.Is(err, ErrNotUnique) {
				t.Error(radius, err)
			}
		}
	}
}

func TestMissedToleranceKeepsTheSolution(t *testing.T) {
	sol, err := Collocate(fixture.Painleve(1, 2, 0), contour.WithTol(1e-18))
	if missed := new(ToleranceError); !errors.As(err, &missed) || missed.Estimate != sol.ErrorEstimate() || missed.Estimate > 1e-13 {
		t.Error(err)
	}
}

// Scalar jumps commute, so the solution for several parts is the product of theirs, however they meet.
func TestCrossingAndOverlappingParts(t *testing.T) {
	curves := []contour.Curve{contour.Segment(-1, 1), contour.Segment(2, 0.2), contour.Segment(-1i, 0.5+1i), contour.Circle(0.5, 0.7),
		contour.Arc(0.5, 0.7, 2, 1), contour.Polyline(-0.5, -0.5+1i, 1+1i)}
	all, want := contour.NewProblem(), cmat.Scalar(1)
	for k, curve := range curves {
		jump := scalar(func(z complex128) complex128 { return cmplx.Exp((0.3 + z) * complex(0.1*float64(k+1), 0.1)) })
		all.Add(curve, jump)
		want = want.Mul(mustSolve(t, fixture.Single(curve, jump)).At(0.4 + 0.1i))
	}
	near(t, "Φ", mustSolve(t, all).At(0.4+0.1i), want, 1e-9)

	a, b := cmat.M2(1, 0.5, 0, 1), cmat.M2(1, 0, 0.3, 1)
	overlap := fixture.Single(contour.Segment(-1, 1), constant(a))
	overlap.Add(contour.Segment(1, -1), constant(b))
	near(t, "the product", mustSolve(t, overlap).Residue(), a.Mul(b.Inv()).Log().Scale(2*overTwoPiI), 1e-10)
}

func TestNarrowFeaturesAreFound(t *testing.T) {
	for _, c := range []struct {
		curve         contour.Curve
		centre, width complex128
	}{{contour.Line(0, 0), 137, 1}, {contour.Segment(-1, 1), 0.3217, 1e-3}, {contour.Line(0, 0), 0, 1e-6}, {contour.Line(0, 0), 0, 1e6}} {
		sol := mustSolve(t, fixture.Single(c.curve, scalar(func(z complex128) complex128 {
			return cmplx.Exp(cmplx.Exp(-(z - c.centre) * (z - c.centre) / (c.width * c.width)))
		})))
		near(t, "the residue", sol.Residue().Scale(1/c.width), cmat.Scalar(math.SqrtPi*overTwoPiI), 1e-7)
	}
}
