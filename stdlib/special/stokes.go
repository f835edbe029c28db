package special

import (
	"fmt"
	"math"
	"math/cmplx"
)

// surfaceTolerance is how far Stokes data may lie off the cubic surface, relative to its largest term.
const surfaceTolerance = 1e-12

// A monodromy holds the logarithms of the Wronskians det(ψᵢ, ψⱼ), where ψₖ is the column
// of Φ·exp(−θσ₃/2) that decays along ray k. Crossing that ray, ψₖ₊₁ = ψₖ₋₁ + sₖψₖ, with the
// rays counted from 0. A Wronskian that vanishes has the logarithm −∞.
type monodromy [6][6]complex128

// newMonodromy checks the Stokes data and returns their Wronskians.
//
// Rounded data are never quite on the surface, and solutions such as Hastings–McLeod hang
// on an exact zero of 1 − s₁s₃. So two of the three numbers are taken as exact, and all
// else is computed from those without cancellation.
func newMonodromy(s1, s2, s3 complex128) (*monodromy, error) {
	for _, s := range []complex128{s1, s2, s3} {
		if !finite(s) {
			return nil, fmt.Errorf("the Stokes data (%v, %v, %v) are not finite", s1, s2, s3)
		}
	}
	var s [6]wide
	for k, value := range []complex128{s1, s2, s3, -s1, -s2, -s3} {
		s[k] = widen(value)
	}
	product := s[0].mul(s[1]).mul(s[2])
	defect, largest := s[0].sub(s[1]).add(s[2]).add(product), math.Inf(-1)
	for _, term := range []wide{s[0], s[1], s[2], product} {
		largest = max(largest, real(term.log()))
	}
	if real(defect.log()) > largest+math.Log(surfaceTolerance) {
		return nil, fmt.Errorf("the Stokes data (%v, %v, %v) are off the cubic surface: s1 − s2 + s3 + s1·s2·s3 is %.3g, not 0",
			s1, s2, s3, defect.narrow())
	}

	first, one := exactPair(s), widen(1)
	a, b := s[first], s[first+1]
	pivot := one.add(a.mul(b))
	single := [3]wide{a, b, b.sub(a).quo(pivot)}                                         // sₖ
	double := [3]wide{pivot, one.add(b.mul(b)).quo(pivot), one.add(a.mul(a)).quo(pivot)} // 1 + sₖsₖ₊₁

	var m monodromy
	for n := range 6 {
		k := (first + n + 5) % 6
		sign := complex(float64(2*(k%2)-1), 0) // det(ψₖ, ψₖ₊₁)
		m[k][k] = complex(math.Inf(-1), 0)
		m.set(k, k+1, widen(sign))
		m.set(k, k+2, single[n%3].times(sign*complex(float64(1-2*(n/3)), 0)))
		m.set(k, k+3, double[n%3].times(sign))
	}
	return &m, nil
}

func (m *monodromy) set(i, j int, wronskian wide) {
	m[i][j%6], m[j%6][i] = wronskian.log(), wronskian.times(-1).log()
}

// exactPair returns k such that sₖ and sₖ₊₁ are to be taken as exact. The third number
// is s₃ if (s₁, s₂) determine it to rounding, else s₂, else s₁; failing all, the one that moves least.
func exactPair(s [6]wide) int {
	best, least := 0, math.Inf(1)
	for _, k := range []int{0, 2, 1} {
		pivot := widen(1).add(s[k].mul(s[k+1]))
		if pivot.isZero() {
			continue
		}
		change := s[k+1].sub(s[k]).quo(pivot).sub(s[k+2])
		if change.isZero() {
			return k
		}
		relative := min(real(change.log())-real(s[k+2].log()), math.MaxFloat64)
		if relative < math.Log(1e-14) {
			return k
		}
		if relative < least {
			best, least = k, relative
		}
	}
	return best
}

func finite(z complex128) bool { return !cmplx.IsNaN(z) && !cmplx.IsInf(z) }
