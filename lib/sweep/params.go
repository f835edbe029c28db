package sweep

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
)

// ReadCSV makes a grid with one point for each row of a file, from the columns
// with the given names. Other columns are ignored. A file with no header must
// have just those columns, in that order.
//
// A complex parameter z is one column of numbers such as 1+2i, or the two
// columns z_re and z_im. Fields may be separated by commas, semicolons, tabs,
// bars or spaces, and the text may be in UTF-8, UTF-16 or Windows-1252. A title,
// empty rows and lines that start with # are passed over. Decimal commas are
// understood. A number that could be read in two ways is an error.
func ReadCSV(path string, names ...string) (Grid, error) {
	if len(names) == 0 {
		return Grid{}, errors.New("sweep: ReadCSV needs the names of the columns to read")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return Grid{}, fmt.Errorf("sweep: %w", err)
	}
	grid, err := parseParams(data, names)
	var at *lineError
	switch {
	case errors.As(err, &at):
		return Grid{}, fmt.Errorf("sweep: %s:%d: %w", path, at.line, at.error)
	case err != nil:
		return Grid{}, fmt.Errorf("sweep: %s: %w", path, err)
	}
	return grid, nil
}

type lineError struct {
	line int
	error
}

func parseParams(data []byte, names []string) (Grid, error) {
	text, err := decodeText(data)
	if err != nil {
		return Grid{}, err
	}
	s, err := findSheet(text, names)
	if err != nil {
		return Grid{}, err
	}
	return s.grid(names)
}

// decodeText returns the text of a file, with \n for its line ends.
func decodeText(data []byte) (string, error) {
	has := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	if has("PK\x03\x04") || has("\xd0\xcf\x11\xe0") {
		return "", errors.New("this is a workbook; save the sheet as CSV")
	}
	// Without a byte-order mark, UTF-16 shows in the zero halves of its digits.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	code := utf16.UTF8BOM
	switch {
	case has("\xff\xfe") || zeros[1] > len(data)/4:
		code = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case has("\xfe\xff") || zeros[0] > len(data)/4:
		code = utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	case !utf8.Valid(data):
		code = charmap.Windows1252
	}
	data, err := code.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("this is not text in UTF-8, UTF-16 or Windows-1252")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\x1a", "").Replace(string(data)), nil
}

// A record is a row of a file that has something in it.
type record struct {
	line   int
	fields []string // trimmed, and without empty ones at the end
}

// split cuts a text into records. A space stands for any run of white space.
func split(text string, separator rune) (records []record, err error) {
	if separator == ' ' {
		lines := strings.Split(text, "\n")
		for i, line := range lines {
			lines[i] = oneLine(line)
		}
		text = strings.Join(lines, "\n")
	}
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes = separator, -1, true
	r.TrimLeadingSpace = !unicode.IsSpace(separator)
	for {
		start := r.InputOffset()
		fields, err := r.Read()
		if err == io.EOF {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		line, _ := r.FieldPos(0)
		// A stray quote would silently swallow the rows below it.
		if raw := strings.Trim(text[start:r.InputOffset()], "\n"); strings.Contains(raw, "\n") && !wellQuoted(raw, separator) {
			return nil, &lineError{line, errors.New("a quote is not closed")}
		}
		for i, field := range fields {
			fields[i] = oneLine(field)
		}
		for len(fields) > 0 && fields[len(fields)-1] == "" {
			fields = fields[:len(fields)-1]
		}
		if len(fields) > 0 {
			records = append(records, record{line, fields})
		}
	}
}

func wellQuoted(raw string, separator rune) bool {
	r := csv.NewReader(strings.NewReader(raw))
	r.Comma, r.TrimLeadingSpace = separator, true
	_, err := r.Read()
	return err == nil
}

// A sheet is the part of a file that holds the parameters.
type sheet struct {
	separator rune
	header    []string
	sources   [][]int // for each parameter its field, or the fields of its two parts
	rows      []record
}

// findSheet finds the header, and with it the separator: the one that gives
// the header the most fields. Semicolons come first, so that a lone column may
// have decimal commas.
func findSheet(text string, names []string) (*sheet, error) {
	var best, headless *sheet
	var trouble error
	var widest []string
	for _, separator := range ";\t,| " {
		if separator == ' ' && best != nil {
			break
		}
		records, err := split(text, separator)
		if err != nil {
			trouble = err
			continue
		}
		if s := underHeader(records, separator, names); s != nil && (best == nil || len(s.header) > len(best.header)) {
			best = s
		}
		if records = slices.DeleteFunc(records, isComment); len(records) == 0 {
			continue
		}
		first := records[0].fields
		if separator != ' ' && len(first) > len(widest) {
			widest = first
		}
		if headless == nil && len(first) == len(names) && !slices.ContainsFunc(first, func(f string) bool { return !isNumber(f) }) {
			headless = &sheet{separator, names, locate(names, names), records}
		}
	}
	switch {
	case best != nil:
		return best, nil
	case trouble != nil:
		return nil, trouble
	case widest == nil:
		return nil, errors.New("the file is empty")
	case headless != nil && (len(names) > 1 || len(widest) == 1): // a lone 1,5 may be two columns
		return headless, nil
	}
	return nil, fmt.Errorf("no row names the columns %q; the first row has %q", names, widest)
}

// underHeader returns the sheet below the record that names all parameters,
// or nil. A title may mention them too, so the last candidate before the first
// numbers counts. The header may be a comment, as NumPy writes it.
func underHeader(records []record, separator rune, names []string) (s *sheet) {
	var at int
	for i, r := range records {
		if s != nil && !isComment(r) && slices.ContainsFunc(r.fields, isNumber) {
			break
		}
		header := slices.Clone(r.fields)
		if header[0] = strings.TrimLeft(header[0], "# "); header[0] == "" && separator == ' ' {
			header = header[1:]
		}
		if sources := locate(header, names); sources != nil && (s == nil || !isComment(r) || isComment(records[at])) {
			s, at = &sheet{separator: separator, header: header, sources: sources}, i
		}
	}
	if s != nil {
		s.rows = slices.DeleteFunc(slices.Clone(records[at+1:]), func(r record) bool {
			return isComment(r) || slices.Equal(r.fields, records[at].fields)
		})
	}
	return s
}

// isComment tells a comment from a row whose first field is a spreadsheet's
// error value, such as #N/A.
func isComment(r record) bool {
	first := r.fields[0]
	if !strings.HasPrefix(first, "#") {
		return false
	}
	isError := first == "#N/A" || first == "#NV" ||
		first == strings.ToUpper(first) && !strings.Contains(first, " ") && strings.ContainsAny(first, "!?")
	return !isError
}

// locate finds each parameter in a header, or returns nil. Case counts only
// where it must.
func locate(header, names []string) (sources [][]int) {
	find := func(name string) int {
		if i := slices.Index(header, name); i >= 0 {
			return i
		}
		return slices.IndexFunc(header, func(field string) bool {
			return !slices.Contains(names, field) && plainName(field) == plainName(name)
		})
	}
	for _, name := range names {
		source := []int{find(name)}
		if source[0] < 0 {
			source = []int{find(name + realSuffix), find(name + imagSuffix)}
		}
		if slices.Contains(source, -1) {
			return nil
		}
		sources = append(sources, source)
	}
	return sources
}

var nameFolder = strings.NewReplacer(" ", "_", "-", "_", ".", "_")

func plainName(name string) string { return nameFolder.Replace(strings.ToLower(name)) }

// grid reads the numbers of a sheet.
func (s *sheet) grid(names []string) (Grid, error) {
	if len(s.rows) == 0 {
		return Grid{}, errors.New("there are no rows under the header")
	}
	used := slices.Concat(s.sources...)
	for _, i := range used {
		if slices.Contains(s.header[i+1:], s.header[i]) {
			return Grid{}, fmt.Errorf("two columns are named %q", s.header[i])
		}
	}
	style := numberStyle{semicolons: s.separator == ';' && len(s.header) > 1}
	for _, row := range s.rows {
		if len(row.fields) > len(s.header) {
			return Grid{}, &lineError{row.line, fmt.Errorf("the row has %d fields and the header %d", len(row.fields), len(s.header))}
		}
		for _, i := range used {
			if i >= len(row.fields) || row.fields[i] == "" {
				return Grid{}, &lineError{row.line, fmt.Errorf("%s has no value", s.header[i])}
			}
			style.observe(row.fields[i])
		}
	}
	columns := make([]column, len(names))
	var values []complex128
	for _, row := range s.rows {
		for p, source := range s.sources {
			var parts [2]complex128
			for k, i := range source {
				var err error
				if parts[k], err = style.parse(row.fields[i]); err == nil && len(source) == 2 && imag(parts[k]) != 0 {
					err = errors.New("is not real")
				}
				if err != nil {
					return Grid{}, &lineError{row.line, fmt.Errorf("%s = %q %w", s.header[i], row.fields[i], err)}
				}
			}
			if len(source) == 2 {
				parts[0] = complex(real(parts[0]), real(parts[1]))
			}
			columns[p] = column{names[p], columns[p].complex || len(source) == 2 || imag(parts[0]) != 0}
			values = append(values, parts[0])
		}
	}
	grid := listed(columns, values)
	return grid, grid.err
}
