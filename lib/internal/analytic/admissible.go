package analytic

import (
	"context"
	"slices"

	"rhp/lib/geom"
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
	return Check(ctx, function, loop)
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
