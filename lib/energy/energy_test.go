package energy_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rhp/lib/auto"
	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/descent"
	"rhp/lib/energy"
	"rhp/lib/gfunction"
)

type function = func(z complex128) complex128

var byEnergy = contour.WithMoves(energy.Find, descent.Tame, descent.Lens)

// orthogonal poses the polynomial of degree n for the weight exp(logWeight).
func orthogonal(n int, logWeight function, curves ...contour.Curve) *contour.Problem {
	p := contour.NewProblem()
	for _, c := range curves {
		p.AddExp(c, func(z complex128) (a, s cmat.Matrix) { return cmat.M2(1, 1, 0, 1), cmat.M2(0, logWeight(z), 0, 0) })
	}
	p.GrowLike(n, -n)
	return p
}

// checkProduct compares the product of the entries 12 and 21 of the residue, which is the coefficient βₙ of the recurrence.
func checkProduct(t *testing.T, sol *colloc.Solution, err error, want complex128) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	l, bounds := sol.LogResidue(), sol.LogResidueErrors()
	miss, bound := cmplx.Abs(cmplx.Exp(l.At(0, 1)+l.At(1, 0))/want-1), real(bounds.At(0, 1)+bounds.At(1, 0))
	if !(miss <= bound+1e-15 && bound < 1e-8) {
		t.Errorf("the relative error is %.2g, and its bound %.2g\n%s", miss, bound, sol.Report())
	}
}

// jacobi returns βₙ for the weight (1 − z)^a·(1 + z)^b.
func jacobi(n, a, b complex128) complex128 {
	s := 2*n + a + b
	return 4 * n * (n + a) * (n + b) * (n + a + b) / (s * s * (s*s - 1))
}

func TestZerosThatLeaveTheContour(t *testing.T) {
	const n = 20
	log := cmplx.Log
	for name, c := range map[string]struct {
		logWeight function
		curves    []contour.Curve
		want      complex128
	}{
		"Hermite, turned and shifted": {
			func(z complex128) complex128 { return -(1+0.7i)*z*z + 13i*z }, []contour.Curve{contour.Line(0, 0)}, n / 2 / (1 + 0.7i),
		},
		"Hermite on two rays": {
			func(z complex128) complex128 { return -z * z }, []contour.Curve{contour.Ray(2i, math.Pi+0.4).Reverse(), contour.Ray(2i, 0.3)}, n / 2,
		},
		"Laguerre with a complex power": {
			func(z complex128) complex128 { return n*(1+1i)*log(z) - z }, []contour.Curve{contour.Ray(0, 0)}, n * n * (2 + 1i),
		},
		"Legendre on a bent path": {
			func(complex128) complex128 { return 0 }, []contour.Curve{contour.Polyline(-1, -0.5+1i, 0.7+0.4i, 1)}, jacobi(n, 0, 0),
		},
		"Jacobi with a complex power": {
			func(z complex128) complex128 { return n * (2 - 3i) * log(1-z) }, []contour.Curve{contour.Segment(-1, 1)}, jacobi(n, n*(2-3i), 0),
		},
		"Bessel": {
			func(z complex128) complex128 { return -2 / z }, []contour.Curve{contour.Circle(0, 1)}, -1.0 / (4*n*n - 1),
		},
		"Szegő's curve": {
			func(z complex128) complex128 { return z - (2*n+1)*log(z) }, []contour.Curve{contour.Circle(0, 2)}, -n * (n + 1),
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sol, err := auto.Solve(orthogonal(n, c.logWeight, c.curves...), byEnergy)
			checkProduct(t, sol, err, c.want)
		})
	}
}

// The zeros of the Hermite polynomial for exp(−c·z²) lie between ±√(2n/c).
func TestTheBandEndsWhereTheZerosDo(t *testing.T) {
	const n, c = 200, 1 + 1i
	p, err := energy.Find(orthogonal(n, func(z complex128) complex128 { return -c * z * z }, contour.Line(0, 0)))
	if err != nil {
		t.Fatal(err)
	}
	g, end := gfunction.Of(p), cmplx.Sqrt(2*n/c)
	if ends := g.Ends(); len(ends) != 2 || cmplx.Abs(ends[0]+end)+cmplx.Abs(ends[1]-end) > 0.01*cmplx.Abs(end) {
		t.Errorf("the ends are %v, and not ±%v", ends, end)
	}
	if far := g.At(1e4) - n*math.Ln10*4; cmplx.Abs(far) > 0.01 {
		t.Errorf("g − n·log z is %v far out", far)
	}
}

// The rogue wave of infinite order has a phase with a pole. The values are from its Laurent series in high precision.
func TestAPhaseWithAPole(t *testing.T) {
	for at, want := range map[[2]complex128]complex128{
		{-100, 0}:     -0.012342947031751147i,
		{0, 1000}:     -0.058089067689641255 - 0.010093923693442301i,
		{60 + 80i, 0}: 0.08798182190844253 - 0.05032379651402275i,
	} {
		t.Run(fmt.Sprint(at), func(t *testing.T) {
			t.Parallel()
			p := contour.NewProblem()
			p.AddExp(contour.Circle(0, 1).Reverse(), func(z complex128) (a, s cmat.Matrix) {
				e := 2i * (at[0]*z + at[1]*z*z + 2/z)
				return cmat.M2(1, 1, -1, 1).Scale(1 / math.Sqrt2), cmat.M2(0, -e, e, 0)
			})
			sol, err := auto.Solve(p)
			if err != nil {
				t.Fatal(err)
			}
			if miss := cmplx.Abs(sol.Residue().At(0, 1) - want); miss > sol.ErrorEstimate()+1e-16 {
				t.Errorf("the error is %.2g, and its bound %.2g", miss, sol.ErrorEstimate())
			}
		})
	}
}

// For the multiple Hermite polynomial with the weights exp(−z² ± c·z) and the index (n, n), the product is n/2.
func TestThreeColumns(t *testing.T) {
	t.Parallel()
	const n, c = 8, 9
	p := contour.NewProblem()
	p.Add(contour.Line(0, 0), func(z complex128) cmat.Matrix {
		return cmat.New(3, 3, []complex128{1, cmplx.Exp(-z*z + c*z), cmplx.Exp(-z*z - c*z), 0, 1, 0, 0, 0, 1})
	})
	p.GrowLike(2*n, -n, -n)
	sol, err := auto.Solve(p)
	checkProduct(t, sol, err, n/2)
}

func TestAProblemThatNeedsNoGIsLeftAlone(t *testing.T) {
	p := contour.NewProblem()
	p.Add(contour.Segment(-1, 1), func(z complex128) cmat.Matrix { return cmat.M2(1, (1-z*z)/2, 0, 1) })
	if same, err := energy.Find(p); same != p || err != nil {
		t.Errorf("the problem was changed, with the error %v", err)
	}
}

// No polynomial of degree n is orthogonal for an entire weight on a circle.
func TestAFailedSearchGivesAnError(t *testing.T) {
	t.Parallel()
	_, err := auto.Solve(orthogonal(20, func(z complex128) complex128 { return z }, contour.Circle(0, 1)), byEnergy)
	if err == nil || !strings.Contains(err.Error(), "solution") {
		t.Errorf("the error is %v", err)
	}
}

// A constant factor in the weight, or a unit of length, changes nothing but the scale.
func TestAWeightOfAnySize(t *testing.T) {
	const n = 15
	for want, logWeight := range map[complex128]function{
		n * n:        func(z complex128) complex128 { return -z - 200 },
		n * n * 1e12: func(z complex128) complex128 { return -z / 1e6 },
	} {
		p := contour.NewProblem()
		p.Add(contour.Ray(0, 0), func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(logWeight(z)), 0, 1) })
		p.GrowLike(n, -n)
		sol, err := auto.Solve(p)
		checkProduct(t, sol, err, want)
	}
}

// The weight underflows at z = 0.86, just beyond the last zero, where that still changes the seventh digit.
func TestUnderflowThatMattersIsAnError(t *testing.T) {
	p := contour.NewProblem()
	p.Add(contour.Polyline(-1, 0.1i, 1), func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(-400*(z+1)), 0, 1) })
	p.GrowLike(150, -150)
	if _, err := auto.Solve(p, byEnergy); err == nil || !strings.Contains(err.Error(), "AddExp") {
		t.Errorf("the error is %v", err)
	}
}
