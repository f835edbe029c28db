package cmat

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// String shows the matrix with one row on each line, to ten digits.
func (m Matrix) String() string {
	return m.layout(func(e complex128) string {
		re, im := strconv.FormatFloat(real(e)+0, 'g', 10, 64), strconv.FormatFloat(imag(e), 'g', 10, 64)
		switch {
		case imag(e) == 0:
			return re
		case real(e) == 0:
			return im + "i"
		case im[0] == '-' || im[0] == '+':
			return re + im + "i"
		}
		return re + "+" + im + "i"
	})
}

// Format lets fmt apply a numeric verb such as %.4f to each entry.
func (m Matrix) Format(f fmt.State, verb rune) {
	text := m.String()
	if _, precise := f.Precision(); precise || verb != 'v' && verb != 's' {
		text = m.layout(func(e complex128) string {
			return strings.Trim(fmt.Sprintf(fmt.FormatString(f, verb), e), "()")
		})
	}
	_, _ = fmt.Fprint(f, text) // a Formatter has no way to report an error
}

func (m Matrix) layout(show func(complex128) string) string {
	rows, cols := m.Dims()
	if rows*cols == 0 {
		return "[]"
	}
	cells, widths := make([]string, rows*cols), make([]int, cols)
	for k, e := range m.data() {
		cells[k] = show(e)
		widths[k%cols] = max(widths[k%cols], utf8.RuneCountInString(cells[k]))
	}
	lines := make([]string, rows)
	for i := range lines {
		row := cells[i*cols:][:cols]
		for j := range row {
			row[j] = fmt.Sprintf("%*s", widths[j], row[j])
		}
		lines[i] = "[" + strings.Join(row, "  ") + "]"
	}
	return strings.Join(lines, "\n")
}
