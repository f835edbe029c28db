// Gaussian elimination, Newton's method in the plane, and steps of a flow with methods on a small struct.
package main

import (
	"fmt"
	"math"
	"math/cmplx"
)

func logDet(a [][]float64) (sum float64) {
	for k := range a {
		pivot := k
		for i := k + 1; i < len(a); i++ {
			if math.Abs(a[i][k]) > math.Abs(a[pivot][k]) {
				pivot = i
			}
		}
		a[k], a[pivot] = a[pivot], a[k]
		sum += math.Log(math.Abs(a[k][k]))
		for i := k + 1; i < len(a); i++ {
			factor := a[i][k] / a[k][k]
			for j := k; j < len(a); j++ {
				a[i][j] -= factor * a[k][j]
			}
		}
	}
	return sum
}

func newton(f, slope func(complex128) complex128, z complex128) (complex128, bool) {
	for range 50 {
		step := f(z) / slope(z)
		if z -= step; cmplx.Abs(step) < 1e-12 {
			return z, true
		}
	}
	return z, false
}

type vector struct{ x, y float64 }

func (a vector) plus(b vector) vector   { return vector{a.x + b.x, a.y + b.y} }
func (a vector) times(c float64) vector { return vector{c * a.x, c * a.y} }
func pendulum(a vector) vector          { return vector{a.y, -math.Sin(a.x)} }

func run(n int) {
	a := make([][]float64, 100)
	total := 0.0
	for range n {
		for i := range a {
			a[i] = make([]float64, len(a))
			for j := range a[i] {
				a[i][j] = 1 / (float64(i-j) + 0.5)
			}
		}
		total += logDet(a)
	}
	found := 0
	for k := range 3000 * n {
		z, ok := newton(func(z complex128) complex128 { return z*z*z - 1 }, func(z complex128) complex128 { return 3 * z * z },
			cmplx.Rect(2, float64(k%6)*math.Pi/3+0.5))
		if ok && real(z) > 0 {
			found++
		}
	}
	const h = 1e-4
	u := vector{1, 0}
	for range 20000 * n {
		u = u.plus(pendulum(u.plus(pendulum(u).times(h / 2))).times(h))
	}
	fmt.Printf("%.5f %d %.5f\n", total, found, u.x)
}
