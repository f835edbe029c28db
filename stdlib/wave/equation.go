package wave

import (
	"fmt"
	"math"

	"rhp/lib/twofold"
)

// An Equation is one of the wave equations that the package solves.
type Equation int

// The equations.
const (
	KdV            Equation = iota + 1 // q_t + 6qq_x + q_xxx = 0
	FocusingMKdV                       // q_t + 6q²q_x + q_xxx = 0
	DefocusingMKdV                     // q_t − 6q²q_x + q_xxx = 0
	FocusingNLS                        // iq_t + q_xx + 2|q|²q = 0
	DefocusingNLS                      // iq_t + q_xx − 2|q|²q = 0
)

// String returns the name of the equation.
func (e Equation) String() string {
	if e.check() != nil {
		return fmt.Sprintf("Equation(%d)", int(e))
	}
	return [...]string{"KdV", "focusing mKdV", "defocusing mKdV", "focusing NLS", "defocusing NLS"}[e-KdV]
}

func (e Equation) check() error {
	if e < KdV || e > DefocusingNLS {
		return fmt.Errorf("there is no equation %d: use KdV, FocusingMKdV, DefocusingMKdV, FocusingNLS or DefocusingNLS", int(e))
	}
	return nil
}

func (e Equation) real() bool { return e != FocusingNLS && e != DefocusingNLS }

func (e Equation) focusing() bool { return e == FocusingMKdV || e == FocusingNLS }

// sign returns σ in 1/|a|² = 1 + σ|r|².
func (e Equation) sign() complex128 {
	if e.focusing() {
		return 1
	}
	return -1
}

// weight returns the factor on r in the Fourier integral that gives a weak wave, q
// = ∫weight·r·exp(θ) dk/π up to its phase.
func (e Equation) weight(k float64) float64 {
	if e == KdV {
		return 2 * math.Abs(k)
	}
	return 1
}

// phase returns θ = 2ikx + 4ik²t for NLS, and 2ikx + 8ik³t for the others. At large t it has more digits
// than a float64 holds, and the jumps would be noisy without them.
func (e Equation) phase(k complex128, x twofold.Complex, t float64) twofold.Complex {
	z := twofold.From(2 * k)
	drift := z.Mul(twofold.From(complex(t, 0)))
	if e.real() {
		drift = drift.Mul(z)
	}
	return x.Add(drift).Mul(twofold.From(2i * k))
}

// frequency returns θ′/i.
func (e Equation) frequency(k complex128, x, t float64) complex128 {
	if e.real() {
		return complex(2*x, 0) + complex(24*t, 0)*k*k
	}
	return complex(2*x, 0) + complex(8*t, 0)*k
}
