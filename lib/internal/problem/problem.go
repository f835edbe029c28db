// Package problem is the type that users build and pass around: a problem as posed, or a state of one.
package problem

import (
	"context"
	"errors"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/words"
	"rhp/lib/interrupt"
)

// A Problem is a Riemann–Hilbert problem, as posed or after deformation.
// The methods that build one return nothing: a mistake is reported when the problem is used.
type Problem struct {
	posed posing.Problem
	state *model.State // nil until a move is made
}

// Of returns a state as a problem.
func Of(s *model.State) *Problem { return &Problem{state: s} }

// edit applies a change to the posed problem. A deformed problem cannot be edited:
// the attempt, like an error from the change, is reported when the problem is used.
func (p *Problem) edit(change func(*posing.Problem) error) {
	err := errors.New("a deformed problem cannot be changed: change the original and deform it again")
	if p.state == nil {
		err = change(&p.posed)
	}
	if p.posed.Err == nil {
		p.posed.Err = err
	}
}

// PosedOf returns a problem as it was posed.
func PosedOf(p *Problem) *posing.Problem {
	if p.state != nil {
		return p.state.Posed
	}
	return &p.posed
}

// Prepare checks a problem and returns its edges and poles. A posed problem is prepared
// anew on each call, since its jumps may read variables that have changed.
func Prepare(p *Problem) (*model.State, error) { return PrepareIn(interrupt.Context(), p) }

// PrepareIn is Prepare that stops when the context is cancelled.
func PrepareIn(ctx context.Context, p *Problem) (*model.State, error) {
	switch {
	case p == nil:
		return nil, errors.New("the problem is nil")
	case p.posed.Err != nil:
		return nil, p.posed.Err
	case p.state != nil:
		return p.state, p.state.Fresh()
	}
	return passes.Prepare(ctx, &p.posed)
}

// Add adds a curve with its jump. Deformation evaluates the jump off the curve too,
// and checks that it is analytic where that matters. Hints say where it is not.
func (p *Problem) Add(curve posing.Curve, jump func(z complex128) cmat.Matrix, hints ...Hint) {
	p.add(curve, posing.Part{Jump: jump}, hints)
}

// AddExp is Add for a jump whose entry (i, j) is a[i,j]·exp(s[i,j]). The exponentials may overflow
// or underflow, as the weight exp(−nV) does for large n: a g-function takes their size out
// before they are formed. Solution.LogResidue reads a result of such a size.
func (p *Problem) AddExp(curve posing.Curve, jump func(z complex128) (a, s cmat.Matrix), hints ...Hint) {
	if jump == nil {
		p.Add(curve, nil, hints...)
		return
	}
	parts := len(p.posed.Parts)
	if p.Add(curve, words.MultipliedOut(jump), hints...); len(p.posed.Parts) > parts {
		p.posed.Parts[parts].Exp = jump
	}
}

// AddForced adds a curve with the condition Φ₊ = Φ₋G + F, the form of a Wiener–Hopf equation.
// The forcing F has the shape of Φ, and on a ray it must decay. Normalise gives the shape of a
// row, and takes the value zero. Curves that are added with Add have no forcing.
func (p *Problem) AddForced(curve posing.Curve, condition func(z complex128) (jump, forcing cmat.Matrix), hints ...Hint) {
	part := posing.Part{Forced: condition}
	if condition != nil {
		part.Jump = func(z complex128) cmat.Matrix {
			jump, _ := condition(z)
			return jump
		}
	}
	p.add(curve, part, hints)
}

func (p *Problem) add(curve posing.Curve, part posing.Part, hints []Hint) {
	p.edit(func(posed *posing.Problem) error {
		legs, err := posing.LegsOf(curve)
		part.Name, part.Legs = curve.String(), legs
		if part.Jump == nil {
			err = errors.New("the jump is nil")
		}
		for _, h := range hints {
			if err == nil && h.apply != nil {
				err = h.apply(&part.Rules)
			}
		}
		if posed.Parts = append(posed.Parts, part); err != nil {
			return posed.Blame(len(posed.Parts)-1, err)
		}
		return nil
	})
}

// AddPole gives Φ a simple pole at a point off the contour, with Res Φ = lim Φ(z)·n.
// The matrix n must have square zero, and may have any rank. For a soliton it has one entry,
// the norming constant, off the diagonal. The constant may be of any size.
func (p *Problem) AddPole(at complex128, n cmat.Matrix) { p.AddPoleExp(at, n, 0) }

// AddPoleExp is AddPole for the matrix exp(exponent)·n, which may overflow or underflow.
func (p *Problem) AddPoleExp(at complex128, n cmat.Matrix, exponent complex128) {
	p.AddMultiplePole(at, exponent, n)
}

// AddMultiplePole gives Φ a pole whose order is the number of matrices. Its principal part is that
// of Φ(z)·exp(exponent)·(n₁/(z − at) + n₂/(z − at)² + …). For a double pole, the coefficient of
// 1/(z − at)² is then lim Φ·n₂, and the residue is lim (Φ·n₁ + Φ′·n₂), both times exp(exponent).
// Any two of the matrices must have product zero.
func (p *Problem) AddMultiplePole(at, exponent complex128, n ...cmat.Matrix) {
	p.edit(func(posed *posing.Problem) error {
		if len(n) == 0 {
			return errors.New("a pole needs at least one matrix")
		}
		posed.Residues = append(posed.Residues, posing.Residue{At: at, N: n[0], Higher: slices.Clone(n[1:]), LogScale: exponent})
		return nil
	})
}

// Normalise replaces Φ(∞) = I by Φ(∞) = value, such as the row (1, 1) for KdV.
// The solution has the shape of value, and its residue is lim z(value − Φ).
// The value may be zero if the problem is forced.
func (p *Problem) Normalise(value cmat.Matrix) {
	p.edit(func(posed *posing.Problem) error {
		if rows, cols := value.Dims(); rows*cols == 0 || !value.IsFinite() {
			return errors.New("the value at infinity must be finite and not empty")
		}
		posed.AtInfinity = value
		return nil
	})
}

// Symmetric adds the condition Φ(ωz) = Φ(z)·s, for a root of unity ω. For KdV it is
// Symmetric(-1, σ₁). It singles out the solution of a vector problem at the parameters where
// the jumps alone do not. The jumps, the poles and the value at infinity must have the
// symmetry, and that is checked. With GrowLike, s may mix only columns that have the same power.
func (p *Problem) Symmetric(omega complex128, s cmat.Matrix) {
	p.edit(func(posed *posing.Problem) error {
		if posed.Symmetry != nil {
			return errors.New("the problem has a symmetry condition already")
		}
		posed.Symmetry = &posing.Symmetry{Omega: omega, S: s}
		return posed.Symmetry.Check()
	})
}

// BehaveLike says that Φ·P⁻¹, not Φ, tends to I, or to the value that Normalise gives. Residue
// and Moment then refer to that product. This is how the Airy problem is stated, with constant
// jumps on rays, and it serves for a non-zero index, for G(∞) ≠ I and for kernels that grow.
//
// P need only be defined far out. There it must be analytic and invertible, with its cuts along
// rays of the problem, and P₋·G·P₊⁻¹ must tend to I on each ray, or oscillate as a lens can cure.
// All that is checked. Moves see the problem for Φ·P⁻¹ outside a circle, and for Φ inside it.
func (p *Problem) BehaveLike(behaviour func(z complex128) cmat.Matrix) {
	p.edit(func(posed *posing.Problem) error {
		if posed.Far, posed.Powers = behaviour, nil; behaviour == nil {
			return errors.New("the behaviour at infinity is nil")
		}
		return nil
	})
}

// GrowLike is BehaveLike for P = diag(z^k₁, z^k₂, …), as for orthogonal polynomials with the
// powers n and −n. Moves see the problem as it is posed, so that a g-function can take the growth out.
func (p *Problem) GrowLike(powers ...int) {
	p.edit(func(posed *posing.Problem) error {
		posed.Far, posed.Powers = nil, slices.Clone(powers)
		return nil
	})
}

// MultiplyFromLeft makes the jump condition Φ₊ = GΦ₋. Every other product changes sides
// with it: residue conditions are Res Φ = lim n·Φ(z), and a vector solution is a column.
func (p *Problem) MultiplyFromLeft() {
	p.edit(func(posed *posing.Problem) error {
		posed.Left = true
		return nil
	})
}

// A Hint tells deformation about a jump off its curve.
type Hint struct{ apply func(*words.Rules) error }

// NewHint returns the hint that makes a declaration.
func NewHint(apply func(*words.Rules) error) Hint { return Hint{apply} }
