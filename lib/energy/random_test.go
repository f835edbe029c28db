package energy_test

import (
	"flag"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/auto"
	"rhp/lib/contour"
)

var trials = flag.Uint64("trials", 4, "the number of random weights")

// A family is a weight with the coefficients of its recurrence, z·Pₖ = Pₖ₊₁ + αₖ·Pₖ + βₖ·Pₖ₋₁.
type family struct {
	logWeight   function
	curve       contour.Curve
	alpha, beta function
}

// drawFamily returns a classical weight with complex parameters, which are of the size of the degree or of one.
func drawFamily(r *rand.Rand, kind uint64, n float64) family {
	size := []float64{1, n}[r.IntN(2)]
	draw := func() complex128 { return complex(2*size*r.Float64(), 2*size*(2*r.Float64()-1)) }
	a, b, c := draw(), draw(), complex(1, 2*r.Float64()-1)
	switch kind {
	case 0:
		return family{
			func(z complex128) complex128 { return -c*z*z + a*z/3 }, contour.Line(0, 0),
			func(complex128) complex128 { return a / 6 / c }, func(k complex128) complex128 { return k / 2 / c },
		}
	case 1:
		return family{
			func(z complex128) complex128 { return a*cmplx.Log(z) - c*z }, contour.Ray(0, 0),
			func(k complex128) complex128 { return (2*k + a + 1) / c }, func(k complex128) complex128 { return k * (k + a) / c / c },
		}
	}
	return family{
		func(z complex128) complex128 { return a*cmplx.Log(1-z) + b*cmplx.Log(1+z) }, contour.Polyline(-1, complex(0, imag(c)/2), 1),
		func(k complex128) complex128 { return (b*b - a*a) / ((2*k + a + b) * (2*k + a + b + 2)) },
		func(k complex128) complex128 { return jacobi(k, a, b) },
	}
}

func (f family) polynomial(n int, z complex128) complex128 {
	before, p := complex(1, 0), z-f.alpha(0)
	for k := complex(1, 0); real(k) < float64(n); k++ {
		before, p = p, (z-f.alpha(k))*p-f.beta(k)*before
	}
	return p
}

func TestRandomWeightsKeepTheirBounds(t *testing.T) {
	refused := uint64(0)
	for seed := range *trials {
		r := rand.New(rand.NewPCG(seed, 22))
		n := 8 + r.IntN(50)
		f := drawFamily(r, seed%3, float64(n))
		sol, err := auto.Solve(orthogonal(n, f.logWeight, f.curve))
		if err != nil {
			t.Logf("seed %d is refused: %v", seed, err)
			refused++
			continue
		}
		beta := f.beta(complex(float64(n), 0))
		checkProduct(t, sol, nil, beta)
		// Beyond the zeros, the recurrence is stable.
		z := f.alpha(complex(float64(n), 0)) + cmplx.Rect(2+4*cmplx.Abs(cmplx.Sqrt(beta)), 7*r.Float64())
		want := f.polynomial(n, z)
		if miss := cmplx.Abs(sol.At(z).At(0, 0) - want); !(miss <= min(sol.ErrorAt(z)+1e-13*cmplx.Abs(want), 1e-8*cmplx.Abs(want))) {
			t.Errorf("seed %d: P(%v) = %v is off by %.2g, with the bound %.2g", seed, z, want, miss, sol.ErrorAt(z))
		}
	}
	if t.Logf("%d of %d are refused", refused, *trials); refused > *trials/10 {
		t.Fail()
	}
}
