package passes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
)

// The circle for a behaviour P at infinity must hold all singularities of P. Among those that do,
// it is the one on which P and its inverse are smallest.

const (
	// hugeP is the size of P or its inverse at which checks end, since products would overflow.
	hugeP = 1e100
	// ringRatio is the ratio of the radii of the rings in which P is checked. One Gauss rule spans it.
	ringRatio = 4
	// checkedRings is their number, so a singularity 16000 times farther out than the circle is not seen.
	checkedRings = 7
	// clearRatio keeps the circle off ends, poles and tangencies, which would cost points.
	clearRatio = 1.1
)

// landmarks returns the ends of the posed curves, their crossings, and the poles.
func landmarks(s *model.State) (points []complex128) {
	var legs []geom.Piece
	for _, part := range s.Posed.Parts {
		for _, leg := range part.Legs {
			legs = append(legs, leg.Piece)
		}
	}
	for _, cell := range geom.Arrange(legs) {
		if points = append(points, cell.Ends()...); cell.Bulge != 0 {
			points = append(points, cell.At(-0.5), cell.At(0), cell.At(0.5))
		}
	}
	for _, r := range s.Posed.Residues {
		points = append(points, r.At)
	}
	return points
}

func (x *exterior) centreOn(centre complex128, s *model.State) {
	x.centre, x.extent = centre, 0
	for _, z := range landmarks(s) {
		x.extent = max(x.extent, geom.Abs(z-centre))
	}
	if x.scale = 1.37 * x.extent; x.extent > 0 {
		return
	}
	// Rays from one point have no scale but that of P. It is sought over 24 decades.
	x.scale = 1
	lowest := math.Inf(1)
	for k := -10.0; k <= 10; k++ {
		if cost := x.sizeOn(math.Pow(16, k)) + 0.3*math.Abs(k); cost < lowest {
			x.scale, lowest = math.Pow(16, k), cost
		}
	}
	radius, _ := x.bestRadius(s, 0)
	x.scale = cmp.Or(radius, x.scale)
}

// place finds the cuts of P, and the circle on which P is tamest among those outside which it is analytic.
func (x *exterior) place(ctx context.Context, s *model.State) error {
	points := landmarks(s)
	box := geom.Box{Min: points[0], Max: points[0]}
	for _, z := range points {
		box = box.With(z)
	}
	x.centreOn(box.Centre(), s)
	if err := x.p.Broken(x.centre + cmplx.Rect(x.scale, 0.4)); err != nil {
		return errors.New(strings.Replace(err.Error(), "the jump", "P", 1))
	}
	for _, part := range s.Posed.Parts {
		for _, leg := range part.Legs {
			if leg.Ray && x.jumpsAcross(leg.Piece) {
				x.cuts = append(x.cuts, leg.Piece)
			}
		}
	}
	best, lowest, fault := *x, math.Inf(1), error(nil)
	// The formula for P is most often written about the origin, wherever the curves are.
	for _, centre := range slices.Compact([]complex128{box.Centre(), 0}) {
		x.centreOn(centre, s)
		cost, err := x.admit(ctx, s)
		if err != nil {
			fault = err
		} else if cost < lowest {
			best, lowest = *x, cost
		}
		if err != nil && !errors.Is(err, errOverflow) || lowest < 4 {
			break
		}
	}
	if *x = best; lowest < math.Inf(1) {
		return nil
	}
	return fault
}

var errOverflow = errors.New("the behaviour overflows, or is not invertible, on every circle that could hold its singularities")

// admit sets the radius, and returns its cost.
func (x *exterior) admit(ctx context.Context, s *model.State) (cost float64, err error) {
	least := 0.0
	for i, cut := range x.cuts { // outside the circle, the cuts run nearly outward and never meet
		least = max(least, 1.5*geom.Abs(cut.A-x.centre))
		for _, other := range x.cuts[:i] {
			for _, z := range geom.Crossings(cut, other) {
				least = max(least, 1.5*geom.Abs(z-x.centre))
			}
		}
	}
	if x.radius, cost = x.bestRadius(s, least); x.radius == 0 {
		return 0, errOverflow
	}
	radii := x.rings()
	for k := len(radii) - 1; k > 0; k-- {
		inner := radii[k-1]
		for inner < radii[k] {
			err := x.checkRing(ctx, inner, radii[k])
			fault := new(analytic.Fault)
			if err == nil {
				break
			} else if !errors.As(err, &fault) || fault.Wide {
				return 0, err
			}
			if inner = 1.3 * max(inner, geom.Abs(fault.At-x.centre)); k == len(radii)-1 && inner >= radii[k] {
				return 0, fmt.Errorf("%w, far out where there is no curve: each cut of P must lie along a ray of the problem", err)
			}
		}
		if inner > radii[k-1] {
			if x.radius, cost = x.bestRadius(s, inner); x.radius == 0 {
				return 0, errOverflow
			}
			return cost, nil
		}
	}
	if len(x.cuts) == 0 && x.hasMeanValue() && x.checkRing(ctx, 0, x.radius) == nil {
		x.radius, cost = 0, 0
	}
	return cost, ctx.Err()
}

// rings returns the radii between which P is checked, from the circle out to where P overflows.
func (x *exterior) rings() []float64 {
	radii := []float64{x.radius}
	for last := x.radius; len(radii) <= checkedRings || last < 1e3*x.scale; last *= ringRatio {
		next := ringRatio * last
		for next > 1.2*last && !(x.sizeOn(next) < 2*math.Log(hugeP)) {
			next = math.Sqrt(next * last)
		}
		if next > 1.2*last {
			radii = append(radii, next)
		}
		if next < ringRatio*last {
			break
		}
	}
	return radii
}

// hasMeanValue reports whether P at the centre is its mean on the circle. Few that are not entire pass this quick test.
func (x *exterior) hasMeanValue() bool {
	centre := x.p.At(x.centre)
	return laurent.OnCircle(x.p.At, x.centre, x.radius, 64).Mode(0).Sub(centre).Norm() < 1e-6*centre.Norm()
}

// sizeOn returns log max‖P‖ + log max‖P⁻¹‖ on a circle, where neither term counts if it is negative.
func (x *exterior) sizeOn(radius float64) float64 {
	const points = 17
	large, small := 1.0, 1.0
	for k := range points {
		p := x.p.At(x.centre + cmplx.Rect(radius, 0.1+2*math.Pi*float64(k)/points))
		large, small = max(large, p.Norm()), max(small, p.Inv().Norm())
	}
	return math.Log(large) + math.Log(small)
}

// bestRadius returns the radius, no less than the one given, at which the least is lost to rounding.
// It is 0 if P is nowhere finite.
func (x *exterior) bestRadius(s *model.State, least float64) (radius, cost float64) {
	var taken []float64
	for _, e := range s.Edges {
		_, nearest := e.Nearest(x.centre)
		taken = append(taken, nearest, geom.Abs(e.A-x.centre))
		if !e.Ray {
			taken = append(taken, geom.Abs(e.B-x.centre), geom.Abs(e.At(0)-x.centre))
		}
	}
	for _, r := range s.Posed.Residues {
		taken = append(taken, geom.Abs(r.At-x.centre))
	}
	cost = math.Inf(1)
	start := max(least, x.scale)
	for n := range 121 { // outward and inward in turn
		k := float64((n + 1) / 2 * (n%2*2 - 1))
		r := start * math.Exp2(k/3)
		// A circle far from the scale of the curves, or through them, costs points.
		penalty := 0.1 * math.Abs(k)
		if r < x.extent {
			penalty += 2
		}
		if r < least || penalty > cost || slices.ContainsFunc(taken, func(t float64) bool { return t < clearRatio*r && r < clearRatio*t }) {
			continue
		}
		if c := x.sizeOn(r) + penalty; c < cost {
			radius, cost = r, c
		}
	}
	return radius, cost
}

// crossing returns the point where a cut leaves the circle of the given radius.
func (x *exterior) crossing(cut geom.Piece, radius float64) complex128 {
	direction := geom.Unit(cut.B)
	w := (cut.A - x.centre) / direction
	return cut.A + geom.Scale(math.Sqrt(radius*radius-imag(w)*imag(w))-real(w), direction)
}

// checkRing checks that P is analytic between two circles, right up to its cuts.
func (x *exterior) checkRing(ctx context.Context, inner, outer float64) error {
	// A spoke is where a wall between two sectors meets the circles: on its right, and on its left.
	type spoke struct {
		right, left [2]complex128
		angle       float64
	}
	var spokes []spoke
	for _, cut := range x.cuts {
		var w spoke
		for k, r := range [2]float64{inner, outer} {
			z := x.crossing(cut, r)
			w.right[k], w.left[k], w.angle = z-sideStep(cut, z), z+sideStep(cut, z), cmplx.Phase(z-x.centre)
		}
		if !slices.ContainsFunc(spokes, func(v spoke) bool { return math.Abs(v.angle-w.angle) < 1e-12 }) {
			spokes = append(spokes, w)
		}
	}
	if spokes == nil {
		wall := [2]complex128{x.centre + cmplx.Rect(inner, 0.3), x.centre + cmplx.Rect(outer, 0.3)}
		spokes = []spoke{{wall, wall, 0.3}}
	}
	slices.SortFunc(spokes, func(a, b spoke) int { return cmp.Compare(a.angle, b.angle) })
	for i, from := range spokes {
		to := spokes[(i+1)%len(spokes)]
		span := to.angle - from.angle
		if i == len(spokes)-1 {
			span += 2 * math.Pi
		}
		// On the inner circle, walls that are not radial span another angle.
		spans := [2]float64{span + math.Remainder(cmplx.Phase((to.right[0]-x.centre)/(from.left[0]-x.centre))-span, 2*math.Pi), span}
		steps, wall := math.Ceil(span/1.05), from.left
		for step := 1.0; step <= steps; step++ {
			next := to.right
			for k := 0; k < 2 && step < steps; k++ {
				if next[k] = x.centre; from.left[k] != x.centre {
					next[k] += (from.left[k] - x.centre) * cmplx.Rect(1, spans[k]*step/steps)
				}
			}
			if err := analytic.Check(ctx, analytic.Function{Name: "P", At: x.p.At}, geom.Polygon(wall[0], wall[1], next[1], next[0])); err != nil {
				return err
			}
			wall = next
		}
	}
	return nil
}
