package kernel

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"html"
	"image"
	"image/png"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/figure"
	"rhp/lib/sweep"
)

const (
	// pixelsPerPoint makes a picture of 200 dots per inch about as large on a screen as on paper, and sharp on a fine one.
	pixelsPerPoint = 2
	// maxPixels is past any screen, and keeps out an image with no end, such as one of uniform colour.
	maxPixels = 1 << 26
	// maxTypeset is the most rows or columns of a matrix that fit a page as mathematics.
	maxTypeset = 12
	// A table of more than longTable rows shows its first and last tableEnds.
	longTable, tableEnds = 40, 10
)

// A form is one thing that a notebook shows: a text, and perhaps one richer way to show it.
type form struct {
	text, html, latex string
	png               []byte
	scale             int // the picture's pixels to one of the page
}

// content returns the content of a message that shows f.
func (f form) content() object {
	data, metadata := object{"text/plain": f.text}, object{}
	if f.html != "" {
		data["text/html"] = f.html
	}
	if f.latex != "" {
		data["text/latex"] = f.latex
	}
	if size, err := png.DecodeConfig(bytes.NewReader(f.png)); err == nil {
		data["image/png"] = f.png // which JSON writes in base 64
		metadata["image/png"] = object{"width": size.Width / f.scale, "height": size.Height / f.scale}
	}
	return object{"data": data, "metadata": metadata}
}

// display returns the forms that show a value, which has the given text at the prompt.
// Nothing that a script wrote is ever taken for markup.
func display(value any, text string) ([]form, error) {
	f, picture := form{text: text, scale: pixelsPerPoint}, new(bytes.Buffer)
	var err error
	switch v := value.(type) {
	case *contour.Problem:
		// A problem that is unfinished or faulty has no picture, and is still a value.
		if err = figure.Contour(v).Encode(picture, "png"); !errors.Is(err, context.Canceled) {
			err = nil
		}
	case *figure.Figure:
		err = v.Encode(picture, "png")
	case image.Image:
		f.text, f.scale = fmt.Sprintf("image of %d × %d pixels", v.Bounds().Dx(), v.Bounds().Dy()), 1
		if size := v.Bounds().Size(); size.X > 0 && size.Y > 0 && size.X <= maxPixels/size.Y {
			err = png.Encode(picture, v)
		}
	case []*figure.Figure:
		var all []form
		for _, f := range v {
			forms, err := display(f, f.String())
			if all = append(all, forms...); err != nil {
				return all, err
			}
		}
		if len(all) > 0 {
			return all, nil
		}
	case *sweep.Table:
		if len(v.Rows) > 0 {
			f.html = tabulate(v)
		}
	case cmat.Matrix:
		if rows, cols := v.Dims(); min(rows, cols) > 0 && max(rows, cols) <= maxTypeset {
			f.latex = typeset(v)
		}
	}
	if err != nil {
		return nil, err
	}
	f.png = picture.Bytes()
	return []form{f}, nil
}

// digits writes a number as a matrix prints its entries.
func digits(z complex128) string { return strings.Trim(cmat.Scalar(z).String(), "[]") }

// typeset writes a matrix in LaTeX.
func typeset(m cmat.Matrix) string {
	exponent := regexp.MustCompile(`e\+?(-?)0*(\d+)`)
	symbols := strings.NewReplacer("Inf", `\infty `, "NaN", `\mathrm{NaN}`, "i", `\,\mathrm{i}`)
	rows, cols := m.Dims()
	lines := make([]string, rows)
	for i := range rows {
		entries := make([]string, cols)
		for j := range cols {
			entries[j] = exponent.ReplaceAllString(symbols.Replace(digits(m.At(i, j))), `\cdot 10^{$1$2}`)
		}
		lines[i] = strings.Join(entries, " & ")
	}
	return `$\displaystyle\begin{pmatrix}` + strings.Join(lines, ` \\ `) + `\end{pmatrix}$`
}

// tabulate writes a sweep in HTML.
func tabulate(t *sweep.Table) string {
	// MathJax, which would take $…$ for a formula, leaves code alone.
	verbatim := func(text string) string {
		return `<code style="background:none;padding:0;white-space:pre-wrap">` + html.EscapeString(text) + "</code>"
	}
	var b strings.Builder
	line := func(tag string, cells []string) {
		if t.Failed() == 0 {
			cells = cells[:len(cells)-1]
		}
		b.WriteString("<tr>")
		for _, cell := range cells {
			fmt.Fprintf(&b, "<%s>%s</%[1]s>", tag, verbatim(cell))
		}
		b.WriteString("</tr>\n")
	}
	parameters, values := t.Names()
	names := slices.Concat([]string{"index"}, parameters, values, []string{"estimate", "error"})
	b.WriteString("<table>\n<thead>")
	line("th", names)
	b.WriteString("</thead>\n<tbody>\n")
	for i := 0; i < len(t.Rows); i++ {
		if len(t.Rows) > longTable && i == tableEnds {
			line("td", slices.Repeat([]string{"⋮"}, len(names)))
			i = len(t.Rows) - tableEnds
		}
		row := t.Rows[i]
		cells := []string{strconv.Itoa(row.Index)}
		for _, name := range parameters {
			cells = append(cells, digits(row.Complex(name)))
		}
		for _, v := range row.Values {
			cells = append(cells, strings.Replace(digits(v), "NaN+NaNi", "NaN", 1))
		}
		line("td", append(cells, fmt.Sprintf("%.2g", row.Estimate), row.Failure))
	}
	return b.String() + "</tbody>\n</table>\n<p>" + verbatim(t.String()) + "</p>"
}
