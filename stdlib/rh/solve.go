package rh

import (
	"context"

	"rhp/lib/auto"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

type (
	// A Solution is the solution Φ of the problem that was posed.
	Solution = colloc.Solution
	// A Derivative is the derivative of a solution in a parameter.
	Derivative = colloc.Derivative
	// A Transform is the Cauchy transform of a function on a curve.
	Transform = auto.Transform
	// A ToleranceError comes with the best solution found, when that misses the tolerance.
	ToleranceError = colloc.ToleranceError
	// An IndexError carries the partial indices of a problem that has no unique solution because of them.
	IndexError = colloc.IndexError
	// An Option adjusts a deformation or a solver.
	Option = contour.Option
)

var (
	// ErrNotUnique is wrapped by the error for a problem with no solution or with many.
	ErrNotUnique = colloc.ErrNotUnique
	// ErrLimit is wrapped by the error for work past the limit on points or memory.
	ErrLimit = colloc.ErrLimit
)

// Solve is the black box. It deforms the contour as far as that pays, refines to the tolerance,
// and estimates the error. If the tolerance is missed, it returns its best solution and a *ToleranceError.
func Solve(p *Problem, options ...Option) (*Solution, error) { return auto.Solve(p, options...) }

// Cauchy returns the Cauchy transform ∫ f(ζ)/(ζ − z) dζ/2πi of a function on a curve.
func Cauchy(curve Curve, f func(z complex128) complex128, options ...Option) (*Transform, error) {
	return auto.Cauchy(curve, f, options...)
}

// Collocate solves the problem on its contour as it stands, refining to the tolerance.
// If that is missed, it returns its best solution and a *ToleranceError.
func Collocate(p *Problem, options ...Option) (*Solution, error) {
	return colloc.Collocate(p, options...)
}

// WithTol sets the tolerance for the residue, relative to max(1, ‖Residue‖). The default is 1e-10.
func WithTol(tol float64) Option { return contour.WithTol(tol) }

// WithTolAt makes Φ itself meet the tolerance at the given points, relative to max(1, ‖Φ‖) there.
func WithTolAt(points ...complex128) Option { return contour.WithTolAt(points...) }

// WithGrid sets the n×n grid of the graph algorithms, from 3 to 257. The default is 17.
func WithGrid(n int) Option { return contour.WithGrid(n) }

// WithPoints puts n points on each piece of the contour, with no refinement and no tolerance.
func WithPoints(n int) Option { return contour.WithPoints(n) }

// WithMaxPoints sets the number of points, up to 200000, at which refinement gives up. The default is 40000.
func WithMaxPoints(n int) Option { return contour.WithMaxPoints(n) }

// WithContext makes the work stop with the context's error when it is cancelled.
func WithContext(ctx context.Context) Option { return contour.WithContext(ctx) }
