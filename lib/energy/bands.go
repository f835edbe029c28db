package energy

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// leastCharge is the charge from which a band is worth its discs. A smaller one is a bounded term of g.
const leastCharge = 0.6

// A band is a run of panels with charge, which becomes an arc.
type band struct {
	entry
	chain, first, last int // the points of the chain at its ends; on a closed chain, last may be past its end
	ends               [2]complex128
	middle             complex128
	hard               [2]bool // the end is that of the chain
	charge             float64
	signed             bool // its density changes sign, where the entry across the diagonal takes over
}

func (b *band) arc() geom.Piece { return arcThrough(b.ends[0], b.middle, b.ends[1]) }

// arcThrough returns the arc from a to b by way of a third point.
func arcThrough(a, middle, b complex128) geom.Piece {
	const straight = 1e-4 // the bulge of an arc that a segment replaces
	arc := geom.Piece{A: a, B: b, Bulge: math.Tan(cmplx.Phase((middle-a)/(b-middle)) / 2)}
	if !(math.Abs(arc.Bulge) > straight) {
		arc.Bulge = 0
	}
	return arc
}

// point returns point k of a chain, where k may go round a closed one.
func (ch *chain) point(k int) complex128 {
	if n := len(ch.points) - 1; closed(ch.Part) {
		k = (k%n + n) % n
	}
	return ch.points[k]
}

// bands returns the runs of panels that have a density worth counting, in order along each chain.
func (f *flow) bands() (bands []band) {
	const faint = 0.03 // share of a high density, below which the panels are too coarse to tell a charge from none
	var densities []float64
	density := func(s *site) float64 { return s.charge / geom.Abs(s.to-s.from) }
	for k := range f.sites {
		if f.sites[k].charge > 0 {
			densities = append(densities, density(&f.sites[k]))
		}
	}
	if slices.Sort(densities); densities == nil {
		return nil
	}
	for c := range f.chains {
		ch := &f.chains[c]
		n := len(ch.points) - 1
		leading := make([]*site, n) // on each panel
		for k := range f.sites {
			s := &f.sites[k]
			if s.chain == c && density(s) > faint*densities[len(densities)*3/4] && (leading[s.panel] == nil || s.charge > leading[s.panel].charge) {
				leading[s.panel] = s
			}
		}
		start := 0
		if closed(ch.Part) { // it is cut open where it has least charge
			start = slices.Index(leading, nil)
			if start < 0 {
				start = slices.MinFunc(leading, func(a, b *site) int { return cmp.Compare(density(a), density(b)) }).panel
				leading[start] = nil
			}
		}
		for k := start; k < start+n; {
			s := leading[k%n]
			if k++; s == nil {
				continue
			}
			b := band{entry: s.entry, chain: c, first: k - 1, charge: s.charge}
			for ; k < start+n && leading[k%n] != nil && leading[k%n].entry == s.entry; k++ {
				b.charge += leading[k%n].charge
			}
			b.last = k
			b.ends = [2]complex128{ch.point(b.first), ch.point(b.last)}
			b.middle = ch.middle(b)
			b.hard = [2]bool{!closed(ch.Part) && b.first == 0, !closed(ch.Part) && b.last == n}
			if b.charge > leastCharge {
				bands = append(bands, b)
			}
		}
	}
	return bands
}

// continues reports whether a band takes up where another ends, for the entry across the diagonal. If the product of
// the two entries is not small, each can stand for the other, and the two bands are one whose density changes sign.
func (f *flow) continues(a, b band) bool {
	const (
		panelsApart = 2
		small       = -4 // the level of a product that leaves room for a gap
	)
	if a.chain != b.chain || b.first-a.last > panelsApart || a.dot(b.entry) != -2 && !a.signed || math.Abs(a.dot(b.entry)) != 2 {
		return false
	}
	logs := f.chains[a.chain].Jump.Log(b.ends[0])
	return real(logs.At(b.row, b.col)+logs.At(b.col, b.row)) > small
}

// joined returns the bands with those that continue each other as one.
func (f *flow) joined(bands []band) (joined []band) {
	for _, b := range bands {
		if len(joined) == 0 || !f.continues(joined[len(joined)-1], b) {
			joined = append(joined, b)
			continue
		}
		a := &joined[len(joined)-1]
		a.last, a.ends[1], a.hard[1], a.charge, a.signed = b.last, b.ends[1], b.hard[1], a.charge+b.charge, true
		a.middle = f.chains[a.chain].middle(*a)
	}
	return joined
}

// middle returns the point halfway along a band.
func (ch *chain) middle(b band) complex128 {
	points, way := []complex128{ch.point(b.first)}, []float64{0}
	for k := b.first + 1; k <= b.last; k++ {
		points, way = append(points, ch.point(k)), append(way, way[len(way)-1]+geom.Abs(ch.point(k)-ch.point(k-1)))
	}
	return resampled(points, way, 2)[1]
}

// polish moves the soft ends to where the density vanishes like a square root, by Newton's method, and each arc
// to where its density is real. It drops the bands whose charge vanishes, and returns the others with their g-function.
func (f *flow) polish(bands []band) (_ []band, g move.Potential, err error) {
	const (
		rounds   = 30
		close    = 0.03 // the error in g, in a disc around an end, that is not worth a step
		patience = 4    // rounds without progress
		hopeless = 8    // and that with which g is no help
	)
	var best *fit
	var bestBands []band
	least, stalls := math.Inf(1), 0
	for k := range bands {
		if f.chains[bands[k].chain].Pinned {
			return nil, g, fmt.Errorf("a band lies near z = %s, on a curve that cannot move", geom.Show(bands[k].middle))
		}
		bands[k].snap(f.chains[bands[k].chain].Path)
	}
	for round := 0; round < rounds && len(bands) > 0 && least > close && stalls < patience && f.Context().Err() == nil; round++ {
		x, err := f.fit(bands)
		if err != nil && best == nil {
			return nil, g, err
		} else if err != nil {
			break
		}
		before, miss := slices.Clone(bands), 0.0
		if k := x.spent(bands); k >= 0 {
			bands = slices.Delete(bands, k, k+1)
			continue
		}
		for k := range bands {
			miss = max(miss, x.improve(k, &bands[k], f.room(before, k)))
			bands[k].snap(f.chains[bands[k].chain].Path)
		}
		if stalls++; miss < 0.9*least {
			best, bestBands, least, stalls = x, before, miss, 0
		}
	}
	switch {
	case len(bands) == 0:
		return nil, move.Potential{Constant: f.constant}, nil
	case !(least < hopeless):
		return nil, g, fmt.Errorf("no arcs could be fitted to the bands near z = %s", geom.Show(bands[0].middle))
	}
	g, err = best.potential(f.Growth())
	return bestBands, g, err
}

// snap puts a band back on the posed path if it lies so close beside it that g cannot tell.
// That spares the check of a sliver, and the crossings at grazing angles.
func (b *band) snap(path []geom.Piece) {
	const slight = 0.01 // change in g
	points := []complex128{b.ends[0], b.middle, b.ends[1]}
	reach := slight * geom.Abs(b.middle-b.ends[0]) / max(1, b.charge)
	for k, z := range points {
		i := slices.IndexFunc(path, func(p geom.Piece) bool { _, distance := p.Nearest(z); return distance < reach })
		if i < 0 {
			return
		}
		t, _ := path[i].Nearest(z)
		points[k] = path[i].At(t)
	}
	for k, hard := range b.hard {
		if !hard {
			b.ends[k] = points[2*k]
		}
	}
	b.middle = points[1]
}

// spent returns the band with the least charge if that has vanished, and otherwise −1.
func (x *fit) spent(bands []band) int {
	spent, least := -1, leastCharge/2
	for k, charge := range x.charges {
		if charge < least && !bands[k].signed {
			spent, least = k, charge
		}
	}
	return spent
}

// room returns the distance from each end of band k to the nearest other end or fixed point.
func (f *flow) room(bands []band, k int) (room [2]float64) {
	for end, z := range bands[k].ends {
		others := append(f.pins(), bands[k].ends[1-end], bands[k].middle)
		for i, b := range bands {
			if i != k {
				others = append(others, b.ends[:]...)
			}
		}
		room[end] = distance(z, others)
	}
	return room
}

// improve makes a step for band k, and returns about the size of the error in g that it removes.
func (x *fit) improve(k int, b *band, room [2]float64) (miss float64) {
	const damping = 0.4 // the share of its room that an end may move
	arc, series := x.arcs[k], x.series(k, x.charges)
	// Across the arc g changes by twice charge·log v − Σ cₖ·(vᵏ − v⁻ᵏ)/2, which at the middle should be imaginary.
	height, slope := 0.0, complex(x.charges[k], 0)
	for n, c := range series {
		sin, cos := math.Sincos(float64(n+1) * math.Pi / 2)
		height, slope = height+imag(c)*sin, slope-geom.Scale(float64(n+1)*cos, c)
	}
	shift := max(-0.1, min(0.1, -height/real(slope)))
	if !(real(slope) > 0) || b.signed {
		shift = 0
	}
	b.middle = arc.At(0) + complex(0, shift/max(1, math.Abs(arc.Bulge)))*arc.Velocity(0)
	miss = math.Abs(shift*real(slope)) / 10
	for end, sign := range [2]float64{-1, 1} {
		if b.hard[end] {
			continue
		}
		// Near the end that change is A·s + B·s³, where s = log v, and the outward distance in u is about s²/2.
		first, third, turn := complex(x.charges[k], 0), complex(0, 0), 1.0
		for n, c := range series {
			turn *= sign
			order := float64(n + 1)
			first, third = first-geom.Scale(turn*order, c), third-geom.Scale(turn*order*order*order/6, c)
		}
		third -= first / 24
		step := geom.Scale(-sign/3, first/third) * arc.Velocity(sign)
		if length := geom.Abs(step); length > damping*room[end] {
			step = geom.Scale(damping*room[end]/length, step)
		}
		b.ends[end] += step
		miss = max(miss, geom.Abs(first)/max(1, math.Cbrt(geom.Abs(third))))
	}
	return miss
}
