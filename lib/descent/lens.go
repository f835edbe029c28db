package descent

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
)

const (
	worthwhile = 42  // the predicted number of points from which a lens, with its legs, may pay
	maxDetours = 10  // around singularities, for one factor
	maxGaps    = 3   // in one lens, around faults on the contour itself
	gapPoints  = 150 // that a gap may cost: a few dozen oscillations
	tolerable  = 12  // the level that the lens of an infinite tail may reach, since without it there is no answer
)

// A lens is a stretch that is to be opened, as a segment in a chart.
type lens struct {
	geom.Piece
	chart   geom.Chart
	jump    move.Jump
	factors [3]move.Jump
	necks   []complex128
	pinches [2]*pinch // at an open end that goes on to an essential singularity
	open    [2]bool   // it goes on to infinity or to a pinch at its start, at its end
}

// lensAll opens a lens on each stretch that oscillates.
func (s *search) lensAll() {
	if s.Size() == 1 {
		return
	}
	edges, tails := extendTails(s.Edges())
	suspects := []complex128{0} // where a formula may be singular
	for _, j := range s.Junctions() {
		suspects = append(suspects, j.At)
	}
	edges, pinches := pinchOff(s.Merge(edges), suspects, s.Tol())
	for _, p := range pinches {
		tails = append(tails, p.end)
	}
	for _, part := range move.Chain(edges) {
		if part.Pinned {
			continue
		}
		var pieces []geom.Piece
		for _, p := range part.Path {
			e := edges[slices.IndexFunc(edges, func(e move.Edge) bool { return e.Piece == p || e.Piece == p.Reversed() })]
			switch e.Piece, e.Jump = p, part.Jump; {
			case e.Ray:
			case e.Moved || !e.Straight() || slices.Contains(tails, e.A) || slices.Contains(tails, e.B):
				pieces = append(pieces, p)
			default: // most of a long segment may be negligible
				pieces = append(pieces, e.Trimmed()...)
			}
		}
		var stretches []move.Stretch
		for _, p := range pieces {
			if points := part.Jump.Survey(p).Points; points >= worthwhile || p.Bulge != 0 && 2*points >= worthwhile ||
				slices.Contains(tails, p.A) || slices.Contains(tails, p.B) {
				stretches = append(stretches, part.Jump.Stretches(p)...)
			}
		}
		for _, stretch := range joinArcs(stretches) {
			l := lens{Piece: stretch.Piece, chart: geom.ChartOf(stretch.Piece), jump: part.Jump, factors: stretch.Factors}
			if l.Bulge != 0 {
				l.Piece = geom.Segment(-1, 1)
			}
			for _, z := range stretch.Necks {
				l.necks = append(l.necks, l.chart.Coordinate(z))
			}
			l.open = [2]bool{slices.Contains(tails, stretch.A), slices.Contains(tails, stretch.B)}
			for _, p := range pinches {
				if k := slices.Index(stretch.Ends(), p.end); k >= 0 {
					l.pinches[k] = &p
				}
			}
			s.open(l, maxGaps)
		}
	}
}

// joinArcs joins the stretches that continue each other on a circle, since each joint costs a lens its legs.
func joinArcs(stretches []move.Stretch) []move.Stretch {
	const longest = 1.01 // the bulge of a half turn, with a margin
	stretches = slices.Clone(stretches)
	for k := 0; k < len(stretches) && len(stretches) > 1; k++ {
		next := (k + 1) % len(stretches)
		a, b := stretches[k], stretches[next]
		bulge := (a.Bulge + b.Bulge) / (1 - a.Bulge*b.Bulge)
		oneArc := a.B == b.A && a.Bulge*b.Bulge > 0 && a.Bulge*b.Bulge < 1 && math.Abs(bulge) <= longest
		if !oneArc || !a.Factors[0].Equal(b.Factors[0]) || !a.Factors[2].Equal(b.Factors[2]) {
			continue
		}
		whole := geom.Piece{A: a.A, B: b.B, Bulge: bulge}
		if _, holds := whole.Holds(a.B); holds {
			stretches[k].Piece, stretches[k].Necks = whole, slices.Concat(a.Necks, b.Necks)
			stretches = slices.Delete(stretches, next, next+1)
			k--
		}
	}
	return stretches
}

// open opens a lens if that pays. Around a fault on the stretch itself it leaves a gap, at most the given number of times.
func (s *search) open(l lens, gaps int) {
	points := terrain{l.jump, l.chart}.survey(l.A, l.B).Points
	if s.Context().Err() != nil || points < worthwhile && l.open == [2]bool{} {
		return
	}
	next := s.Contour
	for k, side := range [2]float64{-1, 1} {
		var fault *move.Fault
		if next, fault = s.lower(next, l, l.factors[2*k], side); fault != nil {
			s.avoid(l, fault, points, gaps)
		}
		if next == nil {
			return
		}
	}
	if removed, added := s.Compare(next); added.Cost < removed.Cost || l.open != [2]bool{} && added.Peak < tolerable {
		s.Contour = next.Note("opened a lens on %v from z = %s to %s", l.jump, geom.Show(l.chart.Point(l.A)), geom.Show(l.chart.Point(l.B)))
	}
}

// lower takes a factor down on one side of a lens, below every singularity that it meets. The contour is nil if it cannot.
func (s *search) lower(c *move.Contour, l lens, factor move.Jump, side float64) (next *move.Contour, fault *move.Fault) {
	r := newRouter(s.Contour, l, factor, side)
	var refused []complex128
	for try := 0; try < maxDetours && s.failures < maxFailures; try++ {
		route := r.route()
		if route == nil || slices.Equal(route, refused) {
			break
		}
		refused = route
		next, err := c.Reroute(move.Part{Path: l.chart.Path(l.A, l.B), Jump: factor}, l.chart.Path(route...))
		if err == nil {
			next, err = pinched(next, l, factor, route)
		}
		if err == nil {
			infinite := l
			infinite.open = [2]bool{l.open[0] && l.pinches[0] == nil, l.open[1] && l.pinches[1] == nil}
			next, err = continued(next, infinite, factor, route)
		}
		if err == nil {
			return next, nil
		}
		if fault = s.fault(err); fault == nil || !fault.Isolated || !r.block(l.chart.Coordinate(fault.At)) {
			break
		}
	}
	return nil, fault
}

// avoid deals with a fault that no route gets around. It then lies on the stretch, as a zero
// of a pivot or a kink may, and the two sides of it get lenses of their own.
func (s *search) avoid(l lens, fault *move.Fault, points float64, gaps int) {
	if gaps == 0 || !fault.Isolated {
		s.Contour = s.Blocked(l.jump, fault)
		return
	}
	t := terrain{l.jump, l.chart}
	at, _ := l.Nearest(l.chart.Coordinate(fault.At))
	// The wider the gap, the more points it takes, but the smaller the factors are at its ends.
	edgeOfGap := func(towards float64) float64 {
		width := 2.0
		for ; width > 1e-12; width /= 1.5 {
			if to := at + towards*width; math.Abs(to) < 1 && t.survey(l.At(at), l.At(to)).Points < min(gapPoints, points/6) {
				return to
			}
		}
		return towards
	}
	unchanged, before, after := s.Contour, l, l
	before.Piece, before.open[1] = l.Sub(-1, edgeOfGap(-1)), false
	after.Piece, after.open[0] = l.Sub(edgeOfGap(1), 1), false
	for _, half := range [2]lens{before, after} {
		if half.A != half.B {
			s.open(half, gaps-1)
		}
	}
	if s.Contour == unchanged {
		s.Contour = s.Blocked(l.jump, fault)
	}
}
