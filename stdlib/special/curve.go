package special

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/integrate/quad"
)

// A curve is y² = z⁴ + xz²/2 + c. Its g-function, the integral of 4iy, is θ/2 + O(1/z)
// for every c. The zeros of y² are the turning points.
type curve struct {
	simple, double []complex128 // the turning points, by multiplicity

	// height returns gₖ at the start of a Stokes line to ray k, where gₖ is the branch of ±g
	// that tends to −∞ along it, with no constant term at infinity. It also returns the
	// derivative in c. It reports false if the line was traced too coarsely to tell.
	height func(l *line) (value wide, derivative complex128, ok bool)
}

// saddleCurve has c = x²/16, for which g is θ/2 itself.
func saddleCurve(x complex128) *curve {
	saddle := widen(-x / 4).sqrt()
	z, top := saddle.narrow(), saddle.mul(widen(x)).times(2i).over(3)
	return &curve{double: []complex128{z, -z}, height: func(l *line) (wide, complex128, bool) {
		start := l.path[0]
		return top.times(start.root * signOf(start.z/z)), 0, true
	}}
}

// bandCurve has c = 0, for which g = (4i/3)(z² + x/2)^(3/2).
func bandCurve(x complex128) *curve {
	root := widen(x / 2).sqrt()
	end, top := 1i*root.narrow(), root.mul(widen(x)).times(2i).over(3)
	return &curve{simple: []complex128{end, -end}, double: []complex128{0}, height: func(l *line) (wide, complex128, bool) {
		if start := l.path[0]; start.z == 0 {
			return top.times(signOf(start.root / root.narrow())), 0, true
		}
		return widen(0), 0, true
	}}
}

// ellipticCurve has four simple turning points ±a and ±b, or is nil. The integral of dz/y
// from one of them to infinity lies in a lattice of half-periods. A rough value tells the
// lattice point, and that gives the integral of y to any precision.
func ellipticCurve(x, c complex128) *curve {
	if !finite(c) || c == 0 {
		return nil
	}
	mean := widen(-x / 4)
	spread := mean.mul(mean).sub(widen(c)).sqrt()
	if spread.isZero() {
		return nil
	}
	if real(spread.narrow()*cmplx.Conj(-x)) < 0 {
		spread = spread.times(-1)
	}
	aa := mean.add(spread)
	bb, gap := widen(c).quo(aa), spread.times(2)
	a, b := aa.sqrt(), bb.sqrt()

	// The integrals of 1/y and z²/y from 0 to b and from b to a.
	first, firstSum := meanPeriod(a, gap.sqrt(), bb)
	second, secondSum := meanPeriod(a, b, gap)
	second = second.times(1i)
	integral := func(period, meanSquare wide) wide {
		return period.mul(meanSquare.mul(widen(x)).add(widen(4 * c))).over(6)
	}
	eta1, eta2 := integral(first, firstSum), integral(second, aa.sub(secondSum))
	omega1, omega2 := first.narrow(), second.narrow()

	return &curve{
		simple: []complex128{a.narrow(), -a.narrow(), b.narrow(), -b.narrow()},
		height: func(l *line) (wide, complex128, bool) {
			m, n := imag(l.abel/omega2)/imag(omega1/omega2), imag(l.abel/omega1)/imag(omega2/omega1)
			ok := math.Abs(m-math.Round(m)) < 0.3 && math.Abs(n-math.Round(n)) < 0.3
			if !ok {
				return wide{}, 0, false
			}
			p, q := complex(math.Round(m), 0), complex(math.Round(n), 0)
			return eta1.times(p).add(eta2.times(q)).times(-4i), -2i * (p*omega1 + q*omega2), true
		},
	}
}

// meanPeriod returns π/(2·agm(a, b)) and Gauss's sum Σ 2ⁿ⁻¹(aₙ² − bₙ²), given gap = a² − b².
func meanPeriod(a, b, gap wide) (period, sum wide) {
	sum = gap.over(2)
	for weight := complex(1, 0); ; weight *= 2 {
		b = b.times(signOf(b.narrow() / a.narrow()))
		half := a.sub(b).over(2)
		a, sum, b = a.sub(half), sum.add(half.mul(half).times(weight)), a.mul(b)
		if half.exponent() < a.exponent()-wideBits/4 {
			return wide{twoPi, widen(0).im}.over(4).quo(a), sum
		}
		b = b.sqrt()
	}
}

// signOf returns the sign of the real part.
func signOf(z complex128) complex128 { return complex(math.Copysign(1, real(z)), 0) }

// A point lies on one sheet of a curve, on a path from a turning point.
type point struct {
	z    complex128
	root complex128 // the square root of the product of z − t over the simple turning points t
	rise complex128 // g(z) less its value at the start of the path
}

// rootNear returns the value of root at z that is nearer to a known value close by.
func (c *curve) rootNear(z, known complex128) complex128 {
	square := complex(1, 0)
	for _, t := range c.simple {
		square *= z - t
	}
	root := cmplx.Sqrt(square)
	return root * signOf(root*cmplx.Conj(known))
}

// slope returns g′.
func (c *curve) slope(z, root complex128) complex128 {
	for _, t := range c.double {
		root *= z - t
	}
	return 4i * root
}

// clearance returns the distance from z to the nearest turning point other than z.
func (c *curve) clearance(z complex128) float64 {
	return min(nearest(z, c.simple), nearest(z, c.double))
}

func nearest(z complex128, points []complex128) float64 {
	least := math.Inf(1)
	for _, t := range points {
		if t != z {
			least = min(least, cmplx.Abs(z-t))
		}
	}
	return least
}

// The Gauss–Legendre rule on [0, 1].
var gaussNodes, gaussWeights = func() (nodes, weights []float64) {
	nodes, weights = make([]float64, 12), make([]float64, 12)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
}()

// advance continues g along the straight line from p to z, to full precision.
func (c *curve) advance(p point, z complex128) point {
	const maxSteps = 200 // reached only on a line through a branch point
	for range maxSteps {
		step, to := z-p.z, z
		if reach := 0.6 * nearest(p.z, c.simple); cmplx.Abs(step) > reach {
			to = p.z + step*complex(reach/cmplx.Abs(step), 0)
			step = to - p.z
		}
		for k, t := range gaussNodes {
			at := p.z + step*complex(t, 0)
			p.rise += c.slope(at, c.rootNear(at, p.root)) * step * complex(gaussWeights[k], 0)
		}
		if p.z, p.root = to, c.rootNear(to, p.root); to == z {
			return p
		}
	}
	return point{z, cmplx.NaN(), cmplx.NaN()}
}

// leave continues g from a simple turning point to a point z close by, on the sheet of a
// known root. Substituting a square takes the singularity out of the integral.
func (c *curve) leave(from, z, known complex128) point {
	p, step := point{z: z, root: c.rootNear(z, known)}, z-from
	for k, t := range gaussNodes {
		offset, ratio := step*complex(t*t, 0), complex(t*t, 0)
		for _, other := range c.simple {
			if other != from {
				ratio *= (from - other + offset) / (z - other)
			}
		}
		p.rise += c.slope(from+offset, p.root*cmplx.Sqrt(ratio)) * step * complex(2*t*gaussWeights[k], 0)
	}
	return p
}
