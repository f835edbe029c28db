package rh

import "rhp/lib/deform"

type (
	// A Strategy holds the choices that the deformations make. Any field may be left nil.
	Strategy = deform.Strategy
	// A Candidate is a part that a strategy can choose.
	Candidate = deform.Candidate
	// A Step is what a strategy's observer is told.
	Step = deform.Step
	// A Factorisation writes a jump as a product. Package deform has LDU, UDL, LU and UL.
	Factorisation = deform.Factorisation
)

// SimpleDeformation returns an equivalent problem whose parts are the paths in a grid along
// which their jumps are weakest. This is Algorithm 1 of Wechslberger and Bornemann.
func SimpleDeformation(p *Problem, options ...Option) (*Problem, error) {
	return deform.SimpleDeformation(p, options...)
}

// LensingDeformation returns an equivalent problem with one more lens: the heaviest part
// that a factorisation helps is replaced by its factors. This is their Algorithm 3.
func LensingDeformation(p *Problem, options ...Option) (*Problem, error) {
	return deform.LensingDeformation(p, options...)
}

// Simplify returns an equivalent problem with few straight pieces, of about the same weight or less.
func Simplify(p *Problem, options ...Option) (*Problem, error) { return deform.Simplify(p, options...) }

// Deform is SimpleDeformation, then LensingDeformation for as long as a lens opens, then Simplify.
func Deform(p *Problem, options ...Option) (*Problem, error) { return deform.Deform(p, options...) }

// WithStrategy makes the deformations follow a strategy. It makes Solve use Deform.
func WithStrategy(strategy Strategy) Option { return deform.WithStrategy(strategy) }
