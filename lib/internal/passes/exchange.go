package passes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
)

// The determinant of the residue conditions is a sum over all the ways to flip them. The term of each is the
// product of its pivots and of |p − q|^(e·f) over the pairs of poles, where e and f list the powers that p and q
// put on the columns. For discrete orthogonal polynomials that is Πw·Δ², over the flipped nodes. The ratios of
// neighbouring terms are the products of entries of the flipped system around cycles. So at a term that no
// exchange raises, the system has no large entry once it is scaled.

// exchangeGain is the least factor by which an exchange must raise the term. Above 1, the search ends.
const exchangeGain = 1.5

// An entry is a place in a residue matrix: column to of Φ has a pole, whose residue takes from column from.
type entry struct{ from, to int }

// power returns the power of z − p that flipping the entry at p puts on a column.
func (e entry) power(column int) int {
	switch column {
	case e.to:
		return 1
	case e.from:
		return -1
	}
	return 0
}

// pivoted returns the condition at a pole after one of its entries is flipped.
func pivoted(r model.Residue, e entry) model.Residue {
	size, _ := r.N.Dims()
	inverse, next := r.N.At(e.from, e.to).Inv(), r.Complement(e.from, e.to)
	next.N = wide.Build(size, size, func(i, j int) wide.Number {
		switch {
		case i == e.to && j == e.from:
			return inverse
		case i == e.to && j != e.to:
			return r.N.At(e.from, j).Mul(inverse)
		case j == e.from && i != e.from:
			return r.N.At(i, e.to).Mul(inverse).Scale(-1)
		}
		return next.N.At(i, j)
	})
	return next
}

// flippable reports whether a diagonal gauge leaves a pole simple.
func flippable(r model.Residue) bool { return posing.OffDiagonal(r.N.A) }

// A pivot is an entry at a site that may be flipped.
type pivot struct {
	entry
	site    int
	logSize float64 // before the factors of the other sites
}

// A site is a pole in the course of the search, or a point of the contour that stands in for one.
type site struct {
	model.Residue // with its own flips, but without the factors of the others
	pivots        []pivot
	powers        []int     // of z − At on each column
	potential     []float64 // the logarithm of the size of the others' factor on each column
	logGaps       []float32 // to each site, and 0 to itself; nil until it is needed
}

// A gas is the sites with the flips so far.
type gas struct {
	sites  []site
	excess []int // the growth that is left in each column
}

func newGas(residues []model.Residue, growth []int, size int) *gas {
	g := &gas{sites: make([]site, len(residues)), excess: make([]int, size)}
	copy(g.excess, growth)
	for i, r := range residues {
		g.sites[i] = site{Residue: r, powers: make([]int, size), potential: make([]float64, size)}
		if flippable(r) {
			g.listPivots(i)
		}
	}
	return g
}

func (g *gas) listPivots(i int) {
	s, size := &g.sites[i], len(g.excess)
	s.pivots = nil
	for k := range size * size {
		if x := s.N.At(k/size, k%size); x.M != 0 {
			s.pivots = append(s.pivots, pivot{entry{k / size, k % size}, i, x.LogAbs()})
		}
	}
}

// logGap returns log|p − q|, and 0 for a point and itself.
func logGap(p, q complex128) float64 { return math.Log(cmp.Or(geom.Abs(p-q), 1)) }

func (g *gas) logGaps(i int) []float32 {
	s := &g.sites[i]
	if s.logGaps == nil {
		s.logGaps = make([]float32, len(g.sites))
		for j := range g.sites {
			s.logGaps[j] = float32(logGap(g.sites[j].At, s.At))
		}
	}
	return s.logGaps
}

// gain returns the logarithm of the size that an entry has after all the flips so far.
func (g *gas) gain(p pivot) float64 {
	potential := g.sites[p.site].potential
	return p.logSize + potential[p.to] - potential[p.from]
}

func (g *gas) flip(p pivot) {
	for j, gap := range g.logGaps(p.site) {
		g.sites[j].potential[p.to] += float64(gap)
		g.sites[j].potential[p.from] -= float64(gap)
	}
	s := &g.sites[p.site]
	s.Residue = pivoted(s.Residue, p.entry)
	s.powers[p.to]++
	s.powers[p.from]--
	g.excess[p.to]++
	g.excess[p.from]--
	g.listPivots(p.site)
}

// A chain is pivots at different sites, each from the column that the last one led to.
type chain struct {
	pivots []pivot
	gain   float64 // of flipping them all
}

// extended returns the best way found to carry a chain on from one column to another, or a gain of −∞.
// It keeps the best chain to each column, as the algorithm of Bellman and Ford does.
func (g *gas) extended(start chain, from, to int) chain {
	best := slices.Repeat([]chain{{gain: math.Inf(-1)}}, len(g.excess))
	best[from] = start
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		c := best[queue[0]]
		for column, p := range g.bestSteps(c, queue[0]) {
			visited := column == from || slices.ContainsFunc(c.pivots, func(q pivot) bool { return q.to == column })
			if visited || !(c.gain+p.gain > best[column].gain) {
				continue
			}
			best[column] = chain{append(slices.Clip(c.pivots), p.pivot), c.gain + p.gain}
			if column != to && !slices.Contains(queue, column) {
				queue = append(queue, column)
			}
		}
	}
	return best[to]
}

// A step is a pivot with its gain at the end of a chain.
type step struct {
	pivot
	gain float64
}

// bestSteps returns the best step from the end of a chain to each column.
func (g *gas) bestSteps(c chain, from int) []step {
	best := slices.Repeat([]step{{gain: math.Inf(-1)}}, len(g.excess))
	logGaps := make([][]float32, len(c.pivots))
	for k, q := range c.pivots {
		logGaps[k] = g.logGaps(q.site)
	}
	for i := range g.sites {
		for _, p := range g.sites[i].pivots {
			if p.from != from {
				continue
			}
			gain := g.gain(p)
			for k, q := range c.pivots {
				if gain += float64(q.power(p.to)-q.power(p.from)) * float64(logGaps[k][i]); q.site == i {
					gain = math.Inf(-1)
				}
			}
			if gain > best[p.to].gain {
				best[p.to] = step{p, gain}
			}
		}
	}
	return best
}

// absorb makes the best flips that move one power from a column that grows to one that decays.
// It reports false if there are none.
func (g *gas) absorb() bool {
	var wanted []entry
	for from, surplus := range g.excess {
		for to, lack := range g.excess {
			if surplus > 0 && lack < 0 {
				wanted = append(wanted, entry{from, to})
			}
		}
	}
	urgency := func(e entry) int { return g.excess[e.from] - g.excess[e.to] }
	slices.SortStableFunc(wanted, func(a, b entry) int { return urgency(b) - urgency(a) })
	for _, e := range wanted {
		if c := g.extended(chain{}, e.from, e.to); c.pivots != nil {
			g.flipAll(c)
			return true
		}
	}
	return false
}

func (g *gas) flipAll(c chain) {
	for _, p := range c.pivots {
		g.flip(p)
	}
}

// exchange makes a cycle of flips that starts at a site and raises the term. It reports false if it finds none.
func (g *gas) exchange(site int) bool {
	for _, p := range g.sites[site].pivots {
		if c := g.extended(chain{[]pivot{p}, g.gain(p)}, p.to, p.from); c.gain > math.Log(exchangeGain) {
			g.flipAll(c)
			return true
		}
	}
	return false
}

// settle takes the growth out as far as flips can, and then exchanges flips while that pays.
func (g *gas) settle(ctx context.Context) {
	for ctx.Err() == nil && g.absorb() {
	}
	for i, quiet := 0, 0; quiet < len(g.sites) && ctx.Err() == nil; i = (i + 1) % len(g.sites) {
		if quiet++; g.exchange(i) {
			quiet = 0
		}
	}
}

// loss returns the logarithm of the factor by which the flips screen a pole, at most.
// So much cancels in the residue conditions if they are not made.
func (g *gas) loss() (worst float64) {
	for i, s := range g.sites {
		if !slices.ContainsFunc(s.powers, nonzero) {
			for _, p := range s.pivots {
				worst = max(worst, p.logSize-g.gain(p))
			}
			continue
		}
		screening, partner := 0.0, math.Inf(-1) // the factor of its nearest partner is no loss
		for column, k := range s.powers {
			screening -= float64(k) * s.potential[column]
		}
		for j, gap := range g.logGaps(i) {
			overlap := 0
			for column, k := range s.powers {
				overlap += k * g.sites[j].powers[column]
			}
			if overlap < 0 {
				partner = max(partner, float64(overlap)*float64(gap))
			}
		}
		worst = max(worst, screening+partner)
	}
	return worst
}

func nonzero(k int) bool { return k != 0 }

// balance returns integers S for which the largest entries of exp(S)·N·exp(−S), over all sites, are about as
// small as they can be. It is Osborne's iteration in the maximum norm. Entries that nothing opposes get a given size.
func (g *gas) balance(logLength float64) []complex128 {
	const sweeps = 100 // each halves the imbalance of a few columns
	size := len(g.excess)
	largest := slices.Repeat([]float64{math.Inf(-1)}, size*size)
	for _, s := range g.sites {
		for _, p := range s.pivots {
			largest[p.from*size+p.to] = max(largest[p.from*size+p.to], g.gain(p))
		}
	}
	scale := make([]float64, size)
	for k := range sweeps * size {
		i, row, column := k%size, math.Inf(-1), math.Inf(-1)
		for j, s := range scale {
			row, column = max(row, largest[i*size+j]-s), max(column, largest[j*size+i]+s)
		}
		switch hasRow, hasColumn := !math.IsInf(row, 0), !math.IsInf(column, 0); {
		case hasRow && hasColumn:
			scale[i] = (column - row) / 2
		case hasRow:
			scale[i] = logLength - row
		case hasColumn:
			scale[i] = column - logLength
		}
	}
	rounded := make([]complex128, size)
	for i, s := range scale {
		rounded[i] = complex(math.Round(s-scale[0]), 0)
	}
	return rounded
}
