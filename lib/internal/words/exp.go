package words

import (
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/wide"
)

// An ExpFunc is a matrix function whose entry (i, j) is a[i,j]·exp(s[i,j]), which may lie beyond float64.
type ExpFunc = func(z complex128) (a, s cmat.Matrix)

// MultipliedOut returns the function that forms the exponentials.
func MultipliedOut(f ExpFunc) Func {
	return func(z complex128) cmat.Matrix {
		a, s := f(z)
		return wide.Matrix{A: a, S: s}.Value()
	}
}

// LeafExp is Leaf for a function with exponents.
func LeafExp(name string, size int, f ExpFunc, rules Rules) Word {
	return Word{{Atom: &Atom{Name: name, Size: size, Rules: rules, eval: MultipliedOut(f), exp: f}}}
}

// DerivedExp is Derived for a function with exponents.
func DerivedExp(name string, size int, build func(args []Word) ExpFunc, args ...Word) Word {
	w := LeafExp(name, size, build(args), Rules{})
	w[0].Atom.Args, w[0].Atom.buildExp = args, build
	return w
}

// Exponential returns the word for exp(f·σ₃).
func Exponential(name string, f func(z complex128) complex128) Word {
	return LeafExp(name, 2, func(z complex128) (a, s cmat.Matrix) {
		v := f(z)
		return cmat.M2(1, 0, 0, 1), cmat.M2(v, 0, 0, -v)
	}, Rules{})
}

// Wide evaluates a word with its exponents apart, so that no product overflows. It never panics.
func (w Word) Wide(z complex128) (product wide.Matrix) {
	for _, l := range w {
		g := l.Atom.wideAt(z)
		if l.Inverse {
			g = g.Inv()
		}
		product = product.Mul(g)
	}
	return product
}

// Exp is Wide as an ExpFunc.
func (w Word) Exp(z complex128) (a, s cmat.Matrix) {
	g := w.Wide(z)
	if size := w[0].Atom.Size; g.Plain() {
		g.S = cmat.Identity(size).Scale(0)
	}
	return g.A, g.S
}

// HasExponents reports whether At must go by way of Wide, since a letter may lie beyond float64.
func (w Word) HasExponents() bool {
	return slices.ContainsFunc(w, func(l Letter) bool { return l.Atom.exp != nil })
}

func (a *Atom) wideAt(z complex128) (g wide.Matrix) {
	if a.exp == nil {
		return wide.Of(a.at(z))
	}
	ok := false
	defer func() {
		if !ok {
			_ = recover()
			g = wide.Of(cmat.Identity(a.Size).Scale(cmplx.NaN()))
		}
	}()
	g.A, g.S = a.exp(z)
	rows, cols := g.A.Dims()
	r, c := g.S.Dims()
	ok = rows == a.Size && cols == a.Size && r == rows && c == cols
	return g
}

// Slope returns the derivative of a word that is analytic at z, by Cauchy's formula on circles that
// shrink from the given radius until two agree. It reports false if none do.
func (w Word) Slope(z complex128, radius float64) (slope wide.Matrix, ok bool) {
	const (
		points, halvings = 16, 40
		agreement        = 1e-14 // of the value: a few dozen roundings
		noisy            = 1e3   // the rounding of one value may exceed that by so much, as in a large phase
	)
	centre := w.Wide(z)
	relative := func(z complex128) cmat.Matrix { // each entry over the exponential that it has at the centre
		g, size := w.Wide(z), w[0].Atom.Size
		return wide.Build(size, size, func(i, j int) wide.Number {
			x := g.At(i, j)
			if !centre.Plain() {
				x.S -= centre.S.At(i, j)
			}
			return x
		}).Value()
	}
	outer := laurent.OnCircle(relative, z, radius, points).Coefficient(1)
	for k := 0; k < halvings && centre.A.IsFinite(); k++ {
		radius /= 2
		circle := laurent.OnCircle(relative, z, radius, points)
		inner, rounding := circle.Coefficient(1), (agreement+wide.Epsilon*centre.S.Norm())*centre.A.Norm()
		// Two circles around a pole agree too, but their mean is not the value at the centre.
		if outer.Sub(inner).Norm()*radius <= rounding && circle.Mode(0).Sub(centre.A).Norm() <= noisy*rounding {
			return wide.Matrix{A: outer, S: centre.S}, true
		}
		outer = inner
	}
	return slope, false
}
