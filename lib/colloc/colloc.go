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
// Package local takes out the singular ends, and package tails the rays that decay slowly.
package colloc

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"weak"

	"rhp/lib/contour"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/status"
	"rhp/lib/internal/tails"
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
	state, err := problem.PrepareIn(set.Context, p)
	if err != nil {
		return nil, err
	}
	defer status.Begin()()
	sol, err := collocate(state, set)
	if sol == nil && isNotUnique(err) || err != nil && sol != nil && sol.singular() && !sol.check.blamesPoles() {
		err = withIndices(err, state, set)
	}
	return sol, err
}

// finest is the strength below which a jump is I to rounding.
const finest = 1e-16

func collocate(state *model.State, set settings.Settings) (*Solution, error) {
	shown, err := state.Run(set.Context, passes.FlipPoles, passes.TakeOutGrowth)
	if err != nil {
		return nil, err
	}
	last, threshold := []model.Pass{passes.ImposeSymmetry}, finest
	if set.Points == 0 {
		last = append(last, passes.TakeLogarithm)
		threshold = max(finest, set.Tol*1e-3/max(1, shown.Bounds().Size()/10))
	}
	if state, err = shown.Run(set.Context, last...); err != nil {
		return nil, err
	}
	return refine((&mesh{set: set, shown: shown}).remeshed(state, threshold))
}

// refine solves on one mesh after another, until the tolerance is met or nothing helps.
func refine(m *mesh, err error) (*Solution, error) {
	var r refinement
	for m != nil {
		var sol *Solution
		if sol, err = r.solve(m); err != nil {
			break
		} else if r.finished(sol) {
			return sol, nil
		}
		m, err = r.next(sol)
	}
	best := r.result()
	switch {
	case best == nil || err != nil && r.before == nil && !errors.Is(err, ErrLimit) && !isNotUnique(err):
		return nil, err
	case best.mesh.set.Context.Err() != nil:
		return nil, best.mesh.set.Context.Err()
	case best.shortfall() <= 1:
		return best, nil
	}
	return best, best.missed(err)
}

// A refinement is what the rounds so far have shown.
type refinement struct {
	best   *Solution
	before *Solution // the best one while negligible stretches were left out, once they are not

	round, stalls int
	polished      int // rounds that have met the tolerance
	tallFailures  int // rounds in which oversampling was no help
}

// solve collocates on a mesh, and takes equations between the points too if the square system is unstable.
func (r *refinement) solve(m *mesh) (*Solution, error) {
	const (
		tallTries = 2
		hugeJump  = 1e7 // every system is then ill-conditioned, and more equations do not help
	)
	r.round++
	status.Say("collocating at %d points, round %d", m.count, r.round)
	sol, unstable, err := solve(m)
	if m.set.Points == 0 && !m.oversampled && (isNotUnique(err) || unstable) && r.tallFailures < tallTries && m.strongest() < hugeJump {
		tall := *m
		tall.oversampled = true
		other, _, otherErr := solve(&tall)
		if otherErr == nil && (err != nil || other.converged() || !sol.converged() && other.check.total() < 2*sol.check.total()) {
			sol, err = other, nil
		} else {
			r.tallFailures++
		}
	}
	if err == nil {
		sol.rounds = r.round
	}
	return sol, err
}

func (r *refinement) finished(sol *Solution) bool {
	if sol.converged() {
		r.polished++
	}
	return sol.mesh.set.Points > 0 || sol.converged() && (r.polished > maxPolish || sol.pointwiseConverged())
}

// next returns the mesh for the next round: one with more points while they help, and then one that
// leaves nothing out, since what seemed negligible may not be where Φ is large.
func (r *refinement) next(sol *Solution) (m *mesh, err error) {
	if r.stalls++; r.best == nil || sol.improves(r.best) {
		r.best, r.stalls = sol, 0
	}
	// Once Φ has no digits left to rounding, more points cannot bring them back.
	lostToRounding := !sol.check.trusted() && (sol.check.largest > 1e7 && r.round > 1 || sol.mesh.strongest() > 1e14)
	if r.stalls < sol.check.patience() && r.round < maxRounds && !lostToRounding {
		if m, err = sol.refined(); m != nil || err != nil && !errors.Is(err, ErrLimit) {
			return m, err
		}
	}
	best, old := r.best, r.best.mesh
	if best.shortfall() > 1 && old.threshold > finest && (best.check.dropped > best.bound()/4 || len(old.set.At) > 0 || best.ownScales()) {
		*r = refinement{before: best}
		return old.remeshed(old.given, finest)
	}
	return nil, err
}

func (r *refinement) result() *Solution {
	if r.best == nil || r.before != nil && r.before.shortfall() <= r.best.shortfall() {
		return r.before
	}
	return r.best
}

// improves reports whether more points have earned their place: down at rounding, they only shuffle the estimate.
func (s *Solution) improves(best *Solution) bool {
	if !best.check.trusted() && s.check.total() < progress*best.check.total() {
		return true
	}
	now, before := s.shortfall(), best.shortfall()
	tighter := s.bound() < progress*best.bound() && (now <= 1 || before > 1)
	return tighter || now < max(progress*before, 1)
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
	// Compressed factors solve in norm, which is not enough for poles that crowd on many scales.
	for sys.tol > 0 && !sol.converged() && sol.check.unmet > sol.check.total()/3 {
		tighter, exists := sys.tighter(sys.tol)
		if !exists {
			break
		}
		rhs, m.illConditioned = sys.rightHandSides(), true
		if err = sys.factor(tighter, false); err == nil {
			err = sys.solve(rhs)
		}
		if err == nil {
			sol, err = assess(sys, rhs, m.oversampled)
		}
		if err != nil {
			return nil, false, err
		}
	}
	if m.oversampled && !sol.converged() && sol.shortfall() < leastSquaresGain {
		if other, err := assess(sys, sys.leastSquares(rhs), false); err == nil && other.shortfall() < sol.shortfall() {
			sol = other
		}
	}
	return sol, m.set.Points == 0 && !m.state.Logarithmic() && (!sol.converged() || sys.unknowns < 800) && sys.unstable(), nil
}

// assess returns the solution that some unknowns stand for, with its error analysis.
func assess(sys *system, unknowns [][]complex128, pivoted bool) (sol *Solution, err error) {
	m := sys.mesh
	sol = &Solution{mesh: m, density: sys.density(unknowns), system: weak.Make(sys)}
	if sol.check, err = sol.density.examine(pivoted); err != nil {
		return nil, err
	}
	if err = sys.poleRounding(unknowns, &sol.check); err != nil {
		return nil, err
	}
	if !sol.check.trusted() && sys.factors != nil {
		sol.gain = length(sys.probe())
	}
	sol.addOpenTails()
	if sol.check.rounding = sol.check.poles + sol.check.tails; !m.state.Scaled() && m.far.Limit != tails.Diverges {
		sol.check.rounding += entrywise.Largest(sol.wideResidue().Error.Value())
	}
	broken := slices.ContainsFunc(sol.check.panels, func(c panelCheck) bool { return math.IsNaN(c.error) })
	if size, _ := sol.measure(); math.IsInf(size, 1) || broken {
		return nil, fmt.Errorf("%w: the solution overflows (the largest jump is %.3g)", ErrNotUnique, m.strongest())
	}
	for _, z := range m.set.At {
		sol.points = append(sol.points, sol.goalAt(z))
	}
	sol.entries = sol.entryGoals()
	return sol, nil
}
