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
	hill        = 4              // the rise in level above its ends from which a part is worth taming
	maxSingular = 4              // singular points that a route is steered around
	progress    = 2              // the fall in level that a new route must bring
	valley      = move.Faint + 1 // the level of a point that needs no way further down, such as the end of a ray
)

// tameAll takes parts off their hills. One that is hemmed in by another waits until that has moved.
func (s *search) tameAll() {
	const turns = 4 // for each edge
	patient := true
	for range turns * len(s.Edges()) {
		blocked, unchanged, waiting := s.Contour, s.Contour, false
		for _, part := range s.Parts() {
			if fault, waits := s.tame(part, patient); fault != nil {
				blocked = blocked.Blocked(part.Jump, fault)
			} else if waiting = waiting || waits; s.Contour != unchanged {
				break
			}
		}
		if patient = s.Contour != unchanged; !patient && !waiting {
			s.Contour = blocked
			return
		}
	}
}

func overHill(s move.Survey) bool { return s.Peak >= max(s.Start+hill, s.End+hill, 0) }

// tame reroutes a part that runs over a hill. It returns the fault that stands in the way, if one
// does. If it is patient, it waits rather than pass over another part that is on a hill.
func (s *search) tame(part move.Part, patient bool) (fault *move.Fault, waits bool) {
	if part.Pinned || part.Path[0].Ray || s.Context().Err() != nil {
		return nil, false
	}
	old := part.Jump.Survey(part.Path...)
	if part.Start() == part.End() {
		return s.tameLoop(part, old, patient)
	} else if !overHill(old) {
		return nil, false
	}
	t := terrain{jump: part.Jump}
	saddles := slices.DeleteFunc(s.Saddles(part), func(z complex128) bool { return t.level(z) >= old.Peak || z == part.Start() || z == part.End() })
	var singular []complex128
	for len(singular) < maxSingular && s.failures < maxFailures {
		route := t.lowRoute(part, saddles, singular, max(old.Start, old.End, 0))
		path := geom.Polyline(route...)
		if len(path) == 0 || part.Jump.Survey(path...).Peak > old.Peak-progress {
			break
		}
		if patient && s.hemmedIn(part, path) {
			return nil, true
		}
		through := slices.MaxFunc(route[min(1, len(route)-2):len(route)-1], func(a, b complex128) int { return cmp.Compare(t.level(a), t.level(b)) })
		if fault = s.take(part, path, old.Peak, "through z = "+geom.Show(through)); fault == nil || !fault.Isolated {
			break
		}
		singular = append(singular, fault.At)
	}
	return fault, false
}

// take reroutes a part if that lowers its peak, together with all that it changes.
func (s *search) take(part move.Part, path []geom.Piece, peak float64, where string) *move.Fault {
	next, err := s.Reroute(part, path)
	if err != nil {
		return s.fault(err)
	}
	if _, added := s.Compare(next); added.Peak <= peak-progress {
		s.Contour = next.Note("moved %v %s, which lowers it from %s to %s", part.Jump, where, showLevel(peak), showLevel(added.Peak))
	}
	return nil
}

// hemmedIn reports whether a new path for a part would pass over another part that is on a hill.
func (s *search) hemmedIn(part move.Part, path []geom.Piece) bool {
	loop := slices.Concat(path, geom.Reverse(part.Path))
	return slices.ContainsFunc(s.Parts(), func(other move.Part) bool {
		survey := other.Jump.Survey(other.Path...)
		return !other.Pinned && other.Path[0] != part.Path[0] && overHill(survey) &&
			(geom.Winding(loop, survey.Top) != 0 || geom.Winding(loop, other.Path[0].At(-0.99)) != 0)
	})
}

func showLevel(level float64) string {
	if level >= move.Overflow {
		return "overflow"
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
// It passes each singular point on the same side as the part.
func (t terrain) lowRoute(part move.Part, saddles, singular []complex128, ceiling float64) []complex128 {
	const (
		corner  = 1e-3 // the cost of one more, where the size of the part is 1
		climb   = 3    // the cost of a rise of the level by 1
		shallow = 0.5  // the cost of a way into a valley that is not the steepest
		skirt   = 2    // the rise of the level that a way round a singular point may take
	)
	from, to := part.Start(), part.End()
	size := geom.Bounds(part.Path...).Size()
	points := slices.Concat([]complex128{from, to}, saddles)
	tips, spacing := map[complex128][]complex128{}, size
	for _, w := range points {
		if t.level(w) <= valley {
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
	var fences []geom.Piece
	for _, z := range singular {
		fence, gap := fenceOff(z, part.Path)
		fences = append(fences, fence)
		// Close by, the way round is lowest. Further off, it costs fewer points.
		for _, radius := range [2]float64{min(gap/2, skirt/t.slope(z, gap)), gap / 2} {
			for _, turn := range [3]complex128{1i, -1, -1i} {
				points = append(points, z+geom.Scale(radius, turn*fence.B))
			}
		}
	}
	length := func(i, j int) float64 {
		p := geom.Segment(points[i], points[j])
		if p.A == p.B || slices.ContainsFunc(fences, func(fence geom.Piece) bool { return geom.Touch(p, fence) }) {
			return math.Inf(1)
		}
		return geom.Abs(points[i]-points[j])/size + corner
	}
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
		cost := length(i, j) + climb*max(0, v.Peak-max(ceiling+1, v.Start))
		// Of the ways down into a valley, the steepest is the one to take.
		steepest := slices.Contains(tips[p.A], p.B) || slices.Contains(tips[p.B], p.A)
		if (v.Start <= valley) != (v.End <= valley) && !steepest {
			cost += shallow
		}
		return cost
	})
	route := make([]complex128, len(order))
	for k, i := range order {
		route[k] = points[i]
	}
	return route
}

// fenceOff returns a ray from a singular point that keeps as clear of a path as it can, and
// the distance from the point to the path. No route that crosses the ray is admissible.
func fenceOff(z complex128, path []geom.Piece) (fence geom.Piece, gap float64) {
	var seen []complex128 // the directions in which the path lies
	gap = math.Inf(1)
	for _, p := range path {
		_, distance := p.Nearest(z)
		gap = min(gap, distance)
		for k := range headings + 1 {
			seen = append(seen, geom.Unit(p.At(2*float64(k)/headings-1)-z))
		}
	}
	widest := -1.0
	for k := range headings {
		ray, room := geom.Piece{A: z, B: fan{forward: 1}.direction(k), Ray: true}, math.Inf(1)
		for _, direction := range seen {
			room = min(room, geom.Abs(direction-ray.B))
		}
		if room > widest && !slices.ContainsFunc(path, func(p geom.Piece) bool { return geom.Touch(ray, p) }) {
			fence, widest = ray, room
		}
	}
	if widest < 0 { // the path winds around the point
		fence = geom.Piece{A: z, B: 1, Ray: true}
	}
	return fence, gap
}

// slope returns how fast the level changes around a point, as seen from a distance.
func (t terrain) slope(z complex128, distance float64) float64 {
	h := complex(distance/8, 0)
	return math.Hypot(t.level(z+h)-t.level(z-h), t.level(z+1i*h)-t.level(z-1i*h)) / real(2*h)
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
