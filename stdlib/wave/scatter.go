package wave

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/interrupt"
)

// widening is the factor by which the range of k grows while r has not decayed at its ends.
const widening = 1.3

// Scatter returns the scattering data of the initial data q(x, 0), which must be smooth and decay at least exponentially.
// The error for other data names the cause. Scatter calls q from one goroutine, and not after it returns.
func Scatter(e Equation, q func(x float64) complex128, options ...Option) (*Data, error) {
	d, err := newData(e, options)
	if err != nil {
		return nil, err
	}
	if q == nil {
		return nil, errors.New("the initial data are nil")
	}
	from, to, height, err := extent(e, q)
	if err != nil {
		return nil, err
	}
	if height == 0 {
		return d, nil
	}
	p, err := resolve(e, q, from, to, height, d.tol)
	if err != nil {
		return nil, err
	}
	return d.scatter(p)
}

// scatter solves the direct problem for a profile and for its mirror image. The two share their eigenvalues
// and no rounding, so each is a check on the other.
func (d *Data) scatter(p profile) (*Data, error) {
	ctx, e := interrupt.Context(), d.equation
	low, high := p.low, p.high
	if e.real() {
		low, high = min(low, -high), max(high, -low)
	}
	low, high = low-e.ceiling(p), high+e.ceiling(p)
	var right *operator
	for decayed := false; !decayed; {
		more := (high - low) * (widening - 1) / 2
		low, high = low-more, high+more
		var err error
		if right, err = newOperator(ctx, e, p, max(-low, high)); err != nil {
			return nil, err
		}
		s, rim := d.newSampler(ctx, right, high-low), (high-low)/32
		decayed = s.panel(low, low+rim).faint() && s.panel(high-rim, high).faint()
	}
	const otherCells = 1.07 // shortens the cells, so that their samples and their rounding differ
	left, err := newOperator(ctx, e, p.mirrored(), otherCells*max(-low, high))
	if err != nil {
		return nil, err
	}
	eigenvalues, err := right.eigenvalues(ctx, p)
	if err != nil {
		return nil, err
	}
	var transmission analytic
	for i, o := range [2]*operator{right, left} {
		s := d.newSampler(ctx, o, max(-low, high))
		if err := s.cover(low, high); err != nil {
			return nil, err
		}
		if err := s.checkOpacity(p, d.tol); err != nil {
			return nil, err
		}
		nodes := s.nodes()
		if err := checkTrace(e, p, eigenvalues, nodes, d.tol); err != nil {
			return nil, err
		}
		side, err := s.side(nodes, transmission)
		if err != nil {
			return nil, err
		}
		if floor := side.floor(); floor > d.tol*max(1, p.height) {
			return nil, fmt.Errorf("%w: the best fit of the reflection coefficient on [%.3g, %.3g] leaves an error of %.1g in q",
				errRough, side.low, side.high, floor)
		}
		side.mirrored, side.origin, transmission = i == 1, o.origin, side.transmission
		d.sides, d.opaque = append(d.sides[:i], side), s.opaque()
	}
	d.height, d.wavenumber = p.height, e.ceiling(p)
	for _, k := range eigenvalues {
		d.wavenumber = max(d.wavenumber, math.Sqrt2*imag(k)) // that of the soliton, once it has emerged
		first, second := solitons(right, left, p, k)
		d.sides[0].poles, d.sides[1].poles = append(d.sides[0].poles, first), append(d.sides[1].poles, second)
	}
	d.reach = max(e.ceiling(p), -d.sides[0].low, d.sides[0].high)
	return d, ctx.Err()
}

// checkOpacity returns an error if |a| strays so far from 1 that rounding in the jumps is bound to pass the tolerance.
func (s *sampler) checkOpacity(p profile, tol float64) error {
	// For the other equations, a g-function can bring the jumps down, so long as the fit of 1/a spans their range.
	const rounding, leastTransmission = 1e-17, 1e-12
	r := s.opaque()
	switch size := cmplx.Abs(r.transmission); {
	case s.focusing() && rounding*size*size > tol:
		return errNearAxis(r.k, p.height)
	case s.Equation == KdV && size < leastTransmission*math.Abs(r.k)/s.ceiling(p), s.Equation != KdV && size < leastTransmission:
		return fmt.Errorf("the initial data are too large: they transmit only %.1g of a wave at k = %.3g", size, r.k)
	}
	return nil
}

// solitons returns the pole at an eigenvalue for both sides, with errors judged by how well they agree.
func solitons(right, left *operator, p profile, k complex128) (first, second pole) {
	const safety, rounding = 3, 2e-16
	other := left.polish(k)
	w := right.wronskian(k)
	// The mirror image has the constant 1/(b·a′), up to its sign.
	first.logNorming, second.logNorming = right.logNorming(k), left.logNorming(other)
	slope, _ := right.start(k)
	logSlope := cmplx.Log(w.slope/slope[0]) + w.log
	mismatch := first.logNorming + second.logNorming + 2*logSlope - 2i*k*complex(right.origin+left.origin, 0)
	// An error in q moves the eigenvalue by its product with the squared eigenfunction.
	shift := p.noise * max(p.height/2, imag(k)) / 2
	if right.Equation == KdV {
		shift = p.noise / 2
	}
	first.at = k
	first.shift = safety*cmplx.Abs(other-k) + shift + rounding*(cmplx.Abs(k)+right.ceiling(p))
	first.slip = safety*math.Hypot(real(mismatch), math.Remainder(imag(mismatch), math.Pi)) + 1e-14 + 10*first.shift/imag(k)
	second.at, second.shift, second.slip = k, first.shift, first.slip
	return first, second
}

// checkTrace returns an error unless the solitons and the radiation account for ∫|q|², by the trace formula.
// That checks the eigenvalues independently of the winding number that counted them.
func checkTrace(e Equation, p profile, eigenvalues []complex128, nodes [][checkNodes]node, tol float64) error {
	const quadrature = 1e-4 // log|a| is singular at the zeros of a, which the panels resolve only as poles of r
	total, span := 0.0, 0.0
	for _, k := range eigenvalues {
		if e == KdV {
			total += 16 * math.Pow(imag(k), 3) / 3
		} else {
			total += 4 * imag(k)
		}
	}
	for _, panel := range nodes {
		for _, n := range panel {
			weight := n.weight / math.Pi
			if e == KdV {
				weight *= 4 * n.k * n.k
			}
			total, span = total+weight*2*real(e.sign())*math.Log(cmplx.Abs(n.transmission)), span+weight
		}
	}
	if !(math.Abs(total-p.mass) <= max(quadrature, 10*tol)*p.mass+1e-12*span) {
		return fmt.Errorf("the scattering data fail the trace formula: ∫|q|² is %.8g, but the radiation and %d eigenvalues account for %.8g", p.mass, len(eigenvalues), total)
	}
	return nil
}
