package rational

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"rhp/lib/contour"
)

type function = func(complex128) complex128

func line(a, b complex128) func(float64) complex128 {
	return func(t float64) complex128 { return a + (b-a)*complex(t, 0) }
}

func sampled(f function, curve func(float64) complex128, n int) (points, values []complex128) {
	for k := range n {
		z := curve(float64(k) / float64(n-1))
		points, values = append(points, z), append(values, f(z))
	}
	return points, values
}

// between returns the largest error between the samples, relative to the largest sample or the value there.
func between(r *Function, f function, curve func(float64) complex128, values []complex128) (worst float64) {
	largest := math.SmallestNonzeroFloat64
	for _, v := range values {
		largest = max(largest, cmplx.Abs(v))
	}
	for k := range 5003 {
		z := curve((float64(k) + 0.37) / 5003)
		worst = max(worst, cmplx.Abs(r.At(z)-f(z))/max(largest, cmplx.Abs(f(z))))
	}
	return worst
}

func gauss(z complex128) complex128 { return cmplx.Exp(-z * z) }

func TestFitHoldsBetweenTheSamples(t *testing.T) {
	circle := func(t float64) complex128 { return cmplx.Rect(1, 6.25*t) }
	for name, c := range map[string]struct {
		f     function
		curve func(float64) complex128
		n     int
	}{
		"gauss":      {gauss, line(-6, 6), 201},
		"many":       {gauss, line(-8, 8), 20000},
		"tiny":       {func(z complex128) complex128 { return 1e-200 * gauss(1e9*z) }, line(-6e-9, 6e-9), 201},
		"huge":       {func(z complex128) complex128 { return 1e200 * gauss(z-1e3) }, line(994, 1006), 201},
		"sech":       {func(z complex128) complex128 { return cmplx.Exp(2i*z) / cmplx.Cosh(math.Pi*z) }, line(-11, 11), 600},
		"waves":      {func(z complex128) complex128 { return cmplx.Cos(60 * z) }, line(-1, 1), 800},
		"circle":     {func(z complex128) complex128 { return cmplx.Exp(z) / (z - 0.3) }, circle, 100},
		"true poles": {cmplx.Tan, line(-4, 4), 200},
		"cubic":      {func(z complex128) complex128 { return z * z * z }, line(-1, 1), 21},
		"reciprocal": {func(z complex128) complex128 { return 1 / (z - 1i) }, line(-1, 1), 9},
		"constant":   {func(complex128) complex128 { return 2i }, line(0, 1i), 2},
		"zero":       {func(complex128) complex128 { return 0 }, line(0, 1), 10},
	} {
		points, values := sampled(c.f, c.curve, c.n)
		r, err := Fit(points, values)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		miss := between(r, c.f, c.curve, values)
		if t.Logf("%s: degree %d, error %.1e", name, len(r.Poles()), miss); !(miss < 1e-10) {
			t.Errorf("%s: the error between the samples is %g", name, miss)
		}
	}
}

func TestNoiseIsReportedAndLeavesNoPole(t *testing.T) {
	for seed := range uint64(8) {
		random, noise := rand.New(rand.NewPCG(seed, 1)), math.Pow(10, -3-float64(seed%4*2))
		points, values := sampled(gauss, line(-5, 5), 150)
		for k := range values {
			values[k] += complex(noise*random.NormFloat64(), noise*random.NormFloat64()*float64(seed/4))
		}
		r, err := Fit(points, values)
		if miss := between(r, gauss, line(-5, 5), values); !errors.Is(err, ErrPoorFit) || !(miss < 30*noise) {
			t.Errorf("noise %g: the error is %g, with %v", noise, miss, err)
		}
		r, err = Fit(points, values, contour.WithTol(20*noise))
		if miss := between(r, gauss, line(-5, 5), values); err != nil || !(miss < 30*noise) {
			t.Errorf("noise %g within the tolerance: the error is %g, with %v", noise, miss, err)
		}
	}
}

func TestRoughOrSparseDataAreAPoorFit(t *testing.T) {
	for name, c := range map[string]struct {
		f function
		n int
	}{
		"sparse": {gauss, 15},
		"step":   {func(z complex128) complex128 { return complex(math.Copysign(1, real(z)-0.01), 0) }, 200},
		"kink":   {func(z complex128) complex128 { return complex(math.Abs(real(z)), 0) }, 200},
	} {
		points, values := sampled(c.f, line(-5, 5), c.n)
		if r, err := Fit(points, values); !errors.Is(err, ErrPoorFit) {
			t.Errorf("%s: error %v, though the fit misses by %g", name, err, between(r, c.f, line(-5, 5), values))
		}
	}
}

func TestBadSamples(t *testing.T) {
	for want, c := range map[string][2][]complex128{
		"2 points but 1 values":  {{0, 1}, {0}},
		"sample 2 is not finite": {{0, 1}, {0, cmplx.NaN()}},
		"samples 1 and 3":        {{0, 1, 0}, {0, 1, 2}},
		"at least 2":             {nil, nil},
	} {
		if _, err := Fit(c[0], c[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFitWithinKeepsRelativeAccuracy(t *testing.T) {
	points, values := sampled(gauss, line(-4, 4), 300)
	allowed := make([]float64, len(values))
	for k, v := range values {
		allowed[k] = 1e-11 * cmplx.Abs(v)
	}
	r, err := FitWithin(t.Context(), points, values, allowed)
	if err != nil {
		t.Fatal(err)
	}
	if miss := cmplx.Abs(r.At(3.9)/gauss(3.9) - 1); miss > 1e-10 {
		t.Errorf("in the tail, the relative error is %g", miss)
	}
	if _, err := FitWithin(t.Context(), points, values, allowed[1:]); err == nil {
		t.Error("a sample without an allowed error is accepted")
	}
}
