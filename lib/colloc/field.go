package colloc

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// The Cauchy transform of a density is summed over a tree of its carriers. Outside a ring around a
// branch, the transform of that branch is a Laurent series, whose coefficients are the Fourier
// coefficients of its values on the ring. So a target costs about the logarithm of the nodes.

const (
	// ringRatio is the radius of a branch's ring over that of the branch.
	ringRatio = 2
	// laurentTerms of that series reach rounding on the ring.
	laurentTerms = 52
	// laurentNodes is the number of nodes from which a series is cheaper than the sum that it stands for.
	laurentNodes = 56
	// fieldNodes is the number of nodes in all from which the series repay their making.
	fieldNodes = 300
	// longPanelNoise is the most rounding that the coefficients of a density on a long panel have, relative to the largest.
	longPanelNoise = 1e3 * wide.Epsilon
)

// A branch is a carrier, or two branches.
type branch struct {
	centre   complex128
	ring     float64 // +Inf if it has no series
	series   int     // the index of that
	nodes    int
	carrier  int
	children []*branch
}

// buildTree sets the tree, by halving the box around the middles of the carriers again and again.
func (l *layout) buildTree() {
	type disc struct {
		carrier int
		centre  complex128
		radius  float64
	}
	discs := make([]disc, len(l.panels)+len(l.poles))
	for i := range discs {
		p := l.pieceOf(i)
		discs[i] = disc{i, geom.Scale(0.5, p.A+p.B), geom.Abs(p.B-p.A) / 2 * max(1, math.Abs(p.Bulge))}
		if p.Ray {
			discs[i] = disc{i, p.A, math.Inf(1)}
		}
	}
	count := 0
	var grow func(discs []disc) *branch
	grow = func(discs []disc) *branch {
		box := geom.Box{Min: discs[0].centre, Max: discs[0].centre}
		for _, d := range discs {
			box = box.With(d.centre)
		}
		b := &branch{centre: box.Centre(), carrier: discs[0].carrier}
		for _, d := range discs {
			from, to := l.nodesOf(d.carrier)
			b.nodes, b.ring = b.nodes+to-from, max(b.ring, ringRatio*(geom.Abs(d.centre-b.centre)+d.radius+wide.Epsilon*geom.Abs(d.centre)))
		}
		if len(discs) > 1 {
			direction, left := complex(1, 0), 0
			if extent := box.Max - box.Min; imag(extent) > real(extent) {
				direction = -1i
			}
			for k, d := range discs {
				if real((d.centre-b.centre)*direction) < 0 {
					discs[k], discs[left], left = discs[left], d, left+1
				}
			}
			if left == 0 || left == len(discs) {
				left = len(discs) / 2
			}
			b.children = []*branch{grow(discs[:left]), grow(discs[left:])}
		}
		if b.nodes < laurentNodes || l.nodes < fieldNodes || b.ring == 0 {
			b.ring = math.Inf(1)
		} else {
			b.series, count = count, count+1
		}
		return b
	}
	if len(discs) > 0 {
		l.tree = grow(discs)
	}
}

// An entrySet has a bit for each entry of a density. Those past its width count as members.
type entrySet uint64

const allEntries = ^entrySet(0)

func (s entrySet) with(e int) entrySet { return s | 1<<min(e, 63) }

// A multipole is the series of a branch, which is made when it is first needed.
type multipole struct {
	once         sync.Once
	coefficients []complex128 // for each entry, those of (ring/(z − centre))^k from k = 1
}

// A field is what a density works out, once, for its transform.
type field struct {
	once    sync.Once
	nonzero []entrySet  // by carrier
	series  []multipole // by branch

	coarsenOnce sync.Once
	coarsened   *density
}

// coarsened returns the density on as few points as give it to rounding, for the many transforms of a
// picture. Only a panel with more points than refinement would give it may have some to spare.
func (d *density) coarsened() *density {
	d.field.coarsenOnce.Do(func() {
		if d.field.coarsened = d; !slices.ContainsFunc(d.panels, func(p *panel) bool { return p.points() > 2*mostPoints }) {
			return
		}
		m, entries := d.emptied(), make([][]complex128, len(d.entries))
		for i := range len(d.panels) + len(d.poles) {
			from, to := d.nodesOf(i)
			values := make([][]complex128, len(entries))
			for e := range values {
				values[e] = d.entries[e][from:to]
			}
			if i < len(d.panels) {
				p := &panel{Edge: d.panels[i].Edge}
				p.grid, values = d.panels[i].grid.Coarsen(values, longPanelNoise)
				p.setInfinity()
				m.panels, m.count = append(m.panels, p), m.count+p.points()
			}
			for e := range values {
				entries[e] = append(entries[e], values[e]...)
			}
		}
		d.field.coarsened = newDensity(newLayout(m), entries)
	})
	return d.field.coarsened
}

// sum sets sums to the transform at the target; the entries that are not wanted are arbitrary.
// row is scratch space for all nodes.
func (d *density) sum(sums, row []complex128, x *target, wanted entrySet) {
	d.field.once.Do(d.survey)
	if clear(sums); d.tree != nil {
		d.add(sums, row, d.tree, x, wanted)
	}
	for e := range sums {
		sums[e] *= overTwoPiI
	}
}

func (d *density) add(sums, row []complex128, b *branch, x *target, wanted entrySet) {
	gap := x.end - b.centre + x.offset
	if square := real(gap)*real(gap) + imag(gap)*imag(gap); square > b.ring*b.ring && square < math.MaxFloat64 {
		// With |w| < 2^(e/2), each term is smaller than the last by that over ringRatio.
		w, e := geom.Scale(b.ring/square, cmplx.Conj(gap)), math.Ilogb(max(b.ring*b.ring/square, 1e-300))+1
		series, powers := &d.field.series[b.series], row[:laurentTerms]
		series.once.Do(func() { series.coefficients = d.expand(row, b) })
		terms := min(laurentTerms, 2*laurentTerms/(2-e)+2) &^ 1
		odd, even, step := w, w*w, w*w
		for k := 0; k < terms; k += 2 {
			powers[k], powers[k+1], odd, even = odd, even, odd*step, even*step
		}
		zla.Gemv(sums, 1, series.coefficients, laurentTerms, powers[:terms])
	} else {
		d.addInside(sums, row, b, x, wanted)
	}
}

func (d *density) addInside(sums, row []complex128, b *branch, x *target, wanted entrySet) {
	for _, child := range b.children {
		d.add(sums, row, child, x, wanted)
	}
	if b.children != nil {
		return
	}
	if wanted&d.field.nonzero[b.carrier] != 0 {
		from, to := d.nodesOf(b.carrier)
		d.kernelOf(row[:to-from], b.carrier, x)
		zla.AddDots(sums, row[:to-from], d.entries, from)
	}
}

// fourier holds, for each point on the unit ring, its powers from the first on.
var fourier = sync.OnceValue(func() []complex128 {
	table := make([]complex128, laurentTerms*laurentTerms)
	for at := range table {
		j, k := at/laurentTerms, at%laurentTerms
		table[at] = geom.Direction(2 * math.Pi * float64((k+1)*j%laurentTerms) / laurentTerms)
	}
	return table
})

func (d *density) survey() {
	f := d.field
	f.nonzero = make([]entrySet, len(d.panels)+len(d.poles))
	for i := range f.nonzero {
		from, to := d.nodesOf(i)
		for e, values := range d.entries {
			if slices.ContainsFunc(values[from:to], func(v complex128) bool { return v != 0 }) {
				f.nonzero[i] = f.nonzero[i].with(e)
			}
		}
	}
	if d.tree != nil && d.nodes >= fieldNodes {
		f.series = make([]multipole, d.tree.series+1) // the root has the last
	}
}

// expand returns the coefficients of the series of a branch.
func (d *density) expand(row []complex128, b *branch) []complex128 {
	n, table := len(d.entries), fourier()
	values, sums := make([]complex128, n*laurentTerms), make([]complex128, n)
	for j := range laurentTerms {
		clear(sums)
		d.addInside(sums, row, b, &target{end: b.centre, offset: geom.Scale(b.ring, table[j*laurentTerms])}, allEntries)
		for e, v := range sums {
			values[e*laurentTerms+j] = v
		}
	}
	series := make([]complex128, len(values))
	zla.Gemm(n, laurentTerms, laurentTerms, 1.0/laurentTerms, values, laurentTerms, table, laurentTerms, series, laurentTerms)
	return series
}
