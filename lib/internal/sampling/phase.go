package sampling

import (
	"math"
	"sort"

	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// LogAt returns a logarithm of a scalar jump, also where the jump itself is beyond float64.
func LogAt(jump words.Word, z complex128) complex128 { return jump.Wide(z).At(0, 0).Log() }

// maxPhaseSamples bounds the work of following the phase of a scalar jump along one edge.
const maxPhaseSamples = 200_000

// A Phase holds a continuous phase at parameters of an edge. Without any, the phase is near 0.
type Phase struct{ ts, Values []float64 }

// Near returns about the phase at a point of the piece.
func (p *Phase) Near(piece geom.Piece, z complex128) float64 {
	if len(p.ts) == 0 {
		return 0
	}
	fromStart, _ := piece.Param(z, 0)
	t := real(fromStart) - 1
	k := min(max(1, sort.SearchFloat64s(p.ts, t)), len(p.ts)-1)
	share := min(1, max(0, (t-p.ts[k-1])/(p.ts[k]-p.ts[k-1])))
	return p.Values[k-1] + share*(p.Values[k]-p.Values[k-1])
}

// FollowPhase returns the phase of a scalar jump along a piece, or nil. On a ray, which starts where the jump is near 1, it is the principal one.
func FollowPhase(jump words.Word, e geom.Piece) *Phase {
	table := &Phase{}
	if e.Ray {
		for r := 1.0; r < 1e18; r *= 1.2 {
			if log := LogAt(jump, e.A+geom.Scale(r-1, e.B)); math.Abs(math.Remainder(imag(log), 2*math.Pi)) > 2.5 {
				return nil
			}
		}
		return table
	}
	// The ends themselves may be zeros or poles, or belong to another branch.
	grain := max(1e-14, 64*wide.Epsilon*max(geom.Abs(e.A), geom.Abs(e.B))/e.Length())
	type point struct{ t, phase, slope float64 }
	read := func(t float64) point {
		step := -math.Copysign(max(grain/4, 1e-7*(1-math.Abs(t))), t)
		log := LogAt(jump, e.At(t))
		if !geom.Finite(log) { // a zero, or a formula that is 0/0
			t += step
			log = LogAt(jump, e.At(t))
		}
		change := LogAt(jump, e.At(t+step)) - log
		return point{t, imag(log) + 0*real(log), math.Abs(math.Remainder(imag(change), 2*math.Pi) / step)}
	}
	var advance func(a, b point) bool
	advance = func(a, b point) bool {
		turn := math.Remainder(b.phase-a.phase, 2*math.Pi)
		switch divisible := b.t-a.t > 2*grain; {
		case math.IsNaN(turn) || len(table.ts) > maxPhaseSamples:
			return false
		case divisible && (math.Abs(turn) > 0.7 || min(a.slope, b.slope)*(b.t-a.t) > 0.7 || max(a.slope, b.slope)*(b.t-a.t) > 3):
			middle := read((a.t + b.t) / 2)
			return advance(a, middle) && advance(middle, b)
		}
		table.ts, table.Values = append(table.ts, b.t), append(table.Values, table.Values[len(table.Values)-1]+turn)
		return math.Abs(turn) < math.Pi-HalfTurnMargin
	}
	// A formula that cancels at an end is followed only while it has digits.
	var margins [2]float64
	for k, end := range [2]float64{-1, 1} {
		at := func(gap float64) complex128 { return LogAt(jump, e.At(end*(1-gap))) }
		for margins[k] = 1e-3; margins[k] > grain; margins[k] = max(grain, margins[k]/10) {
			gap := margins[k] / 10
			bend := wide.Unwrap(at(gap*1.01)+at(gap*0.99)-2*at(gap), 0)
			if gap > 1e3*grain && !(math.Abs(real(bend))+math.Abs(imag(bend)) < 0.01) {
				break
			}
		}
		if margins[k] > 1e-5 { // that is oscillation, and not rounding
			margins[k] = grain
		}
	}
	last := read(-1 + margins[0])
	table.ts, table.Values = []float64{last.t}, []float64{last.phase}
	for _, t := range Close[1:] {
		if t = min(t, 1-margins[1]); t > last.t {
			next := read(t)
			if !advance(last, next) {
				return nil
			}
			last = next
		}
	}
	// A phase that keeps turning towards an end, as that of (z − a)^i does, leaves the exponent there undefined.
	for k, end := range [2]float64{-1, 1} {
		outer, inner := read(end*(1-1e3*grain)), read(end*(1-1e6*grain))
		if margins[k] < 1e-9 && math.Abs(math.Remainder(outer.phase-inner.phase, 2*math.Pi)) > 0.3 {
			return nil
		}
	}
	return table
}

// HalfTurnMargin is how close to π a step in the phase may come before its direction is in doubt.
const HalfTurnMargin = 1e-7
