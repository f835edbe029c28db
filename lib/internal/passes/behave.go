package passes

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/words"
)

// If Φ·P⁻¹ tends to I, then that product replaces Φ outside a circle. The circle gets the jump P,
// and the curves outside it get P₋·G·P₊⁻¹. An entire P needs no circle.

// behaviourName is the name of P in reports.
const behaviourName = "P∞"

// An exterior is the outside of a circle, where a behaviour at infinity is taken out of Φ.
type exterior struct {
	p      words.Word
	cuts   []geom.Piece         // the posed rays across which P jumps
	trends map[geom.Piece]trend // of the jump on each cut
	centre complex128
	radius float64 // 0 if it is the whole plane
	extent float64 // the ends of the posed curves, and the poles, are at most so far from the centre
	scale  float64 // a radius well outside them
}

// takeOutBehaviour is the pass for BehaveLike. The rays must not have been cut off yet.
func takeOutBehaviour(ctx context.Context, s *model.State) (*model.State, error) {
	if s.Posed.Far == nil {
		return s, nil
	}
	x := new(exterior)
	leaf := func(p *posing.Problem) words.Word {
		return words.Leaf(behaviourName, s.Size, p.Inner(p.Far), words.Rules{Cuts: x.cuts})
	}
	x.p = leaf(s.Posed)
	if err := x.place(ctx, s); err != nil {
		return nil, fmt.Errorf("BehaveLike: %w", err)
	}
	x.p = leaf(s.Posed)
	far := max(x.radius, x.extent/16, 1e-3)
	s, err := x.fit(ctx, s.With(model.Record{
		Inputs:  []model.Input{{Leaf: x.p, Of: leaf}},
		Watched: model.Watching(x.p, geom.Segment(x.centre+cmplx.Rect(far, 0.4), x.centre+cmplx.Rect(1.1*far, 0.5))),
	}))
	if err != nil {
		return nil, err
	}
	return x.takeOut(s), nil
}

// TakeOutGrowth is the pass for the powers of GrowLike, if no g-function has taken them out.
func TakeOutGrowth(ctx context.Context, s *model.State) (*model.State, error) {
	if s.Powers == nil {
		return s, nil
	}
	x := &exterior{p: words.Leaf(behaviourName, s.Size, growth(s, 1), words.Rules{Poles: []complex128{0}})}
	x.centreOn(0, s)
	if x.radius, _ = x.bestRadius(s, 0); x.radius == 0 {
		return nil, errors.New("the powers at infinity overflow: first use Conjugate with a g-function that grows in the same way")
	}
	next := x.takeOut(s)
	next.Powers = nil
	return model.CutRays(ctx, next)
}

// growth returns diag(z^k) for the powers that a state has, or its inverse for the sign −1.
func growth(s *model.State, sign int) words.Func {
	return func(z complex128) cmat.Matrix {
		var buffer [4]complex128
		scales := buffer[:0]
		for _, k := range s.Powers {
			scales = append(scales, cmplx.Pow(z, complex(float64(sign*k), 0)))
		}
		return entrywise.Pad(cmat.Diag(scales...), s.Size)
	}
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

// crossings returns the points where a piece crosses the circle, to full precision whatever the two scales.
func (x *exterior) crossings(p geom.Piece) (points []complex128) {
	if p.Bulge != 0 {
		for _, arc := range geom.Arcs(x.centre, x.radius, 0.1234, 0.1234+2*math.Pi) {
			points = append(points, geom.Crossings(arc, p)...)
		}
		return points
	}
	direction := p.Velocity(0)
	for _, sense := range [2]complex128{1, -1} {
		z := x.crossing(geom.Piece{A: p.A, B: sense * direction}, x.radius)
		if along := real((z - p.A) / direction); along > 0 && (p.Ray || along < 2) {
			points = append(points, z)
		}
	}
	return points
}

// circle returns the arcs between the points where the edges cross the circle.
func (x *exterior) circle(edges []model.Edge) (arcs []geom.Piece) {
	if x.radius == 0 {
		return nil
	}
	var angles []float64
	for _, e := range edges {
		for _, z := range x.crossings(e.Piece) {
			angles = append(angles, cmplx.Phase(z-x.centre))
		}
	}
	if slices.Sort(angles); angles == nil {
		angles = []float64{0}
	}
	angles = slices.CompactFunc(angles, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 })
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
func (x *exterior) takeOut(s *model.State) *model.State {
	old := slices.Concat(s.Edges, s.Idle)
	conjugated := words.Mapped(func(letter words.Word) words.Word { return conjugatedBy(x.p, letter) })
	var edges []model.Edge
	for _, cell := range geom.Arrange(append(model.Pieces(old), x.circle(old)...)) {
		first := cell.Covers[0].Index
		if first >= len(old) {
			arc := cell.Piece
			edges = append(edges, model.Edge{Piece: arc, Jump: x.along(arc), Part: -1, Moved: true, Pinned: x.touchesCut(arc)})
			continue
		}
		e := old[first]
		if e.Piece = cell.Piece; e.Ray || geom.Abs(e.At(0)-x.centre) > x.radius {
			e = x.outside(e, conjugated)
		}
		edges = append(edges, e)
	}
	note := "took the behaviour at infinity out of the whole plane"
	if x.radius > 0 {
		note = fmt.Sprintf("took the behaviour at infinity out beyond radius %.3g about z = %s", x.radius, geom.Show(x.centre))
	}
	next := s.Derive(edges, model.Record{Note: note, Gauge: x.gauge})
	next.Idle = nil
	return next
}

// outside returns an edge with the jump P₋·G·P₊⁻¹.
func (x *exterior) outside(e model.Edge, conjugated func(words.Word) words.Word) model.Edge {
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
func (x *exterior) along(piece geom.Piece) words.Word {
	if !x.touchesCut(piece) {
		return x.p
	}
	return x.sided(func(cut geom.Piece, z complex128) (geom.Piece, float64) {
		t, _ := piece.Nearest(z)
		return cut, words.SideOf(cut, piece.At(math.Copysign(0.99, t)))
	})
}

// sided returns P with a limit in its place at points that are too near a cut for its formula to know their side.
func (x *exterior) sided(choose func(near geom.Piece, z complex128) (cut geom.Piece, side float64)) words.Word {
	return words.Derived(behaviourName, x.p[0].Atom.Size, func(args []words.Word) words.Func {
		return func(z complex128) cmat.Matrix {
			for _, near := range x.cuts {
				if _, distance := near.Nearest(z); distance < 100*geom.Abs(sideStep(near, z)) {
					cut, side := choose(near, z)
					limit, _ := limitOn(args[0], cut, z, side)
					return limit
				}
			}
			return args[0].At(z)
		}
	}, x.p)
}

func (x *exterior) touchesCut(piece geom.Piece) bool {
	return slices.ContainsFunc(x.cuts, func(cut geom.Piece) bool { return geom.Touch(cut, piece) })
}

func (x *exterior) gauge(z complex128) words.Word {
	if geom.Abs(z-x.centre) < x.radius {
		return nil
	}
	cut, side := words.CutBeside(x.cuts, z)
	if side == 0 {
		return x.p.Inverse()
	}
	return x.sided(func(geom.Piece, complex128) (geom.Piece, float64) { return cut, side }).Inverse()
}

// conjugatedBy returns P·G·P⁻¹ as I + P·(G − I)·P⁻¹, so that it decays to I without a floor of rounding.
func conjugatedBy(p, jump words.Word) words.Word {
	size := jump[0].Atom.Size
	identity := cmat.Identity(size)
	return words.Derived(jump.String(), size, func(args []words.Word) words.Func {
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
