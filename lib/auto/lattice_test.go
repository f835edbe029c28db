package auto

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

func meixner(b, c float64, nodes int) family {
	return family{
		name: fmt.Sprint("Meixner ", b, c), nodes: nodes, logMass: logGamma(b) - b*math.Log1p(-c),
		logWeight: func(z complex128) complex128 {
			k := real(z)
			return complex(k*math.Log(c)+logGamma(k+b)-logGamma(k+1), 0)
		},
		beta: func(n float64) float64 { return n * (n + b - 1) * c / ((1 - c) * (1 - c)) },
	}
}

// wantRecurrence checks βₙ, the product of the residue's entries across the diagonal, and its bound.
func wantRecurrence(t *testing.T, p *contour.Problem, want float64) {
	t.Helper()
	sol, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	logs, bounds := sol.LogResidue(), sol.LogResidueErrors()
	miss := cmplx.Abs(cmplx.Exp(logs.At(0, 1)+logs.At(1, 0))/complex(want, 0) - 1)
	if bound := real(bounds.At(0, 1) + bounds.At(1, 0)); !(miss <= bound && miss < 1e-10) {
		t.Errorf("βₙ is off by the share %.2g, with the bound %.2g", miss, bound)
	}
}

// Most nodes of the first two are saturated or negligible. The last has one node to spare.
func TestLatticesAtDegree500(t *testing.T) {
	for _, f := range []family{charlier(1, 700), meixner(2.5, 0.1, 1200), gram(1000), gram(501)} {
		t.Run(f.name, func(t *testing.T) {
			if _, err := f.solve(t, 500, false); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestMomentsOnALattice(t *testing.T) {
	for _, f := range []family{charlier(3, 150), gram(70)} {
		sol, err := f.solve(t, 40, false)
		if err != nil {
			t.Fatal(err)
		}
		f.checkMoments(t, sol, 40)
	}
}

// The little q-Laguerre polynomials have their nodes on a hundred scales.
func TestAGeometricLattice(t *testing.T) {
	const q, a, n = 0.5, 0.7, 200
	p, logFactorial := contour.NewProblem(), 0.0
	for k := 0.0; k < 400; k++ {
		p.AddPoleExp(complex(math.Pow(q, k), 0), cmat.M2(0, 1, 0, 0), complex(k*math.Log(a*q)-logFactorial, 0))
		logFactorial += math.Log1p(-math.Pow(q, k+1))
	}
	p.GrowLike(n, -n)
	power := math.Pow(q, n)
	wantRecurrence(t, p, a/q*power*power*(1-a*power)*(1-power))
}

// stieltjes returns βₙ for positive weights on real nodes, by the recurrence in multiple precision.
func stieltjes(nodes, weights []float64, n int) float64 {
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(uint(8*n + 200)).SetFloat64(x) }
	times := func(a, b *big.Float) *big.Float { return number(0).Mul(a, b) }
	before, now := make([]*big.Float, len(nodes)), make([]*big.Float, len(nodes))
	for k := range nodes {
		before[k], now[k] = number(0), number(1)
	}
	last, beta := number(1), number(0)
	for range n + 1 {
		norm, alpha := number(0), number(0)
		for k, x := range nodes {
			term := times(times(now[k], now[k]), number(weights[k]))
			norm.Add(norm, term)
			alpha.Add(alpha, times(term, number(x)))
		}
		alpha.Quo(alpha, norm)
		beta, last = number(0).Quo(norm, last), norm
		for k, x := range nodes {
			next := times(number(0).Sub(number(x), alpha), now[k])
			before[k], now[k] = now[k], next.Sub(next, times(beta, before[k]))
		}
	}
	value, _ := beta.Float64()
	return value
}

// The growth is shared between Legendre's weight and point masses beside it.
func TestALatticeBesideABand(t *testing.T) {
	for _, c := range []struct {
		n, count          int
		first, step, mass float64
	}{{40, 30, 1.1, 0.05, 1}, {60, 100, 2, 0.01, 1e-30}, {30, 60, 2, 1, 1e60}, {200, 12, 1.5, 0.1, 1e-200}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			nodes, weights := make([]float64, c.n+1), make([]float64, c.n+1)
			quad.Legendre{}.FixedLocations(nodes, weights, -1, 1)
			p := weighted(theInterval, func(complex128) complex128 { return 1 })
			for k := range c.count {
				x := c.first + c.step*float64(k)
				nodes, weights = append(nodes, x), append(weights, c.mass)
				p.AddPole(complex(x, 0), cmat.M2(0, complex(-c.mass, 0)/(2i*math.Pi), 0, 0))
			}
			p.GrowLike(c.n, -c.n)
			wantRecurrence(t, p, stieltjes(nodes, weights, c.n))
		})
	}
}

// A tail that decays like a power takes the moments by quadrature.
// Here Φ₁₂ is (z + i)⁻⁴ above the line, plus 1/(z − 2i).
func TestAMomentWithAPoleAndAnEndlessTail(t *testing.T) {
	p := weighted(theLine, func(z complex128) complex128 { return 1 / cmplx.Pow(z+1i, 4) })
	p.AddPole(2i, cmat.M2(0, 1, 0, 0))
	sol, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	if m, err := sol.Moment(1); err != nil || !(cmplx.Abs(m.At(0, 1)+2i) < 1e-10) {
		t.Errorf("got %v, %v", m, err)
	}
}

// The norm of Charlier's polynomial is aⁿ·n!·eᵃ.
func TestADerivativeOnALattice(t *testing.T) {
	const a, n = 2.0, 30
	problems := func(a float64) *contour.Problem { return charlier(a, 120).problem(n, false) }
	sol, err := Solve(problems(a))
	if err != nil {
		t.Fatal(err)
	}
	d, err := sol.Derivative(problems, a)
	if err != nil {
		t.Fatal(err)
	}
	if got := d.Residue().At(0, 1) / sol.Residue().At(0, 1); !(cmplx.Abs(got-(n/a+1)) < 1e-7) {
		t.Errorf("got %v, want %v", got, n/a+1)
	}
}

// semiclassical has the n solitons of focusing NLS that make up sech x at t = 0, for ε = 1/n.
// The logarithm of every other constant is moved by a nudge.
func semiclassical(n, x, t, nudge float64) *contour.Problem {
	p := contour.NewProblem()
	for j := 0.0; j < n; j++ {
		height := (n - 0.5 - j) / n
		size := logGamma(2*n-j) - 2*logGamma(n-j) - logGamma(j+1) - math.Log(n) + nudge*math.Mod(j, 2)
		s := complex(size-2*n*height*x, -2*n*height*height*t)
		p.AddPoleExp(complex(0, height), cmat.M2(0, 0, -1i, 0), s)
		p.AddPoleExp(complex(0, -height), cmat.M2(0, -1i, 0, 0), cmplx.Conj(s))
	}
	return p
}

func TestIllConditionedDataAreNamed(t *testing.T) {
	if _, err := Solve(semiclassical(50, 0.3, 0, 0)); err != nil {
		t.Error(err)
	}
	sol, err := Solve(semiclassical(50, 0.3, 0.5, 0))
	if !errors.As(err, new(*colloc.ToleranceError)) || !strings.Contains(err.Error(), "the data are ill-conditioned") {
		t.Fatal(err)
	}
	const nudge = 1e-9
	nudged, _ := Solve(semiclassical(50, 0.3, 0.5, nudge))
	if change := nudged.Residue().Sub(sol.Residue()).Norm(); !(change > 1e6*nudge && change > 10*sol.ErrorEstimate()) {
		t.Errorf("the data are blamed, but a change of %g in them moves the residue by only %.2g", nudge, change)
	}
}

// corner returns the 4×4 matrix with a block above the diagonal.
func corner(a, b, c, d complex128) cmat.Matrix {
	return cmat.New(4, 4, []complex128{0, 0, a, b, 0, 0, c, d, 0, 0, 0, 0, 0, 0, 0, 0})
}

// With the matrix weight w·M, the norm is M times that for w.
func TestALatticeOfRankTwo(t *testing.T) {
	const n = 100
	f, m, p := gram(250), corner(2, 1i, -0.5, 3), contour.NewProblem()
	for k := range f.nodes {
		p.AddPole(complex(float64(k), 0), m)
	}
	p.GrowLike(n, n, -n, -n)
	sol, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	for e := range 4 {
		i, j := e/2, 2+e%2
		logWithin(t, sol, nil, i, j, complex(f.logNorm(n), 0)+cmplx.Log(-m.At(i, j)))
	}
}

// The recurrence of multiple Charlier polynomials has the coefficients nⱼ·aⱼ.
func TestMultipleOrthogonalityOnALattice(t *testing.T) {
	degrees, a, p := [2]int{25, 15}, [2]float64{2, 90}, contour.NewProblem()
	for k := 0.0; k < 350; k++ {
		weights := []complex128{0, complex(math.Pow(a[0]/20, k), 0), complex(math.Pow(a[1]/20, k), 0)}
		n := cmat.Mat(weights, make([]complex128, 3), make([]complex128, 3))
		p.AddPoleExp(complex(k, 0), n, complex(k*math.Log(20)-logGamma(k+1), 0))
	}
	p.GrowLike(degrees[0]+degrees[1], -degrees[0], -degrees[1])
	sol, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	for j, n := range degrees {
		got := cmplx.Exp(sol.LogResidue().At(0, j+1) + sol.LogResidue().At(j+1, 0))
		if want := float64(n) * a[j]; !(cmplx.Abs(got-complex(want, 0)) < 1e-10*want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// The derivative of a gauge couples the terms of rank one at a pole.
func TestPolesOfRankTwoUnderAGauge(t *testing.T) {
	p := contour.NewProblem()
	p.AddPole(2i, corner(30, 10i, -20, 50))
	p.AddPole(-0.5i, corner(1, 2i, 0.3, -1).Transpose())
	want, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	gauge := func(z complex128) cmat.Matrix {
		return cmat.Identity(4).Add(corner(1, 0.5, -1i, 2).Transpose().Scale(z*cmplx.Sqrt(1-1/(z*z)) - z))
	}
	conjugated, err := contour.Conjugate(p, gauge, contour.Segment(-1, 1))
	if err != nil {
		t.Fatal(err)
	}
	got, err := colloc.Collocate(conjugated)
	if err != nil {
		t.Fatal(err)
	}
	if miss := got.Residue().Sub(want.Residue()).Norm(); !(miss <= 4*(got.ErrorEstimate()+want.ErrorEstimate())) {
		t.Errorf("off by %.2g: %s", miss, got.Report())
	}
}

func TestPolesThatCannotBeFlippedAreNamed(t *testing.T) {
	p, turn := contour.NewProblem(), cmat.M2(1, 1, -1, 1)
	for j := 0.0; j < 20; j++ {
		height, s := 19.5-j, complex(logGamma(40-j)-2*logGamma(20-j)-logGamma(j+1), 0)
		p.AddPoleExp(complex(0, height), turn.Mul(cmat.M2(0, 0, -1i, 0)).Mul(turn.Inv()), s)
		p.AddPoleExp(complex(0, -height), turn.Mul(cmat.M2(0, -1i, 0, 0)).Mul(turn.Inv()), s)
	}
	if _, err := Solve(p); err == nil || !strings.Contains(err.Error(), "conjugate the problem by a constant matrix") {
		t.Error(err)
	}
}
