package model

import (
	"errors"
	"fmt"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/internal/geom"
)

// A Leg is a piece of a curve. Backward is set for a ray that runs inward.
type Leg struct {
	geom.Piece
	Backward bool
}

// A Part is a curve with its jump, as the user gave it.
type Part struct {
	Name  string // of the curve, for messages
	Legs  []Leg
	Jump  Func
	Rules Rules
}

// A Residue is the condition Res Φ = lim Φ·exp(LogScale)·N at a simple pole.
type Residue struct {
	At       complex128
	N        cmat.Matrix
	LogScale complex128
}

// Posed is a problem as the user wrote it.
type Posed struct {
	Parts      []Part
	Residues   []Residue
	AtInfinity cmat.Matrix // Φ(∞); no entries means I
	Powers     []int       // Φ·diag(z^−k) is what tends to AtInfinity
	Left       bool        // Φ₊ = GΦ₋
	Err        error       // the first mistake made in posing it
}

// Blame names part i, counted from 0, as the place of an error.
func (p *Posed) Blame(i int, err error) error {
	if i < 0 || i >= len(p.Parts) {
		return err
	}
	return fmt.Errorf("part %d, %s: %w", i+1, p.Parts[i].Name, err)
}

// A Handle is the content of the public Problem type: a problem being posed, or a deformed one.
// Convert with (*model.Handle)(p) and (*contour.Problem)(h).
type Handle struct {
	posed Posed
	state *State
}

// Wrap returns a handle on a deformed problem.
func Wrap(s *State) *Handle { return &Handle{state: s} }

// Edit applies a change to the posed problem. A deformed problem cannot be edited:
// the attempt, like an error from the change, is reported when the problem is used.
func (h *Handle) Edit(change func(*Posed) error) {
	err := errors.New("a deformed problem cannot be changed: change the original and deform it again")
	if h.state == nil {
		err = change(&h.posed)
	}
	if h.posed.Err == nil {
		h.posed.Err = err
	}
}

// Peek returns the posed problem, and the state if the problem is a deformed one.
func (h *Handle) Peek() (*Posed, *State) {
	if h.state != nil {
		return h.state.Posed, h.state
	}
	return &h.posed, nil
}

// State checks the problem and returns its inner form. A posed problem is prepared
// anew on each call, since its jumps may read variables that have changed.
func (h *Handle) State() (*State, error) {
	switch {
	case h == nil:
		return nil, errors.New("the problem is nil")
	case h.posed.Err != nil:
		return nil, h.posed.Err
	case h.state != nil:
		return h.state, h.state.Fresh()
	}
	posed := h.posed
	posed.Parts, posed.Residues = slices.Clone(posed.Parts), slices.Clone(posed.Residues)
	return prepare(&posed)
}
