package words

import (
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

func upper(name string, f func(z complex128) complex128) Word {
	return Leaf(name, 2, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }, Rules{})
}

func near(t *testing.T, what string, got, want cmat.Matrix) {
	t.Helper()
	if !(got.Sub(want).Norm() <= 1e-11*want.Norm()) {
		t.Errorf("%s is\n%v\nwant\n%v", what, got, want)
	}
}

func TestWordsCancelExactly(t *testing.T) {
	a, b := upper("A", func(complex128) complex128 { return cmplx.Inf() }), upper("B", cmplx.Exp)
	w := Product(b, a, b.Power(2), Product(a, b, b).Inverse(), b.Power(-3))
	if w.String() != "B⁻¹·B⁻¹" {
		t.Fatal(w)
	}
	near(t, "the rest", w.At(1i), cmat.M2(1, -2*cmplx.Exp(1i), 0, 1))
}

func TestExponentsCancelBetweenLetters(t *testing.T) {
	e := Exponential("E", func(z complex128) complex128 { return 1000 * z })
	g := LeafExp("G", 2, func(z complex128) (a, s cmat.Matrix) { return cmat.M2(1, z, 0, 1), cmat.M2(0, -2000*z, 0, 0) }, Rules{})
	near(t, "E·G·E⁻¹", Product(e, g, e.Inverse()).At(3), cmat.M2(1, 3, 0, 1))
	slope, ok := Product(e, g).Slope(3, 1)
	if entry := slope.At(0, 1); !ok || !(cmplx.Abs(entry.M*cmplx.Exp(entry.S+3000)+2999) < 1e-7) {
		t.Errorf("the slope of z·exp(−1000z) at 3 is %v", entry)
	}
	if _, ok := upper("R", cmplx.Sqrt).Slope(-1, 1); ok {
		t.Error("a square root has a slope on its cut")
	}
}

func TestSubstitutionRebuildsDerivedAtoms(t *testing.T) {
	old, other := upper("A", cmplx.Sin), upper("A", cmplx.Cos)
	square := Derived("S", 2, func(args []Word) Func { return args[0].Power(2).At }, old)
	s := Substituting([]Word{old}, []Word{other})
	near(t, "the new word", s.Apply(Product(square, old)).At(2), cmat.M2(1, 3*cmplx.Cos(2), 0, 1))
	near(t, "the old word", square.At(2), cmat.M2(1, 2*cmplx.Sin(2), 0, 1))
	if rest := Product(s.Apply(square), s.Apply(square.Inverse())); len(rest) > 0 {
		t.Errorf("%v does not cancel", rest)
	}
}

func TestBrokenJumpsAreNaNAndExplained(t *testing.T) {
	for says, f := range map[string]Func{
		"panics at z = 2: no": func(complex128) cmat.Matrix { panic("no") },
		"is 1×1 at z = 2":     cmat.Scalar,
		"not finite at z = 2": func(z complex128) cmat.Matrix { return cmat.M2(1, 1/(z-2), 0, 1) },
	} {
		if w := Leaf("G", 2, f, Rules{}); w.At(2).IsFinite() || !strings.Contains(w.Explain(2).Error(), says) {
			t.Errorf("got %v, want %q", w.Explain(2), says)
		}
	}
}

func TestFactorsMultiplyToTheJump(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, blocks := range [][]int{{1}, {1}, {1, 2}, {2}, {1, 3}} {
		size := blocks[len(blocks)-1] + 1
		entries := make([]complex128, size*size)
		for e := range entries {
			entries[e] = complex(r.NormFloat64(), r.NormFloat64())
		}
		g := cmat.New(size, size, entries)
		f := Order{Rows: r.Perm(size), Cols: r.Perm(size), Blocks: blocks}.Split(g)
		near(t, "L·D·U", f[0].Mul(f[1]).Mul(f[2]), g)
		near(t, "det L and det U", cmat.Diag(f[0].Det(), f[2].Det()), cmat.Identity(2))
	}
}

func TestBoundaryValuesOfAParametrix(t *testing.T) {
	cut := geom.Segment(-1, 1)
	p := Leaf("P", 1, func(z complex128) cmat.Matrix { return cmat.Scalar(cmplx.Sqrt((z - 1) / (z + 1))) }, Rules{Cuts: []geom.Piece{cut}})
	p[0].Atom.Role = Parametrix
	left, right := Beside(p, cut, nil, 1), Beside(p, cut.Reversed(), nil, 1)
	near(t, "P₊", left.At(0.6), cmat.Scalar(0.5i))
	near(t, "P₋", right.At(0.6), cmat.Scalar(-0.5i))
	if jump := Product(right, left.Inverse()); len(jump) != 2 || len(OffCuts(jump)) > 0 {
		t.Errorf("%v is %v off its cut", jump, OffCuts(jump))
	}
}

func TestASlopeIsNotTakenAroundAPole(t *testing.T) {
	w := Leaf("G", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, 1/z, 0, 1) }, Rules{})
	slope, ok := w.Slope(0.5, 100)
	if miss := slope.Value().Sub(cmat.M2(0, -4, 0, 0)).Norm(); !ok || !(miss < 1e-11) {
		t.Errorf("got %v, %v", slope.Value(), ok)
	}
}
