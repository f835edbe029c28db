package model

import (
	"context"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
)

// Admissible checks that f is analytic and invertible wherever the closed path winds: first against
// what the user has declared, then by sampling. The error is an *analytic.Fault, or that of the context.
func Admissible(ctx context.Context, f Word, loop []geom.Piece) error {
	// A parametrix has been checked off its cuts, and on them a change goes by its boundary values.
	if _, f, _ = Frame(f); len(f) == 0 || len(loop) == 0 {
		return nil
	}
	function := analytic.Function{Name: f.String(), At: f.At, Declared: true}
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
	return analytic.Check(ctx, function, loop)
}

// forbidden returns the fault that the hints for an atom show inside a loop, if there is one.
func forbidden(a *Atom, loop []geom.Piece) *analytic.Fault {
	if a.Rules.Pinned {
		return &analytic.Fault{At: loop[0].At(0), Reason: a.Name + " is pinned", Wide: true}
	}
	for _, z := range a.Rules.Poles {
		if holds(loop, z) || geom.Winding(loop, z) != 0 {
			return &analytic.Fault{At: z, Reason: a.Name + " has a declared pole"}
		}
	}
	if len(a.Rules.Cuts) == 0 {
		return nil
	}
	for _, cell := range geom.Arrange(slices.Concat(loop, a.Rules.Cuts)) {
		if cell.Covers[0].Index >= len(loop) && geom.Winding(loop, cell.At(0)) != 0 {
			return &analytic.Fault{At: cell.At(0), Reason: a.Name + " has a declared cut"}
		}
	}
	return nil
}

func holds(path []geom.Piece, z complex128) bool {
	return slices.ContainsFunc(path, func(p geom.Piece) bool { _, on := p.Holds(z); return on })
}

// Allowed reports whether z lies in every region of analyticity declared for the word.
func (w Word) Allowed(z complex128) bool {
	for _, l := range w {
		if inside := l.Atom.Rules.Inside; inside != nil && !analytic.Inside(inside, z) {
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
