package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// Contour draws the contour of a problem, posed or deformed, coloured by ‖G − I‖ in the
// Frobenius norm. Arrows give the orientation, and crosses the poles of the solution.
// The bands of a g-function have a blue halo, and their ends a blue dot.
// The window holds everything but the negligible tails of rays.
func Contour(p *contour.Problem) *Figure {
	state, err := problem.Prepare(p)
	if err != nil {
		return failure(err)
	}
	return single(planePanel(padded(extent(state), 0.08), contourScale, coloured(state)))
}

// coloured draws a contour, coloured by the strength of its jumps.
func coloured(state *model.State) plotter {
	return func(v view) {
		var traces []trace
		for _, e := range state.Edges {
			traces = append(traces, v.trace(e))
		}
		v.bands(state.G())
		for _, t := range traces {
			t.outline(v, draw.LineStyle{Color: ink, Width: 2.7})
		}
		for _, t := range traces {
			t.colour(v)
		}
		v.arrows(traces, ink)
		v.bandEnds(state.G())
		for _, pole := range state.Poles {
			v.cross(pole.At)
		}
	}
}

// extent returns a box around what there is to see of a contour.
func extent(state *model.State) geom.Box {
	var pieces []geom.Piece
	for _, e := range state.Edges {
		if pieces = append(pieces, e.Piece); e.Ray && !e.Void {
			pieces = append(pieces, e.Sub(-1, 0))
		}
	}
	for _, p := range state.Poles {
		pieces = append(pieces, geom.Segment(p.At, p.At))
	}
	return geom.Bounds(pieces...)
}

// A trace is an edge as points about 1.5 typographic points apart, in the user's direction.
type trace struct {
	model.Edge
	points []complex128
}

func (v view) trace(e model.Edge) trace {
	if e.Ray {
		reach := geom.Abs(e.A-v.window.Centre()) + v.window.Size()
		e.Piece = geom.Segment(e.A, e.A+geom.Scale(reach, geom.Unit(e.B)))
		e = e.Forward()
	}
	t := trace{Edge: e}
	fine := 1.5 * real(v.window.Max-v.window.Min) / float64(v.Size().X)
	var divide func(from, to float64)
	divide = func(from, to float64) {
		if piece := e.Sub(from, to); piece.Length() > fine && to-from > 1e-12 && geom.Bounds(piece).Meets(v.window) {
			divide(from, (from+to)/2)
			divide((from+to)/2, to)
		} else {
			t.points = append(t.points, e.At(to))
		}
	}
	t.points = append(t.points, e.A)
	divide(-1, 1)
	return t
}

func (t trace) outline(v view, s draw.LineStyle) {
	if t.Straight() {
		v.line(s, t.A, t.B)
	} else {
		v.line(s, t.points...)
	}
	v.disc(t.A, s.Width/2, s.Color)
	v.disc(t.B, s.Width/2, s.Color)
}

func (t trace) colour(v view) {
	const width = 2
	colours := make([]color.NRGBA, len(t.points)-1)
	for k := range colours {
		strength := 0.0
		if !t.Void {
			at, _ := t.Nearest(geom.Scale(0.5, t.points[k]+t.points[k+1]))
			strength = sampling.Strength(t.Jump.At(t.At(at)))
		}
		colours[k] = contourScale.colour(math.Round(8*math.Log10(strength)) / 8)
	}
	v.disc(t.A, width/2, colours[0])
	v.disc(t.B, width/2, colours[len(colours)-1])
	for from, k := 0, 1; k <= len(colours); k++ {
		if k == len(colours) || colours[k] != colours[from] { // a stroke runs on under the next, to leave no seam
			v.line(draw.LineStyle{Color: colours[from], Width: width}, t.points[from:min(k+2, len(t.points))]...)
			from = k
		}
	}
}

// arrows puts an arrowhead on each trace that has room for one, the longest first.
func (v view) arrows(traces []trace, c color.Color) {
	type head struct {
		z, direction complex128
		room         vg.Length
		jump         words.Word
	}
	var heads, drawn []head
	for _, t := range traces {
		seen := slices.DeleteFunc(slices.Clone(t.points), func(z complex128) bool { return !v.shows(z) })
		if n := len(seen); n > 2 && !t.Void {
			heads = append(heads, head{seen[n/2], seen[n/2+1] - seen[n/2-1], length(v.at(seen[n-1]).Sub(v.at(seen[0]))), t.Jump})
		}
	}
	slices.SortStableFunc(heads, func(a, b head) int { return int(b.room) - int(a.room) })
	for _, h := range heads {
		crowded := slices.ContainsFunc(drawn, func(d head) bool {
			gap := length(v.at(d.z).Sub(v.at(h.z)))
			return gap < 11 || gap < 55 && slices.Equal(d.jump, h.jump)
		})
		if h.room >= 9 && !crowded {
			v.arrow(h.z, h.direction, c)
			drawn = append(drawn, h)
		}
	}
}
