package cheb

import (
	"math"
	"math/cmplx"
	"sort"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// The Cauchy integral of basis polynomial j needs no recurrence. By partial fractions,
//
//	∫ l_j(t)/(t − w) dt = (ω_j − λ_j R(w)) / (t_j − w),   R(w) = ∫ ℓ(t)/(t − w) dt,
//
// with the quadrature weight ω_j, the barycentric weight λ_j and the node polynomial ℓ.
// So one function R gives the whole row. Away from the interval, R is a power series in
// the inverse Joukowski variable. Close to it, R = ℓ(w)·(log((w−1)/(w+1)) − Σ ω_k/(t_k − w)),
// which loses about a digit at the border between the two regions.

// inverseJoukowski returns u = 1/(w + s), with |u| ≤ 1, and s = √(w² − 1).
func inverseJoukowski(fromStart, fromEnd complex128) (u, s complex128) {
	square := fromStart * fromEnd
	root := math.Sqrt((geom.Abs(square) + math.Abs(real(square))) / 2)
	switch {
	case root == 0:
	case real(square) >= 0:
		s = complex(root, imag(square)/(2*root))
	default:
		s = complex(imag(square)/(2*root), root)
	}
	w := fromStart - 1
	if real(w)*real(s)+imag(w)*imag(s) < 0 {
		s = -s
	}
	return reciprocal(w + s), s
}

func reciprocal(z complex128) complex128 {
	return geom.Scale(1/(real(z)*real(z)+imag(z)*imag(z)), cmplx.Conj(z))
}

// Bernstein returns the parameter ρ ≥ 1 of the ellipse with foci ±1 through w.
func Bernstein(w complex128) float64 {
	u, _ := inverseJoukowski(w+1, w-1)
	return 1 / geom.Abs(u)
}

// Far sets row[j] to ∫ l_j(t)/(t − w) dt, given w+1 and w−1, and reports true.
// If w is close to the interval it does nothing and reports false: then use Near.
func (g *Grid) Far(row []complex128, fromStart, fromEnd complex128) bool {
	return g.FarPart(row, 0, len(g.T), fromStart, fromEnd)
}

// FarPart is Far for the entries from lo up to hi.
func (g *Grid) FarPart(row []complex128, lo, hi int, fromStart, fromEnd complex128) bool {
	w := fromStart - 1
	if !(math.Abs(real(w))+math.Abs(imag(w)) < 1e70) {
		clear(row[lo:hi])
		return true
	}
	u, s := inverseJoukowski(fromStart, fromEnd)
	shrink := real(u)*real(u) + imag(u)*imag(u)
	if shrink > g.near {
		return false
	}
	sum := powerSeries(g.moments, u*u, shrink)
	if len(g.T)%2 == 1 {
		sum *= u
	}
	r := geom.Scale(-2, sum) * reciprocal(s)
	nodes, x := g.fromStart, real(fromStart) // measured from the nearer end, where they cluster
	if real(w) > 0 {
		nodes, x = g.fromEnd, real(fromEnd)
	}
	zla.Fractions(row[lo:hi], nodes[lo:], g.Weights[lo:], g.lambda[lo:], complex(x, imag(w)), r)
	return true
}

// powerSeries sums a series with real coefficients at a point v of the given modulus, until the powers fall below rounding.
// It takes four terms at a step, so that the products need not wait for each other.
func powerSeries(coefficients []float64, v complex128, modulus float64) complex128 {
	var a, b, c, d complex128
	square := v * v
	power, step, size, shrink := complex(1, 0), square*square, 1.0, modulus*modulus*modulus*modulus
	for ; len(coefficients) >= 4 && size >= 1e-16; coefficients = coefficients[4:] {
		a, b = a+geom.Scale(coefficients[0], power), b+geom.Scale(coefficients[1], power)
		c, d = c+geom.Scale(coefficients[2], power), d+geom.Scale(coefficients[3], power)
		power, size = power*step, size*shrink
	}
	return a + v*b + square*(c+v*d)
}

// Near is Far for w close to the interval or on it. The caller supplies log((w−1)/(w+1)),
// on the branch that it wants, or its finite part at an end.
func (g *Grid) Near(row []complex128, w, log complex128) { g.NearPart(row, 0, len(g.T), w, log) }

// NearPart is Near for the entries from lo up to hi. It may change the others.
func (g *Grid) NearPart(row []complex128, lo, hi int, w, log complex128) {
	// The nearest node is set apart, so that w may even coincide with it.
	n := len(g.T)
	nearest := min(sort.SearchFloat64s(g.T, real(w)), n-1)
	if nearest > 0 && real(w)-g.T[nearest-1] < g.T[nearest]-real(w) {
		nearest--
	}
	gap := complex(g.T[nearest], 0) - w
	weight, lambda := complex(g.Weights[nearest], 0), complex(g.lambda[nearest], 0)
	var barycentric, quadrature complex128
	if gap != 0 || lo <= nearest && nearest < hi {
		zla.Fractions(row[:n], g.T, g.ones, g.ones, w, 0)
		row[nearest] = 0
		barycentric, quadrature = zla.Dot(g.complexLambda, row), zla.Dot(g.complexWeights, row)
	}
	scale := reciprocal(lambda + gap*barycentric) // −ℓ(w)/gap
	zla.Fractions(row[lo:hi], g.T[lo:], g.Weights[lo:], g.lambda[lo:], w, scale*(weight-gap*(log-quadrature)))
	row[nearest] = scale * (weight*barycentric + lambda*(log-quadrature))
}
