package special

import (
	"math"
	"math/big"
	"math/cmplx"
)

// wideBits is the precision of the algebra on Stokes data.
const wideBits = 192

// A wide is an immutable complex number in extended precision and range.
// A result has the higher precision of its operands.
type wide struct{ re, im *big.Float }

func widen(z complex128) wide { return widenTo(z, wideBits) }

func widenTo(z complex128, bits uint) wide {
	return wide{new(big.Float).SetPrec(bits).SetFloat64(real(z)), new(big.Float).SetPrec(bits).SetFloat64(imag(z))}
}

func (a wide) narrow() complex128 {
	re, _ := a.re.Float64()
	im, _ := a.im.Float64()
	return complex(re, im)
}

func (a wide) isZero() bool { return a.re.Sign() == 0 && a.im.Sign() == 0 }

func (a wide) add(b wide) wide {
	return wide{new(big.Float).Add(a.re, b.re), new(big.Float).Add(a.im, b.im)}
}

func (a wide) sub(b wide) wide {
	return wide{new(big.Float).Sub(a.re, b.re), new(big.Float).Sub(a.im, b.im)}
}

func (a wide) mul(b wide) wide {
	var t big.Float
	re, im := new(big.Float).Mul(a.re, b.re), new(big.Float).Mul(a.re, b.im)
	re.Sub(re, t.Mul(a.im, b.im))
	im.Add(im, t.Mul(a.im, b.re))
	return wide{re, im}
}

func (a wide) times(c complex128) wide { return a.mul(widenTo(c, 53)) }

func (a wide) normSquared() *big.Float {
	n := new(big.Float).Mul(a.re, a.re)
	return n.Add(n, new(big.Float).Mul(a.im, a.im))
}

// quo returns a/b. The divisor must not be zero.
func (a wide) quo(b wide) wide {
	q, n := a.mul(wide{b.re, new(big.Float).Neg(b.im)}), b.normSquared()
	return wide{q.re.Quo(q.re, n), q.im.Quo(q.im, n)}
}

// exponent returns about log₂|a|, and a very negative number for zero.
func (a wide) exponent() int {
	e := math.MinInt32 / 2
	for _, part := range []*big.Float{a.re, a.im} {
		if part.Sign() != 0 {
			e = max(e, part.MantExp(nil))
		}
	}
	return e
}

// log returns the principal logarithm, also of numbers past the range of float64.
func (a wide) log() complex128 {
	if a.isZero() {
		return complex(math.Inf(-1), 0)
	}
	e := a.exponent()
	if -1000 < e && e < 1000 {
		e = 0
	}
	scaled := wide{new(big.Float).SetMantExp(a.re, -e), new(big.Float).SetMantExp(a.im, -e)}
	return cmplx.Log(scaled.narrow()) + complex(float64(e)*math.Ln2, 0)
}
