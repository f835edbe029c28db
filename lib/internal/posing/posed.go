// Package posing holds a problem as the user wrote it, and checks that its data fit together.
package posing

import (
	"fmt"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/internal/words"
)

// A Part is a curve with its jump, as the user gave it.
type Part struct {
	Name  string // of the curve, for messages
	Legs  []Leg
	Jump  words.Func
	Exp   words.ExpFunc // the same with its exponents apart, if it was given so
	Rules words.Rules

	// Forced, if not nil, returns the jump together with the forcing F in Φ₊ = Φ₋G + F.
	Forced func(z complex128) (jump, forcing cmat.Matrix)
}

// A Problem is a Riemann–Hilbert problem as the user wrote it.
type Problem struct {
	Parts      []Part
	Residues   []Residue
	AtInfinity cmat.Matrix // Φ(∞); no entries means I
	Powers     []int       // Φ·diag(z^−k) is what tends to AtInfinity
	Far        words.Func  // Φ·Far⁻¹ is what tends to AtInfinity
	Symmetry   *Symmetry
	Left       bool  // Φ₊ = GΦ₋
	Err        error // the first mistake made in posing it

	Shape
}

// Blame names part i, counted from 0, as the place of an error.
func (p *Problem) Blame(i int, err error) error {
	if err == nil || i < 0 || i >= len(p.Parts) {
		return err
	}
	return fmt.Errorf("part %d, %s: %w", i+1, p.Parts[i].Name, err)
}

// HasLimit reports whether Φ itself tends to AtInfinity.
func (p *Problem) HasLimit() bool { return p.Far == nil && !p.Grows() }

// Grows reports whether any power at infinity is not zero.
func (p *Problem) Grows() bool {
	return slices.ContainsFunc(p.Powers, func(k int) bool { return k != 0 })
}
