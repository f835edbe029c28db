package deform

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/planar"
)

// A Factorisation writes a jump as a product of functions of z.
type Factorisation struct {
	Name string
	// Factors returns the factors of the jump g at z, in the order in which they multiply
	// to g, and always as many. They may have poles: those are found and avoided.
	Factors func(z complex128, g cmat.Matrix) []cmat.Matrix
}

// String returns the name.
func (f Factorisation) String() string { return f.Name }

// LDU is lower triangular, diagonal, upper triangular, with ones on the triangles' diagonals.
// Its factors have poles where a leading minor vanishes.
func LDU() Factorisation {
	return Factorisation{"LDU", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		l, d, u := g.LDU()
		return []cmat.Matrix{l, d, u}
	}}
}

// UDL is LDU in the other order. Its factors have poles where a trailing minor vanishes.
func UDL() Factorisation {
	return Factorisation{"UDL", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		u, d, l := g.UDL()
		return []cmat.Matrix{u, d, l}
	}}
}

// LU is LDU with the last two factors as one.
func LU() Factorisation {
	return Factorisation{"LU", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		l, u := g.LU()
		return []cmat.Matrix{l, u}
	}}
}

// UL is UDL with the last two factors as one.
func UL() Factorisation {
	return Factorisation{"UL", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		u, l := g.UL()
		return []cmat.Matrix{u, l}
	}}
}

// ErrNoFactors is what Factor wraps when a factorisation does not exist on a part, or
// leaves its jump in one piece. LensingDeformation then goes on to the next.
var ErrNoFactors = errors.New("there are no factors")

// A lens is a jump and the word of its factors.
type lens struct{ whole, factors model.Word }

// Factor returns the layout in which part i is replaced by a copy for each factor of its
// jump, numbered from i on, from the rightmost to the leftmost. Factors that are I are
// left out. It is an error if the factors do not multiply to the jump.
func (l *Layout) Factor(i int, f Factorisation) (*Layout, error) {
	if i < 0 || i >= len(l.parts) {
		return nil, fmt.Errorf("there is no part %d: the layout's %d parts are numbered from 0", i, len(l.parts))
	}
	p := l.parts[i]
	factors, err := l.factors(p, f)
	if err != nil {
		return nil, fmt.Errorf("factorisation %s of %s: %w", f.Name, p.jump, err)
	}
	copies := make([]part, len(factors))
	for k := range factors {
		c := p
		c.jump, c.edges = factors[k:k+1:k+1], slices.Clone(p.edges)
		for n := range c.edges {
			c.edges[n].Jump = c.jump
		}
		// The routes of the copies part at one corner, so that a held copy has the others on their sides.
		n := len(p.route) / 2
		a, b := p.route[n-1], p.route[n]
		c.middle = a + (b-a)*complex(0.4871, 1e-7*(float64(k)-float64(len(factors)-1)/2))
		c.route = slices.Insert(slices.Clone(p.route), n, c.middle)
		copies[k] = c
	}
	next := l.with(slices.Concat(l.parts[:i], copies, l.parts[i+1:]))
	for k := range factors { // a script's factorisation may read variables, as its jumps may
		next.state = next.state.Remembering(factors[k:k+1], p.edges[len(p.edges)/2].Piece)
	}
	next.lenses = append(slices.Clip(l.lenses), lens{p.jump, factors})
	if !p.held { // the other parts keep their graphs
		next.open, next.graphs = l.walled(), slices.Concat(l.graphs[:i], make([]*planar.Graph, len(copies)), l.graphs[i+1:])
	}
	return next, nil
}

// factors returns the word of the factors of a part's jump that are not I.
func (l *Layout) factors(p part, f Factorisation) (model.Word, error) {
	if f.Factors == nil {
		return nil, errors.New("its function Factors is nil")
	}
	size, left := l.state.Size, l.state.Posed.Left
	count := -1
	all := func(g cmat.Matrix, z complex128) (factors []cmat.Matrix, err error) {
		if left {
			g = g.Transpose()
		}
		_, err = model.Call(func(z complex128) cmat.Matrix { factors = f.Factors(z, g); return g }, z)
		misfit := func(m cmat.Matrix) bool { rows, cols := m.Dims(); return rows != size || cols != size }
		switch {
		case err != nil:
			return nil, errors.New(strings.Replace(err.Error(), "the jump", "it", 1))
		case len(factors) == 0 || count >= 0 && len(factors) != count || slices.ContainsFunc(factors, misfit):
			return nil, fmt.Errorf("at z = %s it must return %d×%[2]d factors, at least one and always as many", geom.Show(z), size)
		}
		return factors, nil
	}
	for _, e := range p.edges {
		for _, t := range [...]float64{-0.61, 0.03, 0.77} {
			factors, err := all(e.Jump.At(e.At(t)), e.At(t))
			if count = len(factors); err != nil {
				return nil, err
			}
			if slices.ContainsFunc(factors, func(m cmat.Matrix) bool { return !m.IsFinite() || !m.Inv().IsFinite() }) {
				return nil, fmt.Errorf("%w: one is not finite or not invertible at z = %s", ErrNoFactors, geom.Show(e.At(t)))
			}
		}
	}
	var word model.Word
	for k := range count {
		if left {
			k = count - 1 - k
		}
		recipe := func(g cmat.Matrix, z complex128) cmat.Matrix {
			switch factors, err := all(g, z); {
			case err != nil:
				return cmat.Identity(size).Scale(cmplx.NaN())
			case left:
				return factors[k].Transpose()
			default:
				return factors[k]
			}
		}
		factor := model.Derived(factorName(f.Name, k, count, p.jump), size, func(args []model.Word) model.Func {
			return func(z complex128) cmat.Matrix { return recipe(args[0].At(z), z) }
		}, p.jump)
		l.samples.recipes[factor[0].Atom] = recipe
		if slices.ContainsFunc(p.edges, func(e model.Edge) bool { _, ok := cancels(factor, e.Piece, density(e.Piece, l.box)); return !ok }) {
			word = append(word, factor[0])
		}
	}
	defect := model.Product(word, p.jump.Inverse())
	for _, e := range p.edges {
		if _, ok := cancels(defect, e.Piece, 8); ok {
			continue
		}
		for _, t := range [...]float64{0.03, -0.61, 0.77, -0.97, 0.95} {
			z := e.At(t)
			product, bound := multiply(word, z, size)
			if gap := product.Sub(p.jump.At(z)).Norm(); gap > 1e-9*bound.Norm() {
				return nil, fmt.Errorf("the factors do not multiply to the jump: they miss it by %.3g at z = %s", gap, geom.Show(z))
			}
		}
		return nil, fmt.Errorf("%w: their product does not give the jump to rounding near z = %s", ErrNoFactors, geom.Show(e.At(0)))
	}
	if len(word) < 2 {
		return nil, fmt.Errorf("%w: all but one are I", ErrNoFactors)
	}
	return word, nil
}

// factorName calls the factors of LDU L, D and U, and numbers those of a name that does not spell them.
func factorName(name string, k, count int, jump model.Word) string {
	if letters := []rune(name); len(letters) == count {
		return fmt.Sprintf("%c(%s)", letters[k], jump)
	}
	return fmt.Sprintf("%s.%d(%s)", name, k+1, jump)
}
