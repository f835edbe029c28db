package special

import (
	"math"
	"math/cmplx"

	"rhp/lib/twofold"
)

const (
	// erfcStep is the step h of the trapezoidal rule, whose error is exp(−π²/h²) = 7e-18.
	erfcStep = 0.5
	// erfcNodes is the number of nodes, on two interleaved grids, that come before exp(−t²) falls below rounding.
	erfcNodes = 27
)

// erfcWeights holds exp(−t²) at t = 0, h/2, h, …. The first is halved, since the rule is folded about 0.
var erfcWeights = func() (weights [erfcNodes]float64) {
	for k := range weights {
		weights[k] = math.Exp(-math.Pow(float64(k)*erfcStep/2, 2))
	}
	weights[0] /= 2
	return weights
}()

// Erfc returns the complementary error function (2/√π)·∫exp(−t²) dt, from z to +∞. Its relative error is about
// 1e-14, except beside its zeros in the left half-plane, where that is the absolute error.
// It is infinite where erfc overflows, and 0 where it underflows.
func Erfc(z complex128) complex128 {
	x, y := real(z), math.Abs(imag(z))
	switch {
	case y == 0:
		return complex(math.Erfc(x), -imag(z))
	case math.IsNaN(x) || math.IsNaN(y) || math.IsInf(y, 0):
		return cmplx.NaN()
	case x < 0:
		return 2 - Erfc(-z)
	case (x-y)*(x+y) > 800:
		return 0
	case (y-x)*(y+x) > 1400:
		return cmplx.Inf()
	}
	// erfc z = (z/π)·exp(−z²)·∫exp(−t²)/(z² + t²) dt over the real line. Of the two grids,
	// the rule takes the one whose nodes are further from the poles t = ±iz.
	first, sign := 0, -1+0i
	if math.Abs(math.Remainder(y, erfcStep)) < erfcStep/4 {
		first, sign = 1, 1
	}
	var sum complex128
	for k := first; k < erfcNodes; k += 2 {
		it := complex(0, float64(k)*erfcStep/2)
		sum += complex(erfcWeights[k], 0) / ((z - it) * (z + it))
	}
	root := twofold.From(-z / 2).Mul(twofold.From(z)).Exp() // exp(−z²) alone may be out of range
	erfc := root * (2 * erfcStep / math.Pi * z * sum) * root
	if x < math.Pi/erfcStep { // the residues at the poles
		erfc += 2 / (1 + sign*cmplx.Exp(2*math.Pi/erfcStep*complex(x, math.Remainder(imag(z), erfcStep))))
	}
	switch {
	case cmplx.IsInf(erfc) || cmplx.IsNaN(erfc):
		return cmplx.Inf()
	case x == 0:
		return complex(1, imag(erfc))
	}
	return erfc
}
