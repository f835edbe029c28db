package deform

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// A sketch is a straight contour whose nodes can be moved without changing its topology.
type sketch struct {
	job     *job
	contour *move.Contour
	nodes   []*node // a node that has moved stays in the list, with no links
	links   []*link
	still   []move.Edge
	box     geom.Box
	price   float64      // of a piece, in units of weight
	budget  float64      // the weight that may yet be added
	careful bool         // check that each move is analytic, and look closely for ridges
	faults  []complex128 // points that no link may pass over
}

type node struct {
	z        complex128
	links    []*link
	free     bool // its jumps multiply to I all around it, so it may move
	settled  bool // it has been relaxed, and no link of it has changed since
	refusals int  // moves of it that were not analytic
}

// A link is an edge from node a to node b.
type link struct {
	move.Edge
	a, b         *node
	weight, peak float64
}

const (
	piecesPerBudget = 25   // a live piece is priced at this fraction of half the weight
	barePrice       = 0.02 // the share of that price for any piece,
	lengthPrice     = 0.3  // for one that spans the rectangle,
	livePrice       = 0.4  // and for one that needs any points at all
	narrowAngle     = 0.26 // the sine of 15°, below which an angle costs points and digits
	narrowGap       = 0.05 // the share of its length at which a piece's neighbour does so
	maxRefusals     = 3    // of moves of one node, after which it stays
)

// negligible is the ‖G − I‖ below which a piece costs no collocation points.
const negligible = 1e-15

func (l *link) live() bool { return l.peak > negligible }

func (l *link) other(v *node) *node {
	if l.a == v {
		return l.b
	}
	return l.a
}

// outward returns the jump of the link as it runs away from v.
func (l *link) outward(v *node) move.Jump {
	if l.a == v {
		return l.Jump
	}
	return l.Jump.Inverse()
}

// sorted returns the links anticlockwise.
func (v *node) sorted() []*link {
	return slices.SortedFunc(slices.Values(v.links), func(a, b *link) int {
		return cmp.Compare(cmplx.Phase(a.other(v).z-v.z), cmplx.Phase(b.other(v).z-v.z))
	})
}

func newSketch(j *job, c *move.Contour, edges []move.Edge, careful bool, faults []complex128) *sketch {
	free, still := divide(edges)
	s := &sketch{job: j, contour: c, still: still, careful: careful, faults: slices.Concat(faults, c.Poles())}
	s.box = c.Bounds()
	if reach := geom.Bounds(pieces(edges)...); len(edges) > 0 {
		s.box = s.box.With(reach.Min).With(reach.Max)
	}
	nodes := map[complex128]*node{}
	at := func(z complex128) *node {
		if nodes[z] == nil {
			nodes[z] = &node{z: z}
		}
		return nodes[z]
	}
	for _, e := range free {
		l := s.join(at(e.A), at(e.B), e)
		s.add(l)
		s.budget += l.weight / 2
	}
	s.price = s.budget / piecesPerBudget
	for _, v := range s.nodes {
		v.free = geom.Distance(pieces(still), v.z) > 0 && s.closes(v, v.sorted())
	}
	return s
}

// closes reports whether the jumps of some links, in the order given, multiply to I near their node.
func (s *sketch) closes(v *node, links []*link) bool {
	var product move.Jump
	reach := math.Inf(1)
	for _, l := range links {
		product, reach = product.Mul(l.outward(v)), min(reach, l.Length()/8)
	}
	step := geom.Scale(reach, 0.8+0.6i)
	return len(links) > 1 && s.contour.Cancels(product, geom.Segment(v.z-step, v.z+step))
}

// join returns a link between two nodes with the jump of an edge.
func (s *sketch) join(a, b *node, e move.Edge) *link {
	e.Piece = geom.Segment(a.z, b.z)
	l := &link{Edge: e, a: a, b: b}
	n := 3
	if s.careful {
		n = intervals(e.Piece, s.box)
	}
	l.weight, l.peak = s.job.integrate(e.Piece, e.Jump, n)
	return l
}

func (s *sketch) add(l *link) {
	s.links = append(s.links, l)
	for _, v := range [2]*node{l.a, l.b} {
		if !slices.Contains(s.nodes, v) {
			s.nodes = append(s.nodes, v)
		}
		v.links, v.settled = append(slices.Clip(v.links), l), false
	}
}

func (s *sketch) remove(l *link) {
	for _, list := range [3]*[]*link{&s.links, &l.a.links, &l.b.links} {
		*list = slices.DeleteFunc(slices.Clone(*list), func(m *link) bool { return m == l })
	}
}

func (s *sketch) edges() []move.Edge {
	edges := make([]move.Edge, len(s.links))
	for k, l := range s.links {
		edges[k] = l.Edge
	}
	return append(edges, s.still...)
}

// costOf returns a link's weight plus its price. The price falls with the digits of the
// jump that must be resolved, which draws a corner out to where the jump is negligible.
func (s *sketch) costOf(l *link) float64 {
	pieces := barePrice + lengthPrice*l.Length()/s.box.Size()
	if l.live() {
		pieces += livePrice + (1-livePrice)*min(1, 1-math.Log(l.peak)/math.Log(negligible))
	}
	return l.weight + s.price*pieces
}

func (s *sketch) cost() (sum float64) {
	for _, l := range s.links {
		sum += s.costOf(l)
	}
	return sum
}

// A shift takes the ends of some links from one node to another.
type shift struct {
	from, to *node
	old, new []*link
	gain     float64 // in cost
}

func (s *sketch) plan(from *node, links []*link, to *node) shift {
	m := shift{from: from, to: to, old: links}
	for _, l := range links {
		m.gain += s.costOf(l)
		if far := l.other(from); far != to {
			ends := map[bool][2]*node{true: {to, far}, false: {far, to}}[l.a == from]
			m.new = append(m.new, s.join(ends[0], ends[1], l.Edge))
			m.gain -= s.costOf(m.new[len(m.new)-1])
		}
	}
	return m
}

// try makes a move unless it would change the topology, crowd the pieces or add too much weight.
func (s *sketch) try(m shift) bool {
	added := 0.0
	for _, l := range m.new {
		added += l.weight
	}
	for _, l := range m.old {
		added -= l.weight
	}
	if !(added <= s.budget) || slices.ContainsFunc(m.old, func(l *link) bool { return s.collides(m, l) }) {
		return false
	}
	others := slices.DeleteFunc(slices.Clone(s.links), func(l *link) bool { return slices.Contains(m.old, l) })
	if room := s.room(m.new, others); room < 1e-6 || room < 1 && room < 0.999*s.room(m.old, others) {
		return false
	}
	if s.careful && slices.ContainsFunc(m.old, func(l *link) bool { return !s.analytic(m, l) }) {
		return false
	}
	for _, l := range m.old {
		s.remove(l)
	}
	for _, l := range m.new {
		s.add(l)
	}
	s.nodes = slices.DeleteFunc(slices.Clone(s.nodes), func(v *node) bool { return len(v.links) == 0 })
	s.budget -= added
	return true
}

// collides reports whether the triangle that a link sweeps holds a node or a pole, or
// whether the moving end would pass through a piece.
func (s *sketch) collides(m shift, l *link) bool {
	corners := []complex128{m.from.z, m.to.z, l.other(m.from).z}
	sides := geom.Polyline(corners[0], corners[1], corners[2], corners[0])
	box := geom.Bounds(sides...)
	inside := func(z complex128) bool {
		if slices.Contains(corners, z) || !box.Meets(geom.Box{Min: z, Max: z}) {
			return false
		}
		return geom.Distance(sides, z) < 1e-9*box.Size() || planar.Winding(corners, z) != 0
	}
	way := geom.Segment(m.from.z, m.to.z).Sub(-1+1e-6, 1-1e-6)
	for _, other := range s.links {
		if inside(other.A) || inside(other.B) || !slices.Contains(m.old, other) && geom.Touch(way, other.Piece) {
			return true
		}
	}
	for _, e := range s.still {
		if slices.ContainsFunc(e.Ends(), inside) || inside(e.At(0)) || geom.Touch(way, e.Piece) {
			return true
		}
	}
	poles, _, _ := l.Jump.Declared()
	return slices.ContainsFunc(s.faults, inside) || slices.ContainsFunc(poles, inside)
}

// room measures how clear some links are of each other and of the rest: 0 if they touch,
// and 1 or more if there is no cause to mind. Narrow angles and gaps cost points and digits.
func (s *sketch) room(links, others []*link) float64 {
	room := 1.0
	for k, l := range links {
		for _, other := range slices.Concat(others, links[:k]) {
			if gap := gap(l.Piece, other.Piece); l.live() && other.live() {
				room = min(room, gap)
			} else {
				room = min(room, 10*gap)
			}
		}
		for _, e := range s.still {
			room = min(room, gap(l.Piece, e.Piece)*map[bool]float64{false: 1, true: 10}[e.Negligible || !l.live()])
		}
		for _, z := range s.faults {
			_, d := l.Nearest(z)
			room = min(room, d/narrowGap/l.Length())
		}
	}
	return room
}

// gap is 1 for pieces that meet at 15°, or that are a twentieth of the shorter one's length apart.
func gap(segment, p geom.Piece) float64 {
	const near = 1e-4
	least, inner := math.Inf(1), [2]float64{-1, 1}
	length := min(segment.Length(), p.Length())
	for k, z := range [2]complex128{segment.A, segment.B} {
		if z == p.A || z == p.B && !p.Ray {
			inner[k] *= 1 - 2*near*length/segment.Length()
			_, d := p.Nearest(segment.At(inner[k]))
			least = min(least, d/(near*length)/narrowAngle)
		} else {
			_, d := p.Nearest(z)
			least = min(least, d/narrowGap/length)
		}
	}
	for _, z := range p.Ends() {
		if z != segment.A && z != segment.B {
			_, d := segment.Nearest(z)
			least = min(least, d/narrowGap/length)
		}
	}
	if len(geom.Crossings(segment.Sub(inner[0], inner[1]), p)) > 0 {
		return 0
	}
	return least
}

// analytic checks a link's jump on the triangle that it sweeps, and remembers a fault.
func (s *sketch) analytic(m shift, l *link) bool {
	corners := []complex128{m.from.z, m.to.z, l.other(m.from).z}
	if math.Abs(geom.Area(corners)) < 1e-13*l.Length()*l.Length() {
		return true
	}
	err := s.contour.Check(l.Jump, geom.Polygon(corners...))
	var fault *Fault
	if errors.As(err, &fault) {
		s.faults = append(s.faults, fault.At)
		if m.from.refusals++; m.from.refusals >= maxRefusals {
			m.from.free = false
		}
	}
	return err == nil
}
