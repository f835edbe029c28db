package deform

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// A part is a chain of straight edges with one jump, between two different ends.
type part struct {
	move.Part
	route    []complex128 // the corners; those of factors are drawn a little apart
	middle   complex128   // a point of the route that no other part's has
	from, to int          // vertices
	faults   []complex128 // where the jump has been found not to be analytic
	held     bool         // it stays off the graph, where it is
}

// parallel reports whether two parts have the same ends. They then run the same way,
// and the one that comes later in a layout lies on the left.
func (p part) parallel(q part) bool { return p.Start() == q.Start() && p.End() == q.End() }

func (p part) edges() []move.Edge {
	edges := make([]move.Edge, len(p.Path))
	for k, piece := range p.Path {
		edges[k] = move.Edge{Piece: piece, Jump: p.Jump}
	}
	return edges
}

func pieces(edges []move.Edge) []geom.Piece {
	all := make([]geom.Piece, len(edges))
	for k, e := range edges {
		all[k] = e.Piece
	}
	return all
}

// divide sorts edges into those that can move on a graph and those that stay still, which it pins:
// arcs, rays, and edges that are on a cut or plainly not analytic.
func divide(edges []move.Edge) (free, still []move.Edge) {
	for _, e := range edges {
		if e.Pinned = e.Pinned || e.OnCut || !e.Straight() || !e.Moved && rough(e.Jump, e.Piece); e.Pinned {
			still = append(still, e)
		} else {
			free = append(free, e)
		}
	}
	return free, still
}

// rough reports whether a jump breaks the Cauchy–Riemann equations at one of a few points
// of a piece, as one with a conjugate or a modulus does. That is much cheaper to see than
// a fault in a region.
func rough(jump move.Jump, piece geom.Piece) bool {
	breaks := func(z, h complex128) bool {
		g := jump.At(z + h)
		along, across := g.Sub(jump.At(z-h)), jump.At(z+1i*h).Sub(jump.At(z-1i*h))
		return g.IsFinite() && along.Scale(1i).Sub(across).Norm() > 1e-2*along.Norm()+1e-11*g.Norm()
	}
	return slices.ContainsFunc([]float64{-0.93, -0.57, -0.11, 0.49, 0.91}, func(t float64) bool {
		z := piece.At(t)
		h := max(1e-7*piece.Length(), 1e-10*geom.Abs(z))
		return breaks(z, complex(h, 0)) && breaks(z, complex(10*h, 0))
	})
}

// chain joins the free edges into parts. It cuts a closed one in two.
func chain(free, still []move.Edge) (parts []part) {
	for _, p := range move.Chain(slices.Concat(free, still)) {
		if half := len(p.Path) / 2; !p.Pinned && p.Start() == p.End() {
			parts, p.Path = append(parts, newPart(move.Part{Path: p.Path[:half], Jump: p.Jump})), p.Path[half:]
		}
		if !p.Pinned {
			parts = append(parts, newPart(p))
		}
	}
	orderParallel(parts)
	return parts
}

func newPart(whole move.Part) part {
	p := part{Part: whole, route: []complex128{whole.Start()}, middle: whole.Path[len(whole.Path)/2].At(0)}
	for _, piece := range p.Path {
		p.route = append(p.route, piece.B)
	}
	return p
}

// orderParallel makes parts with the same ends run the same way, from the rightmost to the leftmost.
func orderParallel(parts []part) {
	for i := range parts {
		var places []int
		var family []part
		for k := i; k < len(parts); k++ {
			if parts[k].Start() == parts[i].End() && parts[k].End() == parts[i].Start() {
				parts[k] = newPart(parts[k].Reversed())
			}
			if parts[k].parallel(parts[i]) {
				places, family = append(places, k), append(family, parts[k])
			}
		}
		slices.SortStableFunc(family, func(p, q part) int { return cmp.Compare(geom.Area(q.route), geom.Area(p.route)) })
		for n, k := range places {
			parts[k] = family[n]
		}
	}
}

// extended returns the edges with the rays cut off no sooner than at the rim of a box.
// Their negligible tails are then parts that can move, and not walls in the way.
func extended(given []move.Edge, box geom.Box) []move.Edge {
	edges := slices.Clone(given)
	for k, e := range given {
		if !e.Negligible || e.Pinned {
			continue
		}
		d := geom.Unit(e.B)
		wall := func(at, low, high, speed float64) float64 {
			if speed == 0 {
				return math.Inf(1)
			}
			return max((low-at)/speed, (high-at)/speed)
		}
		reach := min(wall(real(e.A), real(box.Min), real(box.Max), real(d)), wall(imag(e.A), imag(box.Min), imag(box.Max), imag(d)))
		end := e.A + geom.Scale(reach, d)
		end = complex(min(max(real(end), real(box.Min)), real(box.Max)), min(max(imag(end), imag(box.Min)), imag(box.Max)))
		stub := move.Edge{Piece: geom.Segment(e.A, end), Jump: e.Jump, Moved: true}
		if reach > box.Size()/100 && !slices.ContainsFunc([]float64{-0.5, 0, 1}, func(t float64) bool { return move.Strength(e.Jump.At(stub.At(t))) > 1e-13 }) {
			edges[k].A = end
			edges = append(edges, stub)
		}
	}
	return edges
}
