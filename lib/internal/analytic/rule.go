package analytic

import (
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"rhp/lib/geom"
)

// order is the number of Gauss–Legendre points on a side.
const order = 16

type gaussRule struct {
	nodes, weights [order]float64
	toLegendre     [order][order]float64 // from values to coefficients
	steps          [order][order]float64 // from values to the integral between nodes k−1 and k
}

var rule = newRule()

func newRule() *gaussRule {
	r := new(gaussRule)
	quad.Legendre{}.FixedLocations(r.nodes[:], r.weights[:], -1, 1)
	slices.Sort(r.nodes[:]) // the weights are symmetric
	var p [order][order + 1]float64
	for i, t := range r.nodes {
		p[i][0], p[i][1] = 1, t
		for k := 1; k < order; k++ {
			p[i][k+1] = (float64(2*k+1)*t*p[i][k] - float64(k)*p[i][k-1]) / float64(k+1)
		}
		for k := range order {
			r.toLegendre[k][i] = (float64(k) + 0.5) * r.weights[i] * p[i][k]
		}
	}
	integral := func(i, k int) float64 {
		if k == 0 {
			return r.nodes[i]
		}
		return (p[i][k+1] - p[i][k-1]) / float64(2*k+1)
	}
	for i := 1; i < order; i++ {
		for l := range order {
			for k := range order {
				r.steps[i][l] += (integral(i, k) - integral(i-1, k)) * r.toLegendre[k][l]
			}
		}
	}
	return r
}

func (r *gaussRule) coefficient(k int, values []complex128) complex128 {
	var sum complex128
	for i, v := range values {
		sum += geom.Scale(r.toLegendre[k][i], v)
	}
	return sum
}

// ends extrapolates values at the nodes to −1 and 1.
func (r *gaussRule) ends(values []complex128) (first, last complex128) {
	for k := range order {
		c := r.coefficient(k, values)
		last += c
		first += geom.Scale(float64(1-k%2*2), c)
	}
	return first, last
}

// roughness returns the size of the last two Legendre coefficients.
func (r *gaussRule) roughness(values []complex128) float64 {
	return max(geom.Abs(r.coefficient(order-1, values)), geom.Abs(r.coefficient(order-2, values)))
}
