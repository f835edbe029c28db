// Package special computes Painlevé II transcendents and the Tracy–Widom distributions
// from their Riemann–Hilbert problem. It also has Γ, log Γ and erfc for complex arguments.
//
// The problem has six rays at the angles π/6, π/2, …, 11π/6, with the Stokes multipliers
// s₁, s₂, s₃, −s₁, −s₂, −s₃. With θ = 8iz³/3 + 2ixz, the jump is [1 0; s·exp(θ) 1] on the first,
// third and fifth ray, and [1 s·exp(−θ); 0 1] on the others. Then u = 2·lim z·Φ₁₂(z) solves
//
//	u″ = xu + 2u³.
//
// For large x or extreme data those jumps are huge. The package replaces θ/2 by a g-function,
// the integral of 4i·√(z⁴ + xz²/2 + c), with c chosen to make all jumps of size one at most.
// On the real axis one of two degenerate curves usually does: c = x²/16, for which g = θ/2,
// or c = 0. Otherwise Newton's method finds c. The contour is the Stokes graph of g, traced
// numerically, so one construction serves all x and all data. The problem on it is solved
// by collocation.
package special

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/interrupt"
	"rhp/stdlib/rh"
)

// pointsPerNode is about twice what a turning point needs. It ends futile refinement near a pole.
const pointsPerNode = 700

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
	points   int
}

func noValue() value { return value{u: cmplx.NaN(), du: cmplx.NaN(), estimate: math.Inf(1)} }

// evaluate solves on one graph after another, until the accuracy is reached.
func (m *monodromy) evaluate(x complex128) (value, error) {
	best, cause := noValue(), errors.New("no g-function balances the jumps")
	if size := cmplx.Abs(x); size > maxX {
		// Only a solution that decays exponentially is known here, and it is zero.
		if g := m.orient(saddleCurve(x * complex(maxX/size, 0))); g != nil && m.shift(g) < underflow && m.excess(g) < smallExcess {
			return value{}, nil
		}
		return best, fmt.Errorf("%w: |x| is past the limit of %g", ErrAccuracy, maxX)
	}
	for g := range m.graphs(x) {
		v, err := m.solve(g, x)
		if stopped := interrupt.Context().Err(); stopped != nil {
			return noValue(), stopped
		}
		if v.estimate <= accuracy {
			return v, nil
		}
		if v.estimate < best.estimate {
			best = v
		}
		if cause = err; finite(v.u) && m.excess(g) < balanced {
			break // no other graph is much better
		}
	}
	if errors.Is(cause, rh.ErrNotUnique) {
		cause = errors.New("the problem is nearly singular, as when u has a pole near x")
	}
	if finite(best.u) {
		cause = fmt.Errorf("the relative error may be %.1g", best.estimate)
		if cmplx.Abs(best.u) > 10*math.Sqrt(1+cmplx.Abs(x)) {
			cause = fmt.Errorf("%w, as u has a pole near x = %.12g", cause, x+best.u/best.du)
		}
	}
	return best, fmt.Errorf("%w: %w", ErrAccuracy, cause)
}

// shift returns the logarithm of the size of u where all jumps off the diagonal are small, and else 0.
func (m *monodromy) shift(g *graph) float64 {
	if len(g.simple) > 0 {
		return 0
	}
	return min(0, m.peak(g))
}

// solve returns the value from one graph. If there is none, the error says why.
func (m *monodromy) solve(g *graph, x complex128) (value, error) {
	shift := m.shift(g)
	if shift < underflow {
		return value{}, nil
	}
	l, err := pose(m, g, shift)
	if err != nil {
		return noValue(), err
	}
	// A second, tighter solve is needed where u is small beside the rest of the residue.
	// Without simple turning points that is the rule, so the first solve allows for it.
	tol := accuracy / 5
	if len(g.simple) == 0 {
		tol = accuracy / min(100, 5+math.Sqrt(cmplx.Abs(x))/4)
	}
	v, err := l.collocate(x, tol)
	if err == nil && v.estimate > accuracy {
		if better, _ := l.collocate(x, tol*accuracy/v.estimate/4); better.estimate < v.estimate {
			v = better
		}
	}
	return v, err
}

// collocate solves the problem to a tolerance and reads off the value.
// The error is the solver's: it may come with a value that is good enough.
func (l *layout) collocate(x complex128, tol float64) (value, error) {
	sol, missed := rh.Collocate(l.problem, rh.WithTol(tol), rh.WithMaxPoints(pointsPerNode*len(l.nodes)))
	if sol == nil || math.IsInf(sol.ErrorEstimate(), 1) {
		return noValue(), missed
	}
	// Φ = I − first/z − second/z² + …. The term of g in 1/z drops out of both formulas.
	first := sol.Residue()
	second, err := sol.Moment(1)
	if err != nil {
		return noValue(), err
	}
	u, du := -2*first.At(0, 1), 4i*(second.At(0, 1)+first.At(0, 1)*first.At(1, 1))
	w := math.Sqrt(1 + cmplx.Abs(x))
	bound := sol.ErrorEstimate() * (2 + 4*(l.radius+cmplx.Abs(first.At(0, 1))+cmplx.Abs(first.At(1, 1)))/w)
	// The factor comes in two halves, so that only the result can underflow.
	half := complex(math.Exp(l.shift/2), 0)
	v := value{u * half * half, du * half * half, bound / (cmplx.Abs(u) + cmplx.Abs(du)/w), sol.Points()}
	if math.IsNaN(v.estimate) {
		return noValue(), errors.New("the solution is not finite")
	}
	return v, missed
}
