package gfunction_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"rhp/lib/auto"
	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/gfunction"
)

// A painleve is Painlevé II, with its z-plane moved to centre + z/scale and its rays posed from anywhere.
type painleve struct {
	s1, s2, x           complex128
	centre, scale, from complex128
	exponents           bool
}

func (c painleve) problem() *contour.Problem {
	if c.scale == 0 {
		c.scale = 1
	}
	s3, p := (c.s2-c.s1)/(1+c.s1*c.s2), contour.NewProblem()
	for j, s := range []complex128{c.s1, c.s2, s3, -c.s1, -c.s2, -s3} {
		ray := contour.Ray(c.centre+c.from, math.Pi*float64(2*j+1)/6-cmplx.Phase(c.scale))
		jump := func(z complex128) (a, exponents cmat.Matrix) {
			z = (z - c.centre) * c.scale
			theta := 8i/3*z*z*z + 2i*c.x*z
			if j%2 == 0 {
				return cmat.M2(1, 0, s, 1), cmat.M2(0, 0, theta, 0)
			}
			return cmat.M2(1, s, 0, 1), cmat.M2(0, -theta, 0, 0)
		}
		if c.exponents {
			p.AddExp(ray, jump)
			continue
		}
		p.Add(ray, func(z complex128) cmat.Matrix {
			a, e := jump(z)
			return cmat.M2(1, a.At(0, 1)*cmplx.Exp(e.At(0, 1)), a.At(1, 0)*cmplx.Exp(e.At(1, 0)), 1)
		})
	}
	return p
}

// check compares u with a value that is known to a relative error.
func (c painleve) check(t *testing.T, want complex128, doubt float64, options ...contour.Option) *colloc.Solution {
	t.Helper()
	sol, factor := solve(t, c.problem(), options...), complex(-2, 0)
	if c.scale != 0 {
		factor *= c.scale
	}
	estimate := cmplx.Abs(factor) * real(sol.ResidueErrors().At(0, 1))
	near(t, factor*sol.Residue().At(0, 1), want, estimate/max(1, cmplx.Abs(want))+doubt)
	if estimate > 1e-9*max(1, cmplx.Abs(want)) {
		t.Errorf("the estimate is %.2g", estimate)
	}
	return sol
}

func TestPainlevePlane(t *testing.T) {
	for k, row := range table(t, "testdata/painleve2-plane.csv") {
		c := painleve{s1: number(t, row[1]), s2: number(t, row[2]), x: number(t, row[3])}
		want := number(t, row[4]) + 1i*number(t, row[5])
		sampled(t, strings.Join(row[:4], ","), k == 1 || k == 11, func(t *testing.T) { c.check(t, want, 1e-15) })
		sampled(t, strings.Join(row[:4], ",")+",moved", k == 10, func(t *testing.T) {
			c.centre, c.scale, c.from, c.exponents = 3-1i, cmplx.Rect(1.7, float64(k)), 0.2+0.1i, k%2 == 0
			c.check(t, want, 1e-15)
		})
	}
}

// exact returns u by way of Pose, which reads nothing off the jumps.
func exact(t *testing.T, c painleve) complex128 {
	s3 := (c.s2 - c.s1) / (1 + c.s1*c.s2)
	s, w := []complex128{c.s2, s3, -c.s1, -c.s2, -s3, c.s1}, make([][]complex128, 6)
	for i := range w {
		w[i] = make([]complex128, 6)
		for j, before, now := i, complex(0, 0), complex(float64(1-2*(i%2)), 0); j < i+6; j++ {
			w[i][j%6], before, now = cmplx.Log(before), now, before+s[(j+1)%6]*now
		}
	}
	for i := range w { // the far side is the near side of another
		for j := i + 4; j < i+6; j++ {
			w[i][j%6] = w[j%6][i] + 1i*math.Pi
		}
	}
	p, level, err := gfunction.Pose(context.Background(), []complex128{-1i * c.x, 0, -4i}, w)
	if err != nil {
		t.Fatal(err)
	}
	sol, err := colloc.Collocate(p, contour.WithTol(1e-11))
	if sol == nil {
		t.Fatal(err)
	}
	return -2 * sol.Residue().At(0, 1) * complex(math.Exp(-2*level), 0)
}

func TestPainleveFarOut(t *testing.T) {
	for _, x := range []complex128{1000i, 900, -700 + 300i} {
		sampled(t, fmt.Sprint(x), x == 900, func(t *testing.T) {
			c := painleve{s1: 1, s2: 2, x: x, exponents: true}
			c.check(t, exact(t, c), 1e-11, contour.WithTol(1e-9))
		})
	}
}

func TestPainleveAtRandom(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for k := range 80 {
		c := painleve{s1: cmplx.Rect(math.Exp(2*r.NormFloat64()), 7*r.Float64()), x: cmplx.Rect(3+37*r.Float64(), 7*r.Float64())}
		switch k % 4 {
		case 0:
			c.s1 = complex(0, float64(1-k%8/2))
		case 1:
			c.x = complex(real(c.x), 0)
			fallthrough
		case 2:
			c.s2 = cmplx.Rect(math.Exp(2*r.NormFloat64()), 7*r.Float64())
		}
		sampled(t, fmt.Sprintf("%.3g,%.3g,%.3g", c.s1, c.s2, c.x), false, func(t *testing.T) { c.check(t, exact(t, c), 1e-11) })
	}
}

// Φ must have the posed jumps, also inside the discs and far from the Stokes graph, and be analytic across that graph.
func TestValuesOffTheStokesGraph(t *testing.T) {
	for _, c := range []painleve{{s1: -1i, x: -12}, {s1: 1, s2: 2, x: 12i}} {
		sampled(t, fmt.Sprint(c.x), c.s2 == 0, func(t *testing.T) {
			p := c.problem()
			sol := solve(t, p)
			same := func(what string, z complex128, a, b cmat.Matrix, size float64) {
				if miss := a.Sub(b).Norm(); !(miss <= 1e-8*size) {
					t.Errorf("%s at %v: off by %.2g of %.2g", what, z, miss, size)
				}
			}
			for _, part := range p.Parts() {
				for _, s := range []float64{0.2, 0.5, 0.62, 0.7, 0.9} {
					z := part.Curve.At(s)
					plus, minus, err := sol.Boundary(z)
					if err != nil {
						t.Fatal(err)
					}
					same("the jump", z, plus, minus.Mul(part.Jump(z)), minus.Norm()*part.Jump(z).Norm())
				}
			}
			points := append(gfunction.Of(sol.Problem()).Ends(), 40+3i, -9+1i)
			for _, part := range sol.Problem().Parts() {
				points = append(points, part.Curve.At(0.4), part.Curve.At(1))
			}
			for _, z := range points {
				if math.Abs(math.Remainder(cmplx.Phase(z)-math.Pi/6, math.Pi/3))*cmplx.Abs(z) < 0.03 {
					continue // a ray is near
				}
				mean := cmat.M2(0, 0, 0, 0)
				for k := range 12 {
					mean = mean.Add(sol.At(z + cmplx.Rect(0.005, 0.1+float64(k)*math.Pi/6)).Scale(1.0 / 12))
				}
				same("the mean value", z, sol.At(z), mean, mean.Norm())
			}
			far := complex(1e7, 1e6)
			same("the residue", far, cmat.Identity(2).Sub(sol.At(far)).Scale(far), sol.Residue(), 1e4*sol.Residue().Norm())
		})
	}
}

func TestDerivativeOnTheStokesGraph(t *testing.T) {
	family := func(s float64) *contour.Problem { return painleve{s1: -1i, x: complex(s, -4)}.problem() }
	slope, err := solve(t, family(-16)).Derivative(family, -16)
	if err != nil {
		t.Fatal(err)
	}
	near(t, -2*slope.Residue().At(0, 1), -0.08641447415216624+0.010646329891754968i, min(1e-7, 2*slope.ErrorEstimate()))
}

// Polynomials for a complex weight have their zeros on a curve. Shifting z makes the weight real.
func TestComplexWeight(t *testing.T) {
	for _, n := range []int{12, 60} {
		sampled(t, fmt.Sprint(n), n == 60, func(t *testing.T) {
			quartic := func(z complex128) complex128 { return complex(-float64(n), 0) * (z*z*z*z/4 - 0.2*z*z + 0.1*z) }
			got, _ := recurrence(solve(t, orthogonal(func(z complex128) complex128 { return quartic(z - 0.6i) }, n, axis)))
			near(t, got, complex(stieltjes(quartic, n, [2]float64{-5, 5}), 0), 1e-9)
		})
	}
}

func TestReportsOnCurves(t *testing.T) {
	q, err := gfunction.Find(painleve{s1: -1i, x: -50}.problem(), gfunction.WithBands(contour.Segment(-4, 4)))
	if err != nil {
		t.Fatal(err)
	}
	for _, z := range gfunction.Of(q).Ends() {
		if miss := min(cmplx.Abs(z-5), cmplx.Abs(z+5), cmplx.Abs(z)); miss > 0.4 {
			t.Errorf("a band ends at %v", z)
		}
	}
	if report := solve(t, painleve{s1: -1i, x: -9}.problem()).Report(); !strings.Contains(report, "exactly zero") {
		t.Error(report)
	}
	plain := painleve{s1: 1, s2: 2, x: -100}.problem()
	if q, err := gfunction.Find(plain); q != plain || err != nil {
		t.Errorf("%v, %v", q, err)
	}
	sampled(t, "overflow", false, func(t *testing.T) {
		_, err = auto.Solve(painleve{s1: 1, s2: 2, x: 1000i}.problem())
		if missed := new(colloc.ToleranceError); !errors.As(err, &missed) || !strings.Contains(err.Error(), "AddExp") {
			t.Error(err)
		}
	})
}

// Large multipliers do little harm, so they keep the cheaper contour. A nearly vanishing 1 − s₁s₃ does much.
func TestCurvesOnlyWhereTheyPay(t *testing.T) {
	large := painleve{s1: 2, s2: -0.52, x: -200}.problem()
	if sol := solve(t, large); sol.Points() > 800 {
		t.Errorf("%d points", sol.Points())
	}
	near := painleve{s1: 0.99995i, x: -82}.problem()
	if report := solve(t, near).Report(); !strings.Contains(report, "g-function") {
		t.Error(report)
	}
}

// A jump that differs from the Stokes data anywhere on its ray must not be taken for them.
func TestNoOtherJumpIsTakenForStokesData(t *testing.T) {
	for _, at := range []float64{0.5, 3, 5} {
		p := contour.NewProblem()
		for k, part := range (painleve{s1: 1, s2: 2, x: 20}).problem().Parts() {
			p.Add(part.Curve, func(z complex128) cmat.Matrix {
				g, bump := part.Jump(z), 1e-8*math.Exp(-400*math.Pow(cmplx.Abs(z)-at, 2))
				if k == 3 {
					return cmat.M2(1, g.At(0, 1)*complex(1+bump, 0), 0, 1)
				}
				return g
			})
		}
		if q, _ := gfunction.Find(p); gfunction.Of(q) != nil {
			t.Errorf("a bump at %g went unseen", at)
		}
	}
}

// randomStar returns rays with random Stokes data for a phase with the leading term −z^degree and saddle points of about a size.
func randomStar(r *rand.Rand, degree int, size float64) *contour.Problem {
	normal := func() complex128 { return complex(r.NormFloat64(), r.NormFloat64()) }
	lower := make([]complex128, degree)
	for k := 1; k < degree-1; k++ {
		lower[k] = normal() * complex(math.Pow(size, float64(degree-k)), 0)
	}
	// The last three multipliers undo the others: L(a)·U(b)·L(c) is any matrix with b off its diagonal.
	s, product := make([]complex128, 2*degree), cmat.Identity(2)
	for k := range len(s) - 3 {
		s[k] = normal() / 2
		product = product.Mul([2]cmat.Matrix{cmat.M2(1, s[k], 0, 1), cmat.M2(1, 0, s[k], 1)}[k%2])
	}
	rest, n := product.Inv(), len(s)
	s[n-3], s[n-2], s[n-1] = (rest.At(1, 1)-1)/rest.At(0, 1), rest.At(0, 1), (rest.At(0, 0)-1)/rest.At(0, 1)
	p := contour.NewProblem()
	for k := range s {
		p.AddExp(contour.Ray(0, math.Pi*float64(k)/float64(degree)), func(z complex128) (a, exponents cmat.Matrix) {
			theta := complex(-1, 0)
			for j := degree - 1; j >= 0; j-- {
				theta = theta*z + lower[j]
			}
			if k%2 == 0 {
				return cmat.M2(1, s[k], 0, 1), cmat.M2(0, theta, 0, 0)
			}
			return cmat.M2(1, 0, s[k], 1), cmat.M2(0, 0, -theta, 0)
		})
	}
	return p
}

func solved(p *contour.Problem) bool {
	_, err := auto.Solve(p)
	return err == nil
}

// While the hills are low, collocation on the rays is a check. When they are high, a g-function must still be found.
func TestPhasesOfHigherDegree(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for degree := 3; degree <= 6; degree++ {
		for k := range 10 {
			low, high := randomStar(r, degree, 1.1), randomStar(r, degree, 3+float64(k)/2)
			sampled(t, fmt.Sprint("found", degree, k), k == 0 && degree < 5, func(t *testing.T) {
				if q, err := gfunction.Find(high); err != nil || len(q.Parts()) == 2*degree && !solved(q) {
					t.Error(q, err)
				}
			})
			if k >= 2 {
				continue
			}
			sampled(t, fmt.Sprint("right", degree, k), k == 1 && degree == 4, func(t *testing.T) {
				plain, _ := colloc.Collocate(low)
				sol, err := auto.Solve(low, gfunction.WithBands(contour.Segment(-1, 1)))
				if err != nil || gfunction.Of(sol.Problem()) == nil {
					t.Fatal(err)
				}
				if miss := sol.Residue().Sub(plain.Residue()).Norm(); !(miss <= 2*(sol.ErrorEstimate()+plain.ErrorEstimate())) || miss > 1e-6 {
					t.Errorf("%v\n%v", sol, plain)
				}
			})
		}
	}
}

func TestComplexPotentialsAreBalanced(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for k := range 30 {
		a, b, n := complex(3*r.NormFloat64(), r.NormFloat64()), complex(r.NormFloat64(), r.NormFloat64()), 20+r.IntN(200)
		sampled(t, fmt.Sprint(k), k == 4, func(t *testing.T) {
			p := contour.NewProblem()
			p.AddExp(axis, func(z complex128) (cmat.Matrix, cmat.Matrix) {
				return cmat.M2(1, 1, 0, 1), cmat.M2(0, complex(-float64(n), 0)*z*(z*z*z/4+a*z/2+b), 0, 0)
			})
			p.GrowLike(n, -n)
			if q, err := gfunction.Find(p); err != nil || gfunction.Of(q) == nil {
				t.Error(a, b, n, err)
			}
		})
	}
}
