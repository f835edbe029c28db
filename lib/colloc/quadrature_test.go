package colloc_test

import (
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
)

// The jump adds an even weight to entry 12, so moment 1 comes from the pole alone.
func TestAMomentWithAPoleBesideALiveTail(t *testing.T) {
	const at, constant = 1 + 2i, 0.5
	p := contour.NewProblem()
	p.Add(contour.Line(0, 0), func(z complex128) cmat.Matrix { return cmat.M2(1, 1/(1+z*z*z*z*z*z), 0, 1) })
	p.AddPole(at, cmat.M2(0, constant, 0, 0))
	sol, err := colloc.Collocate(p)
	if err != nil {
		t.Fatal(err)
	}
	if m, err := sol.Moment(1); err != nil || cmplx.Abs(m.At(0, 1)+at*constant) > 1e-10 {
		t.Errorf("the moment is %v, with the error %v", m, err)
	}
}
