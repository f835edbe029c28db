package rational

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/twofold"
)

const (
	// maxSweeps bounds Aberth's iteration, which usually takes some twenty.
	maxSweeps = 200
	// remote is the distance, relative to the extent of the support, at which a root is as good as infinite.
	remote = 1e16
	// settled is the step, relative to the distance from the support, after which a root is right to rounding.
	settled = 1e-13
)

// anchor returns the support point with the largest value.
func (q quotient) anchor() sample {
	return slices.MaxFunc(q.support, func(a, b sample) int { return cmp.Compare(geom.Abs(a.value), geom.Abs(b.value)) })
}

// factors returns the factors of the numerator of Σcoefficientⱼ/(z − zⱼ).
func (q quotient) factors(coefficients []complex128) (list []factor) {
	nodes, centre, extent := make([]complex128, len(q.support)), q.anchor().z, 0.0
	for j, s := range q.support {
		nodes[j], extent = s.z, max(extent, geom.Abs(s.z-centre))
	}
	for _, root := range roots(nodes, coefficients, extent) {
		list = append(list, factor{root.Hi, root.Lo, 1 / max(extent/4, geom.Abs(root.Hi-centre))})
	}
	// The zeros and the poles of one run of factors then nearly cancel.
	slices.SortFunc(list, func(a, b factor) int { return cmp.Compare(real(a.root), real(b.root)) })
	return list
}

// factored returns a quotient as a product, given its poles.
func (q quotient) factored(poles []factor) *Function {
	anchor, above := q.anchor(), make([]complex128, len(q.support))
	if anchor.value == 0 {
		return &Function{}
	}
	for j, s := range q.support {
		above[j] = q.weights[j] * (s.value / anchor.value)
	}
	f := &Function{scale: 1, zeros: q.factors(above), poles: poles}
	f.scale = anchor.value / f.At(anchor.z)
	return f
}

// roots returns the finite roots of the polynomial Π(z − nodeⱼ)·Σcoefficientⱼ/(z − nodeⱼ), by Aberth's iteration.
func roots(allNodes, allCoefficients []complex128, extent float64) []twofold.Complex {
	var found, moving []twofold.Complex
	var nodes, coefficients []complex128
	for j, c := range allCoefficients {
		if c == 0 {
			found = append(found, twofold.From(allNodes[j]))
		} else {
			nodes, coefficients = append(nodes, allNodes[j]), append(coefficients, c)
		}
	}
	for j := 1; j < len(nodes); j++ {
		gap := math.Inf(1)
		for _, other := range nodes {
			if other != nodes[j] {
				gap = min(gap, geom.Abs(other-nodes[j]))
			}
		}
		// No two guesses are symmetric, or they would stay so.
		moving = append(moving, twofold.From(nodes[j]+cmplx.Rect(gap, math.Pi*float64(j)+1.5+0.4*math.Sin(float64(j)))))
	}
	done := make([]bool, len(moving))
	for sweep := 0; sweep < maxSweeps && slices.Contains(done, false); sweep++ {
		for i, z := range moving {
			if done[i] {
				continue
			}
			slope, nearest := logSlope(nodes, coefficients, z)
			for k, other := range moving {
				if k != i {
					slope -= reciprocal((z.Hi - other.Hi) + (z.Lo - other.Lo))
				}
			}
			step := 1 / slope
			if slope == 0 {
				step = complex(2*remote*extent, 0)
			}
			if done[i] = !geom.Finite(step); !done[i] {
				moving[i] = z.Sub(twofold.From(step))
				done[i] = geom.Abs(step) < settled*max(nearest, 1e-6*extent) || geom.Abs(moving[i].Hi-nodes[0]) > remote*extent
			}
		}
	}
	return append(found, slices.DeleteFunc(moving, func(z twofold.Complex) bool { return geom.Abs(z.Hi-nodes[0]) > remote*extent })...)
}

// logSlope returns p′/p for the polynomial of roots, and the distance from z to the nearest node.
func logSlope(nodes, coefficients []complex128, z twofold.Complex) (slope complex128, nearest float64) {
	var sum, derivative, inverses twofold.Complex
	nearest = math.Inf(1)
	for j, node := range nodes {
		d := z.Sub(twofold.From(node))
		inverse := twofold.From(1).Div(d)
		term := inverse.Mul(twofold.From(coefficients[j]))
		sum, derivative, inverses = sum.Add(term), derivative.Sub(term.Mul(inverse)), inverses.Add(inverse)
		nearest = min(nearest, math.Abs(real(d.Hi))+math.Abs(imag(d.Hi)))
	}
	return derivative.Div(sum).Add(inverses).Hi, nearest
}
