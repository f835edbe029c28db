package rh_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rhp/stdlib/rh"
	"rhp/stdlib/special"
)

func solved(t *testing.T, p *rh.Problem, options ...rh.Option) *rh.Solution {
	t.Helper()
	sol, err := rh.Solve(p, options...)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

func within(t *testing.T, what string, got, want complex128, bound float64) {
	t.Helper()
	if miss := cmplx.Abs(got - want); !(miss <= bound) {
		t.Errorf("%s is %v, not %v: it misses by %.2g, above %.2g", what, got, want, miss, bound)
	}
}

func refused(t *testing.T, p *rh.Problem, message string) {
	t.Helper()
	if _, err := rh.Solve(p); err == nil || !strings.Contains(err.Error(), message) {
		t.Errorf("got %v\nwant %s", err, message)
	}
}

func lgamma(x float64) float64 { l, _ := math.Lgamma(x); return l }

// sechPulse has the scattering data of a·sech x for focusing NLS, by Satsuma and Yajima's formulas.
func sechPulse(a, x float64) *rh.Problem {
	p := rh.NewProblem()
	if amplitude := complex(a, 0); a != math.Round(a) {
		r := func(z complex128) complex128 {
			w := 0.5 - 1i*z
			return -cmplx.Sin(math.Pi*amplitude) / cmplx.Cosh(math.Pi*z) *
				cmplx.Exp(special.LogGamma(w+amplitude)+special.LogGamma(w-amplitude)-2*special.LogGamma(w)+2i*z*complex(x, 0))
		}
		p.Add(rh.Segment(-14, 14), func(z complex128) rh.Matrix { return rh.M2(1+r(z)*r(-z), r(-z), r(z), 1) })
	}
	for j := 0.0; j < a-0.5; j++ {
		height := a - 0.5 - j
		s := complex(lgamma(2*a-j)-2*lgamma(a-j)-lgamma(j+1)-2*height*x, 0)
		p.AddPoleExp(complex(0, height), rh.M2(0, 0, -1i, 0), s)
		p.AddPoleExp(complex(0, -height), rh.M2(0, -1i, 0, 0), s)
	}
	return p
}

func TestManySolitons(t *testing.T) {
	for _, a := range []float64{3, 20, 100, 40.8} {
		for _, x := range []float64{-7, -2, 0, 0.3} {
			t.Run(fmt.Sprint(a, "@", x), func(t *testing.T) {
				sol := solved(t, sechPulse(a, x))
				within(t, "the pulse", sol.Residue().At(0, 1), complex(0, a/2/math.Cosh(x)), sol.ErrorEstimate())
				within(t, "its mass", sol.Residue().At(0, 0), complex(0, -a*a/2*(1-math.Tanh(x))), sol.ErrorEstimate())
			})
		}
	}
}

func TestFlippedPolesKeepValuesAndSlopes(t *testing.T) {
	const a, x = 20, -0.7
	sol := solved(t, sechPulse(a, x))
	phi := sol.At(0.4)
	within(t, "|Φ₁₁|² + |Φ₁₂|² on the real line", phi.At(0, 0)*cmplx.Conj(phi.At(0, 0))+phi.At(0, 1)*cmplx.Conj(phi.At(0, 1)), 1, 1e-11)
	second, _ := sol.Moment(1)
	first := sol.Residue()
	within(t, "the second coefficient of det Φ", first.Det()-second.At(0, 0)-second.At(1, 1), 0, 1e-8)
	slope, err := sol.Derivative(func(x float64) *rh.Problem { return sechPulse(a, x) }, x)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the slope", slope.Residue().At(0, 1), complex(0, -a/2*math.Tanh(x)/math.Cosh(x)), slope.ErrorEstimate())
}

// hump has the scattering data of ν(ν + 1)·sech²x for KdV.
func hump(nu, x, t float64, left bool) *rh.Problem {
	theta := func(k complex128) complex128 { return 8i*k*k*k*complex(t, 0) + 2i*k*complex(x, 0) }
	p, side := rh.NewProblem(), func(m rh.Matrix) rh.Matrix { return m }
	if left {
		p.MultiplyFromLeft()
		side = rh.Matrix.Transpose
	}
	p.Normalise(side(rh.Mat([]complex128{1, 1})))
	p.Symmetric(-1, rh.M2(0, 1, 1, 0))
	if n := complex(nu, 0); nu != math.Round(nu) {
		r := func(k complex128) complex128 {
			return cmplx.Sin(math.Pi*n) / math.Pi *
				cmplx.Exp(special.LogGamma(1+n-1i*k)+special.LogGamma(-n-1i*k)+special.LogGamma(1+1i*k)-special.LogGamma(1-1i*k))
		}
		p.Add(rh.Line(0, 0), func(k complex128) rh.Matrix {
			return side(rh.M2(1-r(k)*r(-k), -r(-k)*cmplx.Exp(-theta(k)), r(k)*cmplx.Exp(theta(k)), 1))
		})
	}
	for j := 0.0; j < nu; j++ {
		pole := complex(0, nu-j)
		s := theta(pole) + complex(lgamma(2*nu-j+1)-lgamma(j+1)-lgamma(nu-j+1)-lgamma(nu-j), 0)
		p.AddPoleExp(pole, side(rh.M2(0, 0, 1i, 0)), s)
		p.AddPoleExp(-pole, side(rh.M2(0, -1i, 0, 0)), s)
	}
	return p
}

// The residue of the first entry is ∫u/2i from x to ∞. The matrix problem has no solution where
// the Jost solution at k = 0 vanishes: at 0 for odd ν, and at the other places given here.
func TestSymmetricRows(t *testing.T) {
	for _, c := range [][2]float64{{1, 0}, {1, 1e-9}, {1, -3}, {2, math.Atanh(1 / math.Sqrt(3))}, {3, 0}, {31, 0}, {31, -1}, {60, 0.37},
		{1.2, 0.2}, {5.4, 0}} {
		for _, left := range []bool{false, true} {
			nu, x := c[0], c[1]
			t.Run(fmt.Sprint(nu, "@", x, left), func(t *testing.T) {
				sol := solved(t, hump(nu, x, 0, left))
				within(t, "the mass", sol.Residue().At(0, 0), complex(0, -nu*(nu+1)/2*(1-math.Tanh(x))), sol.ErrorEstimate())
			})
		}
	}
}

func TestCrestOfASoliton(t *testing.T) {
	sol := solved(t, hump(1, 0, 0, false))
	z := 0.3 + 2i
	within(t, "Φ", sol.At(z).At(0, 0), z/(z-1i), 1e-13)
	slope, err := sol.Derivative(func(x float64) *rh.Problem { return hump(1, x, 0, false) }, 0)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the slope", slope.Residue().At(0, 0), 1i, slope.ErrorEstimate())
}

func TestSymmetryIsChecked(t *testing.T) {
	p := hump(1, 0, 0, false)
	p.AddPole(2i, rh.M2(0, 0, 1, 0))
	refused(t, p, "pole 3, at z = 2i: the symmetry asks for a pole at ωz = -2i")
	p = hump(1, 0, 0, false)
	p.Add(rh.Segment(1, 2), func(complex128) rh.Matrix { return rh.M2(1, 1, 0, 1) })
	refused(t, p, "part 1, segment from 1 to 2: the jump does not have the symmetry")
	p = hump(1, 0, 0, false)
	p.Normalise(rh.Identity(2))
	refused(t, p, "the value at infinity does not have the symmetry")
	p = sechPulse(1, 0)
	p.Symmetric(2, rh.Identity(2))
	refused(t, p, "must be a root of unity")
}

// multipleSoliton has poles of the given order for focusing NLS. With a split, each is instead so many
// simple poles on a circle of that radius, whose constants are a divided difference.
func multipleSoliton(order int, x float64, split complex128) *rh.Problem {
	p := rh.NewProblem()
	for _, sign := range []complex128{1, -1} {
		at, corner := 0.3+1i*sign, rh.M2(0, (sign-1)/2, (sign+1)/2, 0)
		rate := 2i * sign * complex(x, 0)
		if split == 0 {
			n, term := make([]rh.Matrix, order), complex(1, 0)
			for k := range n {
				n[order-1-k], term = corner.Scale(term), term*rate/complex(float64(k+1), 0)
			}
			p.AddMultiplePole(at, rate*at, n...)
			continue
		}
		for k := range order {
			offset := split * cmplx.Rect(1, 2*math.Pi*float64(k)/float64(order))
			p.AddPoleExp(at+offset, corner.Scale(cmplx.Pow(offset, complex(float64(1-order), 0))/complex(float64(order), 0)), rate*(at+offset))
		}
	}
	return p
}

// The solution is analytic in the split, so its mean over a circle of splits is the one for a multiple pole.
func TestMultiplePoles(t *testing.T) {
	for _, order := range []int{2, 4} {
		for _, x := range []float64{-400, -6, -1, 0.8} {
			t.Run(fmt.Sprint(order, "@", x), func(t *testing.T) {
				const turns = 12
				var mean [2]complex128
				for k := range turns {
					split := cmplx.Rect(min(0.2, 0.6/math.Abs(x)), 2*math.Pi*float64(k)/float64(turns*order))
					near, _ := rh.Solve(multipleSoliton(order, x, split))
					mean[0], mean[1] = mean[0]+near.Residue().At(0, 1)/turns, mean[1]+near.Residue().At(0, 0)/turns
				}
				sol := solved(t, multipleSoliton(order, x, 0))
				within(t, "the wave", sol.Residue().At(0, 1), mean[0], 1e-9)
				within(t, "its mass", sol.Residue().At(0, 0), mean[1], 1e-9)
			})
		}
	}
}

// Two solitons at one point make a residue of rank two, in any basis.
func TestResidueOfRankTwo(t *testing.T) {
	mix := rh.M2(0.6, 0.8i, 0.8i, 0.6)
	family := func(x float64) *rh.Problem {
		c := mix.Mul(rh.Diag(2, 2*math.E*math.E)).Mul(mix.Inv())
		a, b, d := c.At(0, 0), c.At(0, 1), c.At(1, 1)
		zero, p := []complex128{0, 0, 0, 0}, rh.NewProblem()
		p.AddPoleExp(1i, rh.Mat(zero, zero, []complex128{a, b, 0, 0}, []complex128{-b, d, 0, 0}), complex(-2*x, 0))
		p.AddPoleExp(-1i, rh.Mat([]complex128{0, 0, -a, -b}, []complex128{0, 0, b, -d}, zero, zero), complex(-2*x, 0))
		return p
	}
	for _, x := range []float64{-500, -9, 0.5, 4} {
		sol := solved(t, family(x))
		first, second := 1/math.Cosh(2*x), 1/math.Cosh(2*x-2)
		within(t, "the wave", sol.Residue().At(0, 2), complex(0.36*first+0.64*second, 0), sol.ErrorEstimate())
		slope, err := sol.Derivative(family, x)
		if err != nil {
			t.Fatal(err)
		}
		within(t, "its slope", slope.Residue().At(0, 2), complex(-0.72*first*math.Tanh(2*x)-1.28*second*math.Tanh(2*x-2), 0), slope.ErrorEstimate())
	}
}
