package move

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

// Lens factors the jump of a part, and reroutes each factor along its own path. The paths go with
// the factors, from the − side to the + side. A factor whose path is nil stays where it is.
func (c *Contour) Lens(part Part, f Factorisation, paths ...[]geom.Piece) (*Contour, error) {
	factors, err := part.Factor(f)
	if err != nil {
		return nil, err
	}
	if len(paths) != len(factors) {
		return nil, fmt.Errorf("there are %d paths for the %d factors of %s: give one for each, and nil for one that stays", len(paths), len(factors), f.Name)
	}
	// The outer factors go first, so that none passes over another.
	var right, left []int
	for k, path := range paths {
		if len(path) > 0 && onRight(path, part.Path) {
			right = append(right, k)
		} else if path != nil {
			left = slices.Insert(left, 0, k)
		}
	}
	next := c
	for _, k := range slices.Concat(right, left) {
		if next, err = next.Reroute(Part{part.Path, factors[k], part.Pinned}, paths[k]); err != nil {
			return nil, err
		}
	}
	if next == c {
		return c, nil
	}
	return c.changed(next.state, "opened a lens %s on %v", f.Name, part), nil
}

// onRight reports whether a path lies mostly to the right of another with the same ends.
func onRight(path, other []geom.Piece) bool {
	outline := func(path []geom.Piece) (points []complex128) {
		for _, p := range path {
			points = append(points, p.A, p.At(0))
		}
		return append(points, Part{Path: path}.End())
	}
	back := outline(other)
	slices.Reverse(back)
	return geom.Area(append(outline(path), back...)) > 0
}

// A lens is a jump with its factors.
type lens struct {
	whole    words.Word
	atoms    []*words.Atom // one for each factor
	factors  words.Word    // those that are not I
	split    func(z complex128, g cmat.Matrix, k int) cmat.Matrix
	scripted bool
}

func (s *shared) newLens(whole words.Word, names []string, split func(z complex128, g cmat.Matrix, k int) cmat.Matrix) *lens {
	l := &lens{whole: whole, split: split}
	for k, name := range names {
		factor := words.Factor(name, whole, k, split)
		l.atoms, l.factors, s.lenses[factor[0].Atom] = append(l.atoms, factor[0].Atom), append(l.factors, factor[0]), l
	}
	return l
}

// framed returns the factors for a jump that is P₋·whole·P₊⁻¹. Those before the middle are
// P₋·F·P₋⁻¹, and those after it P₊·F·P₊⁻¹. Each continues off a cut as P·F·P⁻¹.
func (l *lens) framed(j Jump, before, after words.Word) []Jump {
	factors := make([]Jump, len(l.atoms))
	for k, a := range l.atoms {
		var f words.Word
		if slices.Contains(l.factors, words.Letter{Atom: a}) {
			f = words.Word{{Atom: a}}
		}
		switch middle := len(l.atoms) / 2; {
		case k < middle:
			f = words.Product(before, f, before.Inverse())
		case k > middle:
			f = words.Product(after.Inverse(), f, after)
		default:
			f = words.Product(before, f, after)
		}
		factors[k] = j.with(f)
	}
	return factors
}

// lensesOf returns the lenses that the letters of a word are factors of, the outermost first.
func (s *shared) lensesOf(w words.Word) (lenses []*lens) {
	for _, a := range w.Atoms() {
		if l := s.lenses[a]; l != nil && !slices.Contains(lenses, l) {
			lenses = append(lenses, l)
		}
	}
	return lenses
}

// opened puts the factors of some lenses in place of their jumps.
func opened(w words.Word, lenses []*lens) words.Word {
	for _, l := range lenses {
		if next := substitute(w, l.whole, l.factors); !slices.Equal(next, w) {
			w = next
		} else {
			w = substitute(w, l.whole.Inverse(), l.factors.Inverse())
		}
	}
	return w
}

// closed puts a jump in place of all its factors, where these stand together. It also cancels a
// factor against the inverse of its jump, which in floating point would leave rounding.
func (s *shared) closed(w words.Word) words.Word {
	for _, letter := range w {
		if l := s.lenses[letter.Atom]; l != nil && len(l.factors) > 1 {
			if next := substitute(substitute(w, l.factors, l.whole), l.factors.Inverse(), l.whole.Inverse()); !slices.Equal(next, w) {
				return s.closed(next)
			}
		}
	}
	for _, letter := range w {
		if l := s.lenses[letter.Atom]; l != nil {
			if next := opened(w, []*lens{l}); len(next) < len(w)+min(0, len(l.factors)-len(l.whole)) {
				w = next
			}
		}
	}
	return w
}

// substitute replaces the first occurrence of a word within another.
func substitute(in, old, word words.Word) words.Word {
	for k := 0; k+len(old) <= len(in); k++ {
		if slices.Equal(in[k:k+len(old)], old) {
			return words.Product(in[:k], word, in[k+len(old):])
		}
	}
	return in
}

// ErrNoFactors is what Factor wraps when a factorisation does not exist on a part.
var ErrNoFactors = errors.New("there are no factors")

// Factor returns the factors of the jump, from the − side to the + side. It is an error if they do not
// multiply to the jump on the path. Of a jump P₋·G·P₊⁻¹ after a conjugation, it is G that is factored.
func (p Part) Factor(f Factorisation) ([]Jump, error) {
	if err := connected(p.Path); err != nil || p.Jump.IsIdentity() {
		return nil, fmt.Errorf("factorisation %s: %w: the part has no path or no jump", f.Name, ErrNoFactors)
	}
	before, whole, after := p.Jump.shared.frame(p.Jump.word)
	l, err := p.factor(whole, f)
	if err != nil && len(before) > 0 { // formulas in z may be meant for the whole jump
		before, after = nil, nil
		l, err = p.factor(p.Jump.word, f)
	}
	if err != nil {
		return nil, fmt.Errorf("factorisation %s of %v: %w", f.Name, p.Jump, err)
	}
	return l.framed(p.Jump, before, after), nil
}

// frame splits a word as P₋·G·P₊⁻¹, unless there is no G.
func (s *shared) frame(w words.Word) (before, whole, after words.Word) {
	if before, whole, after = words.Frame(w); len(whole) == 0 {
		return nil, w, nil
	}
	return before, whole, after
}

// probes are the parameters at which a factorisation is tried on each piece: irregular, so as to miss points of symmetry.
var probes = [...]float64{0.03, -0.61, 0.77}

func (p Part) factor(whole words.Word, f Factorisation) (*lens, error) {
	if f.Factors == nil {
		return nil, errors.New("its function Factors is nil")
	}
	s := p.Jump.shared
	size, count := s.start.Size, -1
	all := func(z complex128, g cmat.Matrix) (factors []cmat.Matrix, err error) {
		_, err = words.Call(func(z complex128) cmat.Matrix { factors = f.Factors(z, g); return g }, z)
		misfit := func(m cmat.Matrix) bool { rows, cols := m.Dims(); return rows != size || cols != size }
		switch {
		case err != nil:
			return nil, errors.New(strings.Replace(err.Error(), "the jump", "it", 1))
		case len(factors) == 0 || count >= 0 && len(factors) != count || slices.ContainsFunc(factors, misfit):
			return nil, fmt.Errorf("at z = %s it must return %d×%[2]d factors, at least one and always as many", geom.Show(z), size)
		}
		return factors, nil
	}
	for _, piece := range p.Path {
		for _, t := range probes {
			factors, err := all(piece.At(t), whole.At(piece.At(t)))
			if count = len(factors); err != nil {
				return nil, err
			}
			if slices.ContainsFunc(factors, func(m cmat.Matrix) bool { return !m.IsFinite() || !m.Inv().IsFinite() }) {
				return nil, fmt.Errorf("%w: one is not finite or not invertible at z = %s", ErrNoFactors, geom.Show(piece.At(t)))
			}
		}
	}
	l := s.newLens(whole, factorNames(f.Name, count, whole), func(z complex128, g cmat.Matrix, k int) cmat.Matrix {
		if factors, err := all(z, g); err == nil {
			return factors[k]
		}
		return cmat.Identity(size).Scale(cmplx.NaN())
	})
	box := geom.Bounds(p.Path...)
	l.scripted, l.factors = true, slices.DeleteFunc(l.factors, func(factor words.Letter) bool {
		return !slices.ContainsFunc(p.Path, func(piece geom.Piece) bool {
			_, ok := cancels(words.Word{factor}, piece, density(piece, box))
			return !ok
		})
	})
	return l, l.verify(p.Path)
}

// verify returns an error unless the factors multiply to the jump on a path.
func (l *lens) verify(path []geom.Piece) error {
	const mistake = 1e-9 // a larger relative miss is no rounding
	defect := words.Product(l.factors, l.whole.Inverse())
	for _, piece := range path {
		if _, ok := cancels(defect, piece, fewSamples); ok {
			continue
		}
		for _, t := range append(probes[:], -0.97, 0.95) {
			z := piece.At(t)
			product, bound := words.Terms(l.factors, z, l.atoms[0].Size)
			if gap := product.Sub(l.whole.At(z)).Norm(); gap > mistake*bound.Norm() {
				return fmt.Errorf("the factors do not multiply to the jump: they miss it by %.3g at z = %s", gap, geom.Show(z))
			}
		}
		return fmt.Errorf("%w: their product does not give the jump to rounding near z = %s", ErrNoFactors, geom.Show(piece.At(0)))
	}
	return nil
}

// factorNames calls the factors of LDU L, D and U, and numbers those of a name that does not spell them.
func factorNames(name string, count int, jump words.Word) (names []string) {
	for k := range count {
		if letters := []rune(name); len(letters) == count {
			names = append(names, fmt.Sprintf("%c(%s)", letters[k], jump))
		} else {
			names = append(names, fmt.Sprintf("%s.%d(%s)", name, k+1, jump))
		}
	}
	return names
}
