// Package rh holds the everyday words for posing and solving Riemann–Hilbert problems.
//
// A problem is a set of oriented curves with a jump on each. Its solution Φ satisfies
// Φ₊ = Φ₋G on the curves, with the + side on the left, and Φ(∞) = I:
//
//	p := rh.NewProblem()
//	p.Add(rh.Segment(-1, 1), func(z complex128) rh.Matrix { return rh.M2(0, 1, -1, 0) })
//	sol, err := rh.Solve(p)
//
// The words come from the packages under rhp/lib, which hold the primitives too.
package rh

import (
	"rhp/lib/cmat"
	"rhp/lib/contour"
)

type (
	// A Matrix is a small complex matrix, stored by rows and indexed from 0.
	Matrix = cmat.Matrix
	// A Curve is an oriented curve. Its + side is on the left.
	Curve = contour.Curve
	// A Problem is a Riemann–Hilbert problem, as posed or after deformation.
	Problem = contour.Problem
	// A Hint tells deformation about a jump off its curve.
	Hint = contour.Hint
	// A Junction is a point where the jumps do not multiply to I.
	Junction = contour.Junction
)

// Scalar returns the 1×1 matrix (a).
func Scalar(a complex128) Matrix { return cmat.Scalar(a) }

// M2 returns the 2×2 matrix with rows (a, b) and (c, d).
func M2(a, b, c, d complex128) Matrix { return cmat.M2(a, b, c, d) }

// Mat returns the matrix with the given rows.
func Mat(rows ...[]complex128) Matrix { return cmat.Mat(rows...) }

// Identity returns the n×n identity matrix.
func Identity(n int) Matrix { return cmat.Identity(n) }

// Diag returns the diagonal matrix with the given entries.
func Diag(entries ...complex128) Matrix { return cmat.Diag(entries...) }

// Segment returns the straight line from a to b.
func Segment(a, b complex128) Curve { return contour.Segment(a, b) }

// Polyline returns the straight lines from each point to the next. Repeat the first point to close it.
func Polyline(points ...complex128) Curve { return contour.Polyline(points...) }

// Ray returns the half-line that runs outward from a point, at an angle in radians.
func Ray(from complex128, angle float64) Curve { return contour.Ray(from, angle) }

// Line returns the whole line through a point, in the direction of the angle. Line(0, 0) is the real axis.
func Line(through complex128, angle float64) Curve { return contour.Line(through, angle) }

// Circle returns the anticlockwise circle. Its Reverse method gives the clockwise one.
func Circle(centre complex128, radius float64) Curve { return contour.Circle(centre, radius) }

// Arc returns the arc of a circle between two angles: anticlockwise if from < to, clockwise otherwise.
func Arc(centre complex128, radius, from, to float64) Curve {
	return contour.Arc(centre, radius, from, to)
}

// Path returns the curve z(t) from one parameter to another. Its jump need only be smooth along it.
func Path(z func(t float64) complex128, from, to float64) Curve { return contour.Path(z, from, to) }

// NewProblem returns a problem with no parts. Add them with its Add method.
func NewProblem() *Problem { return contour.NewProblem() }

// Pinned is the hint that keeps a part where it is. Use it for a jump that is not analytic.
func Pinned() Hint { return contour.Pinned() }

// Poles is the hint that declares where a jump or its inverse has poles.
func Poles(points ...complex128) Hint { return contour.Poles(points...) }

// Cuts is the hint that declares the branch cuts of a jump.
func Cuts(curves ...Curve) Hint { return contour.Cuts(curves...) }

// AnalyticIn is the hint that declares a region where a jump is analytic and invertible.
func AnalyticIn(region func(z complex128) bool) Hint { return contour.AnalyticIn(region) }

// CheckJunctions returns each end or junction where the jumps do not multiply to I, which is usually a typo.
func CheckJunctions(p *Problem) ([]Junction, error) { return contour.CheckJunctions(p) }

// Conjugate returns the problem for Φ·P⁻¹, for a parametrix or g-function P that is analytic
// off the cuts. Its solution still answers for the problem first posed.
func Conjugate(p *Problem, parametrix func(z complex128) Matrix, cuts ...Curve) (*Problem, error) {
	return contour.Conjugate(p, parametrix, cuts...)
}
