package sweep

import (
	"fmt"
	"math/cmplx"
	"os"
	"slices"
	"strings"
)

// A Table holds the rows of a sweep or of a shard, in the grid's order.
type Table struct {
	Rows []Row
	layout
	id identity
}

// A Row is the outcome at one point.
type Row struct {
	Point
	Values   []complex128 // in the order of their names; NaN if the point failed outright
	Estimate float64      // a bound on their absolute errors
	Failure  string       // why the point failed; empty if it did not
}

// String gives the point and its outcome.
func (r Row) String() string {
	text := r.Point.String() + ":"
	if r.hasValues() {
		text += fmt.Sprintf(" %v ± %.2g", r.Values, r.Estimate)
	}
	if r.Failure != "" {
		text += " failed: " + r.Failure
	}
	return text
}

func (r Row) hasValues() bool { return len(r.Values) > 0 && finite(r.Values[0]) }

// Read loads the rows that the file of a sweep has so far.
func Read(path string) (*Table, error) {
	file, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("sweep: %w", err)
	}
	return &file.Table, nil
}

func readFile(path string) (*parsed, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, data)
}

// Names returns the names of the parameters, and those of the values in their order.
func (t *Table) Names() (parameters, values []string) { return namesOf(t.params), namesOf(t.values) }

// Failed returns the number of rows that have a failure.
func (t *Table) Failed() (n int) {
	for _, row := range t.Rows {
		if row.Failure != "" {
			n++
		}
	}
	return n
}

// Complete reports whether the table has a row for each point of the grid,
// which a shard or an interrupted sweep has not.
func (t *Table) Complete() bool { return len(t.Rows) > 0 && len(t.Rows) == t.id.points }

// String sums the table up.
func (t *Table) String() string {
	if len(t.values) == 0 {
		return "empty sweep"
	}
	rows := count(t.id.points, "row")
	if !t.Complete() {
		rows = fmt.Sprintf("%d of %s", len(t.Rows), rows)
	}
	return fmt.Sprintf("sweep of %s over %s: %s, %d failed", nameList(t.values), nameList(t.params), rows, t.Failed())
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// A column is a parameter or a value. A complex one takes two fields of a row.
type column struct {
	name    string
	complex bool
}

const realSuffix, imagSuffix = "_re", "_im"

func (c column) show(v complex128) string {
	if c.complex {
		return fmt.Sprintf("%s = %v", c.name, v)
	}
	return fmt.Sprintf("%s = %v", c.name, real(v))
}

func nameList(columns []column) string { return strings.Join(namesOf(columns), ", ") }

func namesOf(columns []column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

func finite(v complex128) bool { return !cmplx.IsNaN(v) && !cmplx.IsInf(v) }

// A layout says what the rows of a sweep hold.
type layout struct{ params, values []column }

// header returns the names of a row's fields.
func (l layout) header() []string {
	names := []string{"index"}
	for _, c := range slices.Concat(l.params, l.values) {
		if c.complex {
			names = append(names, c.name+realSuffix, c.name+imagSuffix)
		} else {
			names = append(names, c.name)
		}
	}
	return append(names, trailer...)
}

// trailer names the fields that follow the values.
var trailer = []string{"estimate", "error", "sweep"}

// check makes sure that the layout can be read back from its header.
func (l layout) check() error {
	var seen []string
	for _, c := range slices.Concat(l.params, l.values) {
		switch name := c.name; {
		case name == "" || name != oneLine(name):
			return fmt.Errorf("%q cannot name a column", name)
		case name == "index" || slices.Contains(trailer, name):
			return fmt.Errorf("the name %q is taken by a column that every sweep has", name)
		case strings.HasSuffix(name, realSuffix) || strings.HasSuffix(name, imagSuffix):
			return fmt.Errorf("the name %q ends as the parts of a complex column do; use one complex column", name)
		case slices.Contains(seen, name):
			return fmt.Errorf("the name %q is used twice", name)
		}
		seen = append(seen, c.name)
	}
	return nil
}

// checkValues says why a function's results cannot go into a row, if so.
func (l layout) checkValues(values []complex128, estimate float64) error {
	if len(values) != len(l.values) {
		return fmt.Errorf("the function returned %s for %s", count(len(values), "value"), nameList(l.values))
	}
	for i, c := range l.values {
		switch v := values[i]; {
		case !finite(v):
			return fmt.Errorf("%s = %v is not finite", c.name, v)
		case !c.complex && imag(v) != 0:
			return fmt.Errorf("%s = %v is not real", c.name, v)
		}
	}
	if !(estimate >= 0) {
		return fmt.Errorf("the estimate is %v", estimate)
	}
	return nil
}

// An identity says which sweep, and which shard of it, a file belongs to.
type identity struct {
	points        int
	shard, shards int
	params        int    // how many of the columns are parameters
	digest        string // of their values
	checksum      uint64 // of the same, for grids that differ by rounding
	hasChecksum   bool   // an exact grid needs none, and the first release wrote none
	settings      string
}

// rows returns the number of points in the shard.
func (id identity) rows() int { return (id.points - id.shard + id.shards) / id.shards }

// index returns the place in the grid of a row of the shard.
func (id identity) index(row int) int { return id.shard - 1 + row*id.shards }

// differs says how t fails to belong to the same sweep as other. Shards do not count.
func (t *Table) differs(other *Table) error {
	switch a, b := t.header(), other.header(); {
	case !slices.Equal(a, b) || t.id.params != other.id.params:
		show := func(h []string) string { return strings.Join(h[1:len(h)-len(trailer)], ",") }
		return fmt.Errorf("its columns are %s, not %s", show(a), show(b))
	case t.id.points != other.id.points:
		return fmt.Errorf("its grid has %s, not %d", count(t.id.points, "point"), other.id.points)
	case !t.id.sameGrid(other.id):
		return fmt.Errorf("its grid has other values of %s", nameList(t.params))
	case t.id.settings != other.id.settings:
		return fmt.Errorf("its settings are %q, not %q", t.id.settings, other.id.settings)
	}
	return nil
}
