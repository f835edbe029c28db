package sweep

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"
)

// version is that of the file format.
const version = 1

const (
	versionForm  = "rhp-sweep/%d"
	identityForm = versionForm + " points=%d shard=%d/%d params=%d grid=%s"
	checksumMark = " sum="
	settingsMark = "; "
)

func (id identity) String() string {
	text := fmt.Sprintf(identityForm, version, id.points, id.shard, id.shards, id.params, id.digest)
	if id.hasChecksum {
		text += fmt.Sprintf("%s%016x", checksumMark, id.checksum)
	}
	if id.settings != "" {
		text += settingsMark + id.settings
	}
	return text
}

var errNoSweep = errors.New("this is not the file of a sweep")

func parseIdentity(text string) (id identity, err error) {
	var v int
	if _, err := fmt.Sscanf(text, versionForm, &v); err != nil {
		return id, errNoSweep
	}
	if v != version {
		return id, fmt.Errorf("the file has format version %d, and this rhp reads version %d", v, version)
	}
	text, id.settings, _ = strings.Cut(text, settingsMark)
	_, err = fmt.Sscanf(text, identityForm, &v, &id.points, &id.shard, &id.shards, &id.params, &id.digest)
	if _, sum, found := strings.Cut(text, checksumMark); found && err == nil {
		_, err = fmt.Sscanf(sum, "%x", &id.checksum)
		id.hasChecksum = true
	}
	if err != nil || id.points < 1 || id.points > maxPoints || id.shard < 1 || id.shard > id.shards || id.shards > maxShards {
		return id, fmt.Errorf("the description %q is damaged", text)
	}
	return id, nil
}

// encode returns the line of a row. The first row of a file carries the
// identity, and in CSV and TSV comes after the header.
func (t *Table) encode(f format, row Row, first bool) []byte {
	number := func(x float64) string {
		if f == formatJSONLines && (math.IsNaN(x) || math.IsInf(x, 0)) {
			return "null"
		}
		return strings.TrimPrefix(strconv.FormatFloat(x, 'g', -1, 64), "+")
	}
	fields := []string{strconv.Itoa(row.Index)}
	values := slices.Concat(row.values, row.Values)
	for i, c := range slices.Concat(t.params, t.values) {
		fields = append(fields, number(real(values[i])))
		if c.complex {
			fields = append(fields, number(imag(values[i])))
		}
	}
	fields = append(fields, number(row.Estimate), row.Failure, "")
	if first {
		fields[len(fields)-1] = t.id.String()
	}
	if f == formatJSONLines {
		return jsonLine(t.header(), fields)
	}
	fields[len(fields)-2] = asText(row.Failure)
	if first {
		return append(f.headerLine(t.header()), f.line(fields)...)
	}
	return f.line(fields)
}

// line writes a line of CSV or TSV.
func (f format) line(fields []string) []byte {
	var b bytes.Buffer
	w := csv.NewWriter(&b)
	w.Comma = f.separator()
	_ = w.WriteAll([][]string{fields}) // a Buffer takes everything
	return b.Bytes()
}

func (f format) headerLine(names []string) []byte {
	cells := make([]string, len(names))
	for i, name := range names {
		cells[i] = asText(name)
	}
	return f.line(cells)
}

// split reads a line of CSV or TSV.
func (f format) split(line []byte) ([]string, error) {
	r := csv.NewReader(bytes.NewReader(line))
	r.Comma = f.separator()
	fields, err := r.Read()
	for i, field := range fields {
		if isFormula(field) {
			fields[i] = strings.TrimPrefix(field, "'")
		}
	}
	return fields, err
}

// isFormula reports whether a spreadsheet would evaluate a cell, but for any apostrophes before it.
func isFormula(cell string) bool {
	return strings.IndexAny(strings.TrimLeft(cell, "'"), "=+-@＝＋－＠") == 0
}

// asText puts an apostrophe before a formula, which makes a spreadsheet show it as text.
func asText(cell string) string {
	if isFormula(cell) {
		return "'" + cell
	}
	return cell
}

// jsonLine makes an object of a row, whose last two fields are texts.
func jsonLine(names, fields []string) []byte {
	quote := func(text string) []byte {
		quoted, _ := json.Marshal(text) // a string always can be
		return quoted
	}
	var line []byte
	for i, field := range fields {
		value := []byte(field)
		switch isText := i >= len(fields)-2; {
		case field == "" && names[i] == "sweep":
			continue
		case field == "":
			value = []byte("null")
		case isText:
			value = quote(field)
		}
		line = fmt.Appendf(line, ",%s:%s", quote(names[i]), value)
	}
	line[0] = '{'
	return append(line, "}\n"...)
}

// splitJSON returns the names and fields of an object in their order, with null as "".
func splitJSON(line []byte) (names, fields []string, err error) {
	if !json.Valid(line) || line[0] != '{' {
		return nil, nil, errors.New("the line is no JSON object")
	}
	d := json.NewDecoder(bytes.NewReader(line))
	d.UseNumber()
	next := func() string {
		if token, _ := d.Token(); token != nil { // the line is valid
			return fmt.Sprint(token)
		}
		return ""
	}
	for next(); d.More(); {
		names, fields = append(names, next()), append(fields, next())
	}
	if !slices.Contains(names, "sweep") {
		names, fields = append(names, "sweep"), append(fields, "")
	}
	return names, fields, nil
}

// A parsed is the content of a sweep's file.
type parsed struct {
	Table
	format format
	ends   []int // the offset after each row
}

// parse reads the rows of a file. A last line without its line end was torn
// off when the writer was killed, and is passed over.
func parse(path string, data []byte) (*parsed, error) {
	p := new(parsed)
	if bytes.HasPrefix(data, []byte("{")) {
		p.format = formatJSONLines
	} else if bytes.HasPrefix(data, []byte(formatTSV.opening())) {
		p.format = formatTSV
	}
	if opening := []byte(p.format.opening()); !bytes.HasPrefix(data, opening) && !bytes.HasPrefix(opening, data) {
		return nil, fmt.Errorf("%s: %w", path, errNoSweep)
	}
	var header []string
	number, end := 0, 0
	for line := range bytes.Lines(data) {
		if number, end = number+1, end+len(line); line[len(line)-1] != '\n' {
			break
		}
		var names, fields []string
		var err error
		if p.format == formatJSONLines {
			names, fields, err = splitJSON(line)
		} else {
			names = header
			fields, err = p.format.split(line)
		}
		switch {
		case err != nil:
			err = errors.New("the line is damaged")
		case number == 1 && p.format != formatJSONLines:
			header = fields
			continue
		case number == 1:
			header = names
			fallthrough
		default:
			err = p.add(header, names, fields)
		}
		switch {
		case errors.Is(err, errNoSweep):
			return nil, fmt.Errorf("%s: %w", path, err)
		case err != nil:
			return nil, fmt.Errorf("%s:%d: %w", path, number, err)
		}
		p.ends = append(p.ends, end)
	}
	return p, nil
}

// add appends the next row of a file.
func (t *Table) add(header, names, fields []string) error {
	if len(t.Rows) == 0 {
		if err := t.describe(header, fields[len(fields)-1]); err != nil {
			return err
		}
	}
	if len(fields) != len(header) || !slices.Equal(names, header) {
		return errors.New("the row does not have the fields of the first")
	}
	if len(t.Rows) == t.id.rows() {
		return errors.New("the sweep has ended before this row")
	}
	index := t.id.index(len(t.Rows))
	if fields[0] != strconv.Itoa(index) {
		return fmt.Errorf("the row has index %s where %d belongs", fields[0], index)
	}
	numbers := make([]float64, len(fields)-3)
	for i := range numbers {
		var err error
		if text := fields[i+1]; text == "" {
			numbers[i] = math.NaN()
		} else if numbers[i], err = strconv.ParseFloat(text, 64); err != nil {
			return fmt.Errorf("%s is %q, which is no number", header[i+1], text)
		}
	}
	take := func(columns []column) []complex128 {
		values := make([]complex128, len(columns))
		for i, c := range columns {
			if c.complex {
				values[i], numbers = complex(numbers[0], numbers[1]), numbers[2:]
			} else {
				values[i], numbers = complex(numbers[0], 0), numbers[1:]
			}
			if !finite(values[i]) {
				values[i] = cmplx.NaN()
			}
		}
		return values
	}
	row := Row{Point: Point{index, t.params, take(t.params)}, Values: take(t.values), Failure: fields[len(fields)-2]}
	if row.Estimate = numbers[0]; math.IsNaN(row.Estimate) {
		row.Estimate = math.Inf(1)
	}
	if err := t.checkValues(row.Values, row.Estimate); err != nil && row.Failure == "" {
		return err
	}
	t.Rows = append(t.Rows, row)
	return nil
}

// describe sets the layout and the identity from the beginning of a file.
func (t *Table) describe(header []string, description string) (err error) {
	if t.id, err = parseIdentity(description); err != nil {
		return err
	}
	var columns []column
	for i := 1; i < len(header)-len(trailer); i++ {
		name, isComplex := strings.CutSuffix(header[i], realSuffix)
		if columns = append(columns, column{name, isComplex}); isComplex {
			i++
		}
	}
	if t.id.params < 1 || t.id.params >= len(columns) {
		return errNoSweep
	}
	t.layout = layout{columns[:t.id.params], columns[t.id.params:]}
	if !slices.Equal(t.header(), header) {
		return errNoSweep
	}
	return nil
}
