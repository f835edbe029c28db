package gfunction

import (
	"cmp"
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

// A disc around an end is left without the square roots there, so that all jumps are analytic.
type disc struct {
	interval
	tips  []tip
	power float64 // the constant that stands for the power of the pivot at the end
}

// rise returns what g has beyond its smooth part in a disc, with or without the power of the pivot.
func (d disc) rise(z complex128, side float64, withPower bool) (sum complex128) {
	for _, t := range d.tips {
		if sum += t.rise(z, side, t.k); withPower && t.powers[t.k] != 0 {
			u, _ := t.chart(z, side)
			sum -= geom.Scale(t.powers[t.k], cmplx.Log(1+geom.Scale(float64(1-2*t.k), u)))
		}
	}
	return sum
}

const (
	// discRise is how far g may depart from its smooth part on the rim of a disc. A larger disc saves points
	// along the band, and costs some on its rim.
	discRise = 1.2
	// discShare is how much of the way to another end, or to the centre of a circle, a disc may take.
	discShare = 0.3
)

// discs returns the discs around the ends of all terms, in order.
func (g *potential) discs() (discs []disc) {
	for t := range g.all {
		for k, x := range [2]float64{t.from, t.to} {
			if i := slices.IndexFunc(discs, func(d disc) bool { return d.from == x }); i >= 0 {
				discs[i].tips = append(discs[i].tips, tip{t, k})
			} else {
				discs = append(discs, disc{interval: interval{x, x}, tips: []tip{{t, k}}})
			}
		}
	}
	slices.SortFunc(discs, func(a, b disc) int { return cmp.Compare(a.from, b.from) })
	centres := slices.Clone(discs)
	for i := range discs {
		d, x, radius := &discs[i], discs[i].from, math.Inf(1)
		if g.round() {
			radius = discShare
		}
		for j, other := range centres {
			if j != i {
				radius = min(radius, discShare*g.distance(x, other.from))
			}
		}
		// Oscillation sets in only beyond the turning point of the Bessel function that a high power brings.
		t := d.tips[0]
		limit := discRise + math.Abs(t.powers[t.k])/2
		for max(geom.Abs(d.rise(g.point(x-radius), 1, false)), geom.Abs(d.rise(g.point(x+radius), 1, false))) > limit && radius > 1e-13*math.Abs(x) {
			radius *= 0.85
		}
		beyond := g.point(x + float64(2*t.k-1)*radius)
		d.interval, d.power = interval{x - radius, x + radius}, real(d.rise(beyond, 1, true)-d.rise(beyond, 1, false))
	}
	return discs
}

// A conjugation is a potential with its discs.
type conjugation struct {
	*potential
	discs []disc
}

// inside returns g within a disc.
func (c *conjugation) inside(d disc, z complex128, side float64) complex128 {
	return c.smoothed(d.tips, z, side) + complex(d.power, 0)
}

// value returns the exponent of the gauge at z, in the region and on the side of a point close by.
func (c *conjugation) value(near complex128) func(z complex128) complex128 {
	side := c.side(near)
	for _, d := range c.discs {
		if a, b := c.point(d.from), c.point(d.to); geom.Abs(near-(a+b)/2) < geom.Abs(b-a)/2 {
			return func(z complex128) complex128 { return c.inside(d, z, side) }
		}
	}
	return func(z complex128) complex128 { return c.at(z, side) }
}

// A region of the track is a band, a gap, or the diameter of a disc, with g beside it.
type region struct {
	interval
	g   func(z complex128, side float64) complex128
	cut bool // exp(g) jumps across it
}

// regions divides the track. A circle is covered once, from the given angle if it has no bands.
func (c *conjugation) regions(seam float64) (regions []region) {
	from, to := math.Inf(-1), math.Inf(1)
	if c.round() {
		if len(c.discs) > 0 {
			seam = c.discs[0].from
		}
		from, to = seam, seam+2*math.Pi
	}
	for _, d := range c.discs {
		regions = append(regions, region{interval{from, d.from}, c.at, c.cutAt(d.from, nil)},
			region{d.interval, func(z complex128, side float64) complex128 { return c.inside(d, z, side) }, c.cutAt(d.middle(), d.tips)})
		from = d.to
	}
	return append(regions, region{interval{from, to}, c.at, c.ring != nil})
}

// conjugated returns the word for exp(g₋σ₃)·G·exp(−g₊σ₃) on a region.
func (c *conjugation) conjugated(r region, jump words.Word) words.Word {
	word := words.DerivedExp("g["+jump.String()+"]", 2, func(args []words.Word) words.ExpFunc {
		return func(z complex128) (a, s cmat.Matrix) {
			var plus, minus complex128
			if r.cut {
				plus, minus = r.g(z, 1), r.g(z, -1)
			} else {
				plus = r.g(z, c.side(z))
				minus = plus
			}
			added := exponents(plus, minus)
			a, s = args[0].Exp(z)
			return a, s.Add(cmat.M2(added[0], added[1], added[2], added[3]))
		}
	}, jump)
	word[0].Atom.Sided = r.cut
	return word
}

// edges returns the conjugated contour.
func (c *conjugation) edges(p *placement) (edges []model.Edge, err error) {
	ends := map[float64]complex128{} // the posed ends keep their exact places
	point := func(x float64) complex128 {
		for at, z := range ends {
			if math.Abs(at-x) < 1e-14*c.radius || c.round() && math.Abs(math.Remainder(at-x, 2*math.Pi)) < 4e-15 || at == x {
				return z
			}
		}
		ends[x] = c.point(x)
		return ends[x]
	}
	for _, e := range p.edges {
		for _, z := range e.Ends() {
			if x := c.coordinate(z); !c.round() {
				ends[x] = z
			} else if known := point(x); known == ends[x] {
				ends[x] = z
			}
		}
	}
	for _, r := range c.regions(p.edges[0].from) {
		words := map[words.Letter]words.Word{} // so that pieces with one jump can be joined again
		for _, e := range p.within(r.interval) {
			word := words[e.Jump[0]]
			if word == nil || len(e.Jump) > 1 {
				if word = c.conjugated(r, e.Jump); len(e.Jump) == 1 {
					words[e.Jump[0]] = word
				}
			}
			next := model.Edge{Piece: c.piece(e.from, e.to), Jump: word, Part: e.Part}
			if !next.Ray {
				next.A, next.B = point(e.from), point(e.to)
				edges = append(edges, next)
				continue
			}
			if next.A = point(e.finiteEnd()); math.IsInf(e.from, -1) {
				next.Jump = word.Inverse()
			}
			cut, err := model.CutRay(next)
			if err != nil {
				return nil, err
			}
			edges = append(edges, cut...)
		}
	}
	for _, d := range c.discs {
		for _, side := range [2]float64{1, -1} {
			// The rim runs anticlockwise, so its + side is inside.
			rim := geom.Piece{A: point(d.to), B: point(d.from), Bulge: -1}
			if side < 0 {
				rim.A, rim.B = rim.B, rim.A
			}
			jump := words.Exponential("exp(h)", func(z complex128) complex128 {
				return d.rise(c.onSide(z, side), side, true) - complex(d.power, 0)
			})
			for _, quarter := range [2]geom.Piece{rim.Sub(-1, 0), rim.Sub(0, 1)} {
				edges = append(edges, model.Edge{Piece: quarter, Jump: jump, Part: -1, Moved: true, Pinned: true})
			}
		}
	}
	return edges, nil
}

func (i interval) finiteEnd() float64 {
	if math.IsInf(i.from, -1) {
		return i.to
	}
	return i.from
}

// conjugate returns the state that a trial's g-function leads to.
func (e *equilibrium) conjugate(state *model.State, p *placement, t *trial) (*model.State, error) {
	c := &conjugation{potential: t.whole()}
	c.discs = c.potential.discs()
	edges, err := c.edges(p)
	if err != nil {
		return nil, err
	}
	exact := expand(t.far, t.reach()).Level[0]
	g := &model.GFunction{At: func(z complex128) complex128 { return t.at(z, t.side(z)) - exact }}
	for _, b := range t.terms {
		g.Bands = append(g.Bands, e.path(b.interval))
	}
	if len(t.terms) == 0 && offDiagonal(t.closing) {
		g.Bands = [][]geom.Piece{e.path(interval{0, 2 * math.Pi})}
	}
	return expand(c.far, c.reach()).Derive(state, edges, model.Record{
		Note:  "conjugated by a g-function with " + describeAll(g.Bands),
		Gauge: func(near complex128) words.Word { return words.Exponential("exp(g)", c.value(near)).Inverse() },
		G:     g,
	}), nil
}

// expand takes a g-function less its growth, which is analytic beyond a radius.
func expand(f func(z complex128) complex128, reach float64) passes.Expansion {
	return passes.Expand(func(z complex128) []complex128 { g := f(z); return []complex128{g, -g} }, reach)
}

const epsilon = wide.Epsilon
