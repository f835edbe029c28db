// Package words holds jumps as words: products of atoms and their inverses. The atoms are the user's
// functions and functions derived from them, such as factors. Words cancel exactly, so a jump that has
// been moved leaves no rounding behind, even where it overflows.
package words

import (
	"fmt"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
)

// Func is a matrix function of z.
type Func = func(z complex128) cmat.Matrix

// Rules are what a user has declared about a jump off its contour.
type Rules struct {
	Pinned bool
	Poles  []complex128
	Cuts   []geom.Piece
	Inside func(z complex128) bool // nil if no region of analyticity is declared
}

// An Atom is a matrix function with an identity, so that it cancels against its inverse.
type Atom struct {
	Name  string
	Size  int
	Role  Role
	Rules Rules
	Sided bool   // off its edge only its factors mean anything, each on its own side
	Args  []Word // what a derived atom is made from; empty for a user's function

	eval  Func
	build func(args []Word) Func

	exp      ExpFunc // the same function with its exponents apart; nil if it has none
	buildExp func(args []Word) ExpFunc
}

// Leaf returns the word for a user's function of the given matrix size.
func Leaf(name string, size int, f Func, rules Rules) Word {
	return Word{{Atom: &Atom{Name: name, Size: size, Rules: rules, eval: f}}}
}

// Derived returns the word for a function made from other words. build must use its
// argument and not args, since it is called again when the leaves are substituted.
func Derived(name string, size int, build func(args []Word) Func, args ...Word) Word {
	return Word{{Atom: &Atom{Name: name, Size: size, Args: args, eval: build(args), build: build}}}
}

// at turns a panic or a matrix of the wrong size into NaN. Explain recovers the cause.
func (a *Atom) at(z complex128) (g cmat.Matrix) {
	ok := false
	defer func() {
		if !ok {
			_ = recover()
			g = cmat.Identity(a.Size).Scale(cmplx.NaN())
		}
	}()
	g = a.eval(z)
	rows, cols := g.Dims()
	ok = rows == a.Size && cols == a.Size
	return g
}

// A Letter is an atom or its inverse.
type Letter struct {
	Atom    *Atom
	Inverse bool
}

// A Word is a product of letters, from left to right. The empty word is I.
// Words are never changed in place.
type Word []Letter

// At evaluates a word that is not empty. It never panics.
func (w Word) At(z complex128) cmat.Matrix {
	if len(w) == 1 && !w[0].Inverse {
		return w[0].Atom.at(z)
	}
	if w.HasExponents() {
		return w.Wide(z).Value()
	}
	var product cmat.Matrix
	for i, l := range w {
		g := l.Atom.at(z)
		if l.Inverse {
			g = g.Inv()
		}
		if i > 0 {
			g = product.Mul(g)
		}
		product = g
	}
	return product
}

// Product multiplies words and cancels neighbours that are inverse to each other.
func Product(words ...Word) Word {
	var product Word
	for _, w := range words {
		for _, l := range w {
			if n := len(product); n > 0 && product[n-1] == (Letter{l.Atom, !l.Inverse}) {
				product = product[:n-1]
			} else {
				product = append(product, l)
			}
		}
	}
	return slices.Clip(product)
}

// Inverse returns the inverse word.
func (w Word) Inverse() Word {
	inverse := make(Word, len(w))
	for i, l := range w {
		inverse[len(w)-1-i] = Letter{l.Atom, !l.Inverse}
	}
	return inverse
}

// Power returns the word to an integer power.
func (w Word) Power(n int) Word {
	if n < 0 {
		w, n = w.Inverse(), -n
	}
	return Product(slices.Repeat([]Word{w}, n)...)
}

// String shows the word as a product of names, such as G6·G1.
func (w Word) String() string {
	if len(w) == 0 {
		return "I"
	}
	text := ""
	for i, l := range w {
		if i > 0 {
			text += "·"
		}
		if text += l.Atom.Name; l.Inverse {
			text += "⁻¹"
		}
	}
	return text
}

// Atoms returns every atom that the word depends on, arguments first.
func (w Word) Atoms() []*Atom { return w.appendAtoms(nil) }

func (w Word) appendAtoms(atoms []*Atom) []*Atom {
	for _, l := range w {
		if !slices.Contains(atoms, l.Atom) {
			for _, arg := range l.Atom.Args {
				atoms = arg.appendAtoms(atoms)
			}
			atoms = append(atoms, l.Atom)
		}
	}
	return atoms
}

// Broken returns the error if one of the user's functions panics at z or has the wrong size there.
func (w Word) Broken(z complex128) error {
	for _, a := range w.Atoms() {
		g, err := Call(a.eval, z)
		if err != nil {
			return err
		}
		if rows, cols := g.Dims(); rows != a.Size || cols != a.Size {
			return fmt.Errorf("the jump is %d×%d at z = %s, but the problem is %d×%d", rows, cols, geom.Show(z), a.Size, a.Size)
		}
	}
	return nil
}

// Explain says why the word is not finite at z.
func (w Word) Explain(z complex128) error {
	if err := w.Broken(z); err != nil {
		return err
	}
	if !w.At(z).IsFinite() && w.Inverse().At(z).IsFinite() {
		return fmt.Errorf("the jump is singular at z = %s", geom.Show(z))
	}
	return fmt.Errorf("the jump is not finite at z = %s", geom.Show(z))
}

// Call evaluates a user's function and reports its panic as an error.
func Call(f Func, z complex128) (g cmat.Matrix, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("the jump panics at z = %s: %w", geom.Show(z), cause)
		default:
			err = fmt.Errorf("the jump panics at z = %s: %v", geom.Show(z), cause)
		}
	}()
	return f(z), nil
}

// Allowed reports whether z lies in every region of analyticity declared for the word.
func (w Word) Allowed(z complex128) bool {
	for _, l := range w {
		if inside := l.Atom.Rules.Inside; inside != nil && !Inside(inside, z) {
			return false
		}
		for _, arg := range l.Atom.Args {
			if !arg.Allowed(z) {
				return false
			}
		}
	}
	return true
}

// Inside calls a user's test for a region. A panic counts as outside.
func Inside(region func(complex128) bool, z complex128) (inside bool) {
	defer func() { _ = recover() }()
	return region(z)
}

// Terms returns a word's value, and the product of the moduli of its letters' entries,
// which is the size of the terms that may cancel in each entry.
func Terms(w Word, z complex128, size int) (product, bound cmat.Matrix) {
	product, bound = cmat.Identity(size), cmat.Identity(size)
	for k := range w {
		g := w[k : k+1].At(z)
		product, bound = product.Mul(g), bound.Mul(entrywise.Abs(g))
	}
	return product, bound
}
