package model

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

// JumpOn returns the product of the jumps on a cell, for edges that its arrangement numbers from first on.
func JumpOn(cell geom.Cell, edges []Edge, first int) (jump words.Word) {
	for _, cover := range cell.Covers {
		if k := cover.Index - first; k >= 0 && k < len(edges) {
			w := edges[k].Jump
			if cover.Backward {
				w = w.Inverse()
			}
			jump = words.Product(jump, w)
		}
	}
	return jump
}

// A rim is the boundary of a swept region, cut into cells.
type rim struct {
	cells []geom.Piece
	turns []int // how often each is run through, forwards
	box   geom.Box
	open  bool // it reaches infinity
}

// winding returns the winding number about z. If on is a cell, z lies just to the left of it.
func (r rim) winding(z complex128, on geom.Piece) int {
	if !r.open && !r.box.Meets(geom.Box{Min: z, Max: z}) {
		return 0
	}
	sum := 0.0 // without the arc at infinity, which is too short to change the rounding
	for k, p := range r.cells {
		if p == on {
			sum += float64(r.turns[k]) * p.AngleOnLeft()
		} else {
			sum += float64(r.turns[k]) * p.Angle(z)
		}
	}
	return int(math.Round(sum / (2 * math.Pi)))
}

// A Sweep takes a jump f off one path and puts it on another with the same ends. It multiplies Φ by f, to the
// power of the number of times that the new path and the old one reversed wind around the point.
// A lens is one sweep for each outer factor of a jump.
type Sweep struct {
	F        words.Word
	Old, New []geom.Piece
	Like     Edge // what the edges on the new path are like

	// Conjugate returns left·jump·right in its simplest form.
	Conjugate func(left, jump, right words.Word) words.Word
}

// Over returns the edges after a sweep, on which the jumps have become f^−w₋·G·f^w₊, and its gauge.
// The rays whose jumps have changed are given apart, since they are yet to be cut off.
func (s Sweep) Over(before []Edge) (kept, rays []Edge, gauge Gauge) {
	cells := geom.Arrange(slices.Concat(Pieces(before), s.New, s.Old))
	edges, turns := make([]Edge, len(cells)), make([]int, len(cells))
	r := rim{open: s.New[len(s.New)-1].Ray}
	for i, cell := range cells {
		e := s.Like
		if first := cell.Covers[0].Index; first < len(before) {
			e = before[first]
		}
		e.Piece, e.Jump = cell.Piece, JumpOn(cell, before, 0)
		if e.Void && !e.Ray { // a bit of a negligible tail, which may not stay so
			e.Void, e.Moved = false, true
		}
		for _, cover := range cell.Covers {
			switch isOld := cover.Index >= len(before)+len(s.New); {
			case cover.Index < len(before):
			case isOld == cover.Backward:
				turns[i]++
			default:
				turns[i]--
			}
		}
		if edges[i] = e; turns[i] != 0 {
			r.cells, r.turns = append(r.cells, e.Piece), append(r.turns, turns[i])
		}
	}
	r.box = geom.Bounds(r.cells...)
	for i, e := range edges {
		left := r.winding(e.At(0), e.Piece)
		right := left - turns[i]
		changed := left != 0 || right != 0
		if changed {
			minus, plus := words.Beside(s.F, e.Piece, e.Jump, -1), words.Beside(s.F, e.Piece, e.Jump, 1)
			e.Jump, e.Void = s.Conjugate(minus.Power(-right), e.Jump, plus.Power(left)), false
		}
		switch {
		case len(e.Jump) == 0:
		case changed && e.Ray:
			rays = append(rays, e)
		default:
			kept = append(kept, e)
		}
	}
	return kept, rays, func(z complex128) words.Word {
		w := r.winding(z, geom.Piece{})
		if w == 0 || r.open && !s.F.At(z).IsFinite() { // far out, a jump that has decayed is often 0·∞
			return nil
		}
		return words.Near(s.F, z).Power(w)
	}
}
