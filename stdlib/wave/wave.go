// Package wave solves the KdV, mKdV and NLS equations on the line by the inverse scattering transform.
// One call gives q at any x and t, at a cost that does not grow with t:
//
//	data, err := wave.Scatter(wave.KdV, func(x float64) complex128 { return complex(5/math.Cosh(x), 0) })
//	q, estimate, err := data.At(-1000, 1e4)
//
// Scatter finds the eigenvalues and their norming constants c, and a rational approximation to the reflection
// coefficient r. At poses the Riemann–Hilbert problem on the real line and leaves it to rh.Solve. With
// θ = 2ikx + 8ik³t, or 2ikx + 4ik²t for NLS, and σ = 1 for the focusing equations and −1 for the others, it is
//
//	Φ₊ = Φ₋·[1 + σ|r|²  σ·conj(r)·exp(−θ); r·exp(θ)  1],
//	Res Φ = lim Φ·[0 0; c·exp(θ) 0] at an eigenvalue, and lim Φ·[0 −σ·conj(c·exp(θ)); 0 0] at its conjugate.
//
// For mKdV and NLS, Φ → I and q = 2i·lim kΦ₁₂. For KdV, Φ → (1, 1) and Φ₁Φ₂ = 1 − q/(2k²) + ….
package wave

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

const (
	defaultTol = 1e-9
	// steadyUntil is the |t| past which the tolerance grows like t, as the error in the place of a soliton does.
	steadyUntil = 100
	// finestSolve and coarsestSolve bound the solver's tolerance: below is rounding,
	// and above its estimate is not trusted.
	finestSolve, coarsestSolve = 1e-13, 1e-4
	// resonant is the |1/a| from which a missed tolerance is put down to a zero of a near the real axis.
	resonant = 300
	// hugePhase is the |θ| from which a missed tolerance is put down to its rounding,
	// and past hopelessPhase no solve is tried.
	hugePhase, hopelessPhase = 3e10, 1e15
	// slowPhase is the change of θ, in radians, that is cheaper to resolve than to take out with a lens.
	slowPhase = 40
)

// ErrAccuracy is wrapped by the error that comes with a value whose estimate misses the tolerance.
var ErrAccuracy = errors.New("the tolerance is missed")

var (
	errLoose   = errors.New("the solver's tolerance is too loose")
	errBreaks  = errors.New("the initial data have a step or a kink, which sends out waves too short to follow")
	errSpacing = errors.New("the samples give the place of a step or a kink only to their spacing")
)

// Data are the scattering data of a wave at t = 0. Their methods may be called from several goroutines at once.
type Data struct {
	equation   Equation
	tol        float64
	sides      []*side     // the right one, and the left one if it is known
	unwindowed *unwindowed // nil unless q has breaks
	height     float64     // of q, roughly
	wavenumber float64     // the rate at which q makes the Jost solutions vary
	reach      float64     // the greatest |k| that a picture need show
	blemish    float64     // the size of what q has beyond the range of k
	opaque     reading     // where |a| is furthest from 1
}

// An Option adjusts the making of scattering data.
type Option struct{ tol float64 }

// WithTol sets the tolerance for q, relative to max(1, max|q(x, 0)|). The default is 1e-9.
// Past |t| = 100, the tolerance grows in proportion to |t|. Initial data must be free of noise to the tolerance.
func WithTol(tol float64) Option { return Option{tol} }

// newData returns the data of q = 0.
func newData(e Equation, options []Option) (*Data, error) {
	d := &Data{equation: e, tol: defaultTol, sides: []*side{{Equation: e}}}
	for _, o := range options {
		if d.tol = o.tol; !(d.tol > 0 && d.tol < 1) {
			return nil, fmt.Errorf("WithTol(%g): the tolerance must lie between 0 and 1", d.tol)
		}
	}
	return d, e.check()
}

// At returns q(x, t), and a bound on its error that covers the scattering data and the solver. If that misses the
// tolerance, the best value comes with an error that wraps ErrAccuracy. Where there is no value, it is NaN.
// The options are passed to rh.Solve.
func (d *Data) At(x, t float64, options ...rh.Option) (q complex128, estimate float64, err error) {
	q, estimate = cmplx.NaN(), math.Inf(1)
	switch {
	case d == nil || d.sides == nil:
		return q, estimate, errors.New("there are no scattering data: make them with Scatter, ScatterSamples or NewData, and check the error")
	case !finite(complex(x, t)):
		return q, estimate, fmt.Errorf("x = %g and t = %g must be finite", x, t)
	}
	tol := d.tolerance(t)
	aim := tol / max(1, d.height)
	asking := func(tol float64) []rh.Option {
		return append([]rh.Option{rh.WithTol(max(finestSolve, tol))}, options...)
	}
	attempts := d.attempts(x, t)
	phase := attempts[0].greatestPhase(x, t)
	tooFar := fmt.Errorf("x or t is too large: the phase of the radiation reaches some %.0e radians, and rounding hides its frequency", phase)
	if phase > hopelessPhase {
		return q, estimate, fmt.Errorf("%w at x = %g, t = %g: %w", ErrAccuracy, x, t, tooFar)
	}
	var cause error
	for _, s := range attempts {
		if s.greatestPhase(x, t) > hopelessPhase {
			continue
		}
		value, bound, why := d.solve(s, x, t, asking(d.solverTol(t)))
		if bound > aim && errors.Is(why, errLoose) { // the solver's tolerance is relative to a residue, which may be large
			if closer, less, whyNot := d.solve(s, x, t, asking(d.solverTol(t)*aim/bound/4)); less < bound || cancelled(whyNot) {
				value, bound, why = closer, less, whyNot
			}
		}
		if t == 0 && s.tails != nil && s.tails.steps == nil && finite(value) { // here the window's error can be measured
			bound = s.tails.initial.distance(x, value)
		}
		switch {
		case bound <= tol:
			return value, bound, nil
		case cancelled(why):
			return q, estimate, why
		case cause == nil || bound < estimate:
			q, estimate, cause = value, bound, why
		}
		if errors.Is(why, errBreaks) || errors.Is(why, errSpacing) { // the other side has them too
			break
		}
	}
	if cmplx.Abs(d.opaque.transmission) > resonant {
		cause = fmt.Errorf("%w (%w)", errNearAxis(d.opaque.k, d.height), cause)
	} else if phase > hugePhase {
		cause = fmt.Errorf("%w (%w)", tooFar, cause)
	}
	if math.IsInf(estimate, 1) {
		return q, estimate, fmt.Errorf("%w at x = %g, t = %g: %w", ErrAccuracy, x, t, cause)
	}
	return q, estimate, fmt.Errorf("%w at x = %g, t = %g, with an estimate of %.2g against %.2g: %w", ErrAccuracy, x, t, estimate, tol, cause)
}

func cancelled(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// tolerance returns that for q at a time.
func (d *Data) tolerance(t float64) float64 {
	return d.tol * max(1, d.height) * max(1, math.Abs(t)/steadyUntil)
}

// solverTol returns the tolerance for the residue. It grows more slowly than that for q, since
// radiation decays, and its phase does not lose digits as the place of a soliton does.
func (d *Data) solverTol(t float64) float64 {
	tol := d.tol / 10 * math.Sqrt(max(1, math.Abs(t)/steadyUntil))
	if d.equation == KdV { // q comes from the next moment
		tol /= 4
	}
	return min(coarsestSolve, tol)
}

// solve returns q from the problem of one side, with its estimate and the chief cause of that.
func (d *Data) solve(s *side, x, t float64, options []rh.Option) (q complex128, estimate float64, cause error) {
	if s.pieces == nil && s.poles == nil {
		return 0, 2*s.floor() + d.blemish, errors.New("the initial data are lost in their noise")
	}
	problem := s.problem(x, t)
	if s.trimmed && len(problem.Parts()) == 0 && s.poles == nil { // nothing is left of it
		problem.Add(rh.Segment(-1, 1), func(complex128) rh.Matrix { return rh.Identity(2) })
	}
	sol, cause := rh.Solve(problem, options...)
	if sol == nil {
		return cmplx.NaN(), math.Inf(1), cause
	}
	q, solver, err := s.read(sol)
	if err != nil {
		return cmplx.NaN(), math.Inf(1), err
	}
	// The second formula is no better than the residue, and may take eight more solves.
	if tol := d.tolerance(t); d.equation == KdV && solver > tol/2 && sol.ErrorEstimate() < tol/2 {
		q, solver = s.reread(sol, x, t, q, solver)
	}
	if d.equation.real() {
		q, solver = complex(real(q), 0), max(solver, math.Abs(imag(q)))
	}
	radiation, solitons := s.inherited(sol, x, t, d.wavenumber)
	radiation += d.blemish
	breaks, spacing := d.breakErrors(s, x, t, q)
	switch estimate = solver + radiation + solitons + breaks + spacing; {
	case !finite(q) || !(estimate < math.Inf(1)):
		if estimate = math.Inf(1); cause == nil {
			cause = errors.New("the solution is not finite")
		}
	case spacing > max(solver, radiation, solitons, breaks):
		cause = errSpacing
	case breaks > max(solver, radiation, solitons):
		cause = errBreaks
	case solitons > max(solver, radiation):
		cause = errors.New("a soliton is here, and the error of its eigenvalue and norming constant moves it")
	case radiation > solver:
		cause = errors.New("the error of the reflection coefficient sets a floor")
	case cause == nil:
		cause = errLoose
	}
	return q, estimate, cause
}

// breakErrors returns the errors in a value q from the window of a side, and from the places of a table's steps.
func (d *Data) breakErrors(s *side, x, t float64, q complex128) (window, spacing float64) {
	if s.tails == nil {
		return 0, 0
	}
	place, time := s.frame(x, t)
	height := max(d.height, cmplx.Abs(q))
	gain := 2 * max(height, d.wavenumber)
	if d.equation.focusing() { // an eigenvalue near the axis makes q sensitive to the data
		gain *= max(1, cmplx.Abs(d.opaque.transmission))
	}
	return s.tails.bound(real(place.Hi), time, height, d.wavenumber), s.tails.misplaced(real(place.Hi), time, gain)
}

// attempts returns the forms of the inverse problem that At tries in turn.
func (d *Data) attempts(x, t float64) (attempts []*side) {
	sides := d.order(x, t)
	for _, s := range sides {
		if trimmed := *s; s.canTrim(x, t) {
			trimmed.trimmed = true
			attempts = append(attempts, &trimmed)
		}
	}
	attempts = append(attempts, sides...)
	if plain := *attempts[0]; d.equation == KdV && plain.poles != nil && plain.pieces != nil {
		plain.plain = true // Solve seeks no g-function under a symmetry, which matters only near a crest
		attempts = append(attempts, &plain)
	}
	return attempts
}

// order returns the sides, the better conditioned first. Where θ increases along the real axis, the jump of the right
// side has bounded factors. Where θ decreases they are as large as |a|², and those of the left side are bounded.
// So the direction of θ where |a| is furthest from 1 decides, unless θ turns back so little that no factors are
// needed there.
func (d *Data) order(x, t float64) []*side {
	if len(d.sides) == 1 {
		return d.sides
	}
	x -= d.sides[0].origin
	right := real(d.equation.frequency(complex(d.opaque.k, 0), x, t)) >= 0
	if d.equation.real() && x*t < 0 && 4*math.Abs(x)*math.Sqrt(-x/(12*t))/3 < slowPhase {
		right = t > 0
	}
	if right {
		return d.sides
	}
	return []*side{d.sides[1], d.sides[0]}
}

// Problem returns the Riemann–Hilbert problem that At solves, on the real line, to try other moves on.
// It is posed with the reflection coefficient of waves from the right or with that of waves from the left,
// whichever is better conditioned. Either way, q is −2i times entry (0, 1) of its Residue. For KdV, with
// the Residue R and the Moment(1) M, q is 2(M₀ + M₁ − R₀R₁).
func (d *Data) Problem(x, t float64) *rh.Problem { return d.order(x, t)[0].problem(x, t) }
