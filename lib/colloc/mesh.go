package colloc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
)

const (
	fewestPoints = 4
	mostPoints   = 64 // on a panel that refinement makes
)

// A mesh is a problem cut into panels.
type mesh struct {
	set       settings.Settings
	given     *model.State // before singular junctions were removed
	state     *model.State
	scalar    *model.State // if not nil, the problem whose logarithm is given
	panels    []*panel
	faint     []model.Stretch // what is left out as negligible
	omissions []omission
	blurs     []blur
	poles     []model.Pole
	unbounded []complex128 // the junctions where Φ may have no limit
	rough     []complex128 // the singular points that panels must close in on
	scale     float64      // the size of the contour
	count     int          // of points

	tails      []*tail
	smoothFrom float64    // the radius beyond which they have no features
	open       *openTails // nil unless they are open
	limit      verdict    // on the residue
	unpaired   float64    // the error of Φ from taking the far ends of open tails to first order

	hunting bool // resolve looks for singular points, and puts them in breaks in place of their panels
	breaks  []complex128
	found   int // the singular points that earlier hunts have made corners

	oversampled bool // the equations are taken between the points too
	delicate    bool // loose compression has failed once, so it is not tried again
}

func newMesh(state, scalar *model.State, set settings.Settings, level float64, found int) (*mesh, error) {
	m := &mesh{found: found, set: set, scalar: scalar, given: state, state: state, scale: state.Bounds().Size()}
	live, err := m.trim(level)
	if err != nil {
		return nil, err
	}
	var singular []complex128
	var ambiguous error
	if set.Points == 0 {
		var treated, left []complex128
		if live, treated, left, err = m.removeRoughness(live); err != nil {
			return nil, err
		}
		if regular, points, err := m.removeSingularities(live); isNotUnique(err) {
			ambiguous = err // a singular jump, if there is one, is the better explanation
		} else if err != nil {
			return nil, err
		} else {
			live, singular = regular, slices.Concat(points, treated)
		}
		for _, z := range left {
			if !slices.Contains(singular, z) {
				singular = append(singular, z)
			}
		}
	}
	m.hunting = true
	if err := m.resolvePoles(live); err != nil {
		return nil, err
	}
	wholes, err := m.wholePanels(live)
	if err != nil {
		return nil, err
	}
	for _, p := range wholes {
		if set.Points > 0 {
			err = m.add(p, set.Points)
		} else {
			err = m.resolve(p, fewestPoints)
		}
		if err != nil {
			break
		}
	}
	if m.hunting = false; len(m.breaks) > 0 && !errors.Is(err, ErrLimit) {
		next, _ := state.WithCorners(m.breaks)
		return newMesh(next, scalar, set, level, found+len(m.breaks))
	} else if err != nil {
		return nil, err
	}
	if err := m.checkDeterminant(); err != nil && !isNotUnique(err) {
		return nil, err
	} else if err = cmp.Or(ambiguous, err); err != nil {
		return nil, err
	}
	if set.Points > 0 {
		return m, nil
	}
	m.rough = singular
	if m.scalar != nil { // U is log G itself, so it has no other features; and more points on a ray only add rounding
		return m, nil
	}
	return m.graded(singular)
}

// wholePanels returns the panels that are yet to be resolved.
func (m *mesh) wholePanels(live []model.Stretch) ([]panel, error) {
	var panels []panel
	var rays []model.Edge
	for _, s := range live {
		if s.Ray && m.set.Points == 0 {
			rays = append(rays, s.Edge)
		} else {
			panels = append(panels, panel{Edge: s.Edge, witnesses: s.Samples})
		}
	}
	tails, err := m.meshTails(rays)
	return append(panels, tails...), err
}

// trim returns the stretches of the contour that are not negligible.
func (m *mesh) trim(level float64) ([]model.Stretch, error) {
	var live []model.Stretch
	keep := func(z complex128) bool { return m.set.Points == 0 && m.state.IsCorner(z) }
	for _, e := range m.mendRemovable(m.state.Rejoined(model.Fuse(m.state.Edges, keep))) {
		if err := m.set.Context.Err(); err != nil {
			return nil, err
		}
		switch {
		case e.Void && e.Ray: // it starts where the jump has just become negligible
			tail := model.Stretch{Edge: e}
			for r := 1.0; r < 1e18; r *= 1.22 {
				z := e.A + geom.Scale(r-1, e.B)
				x := model.Sample{Z: z, G: e.Jump.At(z)}
				if x.Strength = model.Strength(x.G); math.IsInf(x.Strength, 1) {
					break
				}
				// It is followed while it decays like a power, but not into rounding, which does not decay.
				n := len(tail.Samples)
				if tail.Samples = append(tail.Samples, x); n > 0 && !(x.Strength*r > 1e-2*tail.Samples[0].Strength && x.Strength < 0.85*tail.Samples[n-1].Strength) {
					break
				}
			}
			if len(tail.Samples) > 0 {
				m.omit(tail)
			}
		case e.Void:
		case e.Ray:
			live = append(live, model.Stretch{Edge: e})
		default:
			strong, faint := model.Scan(e, level)
			for _, s := range strong {
				// The ends, and a removable singularity, are left to the panels, which take limits.
				s.Samples = s.Samples[1 : len(s.Samples)-1]
				broken := func(x model.Sample) bool { return math.IsInf(x.Strength, 1) }
				if slices.ContainsFunc(s.Samples, broken) {
					for _, x := range s.Samples {
						if broken(x) && (e.Jump.Broken(x.Z) != nil || !e.Jump.At(e.At(x.T+1e-12)).IsFinite()) {
							return nil, m.blame(&panel{Edge: e}, e.Jump.Explain(x.Z))
						}
					}
					s.Samples = slices.DeleteFunc(slices.Clone(s.Samples), broken)
				}
				live = append(live, s)
			}
			for _, s := range faint {
				m.omit(s)
			}
		}
	}
	return live, nil
}

func (m *mesh) resolvePoles(live []model.Stretch) error {
	for _, pole := range m.state.Poles {
		for _, s := range live {
			if _, on := s.Holds(pole.At); on {
				return fmt.Errorf("the deformed contour runs through the pole at z = %s", geom.Show(pole.At))
			}
		}
		resolved, err := pole.Resolved(m.poleRadius())
		if err != nil {
			return err
		}
		m.poles = append(m.poles, resolved)
	}
	return nil
}

func (m *mesh) poleRadius() float64 { return m.scale / 64 }

// add appends a panel with n points.
func (m *mesh) add(p panel, n int) error {
	if p.wide {
		n = max(n, widePoints)
	}
	limit := m.set.MaxPoints
	if m.set.Points > 0 {
		limit = settings.MaxPoints
	}
	if m.count += n; m.count > limit {
		return m.tooMany(&p, limit)
	}
	sampled, err := p.sample(n)
	m.panels = append(m.panels, sampled)
	return m.blame(&p, err)
}

// allowance returns the pointwise error that a panel may have. For the residue a short
// panel could have a large one, but Φ is to be right next to it as well.
func (m *mesh) allowance(p *panel) float64 {
	forResidue := min(1e-2, m.set.Tol*min(1, m.scale)/2/p.span())
	if p.far != nil { // there are many of them
		forResidue = m.set.Tol / 30
	}
	if p.span() < 1e-10*m.scale {
		return forResidue
	}
	return min(forResidue, 10*m.set.Tol)
}

// tiny reports whether rounding leaves no room to cut the panel.
func (m *mesh) tiny(p *panel) bool {
	return p.span() < max(2e-13*geom.Abs(p.A), 1e-30*m.scale) || p.Ray && p.span() > 1e17*max(1, m.scale)
}

// resolve appends the panel, cut until G is resolved on each piece, with at least the given points on each.
func (m *mesh) resolve(whole panel, least int) error {
	if err := m.set.Context.Err(); err != nil {
		return err
	}
	p := &whole
	var s spectrum
	for _, n := range [...]int{17, 33, 65} {
		var err error
		if p, err = p.sample(n); err != nil {
			return m.blame(&whole, err)
		}
		s = p.spectrum()
		level := max(m.allowance(p), 5e-16*s.tail[0])
		if p.exact {
			level = max(m.allowance(p), 5e-16*p.strength())
		}
		if last := s.tail[n-4]; last > level && last < 1e-6*s.tail[0] && (!p.exact || last < 1e-3*p.strength()) {
			p.noise = p.measureNoise()
			level = max(level, p.noise/2) // a coefficient is a mean over the points, and holds less of it
		}
		if p.needed = s.below(level); p.needed <= n-3 && s.misses(p) <= 100*level {
			return m.add(*p, max(least, p.needed+1))
		}
	}
	if m.hunting && !p.tail && !p.Moved && p.span() < huntBelow*m.scale {
		z, found := p.hunt()
		if geom.Abs(z) < 1e-15*p.span() {
			z = 0
		}
		if _, changed := m.given.WithCorners([]complex128{z}); found && changed && !m.nearCorner(z, 1e-7*p.span()) {
			if m.breaks = append(m.breaks, z); m.found+len(m.breaks) > model.MaxPieces {
				return m.tooMany(p, m.set.MaxPoints)
			}
			return nil
		}
	}
	if !m.tiny(p) {
		for _, child := range p.cut(s.leaning()) {
			if err := m.resolve(child, least); err != nil {
				return err
			}
		}
		return nil
	}
	if p.strength()*p.span() > 1e-3*m.scale && !p.Ray {
		return m.blame(p, fmt.Errorf("the jump is not finite near z = %s: %w", geom.Show(p.At(0)), errNotIntegrable))
	}
	p.needed = 8
	return m.add(*p, p.needed)
}

// nearCorner reports whether a singular point that is known lies within a distance of z.
func (m *mesh) nearCorner(z complex128, distance float64) bool {
	near := func(w complex128) bool { return geom.Abs(w-z) <= distance+1e3*epsilon*geom.Abs(z) }
	return slices.ContainsFunc(m.breaks, near) || slices.ContainsFunc(m.given.Edges, func(e model.Edge) bool {
		return near(e.A) && m.given.IsCorner(e.A) || !e.Ray && near(e.B) && m.given.IsCorner(e.B)
	})
}

// measureNoise returns the rounding in G: what third differences over very short steps show,
// and at least the change in G from rounding z.
func (p *panel) measureNoise() float64 {
	worst := 0.0
	for _, t := range [...]float64{-0.97131, -0.79373, -0.31187, 0.28871, 0.80633, 0.96893} { // no round numbers, where users put features
		step := max(1e-9, 3e-15*geom.Abs(p.At(t))/p.span())
		if step > 1e-3 {
			return 0
		}
		at := func(k float64) complex128 { return p.At(t + k*step) }
		outer, inner := p.Jump.At(at(3)).Sub(p.Jump.At(at(0))), p.Jump.At(at(2)).Sub(p.Jump.At(at(1)))
		slope := outer.Norm() / geom.Abs(at(3)-at(0))
		if d := max(outer.Sub(inner.Scale(3)).Norm()/5, epsilon/4*geom.Abs(at(0))*slope); d < math.Inf(1) {
			worst = max(worst, d)
		}
	}
	return worst
}

// cut halves the panel, or cuts it close to the end −1 or 1 that it leans to.
// A panel that keeps leaning holds a singularity, and is cut more boldly.
func (p *panel) cut(leaning float64) []panel {
	if leaning == 0 {
		return p.cutAt(0)
	}
	halves := p.cutAt(leaning * 0.65)
	halves[int(1+leaning)/2].leaning = p.leaning + 1
	return halves
}

func (p *panel) cutAt(t float64) []panel {
	halves := []panel{{Edge: p.Edge, traits: p.traits}, {Edge: p.Edge, traits: p.traits}}
	halves[0].Piece, halves[1].Piece = p.Sub(-1, t), p.Sub(t, 1)
	k, _ := slices.BinarySearchFunc(p.witnesses, t, func(w model.Sample, t float64) int {
		if fromStart, _ := p.Param(w.Z, 0); real(fromStart)-1 < t {
			return -1
		}
		return 1
	})
	halves[0].witnesses, halves[1].witnesses = p.witnesses[:k], p.witnesses[k:]
	return halves
}

// emptied returns the mesh without its panels.
func (m *mesh) emptied() *mesh {
	next := *m
	next.panels, next.count = nil, 0
	return &next
}

func (m *mesh) edges() []model.Edge {
	edges := make([]model.Edge, len(m.panels))
	for i, p := range m.panels {
		edges[i] = p.Edge
	}
	return edges
}

func (m *mesh) strongest() float64 {
	largest := 0.0
	for _, p := range m.panels {
		largest = max(largest, p.strength())
	}
	return largest
}
