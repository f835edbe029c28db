package contour

import (
	"errors"
	"fmt"

	"rhp/lib/cmat"
	"rhp/lib/internal/model"
	"rhp/lib/interrupt"
)

// Conjugate returns the problem for Φ·P⁻¹, where P is a parametrix or the exponential
// of a g-function. Its jumps are P₋·G·P₊⁻¹, on the old contour and on the cuts of P.
// The solution of the new problem still answers for the problem first posed.
//
// P must be analytic and invertible off the cuts, which must be finite, and behave at
// infinity as Φ does. That is checked. Its boundary values are taken right beside each
// cut, so the jumps on the cuts stay where they are: open lenses before conjugating.
func Conjugate(p *Problem, parametrix func(z complex128) cmat.Matrix, cuts ...Curve) (*Problem, error) {
	state, err := model.Prepare(p)
	if err != nil {
		return nil, err
	}
	if parametrix == nil {
		return nil, errors.New("the parametrix is nil")
	}
	geometry, err := model.PiecesOf(cuts)
	if err != nil {
		return nil, fmt.Errorf("cut of the parametrix, %w", err)
	}
	for _, cut := range geometry {
		if cut.Ray {
			return nil, errors.New("the cuts of a parametrix must be finite")
		}
	}
	if state, err = state.Conjugate(interrupt.Context(), parametrix, geometry); err != nil {
		return nil, err
	}
	return state.Problem(), nil
}
