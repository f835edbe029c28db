package gfunction

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A frame is the unknown in one region: ψ[own]·exp(−h) beside the multiple of
// ψ[other]·exp(h) that makes the determinant 1, where h is the branch that falls along valley own.
// Near infinity a frame is Φ·exp(−gσ₃).
type frame struct {
	own, other int
	h          complex128
}

// A column is ψ[valley]·exp(scale).
type column struct {
	valley int
	scale  complex128
}

func (w wronskians) columns(f frame) [2]column {
	own := column{f.own, -f.h}
	if f.own%2 == 1 {
		return [2]column{{f.other, f.h - w[f.other][f.own]}, own}
	}
	return [2]column{own, {f.other, f.h - w[f.own][f.other]}}
}

// ratio returns right⁻¹·left as entries and exponents. Each entry is one exponential, so nothing cancels or overflows.
func (w wronskians) ratio(left, right [2]column) (a, s cmat.Matrix) {
	var entries, exponents [4]complex128
	for e, pair := range [4][2]column{{left[0], right[1]}, {left[1], right[1]}, {right[0], left[0]}, {right[0], left[1]}} {
		if log := w[pair[0].valley][pair[1].valley]; geom.Finite(log) {
			entries[e], exponents[e] = 1, pair[0].scale+pair[1].scale+log
		}
	}
	return cmat.New(2, 2, entries[:]), cmat.New(2, 2, exponents[:])
}

// A seam is a part of the new contour, with the frames on its two sides.
type seam struct {
	path   []geom.Piece
	frames func(z complex128) (left, right frame)
	inside bool // its left is a disc, whose frame has a constant h
	line   bool // it is a Stokes line, whose jump is triangular
}

func (s seam) name() string {
	switch {
	case s.inside:
		return "rim"
	case s.line:
		return "Stokes line"
	}
	return "cut"
}

// jump returns the jump on a seam. For a neighbouring problem, drift is by how much its phase is larger at z.
func (s seam) jump(w wronskians, z, drift complex128) (a, exponents cmat.Matrix) {
	left, right := s.frames(z)
	if right.h += geom.Scale(sheet(right.own), drift); !s.inside {
		left.h += geom.Scale(sheet(left.own), drift)
	}
	a, exponents = w.ratio(w.columns(left), w.columns(right))
	if s.line { // this keeps the diagonal exactly 1
		exponents = cmat.M2(0, exponents.At(0, 1), exponents.At(1, 0), 0)
	}
	return a, exponents
}

// A framing turns a Stokes graph into a Riemann–Hilbert problem.
//
// The links cut the plane into fans, one around each valley, and the Stokes lines cut the
// fans into regions, each with its frame. The jumps are then triangular and decaying on the
// lines, and constant on the links. A disc around each branch point of g has a frame with
// constant h, which keeps all jumps analytic.
type framing struct {
	*graph
	data    *monodromy
	slack   float64 // how far a polyline may stray from its path, relative to the clearance
	seams   []seam
	gates   map[side]complex128    // where each link meets its discs
	courses map[*link][]complex128 // from one turning point to the other
	tracks  map[*line][]complex128 // from the turning point to where the line was traced
}

// cutoff is the logarithm of the size at which a Stokes line is cut off.
const cutoff = -39

// frame lays out the problem with as few corners as keep its seams from crossing. The graph may be nil.
func (m *monodromy) frame(g *graph) (*framing, error) {
	if !(m.excess(g) <= largeExcess) {
		return nil, failed("Newton's method found no curve whose bands balance the jumps")
	}
	for _, slack := range []float64{0.2, 0.08, 0.03, 0.01} {
		f := &framing{graph: g, data: m, slack: slack, gates: map[side]complex128{}, courses: map[*link][]complex128{}, tracks: map[*line][]complex128{}}
		for _, b := range g.links {
			f.addLink(b)
		}
		for _, n := range g.nodes {
			f.addNode(n)
		}
		var pieces []geom.Piece
		for _, s := range f.seams {
			pieces = append(pieces, s.path...)
		}
		if len(geom.Arrange(pieces)) == len(pieces) && f.ordered() {
			return f, nil
		}
	}
	return nil, failed("the Stokes lines lie too close together")
}

// ordered reports whether the polylines leave each node in the order of the paths that they follow.
func (f *framing) ordered() bool {
	for _, n := range f.nodes {
		var spokes []complex128
		for k, l := range n.lines {
			spokes = append(spokes, f.tracks[l][1])
			if gate, linked := f.gates[n.side(k)]; linked {
				spokes = append(spokes, gate)
			}
		}
		round := 0.0
		for k, z := range spokes {
			round += math.Mod(cmplx.Phase((spokes[(k+1)%len(spokes)]-n.at)/(z-n.at))+2*math.Pi, 2*math.Pi)
		}
		if round > 3*math.Pi {
			return false
		}
	}
	return true
}

func (f *framing) addLink(b *link) {
	path := f.course(b)
	for _, end := range b.ends {
		path = f.outside(end.node, path)
		slices.Reverse(path)
	}
	s, corners := b.ends[0], f.corners(path)
	course := slices.Compact(slices.Concat([]complex128{s.node.at}, corners, []complex128{b.ends[1].node.at}))
	f.courses[b], f.gates[s], f.gates[b.ends[1]] = course, course[1], course[len(course)-2]
	left, right := frame{s.next.valley, s.first.valley, f.start(s.next)}, frame{s.first.valley, s.next.valley, f.start(s.first)}
	f.seams = append(f.seams, seam{path: geom.Polyline(corners...), frames: func(complex128) (frame, frame) { return left, right }})
}

func (f *framing) addNode(n *node) {
	var starts []point
	for k, line := range n.lines {
		path := f.outside(n, line.path)
		if n.simple {
			path[0] = f.leave(n.at, path[0].z, path[0].root)
		}
		starts = append(starts, path[0])
		f.addLine(n, k, path)
	}
	if n.simple {
		f.addDisc(n, starts)
	}
}

// addLine adds line k of a node as far as its jump matters.
func (f *framing) addLine(n *node, k int, path []point) {
	l, before, after := n.lines[k], n.side(k+len(n.lines)-1).first.valley, n.side(k).next.valley
	last, strength, start := len(path)-1, f.data.strength(f.graph, n, k), f.start(l)
	for last > 0 && strength+2*real(path[last-1].rise) < cutoff {
		last--
	}
	corners, from := f.corners(path[:last+1]), path[0]
	for _, to := range corners[1:] {
		anchor := from
		f.seams = append(f.seams, seam{path: geom.Polyline(anchor.z, to), line: true, frames: func(z complex128) (left, right frame) {
			h := start + f.advance(anchor, z).rise
			return frame{l.valley, after, h}, frame{l.valley, before, h}
		}})
		from = f.advance(from, to)
	}
	for _, p := range path[last+1:] {
		corners = append(corners, p.z)
	}
	f.tracks[l] = slices.Compact(append([]complex128{n.at}, corners...))
}

// within returns the frame in the disc of a node.
func (f *framing) within(n *node) frame {
	return frame{n.lines[0].valley, n.lines[1].valley, f.start(n.lines[0])}
}

// addDisc adds the circle around a simple turning point, given the points where its lines start.
func (f *framing) addDisc(n *node, starts []point) {
	inside := f.within(n)
	arc := func(from, to complex128, own, other *line, anchor point) {
		start := f.start(own)
		// Seen from a point of the rim, an arc's chord leaves the tangent by half the arc's angle.
		turn := math.Mod(cmplx.Phase((to-n.at)/(from-n.at))+2*math.Pi, 2*math.Pi)
		f.seams = append(f.seams, seam{path: []geom.Piece{{A: from, B: to, Bulge: -math.Tan(turn / 4)}}, inside: true,
			frames: func(z complex128) (left, right frame) {
				// The root turns half as fast as z does.
				rise := f.leave(n.at, z, anchor.root*cmplx.Sqrt((z-n.at)/(anchor.z-n.at))).rise
				return inside, frame{own.valley, other.valley, start + rise}
			}})
	}
	for k, from := range starts {
		s, to := n.side(k), starts[(k+1)%len(starts)]
		if f.inner(s) {
			arc(from.z, f.gates[s], s.first, s.next, from)
			arc(f.gates[s], to.z, s.next, s.first, to)
		} else {
			arc(from.z, to.z, s.first, s.next, from)
		}
	}
}

// disc returns the radius of the disc around a simple turning point.
func (f *framing) disc(n *node) float64 { return min(f.reach(n), 1.5*f.slack*f.clearance(n.at)) }

// outside returns a copy of a path from a node, without the part in the node's disc.
func (f *framing) outside(n *node, path []point) []point {
	if !n.simple {
		return slices.Clone(path)
	}
	radius := f.disc(n)
	k := max(1, slices.IndexFunc(path, func(p point) bool { return geom.Abs(p.z-n.at) > 1.1*radius }))
	path = slices.Clone(path[k-1:])
	path[0].z = n.at + geom.Scale(radius, geom.Unit(path[0].z-n.at))
	return path
}

// corners returns a polyline of few points that follows a path.
func (f *framing) corners(path []point) []complex128 {
	follows := func(stretch []point) bool {
		chord := geom.Segment(stretch[0].z, stretch[len(stretch)-1].z)
		return !slices.ContainsFunc(stretch[1:len(stretch)-1], func(p point) bool {
			_, distance := chord.Nearest(p.z)
			return distance > f.slack*f.clearance(p.z)+chord.Slack(p.z)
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
