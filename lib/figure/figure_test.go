package figure

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/deform"
	"rhp/lib/geom"
	"rhp/lib/internal/fixture"
	"rhp/lib/planar"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func encoded(t *testing.T, f *Figure, format string) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := f.Encode(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// where returns the box around the pixels of a colour, to the left of the colour bar.
func where(t *testing.T, f *Figure, c color.NRGBA) (box image.Rectangle) {
	t.Helper()
	img := must(png.Decode(bytes.NewReader(encoded(t, f, "png"))))
	for x := range img.Bounds().Dx() - int(barRoom.Dots(dpi)) - 10 {
		for y := range img.Bounds().Dy() {
			if color.NRGBAModel.Convert(img.At(x, y)) == c {
				box = box.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return box
}

func TestContourHasThePapersColoursAndEqualScales(t *testing.T) {
	p := fixture.Single(contour.Circle(0, 1), func(complex128) cmat.Matrix { return cmat.M2(1, 1e4, 0, 1) })
	p.Add(contour.Segment(2, 3), func(complex128) cmat.Matrix { return cmat.M2(1, 1, 0, 1) })
	f := Contour(p).Size(9, 9)
	circle, segment := where(t, f, rgb(0xd7191c)), where(t, f, rgb(0xffd21f))
	if circle.Dx() < 100 || math.Abs(float64(circle.Dx()-circle.Dy())) > 2 {
		t.Errorf("the red circle fills %v", circle)
	}
	if segment.Min.X < circle.Max.X || math.Abs(float64(circle.Dx()-2*segment.Dx())) > 10 {
		t.Errorf("the yellow segment fills %v, beside the circle in %v", segment, circle)
	}
}

func TestStepsShowTheChosenPath(t *testing.T) {
	var steps []deform.Step
	must(deform.SimpleDeformation(fixture.Painleve(1, 2, -5), contour.WithGrid(7),
		deform.WithStrategy(deform.Strategy{Observe: func(s deform.Step) { steps = append(steps, s) }})))
	if box := where(t, Steps(2, steps[0], steps[len(steps)-1]), magenta); box.Dx() < 100 {
		t.Errorf("the magenta path fills %v", box)
	}
}

func TestRasterFollowsAFunctionWithAJump(t *testing.T) {
	calls := 0
	f := func(z complex128) complex128 { calls++; return cmplx.Sqrt(z) * (z - 0.5i) / (z - 0.4) }
	r := newRaster(f, geom.Box{Min: -1 - 0.7i, Max: 1 + 0.8i})
	if err := r.fill(); err != nil || calls > len(r.values)/10 {
		t.Fatalf("%d calls for %d pixels: %v", calls, len(r.values), err)
	}
	for k, drawn := range slices.Clone(r.values) {
		if want := r.at(k%r.width, k/r.width); cmplx.Abs(drawn/want-1) > 0.03 {
			t.Fatalf("pixel %d is %v, want %v", k, drawn, want)
		}
	}
}

func TestEveryKindInEveryFormat(t *testing.T) {
	p := fixture.Single(contour.Line(0, 0), func(z complex128) cmat.Matrix { return cmat.M2(1, 1/(z*z+1), 0, 1) })
	p.AddPole(1i, cmat.M2(0, 0, 0.1, 0))
	x := []float64{1, 2, 3}
	f := Panels(3, Contour(p), Graph(must(planar.Grid(0, 1+1i, 3)), planar.Path{0, 1, 4}),
		Phase(must(colloc.Collocate(p, contour.WithTol(1e-3))), 0, 1).Window(-2-0.1i, 2+0.1i),
		Lines(Series{Name: "κ₁", X: x, Y: []float64{1e-8, math.NaN(), 1}}).LogY(), Heat(x, x[:2], [][]float64{x, x}, "q"))
	if svg := encoded(t, f, "svg"); xml.Unmarshal(svg, new(struct{})) != nil || bytes.Contains(svg, []byte(",NaN")) || !bytes.Contains(svg, []byte("data:image/png;")) {
		t.Error("the SVG is not well formed, or does not declare its images as PNG")
	}
	if pdf := encoded(t, f, "PDF"); !bytes.HasPrefix(pdf, []byte("%PDF")) {
		t.Errorf("the PDF starts with %q", pdf[:8])
	}
}

func TestTicks(t *testing.T) {
	var got []string
	for _, tick := range slices.Concat(linearTicks{}.Ticks(-0.21, 0.2), linearTicks{}.Ticks(0, 4e-6), logTicks{}.Ticks(5e-3, 20)) {
		if tick.Label != "" {
			got = append(got, tick.Label)
		}
	}
	if want := "−0.2 −0.1 0 0.1 0.2 0 1·10⁻⁶ 2·10⁻⁶ 3·10⁻⁶ 4·10⁻⁶ 10⁻² 10⁻¹ 1 10¹"; strings.Join(got, " ") != want {
		t.Errorf("labels %v, want %s", got, want)
	}
}

func TestMistakesLeaveTheFileAlone(t *testing.T) {
	file := filepath.Join(t.TempDir(), "kept.png")
	if err := os.WriteFile(file, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	line := Lines(Series{X: []float64{0, 1}, Y: []float64{-1, 0}})
	for want, f := range map[string]*Figure{
		"no parts":               Contour(contour.NewProblem()),
		"solution is nil":        Phase(nil, 0, 0),
		"1 values of x and 0":    Lines(Series{X: []float64{1}}),
		"no point to draw":       line.LogY(),
		"is empty or not":        line.XRange(1, 1),
		"past the limit":         line.Size(1e6, 1),
		"at least one panel":     Panels(2),
		"figure is nil":          Panels(1, nil),
		"no edge joins":          Graph(must(planar.Grid(0, 1+1i, 3)), planar.Path{0, 8}),
		"a row for each y":       Heat([]float64{0, 1}, []float64{0, 1}, nil, ""),
		"too small for 9 panels": Panels(9, slices.Repeat([]*Figure{line}, 9)...).Size(4, 4),
	} {
		if err := f.Save(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if err := line.Save(file + ".jpg"); err == nil || !strings.Contains(err.Error(), "png, svg or pdf") {
		t.Errorf("error %v for an unknown format", err)
	}
	if string(must(os.ReadFile(file))) != "old" {
		t.Error("the file was overwritten")
	}
}
