// Package auto is the black box: it finds a good contour from the jumps alone, and solves on it.
//
// It works on log‖G − I‖, which stays smooth however fast a jump grows or oscillates, and it
// uses no grid, so its cost hardly depends on the size of the parameters. There are two moves.
//
// Taming takes a part off a hill, where its jump is large. It follows the foot of the hill to
// the saddle points around it, and reroutes the part through them in straight lines. Parts that
// need the same saddle come to share a segment, where their jumps multiply.
//
// Lensing takes the oscillation out of a part. The frequencies of the entries say how to order
// rows and columns so that, in G = L·D·U, L decays to the right and U to the left. The part is
// cut where that order changes, at the stationary points. Each outer factor then leaves each
// end along steepest descent, and runs the rest of the way where it is I to machine precision.
//
// The search is a heuristic, but correctness does not rest on it. Each move multiplies Φ by
// a function inside a polygon, after the check that the function is analytic there. A move
// that fails the check is tried again around the fault, or dropped. One that does not lower
// the predicted cost is dropped too.
package auto

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
)

// Solve deforms the contour as far as that pays, and collocates to the tolerance. The result is
// the same on every run. If the tolerance is missed, it returns its best solution together
// with a *colloc.ToleranceError. The solution's Report tells what was done.
func Solve(p *contour.Problem, options ...contour.Option) (*colloc.Solution, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	posed, err := model.Prepare(p)
	if err != nil {
		return nil, err
	}
	if err := posed.Normalised(); err != nil {
		return nil, err
	}
	if set.Redo = set.Deform; set.Deform != nil {
		deformed, err := set.Deform(posed, set)
		if err != nil {
			return nil, err
		}
		return collocate(deformed, set)
	}
	set.Redo = func(s *model.State, set settings.Settings) (*model.State, error) {
		d, err := deform(s, set)
		return d.state, err
	}
	d, err := deform(posed, set)
	if err != nil {
		return nil, err
	}
	sol, err := collocate(d.state, set)
	if err != nil && d.moves > 0 && d.feasible(posed) {
		// The cost is only a prediction. The contour as posed may yet do better.
		plain, plainErr := collocate(posed.Noted("left the contour as posed, since deformation gave a worse result"), set)
		if plain != nil && (sol == nil || plainErr == nil || plain.ErrorEstimate() < sol.ErrorEstimate()/2) {
			sol, err = plain, plainErr
		}
	}
	if cancelled := set.Context.Err(); cancelled != nil {
		return nil, cancelled
	}
	return sol, d.explain(err)
}

func collocate(s *model.State, set settings.Settings) (*colloc.Solution, error) {
	return colloc.Collocate(s.Problem(), settings.New(func(into *settings.Settings) error {
		*into = set
		return nil
	}))
}

// A deformer holds the best state so far, and what the search has learnt.
type deformer struct {
	ctx      context.Context
	state    *model.State
	floor    float64 // the level below which a jump costs no points
	moves    int
	failures int
	surveys  map[geom.Piece][]knownSurvey
	factors  []knownFactors
	saddles  []complex128 // those that a path runs through
	faults   []string     // what has kept a worthwhile move from being made
}

func deform(s *model.State, set settings.Settings) (*deformer, error) {
	d := &deformer{ctx: set.Context, state: s, floor: floorFor(set.Tol), surveys: map[geom.Piece][]knownSurvey{}}
	if err := d.checkOverflow(); err != nil {
		return d, err
	}
	d.tameAll()
	d.lensAll()
	if d.moves == 0 {
		d.state = s.Noted("left the contour as posed")
	}
	for _, fault := range d.faults {
		d.state = d.state.Noted("could not deform " + fault)
	}
	return d, d.ctx.Err()
}

func (d *deformer) accept(next *model.State, note string) {
	d.state, d.moves = next.Noted(note), d.moves+1
}

// blocked records why a part could not be moved.
func (d *deformer) blocked(part int, fault *analytic.Fault) {
	if text := d.state.Posed.Blame(part, fault).Error(); len(d.faults) < 2 && !slices.Contains(d.faults, text) && (len(d.faults) == 0 || !fault.Wide) {
		d.faults = append(d.faults, text)
	}
}

// explain adds what stood in the way of deformation to the solver's error.
func (d *deformer) explain(err error) error {
	if err == nil || len(d.faults) == 0 {
		return err
	}
	blocked := strings.Join(d.faults, "; nor ")
	if missed := new(colloc.ToleranceError); errors.As(err, &missed) {
		missed.Cause = fmt.Errorf("could not deform %s; and so %w", blocked, missed.Cause)
		return missed
	}
	return fmt.Errorf("could not deform %s; and so %w", blocked, err)
}

// feasible reports whether collocation on a contour as it stands has a chance, at a bearable cost.
func (d *deformer) feasible(s *model.State) bool {
	points := 0.0
	for _, e := range s.Edges {
		if !e.Void {
			v := d.survey(e)
			if points += v.points; v.peak > 30 {
				return false
			}
		}
	}
	return points < 1500
}
