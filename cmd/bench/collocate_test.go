package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"rhp/stdlib/rh"
)

// painleveU is u(x; 1, 2), from Taylor integration of the ODE in multiple precision.
var painleveU = map[int]complex128{
	-1000: complex(0.01021905282315984, 0.0365287422929299),
	-100:  complex(-0.0897664838562783, 0.04783277584752574),
	-10:   complex(0.2026052154239865, 0.058028734622519874),
}

type part struct {
	from, to complex128
	jump     func(complex128) rh.Matrix
}

// lensed is the baseline's contour for Painlevé II with (s₁, s₂) = (1, 2) and
// x < 0: a cross at each stationary point, and a diagonal jump between them.
func lensed(x float64) (parts []part) {
	const s1, s2 = 1., 2.
	const s3 = (s2 - s1) / (1 + s1*s2)
	const d = 1 - s1*s3
	z0 := math.Sqrt(-x) / 2
	theta := func(z complex128) complex128 { return 8i/3*z*z*z + complex(0, 2*x)*z }
	lower := func(s complex128) func(complex128) rh.Matrix {
		return func(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z)), 1) }
	}
	upper := func(s complex128) func(complex128) rh.Matrix {
		return func(z complex128) rh.Matrix { return rh.M2(1, s*cmplx.Exp(-theta(z)), 0, 1) }
	}
	// A leg ends at the first of 400 radii from 1e-4 to 3 where its jump is I to 1e-13.
	leg := func(start, eighths float64, jump func(complex128) rh.Matrix) {
		for i := range 400 {
			end := complex(start, 0) + cmplx.Rect(1e-4*math.Pow(3e4, float64(i)/399), eighths*math.Pi/4)
			if g := jump(end); cmplx.Abs(g.At(0, 1)+g.At(1, 0)) < 1e-13 {
				parts = append(parts, part{complex(start, 0), end, jump})
				return
			}
		}
	}
	leg(z0, 1, lower(s1))
	leg(z0, -1, upper(-s3))
	leg(-z0, 3, lower(s3))
	leg(-z0, -3, upper(-s1))
	leg(z0, 3, upper(s3/d))
	leg(z0, -3, lower(-s1/d))
	leg(-z0, 1, upper(s1/d))
	leg(-z0, -1, lower(-s3/d))

	diagonal := func(complex128) rh.Matrix { return rh.M2(d, 0, 0, 1/d) }
	cuts := []float64{z0}
	for gap := 3 * math.Pow(-x, -0.25); gap < z0/2; gap *= 6 {
		cuts = append(cuts, z0-gap)
	}
	cuts = append(cuts, 0)
	for i := range len(cuts) - 1 {
		outer, inner := complex(cuts[i], 0), complex(cuts[i+1], 0)
		parts = append(parts, part{-outer, -inner, diagonal}, part{inner, outer, diagonal})
	}
	return parts
}

// collocate poses and solves the problem with n points on each part, and checks the result.
func collocate(tb testing.TB, x int, parts []part, n int) {
	p := rh.NewProblem()
	for _, part := range parts {
		p.Add(rh.Segment(part.from, part.to), part.jump)
	}
	sol, err := rh.Collocate(p, rh.WithPoints(n))
	if err != nil {
		tb.Fatal(err)
	}
	if u := -2 * sol.Residue().At(0, 1); !(cmplx.Abs(u-painleveU[x]) < 1e-11) || sol.Points() != n*len(parts) {
		tb.Fatalf("u(%d) = %v on %d points, want %v on %d", x, u, sol.Points(), painleveU[x], n*len(parts))
	}
}

func TestBaselineContour(t *testing.T) {
	for x, points := range map[int]int{-10: 320, -100: 384, -1000: 448} {
		parts := lensed(float64(x))
		if 32*len(parts) != points {
			t.Errorf("x = %d: %d points, but the baseline has %d", x, 32*len(parts), points)
		}
		collocate(t, x, parts, 32)
	}
}

func timeCollocate(b *testing.B, x, n int) {
	parts, best := lensed(float64(x)), time.Hour
	for b.Loop() {
		start := time.Now()
		collocate(b, x, parts, n)
		best = min(best, time.Since(start))
	}
	b.ReportMetric(1e3*best.Seconds(), "best-ms")
}

func BenchmarkCollocate(b *testing.B) {
	for _, x := range places {
		b.Run(fmt.Sprint(x), func(b *testing.B) { timeCollocate(b, x, 32) })
	}
}

func BenchmarkScaling(b *testing.B) {
	for _, points := range []int{500, 5000} {
		b.Run(fmt.Sprint(points), func(b *testing.B) { timeCollocate(b, -10, points/len(lensed(-10))) })
	}
}
