package interp

import (
	"fmt"
	"math/cmplx"
	"testing"

	"rhp/interp/internal/randprog"
	"rhp/interp/session"
	"rhp/stdlib/rh"
)

type jump = func(complex128) rh.Matrix

// painleveJump is a jump of Painlevé II as a user writes it. It is not inlined,
// so that s and x are variables here as they are for the script.
//
//go:noinline
func painleveJump(s, x complex128) jump {
	theta := func(z complex128) complex128 { return 8i/3*z*z*z + 2i*x*z }
	return func(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z)), 1) }
}

// scriptJumps are ways to write painleveJump(2, -10) at the prompt.
var scriptJumps = map[string][]string{
	"closures": {`func pose(s, x complex128) func(complex128) rh.Matrix {
		theta := func(z complex128) complex128 { return 8i/3*z*z*z + 2i*x*z }
		return func(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z)), 1) }
	}`, "pose(2, -10)"},
	"variables": {"s, x := 2+0i, 0i", "func theta(z complex128) complex128 { return 0 }",
		"func G(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z)), 1) }",
		"func theta(z complex128) complex128 { return 8i/3*z*z*z + 2i*x*z }", "x = -10", "G"},
	"literals": {"s, x := 2+0i, -10+0i", "theta := func(z, x complex128) complex128 { return 8i/3*z*z*z + 2i*x*z }",
		"(func(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z, x)), 1) })"},
	"methods": {"type data struct{ s []complex128; x float64 }",
		"func (d *data) theta(z complex128) complex128 { return 8i/3*z*z*z + 2i*complex(d.x, 0)*z }",
		"d := data{[]complex128{1, 2}, -10}",
		"(func(z complex128) rh.Matrix { return rh.M2(1, 0, d.s[1]*cmplx.Exp(d.theta(z)), 1) })"},
	"method value": {"type data struct{ s, x complex128 }",
		"func (d data) G(z complex128) rh.Matrix { return rh.M2(1, 0, d.s*cmplx.Exp(8i/3*z*z*z+2i*d.x*z), 1) }",
		"data{2, -10}.G"},
}

func scriptJump(t testing.TB, inputs []string) jump {
	s := session.New(Config{})
	t.Cleanup(s.Close)
	var result session.Result
	for _, input := range inputs {
		var err error
		if result, err = s.Eval(t.Context(), input); err != nil {
			t.Fatalf("%s: %v", input, err)
		}
	}
	return result.Values[0].Value.(jump)
}

func TestJumpsAgreeWithGo(t *testing.T) {
	compiled := painleveJump(2, -10)
	for name, inputs := range scriptJumps {
		script := scriptJump(t, inputs)
		for z := -2 + 0.1i; real(z) < 2; z += 0.03 {
			got, want := script(z).At(1, 0), compiled(z).At(1, 0)
			fused := randprog.Fuses() && cmplx.Abs(got/want-1) < 1e-13
			if !fused && fmt.Sprintf("%b", got) != fmt.Sprintf("%b", want) {
				t.Fatalf("%s at %v: %v, want %v", name, z, got, want)
			}
		}
	}
}

func benchmarkJump(g jump) func(*testing.B) {
	return func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			g(0.7 + 0.4i)
		}
	}
}

// BenchmarkJump compares a call of the Painlevé II jump, compiled and in a script.
func BenchmarkJump(b *testing.B) {
	b.Run("compiled", benchmarkJump(painleveJump(2, -10)))
	b.Run("script", benchmarkJump(scriptJump(b, scriptJumps["closures"])))
}

// BenchmarkStyles measures the other ways to write the same jump.
func BenchmarkStyles(b *testing.B) {
	for name, inputs := range scriptJumps {
		b.Run(name, benchmarkJump(scriptJump(b, inputs)))
	}
}
