package figure

import (
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// outliner draws text as filled outlines.
type outliner struct{ text.Plain }

var outlines = outliner{text.Plain{Fonts: font.DefaultCache}}

func style(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, size), XAlign: x, YAlign: y, Handler: outlines}
}

// accentGap is the room between a letter and an accent above it, in ems.
const accentGap = 0.07

// trace returns the outline of a line of text that starts at a point, and its width.
func (o outliner) trace(line string, fnt font.Font, start vg.Point) (path vg.Path, width vg.Length) {
	var buffer sfnt.Buffer
	var base vg.Rectangle // of the last letter, with its accents
	for _, g := range glyphs(line, o.Fonts.Lookup(fnt, fnt.Size).Face) {
		em := fixed.Int26_6(g.face.UnitsPerEm())
		advance, _ := g.face.GlyphAdvance(&buffer, g.index, em, 0) // the fonts are built in, and sound
		segments, _ := g.face.LoadGlyph(&buffer, g.index, em, nil)
		unit, origin, pen := g.size*fnt.Size/vg.Length(em), vg.Point{X: width, Y: g.rise * fnt.Size}, vg.Point{}
		place := func(p fixed.Point26_6) vg.Point {
			return origin.Add(vg.Point{X: vg.Length(p.X) * unit, Y: -vg.Length(p.Y) * unit})
		}
		bounds := segments.Bounds() // its y runs downwards
		if low, high := place(bounds.Max), place(bounds.Min); !g.accent {
			base = vg.Rectangle{Min: vg.Point{X: high.X, Y: low.Y}, Max: vg.Point{X: low.X, Y: high.Y}}
		} else if origin.X += (base.Min.X + base.Max.X - low.X - high.X) / 2; low.Y > 0 {
			lift := base.Max.Y + accentGap*fnt.Size - low.Y
			origin.Y, base.Max.Y = origin.Y+lift, high.Y+lift
		}
		for _, s := range segments {
			var at [3]vg.Point
			for k, p := range s.Args {
				at[k] = start.Add(place(p))
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				pen = at[0]
				path.Move(pen)
			case sfnt.SegmentOpLineTo:
				pen = at[0]
				path.Line(pen)
			case sfnt.SegmentOpQuadTo: // as a cubic, which is all that PDF has
				path.CubeTo(pen.Add(at[0].Sub(pen).Scale(2.0/3)), at[1].Add(at[0].Sub(at[1]).Scale(2.0/3)), at[1])
				pen = at[1]
			case sfnt.SegmentOpCubeTo:
				pen = at[2]
				path.CubeTo(at[0], at[1], pen)
			}
		}
		width += vg.Length(advance) * unit
	}
	return path, width
}

// Box implements text.Handler.
func (o outliner) Box(line string, fnt font.Font) (width, height, depth vg.Length) {
	_, width = o.trace(line, fnt, vg.Point{})
	e := o.Extents(fnt)
	return width, e.Ascent, e.Descent
}

// Draw implements text.Handler.
func (o outliner) Draw(c vg.Canvas, txt string, s text.Style, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.Translate(at)
	c.Rotate(s.Rotation)
	c.SetColor(s.Color)
	e := o.Extents(s.Font)
	y := s.Height(txt)*vg.Length(1+s.YAlign) - e.Ascent
	for _, line := range o.Lines(txt) {
		width, _, _ := o.Box(line, s.Font)
		if path, _ := o.trace(line, s.Font, vg.Point{X: vg.Length(s.XAlign) * width, Y: y}); len(path) > 0 {
			c.Fill(path)
		}
		y -= e.Height
	}
}
