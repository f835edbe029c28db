package gfunction

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/words"
)

// Pose is Find for rays whose phase and Stokes data are known exactly, as those of a Painlevé
// transcendent are. No digit is then lost to a large phase, nor to Stokes data that cancel.
//
// The jumps are exp(θσ₃)·C·exp(−θσ₃) with constant C, and θ′ is the polynomial with the coefficients in
// slope, from the constant up. If θ has the leading term a·zᵈ, then valley k, from 0 to 2d − 1, lies at
// the angle (π − arg a + kπ)/d. Let ψₖ be the column of Φ·exp(θσ₃) that decays along it. Then
// logWronskians[i][j] is log det(ψᵢ, ψⱼ), with the real part −∞ for zero.
//
// Pose returns the problem for exp(level·σ₃)·Φ·exp(−gσ₃), where g = level + O(1/z), ready for Collocate.
// If entry (0, 1) of Φ is exponentially small, the level lifts it to size one.
func Pose(ctx context.Context, slope []complex128, logWronskians [][]complex128) (p *contour.Problem, level float64, err error) {
	m := &monodromy{phase: slices.Clone(slope), w: logWronskians}
	misshapen := func(row []complex128) bool { return len(row) != m.valleys() }
	switch {
	case len(slope) < 2 || m.lead() == 0 || slices.ContainsFunc(slope, func(c complex128) bool { return !geom.Finite(c) }):
		return nil, 0, errors.New("the derivative of the phase must be a finite polynomial of degree 1 or more, with a last coefficient that is not 0")
	case len(m.w) != m.valleys() || slices.ContainsFunc(m.w, misshapen):
		return nil, 0, fmt.Errorf("a phase of degree %d needs a %d×%d table of Wronskians", len(slope), m.valleys(), m.valleys())
	}
	g := m.best(ctx, m.plain(), nil)
	if err := ctx.Err(); err != nil {
		return nil, 0, err
	}
	if g != nil && len(g.simple) == 0 {
		if peak := m.peaks(g)[0]; peak < 0 && !math.IsInf(peak, -1) {
			g.level -= peak / 2
		}
	}
	f, err := m.frame(g)
	if err != nil {
		return nil, 0, err
	}
	p = contour.NewProblem()
	for _, s := range f.seams {
		p.Add(posing.NewCurve(s.name(), s.path...), words.MultipliedOut(func(z complex128) (a, e cmat.Matrix) { return s.jump(m.w, z, 0) }))
	}
	state, err := problem.Prepare(p)
	if err != nil {
		return nil, 0, err
	}
	edges := slices.Clone(state.Edges)
	for k := range edges {
		edges[k].Moved = true // like Find's, these jumps have no narrow features to scan for
	}
	return problem.Of(state.WithEdges(edges)), g.level, nil
}
