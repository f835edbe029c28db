package gfunction

import (
	"cmp"
	"context"
	"math"
	"slices"

	"rhp/lib/geom"
)

const (
	harmful     = 4.0 // the violation from which a g-function pays
	maxRevision = 60  // rounds of the search; a dozen is usual
	maxBands    = 24
	patience    = 12 // rounds without a better g
)

// An equilibrium is the search for bands that lie on the contour itself. It is an active-set method
// for the obstacle problem of potential theory: fit g to the bands, see where that g is wrong,
// and change the pivot there. That opens, closes, splits and merges bands, and moves their ends.
type equilibrium struct {
	*layout
	ctx    context.Context
	growth float64
	tol    float64
	ring   *ring // for the pivots on the diagonal of a closed contour
}

// A trial is a g-function with what is wrong with it.
type trial struct {
	*fit
	stretches  []*stretch
	violations []violation
	worst      float64
	overhang   float64 // the level of the largest pivot
	where      float64 // the worst is
}

func (t *trial) bands() []band {
	bands := make([]band, len(t.terms))
	for k := range bands {
		bands[k] = t.terms[k].band
	}
	return bands
}

// search returns the best g-function found, which may be nil, and whether the problem needs one. The guess may be nil.
func (e *equilibrium) search(guess []band) (best *trial, needed bool) {
	bands, plain := guess, e.plain()
	switch {
	case guess != nil:
	case e.growth == 0 && e.ring != nil && e.ring.winding != 0 && sum(e.ring.inside[:min(1, len(e.ring.inside))]) > harmful:
		return nil, false // a power of z is large because the circle has the wrong radius, which taming mends
	case plain == nil:
		bands = e.seed()
	case !e.harms(plain) && (plain.ring == nil || e.growth == 0 && plain.ring.size() < 2*harmful):
		return nil, false
	case !e.harms(plain):
		return plain, true
	default:
		bands = e.opening(plain)
	}
	worst := math.Inf(1)
	for round, stalled := 0, 0; round < maxRevision && stalled < patience && e.ctx.Err() == nil; round++ {
		t := e.try(bands, max(slight, min(worst, 1e3)/100))
		if t == nil {
			break
		}
		if worst, stalled = t.worst, stalled+1; best == nil || t.worst < best.worst {
			best, stalled = t, 0
		}
		if bands = e.revised(t); slices.Equal(bands, t.bands()) {
			return e.polished(t), true
		}
	}
	if best == nil && e.growth != 0 { // a spike of the weight, too narrow for a band, can be left in the jump
		return plain, true
	}
	return best, true
}

// harms reports whether a problem would miss its tolerance, or take long, under a g-function without ends.
func (e *equilibrium) harms(plain *trial) bool {
	// Turning the wrong way costs digits and no points: a lens divides by the small pivot, or Φ is large without one.
	spare := math.Log(e.tol / (16 * epsilon))
	bearable := func(v violation) bool {
		if v.lack == math.Inf(1) {
			return v.turning && 1.5*v.size < spare
		}
		return v.turning && 2*v.size < spare
	}
	return slices.ContainsFunc(plain.violations, func(v violation) bool { return v.size >= harmful && !bearable(v) }) || plain.overhang >= harmful
}

// try fits g to some bands and judges it. It returns nil if there is no such g.
func (e *equilibrium) try(bands []band, level float64) *trial {
	if len(bands) == 0 && (e.round() || e.growth != 0) || len(bands) > maxBands || e.round() && bands[0].length() >= 2*math.Pi {
		return nil
	}
	f := e.fit(bands, e.ring, e.growth, level)
	if f == nil {
		return nil
	}
	return e.judge(f, 0)
}

// plain returns the g-function without ends, or nil if none has the right growth.
func (e *equilibrium) plain() *trial {
	var best *trial
	consider := func(r *ring, pivot int, constant float64) {
		f := &fit{potential: potential{track: e.track, ring: r, closing: pivot, constant: constant}}
		if real(f.growth()) != e.growth {
			return
		}
		t := e.judge(f, 0)
		if !offDiagonal(pivot) {
			f.constant = t.balancing()
		}
		// A circle is cut open where all is well.
		if len(t.violations) > 0 || f.constant != constant {
			t = e.judge(f, t.calmest())
		}
		if best == nil || t.worst < best.worst {
			best = t
		}
	}
	if e.closed {
		if e.ring, _ = e.fitRing(first); e.ring == nil {
			e.ring, _ = e.fitRing(second)
		}
		if e.ring != nil && e.ring.size() < mild {
			e.ring = nil
		}
		for _, pivot := range []int{upper, lower} {
			if r, constant := e.fitRing(pivot); r != nil && (e.ring != nil && e.ring.winding != e.growth || e.ring == nil && e.growth != 0) {
				consider(r, pivot, constant)
			}
		}
	}
	consider(e.ring, first, 0)
	return best
}

// balancing returns the constant that makes the entries off the diagonal as low as one another.
func (t *trial) balancing() float64 {
	peaks := [4]float64{upper: math.Inf(-1), lower: math.Inf(-1)}
	for _, s := range t.stretches {
		for _, x := range s.samples {
			peaks[x.entry] = max(peaks[x.entry], x.height)
		}
	}
	if top := max(peaks[upper], peaks[lower]); top <= tolerable || math.IsInf(top, 1) {
		return 0
	}
	return max(-peaks[upper]/2, min(peaks[lower]/2, (peaks[lower]-peaks[upper])/4))
}

// calmest returns the coordinate of the sample that is farthest from needing another pivot.
func (t *trial) calmest() float64 {
	if len(t.stretches) == 0 || len(t.stretches[0].samples) == 0 {
		return 0
	}
	return slices.MinFunc(t.stretches[0].samples, func(a, b sample) int { return cmp.Compare(a.height+a.rate, b.height+b.rate) }).x
}

// seed returns bands for a mass to start on: where the pivot is within that mass of its highest level.
func (e *equilibrium) seed() []band {
	f := &fit{potential: potential{track: e.track, ring: e.ring}}
	mass, entry := e.growth-real(f.growth()), upper
	if mass < 0 {
		entry = lower
	}
	t := e.judge(f, 0)
	if e.closed {
		t = e.judge(f, t.calmest())
	}
	var heights []float64
	for _, s := range t.stretches {
		for k, x := range s.samples {
			// The samples next to an end would make too much of a pivot that is unbounded there.
			if x.entry == entry && x.height < math.Inf(1) && (s.width(k) > 1e-3*s.length() || math.IsInf(s.length(), 1)) {
				heights = append(heights, x.height)
			}
		}
	}
	if len(heights) == 0 {
		return nil
	}
	floor := slices.Max(heights) - max(math.Abs(mass), mild)
	var bands []band
	for _, s := range t.stretches {
		for k := range s.samples {
			if s.samples[k].height -= floor; s.samples[k].entry != entry {
				s.samples[k].height = math.Inf(-1)
			}
		}
		for _, v := range s.runsOf(func(x sample) float64 { return x.height }, false) {
			if e.closed && v.length() > 1.8*math.Pi {
				v.interval = interval{v.middle() - 0.9*math.Pi, v.middle() + 0.9*math.Pi}
			}
			bands = append(bands, band{interval: v.interval, pivot: entry})
		}
	}
	return e.tidy(bands)
}

// judge samples the contour under a potential. A circle without bands is cut open at a given angle.
func (e *equilibrium) judge(f *fit, seam float64) *trial {
	t, size := &trial{fit: f}, e.size
	whole := interval{math.Inf(-1), math.Inf(1)}
	if n := len(f.terms); n > 0 {
		seam, size = f.terms[n-1].to-2*math.Pi, f.terms[n-1].to-f.terms[0].from
	} else if e.round() && !e.closed {
		seam = e.runAt(0).from
	}
	if e.round() {
		whole = interval{seam, seam + 2*math.Pi}
	}
	from := whole.from
	for k := 0; k <= len(f.terms); k++ {
		gap := interval{from, whole.to}
		if k < len(f.terms) {
			gap.to = f.terms[k].from
		}
		for _, run := range e.runs {
			if part := run.meet(gap); part.length() > 1e-12*min(size, run.length()) {
				t.stretches = append(t.stretches, &stretch{interval: part, index: k, banded: len(f.terms) == 0 && offDiagonal(f.closing)})
			}
		}
		if k < len(f.terms) {
			t.stretches, from = append(t.stretches, &stretch{interval: f.terms[k].interval, index: k, banded: true}), f.terms[k].to
		}
	}
	for _, s := range t.stretches {
		e.survey(&f.potential, s, size)
		t.violations = append(t.violations, s.violations()...)
		for k, x := range s.samples {
			if s.width(k) > 1e-3*min(size, s.length()) && x.overhang > t.worst {
				t.worst, t.overhang, t.where = x.overhang, x.overhang, x.x
			}
		}
	}
	for _, v := range t.violations {
		if v.size > t.worst {
			t.worst, t.where = v.size, v.peak
		}
	}
	return t
}

// revised returns the bands that mend the larger violations of a trial.
func (e *equilibrium) revised(t *trial) []band {
	bands, threshold := t.bands(), 0.0
	if len(bands) == 0 && offDiagonal(t.closing) {
		bands = []band{{interval: t.stretches[0].interval, pivot: t.closing}}
	}
	for _, v := range t.violations {
		threshold = max(threshold, min(v.size, 1e9)/30)
	}
	for _, v := range t.violations {
		if v.size < threshold {
			continue
		}
		if v.interval = e.relaxed(t, v); v.in.banded {
			bands = without(bands, v)
		} else {
			bands = append(bands, band{interval: v.interval, pivot: v.entry})
		}
	}
	// A gap that is too shallow to matter only costs the discs at its ends.
	for _, s := range t.stretches {
		if n := len(t.terms); len(t.violations) == 0 && !s.banded && n > 0 && s.depth() < -level0 && s.length() < math.Inf(1) &&
			(t.touches(s, 0) || t.touches(s, 1)) && (n > 1 || !e.closed) {
			bands = append(bands, band{interval: s.interval, pivot: t.terms[min(s.index, n-1)].pivot})
		}
	}
	return e.tidy(bands)
}

// opening returns the first bands for a problem that is wrong without any. Where a pivot is too small but
// does not vanish, a fill can bring it up, and bands are needed only where that fill would start with a step.
func (e *equilibrium) opening(plain *trial) []band {
	var mended []violation
	for _, v := range plain.violations {
		s, phase := v.in, 0.0
		var inside []int
		for k, x := range s.samples {
			if x.x >= v.from && x.x <= v.to {
				inside, phase = append(inside, k), phase+x.speed*s.width(k)
			}
		}
		if !v.turning || e.round() || phase < 4*v.lack || len(inside) == 0 {
			mended = append(mended, v)
			continue
		}
		for end := range 2 {
			lack, part := s.samples[inside[0]].lack, v
			for k, turned := 0, 0.0; k < len(inside) && turned < lack; k++ {
				turned += s.samples[inside[k]].speed * s.width(inside[k])
				part.peak = s.samples[inside[k]].x
			}
			edge := [2]float64{v.from, v.to}[end]
			// A stationary point has its band on both sides.
			if part.interval = (interval{edge - math.Abs(part.peak-edge), edge + math.Abs(part.peak-edge)}).meet(s.interval); lack > 1.5*-sunken {
				mended = append(mended, part)
			}
			slices.Reverse(inside)
		}
	}
	return e.revised(&trial{fit: plain.fit, stretches: plain.stretches, violations: mended})
}

// touches reports whether end k of a stretch is the end of a band that is free to move.
func (t *trial) touches(s *stretch, k int) bool {
	x := [2]float64{s.from, s.to}[k]
	return slices.ContainsFunc(t.terms, func(b term) bool {
		return b.from == x && (s.banded || !b.hard[0]) || (b.to == x || b.to-2*math.Pi == x && t.radius > 0) && (s.banded || !b.hard[1])
	})
}

// relaxed returns the interval on which to change the pivot. Near an end that is off by δ, the
// level is wrong over 3δ/2 and the turning over δ/2, so this is Newton's method for the end.
func (e *equilibrium) relaxed(t *trial, v violation) interval {
	s, factor := v.in, 2.0/3
	if v.turning {
		factor = 2
	}
	length := min(factor*v.length(), max(v.length(), 0.45*s.length()))
	if math.IsInf(v.length(), 1) { // a ray that is wrong throughout: the band doubles
		length = max(1, 2*t.reach())
		if math.IsInf(v.from, -1) {
			return interval{min(v.to, math.MaxFloat64) - length, v.to}
		}
		return interval{v.from, v.from + length}
	}
	switch starts, ends := v.from == s.from, v.to == s.to; {
	case starts && !ends && t.touches(s, 0):
		return interval{v.from, v.from + length}
	case ends && !starts && t.touches(s, 1):
		return interval{v.to - length, v.to}
	}
	return v.interval
}

// without returns the bands less the interval of a violation, which becomes a gap.
func without(bands []band, v violation) (rest []band) {
	for _, b := range bands {
		if b.meet(v.interval).length() <= 0 {
			rest = append(rest, b)
			continue
		}
		before, after := b, b
		if before.to = v.from; before.length() > 0 {
			rest = append(rest, before)
		}
		if after.from = v.to; after.length() > 0 {
			rest = append(rest, after)
		}
	}
	return rest
}

// tidy sorts bands, joins those that meet, and marks their hard ends.
func (e *equilibrium) tidy(bands []band) (tidy []band) {
	bands = slices.DeleteFunc(slices.Clone(bands), func(b band) bool { return !(b.length() > 0 && b.length() < math.Inf(1)) })
	slices.SortFunc(bands, func(a, b band) int { return cmp.Compare(a.from, b.from) })
	meet := func(a, b band) bool {
		return b.from-a.to < 1e-9*(a.length()+b.length()) && e.runAt(a.middle()) == e.runAt(b.middle())
	}
	for _, b := range bands {
		if n := len(tidy); n > 0 && meet(tidy[n-1], b) {
			if last := &tidy[n-1]; last.pivot == b.pivot || b.to <= last.to {
				last.to = max(last.to, b.to)
				continue
			} else { // bands of opposite sign keep a gap between them
				last.to, b.from = last.to-0.1*last.length(), max(b.from, last.to)+0.1*(b.to-max(b.from, last.to))
			}
		}
		tidy = append(tidy, b)
	}
	if n := len(tidy); e.closed && n > 1 && meet(tidy[n-1], band{interval: tidy[0].shifted(2 * math.Pi)}) {
		tidy[0].from, tidy = tidy[n-1].from-2*math.Pi, tidy[:n-1]
	}
	for k := range tidy {
		b, run := &tidy[k], e.runAt(tidy[k].middle())
		slack := 1e-9 * b.length()
		if b.hard = [2]bool{b.from < run.from+slack, b.to > run.to-slack}; b.hard[0] {
			b.from = run.from
		}
		if b.hard[1] {
			b.to = run.to
		}
	}
	return tidy
}

// fine is the level to which the series of the last g-function are taken, for the sake of its ends.
const fine = 1e-7

// polished moves the soft ends to where the density vanishes like a square root, by Newton's method.
func (e *equilibrium) polished(t *trial) *trial {
	best, bands := t, t.bands()
	var f *fit
	for range 8 {
		if f = e.fit(bands, e.ring, e.growth, max(fine, slight*float64(len(bands)-2))); f == nil {
			return best
		}
		moved := false
		for i := range bands {
			for k, end := range [2]*float64{&bands[i].from, &bands[i].to} {
				room := e.room(bands, i, k)
				if step := f.newtonStep(i, k, 1e-4*room); !bands[i].hard[k] && math.Abs(step) < 0.3*room {
					*end += step
					moved = moved || math.Abs(step) > 1e-7*room
				}
			}
		}
		if !moved {
			break
		}
	}
	if next := e.judge(f, 0); next.worst <= max(t.worst, tolerable) {
		return next
	}
	return best
}

// room returns the distance from end k of band i to the nearest other end of a band or of a run.
func (e *equilibrium) room(bands []band, i, k int) float64 {
	x, room := [2]float64{bands[i].from, bands[i].to}[k], bands[i].length()
	consider := func(other float64) {
		if d := e.distance(other, x); d > 1e-12*bands[i].length() {
			room = min(room, d)
		}
	}
	for _, b := range bands {
		consider(b.from)
		consider(b.to)
	}
	run := e.runAt(bands[i].middle())
	if !e.closed {
		consider(run.from)
		consider(run.to)
	}
	return room
}

// newtonStep returns the move of end k of band i that removes the square root from g there.
func (f *fit) newtonStep(i, k int, d float64) float64 {
	t, outward := &f.terms[i], float64(2*k-1)
	x := [2]float64{t.from, t.to}[k]
	// The rise is A·√d + B·d√d.
	near := geom.Scale(1/math.Sqrt(d), t.rise(f.point(x+outward*d), 1, k))
	far := geom.Scale(0.5/math.Sqrt(d), t.rise(f.point(x+outward*4*d), 1, k))
	return -outward * 2 * d * real((4*near-far)/(3*(far-near)))
}
