package deform

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/model"
)

// A Fault is the reason why a deformation is not admissible.
type Fault struct {
	At     complex128 // where it shows
	Reason string

	word model.Word // the gauge that is not analytic there; nil for a fault of topology
}

// Error gives the reason and the place.
func (f *Fault) Error() string {
	return fmt.Sprintf("the deformation is not admissible near z = %s: %s", geom.Show(f.At), f.Reason)
}

// admit is the check for admissibility, which every deformation in this package passes.
// It returns the state whose free edges are replaced by the given straight ones, if there
// is a piecewise analytic M, equal to I far out, such that Φ·M has the new jumps.
// It knows nothing of how the edges were found.
func admit(ctx context.Context, state *model.State, edges []model.Edge) (*model.State, error) {
	free, still := divide(state)
	edges, err := clearOf(state, edges, still)
	if err != nil {
		return nil, err
	}
	o, box, lost := newOverlay(free, edges), rectangle(state), 0.0
	o.label()

	// Conditions (i), (ii) and (iv): the gauges turn every old jump into the new one. That
	// holds letter by letter, or else by an identity such as the cyclic relation at a junction.
	for _, b := range o.borders {
		defect := o.defect(b)
		rest, ok := cancels(core(defect), b.Piece, density(b.Piece, box))
		if !ok {
			return nil, &Fault{At: b.At(0), Reason: fmt.Sprintf("a jump %s is left over, so a path crosses another, passes over an end or changes sides", core(defect))}
		}
		lost += rest
	}
	for _, e := range still {
		if w := o.gauge(e.At(0)); len(w) > 0 {
			return nil, &Fault{At: e.At(0), Reason: fmt.Sprintf("%s passes over a curve that cannot move", w)}
		}
	}

	// Condition (iii): each gauge is analytic and invertible in its face.
	for _, f := range o.faces {
		if len(f.gauge) == 0 {
			continue
		}
		var fault *analytic.Fault
		if err := model.Admissible(ctx, f.gauge, f.polygon(), geom.Chart{}); errors.As(err, &fault) {
			return nil, &Fault{At: fault.At, Reason: fault.Reason, word: f.gauge}
		} else if err != nil {
			return nil, err
		}
	}

	var kept []model.Edge
	for _, e := range edges {
		rest, void := cancels(e.Jump, e.Piece, density(e.Piece, box))
		if e.Moved = !liesOnPosed(e, free); void && (e.Moved || len(e.Jump) > 1) && identical(e.Jump, box) {
			lost += rest
		} else {
			e.Spacing = spacing(e.Jump, free, box)
			kept = append(kept, e.Forward())
		}
	}
	next := state.Derive(append(kept, still...), o.gauge)
	next.Lost += lost
	return next, nil
}

// spacing returns the gap between samples at which collocation sees as much of a new jump
// as it would have seen of the old ones that it is made from. It is 0 if any will do.
func spacing(jump model.Word, old []model.Edge, box geom.Box) (gap float64) {
	atoms := jump.Atoms()
	for _, e := range old {
		own := e.Spacing
		if own == 0 && !e.Moved {
			own = max(e.Length()/300, box.Size()/3000)
		}
		if slices.ContainsFunc(e.Jump.Atoms(), func(a *model.Atom) bool { return slices.Contains(atoms, a) }) {
			gap = cmp.Or(min(gap, own), gap, own)
		}
	}
	return gap
}

func liesOnPosed(e model.Edge, old []model.Edge) bool {
	holds := func(t float64) bool {
		return slices.ContainsFunc(old, func(f model.Edge) bool { _, on := f.Holds(e.At(t)); return on && !f.Moved })
	}
	return holds(-0.9) && holds(0.1) && holds(0.9)
}

// clearOf checks that the edges meet the still ones only at the ends of those, and keep
// off the poles. It returns the edges, cut at such ends.
func clearOf(state *model.State, edges, still []model.Edge) (cut []model.Edge, err error) {
	for _, cell := range geom.Arrange(model.Pieces(slices.Concat(still, edges))) {
		k := cell.Covers[0].Index
		if k >= len(still) {
			e := edges[k-len(still)]
			e.Piece, e.Jump = cell.Piece, jumpOn(cell, edges, len(still))
			cut = append(cut, e)
		} else if whole := still[k]; len(cell.Covers) > 1 || cell.A != whole.A || cell.Ray != whole.Ray || !cell.Ray && cell.B != whole.B {
			at := cell.A
			if !cell.Ray && at == whole.A {
				at = cell.B
			}
			return nil, &Fault{At: at, Reason: fmt.Sprintf("a path meets the curve of %s, which cannot move", whole.Jump)}
		}
	}
	for _, pole := range state.Poles {
		for _, e := range cut {
			if _, d := e.Nearest(pole.At); d <= 1e3*e.Slack(pole.At) {
				return nil, &Fault{At: pole.At, Reason: "a path runs through a pole of the solution"}
			}
		}
	}
	return slices.DeleteFunc(cut, func(e model.Edge) bool { return len(e.Jump) == 0 }), nil
}
