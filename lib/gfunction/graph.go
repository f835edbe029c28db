package gfunction

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/twofold"
)

// A graph is the Stokes graph of a curve. From each turning point, lines of descent of
// ±h run to three or four of the valleys. Seen as a polygon with a corner for each valley,
// the plane is thus cut into one smaller polygon for each turning point.
type graph struct {
	*curve
	tilt  float64 // the angle between the lines and those of steepest descent
	level float64 // the constant in g at infinity
	nodes []*node
	links []*link
}

// A node is a turning point.
type node struct {
	at     complex128
	simple bool
	lines  []*line // anticlockwise
}

// A line is a Stokes line. Its points lie on the sheet on which h falls along it.
type line struct {
	valley      int
	angle       float64         // its direction at the turning point
	path        []point         // from the turning point, with rough values of rise
	exact       twofold.Complex // h at the turning point, without the level
	derivatives []complex128    // of that, in the free coefficients of the curve
}

// start returns h at the start of a line, modulo 2πi.
func (g *graph) start(l *line) complex128 {
	return reduced(l.exact) + complex(sheet(l.valley)*g.level, 0)
}

// A side of a node's polygon is the wedge between two neighbouring lines.
type side struct {
	node        *node
	first, next *line
}

// A link is the cut of g between two turning points whose polygons share a diagonal.
type link struct {
	ends  [2]side
	rise  complex128 // of h between the ends, on the sheet of ends[0].first
	angle float64    // between the link and that line, in the plane of h: from 0 to π
}

// banded reports whether the jump on a link is off the diagonal.
func (b *link) banded() bool { return sheet(b.ends[0].first.valley) == sheet(b.ends[0].next.valley) }

func (n *node) side(k int) side {
	return side{n, n.lines[k%len(n.lines)], n.lines[(k+1)%len(n.lines)]}
}

// inner reports whether a side is a diagonal of the large polygon.
func (g *graph) inner(s side) bool { return s.next.valley != (s.first.valley+1)%g.valleys() }

// Lines of steepest descent often join two turning points, as they do for real data. So these tilts are tried in turn.
var tilts = []float64{0, 0.35, -0.35, 0.6, -0.6, 0.18, -0.18}

// The least angle between a link and a line that is good enough, and that is of any use.
const (
	goodMargin  = 0.25
	leastMargin = 0.05
)

// orient returns the best Stokes graph of a curve, or nil.
func orient(c *curve) (best *graph) {
	for _, tilt := range tilts {
		g := newGraph(c, tilt)
		if g != nil && g.margin() >= goodMargin {
			return g
		}
		if g != nil && (best == nil || g.margin() > best.margin()) {
			best = g
		}
	}
	return best
}

// newGraph traces the Stokes graph. It returns nil if a line runs too close to a second turning point.
func newGraph(c *curve, tilt float64) *graph {
	g := &graph{curve: c, tilt: tilt}
	for i, at := range c.turningPoints() {
		n := &node{at: at, simple: i < len(c.simple), lines: make([]*line, 4)}
		if n.simple {
			n.lines = n.lines[:3]
		}
		// Near the turning point, ((z − at)·h′)² is a constant times z − at to the power of the number of lines.
		for k := range n.lines {
			if n.lines[k] = g.trace(n, (2*tilt-cmplx.Phase(c.leading(i))+2*math.Pi*float64(k))/float64(len(n.lines))); n.lines[k] == nil {
				return nil
			}
		}
		g.nodes = append(g.nodes, n)
	}
	if !g.join() {
		return nil
	}
	for i, n := range g.nodes {
		for _, l := range n.lines {
			l.exact, l.derivatives = c.height(i, l.path, l.valley)
		}
	}
	for _, b := range g.links {
		b.rise = b.ends[1].next.exact.Sub(b.ends[0].first.exact).Hi
		b.angle = cmplx.Phase(-b.rise * cmplx.Rect(1, -g.tilt))
	}
	if !(g.margin() > leastMargin) {
		return nil
	}
	return g
}

// leading returns the first Taylor coefficient of h′² at turning point i that is not zero.
func (c *curve) leading(i int) complex128 {
	product := c.lead() * c.lead()
	for j, t := range c.exact {
		if gap := c.exact[i].Sub(t).Hi; j >= len(c.simple) && j != i {
			product *= gap * gap
		} else if j != i {
			product *= gap
		}
	}
	return product
}

// reach returns the distance from a turning point at which h has changed by about 1, if there is room.
func (g *graph) reach(n *node) float64 {
	power, leading := float64(len(n.lines))/2, g.leading(slices.Index(g.turningPoints(), n.at))
	return min(math.Pow(power/math.Sqrt(geom.Abs(leading)), 1/power), 0.3*g.clearance(n.at))
}

// depart starts a path from a turning point at an angle, on the sheet on which h moves along heading.
func (g *graph) depart(n *node, angle float64, heading complex128) []point {
	step := cmplx.Rect(min(0.03*g.clearance(n.at), 0.9*g.reach(n)), angle)
	p := point{z: n.at + step, root: g.rootNear(n.at+step, 1)}
	p.rise = g.slope(p.z, p.root) * step * complex(2/float64(len(n.lines)), 0)
	sign := signOf(p.rise / heading)
	p.root, p.rise = p.root*sign, p.rise*sign
	return []point{{z: n.at, root: g.rootNear(n.at, p.root)}, p}
}

// stride takes one midpoint step of the path on which h moves along heading, by at most limit.
func (g *graph) stride(p point, heading complex128, limit float64) point {
	slope := g.slope(p.z, p.root)
	length := min(0.12*g.clearance(p.z), limit/geom.Abs(slope))
	along := func(slope complex128) complex128 { return geom.Scale(length, heading*cmplx.Conj(geom.Unit(slope))) }
	middle := p.z + along(slope)/2
	slope = g.slope(middle, g.rootNear(middle, p.root))
	step := along(slope)
	return point{p.z + step, g.rootNear(p.z+step, p.root), p.rise + slope*step}
}

const (
	maxStrides = 2000
	farFall    = 60 // h falls by at least this along a traced line
)

// trace follows a Stokes line until it is clear which valley it approaches.
func (g *graph) trace(n *node, angle float64) *line {
	heading := -cmplx.Rect(1, g.tilt)
	l := &line{angle: angle, path: g.depart(n, angle, heading)}
	p, far := l.path[1], 4*g.outermost()
	for !(geom.Abs(p.z) > far && real(p.rise) < -farFall) {
		if p = g.stride(p, heading, math.Inf(1)); len(l.path) > maxStrides || !geom.Finite(p.rise) {
			return nil
		}
		l.path = append(l.path, p)
	}
	l.valley = int(math.Round(g.valley(cmplx.Phase(p.z)-g.tilt/float64(len(g.phase))))) % g.valleys()
	if real(g.slope(p.z, p.root)/laurent.Horner(g.phase, p.z))*sheet(l.valley) < 0 {
		return nil
	}
	return l
}

// join finds the links, and reports whether the small polygons tile the large one.
func (g *graph) join() bool {
	sides, valleys := map[[2]int]side{}, g.valleys()
	for _, n := range g.nodes {
		round := 0
		for k := range n.lines {
			s := n.side(k)
			key, turn := [2]int{s.first.valley, s.next.valley}, (s.next.valley-s.first.valley+valleys)%valleys
			if _, taken := sides[key]; taken || turn == 0 {
				return false
			}
			sides[key], round = s, round+turn
			if other, found := sides[[2]int{key[1], key[0]}]; found {
				g.links = append(g.links, &link{ends: [2]side{other, s}})
			}
		}
		if round != valleys {
			return false
		}
	}
	return len(g.links) == len(g.nodes)-1 && len(sides) == valleys+2*len(g.links)
}

// margin returns the least angle between a link and a Stokes line.
func (g *graph) margin() float64 {
	least := math.Pi / 2
	for _, b := range g.links {
		least = min(least, b.angle, math.Pi-b.angle)
	}
	return least
}

// course returns the points of a link: the path on which h moves in a straight line.
// It is traced from both ends, which it would otherwise miss.
func (g *graph) course(b *link) []point {
	length := geom.Abs(b.rise)
	var halves [2][]point
	for k, s := range b.ends {
		heading := geom.Unit(b.rise)
		path := g.depart(s.node, s.first.angle+2*b.angle/float64(len(s.node.lines)), heading)
		for p := path[1]; geom.Abs(p.rise) < 0.45*length && len(path) < maxStrides; path = append(path, p) {
			p = g.stride(p, heading, 0.04*length)
		}
		halves[k] = path
	}
	slices.Reverse(halves[1])
	return slices.Concat(halves[0], halves[1])
}

// rayGraph is the contour of straight rays along the valleys, from the middle of the saddle points.
// It serves while those are close together.
func rayGraph(c *curve) *graph {
	g, n := &graph{curve: c}, new(node)
	for _, z := range c.double {
		n.at += geom.Scale(1/float64(len(c.double)), z)
	}
	unit := math.Pow(geom.Abs(c.lead()), -1/float64(len(c.phase)))
	for k := range c.valleys() {
		root := complex(sheet(k), 0)
		l := &line{valley: k, angle: c.angle(float64(k)), exact: twofold.From(root * c.at(n.at))}
		for r := 0.0; len(l.path) == 0 || real(l.path[len(l.path)-1].rise) > -farFall || r < 4*c.outermost(); r += 0.1 * max(unit, r) {
			z := n.at + cmplx.Rect(r, l.angle)
			l.path = append(l.path, point{z, root, root * (c.at(z) - c.at(n.at))})
		}
		n.lines = append(n.lines, l)
	}
	g.nodes = []*node{n}
	return g
}
