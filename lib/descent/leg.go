package descent

import (
	"math"
	"math/cmplx"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// headings is the number of directions that a leg can take. Since they are few, legs that
// should cancel or share a line do so exactly.
const headings = 48

// A fan is the directions forward·exp(2πik/headings) for k from first to last.
type fan struct {
	forward     complex128
	first, last int
}

func (f fan) direction(k int) complex128 {
	return f.forward * geom.Direction(2*math.Pi*float64(k)/headings)
}

// descent returns the direction in the fan in which the jump falls fastest from a point,
// judged at a distance where it has fallen by some digits, and that distance.
func (t terrain) descent(from complex128, f fan, reach float64) (direction complex128, radius float64, ok bool) {
	const (
		firstRadius, leastRadius = 1e-3, 1e-7 // as shares of the reach
		noticeable, plainDrop    = 0.7, 12    // the drops in level at which a direction shows, and is judged
		coarse                   = 4          // headings between those that are tried first
		growth                   = 1.4        // of the radius, over which a valley bends little
	)
	start, heading := t.level(from), f.first
	lowest := func(radius float64, first, last, stride int) float64 {
		low := math.Inf(1)
		for k := max(first, f.first); k <= min(last, f.last); k += stride {
			if level := t.level(from + geom.Scale(radius, f.direction(k))); level < low {
				low, heading = level, k
			}
		}
		return low
	}
	// The first radius suits most jumps. It shrinks for those that change on a finer scale, and may overflow there.
	radius, least := firstRadius*reach, max(leastRadius*reach, 1e-12*geom.Abs(from))
	drop := start - lowest(radius, f.first+1, f.last, coarse)
	for (drop > plainDrop || start-drop >= move.Overflow) && radius > least {
		radius = max(least, radius/30)
		drop = start - lowest(radius, f.first+1, f.last, coarse)
	}
	for drop <= noticeable {
		// Even at a double saddle, the drop grows no faster than the cube of the distance.
		if radius *= min(30, max(3, math.Cbrt(noticeable/max(drop, 1e-9)))); radius >= reach {
			return 0, 0, false
		}
		drop = start - lowest(radius, f.first+1, f.last, coarse)
	}
	for radius*growth < reach && drop < plainDrop {
		radius *= growth
		drop = start - lowest(radius, heading-2, heading+2, 2)
	}
	lowest(radius, heading-3, heading+3, 1)
	return f.direction(heading), radius, true
}

// march returns the first point along a half-line where the level is below the goal, but
// not far below. If there is none within reach, or the level rises again, it returns the lowest point.
func (t terrain) march(from, direction complex128, first, reach, goal float64) (to complex128, level float64) {
	const (
		stride    = 2.5  // the factor between the distances that are tried
		overshoot = 1.25 // the multiple of the goal that is not far below it
	)
	at := func(r float64) complex128 { return from + geom.Scale(r, direction) }
	best, lowest := 0.0, t.level(from)
	if lowest <= goal {
		return from, lowest
	}
	// A factor that is small may still be out of range, if another entry of its jump overflows.
	for try := 0; try < 8 && t.level(at(min(first, reach))) >= move.Overflow; try++ {
		first = min(first, reach) / 16
	}
	low, high := 0.0, reach
	for r := min(first, reach); ; r = min(stride*r, reach) {
		level := t.level(at(r))
		if level <= goal {
			for k := 0; k < 50 && level <= overshoot*goal; k++ {
				best, r = geom.Bisect(best, r, 1, func(r float64) bool { return t.level(at(r)) > goal })
				level = t.level(at(r))
			}
			return at(r), level
		}
		if level < lowest {
			low, best, lowest = best, r, level
		}
		if level > lowest+1 || r == reach {
			high = min(r, max(stride*best, first))
			break
		}
	}
	r := geom.Minimise(func(r float64) float64 { return t.level(at(r)) }, low, high, 8)
	if level := t.level(at(r)); level < lowest {
		return at(r), level
	}
	return at(best), lowest
}

// leg returns the end of the straight descent from a point. If an edge leaves the point in
// nearly the same direction, the leg runs along it, so that their jumps can cancel.
func (t terrain) leg(from complex128, f fan, reach float64, spokes []complex128) (tip complex128, ok bool) {
	const nearly = 0.28 // radians, which cost a leg a sixth of its steepness
	direction, radius, ok := t.descent(from, f, reach)
	if !ok {
		return 0, false
	}
	for _, spoke := range spokes {
		if math.Abs(cmplx.Phase(spoke/direction)) < nearly {
			direction = spoke
			break
		}
	}
	tip, _ = t.march(from, direction, radius/2, reach, move.Faint-3)
	return tip, tip != from
}
