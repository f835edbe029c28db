package auto

import (
	"errors"
	"fmt"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

// A Transform is the Cauchy transform C f(z) = ∫ f(ζ)/(ζ − z) dζ/2πi of a function on a curve.
type Transform struct{ solution *colloc.Solution }

// Cauchy returns the Cauchy transform of f on a curve. It is entry (0, 1) of the solution for
// the jump (1, f; 0, 1), so f may oscillate, decay slowly, or have integrable powers and logarithms, and errors are as for Solve.
func Cauchy(curve contour.Curve, f func(z complex128) complex128, options ...contour.Option) (*Transform, error) {
	if f == nil {
		return nil, errors.New("the function to transform is nil")
	}
	p := contour.NewProblem()
	p.Add(curve, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) })
	solution, err := Solve(p, options...)
	if solution == nil {
		return nil, err
	}
	return &Transform{solution}, err
}

// At returns C f(z). On the curve it returns the boundary value on the + side.
func (t *Transform) At(z complex128) complex128 { return t.solution.At(z).At(0, 1) }

// ErrorAt bounds the absolute error of At(z).
func (t *Transform) ErrorAt(z complex128) float64 { return t.solution.ErrorAt(z) }

// Boundary returns the two boundary values at a point of the curve. They differ by f(z).
func (t *Transform) Boundary(z complex128) (plus, minus complex128, err error) {
	p, m, err := t.solution.Boundary(z)
	if err != nil {
		return 0, 0, err
	}
	return p.At(0, 1), m.At(0, 1), nil
}

// Residue returns −lim z·C f(z), which is ∫ f dz/2πi. It is NaN if that diverges.
func (t *Transform) Residue() complex128 { return t.solution.Residue().At(0, 1) }

// ErrorEstimate bounds the absolute error of Residue.
func (t *Transform) ErrorEstimate() float64 { return t.solution.ErrorEstimate() }

// String gives the size and accuracy of the transform.
func (t *Transform) String() string {
	return fmt.Sprintf("Cauchy transform at %d points, error estimate %.2g", t.solution.Points(), t.ErrorEstimate())
}
