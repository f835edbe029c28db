package descent

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// A router finds the path of one factor of a lens. It works in local coordinates x + iy,
// with the lens on 0 ≤ x ≤ length and the factor's side at y > 0.
type router struct {
	terrain
	lens
	along, across complex128
	length        float64
	spokes        [2][]complex128 // the directions of the edges at the two ends
	blocks        []complex128    // the path stays below a cone on each of these local points
}

const (
	// below is the share of its height above the lens at which a path passes under a singularity or a pole of Φ.
	below = 0.75
	// arcReach is the share of the way from an arc to its centre, or to infinity, that a path may go in its chart.
	arcReach = 0.7
	// underCut is that share for a singularity that is met twice: a cut, whose end is lower still.
	underCut = 0.5
	// onLens is the share of the length of a lens within which a singularity lies on it.
	onLens = 1e-6
	// firstHeight is the share of that length at which the search for a top starts.
	firstHeight = 1e-5
	// stations is the number of tops among which a way over the passes is sought.
	stations = 17
	// chainDepth and linkDepth bound the halvings of a whole negligible path, and of one between near tops.
	chainDepth, linkDepth = 9, 4
	// longestLink is the number of tops that a link may pass in a lens that stands for a ray. A survey cannot span more scales.
	longestLink = 6
	// leastPoints is what any piece costs on which a jump is not negligible.
	leastPoints = 14
)

func newRouter(c *move.Contour, l lens, factor move.Jump, side float64) *router {
	r := &router{terrain: terrain{factor, l.chart}, lens: l, along: geom.Unit(l.B - l.A), length: l.Length()}
	r.across = r.along * complex(0, side)
	for _, j := range c.Junctions() {
		for k, end := range [2]complex128{l.A, l.B} {
			for _, s := range j.Spokes {
				if direction := geom.Unit(s.Velocity(-1)); j.At == end && l.chart == (geom.Chart{}) && s.Bulge == 0 && real(direction/r.across) > 0.1 {
					r.spokes[k] = append(r.spokes[k], direction)
				}
			}
		}
	}
	for _, pole := range c.Poles() {
		if w := r.local(l.chart.Coordinate(pole)); imag(w) > 0 {
			r.blocks = append(r.blocks, complex(real(w), below*imag(w)))
		}
	}
	return r
}

func (r *router) local(w complex128) complex128 {
	return complex(real((w-r.A)/r.along), real((w-r.A)/r.across))
}

func (r *router) base(x float64) complex128 { return r.At(2*x/r.length - 1) }

// block keeps the path below a singularity. It reports false if that lies on the lens itself.
func (r *router) block(w complex128) bool {
	p := r.local(w)
	x := min(r.length, max(0, real(p)))
	if geom.Abs(p-complex(x, 0)) < onLens*r.length || imag(p) <= 0 {
		return false
	}
	share := below
	for _, b := range r.blocks {
		if math.Abs(real(b-p)) < imag(b) {
			share = underCut
		}
	}
	r.blocks = append(r.blocks, complex(real(p), share*imag(p)))
	return true
}

// reach returns how far from the lens a path may go.
func (r *router) reach() float64 {
	if pole, curved := r.lens.chart.Infinity(); curved {
		return min(r.length, arcReach*geom.Abs(pole))
	}
	return r.length
}

func (r *router) ceiling(x float64) float64 {
	y := r.reach()
	for _, b := range r.blocks {
		y = min(y, imag(b)+math.Abs(x-real(b)))
	}
	return y
}

// clear reports whether a segment stays below every cone.
func (r *router) clear(from, to complex128) bool {
	p, q := r.local(from), r.local(to)
	for _, b := range r.blocks {
		at := []complex128{p, q}
		if s := real(b-p) / real(q-p); s > 0 && s < 1 {
			at = append(at, p+geom.Scale(s, q-p))
		}
		if slices.ContainsFunc(at, func(w complex128) bool { return imag(w) > 1.001*imag(b)+math.Abs(real(w-b)) }) {
			return false
		}
	}
	return true
}

// top returns the point straight out from the lens at x where the factor has become negligible, or is smallest.
func (r *router) top(x float64) (complex128, float64) {
	first := min(firstHeight*r.length, r.ceiling(x)/8)
	for _, p := range r.pinches {
		if p != nil { // beside an essential singularity, the factor rises again further out
			first = min(first, geom.Abs(r.base(x)-p.singular)/100)
		}
	}
	return r.march(r.base(x), r.across, first, r.ceiling(x), 2*move.Faint)
}

// legFrom returns the tip of the descent from a point, forwards (sense 1) or backwards (−1) along the lens.
// From the lens itself it must go out to the factor's side. From a pass it may also dip.
func (r *router) legFrom(w complex128, sense float64, spokes []complex128) (complex128, bool) {
	f := fan{geom.Scale(sense, r.along), 1, headings * 3 / 8}
	if imag(r.local(w)) > 1e-9*r.length {
		f.first, f.last = -headings/12, headings/5
	}
	if imag(r.across/f.forward) < 0 {
		f.first, f.last = -f.last, -f.first
	}
	tip, ok := r.leg(w, f, r.reach(), spokes)
	return tip, ok && imag(r.local(tip)) >= 0 && r.clear(w, tip)
}

// route returns the corners of the path, or nil if there is none. An open end of the lens is reached from its top.
func (r *router) route() []complex128 {
	var ends [2][]complex128 // from each end outward
	for k, w := range [2]complex128{r.A, r.B} {
		ends[k] = []complex128{w}
		if r.open[k] {
			top, level := r.top(float64(k) * r.length)
			if level > move.Faint {
				return nil
			}
			ends[k] = append(append(ends[k], top), r.funnel(k)...)
		} else if r.level(w) > move.Faint {
			if tip, ok := r.legFrom(w, float64(1-2*k), r.spokes[k]); ok {
				ends[k] = append(ends[k], tip)
			}
		}
	}
	if r.isIdentity() {
		return []complex128{r.A, r.B}
	}
	from, to := ends[0][len(ends[0])-1], ends[1][len(ends[1])-1]
	if real(r.local(to)-r.local(from)) > 0 && !r.hasPass() {
		if middle, ok := r.faintChain(from, to, chainDepth); ok {
			return slices.Concat(ends[0], middle, reversed(ends[1]))
		}
	}
	return r.overPasses(ends)
}

func (r *router) isIdentity() bool { return r.survey(r.A, r.B).Peak <= move.Faint }

// hasPass reports whether the factor stays strong at a point where the oscillation is slow.
func (r *router) hasPass() bool {
	return slices.ContainsFunc(r.necks, func(w complex128) bool {
		x := real(r.local(w))
		if x <= 0 || x >= r.length {
			return false
		}
		_, level := r.top(x)
		return level > move.Faint
	})
}

// faintChain returns the corners between two points of a polyline on which the factor is negligible,
// yet not so small that it has underflowed. That keeps the lens thin, and its inside within range.
func (r *router) faintChain(from, to complex128, depth int) ([]complex128, bool) {
	chord := geom.Segment(from, to)
	s := r.survey(from, to)
	deep := s.Trough < move.Deepest && min(s.Start, s.End) > move.Deepest
	if s.Peak <= move.Faint+1 && !deep && r.clear(from, to) {
		return nil, true
	}
	at, _ := chord.Nearest(r.terrain.chart.Coordinate(s.Top))
	if s.Peak <= move.Faint+1 || s.Peak >= move.Overflow {
		at = 0
	}
	top, level := r.top(min(r.length, max(0, real(r.local(chord.At(min(0.8, max(-0.8, at))))))))
	if depth == 0 || level > move.Faint || max(s.Start, s.End) > move.Faint+1 {
		return nil, false
	}
	before, ok := r.faintChain(from, top, depth-1)
	if !ok {
		return nil, false
	}
	after, ok := r.faintChain(top, to, depth-1)
	return slices.Concat(before, []complex128{top}, after), ok
}

// overPasses returns the cheapest path through the tops, the passes between them and the legs of those.
func (r *router) overPasses(ends [2][]complex128) []complex128 {
	type corner struct {
		w     complex128
		level float64
	}
	topAt := func(x float64) corner {
		w, level := r.top(x)
		return corner{w, level}
	}
	var xs []float64
	for k := range stations {
		xs = append(xs, r.length*(1-math.Cos(math.Pi*(float64(k)+0.5)/stations))/2)
	}
	for _, w := range r.necks {
		xs = append(xs, real(r.local(w)))
	}
	if r.open != [2]bool{} { // a lens that stands for a ray may be far longer than its passes are wide, and its legs long
		for _, w := range slices.Concat(r.necks, r.Ends()) {
			for away := r.length / 16; away > firstHeight*r.length; away /= 3 {
				xs = append(xs, real(r.local(w))-away, real(r.local(w))+away)
			}
		}
	}
	for _, b := range r.blocks {
		for _, away := range [...]float64{0, 0.7, -0.7, 2.5, -2.5, 10, -10} {
			xs = append(xs, real(b)+away*imag(b))
		}
	}
	xs = slices.DeleteFunc(xs, func(x float64) bool { return x <= 0 || x >= r.length })
	slices.Sort(xs)
	xs = slices.Compact(xs)
	tops := make([]corner, len(xs))
	for k, x := range xs {
		tops[k] = topAt(x)
	}
	inner := slices.Clone(tops)
	for k := 1; k < len(xs)-1; k++ {
		if level := tops[k].level; level > move.Faint && level >= max(tops[k-1].level, tops[k+1].level) {
			pass := topAt(geom.Minimise(func(x float64) float64 { return -topAt(x).level }, xs[k-1], xs[k+1], 10))
			if pass.level < level {
				pass = tops[k]
			}
			inner = append(inner, pass)
			for _, sense := range [2]float64{-1, 1} {
				if tip, ok := r.legFrom(pass.w, sense, nil); ok {
					inner = append(inner, corner{tip, r.level(tip)})
				}
			}
		}
	}
	slices.SortFunc(inner, func(a, b corner) int { return cmp.Compare(real(r.local(a.w)), real(r.local(b.w))) })
	// The ends come first and last, and the tips of their legs take their place among the rest.
	var corners []corner
	outer := [2][]complex128{ends[0][:1], ends[1][:1]}
	for k, end := range ends {
		if r.open[k] {
			outer[k] = end
		} else if len(end) > 1 {
			at, _ := slices.BinarySearchFunc(inner, real(r.local(end[1])), func(c corner, x float64) int { return cmp.Compare(real(r.local(c.w)), x) })
			inner = slices.Insert(inner, at, corner{end[1], r.level(end[1])})
		}
	}
	first, last := outer[0][len(outer[0])-1], outer[1][len(outer[1])-1]
	corners = slices.Concat([]corner{{first, r.level(first)}}, inner, []corner{{last, r.level(last)}})
	bound := func(i, j int) float64 {
		switch {
		case j <= i || corners[i].w == corners[j].w || j > i+longestLink && r.open != [2]bool{}:
			return math.Inf(1)
		case max(corners[i].level, corners[j].level) <= move.Faint:
			return 0.01 * float64((j-i)*(j-i)) // next to nothing, and least between near tops
		}
		return leastPoints
	}
	chains := map[[2]int][]complex128{}
	order := planar.Cheapest(len(corners), 0, len(corners)-1, bound, func(i, j int) float64 {
		from, to := corners[i].w, corners[j].w
		if max(corners[i].level, corners[j].level) <= move.Faint && j <= i+3 {
			if chain, ok := r.faintChain(from, to, linkDepth); ok {
				chains[[2]int{i, j}] = chain
				return bound(i, j)
			}
		}
		if !r.clear(from, to) {
			return math.Inf(1)
		}
		s := r.survey(from, to)
		if s.Peak >= move.Overflow || s.Trough < move.Deepest && min(s.Start, s.End) > move.Deepest {
			return math.Inf(1)
		}
		return max(bound(i, j), s.Cost+1)
	})
	if order == nil {
		return nil
	}
	route := slices.Clone(outer[0])
	for k := 1; k < len(order); k++ {
		route = append(append(route, chains[[2]int{order[k-1], order[k]}]...), corners[order[k]].w)
	}
	return append(route, reversed(outer[1])[1:]...)
}
