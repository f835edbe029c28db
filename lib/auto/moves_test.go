package auto

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/deform"
	"rhp/lib/descent"
	"rhp/lib/internal/fixture"
)

// offCentre returns Painlevé II for (1, 2) with its rays posed from a point, and entry (0, 1) of its residue.
func offCentre(t *testing.T, x, centre complex128) (p *contour.Problem, want complex128) {
	t.Helper()
	p = contour.NewProblem()
	for j, part := range fixture.Painleve(1, 2, x).Parts() {
		p.Add(contour.Ray(centre, math.Pi*float64(2*j+1)/6), part.Jump)
	}
	for _, row := range fixture.PainleveRows() {
		if row.S1 == 1 && row.S2 == 2 && row.X == x {
			return p, -row.U / 2
		}
	}
	t.Fatalf("the table has no row for x = %v", x)
	return nil, 0
}

func meets(t *testing.T, what string, p *contour.Problem, want complex128, options ...contour.Option) {
	t.Helper()
	sol, err := Solve(p, options...)
	if err != nil {
		t.Errorf("%s: %v", what, err)
	} else if miss := cmplx.Abs(sol.Residue().At(0, 1) - want); miss > sol.ErrorEstimate()+1e-15 || sol.Points() > 800 {
		t.Errorf("%s: error %g\n%s", what, miss, sol.Report())
	}
}

// The junction stands on a hill, in overflow, or on level ground behind a saddle point.
func TestJunctionsMove(t *testing.T) {
	for _, c := range [][2]complex128{{-10, 3 + 2i}, {-100, -2 + 1.5i}, {0, 2 - 1i}, {-1000, 0.1i}, {-1000, -3 - 2i}, {-10, 5}, {-30, -7}} {
		p, want := offCentre(t, c[0], c[1])
		meets(t, fmt.Sprint(c), p, want)
	}
}

func TestAnyOrderIsRightOrSaysSo(t *testing.T) {
	all := []contour.Move{descent.MoveJunctions, descent.Tame, descent.Lens, deform.SimpleDeformation, deform.LensingDeformation, deform.Simplify}
	r, solved := rand.New(rand.NewPCG(4, 4)), 0
	for trial := range *trials {
		p, want := offCentre(t, -10, complex(r.NormFloat64()/2, r.NormFloat64()/2))
		order := r.Perm(len(all))[:4]
		var moves []contour.Move
		for _, k := range order {
			moves = append(moves, all[k])
		}
		sol, err := Solve(p, contour.WithMoves(moves...), contour.WithGrid(7), contour.WithMaxPoints(900))
		if err == nil {
			solved++
		}
		if sol != nil && cmplx.Abs(sol.Residue().At(0, 1)-want) > sol.ErrorEstimate() {
			t.Errorf("trial %d, moves %v: the error is above the estimate\n%s", trial, order, sol.Report())
		}
	}
	if 2*solved < *trials {
		t.Errorf("only %d of %d orders meet the tolerance", solved, *trials)
	}
}

func TestThePapersStrategyFarOut(t *testing.T) {
	p, want := offCentre(t, -300, 0)
	meets(t, "x = −300", p, want, deform.WithStrategy(deform.Strategy{}))
}

// Entry (0, 1) of the residue is ∫w/2πi, which is known.
func TestArcsAndLoopsAreTamed(t *testing.T) {
	const n = 200
	weight := func(curve contour.Curve, w function) *contour.Problem {
		return fixture.Single(curve, func(z complex128) cmat.Matrix { return cmat.M2(1, w(z), 0, 1) })
	}
	stirling := func(radius complex128) function {
		return func(z complex128) complex128 { return cmplx.Exp(n*(z/radius-1-cmplx.Log(z/radius))) / radius }
	}
	logFactorial, _ := math.Lgamma(n + 1)
	ratio := complex(math.Exp(n*math.Log(n)-n-logFactorial), 0)
	for name, p := range map[string]*contour.Problem{
		"a small circle": weight(contour.Circle(0, 1), stirling(3)),
		"a large circle": weight(contour.Circle(0.1i, 1.5), stirling(-0.5i)),
		"a square":       weight(contour.Polyline(2+2i, -2+2i, -2-2i, 2-2i, 2+2i), stirling(1)),
		"an open arc":    weight(contour.Arc(0, 3, -3, 3), stirling(1)),
	} {
		meets(t, name, p, ratio)
	}
	meets(t, "a circle off centre", weight(contour.Circle(0.5+0.3i, 1), func(z complex128) complex128 { return cmplx.Exp(n * (z - 1/z)) }), complex(-math.J1(2*n), 0))
	toeplitz := func(radius float64) *contour.Problem {
		return fixture.Single(contour.Circle(0, radius), func(z complex128) cmat.Matrix {
			return cmat.M2(cmplx.Pow(z, 40), cmplx.Exp((z+1/z)/2), 0, cmplx.Pow(z, -40))
		})
	}
	meets(t, "a full jump", toeplitz(1.5), mustSolve(t, toeplitz(1), contour.WithTol(1e-13)).Residue().At(0, 1),
		contour.WithMoves(descent.MoveJunctions, descent.Lens))
	// Overflow hides whether the amplitude is analytic, unless a hint vouches for it.
	steep := fixture.Wave(func(z complex128) complex128 { return (1 - z*z) / 2 }, polynomial(600, 1200))
	if _, err := Solve(fixture.Single(contour.Arc(0, 1, math.Pi, 0), steep)); err == nil || !strings.Contains(err.Error(), "AnalyticIn vouches") {
		t.Errorf("a hill that overflows: %v", err)
	}
	meets(t, "vouched for", fixture.Single(contour.Arc(0, 1, math.Pi, 0), steep, contour.AnalyticIn(func(complex128) bool { return true })),
		mustSolve(t, fixture.Single(contour.Segment(-1, 1), steep), contour.WithTol(1e-12)).Residue().At(0, 1))
	// The way down from the hill has to go round a pole.
	const pole = 0.3 + 0.02i
	w := func(z complex128) complex128 { return (1 - z*z) * cmplx.Exp(-40i*z) / (z - pole) }
	flat := mustSolve(t, weight(contour.Segment(1, -1), w), contour.WithTol(1e-13)).Residue().At(0, 1)
	meets(t, "around a pole", weight(contour.Arc(0, 1, 0, math.Pi), w), flat+(1-pole*pole)*cmplx.Exp(-40i*pole))
}

func TestMovesThatMisbehave(t *testing.T) {
	p := fixture.Painleve(1, 2, -1)
	for want, move := range map[string]contour.Move{
		"move 1 is nil":      nil,
		"returns no problem": func(*contour.Problem, ...contour.Option) (*contour.Problem, error) { return nil, nil },
		"another problem": func(*contour.Problem, ...contour.Option) (*contour.Problem, error) {
			return fixture.Painleve(1, 2, -2), nil
		},
	} {
		if _, err := Solve(p, contour.WithMoves(move)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	// A move may pass its options on to Solve.
	mustSolve(t, p, contour.WithMoves(func(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
		sol, err := Solve(p, options...)
		return sol.Problem(), err
	}))
	for k, move := range DefaultMoves() {
		if q, err := move(p); q != p || err != nil {
			t.Errorf("default move %d has nothing to do, but returns %v, %v", k, q, err)
		}
	}
}

// The phases are those of sine-Gordon.
func TestEssentialSingularities(t *testing.T) {
	wave := func(r function, x, time complex128) *contour.Problem {
		return fixture.Single(contour.Line(0, 0), func(z complex128) cmat.Matrix {
			r, theta := r(z), 0.5i*((z-1/z)*x+(z+1/z)*time)
			return cmat.M2(1+r*r, r*cmplx.Exp(-theta), r*cmplx.Exp(theta), 1)
		})
	}
	// The value is from a Fourier method on two grids, and has 16 decimals.
	meets(t, "late", wave(func(z complex128) complex128 { return 3 * cmplx.Exp(-z*z-1/(z*z)) }, 3000, 10000), 0.0010066998525015i)
	// With a·b ≤ 0, the double pole on the side of decay gives the whole integral.
	for _, c := range [][2]complex128{{0.75, -0.25}, {-2, 0.5}, {1, -3}} {
		a, b := c[0], c[1]
		side := complex(math.Copysign(1, real(a)), 0)
		p := fixture.Single(contour.Line(0, 0), func(z complex128) cmat.Matrix {
			return cmat.M2(1, z/(z*z+1)/(z*z+1)*cmplx.Exp(1i*(a*z+b/z)), 0, 1)
		})
		meets(t, fmt.Sprint(c), p, (a+b)/4*cmplx.Exp(-side*(a-b)))
	}
	// With stationary points and slow decay, it is the jump condition that is checked.
	for _, time := range []complex128{2, 500} {
		p := wave(func(z complex128) complex128 { return z / (z*z + 1) / (z*z + 1) }, -0.3*time, time)
		sol := mustSolve(t, p)
		for _, z := range []complex128{-0.01, 1e-4, 1.3} {
			plus, minus, err := sol.Boundary(z)
			if near(t, "Φ₋G", minus.Mul(p.Parts()[0].Jump(z)), plus, 1e-9); err != nil {
				t.Error(err)
			}
		}
	}
}

// The parametrices change nothing but the jumps that the lenses meet.
func TestLensesOnTheCutsOfAParametrix(t *testing.T) {
	p := fixture.Single(contour.Segment(-1, 1), fixture.Wave(func(z complex128) complex128 { return 0.5 * (1 - z*z) }, polynomial(900, 1500)))
	want := mustSolve(t, p).Residue().At(0, 1)
	inside := func(m func(complex128) cmat.Matrix) func(complex128) cmat.Matrix {
		return func(z complex128) cmat.Matrix {
			if imag(z) > 0 && math.Abs(real(z))+imag(z) < 0.6 {
				return m(z)
			}
			return cmat.Identity(2)
		}
	}
	for name, parametrix := range map[string]func(complex128) cmat.Matrix{
		"diagonal": inside(func(z complex128) cmat.Matrix { return cmat.Diag(cmplx.Exp(z), cmplx.Exp(-z)) }),
		"full":     inside(func(z complex128) cmat.Matrix { return cmat.M2(1+z*z, z, z, 1) }),
	} {
		q, err := contour.Conjugate(p, parametrix, contour.Polyline(0.6, -0.6, 0.6i, 0.6))
		if err != nil {
			t.Fatal(err)
		}
		meets(t, name, q, want)
	}
}
