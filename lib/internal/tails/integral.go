package tails

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// A Verdict says whether an integral over the tails exists.
type Verdict int

// The verdicts.
const (
	converges Verdict = iota
	TwoLimits         // it does as a mean, since terms in 1/z cancel between the rays
	Diverges
)

// summed returns the ladder for entry e of Σ ∫ z^power·f dz over the given tails, whose rungs have the same radii.
func summed(tails []*Tail, rungs [][]Rung, e, power int) *ladder.Ladder {
	l := &ladder.Ladder{Weights: ladder.Grid.Weights}
	for k := range len(slices.MinFunc(rungs, func(a, b []Rung) int { return len(a) - len(b) })) {
		sum, terms := ladder.Rung{Values: make([]complex128, len(l.Weights))}, make([]complex128, len(l.Weights))
		for i, t := range tails {
			g := rungs[i][k]
			for n, v := range g.Entries[e] {
				r := g.Radius(n)
				terms[n] = v * geom.Scale(r*r/g.Near/4, t.Direction) * laurent.Power(t.Point(r), power)
			}
			zla.Axpy(1, terms, sum.Values)
			floor := t.floor(e, g.Near) * g.Near * math.Pow(geom.Abs(t.Point(1.5*g.Near)), float64(power)) / 2
			sum.Error += floor + float64(2+power)*wide.Epsilon*zla.Largest(terms)
		}
		if !(zla.Largest(sum.Values) < 1e280 && sum.Error < 1e280) {
			break
		}
		sum.Slack = sum.Error
		l.Rungs = append(l.Rungs, sum)
	}
	return l
}

// growth returns the factor by which the mass changes from rung to rung, as the last that stand clear
// of their errors show it. It is 0 if there is too little to tell, or if the mass then falls away.
func growth(l *ladder.Ladder) float64 {
	const clear, leastRungs = 1e5, 7
	mass := func(k int) float64 { return zla.Largest(l.Rungs[k].Values) }
	for k := len(l.Rungs) - 1; k >= leastRungs; k-- {
		if mass(k) > clear*l.Rungs[k].Error {
			if k+1 < len(l.Rungs) && mass(k+1) < mass(k)/2 {
				return 0
			}
			// The next terms of a series in 1/z bend the slope, by half as much on each rung.
			slope := func(k int) float64 { return math.Log(mass(k) / mass(k-1)) }
			if limit := (8*slope(k) - 6*slope(k-1) + slope(k-2)) / 3; math.Abs(limit) < math.Abs(slope(k)) {
				return math.Exp(limit)
			}
			return math.Exp(slope(k))
		}
	}
	return 0
}

// Judge says whether Σ ∫ z^power·(G − I) dz exists, in the sense that the expansion of Φ at infinity needs.
func Judge(tails []*Tail, rungs [][]Rung, power int) Verdict {
	const steady = 7e-4 // of a change in the mass from rung to rung that is no change
	worst := converges
	for e := range tails[0].Floors {
		for i := range tails {
			if factor := growth(summed(tails[i:i+1], rungs[i:i+1], e, power)); factor > 1+steady {
				return Diverges
			} else if factor > 1-steady {
				worst = TwoLimits
			}
		}
		if growth(summed(tails, rungs, e, power)) > 1-steady {
			return Diverges
		}
	}
	return worst
}

// LeadRungs is the number of rungs before a tail that help to find its law, before rounding grows.
const LeadRungs = 5

// WithLead samples f from LeadRungs before a radius on. A rung among those on which f is not finite is left zero.
func (t *Tail) WithLead(from float64, f func(r float64) cmat.Matrix) []Rung {
	return SampleRungs(math.Ldexp(from, -LeadRungs), Rungs+LeadRungs, func(r float64) cmat.Matrix {
		if h := f(r); h.IsFinite() || r >= from {
			return h
		}
		return cmat.Identity(t.Jump[0].Atom.Size).Scale(0)
	})
}

// Decayed is Excess for a tail on which a formula may be 0·∞ once the jump has reached I.
func (t *Tail) Decayed(r float64) cmat.Matrix {
	if h := t.Excess(r); h.IsFinite() || !t.Void {
		return h
	}
	return cmat.Identity(t.Jump[0].Atom.Size).Scale(0)
}

// PastThePeak returns the radius beyond which the rungs resolve z^k·(G − I), for a jump that decays fast.
func (t *Tail) PastThePeak(k int) float64 {
	const rungs = 10 // which take a power of 100 past its peak
	sampled, from := [][]Rung{SampleRungs(t.Start, rungs, t.Decayed)}, t.Start
	for e := range t.Floors {
		peak := 0.0
		for i, g := range summed([]*Tail{t}, sampled, e, k).Rungs {
			if peak = max(peak, zla.Largest(g.Values)); ladder.Roughness(g.Values) > max(1e-14*peak, 4*g.Error) {
				from = max(from, math.Ldexp(t.Start, i+1))
			}
		}
	}
	return from
}

// Moment returns Σ ∫ z^k·f dz/2πi over the tails, for f on their rungs.
// The first rungs that are skipped only help to find the law of the rest.
func Moment(tails []*Tail, rungs [][]Rung, k, skip int) wide.Bounded {
	size := tails[0].Jump[0].Atom.Size
	sums, doubts := make([]complex128, size*size), make([]float64, size*size)
	for e := range sums {
		l := summed(tails, rungs, e, k)
		for i := range l.Rungs {
			l.Rungs[i].Error += 2 * ladder.Roughness(l.Rungs[i].Values)
		}
		l.Skip, l.Noisy = skip, slices.ContainsFunc(tails, func(t *Tail) bool { return t.Floors[e] > 0 })
		limit := l.Sum()
		sums[e], doubts[e] = limit.Sum/(2i*math.Pi), limit.Doubt/(2*math.Pi)
	}
	return wide.Bounded{Value: wide.Of(cmat.New(size, size, sums)), Error: wide.Of(entrywise.Real(size, doubts))}
}

// Averaged returns rungs of G − I with about a seventh of the rounding of 1. On the first ones, where that rounding
// decides how well the law of the tail is known, the values are those of the polynomial that fits many more samples.
func (t *Tail) Averaged(rungs []Rung) []Rung {
	const samples, count = 1000, 24
	rungs = slices.Clone(rungs)
	for k, g := range rungs[:min(count, len(rungs))] {
		series := zla.Vectors(len(g.Entries), len(ladder.Grid.T))
		for j := range samples {
			angle := math.Pi * (float64(j) + 0.5) / samples
			values := t.Excess(g.Near / (0.75 + 0.25*math.Cos(angle))).AppendEntries(nil)
			for n := range ladder.Grid.T {
				weight := math.Cos(float64(n)*angle) * float64(min(n+1, 2)) / samples
				for e, v := range values {
					series[e][n] += geom.Scale(weight, v)
				}
			}
		}
		if !(zla.Largest(slices.Concat(series...)) < math.Inf(1)) {
			continue
		}
		rungs[k].Entries = zla.Vectors(len(series), len(ladder.Grid.T))
		for e, coefficients := range series {
			for n, x := range ladder.Grid.T {
				rungs[k].Entries[e][n] = cheb.Evaluate(coefficients, complex(x, 0))
			}
		}
	}
	return rungs
}
