// Package skeleton is a hierarchical direct solver for collocation systems with a Cauchy kernel.
//
// The contour is cut into a binary tree of clusters. Seen from outside, the unknowns of a cluster
// act like a few of them, its skeleton; and the field from outside is known throughout it once it
// is known at a few nodes, its sensors. Both sets come from interpolative decompositions of the
// scalar kernel, with a ring of proxies in place of all that is far away.
//
// Each cluster has a front: its equations, in its unknowns and the field at its sensors. Gaussian
// elimination removes the unknowns that are not in the skeleton, and passes the equations that are
// left to the parent. The pivots come from all rows of the front, so no cluster has to be a
// well-posed problem by itself. Time and memory are linear in the nodes.
//
// The result solves a system that is off by about the tolerance, and so serves iterative refinement.
package skeleton

import (
	"slices"

	"rhp/lib/geom"
)

// A Point is End+Offset. The sum is not formed, so points near an end keep their relative position.
type Point struct{ End, Offset complex128 }

func (p Point) minus(q Point) complex128 { return p.End - q.End + (p.Offset - q.Offset) }

// A Panel is a run of consecutive nodes that share a polynomial on a piece. A pole is a panel of one node.
type Panel struct {
	geom.Piece
	From, To int
}

// An Unknown adds itself times Spreads[Channel] to the vector density at its node.
type Unknown struct{ Node, Channel int }

// An Equation has the left side Σ Own[k]·x[First+k] + Σ Column[c]·f[c], where f is the field at
// its node: the kernel applied to each component of the density. The unknowns of the first sum
// lie on the equation's panel, and on one of more than ShortPanel nodes at its own node.
type Equation struct {
	Node, Panel int
	First       int
	Own         []complex128
	Column      []complex128
}

// A System has at least as many equations as unknowns. Elimination is fastest if, in their order,
// the zeros of the matrix come in blocks.
type System struct {
	Nodes     []Point // those of the panels, then any that only have equations
	Panels    []Panel
	Spreads   [][]complex128
	Unknowns  []Unknown
	Equations []Equation

	// Kernel sets block, by rows, to the kernel from the ascending nodes in sources to the nodes in
	// targets and then to the points in beside. It is called concurrently.
	Kernel func(block []complex128, targets []int, beside []Point, sources []int)
}

// A sensor is one component of the field at a node.
type sensor struct {
	node, component int
	weight          float64 // how much the equations depend on it, from 0 to 1
}

// A source is an unknown, or the sum of several that it stands for.
type source struct {
	unknown int
	mass    float64 // about how much larger than a single unknown it may be
}

// distinct returns the ascending nodes of some items.
func distinct[T any](items []T, node func(T) int) []int {
	nodes := make([]int, len(items))
	for k, item := range items {
		nodes[k] = node(item)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}
