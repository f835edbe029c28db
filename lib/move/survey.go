package move

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// A Survey is what a jump is like along a path.
type Survey struct {
	Points       float64    // about as many as collocation needs; 0 if the jump is negligible
	Cost         float64    // the points, plus a penalty for the digits that a large jump loses
	Peak, Trough float64    // the highest and the lowest level
	Top          complex128 // where the peak is
	Start, End   float64    // the levels at the ends
}

const (
	pointsPerPiece  = 14   // on any piece that is not negligible
	pointsPerRadian = 0.6  // of phase or of level
	harmless        = 2.0  // the level up to which a jump loses no digits worth counting
	noiseLevel      = -18  // below it, values that change at random are left by jumps that cancel
	steepest        = 14.0 // the change of level within which three samples describe an interval
	maxDepth        = 16   // of the halvings of a steep interval
	bentDepth       = 3    // and of one whose middle rises above its ends
	intervals       = 6    // that a survey starts with
	halvings        = 30   // that find a parameter to about 1e-9
	farthest        = 0.99 // the parameter up to which a ray is surveyed
)

// penalty weighs the digits that a jump of some level loses against points.
func penalty(peak float64) float64 { return 3 * math.Pow(max(0, peak-harmless), 1.5) }

func (s *Survey) add(other Survey) {
	if s.Points, s.Cost = s.Points+other.Points, s.Cost+other.Cost; other.Peak > s.Peak {
		s.Peak, s.Top = other.Peak, other.Top
	}
	s.Trough, s.End = min(s.Trough, other.Trough), other.End
}

func emptySurvey() Survey {
	return Survey{Peak: math.Inf(-1), Trough: math.Inf(1), Start: Underflow, End: Underflow}
}

type knownSurvey struct {
	word words.Word
	Survey
}

// Survey samples the jump along a path. The work hardly depends on how fast the jump oscillates or grows.
func (j Jump) Survey(path ...geom.Piece) Survey {
	total := emptySurvey()
	for k, p := range path {
		if j.IsIdentity() {
			break
		}
		known := j.shared.surveys[p]
		i := slices.IndexFunc(known, func(s knownSurvey) bool { return slices.Equal(s.word, j.word) })
		if i < 0 {
			i, known = len(known), append(known, knownSurvey{j.word, j.survey(p)})
			j.shared.surveys[p] = known
		}
		if total.add(known[i].Survey); k == 0 {
			total.Start = known[i].Start
		}
	}
	return total
}

type reading struct{ t, level, density float64 }

// read returns the level at a point of a piece, and the points per unit of its parameter that are needed there.
func (j Jump) read(p geom.Piece, at float64) reading {
	z, floor := p.At(at), j.shared.floor
	if !j.word.Allowed(z) {
		return reading{t: at, level: Overflow}
	}
	g := j.At(z)
	r := reading{t: at, level: levelOf(g)}
	if r.level <= floor || r.level >= Overflow {
		return r
	}
	step := min(1e-3, max(1e-8, 1e-13*geom.Abs(z)/geom.Abs(p.Velocity(at)))) // short, but well above the rounding of z
	n, _ := g.Dims()
	h, change := g.Sub(cmat.Identity(n)), j.At(p.At(at-math.Copysign(step, at))).Sub(g)
	least, noise := math.Exp(floor), rounding*math.Exp(r.level)
	// Each entry counts by itself: a small one that oscillates costs points beside a large one that does not.
	for k := range n * n {
		size, noise := geom.Abs(h.At(k/n, k%n)), noise
		if k/n == k%n {
			noise += rounding
		}
		if size < max(least, 1e3*noise) {
			continue
		}
		switch rate := (geom.Abs(change.At(k/n, k%n)) - noise) / size; {
		case rate > 0.1 && r.level < noiseLevel:
			return reading{t: at, level: floor}
		case rate < 10: // a small entry needs fewer digits
			r.density = max(r.density, pointsPerRadian*rate/step*math.Sqrt(min(1, 1-math.Log(size)/floor)))
		}
	}
	return r
}

func (j Jump) survey(p geom.Piece) Survey {
	s, floor := emptySurvey(), j.shared.floor
	read := func(at float64) reading {
		r := j.read(p, at)
		if r.level >= Overflow { // perhaps a single point, such as a removable singularity
			r.level = j.Level(p.At(at - math.Copysign(1e-9, at)))
		}
		if s.Trough = min(s.Trough, r.level); r.level > s.Peak {
			s.Peak, s.Top = r.level, p.At(at)
		}
		return r
	}
	clip := func(r reading) float64 { return min(3*harmless, max(floor, r.level)) }
	var between func(a, b reading, depth int)
	between = func(a, b reading, depth int) {
		m := read((a.t + b.t) / 2)
		steep := math.Abs(clip(a)-clip(m))+math.Abs(clip(m)-clip(b)) > steepest
		// A ridge may hide next to underflow, where the level says nothing.
		steep = steep || (a.level == Underflow) != (b.level == Underflow) && max(a.level, b.level) > 8*Faint
		bent := m.level-(a.level+b.level)/2 > 2+0.3*math.Abs(m.level-floor)
		if steep && depth < maxDepth || bent && depth < bentDepth {
			between(a, m, depth+1)
			between(m, b, depth+1)
			return
		}
		// At a zero of G − I the relative rate is unbounded, though nothing happens there.
		densities := [3]float64{a.density, m.density, b.density}
		slices.Sort(densities[:])
		s.Points += (b.t - a.t) * (densities[0] + 2*densities[1] + min(densities[2], 3*densities[1])) / 4
	}
	last, end := read(-1), 1.0
	if p.Ray {
		end = farthest
	}
	s.Start = last.level
	for k := 1; k <= intervals; k++ {
		next := read(min(-1+2*float64(k)/intervals, end))
		between(last, next, 0)
		last = next
	}
	if s.End = last.level; s.Peak > floor {
		s.Points += pointsPerPiece
	}
	s.Cost = s.Points + penalty(s.Peak)
	return s
}

// survey returns the survey of an edge, whose cost grows with its columns of unknowns.
func (c *Contour) survey(e model.Edge) Survey {
	j := Jump{c.shared, e.Jump, e.Part}
	s := j.Survey(e.Piece)
	if s.Points > 0 && s.Peak < Overflow {
		s.Cost += s.Points * max(0, columns(j.At(s.Top))-1) / 2
	}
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

// Cost predicts the work of solving on the contour: about the number of points, plus a penalty
// for large jumps. Lower is better, also where the jumps overflow.
func (c *Contour) Cost() (cost float64) {
	for _, e := range c.state.Edges {
		if e.Void {
			continue
		}
		s := c.survey(e)
		if cost += s.Cost; s.Peak >= Overflow {
			cost += penalty(Jump{c.shared, e.Jump, e.Part}.hiddenPeak(e.Piece)) - penalty(Overflow)
		}
	}
	return cost
}

// hiddenPeak estimates the level that a jump reaches where it overflows, as if that were a
// parabola with the slope at which the level goes out of range.
func (j Jump) hiddenPeak(p geom.Piece) float64 {
	const samples, low, high = 64, Overflow / 2, Overflow * 0.9
	width, slope := 0.0, 0.0 // in the parameter
	level := func(t float64) float64 { return j.Level(p.At(min(t, farthest))) }
	for k := range samples {
		a, b := 2*float64(k)/samples-1, 2*float64(k+1)/samples-1
		if level(a) > level(b) {
			a, b = b, a
		}
		switch {
		case level(a) >= high:
			width += 2.0 / samples
		case level(b) >= high:
			crossing := func(goal float64) float64 {
				_, t := geom.Bisect(a, b, halvings, func(t float64) bool { return level(t) < goal })
				return t
			}
			from := max(low, level(a))
			width, slope = width+math.Abs(b-crossing(high)), max(slope, (high-from)/max(1e-15, math.Abs(crossing(high)-crossing(from))))
		}
	}
	if slope == 0 { // no sample is in range
		slope = samples * Overflow
	}
	return Overflow + slope*width/4
}

// Compare surveys what a change has removed from this contour, and what it has added.
// That is quicker and sharper than the difference of their costs.
func (c *Contour) Compare(next *Contour) (removed, added Survey) {
	removed, added = emptySurvey(), emptySurvey()
	before, after := without(c.state.Edges, next.state.Edges), without(next.state.Edges, c.state.Edges)
	all := slices.Concat(before, after)
	for _, cell := range geom.Arrange(model.Pieces(all)) {
		old, now := model.JumpOn(cell, before, 0), model.JumpOn(cell, after, len(before))
		if slices.Equal(old, now) {
			continue
		}
		if !all[cell.Covers[0].Index].Void {
			removed.add(c.survey(model.Edge{Piece: cell.Piece, Jump: old}))
		}
		if !all[cell.Covers[len(cell.Covers)-1].Index].Void {
			added.add(c.survey(model.Edge{Piece: cell.Piece, Jump: now}))
		}
	}
	return removed, added
}

// without returns the edges that are not among some others.
func without(edges, others []model.Edge) (rest []model.Edge) {
	for i := range edges {
		k := 0
		for k < len(others) && (others[k].Piece != edges[i].Piece || !slices.Equal(others[k].Jump, edges[i].Jump)) {
			k++
		}
		if k == len(others) {
			rest = append(rest, edges[i])
		}
	}
	return rest
}
