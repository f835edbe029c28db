package passes

import (
	"context"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/wide"
)

// A contour competes with the poles for the growth. A quadrature turns its jumps into poles too, and these stand
// in for it while the flips are chosen. The share that they take is left to a g-function.

const (
	// mobileFlips is the number of flips from which a contour's are not all searched one by one.
	// It keeps the search well below the cost of the solve.
	mobileFlips = 100
	// mobilePerPole more are needed to make way for each flipped pole.
	mobilePerPole = 8
	// mostStandIns bounds the stand-ins of all edges together, to a search of about a second.
	mostStandIns = 4000
)

// withContour returns the gas of some poles, which come first, and of the stand-ins. At a high degree most of the
// contour's flips are fixed beforehand, as multiples of those for a root of the weights at a lower degree.
func withContour(ctx context.Context, s *model.State, poles []model.Residue) *gas {
	degree := 0
	for _, k := range s.Powers {
		degree += max(0, k)
	}
	if degree == 0 || len(s.Edges) == 0 {
		return newGas(poles, s.Powers, s.Size)
	}
	root := max(1, degree/max(mobileFlips, mobilePerPole*len(poles)))
	// A band may fill only part of an edge, and it must not use up its points.
	count := max(8, min(3*degree/root+16, mostStandIns/len(s.Edges)))
	g := newGas(slices.Concat(poles, standIns(s, count, 1)), s.Powers, s.Size)
	if root == 1 {
		return g
	}
	lower := slices.Clone(s.Powers)
	for i := range lower {
		lower[i] /= root
	}
	coarse := newGas(standIns(s, count+1, root), lower, s.Size) // the two sets have no point in common
	coarse.settle(ctx)
	for _, fixed := range coarse.sites {
		for column, k := range fixed.powers {
			g.excess[column] += k * (root - 1)
			for i := 0; i < len(g.sites) && k != 0; i++ {
				g.sites[i].potential[column] += float64(k*(root-1)) * logGap(g.sites[i].At, fixed.At)
			}
		}
	}
	return g
}

// standIns returns Chebyshev points of each edge. Their residues are the weights of a quadrature, times a root of
// the moduli of the entries that can take growth out.
func standIns(s *model.State, count, root int) (residues []model.Residue) {
	powers := append(slices.Clip(s.Powers), make([]int, s.Size)...)
	for _, e := range s.Edges {
		for k := range count {
			sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / float64(count))
			z, logWeight := e.At(cos), math.Log(geom.Abs(e.Velocity(cos))*sin/float64(2*count))
			jump := e.Jump.Wide(z)
			n := wide.Build(s.Size, s.Size, func(i, j int) wide.Number {
				if size := jump.At(i, j).LogAbs(); powers[i] > 0 && powers[j] <= 0 && math.Abs(size) < math.Inf(1) {
					return wide.Number{M: 1, S: complex(size/float64(root)+logWeight, 0)}
				}
				return wide.Number{}
			})
			residues = append(residues, model.Residue{At: z, N: n})
		}
	}
	return residues
}
