package analytic

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
)

// A disc is a neighbourhood that holds no singularity.
type disc struct {
	centre complex128
	radius float64

	tangents []geom.Piece // to level curves, along which the function stays in range for longer; not yet tried
}

// certified reports whether the values on the rim, or on level curves from it, rule out a singularity in the patch.
func (c *checker) certified(p patch) bool {
	if c.clear == nil {
		c.clear = c.expandRim()
	}
	for {
		if !slices.ContainsFunc(p[:], func(side geom.Piece) bool {
			return max(geom.Abs(side.A-c.clear.centre), geom.Abs(side.At(0)-c.clear.centre)) >= c.clear.radius
		}) {
			return true
		} else if len(c.clear.tangents) == 0 {
			return false
		}
		if e, ok := c.expandFrom(c.clear.tangents[0]); ok && e.smooth() {
			c.clear.grow(e)
		}
		c.clear.tangents = c.clear.tangents[1:]
	}
}

// expandRim expands the logarithm in Legendre polynomials on each stretch of the rim where the
// function is in range. A singularity of strength 10⁻³ on the Bernstein ellipse ρ would add about
// 10⁻³ρ⁻ᵏ to coefficient k, so small coefficients put it far away. If any expansion fails to
// come down to rounding, a weaker one may be showing, and the disc is empty.
func (c *checker) expandRim() *disc {
	best, all := new(disc), expansion{size: 1}
	reach := geom.Bounds(c.rim...).Size()
	for _, side := range slices.Concat(c.rim, geom.Reverse(c.rim)) {
		if side.Bulge != 0 { // the parameter of an arc has a pole of its own
			side = geom.Segment(side.A, side.At(-0.5))
		}
		if e, ok := c.expandFrom(side); ok {
			best.grow(e)
			all.rough, all.size = max(all.rough, e.rough), max(all.size, e.size)
			if along := 1i * cmplx.Conj(geom.Unit(e.slope)); geom.Finite(along) {
				best.tangents = append(best.tangents, geom.Segment(e.At(0), e.At(0)+geom.Scale(reach, along)))
			}
		}
	}
	if !all.smooth() {
		return new(disc)
	}
	return best
}

// expandFrom expands on the longest beginning of a segment that is in range.
func (c *checker) expandFrom(side geom.Piece) (e expansion, ok bool) {
	b := &c.side
	for try := 0; try < 8 && !ok; try, side = try+1, side.Sub(-1, -0.5) {
		if !c.At(side.At(rule.nodes[order-1])).IsFinite() { // the likeliest place, and cheap to try
			continue
		}
		b.reset()
		b.addSide(c, side)
		e, ok = b.expand(c)
	}
	return e, ok
}

func (d *disc) grow(e expansion) {
	if radius := (e.rho - 1/e.rho) * e.Length() / 4; radius > d.radius {
		d.centre, d.radius = e.At(0), radius
	}
}

func (e expansion) smooth() bool { return e.rough <= 1e-13+3e-14*max(1, e.size) }

// An expansion is what the Legendre series of the logarithms on one side show.
type expansion struct {
	geom.Piece
	slope complex128 // of the logarithm that changes most
	rho   float64
	rough float64 // the last coefficients, beyond the measured rounding
	size  float64 // the largest logarithm
}

func (b *boundary) expand(c *checker) (e expansion, ok bool) {
	if _, broken := b.notFinite(); broken {
		return e, false
	}
	e.Piece, e.rho = b.sides[0], math.Inf(1)
	for j := range b.width {
		if b.constant(j) && geom.Abs(b.values[j]) == 1 { // a logarithm of 0 or iπ says nothing
			continue
		}
		logs := b.logs(c, j)
		if logs == nil {
			for i := range b.points {
				if b.values[i*b.width+j] != 0 {
					return e, false
				}
			}
			continue
		}
		rho, tail := 1.0, 1e-16
		for k := order - 1; k > 0; k-- {
			if tail += geom.Abs(rule.coefficient(k, logs)); k == order-4 && tail > 1e-13 {
				e.rough = max(e.rough, tail-30*b.noise(c, j, true))
			}
			if k <= order-4 {
				rho = max(rho, math.Pow(1e-3/tail, 1/float64(k)))
			}
			e.size = max(e.size, geom.Abs(logs[k]))
		}
		if slope := rule.coefficient(1, logs) / e.Velocity(0); geom.Abs(slope) > geom.Abs(e.slope) {
			e.slope = slope
		}
		e.rho = min(e.rho, rho)
	}
	// Entries that are all zero may merely have underflowed.
	return e, e.rho < 1e12 && !slices.ContainsFunc(b.nudged, func(v complex128) bool { return !geom.Finite(v) })
}
