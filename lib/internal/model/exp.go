package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// An ExpFunc is a matrix function whose entry (i, j) is a[i,j]·exp(s[i,j]), which may lie beyond float64.
type ExpFunc = func(z complex128) (a, s cmat.Matrix)

// AddExp is Add for a jump whose entry (i, j) is a[i,j]·exp(s[i,j]). The exponentials may overflow
// or underflow, as the weight exp(−nV) does for large n: a g-function takes their size out
// before they are formed. Solution.LogResidue reads a result of such a size.
func (p *Problem) AddExp(curve Curve, jump func(z complex128) (a, s cmat.Matrix), hints ...Hint) {
	if jump == nil {
		p.Add(curve, nil, hints...)
		return
	}
	parts := len(p.posed.Parts)
	if p.Add(curve, multipliedOut(jump), hints...); len(p.posed.Parts) > parts {
		p.posed.Parts[parts].Exp = jump
	}
}

// innerExp is inner for a jump with exponents, which may be nil.
func (p *Posed) innerExp(f ExpFunc) ExpFunc {
	if !p.Left || f == nil {
		return f
	}
	return func(z complex128) (a, s cmat.Matrix) {
		a, s = f(z)
		return a.Transpose(), s.Transpose()
	}
}

// DerivedExp is Derived for a function with exponents.
func DerivedExp(name string, size int, build func(args []Word) ExpFunc, args ...Word) Word {
	f := build(args)
	return Word{{Atom: &Atom{Name: name, Size: size, Args: args, eval: multipliedOut(f), exp: f, buildExp: build}}}
}

func multipliedOut(f ExpFunc) Func {
	return func(z complex128) cmat.Matrix { return MultiplyOut(f(z)) }
}

// MultiplyOut returns the matrix with the entries a[i,j]·exp(s[i,j]).
func MultiplyOut(a, s cmat.Matrix) cmat.Matrix {
	rows, cols := a.Dims()
	if r, c := s.Dims(); r != rows || c != cols {
		panic(fmt.Errorf("its entries are %d×%d, but its exponents are %d×%d", rows, cols, r, c))
	}
	var entryBuffer, exponentBuffer [9]complex128
	entries := a.AppendEntries(entryBuffer[:0])
	for k, exponent := range s.AppendEntries(exponentBuffer[:0]) {
		entries[k] = timesExp(entries[k], exponent)
	}
	return cmat.New(rows, cols, entries)
}

// safeExponent is the largest real part for which an exponential and its inverse are normal numbers.
const safeExponent = 700

func timesExp(a, s complex128) complex128 {
	switch {
	case a == 0 || s == 0:
		return a
	case math.Abs(real(s)) < safeExponent:
		return a * cmplx.Exp(s)
	}
	return cmplx.Exp(s + cmplx.Log(a))
}

// Exp evaluates a word that is not empty as entries and exponents. Products of 2×2 letters then
// never overflow. It never panics.
func (w Word) Exp(z complex128) (a, s cmat.Matrix) {
	switch {
	case len(w) == 1 && !w[0].Inverse:
		return w[0].Atom.expAt(z)
	case w[0].Atom.Size != 2:
		a = w.At(z)
		return a, zeros(w[0].Atom.Size)
	}
	var product [4]scaled
	for i, l := range w {
		g := scaledEntries(l.Atom.expAt(z))
		if l.Inverse {
			r := dot(g[0], g[3], g[1].negative(), g[2]).reciprocal()
			g = [4]scaled{g[3].times(r), g[1].negative().times(r), g[2].negative().times(r), g[0].times(r)}
		}
		if p := product; i > 0 {
			g = [4]scaled{dot(p[0], g[0], p[1], g[2]), dot(p[0], g[1], p[1], g[3]), dot(p[2], g[0], p[3], g[2]), dot(p[2], g[1], p[3], g[3])}
		}
		product = g
	}
	p := product
	return cmat.M2(p[0].m, p[1].m, p[2].m, p[3].m), cmat.M2(p[0].s, p[1].s, p[2].s, p[3].s)
}

// hasExponents reports whether At must go by way of Exp, since a letter may lie beyond float64.
func (w Word) hasExponents() bool {
	return w[0].Atom.Size == 2 && slices.ContainsFunc(w, func(l Letter) bool { return l.Atom.exp != nil })
}

func zeros(size int) cmat.Matrix { return cmat.Identity(size).Scale(0) }

func (a *Atom) expAt(z complex128) (entries, exponents cmat.Matrix) {
	if a.exp == nil {
		return a.at(z), zeros(a.Size)
	}
	ok := false
	defer func() {
		if !ok {
			_ = recover()
			entries, exponents = cmat.Identity(a.Size).Scale(cmplx.NaN()), zeros(a.Size)
		}
	}()
	entries, exponents = a.exp(z)
	rows, cols := entries.Dims()
	r, c := exponents.Dims()
	ok = rows == a.Size && cols == a.Size && r == rows && c == cols
	return entries, exponents
}

// A scaled number is m·exp(s), with m so far inside float64 that a product of a few cannot leave it.
type scaled struct{ m, s complex128 }

func newScaled(m, s complex128) scaled {
	if size := math.Abs(real(m)) + math.Abs(imag(m)); size > 1e100 || size < 1e-100 && size > 0 {
		return scaled{geom.Unit(m), s + complex(math.Log(geom.Abs(m)), 0)}
	}
	return scaled{m, s}
}

func scaledEntries(a, s cmat.Matrix) (entries [4]scaled) {
	for k := range entries {
		entries[k] = newScaled(a.At(k/2, k%2), s.At(k/2, k%2))
	}
	return entries
}

func (x scaled) negative() scaled      { return scaled{-x.m, x.s} }
func (x scaled) reciprocal() scaled    { return scaled{1 / x.m, -x.s} }
func (x scaled) times(y scaled) scaled { return newScaled(x.m*y.m, x.s+y.s) }

// dot returns a·b + c·d, with the exponent of the term that has the larger one.
func dot(a, b, c, d scaled) scaled {
	x, y := a.times(b), c.times(d)
	if x.m == 0 || y.m != 0 && real(y.s) > real(x.s) {
		x, y = y, x
	}
	return newScaled(x.m+timesExp(y.m, y.s-x.s), x.s)
}
