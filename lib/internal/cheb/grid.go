// Package cheb provides polynomial interpolation, quadrature and exact Cauchy
// integrals at the Chebyshev–Lobatto points of [−1, 1].
package cheb

import (
	"math"
	"slices"
	"sync"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// A Grid is the n Chebyshev–Lobatto points in ascending order, with what depends on n alone.
// Grids are shared and must not be changed.
type Grid struct {
	T       []float64
	Weights []float64 // Clenshaw–Curtis
	Mid     []float64 // the n−1 points halfway in angle between the nodes
	MidSpan []float64 // the length of the gap that each of them lies in

	fromStart, fromEnd []float64 // T+1 and T−1, without the rounding of T

	ones                          []float64
	complexWeights, complexLambda []complex128 // for the vector kernels

	lambda  []float64 // barycentric weights, 1/ℓ′ for the node polynomial ℓ = T_n − T_{n−2}
	cosines []float64 // cos(kπ/(n−1)) for k < 2(n−1)
	moments []float64 // ∫ ℓ·T_k for k of the parity of n, halved for k = 0
	near    float64   // 1/ρ² of the Bernstein ellipse inside which the logarithm is used
}

var grids sync.Map

// Of returns the grid of n ≥ 2 points.
func Of(n int) *Grid {
	g, known := grids.Load(n)
	if !known {
		g, _ = grids.LoadOrStore(n, newGrid(n))
	}
	return g.(*Grid)
}

// integral returns ∫ T_k.
func integral(k int) float64 {
	if k%2 != 0 {
		return 0
	}
	return 2 / (1 - float64(k)*float64(k))
}

func newGrid(n int) *Grid {
	d := n - 1
	g := &Grid{near: math.Exp(-5 / float64(d))}
	cos := func(k float64) float64 { return math.Sin(math.Pi * (float64(d) - 2*k) / float64(2*d)) }
	for k := range 2 * d {
		g.cosines = append(g.cosines, cos(float64(min(k, 2*d-k))))
	}
	for j := range n {
		weight := 0.0
		for k := d - d%2; k >= 0; k -= 2 {
			weight += g.half(k) * integral(k) * g.cosines[k*j%(2*d)]
		}
		g.T = append(g.T, g.cosines[d-j])
		g.fromStart = append(g.fromStart, 2*math.Pow(cos(float64(d-j)/2), 2))
		g.fromEnd = append(g.fromEnd, -2*math.Pow(cos(float64(j)/2), 2))
		g.Weights = append(g.Weights, weight*g.half(j)*2/float64(d))
		g.lambda = append(g.lambda, g.half(j)*float64(1-(d-j)%2*2)/float64(2*d))
		g.ones = append(g.ones, 1)
		g.complexWeights, g.complexLambda = append(g.complexWeights, complex(g.Weights[j], 0)), append(g.complexLambda, complex(g.lambda[j], 0))
	}
	for j := range d {
		g.Mid = append(g.Mid, -cos(float64(j)+0.5))
		g.MidSpan = append(g.MidSpan, g.T[j+1]-g.T[j])
	}
	for k := n % 2; k < 16*d+8; k += 2 {
		g.moments = append(g.moments, (integral(n+k)+integral(n-k)-integral(n-2+k)-integral(n-2-k))/2)
	}
	if n%2 == 0 {
		g.moments[0] /= 2
	}
	return g
}

// half is 1/2 for the first and last index, and 1 otherwise.
func (g *Grid) half(k int) float64 {
	if k == 0 || 2*k == len(g.cosines) {
		return 0.5
	}
	return 1
}

// Coefficients returns the Chebyshev coefficients of the polynomial with the given values.
func (g *Grid) Coefficients(values []complex128) []complex128 {
	d := len(g.T) - 1
	coefficients := make([]complex128, d+1)
	for k := range coefficients {
		sum := geom.Scale(0.5, values[d]+geom.Scale(float64(1-k%2*2), values[0]))
		for j, at := d-1, k; j > 0; j, at = j-1, at+k {
			if at >= 2*d {
				at -= 2 * d
			}
			sum += geom.Scale(g.cosines[at], values[j])
		}
		coefficients[k] = geom.Scale(g.half(k)*2/float64(d), sum)
	}
	return coefficients
}

// Evaluate sums a Chebyshev series at any complex point.
func Evaluate(coefficients []complex128, w complex128) complex128 {
	var b1, b2 complex128
	if imag(w) == 0 {
		for k := len(coefficients) - 1; k > 0; k-- {
			b1, b2 = coefficients[k]-b2+geom.Scale(2*real(w), b1), b1
		}
		return coefficients[0] + w*b1 - b2
	}
	for k := len(coefficients) - 1; k > 0; k-- {
		b1, b2 = coefficients[k]+2*w*b1-b2, b1
	}
	return coefficients[0] + w*b1 - b2
}

// Derivative returns the Chebyshev coefficients of the derivative of a series.
func Derivative(coefficients []complex128) []complex128 {
	d := make([]complex128, len(coefficients)+1)
	for k := len(coefficients) - 1; k > 0; k-- {
		d[k-1] = d[k+1] + geom.Scale(float64(2*k), coefficients[k])
	}
	d[0] /= 2
	return d
}

// Basis sets row[j] to the value at t of the polynomial that is 1 at node j and 0 at the others.
func (g *Grid) Basis(row []complex128, t float64) {
	row = row[:len(g.T)]
	if j, found := slices.BinarySearch(g.T, t); found {
		clear(row)
		row[j] = 1
		return
	}
	zla.Fractions(row, g.T, g.lambda, g.ones, complex(t, 0), 0)
	sum := 0.0
	for _, term := range row {
		sum += real(term)
	}
	zla.ScaleTo(row, complex(1/sum, 0), row)
}

// Coarsen returns a grid with at most half the points, and the values on it of the given polynomials
// without their last coefficients. Those must be a flat floor of noise, below the given part of the
// largest. If that cannot be done, it returns what it was given.
func (g *Grid) Coarsen(values [][]complex128, noise float64) (*Grid, [][]complex128) {
	n, needed := len(g.T), 2
	series := make([][]complex128, len(values))
	for e := range values {
		series[e] = g.Coefficients(values[e])
		largest, floor := 0.0, 0.0
		for k, c := range series[e] {
			if largest = max(largest, geom.Abs(c)); 4*k >= 3*n {
				floor = max(floor, geom.Abs(c))
			}
		}
		for k, c := range series[e] {
			if !(geom.Abs(c) <= min(noise*largest, max(4*floor, 0x1p-53*largest))) {
				needed = max(needed, k+2)
			}
		}
	}
	if 2*needed > n {
		return g, values
	}
	coarse := make([][]complex128, len(values))
	for e := range coarse {
		for _, t := range Of(needed).T {
			coarse[e] = append(coarse[e], Evaluate(series[e][:needed], complex(t, 0)))
		}
	}
	return Of(needed), coarse
}
