package posing

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// The inner problem is Φ₊ = Φ₋G for a square Φ that tends to I. The user's is transposed if it
// multiplies from the left, and its rows are combinations of the inner ones. Forcing makes the
// inner problem larger: (Φ I)₊ = (Φ I)₋·[G 0; F I].

// A Shape is the sizes of a posed problem.
type Shape struct {
	Order   int // the jumps are order×order
	Forcing int // the rows of the forcing; 0 if there is none
}

// Size returns the order of the inner jumps.
func (s Shape) Size() int { return s.Order + s.Forcing }

// Checked returns a copy of the problem with its shape, and checks that all data agree on that.
func (p Problem) Checked() (*Problem, error) {
	if len(p.Parts) == 0 && len(p.Residues) == 0 {
		return nil, errors.New("the problem has no parts: add one with Add(curve, jump)")
	}
	p.Parts, p.Residues, p.Shape = slices.Clone(p.Parts), slices.Clone(p.Residues), Shape{}
	for i, part := range p.Parts {
		z := part.Legs[0].At(probe)
		g, err := words.Call(part.Jump, z)
		rows, cols := g.Dims()
		switch {
		case err != nil:
		case rows != cols || rows == 0:
			err = fmt.Errorf("the jump is %d×%d at z = %s, but it must be square and not empty", rows, cols, geom.Show(z))
		case rows > MaxOrder:
			err = fmt.Errorf("the jump is %d×%d, which is %w of %d rows", rows, cols, ErrLimit, MaxOrder)
		case i > 0 && rows != p.Order:
			err = fmt.Errorf("the jump is %d×%d at z = %s, but that of part 1 is %d×%d", rows, cols, geom.Show(z), p.Order, p.Order)
		}
		if err != nil {
			return nil, p.Blame(i, err)
		}
		p.Order = rows
	}
	if p.Order == 0 {
		if p.Order, _ = p.Residues[0].N.Dims(); p.Order > MaxOrder {
			return nil, fmt.Errorf("the residue matrices have %d rows, which is %w of %d", p.Order, ErrLimit, MaxOrder)
		}
	}
	rows, cols := p.atInfinity().Dims()
	if cols != p.Order {
		rows, cols = p.AtInfinity.Dims()
		return nil, fmt.Errorf("the value at infinity is %d×%d, which does not fit %d×%d jumps", rows, cols, p.Order, p.Order)
	}
	for i, part := range p.Parts {
		if part.Forced != nil {
			if p.Forcing = rows; rows > MaxOrder {
				return nil, fmt.Errorf("the forcing has %d rows, which is %w of %d", rows, ErrLimit, MaxOrder)
			}
			if _, err := words.Call(p.jump(i), part.Legs[0].At(probe)); err != nil {
				if wrong := new(forcingError); errors.As(err, &wrong) {
					err = wrong
				}
				return nil, p.Blame(i, err)
			}
		}
	}
	if p.Forcing == 0 && p.atInfinity().Norm() == 0 {
		return nil, errors.New("the value at infinity must be finite and not zero, unless AddForced gives a forcing")
	}
	if p.Powers != nil && len(p.Powers) != p.Order {
		return nil, fmt.Errorf("there are %d powers at infinity, but the jumps are %d×%d", len(p.Powers), p.Order, p.Order)
	}
	if powers := p.powersOfFar(); powers != nil {
		p.Far, p.Powers = nil, powers
	}
	return &p, p.checkPoles()
}

// powersOfFar returns the k for which the behaviour at infinity is diag(z^k), or nil if it is anything else.
// It must be so to rounding on several circles, which leaves no room for a term in 1/z.
func (p *Problem) powersOfFar() []int {
	if p.Far == nil {
		return nil
	}
	const turn = 1e-7 // radians, over which a power below 10⁷ is read
	powers, circles := make([]int, p.Order), 0
	for r := 1.0 / 64; r < 1e7; r *= 1.3 {
		for _, angle := range [...]float64{0.4, 2.5, -1.7} {
			z := cmplx.Rect(r, angle)
			g, _ := words.Call(p.Far, z)
			next, _ := words.Call(p.Far, z*cmplx.Rect(1, turn))
			if rows, cols := g.Dims(); rows != p.Order || cols != p.Order {
				return nil
			} else if !(max(g.Norm(), g.Inv().Norm()) < 1e150) {
				continue
			}
			for e, v := range g.AppendEntries(nil) {
				i, want := e/p.Order, complex(0, 0)
				if i == e%p.Order {
					if circles == 0 && next.IsFinite() {
						powers[i] = int(math.Round(imag(sampling.LogSlope(v, next.At(i, i), turn))))
					}
					want = cmplx.Pow(z, complex(float64(powers[i]), 0))
				}
				if !(geom.Abs(v-want) <= 1e-14*(1+math.Abs(float64(powers[i])))*geom.Abs(want)) {
					return nil
				}
			}
			circles++
		}
	}
	if circles < 6 {
		return nil
	}
	return powers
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

// Turned transposes a matrix if the problem multiplies from the left.
func (p *Problem) Turned(m cmat.Matrix) cmat.Matrix {
	if p.Left {
		return m.Transpose()
	}
	return m
}

// atInfinity returns Φ(∞) by rows.
func (p *Problem) atInfinity() cmat.Matrix {
	if rows, _ := p.AtInfinity.Dims(); rows == 0 {
		return cmat.Identity(p.Order)
	}
	return p.Turned(p.AtInfinity)
}

// Leaf returns the inner jump of part i as a word.
func (p *Problem) Leaf(i int) words.Word {
	name, part := fmt.Sprintf("G%d", i+1), p.Parts[i]
	if part.Exp == nil || p.Forcing > 0 { // exponents are kept apart only in the user's own size
		return words.Leaf(name, p.Size(), p.jump(i), part.Rules)
	}
	return words.LeafExp(name, p.Order, func(z complex128) (a, s cmat.Matrix) {
		a, s = part.Exp(z)
		return p.Turned(a), p.Turned(s)
	}, part.Rules)
}

// Frame returns the constant matrices with which the user's Φ, by rows, is left·(the inner Φ)·right.
// One that has no entries stands for I.
func (p *Problem) Frame() (left, right cmat.Matrix) {
	if given, _ := p.AtInfinity.Dims(); given == 0 && p.Forcing == 0 {
		return left, right
	}
	rows, _ := p.atInfinity().Dims()
	entries := entrywise.Block(p.atInfinity(), rows, p.Size()).AppendEntries(nil)
	for k := range p.Forcing {
		entries[k*p.Size()+p.Order+k] = 1
	}
	return cmat.New(rows, p.Size(), entries), entrywise.Block(cmat.Identity(p.Order), p.Size(), p.Order)
}

// Alike reports whether two problems differ only in the values of their data.
func (p *Problem) Alike(other *Problem) bool {
	samePart := func(a, b Part) bool { return slices.EqualFunc(a.Legs, b.Legs, Leg.same) }
	samePole := func(a, b Residue) bool { return a.At == b.At && a.Simple() == b.Simple() }
	return slices.EqualFunc(p.Parts, other.Parts, samePart) && slices.EqualFunc(p.Residues, other.Residues, samePole) &&
		p.Left == other.Left && p.Shape == other.Shape &&
		(p.Far == nil) == (other.Far == nil) && slices.Equal(p.Powers, other.Powers)
}

// Same reports whether two problems are one, as far as their curves, their poles and a value of each jump can tell.
func (p *Problem) Same(other *Problem) bool {
	samePart := func(a, b Part) bool {
		z := a.Legs[0].At(probe)
		g, _ := words.Call(a.Jump, z)
		h, _ := words.Call(b.Jump, z)
		return slices.Equal(a.Legs, b.Legs) && (!g.IsFinite() || slices.Equal(g.AppendEntries(nil), h.AppendEntries(nil)))
	}
	samePole := func(a, b Residue) bool { return a.At == b.At && a.LogScale == b.LogScale }
	return p == other || slices.EqualFunc(p.Parts, other.Parts, samePart) && slices.EqualFunc(p.Residues, other.Residues, samePole)
}

// jump returns the inner jump of part i.
func (p *Problem) jump(i int) words.Func {
	part := p.Parts[i]
	if part.Forced == nil {
		return p.Inner(part.Jump)
	}
	return func(z complex128) cmat.Matrix {
		g, forcing := part.Forced(z)
		if rows, cols := g.Dims(); rows != p.Order || cols != p.Order {
			return p.misshapen(g)
		}
		f, size := p.Turned(forcing), p.Size()
		if rows, cols := f.Dims(); rows != p.Forcing || cols != p.Order {
			panic(&forcingError{forcing, p.Turned(p.atInfinity())})
		}
		var buffer [16]complex128
		entries := entrywise.Pad(p.Turned(g), size).AppendEntries(buffer[:0])
		for k := range p.Forcing * p.Order {
			entries[(p.Order+k/p.Order)*size+k%p.Order] = f.At(k/p.Order, k%p.Order)
		}
		return cmat.New(size, size, entries)
	}
}

// misshapen panics, since padding could hide that a matrix has the wrong size.
func (p *Problem) misshapen(g cmat.Matrix) cmat.Matrix {
	rows, cols := g.Dims()
	panic(fmt.Errorf("it is %d×%d, but the problem is %d×%d", rows, cols, p.Order, p.Order))
}

// Inner returns a user's square function as the inner problem has it.
func (p *Problem) Inner(f words.Func) words.Func {
	if !p.Left && p.Forcing == 0 {
		return f
	}
	return func(z complex128) cmat.Matrix {
		g := f(z)
		if p.Forcing == 0 {
			return g.Transpose()
		}
		if rows, cols := g.Dims(); rows != p.Order || cols != p.Order {
			return p.misshapen(g)
		}
		return entrywise.Pad(p.Turned(g), p.Size())
	}
}
