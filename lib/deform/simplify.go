package deform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
)

const (
	maxGrowth = 2    // of the weight; more shows that a piece has crossed a ridge between its samples
	maxRounds = 12   // over all nodes
	maxTries  = 80   // steps of one node in a round
	roundGain = 0.02 // the share of the price of a piece that a round must gain to be followed by another
	stepGain  = 2e-3 // and that one step must gain
)

// simplify lowers the cost of a contour, which is its accurate weight plus a price for
// each piece, by moving one corner or junction at a time. It checks only the outcome for
// admissibility. If that fails it starts again, and checks each move too.
func (j *job) simplify(c *move.Contour) (*move.Contour, error) {
	// A straight leg needs its far end further out than where a ray has just become negligible.
	edges, box := c.Edges(), c.Bounds()
	if slices.ContainsFunc(edges, func(e move.Edge) bool {
		return e.Negligible && move.Strength(e.Jump.At(e.A)) > 1e-20
	}) {
		margin := geom.Scale(box.Size()/8, 1+1i)
		edges = extended(edges, geom.Box{Min: box.Min - margin, Max: box.Max + margin})
	}
	var faults []complex128
	before := j.weight(c, edges)
	for _, careful := range []bool{false, true, true} {
		s := newSketch(j, c, edges, careful, faults)
		s.improve()
		faults = s.faults
		var next *move.Contour
		var err error
		if after := j.weight(c, s.edges()); after > maxGrowth*before {
			err = fmt.Errorf("a piece crosses a narrow ridge: the weight would grow from %.3g to %.3g", before, after)
		} else if next, err = c.Redraw(s.edges()); err == nil {
			next, _ = j.completed(Simplified, "", c, next)
			return next, nil
		}
		if j.failed() != nil {
			break
		}
		if fault := (*Fault)(nil); errors.As(err, &fault) {
			faults = append(faults, fault.At)
		}
		j.observe(Step{Kind: Dropped, Name: "simplification", Err: err})
	}
	return c, j.failed()
}

func (s *sketch) improve() {
	for round := 0; round < maxRounds && s.job.failed() == nil; round++ {
		before := s.cost()
		for s.contract() {
		}
		for _, v := range s.nodes {
			s.detach(v)
		}
		for _, v := range s.nodes {
			s.relax(v)
		}
		if !(s.cost() < before-roundGain*s.price) {
			break
		}
	}
	for s.contract() {
	}
}

// contract moves nodes onto neighbours, the most gainful first, and reports whether it moved any.
func (s *sketch) contract() (moved bool) {
	var moves []shift
	for _, v := range s.nodes {
		for _, l := range v.links {
			if v.free && s.job.failed() == nil {
				if m := s.plan(v, v.links, l.other(v)); m.gain > 0 {
					moves = append(moves, m)
				}
			}
		}
	}
	slices.SortStableFunc(moves, func(a, b shift) int { return cmp.Compare(b.gain, a.gain) })
	touched := map[*node]bool{}
	for _, m := range moves {
		around := []*node{m.from}
		for _, l := range m.old {
			around = append(around, l.other(m.from))
		}
		if !slices.ContainsFunc(around, func(v *node) bool { return touched[v] }) && s.try(m) {
			for _, v := range around {
				touched[v] = true
			}
			moved = true
		}
	}
	return moved
}

// relax lets a node go downhill, by a compass search.
func (s *sketch) relax(v *node) {
	if !v.free || v.settled || len(v.links) == 0 || s.job.failed() != nil {
		return
	}
	lengths := make([]float64, len(v.links))
	for k, l := range v.links {
		lengths[k] = l.Length()
	}
	step, heading, misses := slices.Min(lengths)/3, cmplx.Rect(1, 0.3), 0
	for finest, tries := min(step, slices.Max(lengths)/6)/12, 0; v.free && step > finest && tries < maxTries; tries++ {
		to := &node{z: v.z + geom.Scale(step, heading), free: true}
		if m := s.plan(v, v.links, to); s.box.With(to.z) == s.box && m.gain > stepGain*s.price && s.try(m) {
			v, misses, step = to, 0, step*1.3
		} else if misses, heading = misses+1, heading*1i; misses == 4 {
			step, heading, misses = step/2.5, heading*cmplx.Rect(1, math.Pi/4), 0
		}
	}
	v.settled = true
}

// detach looks for neighbouring links at a node whose jumps multiply to I, and pulls them
// away from the others. So the tops of two lenses come off a ray that they cancel.
func (s *sketch) detach(v *node) {
	links := v.sorted()
	for count := 2; count < len(links); count++ {
		for first := range links {
			run := slices.Concat(links, links)[first : first+count]
			if !slices.ContainsFunc(run, (*link).live) || !s.closes(v, run) {
				continue
			}
			a, b := run[0].other(v).z-v.z, run[count-1].other(v).z-v.z
			middle := geom.Unit(a) * cmplx.Rect(1, math.Mod(cmplx.Phase(b/a)+2*math.Pi, 2*math.Pi)/2)
			for _, fraction := range [...]float64{0.5, 0.2, 0.05} {
				to := &node{z: v.z + geom.Scale(fraction*min(geom.Abs(a), geom.Abs(b)), middle), free: true}
				if m := s.plan(v, run, to); m.gain > 0 && s.try(m) {
					s.detach(v)
					return
				}
			}
		}
	}
}
