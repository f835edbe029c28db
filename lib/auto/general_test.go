package auto

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

type function = func(complex128) complex128

func gaussian(z complex128) complex128 { return 0.6 * cmplx.Exp(-z*z) }

// polynomial returns i·(c₁z + c₂z² + …).
func polynomial(coefficients ...complex128) function {
	return func(z complex128) complex128 {
		var sum complex128
		for k := len(coefficients) - 1; k >= 0; k-- {
			sum = (sum + coefficients[k]) * z
		}
		return 1i * sum
	}
}

func wave(r, theta function, hints ...contour.Hint) *contour.Problem {
	return fixture.Single(contour.Line(0, 0), fixture.Wave(r, theta), hints...)
}

func mustSolve(t *testing.T, p *contour.Problem, options ...contour.Option) *colloc.Solution {
	t.Helper()
	sol, err := Solve(p, options...)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

func near(t *testing.T, what string, got, want cmat.Matrix, tol float64) {
	t.Helper()
	if d := got.Sub(want).Norm(); !(d <= tol*max(1, want.Norm())) {
		t.Errorf("%s is off by %.3g:\n%v\nwant\n%v", what, d, got, want)
	}
}

// agreesWithPlain compares Solve with collocation on the posed contour, at random points near it.
func agreesWithPlain(t *testing.T, r *rand.Rand, p *contour.Problem) *colloc.Solution {
	t.Helper()
	sol := mustSolve(t, p)
	plain, err := colloc.Collocate(p)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the residue", sol.Residue(), plain.Residue(), 2*(sol.ErrorEstimate()+plain.ErrorEstimate()))
	for range 30 {
		parts := p.Parts()
		z := parts[r.IntN(len(parts))].Curve.At(0.1+0.8*r.Float64()) + cmplx.Rect(math.Pow(10, -4*r.Float64()), 7*r.Float64())
		near(t, fmt.Sprint("Φ at ", z), sol.At(z), plain.At(z), 2e-8)
	}
	if t.Failed() {
		t.Log(sol.Report())
	}
	return sol
}

// Poles and cuts that nobody has declared lie in the way of the lenses.
func TestUndeclaredSingularities(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for trial := range *trials {
		place := complex(2*r.Float64()-1, math.Pow(10, -2*r.Float64()))
		strength := complex(math.Pow(10, -7*r.Float64())*imag(place)*imag(place), 0)
		square := func(z complex128) complex128 { return (z - place) * (z - cmplx.Conj(place)) }
		factor := []function{
			func(z complex128) complex128 { return 0.5 + strength/square(z) },
			func(z complex128) complex128 { return 0.5 + cmplx.Sqrt(strength/square(z)) },
			func(z complex128) complex128 { return 1 + strength*cmplx.Log(square(z))/4 },
			func(z complex128) complex128 { return 0.5 + strength*strength/square(z)/square(z) },
			func(z complex128) complex128 { return 0.5 * cmplx.Exp(strength/square(z)) },
			func(z complex128) complex128 { return 1 + strength*cmplx.Conj(z)/2 },
		}[trial%6]
		theta := polynomial(complex(40*r.NormFloat64(), 0), complex(3+12*r.Float64(), 0), complex(float64(trial%5/3)*3*r.Float64(), 0))
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			agreesWithPlain(t, r, wave(func(z complex128) complex128 { return 0.6 * cmplx.Exp(-2*z*z) * factor(z) }, theta))
		})
	}
}

// The lens has to stop at the pole, whose residue is the whole answer.
func TestFourierIntegrals(t *testing.T) {
	for _, c := range []struct{ omega, height float64 }{{0.5, 1}, {30, 0.2}, {-2000, 0.003}, {1e5, 1e-4}, {1e4, 1}} {
		h := complex(c.height, 0)
		transform, err := Cauchy(contour.Line(0, 0), func(z complex128) complex128 {
			return h * cmplx.Exp(complex(0, c.omega)*z) / (z*z + h*h)
		})
		if err != nil {
			t.Errorf("%+v: %v", c, err)
			continue
		}
		want := complex(math.Exp(-math.Abs(c.omega)*c.height), 0) / 2i
		near(t, fmt.Sprint("the integral for ", c), cmat.Scalar(transform.Residue()), cmat.Scalar(want), transform.ErrorEstimate()+1e-16)
		for _, x := range []complex128{0.37, -50, 1e5} {
			plus, minus, err := transform.Boundary(x)
			if err != nil {
				t.Fatal(err)
			}
			side := complex(math.Copysign(1, c.omega), 0)
			smooth := map[bool]complex128{true: minus, false: plus}[c.omega > 0]
			near(t, fmt.Sprint("the transform for ", c, x), cmat.Scalar(smooth), cmat.Scalar(want/(1i*h*side-x)), 1e-9)
			near(t, fmt.Sprint("its jump for ", c, x), cmat.Scalar(plus-minus), cmat.Scalar(h*cmplx.Exp(complex(0, c.omega)*x)/(x*x+h*h)), 1e-9)
		}
	}
}

func TestOtherShapes(t *testing.T) {
	theta := polynomial(-20, 15)
	withSoliton := wave(func(z complex128) complex128 { return 1i * gaussian(z) }, theta)
	withSoliton.AddPole(0.3+0.2i, cmat.M2(0, 0, 5, 0))
	withSoliton.AddPole(0.3-0.2i, cmat.M2(0, -5, 0, 0))
	for name, p := range map[string]*contour.Problem{
		"three stationary points": wave(func(z complex128) complex128 { return gaussian(2 * z) }, polynomial(2, -20, 0, 10)),
		"a double one":            wave(func(z complex128) complex128 { return gaussian(2 * z) }, polynomial(0, 0, 30)),
		"a pivot that vanishes":   wave(func(z complex128) complex128 { return gaussian(z) / 0.6 }, theta),
		"a narrow bump":           wave(func(z complex128) complex128 { return gaussian(z) + 0.2*cmplx.Exp(-3000*(z+0.83)*(z+0.83)) }, theta),
		"solitons":                withSoliton,
		"singular ends":           fixture.Single(contour.Segment(-1, 1), fixture.Wave(gaussian, polynomial(-200, 300))),
		"a circle": fixture.Single(contour.Circle(0, 1), fixture.Wave(func(z complex128) complex128 { return 0.4 + 0.1*(z+1/z) },
			func(z complex128) complex128 { return 130 * (z - 1/z) })),
		"an oscillating diagonal": fixture.Single(contour.Segment(-1, 1), func(z complex128) cmat.Matrix {
			return cmat.M2(cmplx.Exp(90i*z), 1+z*z/3, 0, cmplx.Exp(-90i*z))
		}),
		"3×3": fixture.Single(contour.Line(0, 0), func(z complex128) cmat.Matrix {
			a, b, e, f := gaussian(z), z*gaussian(z-0.5), cmplx.Exp(theta(z)), cmplx.Exp(-theta(z))
			return cmat.Mat([]complex128{1 + a*a + b*b, a * f, b * f}, []complex128{a * e, 1, 0}, []complex128{b * e, 0, 1})
		}),
	} {
		t.Run(name, func(t *testing.T) {
			if sol := agreesWithPlain(t, rand.New(rand.NewPCG(1, 1)), p); !strings.Contains(sol.Report(), "lens") {
				t.Errorf("no lens was opened:\n%s", sol.Report())
			}
		})
	}
}

// The phases are too fast for any reference on the real line.
func TestManyStationaryPoints(t *testing.T) {
	const big = 1e4
	for name, theta := range map[string]function{
		"cubic":   polynomial(-2.4*big, 0, 8*big),
		"quartic": polynomial(0.1*big, -0.5*big, 0, 0.25*big),
		"quintic": polynomial(0.22*big, 0, -0.42*big, 0, 0.2*big),
		"sine":    func(z complex128) complex128 { return 1i * big * cmplx.Sin(2*z) },
	} {
		// A shift of the variable changes every point that is sampled, and nothing else.
		sol := mustSolve(t, wave(gaussian, theta))
		shifted := mustSolve(t, wave(func(z complex128) complex128 { return gaussian(z - 0.7) }, func(z complex128) complex128 { return theta(z - 0.7) }))
		near(t, name, sol.Residue(), shifted.Residue(), 1e-10)
		if sol.Points() > 1500 || cmplx.Abs(sol.Residue().At(0, 1)) < 1e-5 {
			t.Errorf("%s: %v", name, sol)
		}
	}
}

// The same problem in disguise: moved, turned, scaled, shuffled, transposed, and inside a larger matrix.
func TestPainleveInDisguise(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 9))
	var rows []fixture.PainleveRow
	for _, row := range fixture.PainleveRows() {
		if real(row.X) < -24 && row.Class != "hastings-mcleod" {
			rows = append(rows, row)
		}
	}
	for trial := range *trials {
		row, turn, origin := rows[r.IntN(len(rows))], 7*r.Float64(), complex(r.NormFloat64(), r.NormFloat64())
		scale := cmplx.Rect(math.Pow(10, 2*r.Float64()-1), turn)
		parts, p := fixture.Painleve(row.S1, row.S2, row.X).Parts(), contour.NewProblem()
		for _, j := range r.Perm(6) {
			curve, reversed := contour.Ray(origin, turn+math.Pi*float64(2*j+1)/6), r.IntN(2) == 0
			if reversed {
				curve = curve.Reverse()
			}
			p.Add(curve, func(z complex128) cmat.Matrix {
				g := parts[j].Jump((z - origin) / scale)
				a, b := g.At(0, 1), g.At(1, 0)
				if reversed {
					a, b = -a, -b
				}
				if trial%3 == 0 {
					return cmat.Mat([]complex128{1, 0, a}, []complex128{0, 1, 0}, []complex128{b, 0, 1})
				}
				return cmat.M2(1, a, b, 1)
			})
		}
		sol, err := Solve(p)
		if err != nil {
			t.Errorf("trial %d, %+v: %v", trial, row, err)
			continue
		}
		_, cols := sol.Residue().Dims()
		if miss := cmplx.Abs(sol.Residue().At(0, cols-1) + scale*row.U/2); miss > sol.ErrorEstimate() || sol.Points() > 800 {
			t.Errorf("trial %d, %+v: error %g\n%s", trial, row, miss, sol.Report())
		}
	}
}

func TestPainleveInsideSweptRegions(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	p := fixture.Painleve(0.5+0.2i, -0.3i, -7.5)
	if sol := agreesWithPlain(t, r, p); !strings.Contains(sol.Report(), "moved") {
		t.Error(sol.Report())
	}
	// Far out, the check is the jump condition itself, where the jump is moderate.
	p = fixture.Painleve(1, 2, -300)
	sol := mustSolve(t, p)
	for _, part := range p.Parts() {
		z := part.Curve.At(0.004)
		plus, minus, err := sol.Boundary(z)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "Φ₋G", minus.Mul(part.Jump(z)), plus, 1e-9)
	}
	// Φ is continuous across the deformed contour, also at its junctions.
	for _, z := range []complex128{3, complex(math.Sqrt(300)/2, 0), complex(math.Sqrt(300)/2, 0) + 0.05 + 0.05i} {
		near(t, "Φ on the new contour", sol.At(z), sol.At(z-1e-11i), 1e-7)
		near(t, "Φ on the new contour", sol.At(z), sol.At(z+1e-11i), 1e-7)
	}
}

func TestDeclarationsAreRespected(t *testing.T) {
	theta := polynomial(-200, 400)
	want := mustSolve(t, wave(gaussian, theta)).Residue()
	strip := func(z complex128) bool { return math.Abs(imag(z)) < 0.08 }
	for name, hint := range map[string]contour.Hint{
		"region": contour.AnalyticIn(strip),
		"poles":  contour.Poles(0.3+0.08i, 0.2-0.08i),
		"cuts":   contour.Cuts(contour.Line(0.08i, 0), contour.Ray(0.3-0.08i, -1)),
	} {
		sol := mustSolve(t, wave(gaussian, theta, hint))
		near(t, name, sol.Residue(), want, 1e-10)
		for _, part := range sol.Problem().Parts() {
			if z := part.Curve.At(1); name == "region" && !strip(z) || name == "cuts" && imag(z) > 0.08 {
				t.Errorf("%s: the contour reaches %v", name, z)
			}
		}
	}
	if sol := mustSolve(t, wave(gaussian, polynomial(-20, 15), contour.Pinned())); !strings.Contains(sol.Report(), "as posed") {
		t.Error(sol.Report())
	}
}

func TestRefusals(t *testing.T) {
	modulus := func(z complex128) complex128 { return gaussian(complex(cmplx.Abs(z), 0)) }
	gap := func(z complex128) complex128 {
		if math.Abs(real(z)-1) < 0.2 {
			return cmplx.NaN()
		}
		return gaussian(z)
	}
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for _, c := range []struct {
		p       *contour.Problem
		option  contour.Option
		message string
	}{
		{wave(modulus, polynomial(0, 4e4)), contour.WithTol(1e-10), "part 1, line through 0 at angle 0: L[G1] is not analytic (does it use Conj, Abs, real or imag?) near z ="},
		{wave(gap, polynomial(0, 400)), contour.WithTol(1e-10), "part 1, line through 0 at angle 0: the jump is not finite at z = 0.8"},
		{wave(gaussian, polynomial(0, 400)), contour.WithContext(cancelled), "context canceled"},
	} {
		if sol, err := Solve(c.p, c.option); sol != nil || err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v, want %q", err, c.message)
		}
	}
}

func TestOnAPoleOfU(t *testing.T) {
	x := complex(-3.15, 0) // 1/u is nearly linear at a pole
	for range 6 {
		family := func(t float64) *contour.Problem { return fixture.Painleve(-2i, 0, complex(t, 0)) }
		at := func(x complex128) complex128 {
			sol, _ := colloc.Collocate(family(real(x)), contour.WithPoints(50))
			return 1 / sol.Residue().At(0, 1)
		}
		x -= at(x) * 2e-4 / (at(x+1e-4) - at(x-1e-4))
	}
	if _, err := Solve(fixture.Painleve(-2i, 0, complex(real(x), 0))); !errors.Is(err, colloc.ErrNotUnique) {
		t.Errorf("at x = %v: %v", x, err)
	}
}

func TestSameOnEveryRunAndStaleJumps(t *testing.T) {
	time := complex(100, 0)
	p := wave(gaussian, func(z complex128) complex128 { return 4i * time * z * z })
	sol := mustSolve(t, p)
	near(t, "a second run", mustSolve(t, p).Residue(), sol.Residue(), 0)
	time = 101
	if _, err := colloc.Collocate(sol.Problem()); err == nil {
		t.Error("a contour deformed for other jumps was accepted")
	}
	defer func() {
		if recover() == nil {
			t.Error("At mixed old and new jumps")
		}
	}()
	sol.At(0.5 + 0.001i)
}

func TestDerivativeOnADeformedContour(t *testing.T) {
	for _, row := range fixture.PainleveRows() {
		if x := real(row.X); x == -1000 || x == -30 && row.Class != "hastings-mcleod" {
			family := func(x float64) *contour.Problem { return fixture.Painleve(row.S1, row.S2, complex(x, 0)) }
			d, err := mustSolve(t, family(x)).Derivative(family, x)
			if err != nil {
				t.Fatalf("%+v: %v", row, err)
			}
			near(t, "u′", cmat.Scalar(d.Residue().At(0, 1)), cmat.Scalar(-row.DU/2), min(1e-9, d.ErrorEstimate()))
		}
	}
}

// Random phases of degree 2 to 5, at any speed, checked against the same problem in a shifted variable.
func TestRandomPhases(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 1))
	mostPoints, worst := 0, 0.0
	for trial := range *trials {
		speed, amplitude := complex(math.Pow(10, 4.3*r.Float64()), 0), complex(1.6*r.Float64(), 0)
		if trial%3 == 0 {
			amplitude *= 2i // focusing
		}
		slope := []complex128{speed} // θ′/i, with random real zeros
		for range 1 + trial%4 {
			zero := complex(3*r.Float64()-1.5, 0)
			slope = append(slope, 0)
			for k := len(slope) - 1; k >= 0; k-- {
				if slope[k] *= -zero; k > 0 {
					slope[k] += slope[k-1]
				}
			}
		}
		slope[0] += speed * complex(0.2*r.NormFloat64(), 0) // which may now be complex
		for k := range slope {
			slope[k] /= complex(float64(k+1), 0)
		}
		var sols [2]*colloc.Solution
		for k, shift := range []complex128{0, 0.37} {
			theta := polynomial(slope...)
			sol, err := Solve(wave(func(z complex128) complex128 { return amplitude * gaussian(z-shift) }, func(z complex128) complex128 { return theta(z - shift) }))
			if sols[k] = sol; err != nil || sol.Points() > 1500 {
				t.Errorf("trial %d, amplitude %v, phase %v: %v, %v", trial, amplitude, slope, sol, err)
			}
		}
		if sols[0] != nil && sols[1] != nil {
			near(t, fmt.Sprint("trial ", trial), sols[0].Residue(), sols[1].Residue(), sols[0].ErrorEstimate()+sols[1].ErrorEstimate())
			mostPoints, worst = max(mostPoints, sols[0].Points()), max(worst, sols[0].Residue().Sub(sols[1].Residue()).Norm())
		}
	}
	t.Logf("at most %d points, and a difference of %.2g", mostPoints, worst)
}
