// Package auto is the driver: Solve makes a short list of moves, and collocates on the result.
package auto

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/descent"
	"rhp/lib/gfunction"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/problem"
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
	posed, err := problem.PrepareIn(set.Context, p)
	if err == nil {
		posed, err = posed.Run(set.Context, passes.CheckFinite, passes.FlipPoles)
	}
	if err != nil {
		return nil, err
	}
	var best attempt
	for _, deform := range []model.Pass{set.MakeMoves, stay} {
		state, err := posed.Run(set.Context, deform)
		if err != nil {
			return nil, err
		}
		next := attempt{state: state, moved: differ(state, posed)}
		if !next.moved && best.state == nil {
			state = state.Noted("left the contour as posed")
		}
		next.sol, next.err = colloc.Collocate(problem.Of(state), options...)
		if best = best.or(next); best.err == nil || !next.moved || !affordable(posed) {
			break
		}
	}
	if cancelled := set.Context.Err(); cancelled != nil {
		return nil, cancelled
	}
	return best.sol, best.explained()
}

// stay is the last resort. The moves go by predictions, and the contour as posed may yet do better.
func stay(_ context.Context, s *model.State) (*model.State, error) {
	return s.Noted("left the contour as posed, since deformation gave a worse result"), nil
}

// An attempt is the outcome of collocation after some deformation.
type attempt struct {
	state *model.State
	moved bool
	sol   *colloc.Solution
	err   error
}

// or returns the attempt, with the outcome of a later one if that is clearly better.
func (a attempt) or(later attempt) attempt {
	switch {
	case a.state == nil:
		return later
	case later.sol == nil:
	case a.sol == nil || (later.err == nil || later.sol.ErrorEstimate() < a.sol.ErrorEstimate()/2) && !contradicts(later.sol, a.sol):
		a.sol, a.err = later.sol, later.err
	}
	return a
}

func differ(a, b *model.State) bool {
	same := func(e, f model.Edge) bool { return e.Piece == f.Piece && slices.Equal(e.Jump, f.Jump) }
	return a.Deformed() != b.Deformed() || !slices.EqualFunc(a.Edges, b.Edges, same)
}

// contradicts reports whether two solutions lie much further apart than their bounds allow. One of them has
// then missed a feature, and the search has looked at more of the jumps than collocation by itself does.
func contradicts(a, b *colloc.Solution) bool {
	return a.Residue().Sub(b.Residue()).Norm() > 100*(a.ErrorEstimate()+b.ErrorEstimate()) && a.Residue().IsFinite() && b.Residue().IsFinite()
}

func affordable(s *model.State) bool {
	c, err := move.Start(problem.Of(s))
	return err == nil && c.Cost() < plainCost
}

func overflows(s *model.State) bool {
	c, err := move.Start(problem.Of(s))
	return err == nil && slices.ContainsFunc(c.Parts(), func(p move.Part) bool { return p.Jump.Survey(p.Path...).Peak >= move.Overflow })
}

// explained adds what stood in the way of deformation to the solver's error.
func (a attempt) explained() error {
	var obstacles []string
	for _, o := range a.state.Obstacles() {
		obstacles = append(obstacles, o.Error())
	}
	if a.err == nil || obstacles == nil || posing.IsIntrinsic(a.err) && !overflows(a.state) { // no deformation would have helped
		return a.err
	}
	blocked := strings.Join(obstacles, "; nor ")
	if missed := new(colloc.ToleranceError); errors.As(a.err, &missed) {
		missed.Cause = fmt.Errorf("could not deform %s; and so %w", blocked, missed.Cause)
		return missed
	}
	return fmt.Errorf("could not deform %s; and so %w", blocked, a.err)
}
