package analytic

import (
	"math"
	"slices"

	"rhp/lib/internal/geom"
)

// A disc is a neighbourhood that holds no singularity.
type disc struct {
	centre complex128
	radius float64
}

// certified reports whether the values on the rim rule out a singularity in the patch.
func (c *checker) certified(p patch) bool {
	if c.clear == nil {
		c.clear = &disc{}
		for _, side := range c.rim {
			for _, fromEnd := range [2]geom.Piece{side, side.Reversed()} {
				if d := c.clearAround(fromEnd); d.radius > c.clear.radius {
					*c.clear = d
				}
			}
		}
	}
	return !slices.ContainsFunc(p[:], func(w complex128) bool { return geom.Abs(w-c.clear.centre) >= c.clear.radius })
}

// clearAround takes a stretch at the start of a side where the function is in range.
// A singularity of strength 10⁻³ on the Bernstein ellipse ρ would add about 10⁻³ρ⁻ᵏ to
// Legendre coefficient k of the logarithm, so small coefficients put it far away. The last
// coefficients must be at the level of rounding.
func (c *checker) clearAround(side geom.Piece) disc {
	var b boundary
	for range 8 {
		b.reset()
		b.addSide(c, side)
		if rho, ok := b.bernstein(c); ok {
			return disc{side.At(0), (rho - 1/rho) * side.Length() / 4}
		}
		side = side.Sub(-1, -0.5)
	}
	return disc{}
}

func (b *boundary) bernstein(c *checker) (rho float64, ok bool) {
	if _, broken := b.notFinite(); broken {
		return 0, false
	}
	rho = math.Inf(1)
	for j := range b.width {
		logs := b.logs(c, j)
		if logs == nil {
			for i := range b.points {
				if b.values[i*b.width+j] != 0 {
					return 0, false
				}
			}
			continue
		}
		best, tail, size := 1.0, 1e-16, 1.0
		for _, v := range logs {
			size = max(size, geom.Abs(v))
		}
		for k := order - 1; k > 0; k-- {
			if tail += geom.Abs(rule.coefficient(k, logs)); k > order-4 {
				continue
			}
			if k == order-4 && tail > 1e-13+3e-14*size {
				return 1, true // a weaker singularity may be showing
			}
			best = max(best, math.Pow(1e-3/tail, 1/float64(k)))
		}
		rho = min(rho, best)
	}
	// Entries that are all zero may merely have underflowed.
	return rho, rho < 1e12 && !slices.ContainsFunc(b.nudged, func(v complex128) bool { return !geom.Finite(v) })
}
