package contour

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"testing"

	"rhp/lib/cmat"
)

func ExampleCheckJunctions() {
	p := NewProblem()
	for j, s := range []complex128{1, 2, 1.0 / 3, -1, -2, 1.0 / 3} { // the last sign is a typo
		p.Add(Ray(0, math.Pi*float64(2*j+1)/6), func(z complex128) cmat.Matrix {
			if j%2 == 0 {
				return cmat.M2(1, 0, s*cmplx.Exp(1i*z*z*z), 1)
			}
			return cmat.M2(1, s*cmplx.Exp(-1i*z*z*z), 0, 1)
		})
	}
	fmt.Println(CheckJunctions(p))
	// Output: [at z = 0 the jumps of parts [4 5 6 1 2 3] multiply to a matrix 8.67 away from I] <nil>
}

func TestSave(t *testing.T) {
	p, file := NewProblem(), filepath.Join(t.TempDir(), "contour.json")
	p.Add(Arc(0, 2, 0, 1), func(complex128) cmat.Matrix { return cmat.M2(1, 3, 0, 1) })
	p.AddPole(1i, cmat.M2(0, 1, 0, 0))
	if err := p.Save(file); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var saved struct {
		Version int
		Poles   [][2]float64
		Pieces  []struct {
			Kind   string
			Points [][2]float64
			Norms  []float64
		}
	}
	if err := json.Unmarshal(text, &saved); err != nil || saved.Version != 1 || saved.Poles[0] != [2]float64{0, 1} || len(saved.Pieces) != 1 {
		t.Fatal(err, string(text))
	}
	for k, z := range saved.Pieces[0].Points {
		if math.Abs(math.Hypot(z[0], z[1])-2) > 1e-14 || saved.Pieces[0].Norms[k] != 3 || saved.Pieces[0].Kind != "arc" {
			t.Errorf("point %d of %+v", k, saved.Pieces[0])
		}
	}
	if p.Save(filepath.Join(file, "below")) == nil {
		t.Error("saving below a file succeeded")
	}
}
