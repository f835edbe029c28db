package kernel

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"html"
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
	// maxTypeset is the most rows or columns of a matrix that fit a page as mathematics.
	maxTypeset = 12
	// A table of more than longTable rows shows its first and last tableEnds.
	longTable, tableEnds = 40, 10
)

// display returns the contents of the messages that show a value. Each has the prompt's text, and perhaps a richer form.
// Nothing that a script wrote is ever taken for markup.
func display(value any, text string) ([]object, error) {
	data, metadata := object{"text/plain": text}, object{}
	switch v := value.(type) {
	case *contour.Problem:
		// A problem that is unfinished or faulty has no picture, and is still a value.
		if err := draw(figure.Contour(v), data, metadata); errors.Is(err, context.Canceled) {
			return nil, err
		}
	case *figure.Figure:
		if err := draw(v, data, metadata); err != nil {
			return nil, err
		}
	case []*figure.Figure:
		var all []object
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
			data["text/html"] = tabulate(v)
		}
	case cmat.Matrix:
		if rows, cols := v.Dims(); min(rows, cols) > 0 && max(rows, cols) <= maxTypeset {
			data["text/latex"] = typeset(v)
		}
	}
	return []object{{"data": data, "metadata": metadata}}, nil
}

func draw(f *figure.Figure, data, metadata object) error {
	var picture bytes.Buffer
	if err := f.Encode(&picture, "png"); err != nil {
		return err
	}
	size, err := png.DecodeConfig(bytes.NewReader(picture.Bytes()))
	if err != nil {
		return err
	}
	data["image/png"] = picture.Bytes() // which JSON writes in base 64
	metadata["image/png"] = object{"width": size.Width / pixelsPerPoint, "height": size.Height / pixelsPerPoint}
	return nil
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
