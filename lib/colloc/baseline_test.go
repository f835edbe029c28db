package colloc_test

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

// timeLensed poses and solves Painlevé II on the baseline's contour, with n
// points on each part and the given number in all. It checks each result.
func timeLensed(b *testing.B, x float64, n, points int) {
	rows := fixture.PainleveRows()
	want := rows[slices.IndexFunc(rows, func(r fixture.PainleveRow) bool {
		return r.S1 == 1 && r.S2 == 2 && r.X == complex(x, 0)
	})].U
	best := time.Hour
	for b.Loop() {
		start := time.Now()
		sol, err := colloc.Collocate(fixture.PainleveLensed(1, 2, x), contour.WithPoints(n))
		best = min(best, time.Since(start))
		if err != nil {
			b.Fatal(err)
		}
		if u := -2 * sol.Residue().At(0, 1); !(cmplx.Abs(u-want) < 1e-11) || sol.Points() != points {
			b.Fatalf("u = %v on %d points, want %v on %d", u, sol.Points(), want, points)
		}
	}
	b.ReportMetric(1e3*best.Seconds(), "best-ms")
}

func BenchmarkBaselineContour(b *testing.B) {
	for i, x := range []float64{-10, -100, -1000} {
		b.Run(fmt.Sprint(x), func(b *testing.B) { timeLensed(b, x, 32, []int{320, 384, 448}[i]) })
	}
}

func BenchmarkManyPoints(b *testing.B) {
	for _, points := range []int{500, 5000} {
		b.Run(fmt.Sprint(points), func(b *testing.B) { timeLensed(b, -10, points/10, points) })
	}
}

// bands is the finite-gap problem with n bands, whose residue has the entry n/4i.
func bands(n int) *contour.Problem {
	p := contour.NewProblem()
	for k := range n {
		p.Add(contour.Segment(complex(float64(2*k), 0), complex(float64(2*k+1), 0)), func(complex128) cmat.Matrix { return cmat.M2(0, 1, -1, 0) })
	}
	return p
}

func BenchmarkBands(b *testing.B) {
	for _, n := range []int{4, 20, 200} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				sol, err := colloc.Collocate(bands(n))
				if err != nil {
					b.Fatal(err)
				}
				if got := sol.Residue().At(0, 1); !(cmplx.Abs(got-complex(float64(n), 0)/4i) <= sol.ErrorEstimate()) {
					b.Fatalf("the residue is %v", got)
				}
				b.ReportMetric(float64(sol.Points()), "points")
			}
		})
	}
}

// BenchmarkAt evaluates Φ all over a box around the contour.
func BenchmarkAt(b *testing.B) {
	run := func(name string, p *contour.Problem, left, right float64, options ...contour.Option) {
		b.Run(name, func(b *testing.B) {
			sol, err := colloc.Collocate(p, options...)
			if err != nil {
				b.Fatal(err)
			}
			random := rand.New(rand.NewPCG(1, 1))
			for b.Loop() {
				if z := complex(left+(right-left)*random.Float64(), 4*random.Float64()-2); !(cmplx.Abs(sol.At(z).Det()-1) < 1e-8) {
					b.Fatalf("Φ(%v) = %v", z, sol.At(z))
				}
			}
		})
	}
	for _, points := range []int{500, 5000} {
		run(fmt.Sprint("points=", points), fixture.PainleveLensed(1, 2, -10), -3, 3, contour.WithPoints(points/10))
	}
	for _, n := range []int{3, 34} {
		run(fmt.Sprint("bands=", n), bands(n), -1, float64(2*n))
	}
}
