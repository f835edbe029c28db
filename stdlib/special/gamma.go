package special

import (
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"rhp/lib/twofold"
)

const (
	// stirlingRadius is the |z| from which the terms of stirlingSeries reach rounding in the right half-plane.
	stirlingRadius = 7
	// plainRadius is the |z| past which rounding z·log z would cost Γ more than 1e-14.
	plainRadius = 9
	// hugeRadius is the |z| past which one ulp of z changes Γ by a large factor, so that extra digits are of no use.
	hugeRadius = 1e17
	// taylorRadius is the distance from the zeros 1 and 2 of log Γ within which its Taylor series is used.
	taylorRadius = 0.75

	logTwoPi   = 1.8378770664093454835606594728112353
	eulerGamma = 0.5772156649015328606065120900824024
	piLow      = 1.2246467991473531772260659322750011e-16 // π less its nearest float64
)

// stirlingSeries holds B₂ₖ/(2k(2k − 1)).
var stirlingSeries = [...]float64{1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156,
	-3617.0 / 122400, 43867.0 / 244188, -174611.0 / 125400, 77683.0 / 5796, -236364091.0 / 1506960}

// taylorSeries holds the coefficients of log Γ(2 + w)/w, which converges for |w| < 2.
var taylorSeries = sync.OnceValue(func() []float64 {
	series := []float64{1 - eulerGamma}
	for k := 2.0; k < 38; k++ {
		series = append(series, math.Pow(-1, k)*mathext.Zeta(k, 2)/k)
	}
	return series
})

// Gamma returns Γ(z), with a relative error of about 1e-14 wherever that is in range.
// It is infinite at the poles 0, −1, −2, … and where Γ overflows, and 0 where Γ underflows.
func Gamma(z complex128) complex128 {
	switch x := real(z); {
	case isGammaPole(z):
		return cmplx.Inf()
	case imag(z) == 0 && x > -170: // math.Gamma is exact at the small integers
		if x < 30 && x > -30 || x > 172 {
			return complex(math.Gamma(x), imag(z))
		}
	case cmplx.IsNaN(z) || cmplx.IsInf(z):
		return cmplx.NaN()
	}
	exponent, divisor := gammaParts(z)
	// The divisor's size joins the exponent, so that the result overflows only if Γ does.
	_, power := math.Frexp(max(math.Abs(real(divisor)), math.Abs(imag(divisor))))
	half := twofold.Complex{Hi: exponent.Hi / 2, Lo: exponent.Lo / 2}.Exp()
	if cmplx.IsInf(half) || math.IsInf(real(exponent.Hi), 1) {
		return cmplx.Inf()
	}
	_, twice := math.Frexp(max(math.Abs(real(half)), math.Abs(imag(half))))
	half = ldexp(half, -twice)
	gamma := ldexp(half*half/ldexp(divisor, -power), 2*twice-power)
	if imag(z) == 0 {
		return complex(real(gamma), imag(z))
	}
	return gamma
}

func ldexp(z complex128, n int) complex128 {
	return complex(math.Ldexp(real(z), n), math.Ldexp(imag(z), n))
}

func isGammaPole(z complex128) bool {
	return imag(z) == 0 && real(z) <= 0 && real(z) == math.Floor(real(z)) && !cmplx.IsInf(z)
}

// gammaParts returns Γ(z) as exp(exponent)/divisor.
func gammaParts(z complex128) (exponent twofold.Complex, divisor complex128) {
	if real(z) >= 0 {
		for divisor = 1; cmplx.Abs(z) < stirlingRadius; z++ {
			divisor *= z
		}
		return stirling(z), divisor
	}
	if math.Signbit(imag(z)) {
		exponent, divisor = gammaParts(cmplx.Conj(z))
		return twofold.Complex{Hi: cmplx.Conj(exponent.Hi), Lo: cmplx.Conj(exponent.Lo)}, cmplx.Conj(divisor)
	}
	// Γ(z)·Γ(−z) = −π/(z·sin πz) = 2πi·exp(iπz)/(z·(1 − exp 2πiz)).
	exponent, divisor = gammaParts(-z)
	turns := twofold.From(complex(-imag(z), math.Remainder(real(z), 2)))
	exponent = turns.Mul(twofold.Complex{Hi: math.Pi, Lo: piLow}).Sub(exponent)
	return exponent, z / divisor * periodicFactor(z) / (2i * math.Pi)
}

// periodicFactor returns 1 − exp(2πiz) for Im z ≥ 0, with full relative accuracy beside its zeros.
func periodicFactor(z complex128) complex128 {
	sin, cos := math.Sincos(math.Pi * math.Remainder(real(z), 1))
	less := math.Expm1(-2 * math.Pi * imag(z))
	return complex(2*sin*sin*(1+less)-less, -2*sin*cos*(1+less))
}

// stirling returns log Γ(z) for Re z ≥ 0 and |z| ≥ stirlingRadius, with a small absolute error.
func stirling(z complex128) twofold.Complex {
	inverse, log := 1/z, twofold.From(cmplx.Log(z))
	rest := logTwoPi/2 - 0.5 + horner(stirlingSeries[:], inverse*inverse)*inverse
	switch size := cmplx.Abs(z); {
	case size > hugeRadius:
		return twofold.From((z-0.5)*(log.Hi-1) + rest)
	case size > plainRadius: // one step of Newton's method
		log.Lo = twofold.From(z).Mul(longExp(-log.Hi)).Sub(twofold.From(1)).Hi
	}
	return twofold.From(z).Sub(twofold.From(0.5)).Mul(log.Sub(twofold.From(1))).Add(twofold.From(rest))
}

// longExp returns exp w to about 28 digits, by the Taylor series at w/2ⁿ and n squarings.
func longExp(w complex128) twofold.Complex {
	const halvings, terms, factorial = 8, 16, 20922789888000
	w = ldexp(w, -halvings)
	e, coefficient := twofold.From(1), 1.0
	for k := terms; k > 0; k-- { // the coefficients times 16! are whole numbers
		coefficient *= float64(k)
		e = e.Mul(twofold.From(w)).Add(twofold.From(complex(coefficient, 0)))
	}
	e = e.Div(twofold.From(factorial))
	for range halvings {
		e = e.Mul(e)
	}
	return e
}

func horner(coefficients []float64, z complex128) (sum complex128) {
	for k := len(coefficients) - 1; k >= 0; k-- {
		sum = sum*z + complex(coefficients[k], 0)
	}
	return sum
}

// LogGamma returns the logarithm of Γ(z) that is real for z > 0 and analytic off the negative real axis,
// with a relative error of about 1e-14. Its imaginary part is not reduced to (−π, π]. On the cut, the sign
// of the zero in Im z chooses the side, as for cmplx.Log. It is +Inf at the poles.
//
// Left of the imaginary axis the error is relative to max(1, |LogGamma(z)|).
func LogGamma(z complex128) complex128 {
	switch {
	case isGammaPole(z) || z == complex(math.Inf(1), 0):
		return complex(math.Inf(1), 0)
	case cmplx.IsNaN(z) || cmplx.IsInf(z):
		return cmplx.NaN()
	case math.Signbit(imag(z)):
		return cmplx.Conj(LogGamma(cmplx.Conj(z)))
	case real(z) < 0:
		return logTwoPi + 1i*math.Pi*(z-0.5) - cmplx.Log(periodicFactor(z)) - LogGamma(1-z)
	case cmplx.Abs(z-2) < taylorRadius:
		return (z - 2) * horner(taylorSeries(), z-2)
	case cmplx.Abs(z-1) < taylorRadius:
		w := z - 1
		return w*horner(taylorSeries(), w) - complex(math.Log1p(real(w)*(2+real(w))+imag(w)*imag(w))/2, cmplx.Phase(z))
	}
	// Each factor turns the product by less than a right angle, so its sign tells when it passes the cut.
	product, turns := 1+0i, 0.0
	for ; cmplx.Abs(z) < stirlingRadius; z++ {
		above := imag(product) > 0
		if product *= z; above && imag(product) < 0 {
			turns++
		}
	}
	return stirling(z).Hi - cmplx.Log(product) - complex(0, 2*math.Pi*turns)
}
