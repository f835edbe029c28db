// Package descent finds contours of steepest descent from the jumps alone.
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
package descent

import (
	"context"
	"slices"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
)

// Tame takes each part that runs over a hill through the saddle points around it.
func Tame(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply(p, options, (*deformer).tameAll)
}

// Lens opens a lens wherever a jump oscillates.
func Lens(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply(p, options, (*deformer).lensAll)
}

func start(p *contour.Problem, options []contour.Option) (*deformer, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	s, err := model.Prepare(p)
	return &deformer{ctx: set.Context, state: s, floor: floorFor(set.Tol), surveys: map[geom.Piece][]knownSurvey{}}, err
}

func apply(p *contour.Problem, options []contour.Option, search func(*deformer)) (*contour.Problem, error) {
	d, err := start(p, options)
	if err != nil {
		return nil, err
	}
	given := d.state
	if search(d); d.ctx.Err() != nil {
		return nil, d.ctx.Err()
	}
	if d.moves == 0 {
		if d.state = given; len(d.faults) == 0 {
			return p, nil
		}
	}
	for _, fault := range d.faults {
		d.state = d.state.Obstructed(fault)
	}
	return d.state.Problem(), nil
}

// Cost predicts the work of collocation on the contour as it stands.
func Cost(p *contour.Problem) (cost float64, err error) {
	d, err := start(p, nil)
	if err != nil {
		return 0, err
	}
	cost, _ = d.changes(d.state, new(model.State))
	return cost, nil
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

func (d *deformer) accept(next *model.State, note string) {
	d.state, d.moves = next.Noted(note), d.moves+1
}

// blocked records why a part could not be moved.
func (d *deformer) blocked(part int, fault *analytic.Fault) {
	if text := d.state.Posed.Blame(part, fault).Error(); len(d.faults) < 2 && !slices.Contains(d.faults, text) && (len(d.faults) == 0 || !fault.Wide) {
		d.faults = append(d.faults, text)
	}
}
