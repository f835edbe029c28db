package descent

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A landscape is log f for one entry f of G − I: an analytic function whose real part is the height.
type landscape struct {
	terrain
	row, col int
	scale    float64 // of the region of interest
}

// dominant returns the landscape of the largest entry of G − I at a point.
func (t terrain) dominant(w complex128, scale float64) landscape {
	g := t.at(w)
	n, _ := g.Dims()
	h, l := g.Sub(cmat.Identity(n)), landscape{terrain: t, scale: scale}
	for k := range n * n {
		if geom.Abs(h.At(k/n, k%n)) > geom.Abs(h.At(l.row, l.col)) {
			l.row, l.col = k/n, k%n
		}
	}
	return l
}

func (l landscape) value(w complex128) complex128 {
	if l.row == l.col {
		return l.at(w).At(l.row, l.col) - 1
	}
	return l.at(w).At(l.row, l.col)
}

// probe returns the height and the derivative of log f, given a rough size of that derivative.
func (l landscape) probe(w complex128, rate float64) (height float64, slope complex128, ok bool) {
	step := complex(min(0.05/rate, 1e-6*l.scale), 0)
	ahead, behind := l.value(w+step), l.value(w-step)
	height = (math.Log(geom.Abs(ahead)) + math.Log(geom.Abs(behind))) / 2
	slope = cmplx.Log(ahead/behind) / (2 * step)
	return height, slope, math.Abs(height) < -deepest && geom.Finite(slope)
}

// saddlesAround follows the level curve through a point in both directions, and returns the
// saddle points that it passes. The curve cannot get lost in overflow, as Newton's method can.
func (l landscape) saddlesAround(start complex128, box geom.Box) []complex128 {
	var saddles []complex128
	level, first, ok := l.probe(start, 1e9/l.scale)
	if !ok || first == 0 {
		return nil
	}
	for _, turn := range [2]complex128{1i, -1i} {
		w, slope, falling := start, first, true
		step := min(10/geom.Abs(slope), l.scale/20)
		for range 600 {
			next, nextSlope, ok := l.advance(w, slope, geom.Scale(step, turn*cmplx.Conj(geom.Unit(slope))), level)
			if !ok {
				if step /= 2; step < 1e-9*l.scale {
					break
				}
				continue
			}
			rising := geom.Abs(nextSlope) > geom.Abs(slope)
			if falling && rising {
				saddle, ok := l.saddle(w, next, slope, nextSlope)
				if ok && !slices.ContainsFunc(saddles, func(s complex128) bool { return geom.Abs(s-saddle) < 1e-5*l.scale }) {
					saddles = append(saddles, saddle)
				}
			}
			w, slope, falling, step = next, nextSlope, !rising, min(1.7*step, l.scale/6)
			if geom.Abs(w-box.Centre()) > box.Size() {
				break
			}
		}
	}
	return saddles
}

// advance steps along a level curve and returns to it by Newton's method. It fails if the slope changes much.
func (l landscape) advance(w, slope, step complex128, level float64) (next, nextSlope complex128, ok bool) {
	next = w + step
	for range 4 {
		height, s, ok := l.probe(next, geom.Abs(slope))
		if !ok || geom.Abs(s/slope-1) > 0.6 {
			return 0, 0, false
		}
		if math.Abs(height-level) < 0.1 {
			return next, s, true
		}
		next -= complex(height-level, 0) / s
	}
	return 0, 0, false
}

// saddle finds a zero of the slope by the secant method, from two points with their slopes.
func (l landscape) saddle(a, b, slopeA, slopeB complex128) (complex128, bool) {
	for range 60 {
		step := -slopeB * (b - a) / (slopeB - slopeA)
		if geom.Abs(step) < 1e-9*l.scale || geom.Abs(step*slopeB) < 1e-13 {
			return b + step, true
		}
		_, slope, ok := l.probe(b+step, geom.Abs(slopeB))
		for halvings := 0; !ok && halvings < 6; halvings++ {
			step /= 2
			_, slope, ok = l.probe(b+step, geom.Abs(slopeB))
		}
		if !ok || geom.Abs(step) > 2*l.scale {
			return 0, false
		}
		a, slopeA, b, slopeB = b, slopeB, b+step, slope
	}
	return 0, false
}
