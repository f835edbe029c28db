package move

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// shown is the relative precision to which a point is printed, and may be typed back in.
const shown = 1e-5

// MoveJunction moves the junction at one point to another. A ray from it keeps its direction,
// and any other edge its far end. The jumps must multiply to I all around the junction, and not only at it. If they do so
// to rounding they are taken to do so exactly, however large they are.
func (c *Contour) MoveJunction(from, to complex128) (*Contour, error) {
	given := c
	c = c.revived(from)
	junctions := c.Junctions()
	if !geom.Finite(from+to) || len(junctions) == 0 {
		return nil, fmt.Errorf("no junction can move from %s to %s", geom.Show(from), geom.Show(to))
	}
	j := slices.MinFunc(junctions, func(a, b Junction) int { return cmp.Compare(geom.Abs(a.At-from), geom.Abs(b.At-from)) })
	box := c.Bounds()
	if geom.Abs(j.At-from) > min(shown*geom.Abs(from), shown*box.Size())+j.Spokes[0].Slack(from) {
		return nil, fmt.Errorf("there is no junction at %s: the nearest is at %s", geom.Show(from), geom.Show(j.At))
	}
	if from = j.At; meet(j.Spokes[0].Piece, from, to) {
		return given, nil
	}
	var relation words.Word
	for _, s := range j.Spokes {
		if s.Pinned || s.OnCut {
			return nil, &Fault{At: from, Reason: fmt.Sprintf("the junction holds %v, which cannot move", s.Jump)}
		}
		relation = words.Product(relation, s.Jump.word)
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
		var err error
		if next, err = next.moveSpoke(s, way); err != nil {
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

// revived returns the contour with the rays from a point whose jumps are I only because they underflow.
func (c *Contour) revived(at complex128) *Contour {
	next := c.state.WithEdges(slices.Clone(c.state.Edges))
	next.Idle = slices.DeleteFunc(slices.Clone(next.Idle), func(e model.Edge) bool {
		if e.Void = geom.Abs(e.A-at) <= shown*geom.Abs(at); e.Void {
			next.Edges = append(next.Edges, e)
		}
		return e.Void
	})
	return &Contour{c.shared, next, c.pending}
}

// moveSpoke reroutes a spoke along the way, and from the end of that to where it went before.
func (c *Contour) moveSpoke(s Edge, way geom.Piece) (*Contour, error) {
	old := []geom.Piece{s.Piece}
	for _, e := range c.state.Edges {
		if e.Ray && s.Straight() && e.A == s.B && slices.Equal(e.Jump, s.Jump.word) {
			old = append(old, e.Piece)
		}
	}
	if ray := old[len(old)-1]; ray.Ray {
		ray.A = way.B
		if next, err := c.Reroute(Part{Path: old, Jump: s.Jump}, []geom.Piece{way, ray}); err == nil {
			return next, nil
		}
	}
	if s.Ray { // a singularity lies beside it, so its far part stays
		s.Piece = geom.Segment(s.A, s.A+geom.Scale(way.Length(), geom.Unit(s.B)))
	}
	path := []geom.Piece{way}
	if !meet(way, way.B, s.B) {
		path = append(path, geom.Piece{A: way.B, B: s.B, Bulge: s.Bulge})
	}
	return c.Reroute(Part{Path: []geom.Piece{s.Piece}, Jump: s.Jump}, path)
}

// reduced shortens a word by a relation that is I, by Dehn's algorithm: more than half of
// the relation, starting anywhere in it, equals the inverse of the rest.
func reduced(w, relation words.Word) words.Word {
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
