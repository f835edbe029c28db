// Package planar holds the weighted planar graphs in which contours are deformed.
//
// A graph is drawn in the complex plane with straight edges. Weigh gives each edge
// the trapezoidal rule of a local weight, Remove takes out a region, and Split cuts
// the graph open along paths, so that later paths can run beside them but cannot
// cross them. Each returns a new graph: none is ever changed in place.
//
// All these graphs share their vertices with the one they came from, and a Path
// names those vertices. So a path found in one graph serves in every other.
//
// Three searches find a path of least weight: Shortest between two vertices,
// ShortestEnclosing on a given side of another path, and Reroute for a stretch that
// several paths share. After Confine, all three keep to one homotopy class.
//
// A Graph is a graph.WeightedUndirected of gonum.
package planar

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync/atomic"

	"rhp/lib/geom"
)

// A Path is a sequence of vertices, each joined to the next by an edge.
type Path []int

// Reverse returns the path run backwards.
func (p Path) Reverse() Path {
	back := slices.Clone(p)
	slices.Reverse(back)
	return back
}

// An arc is an edge as seen from one of its ends.
type arc struct {
	to   int32
	edge int32 // −1 for a bridge between two copies of one vertex
	lane int32 // how far it lies to the left of the edge's own direction, in a split graph
}

// A drawing is what all the graphs made from one graph have in common.
type drawing struct {
	points  []complex128
	edges   [][2]int
	around  [][]arc   // by vertex, anticlockwise
	lengths []float64 // by edge
	latest  atomic.Pointer[split]
}

// A Graph is an undirected planar graph with weights. A mistake in making one from
// another, such as a split along something that is no path, is reported by its searches.
type Graph struct {
	*drawing
	weights []float64 // by edge; +Inf is impassable
	removed []bool    // by edge; nil if none is
	split   *split
	class   class
	err     error
}

// New returns the graph with the given vertices and edges, each weighted by its length.
// The edges must not cross.
func New(points []complex128, edges [][2]int) (*Graph, error) {
	if k := slices.IndexFunc(points, func(z complex128) bool { return !geom.Finite(z) }); k >= 0 {
		return nil, fmt.Errorf("vertex %d is not finite", k)
	}
	seen := map[[2]int]bool{}
	for _, e := range edges {
		low, high := min(e[0], e[1]), max(e[0], e[1])
		switch {
		case low < 0 || high >= len(points):
			return nil, fmt.Errorf("edge %v: the vertices are numbered from 0 to %d", e, len(points)-1)
		case points[low] == points[high]:
			return nil, fmt.Errorf("edge %v has zero length", e)
		case seen[[2]int{low, high}]:
			return nil, fmt.Errorf("edge %v is given twice", e)
		}
		seen[[2]int{low, high}] = true
	}
	return draw(slices.Clone(points), slices.Clone(edges)), nil
}

func draw(points []complex128, edges [][2]int) *Graph {
	d := &drawing{points: points, edges: edges, around: make([][]arc, len(points))}
	g := &Graph{drawing: d, weights: make([]float64, len(edges))}
	for k, e := range edges {
		for end, v := range e {
			if d.around[v] == nil {
				d.around[v] = make([]arc, 0, 8)
			}
			d.around[v] = append(d.around[v], arc{to: int32(e[1-end]), edge: int32(k)})
		}
		g.weights[k] = geom.Abs(points[e[1]] - points[e[0]])
	}
	d.lengths = g.weights
	for v, arcs := range d.around {
		slices.SortFunc(arcs, func(a, b arc) int { return cmp.Compare(turn(points[a.to]-points[v]), turn(points[b.to]-points[v])) })
	}
	g.split = &split{arcs: d.around}
	return g
}

// turn grows with the phase of z, and is cheaper.
func turn(z complex128) float64 {
	t := real(z) / (math.Abs(real(z)) + math.Abs(imag(z)))
	if imag(z) < 0 {
		return t - 1
	}
	return 1 - t
}

func (d *drawing) length(edge int) float64 { return d.lengths[edge] }

// slot returns the place of v among the neighbours of u, or −1.
func (d *drawing) slot(u, v int) int {
	if u < 0 || u >= len(d.around) {
		return -1
	}
	return slices.IndexFunc(d.around[u], func(a arc) bool { return int(a.to) == v })
}

func (d *drawing) edge(u, v int) int { return int(d.around[u][d.slot(u, v)].edge) }

// CheckPath returns an error unless each vertex of p is joined to the next. It ignores
// removals, splits and weights.
func (g *Graph) CheckPath(p Path) error {
	for k, v := range p {
		if v < 0 || v >= len(g.points) {
			return fmt.Errorf("there is no vertex %d: they are numbered from 0 to %d", v, len(g.points)-1)
		}
		if k > 0 && g.slot(p[k-1], v) < 0 {
			return fmt.Errorf("no edge joins vertex %d, at %s, to vertex %d, at %s",
				p[k-1], geom.Show(g.points[p[k-1]]), v, geom.Show(g.points[v]))
		}
	}
	return nil
}

// Len returns the number of vertices, without the copies that splits have made.
func (g *Graph) Len() int { return len(g.points) }

// Point returns the position of a vertex.
func (g *Graph) Point(v int) complex128 { return g.points[g.Origin(v)] }

// Points returns the positions of the vertices of a path.
func (g *Graph) Points(p Path) []complex128 {
	points := make([]complex128, len(p))
	for k, v := range p {
		points[k] = g.Point(v)
	}
	return points
}

// Nearest returns the vertex that is nearest to z.
func (g *Graph) Nearest(z complex128) int { return nearest(g.points, z) }

func nearest(points []complex128, z complex128) int {
	best, least := 0, math.Inf(1)
	for v, w := range points {
		if distance := geom.Abs(w - z); distance < least {
			best, least = v, distance
		}
	}
	return best
}

// Weigh returns the graph in which the edge from a to b has the weight |b − a|·(d(a) + d(b))/2.
// It calls d once for each vertex, in order. A vertex where d is +Inf or NaN is impassable.
func (g *Graph) Weigh(d func(z complex128) float64) *Graph {
	local := make([]float64, len(g.points))
	for v, z := range g.points {
		local[v] = d(z)
	}
	return g.WeighEdges(func(u, v int) float64 { return geom.Abs(g.points[v]-g.points[u]) * (local[u] + local[v]) / 2 })
}

// WeighEdges returns the graph with the given weight on the edge between each two vertices.
// No weight may be negative. An edge whose weight is +Inf or NaN is impassable.
func (g *Graph) WeighEdges(weight func(u, v int) float64) *Graph {
	next := *g
	next.weights = make([]float64, len(g.edges))
	for k, e := range g.edges {
		w := weight(e[0], e[1])
		if w < 0 && next.err == nil {
			next.err = fmt.Errorf("the edge from %s to %s has the negative weight %g", geom.Show(g.points[e[0]]), geom.Show(g.points[e[1]]), w)
		}
		if !(w >= 0) {
			w = math.Inf(1)
		}
		next.weights[k] = w
	}
	return &next
}

// PathWeight returns the sum of the weights along a path. It is +Inf if an edge is missing.
func (g *Graph) PathWeight(p Path) float64 {
	sum := 0.0
	for k := 1; k < len(p); k++ {
		if g.slot(p[k-1], p[k]) < 0 {
			return math.Inf(1)
		}
		sum += g.weight(g.edge(p[k-1], p[k]))
	}
	return sum
}

func (g *Graph) gone(edge int) bool { return g.removed != nil && g.removed[edge] }

func (g *Graph) weight(edge int) float64 {
	switch {
	case edge < 0:
		return 0
	case g.gone(edge):
		return math.Inf(1)
	}
	return g.weights[edge]
}

// Remove returns the graph without the edges that meet a region. An edge is tested at
// its ends and at three points between them.
func (g *Graph) Remove(region func(z complex128) bool) *Graph {
	inside := make([]bool, len(g.points))
	for v, z := range g.points {
		inside[v] = region(z)
	}
	return g.RemoveEdges(func(u, v int) bool {
		edge := geom.Segment(g.points[u], g.points[v])
		return inside[u] || inside[v] || region(edge.At(0)) || region(edge.At(-0.5)) || region(edge.At(0.5))
	})
}

// RemoveEdges returns the graph without the edges whose two vertices pass a test.
func (g *Graph) RemoveEdges(test func(u, v int) bool) *Graph {
	next := *g
	next.removed = make([]bool, len(g.edges))
	for k, e := range g.edges {
		next.removed[k] = g.gone(k) || test(e[0], e[1])
	}
	return &next
}

// String gives the size of the graph.
func (g *Graph) String() string {
	edges := 0
	for k := range g.edges {
		if !g.gone(k) {
			edges++
		}
	}
	box := geom.Box{}
	for v, z := range g.points {
		if box = box.With(z); v == 0 {
			box = geom.Box{Min: z, Max: z}
		}
	}
	text := fmt.Sprintf("graph with %d vertices and %d edges, from %s to %s", len(g.points), edges, geom.Show(box.Min), geom.Show(box.Max))
	if n := len(g.split.paths); n > 0 {
		text += fmt.Sprintf(", split along %d %s", n, map[bool]string{false: "paths", true: "path"}[n == 1])
	}
	return text
}

// Winding returns the winding number about z of the polygon that runs through the
// corners and back to the first.
func Winding(corners []complex128, z complex128) int {
	sum := 0.0
	for k, a := range corners {
		sum += angle(a, corners[(k+1)%len(corners)], z)
	}
	return int(math.Round(sum / (2 * math.Pi)))
}

// angle returns the angle that the segment from a to b subtends at z.
func angle(a, b, z complex128) float64 { return cmplx.Phase((b - z) * cmplx.Conj(a-z)) }

func cross(a, b complex128) float64 { return real(a)*imag(b) - imag(a)*real(b) }
