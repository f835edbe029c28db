package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
)

// If Φ·P⁻¹ tends to I, then that product replaces Φ outside a circle. The circle gets the jump P,
// and the curves outside it get P₋·G·P₊⁻¹. An entire P needs no circle.

// behaviourName tells a behaviour at infinity from a parametrix, which the moves treat in their own way.
const behaviourName = "P∞"

// An exterior is the outside of a circle, where a behaviour at infinity is taken out of Φ.
type exterior struct {
	p      Word
	cuts   []geom.Piece         // the posed rays across which P jumps
	trends map[geom.Piece]trend // of the jump on each cut
	centre complex128
	radius float64 // 0 if it is the whole plane
	extent float64 // the ends of the posed curves, and the poles, are at most so far from the centre
	scale  float64 // a radius well outside them
}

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

// behaving takes the behaviour that BehaveLike declared out of a state whose rays are not cut off yet.
func (s *State) behaving(ctx context.Context) (*State, error) {
	p := Leaf(behaviourName, s.Size, s.Posed.inner(s.Posed.Far), Rules{})
	s.sources = append(s.sources, source{p[0].Atom, func(other *Posed) Func { return other.inner(other.Far) }})
	x := &exterior{p: p}
	if err := x.place(ctx, s); err != nil {
		return nil, fmt.Errorf("BehaveLike: %w", err)
	}
	p[0].Atom.Rules.Cuts = x.cuts
	far := max(x.radius, x.extent/16, 1e-3)
	s.remember(p, geom.Segment(x.centre+cmplx.Rect(far, 0.4), x.centre+cmplx.Rect(1.1*far, 0.5)))
	s, err := x.fit(ctx, s)
	if err != nil {
		return nil, err
	}
	return x.takeOut(s), nil
}

// withoutGrowth takes the powers that GrowLike declared out of Φ.
func (s *State) withoutGrowth() (*State, error) {
	x := &exterior{p: Leaf(behaviourName, s.Size, s.growth(1), Rules{Poles: []complex128{0}})}
	x.centreOn(0, s)
	if x.radius, _ = x.bestRadius(s, 0); x.radius == 0 {
		return nil, errors.New("the powers at infinity overflow: first use Conjugate with a g-function that grows in the same way")
	}
	e := unit(s.Size)
	e.Growth = true
	next := x.takeOut(s).TakeOut(e)
	return next, next.cutRays()
}

// landmarks returns the ends of the posed curves, their crossings, and the poles.
func (s *State) landmarks() (points []complex128) {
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

func (x *exterior) centreOn(centre complex128, s *State) {
	x.centre, x.extent = centre, 0
	for _, z := range s.landmarks() {
		x.extent = max(x.extent, geom.Abs(z-centre))
	}
	if x.scale = 1.37 * x.extent; x.extent == 0 { // rays from one point have no scale but that of P
		x.scale = 1
		radius, _ := x.bestRadius(s, 0)
		x.scale = cmp.Or(radius, 1)
	}
}

// place finds the cuts of P, and the circle on which P is tamest among those outside which it is analytic.
func (x *exterior) place(ctx context.Context, s *State) error {
	points := s.landmarks()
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

var errOverflow = errors.New("P overflows, or is not invertible, on every circle that could hold its singularities")

// admit sets the radius, and returns its cost.
func (x *exterior) admit(ctx context.Context, s *State) (cost float64, err error) {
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
	return Cauchy(x.p.At, x.centre, x.radius, 0, 64).Sub(centre).Norm() < 1e-6*centre.Norm()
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
func (x *exterior) bestRadius(s *State, least float64) (radius, cost float64) {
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

// cutAlong returns the cut that a piece lies on, and 1 or −1 as it runs outward or inward.
func (x *exterior) cutAlong(p geom.Piece) (cut geom.Piece, sense float64) {
	for _, cut := range x.cuts {
		_, first := cut.Holds(p.At(-0.5))
		if _, second := cut.Holds(p.At(0.5)); first && second {
			return cut, math.Copysign(1, real(p.Velocity(0)/cut.B))
		}
	}
	return cut, 0
}

// circle returns the arcs between the points where the edges cross the circle.
func (x *exterior) circle(edges []Edge) (arcs []geom.Piece) {
	if x.radius == 0 {
		return nil
	}
	var angles []float64
	for _, cell := range geom.Arrange(append(geom.Arcs(x.centre, x.radius, 0.1234, 0.1234+2*math.Pi), Pieces(edges)...)) {
		if angle := cmplx.Phase(cell.A - x.centre); cell.Covers[0].Index < 4 && math.Abs(math.Remainder(angle-0.1234, math.Pi/2)) > 1e-9 {
			angles = append(angles, angle)
		}
	}
	if slices.Sort(angles); angles == nil {
		angles = []float64{0}
	}
	for k, from := range angles {
		to := angles[0] + 2*math.Pi
		if k+1 < len(angles) {
			to = angles[k+1]
		}
		arcs = append(arcs, geom.Arcs(x.centre, x.radius, from, to)...)
	}
	return arcs
}

// takeOut returns the state for Φ·P⁻¹ outside the circle. Its rays are still to be cut off.
func (x *exterior) takeOut(s *State) *State {
	old := slices.Concat(s.Edges, s.Idle)
	conjugated := mapped(func(letter Word) Word { return conjugatedBy(x.p, letter) })
	var edges []Edge
	for _, cell := range geom.Arrange(append(Pieces(old), x.circle(old)...)) {
		first := cell.Covers[0].Index
		if first >= len(old) {
			edges = append(edges, Edge{Piece: cell.Piece, Jump: x.along(cell.Piece), Part: -1, Moved: true, Pinned: x.touchesCut(cell.Piece)})
			continue
		}
		e := old[first]
		if e.Piece = cell.Piece; e.Ray || geom.Abs(e.At(0)-x.centre) > x.radius {
			e = x.outside(e, conjugated)
		}
		edges = append(edges, e)
	}
	next := s.Derive(edges, x.gauge)
	if next.Idle = nil; x.radius == 0 {
		return next.Noted("took the behaviour at infinity out of the whole plane")
	}
	return next.Noted(fmt.Sprintf("took the behaviour at infinity out beyond radius %.3g about z = %s", x.radius, geom.Show(x.centre)))
}

// outside returns an edge with the jump P₋·G·P₊⁻¹.
func (x *exterior) outside(e Edge, conjugated func(Word) Word) Edge {
	e.Void = false
	switch cut, sense := x.cutAlong(e.Piece); {
	case sense == 0 && x.touchesCut(e.Piece):
		e.Jump = conjugatedBy(x.along(e.Piece), e.Jump)
	case sense == 0:
		e.Jump = conjugated(e.Jump)
	case sense > 0:
		e.Jump, e.Pinned = x.across(cut, e.Jump), true
	default:
		e.Jump, e.Pinned = x.across(cut, e.Jump.Inverse()).Inverse(), true
	}
	return e
}

// along returns P for a piece that lies on no cut. Where it ends on one, P has its limit along the piece.
func (x *exterior) along(piece geom.Piece) Word {
	if !x.touchesCut(piece) {
		return x.p
	}
	return Derived(behaviourName, x.p[0].Atom.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix {
			cut, near := x.cutNear(z)
			if !near {
				return args[0].At(z)
			}
			t, _ := piece.Nearest(z)
			limit, _ := limitOn(args[0], cut, z, sideOf(cut, piece.At(math.Copysign(0.99, t))))
			return limit
		}
	}, x.p)
}

func (x *exterior) touchesCut(piece geom.Piece) bool {
	return slices.ContainsFunc(x.cuts, func(cut geom.Piece) bool { return geom.Touch(cut, piece) })
}

// sideOf returns 1 if z is on the left of a ray, and −1 if it is on the right.
func sideOf(ray geom.Piece, z complex128) float64 { return math.Copysign(1, imag((z-ray.A)/ray.B)) }

// cutNear returns the cut that z is too near to for the formula of P to know its side.
func (x *exterior) cutNear(z complex128) (cut geom.Piece, near bool) {
	for _, cut := range x.cuts {
		if _, distance := cut.Nearest(z); distance < 100*geom.Abs(sideStep(cut, z)) {
			return cut, true
		}
	}
	return cut, false
}

func (x *exterior) gauge(z complex128) Word {
	if geom.Abs(z-x.centre) < x.radius {
		return nil
	}
	cut, near := x.cutNear(z)
	if !near {
		return x.p.Inverse()
	}
	side := sideOf(cut, z)
	return Derived(behaviourName, x.p[0].Atom.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix {
			limit, _ := limitOn(args[0], cut, z, side)
			return limit
		}
	}, x.p).Inverse()
}

// conjugatedBy returns P·G·P⁻¹ as I + P·(G − I)·P⁻¹, so that it decays to I without a floor of rounding.
func conjugatedBy(p, jump Word) Word {
	size := jump[0].Atom.Size
	identity := cmat.Identity(size)
	return Derived(jump.String(), size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix {
			h := args[0].At(z).Sub(identity)
			if h.Norm() == 0 {
				return identity
			}
			p := args[1].At(z)
			return identity.Add(p.Mul(h).Mul(p.Inv()))
		}
	}, jump, p)
}
