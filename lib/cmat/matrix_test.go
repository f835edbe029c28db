package cmat

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func random(r *rand.Rand, n int) Matrix {
	entries := make([]complex128, n*n)
	for i := range entries {
		entries[i] = complex(r.NormFloat64(), r.NormFloat64())
	}
	return New(n, n, entries)
}

func TestIdentities(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		n := 1 + trial%5
		a, b := random(r, n), random(r, n)
		same := func(name string, got, want Matrix) {
			t.Helper()
			if d := got.Sub(want).Norm(); !(d < 1e-11*(1+want.Norm())) {
				t.Fatalf("%s fails by %g for\n%v", name, d, a)
			}
		}
		same("inverse", a.Mul(a.Inv()), Identity(n))
		same("determinant", Scalar(a.Mul(b).Det()), Scalar(a.Det()*b.Det()))
		same("transpose", a.Mul(b).Transpose(), b.Transpose().Mul(a.Transpose()))
		same("exp of log", a.Log().Exp(), a)
		l, d, u := a.LDU()
		same("LDU", l.Mul(d).Mul(u), a)
		same("shape of LDU", Scalar(l.At(0, n-1)*u.At(n-1, 0)), Scalar(Identity(n).At(0, n-1)))
		u, d, l = a.UDL()
		same("UDL", u.Mul(d).Mul(l), a)
		same("last pivot of UDL", Scalar(d.At(n-1, n-1)), Scalar(a.At(n-1, n-1)))
		l, u = a.LU()
		same("LU", l.Mul(u), a)
		u, l = a.UL()
		same("UL", u.Mul(l), a)
	}
}

func TestLogIsPrincipal(t *testing.T) {
	for _, z := range []complex128{2, 1i, -1 + 1e-6i, -3 - 0.1i, 1e-8, 1e8} {
		if got := Scalar(z).Log().At(0, 0); !(cmplx.Abs(got-cmplx.Log(z)) < 1e-9) {
			t.Errorf("log %v = %v", z, got)
		}
	}
	for _, m := range []Matrix{Scalar(-1), Scalar(0), Diag(-2, 1), Scalar(cmplx.Exp(1i * math.Pi))} {
		if m.Log().IsFinite() {
			t.Errorf("%v has no principal logarithm, got %v", m, m.Log())
		}
	}
}

func TestNormKeepsItsRange(t *testing.T) {
	for _, size := range []float64{0, 1e-300, 1, 1e300} {
		m := M2(1, complex(3*size, 0), complex(0, 4*size), 1)
		if got := m.DistanceToIdentity(); math.Abs(got-5*size) > 1e-15*size {
			t.Errorf("got %g, want %g", got, 5*size)
		}
	}
	if !math.IsInf(Scalar(cmplx.NaN()).Norm(), 1) || M2(1, 2, 2, 4).Inv().IsFinite() {
		t.Error("NaN and singular matrices must not look finite")
	}
}

func ExampleM2() {
	m := M2(1, 2i, 0, 0.5-1i)
	fmt.Println(m)
	fmt.Printf("%.1f\n", m.Inv())
	// Output:
	// [1      2i]
	// [0  0.5-1i]
	// [1.0+0.0i  1.6-0.8i]
	// [0.0-0.0i  0.4+0.8i]
}
