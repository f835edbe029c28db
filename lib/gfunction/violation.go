package gfunction

import (
	"cmp"
	"math"
	"slices"
)

// A g-function is right if, on each stretch, the two entries beside the pivot are small, or are of
// size one and oscillate the way that lets a lens take them. These are the landmarks of that test.
const (
	tolerable = 1.3  // a level, or half as much as a phase, that does no harm
	sunken    = -3.0 // below this level an entry is too small to be a pivot, and its oscillation is no matter
	level0    = -0.7 // above this level an entry counts as of size one
)

// A stretch is a band, or the part of a gap that lies on one run.
type stretch struct {
	interval
	index   int // of the band, or of the band after the gap
	banded  bool
	samples []sample
}

// A sample is the conjugated jump at a point, seen from the pivots of its stretch.
type sample struct {
	x        float64
	height   float64 // the level of the larger entry beside the pivots
	entry    int     // which that is
	rate     float64 // how fast it turns the wrong way; not positive if a lens can take it
	speed    float64 // how fast it turns at all, unless it is small
	lack     float64 // how far the pivot that its turning asks for is too small
	overhang float64 // the level of the larger pivot
}

// pairs returns the pivots of a stretch, and the other two entries. If the first of those turns
// anticlockwise, or the second clockwise, a lens needs the first pivot.
func pairs(banded bool) (pivots, others [2]int) {
	if banded {
		return [2]int{upper, lower}, [2]int{first, second}
	}
	return [2]int{first, second}, [2]int{upper, lower}
}

func (l *layout) sample(g *potential, s *stretch, x, size float64) sample {
	step := stepAt(x, s.interval, size)
	r := l.read(x, step)
	here, ahead := l.point(x), l.point(x+step)
	added, later := exponents(g.at(here, 1), g.at(here, -1)), exponents(g.at(ahead, 1), g.at(ahead, -1))
	for e := range added {
		if r.level[e] += real(added[e]); math.IsNaN(r.level[e]) { // far out, a decayed jump is often 0·∞
			r.level[e] = math.Inf(-1)
		}
		r.rate[e] += math.Remainder(imag(later[e]-added[e]), 2*math.Pi) / step
	}
	pivots, others := pairs(s.banded)
	out := sample{x: x, entry: others[0], overhang: max(r.level[pivots[0]], r.level[pivots[1]])}
	turning := r.rate[others[0]]
	if r.level[others[1]] > r.level[others[0]]+slight {
		out.entry, turning = others[1], -r.rate[others[1]]
	}
	if out.height = r.level[out.entry]; out.height < sunken {
		return out
	}
	needed := pivots[0]
	if turning < 0 {
		needed = pivots[1]
	}
	out.speed, out.lack = math.Abs(turning), -r.level[needed]
	if out.rate = -out.speed; r.level[needed] < sunken {
		out.rate = out.speed
	}
	return out
}

// Samples lie evenly in the middle of a stretch, and crowd towards its ends.
const (
	evenSamples = 48
	mostSamples = 1000
	closest     = 1e-7 // to an end, as a share of the length
	crowding    = 1.8
	outward     = 1.06 // the ratio of distances along a ray
	farthest    = 1e4  // along a ray, in sizes of the bands
)

// points returns the samples in an interval. Size is the length on which a jump on a ray is expected to change.
func (i interval) points(size float64) (xs []float64) {
	endless := math.IsInf(i.length(), 1)
	if !endless {
		size = i.length()
		for k := range evenSamples {
			xs = append(xs, i.from+size*(float64(k)+0.47)/evenSamples)
		}
	}
	for k, end := range [2]float64{i.from, i.to} {
		if math.IsInf(i.from, -1) && math.IsInf(i.to, 1) {
			end = 0
		}
		d := max(closest*size, 1e-12*math.Abs(end))
		for ; d < size/evenSamples*3; d *= crowding {
			xs = append(xs, end+float64(1-2*k)*d)
		}
		for ; endless && d < farthest*size; d *= outward {
			xs = append(xs, end+float64(1-2*k)*d)
		}
	}
	slices.Sort(xs)
	return slices.DeleteFunc(xs, func(x float64) bool { return x <= i.from || x >= i.to })
}

// survey samples a stretch.
func (l *layout) survey(g *potential, s *stretch, size float64) {
	if !math.IsInf(s.length(), 1) {
		size = s.length()
	}
	for _, x := range s.points(size) {
		s.samples = append(s.samples, l.sample(g, s, x, size))
	}
	s.dropAliased(size)
	// A band or a gap is born narrow, at a peak between two samples. So is a stretch that turns the right way.
	for range 6 {
		l.sharpen(g, s, size, func(x sample) float64 { return x.height })
		l.sharpen(g, s, size, func(x sample) float64 { return x.rate * size })
		l.sharpen(g, s, size, func(x sample) float64 { return -max(0, x.rate) * size })
	}
	// A pivot may be missing only in a narrow dip, or up to a stationary point.
	for k := 1; k < len(s.samples) && len(s.samples) < mostSamples; k++ {
		a, b := s.samples[k-1], s.samples[k]
		if max(a.rate, b.rate)*(b.x-a.x) > tolerable && (math.Abs(a.lack-b.lack) > mild || a.rate*b.rate <= 0) {
			s.samples = slices.Insert(s.samples, k, l.sample(g, s, (a.x+b.x)/2, size))
			k--
		}
	}
}

// dropAliased ends the samples on a ray where an oscillation that gets ever faster outruns the step of its rate.
func (s *stretch) dropAliased(size float64) {
	const fastest = 0.1 // radians in a step
	centre := 0.0
	if end := s.finiteEnd(); !math.IsInf(end, 0) {
		centre = end
	}
	kept := s.interval
	for _, x := range s.samples {
		if x.speed*math.Abs(stepAt(x.x, s.interval, size)) < fastest || math.Abs(x.x-centre) < size {
			continue
		} else if x.x < centre && math.IsInf(s.from, -1) {
			kept.from = max(kept.from, x.x)
		} else if x.x > centre && math.IsInf(s.to, 1) {
			kept.to = min(kept.to, x.x)
		}
	}
	s.samples = slices.DeleteFunc(s.samples, func(x sample) bool { return x.x < kept.from || x.x > kept.to })
}

// sharpen adds samples around each peak of a score that may reach zero.
func (l *layout) sharpen(g *potential, s *stretch, size float64, score func(sample) float64) {
	for k := len(s.samples) - 2; k > 0; k-- {
		a, b, c := s.samples[k-1], s.samples[k], s.samples[k+1]
		drop := score(b) - min(score(a), score(c))
		if score(b) >= max(score(a), score(c)) && drop > tolerable && score(b)+drop > 0 && score(b) < 0 && len(s.samples) < mostSamples {
			s.samples = slices.Insert(s.samples, k+1, l.sample(g, s, (b.x+c.x)/2, size))
			s.samples = slices.Insert(s.samples, k, l.sample(g, s, (a.x+b.x)/2, size))
		}
	}
}

// width returns the length that sample k stands for.
func (s *stretch) width(k int) float64 {
	return (s.samples[min(k+1, len(s.samples)-1)].x - s.samples[max(k-1, 0)].x) / 2
}

// depth tells how much a stretch is needed: how far the entries beside its pivots sink or turn.
func (s *stretch) depth() float64 {
	sink, phase := 0.0, 0.0
	for k, x := range s.samples {
		sink, phase = max(sink, -x.height), phase+x.speed*s.width(k)
	}
	return max(sink, phase)
}

// A violation is an interval on which another entry should be the pivot.
type violation struct {
	interval
	in      *stretch
	peak    float64
	entry   int
	size    float64 // a level, or half a phase
	lack    float64 // how far the pivot is too small at most
	turning bool    // an entry turns the wrong way; otherwise it is too large
}

func (s *stretch) violations() []violation {
	found := s.runsOf(func(x sample) float64 { return x.height }, false)
	found = append(found, s.runsOf(func(x sample) float64 { return x.rate }, true)...)
	found = slices.DeleteFunc(found, func(v violation) bool { return v.size <= tolerable })
	slices.SortFunc(found, func(a, b violation) int { return cmp.Compare(a.from, b.from) })
	return found
}

// runsOf returns the intervals on which a score is positive.
func (s *stretch) runsOf(score func(sample) float64, turning bool) (found []violation) {
	n := len(s.samples)
	crossing := func(in, out int) float64 {
		a, b := s.samples[in], s.samples[out]
		if share := score(a) / (score(a) - score(b)); share > 0 && share < 1 {
			return a.x + share*(b.x-a.x)
		}
		return (a.x + b.x) / 2
	}
	// A run reaches an end of the stretch if nothing decisive lies between.
	reaches := func(from, to int) bool {
		phase := 0.0
		for k := from; k < to; k++ {
			if phase += s.samples[k].speed * s.width(k); s.samples[k].height < level0 || turning && phase > -level0 {
				return false
			}
		}
		return true
	}
	for k := 0; k < n; k++ {
		from, top := k, k
		for ; k < n && score(s.samples[k]) > 0; k++ {
			if score(s.samples[k]) > score(s.samples[top]) {
				top = k
			}
		}
		if k == from {
			continue
		}
		v := violation{interval: s.interval, in: s, peak: s.samples[top].x, entry: s.samples[top].entry, size: s.samples[top].height, turning: turning}
		if !reaches(0, from) {
			v.from = crossing(from, from-1)
		}
		if !reaches(k, n) {
			v.to = crossing(k-1, k)
		}
		if turning {
			deepest := slices.MaxFunc(s.samples[from:k], func(a, b sample) int { return cmp.Compare(a.lack, b.lack) })
			v.size, v.lack, v.peak = s.wrongTurn(from, k)/2, deepest.lack, deepest.x
		}
		found = append(found, v)
	}
	return found
}

// wrongTurn returns the phase that some samples turn the wrong way, as far as the pivot that they
// ask for is missing: conditioning suffers by the exponential of the smaller of the two.
func (s *stretch) wrongTurn(from, to int) (harm float64) {
	for lack := -sunken; lack < 1e9; lack *= 1.1 {
		phase := 0.0
		for k := from; k < to; k++ {
			if s.samples[k].lack >= lack {
				phase += s.samples[k].rate * s.width(k)
			}
		}
		if harm = max(harm, min(lack, phase)); phase < lack {
			break
		}
	}
	return harm
}
