package figure

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/geom"
)

// A Series is one curve of a line plot.
type Series struct {
	Name   string // for the legend; a series without a name is not listed
	X, Y   []float64
	Dots   bool // draw the points, and no line
	Dashed bool
}

// palette stays distinct for readers who confuse red and green.
var palette = []color.NRGBA{rgb(0x0064b0), rgb(0xd54a00), rgb(0x009467), rgb(0xb0559b), rgb(0xe09c00), rgb(0x4aa8e0), ink}

// Lines draws a line plot. A point that is not finite, or not positive on a logarithmic
// axis, leaves a gap. The legend goes in the corner where it hides least.
func Lines(series ...Series) *Figure {
	series = slices.Clone(series)
	for k, s := range series {
		if len(s.X) != len(s.Y) {
			return failure(fmt.Errorf("series %d has %d values of x and %d of y", k+1, len(s.X), len(s.Y)))
		}
		series[k].X, series[k].Y = slices.Clone(s.X), slices.Clone(s.Y)
	}
	return single(panel{fill: func(q *plot.Plot, p panel) error {
		runs := make([][][]complex128, len(series))
		var xs, ys []float64
		for k, s := range series {
			runs[k] = p.runs(s)
			for _, z := range slices.Concat(runs[k]...) {
				if xs = append(xs, real(z)); q.X.Min == q.X.Max || q.X.Min <= real(z) && real(z) <= q.X.Max {
					ys = append(ys, imag(z))
				}
			}
		}
		if err := fit(&q.X, xs, p.logX, 0.02); err != nil {
			return err
		}
		if err := fit(&q.Y, ys, p.logY, 0.06); err != nil {
			return err
		}
		q.Add(plotter(func(v view) {
			v.rules(q)
			for k, s := range series {
				for _, run := range runs[k] {
					s.draw(v, k, run)
				}
			}
			v.legend(series, slices.Concat(slices.Concat(runs...)...))
		}))
		return nil
	}})
}

// runs returns the stretches of a series between its gaps.
func (p panel) runs(s Series) [][]complex128 {
	runs := [][]complex128{nil}
	for k, x := range s.X {
		if z := complex(x, s.Y[k]); geom.Finite(z) && (x > 0 || !p.logX) && (s.Y[k] > 0 || !p.logY) {
			runs[len(runs)-1] = append(runs[len(runs)-1], z)
		} else {
			runs = append(runs, nil)
		}
	}
	return runs
}

// rules draws a faint line at each labelled tick.
func (v view) rules(q *plot.Plot) {
	faint := draw.LineStyle{Color: rgb(0xe4e4e4), Width: 0.4}
	for _, t := range q.X.Tick.Marker.Ticks(q.X.Min, q.X.Max) {
		if t.Label != "" {
			v.StrokeLine2(faint, v.x(t.Value), v.Min.Y, v.x(t.Value), v.Max.Y)
		}
	}
	for _, t := range q.Y.Tick.Marker.Ticks(q.Y.Min, q.Y.Max) {
		if t.Label != "" {
			v.StrokeLine2(faint, v.Min.X, v.y(t.Value), v.Max.X, v.y(t.Value))
		}
	}
}

func (s Series) style(k int) draw.LineStyle {
	line := draw.LineStyle{Color: palette[k%len(palette)], Width: 1.2}
	if s.Dashed {
		line.Dashes = []vg.Length{4, 2.5}
	}
	return line
}

func (s Series) draw(v view, k int, run []complex128) {
	if !s.Dots && len(run) > 1 {
		v.line(s.style(k), run...)
		return
	}
	for _, z := range run {
		v.disc(z, 1.7, s.style(k).Color)
	}
}

func (v view) legend(series []Series, points []complex128) {
	const row, sample = 12, 18
	text := style(9, draw.XLeft, draw.YCenter)
	size := vg.Point{Y: 4}
	for _, s := range series {
		if s.Name != "" {
			size = vg.Point{X: max(size.X, text.Width(s.Name)+sample+12), Y: size.Y + row}
		}
	}
	if size.X == 0 {
		return
	}
	var box draw.Canvas
	fewest := math.MaxInt
	for _, place := range [][2]vg.Length{{1, 1}, {0, 1}, {1, 0}, {0, 0}, {1, 0.5}, {0, 0.5}, {0.5, 1}, {0.5, 0}} {
		free := v.Size().Sub(size).Sub(vg.Point{X: 10, Y: 10})
		low := v.Min.Add(vg.Point{X: 5 + place[0]*free.X, Y: 5 + place[1]*free.Y})
		c, hidden := draw.Canvas{Canvas: v.Canvas.Canvas, Rectangle: vg.Rectangle{Min: low, Max: low.Add(size)}}, 0
		for _, z := range points {
			if c.Contains(v.at(z)) {
				hidden++
			}
		}
		if hidden < fewest {
			box, fewest = c, hidden
		}
	}
	v.SetColor(color.White)
	v.Fill(box.Path())
	v.SetLineStyle(draw.LineStyle{Color: grey, Width: 0.4})
	v.Stroke(box.Path())
	at := vg.Point{X: box.Min.X + 4, Y: box.Max.Y - 2 - row/2}
	for k, s := range series {
		if s.Name == "" {
			continue
		}
		if s.Dots {
			v.discAt(vg.Point{X: at.X + sample/2, Y: at.Y}, 1.7, s.style(k).Color)
		} else {
			v.StrokeLine2(s.style(k), at.X, at.Y, at.X+sample, at.Y)
		}
		v.FillText(text, vg.Point{X: at.X + sample + 4, Y: at.Y}, s.Name)
		at.Y -= row
	}
}

// Heat draws values[j][i] as a colour at (x[i], y[j]), for a wave in space and time or a
// pole field. Both x and y must increase. The label is that of the colour bar, and a value
// that is not finite is grey.
func Heat(x, y []float64, values [][]float64, label string) *Figure {
	x, y, all := slices.Clone(x), slices.Clone(y), slices.Concat(values...)
	increasing := func(s []float64) bool {
		return len(s) > 1 && slices.IsSorted(s) && s[0] < s[len(s)-1] && s[len(s)-1]-s[0] < math.Inf(1)
	}
	if !increasing(x) || !increasing(y) {
		return failure(errors.New("x and y must each have at least two values, finite and increasing"))
	}
	if len(values) != len(y) || slices.ContainsFunc(values, func(row []float64) bool { return len(row) != len(x) }) {
		return failure(fmt.Errorf("the values must be %d rows of %d: a row for each y", len(y), len(x)))
	}
	var bar plot.Axis
	if err := fit(&bar, slices.DeleteFunc(slices.Clone(all), func(w float64) bool { return 0*w != 0 }), false, 1e-9); err != nil {
		return failure(err)
	}
	colours := heatScale(label, bar.Min, bar.Max)
	window := geom.Box{Min: complex(x[0], y[0]), Max: complex(x[len(x)-1], y[len(y)-1])}
	return single(panel{window: window, scale: colours, fill: func(q *plot.Plot, _ panel) error {
		q.Add(plotter(func(v view) {
			columns := nearest(x, q.X.Min, q.X.Max, int(v.Size().X.Dots(dpi)))
			rows := nearest(y, q.Y.Max, q.Y.Min, int(v.Size().Y.Dots(dpi)))
			img := image.NewNRGBA(image.Rect(0, 0, len(columns), len(rows)))
			for r, j := range rows {
				for c, i := range columns {
					if i >= 0 && j >= 0 {
						w := all[i+j*len(x)]
						img.SetNRGBA(c, r, colours.colour(w+0*w)) // infinite values become NaN
					}
				}
			}
			v.DrawImage(v.Rectangle, img)
		}))
		return nil
	}})
}

// nearest returns, for each of n pixels from one value to another, the index of the nearest
// of some increasing values, or −1 outside them.
func nearest(values []float64, from, to float64, n int) []int {
	indices := make([]int, max(1, n))
	for k := range indices {
		w := along(from, to, (float64(k)+0.5)/float64(len(indices)))
		i, _ := slices.BinarySearch(values, w)
		switch {
		case i == 0 || i == len(values):
			i = -1
		case w-values[i-1] < values[i]-w:
			i--
		}
		indices[k] = i
	}
	return indices
}
