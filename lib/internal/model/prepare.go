package model

import (
	"fmt"
	"slices"

	"rhp/lib/geom"
)

// MaxPieces limits the segments, rays and arcs of a posed problem.
const MaxPieces = 2000

// prepare checks a posed problem, arranges its parts and cuts off its rays.
func prepare(p *Posed) (*State, error) {
	s := &State{Posed: p, Size: p.size()}
	var err error
	var edges []Edge
	for i, part := range p.Parts {
		leaf := p.leaf(i)
		s.leaves = append(s.leaves, leaf)
		for _, leg := range part.Legs {
			e := Edge{Piece: leg.Piece, Jump: leaf, Part: i}
			if leg.Backward {
				e.Jump = leaf.Inverse()
			}
			edges = append(edges, e)
		}
	}
	if len(edges) > MaxPieces {
		return nil, fmt.Errorf("the contour has %d pieces, past the limit of %d", len(edges), MaxPieces)
	}
	s.fingerprint = make([]sample, 0, 3*len(edges))
	for _, e := range p.merge(edges) {
		cut := []Edge{e}
		if e.Ray {
			if cut, err = CutRay(e); err != nil {
				return nil, p.Blame(e.Part, err)
			}
		}
		if cut == nil {
			s.Idle = append(s.Idle, e)
			s.remember(e.Jump, e.Piece)
			continue
		}
		s.Edges = append(s.Edges, cut...)
		s.addCorners(e.Piece)
		s.remember(e.Jump, cut[0].Piece)
	}
	if s.Poles, err = p.poles(); err != nil {
		return nil, err
	}
	s.Lost, err = p.asymmetry()
	return s, err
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
			merged = append(merged, Edge{Piece: cell.Piece, Jump: jump, Part: first.Part})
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
