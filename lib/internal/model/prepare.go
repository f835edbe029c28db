package model

import (
	"context"
	"fmt"
	"slices"

	"rhp/lib/geom"
)

// MaxPieces limits the segments, rays and arcs of a posed problem.
const MaxPieces = 2000

// prepare checks a posed problem, arranges its parts and cuts off its rays.
func prepare(ctx context.Context, p *Posed) (*State, error) {
	s := &State{Posed: p, Size: p.size()}
	for i := range p.Parts {
		s.leaves = append(s.leaves, p.leaf(i))
	}
	var err error
	if s.Poles, err = p.poles(); err != nil {
		return nil, err
	}
	if s.Lost, err = p.asymmetry(); err != nil {
		return nil, err
	}
	edges, err := s.carried(ctx)
	if err != nil {
		return nil, err
	}
	if len(edges) > MaxPieces {
		return nil, fmt.Errorf("the contour has %d pieces, past the limit of %d", len(edges), MaxPieces)
	}
	s.Edges = p.merge(edges)
	for _, e := range s.Edges {
		s.addCorners(e.Piece)
	}
	s = s.withCircles()
	if p.Far != nil {
		if s, err = s.behaving(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.cutRays(); err != nil {
		return nil, err
	}
	for _, e := range slices.Concat(s.Edges, s.Idle) {
		s.remember(e.Jump, e.Piece)
	}
	return s, nil
}

// merge arranges the edges. Where parts overlap, each one lies to the left of those
// added before it, as seen along the first: their jumps multiply in the order given.
func (p *Posed) merge(edges []Edge) []Edge {
	var merged []Edge
	for _, cell := range geom.Arrange(Pieces(edges)) {
		first := edges[cell.Covers[0].Index]
		words := make([]Word, len(cell.Covers))
		for k, cover := range cell.Covers {
			if words[k] = edges[cover.Index].Jump; cover.Backward {
				words[k] = words[k].Inverse()
			}
		}
		if first.Jump[0].Inverse { // the first part is an inward ray
			slices.Reverse(words)
		}
		if jump := Product(words...); len(jump) > 0 {
			merged = append(merged, Edge{Piece: cell.Piece, Jump: jump, Part: first.Part, Pinned: first.Pinned})
		}
	}
	for i, e := range merged {
		if !e.Ray {
			merged[i] = e.Forward()
		}
	}
	return merged
}

// Forward reverses a finite edge if that saves inversions.
func (e Edge) Forward() Edge {
	if slices.ContainsFunc(e.Jump, func(l Letter) bool { return !l.Inverse }) {
		return e
	}
	return e.Reversed()
}

// cutRays cuts off the rays of a state that is being built, after their jumps have changed.
func (s *State) cutRays() error {
	var edges []Edge
	for _, e := range s.Edges {
		cut := []Edge{e}
		if e.Ray {
			var err error
			if cut, err = CutRay(e); err != nil {
				return s.Posed.Blame(e.Part, err)
			}
		}
		if cut == nil {
			s.Idle = append(slices.Clip(s.Idle), e)
		}
		edges = append(edges, cut...)
	}
	s.Edges = edges
	return nil
}
