package move

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// Growth returns the powers k with which Φ·diag(z^−k) tends to I on this contour.
func (c *Contour) Growth() []int {
	powers := make([]int, c.Size())
	copy(powers, c.state.Powers)
	return powers
}

// ConjugateBy returns the contour for Φ·exp(−g), whose jumps are exp(g₋)·G·exp(−g₊). The exponents are added
// before anything is formed. A small disc around each end of a band is left without the square root of g, which
// keeps all jumps analytic. The jump on a band can be lensed, but not moved whole.
func (c *Contour) ConjugateBy(g Potential) (*Contour, error) {
	if err := g.check(c.Size()); err != nil {
		return nil, err
	}
	g.Bands, g.Loops, g.Constant = slices.Clone(g.Bands), slices.Clone(g.Loops), slices.Clone(g.Constant)
	x := &conjugation{Potential: &g, size: c.Size(), known: map[conjugated]words.Word{}}
	for k := range g.Bands {
		g.Bands[k].Series = slices.Clone(g.Bands[k].Series)
		x.discs = append(x.discs, x.discAt(k, -1, c.Poles()), x.discAt(k, 1, c.Poles()))
	}
	edges, cuts, err := x.edges(slices.Concat(c.state.Edges, c.state.Idle))
	if err != nil {
		return nil, err
	}
	box := geom.Bounds(cuts...)
	far := passes.Expand(func(z complex128) []complex128 { return g.far(x.size, z) }, geom.Abs(box.Centre())+box.Size()/2)
	record := model.Record{Gauge: x.gauge}
	if len(g.Bands) > 0 || len(g.closedBands()) > 0 {
		record.G = &model.GFunction{At: func(z complex128) complex128 { return g.At(x.size, z)[0] - far.Level[0] }}
		record.G.Bands = g.closedBands()
		for _, b := range g.Bands {
			record.G.Bands = append(record.G.Bands, quartered(b.Arc))
		}
	}
	next := far.Derive(c.state, edges, record)
	left := c.Growth()
	for j, k := range g.growth(x.size) {
		if left[j] -= k; left[j] != 0 {
			next.Powers = left
		}
	}
	if next, err = model.CutRays(c.Context(), next); err != nil {
		return nil, err
	}
	return c.changed(next, "conjugated by a potential"), nil
}

// quartered cuts an arc into pieces of at most a quarter turn.
func quartered(arc geom.Piece) (path []geom.Piece) {
	half := math.Atan(arc.Bulge)
	n := math.Ceil(math.Abs(half) / (math.Pi / 8))
	if n <= 1 {
		return []geom.Piece{arc}
	}
	for k, from := 1.0, -1.0; k <= n; k++ {
		to := math.Tan(half*(2*k/n-1)) / arc.Bulge
		if k == n {
			to = 1
		}
		path, from = append(path, arc.Sub(from, to)), to
	}
	return path
}

// Path returns the arc of the band in pieces that Reroute takes.
func (b *Band) Path() []geom.Piece { return quartered(b.Arc) }

type conjugation struct {
	*Potential
	size  int
	discs []disc
	known map[conjugated]words.Word // so that edges with one jump keep one
}

type conjugated struct {
	letter      words.Letter
	minus, plus branch
}

// A disc surrounds the end −1 or 1 of a band.
type disc struct {
	band   int
	end    float64
	centre complex128
	radius float64
}

func (x *conjugation) discAt(band int, end float64, poles []complex128) disc {
	const (
		rise  = 1.2 // of the root on the rim. A larger disc saves points along the band, and costs some on its rim.
		share = 0.3 // of the way to another end or a pole
	)
	b := &x.Bands[band]
	d := disc{band, end, b.Arc.At(end), math.Inf(1)}
	others := append(slices.Clone(poles), b.Arc.At(0))
	for k, other := range x.Bands {
		if t, _ := other.Arc.Nearest(d.centre); k != band {
			others = append(others, other.Arc.At(t))
		}
	}
	for _, z := range append(others, b.Arc.At(-end)) {
		d.radius = min(d.radius, share*geom.Abs(z-d.centre))
	}
	risen := func(turn complex128) bool {
		return !(geom.Abs(b.root(d.centre+geom.Scale(d.radius, turn*geom.Unit(b.Arc.Velocity(end))), 1, end)) <= rise)
	}
	for d.radius > 1e-12*geom.Abs(d.centre)+1e-14*b.Arc.Length() && slices.ContainsFunc([]complex128{1, 1i, -1, -1i}, risen) {
		d.radius *= 0.85
	}
	return d
}

// rim returns the circle, anticlockwise from where the band leaves it.
func (d disc) rim(arc geom.Piece) []geom.Piece {
	_, t := geom.Bisect(d.end, 0, 60, func(t float64) bool { return geom.Abs(arc.At(t)-d.centre) < d.radius })
	from := cmplx.Phase(arc.At(t) - d.centre)
	// In thirds, so that no joint lies straight ahead of the band, where the gap tends to leave.
	points := [4]complex128{arc.At(t), 0, 0, arc.At(t)}
	var rim []geom.Piece
	for k := 1; k <= 3; k++ {
		if k < 3 {
			points[k] = d.centre + cmplx.Rect(d.radius, from+2*math.Pi*float64(k)/3)
		}
		rim = append(rim, geom.Piece{A: points[k-1], B: points[k], Bulge: -math.Tan(math.Pi / 6)})
	}
	return rim
}

// branchAt returns the branch of g near a point off the cuts. Its side counts for the given band, if any.
func (x *conjugation) branchAt(z complex128, band int) branch {
	at := branch{band: band, outside: x.outside(z)}
	at.disc = slices.IndexFunc(x.discs, func(d disc) bool { return geom.Abs(z-d.centre) < d.radius })
	if band >= 0 {
		fromStart, _ := x.Bands[band].Arc.Param(z, 0)
		at.side = math.Copysign(1, imag(fromStart))
	}
	return at
}

func (x *conjugation) gauge(near complex128) words.Word {
	band, least := -1, math.Inf(1)
	for k, b := range x.Bands {
		if _, distance := b.Arc.Nearest(near); distance < least {
			band, least = k, distance
		}
	}
	at := x.branchAt(near, band)
	return words.LeafExp("exp(g)", x.size, func(z complex128) (a, s cmat.Matrix) {
		g := wide.Exponential(x.on(at, x.discs, z, make([]complex128, x.size))...)
		return g.A, g.S
	}, words.Rules{}).Inverse()
}

type cutKind int

const (
	bandCut cutKind = iota
	rimCut          // which may shrink to nothing, since g is right without its disc
	loopCut
)

// A cut is a piece across which g changes its branch.
type cut struct {
	geom.Piece
	kind  cutKind
	cross func(at *branch, left bool) // sets what the branch is on one side
}

func (x *conjugation) cuts() (cuts []cut) {
	add := func(path []geom.Piece, kind cutKind, cross func(at *branch, left bool)) {
		for _, p := range path {
			cuts = append(cuts, cut{p, kind, cross})
		}
	}
	for k := range x.Bands {
		add(x.Bands[k].Path(), bandCut, func(at *branch, left bool) {
			if at.band, at.side = k, -1; left {
				at.side = 1
			}
			if at.disc >= 0 { // there g is smooth
				at.band, at.side = -1, 0
			}
		})
	}
	for k, d := range x.discs {
		for _, p := range d.rim(x.Bands[d.band].Arc) {
			side := x.branchAt(p.At(0), d.band).side
			add([]geom.Piece{p}, rimCut, func(at *branch, left bool) {
				if at.band, at.side, at.disc = d.band, side, -1; left {
					at.disc = k
				}
			})
		}
	}
	for k, l := range x.Loops {
		anticlockwise := geom.Winding(l.Path, l.At) > 0
		add(l.Path, loopCut, func(at *branch, left bool) {
			if at.outside &^= 1 << k; left != anticlockwise {
				at.outside |= 1 << k
			}
		})
	}
	return cuts
}

// edges returns the conjugated contour, and the cuts of g.
func (x *conjugation) edges(old []model.Edge) (edges []model.Edge, pieces []geom.Piece, err error) {
	cuts := x.cuts()
	covered := make([]float64, len(cuts))
	for _, c := range cuts {
		pieces = append(pieces, c.Piece)
	}
	for _, cell := range geom.Arrange(append(model.Pieces(old), pieces...)) {
		e := model.Edge{Part: -1, Moved: true, Pinned: true}
		if first := cell.Covers[0].Index; first < len(old) {
			e = old[first]
		}
		e.Piece, e.Jump, e.Void = cell.Piece, model.JumpOn(cell, old, 0), false
		minus, sided := x.branchAt(cell.At(0), -1), false
		plus := minus
		for _, cover := range cell.Covers {
			if k := cover.Index - len(old); k >= 0 {
				covered[k] += cell.Length()
				cuts[k].cross(&minus, cover.Backward)
				cuts[k].cross(&plus, !cover.Backward)
				sided = sided || cuts[k].kind == bandCut && minus != plus
			}
		}
		if len(e.Jump) > 0 || minus != plus {
			before := e.Jump
			e.Jump = x.word(before, minus, plus, sided)
			if z, found := cliff(e.Piece, before, e.Jump); found {
				return nil, nil, fmt.Errorf("the jump underflows near z = %s, where it matters: give its exponents apart, with AddExp", geom.Show(z))
			}
			edges = append(edges, e)
		}
	}
	const lost = 1e-3 // the share of a cut that may go when its ends are merged with points nearby
	for k, c := range cuts {
		if c.kind != rimCut && !(covered[k] > (1-lost)*c.Length()) {
			return nil, nil, fmt.Errorf("a cut of the potential at z = %s is too small for float64 there", geom.Show(c.A))
		}
	}
	return edges, pieces, nil
}

// word returns exp(g₋)·G·exp(−g₊).
func (x *conjugation) word(jump words.Word, minus, plus branch, sided bool) words.Word {
	var key conjugated
	if len(jump) == 1 {
		if jump[0].Inverse {
			return x.word(jump.Inverse(), plus, minus, sided).Inverse()
		}
		key = conjugated{jump[0], minus, plus}
		if w := x.known[key]; w != nil {
			return w
		}
	}
	w := words.DerivedExp("g["+jump.String()+"]", x.size, func(args []words.Word) words.ExpFunc {
		return func(z complex128) (a, s cmat.Matrix) {
			var buffer [2][4]complex128
			zeros := func(k int) []complex128 { return append(buffer[k][:0], make([]complex128, x.size)...) }
			left := x.on(minus, x.discs, z, zeros(0))
			right := left
			if minus != plus {
				right = x.on(plus, x.discs, z, zeros(1))
			}
			g := wide.Of(cmat.Identity(x.size))
			if len(args[0]) > 0 {
				g = args[0].Wide(z)
			}
			g = wide.Build(x.size, x.size, func(i, j int) wide.Number {
				entry := g.At(i, j)
				return wide.Number{M: entry.M, S: entry.S + (left[i] - right[j])}
			})
			return g.A, g.S
		}
	}, jump)
	w[0].Atom.Sided, x.known[key] = sided, w
	return w
}

// closedBands returns the loops across which g keeps the sum, and not the difference, of its two sides.
func (g *Potential) closedBands() (paths [][]geom.Piece) {
	for _, l := range g.Loops {
		if l.Inside != nil {
			paths = append(paths, l.Path)
		}
	}
	return paths
}
