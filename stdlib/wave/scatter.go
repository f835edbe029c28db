package wave

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/interrupt"
	"rhp/stdlib/rh"
)

// widening is the factor by which the range of k grows while r has not decayed at its ends.
const widening = 1.3

// Scatter returns the scattering data of the initial data q(x, 0), which must decay at least exponentially,
// and be smooth but for some steps or kinks. The error for other data names the
// cause. Scatter calls q from one goroutine, and not after it returns.
func Scatter(e Equation, q func(x float64) complex128, options ...Option) (*Data, error) {
	d, err := newData(e, options)
	if err != nil {
		return nil, err
	}
	if q == nil {
		return nil, errors.New("the initial data are nil")
	}
	c, err := newScan(e, q)
	if err != nil {
		return nil, err
	}
	if c.height == 0 {
		return d, nil
	}
	p, err := c.resolve(e, q, d.tol)
	if err != nil {
		return nil, err
	}
	return d.scatter(p)
}

// span returns the interval of k outside which r is faint, and an operator that serves for it.
//
// That is wider than the spectrum of q. Peaks at k₁, k₂ and k₃ in the spectrum give
// r one at k₁ + k₂ − k₃, or for KdV at k₁ + k₂, and so on to every order. There may
// be gaps between these harmonics, but none longer than the beat of the peaks.
func (d *Data) span(ctx context.Context, p profile) (o *operator, low, high float64, err error) {
	e, gap := d.equation, p.beat
	if r := p.rough; r != nil {
		o, err = newOperator(ctx, e, p, r.centre-r.end, r.centre+r.end)
		return o, r.centre - r.end, r.centre + r.end, err
	}
	if e == KdV {
		gap /= 2
	}
	low, high = p.low-e.ceiling(p), p.high+e.ceiling(p)
	for decayed := false; !decayed; {
		if e.real() {
			low, high = min(low, -high), max(high, -low)
		}
		more := (high - low) * (widening - 1) / 2
		low, high = low-more, high+more
		rim := (high - low) / 32
		beyond := max(0, gap-rim)
		if o, err = newOperator(ctx, e, p, low-beyond, high+beyond); err != nil {
			return nil, 0, 0, err
		}
		s := d.newSampler(ctx, o, high-low, p.to-p.from)
		decayed = true
		if k, found := s.furthest(high-rim, high+beyond); found {
			high, decayed = max(high, k), false
		}
		if !e.real() {
			if k, found := s.furthest(low+rim, low-beyond); found {
				low, decayed = min(low, k), false
			}
		}
		if decayed && beyond > more { // fewer cells will do
			o, err = newOperator(ctx, e, p, low, high)
		}
	}
	return o, low, high, err
}

// scatter solves the direct problem for a profile and for its mirror image. The two share their eigenvalues
// and no rounding, so each is a check on the other.
func (d *Data) scatter(p profile) (*Data, error) {
	ctx, e := interrupt.Context(), d.equation
	right, low, high, err := d.span(ctx, p)
	if err != nil {
		return nil, err
	}
	const otherCells = 0.035 // widens the range of k, so that the cells, their samples and their rounding differ
	left, err := newOperator(ctx, e, p.mirrored(), low-otherCells*(high-low), high+otherCells*(high-low))
	if err != nil {
		return nil, err
	}
	eigenvalues, err := right.eigenvalues(ctx, p)
	if err != nil {
		return nil, err
	}
	for i, o := range [2]*operator{right, left} {
		s := d.newSampler(ctx, o, max(-low, high), p.to-p.from)
		if p.rough != nil {
			// Even where the window makes r faint, the fit needs samples that follow its waves.
			breaks := p.rough.breaks
			s.first += int((high - low) * (breaks[len(breaks)-1].x - breaks[0].x) / resolvingPanel)
			s.source = windowed{o, p.rough.window}
		}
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
		side, err := s.side(nodes)
		if err != nil {
			return nil, err
		}
		if floor := side.floor(); floor > d.tol*max(1, p.height) {
			return nil, fmt.Errorf("%w: the best fit of the reflection coefficient on [%.3g, %.3g] leaves an error of %.1g in q",
				errRough, low, high, floor)
		}
		side.mirrored, side.origin = i == 1, o.origin
		if p.rough != nil {
			side.tails = newTails(side, p.rough)
			d.unwindowed = &unwindowed{profile: p, operators: []*operator{right}}
		}
		d.sides, d.opaque = append(d.sides[:i], side), s.opaque()
	}
	d.height, d.wavenumber, d.blemish = p.height, e.ceiling(p), p.blemish
	for _, k := range eigenvalues {
		d.wavenumber = max(d.wavenumber, math.Sqrt2*imag(k)) // that of the soliton, once it has emerged
		first, second := solitons(right, left, p, k)
		d.sides[0].poles, d.sides[1].poles = append(d.sides[0].poles, first), append(d.sides[1].poles, second)
	}
	low, high = d.sides[0].span()
	d.reach = max(e.ceiling(p), -low, high)
	if err := d.checkRoundTrip(ctx, p); err != nil {
		return nil, err
	}
	return d, ctx.Err()
}

// checkRoundTrip returns an error unless each side gives back q at t = 0, within
// its estimate, at a landmark of the profile. That tests the whole chain, and is
// linear in any part of r that was missed, where the trace formula is quadratic.
func (d *Data) checkRoundTrip(ctx context.Context, p profile) error {
	const points = 4000 // bounds the cost. A solve that needs more has a larger estimate, and is a weaker test.
	options := []rh.Option{
		rh.WithContext(ctx),
		rh.WithMoves(),
		rh.WithMaxPoints(points),
		rh.WithTol(max(finestSolve, d.solverTol(0))),
	}
	for i, s := range d.sides {
		x := p.landmarks[i]
		q, estimate, _ := d.solve(s, x, 0, options)
		if want := p.q(x); cmplx.Abs(q-want) > estimate+roundingInR*p.height {
			return fmt.Errorf("the scattering data fail their check: at x = %.6g they give back q = %.6g, "+
				"which is off by %.1g with an estimate of %.1g", x, q, cmplx.Abs(q-want), estimate)
		}
	}
	return nil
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
	gain := max(p.height/2, imag(k)) / 2
	if right.Equation == KdV {
		gain = 0.5
	}
	first.at = k
	first.shift = safety*cmplx.Abs(other-k) + gain*p.noise + rounding*(cmplx.Abs(k)+right.ceiling(p))
	first.slip = safety*math.Hypot(real(mismatch), math.Remainder(imag(mismatch), math.Pi)) + 1e-14 + 10*first.shift/imag(k)
	if p.rough != nil { // the norming constant is left to tails.misplaced
		first.shift += 2 * gain * p.rough.slack
	}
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
	allowed := max(quadrature, 10*tol)*p.mass + 1e-12*span
	if p.rough != nil {
		total, allowed = total+p.rough.dropped, allowed+p.rough.doubt
	}
	if !(math.Abs(total-p.mass) <= allowed) {
		return fmt.Errorf("the scattering data fail the trace formula: ∫|q|² is %.8g, but the radiation and %d eigenvalues account for %.8g", p.mass, len(eigenvalues), total)
	}
	return nil
}
