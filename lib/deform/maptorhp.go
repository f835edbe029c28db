package deform

import (
	"math"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/move"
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
	c, err := l.contour.Redraw(l.edgesOf(paths))
	if err != nil {
		return nil, err
	}
	return c.Problem(), nil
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
func (l *Layout) product(strands []planar.Strand) (product move.Jump) {
	for _, s := range strands {
		jump := l.parts[s.Path].Jump
		if s.Backward {
			jump = jump.Inverse()
		}
		product = product.Mul(jump)
	}
	return product
}

// edgesOf returns the edges of the new contour.
func (l *Layout) edgesOf(paths []planar.Path) []move.Edge {
	var edges []move.Edge
	for _, b := range l.grid.Bundles(paths...) {
		if jump := l.product(b.Strands); !jump.IsIdentity() {
			edges = append(edges, move.Edge{Piece: geom.Segment(l.grid.Point(b.From), l.grid.Point(b.To)), Jump: jump, Moved: true})
		}
	}
	for i, p := range l.parts {
		if len(paths[i]) == 0 {
			edges = append(edges, p.edges()...)
		}
	}
	return append(l.contour.Merge(edges), l.still...)
}
