package model

import (
	"cmp"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
)

// A Stretch is the part of an edge between two samples, with the samples on it.
type Stretch struct {
	Edge
	Samples []sampling.Point
}

// Edges returns the edges of some stretches.
func Edges(stretches []Stretch) []Edge {
	edges := make([]Edge, len(stretches))
	for i, s := range stretches {
		edges[i] = s.Edge
	}
	return edges
}

// Heaviest returns the sample with the strongest jump.
func (s Stretch) Heaviest() sampling.Point {
	return slices.MaxFunc(s.Samples, func(a, b sampling.Point) int { return cmp.Compare(a.Strength, b.Strength) })
}

// Weight returns ∫‖G − I‖ |dz| by the trapezoidal rule, which errs upward on tails.
func (s Stretch) Weight() float64 {
	sum := 0.0
	for k, x := range s.Samples[1:] {
		sum += (x.Strength + s.Samples[k].Strength) / 2 * geom.Abs(x.Z-s.Samples[k].Z)
	}
	return sum
}

// Scan divides a finite edge into the stretches where ‖G − I‖ exceeds a threshold and those where it does not.
func Scan(e Edge, threshold float64) (live, faint []Stretch) {
	const most = 4000 // samples, twice as many as on an edge that seems empty
	ts := sampling.Close
	if e.Spacing > 0 && e.Length() > 24*e.Spacing {
		ts = sampling.Parameters(int(min(e.Length()/e.Spacing, most)))
	} else if e.Moved {
		ts = sampling.Coarse
	}
	scan := func(ts []float64) (kinds [2][]Stretch) {
		strong, weak := sampling.Scan(e.Jump, e.Piece, ts, threshold)
		for k, runs := range [2][][]sampling.Point{strong, weak} {
			for _, run := range runs {
				s := Stretch{e, run}
				s.Piece = e.Sub(run[0].T, run[len(run)-1].T)
				kinds[k] = append(kinds[k], s)
			}
		}
		return kinds
	}
	kinds := scan(ts)
	if !e.Moved && len(kinds[0]) == 0 && kinds[1][0].Heaviest().Strength == 0 && len(e.Jump.Atoms()) == 1 {
		kinds = scan(sampling.Fine)
	}
	return kinds[0], kinds[1]
}
