package model

import (
	"context"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// CutRay returns the edges that stand for a ray: none if its jump is exactly I. See State.
func CutRay(e Edge) ([]Edge, error) {
	decay, distance, err := sampling.DecayOn(e.Jump, e.Piece)
	switch {
	case err != nil || decay == sampling.Absent:
		return nil, err
	case decay == sampling.Negligible:
		e.Void = true
		return []Edge{e}, nil
	}
	step := geom.Scale(max(distance, 1e-9*geom.Abs(e.A)), geom.Unit(e.B))
	near, tail := e, e
	tail.Piece, tail.Void = geom.Piece{A: e.A + step + 0, B: step, Ray: true}, decay == sampling.Fast
	near.Piece = geom.Segment(e.A, tail.A)
	return []Edge{near.Forward(), tail}, nil
}

// CutRays is the pass that cuts off all rays, after their jumps have changed.
func CutRays(_ context.Context, s *State) (*State, error) {
	next := s.WithEdges(nil)
	for _, e := range s.Edges {
		if !e.Ray {
			next.Edges = append(next.Edges, e)
			continue
		}
		e.Void = false
		cut, err := CutRay(e)
		if err != nil {
			return nil, s.Posed.Blame(e.Part, err)
		}
		if next.Edges = append(next.Edges, cut...); cut == nil {
			next.Idle = append(slices.Clip(next.Idle), e)
		}
	}
	return next, nil
}

// Rejoined returns the edges with each live ray begun anew where its jump does. A lens leaves
// a smooth factor on a long segment and a ray that starts far out, where it is lost in rounding.
func (s *State) Rejoined(edges []Edge) []Edge {
	if !s.Deformed() || !slices.ContainsFunc(edges, func(e Edge) bool { return e.Ray && (!e.Void || e.fadesSlowly()) }) {
		return edges
	}
	for _, j := range Junctions(edges) {
		if len(j.Spokes) != 2 || j.Spokes[0].Ray == j.Spokes[1].Ray || s.IsCorner(j.At) {
			continue
		}
		ray, back := j.Spokes[0], j.Spokes[1]
		if back.Ray {
			ray, back = back, ray
		}
		whole := ray.Edge
		whole.A, whole.Void = back.B, false
		_, inLine := whole.Holds(j.At)
		if ray.Void && !ray.fadesSlowly() || back.Void || !back.Straight() || !inLine || len(words.Product(ray.Jump, back.Jump)) > 0 {
			continue
		}
		// If the segment runs on to the other side, the ray takes only the half up to the middle of the posed contour.
		var rest []Edge
		if t, _ := back.Nearest(s.corners[0].at); math.Abs(t) < 0.9 {
			rest = []Edge{back.Edge}
			rest[0].Piece, whole.A = back.Sub(t, 1), back.At(t)
		}
		if cut, err := CutRay(whole); err == nil && len(cut) == 2 && geom.Abs(cut[1].A-whole.A) < geom.Abs(j.At-whole.A)/4 {
			replaced := func(e Edge) bool { return e.Piece == ray.Piece || e.Piece == edges[back.Index].Piece }
			return s.Rejoined(slices.Concat(slices.DeleteFunc(slices.Clone(edges), replaced), rest, cut))
		}
	}
	return edges
}

// fadesSlowly reports whether a ray was cut off where its jump, which decays like a power, sank into rounding.
func (e Edge) fadesSlowly() bool {
	strength := sampling.Strength(e.Jump.At(e.A - geom.Scale(0.75, e.B)))
	return strength > 1e-16 && strength < 1e-12
}
