// Package rational makes an analytic function from samples, by the AAA algorithm of Nakatsukasa, Sète and Trefethen.
//
// AAA builds a quotient Σwⱼfⱼ/(z − zⱼ) / Σwⱼ/(z − zⱼ). It adds support points zⱼ where the error is largest,
// and takes the weights wⱼ from a least-squares problem on the other samples. Away from the samples both sums
// cancel, and their rounding would look like a failure of analyticity. So the result is kept as a product over its
// zeros and poles, found in twofold precision, which has full relative accuracy in the whole plane.
package rational

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/settings"
)

// ErrPoorFit is wrapped by the error that comes with a fit that misses its tolerance.
var ErrPoorFit = errors.New("the fit is poor")

// margin is how far below its tolerance a fit aims, since the error between the samples is larger than at them.
const margin = 1e-4

// Fit returns a rational function that takes the given values at the given points, which may lie anywhere in the
// plane. It has no pole among the points, unless each half of the samples shows that pole by itself.
//
// The tolerance is relative to the largest value. It is 1e-10 unless WithTol sets it, as it must for noisy data.
// If it is missed, the best fit comes with an error that wraps ErrPoorFit. So it does if the samples are too few
// to confirm the fit: each of its free parameters takes one, and a fifth must be left over.
func Fit(points, values []complex128, options ...contour.Option) (*Function, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	samples, err := gather(points, values)
	if err != nil {
		return nil, fmt.Errorf("cannot fit: %w", err)
	}
	s := search{ctx: set.Context, samples: samples, goal: max(margin*set.Tol, 1e-14), enough: set.Tol}
	s.genuine = s.confirmedByHalves()
	best, err := s.run()
	if err != nil {
		return nil, err
	}
	if best.miss > set.Tol {
		return best.Function, fmt.Errorf("%w: with degree %d it misses the sample at z = %s by %.2g of the largest value, and the tolerance is %.2g; "+
			"the %d samples are too few, too noisy or not those of a smooth function (WithTol sets the tolerance)",
			ErrPoorFit, len(best.Poles()), geom.Show(best.worst), best.miss, set.Tol, len(samples))
	}
	return best.Function, nil
}

// FitWithin is Fit for computed values, each with the absolute error that is allowed there, and sampled
// closely enough that no pole lies among them. It stops as soon as every sample is met.
func FitWithin(ctx context.Context, points, values []complex128, allowed []float64) (*Function, error) {
	samples, err := gather(points, values)
	if err == nil && (len(samples) != len(points) || len(allowed) != len(points) || !(slices.Min(allowed) > 0)) {
		err = errors.New("the points must be distinct, and each needs a positive allowed error")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot fit: %w", err)
	}
	// With the least allowed error as the goal, errors keep their meaning as fractions of the largest value.
	goal := min(1, slices.Min(allowed)/samples[0].unit)
	for k := range samples {
		samples[k].unit = allowed[k] / goal
	}
	// The allowed errors cover the noise. A search that stalls far above them is still
	// gathering the poles of a weak oscillation.
	const stalled = 100
	s := search{ctx: ctx, samples: samples, goal: goal, enough: stalled * goal}
	s.genuine = func(complex128, float64) bool { return false }
	best, err := s.run()
	if err != nil {
		return nil, err
	}
	if best.miss > 2*goal {
		err = fmt.Errorf("%w: with degree %d it misses the sample at z = %s by %.2g times the allowed error", ErrPoorFit, len(best.Poles()), geom.Show(best.worst), best.miss/goal)
	}
	return best.Function, err
}

// gather checks the samples and drops repeated ones.
func gather(points, values []complex128) ([]sample, error) {
	if len(points) != len(values) {
		return nil, fmt.Errorf("there are %d points but %d values", len(points), len(values))
	}
	var samples []sample
	seen, largest := map[complex128]int{}, math.SmallestNonzeroFloat64
	for k, z := range points {
		first, repeated := seen[z]
		switch {
		case !geom.Finite(z) || !geom.Finite(values[k]):
			return nil, fmt.Errorf("sample %d is not finite: the value %v at z = %v", k+1, values[k], z)
		case repeated && values[first] != values[k]:
			return nil, fmt.Errorf("samples %d and %d have different values at the same point z = %s", first+1, k+1, geom.Show(z))
		case !repeated:
			seen[z], largest = k, max(largest, cmplx.Abs(values[k]))
			samples = append(samples, sample{z: z, value: values[k]})
		}
	}
	if len(samples) < 2 {
		return nil, fmt.Errorf("at least 2 distinct points are needed, not %d", len(samples))
	}
	for k := range samples {
		samples[k].unit = largest
	}
	return samples, nil
}

// confirmedByHalves returns the test of a pole among the samples: fits to the even and to the odd samples
// must both have it, much closer than the samples are to each other. Noise puts its poles elsewhere in each.
func (s *search) confirmedByHalves() func(pole complex128, spacing float64) bool {
	const agreement = 1e-2
	var halves [][]complex128
	return func(pole complex128, spacing float64) bool {
		for first := len(halves); first < 2; first++ {
			half := search{ctx: s.ctx, goal: s.goal, enough: s.enough, genuine: func(complex128, float64) bool { return true }}
			for k := first; k < len(s.samples); k += 2 {
				half.samples = append(half.samples, s.samples[k])
			}
			best, err := half.run()
			if err != nil {
				return false
			}
			halves = append(halves, best.Poles())
		}
		near := func(p complex128) bool { return geom.Abs(p-pole) < agreement*spacing }
		return slices.ContainsFunc(halves[0], near) && slices.ContainsFunc(halves[1], near)
	}
}
