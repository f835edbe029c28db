package colloc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
)

// The tolerance is relative to max(1, ‖Residue‖). After a pass that scales the entries, refinement holds
// the inner problem to it as well. With GrowLike it also holds for each entry on a scale of its own.

// bound is the error of the residue, or of the inner one if the entries are scaled.
func (s *Solution) bound() float64 {
	if !s.check.trusted() {
		return math.Inf(1)
	}
	size, _ := s.measure()
	return s.check.total() + wide.Epsilon*size
}

// measure returns the size that bound is relative to, and the least size that counts.
func (s *Solution) measure() (size, floor float64) {
	switch {
	case s.mesh.far.Limit == tails.Diverges: // the bound is on Φ near the main part of the contour, times a length
		return s.check.largest * s.mesh.far.Open.Reach / 10, 0
	case s.mesh.state.Scaled():
		return s.innerResidue().Norm(), 1
	}
	return s.Residue().Norm(), 1
}

// tolerance is the most that bound may be.
func (s *Solution) tolerance() float64 {
	size, floor := s.measure()
	return s.mesh.set.Tol * max(floor, size)
}

// target is what refinement aims at. A small contour has a small residue, so it is held
// to a smaller error for the sake of At.
func (s *Solution) target() float64 {
	size, floor := s.measure()
	return s.mesh.set.Tol*max(min(floor, s.mesh.scale), size) - wide.Epsilon*size
}

// ownScales reports whether each entry is judged by itself.
func (s *Solution) ownScales() bool {
	rows, _ := s.mesh.state.Posed.AtInfinity.Dims()
	return s.mesh.state.Posed.Grows() && rows == 0 && s.mesh.state.Posed.Forcing == 0
}

// vanishing is the share of the square of a contour's size below which the product of two entries across the diagonal of
// the residue is small by cancellation. For a positive weight that product is aₙ², about a sixteenth of that square.
const vanishing = 1.0 / 32

// logScale returns the logarithm of the size that entry (i, j) of the residue is judged against, with GrowLike.
// On the diagonal that is the size of a sum of zeros. Off it, it is the entry itself, unless that is small by cancellation.
func (s *Solution) logScale(i, j int) float64 {
	residue, length := s.wideResidue().Value, s.mesh.shown.Extent()
	own := residue.At(i, j).LogAbs()
	if i == j {
		return max(own, math.Log(length*max(1, math.Abs(float64(s.mesh.state.Posed.Powers[i])))))
	}
	return max(own, math.Log(vanishing*length*length)-residue.At(j, i).LogAbs())
}

// logNorm returns log max(1, ‖m‖).
func logNorm(m wide.Matrix) float64 {
	if norm := m.Value().Norm(); norm < math.Inf(1) {
		return math.Log(max(1, norm))
	}
	return entrywise.Largest(m.Map(func(x wide.Number) complex128 { return complex(max(0, x.LogAbs()), 0) }))
}

// logAllowed returns the logarithm of the error that the tolerance allows an entry of some size.
// Beyond float64 the entry can be read only as a logarithm, which has a rounding of its own.
func (s *Solution) logAllowed(logSize float64) float64 {
	if !(wide.Number{M: 1, S: complex(logSize, 0)}).InRange() {
		return logSize + math.Log(s.mesh.set.Tol+16*wide.Epsilon*math.Abs(logSize))
	}
	return logSize + math.Log(s.mesh.set.Tol)
}

// entryGoals returns a goal for each entry of the residue, row after row, in units of its tolerance.
func (s *Solution) entryGoals() (goals []goal) {
	if !s.check.trusted() || s.mesh.far.Limit == tails.Diverges || !s.mesh.state.Scaled() && !s.ownScales() {
		return nil
	}
	errors, shares, norm := s.residueErrors(), s.residueShares(), logNorm(s.wideResidue().Value)
	rows, cols := errors.Dims()
	for i, p := range shares[:len(s.mesh.panels)] {
		bounds := s.density.infinity.Bound(entrywise.Real(s.mesh.state.Size, p))
		shares[i] = make([]float64, rows*cols)
		for e := range shares[i] {
			shares[i][e] = bounds.At(e/cols, e%cols).LogAbs()
		}
	}
	for e := range rows * cols {
		// Refinement aims at the entry's own size, even where the tolerance is relative to a larger one.
		size, aim := norm, max(0, s.wideResidue().Value.At(e/cols, e%cols).LogAbs())
		if s.ownScales() {
			size = min(size, s.logScale(e/cols, e%cols))
			aim = max(size+math.Log(vanishing), s.wideResidue().Value.At(e/cols, e%cols).LogAbs())
		}
		allowed := s.logAllowed(size)
		g, whole := goal{limit: 1}, math.Exp(errors.At(e/cols, e%cols).LogAbs()-allowed)
		for i := range s.mesh.panels {
			g.shares = append(g.shares, math.Exp(shares[i][e]-allowed))
		}
		if sum := g.bound(); sum > whole { // the bound on all entries together is the sharper one
			floats.Scale(whole/sum, g.shares)
		} else {
			g.fixed = whole - sum
		}
		g.target = min(1, max(math.Exp(aim-size), 3*g.fixed))
		goals = append(goals, g)
	}
	return goals
}

// momentShortfall returns the largest ratio of the error of an entry of the last moment to its tolerance.
// With GrowLike, the entries of a moment have the proportions of those of the residue.
func (s *Solution) momentShortfall(moments []wide.Bounded) (worst float64) {
	last := moments[len(moments)-1]
	rows, cols := last.Value.Dims()
	norm, size, radius := logNorm(last.Value), 0.0, math.Log(s.mesh.shown.Extent())
	for k := 0; k < len(moments) && s.ownScales(); k++ { // a term that cancels by symmetry has the size of its neighbours
		size += radius
		for i := range rows {
			size = max(size, moments[k].Value.At(i, i).LogAbs(), s.logScale(i, i)+float64(k)*radius)
		}
	}
	for e := range rows * cols {
		i, j, own := e/cols, e%cols, norm
		if s.ownScales() {
			if proportion := (s.logScale(i, j) - s.logScale(j, i)) / 2; math.Abs(proportion) < math.Inf(1) {
				own = max(last.Value.At(i, j).LogAbs(), size+proportion)
			}
		}
		worst = max(worst, math.Exp(last.Error.At(i, j).LogAbs()-s.logAllowed(own)))
	}
	if math.IsNaN(worst) || !s.check.trusted() {
		return math.Inf(1)
	}
	return worst
}
