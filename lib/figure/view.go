package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/geom"
)

// A view is the canvas between a pair of axes, with x + iy for the point (x, y) of the data.
type view struct {
	draw.Canvas
	x, y   func(float64) vg.Length
	window geom.Box
}

// A plotter draws in a view.
type plotter func(v view)

// Plot implements plot.Plotter.
func (f plotter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	f(view{c, x, y, geom.Box{Min: complex(p.X.Min, p.Y.Min), Max: complex(p.X.Max, p.Y.Max)}})
}

func (v view) at(z complex128) vg.Point { return vg.Point{X: v.x(real(z)), Y: v.y(imag(z))} }

func (v view) shows(z complex128) bool { return v.window.With(z) == v.window }

func length(p vg.Point) vg.Length { return vg.Length(math.Hypot(float64(p.X), float64(p.Y))) }

func (v view) line(s draw.LineStyle, zs ...complex128) {
	points := make([]vg.Point, len(zs))
	for k, z := range zs {
		points[k] = v.at(z)
	}
	v.StrokeLines(s, v.clip(points...)...)
}

// clip returns the stretches of a polyline that lie in the view. It measures from the end
// that is inside, so that a point however far out leaves the line where it belongs.
func (v view) clip(points ...vg.Point) (stretches [][]vg.Point) {
	const spare = 1e-6 // keeps a line that runs along the frame
	swap := func(p vg.Point) vg.Point { return vg.Point{X: p.Y, Y: p.X} }
	joined := false
segments:
	for k := 1; k < len(points); k++ {
		a, b := points[k-1], points[k]
		// The sides bound X and Y in turn.
		for _, side := range [...]struct{ at, sign vg.Length }{{v.Min.X, -1}, {v.Min.Y, -1}, {v.Max.X, 1}, {v.Max.Y, 1}} {
			cross := func(in, out vg.Point) vg.Point {
				return vg.Point{X: side.at, Y: in.Y + (side.at-in.X)/(out.X-in.X)*(out.Y-in.Y)}
			}
			switch aOut, bOut := side.sign*(a.X-side.at) > spare, side.sign*(b.X-side.at) > spare; {
			case aOut && bOut:
				joined = false
				continue segments
			case aOut:
				a = cross(b, a)
			case bOut:
				b = cross(a, b)
			}
			a, b = swap(a), swap(b)
		}
		if !joined {
			stretches = append(stretches, []vg.Point{a})
		}
		stretches[len(stretches)-1], joined = append(stretches[len(stretches)-1], b), b == points[k]
	}
	return stretches
}

func (v view) disc(z complex128, radius vg.Length, c color.Color) {
	if v.shows(z) {
		v.discAt(v.at(z), radius, c)
	}
}

// discAt draws four cubics, since arcs come out as polygons in a PDF file.
func (v view) discAt(centre vg.Point, radius vg.Length, c color.Color) {
	at := func(w complex128) vg.Point {
		return centre.Add(vg.Point{X: vg.Length(real(w)), Y: vg.Length(imag(w))}.Scale(radius))
	}
	var path vg.Path
	path.Move(at(1))
	for _, w := range [...]complex128{1, 1i, -1, -1i} {
		path.CubeTo(at(w*(1+0.5523i)), at(w*(0.5523+1i)), at(w*1i))
	}
	v.SetColor(c)
	v.Fill(path)
}

func (v view) dot(z complex128) {
	v.disc(z, 2.6, color.White)
	v.disc(z, 2, blue)
}

// cross marks a pole.
func (v view) cross(z complex128) {
	if p := v.at(z); v.shows(z) {
		s := draw.LineStyle{Color: ink, Width: 1.1}
		v.StrokeLine2(s, p.X-3, p.Y-3, p.X+3, p.Y+3)
		v.StrokeLine2(s, p.X-3, p.Y+3, p.X+3, p.Y-3)
	}
}

// arrow draws an arrowhead at z, in a view with equal scales.
func (v view) arrow(z, direction complex128, c color.Color) {
	if !v.shows(z) {
		return
	}
	var corners []vg.Point
	for _, w := range [...]complex128{4, -3 + 2.7i, -1.4, -3 - 2.7i} {
		w *= geom.Unit(direction)
		corners = append(corners, v.at(z).Add(vg.Point{X: vg.Length(real(w)), Y: vg.Length(imag(w))}))
	}
	v.FillPolygon(c, corners)
}

// padded returns a box with a margin, and with sides no more unequal than 2 to 1.
func padded(b geom.Box, part float64) geom.Box {
	half := geom.Scale(0.5, b.Max-b.Min)
	longer := max(real(half), imag(half))
	if longer == 0 {
		longer, half = 1, 1+1i
	}
	half = complex(max(real(half), longer/2)+part*longer, max(imag(half), longer/2)+part*longer)
	return geom.Box{Min: b.Centre() - half, Max: b.Centre() + half}
}

// planePanel returns a panel for the complex plane.
func planePanel(window geom.Box, s *scale, paint plotter) panel {
	return panel{xLabel: "Re z", yLabel: "Im z", window: window, plane: true, scale: s, fill: func(p *plot.Plot, _ panel) error {
		p.Add(paint)
		return nil
	}}
}
