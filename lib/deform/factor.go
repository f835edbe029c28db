package deform

import (
	"fmt"
	"slices"
	"unicode"

	"rhp/lib/cmat"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// A Factorisation writes a jump as a product of functions of z.
type Factorisation = move.Factorisation

// A Fault is the reason why a deformation is not admissible.
type Fault = move.Fault

// LDU is lower triangular, diagonal, upper triangular, with ones on the triangles' diagonals.
// Its factors have poles where a leading minor vanishes.
func LDU() Factorisation { return move.LDU() }

// UDL is LDU in the other order. Its factors have poles where a trailing minor vanishes.
func UDL() Factorisation { return move.UDL() }

// LU is LDU with the last two factors as one.
func LU() Factorisation { return move.LU() }

// UL is UDL with the last two factors as one.
func UL() Factorisation { return move.UL() }

// ErrNoFactors is what Factor wraps when a factorisation does not exist on a part, or
// leaves its jump in one piece. LensingDeformation then goes on to the next.
var ErrNoFactors = move.ErrNoFactors

// Factor returns the layout in which part i is replaced by a copy for each factor of its
// jump, numbered from i on, from the rightmost to the leftmost. Factors that are I are
// left out. It is an error if the factors do not multiply to the jump.
func (l *Layout) Factor(i int, f Factorisation) (*Layout, error) {
	if i < 0 || i >= len(l.parts) {
		return nil, fmt.Errorf("there is no part %d: the layout's %d parts are numbered from 0", i, len(l.parts))
	}
	if l.contour.Transposed() && f.Factors != nil {
		f = transposed(f)
	}
	p := l.parts[i]
	factors, err := p.Factor(f)
	if err != nil {
		return nil, err
	}
	if factors = slices.DeleteFunc(factors, move.Jump.IsIdentity); len(factors) < 2 {
		return nil, fmt.Errorf("factorisation %s of %v: %w", f.Name, p.Jump, fmt.Errorf("%w: all but one are I", ErrNoFactors))
	}
	copies := make([]part, len(factors))
	for k, factor := range factors {
		// The routes of the copies part at one corner, so that a held copy has the others on their sides.
		const along, apart = 0.4871, 1e-7 // off any point of symmetry, and far too close to matter
		c, n := p, len(p.route)/2
		a, b := p.route[n-1], p.route[n]
		c.Jump, c.middle = factor, a+(b-a)*complex(along, apart*(float64(k)-float64(len(factors)-1)/2))
		c.route = slices.Insert(slices.Clone(p.route), n, c.middle)
		copies[k] = c
	}
	next := l.with(slices.Concat(l.parts[:i], copies, l.parts[i+1:]))
	next.lens = [2]int{i, i + len(copies)}
	if !p.held { // the other parts keep their graphs
		next.open, next.graphs = l.walled(), slices.Concat(l.graphs[:i], make([]*planar.Graph, len(copies)), l.graphs[i+1:])
	}
	return next, nil
}

// transposed returns the factorisation of Gᵀ that one of G gives.
func transposed(f Factorisation) Factorisation {
	name := []rune(f.Name)
	if !slices.ContainsFunc(name, unicode.IsLower) { // it may spell the factors
		slices.Reverse(name)
	}
	return Factorisation{Name: string(name), Factors: func(z complex128, g cmat.Matrix) (factors []cmat.Matrix) {
		for _, m := range slices.Backward(f.Factors(z, g.Transpose())) {
			factors = append(factors, m.Transpose())
		}
		return factors
	}}
}
