package planar

import (
	"cmp"
	"maps"
	"slices"
)

// A Strand is the passage of a path along an edge.
type Strand struct {
	Path     int  // the index of the path
	Step     int  // the edge is the one after this many others of the path
	Backward bool // the path runs against the edge
}

// A Bundle is an edge with the paths along it, from the rightmost to the leftmost.
type Bundle struct {
	From, To int
	Strands  []Strand
}

// Bundles returns the edges that the paths use, each in the direction of its first use.
// Paths that share an edge are ordered by the sides on which they part. Those that never
// part keep the order given: each lies to the left of those before it.
// The paths must have passed CheckPath.
func (g *Graph) Bundles(paths ...Path) []Bundle {
	var bundles []Bundle
	index := map[int]int{}
	for i, p := range paths {
		for k := 1; k < len(p); k++ {
			edge := g.edge(p[k-1], p[k])
			if _, known := index[edge]; !known {
				index[edge], bundles = len(bundles), append(bundles, Bundle{From: p[k-1], To: p[k]})
			}
			b := &bundles[index[edge]]
			b.Strands = append(b.Strands, Strand{Path: i, Step: k - 1, Backward: p[k] != b.To})
		}
	}
	for _, b := range bundles {
		slices.SortStableFunc(b.Strands, func(s, t Strand) int {
			if order := cmp.Or(g.parting(paths, s, t, 1), -g.parting(paths, s, t, -1)); order != 0 {
				return order
			}
			if s.Backward && t.Backward {
				return cmp.Compare(t.Path, s.Path)
			}
			return cmp.Compare(s.Path, t.Path)
		})
	}
	return bundles
}

// parting follows two strands along their edge (way 1) or against it (−1). It returns 1 if
// s leaves to the left of t, −1 if to the right, and 0 if one ends first.
func (d *drawing) parting(paths []Path, s, t Strand, way int) int {
	ahead := func(s Strand, n int) int { // vertex 0 is behind the edge, vertex 1 at its head
		k := s.Step + n
		if s.Backward == (way > 0) {
			k = s.Step + 1 - n
		}
		if k < 0 || k >= len(paths[s.Path]) {
			return -1
		}
		return paths[s.Path][k]
	}
	for n := 2; ; n++ {
		a, b := ahead(s, n), ahead(t, n)
		if a < 0 || b < 0 {
			return 0
		}
		if a != b {
			v := ahead(s, n-1)
			back, degree := d.slot(v, ahead(s, n-2)), len(d.around[v])
			return cmp.Compare((d.slot(v, a)-back+degree)%degree, (d.slot(v, b)-back+degree)%degree)
		}
	}
}

// A split is a drawing cut open along paths. The paths through a vertex divide a small
// disc about it into regions, and each region is a node. The n paths along an edge
// divide it into n+1 lanes, and each lane joins two nodes.
type split struct {
	paths    []Path
	arcs     [][]arc // by node
	origins  []int   // of the nodes that are copies
	strands  map[int][]Strand
	lanes    map[int][][]int32 // by vertex and slot: the node that each lane ends in
	crossing int               // a vertex at which paths cross, plus 1
}

// Split returns the graph cut open along the paths, so that no search can cross them.
// Each inner vertex of a path is doubled, and the edges on the right go to the copy.
// The ends are not doubled. Empty paths are ignored.
func (g *Graph) Split(paths ...Path) *Graph {
	next := *g
	for _, p := range paths {
		if err := g.CheckPath(p); err != nil {
			next.err = cmp.Or(g.err, err)
			return &next
		}
	}
	// The graphs of many parts are split along the same paths, one after the other.
	paths = slices.Concat(g.split.paths, paths)
	if next.split = g.latest.Load(); next.split == nil || !slices.EqualFunc(next.split.paths, paths, slices.Equal) {
		next.split = g.cut(paths)
		g.latest.Store(next.split)
	}
	return &next
}

func (g *Graph) cut(paths []Path) *split {
	s := &split{arcs: append(make([][]arc, 0, len(g.around)+128), g.around...), strands: map[int][]Strand{}, lanes: map[int][][]int32{}}
	for _, p := range paths {
		s.paths = append(s.paths, slices.Clone(p))
	}
	touched := map[int]bool{}
	for _, b := range g.Bundles(s.paths...) {
		edge := g.edge(b.From, b.To)
		if g.edges[edge][0] != b.From {
			slices.Reverse(b.Strands)
			for k := range b.Strands {
				b.Strands[k].Backward = !b.Strands[k].Backward
			}
		}
		s.strands[edge], touched[b.From], touched[b.To] = b.Strands, true, true
	}
	vertices := slices.Sorted(maps.Keys(touched))
	for _, v := range vertices {
		s.divide(g.drawing, v)
	}
	for _, v := range vertices {
		s.connect(g.drawing, v)
	}
	return s
}

// divide makes the nodes of vertex v. It walks once around v; each path through v is met
// twice, and a region is known by the paths that have been met once so far.
func (s *split) divide(d *drawing, v int) {
	type passage struct{ path, index int }
	var open []passage
	var regions [][]passage
	region := func() int32 {
		k := slices.IndexFunc(regions, func(r []passage) bool { return slices.Equal(r, open) })
		if k < 0 {
			k, regions = len(regions), append(regions, slices.Clone(open))
		}
		return int32(k)
	}
	kept, first := int32(0), -1 // the region on the left of the first path keeps the vertex's number
	all, store := make([][]int32, len(d.around[v])), make([]int32, 0, 2*len(d.around[v]))
	for slot, a := range d.around[v] {
		strands, outward := s.strands[int(a.edge)], d.edges[a.edge][0] == v
		lanes := append(store[len(store):], region())
		for k := range strands {
			if !outward {
				k = len(strands) - 1 - k
			}
			strand := strands[k]
			here, leaves := passage{strand.Path, strand.Step + 1}, outward != strand.Backward
			if leaves {
				here.index--
			}
			if at := slices.Index(open, here); at >= 0 {
				if at < len(open)-1 {
					s.crossing = v + 1
				}
				open = slices.Delete(open, at, at+1)
			} else if here.index > 0 && here.index < len(s.paths[here.path])-1 {
				open = append(open, here)
			}
			if lanes = append(lanes, region()); leaves && (first < 0 || here.path < first) {
				kept, first = region(), here.path
			}
		}
		if !outward {
			slices.Reverse(lanes)
		}
		all[slot], store = lanes, lanes
	}
	nodes := make([]int32, len(regions))
	for k := range nodes {
		if nodes[k] = int32(v); k != int(kept) {
			nodes[k], s.arcs, s.origins = int32(len(s.arcs)), append(s.arcs, nil), append(s.origins, v)
		}
		s.arcs[nodes[k]] = make([]arc, 0, len(all))
	}
	for _, lanes := range all {
		for k := range lanes {
			lanes[k] = nodes[lanes[k]]
		}
	}
	s.lanes[v] = all
}

// connect joins the nodes of v to those of its neighbours.
func (s *split) connect(d *drawing, v int) {
	for slot, lanes := range s.lanes[v] {
		a := d.around[v][slot]
		far, divided := s.lanes[int(a.to)]
		back := d.slot(int(a.to), v)
		for k, node := range lanes {
			lane := arc{to: a.to, edge: a.edge, lane: int32(2*k + 1 - len(lanes))}
			if divided {
				lane.to = far[back][k]
			} else if int(node) != v {
				s.arcs[a.to] = slices.Clone(s.arcs[a.to])
				s.arcs[a.to][back].to = node
			}
			s.arcs[node] = append(s.arcs[node], lane)
		}
	}
}

// Origin returns the vertex that a node of a split graph is a copy of, or the vertex itself.
func (g *Graph) Origin(node int) int {
	if node >= len(g.points) {
		return g.split.origins[node-len(g.points)]
	}
	return node
}

// Crossing returns a vertex at which the paths that the graph is split along cross, if they do.
func (g *Graph) Crossing() (vertex int, found bool) {
	return g.split.crossing - 1, g.split.crossing > 0
}

// bend returns the middle of a lane. Lanes are drawn a little apart, which lets plain
// geometry tell on which side of a path they lie.
func (d *drawing) bend(edge, lane int32) complex128 {
	a, b := d.points[d.edges[edge][0]], d.points[d.edges[edge][1]]
	return a + (b-a)*complex(0.5, 1e-5*float64(lane))
}
