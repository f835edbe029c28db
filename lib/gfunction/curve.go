package gfunction

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"rhp/lib/geom"
	"rhp/lib/twofold"
)

// A phase is the polynomial θ of a problem whose jumps are exp(θσ₃)·C·exp(−θσ₃) for constant C.
// It is given by the coefficients of θ′, and vanishes at 0.
type phase []complex128

func (p phase) at(z complex128) (sum complex128) {
	for k := len(p) - 1; k >= 0; k-- {
		sum = (sum + geom.Scale(1/float64(k+1), p[k])) * z
	}
	return sum
}

func (p phase) lead() complex128 { return p[len(p)-1] }

// valleys returns the number of directions in which θ or −θ falls fastest.
func (p phase) valleys() int { return 2 * len(p) }

// angle returns the direction of valley k. θ falls along the even ones.
func (p phase) angle(k float64) float64 {
	return (math.Pi - cmplx.Phase(p.lead()) + k*math.Pi) / float64(len(p))
}

// valley inverts angle.
func (p phase) valley(angle float64) float64 {
	n := float64(p.valleys())
	return math.Mod((angle-p.angle(0))*float64(len(p))/math.Pi+4*n, n)
}

// sheet returns the sign of θ that falls along a valley.
func sheet(valley int) float64 { return float64(1 - 2*(valley%2)) }

// A curve is y² = Q(z), where y = θ′ + growth/z + O(1/z²). The integral of y is h = θ + g.
// The zeros of Q are the turning points. The lower coefficients of Q are free.
type curve struct {
	phase
	growth         int
	q              polynomial
	exact          []twofold.Complex // the simple turning points, then the double ones
	simple, double []complex128
	series         []twofold.Complex // of y/z^degree in 1/z, scaled by the powers of size
	size           float64           // a power of two above all turning points
}

// square returns the Q whose free coefficients add nothing to (θ′ + growth/z)².
func (p phase) square(growth int) polynomial {
	y := polynomial{twofold.From(complex(float64(growth), 0))}
	for _, c := range p {
		y = append(y, twofold.From(c))
	}
	return y.times(y)[2:]
}

// saddleCurve returns the curve for g = 0, whose turning points are the saddle points of θ.
func saddleCurve(p phase) *curve {
	var slope polynomial
	for _, c := range p {
		slope = append(slope, twofold.From(c))
	}
	return newCurve(p, 0, p.square(0), nil, slope.roots(nil))
}

// farTerms is the length of the series of y: enough for 24 digits at four times the outermost turning point.
const farTerms = 44

func newCurve(p phase, growth int, q polynomial, simple, double []twofold.Complex) *curve {
	c := &curve{phase: p, growth: growth, q: q, exact: slices.Concat(simple, double), simple: rounded(simple), double: rounded(double)}
	c.size = math.Ldexp(1, math.Ilogb(max(c.outermost(), 1e-100))+1)
	c.series = make([]twofold.Complex, farTerms+len(p))
	c.series[0] = twofold.From(p.lead())
	for n := 1; n < len(c.series); n++ {
		var rest twofold.Complex
		if k := len(q) - 1 - n; k >= 0 {
			rest = scale(math.Pow(c.size, -float64(n)), q[k])
		}
		for k := 1; k < n; k++ {
			rest = rest.Sub(c.series[k].Mul(c.series[n-k]))
		}
		c.series[n] = rest.Div(scale(2, c.series[0]))
	}
	return c
}

func (c *curve) turningPoints() []complex128 { return slices.Concat(c.simple, c.double) }

func (c *curve) outermost() (radius float64) {
	for _, z := range c.exact {
		radius = max(radius, geom.Abs(z.Hi))
	}
	return radius
}

// tail returns the terms of h in negative powers of z, for a large z.
func (c *curve) tail(z complex128) (sum complex128) {
	degree, u := len(c.phase), complex(c.size, 0)/z
	for n := len(c.series) - 1; n > degree && len(c.simple) > 0; n-- {
		sum = (sum + geom.Scale(1/float64(degree-n), c.series[n].Hi)) * u
	}
	return geom.Scale(math.Pow(c.size, float64(degree)), sum)
}

// distant returns h at a large z in a valley, with no constant term at infinity.
func (c *curve) distant(z complex128, valley int) twofold.Complex {
	degree, w := len(c.phase), twofold.From(geom.Scale(1/c.size, z))
	u := twofold.From(1).Div(w)
	var sum twofold.Complex
	for n := len(c.series) - 1; n >= 0; n-- {
		if sum = sum.Mul(u); n != degree {
			sum = sum.Add(c.series[n].Div(twofold.From(complex(float64(degree-n), 0))))
		}
	}
	for range degree {
		sum = sum.Mul(twofold.From(z))
	}
	angle := c.angle(float64(valley))
	return sum.Add(twofold.From(geom.Scale(float64(c.growth), cmplx.Log(z*cmplx.Rect(1, -angle))+complex(0, angle))))
}

// A point lies on one sheet of a curve, on a path from a turning point.
type point struct {
	z    complex128
	root complex128 // the square root of the product of z − t over the simple turning points t
	rise complex128 // h(z) less its value at the start of the path
}

// signOf returns the sign of the real part.
func signOf(z complex128) complex128 { return complex(math.Copysign(1, real(z)), 0) }

// rootNear returns the value of root at z that is nearer to a known value close by.
func (c *curve) rootNear(z, known complex128) complex128 {
	if len(c.simple) == 0 {
		return signOf(known)
	}
	square := complex(1, 0)
	for _, t := range c.simple {
		square *= z - t
	}
	root := eitherRoot(square)
	return root * signOf(root*cmplx.Conj(known))
}

// slope returns h′.
func (c *curve) slope(z, root complex128) complex128 {
	for _, t := range c.double {
		root *= z - t
	}
	return c.lead() * root
}

// clearance returns the distance from z to the nearest turning point other than z.
func (c *curve) clearance(z complex128) float64 {
	return min(nearest(z, c.simple), nearest(z, c.double))
}

func nearest(z complex128, points []complex128) float64 {
	least := math.Inf(1)
	for _, t := range points {
		if t != z {
			least = min(least, geom.Abs(z-t))
		}
	}
	return least
}

// stepShare is the share of the distance to a branch point that one Gauss rule may cover.
// Twelve nodes then give 15 digits, and sixteen give 20.
const stepShare = 0.6

// A rule is a Gauss–Legendre rule on [0, 1], with rising nodes.
type rule struct{ nodes, weights []twofold.Complex }

var shortRule, longRule = gaussRule(12), gaussRule(16)

func gaussRule(n int) func() rule {
	return sync.OnceValue(func() (r rule) {
		nodes, one := make([]float64, n), twofold.From(1)
		quad.Legendre{}.FixedLocations(nodes, make([]float64, n), -1, 1)
		slices.Sort(nodes)
		for _, node := range nodes {
			x := twofold.From(complex(node, 0))
			var slope twofold.Complex
			for range 3 { // Newton's method on the Legendre polynomial
				before, now := one, x
				for k := 2.0; k <= float64(n); k++ {
					before, now = now, scale(2*k-1, x.Mul(now)).Sub(scale(k-1, before)).Div(twofold.From(complex(k, 0)))
				}
				slope = scale(float64(n), before.Sub(x.Mul(now))).Div(one.Sub(x.Mul(x)))
				x = x.Sub(now.Div(slope))
			}
			r.nodes = append(r.nodes, scale(0.5, x.Add(one)))
			r.weights = append(r.weights, one.Div(one.Sub(x.Mul(x)).Mul(slope).Mul(slope)))
		}
		return r
	})
}

// advance continues h along the straight line from p to z, to full precision.
func (c *curve) advance(p point, z complex128) point {
	const maxSteps = 200 // reached only on a line through a branch point
	r := shortRule()
	for range maxSteps {
		step, to := z-p.z, z
		if reach := stepShare * nearest(p.z, c.simple); geom.Abs(step) > reach {
			to = p.z + geom.Scale(reach, geom.Unit(step))
			step = to - p.z
		}
		for k, t := range r.nodes {
			at := p.z + step*t.Hi
			p.root = c.rootNear(at, p.root)
			p.rise += c.slope(at, p.root) * step * r.weights[k].Hi
		}
		if p.z, p.root = to, c.rootNear(to, p.root); to == z {
			return p
		}
	}
	return point{z, cmplx.NaN(), cmplx.NaN()}
}

// leave continues h from a simple turning point to a point z close by, on the sheet of a
// known root. Substituting a square takes the singularity out of the integral.
func (c *curve) leave(from, z, known complex128) point {
	p, step, r := point{z: z, root: c.rootNear(z, known)}, z-from, shortRule()
	for k, t := range r.nodes {
		offset, ratio := step*t.Hi*t.Hi, t.Hi*t.Hi
		for _, other := range c.simple {
			if other != from {
				ratio *= (from - other + offset) / (z - other)
			}
		}
		p.rise += c.slope(from+offset, p.root*cmplx.Sqrt(ratio)) * step * 2 * t.Hi * r.weights[k].Hi
	}
	return p
}

// height returns h at turning point i, on the sheet that falls along a path from there to a valley, and
// its derivatives in the free coefficients of Q. It has 20 digits, since all but 15 may be whole turns.
func (c *curve) height(i int, path []point, valley int) (twofold.Complex, []complex128) {
	var sum twofold.Complex
	derivatives, r := make([]complex128, len(c.phase)-2), longRule()
	from, root := c.exact[i], path[1].root
	for k := 0; k < len(path)-1; {
		start := k
		reach := stepShare * nearest(path[k].z, c.simple)
		if start == 0 {
			reach /= 3
		}
		for k++; k < len(path)-1 && geom.Abs(path[k+1].z-path[start].z) < reach; {
			k++
		}
		step := twofold.From(path[k].z).Sub(from)
		for j, t := range r.nodes {
			weight := step.Mul(r.weights[j])
			if start == 0 && i < len(c.simple) {
				t, weight = t.Mul(t), scale(2, weight.Mul(t))
			}
			z := from.Add(step.Mul(t))
			var y twofold.Complex
			y, root = c.preciseSlope(z, root)
			sum = sum.Add(y.Mul(weight))
			for n, term := 0, weight.Hi/(2*y.Hi); n < len(derivatives); n, term = n+1, term*z.Hi {
				derivatives[n] -= term
			}
		}
		from = twofold.From(path[k].z)
	}
	last := path[len(path)-1]
	for n, term := 0, last.z/(2*c.slope(last.z, last.root)); n < len(derivatives); n, term = n+1, term*last.z {
		// The rest of the way to infinity, by its first two terms.
		power := float64(len(derivatives) - n)
		derivatives[n] -= term * (complex(1/power, 0) + c.phase[len(c.phase)-2]/(c.lead()*last.z*complex(power*(power+1), 0)))
	}
	return scale(sheet(valley), c.distant(last.z, valley)).Sub(sum), derivatives
}

func (c *curve) preciseSlope(z twofold.Complex, known complex128) (y twofold.Complex, root complex128) {
	square := twofold.From(1)
	for _, t := range c.exact[:len(c.simple)] {
		square = square.Mul(z.Sub(t))
	}
	root = cmplx.Sqrt(square.Hi)
	root *= signOf(root * cmplx.Conj(known))
	y = twofold.From(root)
	y = y.Add(twofold.From(square.Sub(y.Mul(y)).Hi / (2 * root)))
	for _, t := range c.exact[len(c.simple):] {
		y = y.Mul(z.Sub(t))
	}
	return y.Mul(twofold.From(c.lead())), root
}

// reduced returns a modulo 2πi: all that matters of an exponent.
func reduced(a twofold.Complex) complex128 {
	turn := twofold.Complex{Hi: complex(0, 2*math.Pi), Lo: 2.4492935982947064e-16i}
	return a.Sub(scale(math.Round(imag(a.Hi)/(2*math.Pi)), turn)).Hi
}

// eitherRoot returns one of the square roots of z, faster than cmplx.Sqrt returns the principal one.
func eitherRoot(z complex128) complex128 {
	larger := math.Sqrt((geom.Abs(z) + math.Abs(real(z))) / 2)
	switch {
	case larger == 0:
		return 0
	case real(z) >= 0:
		return complex(larger, imag(z)/(2*larger))
	}
	return complex(imag(z)/(2*larger), larger)
}
