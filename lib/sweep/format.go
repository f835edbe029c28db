package sweep

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// version is that of the file format.
const version = 1

// A format is a way to write a row's fields on a line.
type format int

const (
	formatCSV format = iota
	formatJSONLines
)

func (f format) String() string { return [...]string{"CSV", "JSON Lines"}[f] }

// format returns the format that the options ask for, or else the fallback.
func (c config) format(fallback format) format {
	switch ext := strings.ToLower(filepath.Ext(c.path)); {
	case c.jsonLines || ext == ".jsonl" || ext == ".ndjson" || ext == ".json":
		return formatJSONLines
	case ext == ".csv":
		return formatCSV
	}
	return fallback
}

// opening is how a file of the format starts.
func (f format) opening() string { return [...]string{"index,", `{"index":`}[f] }

const (
	versionForm  = "rhp-sweep/%d"
	identityForm = versionForm + " points=%d shard=%d/%d params=%d grid=%s"
	settingsMark = "; "
)

func (id identity) String() string {
	text := fmt.Sprintf(identityForm, version, id.points, id.shard, id.shards, id.params, id.grid)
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
	_, err = fmt.Sscanf(text, identityForm, &v, &id.points, &id.shard, &id.shards, &id.params, &id.grid)
	if err != nil || id.points < 1 || id.points > maxPoints || id.shard < 1 || id.shard > id.shards || id.shards > maxShards {
		return id, fmt.Errorf("the description %q is damaged", text)
	}
	return id, nil
}

// encode returns the line of a row. The first row of a file carries the
// identity, and in CSV comes after the header.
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
	switch {
	case f == formatJSONLines:
		return jsonLine(t.header(), fields)
	case first:
		return csvLines(t.header(), fields)
	}
	return csvLines(fields)
}

func csvLines(records ...[]string) []byte {
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(records) // a Buffer takes everything
	return b.Bytes()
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
			fields, err = csv.NewReader(bytes.NewReader(line)).Read()
		}
		switch {
		case err != nil:
			err = errors.New("the line is damaged")
		case number == 1 && p.format == formatCSV:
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
