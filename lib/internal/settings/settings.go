// Package settings holds the options that deformation and collocation share,
// so that one list of options serves every step.
package settings

import (
	"context"
	"errors"
	"fmt"

	"rhp/lib/internal/model"
	"rhp/lib/interrupt"
)

// Settings are the values of the options.
type Settings struct {
	Context   context.Context
	Tol       float64
	Grid      int
	Points    int // on each piece; 0 for adaptive refinement
	MaxPoints int
	At        []complex128 // where Φ itself must meet the tolerance

	// Deform, if set, is a user's strategy that replaces the black box's own.
	Deform func(*model.State, Settings) (*model.State, error)
	// Redo, if set, is the deformation that was used, for problems near the one solved.
	Redo func(*model.State, Settings) (*model.State, error)
	// Strategy is the same strategy for the package that defines it.
	Strategy fmt.Stringer
}

// An Option changes one setting.
type Option struct{ change func(*Settings) error }

// New returns the option that makes a change.
func New(change func(*Settings) error) Option { return Option{change} }

// Apply returns the defaults as changed by the options.
func Apply(options []Option) (Settings, error) {
	s := Settings{Context: interrupt.Context(), Tol: 1e-10, Grid: 17, MaxPoints: defaultMaxPoints}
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
