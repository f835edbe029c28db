package special

import (
	"math"
	"math/cmplx"
	"slices"
)

// A graph is the Stokes graph of a curve. From each turning point, lines of descent of
// ±g run to three or four of the six rays. Seen as a hexagon with a corner for each ray,
// the plane is thus cut into one polygon for each turning point.
type graph struct {
	*curve
	tilt  float64 // the angle between the lines and those of steepest descent
	nodes []*node
	bands []*band
}

// A node is a turning point.
type node struct {
	at     complex128
	simple bool
	lines  []*line // anticlockwise
}

// A line is a Stokes line. Its points lie on the sheet on which g falls along it.
type line struct {
	ray        int
	angle      float64    // its direction at the turning point
	path       []point    // from the turning point, with rough values of rise
	abel       complex128 // a rough integral of dz/y to infinity
	exact      wide       // g at the turning point
	height     complex128 // the same modulo 2πi
	derivative complex128 // of the height, in the curve's parameter c
}

// A side of a node's polygon is the wedge between two neighbouring lines.
type side struct {
	node        *node
	first, next *line
}

// A band joins two turning points whose polygons share a diagonal of the hexagon.
type band struct {
	ends  [2]side
	rise  complex128 // of g between the ends, on the sheet of ends[0].first
	angle float64    // between the band and that line, in the plane of g: from 0 to π
}

func (n *node) side(k int) side {
	return side{n, n.lines[k%len(n.lines)], n.lines[(k+1)%len(n.lines)]}
}

// inner reports whether the side is a diagonal of the hexagon.
func (s side) inner() bool { return s.next.ray != (s.first.ray+1)%6 }

// newGraph traces the Stokes graph. It returns nil if a line runs too close to a second turning point.
func newGraph(c *curve, tilt float64) *graph {
	g := &graph{curve: c, tilt: tilt}
	for k, at := range slices.Concat(c.simple, c.double) {
		n := &node{at: at, simple: k < len(c.simple)}
		count := 4
		if n.simple {
			count = 3
		}
		// Near the turning point, ((z − at)·g′)² is a constant times (z − at)^count.
		n.lines = make([]*line, count)
		for k := range n.lines {
			n.lines[k] = g.trace(n, (2*tilt-cmplx.Phase(c.leading(at))+2*math.Pi*float64(k))/float64(count))
			if n.lines[k] == nil {
				return nil
			}
		}
		g.nodes = append(g.nodes, n)
	}
	if !g.join() {
		return nil
	}
	return g
}

// leading returns the first Taylor coefficient of g′² at a turning point that is not zero.
func (c *curve) leading(at complex128) complex128 {
	product := complex(-16, 0)
	for _, t := range slices.Concat(c.simple, c.double, c.double) {
		if t != at {
			product *= at - t
		}
	}
	return product
}

// reach returns the distance from a turning point at which g has changed by about 1.
func (g *graph) reach(n *node) float64 {
	power := float64(len(n.lines)) / 2
	return min(math.Pow(power/math.Sqrt(cmplx.Abs(g.leading(n.at))), 1/power), 0.3*g.clearance(n.at))
}

// depart starts a path from a turning point at an angle, on the sheet on which g moves along heading.
func (g *graph) depart(n *node, angle float64, heading complex128) []point {
	step := cmplx.Rect(min(0.03*g.clearance(n.at), 0.9*g.reach(n)), angle)
	p := point{z: n.at + step, root: g.rootNear(n.at+step, 1)}
	p.rise = g.slope(p.z, p.root) * step * complex(2/float64(len(n.lines)), 0)
	sign := signOf(p.rise / heading)
	p.root, p.rise = p.root*sign, p.rise*sign
	return []point{{z: n.at, root: g.rootNear(n.at, p.root)}, p}
}

// stride takes one midpoint step of the path on which g moves along heading, by at most limit.
// It also returns the integral of dz/y.
func (g *graph) stride(p point, heading complex128, limit float64) (point, complex128) {
	slope := g.slope(p.z, p.root)
	length := min(0.12*g.clearance(p.z), limit/cmplx.Abs(slope))
	along := func(slope complex128) complex128 {
		return heading * cmplx.Conj(slope) * complex(length/cmplx.Abs(slope), 0)
	}
	middle := p.z + along(slope)/2
	slope = g.slope(middle, g.rootNear(middle, p.root))
	step := along(slope)
	return point{p.z + step, g.rootNear(p.z+step, p.root), p.rise + slope*step}, 4i * step / slope
}

const (
	maxStrides = 2000
	farFall    = 60 // g falls by at least this along a traced line
)

// trace follows a Stokes line until it is clear which ray it approaches.
func (g *graph) trace(n *node, angle float64) *line {
	heading := -cmplx.Rect(1, g.tilt)
	l := &line{angle: angle, path: g.depart(n, angle, heading)}
	p, far := l.path[1], 4*cmplx.Abs(g.outermost())
	if n.simple {
		l.abel = 8i * (p.z - n.at) / g.slope(p.z, p.root)
	}
	for !(cmplx.Abs(p.z) > far && real(p.rise) < -farFall) {
		next, abel := g.stride(p, heading, math.Inf(1))
		if len(l.path) > maxStrides || !finite(next.rise) {
			return nil
		}
		p, l.abel, l.path = next, l.abel+abel, append(l.path, next)
	}
	l.abel += 4i * p.z / g.slope(p.z, p.root)
	l.ray = int(math.Round((cmplx.Phase(p.z)-g.tilt/3)*3/math.Pi+5.5)) % 6
	var ok bool
	if l.exact, l.derivative, ok = g.height(l); !ok {
		return nil
	}
	l.height = l.exact.reduced()
	return l
}

func (c *curve) outermost() complex128 {
	if len(c.simple) > 0 {
		return c.simple[0]
	}
	return c.double[0]
}

// join finds the bands, and reports whether the polygons tile the hexagon.
func (g *graph) join() bool {
	sides := map[[2]int]side{}
	for _, n := range g.nodes {
		round := 0
		for k := range n.lines {
			s := n.side(k)
			key, turn := [2]int{s.first.ray, s.next.ray}, (s.next.ray-s.first.ray+6)%6
			if _, taken := sides[key]; taken || turn == 0 {
				return false
			}
			sides[key], round = s, round+turn
			if other, found := sides[[2]int{key[1], key[0]}]; found {
				b := &band{ends: [2]side{other, s}, rise: s.next.exact.sub(other.first.exact).narrow()}
				b.angle = cmplx.Phase(-b.rise * cmplx.Rect(1, -g.tilt))
				g.bands = append(g.bands, b)
			}
		}
		if round != 6 {
			return false
		}
	}
	return len(g.bands) == len(g.nodes)-1 && len(sides) == 6+2*len(g.bands) && g.margin() > 0.05
}

// margin returns the least angle between a band and a Stokes line.
func (g *graph) margin() float64 {
	least := math.Pi / 2
	for _, b := range g.bands {
		least = min(least, b.angle, math.Pi-b.angle)
	}
	return least
}

// course returns the points of a band: the path on which g moves in a straight line.
// It is traced from both ends, which it would otherwise miss.
func (g *graph) course(b *band) []point {
	length := cmplx.Abs(b.rise)
	var halves [2][]point
	for k, s := range b.ends {
		heading := b.rise / complex(length, 0)
		path := g.depart(s.node, s.first.angle+2*b.angle/float64(len(s.node.lines)), heading)
		for p := path[1]; cmplx.Abs(p.rise) < 0.45*length && len(path) < maxStrides; path = append(path, p) {
			p, _ = g.stride(p, heading, 0.04*length)
		}
		halves[k] = path
	}
	slices.Reverse(halves[1])
	return slices.Concat(halves[0], halves[1])
}

// rayGraph is the undeformed contour, which serves for small x.
func rayGraph(x complex128) *graph {
	saddle := cmplx.Sqrt(-x / 4)
	g, n := &graph{curve: &curve{double: []complex128{saddle, -saddle}}}, &node{}
	for k := range 6 {
		l := &line{ray: k, angle: math.Pi * float64(2*k+1) / 6}
		root := complex(float64(1-2*(k%2)), 0)
		for r := 0.0; r < 4; r += 0.1 {
			z := cmplx.Rect(r, l.angle)
			l.path = append(l.path, point{z, root, root * (4i/3*z*z*z + 1i*x*z)})
		}
		n.lines = append(n.lines, l)
	}
	g.nodes = []*node{n}
	return g
}
