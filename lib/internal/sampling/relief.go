package sampling

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

// highestRelief is the height, up or down, at which an entry is about to leave float64.
const highestRelief = 640

// A Relief is log f for one entry f of G − I: an analytic function whose real part is the height.
type Relief struct {
	jump     words.Func
	row, col int
	scale    float64 // of the region of interest
}

// ReliefAt returns the relief of the largest entry of G − I at a point.
func ReliefAt(jump words.Func, w complex128, scale float64) Relief {
	g := jump(w)
	n, _ := g.Dims()
	h, l := g.Sub(cmat.Identity(n)), Relief{jump: jump, scale: scale}
	for k := range n * n {
		if geom.Abs(h.At(k/n, k%n)) > geom.Abs(h.At(l.row, l.col)) {
			l.row, l.col = k/n, k%n
		}
	}
	return l
}

func (l Relief) value(w complex128) complex128 {
	if l.row == l.col {
		return l.jump(w).At(l.row, l.col) - 1
	}
	return l.jump(w).At(l.row, l.col)
}

// probe returns the height and the derivative of log f, given a rough size of that derivative.
func (l Relief) probe(w complex128, rate float64) (height float64, slope complex128, ok bool) {
	step := complex(min(0.05/rate, 1e-6*l.scale), 0) // the phase must turn by well under π
	ahead, behind := l.value(w+step), l.value(w-step)
	height = (math.Log(geom.Abs(ahead)) + math.Log(geom.Abs(behind))) / 2
	slope = LogSlope(behind, ahead, 2*step)
	return height, slope, math.Abs(height) < highestRelief && geom.Finite(slope)
}

// advance steps along a level curve and returns to it by Newton's method. It fails if the slope changes much.
func (l Relief) advance(w, slope, step complex128, level float64) (next, nextSlope complex128, ok bool) {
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
func (l Relief) saddle(a, b, slopeA, slopeB complex128) (complex128, bool) {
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

// A Trail is a level curve of a relief.
type Trail struct {
	Steps   []geom.Piece
	Saddles []complex128 // that it passes
	Ends    []complex128 // where its slope grows without bound, as at an essential singularity
}

// Follow traces the level curve through a point in both directions, as long as it is within some region.
// That cannot get lost in overflow, as Newton's method can.
func (l Relief) Follow(start complex128, within func(z complex128) bool) (trail Trail) {
	const (
		maxSteps          = 600
		shortest, longest = 1e-9, 1.0 / 6 // of a step, as a share of the scale
		lengthening       = 1.7           // after each step that succeeds
		distinct          = 1e-5          // the share of the scale by which two saddle points differ
		unbounded         = 1e3           // the factor by which a slope grows, and a step shrinks, only at a singularity
	)
	level, first, ok := l.probe(start, 1/(shortest*l.scale))
	if !ok || first == 0 {
		return trail
	}
	for _, turn := range [2]complex128{1i, -1i} {
		w, slope, falling, least := start, first, true, geom.Abs(first)
		step := min(10/geom.Abs(slope), l.scale/20)
		for k := 0; k < maxSteps && step >= shortest*l.scale && within(w); k++ {
			next, nextSlope, ok := l.advance(w, slope, geom.Scale(step, turn*cmplx.Conj(geom.Unit(slope))), level)
			if !ok {
				step /= 2
				continue
			}
			rising := geom.Abs(nextSlope) > geom.Abs(slope)
			if falling && rising {
				saddle, ok := l.saddle(w, next, slope, nextSlope)
				known := func(s complex128) bool { return geom.Abs(s-saddle) < distinct*l.scale }
				if ok && !slices.ContainsFunc(trail.Saddles, known) {
					trail.Saddles = append(trail.Saddles, saddle)
				}
			}
			trail.Steps = append(trail.Steps, geom.Segment(w, next))
			w, slope, falling, step = next, nextSlope, !rising, min(lengthening*step, longest*l.scale)
			least = min(least, geom.Abs(slope))
		}
		if within(w) && geom.Abs(slope) > unbounded*least && step < l.scale/unbounded {
			trail.Ends = append(trail.Ends, w)
		}
	}
	return trail
}
