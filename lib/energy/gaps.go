package energy

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// valley is the level below which a gap need not go: the jump is then I to machine precision.
const valley = move.Faint - 5

// A landscape is the level of the jump of a chain under g.
type landscape struct {
	*flow
	height func(z complex128) float64
}

func (l landscape) level(z complex128) float64 {
	level := l.height(z)
	if math.IsNaN(level) {
		return math.Inf(1)
	}
	return max(valley, level)
}

// route returns what is to move of chain c, and its new path: the arcs of its bands, and gaps between them.
func (f *flow) route(c int, bands []band, g *move.Potential) (part move.Part, path []geom.Piece) {
	ch := &f.chains[c]
	l := landscape{f, func(z complex128) float64 { return highestOffDiagonal(ch.Jump.Log(z), g.At(f.Size(), z)) }}
	var own []int
	for k, b := range bands {
		if b.chain == c {
			own = append(own, k)
		}
	}
	from, first := ch.points[0], 0
	to, last := ch.points[len(ch.points)-1], len(ch.points)-1
	if closed(ch.Part) && own != nil {
		from, first = bands[own[0]].ends[0], bands[own[0]].first
		to, last = from, first+len(ch.points)-1
	}
	gap := func(to complex128, last int) {
		if from == to && last-first < 2 {
			return
		}
		points := []complex128{from}
		for k := first + 1; k < last; k++ {
			points = append(points, ch.point(k))
		}
		path = append(path, l.simplified(l.lowered(append(points, to)))...)
	}
	for _, k := range own {
		gap(bands[k].ends[0], bands[k].first)
		path = append(path, g.Bands[k].Path()...)
		from, first = bands[k].ends[1], bands[k].last
	}
	gap(to, last)
	part = ch.Part
	for k, singular := range ch.singular {
		if singular {
			part.Path, path = withoutStub(part.Path, path, k == 1, f.stub(g, [2]complex128{ch.Start(), ch.End()}[k]))
		}
	}
	return part, path
}

// stub returns a length from an end of a chain within which g changes little, so that it lies in the disc there.
func (f *flow) stub(g *move.Potential, end complex128) float64 {
	const slight = 0.15 // change in g
	_, length := f.charged()
	changes := func(turn complex128) bool {
		near, far := g.At(f.Size(), end+geom.Scale(length/100, turn)), g.At(f.Size(), end+geom.Scale(length, turn))
		return slices.ContainsFunc(cmplxs.Real(make([]float64, len(far)), cmplxs.SubTo(far, far, near)), func(d float64) bool { return math.Abs(d) > slight })
	}
	for length /= 50; length > 1e-12*geom.Abs(end) && slices.ContainsFunc([]complex128{0.6 + 0.8i, -0.8 + 0.6i, -0.6 - 0.8i, 0.8 - 0.6i}, changes); {
		length /= 2
	}
	return length
}

// withoutStub leaves a short way at the start or the end of an old path where it is, and leads the new path there.
// The region between them then keeps clear of a singular point at that end.
func withoutStub(old, path []geom.Piece, atEnd bool, length float64) (_, _ []geom.Piece) {
	if atEnd {
		old, path = withoutStub(geom.Reverse(old), geom.Reverse(path), false, length)
		return geom.Reverse(old), geom.Reverse(path)
	}
	beyond := func(p geom.Piece) geom.Piece { return p.Sub(-1+min(1, length/geom.Abs(p.Velocity(-1))), 1) }
	end := old[0].A
	old, path = slices.Replace(slices.Clone(old), 0, 1, beyond(old[0])), slices.Replace(slices.Clone(path), 0, 1, beyond(path[0]))
	if geom.Abs(old[0].A-path[0].A) < 1e-6*length {
		path[0].A = old[0].A
		return old, path
	}
	// Round the end, since the two may leave it in opposite directions.
	round := geom.Piece{A: old[0].A, B: path[0].A, Bulge: -math.Tan(cmplx.Phase((path[0].A-end)/(old[0].A-end)) / 4)}
	return old, slices.Insert(path, 0, round)
}

// lowered lets a polyline with fixed ends slide down into its valley. Each point moves across the line.
func (l landscape) lowered(points []complex128) []complex128 {
	const (
		rounds = 12
		fewest = 16   // panels
		flat   = 0.05 // the change in level across the line below which the jump does not oscillate along it
		stride = 0.5  // the share of its spacing that a point may move in a round
	)
	// An end that has been polished may have passed the first points.
	for len(points) > 2 && geom.Abs(points[2]-points[0]) < geom.Abs(points[2]-points[1]) {
		points = slices.Delete(points, 1, 2)
	}
	for n := len(points); n > 2 && geom.Abs(points[n-3]-points[n-1]) < geom.Abs(points[n-3]-points[n-2]); n-- {
		points = slices.Delete(points, n-2, n-1)
	}
	n := max(fewest, len(points))
	for range rounds {
		measure, ends := []float64{0}, append([]complex128{points[0], points[len(points)-1]}, l.singular...)
		_, size := l.charged()
		for k, z := range points[1:] {
			measure = append(measure, measure[k]+geom.Abs(z-points[k])/(size/10+distance((z+points[k])/2, ends)))
		}
		points = resampled(points, measure, n)
		before := slices.Clone(points)
		for k := 1; k < n; k++ {
			z, across := before[k], 1i*(before[k+1]-before[k-1])/2
			if l.level(z) > valley {
				reach := min(stride, distance(z, l.singular)/(3*geom.Abs(across)))
				level := func(t float64) float64 { return l.level(z + geom.Scale(t, across)) }
				if t := geom.Minimise(level, -reach, reach, 10); level(t) < level(0) && math.Abs(level(reach)-level(-reach)) > flat {
					points[k] = z + geom.Scale(t, across)
				}
			}
		}
	}
	return points
}

// simplified covers a polyline with few segments and arcs, on which the level is not much higher.
func (l landscape) simplified(points []complex128) (path []geom.Piece) {
	levels := make([]float64, len(points))
	for k, z := range points {
		levels[k] = l.level(z)
	}
	// A piece may rise by a share of the depth of the valley, and to where the jump is still negligible.
	serves := func(p geom.Piece, from, to int) bool {
		for k := from + 1; k < to; k++ {
			for _, z := range [2]complex128{points[k], (points[k] + points[k+1]) / 2} {
				t, _ := p.Nearest(z)
				allowed := max(levels[k], levels[k+1])
				if allowed += 2 + max(0, -allowed)/3; levels[k] == valley && levels[k+1] == valley {
					allowed = move.Faint
				}
				if l.level(p.At(t)) > allowed {
					return false
				}
			}
		}
		loop := append(geom.Polyline(points[from:to+1]...), p.Reversed())
		return !slices.ContainsFunc(l.singular, func(z complex128) bool { return geom.Winding(loop, z) != 0 })
	}
	for from := 0; from < len(points)-1; {
		piece, reached := geom.Segment(points[from], points[from+1]), from+1
		for to, misses := from+2, 0; to < len(points) && misses < 4; to++ {
			straight, arc := geom.Segment(points[from], points[to]), arcThrough(points[from], points[(from+to)/2], points[to])
			switch misses++; {
			case straight.A == straight.B:
			case serves(straight, from, to):
				piece, reached, misses = straight, to, 0
			case math.Abs(arc.Bulge) <= 1 && serves(arc, from, to):
				piece, reached, misses = arc, to, 0
			}
		}
		path, from = append(path, piece), reached
	}
	return path
}
