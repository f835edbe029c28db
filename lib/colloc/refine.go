package colloc

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// featureReach is the distance, in lengths of a panel, past which a feature asks for no more than its fewest points.
const featureReach = 60

// A feature is a point where Φ changes on a short scale. From afar it looks like a singularity.
type feature struct {
	at    complex128
	width float64
}

// features returns the poles, the singular points, and the junctions where the jump
// changes. The width of a junction is the shortest length on which a jump there varies.
func (m *mesh) features() []feature {
	var features []feature
	for _, z := range m.rough {
		features = append(features, feature{at: z})
	}
	for _, pole := range m.poles {
		features = append(features, feature{at: pole.At})
	}
	for _, j := range model.Junctions(m.edges()) {
		if len(j.Spokes) == 1 || len(j.Spokes) == 2 && len(words.Product(j.Spokes[0].Jump, j.Spokes[1].Jump)) == 0 {
			continue
		}
		width := math.Inf(1)
		for _, s := range j.Spokes {
			if p := m.panels[s.Index]; p.needed > 6 && !p.Ray && p.strength() > 1e4*m.allowance(p) {
				digits := math.Log(p.strength() / m.allowance(p))
				width = min(width, p.Length()*math.Pow(digits/float64(p.needed), 2)*0.5)
			}
		}
		if width < m.scale {
			features = append(features, feature{j.At, width})
		}
	}
	return features
}

// graded returns the mesh with enough panels and points for the features of Φ, which G alone
// does not show. It is a guess that saves rounds of refinement, and needs to be no more.
func (m *mesh) graded() (*mesh, error) {
	features, next := m.features(), m.emptied()
	var grade func(p *panel, depth int) error
	grade = func(p *panel, depth int) error {
		rho, nearest := math.Inf(1), complex(0, 0)
		horizon := featureReach * p.Length()
		for _, f := range features {
			if gap := f.at - p.A; math.Abs(real(gap))+math.Abs(imag(gap)) > horizon {
				continue
			}
			fromStart, _ := p.Param(f.at, 0)
			w := complex(real(fromStart)-1, math.Hypot(imag(fromStart), f.width/geom.Abs(p.Velocity(0))))
			if r := cheb.Bernstein(w); r < rho {
				rho, nearest = r, w
			}
		}
		digits := math.Log(max(1, min(1, p.strength())/m.allowance(p)))
		if n := 0.92 * digits / math.Log(rho); n <= 38 || p.Ray || depth > 40 || m.tiny(p) {
			return next.add(*p, max(p.points(), int(min(n, 38))+1))
		}
		t := max(-0.66, min(0.66, real(nearest)))
		for _, half := range p.cutAt(t) {
			halves := m.emptied()
			if err := halves.resolve(half, fewestPoints); err != nil {
				return err
			}
			for _, q := range halves.panels {
				if err := grade(q, depth+1); err != nil {
					return err
				}
			}
		}
		return nil
	}
	for _, p := range m.panels {
		if err := grade(p, 0); err != nil {
			return nil, err
		}
	}
	return next, nil
}

// shortfall returns the largest ratio of a bound to its tolerance.
func (s *Solution) shortfall() (worst float64) {
	if s.entries == nil || !s.mesh.state.Scaled() {
		worst = s.bound() / s.tolerance()
	}
	for _, g := range slices.Concat(s.points, s.entries) {
		worst = max(worst, g.bound()/g.limit)
	}
	return worst
}

func (s *Solution) converged() bool {
	unmet := func(g goal) bool { return g.bound() > g.target }
	return s.check.trusted() && s.check.total() <= s.target() && !slices.ContainsFunc(slices.Concat(s.points, s.entries), unmet)
}

// A panel that is shorter than smallPanel times the contour hardly counts for the residue, so its mean
// residual is held to pointwise times the tolerance, for the sake of At.
const (
	smallPanel = 3e-3
	pointwise  = 10
)

// pointwiseShortfall returns the factor by which the residual of panel i is too large for At beside it.
// A panel that closes in on a singularity is exempt, since its residual never falls.
func (s *Solution) pointwiseShortfall(i int) float64 {
	m, c := s.mesh, &s.check.panels[i]
	p := m.panels[i]
	singular := p.leaning > 0 || slices.Contains(m.rough, p.A) || slices.Contains(m.rough, p.B)
	if p.span() > smallPanel*m.scale || singular || c.excess <= 20 || m.tiny(p) {
		return 0
	}
	return c.error / c.margin * 2 * math.Pi / p.span() / (pointwise * m.set.Tol * s.check.largest)
}

func (s *Solution) pointwiseConverged() bool {
	for i := range s.mesh.panels {
		if s.pointwiseShortfall(i) > 1 {
			return false
		}
	}
	return true
}

// demand raises, for each panel that must improve to meet the goal, the factor by which its error is to fall.
func (s *Solution) demand(g goal, factors []float64) {
	if g.fixed > g.target && g.fixed < math.Inf(1) { // it is missed anyway, and the panels need only be no worse than the rest
		g.target = 1.3 * g.fixed
	}
	share := g.target / float64(2*len(factors))
	marked := func(i int) bool {
		return (g.shares[i] > share || !s.check.trusted()) && s.check.panels[i].excess > 2 && !s.mesh.tiny(s.mesh.panels[i])
	}
	budget, count := g.target-g.fixed, 0
	for i := range factors {
		if marked(i) {
			count++
		} else {
			budget -= g.shares[i]
		}
	}
	wanted := max(budget/float64(count), share) / 3
	for i := range factors {
		if marked(i) {
			factors[i] = max(factors[i], 10, min(1e16, g.shares[i]/wanted))
		}
	}
}

// refined returns the mesh for the next round. It is nil if more points would not help,
// or with the error that stands in the way.
func (s *Solution) refined() (*mesh, error) {
	m := s.mesh
	factors := make([]float64, len(m.panels))
	residue := goal{fixed: s.check.dropped + s.check.rounding, target: s.target()}
	for i, c := range s.check.panels {
		residue.shares = append(residue.shares, c.error)
		if shortfall := s.pointwiseShortfall(i); shortfall > 1 && s.check.trusted() {
			factors[i] = max(10, 3*shortfall)
		}
	}
	if !s.check.trusted() || s.check.total() > s.target() {
		s.demand(residue, factors)
	}
	for _, g := range slices.Concat(s.points, s.entries) {
		if g.bound() > g.target {
			s.demand(g, factors)
		}
	}
	if !slices.ContainsFunc(factors, func(f float64) bool { return f > 0 }) {
		return nil, nil
	}
	next := m.emptied()
	for i, p := range m.panels {
		var err error
		if factors[i] > 0 {
			err = next.improve(p, s.density.spectrum(i), factors[i])
		} else {
			err = next.add(*p, p.points())
		}
		if err != nil {
			return nil, err
		}
	}
	return next, nil
}

// improve appends the panel with its error reduced by about the given factor,
// as far as the spectrum of U on it predicts.
func (m *mesh) improve(p *panel, u sampling.Spectrum, factor float64) error {
	n := p.points()
	extra := 1.1*math.Log(factor)/u.Rate() + 2
	if !(extra < 1e3) {
		extra = 1e3
	}
	leaning := u.Leaning()
	switch wanted := n + int(extra); {
	case n < 12:
		return m.add(*p, min(wanted, 2*n+8))
	case wanted <= mostPoints && (leaning == 0 || wanted <= 44 && p.leaning < 2):
		return m.add(*p, wanted)
	}
	least := min(32, max(12, n/2, int(0.9*math.Log(factor*u.Tail[0]/u.Tail[n-2]))))
	pieces := p.cut(leaning)
	for cuts := min(p.leaning, 4); cuts > 0 && leaning != 0; cuts-- {
		k := int(1+leaning) / 2 * (len(pieces) - 1)
		if !m.tiny(&pieces[k]) {
			pieces = append(append(pieces[:k:k], pieces[k].cut(leaning)...), pieces[k+1:]...)
		}
	}
	for _, piece := range pieces {
		if err := m.resolve(piece, least); err != nil {
			return err
		}
	}
	return nil
}
