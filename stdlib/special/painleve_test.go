package special

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"rhp/stdlib/rh"
)

type referenceRow struct{ s1, s2, x, u, du complex128 }

// referenceRows reads values from Taylor integration in multiple precision.
func referenceRows(t *testing.T) []referenceRow {
	text, err := os.ReadFile("testdata/painleve2.csv")
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []referenceRow
	for _, record := range records[1:] {
		var v [7]complex128
		for k := range v {
			if v[k], err = strconv.ParseComplex(record[k+1], 128); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, referenceRow{v[0], v[1], v[2], v[3] + 1i*v[4], v[5] + 1i*v[6]})
	}
	return rows
}

func TestReferenceTable(t *testing.T) {
	for _, r := range referenceRows(t) {
		u, du, err := PainleveII(r.s1, r.s2, (r.s2-r.s1)/(1+r.s1*r.s2), r.x)
		if d := distance(r.x, u, du, r.u, r.du); err != nil || !(d <= 1e-11) {
			t.Errorf("data (%v, %v), x = %v: relative error %.2g, %v", r.s1, r.s2, r.x, d, err)
		}
	}
}

func TestOracleReproducesTheTable(t *testing.T) {
	rows := referenceRows(t)
	want := rows[slices.IndexFunc(rows, func(r referenceRow) bool { return r.x == 1+2i })]
	at, ok := origin([3]complex128{1, 2}, 0, 1, -0.50068+0.11748i, -0.33194+0.02i, 70)
	at = at.travel(want.x)
	if d := distance(want.x, at.u.narrow(), at.du.narrow(), want.u, want.du); !ok || !(d < 1e-15) {
		t.Errorf("converged: %t, relative error %.2g", ok, d)
	}
}

// These data sit on or beside the borders between the regimes.
func TestSpecialData(t *testing.T) {
	all := &tally{T: t}
	all.follow([3]complex128{1i, 1i, 0.7}, 100, -6)
	all.follow([3]complex128{-1i, 3, 1i}, 110, -7)
	all.follow([3]complex128{-0.999999i, 0, 0.999999i}, 110, -7)
	all.follow([3]complex128{0, 1e-6, 1e-6}, 110, 9)
	all.follow([3]complex128{1e6, 0, -1e6}, 130, 3i)
	all.report()
}

func TestAiryLimit(t *testing.T) {
	for _, x := range []float64{-40, -3, 0, 1.5, 9, 60} {
		const k = 1e-100
		u, du, err := AblowitzSegur(k, x)
		z := complex(x, 0)
		if d := distance(z, complex(u/k, 0), complex(du/k, 0), mathext.AiryAi(z), mathext.AiryAiDeriv(z)); err != nil || !(d < 1e-12) {
			t.Errorf("x = %g: relative error %.2g, %v", x, d, err)
		}
	}
}

func TestHastingsMcLeodFarLeft(t *testing.T) {
	for _, x := range []float64{-1000, -1e5} {
		want := math.Sqrt(-x/2) * (1 + 1/(8*x*x*x))
		if u, _, err := HastingsMcLeod(x); err != nil || !(math.Abs(u/want-1) < 1e-12) {
			t.Errorf("u(%g) = %v, %v; want %v", x, u, err, want)
		}
	}
}

func TestZeros(t *testing.T) {
	for _, c := range []struct{ k, x float64 }{{0, -3}, {0, 1e300}, {1, 200}, {0.5, 1e6}, {2, 1e300}} {
		if u, du, err := AblowitzSegur(c.k, c.x); u != 0 || du != 0 || err != nil {
			t.Errorf("AblowitzSegur(%g, %g) = %v, %v, %v", c.k, c.x, u, du, err)
		}
	}
}

// Rounding in the third multiplier must not move a solution off the line that it is meant to lie on.
func TestRoundedData(t *testing.T) {
	const s1, s2, x = -1i, 0.3 + 0.1i, -40
	want, _, err := PainleveII(s1, s2, 1i, x)
	if err != nil || cmplx.Abs(want-complex(math.Sqrt(20), 0)) > 1e-4 {
		t.Fatal(want, err)
	}
	if u, _, err := PainleveII(s1, s2, 1e-16+1.0000000000000002i, x); u != want || err != nil {
		t.Errorf("u = %v, %v; want %v", u, err, want)
	}
}

func TestPole(t *testing.T) {
	// Newton's method on 1/u finds the first pole, where the value is refused.
	data, all := [3]complex128{-2i, 0, 2i}, &tally{T: t}
	pole, err := -1.1+0i, error(nil)
	for steps := 0; err == nil && steps < 8; steps++ {
		var u, du complex128
		if u, du, err = PainleveII(data[0], data[1], data[2], pole); finite(u) {
			pole += u / du
		}
	}
	if !errors.Is(err, ErrAccuracy) || !strings.Contains(err.Error(), "pole near") {
		t.Fatalf("at x = %v: %v", pole, err)
	}
	// On the way there, every value is right or refused.
	at, _ := origin(data, 0, 1, 0.8163796365421523, -0.8656313842856195, 80)
	for gap := 0.1; gap > 1e-7; gap /= 10 {
		at = at.integrate(pole + complex(gap, 0))
		all.compare(data, at, accuracy)
	}
	if all.refused > 4 {
		t.Errorf("%d values were refused", all.refused)
	}
}

func TestBadInput(t *testing.T) {
	nan, inf := cmplx.NaN(), cmplx.Inf()
	for _, c := range []struct {
		s1, s2, s3, x complex128
		want          string
	}{
		{1, 2, 3, 0, "off the cubic surface"},
		{1, 2, 0.333333, 0, "off the cubic surface"},
		{1e-30, 0, 0, 0, "off the cubic surface"},
		{1e200, 1e200, 1e200, 0, "off the cubic surface"},
		{1, -1, inf, 0, "not finite"},
		{nan, 0, 0, 0, "not finite"},
		{1, 0, -1, nan, "not finite"},
		{1, 0, -1, inf, "not finite"},
		{1, 0, -1, -1e300, "past the limit"},
		{1, 1, 0, 1e10, "past the limit"},
	} {
		u, _, err := PainleveII(c.s1, c.s2, c.s3, c.x)
		if err == nil || !strings.Contains(err.Error(), c.want) || !cmplx.IsNaN(u) {
			t.Errorf("PainleveII(%v, %v, %v, %v) = %v, %v; want %q", c.s1, c.s2, c.s3, c.x, u, err, c.want)
		}
	}
}

// Every problem must get a contour with moderate jumps, which takes no solving to check.
func TestEveryProblemHasAContour(t *testing.T) {
	r := rand.New(rand.NewPCG(*sweepSeed, 3))
	for range max(100, 20**sweepSize) {
		s, x := randomData(r), randomDirection(r)*complex(math.Pow(10, 7*r.Float64()-1), 0)
		m, err := newMonodromy(s[0], s[1], s[2])
		if err != nil {
			t.Fatal(err)
		}
		if _, _, err := m.pose(x); err != nil {
			t.Errorf("data %v, x = %v: %v", s, x, err)
		}
	}
}

func BenchmarkPainleveII(b *testing.B) {
	for _, s := range [][2]complex128{{1, 2}, {-1i, 0}} {
		for _, x := range []complex128{-1e4, -1000, -10, 0, 10, 1000, 1e4, 10i, 1000i} {
			b.Run(fmt.Sprintf("s=%v/x=%v", s, x), func(b *testing.B) {
				s3 := (s[1] - s[0]) / (1 + s[0]*s[1])
				for b.Loop() {
					if _, _, err := PainleveII(s[0], s[1], s3, x); err != nil {
						b.Fatal(err)
					}
				}
				data, _ := newMonodromy(s[0], s[1], s3)
				v, _ := data.evaluate(x)
				b.ReportMetric(float64(v.points), "points")
			})
		}
	}
}

// Far out, u = √(−x/2)·(1 + 1/8x³ + …), and the discs are tiny beside their distance from 0.
func TestHastingsMcLeodFarOut(t *testing.T) {
	for _, x := range []float64{-1e6, -1e7} {
		if u, _, err := HastingsMcLeod(x); err != nil || math.Abs(u/math.Sqrt(-x/2)-1) > 1e-10 {
			t.Errorf("u(%g) = %g, %v", x, u, err)
		}
	}
}

// On the real line the jump oscillates ever faster and never decays. For k = 1 and x < 0 it needs a g-function too.
func TestAblowitzSegurPosedOnTheLine(t *testing.T) {
	for _, k := range []float64{0.7, 1} {
		for _, x := range []float64{-200, -8, 0, 1.5, 30} {
			p, r := rh.NewProblem(), complex(k, 0)
			p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix {
				e := cmplx.Exp(8i/3*z*z*z + complex(0, 2*x)*z)
				return rh.M2(1-r*r, -r/e, r*e, 1)
			})
			sol, err := rh.Solve(p)
			if err != nil {
				t.Fatal(k, x, err)
			}
			u, _, _ := AblowitzSegur(k, x)
			if miss := math.Abs(2*cmplx.Abs(sol.Residue().At(0, 1)) - math.Abs(u)); miss > 1e-10 || sol.Points() > 800 {
				t.Errorf("k = %g, x = %g: off by %.2g with %d points", k, x, miss, sol.Points())
			}
		}
	}
}
