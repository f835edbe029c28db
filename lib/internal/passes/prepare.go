// Package passes reduces every way of posing a problem to the one that collocation takes: Φ₊ = Φ₋G on
// segments, arcs and rays, with simple poles and Φ(∞) = I. Each pass takes the result of any other.
package passes

import (
	"context"
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// Prepare checks a posed problem, and brings it to the form that the moves take.
func Prepare(ctx context.Context, p *posing.Problem) (*model.State, error) {
	p, err := p.Checked()
	if err != nil {
		return nil, err
	}
	return model.Start(p).Run(ctx, checkSymmetry, layOut, encirclePoles, takeOutBehaviour, model.CutRays, watch)
}

func checkSymmetry(_ context.Context, s *model.State) (*model.State, error) {
	lost, err := s.Posed.Asymmetry()
	if err != nil || lost == 0 {
		return s, err
	}
	return s.With(model.Record{Lost: lost}), nil
}

// layOut turns the posed parts into edges.
func layOut(ctx context.Context, s *model.State) (*model.State, error) {
	edges, r, err := carried(ctx, s)
	if err != nil {
		return nil, err
	}
	if len(edges) > posing.MaxPieces {
		return nil, fmt.Errorf("the contour has %d pieces, %w of %d", len(edges), posing.ErrLimit, posing.MaxPieces)
	}
	edges = merge(edges)
	return s.Derive(edges, r).WithEndsOf(model.Pieces(edges)...), nil
}

func watch(_ context.Context, s *model.State) (*model.State, error) {
	var r model.Record
	for _, e := range slices.Concat(s.Edges, s.Idle) {
		r.Watched = append(r.Watched, model.Watching(e.Jump, e.Piece)...)
	}
	return s.With(r), nil
}

// CheckFinite returns an error if a jump fails on the posed contour in a way that no deformation can avoid.
func CheckFinite(_ context.Context, s *model.State) (*model.State, error) {
	for _, e := range s.Edges {
		if e.Void || e.Ray || e.Moved {
			continue
		}
		if err := sampling.Failure(e.Jump, e.Piece); err != nil {
			return nil, s.Posed.Blame(e.Part, err)
		}
	}
	return s, nil
}

// merge arranges the edges. Where parts overlap, each one lies to the left of those
// added before it, as seen along the first: their jumps multiply in the order given.
func merge(edges []model.Edge) []model.Edge {
	var merged []model.Edge
	for _, cell := range geom.Arrange(model.Pieces(edges)) {
		first := edges[cell.Covers[0].Index]
		jumps := make([]words.Word, len(cell.Covers))
		for k, cover := range cell.Covers {
			if jumps[k] = edges[cover.Index].Jump; cover.Backward {
				jumps[k] = jumps[k].Inverse()
			}
		}
		if first.Jump[0].Inverse { // the first part is an inward ray
			slices.Reverse(jumps)
		}
		if jump := words.Product(jumps...); len(jump) > 0 {
			merged = append(merged, model.Edge{Piece: cell.Piece, Jump: jump, Part: first.Part, Pinned: first.Pinned})
		}
	}
	for i, e := range merged {
		if !e.Ray {
			merged[i] = e.Forward()
		}
	}
	return merged
}
