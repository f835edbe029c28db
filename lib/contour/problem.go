// Package contour poses Riemann–Hilbert problems.
//
// A problem is a set of oriented curves, each with a jump G(z). Its solution Φ is
// analytic off the curves, with Φ₊ = Φ₋G on them and Φ(∞) = I. The + side is on
// the left. Curves may meet, cross and overlap. Where they overlap, their jumps
// multiply in the order in which they were added.
//
// At an end or junction where the jumps do not multiply to I, Φ is the solution
// that grows more slowly than |z − a|^(−1/2).
package contour

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/internal/geom"
	"rhp/lib/internal/model"
)

// A Problem is a Riemann–Hilbert problem, as posed or after deformation.
// The methods that build one return nothing: a mistake is reported when the problem is used.
type Problem model.Handle

// NewProblem returns a problem with no parts.
func NewProblem() *Problem { return new(Problem) }

func (p *Problem) handle() *model.Handle { return (*model.Handle)(p) }

// Add adds a curve with its jump. Deformation evaluates the jump off the curve too,
// and checks that it is analytic where that matters. Hints say where it is not.
func (p *Problem) Add(curve Curve, jump func(z complex128) cmat.Matrix, hints ...Hint) {
	p.handle().Edit(func(posed *model.Posed) error {
		part, err := model.Part{Name: curve.String(), Legs: curve.legs, Jump: jump}, curve.check()
		if jump == nil {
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
// The matrix n must have rank one and square zero; for a soliton it has one entry,
// the norming constant, off the diagonal. The constant may be of any size.
func (p *Problem) AddPole(at complex128, n cmat.Matrix) { p.AddPoleExp(at, n, 0) }

// AddPoleExp is AddPole for the matrix exp(exponent)·n, which may overflow or underflow.
func (p *Problem) AddPoleExp(at complex128, n cmat.Matrix, exponent complex128) {
	p.handle().Edit(func(posed *model.Posed) error {
		posed.Residues = append(posed.Residues, model.Residue{At: at, N: n, LogScale: exponent})
		return nil
	})
}

// Normalise replaces Φ(∞) = I by Φ(∞) = value, such as the row (1, 1) for KdV.
// The solution has the shape of value, and its residue is lim z(value − Φ).
func (p *Problem) Normalise(value cmat.Matrix) {
	p.handle().Edit(func(posed *model.Posed) error {
		if value.Norm() == 0 || !value.IsFinite() {
			return errors.New("the value at infinity must be finite and not zero")
		}
		posed.AtInfinity = value
		return nil
	})
}

// GrowLike says that Φ·diag(z^−k₁, z^−k₂, …), not Φ, tends to I, as for orthogonal
// polynomials with powers n and −n. Residue then refers to that product. Such a problem
// is solved after Conjugate, with a g-function that grows in the same way.
func (p *Problem) GrowLike(powers ...int) {
	p.handle().Edit(func(posed *model.Posed) error {
		posed.Powers = slices.Clone(powers)
		return nil
	})
}

// MultiplyFromLeft makes the jump condition Φ₊ = GΦ₋. Every other product changes sides
// with it: residue conditions are Res Φ = lim n·Φ(z), and a vector solution is a column.
func (p *Problem) MultiplyFromLeft() {
	p.handle().Edit(func(posed *model.Posed) error {
		posed.Left = true
		return nil
	})
}

// A Hint tells deformation about a jump off its curve.
type Hint struct{ apply func(*model.Rules) error }

// Pinned keeps a part where it is. Use it for a jump that is not analytic.
func Pinned() Hint {
	return Hint{func(r *model.Rules) error {
		r.Pinned = true
		return nil
	}}
}

// Poles declares the points where a jump or its inverse has a pole. No deformation passes over one.
func Poles(points ...complex128) Hint {
	return Hint{func(r *model.Rules) error {
		if slices.ContainsFunc(points, func(z complex128) bool { return !geom.Finite(z) }) {
			return errors.New("a declared pole is not finite")
		}
		r.Poles = append(r.Poles, points...)
		return nil
	}}
}

// Cuts declares the branch cuts of a jump. No deformation passes over one.
func Cuts(curves ...Curve) Hint {
	return Hint{func(r *model.Rules) error {
		cuts, err := pieces(curves)
		if err != nil {
			return fmt.Errorf("declared cut, %w", err)
		}
		r.Cuts = append(r.Cuts, cuts...)
		return nil
	}}
}

// AnalyticIn declares a region where a jump is analytic and invertible. Deformation stays inside it.
func AnalyticIn(region func(z complex128) bool) Hint {
	return Hint{func(r *model.Rules) error {
		if region == nil {
			return errors.New("the region of analyticity is nil")
		}
		r.Inside = region
		return nil
	}}
}

// A Part is a curve with its jump.
type Part struct {
	Curve Curve
	Jump  func(z complex128) cmat.Matrix
}

// Parts returns the parts as they were added. For a deformed problem it returns the
// pieces of the new contour, without those whose jump is known to be I.
func (p *Problem) Parts() []Part {
	var parts []Part
	posed, state := p.handle().Peek()
	if state == nil {
		for _, part := range posed.Parts {
			parts = append(parts, Part{Curve{name: part.Name, legs: part.Legs}, part.Jump})
		}
		return parts
	}
	for _, e := range state.Edges {
		if jump := e.Jump.At; !e.Void {
			if posed.Left {
				jump = func(z complex128) cmat.Matrix { return e.Jump.At(z).Transpose() }
			}
			parts = append(parts, Part{curveOf(e.Piece), jump})
		}
	}
	return parts
}

func curveOf(p geom.Piece) Curve {
	switch {
	case p.Ray:
		return newCurve(fmt.Sprintf("ray from %s through %s", geom.Show(p.A), geom.Show(p.A+p.B)), p)
	case p.Bulge != 0:
		return newCurve(fmt.Sprintf("arc from %s through %s to %s", geom.Show(p.A), geom.Show(p.At(0)), geom.Show(p.B)), p)
	}
	return Segment(p.A, p.B)
}

// String lists the first parts and the poles.
func (p *Problem) String() string {
	if p == nil {
		return "no problem"
	}
	const shown = 12
	posed, state := p.handle().Peek()
	parts := p.Parts()
	title := "problem"
	if state != nil && state.Deformed() {
		title = "deformed problem"
	}
	lines := []string{fmt.Sprintf("%s with %d parts", title, len(parts))}
	if len(parts) == 1 {
		lines[0] = title + " with 1 part"
	}
	for i, part := range parts[:min(len(parts), shown)] {
		lines = append(lines, fmt.Sprintf("%3d  %v", i+1, part.Curve))
	}
	if len(parts) > shown {
		lines = append(lines, fmt.Sprintf("     and %d more", len(parts)-shown))
	}
	for _, r := range posed.Residues {
		lines = append(lines, "     pole at "+geom.Show(r.At))
	}
	if posed.Err != nil {
		lines = append(lines, "     error: "+posed.Err.Error())
	}
	return strings.Join(lines, "\n")
}
