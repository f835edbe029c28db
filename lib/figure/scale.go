package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A scale turns numbers into colours, linearly between stops.
type scale struct {
	label string
	stops []stop
	ticks []plot.Tick
}

type stop struct {
	value  float64
	colour color.NRGBA
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var (
	blue    = rgb(0x1f4fd8)
	magenta = rgb(0xd81fc4)
	grey    = rgb(0x9a9a9a)
	ink     = rgb(0x222222)
)

// The paper's colours for log₁₀‖G − I‖: green at 10⁻¹⁶, yellow at 1, and red at 10⁴ on a
// contour and at 10¹⁶ on a graph.
var (
	contourScale = strengthScale("‖G − I‖", 4, 4)
	graphScale   = strengthScale("weight per unit length", 16, 8)
)

func strengthScale(label string, top, step int) *scale {
	s := &scale{label: label, stops: []stop{{-16, rgb(0x178a3e)}, {-5, rgb(0x9ccb3b)}, {0, rgb(0xffd21f)}, {float64(top), rgb(0xd7191c)}}}
	for e := -16; e <= top; e += step {
		s.ticks = append(s.ticks, plot.Tick{Value: float64(e), Label: power(e)})
	}
	return s
}

// phaseScale is the usual colour wheel: red for positive numbers and cyan for negative ones.
var phaseScale = &scale{
	label: "argument",
	stops: []stop{{-math.Pi, rgb(0x2cd3d9)}, {-2 * math.Pi / 3, rgb(0x3a55e8)}, {-math.Pi / 3, rgb(0xd447dc)}, {0, rgb(0xf03a35)},
		{math.Pi / 3, rgb(0xf5dc32)}, {2 * math.Pi / 3, rgb(0x3fcb4a)}, {math.Pi, rgb(0x2cd3d9)}},
	ticks: []plot.Tick{{Value: -math.Pi, Label: "−π"}, {Value: -math.Pi / 2, Label: "−π/2"}, {Label: "0"}, {Value: math.Pi / 2, Label: "π/2"}, {Value: math.Pi, Label: "π"}},
}

// heatScale runs from dark blue through green to yellow, and grows in lightness throughout.
func heatScale(label string, low, high float64) *scale {
	s := &scale{label: label, ticks: linearTicks{}.Ticks(low, high)}
	for k, hex := range []uint32{0x2a1060, 0x35509a, 0x228f8f, 0x62c660, 0xf8e632} {
		s.stops = append(s.stops, stop{along(low, high, float64(k)/4), rgb(hex)})
	}
	return s
}

func (s *scale) colour(x float64) color.NRGBA {
	if math.IsNaN(x) {
		return grey
	}
	k := 1
	for k < len(s.stops)-1 && x > s.stops[k].value {
		k++
	}
	a, b := s.stops[k-1], s.stops[k]
	return mix(a.colour, b.colour, min(1, max(0, fraction(a.value, b.value, x))))
}

func mix(a, b color.NRGBA, t float64) color.NRGBA {
	channel := func(a, b uint8) uint8 { return uint8(float64(a)*(1-t) + float64(b)*t + 0.5) }
	return color.NRGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 255}
}

// drawBar draws the colour bar to the right of a frame.
func (s *scale) drawBar(c draw.Canvas, frame vg.Rectangle) {
	inset := max(0, frame.Size().Y-240) / 2
	bar := vg.Rectangle{Min: vg.Point{X: frame.Max.X + 10, Y: frame.Min.Y + inset}, Max: vg.Point{X: frame.Max.X + 19, Y: frame.Max.Y - inset}}
	low, high := s.stops[0].value, s.stops[len(s.stops)-1].value
	img := image.NewNRGBA(image.Rect(0, 0, 16, 400))
	for y := range 400 {
		for x := range 16 {
			img.SetNRGBA(x, y, s.colour(along(high, low, (float64(y)+0.5)/400)))
		}
	}
	c.DrawImage(bar, img)
	line := draw.LineStyle{Color: color.Black, Width: 0.5}
	c.SetLineStyle(line)
	c.Stroke(bar.Path())
	labels, widest := style(9, draw.XLeft, draw.YCenter), vg.Length(0)
	for _, t := range s.ticks {
		y := bar.Min.Y + bar.Size().Y*vg.Length(fraction(low, high, t.Value))
		c.StrokeLine2(line, bar.Max.X, y, bar.Max.X+3, y)
		c.FillText(labels, vg.Point{X: bar.Max.X + 5, Y: y}, t.Label)
		widest = max(widest, labels.Width(t.Label))
	}
	sideways := style(10, draw.XCenter, draw.YTop)
	sideways.Rotation = math.Pi / 2
	c.FillText(sideways, vg.Point{X: bar.Max.X + 8 + widest, Y: (bar.Min.Y + bar.Max.Y) / 2}, s.label)
}
