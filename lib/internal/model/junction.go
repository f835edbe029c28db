package model

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// A Spoke is an edge as seen from a junction, running outward.
type Spoke struct {
	Edge
	Index    int  // of the edge
	Incoming bool // the edge itself runs towards the junction
}

// A Junction is an end of one or more edges. Its spokes are in anticlockwise order,
// so their jumps multiply to I if Φ is to be bounded there.
type Junction struct {
	At     complex128
	Spokes []Spoke
}

// Junctions returns the finite ends of the edges, in order of first appearance.
func Junctions(edges []Edge) []Junction {
	junctions, counts := make([]Junction, 0, len(edges)+1), make([]int, 0, len(edges)+1)
	index, places := make(map[complex128]int, len(edges)+1), make([]int, 0, 2*len(edges))
	for i := range edges {
		for _, z := range edges[i].Ends() {
			k, known := index[z]
			if !known {
				k, index[z] = len(junctions), len(junctions)
				junctions, counts = append(junctions, Junction{At: z}), append(counts, 0)
			}
			counts[k]++
			places = append(places, k)
		}
	}
	room := make([]Spoke, len(places))
	for k, n := range counts {
		junctions[k].Spokes, room = room[:0:n], room[n:]
	}
	add := func(s Spoke) {
		junctions[places[0]].Spokes, places = append(junctions[places[0]].Spokes, s), places[1:]
	}
	for i, e := range edges {
		if add(Spoke{Edge: e, Index: i}); !e.Ray {
			add(Spoke{Edge: e.Reversed(), Index: i, Incoming: true})
		}
	}
	for _, j := range junctions {
		if len(j.Spokes) == 1 {
			continue
		}
		step := math.Inf(1)
		for _, s := range j.Spokes {
			step = min(step, 1e-4*geom.Abs(s.Velocity(-1)))
		}
		// A short chord, not the tangent, so that tangent arcs are ordered too.
		heading := func(s Spoke) float64 {
			_, offset := s.Local(-1 + step/geom.Abs(s.Velocity(-1)))
			return cmplx.Phase(offset)
		}
		slices.SortFunc(j.Spokes, func(a, b Spoke) int { return cmp.Compare(heading(a), heading(b)) })
	}
	return junctions
}

// Defect returns ‖G₁G₂… − I‖ for the limits of the jumps at the junction, and the
// rounding in it. It is +Inf if a jump has no finite limit.
func (j Junction) Defect() (defect, rounding float64) {
	product := sampling.Limit(j.Spokes[0].Jump, j.Spokes[0].Piece)
	size := product.Norm()
	for _, s := range j.Spokes[1:] {
		g := sampling.Limit(s.Jump, s.Piece)
		size = max(size, product.Norm()*g.Norm())
		product = product.Mul(g)
	}
	for _, s := range j.Spokes {
		if len(s.Jump) > 1 { // a small product of large letters has their rounding
			if _, terms := words.Terms(s.Jump, s.At(-1), s.Jump[0].Atom.Size); terms.IsFinite() {
				size = max(size, terms.Norm())
			}
		}
	}
	return product.DistanceToIdentity(), 2e-15 * size * float64(len(j.Spokes))
}

// Fuse joins edges that continue each other in a straight line with the same jump,
// except at the points that keep accepts.
func Fuse(edges []Edge, keep func(z complex128) bool) []Edge {
	for {
		fused := slices.Clone(edges)
		touched := make([]bool, len(edges))
		for _, j := range Junctions(edges) {
			if len(j.Spokes) != 2 || keep(j.At) {
				continue
			}
			a, b := j.Spokes[0], j.Spokes[1]
			if touched[a.Index] || touched[b.Index] || !a.Straight() || !b.Straight() ||
				a.Void != b.Void || a.Pinned != b.Pinned || len(words.Product(a.Jump, b.Jump)) > 0 {
				continue
			}
			if _, inLine := geom.Segment(a.B, b.B).Holds(j.At); inLine {
				whole := b.Edge
				whole.A, whole.Moved = a.B, a.Moved && b.Moved
				whole.Spacing = cmp.Or(min(a.Spacing, b.Spacing), a.Spacing, b.Spacing)
				if b.Incoming {
					whole = whole.Reversed()
				}
				fused[b.Index], fused[a.Index].Jump = whole, nil
				touched[a.Index], touched[b.Index] = true, true
			}
		}
		if !slices.Contains(touched, true) {
			return edges
		}
		edges = slices.DeleteFunc(fused, func(e Edge) bool { return len(e.Jump) == 0 })
	}
}

// IsCorner reports whether z is an end or a junction of the posed contour or of the cuts of
// a parametrix. Those are the only points where the jumps may fail to multiply to I.
func (s *State) IsCorner(z complex128) bool {
	return slices.ContainsFunc(s.corners, func(c corner) bool { return geom.Abs(c.at-z) <= c.slack })
}

// WithCorners returns the state with its edges cut at points where their jumps are discontinuous,
// and whether any edge was cut.
func (s *State) WithCorners(points []complex128) (next *State, changed bool) {
	next = s.WithEdges(slices.Clone(s.Edges))
	for _, z := range points {
		for i, e := range next.Edges {
			if t, holds := e.Holds(z); holds && !e.Moved && !next.IsCorner(z) {
				before, after := e, e
				before.Piece, after.Piece = e.Sub(-1, t), e.Sub(t, 1)
				before.B, after.A = z, z
				if next.corners = append(slices.Clip(next.corners), corner{z, e.Slack(z)}); z != e.A && z != e.B {
					next.Edges[i] = before
					next.Edges = append(next.Edges, after)
				}
				changed = true
			}
		}
	}
	return next, changed
}

type corner struct {
	at    complex128
	slack float64
}

// WithEndsOf returns the state in which the ends of some pieces are corners.
func (s *State) WithEndsOf(pieces ...geom.Piece) *State {
	next := s.WithEdges(s.Edges)
	for _, p := range pieces {
		for _, z := range p.Ends() {
			next.corners = append(next.corners, corner{z, 10 * p.Slack(z)})
		}
	}
	return next
}
