package tails

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/zla"
)

// A Plan is the way that the live rays of a problem are collocated.
type Plan struct {
	State      *model.State // with the records of what was done to the rays
	Panels     []Panel
	Tails      []*Tail
	SmoothFrom float64 // the radius beyond which they have no features
	Open       *Open   // nil unless they are open
	Limit      Verdict // on the residue
	Unpaired   float64 // the error of Φ from taking the far ends of open tails to first order

	set   settings.Settings
	scale float64 // the size of the contour
}

// A Panel is a piece of a tail that is yet to be resolved.
type Panel struct {
	model.Edge
	Traits
	Witnesses []sampling.Point
}

// Traits are what a panel on a tail hands down to its pieces.
type Traits struct {
	OnTail      bool
	Exact       bool     // G − I keeps its relative accuracy however small it is
	Logarithmic bool     // its parameter is the logarithm of the distance from the centre of the tail
	Far         *Damping // it lies on an open tail, and is left out of the residue
}

// ErrSlow is the cause where a tail cannot be followed far enough.
var ErrSlow = posing.Intrinsic(errors.New("a jump decays so slowly along a ray that float64 cannot follow it far enough; " +
	"ask for a looser tolerance"))

// Divide returns the plan for some rays of a state, on a contour of the given size.
func Divide(state *model.State, rays []model.Edge, set settings.Settings, scale float64) (plan *Plan, err error) {
	plan = &Plan{State: state, set: set, scale: scale}
	plan.Panels, err = plan.divide(rays)
	return plan, err
}

func (m *Plan) omit(omissions ...model.Omission) {
	m.State = m.State.With(model.Record{Omitted: omissions})
}

// Open holds the tails of a mesh that no single panel takes to infinity.
type Open struct {
	Tails []*Tail
	From  float64   // the radius from which their part of the residue comes from a ladder
	To    float64   // the radius of the last panel
	Reach float64   // the size of the main part of the contour
	Left  []float64 // bounds each entry of G − I and of its integral against dr/r, from the last panel on
}

// divide turns the live rays into panels that are yet to be resolved.
func (m *Plan) divide(rays []model.Edge) ([]Panel, error) {
	if len(rays) == 0 {
		return nil, nil
	}
	var tails []*Tail
	var rungs [][]Rung
	common := 0.0
	for _, e := range rays {
		t := New(e)
		if err := m.continuePastOverflow(t); err != nil {
			return nil, err
		}
		own := SampleRungs(t.Start, Rungs, t.Excess)
		if len(own) < Rungs {
			return nil, m.State.Posed.Blame(e.Part, t.explain(math.Ldexp(t.Start, len(own))))
		}
		t.MeasureFloors(own, m.State.Logarithmic())
		threshold := m.tailThreshold(t, own)
		end := t.lastFeature(own, func(float64) float64 { return 1 }, threshold)
		if t.radians(own[:end], 2*leastRadians) > 2*leastRadians && m.fadeOut(t, own, threshold) {
			own = SampleRungs(t.Start, Rungs, t.Excess)
		}
		tails, rungs, common = append(tails, t), append(rungs, own), max(common, t.Start)
	}
	m.Tails = tails
	aligned := slices.Clone(rungs)
	for i, t := range tails {
		if t.Start != common {
			aligned[i] = SampleRungs(common, Rungs, t.Excess)
		}
	}
	m.Limit = Judge(tails, aligned, 0)
	weight := func(float64) float64 { return 1 }
	if m.Limit == Diverges {
		weight = func(r float64) float64 { return min(1, common/r) }
	}
	ends, rational := make([]int, len(tails)), m.Limit != Diverges
	var misses []model.Omission
	for i, t := range tails {
		own := m.tailThreshold(t, rungs[i])
		if ends[i] = t.lastFeature(rungs[i], weight, own); ends[i] > Rungs-10 || t.radians(rungs[i][:ends[i]], mostRadians) > mostRadians {
			return nil, m.State.Posed.Blame(t.Part, m.Endless())
		}
		m.SmoothFrom = max(m.SmoothFrom, rungs[i][ends[i]].Near)
		miss, first := math.Inf(1), ends[i]
		for k := first; rational && k < first+rationalTries && !(miss < own); k++ {
			miss, ends[i] = t.rationalMiss(rungs[i][k:]), k
		}
		if rational = rational && miss < own; rational && miss > 0 {
			misses = append(misses, t.omission(rungs[i][ends[i]].Near, slices.Repeat([]float64{miss}, len(t.Floors)), rungs[i][ends[i]]))
		}
	}
	if !rational {
		return m.openUp(tails, common)
	}
	m.omit(misses...)
	var panels []Panel
	for i, t := range tails {
		end := rungs[i][ends[i]].Near
		last := t.panel(rungs[i], end, math.Inf(1))
		panels = append(append(panels, t.Panels(rungs[i], t.Start, end)...), last)
	}
	return panels, nil
}

// tailThreshold returns the error in the residue that a tail may cause unseen.
func (m *Plan) tailThreshold(t *Tail, rungs []Rung) float64 {
	return 0.03 * m.set.Tol * max(min(1, m.scale), min(1e3, zla.Largest(slices.Concat(rungs[0].Entries...))*t.Start/10))
}

// Endless returns the error for an oscillation that nothing has removed.
func (m *Plan) Endless() error {
	advice := "Solve opens a lens there, if each entry has one phase"
	if len(m.set.Moves) > 0 {
		advice = "no lens was found that takes it off the ray"
	}
	return fmt.Errorf("the jump oscillates for ever and decays too slowly to be cut off, which is %w on points: %s", posing.ErrLimit, advice)
}

// omission returns the omission beyond a radius with the given masses, in those entries that are live on a rung.
func (t *Tail) omission(r float64, masses []float64, live Rung) model.Omission {
	size, entries := t.Jump[0].Atom.Size, make([]complex128, len(masses))
	for e, mass := range masses {
		if zla.Largest(live.Entries[e]) > 0 {
			entries[e] = complex(mass, 0)
		}
	}
	return model.Omission{Piece: t.beyond(r), Width: r, At: t.Point(2 * r), Change: cmat.New(size, size, entries), Sampled: true, Cause: ErrSlow}
}

// panel returns the part of the tail between two radii, with the samples on it as witnesses.
func (t *Tail) panel(rungs []Rung, from, to float64) Panel {
	p := Panel{Edge: t.Edge, Traits: Traits{OnTail: true, Exact: slices.Max(t.Floors) == 0}}
	if p.Piece = t.beyond(from); to < math.Inf(1) {
		p.Piece = geom.Segment(p.A, t.Point(to))
	}
	size := t.Jump[0].Atom.Size
	for _, g := range rungs {
		for n := len(ladder.Grid.T) - 2; n > 0 && !p.Ray && g.Near >= from && g.Near < to; n-- {
			if r := g.Radius(n); r < to {
				entries := cmat.Identity(size).AppendEntries(nil)
				for e := range entries {
					entries[e] += g.Entries[e][n]
				}
				p.Witnesses = append(p.Witnesses, sampling.Point{Z: t.Point(r), G: cmat.New(size, size, entries)})
			}
		}
	}
	return p
}

// panelRatio is the ratio of the radii of a panel on a tail. It needs the fewest points for each decade.
const panelRatio = 4

// Panels covers the tail between two radii.
func (t *Tail) Panels(rungs []Rung, from, to float64) []Panel {
	var panels []Panel
	for r := from; r < to; {
		next := panelRatio * r
		if next > 0.9*to {
			next = to
		}
		panels, r = append(panels, t.panel(rungs, r, next)), next
	}
	return panels
}
