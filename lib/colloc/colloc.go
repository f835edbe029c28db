// Package colloc solves a Riemann–Hilbert problem by Olver's collocation method.
//
// With Φ = I + C U, where C is the Cauchy transform, the jump condition becomes
// U − (C₋U)(G − I) = G − I. The contour is cut into panels. On each, U is a polynomial
// given by its values at Chebyshev–Lobatto points, whose Cauchy transform is exact,
// with finite parts at junctions. Columns of U that G − I leaves zero are no unknowns.
// A pole of Φ adds one unknown for each row.
//
// The error comes from the residual R = Φ₊ − Φ₋G of the computed Φ, taken with fresh
// values of G between the points. The error of the residue is ∫ R·Φ₊⁻¹ dz/2πi to first
// order, whatever its source: truncation, rounding, or a stretch left out as negligible.
// The estimate is that integral with absolute values, and refinement goes where it is large.
//
// Around an end or junction where Φ is singular, the jumps are removed by an exact local
// solution and reappear on a small circle, where everything is smooth.
package colloc

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"weak"

	"rhp/lib/contour"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/status"
)

// maxRounds bounds the number of solves in one refinement.
const maxRounds = 30

// maxPolish bounds the rounds that are spent on small panels once the tolerance is met.
const maxPolish = 3

// progress is the factor by which a round must lower the estimate to count as better.
const progress = 0.4

// Collocate solves the problem on its contour as it stands. It refines until the estimate
// meets the tolerance, unless WithPoints fixes the points. If the tolerance is missed, it
// returns its best solution together with a *ToleranceError.
func Collocate(p *contour.Problem, options ...contour.Option) (*Solution, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	state, err := model.PrepareIn(set.Context, p)
	if err != nil {
		return nil, err
	}
	defer status.Begin()()
	sol, err := collocate(state, set)
	if sol != nil && state.G() != nil && set.Points == 0 {
		err = sol.verdict(err)
	}
	return sol, err
}

func collocate(state *model.State, set settings.Settings) (*Solution, error) {
	state, err := state.Normalised(set.Context)
	if err != nil {
		return nil, err
	}
	level := 1e-16 // the jumps are negligible below it
	if set.Points == 0 {
		level = max(level, set.Tol*1e-3/max(1, state.Bounds().Size()/10))
	}
	sol, err := refine(state, set, level)
	// What was left out as negligible may not be, where Φ is large.
	if missed := new(ToleranceError); errors.As(err, &missed) && (sol.check.dropped > sol.bound()/4 || len(set.At) > 0) && level > 1e-16 {
		if better, betterErr := refine(state, set, 1e-16); better != nil && better.shortfall() < sol.shortfall() {
			return better, betterErr
		}
	}
	return sol, err
}

func refine(state *model.State, set settings.Settings, level float64) (*Solution, error) {
	var scalar *model.State
	if set.Points == 0 {
		if log := state.Logarithm(); log != nil {
			state, scalar = log, state
		}
	}
	m, err := newMesh(state, scalar, set, level, 0)
	if err != nil {
		return nil, err
	}
	var best *Solution
	var stopped error
	stalls, tallFailures, polished := 0, 0, 0
	for round := 1; ; round++ {
		status.Say("collocating at %d points, round %d", m.count, round)
		sol, unstable, err := solve(m)
		// With huge jumps, every system is ill-conditioned, and more equations do not help.
		if set.Points == 0 && !m.oversampled && (isNotUnique(err) || unstable) && tallFailures < 2 && m.strongest() < 1e7 {
			tall := *m
			tall.oversampled = true
			if other, _, otherErr := solve(&tall); otherErr == nil && (err != nil || other.converged() || !sol.converged() && other.check.total() < 2*sol.check.total()) {
				sol, err = other, nil
			} else {
				tallFailures++
			}
		}
		if err != nil && (best == nil || set.Context.Err() != nil) {
			return nil, err
		} else if err != nil {
			stopped = err
			break
		}
		sol.rounds = round
		if sol.converged() {
			polished++
		}
		if set.Points > 0 || sol.converged() && (polished > maxPolish || sol.sharp()) {
			return sol, nil
		}
		// More points must earn their place: at the level of rounding, they only shuffle the estimate.
		if stalls++; best == nil || sol.check.total() < progress*best.check.total() && !best.check.trusted() ||
			sol.bound() < progress*best.bound() && !(best.shortfall() <= 1) || sol.shortfall() < max(progress*best.shortfall(), 1) {
			best, stalls = sol, 0
		}
		// Once Φ has no digits left to rounding, more points cannot bring them back.
		if stalls >= sol.check.patience() || round == maxRounds || !sol.check.trusted() && (sol.check.largest > 1e7 && round > 1 || m.strongest() > 1e14) {
			break
		}
		if m, stopped = sol.refined(); m == nil {
			break
		}
	}
	if err := set.Context.Err(); err != nil {
		return nil, err
	}
	if stopped != nil && !errors.Is(stopped, ErrLimit) && !errors.Is(stopped, ErrNotUnique) {
		return nil, stopped
	}
	if best.shortfall() <= 1 {
		return best, nil
	}
	return best, best.missed(stopped)
}

// solve collocates on a mesh. unstable says whether the square system is much worse conditioned than the problem.
func solve(m *mesh) (sol *Solution, unstable bool, err error) {
	sys, err := factoredSystem(m)
	if err != nil {
		return nil, false, err
	}
	if largest := m.strongest(); sys.unknowns > denseLimit && largest > 1e12 {
		return nil, false, fmt.Errorf("%d unknowns are %w for jumps that reach %.2g, which rounding would swamp: %s",
			sys.unknowns, ErrLimit, largest, m.adviceOnGrowth())
	}
	rhs := sys.rightHandSides()
	if err := sys.solve(rhs); err != nil {
		return nil, false, err
	}
	if sol, err = assess(sys, rhs, m.oversampled); err != nil {
		return nil, false, err
	}
	if m.oversampled && !sol.converged() && sol.shortfall() < leastSquaresGain {
		if other, err := assess(sys, sys.leastSquares(rhs), false); err == nil && other.shortfall() < sol.shortfall() {
			sol = other
		}
	}
	return sol, m.set.Points == 0 && m.scalar == nil && (!sol.converged() || sys.unknowns < 800) && sys.unstable(), nil
}

// assess returns the solution that some unknowns stand for, with its error analysis.
func assess(sys *system, unknowns [][]complex128, pivoted bool) (sol *Solution, err error) {
	m := sys.mesh
	sol = &Solution{mesh: m, density: sys.density(unknowns), system: weak.Make(sys)}
	if sol.check, err = sol.density.examine(pivoted); err != nil {
		return nil, err
	}
	if sol.check.poles, err = sys.poleRounding(unknowns); err != nil {
		return nil, err
	}
	if !sol.check.trusted() && sys.factors != nil {
		sol.gain = length(sys.probe())
	}
	sol.addOpenTails()
	if sol.check.rounding = sol.check.poles + sol.check.tails; m.state.G() == nil {
		sol.check.rounding += m.normalised().SeriesError()
	}
	if size, _ := sol.measure(); math.IsInf(size, 1) || slices.ContainsFunc(sol.check.panels, func(c panelCheck) bool { return math.IsNaN(c.error) }) {
		return nil, fmt.Errorf("%w: the solution overflows (the largest jump is %.3g)", ErrNotUnique, m.strongest())
	}
	for _, z := range m.set.At {
		sol.points = append(sol.points, sol.goalAt(z))
	}
	return sol, nil
}
