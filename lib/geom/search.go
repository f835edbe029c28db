package geom

import "math"

// Minimise returns the parameter between low and high where f is least, by a fixed number of
// steps of golden-section search.
func Minimise(f func(float64) float64, low, high float64, steps int) float64 {
	const golden = math.Phi - 1
	a, b := high-golden*(high-low), low+golden*(high-low)
	fa, fb := f(a), f(b)
	for range steps {
		if fa < fb {
			high, b, fb = b, a, fa
			a = high - golden*(high-low)
			fa = f(a)
		} else {
			low, a, fa = a, b, fb
			b = low + golden*(high-low)
			fb = f(b)
		}
	}
	if fa < fb {
		return a
	}
	return b
}

// Bisect finds where a test, which holds at in and fails at out, stops holding. It halves the interval a
// number of times, and returns what is left of it.
func Bisect(in, out float64, steps int, holds func(t float64) bool) (last, first float64) {
	for range steps {
		if middle := (in + out) / 2; holds(middle) {
			in = middle
		} else {
			out = middle
		}
	}
	return in, out
}
