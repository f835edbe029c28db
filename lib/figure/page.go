package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The measures of a page, in points.
const (
	margin    vg.Length = 6
	axisRoom  vg.Length = 38
	titleRoom vg.Length = 14
	barRoom   vg.Length = 58
)

func (f *Figure) rows() int { return (len(f.panels) + f.columns - 1) / f.columns }

// titleLines returns the lines of the longest title. Every panel leaves room for them, so that frames line up.
func (f *Figure) titleLines() (lines int) {
	for _, p := range f.panels {
		if p.title != "" {
			lines = max(lines, 1+strings.Count(p.title, "\n"))
		}
	}
	return lines
}

// sharedScale returns the colours of all panels, if they are the same.
func (f *Figure) sharedScale() *scale {
	if slices.ContainsFunc(f.panels, func(p panel) bool { return p.scale != f.panels[0].scale }) {
		return nil
	}
	return f.panels[0].scale
}

func (f *Figure) size() (width, height vg.Length) {
	if f.width > 0 {
		return f.width, f.height
	}
	inner := []vg.Length{290, 210, 160}[min(f.columns, 3)-1] // the width between a panel's axes
	for _, p := range f.panels {
		w, h := inner, 0.66*inner
		if span := p.window.Max - p.window.Min; p.plane && p.checkWindow() == nil {
			h = inner * vg.Length(min(1.2, max(0.3, imag(span)/real(span))))
		}
		h += titleRoom * vg.Length(f.titleLines())
		if p.scale != nil && f.sharedScale() == nil {
			w += barRoom
		}
		width, height = max(width, w+axisRoom+2*margin), max(height, h+axisRoom+margin)
	}
	width, height = width*vg.Length(f.columns), height*vg.Length(f.rows())
	if f.sharedScale() != nil {
		width += barRoom
	}
	if f.heading != "" {
		height += titleRoom + margin
	}
	return width, height
}

func (f *Figure) draw(c draw.Canvas) error {
	c.SetColor(color.White)
	c.Fill(c.Path())
	if f.heading != "" {
		c.FillText(style(11, draw.XCenter, draw.YTop), vg.Point{X: c.Center().X, Y: c.Max.Y - margin}, f.heading)
		c.Max.Y -= titleRoom + margin
	}
	shared := f.sharedScale()
	if shared != nil {
		c.Max.X -= barRoom
	}
	tiles := draw.Tiles{Rows: f.rows(), Cols: f.columns, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: 2 * margin, PadX: 2 * margin, PadY: margin}
	var all vg.Rectangle
	for k, p := range f.panels {
		tile := tiles.At(c, k%f.columns, k/f.columns)
		if p.scale != nil && shared == nil {
			tile.Max.X -= barRoom
		}
		tile.Max.Y -= titleRoom * vg.Length(f.titleLines())
		if size := tile.Size(); min(size.X, size.Y) < axisRoom+2*margin {
			return fmt.Errorf("the size is too small for %d panels with their labels", len(f.panels))
		}
		frame, err := p.draw(tile)
		if err != nil {
			return err
		}
		if p.scale != nil && shared == nil {
			p.scale.drawBar(c, frame)
		}
		if k == 0 {
			all = frame
		}
		all.Min.Y, all.Max.X = min(all.Min.Y, frame.Min.Y), max(all.Max.X, frame.Max.X)
	}
	if shared != nil {
		shared.drawBar(c, all)
	}
	return nil
}

// thinnest bounds the ratio of the sides of a window in the plane: past it, the shorter is not one pixel.
const thinnest = 1e4

// checkWindow says why the window cannot be drawn, if so.
func (p panel) checkWindow() error {
	span := p.window.Max - p.window.Min
	short, long := min(real(span), imag(span)), max(real(span), imag(span))
	switch {
	case 0 < short && short < shortest || 0 < long && long < shortest:
		return errTooClose
	case p.plane && !(long < math.Inf(1) && long/short <= thinnest):
		return fmt.Errorf("the window from %g to %g is too large or too thin to draw with equal scales", p.window.Min, p.window.Max)
	}
	return nil
}

// draw draws a panel, and returns the rectangle between its axes.
func (p panel) draw(c draw.Canvas) (vg.Rectangle, error) {
	q := plot.New()
	q.BackgroundColor, q.TextHandler = nil, outlines
	q.X.Label.Text = p.xLabel
	if p.yLabel != "" { // drawn here, since package plot pads a logarithmic axis by the length of its label
		c.Min.X += titleRoom
	}
	for _, axis := range []*plot.Axis{&q.X, &q.Y} {
		axis.Padding, axis.Tick.Length, axis.Tick.Marker, axis.Label.Padding = 0, 4, linearTicks{}, 2
		axis.Scale = linearScale{}
		axis.Width = 0 // the frame takes its place
		axis.Label.TextStyle.Handler, axis.Label.TextStyle.Font.Size = outlines, 10
		axis.Tick.Label.Handler, axis.Tick.Label.Font.Size = outlines, 9
	}
	q.X.Tick.Label.YAlign, q.Y.Tick.Label.YAlign = draw.YTop-0.15, draw.YCenter-0.15
	q.X.Min, q.X.Max, q.Y.Min, q.Y.Max = real(p.window.Min), real(p.window.Max), imag(p.window.Min), imag(p.window.Max)
	if err := p.checkWindow(); err != nil {
		return vg.Rectangle{}, err
	}
	if err := p.fill(q, p); err != nil {
		return vg.Rectangle{}, err
	}
	var frame vg.Rectangle
	q.Add(plotter(func(v view) {
		frame = v.Rectangle
		for _, z := range p.marks {
			v.dot(z)
		}
		v.SetLineStyle(draw.LineStyle{Color: color.Black, Width: 0.5})
		v.Stroke(frame.Path())
	}))
	c.Max.Y += c.Max.Y - q.DataCanvas(c).Max.Y - 2 // a label may stand out, so that frames line up
	if p.plane {                                   // shrink the panel until both axes have one scale
		size, aspect := q.DataCanvas(c).Size(), vg.Length((q.Y.Max-q.Y.Min)/(q.X.Max-q.X.Min))
		x, y := max(0, size.X-size.Y/aspect)/2, max(0, size.Y-size.X*aspect)/2
		c = draw.Crop(c, x, -x, y, -y)
	}
	q.Draw(c)
	c.FillText(style(10, draw.XCenter, draw.YBottom), vg.Point{X: (frame.Min.X + frame.Max.X) / 2, Y: frame.Max.Y + 3}, p.title)
	sideways := style(10, draw.XCenter, draw.YTop)
	sideways.Rotation = math.Pi / 2
	c.FillText(sideways, vg.Point{X: c.Min.X - titleRoom, Y: (frame.Min.Y + frame.Max.Y) / 2}, p.yLabel)
	return frame, nil
}
