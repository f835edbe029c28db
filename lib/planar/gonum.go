package planar

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/simple"
)

var _ graph.WeightedUndirected = (*Graph)(nil)

// Node returns the node with the given ID, or nil. The IDs below Len are the vertices,
// and those from Len on are the copies that splits have made.
func (g *Graph) Node(id int64) graph.Node {
	if id < 0 || id >= int64(len(g.split.arcs)) {
		return nil
	}
	return simple.Node(id)
}

// Nodes returns all nodes.
func (g *Graph) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, len(g.split.arcs), func(id int) graph.Node { return simple.Node(id) })
}

// From returns the neighbours of a node.
func (g *Graph) From(id int64) graph.Nodes {
	if g.Node(id) == nil {
		return graph.Empty
	}
	var nodes []graph.Node
	for _, a := range g.split.arcs[id] {
		if node := graph.Node(simple.Node(a.to)); !g.gone(int(a.edge)) && !slices.Contains(nodes, node) {
			nodes = append(nodes, node)
		}
	}
	return iterator.NewOrderedNodes(nodes)
}

// Weight returns the weight of the edge between two nodes, and whether there is one.
// From a node to itself the weight is 0.
func (g *Graph) Weight(xid, yid int64) (w float64, ok bool) {
	if g.Node(xid) == nil {
		return math.Inf(1), false
	}
	for _, a := range g.split.arcs[xid] {
		if int64(a.to) == yid && !g.gone(int(a.edge)) {
			return g.weights[a.edge], true
		}
	}
	if xid == yid {
		return 0, true
	}
	return math.Inf(1), false
}

// HasEdgeBetween reports whether an edge joins two nodes.
func (g *Graph) HasEdgeBetween(xid, yid int64) bool { return g.WeightedEdge(xid, yid) != nil }

// WeightedEdge returns the edge between two nodes, or nil.
func (g *Graph) WeightedEdge(uid, vid int64) graph.WeightedEdge {
	w, ok := g.Weight(uid, vid)
	if !ok || uid == vid {
		return nil
	}
	return simple.WeightedEdge{F: simple.Node(uid), T: simple.Node(vid), W: w}
}

// WeightedEdgeBetween is WeightedEdge.
func (g *Graph) WeightedEdgeBetween(xid, yid int64) graph.WeightedEdge {
	return g.WeightedEdge(xid, yid)
}

// Edge is WeightedEdge.
func (g *Graph) Edge(uid, vid int64) graph.Edge { return g.WeightedEdge(uid, vid) }

// EdgeBetween is WeightedEdge.
func (g *Graph) EdgeBetween(xid, yid int64) graph.Edge { return g.WeightedEdge(xid, yid) }
