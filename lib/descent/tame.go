package descent

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/lib/planar"
)

const (
	hill     = 4 // the rise in level above its ends from which a part is worth taming
	progress = 2 // the fall in level that a new route must bring
)

// tameAll takes parts off their hills. One that is hemmed in by another gets its turn again after that has moved.
func (s *search) tameAll() {
	for range 4 * len(s.Edges()) {
		blocked, unchanged := s.Contour, s.Contour
		for _, part := range s.Parts() {
			if fault := s.tame(part); fault != nil {
				blocked = blocked.Blocked(part.Jump, fault)
			} else if s.Contour != unchanged {
				break
			}
		}
		if s.Contour == unchanged {
			s.Contour = blocked
			return
		}
	}
}

// tame reroutes a part that runs over a hill. It returns the fault that stands in the way, if one does.
func (s *search) tame(part move.Part) *move.Fault {
	if part.Pinned || part.Start() == part.End() || s.Context().Err() != nil || slices.ContainsFunc(part.Path, func(p geom.Piece) bool { return !p.Straight() }) {
		return nil
	}
	t, old := terrain{jump: part.Jump}, part.Jump.Survey(part.Path...)
	base := max(old.Start, old.End)
	if old.Peak < max(base+hill, 0) {
		return nil
	}
	saddles := slices.DeleteFunc(s.Saddles(part), func(z complex128) bool { return t.level(z) >= old.Peak || z == part.Start() || z == part.End() })
	route := t.lowRoute(part, saddles, max(base, 0))
	if len(route) < 2 || part.Jump.Survey(geom.Polyline(route...)...).Peak > old.Peak-progress {
		return nil
	}
	next, err := s.Reroute(part, geom.Polyline(route...))
	if err != nil {
		return s.fault(err)
	}
	if _, added := s.Compare(next); added.Peak <= old.Peak-progress {
		through := slices.MaxFunc(route[min(1, len(route)-2):len(route)-1], func(a, b complex128) int { return cmp.Compare(t.level(a), t.level(b)) })
		s.Contour = next.Note("moved %v through z = %s, which lowers it from %s to %s", part.Jump, geom.Show(through), showLevel(old.Peak), showLevel(added.Peak))
	}
	return nil
}

func showLevel(level float64) string {
	if level >= move.Overflow {
		return "move.Overflow"
	}
	return fmt.Sprintf("%.2g", math.Exp(level))
}

func reversed(points []complex128) []complex128 {
	back := slices.Clone(points)
	slices.Reverse(back)
	return back
}

// lowRoute returns the shortest polyline between the ends of a part that keeps low, by way of
// saddle points and the valleys beside them. It does not mind oscillation, which lensing removes.
func (t terrain) lowRoute(part move.Part, saddles []complex128, ceiling float64) []complex128 {
	from, to := part.Start(), part.End()
	size := geom.Bounds(part.Path...).Size()
	points := slices.Concat([]complex128{from, to}, saddles)
	tips, spacing := map[complex128][]complex128{}, size
	for _, w := range points {
		if t.level(w) <= move.Faint {
			continue
		}
		// One valley in the direction of the steepest descent, and one in the half-plane opposite.
		if tip, ok := t.leg(w, fan{geom.Unit(to - from), 0, headings - 1}, size, nil); ok {
			if tips[w] = append(tips[w], tip); w != from && w != to {
				spacing = min(spacing, 2*geom.Abs(tip-w))
			}
			if tip, ok = t.leg(w, fan{geom.Unit(tip - w), headings/4 + 1, 3*headings/4 - 1}, size, nil); ok {
				tips[w] = append(tips[w], tip)
			}
		}
		points = append(points, tips[w]...)
	}
	length := func(i, j int) float64 { return geom.Abs(points[i]-points[j])/size + 1e-3 }
	order := planar.Cheapest(len(points), 0, 1, length, func(i, j int) float64 {
		p := geom.Segment(points[i], points[j])
		v := t.survey(p.A, p.B)
		// A survey may step over the top of a pass, which would make a detour across it look lower.
		for _, saddle := range saddles {
			if at, _ := p.Nearest(saddle); math.Abs(at) < 1 {
				v.Peak = max(v.Peak, t.level(p.At(at)))
			}
		}
		if v.Trough == move.Underflow && v.Peak <= ceiling+1 && t.hidesRidge(p, spacing) {
			v.Peak = move.Overflow
		}
		// Only the climb counts, so that a high pass is paid for once, with or without a corner on it.
		cost := length(i, j) + 3*max(0, v.Peak-max(ceiling+1, v.Start))
		// Of the ways down into a valley, the steepest is the one to take.
		if (v.Start <= move.Faint) != (v.End <= move.Faint) && !slices.Contains(tips[points[i]], points[j]) && !slices.Contains(tips[points[j]], points[i]) {
			cost += 0.5
		}
		return cost
	})
	route := make([]complex128, len(order))
	for k, i := range order {
		route[k] = points[i]
	}
	return route
}

// hidesRidge reports whether the jump comes out of underflow and goes back into it along a segment.
// A ridge is out of underflow over several times the length of the legs of its saddle.
func (t terrain) hidesRidge(p geom.Piece, spacing float64) bool {
	entries, under := 0, false
	for n, k := min(1e5, math.Ceil(p.Length()/spacing)), 0.0; k <= n; k++ {
		now := t.level(p.At(2*k/n-1)) == move.Underflow
		if now && !under {
			entries++
		}
		under = now
	}
	return entries > 1
}
