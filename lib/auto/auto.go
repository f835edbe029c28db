// Package auto is the driver: Solve makes a short list of moves, and collocates on the result.
package auto

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/descent"
	"rhp/lib/gfunction"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/status"
	"rhp/lib/move"
)

// DefaultMoves returns the moves that Solve makes unless WithMoves names others.
func DefaultMoves() []contour.Move {
	return []contour.Move{
		descent.MoveJunctions,
		gfunction.Find,
		descent.Tame,
		descent.Lens,
	}
}

// plainCost is the predicted cost up to which collocation on the contour as posed is worth a try.
const plainCost = 1500

// Solve deforms the contour as far as that pays, and collocates to the tolerance. The result is
// the same on every run. If the tolerance is missed, it returns its best solution together
// with a *colloc.ToleranceError. The solution's Report tells what was done.
func Solve(p *contour.Problem, options ...contour.Option) (*colloc.Solution, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	if set.Moves == nil {
		return Solve(p, append(slices.Clip(options), contour.WithMoves(DefaultMoves()...))...)
	}
	defer status.Begin()()
	posed, err := model.PrepareIn(set.Context, p)
	if err != nil {
		return nil, err
	}
	if err := posed.CheckFinite(); err != nil {
		return nil, err
	}
	if posed, err = posed.Flipped(); err != nil {
		return nil, err
	}
	state, err := set.MakeMoves(posed)
	if err != nil {
		return nil, err
	}
	moved := state.Deformed() != posed.Deformed() ||
		!slices.EqualFunc(state.Edges, posed.Edges, func(a, b model.Edge) bool { return a.Piece == b.Piece && slices.Equal(a.Jump, b.Jump) })
	if !moved {
		state = state.Noted("left the contour as posed")
	}
	sol, err := colloc.Collocate(state.Problem(), options...)
	if err != nil && moved && (state.G() == nil || !posed.Grows()) && affordable(posed) {
		// The moves go by predictions. The contour as posed may yet do better.
		plain, plainErr := colloc.Collocate(posed.Noted("left the contour as posed, since deformation gave a worse result").Problem(), options...)
		if plain != nil && (sol == nil || (plainErr == nil || plain.ErrorEstimate() < sol.ErrorEstimate()/2) && !contradicts(plain, sol)) {
			sol, err = plain, plainErr
		}
	}
	if cancelled := set.Context.Err(); cancelled != nil {
		return nil, cancelled
	}
	if model.IsIntrinsic(err) && !overflows(state) { // no deformation would have helped
		return sol, err
	}
	return sol, explain(err, state.Obstacles())
}

// contradicts reports whether two solutions lie much further apart than their bounds allow. One of them has
// then missed a feature, and the search has looked at more of the jumps than collocation by itself does.
func contradicts(a, b *colloc.Solution) bool {
	return a.Residue().Sub(b.Residue()).Norm() > 100*(a.ErrorEstimate()+b.ErrorEstimate()) && a.Residue().IsFinite() && b.Residue().IsFinite()
}

func affordable(s *model.State) bool {
	c, err := move.Start(s.Problem())
	return err == nil && c.Cost() < plainCost
}

func overflows(s *model.State) bool {
	c, err := move.Start(s.Problem())
	return err == nil && slices.ContainsFunc(c.Parts(), func(p move.Part) bool { return p.Jump.Survey(p.Path...).Peak >= move.Overflow })
}

// explain adds what stood in the way of deformation to the solver's error.
func explain(err error, obstacles []string) error {
	if err == nil || len(obstacles) == 0 {
		return err
	}
	blocked := strings.Join(obstacles, "; nor ")
	if missed := new(colloc.ToleranceError); errors.As(err, &missed) {
		missed.Cause = fmt.Errorf("could not deform %s; and so %w", blocked, missed.Cause)
		return missed
	}
	return fmt.Errorf("could not deform %s; and so %w", blocked, err)
}
