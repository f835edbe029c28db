package move

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// MoveJunction moves the junction at one point to another. Each edge that meets there keeps its
// far end. The jumps must multiply to I all around the junction, and not only at it. If they do so
// to rounding they are taken to do so exactly, however large they are.
func (c *Contour) MoveJunction(from, to complex128) (*Contour, error) {
	junctions := c.Junctions()
	if !geom.Finite(from+to) || len(junctions) == 0 {
		return nil, fmt.Errorf("no junction can move from %s to %s", geom.Show(from), geom.Show(to))
	}
	j := slices.MinFunc(junctions, func(a, b Junction) int { return cmp.Compare(geom.Abs(a.At-from), geom.Abs(b.At-from)) })
	const shown = 1e-5 // the precision to which a point is printed, and may be typed back in
	box := c.Bounds()
	if geom.Abs(j.At-from) > min(shown*geom.Abs(from), shown*box.Size())+j.Spokes[0].Slack(from) {
		return nil, fmt.Errorf("there is no junction at %s: the nearest is at %s", geom.Show(from), geom.Show(j.At))
	}
	if from = j.At; meet(j.Spokes[0].Piece, from, to) {
		return c, nil
	}
	var relation model.Word
	for _, s := range j.Spokes {
		if s.Pinned || s.OnCut {
			return nil, &Fault{At: from, Reason: fmt.Sprintf("the junction holds %v, which cannot move", s.Jump)}
		}
		relation = model.Product(relation, s.Jump.word)
	}
	way := geom.Segment(from, to)
	if relation = core(relation); !holdsAlong(relation, way, box) {
		return nil, &Fault{At: from, Reason: fmt.Sprintf("the jumps around the junction multiply to %v, which is not I", relation)}
	}
	// In the order of their angles to the way, no spoke passes over another.
	turn := func(s Edge) float64 { return math.Abs(cmplx.Phase(s.Velocity(-1) / (to - from))) }
	slices.SortStableFunc(j.Spokes, func(a, b Edge) int { return cmp.Compare(turn(a), turn(b)) })
	next := c
	for _, s := range j.Spokes {
		if s.Ray {
			s.Piece = geom.Segment(from, from+geom.Scale(way.Length(), geom.Unit(s.B)))
		}
		path := []geom.Piece{way}
		if !meet(way, to, s.B) {
			path = append(path, geom.Piece{A: to, B: s.B, Bulge: s.Bulge})
		}
		var err error
		if next, err = next.Reroute(Part{Path: []geom.Piece{s.Piece}, Jump: s.Jump}, path); err != nil {
			return nil, err
		}
	}
	// All the jumps have come to lie on the way, where they cancel.
	var edges []model.Edge
	for _, e := range next.state.Edges {
		if _, on := way.Holds(e.At(0)); on && !e.Ray {
			e.Jump = reduced(reduced(e.Jump, relation), relation.Inverse())
		}
		if len(e.Jump) > 0 {
			edges = append(edges, e)
		}
	}
	return c.changed(next.state.WithEdges(edges), "moved the junction at z = %s to %s", geom.Show(from), geom.Show(to)), nil
}

// reduced shortens a word by a relation that is I, by Dehn's algorithm: more than half of
// the relation, starting anywhere in it, equals the inverse of the rest.
func reduced(w, relation model.Word) model.Word {
	n, twice := len(relation), slices.Concat(relation, relation)
	for length := n; 2*length > n; length-- {
		for k := range n {
			if shorter := substitute(w, twice[k:k+length], twice[k+length:k+n].Inverse()); len(shorter) < len(w) {
				return reduced(shorter, relation)
			}
		}
	}
	return w
}
