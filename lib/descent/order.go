package descent

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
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

// orderAt returns the order that suits a point of a segment, and the spread of the frequencies per unit of its parameter.
func (t terrain) orderAt(p geom.Piece, at float64) (o order, spread float64) {
	step := max(1e-10, 1e-13*geom.Abs(p.At(at))/p.Length())
	g, ahead := t.at(p.At(at-step)), t.at(p.At(at+step))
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
		if i, j := k/n, k%n; geom.Abs(g.At(i, j)) > 1e-14*g.Norm() {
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
		if k == n || min(a[o.rows[k-1]]-a[o.rows[k]], b[o.cols[k]]-b[o.cols[k-1]]) > max(0.02*spread, 1e-3) {
			slices.Sort(o.rows[from:k])
			slices.Sort(o.cols[from:k])
			if from = k; k < n {
				o.blocks = append(o.blocks, k)
			}
		}
	}
	return o, spread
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

type knownFactors struct {
	word    model.Word
	order   order
	factors [3]model.Word
}

// factor returns the words for the three factors of a jump. They are the same words
// each time, so that the lenses of neighbouring pieces cancel where they meet.
func (d *deformer) factor(w model.Word, o order) [3]model.Word {
	for _, known := range d.factors {
		if slices.Equal(known.word, w) && known.order.equal(o) {
			return known.factors
		}
	}
	var factors [3]model.Word
	for k, name := range [3]string{"L", "D", "U"} {
		factors[k] = model.Derived(name+"["+w.String()+"]", d.state.Size, func(args []model.Word) model.Func {
			return func(z complex128) cmat.Matrix { return o.split(args[0].At(z))[k] }
		}, w)
	}
	d.factors = append(d.factors, knownFactors{w, o, factors})
	return factors
}

// A run is a stretch of a segment with one order, by its parameters.
type run struct {
	from, to float64
	order    order
	necks    []float64 // where the oscillation is slowest
}

// maxRuns is the number of runs past which a jump is taken to have no single phase.
const maxRuns = 24

// runs cuts a segment where the order changes.
func (t terrain) runs(p geom.Piece) []run {
	type station struct {
		at, spread float64
		order      order
	}
	visit := func(at float64) station {
		o, spread := t.orderAt(p, at)
		return station{at, spread, o}
	}
	const n = 40
	var stations []station
	for k := range n + 1 {
		// The ends are often stationary, so the stations keep off them. They also crowd towards them.
		if s := visit(-math.Cos(math.Pi * (float64(k) + 0.3) / (n + 0.71))); len(s.order.blocks) > 0 {
			stations = append(stations, s)
		}
	}
	if len(stations) == 0 {
		return nil
	}
	// Two stationary points may hide between stations, at a dip of the frequency.
	var necks []float64
	for k := len(stations) - 2; k > 0; k-- {
		before, s, after := stations[k-1], stations[k], stations[k+1]
		if !before.order.equal(s.order) || !after.order.equal(s.order) || s.spread > min(before.spread, after.spread) ||
			s.spread > 0.995*max(before.spread, after.spread) {
			continue
		}
		dip := visit(minimise(func(at float64) float64 {
			other := visit(at)
			if !other.order.equal(s.order) {
				return -other.spread
			}
			return other.spread
		}, before.at, after.at, 24))
		if necks = append(necks, dip.at); len(dip.order.blocks) > 0 && !dip.order.equal(s.order) {
			stations[k] = dip
		}
	}
	runs := []run{{from: -1, order: stations[0].order}}
	for k, s := range stations[1:] {
		if last := &runs[len(runs)-1]; !s.order.equal(last.order) {
			low, high := stations[k].at, s.at
			for range 30 {
				if middle := (low + high) / 2; visit(middle).order.equal(last.order) {
					low = middle
				} else {
					high = middle
				}
			}
			last.to = high
			runs = append(runs, run{from: high, order: s.order})
		}
	}
	if runs[len(runs)-1].to = 1; len(runs) > maxRuns {
		return nil
	}
	for i := range runs {
		runs[i].necks = necks
	}
	return runs
}
