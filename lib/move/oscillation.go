package move

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// orderAt returns the order that suits a point of a piece, and the spread of the frequencies per unit of its parameter.
func (j Jump) orderAt(p geom.Piece, at float64) (o words.Order, spread float64) {
	const (
		distinct = 0.02  // the share of the spread by which frequencies must differ to be parted
		present  = 1e-14 // the share of the norm below which an entry is rounding
		slowest  = 1e-3  // the frequency below which nothing oscillates
	)
	// A diagonal parametrix keeps the entries apart, and may oscillate itself. Any other mixes them.
	w := j.word
	if before, whole, after := j.shared.frame(w); len(before) > 0 && (!diagonal(before.At(p.At(at))) || !diagonal(after.At(p.At(at)))) {
		w = whole
	}
	step := max(1e-10, 1e-13*geom.Abs(p.At(at))/p.Length()) // short against the phase, but well above the rounding of z
	g, ahead := w.At(p.At(at-step)), w.At(p.At(at+step))
	n, _ := g.Dims()
	if !g.IsFinite() || !ahead.IsFinite() {
		return o, 0
	}
	type entry struct {
		i, j      int
		frequency float64
	}
	var entries []entry
	least := present * g.Norm()
	if w.HasExponents() { // as after a g-function, which pulls the entries far apart
		least = 0
	}
	inRow, inCol := make([]float64, n), make([]float64, n)
	for k := range n * n {
		if i, j := k/n, k%n; geom.Abs(g.At(i, j)) > least {
			entries = append(entries, entry{i, j, imag(sampling.LogSlope(g.At(i, j), ahead.At(i, j), complex(2*step, 0)))})
			inRow[i]++
			inCol[j]++
		}
	}
	a, b := make([]float64, n), make([]float64, n)
	for range 6 * n { // least squares, by alternation
		clear(a)
		for _, e := range entries {
			a[e.i] += (e.frequency - b[e.j]) / inRow[e.i]
		}
		clear(b)
		for _, e := range entries {
			b[e.j] += (e.frequency - a[e.i]) / inCol[e.j]
		}
	}
	for i := range n {
		o.Rows, o.Cols = append(o.Rows, i), append(o.Cols, i)
	}
	slices.SortFunc(o.Rows, func(i, j int) int { return cmp.Compare(a[j], a[i]) })
	slices.SortFunc(o.Cols, func(i, j int) int { return cmp.Compare(b[i], b[j]) })
	spread = max(a[o.Rows[0]]-a[o.Rows[n-1]], b[o.Cols[n-1]]-b[o.Cols[0]])
	from := 0
	for k := 1; k <= n; k++ {
		if k == n || min(a[o.Rows[k-1]]-a[o.Rows[k]], b[o.Cols[k]]-b[o.Cols[k-1]]) > max(distinct*spread, slowest) {
			slices.Sort(o.Rows[from:k])
			slices.Sort(o.Cols[from:k])
			if from = k; k < n {
				o.Blocks = append(o.Blocks, k)
			}
		}
	}
	return o, spread
}

func diagonal(g cmat.Matrix) bool {
	n, _ := g.Dims()
	for k := range n * n {
		if k/n != k%n && g.At(k/n, k%n) != 0 {
			return false
		}
	}
	return true
}

type orderedLens struct {
	*lens
	order words.Order
}

// factors returns the three factors of a jump in an order. They are the same each time,
// so that the lenses of neighbouring pieces cancel where they meet.
func (j Jump) factors(o words.Order) [3]Jump {
	s := j.shared
	before, whole, after := s.frame(j.word)
	k := slices.IndexFunc(s.ordered, func(l orderedLens) bool { return slices.Equal(l.whole, whole) && l.order.Equal(o) })
	if k < 0 {
		name := "[" + whole.String() + "]"
		l := s.newLens(whole, []string{"L" + name, "D" + name, "U" + name}, o.Factor)
		k, s.ordered = len(s.ordered), append(s.ordered, orderedLens{l, o})
	}
	return [3]Jump(s.ordered[k].framed(j, before, after))
}

// Oscillation returns the frequency of the jump per unit length, at the point of a piece with
// parameter t, and the factors L·D·U of which L decays to the right and U to the left. These are
// triangular once rows and columns are put in the order of their frequencies. The frequency is 0
// if no factors would take an oscillation away.
func (j Jump) Oscillation(p geom.Piece, t float64) (frequency float64, factors [3]Jump) {
	if j.IsIdentity() {
		return 0, factors
	}
	o, spread := j.orderAt(p, t)
	if len(o.Blocks) == 0 {
		return 0, factors
	}
	return spread / geom.Abs(p.Velocity(t)), j.factors(o)
}

// A Stretch is a piece between stationary points, on which one lens takes the oscillation away.
type Stretch struct {
	geom.Piece
	Factors [3]Jump      // as Oscillation gives them
	Necks   []complex128 // where the oscillation is slow, so that a saddle point is near
}

const (
	stations            = 40         // at which the frequencies are read
	dipping             = 0.995      // the share of a neighbour's frequency below which a station lies in a dip
	nearEnd, nearestEnd = 2e-4, 1e-8 // the range of the parameter's distance from an end that has stations of its own
	manyRadians         = 10         // between such a station and the end, which a stationary end does not have
	maxStretches        = 24         // past this, a jump is taken to have no single phase
)

// Stretches cuts a finite piece at the stationary points of the jump, where its frequencies
// change their order. It returns nothing if the jump does not oscillate.
func (j Jump) Stretches(p geom.Piece) []Stretch {
	if j.IsIdentity() || p.Ray {
		return nil
	}
	type station struct {
		at, spread float64
		order      words.Order
	}
	visit := func(at float64) station {
		room := 1 - math.Abs(at)
		if room > nearEnd {
			o, spread := j.orderAt(p, at)
			return station{at, spread, o}
		}
		o, spread := j.orderAt(p.Sub(at-room, at+room), 0) // the jump may change on as short a scale
		return station{at, spread / room, o}
	}
	var all []station
	for k := range stations + 1 {
		// The ends are often stationary, so the stations keep off them. They also crowd towards them.
		if s := visit(-math.Cos(math.Pi * (float64(k) + 0.3) / (stations + 0.71))); len(s.order.Blocks) > 0 {
			all = append(all, s)
		}
	}
	// Beside an essential singularity, or at the start of a long tail, a stationary point may lie closer still to an end.
	for room := nearEnd / 2; room > nearestEnd; room /= 8 {
		for side, at := range [2]float64{room - 1, 1 - room} {
			if s := visit(at); len(s.order.Blocks) > 0 && s.spread*room > manyRadians {
				all = slices.Insert(all, side*len(all), s)
			}
		}
	}
	// Two stationary points may hide between stations, at a dip of the frequency.
	var necks []complex128
	for k := len(all) - 2; k > 0; k-- {
		before, s, after := all[k-1], all[k], all[k+1]
		if !before.order.Equal(s.order) || !after.order.Equal(s.order) || s.spread > min(before.spread, after.spread) ||
			s.spread > dipping*max(before.spread, after.spread) {
			continue
		}
		dip := visit(geom.Minimise(func(at float64) float64 {
			other := visit(at)
			if !other.order.Equal(s.order) {
				return -other.spread
			}
			return other.spread
		}, before.at, after.at, 24))
		if necks = append(necks, p.At(dip.at)); len(dip.order.Blocks) > 0 && !dip.order.Equal(s.order) {
			all[k] = dip
		}
	}
	var stretches []Stretch
	from := -1.0
	for k, s := range all {
		to := 1.0
		if k+1 < len(all) && all[k+1].order.Equal(s.order) {
			continue
		} else if k+1 < len(all) {
			_, to = geom.Bisect(s.at, all[k+1].at, halvings, func(t float64) bool { return visit(t).order.Equal(s.order) })
		}
		stretches, from = append(stretches, Stretch{p.Sub(from, to), j.factors(s.order), necks}), to
	}
	if len(stretches) > maxStretches {
		return nil
	}
	return stretches
}
