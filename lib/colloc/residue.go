package colloc

import (
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
)

func (s *Solution) one() wide.Bounded { return wide.Exact(wide.Of(cmat.Identity(s.mesh.state.Size))) }

// undone returns the user's moments from the inner ones.
func (s *Solution) undone(moments ...wide.Bounded) []wide.Bounded {
	series := laurent.Series{s.one()}
	for _, m := range moments {
		series = append(series, wide.Bounded{Value: m.Value.Scale(-1), Error: m.Error})
	}
	series = s.mesh.state.UndoSeries(series)[1:]
	for k, term := range series {
		series[k].Value = term.Value.Scale(-1)
	}
	return series
}

// innerResidue returns the residue of the problem that was collocated.
func (s *Solution) innerResidue() cmat.Matrix {
	residue := s.density.moment(0)
	switch {
	case s.mesh.far.Limit == tails.Diverges:
		return residue.Scale(cmplx.NaN())
	case s.mesh.far.Open != nil:
		return residue.Add(s.onTails.Value.Value())
	}
	return residue
}

func (s *Solution) wideResidue() wide.Bounded {
	s.residueOnce.Do(func() { s.residue = s.undone(wide.Exact(wide.Of(s.innerResidue())))[0] })
	return s.residue
}

// Residue returns lim z(I − Φ(z)) as z → ∞. If a jump on a line decays only like 1/z,
// the limit depends on the half-plane, and Residue is the mean of the two. If it decays more
// slowly, z(I − Φ) diverges and the entries are NaN. Report says so in both cases.
func (s *Solution) Residue() cmat.Matrix { return s.wideResidue().Value.Value() }

// LogResidue returns the principal logarithm of each entry of Residue, up to a multiple of 2πi.
// After a g-function it is finite also where Residue overflows or underflows.
func (s *Solution) LogResidue() cmat.Matrix { return s.wideResidue().Value.Map(wide.Number.Log) }

// ErrorEstimate bounds the absolute error of the entries of Residue. It covers truncation,
// parts left out as negligible, and rounding in the jumps as the problem amplifies it.
// It is +Inf if no digit can be trusted, or if there is no residue; the tolerance then applies to Φ.
func (s *Solution) ErrorEstimate() float64 {
	switch {
	case s.mesh.far.Limit == tails.Diverges || !s.check.trusted():
		return math.Inf(1)
	case s.mesh.state.Scaled():
		return entrywise.Largest(s.residueErrors().Value())
	}
	return s.bound()
}

// ResidueErrors bounds the absolute error of each entry of Residue, in its real part. An entry
// far smaller than the others has a bound to match, so that a product of entries can be judged.
// None is above ErrorEstimate.
func (s *Solution) ResidueErrors() cmat.Matrix {
	estimate := s.ErrorEstimate()
	return s.residueErrors().Map(func(x wide.Number) complex128 {
		if bound := real(x.Value()); bound < estimate && s.check.trusted() {
			return complex(bound, 0)
		}
		return complex(estimate, 0)
	})
}

// LogResidueErrors bounds the absolute error of each entry of LogResidue, in its real part.
// That is the relative error of the entry of Residue, and the errors of a product add up.
func (s *Solution) LogResidueErrors() cmat.Matrix {
	residue, bounds := s.wideResidue().Value, s.residueErrors()
	rows, cols := residue.Dims()
	return wide.Build(rows, cols, func(i, j int) wide.Number {
		entry := residue.At(i, j)
		if relative := math.Exp(bounds.At(i, j).LogAbs() - entry.LogAbs()); relative < 1 && s.check.trusted() {
			return wide.Number{M: complex(-math.Log1p(-relative)+2*wide.Epsilon*geom.Abs(entry.Log()), 0)}
		}
		return wide.Number{M: complex(math.Inf(1), 0)}
	}).A
}

// residueShares returns bounds on the entries of the inner residue's error, by where they come from as for weighted.
func (s *Solution) residueShares() [][]float64 {
	return s.weighted(func(p *panel, k int) float64 { return p.Far.At(p.At(p.grid.Mid[k])) }, (*source).ForResidue)
}

// residueErrors bounds each entry of the residue. Each bound scales with its entry under a constant diagonal conjugation.
func (s *Solution) residueErrors() wide.Matrix {
	bounds := total(s.residueShares())
	for e, size := range entrywise.Moduli(s.innerResidue(), 1) {
		bounds[e] += s.check.tails + 2*wide.Epsilon*size
		for i, p := range s.mesh.panels {
			bounds[e] += 2*wide.Epsilon*s.check.panels[i].heights[e]*p.span()*p.Far.At(p.B) + s.check.panels[i].beyond
		}
		if !s.density.weighed {
			bounds[e] = min(bounds[e], s.bound())
		}
	}
	residue := s.wideResidue()
	errors := s.density.infinity.Bound(entrywise.Real(s.mesh.state.Size, bounds))
	return errors.Add(residue.Error).Add(residue.Value.Abs().Scale(wide.Epsilon))
}

// beyondRange returns a line for the report if the residue overflows, and otherwise nothing.
func (s *Solution) beyondRange() []string {
	if !s.mesh.state.Scaled() || s.Residue().IsFinite() || !s.check.trusted() {
		return nil
	}
	residue, bounds, worst := s.Residue().AppendEntries(nil), s.LogResidueErrors().AppendEntries(nil), 0.0
	for e, v := range residue {
		if !geom.Finite(v) {
			worst = max(worst, real(bounds[e]))
		}
	}
	return []string{fmt.Sprintf("an entry of the residue overflows, and its estimate with it: LogResidue has it to %.2g", worst)}
}
