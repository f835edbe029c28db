package sweep

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"rhp/lib/interrupt"
)

var (
	sampleGrid  = Product(List("t", 1, 2.5), ComplexRange("z", 0, 1+3i, 4))
	sampleNames = []string{"w", "size"}
	quiet       = WithWriter(io.Discard)
)

// sample has rows of each kind: good, failed, and failed with values.
func sample(at Point) ([]complex128, float64, error) {
	w := cmplx.Exp(at.Complex("z")) / complex(at.Real("t"), 0)
	values := []complex128{w, complex(cmplx.Abs(w), 0)}
	switch at.Index {
	case 0, 5:
		return nil, 0, errors.New("no, \"really\"\nno")
	case 2:
		return values, 1e-3, errors.New("tolerance missed")
	}
	return values, 1e-15, nil
}

func runSample(options ...Option) (*Table, error) {
	return Run(sampleGrid, sampleNames, sample, append([]Option{WithReal("size"), WithSettings("a=1; b=2")}, options...)...)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func contents(path string) string { return string(must(os.ReadFile(path))) }

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func sampleText(options ...Option) string {
	var b strings.Builder
	must(runSample(append(options, WithWriter(&b))...))
	return b.String()
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v\nwant one with %q", err, part)
	}
}

func identityOf(at Point) ([]complex128, float64, error) {
	return []complex128{at.Complex("x")}, 0, nil
}

func TestRowsAreInOrderAndPointsConcurrent(t *testing.T) {
	// Each point waits for the next, so they finish backwards.
	const n = 6
	var done [n + 1]sync.WaitGroup
	for i := range n {
		done[i].Add(1)
	}
	var out strings.Builder
	must(Run(Range("x", 0, 5, n), []string{"y"}, func(at Point) ([]complex128, float64, error) {
		done[at.Index+1].Wait()
		defer done[at.Index].Done()
		return identityOf(at)
	}, WithCores(n), WithWriter(&out)))
	records := must(csv.NewReader(strings.NewReader(out.String())).ReadAll())
	for i := range n {
		if want := strconv.Itoa(i); !slices.Equal(records[i+1][:3], []string{want, want, want}) {
			t.Errorf("row %d is %q", i, records[i+1])
		}
	}
}

func TestOtherReadersGetFullPrecision(t *testing.T) {
	records := must(csv.NewReader(strings.NewReader(sampleText())).ReadAll())
	if got, want := strings.Join(records[0], " "), "index t z_re z_im w_re w_im size estimate error sweep"; got != want {
		t.Fatalf("the header is %s, want %s", got, want)
	}
	for i, line := range slices.Collect(strings.Lines(sampleText(WithJSONLines()))) {
		var row struct {
			Re    *float64 `json:"w_re"`
			Error *string
		}
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		values, _, err := sample(sampleGrid.At(i))
		if (row.Error != nil) != (err != nil) || (records[i+1][8] != "") != (err != nil) || (row.Re != nil) != (values != nil) {
			t.Fatalf("row %d is %q and %s for %v, %v", i, records[i+1], line, values, err)
		}
		if values != nil && (*row.Re != real(values[0]) || must(strconv.ParseFloat(records[i+1][5], 64)) != imag(values[0])) {
			t.Errorf("row %d is %q and %s for %v", i, records[i+1], line, values)
		}
	}
}

func TestFailedPointsAreRows(t *testing.T) {
	returns := func(estimate float64, values ...complex128) Func {
		return func(Point) ([]complex128, float64, error) { return values, estimate, nil }
	}
	does := func(action func(Point)) Func {
		return func(at Point) ([]complex128, float64, error) { action(at); return nil, 0, errors.New("") }
	}
	for want, f := range map[string]Func{
		"panic: two lines":                   does(func(Point) { panic("two\r\nlines") }),
		`no parameter is named "q"`:          does(func(at Point) { at.Real("q") }),
		"parameter x = (0+1i) is not real":   does(func(at Point) { at.Real("x") }),
		"ended its goroutine":                does(func(Point) { runtime.Goexit() }),
		"empty message":                      does(func(Point) {}),
		"y = (NaN+0i) is not finite":         returns(0, complex(math.NaN(), 0)),
		"y = (1+2i) is not real":             returns(0, 1+2i),
		"the function returned 2 values for": returns(0, 1, 2),
		"the estimate is NaN":                returns(math.NaN(), 1),
	} {
		path := filepath.Join(t.TempDir(), "new", "folder", "y.csv")
		must(Run(ComplexList("x", 1i, 1i), []string{"y"}, f, WithReal("y"), WithFile(path)))
		table := must(Read(path))
		if row := table.Rows[1]; table.Failed() != 2 || !strings.Contains(row.Failure, want) || row.hasValues() || !math.IsInf(row.Estimate, 1) {
			t.Errorf("got %v, want a failure with %q", row, want)
		}
	}
}

func TestBadArguments(t *testing.T) {
	x, y := Range("x", 0, 1, 3), []string{"y"}
	for _, c := range []struct {
		grid   Grid
		names  []string
		option Option
		want   string
	}{
		{Grid{}, y, nil, "the grid is empty"},
		{List("x"), y, nil, "x has 0 values"},
		{Range("x", 0, 1, 1), y, nil, "at least 2 values"},
		{Range("x", 0, math.Inf(1), 3), y, nil, "x = +Inf is not finite"},
		{Product(x, Range("t", 0, 1, -1)), y, nil, "t has -1 values"},
		{Plane("x", 0, 1+1i, 1e6, 1e6), y, nil, "past the limit"},
		{Product(Range("x", 0, 1, 1e4), Range("t", 0, 1, 1e4)), y, nil, "past the limit"},
		{Product(x, x), y, nil, `"x" is used twice`},
		{x, nil, nil, "no values are named"},
		{x, []string{"error"}, nil, "is taken"},
		{x, []string{"u_re"}, nil, "use one complex column"},
		{x, []string{"a\nb"}, nil, "cannot name a column"},
		{x, y, WithReal("v"), `WithReal names "v"`},
		{x, y, WithShard(0, 4), "shards count from 1"},
		{x, y, WithCores(-1), "-1 cores"},
		{x, y, WithWriter(nil), "the writer is nil"},
		{x, y, WithFile(t.TempDir()), "director"},
	} {
		_, err := Run(c.grid, c.names, identityOf, quiet, c.option)
		wantError(t, err, c.want)
	}
}

func TestGrids(t *testing.T) {
	for _, c := range []struct {
		grid  Grid
		index int
		want  string
	}{
		{Range("x", 0, 1, 11), 3, "x = 0.3"},
		{Range("x", -10, 10, 201), 101, "x = 0.1"},
		{Range("x", 0.1, 0.7, 4), 3, "x = 0.7"},
		{Range("x", 2, 2, 1), 0, "x = 2"},
		{Plane("z", -1-1i, 1+2i, 3, 4), 5, "z = (1+0i)"},
		{Product(List("t", 1, 2), Product(Range("x", 0, 2, 3), ComplexList("s", 1i, 2i))), 9, "t = 2, x = 1, s = (0+2i)"},
	} {
		if got := c.grid.At(c.index).String(); got != c.want {
			t.Errorf("point %d of %v is %s, want %s", c.index, c.grid, got, c.want)
		}
	}
}

func TestInterruptedPointsAreNotRows(t *testing.T) {
	for _, ambient := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		option, restore := WithContext(ctx), func() {}
		if ambient {
			option, restore = nil, interrupt.Set(ctx)
		}
		path := filepath.Join(t.TempDir(), "y.csv")
		table, err := Run(Range("x", 0, 1, 9), []string{"y"}, func(at Point) ([]complex128, float64, error) {
			if at.Index == 4 {
				cancel()
				panic("interrupted")
			}
			return identityOf(at)
		}, option, WithFile(path), WithCores(1))
		restore()
		if saved := must(Read(path)); !errors.Is(err, context.Canceled) || len(table.Rows) != 4 || len(saved.Rows) != 4 || table.Complete() {
			t.Errorf("got %v, %v, and %v in the file", table, err, saved)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestWriteErrorStopsTheSweep(t *testing.T) {
	_, err := runSample(WithWriter(fullDisk{}))
	wantError(t, err, "stopped after 0 of 8 rows: no space left")
}

func TestFlags(t *testing.T) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	option := Flags(flags)
	if c := configure([]Option{WithFile("a"), WithCores(3), option}); c.path != "a" || c.cores != 3 || c.shards != 1 {
		t.Errorf("flags that were not given made %+v", c)
	}
	wantError(t, flags.Parse([]string{"-shard", "0/4"}), "I from 1 to N")
	if err := flags.Parse(strings.Fields("-out b -shard 2/4 -cores 1 -jsonl")); err != nil {
		t.Fatal(err)
	}
	if c := configure([]Option{option}); c.path != "b" || c.shard != 2 || c.shards != 4 || c.cores != 1 || !c.jsonLines {
		t.Errorf("got %+v", c)
	}
}

func TestProgress(t *testing.T) {
	var screen strings.Builder
	bar := newProgress(onTerminal(&screen), 2, 0, 8)
	bar.count(Row{})
	bar.count(Row{Failure: "no"})
	if got, want := bar.line(10*time.Second), "[############............] 4/8, 1 failed, 20s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	bar.count(Row{})
	bar.total = bar.done
	bar.draw()
	bar.erase()
	bar.update()
	const full = "[########################] 5/5, 1 failed"
	if got, want := screen.String(), "\r"+full+"\r\r"+strings.Repeat(" ", len(full))+"\r"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
