package figure

import (
	"bytes"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/geom"
)

func TestEveryCharacterLeavesATrace(t *testing.T) {
	font := style(10, 0, 0).Font
	face := outlines.Fonts.Lookup(plot.DefaultFont, 10).Face
	for _, r := range "ℝℂℤℕ∈∉∇⟨⟩∮⊂∪⊗≲→↦ℏℓϕϑϵ′𝒞𝔸𝜃Жő" + string(raised) + string(lowered) {
		if path, width := outlines.trace(string(r), font, vg.Point{}); len(path) == 0 || width <= 0 || len(glyphs(string(r), face)) != 1 {
			t.Errorf("%c is not drawn as one glyph", r)
		}
	}
	if got, plain := glyphs("ₜᵏ", face), glyphs("tk", face); got[0].index != plain[0].index || got[0].rise >= 0 || got[1].index != plain[1].index || got[1].rise <= 0 {
		t.Errorf("ₜᵏ is set as %v", got)
	}
	if !slices.Equal(glyphs("中\te\u0301", face), glyphs("<U+4E2D> é", face)) {
		t.Error("a missing character is not spelt out")
	}
}

func TestExtremeValuesGiveFiniteCoordinates(t *testing.T) {
	sizes := []float64{0, 5e-324, 1e-310, 3e-308, 1e-300, 1, 1 + 0x1p-52, 2, 1e17, 1e300, 1e308, 1.5e308, math.Nextafter(math.MaxFloat64, 0), math.MaxFloat64}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() float64 { return sizes[random.IntN(len(sizes))] * []float64{1, 1, -1}[random.IntN(3)] }
	images := regexp.MustCompile(`base64,[^"]*`)
	for trial := range 96 {
		x, y := []float64{pick(), pick(), pick()}, []float64{pick(), pick(), pick()}
		f, mayFail := Lines(Series{Name: "u", X: x, Y: y, Dashed: trial%2 == 0}).Mark(complex(pick(), pick())), true
		switch a, b := pick(), pick(); trial % 8 {
		case 0:
			f, mayFail = Heat([]float64{0, 1, 2}, []float64{0, 1}, [][]float64{x, y}, "q").Size(6, 4), false
		case 1:
			f = f.YRange(min(a, b), max(a, b))
		case 2:
			f = f.Window(-1-1i, 3+3i)
		case 3:
			f = f.LogY()
		case 4:
			f = f.LogX().XRange(min(a, b), max(a, b))
		case 5:
			f = single(planePanel(padded(geom.Box{}, 0), nil, func(v view) { v.line(Series{}.style(0), complex(x[0], y[0]), complex(x[1], y[1])) }))
			f = f.Window(complex(min(a, b), min(a, b)), complex(max(a, b), max(x[2], b)))
		default:
			mayFail = false
		}
		var svg bytes.Buffer
		if err := f.Encode(&svg, "svg"); err != nil && !mayFail {
			t.Errorf("trial %d, %g against %g: %v", trial, y, x, err)
		}
		for _, wild := range []string{"NaN", "Inf", "e+"} { // 10⁵ and more are written with an exponent
			if bytes.Contains(images.ReplaceAll(svg.Bytes(), nil), []byte(wild)) {
				t.Errorf("trial %d, %g against %g: the SVG has %s", trial, y, x, wild)
			}
		}
	}
}

func TestClippingKeepsTheLineInPlace(t *testing.T) {
	v := view{Canvas: draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 10, Y: 10}}}}
	got := v.clip(vg.Point{X: 1, Y: 1e300}, vg.Point{X: 2, Y: 5}, vg.Point{X: 6, Y: 5}, vg.Point{X: 14, Y: 9}, vg.Point{X: 8, Y: 3})
	want := [][]vg.Point{{{X: 2, Y: 10}, {X: 2, Y: 5}, {X: 6, Y: 5}, {X: 10, Y: 7}}, {{X: 10, Y: 5}, {X: 8, Y: 3}}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}
