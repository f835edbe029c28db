// Package sweep evaluates a function on a grid of parameters, on all cores,
// and writes one row for each point.
//
//	grid := sweep.Range("x", -10, 10, 201)
//	table, err := sweep.Run(grid, []string{"u"}, f, sweep.WithFile("u.csv"))
//
// Points are started in the grid's order, and a row is written as soon as all
// rows before it are. So the file of a sweep that was stopped in any way is a
// beginning of the finished file, and running the sweep again continues it.
// The file is plain CSV, TSV or JSON Lines. Its first row also says which sweep it
// belongs to, and a file that belongs to another is refused.
//
// For several machines, shard i of n takes every n-th point from the i-th on,
// which spreads the costly parts of a grid evenly. [Merge] puts the shards'
// files together, also if their processors have rounded the grid differently.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"strings"

	"rhp/lib/internal/status"
	"rhp/lib/internal/zla"
	"rhp/lib/interrupt"
)

// A Func computes the values at one point, and a bound on their absolute
// errors. It is called from several goroutines at once. If it returns values
// together with an error, as a solve that misses its tolerance can, the row
// keeps both.
type Func = func(at Point) (values []complex128, estimate float64, err error)

// Run evaluates f at each point of the grid. The names are those of the values
// that f returns. Rows go to standard output unless an option says otherwise,
// and a progress bar to standard error if that is a terminal. A notebook shows
// the bar, and then the table in place of the rows.
//
// A point at which f fails, panics or returns a value that is not finite
// becomes a row with that reason, and is no error of Run. When Run is
// interrupted, it returns the rows so far with the context's error.
func Run(grid Grid, names []string, f Func, options ...Option) (*Table, error) {
	r, err := newRun(grid, names, f, configure(options))
	if err != nil {
		return nil, fmt.Errorf("sweep: %w", err)
	}
	if r.viewer != nil && r.path == "" && !r.ownWriter && !r.jsonLines {
		r.writer = io.Discard
		defer r.viewer.Table(r.table)
	}
	out, err := r.open()
	if err != nil {
		return nil, fmt.Errorf("sweep: %w", err)
	}
	if err := errors.Join(r.complete(out), out.close()); err != nil {
		return r.table, fmt.Errorf("sweep stopped after %d of %d rows: %w", len(r.table.Rows), r.table.id.rows(), err)
	}
	return r.table, nil
}

// A run is one call of Run.
type run struct {
	config
	ambient context.Context // what the solves inside f watch
	viewer  *Viewer         // or nil
	grid    Grid
	f       Func
	table   *Table
}

func newRun(grid Grid, names []string, f Func, c config) (*run, error) {
	switch {
	case grid.err != nil:
		return nil, grid.err
	case grid.Len() == 0:
		return nil, errors.New("the grid is empty")
	case f == nil:
		return nil, errors.New("the function is nil")
	case len(names) == 0:
		return nil, errors.New("no values are named")
	case c.shard < 1 || c.shard > c.shards || c.shards > maxShards:
		return nil, fmt.Errorf("there is no shard %d/%d: shards count from 1, and up to %d", c.shard, c.shards, maxShards)
	case c.cores < 0:
		return nil, fmt.Errorf("cannot run on %d cores", c.cores)
	case c.cores == 0:
		c.cores = runtime.GOMAXPROCS(0)
	}
	l := layout{params: grid.columns}
	for _, name := range names {
		l.values = append(l.values, column{name, !slices.Contains(c.reals, name)})
	}
	for _, name := range c.reals {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("WithReal names %q, which is not among the values %q", name, names)
		}
	}
	if err := l.check(); err != nil {
		return nil, err
	}
	id := identity{
		points: grid.Len(), shard: c.shard, shards: c.shards,
		params: len(grid.columns), digest: grid.digest(), checksum: grid.checksum(), hasChecksum: grid.needsChecksum(),
		settings: oneLine(strings.Join(c.settings, " ")),
	}
	return &run{c, interrupt.Context(), viewer.Load(), grid, f, &Table{layout: l, id: id}}, nil
}

// cancelled reports why the sweep must stop, if it must.
func (r *run) cancelled() error {
	if err := r.ambient.Err(); err != nil {
		return err
	}
	return r.ctx.Err()
}

// complete computes and writes the rows that the table lacks.
func (r *run) complete(out *output) (err error) {
	t := r.table
	total := t.id.rows()
	bar := newProgress(screen(r.viewer), len(t.Rows), t.Failed(), total)
	if r.viewer != nil {
		defer bar.update()
	} else {
		defer bar.erase()
	}
	defer status.Silence()()

	// Cores on which no point is running are left to the solves that are.
	reserved := 0
	reserve := func(n int) {
		zla.Reserve(n - reserved)
		reserved = n
	}
	defer reserve(0)
	forbidden := max(0, runtime.GOMAXPROCS(0)-r.cores)

	results := make(chan Row)
	early := map[int]Row{} // rows that wait for those before them
	for next, running := len(t.Rows), 0; ; {
		if err == nil && len(t.Rows) < total {
			err = r.cancelled()
		}
		starting := 0
		if err == nil {
			starting = min(r.cores-running, total-next)
		}
		if running += starting; running == 0 {
			return err
		}
		reserve(forbidden + running - 1)
		for range starting {
			go r.evaluate(r.grid.At(t.id.index(next)), results)
			next++
		}
		select {
		case <-bar.ticks:
			bar.draw()
		case row := <-results:
			running--
			if err != nil || r.cancelled() != nil {
				continue // the row may have been cut short
			}
			bar.count(row)
			early[row.Index] = row
			err = r.flush(early, out, bar)
		}
	}
}

// flush moves the rows whose turn has come to the output and the table.
func (r *run) flush(early map[int]Row, out *output, bar *progress) error {
	t := r.table
	for {
		row, ok := early[t.id.index(len(t.Rows))]
		if !ok {
			return nil
		}
		delete(early, row.Index)
		if out.file == nil && r.viewer == nil { // the row may go to the bar's terminal
			bar.erase()
		}
		if err := out.write(t.encode(out.format, row, len(t.Rows) == 0)); err != nil {
			return err
		}
		t.Rows = append(t.Rows, row)
	}
}

// evaluate sends the row of one point, however the call of f ends.
func (r *run) evaluate(at Point, result chan<- Row) {
	row := Row{
		Point:    at,
		Values:   slices.Repeat([]complex128{cmplx.NaN()}, len(r.table.values)),
		Estimate: math.Inf(1),
		Failure:  "the function ended its goroutine",
	}
	defer func() {
		if p := recover(); p != nil {
			row.Failure = "panic: " + strings.TrimPrefix(oneLine(fmt.Sprint(p)), "panic: ")
		}
		result <- row
	}()
	values, estimate, err := r.f(row.Point)
	unfit := r.table.checkValues(values, estimate)
	switch {
	case err != nil:
		if row.Failure = oneLine(err.Error()); row.Failure == "" {
			row.Failure = "failed with an empty message"
		}
	case unfit != nil:
		row.Failure = unfit.Error()
	default:
		row.Failure = ""
	}
	if unfit == nil {
		copy(row.Values, values)
		row.Estimate = estimate
	}
}

// oneLine makes a text fit to be a field: a row must never span lines.
func oneLine(text string) string {
	return strings.Join(strings.Fields(strings.ToValidUTF8(text, "?")), " ")
}
