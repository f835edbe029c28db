package model

import (
	"context"
	"fmt"
	"math"

	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
)

// Sweep multiplies Φ by f inside a closed path, to the power of the winding number.
// The jump on every edge becomes f^−w₋·G·f^w₊, with the winding numbers on its two sides.
//
// To move an edge with jump G, sweep G over the new path followed by the old one reversed.
// Other edges in the way are conjugated, so the result is equivalent whatever the topology,
// provided that f is analytic and invertible inside. Admissible checks that.
func (s *State) Sweep(loop []geom.Piece, f Word, part int) *State {
	cells := geom.Arrange(append(Pieces(s.Edges), loop...))
	edges, turns := make([]Edge, len(cells)), make([]int, len(cells))
	var rim []geom.Piece // the loop, cut into cells
	for i, cell := range cells {
		edges[i] = Edge{Part: part, Moved: true}
		for _, cover := range cell.Covers {
			switch {
			case cover.Index < len(s.Edges):
				old := s.Edges[cover.Index]
				if cover.Backward {
					old.Jump = old.Jump.Inverse()
				}
				old.Jump = Product(edges[i].Jump, old.Jump)
				edges[i] = old
			case cover.Backward:
				turns[i]--
				rim = append(rim, cell.Reversed())
			default:
				turns[i]++
				rim = append(rim, cell.Piece)
			}
		}
		edges[i].Piece = cell.Piece
	}
	box := geom.Bounds(rim...)
	inside := func(z complex128) bool { return box.Meets(geom.Box{Min: z, Max: z}) }
	var kept []Edge
	for i, e := range edges {
		if inside(e.At(0)) {
			left := windingOnLeft(rim, e.Piece)
			if right := left - turns[i]; left != 0 || right != 0 {
				e.Jump, e.Void = Product(f.Power(-right), e.Jump, f.Power(left)), e.Void && e.Ray && turns[i] == 0
			}
		}
		if len(e.Jump) > 0 {
			kept = append(kept, e)
		}
	}
	return s.Derive(kept, func(z complex128) Word {
		if !inside(z) {
			return nil
		}
		return f.Power(geom.Winding(rim, z))
	})
}

func windingOnLeft(rim []geom.Piece, p geom.Piece) int {
	z, sum := p.At(0), 0.0
	for _, q := range rim {
		switch q {
		case p:
			sum += p.AngleOnLeft()
		case p.Reversed():
			sum -= p.AngleOnLeft()
		default:
			sum += q.Angle(z)
		}
	}
	return int(math.Round(sum / (2 * math.Pi)))
}

// Admissible checks that f is analytic and invertible wherever the polygon winds: first
// against what the user has declared, then by sampling. The polygon is closed from its
// last corner to its first, and is given in the chart's coordinate.
// The error is an *analytic.Fault, or that of the context.
func Admissible(ctx context.Context, f Word, polygon []complex128, chart geom.Chart) error {
	loop := chart.Path(append(polygon[:len(polygon):len(polygon)], polygon[0])...)
	var regions []func(complex128) bool
	declared := true
	for _, a := range f.Atoms() {
		if fault := a.Rules.forbid(loop); fault != nil {
			fault.Reason = fmt.Sprintf("%s %s", a.Name, fault.Reason)
			return fault
		}
		if a.Rules.Inside != nil {
			regions = append(regions, a.Rules.Inside)
		} else if len(a.Args) == 0 && a.Rules.Poles == nil && a.Rules.Cuts == nil {
			declared = false
		}
	}
	return analytic.Check(ctx, analytic.Function{
		Name: f.String(), At: f.At, Chart: chart, Declared: declared, Regions: regions,
	}, polygon)
}

func (r Rules) forbid(loop []geom.Piece) *analytic.Fault {
	if len(loop) == 0 {
		return nil
	}
	if r.Pinned {
		return &analytic.Fault{At: loop[0].At(0), Reason: "is pinned"}
	}
	for _, z := range r.Poles {
		on := false
		for _, p := range loop {
			_, holds := p.Holds(z)
			on = on || holds
		}
		if on || geom.Winding(loop, z) != 0 {
			return &analytic.Fault{At: z, Reason: "has a declared pole"}
		}
	}
	if len(r.Cuts) == 0 {
		return nil
	}
	for _, cell := range geom.Arrange(append(loop[:len(loop):len(loop)], r.Cuts...)) {
		if cell.Covers[0].Index >= len(loop) && geom.Winding(loop, cell.At(0)) != 0 {
			return &analytic.Fault{At: cell.At(0), Reason: "has a declared cut"}
		}
	}
	return nil
}

// Allowed reports whether z lies in every region of analyticity declared for the word.
func (w Word) Allowed(z complex128) bool {
	for _, l := range w {
		if inside := l.Atom.Rules.Inside; inside != nil && !analytic.Inside(inside, z) {
			return false
		}
		for _, arg := range l.Atom.Args {
			if !arg.Allowed(z) {
				return false
			}
		}
	}
	return true
}
