package contour

import (
	"errors"
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/words"
)

// A Hint tells deformation about a jump off its curve.
type Hint = problem.Hint

// Pinned keeps a part where it is. Use it for a jump that is not analytic.
func Pinned() Hint {
	return problem.NewHint(func(r *words.Rules) error {
		r.Pinned = true
		return nil
	})
}

// Poles declares the points where a jump or its inverse has a pole. No deformation passes over one.
func Poles(points ...complex128) Hint {
	return problem.NewHint(func(r *words.Rules) error {
		if slices.ContainsFunc(points, func(z complex128) bool { return !geom.Finite(z) }) {
			return errors.New("a declared pole is not finite")
		}
		r.Poles = append(r.Poles, points...)
		return nil
	})
}

// Cuts declares the branch cuts of a jump. No deformation passes over one.
func Cuts(curves ...Curve) Hint {
	return problem.NewHint(func(r *words.Rules) error {
		cuts, err := posing.PiecesOf(curves)
		if err != nil {
			return fmt.Errorf("declared cut, %w", err)
		}
		r.Cuts = append(r.Cuts, cuts...)
		return nil
	})
}

// AnalyticIn declares a region where a jump is analytic and invertible. Deformation stays inside it.
func AnalyticIn(region func(z complex128) bool) Hint {
	return problem.NewHint(func(r *words.Rules) error {
		if region == nil {
			return errors.New("the region of analyticity is nil")
		}
		r.Inside = region
		return nil
	})
}
