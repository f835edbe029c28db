package rh_test

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/stdlib/rh"
)

func ellipse(a, b float64) func(float64) complex128 {
	return func(t float64) complex128 { return complex(a*math.Cos(t), b*math.Sin(t)) }
}

// The residue for the jump exp(z̄) on a closed curve is the area inside, over π.
func TestPathsEncloseTheirAreas(t *testing.T) {
	for name, c := range map[string]struct {
		z              func(float64) complex128
		from, to, area float64
	}{
		"ellipse":    {ellipse(2, 0.7), 0, 2 * math.Pi, 1.4 * math.Pi},
		"backwards":  {ellipse(1, 0.1), 2 * math.Pi, 0, -0.1 * math.Pi},
		"circle":     {func(t float64) complex128 { return cmplx.Rect(1, t*t) }, 0, math.Sqrt(2 * math.Pi), math.Pi},
		"star":       {func(t float64) complex128 { return cmplx.Rect(1+0.3*math.Cos(5*t), t) }, 0, 2 * math.Pi, 1.045 * math.Pi},
		"inner loop": {func(t float64) complex128 { return cmplx.Rect(0.5+math.Cos(t), t) }, 0, 2 * math.Pi, 0.75 * math.Pi},
		"cusp":       {func(t float64) complex128 { return cmplx.Rect(0.5+0.5*math.Cos(t), t) }, 0, 2 * math.Pi, 0.375 * math.Pi},
		"corners":    {func(t float64) complex128 { return complex(math.Cos(t), math.Sin(t)*math.Abs(math.Sin(t))) }, 1, 1 + 2*math.Pi, 8.0 / 3},
	} {
		t.Run(name, func(t *testing.T) {
			g := func(z complex128) complex128 { return cmplx.Exp(cmplx.Conj(z)) }
			sol := solved(t, scalarOn(rh.Path(c.z, c.from, c.to), g))
			within(t, "the area", sol.Residue().At(0, 0), complex(c.area/math.Pi, 0), sol.ErrorEstimate())
			for k := range 7 {
				z := c.z(c.from + (c.to-c.from)*(float64(k)+0.3)/7)
				plus, minus, err := sol.Boundary(z)
				if err != nil {
					t.Fatal(err)
				}
				within(t, "the jump", plus.At(0, 0)/minus.At(0, 0), g(z), 1e-8)
			}
		})
	}
}

// Inside the ellipse, the Cauchy transform of z̄ is z·(a − b)/(a + b). That must hold between the curve and its arcs too.
func TestValuesBesideAPath(t *testing.T) {
	family := func(s float64) *rh.Problem {
		return scalarOn(rh.Path(ellipse(2, 0.7), 0, 2*math.Pi), func(z complex128) complex128 { return cmplx.Exp(complex(s, 0) * cmplx.Conj(z)) })
	}
	sol := solved(t, family(1))
	for k := range 40 {
		z := ellipse(2, 0.7)(float64(k)) * complex(1-math.Pow(10, -float64(2+k%12)), 0)
		valueIs(t, sol, z, 0, 0, cmplx.Exp(z*1.3/2.7))
	}
	slope, err := sol.Derivative(family, 1)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the slope", slope.Residue().At(0, 0), 1.4, slope.ErrorEstimate())
}

// Φ is a chosen function in each of the regions that a path and a line cut the plane into.
func TestPathAcrossALine(t *testing.T) {
	inner := func(z complex128) rh.Matrix { return rh.M2(1, z, 0, 1) }
	upper := func(z complex128) rh.Matrix { return rh.M2(1, 0, 1/(z+3i)/(z+3i), 1) }
	outer := func(z complex128) rh.Matrix {
		if imag(z) > 0.2 {
			return upper(z)
		}
		return rh.Identity(2)
	}
	inside := func(z complex128) bool { return math.Hypot(real(z)/2, imag(z)/0.7) < 1 }
	p, first := rh.NewProblem(), math.Asin(0.2/0.7)
	p.Add(rh.Path(ellipse(2, 0.7), first, math.Pi-first), func(z complex128) rh.Matrix { return upper(z).Inv().Mul(inner(z)).Mul(upper(z)) })
	p.Add(rh.Path(ellipse(2, 0.7), first, -math.Pi-first).Reverse(), inner)
	p.Add(rh.Line(0.2i, 0), upper)
	sol := solved(t, p)
	for _, z := range []complex128{0.5i, -1 - 0.3i, 3i, 1.9 + 0.21i, 1.93 + 0.19i} {
		want := outer(z)
		if inside(z) {
			want = inner(z).Mul(want)
		}
		valueIs(t, sol, z, 0, 0, want.At(0, 0))
	}
}

func TestAnalyticJumpsOnAnOpenPath(t *testing.T) {
	arch := rh.Path(func(t float64) complex128 { return complex(t, 0.4*(1-t*t)*(1+t/2)) }, -1, 1)
	for name, c := range map[string]struct {
		f    func(complex128) complex128
		want complex128
	}{
		"oscillating":  {func(z complex128) complex128 { return cmplx.Exp(300i * z) }, complex(2*math.Sin(300)/300, 0)},
		"square roots": {func(z complex128) complex128 { return cmplx.Sqrt(1-z) * cmplx.Sqrt(1+z) }, math.Pi / 2},
	} {
		t.Run(name, func(t *testing.T) {
			transform, err := rh.Cauchy(arch, c.f)
			if err != nil {
				t.Fatal(err)
			}
			within(t, "the integral", transform.Residue(), c.want/(2i*math.Pi), transform.ErrorEstimate())
		})
	}
}

func TestBadPaths(t *testing.T) {
	for message, curve := range map[string]rh.Curve{
		"its function is nil":           rh.Path(nil, 0, 1),
		"its parameters must be finite": rh.Path(ellipse(1, 2), 0, math.Inf(1)),
		"it has zero length":            rh.Path(ellipse(1, 2), 1, 1),
		"not continuous at t = 0.3":     rh.Path(func(t float64) complex128 { return complex(t, math.Floor(t+0.7)) }, 0, 1),
		"it is not finite at t =":       rh.Path(func(t float64) complex128 { return complex(t, math.Sqrt(t)) }, -1, 1),
		"its function panics":           rh.Path(func(t float64) complex128 { return []complex128{1}[int(t)] }, 0, 2),
		"not smooth to rounding":        rh.Path(func(t float64) complex128 { return complex(t, float64(float32(t*t))) }, 1, 2),
		"runs along another curve":      rh.Path(ellipse(1, 2), 0, 7),
	} {
		refused(t, scalarOn(curve, cmplx.Exp), message)
	}
}
