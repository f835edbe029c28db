package colloc

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// A power of z magnifies whatever was neglected far out. So a moment is first taken from the panels, and
// if its bound is too wide, from ∫ z^k·Φ₋·(G − I) dz/2πi with fresh values of G on the whole contour.
// That leaves only the error of Φ₋, in proportion to the integrand. If this is too large, the problem is solved again.

// A bounded matrix has a bound on the error of each entry.
type bounded struct {
	value  cmat.Matrix
	errors cmat.Matrix // real
}

func realMatrix(size int, values []float64) cmat.Matrix {
	entries := make([]complex128, len(values))
	for e, v := range values {
		entries[e] = complex(min(v, 1e300), 0)
	}
	return cmat.New(size, size, entries)
}

func absolute(m cmat.Matrix) cmat.Matrix {
	size, _ := m.Dims()
	return realMatrix(size, magnitudes(m, 1))
}

func (a bounded) plus(scale float64, b bounded) bounded {
	return bounded{a.value.Add(b.value.Scale(complex(scale, 0))), a.errors.Add(b.errors.Add(absolute(b.value).Scale(epsilon)).Scale(complex(math.Abs(scale), 0)))}
}

func (a bounded) times(b bounded) bounded {
	return bounded{a.value.Mul(b.value), a.errors.Mul(absolute(b.value)).Add(absolute(a.value).Mul(b.errors.Add(absolute(b.value).Scale(epsilon))))}
}

// maxMoment is the highest order of a moment.
const maxMoment = 100

// Moment returns M_k in the expansion Φ(z) = I − M₀/z − M₁/z² − …, so Moment(0) is Residue.
// Without deformation by a parametrix, M_k = ∫ z^k (Φ₊ − Φ₋) dz/2πi. Where the limit depends on
// the half-plane, it is the mean of the two.
//
// Its entries are within the tolerance times max(1, ‖M_k‖), or it comes with a *ToleranceError.
// For that it may call the jumps, and solve again more closely. A moment that does not exist, since
// a jump decays too slowly, is an error. With WithPoints there is no tolerance.
func (s *Solution) Moment(k int) (cmat.Matrix, error) {
	if k < 0 || k > maxMoment {
		return cmat.Matrix{}, fmt.Errorf("there is no moment %d: the order must be from 0 to %d", k, maxMoment)
	}
	set := s.mesh.set
	if k == 0 && s.mesh.limit != diverges && (set.Points > 0 || s.ErrorEstimate() <= set.Tol*max(1, s.Residue().Norm())) {
		return s.Residue(), nil
	}
	value, bound, err := s.boundedMoment(k)
	tolerance := func() float64 { return set.Tol * max(1, value.Norm()) }
	if err != nil || set.Points > 0 {
		return value, err
	}
	if closer := s.closer(bound > tolerance()); closer != nil {
		if other, otherBound, err := closer.boundedMoment(k); err == nil && otherBound < bound {
			value, bound = other, otherBound
		}
	}
	if bound <= tolerance() && value.IsFinite() {
		return value, nil
	}
	cause := s.mesh.state.Fresh()
	if cause == nil {
		cause = fmt.Errorf("the rounding of the jumps sets a floor for moment %d; ask for a looser tolerance", k)
	}
	return value, &ToleranceError{bound, tolerance(), cause}
}

// closerTol is the tolerance of the second solve for a moment: about the best that rounding allows.
const closerTol = 1e-14

// closer returns the solution of the same problem to nearly full precision, if it is wanted and can be had.
func (s *Solution) closer(wanted bool) *Solution {
	if !wanted || s.mesh.set.Tol <= closerTol || !s.check.trusted() || s.mesh.state.Fresh() != nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.refinedFurther == nil {
		set := s.mesh.detached().set
		set.Tol, set.At = max(closerTol, 1e-4*set.Tol), nil
		s.refinedFurther, _ = refine(s.mesh.normalised(), set, 1e-16) // a missed tolerance shows in the moment's bound
	}
	return s.refinedFurther
}

// boundedMoment returns the user's moment and a bound on its error.
func (s *Solution) boundedMoment(k int) (value cmat.Matrix, bound float64, err error) {
	m, fresh := s.mesh, s.mesh.state.Fresh() == nil
	live := m.open != nil || slices.ContainsFunc(m.panels, func(p *panel) bool { return p.Ray })
	bound = math.Inf(1)
	if !live {
		value, bound = s.presentMoment(k, s.panelMoment)
	} else if !fresh {
		return value, bound, model.ErrStale
	}
	if !fresh {
		return value, bound, nil
	}
	q, err := s.newQuadrature(k)
	if err != nil {
		return cmat.Matrix{}, math.Inf(1), err
	}
	if !live && bound+q.beyondTheCut(k) <= m.set.Tol*max(1, value.Norm()) {
		return value, bound, nil
	}
	value, bound = s.presentMoment(k, q.moment)
	return value, bound, nil
}

// presentMoment forms the user's moment k from those of the problem that was collocated.
func (s *Solution) presentMoment(k int, inner func(j int) bounded) (cmat.Matrix, float64) {
	state := s.mesh.normalised()
	series := state.Series(k + 2)
	moments := make([]bounded, k+1)
	for j := range moments {
		if j == k || series != nil || s.mesh.scalar != nil {
			moments[j] = inner(j)
		}
	}
	if s.mesh.scalar != nil {
		moments = exponentiate(moments)
	}
	m := moments[k]
	if series != nil {
		errors := state.SeriesErrors(k + 2)
		term := func(j int) bounded {
			return bounded{series[j], realMatrix(state.Size, slices.Repeat([]float64{errors[j]}, state.Size*state.Size))}
		}
		m = m.plus(-1, term(k+1))
		for j := range k {
			m = m.plus(1, moments[j].times(term(k-j)))
		}
	}
	if g := state.G(); g != nil {
		m.errors = m.errors.Add(absolute(m.value).Scale(complex(2*g.Noise, 0)))
	}
	value := state.Present(m.value)
	sums := magnitudes(value, epsilon)
	for e, bound := range m.errors.AppendEntries(nil) {
		addTo(sums, 1, magnitudes(state.Present(unit(state.Size, e).Scale(bound)), 1))
	}
	if bound := slices.Max(sums); s.check.trusted() && !math.IsNaN(bound) {
		return value, bound
	}
	return value, math.Inf(1)
}

// farthestFrom0 returns about the largest |z| of a source.
func (x *source) farthestFrom0(m *mesh) float64 {
	switch {
	case x.Ray:
		return geom.Abs(x.A + x.B/4)
	case x.width == 0 && x.A == 0: // it may be anywhere
		return geom.Abs(m.state.Bounds().Centre()) + m.scale/2
	}
	return max(geom.Abs(x.A), geom.Abs(x.B), geom.Abs(x.At(0)), geom.Abs(x.A)+x.width)
}

// panelMoment returns moment k of the polynomials. The error of Φ is E·Φ, so its bound has a term for each lower moment.
func (s *Solution) panelMoment(k int) bounded {
	m, size := s.mesh, s.mesh.state.Size
	masses := func(j int) cmat.Matrix {
		power := func(r float64) float64 { return math.Pow(r, float64(j)) }
		sums := total(s.weighted(func(p *panel, k int) float64 { return power(geom.Abs(p.At(p.grid.Mid[k]))) },
			func(x *source) float64 { return x.forResidue() * power(x.farthestFrom0(m)) }))
		for i, p := range m.panels {
			addTo(sums, 2*epsilon*p.span()*power(max(geom.Abs(p.A), geom.Abs(p.B))), s.check.panels[i].heights)
		}
		for e := range sums {
			sums[e] += s.poleRounding(j)
		}
		return realMatrix(size, sums)
	}
	b := bounded{s.density.moment(k), masses(k)}
	for j := range k {
		b.errors = b.errors.Add(masses(k - 1 - j).Mul(absolute(s.density.moment(j))))
	}
	return b
}

// poleRounding returns the effect on moment k of rounding in the residue conditions.
func (s *Solution) poleRounding(k int) float64 {
	farthest := 0.0
	for _, pole := range s.mesh.poles {
		farthest = max(farthest, geom.Abs(pole.At))
	}
	return s.check.poles * math.Pow(farthest, float64(k))
}
