package wave

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"
)

const (
	// firstTiles is the number of tiles to begin with, and maxTiles is enough for some 200 steps, at 50 halvings each.
	firstTiles, maxTiles = 61, 12000
	// sharp is the length of a tile, relative to the data, below which it holds a break: detail that no grid of
	// mostModes resolves. Below steep it holds an edge, which is smooth but as good as a break to a window.
	sharp, steep = 0x1p-14, 0x1p-9
	// tileRounding is the level of the Chebyshev coefficients, relative to the height,
	// that the rounding of values stays below.
	tileRounding = 4e-15
)

// A tile is an interval with the Chebyshev series of a function on it.
type tile struct {
	from, to float64
	series   [cellNodes]complex128
	doubt    float64 // a bound on its error
}

func (t *tile) at(x float64) complex128 {
	u := complex(max(-1, min(1, ((x-t.from)-(t.to-x))/(t.to-t.from))), 0)
	var b, before complex128
	for n := cellNodes - 1; n > 0; n-- { // Clenshaw's recurrence
		b, before = 2*u*b-before+t.series[n], b
	}
	return u*b - before + t.series[0]
}

// A mosaic is a function that is a polynomial on each of its tiles, and 0 off them.
type mosaic struct {
	tiles  []tile
	breaks []float64 // where it has a step, a kink or a like singularity
	noise  float64   // ∫|error|
}

func (m *mosaic) at(x float64) complex128 {
	i := sort.Search(len(m.tiles), func(i int) bool { return m.tiles[i].to > x })
	if i == len(m.tiles) || x < m.tiles[0].from {
		return 0
	}
	return m.tiles[i].at(x)
}

// distance returns a bound on how far a value is from the function at x. At a seam it takes the worse of the two tiles.
func (m *mosaic) distance(x float64, value complex128) (most float64) {
	if x <= m.tiles[0].from || x >= m.tiles[len(m.tiles)-1].to {
		most = cmplx.Abs(value) + m.tiles[0].doubt
	}
	for _, t := range m.tiles {
		if x >= t.from && x <= t.to {
			most = max(most, cmplx.Abs(value-t.at(x))+t.doubt)
		}
	}
	return most
}

// seams returns the ends of the tiles.
func (m *mosaic) seams() []float64 {
	seams := []float64{m.tiles[0].from}
	for _, t := range m.tiles {
		seams = append(seams, t.to)
	}
	return seams
}

// A tiler halves tiles until each resolves a function, as Chebfun does with splitting on.
type tiler struct {
	scan
	q     func(float64) complex128
	floor float64 // the error that a tile may have anywhere
}

// fit returns the tile of an interval with its error, and reports whether it resolves the function. It is tested
// at its ends, where a step might hide, and at the points of the scan.
func (l *tiler) fit(from, to float64) (t tile, miss float64, resolved bool) {
	const pointwise = 8 // how far the rounding at a point may exceed that of a coefficient
	t = tile{from: from, to: to}
	var values [cellNodes]complex128
	variation := 0.0
	for i := range values {
		values[i] = l.q((from+to)/2 + (to-from)/2*chebyshev[1][i])
		variation += cmplx.Abs(values[i] - values[max(0, i-1)])
	}
	t.series = chebyshevSeries(values)
	for _, c := range t.series[cellNodes-3:] {
		miss = max(miss, cmplx.Abs(c))
	}
	allowed := l.floor + epsilon*max(-from, to)*variation/(to-from)
	compare := func(x float64, value complex128) { miss = max(miss, cmplx.Abs(t.at(x)-value)/pointwise) }
	for _, x := range [2]float64{math.Nextafter(from, to), math.Nextafter(to, from)} {
		if value := l.q(x); finite(value) { // a formula may be 0/0 there
			compare(x, value)
		}
	}
	first, _ := slices.BinarySearch(l.xs, math.Nextafter(from, to))
	for i := first; i < len(l.xs) && l.xs[i] < to && miss <= allowed; i++ {
		compare(l.xs[i], l.values[i])
	}
	t.doubt = pointwise * (miss + allowed)
	return t, miss, miss <= allowed
}

// mosaic returns the tiles of a function whose values are right to the floor, with a break where a tile has less than
// a share of the whole length. It returns nil unless there are breaks, and the
// function is bounded and smooth between them.
func (c scan) mosaic(q func(float64) complex128, floor, share float64) *mosaic {
	const (
		unbounded = 1.5 // times the height on wider tiles
		broken    = 0.1 // the most of the length that short tiles may cover
	)
	l, m := tiler{c, q, max(floor, tileRounding*c.height)}, &mosaic{}
	length := c.to - c.from
	short := share * length
	var pending [][2]float64
	for i := 0.0; i < firstTiles; i++ {
		pending = append(pending, [2]float64{c.to - length*(i+1)/firstTiles, c.to - length*i/firstTiles})
	}
	var leaves []tile
	var widths []float64 // of the tile that placed each break
	inner, outer, covered := 0.0, 0.0, 0.0
	for len(pending) > 0 {
		from, to := pending[len(pending)-1][0], pending[len(pending)-1][1]
		pending = pending[:len(pending)-1]
		t, miss, resolved := l.fit(from, to)
		middle, width := (from+to)/2, to-from
		switch {
		case len(leaves) > maxTiles || !(miss < math.Inf(1)):
			return nil
		case !resolved && width > epsilon*max(length, -4*from, 4*to):
			pending = append(pending, [2]float64{middle, to}, [2]float64{from, middle})
			continue
		case width < sharp*sharp*length:
			inner = max(inner, cmplx.Abs(t.series[0]))
		default:
			outer = max(outer, cmplx.Abs(t.series[0]))
		}
		leaves, m.noise = append(leaves, t), m.noise+miss*width
		if width < short {
			covered += width
		} else if _, _, resolved := l.fit(from-short/4, from+short/4); !resolved && len(leaves) > 1 {
			middle, width = from, short/2 // a break lies just at its start
		}
		// A run of short tiles closes in on one break.
		switch n := len(m.breaks) - 1; {
		case width >= short:
		case n < 0 || middle-m.breaks[n] > 4*short:
			m.breaks, widths = append(m.breaks, middle), append(widths, width)
		case width < widths[n]:
			m.breaks[n], widths[n] = middle, width
		}
	}
	if m.breaks == nil || inner > unbounded*outer || covered > broken*length {
		return nil
	}
	m.tiles = leaves[:1]
	for _, next := range leaves[1:] { // most of the short tiles join a neighbour again
		last := &m.tiles[len(m.tiles)-1]
		if next.to-next.from < short || last.to-last.from < length/firstTiles/2 {
			if joined, miss, resolved := l.fit(last.from, next.to); resolved && miss <= l.floor {
				*last = joined
				continue
			}
		}
		m.tiles = append(m.tiles, next)
	}
	return m
}
