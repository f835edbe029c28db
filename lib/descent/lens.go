package descent

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/model"
)

// worthwhile is the predicted number of points from which a lens, with its legs, may pay.
const worthwhile = 60

// maxFailures bounds the checks for admissibility that may fail, which are the slow ones.
const maxFailures = 80

// A lens is a straight stretch, in a chart, that is to be opened.
type lens struct {
	edge  model.Edge // that it lies on
	chart geom.Chart
	geom.Piece
	order order
	necks []complex128
	open  [2]bool // it goes on to infinity at its start, at its end
}

// lensAll opens a lens on each run of each edge that oscillates.
func (d *deformer) lensAll() {
	tails := d.extendTails()
	var edges []model.Edge
	for _, e := range joinArcs(fused(d.state)) {
		switch {
		case e.Void || e.Ray || !e.Movable() || d.state.Size == 1:
		case e.Moved || e.Bulge != 0 || slices.Contains(tails, e.A) || slices.Contains(tails, e.B):
			edges = append(edges, e)
		default: // most of a long segment may be negligible
			live, _ := model.Scan(e, math.Exp(faint))
			edges = append(edges, model.Edges(live)...)
		}
	}
	for _, e := range edges {
		if d.survey(e).points < worthwhile {
			continue
		}
		chart := geom.ChartOf(e.Piece)
		whole := geom.Segment(chart.Coordinate(e.A), chart.Coordinate(e.B))
		for _, r := range d.terrain(e.Jump, chart).runs(whole) {
			l := lens{edge: e, chart: chart, Piece: whole.Sub(r.from, r.to), order: r.order}
			for _, at := range r.necks {
				l.necks = append(l.necks, whole.At(at))
			}
			l.open = [2]bool{r.from == -1 && slices.Contains(tails, e.A), r.to == 1 && slices.Contains(tails, e.B)}
			d.open(l, 3)
		}
	}
}

// joinArcs joins pairs of arcs that continue each other, since each joint costs a lens its legs.
func joinArcs(edges []model.Edge) []model.Edge {
	edges = slices.Clone(edges)
	joined := make([]bool, len(edges))
	for _, j := range model.Junctions(edges) {
		if len(j.Spokes) != 2 {
			continue
		}
		in, out := j.Spokes[0], j.Spokes[1]
		if out.Incoming {
			in, out = out, in
		}
		a, b := edges[in.Index], edges[out.Index]
		if joined[in.Index] || joined[out.Index] || !in.Incoming || out.Incoming || a.Bulge == 0 || math.Abs(a.Bulge) > 0.42 ||
			!slices.Equal(a.Jump, b.Jump) || math.Abs(a.Bulge-b.Bulge) > 1e-14 || geom.Abs(a.Velocity(1)/b.Velocity(-1)-1) > 1e-13 {
			continue
		}
		edges[in.Index].B, edges[in.Index].Bulge = b.B, 2*a.Bulge/(1-a.Bulge*a.Bulge)
		edges[out.Index].Void, joined[in.Index], joined[out.Index] = true, true, true
	}
	return edges
}

// open opens a lens if that pays. Around a fault on the stretch itself it leaves a gap, at most the given number of times.
func (d *deformer) open(l lens, gaps int) {
	points := d.terrain(l.edge.Jump, l.chart).survey(l.Piece).points
	if d.ctx.Err() != nil || points < worthwhile*0.7 {
		return
	}
	factors := d.factor(l.edge.Jump, l.order)
	cut, ok := d.refactored(l, l.edge.Jump)
	if !ok {
		return
	}
	next, _ := d.refactored(l, model.Product(factors[:]...))
	for k, side := range [2]float64{-1, 1} {
		f := factors[2*k]
		route, fault := d.admissibleRoute(l, f, side)
		if fault != nil {
			d.avoid(l, fault, points, gaps)
		}
		if route == nil {
			return
		}
		loop := slices.Concat(l.chart.Path(route...), l.chart.Path(l.B, l.A))
		next = d.continued(next.Sweep(loop, f, l.edge.Part), l, f, route, side)
	}
	before, _ := d.changes(cut, next)
	after, peak := d.changes(next, cut)
	if after < before || l.open != [2]bool{} && peak < 12 {
		d.accept(next, fmt.Sprintf("opened a lens on %v from z = %s to %s", l.edge.Jump, geom.Show(l.chart.Point(l.A)), geom.Show(l.chart.Point(l.B))))
	}
}

// refactored returns the state with the stretch of a lens as edges of its own, with the
// given word for their jump. It fails if an earlier lens has changed that jump.
func (d *deformer) refactored(l lens, word model.Word) (*model.State, bool) {
	var edges []model.Edge
	old := d.state.Edges
	for _, cell := range geom.Arrange(append(model.Pieces(old), l.chart.Path(l.A, l.B)...)) {
		first, last := cell.Covers[0], cell.Covers[len(cell.Covers)-1]
		if first.Index >= len(old) {
			return nil, false
		}
		e := old[first.Index]
		if e.Piece = cell.Piece; last.Index >= len(old) {
			if last.Backward {
				e = e.Reversed()
			}
			// An earlier sweep may have conjugated a bit of the stretch. That bit keeps its word.
			e.Jump = substitute(e.Jump, l.edge.Jump, word)
		}
		edges = append(edges, e)
	}
	return d.state.WithEdges(edges), true
}

// substitute replaces the first occurrence of a word within another.
func substitute(in, old, word model.Word) model.Word {
	for k := 0; k+len(old) <= len(in); k++ {
		if slices.Equal(in[k:k+len(old)], old) {
			return model.Product(in[:k], word, in[k+len(old):])
		}
	}
	return in
}

// admissibleRoute returns a path for a factor on one side of a lens, below every singularity that it meets.
func (d *deformer) admissibleRoute(l lens, f model.Word, side float64) ([]complex128, *analytic.Fault) {
	r := d.newRouter(l, f, side)
	var fault *analytic.Fault
	for try := 0; try < 10 && d.failures < maxFailures; try++ {
		route := r.route()
		if route == nil {
			break
		}
		err := model.Admissible(d.ctx, f, route, l.chart)
		if err == nil {
			return route, nil
		}
		if d.failures++; !errors.As(err, &fault) || fault.Wide || !r.block(l.chart.Coordinate(fault.At)) {
			break
		}
	}
	return nil, fault
}

// avoid deals with a fault that no route gets around. It then lies on the stretch, as a zero
// of a pivot or a kink may, and the two sides of it get lenses of their own.
func (d *deformer) avoid(l lens, fault *analytic.Fault, points float64, gaps int) {
	if gaps == 0 || fault.Wide {
		d.blocked(l.edge.Part, fault)
		return
	}
	t := d.terrain(l.edge.Jump, l.chart)
	at, _ := l.Nearest(l.chart.Coordinate(fault.At))
	// The wider the gap, the more points it takes, but the smaller the factors are at its ends.
	// It is as wide as a few dozen oscillations allow.
	edgeOfGap := func(towards float64) float64 {
		width := 2.0
		for ; width > 1e-12; width /= 1.5 {
			if to := at + towards*width; math.Abs(to) < 1 && t.survey(l.Sub(min(at, to), max(at, to))).points < min(150, points/6) {
				return to
			}
		}
		return towards
	}
	moves, before, after := d.moves, l, l
	before.Piece, before.open[1] = l.Sub(-1, edgeOfGap(-1)), false
	after.Piece, after.open[0] = l.Sub(edgeOfGap(1), 1), false
	for _, half := range [2]lens{before, after} {
		if half.A != half.B {
			d.open(half, gaps-1)
		}
	}
	if d.moves == moves {
		d.blocked(l.edge.Part, fault)
	}
}
