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

// A strand is a polyline between two junctions, with one jump.
type strand struct {
	corners []complex128
	jump    model.Word
	part    int
}

// strands chains the straight edges that may move.
func (d *deformer) strands() []strand {
	edges := slices.DeleteFunc(slices.Clone(d.state.Edges), func(e model.Edge) bool { return e.Void })
	free := func(e model.Edge) bool { return e.Straight() && e.Movable() }
	onward := map[complex128][]model.Spoke{} // at the corners that a strand runs through
	for _, j := range model.Junctions(edges) {
		if s := j.Spokes; len(s) == 2 && free(s[0].Edge) && free(s[1].Edge) && len(model.Product(s[0].Jump, s[1].Jump)) == 0 {
			onward[j.At] = s
		}
	}
	used := make([]bool, len(edges))
	extend := func(corners []complex128) []complex128 {
		for {
			spokes := onward[corners[len(corners)-1]]
			k := slices.IndexFunc(spokes, func(s model.Spoke) bool { return !used[s.Index] })
			if k < 0 {
				return corners
			}
			corners, used[spokes[k].Index] = append(corners, spokes[k].B), true
		}
	}
	var strands []strand
	for i, e := range edges {
		if !used[i] && free(e) {
			used[i] = true
			corners := extend([]complex128{e.B, e.A})
			slices.Reverse(corners)
			strands = append(strands, strand{extend(corners), e.Jump, e.Part})
		}
	}
	return strands
}

// tameAll takes strands off their hills. One that is hemmed in by another gets its turn again after that has moved.
func (d *deformer) tameAll() {
	faults := len(d.faults)
	for range 4 * len(d.state.Edges) {
		d.faults = d.faults[:faults]
		if d.ctx.Err() != nil || !slices.ContainsFunc(d.strands(), d.tame) {
			return
		}
	}
}

// tame reroutes a strand that runs over a hill, and reports whether it did.
func (d *deformer) tame(s strand) bool {
	t := d.terrain(s.jump, geom.Chart{})
	from, to := s.corners[0], s.corners[len(s.corners)-1]
	path := geom.Polyline(s.corners...)
	peak := math.Inf(-1)
	for _, p := range path {
		peak = max(peak, d.survey(model.Edge{Piece: p, Jump: s.jump}).peak)
	}
	base := max(t.level(from), t.level(to))
	if from == to || peak < max(base+4, 0) {
		return false
	}
	route := d.lowRoute(t, s, d.saddlesNear(t, path, base, peak), max(base, 0))
	if len(route) < 3 {
		return false
	}
	polygon := slices.Concat(route, reversed(s.corners[1:len(s.corners)-1]))
	next := d.state.Sweep(slices.Concat(geom.Polyline(route...), geom.Reverse(path)), s.jump, s.part)
	_, newPeak := d.changes(next, d.state)
	if newPeak > peak-2 {
		return false
	}
	if err := model.Admissible(d.ctx, s.jump, polygon, geom.Chart{}); err != nil {
		if fault := new(analytic.Fault); errors.As(err, &fault) {
			d.blocked(s.part, fault)
		}
		return false
	}
	// The new path may run close to the old one, past the same narrow features.
	for i, e := range next.Edges {
		if e.Moved && e.Spacing == 0 {
			next.Edges[i].Spacing = geom.Bounds(path...).Size() / 200
		}
	}
	d.saddles = append(d.saddles, route[1:len(route)-1]...)
	through := slices.MaxFunc(route[1:len(route)-1], func(a, b complex128) int { return int(t.level(a) - t.level(b)) })
	d.accept(next, fmt.Sprintf("moved %v through z = %s, which lowers it from %s to %s", s.jump, geom.Show(through), showLevel(peak), showLevel(newPeak)))
	return true
}

func showLevel(level float64) string {
	if level >= overflow {
		return "overflow"
	}
	return fmt.Sprintf("%.2g", math.Exp(level))
}

func reversed(points []complex128) []complex128 {
	back := slices.Clone(points)
	slices.Reverse(back)
	return back
}

// saddlesNear returns the saddle points around the hills on a path, starting from where the path climbs them.
func (d *deformer) saddlesNear(t terrain, path []geom.Piece, base, peak float64) []complex128 {
	box, level := geom.Bounds(path...), min(max(base+1, min(peak-3, 0)), peak-2)
	var saddles []complex128
	for _, p := range path {
		const n = 16
		for k := range n {
			low, high := -1+2*float64(k)/n, -1+2*float64(k+1)/n
			if above := t.level(p.At(low)) > level; above == (t.level(p.At(high)) > level) {
				continue
			} else if above {
				low, high = high, low
			}
			for range 50 {
				middle := (low + high) / 2
				if height := t.level(p.At(middle)); height <= level {
					low = middle
				} else if high = middle; height < level+0.5 {
					break
				}
			}
			for _, saddle := range t.dominant(p.At(high), box.Size()).saddlesAround(p.At(high), box) {
				saddle = d.snapped(t, saddle, path[0].A)
				if t.level(saddle) < peak && !slices.ContainsFunc(saddles, func(s complex128) bool { return t.sameSaddle(s, saddle) }) {
					saddles = append(saddles, saddle)
				}
			}
		}
	}
	return saddles
}

// sameSaddle reports whether the jump hardly changes between a saddle point and another point.
func (t terrain) sameSaddle(saddle, other complex128) bool {
	g := t.at(saddle)
	for _, w := range [...]complex128{other, saddle + 0.61*(other-saddle), saddle + 0.7i*(other-saddle)} {
		if !(t.at(w).Sub(g).Norm() < 0.4*model.Strength(g)) {
			return false
		}
	}
	return true
}

// snapped moves a saddle point onto one already in use, or in line with an anchor, if that makes no difference.
func (d *deformer) snapped(t terrain, saddle, anchor complex128) complex128 {
	for _, other := range d.saddles {
		if t.sameSaddle(saddle, other) {
			return other
		}
	}
	gap := saddle - anchor
	switch {
	case math.Abs(imag(gap)) < 1e-7*math.Abs(real(gap)):
		return complex(real(saddle), imag(anchor))
	case math.Abs(real(gap)) < 1e-7*math.Abs(imag(gap)):
		return complex(real(anchor), imag(saddle))
	}
	return saddle
}

// lowRoute returns the shortest polyline between the ends of a strand that keeps low, by way of
// saddle points and the valleys beside them. It does not mind oscillation, which lensing removes.
func (d *deformer) lowRoute(t terrain, s strand, saddles []complex128, ceiling float64) []complex128 {
	from, to := s.corners[0], s.corners[len(s.corners)-1]
	size := geom.Bounds(geom.Polyline(s.corners...)...).Size()
	points := slices.Concat([]complex128{from, to}, saddles)
	tips, spacing := map[complex128][]complex128{}, size
	for _, w := range points {
		if t.level(w) <= faint {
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
	order := cheapest(len(points), 0, 1, length, func(i, j int) float64 {
		p := geom.Segment(points[i], points[j])
		v := t.survey(p)
		// A survey may step over the top of a pass, which would make a detour across it look lower.
		for _, saddle := range saddles {
			if at, _ := p.Nearest(saddle); math.Abs(at) < 1 {
				v.peak = max(v.peak, t.level(p.At(at)))
			}
		}
		if v.trough == underflow && v.peak <= ceiling+1 && t.hidesRidge(p, spacing) {
			v.peak = overflow
		}
		// Only the climb counts, so that a high pass is paid for once, with or without a corner on it.
		cost := length(i, j) + 3*max(0, v.peak-max(ceiling+1, v.start))
		// Of the ways down into a valley, the steepest is the one to take.
		if (v.start <= faint) != (v.finish <= faint) && !slices.Contains(tips[points[i]], points[j]) && !slices.Contains(tips[points[j]], points[i]) {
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
		now := t.level(p.At(2*k/n-1)) == underflow
		if now && !under {
			entries++
		}
		under = now
	}
	return entries > 1
}

// cheapest is Dijkstra's algorithm on a complete graph whose costs are dear to compute.
// It asks for the cost of an edge only when the lower bound puts that edge next in line.
// An infinite bound leaves an edge out. The result is nil if there is no path.
func cheapest(n, source, target int, bound, cost func(i, j int) float64) []int {
	distance, previous := make([]float64, n), make([]int, n)
	done, known := make([]bool, n), map[[2]int]float64{}
	for done[source] = true; !done[target]; {
		best, edge, exact := math.Inf(1), [2]int{}, false
		for i := range n {
			for j := 0; j < n && done[i]; j++ {
				if done[j] {
					continue
				}
				c, isKnown := known[[2]int{i, j}]
				if !isKnown {
					c = bound(i, j)
				}
				if distance[i]+c < best {
					best, edge, exact = distance[i]+c, [2]int{i, j}, isKnown
				}
			}
		}
		switch {
		case math.IsInf(best, 1):
			return nil
		case exact:
			distance[edge[1]], previous[edge[1]], done[edge[1]] = best, edge[0], true
		default:
			known[edge] = cost(edge[0], edge[1])
		}
	}
	path := []int{target}
	for path[0] != source {
		path = slices.Insert(path, 0, previous[path[0]])
	}
	return path
}
