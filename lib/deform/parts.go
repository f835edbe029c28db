package deform

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// A part is a chain of straight edges with one jump, between two different ends.
type part struct {
	jump     model.Word
	edges    []model.Edge
	route    []complex128 // the corners; those of factors are drawn a little apart
	middle   complex128   // a point of the route that no other part's has
	from, to int          // vertices
	faults   []complex128 // where the jump has been found not to be analytic
	held     bool         // it stays off the graph, where it is
}

func (p part) start() complex128 { return p.route[0] }
func (p part) end() complex128   { return p.route[len(p.route)-1] }

// parallel reports whether two parts have the same ends. They then run the same way,
// and the one that comes later in a layout lies on the left.
func (p part) parallel(q part) bool { return p.start() == q.start() && p.end() == q.end() }

// divide sorts the edges of a state into those that can move and those that stay still:
// arcs, rays, and edges that are pinned or plainly not analytic. It leaves out those whose jump is I identically.
func divide(state *model.State) (free, still []model.Edge) {
	for _, e := range state.Edges {
		switch {
		case e.Void && (!e.Ray || isIdle(state, e)):
		case e.Straight() && e.Movable() && (e.Moved || !rough(e.Jump, e.Piece)):
			free = append(free, e)
		default:
			still = append(still, e)
		}
	}
	return free, still
}

// rough reports whether a jump breaks the Cauchy–Riemann equations at one of a few points
// of a piece, as one with a conjugate or a modulus does. That is much cheaper to see than
// a fault in a region.
func rough(jump model.Word, piece geom.Piece) bool {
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

// isIdle reports whether a void ray is a whole posed ray with the jump I, and not the tail of one.
func isIdle(state *model.State, ray model.Edge) bool {
	if !state.IsCorner(ray.A) {
		return false
	}
	_, ok := cancels(ray.Jump, ray.Sub(-1, 0), 8)
	return ok
}

// chain joins the free edges into parts.
func chain(free, still []model.Edge) []part {
	onward := map[complex128][]model.Spoke{} // the points that a part runs through
	for _, j := range model.Junctions(slices.Concat(free, still)) {
		if s := j.Spokes; len(s) == 2 && max(s[0].Index, s[1].Index) < len(free) && len(model.Product(s[0].Jump, s[1].Jump)) == 0 {
			onward[j.At] = s
		}
	}
	used := make([]bool, len(free))
	follow := func(z complex128) (edges []model.Edge) {
		for {
			k := slices.IndexFunc(onward[z], func(s model.Spoke) bool { return !used[s.Index] })
			if k < 0 {
				return edges
			}
			s := onward[z][k]
			edges, used[s.Index], z = append(edges, s.Edge), true, s.B
		}
	}
	var parts []part
	for i, e := range free {
		if used[i] {
			continue
		}
		used[i] = true
		ahead := follow(e.B)
		edges := slices.Concat(reversed(follow(e.A)), []model.Edge{e}, ahead)
		if half := len(edges) / 2; edges[0].A == edges[len(edges)-1].B {
			parts, edges = append(parts, newPart(edges[:half])), edges[half:]
		}
		parts = append(parts, newPart(edges))
	}
	orderParallel(parts)
	return parts
}

func reversed(edges []model.Edge) []model.Edge {
	back := make([]model.Edge, len(edges))
	for k, e := range edges {
		back[len(edges)-1-k] = e.Reversed()
	}
	return back
}

func newPart(edges []model.Edge) part {
	p := part{jump: edges[0].Jump, edges: edges, route: []complex128{edges[0].A}, middle: edges[len(edges)/2].At(0)}
	for _, e := range edges {
		p.route = append(p.route, e.B)
	}
	return p
}

// orderParallel makes parts with the same ends run the same way, from the rightmost to the leftmost.
func orderParallel(parts []part) {
	for i := range parts {
		var places []int
		var family []part
		for k := i; k < len(parts); k++ {
			if parts[k].start() == parts[i].end() && parts[k].end() == parts[i].start() {
				parts[k] = newPart(reversed(parts[k].edges))
			}
			if parts[k].parallel(parts[i]) {
				places, family = append(places, k), append(family, parts[k])
			}
		}
		slices.SortStableFunc(family, func(p, q part) int { return cmp.Compare(area(q.route), area(p.route)) })
		for n, k := range places {
			parts[k] = family[n]
		}
	}
}

// area returns the signed area of a polygon. For a polyline, it grows as that bulges to the right.
func area(corners []complex128) (sum float64) {
	for k := 2; k < len(corners); k++ {
		sum += cross(corners[k-1]-corners[0], corners[k]-corners[0]) / 2
	}
	return sum
}

func cross(a, b complex128) float64 { return real(a)*imag(b) - imag(a)*real(b) }

// rectangle returns the box that the graph covers. It holds the points where the rays
// are cut off and leaves room around the other ends. As it depends on little but the
// posed problem, successive deformations work on one grid.
func rectangle(state *model.State) geom.Box {
	var corners, cutOff, finite []geom.Piece
	for _, p := range state.Posed.Parts {
		for _, leg := range p.Legs {
			corners = append(corners, leg.Piece)
		}
	}
	for _, e := range state.Edges {
		if e.Ray {
			cutOff = append(cutOff, e.Piece)
		} else {
			finite = append(finite, e.Piece)
		}
	}
	inner, all := geom.Bounds(corners...), geom.Bounds(slices.Concat(corners, cutOff)...)
	margin := geom.Scale(inner.Size()/6, 1+1i)
	box := all.With(inner.Min - margin).With(inner.Max + margin)
	// A contour along a line needs room on both sides.
	half := geom.Scale(0.5, box.Max-box.Min)
	if x, y := real(half), imag(half); min(x, y) < max(x, y)/4 {
		half = complex(max(x, y/2), max(y, x/2))
		box = box.With(box.Centre() - half).With(box.Centre() + half)
	}
	if box.Size() == 0 {
		box = geom.Box{Min: box.Min - 1 - 1i, Max: box.Max + 1 + 1i}
	}
	if len(finite) > 0 {
		now := geom.Bounds(finite...)
		box = box.With(now.Min).With(now.Max)
	}
	return box
}

// extended returns the state with its rays cut off no sooner than at the rim of a box.
// Their negligible tails are then parts that can move, and not walls in the way.
func extended(state *model.State, box geom.Box) *model.State {
	edges := slices.Clone(state.Edges)
	for k, e := range state.Edges {
		if !e.Ray || !e.Void || !e.Movable() || isIdle(state, e) {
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
		stub := model.Edge{Piece: geom.Segment(e.A, end), Jump: e.Jump, Part: e.Part, Moved: true}
		if reach > box.Size()/100 && !slices.ContainsFunc([]float64{-0.5, 0, 1}, func(t float64) bool { return model.Strength(e.Jump.At(stub.At(t))) > 1e-13 }) {
			edges[k].A = end
			edges = append(edges, stub.Forward())
		}
	}
	return state.WithEdges(edges)
}
