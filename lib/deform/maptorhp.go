package deform

import (
	"math"
	"slices"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/planar"
)

// MapToRHP returns the problem in which each part runs along its path. A part whose path
// is nil stays where it is. On an edge that several paths share, the jump is their product
// from the rightmost to the leftmost, with the inverse for one that runs the other way.
// Edges on which the jumps cancel are left out.
//
// If the paths do not give an equivalent problem, the error is a *Fault.
func (l *Layout) MapToRHP(paths []planar.Path) (*contour.Problem, error) {
	if err := l.checkPaths(paths); err != nil {
		return nil, err
	}
	state, err := admit(l.job.context(), l.state, l.edgesOf(paths))
	if err != nil {
		return nil, err
	}
	return state.Problem(), nil
}

// Check is the check for admissibility alone: it returns the error that MapToRHP would.
func (l *Layout) Check(paths []planar.Path) error {
	_, err := l.MapToRHP(paths)
	return err
}

// Weight returns the weight of the paths on the graph, with the product of the jumps on
// shared edges. It is NaN if they are not paths for the parts.
func (l *Layout) Weight(paths []planar.Path) float64 {
	if l.checkPaths(paths) != nil {
		return math.NaN()
	}
	return l.weight(paths)
}

func (l *Layout) weight(paths []planar.Path) (sum float64) {
	for _, b := range l.grid.Bundles(paths...) {
		sum += l.trapezoid(l.product(b.Strands))(b.From, b.To)
	}
	return sum
}

// product returns the jump of a bundle.
func (l *Layout) product(strands []planar.Strand) model.Word {
	words := make([]model.Word, len(strands))
	for k, s := range strands {
		if words[k] = l.parts[s.Path].jump; s.Backward {
			words[k] = words[k].Inverse()
		}
	}
	return l.closeLenses(model.Product(words...))
}

// closeLenses puts a jump in place of all its factors, where these have stayed together.
func (l *Layout) closeLenses(w model.Word) model.Word {
	for _, open := range slices.Backward(l.lenses) {
		for _, lens := range [2]lens{open, {open.whole.Inverse(), open.factors.Inverse()}} {
			for k, n := 0, len(lens.factors); k+n <= len(w); k++ {
				if slices.Equal(w[k:k+n], lens.factors) {
					w = model.Product(w[:k], lens.whole, w[k+n:])
				}
			}
		}
	}
	return w
}

// edgesOf returns the straight edges of the new contour.
func (l *Layout) edgesOf(paths []planar.Path) []model.Edge {
	var edges []model.Edge
	for _, b := range l.grid.Bundles(paths...) {
		if jump := l.product(b.Strands); len(jump) > 0 {
			piece := geom.Segment(l.grid.Point(b.From), l.grid.Point(b.To))
			edges = append(edges, model.Edge{Piece: piece, Jump: jump, Part: l.parts[b.Strands[0].Path].edges[0].Part, Moved: true})
		}
	}
	ends := l.Ends()
	edges = model.Fuse(edges, func(z complex128) bool { return slices.Contains(ends, z) })
	for i, p := range l.parts {
		if len(paths[i]) == 0 {
			edges = append(edges, p.edges...)
		}
	}
	edges = merge(edges)
	for k, e := range edges {
		edges[k].Jump = l.closeLenses(e.Jump)
	}
	return edges
}

// merge cuts edges where they meet. Those that overlap multiply in the order given.
func merge(edges []model.Edge) (merged []model.Edge) {
	for _, cell := range geom.Arrange(model.Pieces(edges)) {
		e := edges[cell.Covers[0].Index]
		if e.Piece, e.Jump = cell.Piece, jumpOn(cell, edges, 0); len(e.Jump) > 0 {
			merged = append(merged, e)
		}
	}
	return merged
}

// jumpOn returns the product of the jumps on a cell, for edges that its arrangement numbers from first on.
func jumpOn(cell geom.Cell, edges []model.Edge, first int) (jump model.Word) {
	for _, cover := range cell.Covers {
		if k := cover.Index - first; k >= 0 && k < len(edges) {
			w := edges[k].Jump
			if cover.Backward {
				w = w.Inverse()
			}
			jump = model.Product(jump, w)
		}
	}
	return jump
}
