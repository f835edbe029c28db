package move_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/move"
)

func bump(z complex128) cmat.Matrix {
	r := 0.5 * (1 - z*z) * (1 - z*z) * cmplx.Exp(1i*z)
	return cmat.M2(1+r*r, r, r, 1)
}

func TestConjugationByAnyPotentialKeepsTheSolution(t *testing.T) {
	p := contour.NewProblem()
	p.Add(contour.Segment(-1, 1), bump)
	want, err := colloc.Collocate(p)
	if err != nil {
		t.Fatal(err)
	}
	c, _ := move.Start(p) // it was solved above
	r := rand.New(rand.NewPCG(1, 2))
	random := func() complex128 { return cmplx.Rect(0.3*r.Float64(), 7*r.Float64()) }
	for mass := range 3 {
		loop := geom.Arcs(2i, 0.5, 0, 2*math.Pi)
		loop[len(loop)-1].B = loop[0].A
		next, err := c.ConjugateBy(move.Potential{
			Bands: []move.Band{{Arc: geom.Piece{A: -0.5 - 0.5i, B: 0.5i + random(), Bulge: 0.2}, Col: 1, Mass: mass, Series: []complex128{random(), random()}}},
			Loops: []move.Loop{{Path: loop, At: 2i, Radius: 0.5, Powers: []int{-1, 1}, Inside: [][]complex128{{random(), random()}}}},
		})
		if err != nil {
			t.Fatal(err)
		}
		if growth := next.Growth(); growth[0] != 1-mass || growth[1] != mass-1 {
			t.Errorf("mass %d: the growth is %v", mass, growth)
		}
		got, err := colloc.Collocate(next.Problem())
		if err != nil {
			t.Fatalf("mass %d: %v", mass, err)
		}
		for _, z := range []complex128{0.3 + 0.1i, -0.49 - 0.5i, 2.1i, 5} {
			if miss := got.At(z).Sub(want.At(z)).Norm(); miss > 1e-9 {
				t.Errorf("mass %d: Φ(%v) is off by %.2g", mass, z, miss)
			}
		}
		if miss := got.Residue().Sub(want.Residue()).Norm(); miss > 1e-9 {
			t.Errorf("mass %d: the residue is off by %.2g", mass, miss)
		}
	}
	for _, g := range []move.Potential{
		{Bands: []move.Band{{Arc: geom.Segment(0, 1)}}}, {Loops: []move.Loop{{}}}, {Constant: []float64{1}},
		{Bands: []move.Band{{Arc: geom.Segment(3, 3+1e-14), Col: 1, Mass: 1}}},
	} {
		if _, err := c.ConjugateBy(g); err == nil {
			t.Errorf("%v is accepted", g)
		}
	}
}

func TestOnlyOneFunctionIsJoined(t *testing.T) {
	for same, right := range map[bool]func(complex128) cmat.Matrix{
		true:  func(z complex128) cmat.Matrix { return bump(z) },
		false: func(z complex128) cmat.Matrix { return bump(z + z*z*z) },
	} {
		p := contour.NewProblem()
		p.Add(contour.Segment(-1, 0), bump)
		p.Add(contour.Segment(0, 0.5), right)
		c, err := move.Start(p)
		if err != nil {
			t.Fatal(err)
		}
		if next, joined := c.Join(0); joined != same || joined && len(next.Parts()) != 1 {
			t.Errorf("the same function: %v, joined: %v\n%v", same, joined, next)
		}
	}
}
