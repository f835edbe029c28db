package colloc

import (
	"errors"
	"fmt"
	"math"

	"rhp/lib/geom"
)

// ErrNotUnique is wrapped by the error for a problem with no solution or with many.
var ErrNotUnique = errors.New("the problem has no unique solution, or is too close to one that has none")

// ErrLimit is wrapped by the error for work past the limit on points or memory.
var ErrLimit = errors.New("past the limit")

// A ToleranceError comes with the best solution found, when that misses the tolerance.
type ToleranceError struct {
	Estimate  float64 // the solution's ErrorEstimate; +Inf if no digit can be trusted
	Tolerance float64 // the absolute error that was wanted
	Cause     error   // why, and what to try
}

func (e *ToleranceError) Error() string {
	if math.IsInf(e.Estimate, 1) {
		return fmt.Sprintf("no digit of the solution can be trusted: %v", e.Cause)
	}
	return fmt.Sprintf("the error estimate %.2g misses the tolerance %.2g: %v", e.Estimate, e.Tolerance, e.Cause)
}

// Unwrap returns the cause.
func (e *ToleranceError) Unwrap() error { return e.Cause }

// missed explains a missed tolerance. stopped is what ended the refinement, if anything did.
func (s *Solution) missed(stopped error) error {
	for k, g := range s.points {
		if s.bound() <= s.tolerance() && g.bound() > g.target {
			return &ToleranceError{g.bound(), g.target, s.missedAt(s.mesh.set.At[k], stopped)}
		}
	}
	worst := s.check.worst()
	jump, size := s.mesh.strongest(), s.check.largest
	cause := stopped
	switch {
	case stopped != nil:
	case s.mesh.open != nil && (s.check.tails+s.check.dropped) > s.check.total()/2:
		cause = errors.New("a jump decays so slowly along a ray that float64 cannot follow it far enough; ask for a looser tolerance")
	case worst < 0 || s.check.rounding > s.check.total()/2:
		cause = errors.New("rounding in the residue conditions or the parametrix sets a floor; move close poles apart or ask for a looser tolerance")
	case jump > 1e3:
		cause = fmt.Errorf("the jumps reach %.2g on this contour, which amplifies rounding; %s", jump, s.mesh.adviceOnGrowth())
	case size > 100*(1+jump):
		cause = fmt.Errorf("%w: Φ reaches %.2g though the jumps stay below %.2g; move the parameters off the pole, "+
			"or Conjugate with a g-function if Φ is meant to be so large", ErrNotUnique, size, jump)
	case s.mesh.panels[worst].Length() < 1e-6*s.mesh.scale:
		p := s.mesh.panels[worst]
		cause = s.mesh.state.Posed.Blame(p.Part, fmt.Errorf("the jump is too singular near z = %s; "+
			"take the singularity out with Conjugate, or ask for a looser tolerance", geom.Show(p.At(0))))
	case s.check.panels[worst].excess > 1e3:
		p := s.mesh.panels[worst]
		cause = s.mesh.state.Posed.Blame(p.Part, fmt.Errorf("refinement makes no progress near z = %s; "+
			"check that the jump is smooth there, or ask for a looser tolerance", geom.Show(p.At(0))))
	default:
		cause = fmt.Errorf("rounding in the jumps, most near z = %s, sets a floor (Φ reaches %.2g); ask for a looser tolerance",
			geom.Show(s.mesh.panels[worst].At(0)), size)
	}
	if s.mesh.limit == diverges {
		size, _ := s.measure()
		return &ToleranceError{s.bound() / size, s.mesh.set.Tol, fmt.Errorf("it is for Φ, since there is no residue: %w", cause)}
	}
	return &ToleranceError{Estimate: s.bound(), Tolerance: s.tolerance(), Cause: cause}
}

// missedAt explains a missed tolerance at a point of the user's.
func (s *Solution) missedAt(z complex128, stopped error) error {
	switch {
	case !s.At(z).IsFinite():
		return fmt.Errorf("Φ is not finite at z = %s, a point of WithTolAt", geom.Show(z))
	case stopped != nil:
		return fmt.Errorf("at z = %s: %w", geom.Show(z), stopped)
	}
	return fmt.Errorf("rounding sets a floor at z = %s, a point of WithTolAt; take one farther from the contour, or ask for a looser tolerance", geom.Show(z))
}

func (m *mesh) adviceOnGrowth() string {
	if len(m.set.Moves) == 0 {
		return "try Solve, which deforms the contour"
	}
	return "no deformation that was found brings them down, so try Conjugate with a g-function"
}

func isNotUnique(err error) bool { return errors.Is(err, ErrNotUnique) }
