package colloc

import (
	"errors"
	"fmt"
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A g-function leaves a problem whose entries are all of about one size, though the user's may differ
// by more than float64 can hold. Refinement is then held to that balanced problem, which gives each
// entry of the user's residue a relative error near the tolerance.

// LogResidue returns the principal logarithm of each entry of Residue, up to a multiple of 2πi.
// After a g-function it is finite also where Residue overflows or underflows.
func (s *Solution) LogResidue() cmat.Matrix {
	if s.mesh.state.G() == nil {
		return entrywise(s.Residue(), s.Residue(), func(v, _ complex128) complex128 { return log(v) })
	}
	return s.mesh.state.PresentLog(s.balancedResidue())
}

// LogResidueErrors bounds the absolute error of each entry of LogResidue, in its real part.
// That is the relative error of the entry of Residue, and the errors of a product add up.
func (s *Solution) LogResidueErrors() cmat.Matrix {
	state := s.mesh.state
	var logs cmat.Matrix
	if given, _ := state.Posed.AtInfinity.Dims(); state.G() != nil && given == 0 {
		logs = state.PresentLog(s.balancedErrors())
	} else {
		logs = entrywise(s.ResidueErrors(), s.Residue(), func(v, _ complex128) complex128 { return log(v) })
	}
	return entrywise(logs, s.LogResidue(), func(bound, value complex128) complex128 {
		if relative := math.Exp(real(bound) - real(value)); relative < 1 {
			return complex(-math.Log1p(-relative)+2*epsilon*geom.Abs(value), 0)
		}
		return complex(math.Inf(1), 0)
	})
}

func log(v complex128) complex128 {
	return complex(math.Log(geom.Abs(v)), math.Atan2(imag(v), real(v)))
}

func entrywise(a, b cmat.Matrix, f func(a, b complex128) complex128) cmat.Matrix {
	rows, cols := a.Dims()
	entries := a.AppendEntries(nil)
	for e, other := range b.AppendEntries(nil) {
		entries[e] = f(entries[e], other)
	}
	return cmat.New(rows, cols, entries)
}

// balancedErrors bounds each entry of balancedResidue(), after a g-function.
func (s *Solution) balancedErrors() cmat.Matrix {
	state := s.mesh.state
	series, inner := cmat.Identity(state.Size).Scale(complex(state.SeriesError(), 0)), s.innerResidueErrors()
	inner = entrywise(inner, inner, func(bound, _ complex128) complex128 { return complex(min(real(bound), s.bound()), 0) })
	return entrywise(inner.Add(series), s.balancedResidue(), func(bound, value complex128) complex128 {
		return bound + complex((2*state.G().Noise+epsilon)*geom.Abs(value), 0)
	})
}

// scaledErrors is ResidueErrors after a g-function.
func (s *Solution) scaledErrors() cmat.Matrix {
	rows, cols := s.Residue().Dims()
	sums := make([]float64, rows*cols)
	for e, bound := range s.balancedErrors().AppendEntries(nil) {
		one := unit(s.mesh.state.Size, e).Scale(complex(min(real(bound), math.MaxFloat64), 0))
		addTo(sums, 1, magnitudes(s.mesh.present(one), 1))
	}
	entries := make([]complex128, len(sums))
	for e, sum := range sums {
		if entries[e] = complex(sum, 0); math.IsNaN(sum) || !s.check.trusted() {
			entries[e] = complex(math.Inf(1), 0)
		}
	}
	return cmat.New(rows, cols, entries)
}

// spared is the share of the tolerance that is left for collocation, beside the rounding in a g-function.
const spared = 0.8

// measure returns the size that the tolerance is relative to: max(1, ‖Residue‖), or its like for a balanced problem.
func (s *Solution) measure() (size, floor float64) {
	g := s.mesh.state.G()
	if s.mesh.limit == diverges { // the bound is on Φ near the main part of the contour, times a length
		return s.check.largest * s.mesh.open.reach / 10, 0
	} else if g == nil {
		return s.Residue().Norm(), 1
	}
	inner, shrink := s.innerResidue(), math.Exp(-2*math.Abs(real(g.Level)))
	grown := inner.At(0, 1)
	if real(g.Level) > 0 {
		grown = inner.At(1, 0)
	}
	// The entry that the level magnifies sets the user's estimate, unless it is negligible to begin with.
	if needed := max(geom.Abs(grown), shrink); needed > 1e-3 && needed < max(1, inner.Norm()) {
		return spared * needed, spared * needed
	}
	return spared * inner.Norm(), spared
}

// beyondRange returns a line for the report if the residue overflows, and otherwise nothing.
func (s *Solution) beyondRange() []string {
	if s.mesh.state.G() == nil || s.Residue().IsFinite() || !s.check.trusted() {
		return nil
	}
	return []string{fmt.Sprintf("an entry of the residue overflows, and its estimate with it: LogResidue has the entries off the diagonal to %.2g",
		max(real(s.LogResidueErrors().At(0, 1)), real(s.LogResidueErrors().At(1, 0))))}
}

// verdict returns the error for the user's residue, given that for the balanced one. Where the user's
// overflows, the verdict on the balanced one stands, which is that on LogResidue.
func (s *Solution) verdict(balanced error) error {
	estimate, tolerance := s.ErrorEstimate(), s.mesh.set.Tol*max(1, s.Residue().Norm())
	missed := new(ToleranceError)
	switch {
	case !s.Residue().IsFinite() || balanced != nil && (!errors.As(balanced, &missed) || len(s.mesh.set.At) > 0):
		return balanced
	case estimate <= tolerance:
		return nil
	case balanced == nil:
		missed.Cause = errors.New("rounding in the g-function, whose values are large, sets a floor; ask for a looser tolerance")
	}
	return &ToleranceError{estimate, tolerance, missed.Cause}
}
