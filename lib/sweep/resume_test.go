package sweep

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestResumeFromEveryByte(t *testing.T) {
	for name, option := range map[string]Option{"w.csv": nil, "w.tsv": nil, "w.jsonl": WithJSONLines()} {
		whole, wantTable := sampleText(option), fmt.Sprint(must(runSample(quiet)).Rows)
		if name == "w.tsv" {
			path := filepath.Join(t.TempDir(), name)
			must(runSample(WithFile(path)))
			whole = contents(path)
		}
		for size := range len(whole) + 1 {
			// Inside the later lines, a sample of places is enough.
			if size > 300 && size%17 != 0 && !strings.Contains(whole[size-2:min(size+1, len(whole))], "\n") {
				continue
			}
			path := write(t, name, whole[:size])
			table, err := runSample(WithFile(path))
			if err != nil || contents(path) != whole || fmt.Sprint(table.Rows) != wantTable {
				t.Fatalf("from %q: error %v, file\n%s", whole[:size], err, contents(path))
			}
		}
	}
}

func TestResumeKeepsItsRows(t *testing.T) {
	path := filepath.Join(t.TempDir(), "y.csv")
	calls := func(failFrom int) (indices []int) {
		must(Run(List("x", 1, 2, 9, 4, 5, 6, 7), []string{"y"}, func(at Point) ([]complex128, float64, error) {
			if indices = append(indices, at.Index); at.Index == 1 || at.Index >= failFrom {
				return nil, 0, errors.New("no")
			}
			return identityOf(at)
		}, WithFile(path), WithCores(1)))
		return indices
	}
	calls(5)
	// Rows 4 and 2 are checked, and the failed end is tried anew.
	if got, want := calls(7), []int{4, 2, 5, 6}; !slices.Equal(got, want) {
		t.Errorf("computed the points %v, want %v", got, want)
	}
	if got, want := must(Read(path)).String(), "sweep of y over x: 7 rows, 1 failed"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestResumeAllowsValuesThatVary(t *testing.T) {
	var clock atomic.Int64
	path := filepath.Join(t.TempDir(), "y.csv")
	for range 2 {
		_, err := Run(List("x", 1, 2), []string{"seconds"}, func(Point) ([]complex128, float64, error) {
			return []complex128{complex(float64(clock.Add(1)), 0)}, 0, nil
		}, WithFile(path))
		if err != nil {
			t.Error(err)
		}
	}
}

func TestOtherSweepsAreRefused(t *testing.T) {
	x, y := Range("x", 1, 4, 4), []string{"y"}
	var b strings.Builder
	must(Run(x, y, identityOf, WithWriter(&b)))
	good := b.String()
	part := good[:len(good)-3]
	edit := func(old, new string) string { return strings.Replace(part, old, new, 1) }
	double := func(at Point) ([]complex128, float64, error) { return []complex128{2 * at.Complex("x")}, 1e-9, nil }
	broken := func(Point) ([]complex128, float64, error) { panic("typo") }
	for _, c := range []struct {
		text   string
		grid   Grid
		f      Func
		option Option
		want   string
	}{
		{part, Range("x", 1, 5, 5), identityOf, nil, "its grid has 4 points, not 5"},
		{part, List("x", 1, 2, 3, 4.000000000000001), identityOf, nil, "other values of x"},
		{part, x, identityOf, WithReal("y"), "its columns are x,y_re,y_im, not x,y"},
		{part, x, identityOf, WithSettings("s=2"), `its settings are "", not "s=2"`},
		{part, x, identityOf, WithShard(1, 2), "holds shard 1/1, not 1/2"},
		{part, x, identityOf, WithJSONLines(), "holds CSV, not JSON Lines"},
		{part, x, double, nil, "at x = 3 it has y = (3+0i), but now y = (6+0i)"},
		{good, x, double, nil, "another function"},
		{part, x, broken, nil, "now that point fails: panic: typo"},
		{edit("rhp-sweep/1", "rhp-sweep/2"), x, identityOf, nil, "format version 2"},
		{edit("shard=1/1", "shard=1/0"), x, identityOf, nil, "is damaged"},
		{edit("1,2,2,0,0,,\n", ""), x, identityOf, nil, "y.csv:3: the row has index 2 where 1 belongs"},
		{edit("1,2,2,0,0,,", "1,2,2"), x, identityOf, nil, "y.csv:3: the row does not have the fields"},
		{edit("1,2,2,", "1,2,two,"), x, identityOf, nil, `y.csv:3: y_re is "two"`},
		{edit("1,2,2,", "1,2,,"), x, identityOf, nil, "y.csv:3: y = (NaN+NaNi) is not finite"},
		{edit("1,2,2,", "1,7,2,"), x, identityOf, nil, "has x = 7 in the row with index 1"},
		{good + "4,5,5,0,0,,\n", x, identityOf, nil, "the sweep has ended"},
		{"my notes", x, identityOf, nil, "not the file of a sweep"},
		{"index,name\n", x, identityOf, nil, "other columns"},
		{"index,name\n0,a\n", x, identityOf, nil, "not the file of a sweep"},
		{`{"index":0}` + "\n", x, identityOf, nil, "not the file of a sweep"},
	} {
		path := write(t, "y.csv", c.text)
		_, err := Run(c.grid, y, c.f, WithFile(path), c.option)
		wantError(t, err, c.want)
		if contents(path) != c.text {
			t.Errorf("%s: the file was changed", c.want)
		}
	}
}

// TestKilledSweep runs itself as a child, which hangs at one point.
func TestKilledSweep(t *testing.T) {
	const variable = "SWEEP_TEST_FILE"
	if path := os.Getenv(variable); path != "" {
		must(Run(sampleGrid, sampleNames, func(at Point) ([]complex128, float64, error) {
			if at.Index == 4 {
				fmt.Println("hanging")
				time.Sleep(time.Minute)
			}
			return sample(at)
		}, WithReal("size"), WithSettings("a=1; b=2"), WithFile(path), WithCores(1)))
	}
	path := filepath.Join(t.TempDir(), "w.csv")
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKilledSweep$")
	child.Env = append(os.Environ(), variable+"="+path)
	said := bufio.NewReader(must(child.StdoutPipe()))
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	must(said.ReadString('\n'))
	_, err := runSample(WithFile(path))
	wantError(t, err, "another sweep is writing")
	if err := child.Process.Kill(); err != nil || child.Wait() == nil {
		t.Fatalf("the child was not killed: %v", err)
	}
	if rows := must(Read(path)).Rows; len(rows) != 4 {
		t.Errorf("the child left %v", rows)
	}
	if must(runSample(WithFile(path))); contents(path) != sampleText() {
		t.Errorf("resumed to\n%s", contents(path))
	}
}
