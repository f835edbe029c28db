package colloc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/tails"
)

// ErrNotUnique is wrapped by the error for a problem with no solution or with many.
var ErrNotUnique = posing.ErrNotUnique

// ErrLimit is wrapped by the error for work past a limit on size, points or memory.
var ErrLimit = posing.ErrLimit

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
	case s.mesh.state.Scaled() && s.bound() <= s.tolerance()/10 && s.mesh.count > 0:
		cause = errors.New("rounding in the g-function, whose values are large, sets a floor; ask for a looser tolerance")
	case s.check.tails > s.check.total()/3:
		cause = tails.ErrSlow
	case s.check.dropped > s.check.total()/3 && s.check.cause != nil:
		cause = s.check.cause
	case worst < 0 || s.check.rounding > s.check.total()/2:
		cause = s.poleTrouble()
	case s.mesh.panels[worst].Length() < 1e-6*s.mesh.scale && (s.mesh.panels[worst].unbounded || jump < 1e3 && size < 100*(1+jump)):
		p := s.mesh.panels[worst]
		cause = s.mesh.blame(p, fmt.Errorf("the jump is too singular near z = %s, and not triangular there; "+
			"take the singularity out with Conjugate, or ask for a looser tolerance", geom.Show(p.At(0))))
	case s.mesh.poleDistance(s.mesh.panels[worst]) < 1e-4*s.mesh.scale || jump < 1e3 && s.peaksAtAPole():
		p := s.mesh.nearestToAPole()
		cause = fmt.Errorf("a pole lies within %.2g of the contour near z = %s, which amplifies rounding; "+
			"pose the contour farther from it", s.mesh.poleDistance(p), geom.Show(p.At(0)))
	case jump > 1e3:
		cause = fmt.Errorf("the jumps reach %.2g on this contour, which amplifies rounding; %s", jump, s.mesh.adviceOnGrowth())
	case size > 100*(1+jump) && size > uneven*s.check.least && (s.check.trusted() || size > 1e6):
		cause = fmt.Errorf("the size of Φ ranges from %.2g to %.2g along the contour though the jumps stay below %.2g, which amplifies rounding; "+
			"Conjugate with a g-function takes such growth out", s.check.least, size, jump)
	case size > 100*(1+jump) && s.check.trusted():
		cause = nearlySingular{fmt.Errorf("the problem is ill-conditioned: Φ reaches %.2g though the jumps stay below %.2g; move the parameters "+
			"off the nearby pole of Φ, or Conjugate with a g-function if Φ is meant to be so large", size, jump)}
	case size > 100*(1+jump):
		cause = fmt.Errorf("%w: Φ reaches %.2g though the jumps stay below %.2g; move the parameters off the pole, "+
			"or Conjugate with a g-function if Φ is meant to be so large", ErrNotUnique, size, jump)
	case s.gain > singularGain:
		cause = fmt.Errorf("%w: the equations are singular though the jumps stay below %.2g, as with partial indices other than 0; "+
			"GrowLike or BehaveLike gives Φ another behaviour at infinity", ErrNotUnique, jump)
	case s.check.panels[worst].excess > 1e3:
		p := s.mesh.panels[worst]
		cause = s.mesh.state.Posed.Blame(p.Part, fmt.Errorf("refinement makes no progress near z = %s; "+
			"check that the jump is smooth there, or ask for a looser tolerance", geom.Show(p.At(0))))
	default:
		cause = fmt.Errorf("rounding in the jumps, most near z = %s, sets a floor (Φ reaches %.2g); ask for a looser tolerance",
			geom.Show(s.mesh.panels[worst].At(0)), size)
	}
	if s.mesh.far.Limit == tails.Diverges {
		size, _ := s.measure()
		return &ToleranceError{s.bound() / size, s.mesh.set.Tol, fmt.Errorf("it is for Φ, since there is no residue: %w", cause)}
	}
	estimate, tolerance := s.ErrorEstimate(), s.mesh.set.Tol*max(1, s.Residue().Norm())
	if estimate > tolerance && estimate < math.Inf(1) || s.entries == nil {
		return &ToleranceError{estimate, tolerance, cause}
	}
	e := 0
	for k, g := range s.entries {
		if g.bound() > s.entries[e].bound() {
			e = k
		}
	}
	_, cols := s.Residue().Dims()
	cause = fmt.Errorf("it is relative, for entry (%d, %d) of the residue: %w", e/cols, e%cols, cause)
	return &ToleranceError{s.entries[e].bound() * s.mesh.set.Tol, s.mesh.set.Tol, cause}
}

func (m *mesh) nearestToAPole() *panel {
	return slices.MinFunc(m.panels, func(a, b *panel) int { return cmp.Compare(m.poleDistance(a), m.poleDistance(b)) })
}

// peaksAtAPole reports whether a pole is so near the contour that it accounts for the range of ‖Φ‖ there, to a digit or two.
func (s *Solution) peaksAtAPole() bool {
	growth := s.check.largest / s.check.least
	return growth > uneven && growth*s.mesh.poleDistance(s.mesh.nearestToAPole()) < 100*s.mesh.scale
}

// uneven is the range of ‖Φ‖ along the contour that marks exponential growth. Near parameters
// for which there is no solution, Φ is large too, but evenly so.
const uneven = 300

// singularGain marks a system with a null vector, which is resolved only as well as the jumps are.
// Its solution need not be large: the right-hand side may have no part along the left null vector.
const singularGain = 1e7

// nearlySingular is the error for a problem that has a solution, but is close to one that has none.
type nearlySingular struct{ error }

func (nearlySingular) Is(target error) bool { return target == ErrNotUnique }

// blame names the part and the contour on which a jump fails.
func (m *mesh) blame(p *panel, err error) error {
	switch {
	case err == nil:
		return nil
	case p.Moved:
		return m.state.Posed.Blame(p.Part, fmt.Errorf("on the deformed contour, off the posed one, %w; "+
			"if it is singular there, declare that with Poles, Cuts or AnalyticIn", err))
	case p.strength() > 1e100 || errors.Is(err, ErrLimit): // overflow and oscillation are for deformation to avoid
		return m.state.Posed.Blame(p.Part, err)
	}
	return m.state.Posed.Blame(p.Part, posing.Intrinsic(err))
}

// tooMany explains why the limit on points is reached at a panel.
func (m *mesh) tooMany(p *panel, limit int) error {
	short := 0
	for _, q := range m.panels {
		if q.span() < 1e-7*m.scale {
			short++
		}
	}
	advice := "if the jumps oscillate or grow, Solve deforms the contour; WithMaxPoints moves the limit"
	switch {
	case m.set.Points > 0:
		advice = "give WithPoints a smaller number"
	case p.OnTail && p.Far == nil && m.far.SmoothFrom > 100*m.scale:
		return m.blame(p, m.far.Endless())
	case len(m.breaks) > 0 || m.found > manyBreaks || short > len(m.panels)/3 && !p.oscillates():
		advice = "the jump has kinks, steps or noise at too many points; smooth it, as Fit does, or ask for a looser tolerance"
	case !p.oscillates():
		advice = "the jump is noisy there, or has very fine structure; ask for a looser tolerance, or WithMaxPoints moves the limit"
	case len(m.set.Moves) > 0:
		advice = "deformation could not take out the oscillation there; WithMaxPoints moves the limit"
	}
	return fmt.Errorf("the contour needs more than %d points, which is %w (reached near z = %s): %s", limit, ErrLimit, geom.Show(p.At(0)), advice)
}

// manyBreaks is the number of singular points inside the parts from which they are the likely cause of trouble.
const manyBreaks = 20

// oscillates reports whether the jump on a panel turns back more than once.
func (p *panel) oscillates() bool {
	path, extent := 0.0, 0.0
	for k := 1; k < len(p.jumps); k++ {
		path, extent = path+p.jumps[k].Sub(p.jumps[k-1]).Norm(), max(extent, p.jumps[k].Sub(p.jumps[0]).Norm())
	}
	return path > 2*extent || len(p.jumps) == 0
}

// missedAt explains a missed tolerance at a point of the user's.
func (s *Solution) missedAt(z complex128, stopped error) error {
	switch {
	case !s.At(z).IsFinite():
		return fmt.Errorf("the solution is not finite at z = %s, a point of WithTolAt", geom.Show(z))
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
