package rh_test

import (
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"testing"

	"rhp/stdlib/rh"
)

// Each way of posing must survive the moves of the paper, be saved, and be drawn.
func TestEveryWordWithMovesAndPictures(t *testing.T) {
	forced := rh.NewProblem()
	forced.AddForced(rh.Segment(-1, 1), func(z complex128) (rh.Matrix, rh.Matrix) {
		return rh.Scalar(1 + 0.3*(1-z*z)), rh.Scalar(cmplx.Exp(40i*z) * (1 - z*z))
	})
	forced.Normalise(rh.Scalar(0))
	path := rh.NewProblem()
	path.Add(rh.Path(ellipse(2, 1), 0, 2*math.Pi), func(z complex128) rh.Matrix { return rh.M2(1, z-cmplx.Conj(z), 0, 1) })
	path.Add(rh.Line(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, 0, cmplx.Exp(8i*z-z*z), 1) })
	double := multipleSoliton(2, -1, 0)
	double.Add(rh.Line(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, 0, cmplx.Exp(8i*z-z*z), 1) })
	cylinder, _ := parabolicCylinder(0.5)
	for name, p := range map[string]*rh.Problem{
		"airy": airy(0, 1, 1, false), "cylinder": cylinder, "forced": forced, "path": path, "double pole": double,
		"symmetric": hump(1.2, 0.2, 0, false), "solitons": sechPulse(5.3, -1),
	} {
		t.Run(name, func(t *testing.T) {
			plain, err := rh.Collocate(p)
			if err != nil {
				t.Fatal(err)
			}
			moved, err := rh.Deform(p, rh.WithGrid(9))
			if err != nil {
				t.Fatal(err)
			}
			sol := solved(t, moved)
			within(t, "the residue", complex(sol.Residue().Sub(plain.Residue()).Norm(), 0), 0, 2*(sol.ErrorEstimate()+plain.ErrorEstimate()))
			valueIs(t, sol, 0.3+0.2i, 0, 0, plain.At(0.3+0.2i).At(0, 0))
			again, err := rh.Collocate(sol.Problem())
			if err != nil {
				t.Fatal(err)
			}
			within(t, "the residue again", again.Residue().At(0, 0), sol.Residue().At(0, 0), 2*sol.ErrorEstimate())
			if faults, err := rh.CheckJunctions(p); err != nil || len(faults) > 0 {
				t.Errorf("the junctions give %v, %v", faults, err)
			}
			saved, picture := filepath.Join(t.TempDir(), "c.json"), filepath.Join(t.TempDir(), "c.png")
			if err := sol.Problem().Save(saved); err != nil {
				t.Error(err)
			}
			if err := rh.PlotContour(picture, sol.Problem()); err != nil {
				t.Error(err)
			}
			for _, file := range []string{saved, picture} {
				if info, err := os.Stat(file); err != nil || info.Size() < 500 {
					t.Errorf("%s is missing or empty: %v", file, err)
				}
			}
		})
	}
}
