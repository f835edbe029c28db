package wide

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/cmat"
)

func TestExponentsCancelBeforeTheyAreFormed(t *testing.T) {
	huge, tiny := New(3, 5000+1i), New(2e-200, -5000)
	for name, c := range map[string][2]complex128{
		"product":   {huge.Mul(tiny).Scale(1e200).Value(), cmplx.Rect(6, 1)},
		"quotient":  {huge.Add(huge).Mul(huge.Inv()).Value(), 2},
		"lost term": {tiny.Add(huge).Log(), complex(5000+math.Log(3), 1)},
		"near one":  {Log1p(1e-20+1e-20i) * 1e20, 1 + 1i},
		"zero":      {Number{}.Mul(Number{M: cmplx.Inf()}).Value() + 1, 1},
		"unwrapped": {Unwrap(2+3i, -20), complex(2, 3-8*math.Pi)},
	} {
		if !(cmplx.Abs(c[0]-c[1]) < 1e-11*cmplx.Abs(c[1])) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	if huge.InRange() || tiny.InRange() || !New(1e-300, 1300).InRange() || !(Number{S: 5000}).InRange() {
		t.Error("the range goes by the whole number, and holds zero")
	}
}

func random(r *rand.Rand, size int) cmat.Matrix {
	return Build(size, size, func(_, _ int) Number { return Number{M: complex(r.NormFloat64(), r.NormFloat64())} }).A
}

// Conjugation by a diagonal matrix commutes with sums, products and inverses, however far beyond float64 it is.
func TestMatricesAgreeWithPlainOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for size := 1; size <= 5; size++ {
		d := Exponential([]complex128{900, -2000, 0, 4000 + 1i, 30}[:size]...)
		a, b := random(r, size), random(r, size)
		x, y := d.Mul(Of(a)).Mul(d.Inv()), d.Mul(Of(b)).Mul(d.Inv())
		got := d.Inv().Mul(x.Inv().Mul(y).Add(x.Scale(2i))).Mul(d).Value()
		if want := a.Inv().Mul(b).Add(a.Scale(2i)); !(got.Sub(want).Norm() < 1e-10*want.Norm()) {
			t.Errorf("got\n%v\nwant\n%v", got, want)
		}
	}
}

func TestBoundsCoverWhatTheErrorsDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		var exact [2]cmat.Matrix
		var known [2]Bounded
		for k := range known {
			change := random(r, 3).Scale(1e-9)
			exact[k] = random(r, 3)
			known[k] = Bounded{Of(exact[k].Add(change)), Of(change).Abs()}
		}
		left := random(r, 3)
		got := known[0].Times(known[1]).Plus(-3, known[0]).Between(Of(left), Matrix{})
		misses := got.Value.Value().Sub(left.Mul(exact[0].Mul(exact[1]).Sub(exact[0].Scale(3))))
		for e, miss := range misses.AppendEntries(nil) {
			if bound := real(got.Error.At(e/3, e%3).Value()); !(cmplx.Abs(miss) <= bound && bound < 1e-6) {
				t.Fatalf("an entry is off by %.2g, with the bound %.2g", cmplx.Abs(miss), bound)
			}
		}
	}
}
