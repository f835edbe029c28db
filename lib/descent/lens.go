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
	open    [2]bool // it goes on to infinity at its start, at its end
}

// lensAll opens a lens on each stretch that oscillates.
func (s *search) lensAll() {
	if s.Size() == 1 {
		return
	}
	edges, tails := extendTails(s.Edges())
	for _, e := range joinArcs(s.Merge(edges)) {
		if e.Ray || e.Pinned {
			continue
		}
		pieces := []geom.Piece{e.Piece}
		if !e.Moved && e.Straight() && !slices.Contains(tails, e.A) && !slices.Contains(tails, e.B) {
			pieces = e.Trimmed() // most of a long segment may be negligible
		}
		for _, p := range pieces {
			if e.Jump.Survey(p).Points < worthwhile {
				continue
			}
			chart := geom.ChartOf(p)
			coordinate := func(z complex128) complex128 {
				if p.Straight() {
					return z
				}
				return complex(real(chart.Coordinate(z)), 0)
			}
			for _, stretch := range e.Jump.Stretches(p) {
				l := lens{Piece: geom.Segment(coordinate(stretch.A), coordinate(stretch.B)), chart: chart, jump: e.Jump, factors: stretch.Factors}
				for _, z := range stretch.Necks {
					l.necks = append(l.necks, coordinate(z))
				}
				l.open = [2]bool{slices.Contains(tails, stretch.A), slices.Contains(tails, stretch.B)}
				s.open(l, maxGaps)
			}
		}
	}
}

// joinArcs joins pairs of arcs that continue each other, up to a half turn, since each joint costs a lens its legs.
func joinArcs(edges []move.Edge) (joined []move.Edge) {
	const quarterTurn = 0.42 // its bulge, with a margin
	for _, part := range move.Chain(edges) {
		for k := 0; k < len(part.Path); k++ {
			a := part.Path[k]
			e := edges[slices.IndexFunc(edges, func(e move.Edge) bool { return e.Piece == a || e.Piece == a.Reversed() })]
			if e.Piece != a {
				e = e.Reversed()
			}
			if k+1 < len(part.Path) && a.Bulge != 0 && math.Abs(a.Bulge) < quarterTurn {
				if b := part.Path[k+1]; math.Abs(a.Bulge-b.Bulge) < 1e-14 && geom.Abs(a.Velocity(1)/b.Velocity(-1)-1) < 1e-13 {
					e.B, e.Bulge = b.B, 2*a.Bulge/(1-a.Bulge*a.Bulge)
					k++
				}
			}
			joined = append(joined, e)
		}
	}
	return joined
}

// open opens a lens if that pays. Around a fault on the stretch itself it leaves a gap, at most the given number of times.
func (s *search) open(l lens, gaps int) {
	points := terrain{l.jump, l.chart}.survey(l.A, l.B).Points
	if s.Context().Err() != nil || points < worthwhile {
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
	for try := 0; try < maxDetours && s.failures < maxFailures; try++ {
		route := r.route()
		if route == nil {
			break
		}
		next, err := c.Reroute(move.Part{Path: l.chart.Path(l.A, l.B), Jump: factor}, l.chart.Path(route...))
		if err == nil {
			next, err = continued(next, l, factor, route)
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
