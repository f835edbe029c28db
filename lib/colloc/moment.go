package colloc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
)

// A power of z magnifies whatever was neglected far out. So a moment is first taken from the panels, and
// if its bound is too wide, from ∫ z^k·Φ₋·(G − I) dz/2πi with fresh values of G on the whole contour.
// That leaves only the error of Φ₋, in proportion to the integrand. If this is too large, the problem is solved again.

// maxMoment is the highest order of a moment.
const maxMoment = 100

// Moment returns M_k in the expansion Φ(z) = I − M₀/z − M₁/z² − …, so Moment(0) is Residue.
// Without deformation by a parametrix, M_k = ∫ z^k (Φ₊ − Φ₋) dz/2πi. Where the limit depends on
// the half-plane, it is the mean of the two.
//
// Its entries are within the tolerance times max(1, ‖M_k‖), or it comes with a *ToleranceError. With
// GrowLike each entry is judged on its own scale instead, and one that lies beyond float64 is NaN.
// For that it may call the jumps, and solve again more closely. A moment that does not exist, since
// a jump decays too slowly, is an error. With WithPoints there is no tolerance.
func (s *Solution) Moment(k int) (cmat.Matrix, error) {
	if k == 0 && s.mesh.far.Limit != tails.Diverges && (s.mesh.set.Points > 0 || s.bound() <= s.tolerance() && s.shortfall() <= 1) {
		return s.Residue(), nil
	}
	m, err := s.moment(k)
	if err != nil || s.mesh.set.Points > 0 {
		return m.value, err
	}
	if closer := s.closer(m.shortfall > 1); closer != nil {
		if other, err := closer.moment(k); err == nil && other.shortfall*closer.mesh.set.Tol < m.shortfall*s.mesh.set.Tol {
			m = other
			m.shortfall *= closer.mesh.set.Tol / s.mesh.set.Tol
		}
	}
	if m.shortfall <= 1 && (m.value.IsFinite() || s.ownScales()) {
		return m.value, nil
	}
	cause := cmp.Or(s.mesh.state.Fresh(), fmt.Errorf("the rounding of the jumps sets a floor for moment %d; ask for a looser tolerance", k))
	tolerance := s.mesh.set.Tol * max(1, m.value.Norm())
	if m.bound > tolerance {
		return m.value, &ToleranceError{m.bound, tolerance, cause}
	}
	return m.value, &ToleranceError{m.shortfall * s.mesh.set.Tol, s.mesh.set.Tol, fmt.Errorf("it is relative, for one entry: %w", cause)}
}

// BoundedMoment returns M_k as this solution gives it, with a bound on the absolute error of its entries.
// Unlike Moment it holds the value to no tolerance and never solves again, so it suits a caller that
// combines moments and judges the result itself.
func (s *Solution) BoundedMoment(k int) (value cmat.Matrix, bound float64, err error) {
	m, err := s.moment(k)
	return m.value, m.bound, err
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
		m := s.mesh.detached()
		m.set.Tol, m.set.At = max(closerTol, 1e-4*m.set.Tol), nil
		s.refinedFurther, _ = refine(m.remeshed(m.given, finest)) // a missed tolerance shows in the moment's bound
	}
	return s.refinedFurther
}

// A moment is one of the user's, with the largest bound on an entry, and the largest ratio of such a bound to its tolerance.
type moment struct {
	value            cmat.Matrix
	bound, shortfall float64
}

func (s *Solution) moment(k int) (moment, error) {
	if k < 0 || k > maxMoment {
		return moment{bound: math.Inf(1)}, fmt.Errorf("there is no moment %d: the order must be from 0 to %d", k, maxMoment)
	}
	m, stale := s.mesh, s.mesh.state.Fresh()
	live := m.far.Open != nil || slices.ContainsFunc(m.panels, func(p *panel) bool { return p.Ray })
	switch {
	case stale != nil && live:
		return moment{bound: math.Inf(1)}, stale
	case stale != nil:
		return s.undoneMoment(k, s.panelMoment), nil
	}
	q, err := s.newQuadrature(k)
	if err != nil {
		return moment{bound: math.Inf(1)}, err
	}
	if !live {
		quick := s.undoneMoment(k, func(j int) wide.Bounded {
			b := s.panelMoment(j)
			return wide.Bounded{Value: b.Value, Error: b.Error.Add(wide.Of(q.beyondTheCut(j)))}
		})
		if quick.shortfall > 1 {
			if careful := s.undoneMoment(k, q.moment); !(quick.shortfall < careful.shortfall) {
				return careful, nil
			}
		}
		return quick, nil
	}
	return s.undoneMoment(k, q.moment), nil
}

// undoneMoment forms the user's moment k from those of the problem that was collocated.
func (s *Solution) undoneMoment(k int, inner func(j int) wide.Bounded) moment {
	// The lower moments matter only if a pass mixes them in.
	mixes := func(r *model.Record) bool { return r.Series != nil || r.Logarithmic }
	mixed := s.ownScales() || slices.ContainsFunc(s.mesh.state.Records, mixes)
	moments := slices.Repeat([]wide.Bounded{s.one()}, k+1)
	for j := range moments {
		if j == k || mixed {
			moments[j] = inner(j)
		}
	}
	moments = s.undone(moments...)
	last := &moments[k]
	last.Error = last.Error.Add(last.Value.Abs().Scale(wide.Epsilon))
	m := moment{s.narrowed(last.Value), entrywise.Largest(last.Error.Value()), s.momentShortfall(moments)}
	if !s.check.trusted() {
		m.bound = math.Inf(1)
	}
	return m
}

func bounded(value, errors cmat.Matrix) wide.Bounded {
	return wide.Bounded{Value: wide.Of(value), Error: wide.Of(errors)}
}

// farthestFrom0 returns about the largest |z| of a source.
func (x *source) farthestFrom0(m *mesh) float64 {
	switch {
	case x.Ray:
		return geom.Abs(x.A + x.B/4)
	case x.Reach != nil && x.Width == 0 && x.A == 0: // it may be anywhere
		return geom.Abs(m.state.Bounds().Centre()) + m.scale/2
	}
	return max(geom.Abs(x.A), geom.Abs(x.B), geom.Abs(x.Piece.At(0)), geom.Abs(x.A)+x.Width)
}

// panelMoment returns moment k of the polynomials. The error of Φ is E·Φ, so its bound has a term for each lower moment.
func (s *Solution) panelMoment(k int) wide.Bounded {
	m, size := s.mesh, s.mesh.state.Size
	masses := func(j int) cmat.Matrix {
		power := func(r float64) float64 { return math.Pow(r, float64(j)) }
		sums := total(s.weighted(func(p *panel, k int) float64 { return power(geom.Abs(p.At(p.grid.Mid[k]))) },
			func(x *source) float64 { return x.ForResidue() * power(x.farthestFrom0(m)) }))
		for i, p := range m.panels {
			addTo(sums, 2*wide.Epsilon*p.span()*power(max(geom.Abs(p.A), geom.Abs(p.B))), s.check.panels[i].heights)
		}
		return entrywise.Real(size, sums)
	}
	errors := masses(k)
	for j := range k {
		errors = errors.Add(masses(k - 1 - j).Mul(entrywise.Abs(s.density.moment(j))))
	}
	return bounded(s.density.moment(k), errors)
}
