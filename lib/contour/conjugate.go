package contour

import (
	"rhp/lib/cmat"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/problem"
	"rhp/lib/interrupt"
)

// Conjugate returns the problem for Φ·P⁻¹, where P is a parametrix or the exponential
// of a g-function. Its jumps are P₋·G·P₊⁻¹, on the old contour and on the cuts of P.
// The solution of the new problem still answers for the problem first posed.
//
// P must be analytic and invertible off the cuts, which must be finite, and behave at
// infinity as Φ does. That is checked. Its boundary values are taken right beside each
// cut. A jump G on a cut can still be moved and lensed: it leaves the cut as P·G·P⁻¹.
func Conjugate(p *Problem, parametrix func(z complex128) cmat.Matrix, cuts ...Curve) (*Problem, error) {
	state, err := problem.Prepare(p)
	if err != nil {
		return nil, err
	}
	if state, err = passes.Conjugate(interrupt.Context(), state, parametrix, cuts); err != nil {
		return nil, err
	}
	return problem.Of(state), nil
}
