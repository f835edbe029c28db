package deform

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// MaxParts limits the parts that the graph algorithms move. Their work grows with its square.
const MaxParts = 200

// A Layout is a problem laid on a planar graph. Its parts, numbered from 0, are the
// stretches of straight contour between junctions, and each end of one is a vertex.
// Arcs, the tails of rays and pinned curves are no parts: they are walls in the graph.
//
// Its methods take one path for each part, in a slice. A layout remembers the values of
// the jumps at the vertices, and must not be used by two goroutines at once.
type Layout struct {
	job     *job
	contour *move.Contour
	parts   []part
	still   []move.Edge
	box     geom.Box
	grid    *planar.Graph
	cell    float64 // about the length of an edge
	isEnd   []bool  // by vertex
	samples *samples
	steep   bool   // the graphs are weighted by the logarithms of the local weights
	lens    [2]int // the parts from the first up to the second are the factors of the latest lens

	open   *planar.Graph   // the grid with its walls; nil until it is needed
	graphs []*planar.Graph // by part; nil until they are needed
}

// NewLayout lays a problem on the paper's grid. WithGrid sets its size, and WithStrategy
// the local weight and the other choices that the layout's methods make.
func NewLayout(p *contour.Problem, options ...contour.Option) (*Layout, error) {
	j, err := start(p, options)
	if err != nil {
		return nil, err
	}
	return j.layout(j.start)
}

func (j *job) layout(c *move.Contour) (*Layout, error) {
	box := c.Bounds()
	free, still := divide(extended(c.Edges(), box))
	l := &Layout{job: j, contour: c, parts: chain(free, still), still: still, box: box}
	if len(l.parts) > MaxParts {
		return nil, fmt.Errorf("the contour has %d parts between junctions, past the limit of %d for deformation on a graph", len(l.parts), MaxParts)
	}
	grid, err := planar.Grid(l.box.Min, l.box.Max, c.Grid(), l.Ends()...)
	if err != nil {
		return nil, err
	}
	return l.On(grid)
}

// On returns the layout on another graph, which must have a vertex at each of Ends.
func (l *Layout) On(grid *planar.Graph) (*Layout, error) {
	if grid == nil || grid.Len() == 0 {
		return nil, errors.New("the graph is empty")
	}
	next := l.with(slices.Clone(l.parts))
	next.grid, next.samples, next.isEnd = grid, newSamples(l.contour, grid), make([]bool, grid.Len())
	next.cell = l.box.Size() / math.Sqrt(float64(grid.Len()))
	for _, z := range l.Ends() {
		v := grid.Nearest(z)
		if next.isEnd[v] = true; grid.Point(v) != z {
			return nil, fmt.Errorf("the graph has no vertex at %s, where a part ends: pass Ends to planar.Grid", geom.Show(z))
		}
	}
	for i, p := range l.parts {
		next.parts[i].from, next.parts[i].to = grid.Nearest(p.Start()), grid.Nearest(p.End())
	}
	return next, nil
}

// with returns the layout with other parts between the same ends.
func (l *Layout) with(parts []part) *Layout {
	next := *l
	next.parts, next.open, next.graphs = parts, nil, make([]*planar.Graph, len(parts))
	return &next
}

// Avoid returns the layout in which the path of part i must not pass over z. Use it
// after MapToRHP has found a pole there.
func (l *Layout) Avoid(i int, z complex128) *Layout {
	next := l.with(slices.Clone(l.parts))
	next.parts[i].faults = append(slices.Clip(l.parts[i].faults), z)
	next.open, next.graphs = l.open, slices.Clone(l.graphs)
	next.graphs[i] = nil
	return next
}

// Hold returns the layout in which part i stays where it is, as a wall. Its path must be nil.
func (l *Layout) Hold(i int) *Layout {
	next := l.with(slices.Clone(l.parts))
	next.parts[i].held = true
	return next
}

// Len returns the number of parts.
func (l *Layout) Len() int { return len(l.parts) }

// A Part is a part of a layout.
type Part struct {
	Name     string       // of its jump: G1 is that of the first curve that was added
	From, To int          // the vertices at its ends
	Points   []complex128 // its corners before the deformation
	Jump     func(z complex128) cmat.Matrix
}

// String gives the name and the ends.
func (p Part) String() string {
	if len(p.Points) == 0 {
		return "no part"
	}
	return fmt.Sprintf("%s from %s to %s", p.Name, geom.Show(p.Points[0]), geom.Show(p.Points[len(p.Points)-1]))
}

// Part returns part i.
func (l *Layout) Part(i int) Part {
	p := l.parts[i]
	return Part{p.Jump.String(), p.from, p.to, newPart(p.Part).route, func(z complex128) cmat.Matrix { return l.job.asPosed(p.Jump.At(z)) }}
}

// Ends returns the ends of the parts, each once.
func (l *Layout) Ends() []complex128 {
	var ends []complex128
	for _, p := range l.parts {
		for _, z := range [2]complex128{p.Start(), p.End()} {
			if !slices.Contains(ends, z) {
				ends = append(ends, z)
			}
		}
	}
	return ends
}

// Rectangle returns the lower left and upper right corners of the paper's rectangle,
// outside which every jump is I to machine precision or decays like a power.
func (l *Layout) Rectangle() (low, high complex128) { return l.box.Min, l.box.Max }

// Grid returns the graph that the problem is laid on, with nothing removed.
func (l *Layout) Grid() *planar.Graph { return l.grid }

// String lists the parts.
func (l *Layout) String() string {
	text := "layout on a " + l.grid.String()
	for i := range l.parts {
		text += fmt.Sprintf("\n%3d  %v", i, l.Part(i))
	}
	return text
}

// Graph returns the graph of part i, weighted by its jump. The walls, the other parts'
// ends and the places where the jump is known not to be analytic are removed. It is
// confined to the paths that the part can reach without passing over any of them.
func (l *Layout) Graph(i int) *planar.Graph {
	if p := l.parts[i]; l.graphs[i] == nil {
		l.graphs[i] = l.graphFor(p.Jump, []int{i}, p.from, p.to)
	}
	return l.graphs[i]
}

// graphFor returns the graph for moving some parts together between two vertices.
func (l *Layout) graphFor(jump move.Jump, movers []int, from, to int) *planar.Graph {
	poles := l.contour.Poles()
	var cuts []geom.Piece
	var regions []func(complex128) bool
	for _, i := range movers {
		declared, ownCuts, region := l.parts[i].Jump.Declared()
		if poles, cuts = slices.Concat(poles, l.parts[i].faults, declared), append(cuts, ownCuts...); region != nil {
			regions = append(regions, region)
		}
	}
	first := l.parts[movers[0]]
	g := l.without(l.walled(), cuts).RemoveEdges(func(u, v int) bool {
		return l.isEnd[u] && u != from && u != to || l.isEnd[v] && v != from && v != to
	})
	for _, region := range regions {
		g = g.Remove(func(z complex128) bool { return z != l.grid.Point(from) && z != l.grid.Point(to) && !region(z) })
	}
	for _, z := range poles {
		clearance := min(l.cell/5, geom.Distance(first.Path, z)/2)
		g = g.RemoveEdges(func(u, v int) bool {
			_, d := geom.Segment(l.grid.Point(u), l.grid.Point(v)).Nearest(z)
			return d < clearance
		})
	}
	avoid := slices.Concat(l.Ends(), poles)
	for _, piece := range slices.Concat(cuts, pieces(l.still)) {
		if avoid = append(avoid, piece.Ends()...); !piece.Ray {
			avoid = append(avoid, piece.At(0))
		}
	}
	for _, p := range l.parts {
		if p.held {
			avoid = append(avoid, p.middle)
		}
	}
	own := []complex128{l.grid.Point(from), l.grid.Point(to)}
	avoid = slices.DeleteFunc(avoid, func(z complex128) bool {
		known := slices.Contains(own, z)
		own = append(own, z)
		return known
	})
	return g.WeighEdges(l.trapezoid(jump)).Confine(first.route, avoid)
}

// walled returns the grid without the edges that meet what stays still.
func (l *Layout) walled() *planar.Graph {
	if l.open == nil {
		walls := pieces(l.still)
		for _, p := range l.parts {
			if p.held {
				walls = append(walls, p.Path...)
			}
		}
		l.open = l.without(l.grid, walls)
	}
	return l.open
}

// without removes the edges that meet a wall or end close to it, except at an end of a part.
func (l *Layout) without(g *planar.Graph, walls []geom.Piece) *planar.Graph {
	if len(walls) == 0 {
		return g
	}
	room := make([]float64, g.Len())
	for v := range room {
		room[v] = geom.Distance(walls, g.Point(v))
	}
	return g.RemoveEdges(func(u, v int) bool {
		edge, ends := geom.Segment(g.Point(u), g.Point(v)), [2]float64{-1, 1}
		if room[u]+room[v] > 1.01*edge.Length() {
			return false
		}
		for k, w := range [2]int{u, v} {
			if l.isEnd[w] {
				ends[k] *= 1 - 1e-4
			} else if room[w] < edge.Length()/20 {
				return true
			}
		}
		return slices.ContainsFunc(walls, func(wall geom.Piece) bool { return geom.Touch(edge.Sub(ends[0], ends[1]), wall) })
	})
}

// checkPaths returns an error unless there is a path for each part, nil or between its ends.
func (l *Layout) checkPaths(paths []planar.Path, indices ...int) error {
	if len(paths) != len(l.parts) {
		return fmt.Errorf("there are %d paths for %d parts: give one for each, and nil for a part that has none", len(paths), len(l.parts))
	}
	for _, i := range indices {
		if i < 0 || i >= len(l.parts) {
			return fmt.Errorf("there is no part %d: the layout's %d parts are numbered from 0", i, len(l.parts))
		}
	}
	for i, path := range paths {
		err, p := l.grid.CheckPath(path), l.parts[i]
		if err == nil && len(path) > 0 && (path[0] != p.from || path[len(path)-1] != p.to) {
			err = fmt.Errorf("it must run from vertex %d to vertex %d, not from %d to %d", p.from, p.to, path[0], path[len(path)-1])
		}
		if err != nil {
			return fmt.Errorf("path %d, for %v: %w", i, l.Part(i), err)
		}
	}
	return l.job.failed()
}
