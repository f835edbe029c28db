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
	"rhp/lib/energy"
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
	plans := [][]contour.Move{set.Moves, nil}
	if set.Moves == nil {
		plans = [][]contour.Move{DefaultMoves(), {energy.Find, descent.Tame, descent.Lens}, nil}
		options = append(slices.Clip(options), contour.WithMoves(plans[0]...)) // so that no error advises a deformation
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
	for _, moves := range plans {
		if best.state != nil && (best.err == nil || !best.leavesRoomFor(moves, posed)) {
			continue
		}
		next, err := try(posed, moves, best, options)
		if err != nil && best.state == nil {
			return nil, err
		}
		best = best.or(next)
	}
	if cancelled := set.Context.Err(); cancelled != nil {
		return nil, cancelled
	}
	return best.sol, best.explained()
}

// An attempt is the outcome of collocation after some moves.
type attempt struct {
	state     *model.State
	obstacles []error
	sol       *colloc.Solution
	err       error
}

// try makes the moves and collocates, unless that would repeat an earlier attempt. No moves are the last resort:
// they go by predictions, and the contour as posed may yet do better.
func try(posed *model.State, moves []contour.Move, earlier attempt, options []contour.Option) (attempt, error) {
	if moves != nil {
		options = append(slices.Clip(options), contour.WithMoves(moves...))
	}
	set, err := settings.Apply(options)
	a := attempt{state: posed.Noted("left the contour as posed, since deformation gave a worse result")}
	if moves != nil && err == nil {
		a.state, err = posed.Run(set.Context, set.MakeMoves)
	}
	if err != nil {
		return attempt{}, err
	}
	a.obstacles = a.state.Obstacles()
	if earlier.state != nil && moves != nil && (!a.state.Scaled() || slices.Equal(a.state.Report(), earlier.state.Report())) {
		return a, nil
	}
	if moves != nil && !differ(a.state, posed) {
		a.state = a.state.Noted("left the contour as posed")
	}
	a.sol, a.err = colloc.Collocate(problem.Of(a.state), options...)
	return a, nil
}

// leavesRoomFor reports whether other moves might do better than an attempt that has failed.
func (a attempt) leavesRoomFor(moves []contour.Move, posed *model.State) bool {
	if moves == nil {
		return differ(a.state, posed) && affordable(posed)
	}
	return !posing.IsIntrinsic(a.err) || a.state.Scaled() || overflows(a.state)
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
	if a.obstacles == nil {
		a.obstacles = later.obstacles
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
	for _, o := range a.obstacles {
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
