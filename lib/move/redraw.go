package move

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// Redraw replaces the whole contour by the given edges, and so moves many parts at once. It lays
// the two contours over each other, and finds for each face the matrix M with Φ new = Φ old · M.
// There must be one that turns the old jump into the new on every edge. Only segments can be
// redrawn: arcs, and edges that are pinned or on a cut, must stay. A ray may start further out.
func (c *Contour) Redraw(edges []Edge) (*Contour, error) {
	free, still, edges, err := c.divide(edges)
	if err != nil {
		return nil, err
	}
	drawn, err := clearOf(inner(edges), still)
	if err = cmp.Or(err, c.offPoles(model.Pieces(drawn))); err != nil {
		return nil, err
	}
	o, box, lost := newOverlay(free, drawn), c.Bounds(), 0.0
	o.label()

	// Conditions (i), (ii) and (iv) of the paper: the gauges turn every old jump into the new one. That
	// holds letter by letter, or else by an identity such as the cyclic relation at a junction.
	for _, b := range o.borders {
		defect := core(c.shared.closed(core(o.defect(b))))
		rest, ok := cancels(defect, b.Piece, density(b.Piece, box))
		if !ok {
			return nil, &Fault{At: b.At(0), Reason: fmt.Sprintf("a jump %s is left over, so a path crosses another, passes over an end or changes sides", defect)}
		}
		lost += rest
	}
	for _, e := range still {
		if w := o.gauge(e.At(0)); len(w) > 0 {
			return nil, &Fault{At: e.At(0), Reason: fmt.Sprintf("%s passes over a curve that cannot move", w)}
		}
	}

	// Condition (iii): each gauge is analytic and invertible in its face.
	var valid []model.Region
	for _, f := range o.faces {
		valid = append(valid, model.Region{Word: f.gauge, Rim: f.boundary()})
		if err := c.check(f.gauge, f.boundary()); err != nil {
			return nil, err
		}
	}

	var kept []model.Edge
	for _, e := range drawn {
		rest, void := cancels(e.Jump, e.Piece, density(e.Piece, box))
		if e.Moved = !liesOnPosed(e, free); void && (e.Moved || len(e.Jump) > 1) && identical(e.Jump, box) {
			lost += rest
		} else {
			e.Spacing = spacing(e.Jump, free, box)
			kept = append(kept, e.Forward())
		}
	}
	next := c.derive(append(kept, still...), model.Record{Gauge: o.gauge, Valid: valid, Lost: lost})
	return c.changed(next, "redrew the contour"), nil
}

// divide sorts the contour's edges into those that Redraw moves and those that stay still, and
// returns the new edges that are not among the latter.
func (c *Contour) divide(edges []Edge) (free, still []model.Edge, drawn []Edge, err error) {
	for _, e := range edges {
		if connected([]geom.Piece{e.Piece}) != nil || e.Jump.shared != c.shared && !e.Jump.IsIdentity() {
			return nil, nil, nil, errors.New("an edge has zero length, is not finite, or stems from another call of Start")
		}
	}
	drawn = slices.Clone(edges)
	for _, e := range c.state.Edges {
		if e.Straight() && e.Movable() {
			free = append(free, e)
			continue
		} else if c.idle(e) {
			continue
		}
		k := slices.IndexFunc(drawn, func(d Edge) bool {
			_, on := e.Holds(d.A)
			return slices.Equal(d.Jump.word, e.Jump) && (d.Piece == e.Piece || d.Ray && e.Ray && d.B == e.B && on && e.Movable())
		})
		if k < 0 {
			return nil, nil, nil, &Fault{At: e.At(0), Reason: fmt.Sprintf("a path meets or replaces the curve of %s, which cannot move", e.Jump)}
		}
		if start := drawn[k].A; start != e.A {
			free = append(free, model.Edge{Piece: geom.Segment(e.A, start), Jump: e.Jump, Part: e.Part, Moved: true})
			e.A = start
		}
		still, drawn = append(still, e), slices.Delete(drawn, k, k+1)
	}
	for k, e := range drawn {
		if drawn[k].Pinned, drawn[k].OnCut, drawn[k].Negligible = false, false, false; !e.Straight() {
			return nil, nil, nil, &Fault{At: e.At(0), Reason: "only segments can be drawn anew: Reroute takes arcs and rays"}
		}
	}
	return free, still, drawn, nil
}

// spacing returns the gap between samples at which collocation sees as much of a new jump
// as it would have seen of the old ones that it is made from. It is 0 if any will do.
func spacing(jump words.Word, old []model.Edge, box geom.Box) (gap float64) {
	atoms := jump.Atoms()
	for _, e := range old {
		own := e.Spacing
		if own == 0 && !e.Moved {
			own = max(e.Length(), box.Size()/10) / acrossBox
		}
		if slices.ContainsFunc(e.Jump.Atoms(), func(a *words.Atom) bool { return slices.Contains(atoms, a) }) {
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

// clearOf checks that the edges meet the still ones only at the ends of those.
// It returns the edges, cut at such ends.
func clearOf(edges, still []model.Edge) (cut []model.Edge, err error) {
	for _, cell := range geom.Arrange(model.Pieces(slices.Concat(still, edges))) {
		k := cell.Covers[0].Index
		if k >= len(still) {
			e := edges[k-len(still)]
			e.Piece, e.Jump = cell.Piece, model.JumpOn(cell, edges, len(still))
			cut = append(cut, e)
		} else if whole := still[k]; len(cell.Covers) > 1 || cell.A != whole.A || cell.Ray != whole.Ray || !cell.Ray && cell.B != whole.B {
			at := cell.A
			if !cell.Ray && at == whole.A {
				at = cell.B
			}
			return nil, &Fault{At: at, Reason: fmt.Sprintf("a path meets the curve of %s, which cannot move", whole.Jump)}
		}
	}
	return slices.DeleteFunc(cut, func(e model.Edge) bool { return len(e.Jump) == 0 }), nil
}
