// Package model is the form of a Riemann–Hilbert problem that passes and moves transform.
//
// A State has edges that meet only at their ends, with words for jumps, and poles. Every
// transformation replaces Φ by Φ·M(z) for a piecewise analytic M, the gauge, perhaps between
// constant matrices. It leaves a Record. The records undo a value or a series at infinity,
// so as to answer for the problem first posed, and can be replayed on a neighbouring problem.
package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// An Edge is a piece of the contour with its jump. Edges meet only at their ends,
// which are then exactly equal. A ray always runs outward.
type Edge struct {
	geom.Piece
	Jump   words.Word
	Part   int  // the user's part that it comes from, for messages; −1 if none
	Void   bool // the jump is known to be I up to rounding, so the edge is never collocated
	Moved  bool // it does not lie on the posed contour
	Pinned bool // its jump has no continuation off the edge

	// Spacing, if not 0, is the widest gap that Scan may leave. It keeps in sight the
	// narrow features of a jump that has been moved or factored.
	Spacing float64
}

// Reversed returns the same jump condition on a finite edge run backwards.
func (e Edge) Reversed() Edge {
	e.Piece, e.Jump = e.Piece.Reversed(), e.Jump.Inverse()
	return e
}

// Movable reports whether no declaration forbids moving the edge.
func (e Edge) Movable() bool {
	return !e.Pinned && !slices.ContainsFunc(e.Jump.Atoms(), func(a *words.Atom) bool { return a.Rules.Pinned })
}

// A State is a problem at some stage of its transformation. It is never changed in place.
//
// A posed ray becomes a segment, out to where its jump is I to machine precision, and a
// Void ray. If the jump decays only like a power, the ray stays a live edge.
type State struct {
	Posed   *posing.Problem
	Records []*Record // what the passes so far have done

	Size     int // the jumps are Size×Size
	Edges    []Edge
	Idle     []Edge // posed rays whose jump is exactly I, though that of a neighbouring problem need not be
	Poles    []Pole
	Powers   []int            // Φ·diag(z^−k) tends to I; nil once that growth has been taken out
	Symmetry *posing.Symmetry // the condition that is still to be imposed, if any

	corners []corner
}

// A Pass turns a state into an equivalent one, and adds a record of what it did.
// With nothing to do it returns its argument.
type Pass func(ctx context.Context, s *State) (*State, error)

// Run makes some passes in order.
func (s *State) Run(ctx context.Context, passes ...Pass) (_ *State, err error) {
	for _, pass := range passes {
		if s, err = pass(ctx, s); err != nil {
			return nil, err
		}
	}
	return s, ctx.Err()
}

// Start returns the state of a checked problem, with its simple poles and as yet no edges.
func Start(p *posing.Problem) *State {
	left, right := p.Frame()
	first := &Record{Left: wide.Of(left), Right: wide.Of(right)}
	for i := range p.Parts {
		first.Inputs = append(first.Inputs, Input{p.Leaf(i), func(other *posing.Problem) words.Word { return other.Leaf(i) }})
	}
	s := &State{Posed: p, Records: []*Record{first}, Size: p.Size(), Symmetry: p.Symmetry}
	if p.Grows() {
		s.Powers = p.Powers
	}
	for _, r := range p.Residues {
		if r.Simple() {
			for _, pole := range simplePoles(p.Turned(r.N), r) {
				s.Poles = append(s.Poles, pole.Padded(s.Size))
			}
		}
	}
	return s
}

// Leaf returns the word of the user's jump on a part.
func (s *State) Leaf(part int) words.Word { return s.Records[0].Inputs[part].Leaf }

// WithEdges returns the state with the same solution on edges that are cut, joined or
// factored differently.
func (s *State) WithEdges(edges []Edge) *State {
	next := *s
	next.Edges, next.corners = edges, slices.Clip(s.corners)
	return &next
}

// WithJumps returns a copy of some edges with other words.
func WithJumps(edges []Edge, image func(words.Word) words.Word) []Edge {
	edges = slices.Clone(edges)
	for i := range edges {
		edges[i].Jump = image(edges[i].Jump)
	}
	return edges
}

// Pieces returns the geometry of the edges.
func Pieces(edges []Edge) []geom.Piece {
	pieces := make([]geom.Piece, len(edges))
	for i, e := range edges {
		pieces[i] = e.Piece
	}
	return pieces
}

// Bounds returns a box around the live edges and the poles: the paper's rectangle.
func (s *State) Bounds() geom.Box {
	var pieces []geom.Piece
	for _, e := range s.Edges {
		if !e.Void {
			pieces = append(pieces, e.Piece)
		}
	}
	for _, p := range s.Poles {
		pieces = append(pieces, geom.Segment(p.At, p.At))
	}
	return geom.Bounds(pieces...)
}

// OnCut reports whether the jump holds boundary values of a parametrix.
func (e Edge) OnCut() bool { return !slices.Equal(words.OffCuts(e.Jump), e.Jump) }

// Forward reverses a finite edge if that saves inversions.
func (e Edge) Forward() Edge {
	if slices.ContainsFunc(e.Jump, func(l words.Letter) bool { return !l.Inverse }) {
		return e
	}
	return e.Reversed()
}

// Extent returns the size of the part of the posed problem that matters: its bands, if those are known,
// and otherwise what is not negligible of its curves and poles.
func (s *State) Extent() float64 {
	var pieces []geom.Piece
	if g := s.G(); g != nil {
		pieces = slices.Concat(g.Bands...)
	}
	if pieces == nil {
		for _, e := range s.Edges {
			if !e.Void && e.Part >= 0 {
				pieces = append(pieces, e.Piece)
			}
		}
		heaviest := math.Inf(-1)
		weight := func(r posing.Residue) float64 { return real(r.LogScale) + math.Log(r.N.Norm()) }
		for _, r := range s.Posed.Residues {
			heaviest = max(heaviest, weight(r))
		}
		for _, r := range s.Posed.Residues {
			if weight(r) >= heaviest+math.Log(wide.Epsilon) {
				pieces = append(pieces, geom.Segment(r.At, r.At))
			}
		}
	}
	return cmp.Or(geom.Bounds(pieces...).Size(), 1)
}
