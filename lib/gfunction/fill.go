package gfunction

import (
	"math"
	"slices"

	"rhp/lib/geom"
)

// On a gap of a line, the pivot on the diagonal may be far from size one, as 1 − |r|² is behind a
// high barrier. The real part of g₊ − g₋ must then follow it. Imaginary masses on the bands give it
// any constant value there. Where the pivot varies, the gap gets a term of its own, a fill.

const (
	fillSamples = 128
	fillLevel   = 0.25  // the size of the last coefficient of a fill
	fillReach   = 5     // how many times its length a fill may go on
	faded       = -25.0 // the level of a jump that needs no lens
	fillEdge    = 1.0   // a fill ends where its pivot has come this close to size one, in the logarithm
)

// wanted returns the real part of g₊ − g₋ that the pivot asks for at a point of a gap.
func (l *layout) wanted(x float64, in interval) float64 {
	r := l.read(x, stepAt(x, in, in.length()))
	turning := r.rate[upper]
	if r.level[lower] > r.level[upper] {
		turning = -r.rate[lower]
	}
	value := r.level[first]
	if turning < 0 {
		value = -r.level[second]
	}
	if !(math.Abs(value) < math.Inf(1)) {
		return 0
	}
	return value
}

// fills returns the fills for the gaps between some bands, and gives the bands their imaginary masses.
func (l *layout) fills(bands []term) (fills []term) {
	if l.round() {
		return nil
	}
	before := 0.0 // the real part of g₊ − g₋ at the start of the last band
	for k := 0; k <= len(bands); k++ {
		gap := interval{math.Inf(-1), math.Inf(1)}
		if k > 0 {
			gap.from = bands[k-1].to
		}
		if k < len(bands) {
			gap.to = bands[k].from
		}
		var ends [2]float64
		for _, run := range l.runs {
			part := run.meet(gap)
			if !(part.length() > 0) {
				continue
			}
			// Only a band can take up a step in g₊ − g₋.
			fill, values := l.fill(part, [2]bool{k > 0 && part.from == gap.from, k < len(bands) && part.to == gap.to})
			if fill != nil {
				fills = append(fills, *fill)
			}
			ends[0], ends[1] = ends[0]+values[0], ends[1]+values[1]
		}
		if k > 0 {
			bands[k-1].mass = complex(0, (ends[0]-before)/(2*math.Pi))
		}
		before = ends[1]
	}
	return fills
}

// fill returns the fill for a part of a gap, or nil, and the real part of g₊ − g₋ at each end that a band holds.
func (l *layout) fill(part interval, held [2]bool) (*term, [2]float64) {
	support, found := l.support(part)
	if !found {
		return nil, [2]float64{}
	}
	nodes := chebyshevNodes(fillSamples)
	values := make([]float64, len(nodes))
	for q, t := range nodes {
		values[q] = l.wanted(support.middle()+t*support.length()/2, support)
	}
	var ends [2]float64
	for k, value := range [2]float64{values[len(values)-1], values[0]} {
		if held[k] = held[k] && [2]bool{support.from == part.from, support.to == part.to}[k]; held[k] {
			ends[k] = value
		}
	}
	if low, high := slices.Min(values), slices.Max(values); held == [2]bool{true, true} && high-low < 2*fillEdge {
		return nil, [2]float64{(low + high) / 2, (low + high) / 2}
	}
	t := newTerm(l.track, band{interval: support, pivot: first})
	t.mass = complex(0, (ends[1]-ends[0])/(2*math.Pi))
	for j := 1; j < fillSamples/2; j++ {
		sum := 0.0
		for q, value := range values {
			angle := math.Pi * (float64(q) + 0.5) / fillSamples
			sum += (value - ends[1] + 2*imag(t.mass)*angle) * math.Sin(float64(j)*angle)
		}
		t.series = append(t.series, geom.Scale(sum/fillSamples, 1i))
	}
	t.series = trimmed(t.series, fillLevel/2)
	return &t, ends
}

// support returns the interval of a part of a gap outside which its pivot is close to size one.
// It reports false unless the pivot is far from that on a good share of the interval.
func (l *layout) support(part interval) (support interval, found bool) {
	xs := part.points(l.size)
	deep, first, last := 0.0, -1, -1
	for k, x := range xs {
		// Most gaps have pivots of size one, and that shows without any rates.
		if level := levels(l.jumpAt(x)(l.point(x))); max(math.Abs(level[0]), math.Abs(level[3])) <= fillEdge {
			continue
		}
		size := math.Abs(l.wanted(x, part.meet(interval{x - l.size, x + l.size})))
		if size > fillEdge {
			if last = k; first < 0 {
				first = k
			}
		}
		if size > 2*mild {
			deep += (xs[min(k+1, len(xs)-1)] - xs[max(k-1, 0)]) / 2
		}
	}
	if support = part; first < 0 {
		return support, false
	}
	share := deep / (xs[min(last+1, len(xs)-1)] - xs[max(first-1, 0)])
	// The disc at the end of a fill would cut a lens in two. So it goes on to where the jump fades, if that is near.
	fades := func(k, step int) int {
		for j := k; j >= 0 && j < len(xs) && math.Abs(xs[j]-xs[k]) < fillReach*(xs[last]-xs[first]); j += step {
			if level := levels(l.jumpAt(xs[j])(l.point(xs[j]))); max(level[upper], level[lower]) < faded {
				return j
			}
		}
		return k
	}
	first, last = fades(first, -1), fades(last, 1)
	if first > 0 || math.IsInf(part.from, -1) {
		support.from = xs[max(first-1, 0)]
	}
	if last < len(xs)-1 || math.IsInf(part.to, 1) {
		support.to = xs[min(last+1, len(xs)-1)]
	}
	return support, share > 0.1
}
