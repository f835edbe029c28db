package rh

import (
	"rhp/lib/auto"
	"rhp/lib/contour"
	"rhp/lib/deform"
	"rhp/lib/descent"
	"rhp/lib/move"
)

// A Move returns a problem that is equivalent to p, and usually easier to solve. With nothing
// to do it returns p and no error. Any move takes the result of any other.
type Move = func(p *Problem, options ...Option) (*Problem, error)

// DefaultMoves returns the moves that Solve makes unless WithMoves names others.
func DefaultMoves() []Move { return auto.DefaultMoves() }

// WithMoves makes Solve deform the contour by these moves, in order, and by no others.
func WithMoves(moves ...Move) Option { return contour.WithMoves(moves...) }

// MoveJunctions is the move that takes each junction off the hills of its jumps, and tames the parts from there.
func MoveJunctions(p *Problem, options ...Option) (*Problem, error) {
	return descent.MoveJunctions(p, options...)
}

// Tame is the move that takes each part off the hills of its jump, through the saddle points around them.
func Tame(p *Problem, options ...Option) (*Problem, error) { return descent.Tame(p, options...) }

// Lens is the move that factors each jump that oscillates, and takes the factors down by steepest descent.
func Lens(p *Problem, options ...Option) (*Problem, error) { return descent.Lens(p, options...) }

// Cost predicts the work of solving on the contour as it stands: about the number of points,
// plus a penalty for large jumps. Lower is better, also where the jumps overflow.
func Cost(p *Problem) (float64, error) {
	c, err := move.Start(p)
	if err != nil {
		return 0, err
	}
	return c.Cost(), nil
}

// MoveJunction moves the junction at one point to another. Its jumps must multiply to I all around it.
// Package move has the other changes that can be made by hand.
func MoveJunction(p *Problem, from, to complex128) (*Problem, error) {
	c, err := move.Start(p)
	if err == nil {
		c, err = c.MoveJunction(from, to)
	}
	if err != nil {
		return nil, err
	}
	return c.Problem(), nil
}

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
