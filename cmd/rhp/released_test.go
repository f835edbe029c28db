package main

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"rhp/lib/sweep"
	"rhp/stdlib/rh"
)

// The folder testdata/released holds what the first release promised: a program
// that uses each of its names, and files that it saved. None of them may be edited.

// releasedFiles returns a new folder with copies of the saved files, and their contents.
func releasedFiles(t *testing.T) (dir string, files map[string]string) {
	dir, files = t.TempDir(), filesIn(t, "testdata/released/files")
	writeFiles(t, dir, files)
	return dir, files
}

func TestReleasedNames(t *testing.T) {
	t.Parallel()
	const program = "testdata/released/api.go"
	// With -export, the program is compiled and not linked.
	if out, err := exec.Command("go", "list", "-export", program).CombinedOutput(); err != nil {
		t.Errorf("compiled: %v\n%s", err, out)
	}
	if got := outcomeOf(t, rhp(t, t.TempDir(), "run", must(filepath.Abs(program)))); got != (outcome{}) {
		t.Errorf("interpreted: %+v", got)
	}
}

func TestReleasedSweeps(t *testing.T) {
	t.Parallel()
	dir, files := releasedFiles(t)
	whole := must(sweep.Read(filepath.Join(dir, "whole.csv")))
	for name, rows := range map[string]int{"whole.csv": 12, "whole.jsonl": 12, "shard1.csv": 6, "shard2.csv": 6, "cut.csv": 6} {
		table := must(sweep.Read(filepath.Join(dir, name)))
		if len(table.Rows) != rows || table.Failed() > 0 {
			t.Errorf("%s: %v", name, table)
		}
		for _, row := range table.Rows {
			if want := whole.Rows[row.Index]; row.Real("x") != want.Real("x") || row.Values[0] != want.Values[0] || row.Estimate != want.Estimate {
				t.Errorf("%s has %v, want %v", name, row, want)
			}
		}
	}
	if last := whole.Rows[11]; last.Real("x") != 0 || last.Values[0] != -0.500684038200166+0.11748452477392499i || last.Estimate != 7.64647257715038e-11 {
		t.Errorf("the last row is %v", last)
	}

	for _, name := range []string{"whole.csv", "whole.jsonl"} {
		merged := filepath.Join(dir, "merged"+filepath.Ext(name))
		if err := sweep.Merge([]string{filepath.Join(dir, "shard?.csv")}, sweep.WithFile(merged)); err != nil || string(must(os.ReadFile(merged))) != files[name] {
			t.Errorf("merging the shards does not give %s: %v", name, err)
		}
	}

	if got := outcomeOf(t, rhp(t, dir, "run", "transcendent", "-from", "-12", "-n", "12", "-o", "", "-out", "cut.csv")); got.code != 0 {
		t.Fatalf("continuing: %+v", got)
	}
	kept := files["cut.csv"][:strings.LastIndex(files["cut.csv"], "\n")]
	continued := must(sweep.Read(filepath.Join(dir, "cut.csv")))
	if !strings.HasPrefix(filesIn(t, dir)["cut.csv"], kept) || !continued.Complete() {
		t.Fatalf("continued to %v", continued)
	}
	for i, row := range continued.Rows {
		if want := whole.Rows[i]; !(cmplx.Abs(row.Values[0]-want.Values[0]) <= row.Estimate+want.Estimate) {
			t.Errorf("continued with %v, want %v", row, want)
		}
	}
}

func TestReleasedSession(t *testing.T) {
	t.Parallel()
	dir, _ := releasedFiles(t)
	// Outside the circle, Φ = 1/(1 − a/z).
	const printed = "1.14285714 <nil>\n"
	if got := outcomeOf(t, rhp(t, dir, "eval", ":load session.go", "a", ":save session.go")); got != (outcome{stdout: printed + "(0.25+0i)\n"}) {
		t.Errorf("loading and saving over it: %+v", got)
	}
	if got := outcomeOf(t, rhp(t, dir, "run", "session.go")); !strings.HasPrefix(got.stdout, printed) || got.code != 0 {
		t.Errorf("saved again: %+v", got)
	}
}

// No function reads a contour back. Other programs do, so every field of the
// released file must still be written, with the same meaning.
func TestReleasedContour(t *testing.T) {
	t.Parallel()
	dir, files := releasedFiles(t)
	p := rh.NewProblem()
	p.Add(rh.Circle(0, 1), func(z complex128) rh.Matrix { return rh.Scalar(1 - 0.25/z) })
	path := filepath.Join(dir, "again.json")
	if err := p.Save(path); err != nil {
		t.Fatal(err)
	}
	var got, want any
	if json.Unmarshal(must(os.ReadFile(path)), &got) != nil || json.Unmarshal([]byte(files["contour.json"]), &want) != nil || !hasAllOf(got, want) {
		t.Errorf("the contour is saved as\n%s", must(os.ReadFile(path)))
	}
}

// hasAllOf compares decoded JSON up to rounding. An object may have more fields than are wanted.
func hasAllOf(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		got, ok := got.(map[string]any)
		for key := range want {
			ok = ok && hasAllOf(got[key], want[key])
		}
		return ok
	case []any:
		got, ok := got.([]any)
		for i := range want {
			ok = ok && len(got) == len(want) && hasAllOf(got[i], want[i])
		}
		return ok && len(got) == len(want)
	case float64:
		got, ok := got.(float64)
		return ok && math.Abs(got-want) < 1e-14
	}
	return got == want
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
