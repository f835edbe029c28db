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
	// settled is the step, relative to the distance to the next root, after which a root is right to rounding.
	settled = 1e-11
)

// anchor returns the support point with the largest value.
func (q quotient) anchor() sample {
	return slices.MaxFunc(q.support, func(a, b sample) int { return cmp.Compare(geom.Abs(a.value), geom.Abs(b.value)) })
}

// extent returns the size of the support.
func (q quotient) extent() (extent float64) {
	for _, s := range q.support {
		extent = max(extent, geom.Abs(s.z-q.support[0].z))
	}
	return extent
}

// roots returns the finite roots of the polynomial Π(z − zⱼ)·Σcoefficientⱼ/(z − zⱼ).
func (q quotient) roots(all []complex128) (roots []twofold.Complex) {
	var nodes, coefficients, guesses []complex128
	for j, c := range all {
		if z := q.support[j].z; c == 0 {
			roots = append(roots, twofold.From(z))
		} else {
			nodes, coefficients = append(nodes, z), append(coefficients, c)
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
		guesses = append(guesses, nodes[j]+cmplx.Rect(gap, math.Pi*float64(j)+1.5+0.4*math.Sin(float64(j))))
	}
	return append(roots, aberth(guesses, q.support[0].z, q.extent(), func(z twofold.Complex) complex128 {
		var sum, derivative, inverses twofold.Complex
		for j, node := range nodes {
			inverse := inverse(z.Sub(twofold.From(node)))
			term := inverse.Mul(twofold.From(coefficients[j]))
			sum, derivative, inverses = sum.Add(term), derivative.Sub(term.Mul(inverse)), inverses.Add(inverse)
		}
		return derivative.Div(sum).Add(inverses).Hi
	})...)
}

// inverse returns 1/a, by one step of Newton's method.
func inverse(a twofold.Complex) twofold.Complex {
	x := twofold.From(reciprocal(a.Hi))
	return x.Add(twofold.From(x.Hi * twofold.From(1).Sub(a.Mul(x)).Hi))
}

// factored returns a quotient as a product, given its poles.
func (q quotient) factored(poles []twofold.Complex) *Function {
	anchor, above := q.anchor(), make([]complex128, len(q.support))
	if anchor.value == 0 {
		return &Function{}
	}
	for j, s := range q.support {
		above[j] = q.weights[j] * (s.value / anchor.value)
	}
	_, power := math.Frexp(q.extent())
	return product(rounded(q.roots(above)), rounded(poles), math.Ldexp(1, -power), anchor.z, anchor.value)
}

func rounded(roots []twofold.Complex) []complex128 {
	list := make([]complex128, len(roots))
	for k, root := range roots {
		list[k] = root.Hi
	}
	return list
}

// aberth returns the roots of a polynomial p, given p′/p and a guess for each. It leaves out those that are remote.
func aberth(guesses []complex128, centre complex128, extent float64, logSlope func(z twofold.Complex) complex128) []twofold.Complex {
	roots, done := make([]twofold.Complex, len(guesses)), make([]bool, len(guesses))
	for i, guess := range guesses {
		roots[i] = twofold.From(guess)
	}
	gone := func(z twofold.Complex) bool { return geom.Abs(z.Hi-centre) > remote*extent }
	for sweep := 0; sweep < maxSweeps && slices.Contains(done, false); sweep++ {
		for i, z := range roots {
			if done[i] {
				continue
			}
			slope, nearest := logSlope(z), geom.Abs(z.Hi-centre)+extent
			for k, other := range roots {
				if d := (z.Hi - other.Hi) + (z.Lo - other.Lo); k != i {
					slope, nearest = slope-reciprocal(d), min(nearest, math.Abs(real(d))+math.Abs(imag(d)))
				}
			}
			step := 1 / slope
			if slope == 0 {
				step = complex(2*remote*extent, 0)
			}
			if done[i] = !geom.Finite(step); !done[i] {
				roots[i] = z.Sub(twofold.From(step))
				done[i] = geom.Abs(step) < max(settled*nearest, 1e-18*extent) || gone(roots[i])
			}
		}
	}
	return slices.DeleteFunc(roots, gone)
}
