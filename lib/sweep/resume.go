package sweep

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// An output takes the lines of a sweep.
type output struct {
	w      io.Writer
	format format
	file   *os.File // w, if the sweep opened it
	synced time.Time
	// regular is false for the likes of /dev/stdout, which cannot be continued.
	regular bool
}

// syncEvery bounds the work that a power cut can undo.
const syncEvery = 10 * time.Second

func (o *output) write(line []byte) error {
	if _, err := o.w.Write(line); err != nil {
		return err
	}
	if !o.regular || time.Since(o.synced) < syncEvery {
		return nil
	}
	o.synced = time.Now()
	return o.file.Sync()
}

func (o *output) close() (err error) {
	if o.file == nil {
		return nil
	}
	if o.regular {
		err = o.file.Sync()
	}
	return errors.Join(err, o.file.Close())
}

// open returns the output that the options name. A regular file is locked, and
// its contents returned.
func (c config) open(fallback format) (*output, []byte, error) {
	out := &output{w: c.writer, format: c.format(fallback), synced: time.Now()}
	if c.path == "" {
		if c.writer == nil {
			return nil, nil, errors.New("the writer is nil")
		}
		return out, nil, nil
	}
	mode := os.O_WRONLY | os.O_APPEND
	if info, err := os.Stat(c.path); err != nil || info.Mode().IsRegular() {
		mode, out.regular = os.O_RDWR|os.O_CREATE, true
		if err := os.MkdirAll(filepath.Dir(c.path), 0o777); err != nil {
			return nil, nil, err
		}
	}
	file, err := os.OpenFile(c.path, mode, 0o666)
	if err != nil {
		return nil, nil, err
	}
	out.w, out.file = file, file
	if !out.regular {
		return out, nil, nil
	}
	if lockedElsewhere(file) {
		return nil, nil, errors.Join(fmt.Errorf("another sweep is writing %s", c.path), file.Close())
	}
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return out, data, nil
}

// cut shortens the file, and goes on writing at its new end.
func (o *output) cut(size int) error {
	if err := o.file.Truncate(int64(size)); err != nil {
		return err
	}
	_, err := o.file.Seek(int64(size), io.SeekStart)
	return err
}

// open returns the output of a run, and puts the rows that it has into the table.
func (r *run) open() (*output, error) {
	out, data, err := r.config.open(formatCSV)
	if err != nil || len(data) == 0 {
		return out, err
	}
	old, err := r.table.recognise(r.path, out.format, data)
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

// recognise parses a file that is about to be written to. It must belong to
// the same sweep as t.
func (t *Table) recognise(path string, f format, data []byte) (*parsed, error) {
	old, err := parse(path, data)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0:
		return old, nil
	case old.format != f:
		return nil, fmt.Errorf("%s holds %v, not %v", path, old.format, f)
	case len(old.Rows) > 0:
		if err := old.differs(t); err != nil {
			return nil, fmt.Errorf("%s was made with other parameters: %w", path, err)
		}
	case f == formatCSV:
		if header := csvLines(t.header()); !bytes.HasPrefix(data, header) && !bytes.HasPrefix(header, data) {
			return nil, fmt.Errorf("%s has other columns than this sweep", path)
		}
	}
	return old, nil
}

// adopt takes over the rows of an earlier run.
func (r *run) adopt(old *parsed) error {
	rows := old.Rows
	if len(rows) > 0 && old.id != r.table.id {
		return fmt.Errorf("%s holds shard %d/%d, not %d/%d", r.path, old.id.shard, old.id.shards, r.shard, r.shards)
	}
	for _, row := range rows {
		if want := r.grid.At(row.Index); !slices.Equal(row.values, want.values) {
			return fmt.Errorf("%s has %v in the row with index %d, not %v", r.path, row.Point, row.Index, want)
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
		go r.evaluate(old.Index, result)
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
	const rounding = 1e-12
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
