package wave

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// negligible is the size, relative to the height of the data, at which their tails are cut off.
	negligible = 5e-17
	// scanNear and scanFar bound the |x| at which the data are looked for, and
	// scanRatio is the ratio of neighbours there.
	scanNear, scanFar, scanRatio = 1e-6, 1e6, 1.002
	// fewestModes and mostModes bound the length of the Fourier transform of a function.
	// One that needs manyModes is searched for breaks.
	fewestModes, manyModes, mostModes = 1 << 8, 1 << 13, 1 << 17
)

// A profile is initial data, with what is known of their extent and their spectrum.
type profile struct {
	q         func(x float64) complex128
	from, to  float64    // q is negligible outside
	centre    float64    // of |q|²
	height    float64    // max |q|
	mass      float64    // ∫|q|²
	low, high float64    // the k at which ∫conj(q)·exp(−2ikx) dx is not negligible
	beat      float64    // the distance in k between the outermost peaks of that transform
	noise     float64    // the error of that transform, if it is more than rounding
	blemish   float64    // the most by which q strays from a function with no other k
	landmarks []float64  // the x at which q is highest, and at which it bends most
	seams     []float64  // the x that no cell may straddle, in rising order
	rough     *roughness // nil if q is smooth
}

// mirrored returns the profile of conj q(−x).
func (p profile) mirrored() profile {
	q := p.q
	p.q = func(x float64) complex128 { return cmplx.Conj(q(-x)) }
	p.from, p.to, p.centre = -p.to, -p.from, -p.centre
	p.seams = slices.Clone(p.seams)
	slices.Reverse(p.seams)
	floats.Scale(-1, p.seams)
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

// A scan is a first look at a function: the interval outside which it is
// negligible, its height, and some values inside.
type scan struct {
	from, to, height float64
	xs               []float64
	values           []complex128
}

// newScan looks for a function on the whole line. The height is 0 if it finds nothing.
func newScan(e Equation, q func(float64) complex128) (scan, error) {
	var height float64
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
			return scan{}, fmt.Errorf("the initial data do not decay, or more slowly than an exponential: |q(%.3g)| = %.3g", xs[i], cmplx.Abs(values[i]))
		}
		if !faint(i) {
			return scan{}, checkValue(e, xs[beyond], values[beyond], height)
		}
	}
	worst := first
	for i := first; i <= last && finite(values[worst]); i++ {
		if !finite(values[i]) || math.Abs(imag(values[i])) > math.Abs(imag(values[worst])) {
			worst = i
		}
	}
	if err := checkValue(e, xs[worst], values[worst], height); err != nil {
		return scan{}, err
	}
	if height == 0 {
		return scan{}, nil
	}
	span := func(level float64) (i, j int) {
		i, j = first, last
		for cmplx.Abs(values[i+1]) <= level*height {
			i++
		}
		for cmplx.Abs(values[j-1]) <= level*height {
			j--
		}
		return i, j
	}
	// An exponential tail falls by each factor over the same distance. A power takes ever longer.
	const slowdown = 12
	i, j := span(math.Sqrt(negligible))
	nearFrom, nearTo := xs[i], xs[j]
	i, j = span(negligible)
	from, to := xs[i], xs[j]
	if to-from > slowdown*(nearTo-nearFrom) && to-from > slowdown*math.Abs(nearTo+nearFrom) {
		return scan{}, fmt.Errorf("the initial data decay more slowly than an exponential: they fall to %.0e of their height within [%.3g, %.3g], "+
			"but to %.0e only within [%.3g, %.3g]", math.Sqrt(negligible), nearFrom, nearTo, negligible, from, to)
	}
	return scan{from, to, height, xs[i : j+1], values[i : j+1]}, nil
}

// errRough is wrapped by the errors for data whose spectrum does not fall far enough.
var errRough = errors.New("the initial data are too rough for the tolerance")

// sample returns the spectrum of n equally spaced values of a function that cover its extent.
func (c scan) sample(e Equation, q func(float64) complex128, n int) (spectrum, error) {
	// With few bits in the step and the start, every x is exact. They keep off the
	// round numbers, where a formula may be 0/0.
	fraction, power := math.Frexp((c.to - c.from) / float64(n))
	step, unit := math.Ldexp(math.Ceil(1024*fraction), power-10), math.Ldexp(1, power-20)
	start := (2*math.Floor((c.from+step/math.Pi)/(2*unit)) + 1) * unit
	values := make([]complex128, n)
	for i := range values {
		x := start + float64(i)*step
		values[i] = q(x)
		if err := checkValue(e, x, values[i], max(c.height, cmplx.Abs(values[i]))); err != nil {
			return spectrum{}, err
		}
	}
	return newSpectrum(start, step, values), nil
}

// miss returns how far a copy strays from a function, and where. It looks at the points of the scan, and at n
// more that lie on no grid, so that neither a narrow spike nor an aliased ripple of any frequency goes unseen.
func (c scan) miss(q, copy func(float64) complex128, n int) (miss, where float64) {
	compare := func(x float64, value complex128) {
		if d := cmplx.Abs(copy(x) - value); d > miss {
			miss, where = d, x
		}
	}
	for i, x := range c.xs {
		compare(x, c.values[i])
	}
	random := rand.New(rand.NewPCG(1, uint64(n)))
	for i := range n {
		x := c.from + (c.to-c.from)*(float64(i)+random.Float64())/float64(n)
		compare(x, q(x))
	}
	return miss, where
}

// resolve samples a function ever more finely, until its spectrum has fallen to rounding or to noise,
// and its Fourier series is right between the samples too. A function with breaks gets a mosaic instead.
func (c scan) resolve(e Equation, q func(float64) complex128, tol float64) (profile, error) {
	const (
		seriesRounding = 1e-13 // the error of its sum, relative to the height
		noisyBreaks    = 100   // the tolerance over the noise that data with breaks may have
		outlier        = 4     // how far noise between the samples may exceed that which they show
	)
	for n := fewestModes; ; n *= 2 {
		if n == manyModes {
			if m := c.mosaic(q, 0, sharp); m != nil {
				return m.profile(e, tol, windowTurns)
			}
		}
		s, err := c.sample(e, q, n)
		if err != nil {
			return profile{}, err
		}
		if !s.settled() && n < mostModes {
			continue
		}
		noise, _ := s.roughest()
		miss, x := c.miss(q, s.series(), n)
		fine := miss <= tol*max(1, c.height)
		if fine && s.settled() && miss <= seriesRounding*c.height+s.leftOut()+outlier*(noise+s.jitter) {
			return c.cheaper(e, s.profile(q, miss), tol)
		}
		if n == mostModes {
			if m := c.mosaic(q, tol*max(1, c.height)/noisyBreaks, sharp); m != nil {
				return m.profile(e, tol, windowTurns)
			}
			if fine {
				return c.cheaper(e, s.profile(q, miss), tol)
			}
			return profile{}, fmt.Errorf("%w: %d samples on [%.4g, %.4g] leave an error of %.1g near x = %.4g "+
				"(noise, a pole or a very fast ripple?)", errRough, n, c.from, c.to, miss, x)
		}
	}
}

// cheaper returns a smooth profile as it is, unless its spectrum is too wide to
// follow and that is due to a few steep edges.
func (c scan) cheaper(e Equation, p profile, tol float64) (profile, error) {
	const mostTurns = 1500 // of r between the edges, in radians; that takes some seconds
	reach := (p.high - p.low) / 2
	if reach*(p.to-p.from) < mostTurns {
		return p, nil
	}
	m := c.mosaic(p.q, 0, steep)
	if m == nil || reach*(m.breaks[len(m.breaks)-1]-m.breaks[0]) < mostTurns && reach*(p.to-p.from) < maxCells {
		return p, nil
	}
	return m.profile(e, tol, windowTurns)
}
