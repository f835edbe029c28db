package rh

import "rhp/lib/rational"

// ErrPoorFit is wrapped by the error that comes with a fit that misses its tolerance.
var ErrPoorFit = rational.ErrPoorFit

// Fit returns an analytic function that takes the given values at the given points, so that a jump made of measured
// data can be deformed. It is a rational approximation (AAA), with no spurious pole among the points.
//
// The tolerance is 1e-10 of the largest value; for noisy data, set it with WithTol. If it is missed, the best
// fit comes with an error that wraps ErrPoorFit. Package rational also gives the poles.
func Fit(points, values []complex128, options ...Option) (func(z complex128) complex128, error) {
	f, err := rational.Fit(points, values, options...)
	if f == nil {
		return nil, err
	}
	return f.At, err
}
