package analytic

import (
	"errors"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
)

const (
	// large is the size from which an entry is on its way to overflow.
	large = 1e100
	// maxSearched bounds the patches that one check spends on a hint.
	// They follow the edge of overflow while log f changes by some 50000 along it.
	maxSearched = 2000
)

// evidence returns a fault if there is any sign of a singular point in a patch where a declared function overflows.
// A hint is only sampled, so it says nothing of a single point. There are three signs. The level curves of an analytic
// function do not end, as they do at an essential singularity. One that is in range on the whole rim is so inside.
// And Cauchy's theorem holds on whatever part of the patch is in range.
func (c *checker) evidence(p patch) error {
	for _, side := range p {
		for _, start := range c.inRange(side) {
			within := func(z complex128) bool { return z == start || geom.Winding(p[:], z) != 0 }
			if ends := sampling.ReliefAt(c.At, start, p.size()).Follow(start, within).Ends; ends != nil {
				return c.fault(ends[0], "has a singular point, which its hints do not rule out,")
			}
		}
	}
	const samples = 8 * order
	for _, side := range c.rim {
		for k := range samples + 1 {
			if g := c.At(side.At(2*float64(k)/samples - 1)); !(max(g.Norm(), geom.Abs(1/g.Det())) < 1e300) {
				return c.search(p)
			}
		}
	}
	w, _ := c.scratch.notFinite()
	return c.fault(w, "overflows inside a loop on which it does not, so it has a singular point,")
}

// inRange returns a point of each stretch of a side on which the function is well within float64. Between overflow in
// one entry and overflow in another, or underflow, such a stretch may be too short for any sample.
func (c *checker) inRange(side geom.Piece) (points []complex128) {
	const samples = 2 * order
	state := func(t float64) (pattern uint64) { // which entries are large
		for e, v := range c.At(side.At(t)).AppendEntries(nil) {
			if !(geom.Abs(v) < large) {
				pattern |= 1 << (e % 64)
			}
		}
		return pattern
	}
	for k, before := 1, state(-1); k <= samples && side.A != side.B; k++ {
		from, to := 2*float64(k-1)/samples-1, 2*float64(k)/samples-1
		after := state(to)
		if before != after {
			if before == 0 {
				from, to = to, from
			}
			high := state(from)
			_, t := geom.Bisect(from, to, 40, func(t float64) bool { return state(t) == high })
			points = append(points, side.At(t))
		}
		before = after
	}
	return points
}

// search halves a patch where the function overflows, and checks the pieces on which it can be brought into range.
// It gives up on those where the function is large all round, and on all once its work is spent.
func (c *checker) search(p patch) error {
	if c.searched++; c.searched > maxSearched || c.ctx.Err() != nil {
		return c.ctx.Err()
	}
	inner := checker{Function: c.Function, ctx: c.ctx, finest: c.finest, patches: maxPatches - maxSearched}
	rescaled := !c.Wide(p.centre()).Plain()
	if rescaled {
		inner.At = c.rescaledAt(p.centre(), 1e-7*p.size())
	}
	b := &inner.scratch
	b.sample(&inner, p)
	if _, broken := b.notFinite(); !broken {
		err := inner.visit(p, false)
		c.searched += inner.patches - (maxPatches - maxSearched)
		if fault := new(Fault); errors.As(err, &fault) && fault.Wide { // that is no sign of a singular point
			return nil
		}
		return err
	}
	if p.size() < c.finest || !rescaled && b.largeAllRound() {
		return nil
	}
	first, second := p.halves()
	if err := c.search(first); err != nil {
		return err
	}
	return c.search(second)
}

// largeAllRound reports whether some component is large at each point.
func (b *boundary) largeAllRound() bool {
	for value := range slices.Chunk(b.values, b.width) {
		if !slices.ContainsFunc(value, func(v complex128) bool { return !(geom.Abs(v) < large) }) {
			return false
		}
	}
	return true
}

// rescaledAt returns the row of the entries, each over the exponential of the tangent to its exponent at a point.
// That is entire, so it leaves their singular points where they are.
func (c *checker) rescaledAt(centre complex128, step float64) func(z complex128) cmat.Matrix {
	here, beside := c.Wide(centre), c.Wide(centre+complex(step, 0))
	size, _ := here.Dims()
	exponents, slopes := make([]complex128, size*size), make([]complex128, size*size)
	for e := range exponents {
		exponents[e] = here.At(e/size, e%size).S
		change := wide.Unwrap(beside.At(e/size, e%size).S-exponents[e], 0)
		slopes[e] = geom.Scale(1/step, change)
	}
	return func(z complex128) cmat.Matrix {
		g := c.Wide(z)
		return wide.Build(1, size*size, func(_, e int) wide.Number {
			x := g.At(e/size, e%size)
			x.S -= exponents[e] + slopes[e]*(z-centre)
			return x
		}).Value()
	}
}
