package model

import (
	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// An Omission is a difference between a true jump and the one that took its place, which may be I.
type Omission struct {
	geom.Piece
	Width  float64     // it is spread over at least this length
	At     complex128  // where it is largest
	Change cmat.Matrix // its integral
	Misfit float64     // in place of Change: a bound on that integral in each entry where the jumps differ from I

	ValuesOnly bool    // it is misplaced and not lost, so the residue is right
	Sampled    bool    // the word there is the true jump, so a quadrature with fresh values has no such error
	Distant    float64 // if above 1, the factor by which it counts less for the residue, on an open tail

	Cause error // what to tell the user if it makes the tolerance fail; nil for what was left out as negligible

	// Reach, if not nil, replaces 1/|ζ − z| as its weight for the value at z.
	Reach func(z complex128) float64
}

// Spread is how many times closer than its width an error may seem. It makes the bound on
// the contour itself about four times the residual there, for the Hilbert transform.
const Spread = 12

// ForResidue returns the weight of the omission for the residue.
func (o *Omission) ForResidue() float64 {
	if o.ValuesOnly {
		return 0
	}
	return 1 / max(1, o.Distant)
}

// Omissions returns those of all records.
func (s *State) Omissions() (all []Omission) {
	for _, r := range s.Records {
		all = append(all, r.Omitted...)
	}
	return all
}
