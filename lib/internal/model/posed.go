package model

import (
	"fmt"

	"rhp/lib/cmat"
)

// A PosedPart is a curve with its jump, as the user gave it.
type PosedPart struct {
	Name  string // of the curve, for messages
	Legs  []Leg
	Jump  Func
	Exp   ExpFunc // the same with its exponents apart, if it was given so
	Rules Rules

	// Forced, if not nil, returns the jump together with the forcing F in Φ₊ = Φ₋G + F.
	Forced func(z complex128) (jump, forcing cmat.Matrix)
}

// A Residue is the condition that Φ·(I − exp(LogScale)·(N/(z − At) + Higher[0]/(z − At)² + …)) is
// analytic at a pole. For a simple one, that is Res Φ = lim Φ·exp(LogScale)·N.
type Residue struct {
	At       complex128
	N        cmat.Matrix
	Higher   []cmat.Matrix
	LogScale complex128
}

func (r Residue) terms() []cmat.Matrix { return append([]cmat.Matrix{r.N}, r.Higher...) }

// Posed is a problem as the user wrote it.
type Posed struct {
	Parts      []PosedPart
	Residues   []Residue
	AtInfinity cmat.Matrix // Φ(∞); no entries means I
	Powers     []int       // Φ·diag(z^−k) is what tends to AtInfinity
	Far        Func        // Φ·Far⁻¹ is what tends to AtInfinity
	Symmetry   *Symmetry
	Left       bool  // Φ₊ = GΦ₋
	Err        error // the first mistake made in posing it

	shape
}

// Blame names part i, counted from 0, as the place of an error.
func (p *Posed) Blame(i int, err error) error {
	if i < 0 || i >= len(p.Parts) {
		return err
	}
	return fmt.Errorf("part %d, %s: %w", i+1, p.Parts[i].Name, err)
}

// HasLimit reports whether Φ itself tends to AtInfinity.
func (p *Posed) HasLimit() bool { return p.Powers == nil && p.Far == nil }
