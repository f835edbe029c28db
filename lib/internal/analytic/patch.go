package analytic

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
)

// A patch is a quadrilateral, given by its sides in order. A side may be an arc, or a point.
type patch [4]geom.Piece

// between returns the patch between two pieces that run the same way.
func between(floor, ceiling geom.Piece) patch {
	return patch{floor, geom.Segment(floor.B, ceiling.B), ceiling.Reversed(), geom.Segment(ceiling.A, floor.A)}
}

func (p patch) centre() complex128 {
	if p[0].Length()+p[2].Length() < p[1].Length()+p[3].Length() {
		return geom.Scale(0.5, p[1].At(0)+p[3].At(0))
	}
	return geom.Scale(0.5, p[0].At(0)+p[2].At(0))
}

func (p patch) size() float64 { return max(geom.Abs(p[2].A-p[0].A), geom.Abs(p[3].A-p[1].A)) }

// halves cuts across the longer direction, a little off centre since poles like symmetry.
// The cut bends as the two sides beside it do.
func (p patch) halves() (patch, patch) {
	if p[0].Length()+p[2].Length() < p[1].Length()+p[3].Length() {
		p = patch{p[1], p[2], p[3], p[0]}
	}
	const t = 0.0314
	cut := geom.Piece{A: p[0].At(t), B: p[2].At(-t), Bulge: (p[1].Bulge - p[3].Bulge) / 2}
	return patch{p[0].Sub(-1, t), cut, p[2].Sub(-t, 1), p[3]}, patch{p[0].Sub(t, 1), p[1], p[2].Sub(-1, -t), cut.Reversed()}
}

// monotone cuts an arc where the real part of z·turn changes direction along it.
func monotone(p geom.Piece, turn complex128) (parts []geom.Piece) {
	if p.Bulge == 0 {
		return []geom.Piece{p}
	}
	cuts := []float64{-1, 1}
	for _, right := range [2]complex128{1i, -1i} {
		if t := math.Tan(cmplx.Phase((p.B-p.A)*turn*right)/2) / p.Bulge; math.Abs(t) < 1-1e-7 {
			cuts = append(cuts, t)
		}
	}
	slices.Sort(cuts)
	for k := 1; k < len(cuts); k++ {
		parts = append(parts, p.Sub(cuts[k-1], cuts[k]))
	}
	return parts
}

func (p patch) touches(cuts []geom.Piece) bool {
	return slices.ContainsFunc(cuts, func(cut geom.Piece) bool {
		_, distance := cut.Nearest(p.centre())
		return distance < 0.6*p.size()
	})
}

// trapezoids cuts the region where a closed path winds into slabs across its longest side.
func trapezoids(rim []geom.Piece) []patch {
	if len(rim) == 0 {
		return nil
	}
	longest := slices.MaxFunc(rim, func(a, b geom.Piece) int { return cmp.Compare(geom.Abs(a.B-a.A), geom.Abs(b.B-b.A)) })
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
		for _, p := range monotone(w.Piece, turn) {
			part := wall{p, w.turns}
			if along(p.A) > along(p.B) {
				part = wall{p.Reversed(), -w.turns}
			}
			if w.turns != 0 {
				walls, stops = append(walls, part), append(stops, along(p.A), along(p.B))
			}
		}
	}
	slices.Sort(stops)
	parameter := func(w wall, x float64) float64 {
		switch {
		case x <= along(w.A):
			return -1
		case x >= along(w.B):
			return 1
		case w.Bulge == 0:
			return 2*(x-along(w.A))/(along(w.B)-along(w.A)) - 1
		}
		t, _ := geom.Bisect(-1, 1, 54, func(t float64) bool { return along(w.At(t)) <= x })
		return t
	}
	at := func(w wall, x float64) complex128 { return w.At(parameter(w, x)) }
	var patches []patch
	for k := 1; k < len(stops); k++ {
		from, to := stops[k-1], stops[k]
		if to-from < 1e-13*longest.Length() {
			continue
		}
		middle := (from + to) / 2
		slab := slices.DeleteFunc(slices.Clone(walls), func(w wall) bool { return along(w.A) > middle || along(w.B) < middle })
		slices.SortFunc(slab, func(a, b wall) int { return cmp.Compare(imag((at(a, middle)-at(b, middle))*turn), 0) })
		inSlab := func(w wall) geom.Piece { return w.Sub(parameter(w, from), parameter(w, to)) }
		winding, floor := 0, wall{}
		for _, w := range slab {
			if winding == 0 {
				floor = w
			}
			if winding += w.turns; winding == 0 {
				patches = append(patches, between(inSlab(floor), inSlab(w)))
			}
		}
	}
	return patches
}
