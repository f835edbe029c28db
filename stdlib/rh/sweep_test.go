package rh_test

import (
	"io"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rhp/lib/sweep"
	"rhp/stdlib/rh"
)

// With the jump (1 f; 0 1), entry (0, 1) of the residue is ∫f dz/2πi.
func TestSweep(t *testing.T) {
	var estimates [3]float64
	table, err := rh.Sweep(sweep.List("a", 0, 1, 4), "area", 2i*math.Pi, 0, 1, func(at sweep.Point) (*rh.Solution, error) {
		p := rh.NewProblem()
		p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, cmplx.Exp(-at.Complex("a")*z*z), 0, 1) })
		sol, err := rh.Collocate(p)
		if err == nil {
			estimates[at.Index] = 2 * math.Pi * sol.ErrorEstimate()
		}
		return sol, err
	}, sweep.WithWriter(io.Discard))
	if err != nil {
		t.Fatal(err)
	}
	if row := table.Rows[0]; !strings.Contains(row.Failure, "tend to I") {
		t.Errorf("a jump that does not decay gives %v", row)
	}
	for _, row := range table.Rows[1:] {
		want := cmplx.Sqrt(math.Pi / row.Complex("a"))
		if !(cmplx.Abs(row.Values[0]-want) <= row.Estimate) || row.Estimate != estimates[row.Index] {
			t.Errorf("got %v, want %v ± %.2g", row, want, estimates[row.Index])
		}
	}
}
