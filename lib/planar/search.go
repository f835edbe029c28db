package planar

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
)

// ErrNoPath is what a search wraps when every way is removed, impassable or cut off.
var ErrNoPath = errors.New("there is no path")

func (g *Graph) noPath(from, to int) error {
	return fmt.Errorf("%w from %s to %s", ErrNoPath, geom.Show(g.Point(from)), geom.Show(g.Point(to)))
}

// Shortest returns a path of least weight between two vertices. Among paths whose weights
// agree to rounding, it prefers the geometrically shorter.
func (g *Graph) Shortest(from, to int) (Path, error) {
	if err := errors.Join(g.err, g.CheckPath(Path{from}), g.CheckPath(Path{to})); err != nil {
		return nil, err
	}
	return g.confined(query{from: g.copies(from), to: g.copies(to)}, g.class, nil)
}

func (g *Graph) copies(v int) []int32 {
	nodes := []int32{int32(v)}
	for k, origin := range g.split.origins {
		if origin == v {
			nodes = append(nodes, int32(len(g.points)+k))
		}
	}
	return nodes
}

// Reroute returns the shortest replacement for the stretch paths[i][from : to+1], which is
// moved together with all the paths that share the whole of it. It crosses no path outside
// the stretch, and no other path at all.
func (g *Graph) Reroute(paths []Path, i, from, to int) (Path, error) {
	if i < 0 || i >= len(paths) || from < 0 || from >= to || to >= len(paths[i]) {
		return nil, fmt.Errorf("there is no stretch from place %d to place %d of path %d", from, to, i)
	}
	offset := len(g.split.paths)
	g = g.Split(paths...)
	if g.err != nil {
		return nil, g.err
	}
	stretch, s := paths[i][from:to+1], *g.split
	s.arcs, g.split = slices.Clone(s.arcs), &s
	moves := func(strand Strand) bool {
		return strand.Path >= offset && paths[strand.Path-offset].Index(stretch) >= 0
	}
	// Heal the split along the stretch, by a bridge between the two sides at each vertex.
	var ends []int32
	for k, v := range stretch {
		w := stretch[1]
		if k > 0 {
			w = stretch[k-1]
		}
		strands, lanes := s.strands[g.edge(v, w)], s.lanes[v][g.slot(v, w)]
		right, left := slices.IndexFunc(strands, moves), len(strands)
		for !moves(strands[left-1]) {
			left--
		}
		s.arcs[lanes[right]] = append(slices.Clip(s.arcs[lanes[right]]), arc{to: lanes[left], edge: -1})
		s.arcs[lanes[left]] = append(slices.Clip(s.arcs[lanes[left]]), arc{to: lanes[right], edge: -1})
		if k == 0 || k == len(stretch)-1 {
			ends = append(ends, lanes[right], lanes[left])
		}
	}
	return g.confined(query{from: ends[:2], to: ends[2:]}, class{g.Points(stretch), g.class.avoid}, nil)
}

// Index returns the least place at which p contains sub, in either direction, or −1.
func (p Path) Index(sub Path) int {
	back := sub.Reverse()
	for k := 0; k+len(sub) <= len(p); k++ {
		if slices.Equal(p[k:k+len(sub)], sub) || slices.Equal(p[k:k+len(sub)], back) {
			return k
		}
	}
	return -1
}

// A query is a search between two sets of nodes, which it never passes through.
type query struct {
	from, to []int32
	all      bool   // go on until every node is reached
	cover    *cover // nil for a search in the graph itself
}

// A tree is the result of Dijkstra's algorithm.
type tree struct {
	*Graph
	frontier
	order []int32 // the states, parents first
	goal  int32   // −1 if it was not reached
}

func (g *Graph) dijkstra(q query) tree {
	n := int32(len(g.split.arcs))
	t := tree{Graph: g, goal: -1}
	t.frontier = newFrontier(int(n))
	for _, node := range q.from {
		t.offer(node, label{parent: -1})
	}
	for e, ok := t.settle(); ok; e, ok = t.settle() {
		if q.all {
			t.order = append(t.order, e.state)
		}
		sheet, node := e.state/n, e.state%n
		if slices.Contains(q.to, node) {
			if !q.all && (q.cover == nil || q.cover.arrived(sheet)) {
				t.goal = e.state
				break
			}
			continue
		}
		for _, a := range g.split.arcs[node] {
			if q.cover == nil && t.labels[a.to].done {
				continue
			}
			l, next := label{weight: e.weight + g.weight(int(a.edge)), length: e.length, parent: e.state, via: a}, sheet
			if math.IsInf(l.weight, 1) || slices.Contains(q.from, a.to) {
				continue
			}
			if a.edge >= 0 {
				if l.length += g.length(int(a.edge)); q.cover != nil {
					next = q.cover.step(sheet, g.Point(int(node)), g.bend(a.edge, a.lane), g.Point(int(a.to)))
				}
			}
			if next >= 0 {
				t.offer(next*n+a.to, l)
			}
		}
	}
	return t
}

// back returns the path from a state back to the root.
func (t tree) back(state int32) Path {
	var p Path
	for ; state >= 0; state = t.labels[state].parent {
		p = append(p, t.Origin(int(state)%len(t.split.arcs)))
	}
	return slices.Compact(p)
}
