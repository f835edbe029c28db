package wave

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/stdlib/rh"
)

const (
	// fewestSamples is too few for any hump that decays, and enough to measure a spectrum.
	fewestSamples = 16
	// evenly is the distance from an even grid, in steps, within which the x of a table
	// may be rounded values of that grid.
	evenly = 1e-2
	// smoothEnough is the tolerance over the error of a Fourier series, from which a table is not searched for steps.
	smoothEnough = 1000
)

// ScatterSamples is Scatter for initial data q[i] at x[i], in any order. They must have decayed
// at both ends, and be close and precise enough to give q between them to the tolerance. Evenly
// spaced samples are joined by their Fourier series, others by rh.Fit, and those with steps or
// kinks by local polynomials. The estimates of At cover the error of that.
func ScatterSamples(e Equation, x []float64, q []complex128, options ...Option) (*Data, error) {
	d, err := newData(e, options)
	if err != nil {
		return nil, err
	}
	x, q, height, err := sorted(e, x, q)
	if err != nil {
		return nil, err
	}
	if height == 0 {
		return d, nil
	}
	n, allowed := len(x), d.tol*max(1, height)
	step, rim := (x[n-1]-x[0])/float64(n-1), 0.0
	for _, i := range [...]int{0, n - 1, 1, n - 2} {
		if rim = max(rim, cmplx.Abs(q[i])); rim > min(allowed, height/100) {
			return nil, fmt.Errorf("the samples do not decay to the tolerance %.2g at the ends: |q(%.6g)| = %.2g; extend the table, or loosen the tolerance", allowed, x[i], rim)
		}
	}
	offGrid := 0.0
	for i := range x {
		offGrid = max(offGrid, math.Abs((x[i]-x[0])/step-float64(i)))
	}
	// What lies past the ends is lost. An exponential tail has fallen to the rim within half the table.
	lost := rim * (x[n-1] - x[0]) / math.Log(height/rim)
	var p profile
	roughness := math.Inf(1)
	if offGrid < evenly {
		p, roughness, err = fromGrid(x[0], step, q, allowed, lost)
	}
	done := offGrid < evenly && err == nil
	if roughness > allowed/smoothEnough {
		if stepped, found, why := fromSteps(e, x, q, height, d.tol); found && (why == nil || !done) {
			p, done, err = stepped, true, why
		}
	}
	if !done && offGrid > 1e-9 { // more than the rounding of a float64 grid
		p, err = fromFit(e, x, q, height, d.tol)
	}
	if err != nil {
		return nil, err
	}
	p.noise += lost
	return d.scatter(p)
}

// sorted checks samples, and returns them in order of x without repetition, with their height.
func sorted(e Equation, x []float64, q []complex128) (xs []float64, qs []complex128, height float64, err error) {
	if len(x) != len(q) {
		return nil, nil, 0, fmt.Errorf("there are %d values of x but %d of q", len(x), len(q))
	}
	order := make([]int, len(x))
	for i := range x {
		if order[i] = i; !finite(complex(x[i], 0)) {
			return nil, nil, 0, fmt.Errorf("sample %d is not finite: x = %g", i+1, x[i])
		}
		if finite(q[i]) {
			height = max(height, cmplx.Abs(q[i]))
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	for _, i := range order {
		if err := checkValue(e, x[i], q[i], height); err != nil {
			return nil, nil, 0, fmt.Errorf("sample %d: %w", i+1, err)
		}
		switch last := len(xs) - 1; {
		case last < 0 || xs[last] != x[i]:
			xs, qs = append(xs, x[i]), append(qs, q[i])
		case qs[last] != q[i]:
			return nil, nil, 0, fmt.Errorf("sample %d repeats x = %g with another value of q", i+1, x[i])
		}
	}
	if len(xs) < fewestSamples {
		return nil, nil, 0, fmt.Errorf("the data are too coarsely sampled: there are only %d samples", len(xs))
	}
	return xs, qs, height, nil
}

// padded continues samples along the straight line from the last back to the first, up to a number that suits the FFT.
// Its work is that number times the sum of its prime factors.
func padded(q []complex128) []complex128 {
	const greatestFactor = 61 // so few samples are added that they hardly change the spectrum
	suits := func(n int) bool {
		for factor := 2; factor <= greatestFactor; factor++ {
			for n%factor == 0 {
				n /= factor
			}
		}
		return n == 1
	}
	n, extra := len(q), 0
	for !suits(n + extra) {
		extra++
	}
	q = slices.Clip(q)
	for i := range extra {
		q = append(q, q[n-1]+(q[0]-q[n-1])*complex(float64(i+1)/float64(extra+1), 0))
	}
	return q
}

// fromGrid joins evenly spaced samples by their Fourier series, and returns the error of that. It leaves out
// the modes that are below what is lost past the ends, since those only join one end to the other.
func fromGrid(from, step float64, q []complex128, allowed, lost float64) (p profile, size float64, err error) {
	s := newSpectrum(from, step, padded(q))
	size, x := s.roughest()
	switch {
	case size <= allowed:
		blemish := 0.0
		if level := lost / s.length(); level > s.floor() {
			s.rounding = level / floorOverRounding
			blemish = s.leftOut()
		}
		return s.profile(s.series(), blemish), size, nil
	case s.flat() && s.level(top, 1) < 1e-2*s.level(0, 1):
		return p, size, fmt.Errorf("%w %.2g: the samples have noise or too few digits, "+
			"of about %.1g and most near x = %.4g; loosen the tolerance", errRough, allowed, size, x)
	}
	return p, size, fmt.Errorf("the data are too coarsely sampled, or too rough, for the tolerance %.2g: "+
		"the spacing %.3g leaves an error of about %.1g near x = %.4g", allowed, step, size, x)
}

// fromFit joins samples by a rational function.
func fromFit(e Equation, x []float64, q []complex128, height, tol float64) (profile, error) {
	points := make([]complex128, len(x))
	for i := range x {
		points[i] = complex(x[i], 0)
	}
	fit, err := rh.Fit(points, q, rh.WithTol(min(0.1, tol*max(1, height)/height)))
	if errors.Is(err, rh.ErrPoorFit) {
		return profile{}, fmt.Errorf("the data are too coarsely sampled, or too rough, for the tolerance: %w", err)
	} else if err != nil {
		return profile{}, err
	}
	f := func(x float64) complex128 {
		if e.real() {
			return complex(real(fit(complex(x, 0))), 0)
		}
		return fit(complex(x, 0))
	}
	p, err := scan{from: x[0], to: x[len(x)-1], height: height}.resolve(e, f, tol)
	for i := 1; i < len(x); i++ {
		p.noise += cmplx.Abs(f(x[i])-q[i]) * (x[i] - x[i-1])
	}
	return p, err
}
