package model

import (
	"errors"
	"fmt"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// The inner problem is Φ₊ = Φ₋G for a square Φ that tends to I. The user's is transposed if it
// multiplies from the left, and its rows are combinations of the inner ones. Forcing makes the
// inner problem larger: (Φ I)₊ = (Φ I)₋·[G 0; F I].

// A shape is the sizes of a posed problem.
type shape struct {
	order  int // the jumps are order×order
	forced int // the rows of the forcing; 0 if there is none
}

// size returns the order of the inner jumps.
func (s shape) size() int { return s.order + s.forced }

// measured returns a copy of the problem with its shape, and checks that all data agree on that.
func (p Posed) measured() (*Posed, error) {
	if len(p.Parts) == 0 && len(p.Residues) == 0 {
		return nil, errors.New("the problem has no parts: add one with Add(curve, jump)")
	}
	p.Parts, p.Residues, p.shape = slices.Clone(p.Parts), slices.Clone(p.Residues), shape{}
	for i, part := range p.Parts {
		z := part.Legs[0].At(probe)
		g, err := Call(part.Jump, z)
		rows, cols := g.Dims()
		switch {
		case err != nil:
		case rows != cols || rows == 0:
			err = fmt.Errorf("the jump is %d×%d at z = %s, but it must be square and not empty", rows, cols, geom.Show(z))
		case i > 0 && rows != p.order:
			err = fmt.Errorf("the jump is %d×%d at z = %s, but that of part 1 is %d×%d", rows, cols, geom.Show(z), p.order, p.order)
		}
		if err != nil {
			return nil, p.Blame(i, err)
		}
		p.order = rows
	}
	if p.order == 0 {
		p.order, _ = p.Residues[0].N.Dims()
	}
	rows, cols := p.atInfinity().Dims()
	if cols != p.order {
		rows, cols = p.AtInfinity.Dims()
		return nil, fmt.Errorf("the value at infinity is %d×%d, which does not fit %d×%d jumps", rows, cols, p.order, p.order)
	}
	for i, part := range p.Parts {
		if part.Forced != nil {
			p.forced = rows
			if _, err := Call(p.jump(i), part.Legs[0].At(probe)); err != nil {
				if wrong := new(forcingError); errors.As(err, &wrong) {
					err = wrong
				}
				return nil, p.Blame(i, err)
			}
		}
	}
	if p.forced == 0 && p.atInfinity().Norm() == 0 {
		return nil, errors.New("the value at infinity must be finite and not zero, unless AddForced gives a forcing")
	}
	if p.Powers != nil && len(p.Powers) != p.order {
		return nil, fmt.Errorf("there are %d powers at infinity, but the jumps are %d×%d", len(p.Powers), p.order, p.order)
	}
	return &p, nil
}

// probe is the parameter of a point on a leg where a jump is unlikely to be singular.
const probe = -0.371

// A forcingError is a forcing that does not have the shape of Φ.
type forcingError struct{ forcing, phi cmat.Matrix }

func (e *forcingError) Error() string {
	rows, cols := e.forcing.Dims()
	phiRows, phiCols := e.phi.Dims()
	return fmt.Sprintf("the forcing is %d×%d, but Φ is %d×%d (Normalise gives Φ another shape)", rows, cols, phiRows, phiCols)
}

// turned transposes a matrix if the problem multiplies from the left.
func (p *Posed) turned(m cmat.Matrix) cmat.Matrix {
	if p.Left {
		return m.Transpose()
	}
	return m
}

// atInfinity returns Φ(∞) by rows.
func (p *Posed) atInfinity() cmat.Matrix {
	if rows, _ := p.AtInfinity.Dims(); rows == 0 {
		return cmat.Identity(p.order)
	}
	return p.turned(p.AtInfinity)
}

func (p *Posed) leaf(i int) Word {
	leaf := Leaf(fmt.Sprintf("G%d", i+1), p.size(), p.jump(i), p.Parts[i].Rules)
	if p.forced == 0 { // exponents are kept apart only in the user's own size
		leaf[0].Atom.exp = p.innerExp(p.Parts[i].Exp)
	}
	return leaf
}

// jump returns the inner jump of part i.
func (p *Posed) jump(i int) Func {
	part := p.Parts[i]
	if part.Forced == nil {
		return p.inner(part.Jump)
	}
	return func(z complex128) cmat.Matrix {
		g, forcing := part.Forced(z)
		if rows, cols := g.Dims(); rows != p.order || cols != p.order {
			return p.misshapen(g)
		}
		f, size := p.turned(forcing), p.size()
		if rows, cols := f.Dims(); rows != p.forced || cols != p.order {
			panic(&forcingError{forcing, p.turned(p.atInfinity())})
		}
		var buffer [16]complex128
		entries := pad(p.turned(g), size).AppendEntries(buffer[:0])
		for k := range p.forced * p.order {
			entries[(p.order+k/p.order)*size+k%p.order] = f.At(k/p.order, k%p.order)
		}
		return cmat.New(size, size, entries)
	}
}

// misshapen panics, since padding could hide that a matrix has the wrong size.
func (p *Posed) misshapen(g cmat.Matrix) cmat.Matrix {
	rows, cols := g.Dims()
	panic(fmt.Errorf("it is %d×%d, but the problem is %d×%d", rows, cols, p.order, p.order))
}

// inner returns a user's square function as the inner problem has it.
func (p *Posed) inner(f Func) Func {
	if !p.Left && p.forced == 0 {
		return f
	}
	return func(z complex128) cmat.Matrix {
		g := f(z)
		if p.forced == 0 {
			return g.Transpose()
		}
		if rows, cols := g.Dims(); rows != p.order || cols != p.order {
			return p.misshapen(g)
		}
		return pad(p.turned(g), p.size())
	}
}

// Present turns a matrix of the inner problem into the one for the user's normalisation,
// forcing and side of multiplication.
func (s *State) Present(m cmat.Matrix) cmat.Matrix {
	p := s.Posed
	given, _ := p.AtInfinity.Dims()
	phi := s.rescaled(block(m, p.order, p.order))
	if given > 0 {
		phi = p.atInfinity().Mul(phi)
	}
	if p.forced > 0 {
		var buffer [16]complex128
		entries := buffer[:0]
		for k := range p.forced * p.order {
			entries = append(entries, m.At(p.order+k/p.order, k%p.order))
		}
		phi = phi.Add(cmat.New(p.forced, p.order, entries))
	}
	return p.turned(phi)
}

// block returns the top left corner of m, filled up with zeros if m is smaller.
func block(m cmat.Matrix, rows, cols int) cmat.Matrix { return resized(m, rows, cols, 0) }

// pad returns the square matrix with m at its top left, and I after it.
func pad(m cmat.Matrix, size int) cmat.Matrix { return resized(m, size, size, 1) }

func resized(m cmat.Matrix, rows, cols int, diagonal complex128) cmat.Matrix {
	oldRows, oldCols := m.Dims()
	if oldRows == rows && oldCols == cols {
		return m
	}
	var buffer [16]complex128
	entries := buffer[:0]
	for i := range rows {
		for j := range cols {
			var e complex128
			if i < oldRows && j < oldCols {
				e = m.At(i, j)
			} else if i == j {
				e = diagonal
			}
			entries = append(entries, e)
		}
	}
	return cmat.New(rows, cols, entries)
}
