package move

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
)

// Saddles returns the saddle points around the hills that a part runs over, or beside its
// highest point if it runs over none. It follows the largest entry of G − I along a level curve.
// A saddle point that the jump cannot tell from a corner of the contour is put on that corner.
func (c *Contour) Saddles(part Part) []complex128 {
	const (
		samples = 16           // on a piece, between which it may start to climb
		highest = -Deepest / 2 // of the level curves that stay well within range
	)
	if part.Jump.sided() {
		return nil
	}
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
			for n, first := 0, high; n < 50 && (high == first || j.Level(p.At(high)) >= level+0.5); n++ {
				low, high = geom.Bisect(low, high, 1, func(t float64) bool { return j.Level(p.At(t)) <= level })
			}
			// The part comes down from a hill across the same level curve by which it went up.
			start := p.At(high)
			if slices.ContainsFunc(traced, func(step geom.Piece) bool { _, d := step.Nearest(start); return d < step.Length()/8 }) {
				continue
			}
			trail := sampling.ReliefAt(j.At, start, box.Size()).Follow(start, func(z complex128) bool {
				return geom.Abs(z-box.Centre()) <= box.Size()
			})
			traced = append(traced, trail.Steps...)
			for _, saddle := range trail.Saddles {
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
