package descent

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/move"
)

// A jump that oscillates for ever and decays only like a power cannot be cut off, and no number
// of points resolves it. Its lens is opened out to a large distance as usual, and continued from
// there as a strip. Analyticity in that strip is taken on trust.

// extendTails returns the edges with the start of each ray that oscillates far out, and the new starts of those that never stop.
func extendTails(given []move.Edge) (edges []move.Edge, starts []complex128) {
	for _, e := range given {
		if distance, endless := tailDistance(e); distance > 0 {
			near, step := e, geom.Scale(distance, geom.Unit(e.B))
			near.Piece = geom.Segment(e.A, e.A+step)
			e.Piece = geom.Piece{A: near.B, B: step, Ray: true}
			if edges = append(edges, near); endless {
				starts = append(starts, e.A)
			}
		}
		edges = append(edges, e)
	}
	return edges, starts
}

// tailDistance returns a distance along an oscillating ray beyond which the frequencies keep
// their order and do not fall, as far as float64 can tell. If the oscillation instead comes to
// an end, as that of exp(it/z) does, it returns the distance of that. It is 0 if no lens is needed.
func tailDistance(e move.Edge) (distance float64, endless bool) {
	const (
		farthest, far        = 1e14, 300 // how far the ray is inspected, and lensed, in units of its first stretch
		lostPhase, highPhase = 1e10, 1e8 // the phase at which inspection ends, and the lens
		fewTurns             = 1e3       // the phase below which a tail needs no lens
		diesDown             = 20        // the factor by which the phase falls where an oscillation ends
		decayed              = -30       // the level at which an oscillation has died out
	)
	if e.Negligible || !e.Ray || e.Pinned {
		return 0, false
	}
	var last [3]move.Jump
	frequency, steady, phase := 0.0, 0.0, 0.0
	feature, first, least, ended := -1.0, -1.0, math.Inf(1), 0.0
	for r := geom.Abs(e.B); r < farthest*geom.Abs(e.B) && phase < lostPhase; r *= 1.5 {
		// A short piece, so that the phase turns little within the step of the difference.
		from := e.A + geom.Scale(r, geom.Unit(e.B))
		now, factors := e.Jump.Oscillation(geom.Segment(from, from+geom.Scale(r/max(1, phase/1e6), geom.Unit(e.B))), 0)
		if now == 0 && e.Jump.Level(from) < decayed {
			break
		}
		if now > 0 && feature < 0 {
			feature = lastFeature(e)
		}
		if now == 0 || !factors[0].Equal(last[0]) || now < 0.99*frequency {
			steady = r
		}
		last, frequency, phase = factors, now, now*r
		if first < 0 {
			first = phase
		}
		if phase < least && least > 1 {
			least, ended = phase, r
		}
		if r < far*geom.Abs(e.B) && phase < highPhase || r < 4*max(steady, feature) || phase < fewTurns {
			distance = r
		}
	}
	switch {
	case distance > 2*steady && phase > fewTurns:
		return distance, true
	case first > fewTurns/10 && least < first/diesDown:
		return ended, false
	}
	return 0, false
}

// lastFeature returns the distance along a ray of the last place where the size of the jump is
// rougher than it was before. That is how a pole beside the ray shows, and the lens must see it.
func lastFeature(e move.Edge) (distance float64) {
	const (
		step, perOctave = 1.02, 35
		octaves         = 30
		rougher         = 10   // the factor on the fourth differences of the level that marks a feature
		unseen          = 1e-9 // such differences are below this for a mere power
	)
	var levels [5]float64
	smoothest, r := math.Inf(1), geom.Abs(e.B)/2
	for octave := range octaves {
		roughest := 0.0
		for k := range perOctave {
			r *= step
			copy(levels[:], levels[1:])
			g := e.Jump.At(e.A - e.B + geom.Scale(r, geom.Unit(e.B)))
			if levels[4] = max(move.Deepest, math.Log(g.DistanceToIdentity())); octave > 0 || k >= len(levels) {
				rounding := 64 * 0x1p-52 * math.Exp(-levels[4]) // of the diagonal
				if slices.Min(levels[:]) > move.Deepest && unitDiagonal(g) {
					rounding = 0
				}
				roughest = max(roughest, math.Abs(levels[0]-4*levels[1]+6*levels[2]-4*levels[3]+levels[4])-rounding)
			}
		}
		if roughest > rougher*max(smoothest, unseen) {
			distance = r
		}
		smoothest = min(smoothest, roughest)
	}
	return distance
}

// continued takes a factor off the ray beyond each open end of its lens, onto a parallel ray from the top of its route.
func continued(c *move.Contour, l lens, factor move.Jump, route []complex128) (_ *move.Contour, err error) {
	for k, end := range [2]complex128{l.A, l.B} {
		if l.open[k] && len(route) > 2 && err == nil {
			top, outward := [2]complex128{route[1], route[len(route)-2]}[k], geom.Scale(float64(2*k-1), l.B-l.A)
			jump := [2]move.Jump{factor.Inverse(), factor}[k]
			old := []geom.Piece{geom.Segment(top, end), {A: end, B: outward, Ray: true}}
			c, err = c.Reroute(move.Part{Path: old, Jump: jump}, []geom.Piece{{A: top, B: outward, Ray: true}})
		}
	}
	return c, err
}

func unitDiagonal(g cmat.Matrix) bool {
	n, _ := g.Dims()
	for i := range n {
		if g.At(i, i) != 1 {
			return false
		}
	}
	return true
}
