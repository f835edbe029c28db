// Package settings holds the options that deformation and collocation share,
// so that one list of options serves every step.
package settings

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"rhp/lib/internal/model"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/status"
	"rhp/lib/interrupt"
)

// A Move returns a problem that is equivalent to p.
type Move = func(p *problem.Problem, options ...Option) (*problem.Problem, error)

// Settings are the values of the options.
type Settings struct {
	Context   context.Context
	Tol       float64
	Grid      int
	Points    int // on each piece; 0 for adaptive refinement
	MaxPoints int
	At        []complex128 // where Φ itself must meet the tolerance
	Moves     []Move       // nil if no option chooses them

	options []Option // as given, for the moves
}

// An Option changes one setting, or carries a value to the search that defines it.
type Option struct {
	change func(*Settings) error
	value  any
}

// New returns the option that makes a change.
func New(change func(*Settings) error) Option { return Option{change: change} }

// Carrying returns the option with a value attached.
func Carrying(o Option, value any) Option { return Option{o.change, value} }

// Carried returns the value attached to an option, or nil.
func Carried(o Option) any { return o.value }

// Apply returns the defaults as changed by the options.
func Apply(options []Option) (Settings, error) {
	s := Settings{Context: interrupt.Context(), Tol: 1e-10, Grid: 17, MaxPoints: defaultMaxPoints, options: slices.Clip(options)}
	for _, o := range options {
		if o.change == nil {
			return s, errors.New("an option is the zero Option: make options with the With functions")
		}
		if err := o.change(&s); err != nil {
			return s, err
		}
	}
	return s, s.Context.Err()
}

// MakeMoves is the pass that makes the moves in order. Each gets the options without the choice of moves,
// so that it may pass them on to Solve.
func (s Settings) MakeMoves(_ context.Context, posed *model.State) (*model.State, error) {
	options := append(s.options, New(func(inner *Settings) error {
		inner.Context, inner.Tol, inner.Moves = s.Context, s.Tol, nil
		return nil
	}))
	state := posed
	for k, move := range s.Moves {
		status.Say("deforming the contour, move %d of %d", k+1, len(s.Moves))
		p := problem.Of(state)
		next, err := move(p, slices.Clip(options)...)
		switch err = cmp.Or(s.Context.Err(), err); {
		case err != nil:
			return nil, err
		case next == nil:
			return nil, fmt.Errorf("move %d of %d returns no problem and no error: with nothing to do, it must return its argument", k+1, len(s.Moves))
		case next == p:
			continue
		}
		if state, err = problem.Prepare(next); err != nil {
			return nil, err
		} else if !state.Posed.Same(posed.Posed) {
			return nil, fmt.Errorf("move %d of %d returns another problem, not a deformation of the one posed", k+1, len(s.Moves))
		}
	}
	return state, nil
}
