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
	"rhp/lib/internal/posing"
)

func TestTailsJustFasterThanOneOverZAreNoFalseAlarm(t *testing.T) {
	for _, power := range []complex128{1.1, 1.15, 1.2, 1.3} {
		above := func(z complex128) complex128 { return 0.5 * cmplx.Pow(1-1i*z, -power) }
		below := func(z complex128) complex128 { return 0.3 * cmplx.Pow(1+1i*z, -power) }
		for size, p := range []*contour.Problem{
			scalarOn(theLine, func(z complex128) complex128 { return (1 + above(z)) / (1 + below(z)) }),
			weighted(theLine, func(z complex128) complex128 { return above(z) - below(z) }),
		} {
			t.Run(fmt.Sprint(real(power), size+1), func(t *testing.T) {
				sol := solved(t, p)
				within(t, sol.At(1i).At(0, size), cmat.Identity(size+1).At(0, size)+above(1i), sol.ErrorAt(1i))
				within(t, sol.Residue().At(0, size), 0, sol.ErrorEstimate())
			})
		}
	}
}

func TestLimitsRefuseBeforeAnyWork(t *testing.T) {
	calls := 0
	identity := func(size int) *contour.Problem {
		return fixture.Single(theInterval, func(complex128) cmat.Matrix { calls++; return cmat.Identity(size) })
	}
	poles := func(count int, n ...cmat.Matrix) *contour.Problem {
		p := identity(2)
		for k := range count {
			p.AddMultiplePole(complex(float64(k), 1), 0, n...)
		}
		return p
	}
	corner, tooMany := cmat.M2(0, 1, 0, 0), posing.MaxOrder+1
	wideResidue, tallForcing := contour.NewProblem(), identity(1)
	wideResidue.AddPole(0, cmat.Identity(tooMany).Scale(0))
	column := cmat.New(tooMany, 1, make([]complex128, tooMany))
	tallForcing.Normalise(column)
	tallForcing.AddForced(theCircle, func(complex128) (jump, forcing cmat.Matrix) { return cmat.Scalar(1), column })
	for name, p := range map[string]*contour.Problem{
		"rows of a jump": identity(tooMany), "rows of a residue": wideResidue, "rows of a forcing": tallForcing,
		"simple poles": poles(posing.MaxPoles+1, corner), "double poles": poles(posing.MaxPieces/4+1, corner, corner),
	} {
		calls = 0
		if _, err := Solve(p); !errors.Is(err, colloc.ErrLimit) || calls > 2 {
			t.Errorf("%s: after %d calls of the jump, the error is %v", name, calls, err)
		}
	}
}

// kdvGas is the soliton gas of Girotti, Grava, Jenkins and McLaughlin at t = 0. Its jumps are entire, and reach exp(−3x).
func kdvGas(x complex128) *contour.Problem {
	p := contour.NewProblem()
	p.Add(contour.Segment(0.5i, 1.5i), func(z complex128) cmat.Matrix { return cmat.M2(1, 0, -2i*cmplx.Exp(2i*x*z), 1) })
	p.Add(contour.Segment(-1.5i, -0.5i), func(z complex128) cmat.Matrix { return cmat.M2(1, 2i*cmplx.Exp(-2i*x*z), 0, 1) })
	p.Normalise(cmat.Mat([]complex128{1, 1}))
	p.Symmetric(-1, cmat.M2(0, 1, 1, 0))
	return p
}

func TestErrorsNameNoFalseCause(t *testing.T) {
	root := weighted(contour.Ray(0, math.Pi).Reverse(), func(z complex128) complex128 { return cmplx.Pow(z*z, -0.4) * cmplx.Exp(-z*z) })
	root.Add(theRay, root.Parts()[0].Jump)
	root.GrowLike(51, -51)
	lognormal := family{curve: theRay, logWeight: func(z complex128) complex128 { return -cmplx.Log(z) * cmplx.Log(z) / 2 }}
	for name, c := range map[string]struct {
		problem *contour.Problem
		never   string
	}{
		"a huge entire jump":       {kdvGas(-40), "pole"},
		"a huge entire weight":     {weighted(theInterval, func(z complex128) complex128 { return cmplx.Exp(300 * z) }), "pole"},
		"a singular point at 0":    {root, "move that point"},
		"a weight with a far tail": {lognormal.problem(20, true), "exist"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := Solve(c.problem, contour.WithMaxPoints(3000)); err != nil && strings.Contains(err.Error(), c.never) {
				t.Error(err)
			} else {
				t.Log(err)
			}
		})
	}
}
