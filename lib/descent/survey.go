package descent

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// A level is log‖G − I‖. These are its landmarks.
const (
	overflow  = 720.0  // also for a value that is NaN or forbidden
	underflow = -750.0 // exactly I
	deepest   = -640.0 // below this, an entry is about to lose its digits
	faint     = -37.0  // I to machine precision
)

func floorFor(tol float64) float64 { return max(-30, math.Log(tol)-2) }

func levelOf(g cmat.Matrix) float64 {
	return min(overflow, max(underflow, math.Log(model.Strength(g))))
}

// A terrain is a jump over the plane, in the coordinate of a chart.
type terrain struct {
	word       model.Word
	chart      geom.Chart
	restricted bool // a region of analyticity is declared
	floor      float64
}

func (d *deformer) terrain(w model.Word, chart geom.Chart) terrain {
	restricted := slices.ContainsFunc(w.Atoms(), func(a *model.Atom) bool { return a.Rules.Inside != nil })
	return terrain{w, chart, restricted, d.floor}
}

func (t terrain) at(w complex128) cmat.Matrix { return t.word.At(t.chart.Point(w)) }

func (t terrain) level(w complex128) float64 {
	if t.restricted && !t.word.Allowed(t.chart.Point(w)) {
		return overflow
	}
	return levelOf(t.at(w))
}

// A survey is what a jump is like along a piece.
type survey struct {
	points        float64 // about as many as collocation needs; 0 if the jump is negligible
	peak, trough  float64 // the highest and the lowest level
	top, bottom   float64 // the parameters where they are
	start, finish float64 // the levels at the ends
}

// cost weighs points against the digits that a large jump loses.
func (s survey) cost() float64 { return s.points + 3*math.Pow(max(0, s.peak-2), 1.5) }

type reading struct{ t, level, density float64 }

// read returns the level at a point of a piece, and the points per unit of its parameter that are needed there.
func (t terrain) read(p geom.Piece, at float64) reading {
	w := p.At(at)
	g := t.at(w)
	r := reading{t: at, level: levelOf(g)}
	if t.restricted && !t.word.Allowed(t.chart.Point(w)) {
		r.level = overflow
	}
	if r.level <= t.floor || r.level >= overflow {
		return r
	}
	step := min(1e-3, max(1e-8, 1e-13*geom.Abs(w)/geom.Abs(p.Velocity(at))))
	n, _ := g.Dims()
	h, change := g.Sub(cmat.Identity(n)), t.at(p.At(at-math.Copysign(step, at))).Sub(g)
	// Each entry counts by itself: a small one that oscillates costs points beside a large one that does not.
	for k := range n * n {
		size, rounding := geom.Abs(h.At(k/n, k%n)), 1e-15*math.Exp(r.level)
		if k/n == k%n {
			rounding += 1e-15
		}
		if size < max(math.Exp(t.floor), 1e3*rounding) {
			continue
		}
		switch rate := (geom.Abs(change.At(k/n, k%n)) - rounding) / size; {
		case rate > 0.1 && r.level < -18: // rounding, left by jumps that cancel
			return reading{t: at, level: t.floor}
		case rate < 10:
			r.density = max(r.density, 0.6*rate/step*math.Sqrt(min(1, 1-math.Log(size)/t.floor)))
		}
	}
	return r
}

func (t terrain) survey(p geom.Piece) survey {
	s := survey{peak: math.Inf(-1), trough: math.Inf(1)}
	read := func(at float64) reading {
		r := t.read(p, at)
		if r.level > s.peak {
			s.peak, s.top = r.level, at
		}
		if r.level < s.trough {
			s.trough, s.bottom = r.level, at
		}
		return r
	}
	clip := func(r reading) float64 { return min(6, max(t.floor, r.level)) }
	var between func(a, b reading, depth int)
	between = func(a, b reading, depth int) {
		m := read((a.t + b.t) / 2)
		steep := math.Abs(clip(a)-clip(m))+math.Abs(clip(m)-clip(b)) > 14
		// A ridge may hide next to underflow, where the level says nothing.
		steep = steep || (a.level == underflow) != (b.level == underflow) && max(a.level, b.level) > 8*faint
		bent := m.level-(a.level+b.level)/2 > 2+0.3*math.Abs(m.level-t.floor)
		if steep && depth < 16 || bent && depth < 3 {
			between(a, m, depth+1)
			between(m, b, depth+1)
			return
		}
		// At a zero of G − I the relative rate is unbounded, though nothing happens there.
		densities := [3]float64{a.density, m.density, b.density}
		slices.Sort(densities[:])
		s.points += (b.t - a.t) * (densities[0] + 2*densities[1] + min(densities[2], 3*densities[1])) / 4
	}
	const intervals = 6
	last, end := read(-1), 1.0
	if p.Ray {
		end = 0.99
	}
	s.start = last.level
	for k := 1; k <= intervals; k++ {
		next := read(min(-1+2*float64(k)/intervals, end))
		between(last, next, 0)
		last = next
	}
	if s.finish = last.level; s.peak > t.floor {
		s.points += 14
	}
	return s
}

type knownSurvey struct {
	word model.Word
	survey
}

// survey returns the survey of an edge, with its points counted once for each column of unknowns.
func (d *deformer) survey(e model.Edge) survey {
	for _, known := range d.surveys[e.Piece] {
		if slices.Equal(known.word, e.Jump) {
			return known.survey
		}
	}
	s := terrain{word: e.Jump, floor: d.floor}.survey(e.Piece)
	if s.points > 0 && s.peak < overflow {
		s.points *= (1 + columns(e.Jump.At(e.At(s.top)))) / 2
	}
	d.surveys[e.Piece] = append(d.surveys[e.Piece], knownSurvey{e.Jump, s})
	return s
}

// columns counts the columns in which g differs from I.
func columns(g cmat.Matrix) float64 {
	n, _ := g.Dims()
	h, count := g.Sub(cmat.Identity(n)), 0.0
	for j := range n {
		for i := range n {
			if h.At(i, j) != 0 {
				count++
				break
			}
		}
	}
	return count
}

// changes returns the predicted cost and the highest level on the edges of a state that another does not have.
func (d *deformer) changes(s, other *model.State) (cost, peak float64) {
	peak = math.Inf(-1)
	for _, e := range s.Edges {
		shared := slices.ContainsFunc(other.Edges, func(o model.Edge) bool {
			if !slices.Equal(o.Jump, e.Jump) {
				return false
			}
			_, holds := o.Holds(e.At(0))
			return holds
		})
		if !shared && !e.Void {
			v := d.survey(e)
			cost, peak = cost+v.cost(), max(peak, v.peak)
		}
	}
	return cost, peak
}

func fused(s *model.State) []model.Edge {
	return model.Fuse(s.Edges, func(complex128) bool { return false })
}
