package laurent

import (
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/internal/wide"
)

// exp(w − 1/w) is the generating function of the Bessel functions at 2.
func TestCoefficientsOnACircle(t *testing.T) {
	const centre = 3 - 2i
	circle := OnCircle(func(z complex128) cmat.Matrix {
		return cmat.M2(cmplx.Exp(z-centre-1/(z-centre)), 0.1, 0, 1)
	}, centre, 1.3, 48)
	for k := -6; k <= 6; k++ {
		got := circle.Coefficient(k)
		if want := math.Jn(k, 2); cmplx.Abs(got.At(0, 0)-complex(want, 0)) > 1e-14 {
			t.Errorf("coefficient %d is %v, want %v", k, got.At(0, 0), want)
		}
		if want := map[int]complex128{0: 0.1}[k]; got.At(0, 1) != want {
			t.Errorf("coefficient %d of a constant is %v", k, got.At(0, 1))
		}
	}
}

func TestSeriesOfPowers(t *testing.T) {
	// power returns (1 − p/z)^a, from its logarithm.
	const p, terms = 0.7 + 2i, 6
	power := func(a complex128) Series {
		logs := Series{wide.Exact(wide.Of(cmat.Scalar(0)))}
		for k := 1; k < terms; k++ {
			logs = append(logs, wide.Exact(wide.Of(cmat.Scalar(-a*Power(p, k)/complex(float64(k), 0)))))
		}
		return logs.Exp()
	}
	square := power(0.5).Times(power(1.5)).Between(wide.Exponential(900), wide.Exponential(-900))
	var values []cmat.Matrix
	for k, want := range [terms]complex128{1, -2 * p, p * p} {
		values = append(values, square[k].Value.Value())
		miss, bound := cmplx.Abs(values[k].At(0, 0)-want), real(square[k].Error.At(0, 0).Value())
		if !(miss <= 2*bound && bound < 1e-12) {
			t.Errorf("term %d is off by %.2g, with the bound %.2g", k, miss, bound)
		}
	}
	if got := Sum(values, 0.25).At(0, 0); cmplx.Abs(got-(1-p/4)*(1-p/4)) > 1e-14 {
		t.Errorf("the sum is %v", got)
	}
}
