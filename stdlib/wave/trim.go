package wave

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/twofold"

	"rhp/stdlib/rh"
)

// Where r is weak and θ turns fast, a lens is so thin that only its ends and its diagonal factor
// remain. If r spans a wide range of k, most of the axis is like that, and at phases whose rounding
// defeats the solver's check for analyticity. But here r is known to be analytic, from the panels
// that resolve it. So those lenses are opened before the problem is posed.

const (
	// weak is the |r| below which 1 + σ|r|² has no zero within such a lens.
	weak = 0.2
	// fastTurns is the change of θ over a panel from which the lens stays well inside
	// the region where the panel resolves r.
	fastTurns = 500
	// lensDepth is the −Re θ at which a lens is I to rounding.
	lensDepth = 40
)

// A stretch is an interval on which a polynomial resolves r, with the greatest |r| there.
type stretch struct{ from, to, size float64 }

// A run is an interval of a piece, with the sign of θ′/i if it is lensed there, and otherwise 0.
type run struct {
	piece
	from, to, sense float64
}

// runs divides the pieces, given θ′/i.
func (s *side) runs(frequency func(k float64) float64) (runs []run) {
	for _, p := range s.pieces {
		first := len(runs)
		for _, c := range s.stretches {
			r := run{p, max(c.from, p.low), min(c.to, p.high), 0}
			if r.from >= r.to {
				continue
			}
			// θ′ is monotone on a stretch, since none holds k = 0 for a real equation.
			a, b := frequency(c.from), frequency(c.to)
			if c.size < weak && a*b > 0 && min(math.Abs(a), math.Abs(b))*(c.to-c.from) > fastTurns {
				r.sense = math.Copysign(1, a)
			}
			if n := len(runs) - 1; n >= first && runs[n].sense == r.sense {
				runs[n].to = r.to
			} else {
				runs = append(runs, r)
			}
		}
	}
	return runs
}

// canTrim reports whether the side's r has several pieces or a window, and some of
// it can be lensed at a place and time.
func (s *side) canTrim(x, t float64) bool {
	lensed := func(r run) bool { return r.sense != 0 }
	return (len(s.pieces) > 1 || s.tails != nil) && slices.ContainsFunc(s.runs(s.rates(x, t)), lensed)
}

// addTrimmed adds the jumps of the radiation to a problem, with those lenses open.
func (s *side) addTrimmed(p *rh.Problem, frequency func(k float64) float64, phase func(complex128) twofold.Complex) {
	runs := s.runs(frequency)
	for i, r := range runs {
		axis := rh.Segment(complex(r.from, 0), complex(r.to, 0))
		if r.sense == 0 {
			p.Add(axis, func(k complex128) rh.Matrix { return s.jump(r.piece, k, phase(k)) })
			continue
		}
		diagonal := func(k complex128) complex128 {
			if r.sense > 0 {
				return 1
			}
			return 1 + s.sign()*r.reflection(k)*s.conjugate(r.piece, r.reflection, k)
		}
		if r.sense < 0 {
			p.Add(axis, func(k complex128) rh.Matrix {
				d := diagonal(k)
				return s.matrix(d, 0, 0, 1/d)
			})
		}
		lower := func(k complex128) rh.Matrix { return s.matrix(1, 0, r.reflection(k)*phase(k).Exp()/diagonal(k), 1) }
		upper := func(k complex128) rh.Matrix {
			above := s.sign() * s.conjugate(r.piece, r.reflection, k) * twofold.From(0).Sub(phase(k)).Exp()
			return s.matrix(1, above/diagonal(k), 0, 1)
		}
		// A lens comes down to the axis only beside a run that has none. Elsewhere it goes on, or r is negligible.
		leg := func(k, inwards float64) complex128 {
			return complex(inwards, r.sense) * complex(lensDepth/math.Abs(frequency(k)), 0)
		}
		if from := complex(r.from, 0); i > 0 && runs[i-1].to == r.from && runs[i-1].sense == 0 {
			p.Add(rh.Segment(from, from+leg(r.from, 1)), lower)
			p.Add(rh.Segment(from, from+cmplx.Conj(leg(r.from, 1))), upper)
		}
		if to := complex(r.to, 0); i+1 < len(runs) && runs[i+1].from == r.to && runs[i+1].sense == 0 {
			p.Add(rh.Segment(to+leg(r.to, -1), to), lower)
			p.Add(rh.Segment(to+cmplx.Conj(leg(r.to, -1)), to), upper)
		}
	}
}
