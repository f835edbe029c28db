package wave

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// negligible is the size, relative to the height of the data, at which their tails are cut off.
	negligible = 5e-17
	// scanNear and scanFar bound the |x| at which the data are looked for, and scanRatio is the ratio of neighbours there.
	scanNear, scanFar, scanRatio = 1e-6, 1e6, 1.002
	// spectralRounding is the level of a Fourier transform, relative to its peak, that rounding alone stays below.
	spectralRounding = 2e-15
	// fewestModes and mostModes bound the length of the Fourier transform of a function.
	fewestModes, mostModes = 1 << 8, 1 << 17
)

// A profile is initial data, with what is known of their extent and their spectrum.
type profile struct {
	q         func(x float64) complex128
	from, to  float64 // q is negligible outside
	centre    float64 // of |q|²
	height    float64 // max |q|
	mass      float64 // ∫|q|²
	low, high float64 // the k at which ∫conj(q)·exp(−2ikx) dx is not negligible
	noise     float64 // the error of that transform, if it is more than rounding
}

// mirrored returns the profile of conj q(−x).
func (p profile) mirrored() profile {
	q := p.q
	p.q = func(x float64) complex128 { return cmplx.Conj(q(-x)) }
	p.from, p.to, p.centre = -p.to, -p.from, -p.centre
	return p
}

func finite(z complex128) bool { return !cmplx.IsNaN(z) && !cmplx.IsInf(z) }

// checkValue returns an error if an equation cannot take a value, in data of the given height.
func checkValue(e Equation, x float64, q complex128, height float64) error {
	switch {
	case !finite(q):
		return fmt.Errorf("the initial data are not finite: q(%.6g) = %v", x, q)
	case e.real() && math.Abs(imag(q)) > 1e-14*height: // more than the rounding of a complex formula
		return fmt.Errorf("the initial data are complex, but %v is a real equation: q(%.6g) = %.6g", e, x, q)
	}
	return nil
}

// extent returns the interval outside which a function is negligible, and its height. The interval is empty if q is 0.
func extent(e Equation, q func(float64) complex128) (from, to, height float64, err error) {
	var xs []float64
	for x := scanNear; x < scanFar; x *= scanRatio {
		xs = append(xs, x, -x)
	}
	slices.Sort(xs)
	values := make([]complex128, len(xs))
	for i, x := range xs {
		if values[i] = q(x); finite(values[i]) {
			height = max(height, cmplx.Abs(values[i]))
		}
	}
	// A formula may overflow far out, as eˣ/(1 + eˣ)² does. It is taken at its word only up to there.
	first, last := 0, len(xs)-1
	for first < len(xs)/2 && !finite(values[first]) {
		first++
	}
	for last > len(xs)/2 && !finite(values[last]) {
		last--
	}
	faint := func(i int) bool { return cmplx.Abs(values[i]) <= negligible*height }
	for _, end := range [2][2]int{{first, max(0, first-1)}, {last, min(len(xs)-1, last+1)}} {
		i, beyond := end[0], end[1]
		if finite(values[i]) && !faint(i) && (i == beyond || cmplx.Abs(values[i]) > 1e100) {
			return 0, 0, 0, fmt.Errorf("the initial data do not decay, or more slowly than an exponential: |q(%.3g)| = %.3g", xs[i], cmplx.Abs(values[i]))
		}
		if !faint(i) {
			return 0, 0, 0, checkValue(e, xs[beyond], values[beyond], height)
		}
	}
	worst := first
	for i := first; i <= last && finite(values[worst]); i++ {
		if !finite(values[i]) || math.Abs(imag(values[i])) > math.Abs(imag(values[worst])) {
			worst = i
		}
	}
	if err := checkValue(e, xs[worst], values[worst], height); err != nil {
		return 0, 0, 0, err
	}
	if height == 0 {
		return 0, 0, 0, nil
	}
	span := func(level float64) (from, to float64) {
		i, j := first, last
		for cmplx.Abs(values[i+1]) <= level*height {
			i++
		}
		for cmplx.Abs(values[j-1]) <= level*height {
			j--
		}
		return xs[i], xs[j]
	}
	// An exponential tail falls by each factor over the same distance. A power takes ever longer.
	const slowdown = 12
	from, to = span(negligible)
	nearFrom, nearTo := span(math.Sqrt(negligible))
	if to-from > slowdown*(nearTo-nearFrom) && to-from > slowdown*math.Abs(nearTo+nearFrom) {
		return 0, 0, 0, fmt.Errorf("the initial data decay more slowly than an exponential: they fall to %.0e of their height within [%.3g, %.3g], "+
			"but to %.0e only within [%.3g, %.3g]", math.Sqrt(negligible), nearFrom, nearTo, negligible, from, to)
	}
	return from, to, height, nil
}

// A spectrum is the Fourier series of equally spaced samples.
type spectrum struct {
	from, step   float64
	values       []complex128
	coefficients []complex128 // in the order of the FFT, divided by their number
}

func newSpectrum(from, step float64, values []complex128) spectrum {
	c := fourier.NewCmplxFFT(len(values)).Coefficients(nil, values)
	for i := range c {
		c[i] /= complex(float64(len(c)), 0)
	}
	return spectrum{from, step, values, c}
}

// mode returns the signed number of the i-th coefficient.
func (s spectrum) mode(i int) int {
	if n := len(s.values); i > n/2 {
		return i - n
	}
	return i
}

// level returns the largest coefficient between two fractions of the highest frequency.
func (s spectrum) level(low, high float64) (level float64) {
	for i, c := range s.coefficients {
		if f := math.Abs(float64(s.mode(i))) / float64(len(s.values)/2); f >= low && f <= high {
			level = max(level, cmplx.Abs(c))
		}
	}
	return level
}

// top is the fraction of the highest frequency above which the coefficients are taken for error.
const top = 0.9

// flat reports whether the coefficients have stopped falling, as those of noise do.
func (s spectrum) flat() bool { return s.level(0.4, 1) < 3*s.level(top, 1) }

// roughest returns the size of the error that the highest frequencies stand for, and where it is largest.
func (s spectrum) roughest() (size, x float64) {
	c := slices.Clone(s.coefficients)
	for i := range c {
		if math.Abs(float64(s.mode(i))) < top*float64(len(c)/2) {
			c[i] = 0
		}
	}
	for i, v := range fourier.NewCmplxFFT(len(c)).Sequence(nil, c) {
		if cmplx.Abs(v) > size {
			size, x = cmplx.Abs(v), s.from+float64(i)*s.step
		}
	}
	return size / math.Sqrt(1-top), x
}

// band returns the least and the greatest mode that stand out of the noise.
func (s spectrum) band() (least, greatest int) {
	floor := max(2*s.level(top, 1), 5*spectralRounding*s.level(0, 1))
	least, greatest = len(s.values), -len(s.values)
	for i, c := range s.coefficients {
		if cmplx.Abs(c) > floor {
			least, greatest = min(least, s.mode(i)), max(greatest, s.mode(i))
		}
	}
	return min(least, greatest), max(least, greatest)
}

// series returns the sum of the modes from least to greatest, as a function.
func (s spectrum) series(least, greatest int) func(x float64) complex128 {
	n := len(s.values)
	return func(x float64) complex128 {
		turn := cmplx.Rect(1, 2*math.Pi*math.Remainder((x-s.from)/s.step/float64(n), 1))
		var up, down complex128
		for m := max(0, greatest); m >= 0; m-- {
			up = up*turn + s.coefficients[m]
		}
		for m := least; m < 0; m++ {
			down = (down + s.coefficients[n+m]) * cmplx.Conj(turn)
		}
		return up + down
	}
}

// profile describes the function that the samples were taken from.
func (s spectrum) profile(q func(float64) complex128) profile {
	length := s.step * float64(len(s.values))
	p := profile{q: q, from: s.from, to: s.from + length}
	if noise := s.level(top, 1); noise > spectralRounding*s.level(0, 1) {
		p.noise = length * noise
	}
	for _, v := range s.values {
		p.height = max(p.height, cmplx.Abs(v))
	}
	for i, v := range s.values {
		share := math.Pow(cmplx.Abs(v)/p.height, 2)
		p.mass, p.centre = p.mass+share, p.centre+share*float64(i)
	}
	p.centre, p.mass = s.from+s.step*p.centre/p.mass, p.mass*s.step*p.height*p.height
	least, greatest := s.band()
	p.low, p.high = -math.Pi*float64(greatest+1)/length, -math.Pi*float64(least-1)/length
	return p
}

// aliased reports whether the series misses the function between the samples, as it does for a fast carrier wave.
func (s spectrum) aliased(q func(float64) complex128) bool {
	const gross, probes = 1e-3, 3
	peak := 0
	for i, v := range s.values {
		if cmplx.Abs(v) > cmplx.Abs(s.values[peak]) {
			peak = i
		}
	}
	series := s.series(s.band())
	for k := 1.0; k <= probes; k++ {
		x := s.from + s.step*(float64(peak)+math.Sin(k*k))
		if !(cmplx.Abs(series(x)-q(x)) <= gross*cmplx.Abs(s.values[peak])) {
			return true
		}
	}
	return false
}

// errRough is wrapped by the errors for data whose spectrum does not fall far enough.
var errRough = errors.New("the initial data are too rough for the tolerance")

// resolve samples a function on an interval ever more finely, until its spectrum has fallen to rounding or to noise.
func resolve(e Equation, q func(float64) complex128, from, to, height, tol float64) (profile, error) {
	for n := fewestModes; ; n *= 2 {
		step, values := (to-from)/float64(n), make([]complex128, n)
		start, seen := from+step/math.Pi, 0.0 // off the round numbers, where a formula may be 0/0
		for i := range values {
			x := start + float64(i)*step
			values[i] = q(x)
			if err := checkValue(e, x, values[i], max(height, cmplx.Abs(values[i]))); err != nil {
				return profile{}, err
			}
			seen = max(seen, cmplx.Abs(values[i]))
		}
		s := newSpectrum(start, step, values)
		size, x := s.roughest()
		fine := size <= tol*max(1, seen) && seen > height/2
		settled := s.level(0.5, 1) <= spectralRounding*s.level(0, 1) || s.flat() && s.level(0.1, 1) < 4*s.level(top, 1)
		switch {
		case fine && (settled || n == mostModes) && !s.aliased(q):
			return s.profile(q), nil
		case n == mostModes:
			return profile{}, fmt.Errorf("%w: %d samples on [%.4g, %.4g] leave an error of %.1g near x = %.4g (a kink, a step, a pole or noise?)",
				errRough, n, from, to, size, x)
		}
	}
}
