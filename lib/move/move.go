// Package move holds the few changes that can be made to a contour, and what a search
// needs to see in order to choose them.
//
//	c, err := move.Start(p)
//	part := c.Parts()[0]
//	c, err = c.Reroute(part, geom.Polyline(part.Start(), 2i, part.End()))
//	sol, err := rh.Collocate(c.Problem())
//
// The changes are Reroute, Lens, MoveJunction, Redraw and Conjugate. Each multiplies Φ by a
// function inside a region, after the check that the function is analytic and invertible
// there. A change that fails the check returns a *Fault. So no search can change the
// solution, and that always answers for the problem first posed.
//
// Everything here is in the convention Φ₊ = Φ₋G. A problem that multiplies from the left
// appears with its jumps transposed.
package move

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/words"
	"rhp/lib/interrupt"
)

// A Contour is a problem in the course of deformation. It is never changed in place, so
// a search can try a change and drop it. The contours that stem from one call of Start share
// their jumps and a memory of them, and must not be used by two goroutines at once.
type Contour struct {
	shared  *shared
	state   *model.State
	pending []string // the changes since the last note
}

// shared is what the contours and jumps that stem from one call of Start have in common.
type shared struct {
	set     settings.Settings
	ambient bool // no context was given, so the default at the time of each call is watched
	given   *contour.Problem
	start   *model.State
	floor   float64 // the level below which a jump costs no points

	lenses  map[*words.Atom]*lens // by factor
	ordered []orderedLens
	surveys map[geom.Piece][]knownSurvey
}

// Start checks a problem, posed or deformed, and returns its contour.
func Start(p *contour.Problem, options ...contour.Option) (*Contour, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	state, err := problem.Prepare(p)
	if err != nil {
		return nil, err
	}
	return &Contour{state: state, shared: &shared{
		set: set, ambient: set.Context == interrupt.Context(), given: p, start: state,
		floor:  max(lowestFloor, math.Log(set.Tol)-2),
		lenses: map[*words.Atom]*lens{}, surveys: map[geom.Piece][]knownSurvey{},
	}}, nil
}

// Problem returns the problem on this contour. If nothing has changed, that is the one given to Start.
func (c *Contour) Problem() *contour.Problem {
	if c.state == c.shared.start {
		return c.shared.given
	}
	return problem.Of(c.noted())
}

func (c *Contour) noted() *model.State {
	state := c.state
	for _, line := range c.pending {
		state = state.Noted("%s", line)
	}
	return state
}

// changed returns the contour after a change, which the report describes unless Note does.
func (c *Contour) changed(state *model.State, format string, args ...any) *Contour {
	return &Contour{c.shared, state, append(slices.Clip(c.pending), fmt.Sprintf(format, args...))}
}

// Note adds a line to the solution's report. It replaces the lines that the changes since the last note would get.
func (c *Contour) Note(format string, args ...any) *Contour {
	return &Contour{shared: c.shared, state: c.state.Noted(format, args...)}
}

// Blocked records that a fault has kept a worthwhile change from being made. If the solve
// fails, its error gives that as the cause. Only the first few are kept.
func (c *Contour) Blocked(j Jump, fault *Fault) *Contour {
	const kept = 2
	if j.sided() {
		return c // the fault is not in the user's jump
	}
	reason := c.state.Posed.Blame(j.part, fmt.Errorf("%s near z = %s", fault.Reason, geom.Show(fault.At)))
	same := func(other error) bool { return other.Error() == reason.Error() }
	if known := c.state.Obstacles(); len(known) >= kept || slices.ContainsFunc(known, same) || len(known) > 0 && !fault.Isolated {
		return c
	}
	return c.Obstructed(reason)
}

// Obstructed records why a search has failed. If the solve fails, its error gives that as the cause.
func (c *Contour) Obstructed(reason error) *Contour {
	return &Contour{shared: c.shared, state: c.noted().With(model.Record{Obstacle: reason})}
}

// Context returns the context that a search should watch.
func (c *Contour) Context() context.Context {
	if c.shared.ambient {
		return interrupt.Context()
	}
	return c.shared.set.Context
}

// Tol returns the tolerance that WithTol sets.
func (c *Contour) Tol() float64 { return c.shared.set.Tol }

// Grid returns the size that WithGrid sets.
func (c *Contour) Grid() int { return c.shared.set.Grid }

// Size returns n, where the jumps are n×n.
func (c *Contour) Size() int { return c.state.Size }

// Transposed reports whether the problem multiplies from the left, so that its jumps appear transposed.
func (c *Contour) Transposed() bool { return c.state.Posed.Left }

// Poles returns the poles of the solution. A path may pass over one, but not through it.
func (c *Contour) Poles() []complex128 {
	var poles []complex128
	for _, p := range c.state.Poles {
		poles = append(poles, p.At)
	}
	return poles
}

// String lists the parts.
func (c *Contour) String() string {
	text := "contour"
	for i, p := range c.Parts() {
		text += fmt.Sprintf("\n%3d  %v", i, p)
	}
	return text
}

// Conjugate is contour.Conjugate: it returns the contour for Φ·P⁻¹. P is in the convention of
// the problem as posed. The jumps on its cuts can be rerouted and lensed like any others.
func (c *Contour) Conjugate(parametrix func(z complex128) cmat.Matrix, cuts ...contour.Curve) (*Contour, error) {
	state, err := passes.Conjugate(c.Context(), c.state, parametrix, cuts)
	if err != nil {
		return nil, err
	}
	return c.changed(state, "conjugated by a parametrix"), nil
}

// NewOption returns an option that carries a value to a search of one's own, which gets it
// back with Value. If moves are given, Solve makes those unless WithMoves names others.
func NewOption(value any, moves ...contour.Move) contour.Option {
	return settings.Carrying(settings.New(func(s *settings.Settings) error {
		if slices.ContainsFunc(moves, func(m contour.Move) bool { return m == nil }) {
			return errors.New("NewOption: a move is nil")
		}
		if s.Moves == nil {
			s.Moves = moves
		}
		return nil
	}), value)
}

// Value returns what an option from NewOption carries, and nil for any other.
func Value(option contour.Option) any { return settings.Carried(option) }
