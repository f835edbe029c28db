package sweep

import (
	"bytes"
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"
)

// open returns the output of a run, and puts the rows that it has into the table.
func (r *run) open() (*output, error) {
	out, data, err := r.config.open(formatCSV)
	if err != nil || len(data) == 0 {
		return out, err
	}
	old, err := parse(r.path, data)
	if err == nil {
		r.excuseRounding(old)
		err = r.table.recognise(r.path, out, old, data)
	}
	if err == nil {
		err = r.adopt(old)
	}
	if err == nil {
		err = out.cut(append([]int{0}, old.ends...)[len(r.table.Rows)])
	} else if r.cancelled() == nil {
		err = fmt.Errorf("%w; remove the file or name another", err)
	}
	if err != nil {
		return nil, errors.Join(err, out.file.Close())
	}
	return out, nil
}

// excuseRounding takes a file with no checksum for one of this grid, if its rows
// show that another processor has rounded the grid.
func (r *run) excuseRounding(old *parsed) {
	id := r.table.id
	if old.id.hasChecksum || old.id.points != id.points || old.id.params != id.params {
		return
	}
	if slices.ContainsFunc(old.Rows, func(row Row) bool { return !r.grid.has(row.Point, 0) && r.grid.has(row.Point, id.slack()) }) {
		old.id.digest = id.digest
	}
}

// recognise checks that a file that is about to be written to belongs to the same sweep as t.
func (t *Table) recognise(path string, out *output, old *parsed, data []byte) error {
	if out.format == formatTSV && old.format == formatCSV && len(old.Rows) > 0 {
		out.format = formatCSV // the first release wrote CSV under any such name
	}
	switch f := out.format; {
	case len(data) == 0:
	case len(old.Rows) == 0 && strings.HasPrefix(f.opening(), string(data)):
	case old.format != f:
		return fmt.Errorf("%s holds %v, not %v", path, old.format, f)
	case len(old.Rows) > 0:
		if err := old.differs(t); err != nil {
			return fmt.Errorf("%s was made with other parameters: %w", path, err)
		}
	case f != formatJSONLines:
		if header := f.headerLine(t.header()); !bytes.HasPrefix(data, header) && !bytes.HasPrefix(header, data) {
			return fmt.Errorf("%s has other columns than this sweep", path)
		}
	}
	return nil
}

// adopt takes over the rows of an earlier run.
func (r *run) adopt(old *parsed) error {
	rows := old.Rows
	if len(rows) > 0 && (old.id.shard != r.shard || old.id.shards != r.shards) {
		return fmt.Errorf("%s holds shard %d/%d, not %d/%d", r.path, old.id.shard, old.id.shards, r.shard, r.shards)
	}
	for _, row := range rows {
		if !r.grid.has(row.Point, r.table.id.slack()) {
			return fmt.Errorf("%s has %v in the row with index %d, not %v", r.path, row.Point, row.Index, r.grid.At(row.Index))
		}
	}
	// Whatever stopped the earlier run may have failed its last points too.
	for len(rows) > 0 && !rows[len(rows)-1].hasValues() {
		rows = rows[:len(rows)-1]
	}
	for _, row := range witnesses(rows) {
		if err := r.recheck(row); err != nil {
			return err
		}
	}
	r.table.Rows = rows
	return nil
}

// witnesses picks the rows most likely to show that the function has changed:
// the last good one, and the one with the largest first value.
func witnesses(rows []Row) []Row {
	var picked []Row
	for _, row := range slices.Backward(rows) {
		if row.Failure == "" && (len(picked) == 0 || cmplx.Abs(row.Values[0]) > cmplx.Abs(picked[len(picked)-1].Values[0])) {
			picked = append(picked[:min(1, len(picked))], row)
		}
	}
	return picked
}

// recheck computes a row again and compares. A value that differs from call
// to call, such as a time, proves nothing.
func (r *run) recheck(old Row) error {
	again := func() Row {
		result := make(chan Row)
		go r.evaluate(old.Point, result)
		return <-result
	}
	now := again()
	if agree(old, now) {
		return r.cancelled()
	}
	second := again()
	if err := r.cancelled(); err != nil {
		return err
	}
	const changed = "%s was made with other parameters or another function: at %v it has %s, but now %s"
	for i, c := range r.table.values {
		switch {
		case !now.hasValues() && !second.hasValues():
			return fmt.Errorf(changed, r.path, old.Point, c.show(old.Values[i]), "that point fails: "+now.Failure)
		case !agreeIn(i, old, now) && now.Values[i] == second.Values[i]:
			return fmt.Errorf(changed, r.path, old.Point, c.show(old.Values[i]), c.show(now.Values[i]))
		}
	}
	return nil
}

// agreeIn reports whether value i of two rows is the same within their
// estimates and the rounding of another processor.
func agreeIn(i int, a, b Row) bool {
	return b.hasValues() && cmplx.Abs(a.Values[i]-b.Values[i]) <= a.Estimate+b.Estimate+rounding*cmplx.Abs(a.Values[i])
}

func agree(a, b Row) bool {
	for i := range a.Values {
		if !agreeIn(i, a, b) {
			return false
		}
	}
	return true
}
