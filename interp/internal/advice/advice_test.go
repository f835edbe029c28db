package advice_test

import (
	"strings"
	"testing"

	"rhp/interp"
	"rhp/interp/session"
)

func started(t *testing.T) *session.Session {
	s := session.New(interp.Config{})
	t.Cleanup(s.Close)
	if _, err := s.Eval(t.Context(), `x, z, n, theta, m := 2.0, 1+2i, 3, 1.0, rh.M2(1, 2, 3, 4); type P struct{ Depth int }`); err != nil {
		t.Fatal(err)
	}
	return s
}

// Each hint must end in the code given, and that code must be valid.
func TestCuresAreValidGo(t *testing.T) {
	s := started(t)
	for slip, cure := range map[string]string{
		"x*1i": "complex(x, 0)", "2i*x*z": "complex(x, 0)", "z*(x+1)": "complex(x + 1, 0)", "z *= x": "complex(x, 0)", "x == z": "complex(x, 0)",
		"z + n": "complex(float64(n), 0)", "n*0.5": "float64(n)", "x/n": "float64(n)", "complex(n, 0)": "complex(float64(n), 0)",
		"cmplx.Exp(1i*x)": "complex(x, 0)", "cmplx.Exp(x)": "complex(x, 0)", "complex128(x)": "complex(x, 0)", "[]complex128{x}": "complex(x, 0)",
		"math.Exp(z)": "cmplx.Exp", "math.Sqrt(n)": "float64(n)", "z < 1": "real(z)", "x % 2": "math.Mod(x, 2)",
		"z^2": "z*z", "1 + 2*x^3*4": "math.Pow(x, 3)", "-z^-0.5": "cmplx.Pow(z, -0.5)", "(z+1)^x": "cmplx.Pow(z + 1, complex(x, 0))",
		"2^z": "cmplx.Pow(2, z)", "2*x**n": "math.Pow(x, float64(n))", "math.E^z": "cmplx.Exp(z)", "e^z": "cmplx.Exp(z)",
		"m*m": "m.Mul(m)", "m - m.Inv()": "m.Sub(m.Inv())", "2*m": "m.Scale(2)", "m*x": "m.Scale(complex(x, 0))", "m/2": "m.Scale(1.0 / 2)",
		"m/(z+1)": "m.Scale(1.0 / (z + 1))", "1/m": "m.Inv().Scale(1)", "-m": "m.Scale(-1)", "m^-1": "m.Inv()", "det(m)": "m.Det()",
		"func f(z complex128) rh.Matrix { return 1 - z }": "rh.Scalar(1 - z)",
		"Exp(z)": "cmplx.Exp", "Exp(x)": "math.Exp", "exp(-z*z)": "cmplx.Exp", "Exp[z]": "cmplx.Exp", "ln(x)": "math.Log", "z.Abs()": "cmplx.Abs(z)",
		"2*pi": "math.Pi", "cmplx.Pi": "math.Pi", "2*I*z": "1i", "Solve(nil)": "rh.Solve", "Println(1)": "fmt.Println",
		"Slove(nil)": "rh.Solve?", "rh.Slove(nil)": "rh.Solve?", "m.Trnaspose()": "m.Transpose?", "thta + 1": "theta?", "Theta": "theta?",
	} {
		_, err := s.Eval(t.Context(), slip)
		if err == nil || !strings.Contains(err.Error(), "\n\thint: ") || !strings.HasSuffix(err.Error(), " "+cure) {
			t.Errorf("%s: got %v, want the cure %s", slip, err, cure)
		}
		if _, err := s.TypeOf(strings.TrimSuffix(cure, "?")); err != nil {
			t.Errorf("%s: %v", cure, err)
		}
	}
}

func TestOtherHints(t *testing.T) {
	s := started(t)
	for slip, want := range map[string]string{
		"x = 1i": "x := 2 + 0i", "x += z": "x := 2 + 0i", "n = 0.5": "n := 2.0", "m[0][1]": "m.At(i, j)", "m + 1": "rh.Identity(n)",
		"cmpx.Exp(z)": "mean cmplx?", "P{Dept: 1}": "mean Depth?", "func(lambda int) int { return lamda }": "mean lambda?",
		"y": "", "nothingatall": "", `x + "a"`: "", "for range 3 { fmt.Println(i) }": "", "m.det()": "", "func() { _ = latr; later := 1 }": "",
	} {
		_, err := s.Eval(t.Context(), slip)
		if err == nil {
			t.Fatalf("%s is accepted", slip)
		}
		if _, hint, _ := strings.Cut(err.Error(), "hint: "); !strings.Contains(hint, want) || want == "" && hint != "" {
			t.Errorf("%s: got %v, want the hint %q", slip, err, want)
		}
	}
}

func TestScriptsAreToldOfImports(t *testing.T) {
	for body, want := range map[string]string{
		"_ = Exp(1i)":       "a.go:1:33: undefined: Exp\n\thint: write cmplx.Exp, and import \"math/cmplx\"",
		"_ = cmplx.Exp(1i)": "a.go:1:33: undefined: cmplx\n\thint: import \"math/cmplx\"",
	} {
		if err := interp.Check(interp.NewScript("a.go", []byte("package main; func main() { "+body+" }"))); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	s := started(t)
	for input, want := range map[string]string{
		"z*(1/3)": "1/3 is 0", "1/3*z": "1/3 is 0", "1/3*2i": "1/3 is 0", "x*(3/2)": "3/2 is 1", "math.Pow(x, -1/2)": "write -1/2.0",
		"float64(1/3)": "1/3 is 0", "[]complex128{1, 1/3}": "1/3 is 0", "var w float64 = 1/3": "1/3 is 0", "const third = 1/3": "1/3 is 0",
		"func f(z complex128) complex128 { return 4/3*z }": "4/3 is 1", "const a, b = 1, 3; x + a/b": "float64(a)/float64(b)",
		"2^10": "math.Pow(2, 10)", "n^2": "n*n", "x*(3^4)": "math.Pow(3, 4)",
		"8i/3": "", "1/3.0*z": "", "1./3*z": "", "x*1/3": "", "z*1i/3": "", "z*(4/2)": "", "k := 7/2": "", "1/3": "", "n^1": "",
		"const N = 5; float64(N/2)": "", "x + float64(len(make([]int, 7/2)))": "", "x + 1e20/3": "", "x*(1e0/3)": "",
	} {
		result, err := s.Eval(t.Context(), input)
		if got := strings.Join(result.Warnings, "\n"); err != nil || !strings.Contains(got, want) || len(result.Warnings) != min(1, len(want)) {
			t.Errorf("%s: error %v, warnings %q, want %q", input, err, got, want)
		}
	}
}
