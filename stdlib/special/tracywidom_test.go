package special

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// airyEigenvalues returns the spectrum of the kernel Ai((x + y)/2)/2 on (s, ∞), by Nyström's method.
func airyEigenvalues(s float64) []float64 {
	const n = 80
	x, w := make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(x, w, s, math.Abs(s)+90/math.Sqrt(max(s, 8)))
	kernel, size := mat.NewSymDense(n, nil), real(mathext.AiryAi(complex(max(s, 0), 0)))
	for i := range n {
		for j := range i + 1 {
			kernel.SetSym(i, j, math.Sqrt(w[i]*w[j])*real(mathext.AiryAi(complex((x[i]+x[j])/2, 0)))/2/size)
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(kernel, false)
	return floats.ScaleTo(x, size, eigen.Values(nil))
}

// fredholm returns log F from the determinants of I ∓ that kernel.
func fredholm(beta int, s float64) float64 {
	if beta == 4 {
		s *= math.Sqrt2
	}
	var minus, both, even, odd float64
	for _, v := range airyEigenvalues(s) {
		minus, both = minus+math.Log1p(-v), both+math.Log1p(-v*v)
		even, odd = even+v*odd, odd+v*(1+even) // of the product of 1 + v, less 1
	}
	return map[int]float64{1: minus, 2: both, 4: math.Log1p(even)}[beta]
}

func TestTracyWidomAgainstFredholmDeterminants(t *testing.T) {
	for _, beta := range []int{1, 2, 4} {
		for _, s := range []float64{-3.7, -2, -0.45, 0, 1.01, 4.5, 12.3, 43.5} {
			cdf, _, err := TracyWidom(beta, s)
			survival, _ := TracyWidomSurvival(beta, s)
			want := fredholm(beta, s)
			if err != nil || !(math.Abs(cdf/math.Exp(want)-1) < 1e-11) || !(math.Abs(survival/math.Expm1(want)+1) < 1e-10) {
				t.Errorf("β = %d, s = %g: F = %v, 1 − F = %v, %v; want %v, %v", beta, s, cdf, survival, err, math.Exp(want), -math.Expm1(want))
			}
		}
	}
}

func integrateDensity(t *testing.T, beta int, from, to float64, weight func(s float64) float64) float64 {
	return quad.Fixed(func(s float64) float64 {
		_, pdf, err := TracyWidom(beta, s)
		if err != nil {
			t.Fatal(err)
		}
		return pdf * weight(s)
	}, from, to, 120, nil, 0)
}

func TestTracyWidomMeans(t *testing.T) {
	for _, c := range []struct {
		beta           int
		from, to, mean float64
	}{{1, -10, 16, -1.2065335746}, {2, -9, 9, -1.7710868074}, {4, -7, 5, -2.3068848932}} {
		mean := integrateDensity(t, c.beta, c.from, c.to, func(s float64) float64 { return s })
		if !(math.Abs(mean-c.mean) < 0.5e-10) {
			t.Errorf("β = %d: the mean is %.12f, want %.10f", c.beta, mean, c.mean)
		}
	}
}

func TestTracyWidomDensitiesInTheTails(t *testing.T) {
	one := func(float64) float64 { return 1 }
	for _, beta := range []int{1, 2, 4} {
		left, _, _ := TracyWidom(beta, -9)
		right, _ := TracyWidomSurvival(beta, 30)
		lower, upper := integrateDensity(t, beta, -11.5, -9, one), integrateDensity(t, beta, 30, 36, one)
		if !(math.Abs(lower/left-1) < 1e-10 && math.Abs(upper/right-1) < 1e-10) {
			t.Errorf("β = %d: the tails hold %v and %v, want %v and %v", beta, lower, upper, left, right)
		}
	}
}

func TestTracyWidomLeftTail(t *testing.T) {
	// The expansions of log F₂ and of ∫u dx, with the constants log(2)/24 + ζ′(−1) and log(2)/2.
	const s, cube, zeta = 19.3, 19.3 * 19.3 * 19.3, -0.16542114370045092921
	logF2 := -cube/12 - math.Log(s)/8 + math.Ln2/24 + zeta + (3.0/64+(63.0/256+2407.0/512/cube)/cube)/cube
	mass := math.Ln2/2 + math.Sqrt(cube/2)*(2.0/3+(1.0/12+(73.0/576+10657.0/7680/cube)/cube)/cube)
	for _, c := range []struct {
		beta    int
		s, logF float64
	}{{1, -s, (logF2 - mass) / 2}, {2, -s, logF2}, {4, -s / math.Sqrt2, logF2/2 + math.Log(math.Cosh(mass/2))}} {
		if cdf, _, err := TracyWidom(c.beta, c.s); err != nil || !(math.Abs(math.Log(cdf)-c.logF) < 1e-11) {
			t.Errorf("β = %d: log F = %v, %v; want %v", c.beta, math.Log(cdf), err, c.logF)
		}
	}
}

func TestTracyWidomEnds(t *testing.T) {
	for s, want := range map[float64]float64{math.Inf(-1): 0, -1e9: 0, 1e9: 1, math.Inf(1): 1} {
		if cdf, pdf, err := TracyWidom(1, s); cdf != want || pdf != 0 || err != nil {
			t.Errorf("s = %g: %v, %v, %v", s, cdf, pdf, err)
		}
	}
	if _, _, err := TracyWidom(3, 0); err == nil || !strings.Contains(err.Error(), "must be 1, 2 or 4") {
		t.Errorf("β = 3: %v", err)
	}
	if _, err := TracyWidomSurvival(2, math.NaN()); err == nil || !strings.Contains(err.Error(), "NaN") {
		t.Errorf("s = NaN: %v", err)
	}
}
