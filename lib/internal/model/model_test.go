package model

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
)

func upper(f func(complex128) complex128) Word {
	return Leaf("G", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }, Rules{})
}

func TestScanFindsNarrowRidges(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		centre := complex(1.8*r.Float64()-0.9, 0)
		ridge := upper(func(z complex128) complex128 { return cmplx.Exp(-2e5 * (z - centre) * (z - centre)) })
		live, _ := Scan(Edge{Piece: geom.Segment(-1, 1), Jump: ridge, Moved: true}, 1e-15)
		if len(live) != 1 || real(live[0].A) > real(centre)-0.013 || real(live[0].B) < real(centre)+0.013 {
			t.Fatalf("the ridge at %v gave %d stretches", centre, len(live))
		}
	}
}

// Whatever a loop crosses, the jumps of a sweep are those of its gauge: G̃ = M₋⁻¹·G·M₊.
func TestSweepMatchesItsGauge(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	lattice := func() complex128 { return complex(float64(r.IntN(5))/3, float64(r.IntN(5))/3) }
	for trial := range 300 {
		g, f := upper(cmplx.Exp), upper(cmplx.Sin)
		old := &State{Size: 2, Edges: []Edge{{Piece: geom.Piece{A: 0, B: 1 + 1i, Bulge: float64(trial%3) * 0.41}, Jump: g}}}
		corners := []complex128{lattice(), lattice(), lattice(), lattice(), lattice()}
		loop := geom.Polyline(append(corners, corners[0])...)
		if len(loop) > 0 && trial%2 == 0 {
			loop[0].Bulge = -0.41
		}
		next := old.Sweep(loop, f, 0)
		for _, e := range next.Edges {
			z, normal := e.At(0.1), 1e-8i*e.Velocity(0.1)
			var before Word
			if _, on := old.Edges[0].Holds(z); on {
				before = g
			}
			if want := Product(next.gauges[0](z-normal).Inverse(), before, next.gauges[0](z+normal)); len(Product(want, e.Jump.Inverse())) > 0 {
				t.Fatalf("trial %d: the jump at %v is %v, want %v", trial, z, e.Jump, want)
			}
		}
		for _, j := range Junctions(next.Edges) {
			var around Word
			for _, s := range j.Spokes {
				around = Product(around, s.Jump)
			}
			if len(around) > 0 && j.At != 0 && j.At != 1+1i {
				t.Fatalf("trial %d: the jumps at %v multiply to %v", trial, j.At, around)
			}
		}
	}
}

func TestAdmissible(t *testing.T) {
	const p = 0.3 + 0.2i
	square := []complex128{-1, 1, 1 + 0.5i, -1 + 0.5i}
	for name, c := range map[string]struct {
		f     func(z complex128) complex128
		fault bool
	}{
		"entire":              {func(z complex128) complex128 { return cmplx.Sin(20*z) * (z - p) }, false},
		"fast growth":         {func(z complex128) complex128 { return cmplx.Exp(-1200i*z) * (z - p) }, false},
		"overflow":            {func(z complex128) complex128 { return cmplx.Exp(-1e4i * z) }, false},
		"a pole just outside": {func(z complex128) complex128 { return 1 / (z - 0.501i) }, false},
		"a pole":              {func(z complex128) complex128 { return 1 / (z - p) }, true},
		"a double pole":       {func(z complex128) complex128 { return 1 / ((z - p) * (z - p)) }, true},
		"a weak pole":         {func(z complex128) complex128 { return 1 + 1e-11/(z-p) }, true},
		"a pole on a hill":    {func(z complex128) complex128 { return cmplx.Exp(-800i*z) * (1 + 1e-8/(z-p)) }, true},
		"a pole in overflow":  {func(z complex128) complex128 { return cmplx.Exp(-1e4i*z) / (z - p) }, true},
		"a weak one there":    {func(z complex128) complex128 { return cmplx.Exp(-1e4i*z) * (1 + 1e-6/(z-p)) }, true},
		"an essential one":    {func(z complex128) complex128 { return cmplx.Exp(1e-6 / (z - p)) }, true},
		"a short cut":         {func(z complex128) complex128 { return (z - p) * cmplx.Sqrt(1-1e-6/((z-p)*(z-p))) }, true},
		"a conjugate":         {func(z complex128) complex128 { return z + 1e-9*cmplx.Conj(z) }, true},
		"a change of formula": {func(z complex128) complex128 { return z + complex(1e-6*math.Floor(real(z)), 0) }, true},
	} {
		err := Admissible(context.Background(), upper(c.f), square, geom.Chart{})
		fault := new(analytic.Fault)
		if errors.As(err, &fault) != c.fault || name == "a pole" && cmplx.Abs(fault.At-p) > 1e-3 {
			t.Errorf("%s: %v", name, err)
		}
	}
	singular := Leaf("G", 1, func(z complex128) cmat.Matrix { return cmat.Scalar(z - p) }, Rules{})
	if Admissible(context.Background(), singular, square, geom.Chart{}) == nil {
		t.Error("a zero of the determinant was swept over")
	}
}
