package contour

import (
	"context"
	"errors"
	"fmt"

	"rhp/lib/internal/settings"
)

// An Option adjusts a deformation or a solver. A step ignores the options that do not concern it.
type Option = settings.Option

// A Move returns a problem that is equivalent to p, and usually easier to solve. With nothing
// to do it returns p and no error. Any move takes the result of any other.
type Move = func(p *Problem, options ...Option) (*Problem, error)

// WithMoves makes Solve deform the contour by these moves, in order, and by no others.
func WithMoves(moves ...Move) Option {
	moves = append([]Move{}, moves...)
	return settings.New(func(s *settings.Settings) error {
		for k, move := range moves {
			if move == nil {
				return fmt.Errorf("WithMoves: move %d is nil", k+1)
			}
		}
		s.Moves = moves
		return nil
	})
}

// WithTol sets the tolerance for the residue, relative to max(1, ‖Residue‖). The default is 1e-10.
func WithTol(tol float64) Option {
	return settings.New(func(s *settings.Settings) error {
		if !(tol > 0 && tol < 1) {
			return fmt.Errorf("WithTol(%g): the tolerance must lie between 0 and 1", tol)
		}
		s.Tol = tol
		return nil
	})
}

// WithGrid sets the n×n grid of the graph algorithms, from 3 to 257. The default is 17.
func WithGrid(n int) Option {
	return settings.New(func(s *settings.Settings) error {
		s.Grid = n
		return within("WithGrid", n, 3, settings.MaxGrid)
	})
}

// WithContext makes the work stop with the context's error when it is cancelled.
func WithContext(ctx context.Context) Option {
	return settings.New(func(s *settings.Settings) error {
		if ctx == nil {
			return errors.New("WithContext: the context is nil")
		}
		s.Context = ctx
		return nil
	})
}

func within(option string, n, least, most int) error {
	if n < least || n > most {
		return fmt.Errorf("%s(%d) is past the limit: it must be from %d to %d", option, n, least, most)
	}
	return nil
}
