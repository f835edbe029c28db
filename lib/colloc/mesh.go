package colloc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/local"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
)

const (
	fewestPoints = 4
	mostPoints   = 64 // on a panel that refinement makes
)

// A mesh is a problem cut into panels.
type mesh struct {
	set       settings.Settings
	shown     *model.State // as Solution.Problem gives it: in the size that was posed
	given     *model.State // before singular junctions were removed
	state     *model.State
	threshold float64 // the strength below which a jump is left out
	panels    []*panel
	faint     []model.Stretch // what is left out
	poles     []model.Pole
	unbounded []complex128 // the junctions where Φ may have no limit
	rough     []complex128 // the singular points that panels must close in on
	scale     float64      // the size of the contour
	count     int          // of points
	far       *tails.Plan

	hunting bool // resolve looks for singular points, and puts them in breaks in place of their panels
	breaks  []complex128
	found   int // the singular points that earlier hunts have made corners

	oversampled    bool // the equations are taken between the points too
	illConditioned bool // loose compression has failed once, so it is not tried again
}

// remeshed returns the first mesh for a state, with the settings of this one.
func (m *mesh) remeshed(state *model.State, threshold float64) (*mesh, error) {
	for found := 0; ; found += len(m.breaks) {
		m = &mesh{set: m.set, shown: m.shown, given: state, state: state, threshold: threshold, scale: state.Bounds().Size(), found: found}
		err := m.fill()
		switch {
		case len(m.breaks) > 0 && !errors.Is(err, ErrLimit):
			state, _ = state.WithCorners(m.breaks)
		case err != nil:
			return nil, err
		case m.set.Points > 0 || state.Logarithmic(): // then U is log G itself, so it has no other features
			return m, nil
		default:
			return m.graded()
		}
	}
}

// fill makes the panels, on each of which the jump is resolved.
func (m *mesh) fill() error {
	live, err := m.trim()
	if err != nil {
		return err
	}
	var ambiguous error // a singular jump, if there is one, is the better explanation
	if m.set.Points == 0 {
		var r *local.Removal
		if r, ambiguous = local.Remove(m.set.Context, m.state, live, m.set.Tol); r == nil {
			return ambiguous
		}
		m.state, live, m.rough, m.unbounded = r.State, r.Live, r.Singular, r.Unbounded
	}
	if err := m.resolvePoles(live); err != nil {
		return err
	}
	var wholes []panel
	var rays []model.Edge
	for _, s := range live {
		if s.Ray && m.set.Points == 0 {
			rays = append(rays, s.Edge)
		} else {
			wholes = append(wholes, panel{Edge: s.Edge, witnesses: s.Samples})
		}
	}
	if m.far, err = tails.Divide(m.state, rays, m.set, m.scale); err != nil {
		return err
	}
	for _, p := range m.far.Panels {
		wholes = append(wholes, panel{Edge: p.Edge, Traits: p.Traits, witnesses: p.Witnesses})
	}
	m.state, m.far.Panels, m.hunting = m.far.State, nil, true
	for _, p := range wholes {
		if m.set.Points > 0 {
			err = m.add(p, m.set.Points)
		} else {
			err = m.resolve(p, fewestPoints)
		}
		if err != nil {
			return err
		}
	}
	if m.hunting = false; len(m.breaks) > 0 {
		return nil
	}
	if err = m.checkDeterminant(); err != nil && !isNotUnique(err) {
		return err
	}
	return cmp.Or(ambiguous, err)
}

// trim returns the stretches of the contour that are not negligible.
func (m *mesh) trim() ([]model.Stretch, error) {
	var live []model.Stretch
	keep := func(z complex128) bool { return m.set.Points == 0 && m.state.IsCorner(z) }
	for _, e := range local.MendRemovable(m.state, m.state.Rejoined(model.Fuse(m.state.Edges, keep))) {
		if err := m.set.Context.Err(); err != nil {
			return nil, err
		}
		switch {
		case e.Void && e.Ray: // it starts where the jump has just become negligible
			if tail := sampling.Remainder(e.Jump, e.Piece); len(tail) > 0 {
				m.faint = append(m.faint, model.Stretch{Edge: e, Samples: tail})
			}
		case e.Void:
		case e.Ray:
			live = append(live, model.Stretch{Edge: e})
		default:
			strong, faint := model.Scan(e, m.threshold)
			for _, s := range strong {
				// The ends, and a removable singularity, are left to the panels, which take limits.
				s.Samples = s.Samples[1 : len(s.Samples)-1]
				broken := func(x sampling.Point) bool { return math.IsInf(x.Strength, 1) }
				if slices.ContainsFunc(s.Samples, broken) {
					for _, x := range s.Samples {
						if broken(x) && x.Z != e.A && x.Z != e.B && (e.Jump.Broken(x.Z) != nil || !e.Jump.At(e.At(x.T+1e-12)).IsFinite()) {
							return nil, m.blame(&panel{Edge: e}, e.Jump.Explain(x.Z))
						}
					}
					s.Samples = slices.DeleteFunc(slices.Clone(s.Samples), broken)
				}
				live = append(live, s)
			}
			m.faint = append(m.faint, faint...)
		}
	}
	return live, nil
}

// add appends a panel with n points.
func (m *mesh) add(p panel, n int) error {
	if p.Logarithmic {
		n = max(n, logPanelPoints)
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
	if p.Far != nil { // there are many of them
		forResidue = m.set.Tol / 30
	}
	if m.atSingularity(p, 1e-10) {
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
	var s sampling.Spectrum
	for _, n := range [...]int{17, 33, 65} {
		var err error
		if p, err = p.sample(n); err != nil {
			return m.blame(&whole, err)
		}
		s = p.spectrum()
		allowed := max(m.allowance(p), 5e-16*s.Tail[0])
		if p.Exact {
			allowed = max(m.allowance(p), 5e-16*p.strength())
		}
		noisiest := max(1e-6, 10*wide.Epsilon*geom.Abs(p.A)/p.span()) // on a tiny panel, the rounding of z itself tells
		if last := s.Tail[n-4]; last > allowed && last < min(noisiest, 1e-4)*s.Tail[0] && (!p.Exact || last < 1e-3*p.strength()) {
			p.noise = sampling.NoiseOn(p.Jump, p, p.span())
			allowed = max(allowed, p.noise/2) // a coefficient is a mean over the points, and holds less of it
		}
		if p.needed = s.Below(allowed); s.Resolves(allowed, p.witnesses, p.parameter) {
			return m.add(*p, max(least, p.needed+1))
		}
	}
	if m.hunting && !p.OnTail && !p.Moved && p.span() < huntBelow*m.scale {
		z, found := sampling.Hunt(p.Jump, p.Piece)
		if geom.Abs(z) < 1e-15*p.span() {
			z = 0
		}
		if _, changed := m.given.WithCorners([]complex128{z}); found && changed && !m.nearCorner(z, 1e-7*p.span()) {
			if m.breaks = append(m.breaks, z); m.found+len(m.breaks) > posing.MaxPieces {
				return m.tooMany(p, m.set.MaxPoints)
			}
			return nil
		}
	}
	if !m.tiny(p) {
		for _, child := range p.cut(s.Leaning()) {
			if err := m.resolve(child, least); err != nil {
				return err
			}
		}
		return nil
	}
	if p.strength()*p.span() > 1e-3*m.scale && !p.Ray && p.blowsUp() {
		return m.blame(p, fmt.Errorf("the jump is not finite near z = %s: %w", geom.Show(p.At(0)), local.ErrNotIntegrable))
	}
	p.needed = 8
	return m.add(*p, p.needed)
}

// nearCorner reports whether a singular point that is known lies within a distance of z.
func (m *mesh) nearCorner(z complex128, distance float64) bool {
	near := func(w complex128) bool { return geom.Abs(w-z) <= distance+1e3*wide.Epsilon*geom.Abs(z) }
	return slices.ContainsFunc(m.breaks, near) || slices.ContainsFunc(m.given.Edges, func(e model.Edge) bool {
		return near(e.A) && m.given.IsCorner(e.A) || !e.Ray && near(e.B) && m.given.IsCorner(e.B)
	})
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
	half := panel{Edge: p.Edge, Traits: p.Traits, origin: max(p.origin, p.span())}
	halves := []panel{half, half}
	halves[0].Piece, halves[1].Piece = p.Sub(-1, t), p.Sub(t, 1)
	k, _ := slices.BinarySearchFunc(p.witnesses, t, func(w sampling.Point, t float64) int {
		if p.parameter(w.Z) < t {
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

// huntBelow is the part of the contour's size below which an unresolved panel is searched for a singular point.
const huntBelow = 2e-2

// blowsUp reports whether the jump on a tiny panel is far above its values a thousand lengths away. One that is merely
// huge is not: it fails to be resolved because of its rounding.
func (p *panel) blowsUp() bool {
	beside := math.Inf(1)
	for _, lengths := range [2]complex128{-1e3, 1e3} {
		beside = min(beside, sampling.Strength(p.Jump.At(p.A+lengths*(p.B-p.A))))
	}
	return !(p.strength() < 30*beside) || math.IsInf(beside, 1)
}

// atSingularity reports whether a panel is so short that it can only be closing in on a singular point of the contour.
// Its residual cannot be small, but there is next to no contour there. Beside a pole, it counts all the more.
func (m *mesh) atSingularity(p *panel, share float64) bool {
	return p.span() < share*m.scale && m.poleDistance(p) > 100*p.span()
}
