package ladder

import (
	"math"
	"math/cmplx"
	"testing"
)

// sampled takes f next to z = 1, with the rounding that this brings.
func sampled(f func(s complex128) complex128) *Transform {
	var values [][]complex128
	for k := range 42 {
		rung := make([]complex128, len(Grid.T))
		for j := range rung {
			rung[j] = f(complex(1+Node(0.25, k, j)-1, 0))
		}
		values = append(values, rung)
	}
	return NewTransform(0.25, values, 2e-15, 0)
}

func TestSumsOfPowersAndLogarithms(t *testing.T) {
	const top = 0.25
	power := func(a complex128) complex128 { return cmplx.Pow(top, a+1) / (a + 1) }
	for name, c := range map[string]struct {
		f     func(s complex128) complex128
		want  complex128
		doubt float64
	}{
		"root":       {cmplx.Sqrt, power(0.5), 1e-14},
		"strong":     {func(s complex128) complex128 { return cmplx.Pow(s, -0.95) * (1 + s) }, power(-0.95) + power(0.05), 1e-10},
		"three":      {func(s complex128) complex128 { return cmplx.Pow(s, -0.5) + cmplx.Pow(s, -0.4+1i) + 1 }, power(-0.5) + power(-0.4+1i) + top, 1e-11},
		"faint term": {func(s complex128) complex128 { return cmplx.Pow(s, -0.2) + 1e-7*cmplx.Pow(s, -0.9) }, power(-0.2) + 1e-7*power(-0.9), 1e-11},
		"logarithm":  {func(s complex128) complex128 { return cmplx.Log(s) / cmplx.Sqrt(s) }, complex(math.Log(top)-2, 0), 1e-11},
		"rounded off": {func(s complex128) complex128 { return 1 / cmplx.Sqrt(s+1e-9) },
			complex(2*math.Sqrt(top+1e-9)-2*math.Sqrt(1e-9), 0), 1e-9},
	} {
		got := sampled(c.f)
		if miss := cmplx.Abs(got.Sum - c.want); !(miss <= got.Doubt+1e-15 && got.Doubt < c.doubt) {
			t.Errorf("%s: off by %.2g with doubt %.2g", name, miss, got.Doubt)
		}
	}
	for _, a := range []complex128{-1, -1.3, -1 + 2i} {
		if got := sampled(func(s complex128) complex128 { return cmplx.Pow(s, a) }); got.Doubt < 1e-3*got.Mass {
			t.Errorf("the power %v has the integral %v", a, got.Sum)
		}
	}
}

func TestTransformOfAPower(t *testing.T) {
	transform := sampled(func(s complex128) complex128 { return 1 / cmplx.Sqrt(s) })
	for _, w := range []complex128{100, -0.3, 0.125 + 1e-9i, 0.1 - 1e-9i, 1e-7i, -1e-20} {
		root := cmplx.Sqrt(-w)
		want := 2 * cmplx.Atan(0.5/root) / root / (2i * math.Pi)
		if got := transform.At(w); !(cmplx.Abs(got/want-1) < 1e-11) {
			t.Errorf("at %v: got %v, want %v", w, got, want)
		}
	}
}
