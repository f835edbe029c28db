package figure

import (
	"image/color"
	"math"
	"strconv"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// outliner draws text as filled outlines, and sets superscripts and subscripts from the
// font's ordinary letters, since it has few of its own.
type outliner struct{ text.Plain }

var outlines = outliner{text.Plain{Fonts: font.DefaultCache}}

func style(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, size), XAlign: x, YAlign: y, Handler: outlines}
}

var (
	raised  = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ")
	lowered = []rune("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙ")
	level   = []rune("0123456789+−()n")
)

// trace returns the outline of a line of text that starts at a point, and its width.
func (o outliner) trace(line string, fnt font.Font, start vg.Point) (path vg.Path, width vg.Length) {
	face := o.Fonts.Lookup(fnt, fnt.Size).Face
	em := fixed.Int26_6(face.UnitsPerEm())
	var buffer sfnt.Buffer
	for _, r := range line {
		size, rise := fnt.Size, vg.Length(0)
		for k, plain := range level {
			switch r {
			case raised[k]:
				r, size, rise = plain, 0.72*fnt.Size, 0.38*fnt.Size
			case lowered[k]:
				r, size, rise = plain, 0.72*fnt.Size, -0.18*fnt.Size
			}
		}
		// A letter that the font lacks gets glyph 0, an empty box.
		glyph, _ := face.GlyphIndex(&buffer, r)
		advance, _ := face.GlyphAdvance(&buffer, glyph, em, 0)
		segments, _ := face.LoadGlyph(&buffer, glyph, em, nil)
		unit, pen := size/vg.Length(em), vg.Point{}
		for _, s := range segments {
			var at [3]vg.Point
			for k, p := range s.Args {
				at[k] = start.Add(vg.Point{X: width + vg.Length(p.X)*unit, Y: rise - vg.Length(p.Y)*unit})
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

// power writes 10 to an exponent.
func power(exponent int) string {
	if exponent == 0 {
		return "1"
	}
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return raised[r-'0']
	}, strconv.Itoa(exponent))
}

// number writes a multiple of step with the digits that it needs.
func number(x, step float64) string {
	exponent := int(math.Floor(math.Log10(math.Abs(x)) + 1e-9))
	switch {
	case math.Abs(x) < step/2:
		return "0"
	case exponent > 4 || exponent < -3:
		scale := math.Pow(10, float64(exponent))
		return number(x/scale, step/scale) + "·" + power(exponent)
	}
	return strings.Replace(strconv.FormatFloat(x, 'f', max(0, -int(math.Floor(math.Log10(step)+1e-9))), 64), "-", "−", 1)
}

// linearTicks puts four to eight labels on multiples of 1, 2 or 5 times a power of ten.
type linearTicks struct{}

func (linearTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{1, 2, 2.5, 2} {
		if step *= factor; (high-low)/step < 8 {
			break
		}
	}
	first := math.Ceil(low/step - 1e-9)
	for k := 0.0; k < 10 && (first+k)*step <= high+1e-9*step; k++ {
		ticks = append(ticks, plot.Tick{Value: min(high, max(low, (first+k)*step)), Label: number((first+k)*step, step)})
	}
	return ticks
}

// logTicks labels powers of ten, and the numbers between them if there are few.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 0.7 {
		return linearTicks{}.Ticks(low, high)
	}
	every := int(decades/8) + 1
	for e := int(math.Floor(math.Log10(low))); float64(e) <= math.Log10(high)+1e-9; e++ {
		for digit := 1; digit == 1 || digit < 10 && decades < 7; digit++ {
			t := plot.Tick{Value: float64(digit) * math.Pow10(e)}
			if decades < 2 && (digit == 1 || digit == 2 || digit == 5) {
				t.Label = number(t.Value, t.Value)
			} else if digit == 1 && e%every == 0 {
				t.Label = power(e)
			}
			if low <= t.Value && t.Value <= high && (t.Label != "" || every <= 2) {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}
