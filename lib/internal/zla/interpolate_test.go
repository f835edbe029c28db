package zla

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRowKernels(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 21 {
			rows, stride := 1+n%10, n+3
			a, x, y := integers(rng, rows*stride), integers(rng, n), integers(rng, rows)
			want, list, squares := slices.Clone(y), slices.Collect(slices.Chunk(a, stride)), 0.0
			for i := range want {
				want[i] -= dotGo(x, list[i][2:])
			}
			got := slices.Clone(y)
			if Gemv(got, -1, a[2:], stride, x); !slices.Equal(got, want) {
				t.Errorf("Gemv of %d×%d", rows, n)
			}
			if AddDots(got, x, list, 2); !slices.Equal(got, y) {
				t.Errorf("AddDots of %d×%d", rows, n)
			}
			for _, v := range x {
				squares += real(v * cmplx.Conj(v))
			}
			if SquaredNorm(x) != squares {
				t.Errorf("SquaredNorm of %d", n)
			}
		}
	})
}

// Between two discs, each a quarter of their distance wide, the Cauchy kernel loses a factor of at least 16 with each term.
func TestInterpolate(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const rows, cols, tol = 70, 53, 1e-11
		a, sources := make([]complex128, rows*cols), make([]complex128, cols)
		inDisc := func() complex128 { return cmplx.Rect(rng.Float64()/2, 7*rng.Float64()) }
		for j := range sources {
			sources[j] = inDisc()
		}
		for i := range rows {
			for j, z := 0, 4+inDisc(); j < cols; j++ {
				a[i*cols+j] = 1 / (sources[j] - z)
			}
		}
		chosen, weights := Interpolate(slices.Clone(a), rows, cols, tol)
		if len(chosen) > 10 {
			t.Errorf("the rank is %d", len(chosen))
		}
		for row := range slices.Chunk(a, cols) {
			rest := slices.Clone(row)
			for k, j := range chosen {
				Axpy(-row[j], weights[k*cols:][:cols], rest)
			}
			if !(SquaredNorm(rest) <= tol*tol) {
				t.Fatalf("a row is off by the root of %g", SquaredNorm(rest))
			}
		}
		if chosen, _ := Interpolate(make([]complex128, 12), 3, 4, 0); len(chosen) > 0 {
			t.Error("zero has a rank")
		}
	})
}

// With the last unknowns given, a partial elimination finds the first, and leaves equations that the last satisfy.
func TestEliminate(t *testing.T) {
	const rows, cols, steps = 75, 90, 53
	rng := seeded()
	a, x, b := random(rng, rows*cols), random(rng, cols), make([]complex128, rows)
	Gemv(b, 1, a, cols, x)
	f, err := Eliminate(t.Context(), a, rows, cols, cols, steps)
	if err != nil {
		t.Fatal(err)
	}
	f.Forward(b)
	got := slices.Concat(b[:steps], x[steps:])
	f.Backward(got)
	Axpy(-1, x, got)
	if Gemv(b[steps:], -1, a[steps*cols+steps:], cols, x[steps:]); !(SquaredNorm(got)+SquaredNorm(b[steps:]) < 1e-22) {
		t.Error(SquaredNorm(got), SquaredNorm(b[steps:]))
	}
}
