// Package figure draws contours, weighted graphs, phase portraits and line plots.
//
// A function such as Contour returns a Figure, its methods return adjusted copies, and
// Save writes it as PNG, SVG or PDF:
//
//	err := figure.Contour(p).Title("x = −10").Save("contour.pdf")
//
// A mistake in making a figure is reported by Save. Text is drawn as outlines, so a file
// looks the same everywhere. It may hold Greek letters, mathematical symbols such as ℝ and ∇,
// and superscripts and subscripts such as 10⁻⁸ and uₜ.
package figure

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"rhp/lib/geom"
)

// A Figure is one picture, or several side by side. It is never changed in place.
type Figure struct {
	panels        []panel
	columns       int
	heading       string // over several panels
	width, height vg.Length
	err           error
}

// A panel is a pair of axes with what is drawn between them.
type panel struct {
	title, xLabel, yLabel string
	logX, logY            bool
	window                geom.Box // x as the real part and y as the imaginary; a side of no length is found from the data
	plane                 bool     // it shows the complex plane, with equal scales
	scale                 *scale
	marks                 []complex128
	fill                  func(p *plot.Plot, settings panel) error
}

func single(p panel) *Figure { return &Figure{panels: []panel{p}, columns: 1} }

func failure(err error) *Figure { return &Figure{err: err} }

func (f *Figure) each(change func(*panel)) *Figure {
	if f == nil {
		return failure(errors.New("the figure is nil"))
	}
	next := *f
	next.panels = slices.Clone(f.panels)
	for k := range next.panels {
		change(&next.panels[k])
	}
	return &next
}

// Title sets the text above the figure.
func (f *Figure) Title(text string) *Figure {
	next := f.each(func(*panel) {})
	if len(next.panels) == 1 {
		next.panels[0].title = text
	} else {
		next.heading = text
	}
	return next
}

// Labels names the axes.
func (f *Figure) Labels(x, y string) *Figure {
	return f.each(func(p *panel) { p.xLabel, p.yLabel = x, y })
}

// LogX makes the horizontal axis of a line plot logarithmic.
func (f *Figure) LogX() *Figure { return f.each(func(p *panel) { p.logX = true }) }

// LogY makes the vertical axis of a line plot logarithmic.
func (f *Figure) LogY() *Figure { return f.each(func(p *panel) { p.logY = true }) }

// XRange sets the range of the horizontal axis.
func (f *Figure) XRange(low, high float64) *Figure {
	return f.each(func(p *panel) {
		p.window = geom.Box{Min: complex(low, imag(p.window.Min)), Max: complex(high, imag(p.window.Max))}
	}).needs(low < high && high-low < math.Inf(1), "the range from %g to %g is empty or not finite", low, high)
}

// YRange sets the range of the vertical axis.
func (f *Figure) YRange(low, high float64) *Figure {
	return f.each(func(p *panel) {
		p.window = geom.Box{Min: complex(real(p.window.Min), low), Max: complex(real(p.window.Max), high)}
	}).needs(low < high && high-low < math.Inf(1), "the range from %g to %g is empty or not finite", low, high)
}

// Window sets both ranges, from the lower left to the upper right corner.
func (f *Figure) Window(low, high complex128) *Figure {
	return f.XRange(real(low), real(high)).YRange(imag(low), imag(high))
}

// Mark adds a blue dot at each point, such as the stationary points of a phase.
func (f *Figure) Mark(points ...complex128) *Figure {
	return f.each(func(p *panel) { p.marks = slices.Concat(p.marks, points) })
}

// Size sets the width and height in centimetres, from 4 to 100. Text keeps its size of 10 points.
func (f *Figure) Size(width, height float64) *Figure {
	next := f.each(func(*panel) {})
	next.width, next.height = vg.Length(width)*vg.Centimeter, vg.Length(height)*vg.Centimeter
	return next.needs(min(width, height) >= 4 && max(width, height) <= 100, "the size %g × %g cm is past the limit: each side must be from 4 to 100", width, height)
}

func (f *Figure) needs(ok bool, format string, args ...any) *Figure {
	if !ok && f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
	return f
}

// maxPanels bounds the size of a figure.
const maxPanels = 64

// Panels puts figures side by side, in rows of the given number of columns. If all have
// the same colours, they share one colour bar.
func Panels(columns int, figures ...*Figure) *Figure {
	all := &Figure{}
	for _, f := range figures {
		f = f.each(func(*panel) {})
		all.panels, all.err = append(all.panels, f.panels...), cmp.Or(all.err, f.err)
	}
	all.columns = min(columns, len(all.panels))
	return all.needs(len(all.panels) <= maxPanels, "%d panels are past the limit of %d", len(all.panels), maxPanels).
		needs(all.columns > 0, "there must be at least one panel and one column")
}

// String says what to do with the figure.
func (f *Figure) String() string {
	if f = f.each(func(*panel) {}); f.err != nil {
		return "figure with an error: " + f.err.Error()
	}
	return `figure; write it with Save("name.png"), or .svg or .pdf`
}

// Save writes the figure to a file, in the format that its ending names: .png, .svg or .pdf.
// If drawing fails, the file is left as it was. A notebook also shows the figure.
func (f *Figure) Save(file string) error {
	var content bytes.Buffer
	if err := f.Encode(&content, strings.TrimPrefix(filepath.Ext(file), ".")); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	if err := os.WriteFile(file, content.Bytes(), 0o666); err != nil {
		return err
	}
	if strings.EqualFold(filepath.Ext(file), ".png") {
		return show(func() ([]byte, error) { return content.Bytes(), nil })
	}
	return f.Show()
}

// dpi is the resolution of a PNG file, and of the images in the other formats.
const dpi = 200

// Encode writes the figure in the format "png", "svg" or "pdf".
func (f *Figure) Encode(w io.Writer, format string) error {
	if f = f.each(func(*panel) {}); f.err != nil || len(f.panels) == 0 {
		return cmp.Or(f.err, errors.New("the figure is empty"))
	}
	width, height := f.size()
	var canvas vg.CanvasWriterTo
	switch strings.ToLower(format) {
	case "png":
		canvas = measured{vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}}
	case "svg":
		canvas = mended{vgsvg.New(width, height)}
	case "pdf":
		canvas = upright{vgpdf.New(width, height)}
	default:
		return fmt.Errorf("the format %q is not known: use png, svg or pdf", format)
	}
	if err := f.draw(draw.New(canvas)); err != nil {
		return err
	}
	_, err := canvas.WriteTo(w)
	return err
}

// measured is a PNG canvas that records its resolution, so that the picture prints at the figure's size.
type measured struct{ vgimg.PngCanvas }

// WriteTo implements io.WriterTo.
func (c measured) WriteTo(w io.Writer) (int64, error) {
	const (
		headerEnd     = 33 // of the signature and the chunk IHDR, which must come first
		metresPerInch = 0.0254
		perMetre      = 1 // the code of that unit
	)
	var plain bytes.Buffer
	if _, err := c.PngCanvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	number := func(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
	dots := number(uint32(math.Round(dpi / metresPerInch)))
	name, data := []byte("pHYs"), slices.Concat(dots, dots, []byte{perMetre})
	chunk := slices.Concat(number(uint32(len(data))), name, data, number(crc32.ChecksumIEEE(slices.Concat(name, data))))
	n, err := w.Write(slices.Insert(plain.Bytes(), headerEnd, chunk...))
	return int64(n), err
}

// upright is a PDF canvas that turns images over, since vgpdf draws them upside down.
type upright struct{ *vgpdf.Canvas }

// DrawImage implements vg.Canvas.
func (c upright) DrawImage(r vg.Rectangle, img image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, img)
}

// mended is an SVG canvas whose images show in every viewer. Package vgsvg declares its
// PNG data as JPEG, and does not let an image stretch to its rectangle.
type mended struct{ *vgsvg.Canvas }

// WriteTo implements io.WriterTo.
func (c mended) WriteTo(w io.Writer) (int64, error) {
	var text strings.Builder
	if _, err := c.Canvas.WriteTo(&text); err != nil {
		return 0, err
	}
	n, err := strings.NewReplacer("data:image/jpg;", "data:image/png;", "<image ", `<image preserveAspectRatio="none" `).WriteString(w, text.String())
	return int64(n), err
}
