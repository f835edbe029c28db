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
// or if the user has declared the singularities.
package analytic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A Fault is a place where a function cannot be continued.
type Fault struct {
	At     complex128
	Reason string
	Wide   bool // it is no isolated singularity: the Cauchy–Riemann equations fail
}

func (f *Fault) Error() string { return fmt.Sprintf("%s near z = %s", f.Reason, geom.Show(f.At)) }

// A Function is what Check examines.
type Function struct {
	Name     string
	At       func(z complex128) cmat.Matrix
	Chart    geom.Chart              // the coordinate that the region is given in
	Declared bool                    // its singularities are declared, so overflow hides none
	Regions  []func(complex128) bool // it may be used only where all of these hold
}

// Inside calls a user's test for a region. A panic counts as outside.
func Inside(region func(complex128) bool, z complex128) (inside bool) {
	defer func() { _ = recover() }()
	return region(z)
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
	clear    *disc
	scratch  boundary
}

// Check returns a *Fault unless f is analytic and invertible wherever the closed polygon winds.
func Check(ctx context.Context, f Function, polygon []complex128) error {
	rim := geom.Polyline(append(slices.Clip(polygon), polygon[0])...)
	if w, finite := f.Chart.Infinity(); finite && geom.Winding(rim, w) != 0 {
		return &Fault{At: f.Chart.Point(polygon[0]), Reason: "the region swept by " + f.Name + " reaches infinity from the arc"}
	}
	c := checker{Function: f, ctx: ctx, rim: rim, finest: 1e-9 * geom.Bounds(rim...).Size()}
	for _, p := range trapezoids(rim) {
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
	return c.visit(patch{low, complex(real(high), imag(low)), high, complex(real(low), imag(high))}, false)
}

func (c *checker) fault(w complex128, reason string) error {
	return &Fault{At: c.Chart.Point(w), Reason: c.Name + " " + reason}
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
			if !Inside(region, c.Chart.Point(w)) {
				return c.fault(w, "leaves its declared region of analyticity")
			}
		}
	}
	w, broken := b.notFinite()
	switch {
	case broken && whole && (c.Declared && b.overflows() || c.certified(p)):
		return nil
	case broken && whole && b.overflows():
		return c.fault(w, "overflows, so that it cannot be shown to be analytic (AnalyticIn vouches for it),")
	case broken:
		return c.fault(w, "is not finite or not invertible")
	case b.passes(c):
		return nil
	case c.patches%8 == 1 && c.failsCauchyRiemann(p):
		return &Fault{At: c.Chart.Point(p.centre()), Reason: c.Name + " is not analytic (does it use Conj, Abs, real or imag?)", Wide: true}
	case p.size() < c.finest || c.patches > maxPatches:
		return c.fault(p.centre(), "is not analytic or not invertible")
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

// A patch is a convex quadrilateral, given by its corners in order.
type patch [4]complex128

func (p patch) centre() complex128 { return geom.Scale(0.25, p[0]+p[1]+p[2]+p[3]) }

func (p patch) side(k int) geom.Piece { return geom.Segment(p[k], p[(k+1)%4]) }

func (p patch) size() float64 { return max(geom.Abs(p[2]-p[0]), geom.Abs(p[3]-p[1])) }

// halves cuts across the longer direction, a little off centre since poles like symmetry.
func (p patch) halves() (patch, patch) {
	if p.side(0).Length()+p.side(2).Length() < p.side(1).Length()+p.side(3).Length() {
		p = patch{p[1], p[2], p[3], p[0]}
	}
	const t = 0.0314
	a, b := p.side(0).At(t), p.side(2).At(-t)
	return patch{p[0], a, b, p[3]}, patch{a, p[1], p[2], b}
}

func (p patch) touches(cuts []geom.Piece) bool {
	return slices.ContainsFunc(cuts, func(cut geom.Piece) bool {
		_, distance := cut.Nearest(p.centre())
		return distance < 0.6*p.size()
	})
}

// trapezoids cuts the region where a closed polygon winds into slabs across its longest side.
func trapezoids(rim []geom.Piece) []patch {
	if len(rim) == 0 {
		return nil
	}
	longest := slices.MaxFunc(rim, func(a, b geom.Piece) int { return cmp.Compare(a.Length(), b.Length()) })
	turn := 1 / geom.Unit(longest.B-longest.A)
	along := func(z complex128) float64 { return real((z - longest.A) * turn) }
	type wall struct {
		geom.Piece
		turns int
	}
	var walls []wall
	var stops []float64
	for _, cell := range geom.Arrange(rim) {
		w := wall{Piece: cell.Piece}
		for _, cover := range cell.Covers {
			if cover.Backward {
				w.turns--
			} else {
				w.turns++
			}
		}
		if along(w.A) > along(w.B) {
			w = wall{w.Reversed(), -w.turns}
		}
		if w.turns != 0 {
			walls, stops = append(walls, w), append(stops, along(w.A), along(w.B))
		}
	}
	slices.Sort(stops)
	at := func(w wall, x float64) complex128 {
		return w.At(math.Max(-1, math.Min(1, 2*(x-along(w.A))/(along(w.B)-along(w.A))-1)))
	}
	var patches []patch
	for k := 1; k < len(stops); k++ {
		from, to := stops[k-1], stops[k]
		if to-from < 1e-13*longest.Length() {
			continue
		}
		middle := (from + to) / 2
		slab := slices.DeleteFunc(slices.Clone(walls), func(w wall) bool { return along(w.A) > middle || along(w.B) < middle })
		slices.SortFunc(slab, func(a, b wall) int { return cmp.Compare(imag((at(a, middle)-at(b, middle))*turn), 0) })
		winding, floor := 0, wall{}
		for _, w := range slab {
			if winding == 0 {
				floor = w
			}
			if winding += w.turns; winding == 0 {
				patches = append(patches, patch{at(floor, from), at(floor, to), at(w, to), at(w, from)})
			}
		}
	}
	return patches
}
