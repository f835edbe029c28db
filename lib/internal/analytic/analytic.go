// Package analytic tests by sampling whether a matrix function is analytic and
// invertible in a region. It is the numerical half of the check for admissibility.
//
// The region is cut into quadrilaterals. On each, Cauchy's theorem must hold for
// every entry f and for 1/det: ∮ f·g dz = 0, with a fixed entire g that no pole is
// likely to be orthogonal to. Where f oscillates or grows too fast for that, the
// test is made on log f, which is smooth, with its phase unwrapped by way of its
// derivative. A quadrilateral that passes neither test is halved, so that the search
// closes in on a pole, a cut or a point where the Cauchy–Riemann equations fail.
//
// Where f overflows, nothing can be sampled. Such a place is accepted if log f is so
// close to a polynomial on the rim of the region that no singularity can be that near,
// or if the user has declared the singularities and nothing contradicts that.
package analytic

import (
	"context"
	"fmt"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A Fault is a place where a function cannot be continued.
type Fault struct {
	At       complex128
	Reason   string
	Overflow bool // the function leaves float64 there
	Wide     bool // it is no isolated singularity: the Cauchy–Riemann equations fail, or the check has run out of work
}

func (f *Fault) Error() string { return fmt.Sprintf("%s near z = %s", f.Reason, geom.Show(f.At)) }

// A Function is what Check examines.
type Function struct {
	Name     string
	At       func(z complex128) cmat.Matrix
	Det      func(z complex128) complex128  // nil for the determinant of At
	Wide     func(z complex128) wide.Matrix // the same with its exponents apart; needed only if it is Declared
	Declared bool                           // its singularities are declared, so overflow is taken to hide none
	Regions  []func(complex128) bool        // it may be used only where all of these hold
}

// maxPatches bounds the work of one check, at about 130 evaluations a patch.
const maxPatches = 6000

type checker struct {
	Function
	ctx      context.Context
	rim      []geom.Piece
	cuts     []geom.Piece // patches that touch one are halved down to coarsest, then left out
	coarsest float64
	finest   float64
	patches  int
	searched int // patches, in search of what contradicts a hint
	clear    *disc
	scratch  boundary
	side     boundary // scratch for expansions
}

// Check returns a *Fault unless f is analytic and invertible wherever the closed path winds.
func Check(ctx context.Context, f Function, rim []geom.Piece) error {
	c := checker{Function: f, ctx: ctx, rim: rim}
	size := geom.Bounds(rim...).Size()
	for _, p := range trapezoids(rim) {
		c.finest = max(1e-13*size, min(1e-9*size, 1e-4*p.size()))
		if err := c.visit(p, true); err != nil {
			return err
		}
	}
	return nil
}

// CheckOffCuts is Check for a box without a narrow margin around some cuts.
func CheckOffCuts(ctx context.Context, f Function, box geom.Box, cuts []geom.Piece) error {
	size := box.Size()
	c := checker{Function: f, ctx: ctx, cuts: cuts, coarsest: size / 200, finest: 1e-9 * size, patches: -4 * maxPatches}
	// An odd margin keeps the sides of the patches off the axes, where cuts like to lie.
	low, high := box.Min-geom.Scale(size, 0.0113+0.0171i), box.Max
	return c.visit(between(geom.Segment(low, complex(real(high), imag(low))), geom.Segment(complex(real(low), imag(high)), high)), false)
}

func (c *checker) fault(w complex128, reason string) error {
	return &Fault{At: w, Reason: c.Name + " " + reason}
}

// visit checks a patch. Overflow may be excused only on one that is not the half of another:
// an analytic function that is in range on a boundary is in range inside it.
func (c *checker) visit(p patch, whole bool) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	if p.touches(c.cuts) {
		if p.size() < c.coarsest {
			return nil
		}
		return c.visitHalves(p)
	}
	c.patches++
	b := &c.scratch
	b.sample(c, p)
	for _, w := range b.points {
		for _, region := range c.Regions {
			if !words.Inside(region, w) {
				return c.fault(w, "leaves its declared region of analyticity")
			}
		}
	}
	w, broken := b.notFinite()
	switch {
	case broken && whole && c.Declared && b.overflows():
		return c.evidence(p)
	case broken && whole && c.certified(p):
		return nil
	case broken && whole && b.overflows():
		const reason = " overflows, so that it cannot be shown to be analytic (AddExp keeps it in range, or AnalyticIn vouches for it),"
		return &Fault{At: w, Reason: c.Name + reason, Overflow: true}
	case broken:
		return c.fault(w, "is not finite or not invertible")
	case b.passes(c):
		return nil
	case c.patches%8 == 1 && c.failsCauchyRiemann(p):
		return &Fault{At: p.centre(), Reason: c.Name + " is not analytic (does it use Conj, Abs, real or imag?)", Wide: true}
	case p.size() < c.finest:
		return c.fault(p.centre(), "is not analytic or not invertible")
	case c.patches > maxPatches:
		return &Fault{At: p.centre(), Reason: c.Name + " varies too fast, or with too many phases, to be shown analytic", Wide: true}
	}
	return c.visitHalves(p)
}

func (c *checker) visitHalves(p patch) error {
	first, second := p.halves()
	if err := c.visit(first, false); err != nil {
		return err
	}
	return c.visit(second, false)
}
