package move

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// Saddles returns the saddle points around the hills that a part runs over, or beside its
// highest point if it runs over none. It follows the largest entry of G − I along a level curve.
// A saddle point that the jump cannot tell from a corner of the contour is put on that corner.
func (c *Contour) Saddles(part Part) []complex128 {
	const (
		samples = 16           // on a piece, between which it may start to climb
		highest = -Deepest / 2 // of the level curves that stay well within range
	)
	j, box, survey := part.Jump, geom.Bounds(part.Path...), part.Jump.Survey(part.Path...)
	// The foot of the hill, but no lower than where the jump starts to matter.
	level := min(0, survey.Peak-3)
	if base := max(survey.Start, survey.End) + 1; base < min(survey.Peak-2, highest) {
		level = max(level, base)
	}
	var saddles []complex128
	var traced []geom.Piece
	for _, p := range part.Path {
		at := func(k int) float64 { return 2*float64(k)/samples - 1 }
		for k, above := 0, j.Level(p.A) > level; k < samples-1 || k < samples && !p.Ray; k++ {
			low, high := at(k), at(k+1)
			if above == (j.Level(p.At(high)) > level) {
				continue
			} else if above = !above; !above {
				low, high = high, low
			}
			for range 50 {
				middle := (low + high) / 2
				if height := j.Level(p.At(middle)); height <= level {
					low = middle
				} else if high = middle; height < level+0.5 {
					break
				}
			}
			// The part comes down from a hill across the same level curve by which it went up.
			start := p.At(high)
			if slices.ContainsFunc(traced, func(step geom.Piece) bool { _, d := step.Nearest(start); return d < step.Length()/8 }) {
				continue
			}
			found, curve := j.dominant(start, box.Size()).saddlesAround(start, box)
			traced = append(traced, curve...)
			for _, saddle := range found {
				if !slices.ContainsFunc(saddles, func(s complex128) bool { return j.sameSaddle(s, saddle) }) {
					saddles = append(saddles, c.snapped(j, saddle, part.Start()))
				}
			}
		}
	}
	return saddles
}

// sameSaddle reports whether the jump hardly changes between a saddle point and another point.
func (j Jump) sameSaddle(saddle, other complex128) bool {
	const hardly = 0.4 // of ‖G − I‖
	g := j.At(saddle)
	for _, share := range [...]complex128{1, 0.61, 0.7i} {
		if !(j.At(saddle+share*(other-saddle)).Sub(g).Norm() < hardly*Strength(g)) {
			return false
		}
	}
	return true
}

// snapped moves a saddle point onto a corner of the contour, or in line with an anchor, if that makes
// no difference. Parts that need the same saddle then come to share their paths exactly.
func (c *Contour) snapped(j Jump, saddle, anchor complex128) complex128 {
	const inLine = 1e-7 // the precision of a saddle point
	nearest := anchor
	for _, e := range c.state.Edges {
		for _, z := range e.Ends() {
			if geom.Abs(z-saddle) < geom.Abs(nearest-saddle) {
				nearest = z
			}
		}
	}
	switch gap := saddle - anchor; {
	case j.sameSaddle(saddle, nearest):
		return nearest
	case math.Abs(imag(gap)) < inLine*math.Abs(real(gap)):
		return complex(real(saddle), imag(anchor))
	case math.Abs(real(gap)) < inLine*math.Abs(imag(gap)):
		return complex(real(anchor), imag(saddle))
	}
	return saddle
}

// A relief is log f for one entry f of G − I: an analytic function whose real part is the height.
type relief struct {
	Jump
	row, col int
	scale    float64 // of the region of interest
}

// dominant returns the relief of the largest entry of G − I at a point.
func (j Jump) dominant(w complex128, scale float64) relief {
	g := j.At(w)
	n, _ := g.Dims()
	h, l := g.Sub(cmat.Identity(n)), relief{Jump: j, scale: scale}
	for k := range n * n {
		if geom.Abs(h.At(k/n, k%n)) > geom.Abs(h.At(l.row, l.col)) {
			l.row, l.col = k/n, k%n
		}
	}
	return l
}

func (l relief) value(w complex128) complex128 {
	if l.row == l.col {
		return l.At(w).At(l.row, l.col) - 1
	}
	return l.At(w).At(l.row, l.col)
}

// probe returns the height and the derivative of log f, given a rough size of that derivative.
func (l relief) probe(w complex128, rate float64) (height float64, slope complex128, ok bool) {
	step := complex(min(0.05/rate, 1e-6*l.scale), 0) // the phase must turn by well under π
	ahead, behind := l.value(w+step), l.value(w-step)
	height = (math.Log(geom.Abs(ahead)) + math.Log(geom.Abs(behind))) / 2
	slope = cmplx.Log(ahead/behind) / (2 * step)
	return height, slope, math.Abs(height) < -Deepest && geom.Finite(slope)
}

// saddlesAround follows the level curve through a point in both directions, and returns the
// saddle points that it passes, and the curve. That cannot get lost in overflow, as Newton's method can.
func (l relief) saddlesAround(start complex128, box geom.Box) (saddles []complex128, curve []geom.Piece) {
	const (
		maxSteps          = 600
		shortest, longest = 1e-9, 1.0 / 6 // of a step, as a share of the scale
		lengthening       = 1.7           // after each step that succeeds
		distinct          = 1e-5          // the share of the scale by which two saddle points differ
	)
	level, first, ok := l.probe(start, 1/(shortest*l.scale))
	if !ok || first == 0 {
		return nil, nil
	}
	for _, turn := range [2]complex128{1i, -1i} {
		w, slope, falling := start, first, true
		step := min(10/geom.Abs(slope), l.scale/20)
		for range maxSteps {
			next, nextSlope, ok := l.advance(w, slope, geom.Scale(step, turn*cmplx.Conj(geom.Unit(slope))), level)
			if !ok {
				if step /= 2; step < shortest*l.scale {
					break
				}
				continue
			}
			rising := geom.Abs(nextSlope) > geom.Abs(slope)
			if falling && rising {
				saddle, ok := l.saddle(w, next, slope, nextSlope)
				if ok && !slices.ContainsFunc(saddles, func(s complex128) bool { return geom.Abs(s-saddle) < distinct*l.scale }) {
					saddles = append(saddles, saddle)
				}
			}
			curve = append(curve, geom.Segment(w, next))
			w, slope, falling, step = next, nextSlope, !rising, min(lengthening*step, longest*l.scale)
			if geom.Abs(w-box.Centre()) > box.Size() {
				break
			}
		}
	}
	return saddles, curve
}

// advance steps along a level curve and returns to it by Newton's method. It fails if the slope changes much.
func (l relief) advance(w, slope, step complex128, level float64) (next, nextSlope complex128, ok bool) {
	const (
		bending = 0.6 // the relative change of the slope that one step may see
		onLevel = 0.1 // the miss in height that needs no correction
	)
	next = w + step
	for range 4 {
		height, s, ok := l.probe(next, geom.Abs(slope))
		if !ok || geom.Abs(s/slope-1) > bending {
			return 0, 0, false
		}
		if math.Abs(height-level) < onLevel {
			return next, s, true
		}
		next -= complex(height-level, 0) / s
	}
	return 0, 0, false
}

// saddle finds a zero of the slope by the secant method, from two points with their slopes.
func (l relief) saddle(a, b, slopeA, slopeB complex128) (complex128, bool) {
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
