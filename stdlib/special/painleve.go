// Package special computes Painlevé II transcendents and the Tracy–Widom distributions
// from their Riemann–Hilbert problem. It also has Γ, log Γ and erfc for complex arguments.
//
// The problem has six rays at the angles π/6, π/2, …, 11π/6, with the Stokes multipliers
// s₁, s₂, s₃, −s₁, −s₂, −s₃. With θ = 8iz³/3 + 2ixz, the jump is [1 0; s·exp(θ) 1] on the first,
// third and fifth ray, and [1 s·exp(−θ); 0 1] on the others. Then u = 2·lim z·Φ₁₂(z) solves
//
//	u″ = xu + 2u³.
//
// For large x or extreme data those jumps are huge. Package gfunction then finds the g-function and
// the contour, from the phase and the Wronskians that this package computes without rounding.
package special

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/gfunction"
	"rhp/lib/interrupt"
	"rhp/stdlib/rh"
)

// pointsPerPart is about twice what a part of the contour needs. It ends futile refinement near a pole.
const pointsPerPart = 150

// ErrAccuracy is wrapped by the error of a function that cannot vouch for its stated accuracy.
var ErrAccuracy = errors.New("the accuracy is out of reach")

const (
	accuracy  = 1e-10 // relative, of u and u′ together
	maxX      = 1e9   // past it, float64 cannot resolve the neighbourhood of a turning point
	underflow = -800  // the logarithm of a size that rounds to zero, with room for powers of x
)

// PainleveII returns u(x) and u′(x) for the solution of u″ = xu + 2u³ with the given Stokes data.
// The data must satisfy s1 − s2 + s3 + s1·s2·s3 = 0, to 1e-12 of the largest term.
//
// With w = √(1 + |x|), the error |Δu| + |Δu′|/w is at most 1e-10·(|u| + |u′|/w), short of
// underflow. Where that cannot be had, as right beside a pole, the error wraps ErrAccuracy,
// and u and du are the best values found, or NaN.
func PainleveII(s1, s2, s3, x complex128) (u, du complex128, err error) {
	data, err := newMonodromy(s1, s2, s3)
	if err == nil && !finite(x) {
		err = fmt.Errorf("x = %v is not finite", x)
	}
	if err != nil {
		return cmplx.NaN(), cmplx.NaN(), fmt.Errorf("no Painlevé II solution: %w", err)
	}
	if s1 == 0 && s2 == 0 && s3 == 0 {
		return 0, 0, nil
	}
	v, err := data.evaluate(x)
	if err != nil {
		err = fmt.Errorf("u(%v) for the Stokes data (%v, %v, %v): %w", x, s1, s2, s3, err)
	}
	switch {
	case imag(x) != 0 || !finite(v.u):
	case s3 == cmplx.Conj(s1) && imag(s2) == 0:
		v.u, v.du = complex(real(v.u), 0), complex(real(v.du), 0)
	case s3 == -cmplx.Conj(s1) && real(s2) == 0:
		v.u, v.du = complex(0, imag(v.u)), complex(0, imag(v.du))
	}
	return v.u, v.du, err
}

// AblowitzSegur returns u(x) and u′(x) for the real solution of Painlevé II that behaves
// like k·Ai(x) as x → +∞. Its Stokes data are (−ik, 0, ik). For |k| < 1 it oscillates and
// decays as x → −∞; for |k| > 1 it has poles there. The accuracy is that of PainleveII.
func AblowitzSegur(k, x float64) (u, du float64, err error) {
	value, slope, err := PainleveII(complex(0, -k), 0, complex(0, k), complex(x, 0))
	return real(value), real(slope), err
}

// HastingsMcLeod returns u(x) and u′(x) for the solution of Painlevé II that behaves like
// Ai(x) as x → +∞ and like √(−x/2) as x → −∞. The accuracy is that of PainleveII.
func HastingsMcLeod(x float64) (u, du float64, err error) { return AblowitzSegur(1, x) }

// A value is u and u′ with an estimate of their relative error.
type value struct {
	u, du    complex128
	estimate float64
	reached  float64 // the tolerance that the solve met
	points   int
}

func noValue() value { return value{u: cmplx.NaN(), du: cmplx.NaN(), estimate: math.Inf(1)} }

// pose returns the problem at x with its g-function taken out. Entry (0, 1) of its solution is exp(−shift) times too large.
func (m *monodromy) pose(x complex128) (p *rh.Problem, shift float64, err error) {
	// The phase is −θ/2, so the valleys are counted from the second ray.
	wronskians := make([][]complex128, len(m))
	for i := range wronskians {
		row := m[(i+1)%6]
		wronskians[i] = append(row[1:], row[0])
	}
	p, level, err := gfunction.Pose(interrupt.Context(), []complex128{-1i * x, 0, -4i}, wronskians)
	return p, -2 * level, err
}

// evaluate returns the value at x, or the best one found and why that is not good enough.
func (m *monodromy) evaluate(x complex128) (value, error) {
	if size := cmplx.Abs(x); size > maxX {
		// Only a solution that decays exponentially is known here, and it is zero.
		if _, shift, err := m.pose(x * complex(maxX/size, 0)); err == nil && shift < underflow {
			return value{}, nil
		}
		return noValue(), fmt.Errorf("%w: |x| is past the limit of %g", ErrAccuracy, maxX)
	}
	v, cause := m.solve(x)
	if stopped := interrupt.Context().Err(); stopped != nil {
		return noValue(), stopped
	}
	switch {
	case v.estimate <= accuracy:
		return v, nil
	case finite(v.u):
		cause = fmt.Errorf("the relative error may be %.1g", v.estimate)
		if cmplx.Abs(v.u) > 10*math.Sqrt(1+cmplx.Abs(x)) {
			cause = fmt.Errorf("%w, as u has a pole near x = %.12g", cause, x+v.u/v.du)
		}
	case errors.Is(cause, rh.ErrNotUnique):
		cause = errors.New("the problem is nearly singular, as when u has a pole near x")
	}
	return v, fmt.Errorf("%w: %w", ErrAccuracy, cause)
}

// solve returns the value at x. If there is none, the error says why.
func (m *monodromy) solve(x complex128) (value, error) {
	p, shift, err := m.pose(x)
	if err != nil {
		return noValue(), err
	} else if shift < underflow {
		return value{}, nil
	}
	// A second, tighter solve is needed where u is small beside the rest of the residue.
	// Without bands that is the rule, so the first solve allows for it.
	tol := accuracy / 5
	if len(p.Parts()) < partsWithBands {
		tol = accuracy / min(100, 5+math.Sqrt(cmplx.Abs(x))/4)
	}
	v, err := collocate(p, shift, x, tol)
	for range 2 { // the solver may have done better than it was asked to, so the next tolerance goes by what it reached
		if err != nil || v.estimate <= accuracy {
			break
		}
		var better value
		if better, err = collocate(p, shift, x, max(1e-15, v.reached*accuracy/v.estimate/4)); better.estimate < v.estimate {
			v = better
		}
	}
	return v, err
}

// partsWithBands is the fewest parts that a band, the discs at its ends and their lines can have.
const partsWithBands = 15

// collocate solves the problem to a tolerance and reads off the value.
// The error is the solver's: it may come with a value that is good enough.
func collocate(p *rh.Problem, shift float64, x complex128, tol float64) (value, error) {
	parts, radius := p.Parts(), 0.0
	for _, part := range parts {
		radius = max(radius, cmplx.Abs(part.Curve.At(0)), cmplx.Abs(part.Curve.At(1)))
	}
	sol, missed := rh.Collocate(p, rh.WithTol(tol), rh.WithMaxPoints(pointsPerPart*max(10, len(parts))))
	if sol == nil || math.IsInf(sol.ErrorEstimate(), 1) {
		return noValue(), missed
	}
	// Φ = I − first/z − second/z² − …. The term of g in 1/z drops out of both formulas.
	first := sol.Residue()
	u, du := -2*first.At(0, 1), 4i*(secondMoment(sol, radius)+first.At(0, 1)*first.At(1, 1))
	w := math.Sqrt(1 + cmplx.Abs(x))
	bound := sol.ErrorEstimate() * (2 + 4*(radius+cmplx.Abs(first.At(0, 1))+cmplx.Abs(first.At(1, 1)))/w)
	// The factor comes in two halves, so that only the result can underflow.
	half := complex(math.Exp(shift/2), 0)
	v := value{u * half * half, du * half * half, bound / (cmplx.Abs(u) + cmplx.Abs(du)/w), sol.ErrorEstimate() / max(1, first.Norm()), sol.Points()}
	if math.IsNaN(v.estimate) {
		return noValue(), errors.New("the solution is not finite")
	}
	return v, missed
}

// secondMoment returns entry (0, 1) of the coefficient of −1/z², for a contour within a radius. Its error is
// that of the residue times the radius. Moment would solve again to do better, which u′ does not need.
func secondMoment(sol *rh.Solution, radius float64) (sum complex128) {
	const points, margin = 48, 2.3 // the rule is then exact to rounding
	for k := range points {
		z := cmplx.Rect(margin*radius, 2*math.Pi*float64(k)/points)
		sum -= z * z * sol.At(z).At(0, 1) / points
	}
	return sum
}
