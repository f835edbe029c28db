package planar

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"rhp/lib/geom"
)

// A Side is a side of an oriented path.
type Side int

// The two sides.
const (
	Left  Side = -1
	Right Side = 1
)

// A slit is a point c inside the split along a path q. A path with the ends of q lies on
// the wanted side of q if it subtends the wanted angle at c.
type slit struct {
	c      complex128
	beside []complex128 // q, passing c on the wanted side
}

// ShortestEnclosing returns the shortest path with the ends of q that lies on one side
// of q. It may run along q. The graph is split along q first, unless it is already.
//
// This is Lemma 1 of Wechslberger and Bornemann. Take a point c inside the split. The
// path lies on the right if, closed by the left edge of the split, it winds once about c.
// The shortest such path is sp(q₁, u) + uv + sp(v, qₙ) for some edge uv, so two trees of
// shortest paths are enough to find it.
func (g *Graph) ShortestEnclosing(q Path, side Side) (Path, error) {
	if len(q) < 2 || q[0] == q[len(q)-1] || side != Left && side != Right {
		return nil, errors.New("an enclosing path needs a path with two different ends, and the side Left or Right")
	}
	index := slices.IndexFunc(g.split.paths, func(p Path) bool { return slices.Equal(p, q) })
	if index < 0 {
		index, g = len(g.split.paths), g.Split(q)
	}
	if g.err != nil {
		return nil, g.err
	}
	s := g.slit(index, side)
	ends := query{from: g.copies(q[0]), to: g.copies(q[len(q)-1])}
	out := g.dijkstra(query{from: ends.from, to: ends.to, all: true})
	home := g.dijkstra(query{from: ends.to, to: ends.from, all: true})
	outAngles, homeAngles, wanted := out.angles(s.c), home.angles(s.c), 0.0
	for k, z := range s.beside[1:] {
		wanted += angle(s.beside[k], z, s.c)
	}
	best, bestU, bestV := entry{weight: math.Inf(1)}, int32(-1), int32(-1)
	for _, u := range out.order {
		for _, a := range g.split.arcs[u] {
			if !home.labels[a.to].done || slices.Contains(ends.to, u) || slices.Contains(ends.from, a.to) {
				continue
			}
			first, last := out.labels[u], home.labels[a.to]
			e := entry{weight: first.weight + g.weight(int(a.edge)) + last.weight, length: first.length + g.length(int(a.edge)) + last.length}
			if e.before(best) && math.Abs(outAngles[u]+g.subtends(u, a, s.c)-homeAngles[a.to]-wanted) < 1 {
				best, bestU, bestV = e, u, a.to
			}
		}
	}
	if bestU >= 0 {
		if p := append(out.back(bestU).Reverse(), home.back(bestV)...); g.class.holds(g.Points(p)) {
			return p, nil
		}
	}
	return g.confined(ends, g.class, &s)
}

// slit puts c in the middle of the longest edge of a path that the graph is split along.
func (g *Graph) slit(index int, side Side) slit {
	q, step := g.split.paths[index], 0
	for k := range q[1:] {
		if g.length(g.edge(q[k], q[k+1])) > g.length(g.edge(q[step], q[step+1])) {
			step = k
		}
	}
	edge := g.edge(q[step], q[step+1])
	strands := g.split.strands[edge]
	k := slices.IndexFunc(strands, func(s Strand) bool { return s.Path == index && s.Step == step })
	place := int32(2*k + 1 - len(strands))
	lane := place - int32(side)
	if strands[k].Backward {
		lane = place + int32(side)
	}
	return slit{g.bend(int32(edge), place), slices.Insert(g.Points(q), step+1, g.bend(int32(edge), lane))}
}

func (g *Graph) subtends(node int32, a arc, c complex128) float64 {
	from, to := g.Point(int(node)), g.Point(int(a.to))
	if a.lane == 0 && len(g.split.strands[int(a.edge)]) == 0 {
		return angle(from, to, c)
	}
	middle := g.bend(a.edge, a.lane)
	return angle(from, middle, c) + angle(middle, to, c)
}

// angles returns the angle that the path to each node subtends at c.
func (t tree) angles(c complex128) []float64 {
	angles := make([]float64, len(t.labels))
	for _, node := range t.order {
		if l := t.labels[node]; l.parent >= 0 {
			angles[node] = angles[l.parent] + t.subtends(l.parent, l.via, c)
		}
	}
	return angles
}

// Between returns the graph without the edges outside two paths that have the same ends.
func (g *Graph) Between(left, right Path) *Graph {
	if err := cmp.Or(g.err, g.CheckPath(left), g.CheckPath(right)); err != nil {
		next := *g
		next.err = err
		return &next
	}
	rim := map[int]bool{}
	for _, b := range g.Bundles(left, right) {
		rim[g.edge(b.From, b.To)] = true
	}
	loop := append(g.Points(right), g.Points(left.Reverse())...)
	box := geom.Bounds(geom.Polyline(loop...)...)
	return g.RemoveEdges(func(u, v int) bool {
		middle := geom.Scale(0.5, g.points[u]+g.points[v])
		return box.With(middle) != box || !rim[g.edge(u, v)] && Winding(loop, middle) == 0
	})
}
