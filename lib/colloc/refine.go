package colloc

import (
	"math"

	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/model"
)

// A feature is a point where Φ changes on a short scale. From afar it looks like a singularity.
type feature struct {
	at    complex128
	width float64
}

// features returns the poles, the given singular points, and the junctions where the jump
// changes. The width of a junction is the shortest length on which a jump there varies.
func (m *mesh) features(singular []complex128) []feature {
	var features []feature
	for _, z := range singular {
		features = append(features, feature{at: z})
	}
	for _, pole := range m.poles {
		features = append(features, feature{at: pole.At})
	}
	for _, j := range model.Junctions(m.edges()) {
		if len(j.Spokes) == 1 || len(j.Spokes) == 2 && len(model.Product(j.Spokes[0].Jump, j.Spokes[1].Jump)) == 0 {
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
func (m *mesh) graded(singular []complex128) (*mesh, error) {
	features, next := m.features(singular), m.emptied()
	var grade func(p *panel, depth int) error
	grade = func(p *panel, depth int) error {
		rho, nearest := math.Inf(1), complex(0, 0)
		for _, f := range features {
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

// refined returns the mesh for the next round. It is nil if more points would not help,
// or with the error that stands in the way.
func (s *Solution) refined() (*mesh, error) {
	m, checks := s.mesh, s.check.panels
	share := s.target() / float64(2*len(checks))
	marked := func(i int) bool {
		return (checks[i].error > share || !s.check.trusted()) && checks[i].excess > 2 && !m.tiny(m.panels[i])
	}
	budget, count := s.target()-s.check.dropped-s.check.rounding, 0
	for i, c := range checks {
		if marked(i) {
			count++
		} else {
			budget -= c.error
		}
	}
	if count == 0 {
		return nil, nil
	}
	wanted := max(budget/float64(count), share) / 3
	next := m.emptied()
	for i, p := range m.panels {
		var err error
		if marked(i) {
			err = next.improve(p, s.density.spectrum(i), min(1e16, max(10, checks[i].error/wanted)))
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
func (m *mesh) improve(p *panel, u spectrum, factor float64) error {
	n := p.points()
	extra := 1.1*math.Log(factor)/u.rate() + 2
	if !(extra < 1e3) {
		extra = 1e3
	}
	leaning := u.leaning()
	switch wanted := n + int(extra); {
	case n < 12:
		return m.add(*p, min(wanted, 2*n+8))
	case wanted <= mostPoints && (leaning == 0 || wanted <= 44 && p.leaning < 2):
		return m.add(*p, wanted)
	}
	least := min(32, max(12, n/2, int(0.9*math.Log(factor*u.tail[0]/u.tail[n-2]))))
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
