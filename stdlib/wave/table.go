package wave

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"rhp/lib/sweep"
)

// ReadSamples reads initial data from a table, with numbers in any form that sweep.ReadCSV takes.
//
// The header names the columns x and q, or x and the two parts of q, as in q_re and q_im or Re(u)
// and Im(u). It may have units, and may be a comment. A table with no header has the columns x and
// q, or x, Re q and Im q. If it is in doubt which columns are meant, the error says so.
func ReadSamples(path string) (x []float64, q []complex128, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	s, ok := newSheet(decode(data))
	if !ok {
		if _, err = sweep.ReadCSV(path, "x", "q"); err == nil { // it knows what a workbook or an empty file is
			err = fmt.Errorf("%s: no row has two numbers", path)
		}
		return nil, nil, err
	}
	header, names, err := s.relabel()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w; put the names x and q, or x, q_re and q_im, above the numbers", path, err)
	}
	table, err := readCopy(path, header, s.lines, names)
	if err != nil {
		return nil, nil, err
	}
	for i := range table.Len() {
		at := table.At(i)
		for _, name := range names {
			if name != "q" && imag(at.Complex(name)) != 0 {
				return nil, nil, fmt.Errorf("%s: sample %d has the complex %s = %v", path, i+1, name, at.Complex(name))
			}
		}
		if x = append(x, at.Real("x")); len(names) == 2 {
			q = append(q, at.Complex("q"))
		} else {
			q = append(q, complex(at.Real("q_re"), at.Real("q_im")))
		}
	}
	return x, q, nil
}

// readCopy is sweep.ReadCSV for the lines of a file under a new header. Its errors name the file and the line.
func readCopy(path, header string, lines, names []string) (sweep.Grid, error) {
	file, err := os.CreateTemp("", "samples")
	if err != nil {
		return sweep.Grid{}, fmt.Errorf("%s: cannot make a working copy: %w", path, err)
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.WriteString(header + "\n" + strings.Join(lines, "\n"))
	if err = errors.Join(err, file.Close()); err != nil {
		return sweep.Grid{}, fmt.Errorf("%s: cannot make a working copy: %w", path, err)
	}
	table, err := sweep.ReadCSV(file.Name(), names...)
	if err == nil {
		return table, nil
	}
	_, cause, _ := strings.Cut(err.Error(), file.Name()+":")
	number, rest, _ := strings.Cut(cause, ":")
	if line, notANumber := strconv.Atoi(number); notANumber == nil {
		return table, fmt.Errorf("%s:%d:%s", path, line-1, rest)
	}
	return table, errors.New(strings.ReplaceAll(err.Error(), file.Name(), path))
}

// decode returns the lines of a file. It leaves any encoding but UTF-16 as it is.
func decode(data []byte) []string {
	text := string(data)
	if bytes.Count(data, []byte{0}) > len(data)/4 {
		var order binary.ByteOrder = binary.LittleEndian
		if at := bytes.LastIndexByte(data, 0); at%2 == 0 {
			order = binary.BigEndian
		}
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "").Replace(text), "\n")
}

// A sheet is the lines of a table, with the layout of its rows.
type sheet struct {
	lines     []string
	separator rune
	numeric   []bool // for each column
	first     int    // the line of the first whole row
}

// isNumber reports whether a field looks like a number, in any notation.
func isNumber(field string) bool {
	other := func(r rune) bool {
		return r < unicode.MaxASCII && !unicode.IsSpace(r) && !strings.ContainsRune(`0123456789.,+-*^()'"=eEdDijIJm`, r)
	}
	start := strings.IndexFunc(field, unicode.IsDigit)
	return start >= 0 && !strings.ContainsFunc(field, other) && !strings.ContainsFunc(field[:start], unicode.IsLetter)
}

// errorValue matches what a spreadsheet writes for a number that it lacks.
var errorValue = regexp.MustCompile(`^#(N/A|NV|[A-Z/0]+[!?])`)

// uncomment returns a line without the mark of a comment, and reports whether it had one.
func uncomment(line string) (string, bool) {
	line = strings.Trim(line, " ")
	if errorValue.MatchString(line) {
		return line, false
	}
	text := strings.TrimLeft(line, "#%/!`")
	return strings.TrimLeft(text, " "), text != line
}

// fields splits a line, and drops the empty fields at its end. A space stands for any run of white space.
func fields(line string, separator rune) []string {
	if separator == ' ' {
		line = strings.Join(strings.Fields(line), " ")
	}
	r := csv.NewReader(strings.NewReader(line))
	r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, !unicode.IsSpace(separator)
	list, _ := r.Read() // an empty line has no fields
	for i := range list {
		list[i] = strings.TrimSpace(list[i])
	}
	for len(list) > 0 && list[len(list)-1] == "" {
		list = list[:len(list)-1]
	}
	return list
}

// newSheet takes the layout from a row well down the table. It reports false if it finds no row with two numbers.
func newSheet(lines []string) (*sheet, bool) {
	for _, line := range slices.Concat(lines[len(lines)*2/3:], lines) {
		if _, comment := uncomment(line); comment {
			continue
		}
		for _, separator := range ";\t| ," {
			row := fields(line, separator)
			// Spaces may follow commas, or lie within a complex number.
			fragment := func(field string) bool { return !isNumber(field) || strings.Trim(field, ",") != field }
			if separator == ' ' && strings.Contains(line, ",") && slices.ContainsFunc(row, fragment) {
				continue
			}
			s := &sheet{lines: lines, separator: separator}
			for _, field := range row {
				s.numeric = append(s.numeric, isNumber(field))
			}
			if n := s.numbersIn(line); n >= 2 {
				s.first = slices.IndexFunc(lines, func(other string) bool { return s.numbersIn(other) == n })
				return s, true
			}
		}
	}
	return nil, false
}

// numbersIn counts the numbers that a line has where the rows have them.
func (s *sheet) numbersIn(line string) (n int) {
	_, comment := uncomment(line)
	for i, field := range fields(line, s.separator) {
		if !comment && i < len(s.numeric) && s.numeric[i] && isNumber(field) {
			n++
		}
	}
	return n
}

// isRow reports whether a line is a row, if perhaps with a bad field. The unit 1 does not make it one.
func (s *sheet) isRow(line string) bool {
	row := fields(line, s.separator)
	return len(row) <= len(s.numeric) && s.numbersIn(line) > 0 && !slices.Contains(row, "1")
}

// hasRowNames reports whether the first column holds text or counts the rows. R gives that no name.
func (s *sheet) hasRowNames() bool {
	for i, line := range s.lines[s.first:min(len(s.lines), s.first+2)] {
		row := fields(line, s.separator)
		if counts := row != nil && row[0] == strconv.Itoa(i+1); s.numeric[0] && !counts && !strings.HasPrefix(line, `"`) {
			return false
		}
	}
	return len(s.numeric) > 2
}

// spaced splits names at white space, but keeps together those such as "x (m)" and "Re q".
func spaced(text string) (names []string) {
	for _, word := range fields(text, ' ') {
		if n := len(names) - 1; n >= 0 && word != "" {
			last := names[n]
			open := strings.Count(last, "(")+strings.Count(last, "[") > strings.Count(last, ")")+strings.Count(last, "]")
			partOf := roleOf(strings.ToLower(last)).isPart() && roleOf(strings.ToLower(word)) == wholeValue
			if open || partOf || strings.ContainsAny(word[:1], "([") {
				names[n] += " " + word
				continue
			}
		}
		names = append(names, word)
	}
	return names
}

// units returns the line of a row of units under a header, or the header's own if there is none.
func (s *sheet) units(header int) int {
	for i := header + 1; i < s.first; i++ {
		_, comment := uncomment(s.lines[i])
		if !comment && fields(s.lines[i], s.separator) != nil && !s.isRow(s.lines[i]) {
			return i
		}
	}
	return header
}

// header reads a line as the names of the columns. The error is errNoNames if it is something else.
func (s *sheet) header(line int) (choice, error) {
	text, comment := uncomment(s.lines[line])
	var units []string
	if under := s.units(line); under != line {
		units = fields(s.lines[under], s.separator)
	}
	for _, separator := range string(s.separator) + ",;\t " {
		names := fields(text, separator)
		if separator == ' ' || len(names) > len(s.numeric) { // q(x, 0) has a comma
			names = spaced(strings.Join(names, string(separator)+" "))
			for i := range names {
				names[i] = strings.TrimRight(names[i], ",;")
			}
		}
		if len(names) == len(s.numeric)-1 && !comment && s.hasRowNames() {
			names = slices.Insert(names, 0, "")
		}
		labels := make([]label, max(len(names), len(s.numeric)))
		prose := false
		for i := range labels {
			var name string
			if i < len(names) {
				name = names[i]
			}
			if i < len(units) && len(units) <= len(labels) && units[i] != "" {
				name += " (" + units[i] + ")"
			}
			if labels[i] = newLabel(name); labels[i].role <= filler && separator == ' ' && comment {
				prose = true
			}
			if i < len(s.numeric) && !s.numeric[i] && labels[i].role < abscissa {
				labels[i] = label{}
			}
		}
		c, err := choose(labels)
		if errors.Is(err, errNoNames) || prose || comment && len(names) != len(s.numeric) {
			continue
		}
		for i, l := range labels[:len(s.numeric)] {
			if err == nil && s.numeric[i] && l.name == "" && (i >= len(names) || i > c.x && c.imaginary < 0) {
				err = fmt.Errorf("line %d gives column %d no name", line+1, i+1)
			}
		}
		return c, err
	}
	return choice{}, errNoNames
}

// relabel empties the lines that are not rows. It returns a header for the rest, and the names in it to read.
func (s *sheet) relabel() (header string, names []string, err error) {
	c, line, err := s.findHeader()
	if err != nil {
		return "", nil, err
	}
	var repeated []string // where files were joined
	width := max(len(s.numeric), c.x+1, c.value+1, c.imaginary+1)
	if line >= 0 {
		repeated = []string{s.lines[line], s.lines[s.units(line)]}
		width = max(width, len(fields(s.lines[line], s.separator)))
	}
	for i, text := range s.lines {
		_, comment := uncomment(text)
		if comment || i < line || i < s.first && !s.isRow(text) || slices.Contains(repeated, text) {
			s.lines[i] = ""
		}
	}
	columns := slices.Repeat([]string{"_"}, width)
	if names = []string{"x", "q"}; c.imaginary >= 0 {
		names = []string{"x", "q_re", "q_im"}
		columns[c.imaginary] = names[2]
	}
	columns[c.x], columns[c.value] = names[0], names[1]
	return strings.Join(columns, string(s.separator)), names, nil
}

// findHeader returns the columns and the line that names them, or −1. A title may mention them too,
// so the last line that serves counts, and a comment only if no other line does.
func (s *sheet) findHeader() (c choice, line int, err error) {
	for _, comments := range [2]bool{false, true} {
		for line, text := range slices.Backward(s.lines[:s.first]) {
			if _, comment := uncomment(text); comment == comments {
				if c, err := s.header(line); !errors.Is(err, errNoNames) {
					return c, line, err
				}
			}
		}
	}
	var above []string
	for line, whole := range s.lines[:s.first] {
		text, comment := uncomment(whole)
		switch row := fields(text, s.separator); {
		case row == nil || s.isRow(whole):
		case !comment && len(row) == len(s.numeric):
			return c, line, fmt.Errorf("line %d has %q, but %w", line+1, row, errNoNames)
		default:
			above = append(above, text)
		}
	}
	c, err = byPosition(len(s.numeric), strings.Join(above, " "))
	return c, -1, err
}
