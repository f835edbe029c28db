package words

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A Role tells a parametrix and its boundary values from other atoms. A jump P₋·G·P₊⁻¹ on a cut of P
// leaves the cut as P·G·P⁻¹.
type Role int

// The roles. Left and right are those of the cut as it was given.
const (
	ordinary Role = iota
	Parametrix
	leftLimit
	rightLimit
)

// parametrix returns the parametrix that the atom is, or is a boundary value of. It is nil for any other atom.
func (a *Atom) parametrix() *Atom {
	switch a.Role {
	case ordinary:
		return nil
	case Parametrix:
		return a
	}
	return a.Args[0][0].Atom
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

// Beside returns the limit of a word on the left (side 1) or the right (−1) of a piece.
// It uses the boundary values that the jump on the piece has, so that they cancel.
func Beside(w Word, piece geom.Piece, jump Word, side float64) Word {
	return replaced(w, func(p *Atom) *Atom {
		for _, cut := range p.Rules.Cuts {
			t, on := cut.Holds(piece.At(0))
			if _, along := cut.Holds(piece.At(0.5)); !on || !along {
				continue
			}
			limit := boundary(p, cut, side*math.Copysign(1, real(piece.Velocity(0)/cut.Velocity(t))))
			for _, l := range jump {
				if l.Atom.Role == limit.Role && l.Atom.parametrix() == p {
					return l.Atom
				}
			}
			return limit
		}
		return p
	})
}

// justBeside is the distance, in roundings, within which the point that decides a gauge may stand for one on a cut.
// That point is a step away which grows with the size of the whole contour, however small the cut is.
const justBeside = 1e9

// SideOf returns 1 if z is on the left of a cut, and −1 if it is on the right.
func SideOf(cut geom.Piece, z complex128) float64 {
	t, _ := cut.Nearest(z)
	return math.Copysign(1, imag((z-cut.At(t))/cut.Velocity(t)))
}

// CutBeside returns the nearest cut that z is just beside, and its side: 1 for the left, −1 for the right, 0 if there is none.
func CutBeside(cuts []geom.Piece, z complex128) (nearest geom.Piece, side float64) {
	least := math.Inf(1)
	for _, cut := range cuts {
		if _, distance := cut.Nearest(z); distance < min(least, justBeside*cut.Slack(z)) {
			nearest, side, least = cut, SideOf(cut, z), distance
		}
	}
	return nearest, side
}

// Near returns a word for points near z, which may lie on a cut that z is just beside.
func Near(w Word, z complex128) Word {
	return replaced(w, func(p *Atom) *Atom {
		if cut, side := CutBeside(p.Rules.Cuts, z); side != 0 {
			return boundary(p, cut, side)
		}
		return p
	})
}

// boundary returns the limit of p on the left (side 1) or the right (−1) of a cut.
func boundary(p *Atom, cut geom.Piece, side float64) *Atom {
	name, role := p.Name+"₊", leftLimit
	if side < 0 {
		name, role = p.Name+"₋", rightLimit
	}
	var corners []complex128 // where another cut meets this one
	for _, z := range cut.Ends() {
		if slices.ContainsFunc(p.Rules.Cuts, func(other geom.Piece) bool { _, on := other.Holds(z); return on && other != cut }) {
			corners = append(corners, z)
		}
	}
	limit := Derived(name, p.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix { return args[0].At(beside(cut, corners, z, side)) }
	}, Word{{Atom: p}})[0].Atom
	limit.Role = role
	return limit
}

// beside returns the nearest point to z that is surely on one side of a cut through z.
func beside(cut geom.Piece, corners []complex128, z complex128, side float64) complex128 {
	const inward = 64 // steps from a corner, so that one step aside stays within an angle of a degree
	t, _ := cut.Nearest(z)
	normal := complex(0, side) * geom.Unit(cut.Velocity(t))
	step := 1e-15 * (geom.Abs(z) + cut.Length())
	depth := -real((z - cut.At(t)) / normal)
	if depth > step/2 && depth < justBeside*cut.Slack(z) && math.Abs(t) < 1 { // it lies a little way across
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
