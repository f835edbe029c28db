package auto

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

// A family of monic orthogonal polynomials has z·Pₙ = Pₙ₊₁ + αₙ·Pₙ + βₙ·Pₙ₋₁ in closed form.
type family struct {
	name        string
	curve       contour.Curve
	nodes       int // if not 0, the weight sits on 0, …, nodes − 1 instead
	logWeight   function
	logMass     float64
	alpha, beta func(n float64) float64
}

func logGamma(x float64) float64 { l, _ := math.Lgamma(x); return l }

func hermite() family {
	return family{
		name: "Hermite", curve: theLine, logMass: logGamma(0.5),
		logWeight: func(z complex128) complex128 { return -z * z },
		alpha:     func(float64) float64 { return 0 },
		beta:      func(n float64) float64 { return n / 2 },
	}
}

func laguerre(a float64) family {
	return family{
		name: fmt.Sprint("Laguerre ", a), curve: theRay, logMass: logGamma(a + 1),
		logWeight: func(z complex128) complex128 { return complex(a, 0)*cmplx.Log(z) - z },
		alpha:     func(n float64) float64 { return 2*n + a + 1 },
		beta:      func(n float64) float64 { return n * (n + a) },
	}
}

func jacobi(a, b float64) family {
	logPower := func(z complex128, a float64) complex128 {
		if a == 0 {
			return 0
		}
		return complex(a, 0) * cmplx.Log(z)
	}
	return family{
		name: fmt.Sprint("Jacobi ", a, b), curve: theInterval,
		logMass:   (a+b+1)*math.Ln2 + logGamma(a+1) + logGamma(b+1) - logGamma(a+b+2),
		logWeight: func(z complex128) complex128 { return logPower(1-z, a) + logPower(1+z, b) },
		alpha: func(n float64) float64 {
			if n == 0 {
				return (b - a) / (a + b + 2)
			}
			return (b*b - a*a) / ((2*n + a + b) * (2*n + a + b + 2))
		},
		beta: func(n float64) float64 {
			sum := 2*n + a + b
			return 4 * n * (n + a) * (n + b) * (n + a + b) / (sum * sum * (sum*sum - 1))
		},
	}
}

func charlier(a float64, nodes int) family {
	return family{
		name: fmt.Sprint("Charlier ", a), nodes: nodes, logMass: a,
		logWeight: func(k complex128) complex128 { return complex(real(k)*math.Log(a)-logGamma(real(k)+1), 0) },
		alpha:     func(n float64) float64 { return n + a },
		beta:      func(n float64) float64 { return n * a },
	}
}

// gram has equal weights on a lattice.
func gram(nodes int) family {
	size := float64(nodes)
	return family{
		name: fmt.Sprint("Gram ", nodes), nodes: nodes, logMass: math.Log(size),
		logWeight: func(complex128) complex128 { return 0 },
		alpha:     func(float64) float64 { return (size - 1) / 2 },
		beta:      func(n float64) float64 { return n * n * (size*size - n*n) / (4 * (4*n*n - 1)) },
	}
}

// times returns the family for the weight times exp(log).
func (f family) times(log float64) family {
	old := f
	f.name, f.logMass = fmt.Sprintf("%s times exp %.3g", f.name, log), f.logMass+log
	f.logWeight = func(z complex128) complex128 { return old.logWeight(z) + complex(log, 0) }
	return f
}

// inUnits returns the family for the weight w(z/unit).
func (f family) inUnits(unit float64) family {
	old, u := f, complex(unit, 0)
	f.name, f.logMass = fmt.Sprint(f.name, " in units of ", unit), f.logMass+math.Log(unit)
	f.logWeight = func(z complex128) complex128 { return old.logWeight(z / u) }
	f.alpha = func(n float64) float64 { return unit * old.alpha(n) }
	f.beta = func(n float64) float64 { return unit * unit * old.beta(n) }
	if f.curve.String() == theInterval.String() {
		f.curve = contour.Segment(-u, u)
	}
	return f
}

// problem is that of Fokas, Its and Kitaev for degree n, with the exponent of the weight apart or not.
func (f family) problem(n int, apart bool) *contour.Problem {
	p := contour.NewProblem()
	switch {
	case f.nodes > 0:
		for k := range f.nodes {
			z := complex(float64(k), 0)
			p.AddPoleExp(z, cmat.M2(0, -1/(2i*math.Pi), 0, 0), f.logWeight(z))
		}
	case apart:
		p.AddExp(f.curve, func(z complex128) (a, s cmat.Matrix) {
			return cmat.M2(1, 1, 0, 1), cmat.M2(0, f.logWeight(z), 0, 0)
		})
	default:
		p = weighted(f.curve, func(z complex128) complex128 { return cmplx.Exp(f.logWeight(z)) })
	}
	p.GrowLike(n, -n)
	return p
}

// logNorm returns the logarithm of hₙ = ∫ Pₙ²·w, by compensated summation.
func (f family) logNorm(n int) float64 {
	sum, lost := f.logMass, 0.0
	for k := 1; k <= n; k++ {
		term := math.Log(f.beta(float64(k))) - lost
		lost = (sum + term) - sum - term
		sum += term
	}
	return sum
}

// moment returns M_k for degree n, conjugated so that entry (0, 1) of M₀ is 1 and entry (1, 0) is βₙ.
func (f family) moment(n, k int) cmat.Matrix {
	// p[j][m] is the coefficient of z^(m−j) in Pₘ, and q[j][m] that of Pₘ in z^(m+j).
	var p, q [4][]float64
	at := func(table [4][]float64, j, m int) float64 {
		switch {
		case j == 0:
			return 1
		case j < 0 || m < 0:
			return 0
		}
		return table[j][m]
	}
	for j := 1; j <= k+1; j++ {
		p[j] = []float64{0}
		for m := range n + 5 - j {
			degree, beta := float64(m), 0.0
			if m > 0 {
				beta = f.beta(degree)
			}
			p[j] = append(p[j], p[j][m]-f.alpha(degree)*at(p, j-1, m)-beta*at(p, j-2, m-1))
			q[j] = append(q[j], at(q, j, m-1)+f.alpha(degree)*at(q, j-1, m)+f.beta(degree+1)*at(q, j-2, m+1))
		}
	}
	entries := []float64{-at(p, k+1, n), at(q, k, n), f.beta(float64(n)) * at(p, k, n-1), -at(q, k+1, n-1)}
	return cmat.M2(complex(entries[0], 0), complex(entries[1], 0), complex(entries[2], 0), complex(entries[3], 0))
}

// logWithin checks an entry of LogResidue against its bound, and for eight digits if the solver gave no error.
func logWithin(t *testing.T, sol *colloc.Solution, err error, i, j int, want complex128) {
	t.Helper()
	gap := sol.LogResidue().At(i, j) - want
	miss, bound := math.Hypot(real(gap), math.Remainder(imag(gap), 2*math.Pi)), real(sol.LogResidueErrors().At(i, j))
	if !(miss <= bound+1e-13+1e-15*cmplx.Abs(want)) && bound < math.Inf(1) || err == nil && !(miss < 1e-8) {
		t.Errorf("entry (%d, %d) is off by the share %.2g, with the bound %.2g and the error %v", i, j, miss, bound, err)
	}
}

// solve checks the two entries of the residue that hold the norms.
func (f family) solve(t *testing.T, n int, apart bool) (*colloc.Solution, error) {
	t.Helper()
	sol, err := Solve(f.problem(n, apart))
	if sol != nil {
		logWithin(t, sol, err, 0, 1, complex(f.logNorm(n), 0)-cmplx.Log(2i*math.Pi))
		logWithin(t, sol, err, 1, 0, cmplx.Log(2i*math.Pi)-complex(f.logNorm(n-1), 0))
	}
	return sol, err
}

// checkMoments checks each entry of M₁ and M₂ on the scale that a constant conjugation leaves alone.
func (f family) checkMoments(t *testing.T, sol *colloc.Solution, n int) {
	t.Helper()
	length := complex(math.Sqrt(f.beta(float64(n))), 0)
	norm := cmplx.Exp(complex(f.logNorm(n), 0)) / (2i * math.Pi)
	balanced := func(m cmat.Matrix, by complex128) cmat.Matrix {
		return cmat.M2(m.At(0, 0), m.At(0, 1)*by, m.At(1, 0)/by, m.At(1, 1))
	}
	for k := 1; k <= 2; k++ {
		got, err := sol.Moment(k)
		want := balanced(f.moment(n, k), length)
		if miss := balanced(got, length/norm).Sub(want).Norm() / want.Norm(); err != nil || !(miss < 1e-9) {
			t.Errorf("moment %d is off by the share %.2g: %v", k, miss, err)
		}
	}
}

func TestMomentsOfClassicalWeights(t *testing.T) {
	for _, f := range []family{hermite(), laguerre(0.5), jacobi(0.3, -0.4)} {
		for _, n := range firstOf(2, 40, 400, 5, 12, 100, 200) {
			t.Run(fmt.Sprint(f.name, " at ", n), func(t *testing.T) {
				f := f
				if n >= 100 { // so that the moments lie within float64
					f = f.inUnits(math.Exp(-f.logNorm(n) / float64(2*n+1)))
				}
				sol, err := f.solve(t, n, n >= 100)
				if err != nil {
					t.Fatal(err)
				}
				f.checkMoments(t, sol, n)
			})
		}
	}
}

func TestUnitsOfLengthAndOfWeight(t *testing.T) {
	h, l, j := hermite(), laguerre(0.5), jacobi(0.3, -0.4)
	for _, f := range firstOf(5, h.inUnits(1e6), l.inUnits(1e-6), j.inUnits(1e6), h.times(-200), j.times(200),
		h.inUnits(1e-6), h.inUnits(1e-3), h.inUnits(1e3), h.times(200), l.inUnits(1e-3), l.times(200),
		j.inUnits(1e-6), j.inUnits(1e-3), j.inUnits(1e3), j.times(-200)) {
		for _, n := range firstOf(1, 15, 2) {
			t.Run(fmt.Sprint(f.name, " at ", n), func(t *testing.T) {
				sol, err := f.solve(t, n, false)
				if err != nil {
					t.Fatal(err)
				}
				f.checkMoments(t, sol, n)
			})
		}
	}
}

// Without a g-function the growth is taken out on the unit circle, which is a speck beside this weight.
func TestASmallPartOfALargeContourMustBeRight(t *testing.T) {
	f := laguerre(0.5).inUnits(1e6)
	sol, err := colloc.Collocate(f.problem(2, false))
	if sol == nil {
		t.Fatal(err)
	}
	logWithin(t, sol, err, 0, 1, complex(f.logNorm(2), 0)-cmplx.Log(2i*math.Pi))
}

// The value is from the Lanczos process in extended precision.
func TestADoubleWellInASmallUnit(t *testing.T) {
	const unit = 1e-3
	p := weighted(theLine, func(z complex128) complex128 {
		square := z * z / (unit * unit)
		return cmplx.Exp(-25 * (square - 3) * (square - 3))
	})
	p.GrowLike(100, -100)
	log := solved(t, p).LogResidue()
	within(t, cmplx.Exp(log.At(0, 1)+log.At(1, 0))/(unit*unit), 0.38197727631523626, 1e-9)
}

func TestJacobiWeightsAtHighDegrees(t *testing.T) {
	families := []family{jacobi(-0.9, 0), jacobi(2.5, -0.6), jacobi(0.3, -0.4), jacobi(-0.9, 0), jacobi(0, 0)}
	for k, n := range firstOf(1, 16384, 3000, 100000, 100000, 100000) {
		f := families[k]
		t.Run(fmt.Sprint(f.name, " at ", n), func(t *testing.T) {
			if _, err := f.solve(t, n, false); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestSmallEntriesOnLattices(t *testing.T) {
	for _, c := range []struct {
		family
		n int
	}{
		{charlier(1, 44), 2}, {gram(8), 3}, {charlier(30, 160), 2}, {charlier(8, 90), 6}, {gram(20), 5},
		{gram(12).times(-60), 3}, {gram(12).times(60), 3}, {gram(12).times(-900), 1},
	} {
		t.Run(fmt.Sprint(c.name, " at ", c.n), func(t *testing.T) {
			if _, err := c.solve(t, c.n, false); err != nil {
				t.Error(err)
			}
		})
	}
}

// A sample close to the end of a tiny edge is rounded onto that end, as in the discs at the highest degrees.
func TestASingularEndOfATinyEdge(t *testing.T) {
	const length = 0x1p-33
	p := weighted(contour.Segment(1, 1+length), func(z complex128) complex128 { return 1 / cmplx.Sqrt(z-1) })
	if err := rightOrSays(t, p, complex(2*math.Sqrt(length), 0)/(2i*math.Pi), contour.WithTol(1e-9)); err != nil {
		t.Error(err)
	}
}

// Multiple Hermite polynomials of degrees (n, n), for the weights exp(−z² ± cz), have
// ∫ P·zⁿ·w = √π·n!·(±c/2)ⁿ·exp(c²/4), and entries across the diagonal whose product is n/2.
func TestSmallEntriesOfALargerProblem(t *testing.T) {
	for _, c := range firstOf(3, []struct {
		n            int
		shift, scale float64 // the first weight has the factor exp(scale)
		needed       bool
	}{{1, 1, 0, true}, {1, 2, -15, false}, {2, 2, 40, false}, {2, 2, -40, false}, {3, 12, 0, false}}...) {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			shift, scale, n := complex(c.shift, 0), complex(c.scale, 0), float64(c.n)
			p := contour.NewProblem()
			p.Add(theLine, func(z complex128) cmat.Matrix {
				first, second := cmplx.Exp(scale+z*(shift-z)), cmplx.Exp(-z*(shift+z))
				return cmat.New(3, 3, []complex128{1, first, second, 0, 1, 0, 0, 0, 1})
			})
			p.GrowLike(2*c.n, -c.n, -c.n)
			sol, err := Solve(p, contour.WithMaxPoints(2000))
			if t.Log(err); err != nil && c.needed {
				t.Error(err)
			}
			size := complex(logGamma(0.5)+logGamma(n+1)+n*math.Log(c.shift/2)+c.shift*c.shift/4, 0) - cmplx.Log(2i*math.Pi)
			for k, log := range []complex128{size + scale, size + complex(0, n*math.Pi)} {
				if sol != nil {
					logWithin(t, sol, err, 0, k+1, log)
					logWithin(t, sol, err, k+1, 0, complex(math.Log(n/2), 0)-log)
				}
			}
		})
	}
}

func TestValuesBeyondFloat64AreNoResults(t *testing.T) {
	sol, err := jacobi(0, 0).solve(t, 1200, false)
	if err != nil {
		t.Fatal(err)
	}
	for _, z := range []complex128{0.3, 0.3 + 0.01i, 5} { // Pₙ underflows twice, and then overflows
		if value := sol.At(z).At(0, 0); !cmplx.IsNaN(value) || !math.IsInf(sol.ErrorAt(z), 1) {
			t.Errorf("the Legendre polynomial at %v is %v, with the bound %g", z, value, sol.ErrorAt(z))
		}
	}
	varied := func(t float64) *contour.Problem { return hermite().times(t).problem(400, true) }
	if d, err := solved(t, varied(0)).Derivative(varied, 0); err == nil {
		t.Errorf("a residue beyond float64 has the derivative %v", d)
	}
}

// The kissing polynomials have the weight exp(iωz), for which no g-function lies on the contour. The value is from exact moments.
func TestPlainCollocationServesWhereNoGFunctionIsFound(t *testing.T) {
	p := family{curve: theInterval, logWeight: func(z complex128) complex128 { return 30i * z }}.problem(2, true)
	residue := solved(t, p).Residue()
	within(t, residue.At(0, 1)*residue.At(1, 0), -0.004288379234089916, 1e-11)
}
