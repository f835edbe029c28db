package move

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// An order is a way to factor a jump: permute its rows and columns, and take the block LDU
// factorisation. If entry (i, j) oscillates with frequency aᵢ + bⱼ along the contour, and the rows
// fall in a while the columns rise in b, then L decays to the right and U to the left.
type order struct {
	rows, cols []int
	blocks     []int // the sizes of the leading principal blocks; none if nothing oscillates
}

func (o order) equal(other order) bool {
	return slices.Equal(o.rows, other.rows) && slices.Equal(o.cols, other.cols) && slices.Equal(o.blocks, other.blocks)
}

// orderAt returns the order that suits a point of a piece, and the spread of the frequencies per unit of its parameter.
func (j Jump) orderAt(p geom.Piece, at float64) (o order, spread float64) {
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
	inRow, inCol := make([]float64, n), make([]float64, n)
	for k := range n * n {
		if i, j := k/n, k%n; geom.Abs(g.At(i, j)) > present*g.Norm() {
			entries = append(entries, entry{i, j, cmplx.Phase(ahead.At(i, j)*cmplx.Conj(g.At(i, j))) / (2 * step)})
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
		o.rows, o.cols = append(o.rows, i), append(o.cols, i)
	}
	slices.SortFunc(o.rows, func(i, j int) int { return cmp.Compare(a[j], a[i]) })
	slices.SortFunc(o.cols, func(i, j int) int { return cmp.Compare(b[i], b[j]) })
	spread = max(a[o.rows[0]]-a[o.rows[n-1]], b[o.cols[n-1]]-b[o.cols[0]])
	from := 0
	for k := 1; k <= n; k++ {
		if k == n || min(a[o.rows[k-1]]-a[o.rows[k]], b[o.cols[k]]-b[o.cols[k-1]]) > max(distinct*spread, slowest) {
			slices.Sort(o.rows[from:k])
			slices.Sort(o.cols[from:k])
			if from = k; k < n {
				o.blocks = append(o.blocks, k)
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

// split returns the three factors of g.
func (o order) split(g cmat.Matrix) [3]cmat.Matrix {
	if len(o.rows) == 2 {
		return o.splitTwo(g)
	}
	n := len(o.rows)
	rest := g.AppendEntries(nil)
	left, middle, right := cmat.Identity(n).AppendEntries(nil), make([]complex128, n*n), cmat.Identity(n).AppendEntries(nil)
	get := func(rows, cols []int) cmat.Matrix {
		var entries []complex128
		for _, i := range rows {
			for _, j := range cols {
				entries = append(entries, rest[i*n+j])
			}
		}
		return cmat.New(len(rows), len(cols), entries)
	}
	put := func(into []complex128, rows, cols []int, m cmat.Matrix) {
		for k, v := range m.AppendEntries(nil) {
			into[rows[k/len(cols)]*n+cols[k%len(cols)]] = v
		}
	}
	from := 0
	for _, to := range o.blocks {
		rows, cols, laterRows, laterCols := o.rows[from:to], o.cols[from:to], o.rows[to:], o.cols[to:]
		pivot, beside := get(rows, cols), get(rows, laterCols)
		below := get(laterRows, cols).Mul(pivot.Inv())
		put(left, laterRows, rows, below)
		put(middle, rows, cols, pivot)
		put(right, cols, laterCols, pivot.Inv().Mul(beside))
		put(rest, laterRows, laterCols, get(laterRows, laterCols).Sub(below.Mul(beside)))
		from = to
	}
	put(middle, o.rows[from:], o.cols[from:], get(o.rows[from:], o.cols[from:]))
	return [3]cmat.Matrix{cmat.New(n, n, left), cmat.New(n, n, middle), cmat.New(n, n, right)}
}

// splitTwo is split for the common case, without allocation.
func (o order) splitTwo(g cmat.Matrix) [3]cmat.Matrix {
	i, j := o.rows[0], o.cols[0]
	pivot, beside := g.At(i, j), g.At(i, 1-j)
	inverse := 1 / pivot
	below := g.At(1-i, j) * inverse
	left, right := [4]complex128{1, 0, 0, 1}, [4]complex128{1, 0, 0, 1}
	var middle [4]complex128
	left[2-i], right[1+j] = below, beside*inverse
	middle[2*i+j], middle[3-2*i-j] = pivot, g.At(1-i, 1-j)-below*beside
	return [3]cmat.Matrix{
		cmat.M2(left[0], left[1], left[2], left[3]),
		cmat.M2(middle[0], middle[1], middle[2], middle[3]),
		cmat.M2(right[0], right[1], right[2], right[3]),
	}
}

type orderedLens struct {
	*lens
	order order
}

// factors returns the three factors of a jump in an order. They are the same each time,
// so that the lenses of neighbouring pieces cancel where they meet.
func (j Jump) factors(o order) [3]Jump {
	s := j.shared
	before, whole, after := s.frame(j.word)
	k := slices.IndexFunc(s.ordered, func(l orderedLens) bool { return slices.Equal(l.whole, whole) && l.order.equal(o) })
	if k < 0 {
		name := "[" + whole.String() + "]"
		l := s.newLens(whole, []string{"L" + name, "D" + name, "U" + name}, func(_ complex128, g cmat.Matrix, k int) cmat.Matrix { return o.split(g)[k] })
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
	if len(o.blocks) == 0 {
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
		order      order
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
		if s := visit(-math.Cos(math.Pi * (float64(k) + 0.3) / (stations + 0.71))); len(s.order.blocks) > 0 {
			all = append(all, s)
		}
	}
	// Beside an essential singularity, or at the start of a long tail, a stationary point may lie closer still to an end.
	for room := nearEnd / 2; room > nearestEnd; room /= 8 {
		for side, at := range [2]float64{room - 1, 1 - room} {
			if s := visit(at); len(s.order.blocks) > 0 && s.spread*room > manyRadians {
				all = slices.Insert(all, side*len(all), s)
			}
		}
	}
	// Two stationary points may hide between stations, at a dip of the frequency.
	var necks []complex128
	for k := len(all) - 2; k > 0; k-- {
		before, s, after := all[k-1], all[k], all[k+1]
		if !before.order.equal(s.order) || !after.order.equal(s.order) || s.spread > min(before.spread, after.spread) ||
			s.spread > dipping*max(before.spread, after.spread) {
			continue
		}
		dip := visit(geom.Minimise(func(at float64) float64 {
			other := visit(at)
			if !other.order.equal(s.order) {
				return -other.spread
			}
			return other.spread
		}, before.at, after.at, 24))
		if necks = append(necks, p.At(dip.at)); len(dip.order.blocks) > 0 && !dip.order.equal(s.order) {
			all[k] = dip
		}
	}
	var stretches []Stretch
	from := -1.0
	for k, s := range all {
		to := 1.0
		if k+1 < len(all) && all[k+1].order.equal(s.order) {
			continue
		} else if k+1 < len(all) {
			to = bisect(s.at, all[k+1].at, func(t float64) bool { return visit(t).order.equal(s.order) })
		}
		stretches, from = append(stretches, Stretch{p.Sub(from, to), j.factors(s.order), necks}), to
	}
	if len(stretches) > maxStretches {
		return nil
	}
	return stretches
}
