package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"rhp/lib/sweep"
)

func TestAWaveFromInterpretedData(t *testing.T) {
	t.Parallel()
	got := outcomeOf(t, rhp(t, "testdata/acceptance", "run", "ivp.go", "nls+", "gauss", "0.6", "0", "-1", "0.5", "1.5", "0.3"))
	fields := strings.Split(got.stdout, ",")
	if got.code != 0 || len(fields) != 4 || fields[0] != "ok" {
		t.Fatalf("%+v", got)
	}
	if q, err := strconv.ParseComplex(fields[1], 128); err != nil || cmplx.Abs(q-(0.132888392516081+0.014888644020544i)) > 1e-9 {
		t.Errorf("q = %s", fields[1])
	}
}

func TestEvolveTakesAFileToATableAndAPicture(t *testing.T) {
	t.Parallel()
	dir, text := t.TempDir(), "A soliton\nx;q\n"
	for x := -20.0; x <= 20; x += 0.125 {
		text += strings.ReplaceAll(fmt.Sprintf("%g;%.15e\n", x, 2/math.Pow(math.Cosh(x), 2)), ".", ",")
	}
	writeFiles(t, dir, map[string]string{"q0.csv": text, "short.csv": "0,1\n1,0\n"})
	got := outcomeOf(t, rhp(t, dir, strings.Fields("run evolve -in q0.csv -t 100 -from 398 -to 402 -n 5 -out q.csv -o q.svg")...))
	table, err := sweep.Read(filepath.Join(dir, "q.csv"))
	if got.code != 0 || err != nil || len(table.Rows) != 5 || filesIn(t, dir)["q.svg"] == "" {
		t.Fatalf("%+v, %v", got, err)
	}
	for _, row := range table.Rows {
		expectNear(t, fmt.Sprint("q at ", row.Real("x")), real(row.Values[0]), 2/math.Pow(math.Cosh(row.Real("x")-400), 2), min(row.Estimate, 1e-9))
	}
	if got := outcomeOf(t, rhp(t, dir, "run", "evolve", "-in", "short.csv")); got.code != 1 || !matches("...too coarsely sampled...", got.stderr) {
		t.Errorf("with two samples: %+v", got)
	}
}
