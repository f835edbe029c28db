package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// Conjugate returns the problem for Φ·P⁻¹, whose jumps are P₋·G·P₊⁻¹. P must be analytic
// and invertible off the cuts, which are finite, and behave at infinity as Φ does.
func (s *State) Conjugate(ctx context.Context, f Func, cuts []geom.Piece) (*State, error) {
	p := Leaf("P", s.Size, s.Posed.inner(f), Rules{Cuts: cuts})
	box := geom.Bounds(cuts...)
	next := s.WithEdges(s.Edges)
	next.parametrix = Product(p, s.parametrix)
	next.reach = max(s.reach, 2*geom.Abs(box.Centre())+box.Size())
	// Close in, a high power has large terms in its series, which cancel.
	for range 12 {
		if d := next.scaledParametrix(cmplx.Rect(next.reach, 0.4)).DistanceToIdentity(); d > 2 && next.scaledParametrix(complex(3*next.reach, 1)).IsFinite() {
			next.reach *= 1.4
		}
	}
	if len(cuts) == 0 {
		return nil, errors.New("a parametrix needs its cuts: without any it is I")
	}
	if err := next.checkParametrix(ctx, p, cuts); err != nil {
		return nil, fmt.Errorf("parametrix: %w", err)
	}
	next.remember(p, geom.Segment(complex(0, next.reach), complex(next.reach, next.reach)))
	var edges []Edge
	for _, cell := range geom.Arrange(append(Pieces(s.Edges), cuts...)) {
		e := Edge{Part: -1}
		if first := cell.Covers[0].Index; first < len(s.Edges) {
			e = s.Edges[first]
		}
		e.Piece, e.Void = cell.Piece, false
		minus, plus := p, p
		if cell.Covers[len(cell.Covers)-1].Index >= len(s.Edges) {
			minus, plus, e.Pinned = boundary(p, cell.Piece, -1), boundary(p, cell.Piece, 1), true
			next.addCorners(cell.Piece)
		}
		e.Jump = Product(minus, e.Jump, plus.Inverse())
		cut := []Edge{e}
		if e.Ray {
			var err error
			if cut, err = CutRay(e); err != nil {
				return nil, s.Posed.Blame(e.Part, err)
			}
		}
		edges = append(edges, cut...)
	}
	return next.Derive(edges, func(z complex128) Word {
		// The word is evaluated at a point near z, which may lie on the cut itself.
		for _, cut := range cuts {
			if t, distance := cut.Nearest(z); distance < 1e4*cut.Slack(z) {
				side := math.Copysign(1, imag((z-cut.At(t))/cut.Velocity(t)))
				return boundary(p, cut, side).Inverse()
			}
		}
		return p.Inverse()
	}), nil
}

// boundary returns the limit of p on the left (side 1) or the right (−1) of a cut.
func boundary(p Word, cut geom.Piece, side float64) Word {
	name := map[float64]string{1: "P₊", -1: "P₋"}[side]
	return Derived(name, p[0].Atom.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix { return args[0].At(beside(cut, z, side)) }
	}, p)
}

// beside returns the nearest point to z that is surely on one side of a cut through z.
func beside(cut geom.Piece, z complex128, side float64) complex128 {
	t, _ := cut.Nearest(z)
	normal := complex(0, side) * geom.Unit(cut.Velocity(t))
	step := 1e-15 * (geom.Abs(z) + cut.Length())
	if cut.Straight() && real(z)*real(normal) == 0 && imag(z)*imag(normal) == 0 && real(normal)*imag(normal) == 0 {
		step = 1e-100 * cut.Length() // on an axis, nothing rounds the step away
	}
	return z + geom.Scale(step, normal)
}
