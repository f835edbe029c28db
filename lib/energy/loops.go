package energy

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/integrate/quad"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// unwound takes the winding out of the diagonal of the jump on each closed part, as that of zⁿ in a Toeplitz problem.
// It becomes growth at infinity.
func unwound(c *move.Contour) *move.Contour {
	var g move.Potential
	for _, part := range c.Parts() {
		if !closed(part) {
			continue
		}
		loop, count, sum := move.Loop{Path: part.Path, Radius: geom.Bounds(part.Path...).Size() / 2, Powers: make([]int, c.Size())}, 0.0, complex(0, 0)
		for j := range loop.Powers {
			turns, moment := windings(part, j)
			if math.Abs(turns) >= 1 { // the point is the mean of the zeros and poles inside
				loop.Powers[j], count, sum = -int(turns), count+math.Abs(turns), sum+geom.Scale(math.Copysign(1, turns), moment)
			}
		}
		if count > 0 {
			loop.At = sum / complex(count, 0)
			loop.Outside = levelling(part, loop)
			g.Loops = append(g.Loops, loop)
		}
	}
	if next, err := c.ConjugateBy(g); err == nil && g.Loops != nil {
		return next.Note("turned the winding of the diagonal into growth at infinity")
	}
	return c
}

// levelling returns the constants outside a loop with which each entry on the diagonal has the mean level zero.
func levelling(part move.Part, loop move.Loop) (constants [][]complex128) {
	for j := range loop.Powers {
		mean := 0.0
		for _, p := range part.Path {
			z := p.At(0.1)
			mean += real(part.Jump.Log(z).At(j, j)+loop.Value(z, true)[j]) / float64(len(part.Path))
		}
		if math.IsNaN(mean - mean) {
			mean = 0
		}
		constants = append(constants, []complex128{complex(-mean, 0)})
	}
	return constants
}

// windings returns ∮ d log f/2πi and ∮ z·d log f/2πi for entry (j, j) of the jump on a closed part.
// The first is 0 unless it is a whole number.
func windings(part move.Part, j int) (turns float64, moment complex128) {
	const points = 32 // on a piece
	var sum complex128
	ts, weights := make([]float64, points), make([]float64, points)
	quad.Legendre{}.FixedLocations(ts, weights, -1, 1)
	for _, p := range part.Path {
		for k, t := range ts {
			term := geom.Scale(weights[k], logSlope(part.Jump, entry{j, j}, p, t)) / (2i * math.Pi)
			sum, moment = sum+term, moment+term*p.At(t)
		}
	}
	if turns = math.Round(real(sum)); !(geom.Abs(sum-complex(turns, 0)) < 0.01) {
		return 0, 0
	}
	return turns, moment
}

// closesUp reports whether the bands go all the way round one closed chain, with gaps that hold next to nothing.
// Bands of opposite entries count as one, whose density changes its sign.
func (f *flow) closesUp(bands []band) bool {
	const gapPanels = 4 // that a coarse mesh leaves where the density is merely small
	covered := 0
	for _, b := range bands {
		if b.chain != bands[0].chain || math.Abs(b.dot(bands[0].entry)) != 2 {
			return false
		}
		covered += b.last - b.first + gapPanels/len(bands)
	}
	return len(bands) > 0 && closed(f.chains[bands[0].chain].Part) && covered >= len(f.chains[bands[0].chain].points)-2
}

// encircled conjugates for a closed band. On its two sides g is the Laurent series of the logarithm of its entry.
func (f *flow) encircled(bands []band) (*move.Contour, error) {
	ch, e := &f.chains[bands[0].chain], slices.MaxFunc(bands, func(a, b band) int { return cmp.Compare(a.charge, b.charge) }).entry
	loop := move.Loop{Powers: f.Growth(), Inside: make([][]complex128, f.Size()), Outside: make([][]complex128, f.Size())}
	loop.At, loop.Radius = f.circle(ch)
	turns := geom.Winding(geom.Polyline(ch.points...), loop.At)
	loop.Path = geom.Arcs(loop.At, loop.Radius, 0, math.Copysign(2*math.Pi, float64(turns)))
	loop.Path[len(loop.Path)-1].B = loop.Path[0].A
	// The + side has the column of the entry, and the − side its row. Each takes the modes that are analytic there.
	inside, outside := laurentSeries(ch.Jump, e, loop)
	if inside == nil {
		return nil, fmt.Errorf("no circle could be fitted to the closed band around z = %s", geom.Show(loop.At))
	}
	for j := range f.Size() {
		if e.sign(j) != 0 {
			loop.Inside[j], loop.Outside[j] = slices.Clone(inside), slices.Clone(outside)
			cmplxs.ScaleReal(-e.sign(j), loop.Inside[j])
			cmplxs.ScaleReal(-e.sign(j), loop.Outside[j])
		}
	}
	f.straddle(ch, e, &loop)
	c, err := f.Reroute(ch.Part, loop.Path)
	if err == nil {
		c, err = c.ConjugateBy(move.Potential{Loops: []move.Loop{loop}})
	}
	if err != nil {
		return nil, err
	}
	return c.Note("moved the contour to least energy, and conjugated by a g-function with a closed band around %s", geom.Show(loop.At)), nil
}

// straddle makes g continuous in size across a closed band: it shares the constant between the two sides, and moves the
// path from the circle to the curve on which the sides agree, if those are far apart.
func (f *flow) straddle(ch *chain, e entry, loop *move.Loop) {
	const near = 3 // the level that the diagonal may reach on the circle
	step := func(z complex128) float64 { return real(loop.Value(z, false)[e.row] - loop.Value(z, true)[e.row]) }
	mean, quietest, least := 0.0, 0, math.Inf(1)
	for _, s := range f.sites {
		mean += max(0, s.charge) * step(s.middle()) / f.total()
		if density := s.charge / geom.Abs(s.to-s.from); s.entry == e && density < least {
			quietest, least = s.panel, density
		}
	}
	for _, j := range [2]int{e.row, e.col} {
		loop.Inside[j][0] -= complex(e.sign(j)*mean/2, 0)
		loop.Outside[j][0] += complex(e.sign(j)*mean/2, 0)
	}
	l, peak := landscape{f, func(z complex128) float64 { return math.Abs(step(z)) }}, 0.0
	var points []complex128
	for k := range ch.points {
		points = append(points, ch.point(quietest+k))
		peak = max(peak, l.level(loop.At+geom.Scale(loop.Radius, geom.Unit(points[k]-loop.At))))
	}
	if peak > near {
		loop.Path = l.simplified(l.lowered(points))
	}
}

// circle returns one near a closed chain, with the same singular points inside it.
func (f *flow) circle(ch *chain) (centre complex128, radius float64) {
	centre = geom.Bounds(geom.Polyline(ch.points...)...).Centre()
	lowest, highest := 0.0, math.Inf(1)
	for _, z := range f.singular {
		if geom.Winding(geom.Polyline(ch.points...), z) != 0 {
			lowest = max(lowest, 1.2*geom.Abs(z-centre))
		} else {
			highest = min(highest, geom.Abs(z-centre)/1.2)
		}
	}
	return centre, max(lowest, min(highest, distance(centre, ch.points)))
}

// laurentSeries splits the logarithm of an entry on the circle of a loop, less its winding, into the series
// for the inside and the outside. They are nil if it is not finite.
func laurentSeries(jump move.Jump, e entry, loop move.Loop) (inside, outside []complex128) {
	for n := 32; ; n *= 2 {
		point := func(k int) complex128 { return loop.At + cmplx.Rect(loop.Radius, 2*math.Pi*float64(k)/float64(n)) }
		logs := []complex128{jump.Log(point(0)).At(e.row, e.col)}
		for k := 1; k <= n; k++ {
			arc := geom.Piece{A: point(k - 1), B: point(k), Bulge: -math.Tan(math.Pi / 2 / float64(n))}
			logs = append(logs, unwrapped(jump.Log(arc.B).At(e.row, e.col), imag(logs[k-1])+turn(jump, e, arc, -1, 1, 0)))
		}
		if cmplxs.HasNaN(logs) || !geom.Finite(cmplxs.Sum(logs)) {
			return nil, nil
		}
		for k := range n {
			logs[k] -= geom.Scale(float64(k)/float64(n), logs[n]-logs[0])
		}
		modes := fourier.NewCmplxFFT(n).Coefficients(nil, logs[:n])
		cmplxs.ScaleReal(1/float64(n), modes)
		if n < 2*mostNodes && cmplxs.Norm(modes[n/4:3*n/4], math.Inf(1)) > resolved {
			continue
		}
		outside = append(slices.Clone(modes[n/2:]), 0)
		slices.Reverse(outside)
		return trimmed(modes[:n/2]), trimmed(outside)
	}
}
