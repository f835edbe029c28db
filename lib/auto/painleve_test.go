package auto

import (
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

var trials = flag.Int("trials", 12, "the number of random problems in each property test")

// The estimate covers the error on every row, also where no digit is right.
func TestPainleveTable(t *testing.T) {
	for _, row := range fixture.PainleveRows() {
		sol, err := Solve(fixture.Painleve(row.S1, row.S2, row.X), contour.WithTol(1e-12))
		if sol == nil {
			t.Errorf("%+v: %v", row, err)
			continue
		}
		if miss := cmplx.Abs(sol.Residue().At(0, 1) + row.U/2); miss > sol.ErrorEstimate() {
			t.Errorf("%+v: the error %g exceeds the estimate %g", row, miss, sol.ErrorEstimate())
		}
		if met := sol.ErrorEstimate() <= 1e-12*max(1, sol.Residue().Norm()); met != (err == nil) {
			t.Errorf("%+v: estimate %g with error %v", row, sol.ErrorEstimate(), err)
		}
		if real(row.X) <= -10 && row.Class != "hastings-mcleod" && (err != nil || sol.Points() > 800) {
			t.Errorf("%+v: %d points, %v", row, sol.Points(), err)
		}
	}
}

// taylor returns u(x + h) from u and u′ at x, by the series of u″ = xu + 2u³.
func taylor(x, u, du, h complex128) complex128 {
	const terms = 90
	a, square := []complex128{u, du * h}, []complex128{}
	convolve := func(p, q []complex128, n int) (sum complex128) {
		for k := range n + 1 {
			sum += p[k] * q[n-k]
		}
		return sum
	}
	sum, previous := a[0]+a[1], 0i
	for n := range terms {
		square = append(square, convolve(a, a, n))
		a = append(a, h*h*(x*a[n]+h*previous+2*convolve(square, a, n))/complex(float64((n+1)*(n+2)), 0))
		sum, previous = sum+a[n+2], a[n]
	}
	return sum
}

// Off the real axis, one saddle point of each jump lies higher than the junction.
func TestPainleveOverHighPasses(t *testing.T) {
	height := 2.0
	for _, row := range fixture.PainleveRows() {
		if real(row.X) > -100 || imag(row.X) != 0 || row.Class == "hastings-mcleod" {
			continue
		}
		height = -height
		h := complex(0, height/math.Sqrt(-real(row.X)))
		sol, err := Solve(fixture.Painleve(row.S1, row.S2, row.X+h))
		if err != nil {
			t.Errorf("%+v: %v", row, err)
			continue
		}
		if miss := cmplx.Abs(sol.Residue().At(0, 1) + taylor(row.X, row.U, row.DU, h)/2); miss > sol.ErrorEstimate() || sol.Points() > 800 {
			t.Errorf("%+v: error %g, estimate %g, %d points", row, miss, sol.ErrorEstimate(), sol.Points())
		}
	}
}

func TestPainleveAgainstTheExpert(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 7))
	var worst struct{ miss, estimate, points, ratio float64 }
	missed := 0
	for trial := range *trials {
		random := func() complex128 { return cmplx.Rect(2.5*math.Sqrt(r.Float64()), 2*math.Pi*r.Float64()) }
		s1, s2, x := random(), random(), -10*math.Pow(100, r.Float64())
		switch trial % 6 {
		case 3: // where lenses do not pay yet
			x = -10 - 10*r.Float64()
		case 0:
			s1, s2 = complex(0, 1.98*r.Float64()-0.99), 0
		case 1:
			s1, s2 = complex(6*r.Float64()-3, 0), 0
		case 2:
			s1, s2 = complex(real(s1), 0), complex(real(s2), 0)
		}
		sol, err := Solve(fixture.Painleve(s1, s2, complex(x, 0)), contour.WithTol(1e-12))
		expert, _ := colloc.Collocate(fixture.PainleveLensed(s1, s2, x), contour.WithPoints(32))
		fine, _ := colloc.Collocate(fixture.PainleveLensed(s1, s2, x), contour.WithPoints(56))
		if sol == nil {
			t.Errorf("(%v, %v, %v): %v", s1, s2, x, err)
			continue
		}
		if err != nil {
			missed++
		}
		miss, ratio := 2*cmplx.Abs(sol.Residue().At(0, 1)-fine.Residue().At(0, 1)), sol.Cond()/expert.Cond()
		// Near a pole of u, an honest estimate is enough.
		regular := cmplx.Abs(fine.Residue().At(0, 1)) < 1.5
		if miss > 2*(sol.ErrorEstimate()+fine.ErrorEstimate()) || sol.Points() > 800 || ratio > 5 || regular && (miss > 1e-11 || sol.ErrorEstimate() > 5e-11) {
			t.Errorf("(%v, %v, %v): error %.2g, estimate %.2g, κ %.3g times the expert's %.3g\n%s", s1, s2, x, miss, 2*sol.ErrorEstimate(), ratio, expert.Cond(), sol.Report())
		}
		if worst.points, worst.ratio = max(worst.points, float64(sol.Points())), max(worst.ratio, ratio); regular {
			worst.miss, worst.estimate = max(worst.miss, miss), max(worst.estimate, 2*sol.ErrorEstimate())
		}
	}
	t.Logf("worst %+v; %d of %d missed the tolerance", worst, missed, *trials)
}

func TestNLSTable(t *testing.T) {
	for _, row := range fixture.NLSRows() {
		sol, err := Solve(fixture.NLS(row.X, row.T))
		if err != nil {
			t.Fatalf("%+v: %v", row, err)
		}
		if miss := cmplx.Abs(sol.Residue().At(0, 1) - row.Residue); miss > sol.ErrorEstimate()+2e-13 || sol.Points() > 400 {
			t.Errorf("%+v: error %g with %d points", row, miss, sol.Points())
		}
	}
}

// The jumps overflow within a thousandth of the way from the junction to the saddle points.
func TestPainleveFarBeyondTheTable(t *testing.T) {
	sol, err := Solve(fixture.Painleve(1, 2, -6e4), contour.WithTol(1e-9))
	if err != nil || sol.Points() > 800 {
		t.Error(sol, err)
	}
}
