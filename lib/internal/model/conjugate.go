package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// Conjugate returns the problem for Φ·P⁻¹, whose jumps are P₋·G·P₊⁻¹. P must be analytic
// and invertible off the cuts, which are finite, and behave at infinity as Φ does.
func (s *State) Conjugate(ctx context.Context, f Func, curves []Curve) (*State, error) {
	if f == nil {
		return nil, errors.New("the parametrix is nil")
	}
	cuts, err := PiecesOf(curves)
	if err != nil {
		return nil, fmt.Errorf("cut of the parametrix, %w", err)
	}
	if slices.ContainsFunc(cuts, func(cut geom.Piece) bool { return cut.Ray }) {
		return nil, errors.New("the cuts of a parametrix must be finite")
	}
	p := Leaf(parametrixName, s.Size, s.Posed.inner(f), Rules{Cuts: cuts})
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
			minus, plus, e.Pinned = Beside(p, Edge{Piece: e.Piece}, -1), Beside(p, Edge{Piece: e.Piece}, 1), true
			next.addCorners(cell.Piece)
		}
		e.Jump = Product(minus, e.Jump, plus.Inverse())
		cut := []Edge{e}
		if e.Ray {
			if cut, err = CutRay(e); err != nil {
				return nil, s.Posed.Blame(e.Part, err)
			}
		}
		edges = append(edges, cut...)
	}
	return next.Derive(edges, func(z complex128) Word { return Near(p, z).Inverse() }), nil
}

// The names of a parametrix, and of its limits on the left and on the right of a cut as that was given.
const parametrixName, plusName, minusName = "P", "P₊", "P₋"

// parametrix returns the parametrix that the atom is, or is a boundary value of. It is nil for any other atom.
func (a *Atom) parametrix() *Atom {
	switch {
	case a.Name == parametrixName && len(a.Args) == 0:
		return a
	case (a.Name == plusName || a.Name == minusName) && a.Args[0][0].Atom.Name == parametrixName:
		return a.Args[0][0].Atom.parametrix()
	}
	return nil
}

// Frame splits a word as P₋·G·P₊⁻¹, where P is a product of parametrices, or I.
func Frame(w Word) (before, inner, after Word) {
	k, n := 0, len(w)
	for ; 2*k+1 < n; k++ {
		first, last := w[k], w[n-1-k]
		if p := first.Atom.parametrix(); p == nil || p != last.Atom.parametrix() || first.Inverse || !last.Inverse {
			break
		}
	}
	return w[:k:k], w[k : n-k : n-k], w[n-k:]
}

// OnCut reports whether the jump holds boundary values of a parametrix.
func (e Edge) OnCut() bool { return !slices.Equal(OffCuts(e.Jump), e.Jump) }

// replaced returns the word with each parametrix or boundary value of one replaced.
func replaced(w Word, by func(a *Atom) *Atom) Word {
	if !slices.ContainsFunc(w, func(l Letter) bool { return l.Atom.parametrix() != nil }) {
		return w
	}
	w = slices.Clone(w)
	for k, l := range w {
		if l.Atom.parametrix() != nil {
			w[k].Atom = by(l.Atom)
		}
	}
	return Product(w)
}

// OffCuts returns the continuation of a word off the cuts: P takes the place of P₊ and P₋.
func OffCuts(w Word) Word { return replaced(w, (*Atom).parametrix) }

// Beside returns the limit of a word on the left (side 1) or the right (−1) of an edge.
// It uses the boundary values that the edge's jump has, so that they cancel.
func Beside(w Word, e Edge, side float64) Word {
	return replaced(w, func(p *Atom) *Atom {
		for _, cut := range p.Rules.Cuts {
			t, on := cut.Holds(e.At(0))
			if _, along := cut.Holds(e.At(0.5)); on && along {
				limit := boundary(p, cut, side*math.Copysign(1, real(e.Velocity(0)/cut.Velocity(t))))
				if k := slices.IndexFunc(e.Jump, func(l Letter) bool { return l.Atom.Name == limit.Name && l.Atom.parametrix() == p }); k >= 0 {
					return e.Jump[k].Atom
				}
				return limit
			}
		}
		return p
	})
}

// justBeside is the distance, in roundings, within which the point that decides a gauge may stand for one on a cut.
// That point is a step away which grows with the size of the whole contour, however small the cut is.
const justBeside = 1e9

// sideOf returns 1 if z is on the left of a cut, and −1 if it is on the right.
func sideOf(cut geom.Piece, z complex128) float64 {
	t, _ := cut.Nearest(z)
	return math.Copysign(1, imag((z-cut.At(t))/cut.Velocity(t)))
}

// cutBeside returns the nearest cut that z is just beside, and its side: 1 for the left, −1 for the right, 0 if there is none.
func cutBeside(cuts []geom.Piece, z complex128) (nearest geom.Piece, side float64) {
	least := math.Inf(1)
	for _, cut := range cuts {
		if _, distance := cut.Nearest(z); distance < min(least, justBeside*cut.Slack(z)) {
			nearest, side, least = cut, sideOf(cut, z), distance
		}
	}
	return nearest, side
}

// Near returns a word for points near z, which may lie on a cut that z is just beside.
func Near(w Word, z complex128) Word {
	return replaced(w, func(p *Atom) *Atom {
		if cut, side := cutBeside(p.Rules.Cuts, z); side != 0 {
			return boundary(p, cut, side)
		}
		return p
	})
}

// boundary returns the limit of p on the left (side 1) or the right (−1) of a cut.
func boundary(p *Atom, cut geom.Piece, side float64) *Atom {
	name := plusName
	if side < 0 {
		name = minusName
	}
	var corners []complex128 // where another cut meets this one
	for _, z := range cut.Ends() {
		if slices.ContainsFunc(p.Rules.Cuts, func(other geom.Piece) bool { _, on := other.Holds(z); return on && other != cut }) {
			corners = append(corners, z)
		}
	}
	return Derived(name, p.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix { return args[0].At(beside(cut, corners, z, side)) }
	}, Word{{Atom: p}})[0].Atom
}

// beside returns the nearest point to z that is surely on one side of a cut through z.
func beside(cut geom.Piece, corners []complex128, z complex128, side float64) complex128 {
	const inward = 64 // steps from a corner, so that one step aside stays within an angle of a degree
	t, _ := cut.Nearest(z)
	normal := complex(0, side) * geom.Unit(cut.Velocity(t))
	step := 1e-15 * (geom.Abs(z) + cut.Length())
	if depth := -real((z - cut.At(t)) / normal); depth > step/2 && depth < justBeside*cut.Slack(z) && math.Abs(t) < 1 { // it lies a little way across
		z = cut.At(t)
	}
	for _, corner := range corners {
		if geom.Abs(z-corner) < inward*step {
			z = corner + geom.Scale(math.Copysign(inward*step, -t), geom.Unit(cut.Velocity(t)))
		}
	}
	if cut.Straight() && real(z)*real(normal) == 0 && imag(z)*imag(normal) == 0 && real(normal)*imag(normal) == 0 {
		step = 1e-100 * cut.Length() // on an axis, nothing rounds the step away
	}
	return z + geom.Scale(step, normal)
}
