package model

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// maxPhaseSamples bounds the work of following the phase of a scalar jump along one edge.
const maxPhaseSamples = 200_000

// Logarithm returns, for a scalar problem, the problem with the jumps [1, log G; 0, 1]. Entry (0, 1) of its
// solution is log Φ, before the gauges of s are undone. The branches are those that make Φ square integrable.
// It is nil if there are none: the index is not zero, or an exponent is ±1/2, or the phase cannot be followed.
func (s *State) Logarithm() *State {
	if s.Size != 1 || len(s.Poles) > 0 {
		return nil
	}
	phases := make([]*phaseTable, len(s.Edges))
	for i, e := range s.Edges {
		if phases[i] = followPhase(e); phases[i] == nil {
			return nil
		}
	}
	if !chooseBranches(s.Edges, phases) {
		return nil
	}
	next := &State{Posed: s.Posed, Size: 2, Lost: s.Lost + s.Misfit, Notes: s.Notes, leaves: s.leaves, sources: s.sources,
		corners: slices.Clip(s.corners), fingerprint: slices.Clip(s.fingerprint)}
	for i, e := range s.Edges {
		next.Edges = append(next.Edges, logarithmOn(e, phases[i]))
	}
	for _, e := range s.Idle {
		next.Idle = append(next.Idle, logarithmOn(e, &phaseTable{}))
	}
	return next.Noted("took the logarithm of the scalar jumps")
}

func logarithmOn(e Edge, table *phaseTable) Edge {
	piece := e.Piece
	e.Jump = Derived("log "+e.Jump.String(), 2, func(args []Word) Func {
		return func(z complex128) cmat.Matrix {
			log := logAt(args[0], z)
			turns := math.Round((table.near(piece, z) - imag(log)) / (2 * math.Pi))
			return cmat.M2(1, log+complex(0, 2*math.Pi*turns), 0, 1)
		}
	}, e.Jump)
	return e
}

// logAt returns a logarithm of a scalar word, also where the word itself is beyond float64.
func logAt(w Word, z complex128) (log complex128) {
	for _, l := range w {
		a, s := l.Atom.expAt(z)
		v := a.At(0, 0)
		term := complex(math.Log(cmplx.Abs(v)), cmplx.Phase(v)) + s.At(0, 0)
		if l.Inverse {
			term = -term
		}
		log += term
	}
	return log
}

// A phaseTable holds a continuous phase at parameters of an edge. Without any, the phase is near 0.
type phaseTable struct{ ts, phases []float64 }

func (p *phaseTable) near(piece geom.Piece, z complex128) float64 {
	if len(p.ts) == 0 {
		return 0
	}
	fromStart, _ := piece.Param(z, 0)
	t := real(fromStart) - 1
	k := min(max(1, sort.SearchFloat64s(p.ts, t)), len(p.ts)-1)
	share := min(1, max(0, (t-p.ts[k-1])/(p.ts[k]-p.ts[k-1])))
	return p.phases[k-1] + share*(p.phases[k]-p.phases[k-1])
}

// followPhase returns the phase along an edge, or nil. On a ray, which starts where the jump is near 1, it is the principal one.
func followPhase(e Edge) *phaseTable {
	table := &phaseTable{}
	if e.Ray {
		for r := 1.0; r < 1e18 && !e.Void; r *= 1.2 {
			if log := logAt(e.Jump, e.A+geom.Scale(r-1, e.B)); math.Abs(math.Remainder(imag(log), 2*math.Pi)) > 2.5 {
				return nil
			}
		}
		return table
	}
	// The ends themselves may be zeros or poles, or belong to another branch.
	grain := max(1e-14, 64*epsilon*max(geom.Abs(e.A), geom.Abs(e.B))/e.Length())
	type point struct{ t, phase, slope float64 }
	read := func(t float64) point {
		step := -math.Copysign(max(grain/4, 1e-7*(1-math.Abs(t))), t)
		log := logAt(e.Jump, e.At(t))
		if !geom.Finite(log) { // a zero, or a formula that is 0/0
			t += step
			log = logAt(e.Jump, e.At(t))
		}
		change := logAt(e.Jump, e.At(t+step)) - log
		return point{t, imag(log) + 0*real(log), math.Abs(math.Remainder(imag(change), 2*math.Pi) / step)}
	}
	var advance func(a, b point) bool
	advance = func(a, b point) bool {
		turn := math.Remainder(b.phase-a.phase, 2*math.Pi)
		switch wide := b.t-a.t > 2*grain; {
		case math.IsNaN(turn) || len(table.ts) > maxPhaseSamples:
			return false
		case wide && (math.Abs(turn) > 0.7 || min(a.slope, b.slope)*(b.t-a.t) > 0.7 || max(a.slope, b.slope)*(b.t-a.t) > 3):
			middle := read((a.t + b.t) / 2)
			return advance(a, middle) && advance(middle, b)
		}
		table.ts, table.phases = append(table.ts, b.t), append(table.phases, table.phases[len(table.phases)-1]+turn)
		return math.Abs(turn) < math.Pi-halfTurnMargin
	}
	// A formula that cancels at an end is followed only while it has digits.
	var margins [2]float64
	for k, end := range [2]float64{-1, 1} {
		at := func(gap float64) complex128 { return logAt(e.Jump, e.At(end*(1-gap))) }
		for margins[k] = 1e-3; margins[k] > grain; margins[k] = max(grain, margins[k]/10) {
			gap := margins[k] / 10
			if bend := at(gap*1.01) + at(gap*0.99) - 2*at(gap); gap > 1e3*grain && !(math.Abs(real(bend))+math.Abs(math.Remainder(imag(bend), 2*math.Pi)) < 0.01) {
				break
			}
		}
		if margins[k] > 1e-5 { // that is oscillation, and not rounding
			margins[k] = grain
		}
	}
	last := read(-1 + margins[0])
	table.ts, table.phases = []float64{last.t}, []float64{last.phase}
	for _, t := range posedScan[1:] {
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
		if outer, inner := read(end*(1-1e3*grain)), read(end*(1-1e6*grain)); margins[k] < 1e-9 && math.Abs(math.Remainder(outer.phase-inner.phase, 2*math.Pi)) > 0.3 {
			return nil
		}
	}
	return table
}

// halfTurnMargin is how close to π a step in the phase may come before its direction is in doubt.
const halfTurnMargin = 1e-7

// chooseBranches adds whole turns to the phases so that, taken outward, they sum to less than half a turn at each junction.
// The turns are passed along a spanning tree to its root, where they must cancel.
func chooseBranches(edges []Edge, phases []*phaseTable) bool {
	junctions := Junctions(edges)
	index := map[complex128]int{}
	for k, j := range junctions {
		index[j.At] = k
	}
	turnsAt := func(j Junction) (turns float64, clear bool) {
		sum := 0.0
		for _, s := range j.Spokes {
			switch p := phases[s.Index].phases; {
			case s.Ray:
				sum += math.Remainder(imag(logAt(s.Jump, s.A)), 2*math.Pi)
			case s.Incoming:
				sum -= p[len(p)-1]
			default:
				sum += p[0]
			}
		}
		return math.Round(sum / (2 * math.Pi)), math.Abs(math.Remainder(sum, 2*math.Pi)) < math.Pi-halfTurnMargin
	}
	seen, ok := make([]bool, len(junctions)), true
	var settle func(k int) float64 // returns the turns that are left at junction k
	settle = func(k int) float64 {
		seen[k] = true
		for _, s := range junctions[k].Spokes {
			if s.Ray || seen[index[s.B]] {
				continue
			}
			turns := settle(index[s.B])
			if s.Incoming {
				turns = -turns
			}
			for n := range phases[s.Index].phases {
				phases[s.Index].phases[n] += 2 * math.Pi * turns
			}
		}
		turns, clear := turnsAt(junctions[k])
		ok = ok && clear
		return turns
	}
	for k := range junctions {
		if !seen[k] && settle(k) != 0 {
			return false
		}
	}
	return ok
}

// SeriesErrors bounds the errors of the coefficients that Series returns. Those of a series
// from values on a circle grow with its radius, which the growth of the coefficients also shows.
func (s *State) SeriesErrors(n int) []float64 {
	radius, errors := s.reach, make([]float64, n)
	for k, term := range s.Series(min(n, 4)) {
		if k > 0 {
			radius = max(radius, math.Pow(term.Norm(), 1/float64(k))/float64(k))
		}
	}
	if len(s.expansions) > 0 {
		radius = max(radius, geom.Abs(s.Bounds().Centre())+s.Bounds().Size()/2)
	}
	for k := 1; k < n; k++ {
		errors[k] = s.SeriesError() * math.Pow(radius, float64(k-1))
	}
	return errors
}
