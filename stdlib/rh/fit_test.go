package rh

import (
	"math/cmplx"
	"testing"
)

// The value is a row of the NLS table, at t = 10⁴, where the jump turns some 200000 times.
func TestAFittedJumpDeforms(t *testing.T) {
	var points, values []complex128
	for k := range 201 {
		z := complex(0.06*float64(k)-6, 0)
		points, values = append(points, z), append(values, 0.6*cmplx.Exp(-z*z))
	}
	r, err := Fit(points, values)
	if err != nil {
		t.Fatal(err)
	}
	p := NewProblem()
	p.Add(Segment(-6, 6), func(z complex128) Matrix {
		theta := 2i * (20000*z + 20000*z*z)
		return M2(1-r(z)*r(z), -r(z)*cmplx.Exp(-theta), r(z)*cmplx.Exp(theta), 1)
	})
	sol, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	if got := sol.Residue().At(0, 1); cmplx.Abs(got-(-0.00050882722309-0.00048080384709i)) > 1e-12 {
		t.Errorf("the residue is %v\n%s", got, sol.Report())
	}
}
