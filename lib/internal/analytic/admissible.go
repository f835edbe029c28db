package analytic

import (
	"context"
	"errors"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// Admissible checks that f is analytic and invertible wherever the closed path winds: first against
// what the user has declared, then by sampling. The error is an *Fault, or that of the context.
func Admissible(ctx context.Context, f words.Word, loop []geom.Piece) error {
	// A parametrix has been checked off its cuts, and on them a change goes by its boundary values.
	if _, f, _ = words.Frame(f); len(f) == 0 || len(loop) == 0 {
		return nil
	}
	function := Function{Name: f.String(), At: f.At, Wide: f.Wide, Declared: true}
	for _, a := range f.Atoms() {
		if fault := forbidden(a, loop); fault != nil {
			return fault
		}
		if a.Rules.Inside != nil {
			function.Regions = append(function.Regions, a.Rules.Inside)
		} else if len(a.Args) == 0 && a.Rules.Poles == nil && a.Rules.Cuts == nil {
			function.Declared = false
		}
	}
	err := Check(ctx, function, loop)
	if fault := new(Fault); errors.As(err, &fault) && fault.Overflow && f.HasExponents() && f[0].Atom.Size == 2 {
		return Check(ctx, compressed(function, f, loop), loop)
	}
	return err
}

// forbidden returns the fault that the hints for an atom show inside a loop, if there is one.
func forbidden(a *words.Atom, loop []geom.Piece) *Fault {
	if a.Rules.Pinned {
		return &Fault{At: loop[0].At(0), Reason: a.Name + " is pinned", Wide: true}
	}
	for _, z := range a.Rules.Poles {
		if holds(loop, z) || geom.Winding(loop, z) != 0 {
			return &Fault{At: z, Reason: a.Name + " has a declared pole"}
		}
	}
	if len(a.Rules.Cuts) == 0 {
		return nil
	}
	for _, cell := range geom.Arrange(slices.Concat(loop, a.Rules.Cuts)) {
		if cell.Covers[0].Index >= len(loop) && geom.Winding(loop, cell.At(0)) != 0 {
			return &Fault{At: cell.At(0), Reason: a.Name + " has a declared cut"}
		}
	}
	return nil
}

func holds(path []geom.Piece, z complex128) bool {
	return slices.ContainsFunc(path, func(p geom.Piece) bool { _, on := p.Holds(z); return on })
}

// compressed returns the function for a 2×2 word with its exponents divided by a number that brings them into range
// on a loop. It is analytic where the entries and the exponents are. It keeps the determinant of the word.
func compressed(function Function, f words.Word, loop []geom.Piece) Function {
	const highest = 20 // so that the inside of the loop is in range too, unless there is a singular point
	largest := 1.0 * highest
	for _, p := range loop {
		for _, t := range sampling.Coarse {
			_, s := f.Exp(p.At(t))
			largest = max(largest, entrywise.Largest(s))
		}
	}
	function.At = func(z complex128) cmat.Matrix {
		a, s := f.Exp(z)
		return wide.Matrix{A: a, S: s.Scale(complex(highest/largest, 0))}.Value()
	}
	function.Det = func(z complex128) complex128 {
		g := f.Wide(z)
		return g.At(0, 0).Mul(g.At(1, 1)).Add(g.At(0, 1).Mul(g.At(1, 0)).Scale(-1)).Value()
	}
	return function
}
