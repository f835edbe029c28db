package analytic

import (
	"math"
	"slices"

	"rhp/lib/geom"
)

// A disc is a neighbourhood that holds no singularity.
type disc struct {
	centre complex128
	radius float64
}

// certified reports whether the values on the rim rule out a singularity in the patch.
func (c *checker) certified(p patch) bool {
	if c.clear == nil {
		c.clear = c.clearDisc()
	}
	return !slices.ContainsFunc(p[:], func(side geom.Piece) bool {
		return max(geom.Abs(side.A-c.clear.centre), geom.Abs(side.At(0)-c.clear.centre)) >= c.clear.radius
	})
}

// clearDisc expands the logarithm in Legendre polynomials on each stretch of the rim where the
// function is in range. A singularity of strength 10⁻³ on the Bernstein ellipse ρ would add about
// 10⁻³ρ⁻ᵏ to coefficient k, so small coefficients put it far away. If any expansion fails to
// reach the level of rounding, a weaker one may be showing, and the disc is empty.
func (c *checker) clearDisc() *disc {
	best, rough, size := new(disc), 0.0, 1.0
	var b boundary
	for _, side := range slices.Concat(c.rim, geom.Reverse(c.rim)) {
		if side.Bulge != 0 { // the parameter of an arc has a pole of its own
			side = geom.Segment(side.A, side.At(-0.5))
		}
		for range 8 {
			b.reset()
			b.addSide(c, side)
			if e, ok := b.expand(c); ok {
				if radius := (e.rho - 1/e.rho) * side.Length() / 4; radius > best.radius {
					*best = disc{side.At(0), radius}
				}
				rough, size = max(rough, e.rough), max(size, e.size)
				break
			}
			side = side.Sub(-1, -0.5)
		}
	}
	if rough > 1e-13+3e-14*size {
		return new(disc)
	}
	return best
}

// An expansion is what the Legendre series of the logarithms on one side show.
type expansion struct {
	rho   float64
	rough float64 // the last coefficients, beyond the measured rounding
	size  float64 // the largest logarithm
}

func (b *boundary) expand(c *checker) (e expansion, ok bool) {
	if _, broken := b.notFinite(); broken {
		return e, false
	}
	e.rho = math.Inf(1)
	for j := range b.width {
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
		e.rho = min(e.rho, rho)
	}
	// Entries that are all zero may merely have underflowed.
	return e, e.rho < 1e12 && !slices.ContainsFunc(b.nudged, func(v complex128) bool { return !geom.Finite(v) })
}
