package special

import (
	"errors"
	"math/cmplx"
	"slices"

	"rhp/stdlib/rh"
)

// A frame is the unknown in one region: ψ[own]·exp(−g) beside the multiple of
// ψ[other]·exp(g) that makes the determinant 1, where g is the branch that falls along ray own.
// Near infinity a frame is Φ, up to a factor exp(σ₃·O(1/z)).
type frame struct {
	own, other int
	g          complex128
}

// A column is ψ[ray]·exp(scale).
type column struct {
	ray   int
	scale complex128
}

// A layout turns a Stokes graph into a Riemann–Hilbert problem.
//
// The bands cut the plane into six fans, one around each ray, and the Stokes lines cut the
// fans into regions, each with its frame. The jumps are then triangular and decaying on the
// lines, and constant on the bands. A disc around each branch point of g has a frame with
// constant g, which keeps all jumps analytic.
type layout struct {
	*graph
	data    *monodromy
	shift   float64 // the problem is conjugated so that entries (0, 1) are divided by exp(shift)
	slack   float64 // how far a polyline may stray from its path, relative to the clearance
	problem *rh.Problem
	parts   int
	radius  float64             // of the whole contour
	gates   map[side]complex128 // where each band meets its discs
}

// negligible is the logarithm of the size at which a Stokes line is cut off.
const negligible = -39

// pose lays out the problem with as few corners as keep its parts from crossing.
func pose(m *monodromy, g *graph, shift float64) (*layout, error) {
	for _, slack := range []float64{0.2, 0.08, 0.03} {
		l := &layout{graph: g, data: m, shift: shift, slack: slack, problem: rh.NewProblem(), gates: map[side]complex128{}}
		for _, b := range g.bands {
			l.addBand(b)
		}
		for _, n := range g.nodes {
			l.addNode(n)
		}
		// Parts that cross by mistake leave a junction whose jumps do not multiply to I.
		junctions, err := rh.CheckJunctions(l.problem)
		if err != nil {
			return nil, err
		}
		rounding := 1e-11 + 1e-14*l.radius/g.reach(g.nodes[0])
		if !slices.ContainsFunc(junctions, func(j rh.Junction) bool { return !(j.Defect < rounding) }) {
			return l, nil
		}
	}
	return nil, errors.New("the Stokes lines lie too close together")
}

func (l *layout) columns(f frame) (first, second column) {
	own := column{f.own, -f.g}
	if f.own%2 == 0 {
		return column{f.other, f.g - l.data[f.other][f.own]}, own
	}
	return own, column{f.other, f.g - l.data[f.own][f.other]}
}

// jump returns right⁻¹·left. Each entry is one exponential, so nothing cancels or overflows.
func (l *layout) jump(left, right frame) rh.Matrix {
	det := func(a, b column, shift float64) complex128 {
		if w := l.data[a.ray][b.ray]; finite(w) {
			return cmplx.Exp(a.scale + b.scale + w + complex(shift, 0))
		}
		return 0
	}
	p, q := l.columns(right)
	r, s := l.columns(left)
	return rh.M2(det(r, q, 0), det(s, q, -l.shift), det(p, r, l.shift), det(p, s, 0))
}

func (l *layout) add(curve rh.Curve, jump func(z complex128) rh.Matrix) {
	l.problem.Add(curve, jump)
	l.parts++
	l.radius = max(l.radius, cmplx.Abs(curve.At(0)), cmplx.Abs(curve.At(1)))
}

func (l *layout) addBand(b *band) {
	s := b.ends[0]
	jump := l.jump(frame{s.next.ray, s.first.ray, s.next.height}, frame{s.first.ray, s.next.ray, s.first.height})
	if !s.node.simple && jump.DistanceToIdentity() < 2e-15 {
		return
	}
	path := l.course(b)
	for _, end := range b.ends {
		path = l.outside(end.node, path)
		l.gates[end] = path[0].z
		slices.Reverse(path)
	}
	l.add(rh.Polyline(l.corners(path)...), func(complex128) rh.Matrix { return jump })
}

func (l *layout) addNode(n *node) {
	var starts []point
	for k, line := range n.lines {
		path := l.outside(n, line.path)
		if n.simple {
			path[0] = l.leave(n.at, path[0].z, path[0].root)
		}
		starts = append(starts, path[0])
		l.addLine(n, k, path)
	}
	if n.simple {
		l.addDisc(n, starts)
	}
}

// addLine adds line k of a node as far as its jump matters.
func (l *layout) addLine(n *node, k int, path []point) {
	line, before, after := n.lines[k], n.side(k+len(n.lines)-1).first.ray, n.side(k).next.ray
	shift := l.shift * float64(1-2*(line.ray%2))
	size := func(p point) float64 { return l.data.strength(n, k) + shift + 2*real(p.rise) }
	last := len(path) - 1
	for last > 0 && size(path[last-1]) < negligible {
		last--
	}
	if last == 0 {
		return
	}
	// The jump is triangular. Its entry is written out here, to keep the diagonal exactly 1.
	entry := l.data[before][after] - l.data[before][line.ray] - l.data[line.ray][after] + complex(shift, 0) + 2*line.height
	from := path[0]
	for _, to := range l.corners(path[:last+1])[1:] {
		anchor := from
		l.add(rh.Segment(anchor.z, to), func(z complex128) rh.Matrix {
			value := cmplx.Exp(entry + 2*l.advance(anchor, z).rise)
			if line.ray%2 == 0 {
				return rh.M2(1, 0, -value, 1)
			}
			return rh.M2(1, value, 0, 1)
		})
		from = l.advance(from, to)
	}
}

// addDisc adds the circle around a simple turning point, given the points where its lines start.
func (l *layout) addDisc(n *node, starts []point) {
	inside := frame{n.lines[0].ray, n.lines[1].ray, n.lines[0].height}
	arc := func(from, to complex128, own, other *line, anchor point) {
		angle, turn := cmplx.Phase(from-n.at), cmplx.Phase((to-n.at)/(from-n.at))
		l.add(rh.Arc(n.at, l.disc(n), angle, angle+turn), func(z complex128) rh.Matrix {
			// The root turns half as fast as z does.
			rise := l.leave(n.at, z, anchor.root*cmplx.Sqrt((z-n.at)/(anchor.z-n.at))).rise
			return l.jump(inside, frame{own.ray, other.ray, own.height + rise})
		})
	}
	for k, from := range starts {
		s, to := n.side(k), starts[(k+1)%len(starts)]
		if s.inner() {
			arc(from.z, l.gates[s], s.first, s.next, from)
			arc(l.gates[s], to.z, s.next, s.first, to)
		} else {
			arc(from.z, to.z, s.first, s.next, from)
		}
	}
}

// disc returns the radius of the disc around a simple turning point.
func (l *layout) disc(n *node) float64 { return min(l.reach(n), 1.5*l.slack*l.clearance(n.at)) }

// outside returns a copy of a path from a node, without the part in the node's disc.
func (l *layout) outside(n *node, path []point) []point {
	if !n.simple {
		return slices.Clone(path)
	}
	radius := l.disc(n)
	k := max(1, slices.IndexFunc(path, func(p point) bool { return cmplx.Abs(p.z-n.at) > 1.1*radius }))
	path = slices.Clone(path[k-1:])
	path[0].z = n.at + cmplx.Rect(radius, cmplx.Phase(path[0].z-n.at))
	return path
}

// corners returns a polyline of few points that follows a path.
func (l *layout) corners(path []point) []complex128 {
	follows := func(stretch []point) bool {
		a, b := stretch[0].z, stretch[len(stretch)-1].z
		return !slices.ContainsFunc(stretch[1:len(stretch)-1], func(p point) bool {
			along := min(1, max(0, real((p.z-a)/(b-a))))
			return cmplx.Abs(a+(b-a)*complex(along, 0)-p.z) > l.slack*l.clearance(p.z)
		})
	}
	corners := []complex128{path[0].z}
	for len(path) > 1 {
		k := len(path) - 1
		for !follows(path[:k+1]) {
			k--
		}
		corners, path = append(corners, path[k].z), path[k:]
	}
	return corners
}
