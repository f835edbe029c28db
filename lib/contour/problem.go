// Package contour poses Riemann–Hilbert problems.
//
// A problem is a set of oriented curves, each with a jump G(z). Its solution Φ is
// analytic off the curves, with Φ₊ = Φ₋G on them and Φ(∞) = I. The + side is on
// the left. Curves may meet, cross and overlap. Where they overlap, their jumps
// multiply in the order in which they were added.
//
// At an end or junction where the jumps do not multiply to I, Φ is the solution
// that grows more slowly than |z − a|^(−1/2).
package contour

import "rhp/lib/internal/problem"

// A Problem is a Riemann–Hilbert problem, as posed or after deformation.
type Problem = problem.Problem

// A Part is a curve with its jump.
type Part = problem.Part

// NewProblem returns a problem with no parts.
func NewProblem() *Problem { return new(Problem) }
