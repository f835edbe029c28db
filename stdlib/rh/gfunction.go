package rh

import "rhp/lib/gfunction"

// A GFunction is the function g that has been taken out of a problem, with its bands.
type GFunction = gfunction.GFunction

// FindGFunction is the move that conjugates a problem by its g-function, if it needs one.
// It is the first of the default moves, and leaves the bands for Lens to open.
func FindGFunction(p *Problem, options ...Option) (*Problem, error) {
	return gfunction.Find(p, options...)
}

// GFunctionOf returns the g-function that has been taken out of a problem, such as a
// solution's Problem. It is nil if there is none.
func GFunctionOf(p *Problem) *GFunction { return gfunction.Of(p) }

// WithBands gives the search for a g-function a first guess at its bands.
func WithBands(bands ...Curve) Option { return gfunction.WithBands(bands...) }
