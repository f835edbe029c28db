package analytic

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

type function = func(z complex128) complex128

var square = geom.Polygon(-1-1i, 1-1i, 1+1i, -1+1i)

func upper(f function, rules words.Rules) words.Word {
	return words.Leaf("G", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }, rules)
}

func faultOf(w words.Word, loop []geom.Piece) (fault *Fault) {
	errors.As(Admissible(context.Background(), w, loop), &fault)
	return fault
}

func TestSingularPointsAreFoundInsideAndOnlyThere(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, f := range map[string]function{
		"pole":          func(w complex128) complex128 { return 1 / w },
		"double pole":   func(w complex128) complex128 { return 1 / (w * w) },
		"weak pole":     func(w complex128) complex128 { return cmplx.Cos(w) + 1e-8/w },
		"pole in waves": func(w complex128) complex128 { return cmplx.Exp(100i*w) / w },
		"essential":     func(w complex128) complex128 { return cmplx.Exp(0.01 / w) },
	} {
		for _, loop := range [][]geom.Piece{square, geom.Reverse(geom.Arcs(0, 1, 0, 2*math.Pi))} {
			turn := cmplx.Rect(1, 7*r.Float64())
			inside, outside := turn*complex(0.95*r.Float64(), 0), turn*1.5
			fault := faultOf(upper(func(z complex128) complex128 { return f(z - inside) }, words.Rules{}), loop)
			if fault == nil || fault.Wide || cmplx.Abs(fault.At-inside) > 0.02 {
				t.Errorf("%s at %v: the fault is %v", name, inside, fault)
			}
			if fault := faultOf(upper(func(z complex128) complex128 { return f(z - outside) }, words.Rules{}), loop); fault != nil {
				t.Errorf("%s at %v: %v", name, outside, fault)
			}
		}
	}
}

func TestOtherWaysToFail(t *testing.T) {
	zero := words.Leaf("G", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, z, z, 0.25) }, words.Rules{})
	for name, c := range map[string]struct {
		jump words.Word
		wide bool
	}{
		"zero of the determinant": {zero, false},
		"cut":                     {upper(func(z complex128) complex128 { return cmplx.Sqrt(z - 0.1i) }, words.Rules{}), false},
		"conjugate":               {upper(cmplx.Conj, words.Rules{}), true},
		"pinned":                  {upper(cmplx.Exp, words.Rules{Pinned: true}), true},
		"declared pole":           {upper(cmplx.Exp, words.Rules{Poles: []complex128{1}}), false},
		"declared cut":            {upper(cmplx.Exp, words.Rules{Cuts: geom.Polyline(-3, 3)}), false},
		"declared region":         {upper(cmplx.Exp, words.Rules{Inside: func(z complex128) bool { return imag(z) < 0.5 }}), false},
	} {
		if fault := faultOf(c.jump, square); fault == nil || fault.Wide != c.wide {
			t.Errorf("%s: the fault is %v", name, fault)
		}
	}
}

func TestOverflowHidesNoPole(t *testing.T) {
	const at = 0.1 + 0.3i
	hint := words.Rules{Inside: func(z complex128) bool { return z != at }}
	if fault := faultOf(upper(func(z complex128) complex128 { return cmplx.Exp(900 * z) }, hint), square); fault != nil {
		t.Errorf("an exponential that overflows: %v", fault)
	}
	for _, rules := range []words.Rules{{}, hint} {
		if faultOf(upper(func(z complex128) complex128 { return cmplx.Exp(900*z) / (z - at) }, rules), square) == nil {
			t.Errorf("a pole is missed beside overflow, with a hint: %v", rules.Inside != nil)
		}
	}
}

func TestACheckOffCutsSeesAnUndeclaredOne(t *testing.T) {
	f := Function{Name: "P", At: func(z complex128) cmat.Matrix { return cmat.Scalar(cmplx.Pow((z-1)/(z+1), 0.25)) }}
	box := geom.Box{Min: -3 - 3i, Max: 3 + 3i}
	if err := CheckOffCuts(context.Background(), f, box, geom.Polyline(-1, 1)); err != nil {
		t.Error(err)
	}
	if CheckOffCuts(context.Background(), f, box, geom.Polyline(-1, 0.5)) == nil {
		t.Error("a quarter of the cut is missed")
	}
}
