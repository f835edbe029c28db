package wave

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

// A staircase has the values[i] between ends[i] and ends[i+1].
type staircase struct {
	Equation
	ends   []float64
	values []complex128
}

func (s staircase) at(x float64) complex128 {
	if i, _ := slices.BinarySearch(s.ends, x); i > 0 && i < len(s.ends) {
		return s.values[i-1]
	}
	return 0
}

// coefficients returns a and b in closed form.
func (s staircase) coefficients(k complex128) (a, b complex128) {
	first, last := complex(s.ends[0], 0), complex(s.ends[len(s.ends)-1], 0)
	y := vector{cmplx.Exp(-1i * k * first), 0}
	if s.Equation == KdV { // y and y′
		y[1] = -1i * k * y[0]
	}
	for i, q := range s.values {
		m := matrix{-1i * k, q, -s.sign() * cmplx.Conj(q), 1i * k}
		if s.Equation == KdV {
			m = matrix{0, 1, -k*k - q, 0}
		}
		w, length := cmplx.Sqrt(m[0]*m[3]-m[1]*m[2]), complex(s.ends[i+1]-s.ends[i], 0)
		y = y.times(cmplx.Cos(w * length)).plus(m.apply(y).times(cmplx.Sin(w*length) / w))
	}
	if s.Equation == KdV {
		y = vector{(y[0] - y[1]/(1i*k)) / 2, (y[0] + y[1]/(1i*k)) / 2}
	}
	return y[0] * cmplx.Exp(1i*k*last), y[1] * cmplx.Exp(-1i*k*last)
}

func (s staircase) checkData(t *testing.T, d *Data, solitons int, tol float64) {
	t.Helper()
	for _, k := range []complex128{0.3, -2.1, 1 + 0.2i, 45, -700} {
		if a, b := s.coefficients(k); !(cmplx.Abs(d.Reflection(k)-b/a) < tol) {
			t.Errorf("%v: r(%v) = %v, want %v", s, k, d.Reflection(k), b/a)
		}
	}
	for _, soliton := range d.Solitons() {
		const h = 1e-5
		k := soliton.Eigenvalue
		a, b := s.coefficients(k)
		ahead, _ := s.coefficients(k + h)
		behind, _ := s.coefficients(k - h)
		slope := (ahead - behind) / (2 * h)
		if !(cmplx.Abs(a/slope) < tol && cmplx.Abs(cmplx.Exp(soliton.LogNorming)*slope/b-1) < max(1e-7, 10*tol)) {
			t.Errorf("%v: at the soliton %v, a = %v and c = %v", s, soliton, a, b/slope)
		}
	}
	if len(d.Solitons()) != solitons {
		t.Errorf("%v has %v, want %d solitons", s, d, solitons)
	}
}

var unitPulse = staircase{FocusingNLS, []float64{-1, 1}, []complex128{1}}

var scatteredPulse = sync.OnceValues(func() (*Data, error) { return Scatter(unitPulse.Equation, unitPulse.at) })

func TestRectangularPulses(t *testing.T) {
	for _, c := range []struct {
		staircase
		solitons int
		always   bool
	}{
		{staircase{FocusingNLS, []float64{-1, 1}, []complex128{2i}}, 1, false},
		{staircase{KdV, []float64{0, 2}, []complex128{3}}, 2, true},
		{staircase{FocusingNLS, []float64{10, 10.5}, []complex128{12 - 3i}}, 2, false},
		{staircase{DefocusingNLS, []float64{-2, -0.5, 1}, []complex128{1, -0.5i}}, 0, false},
		{staircase{FocusingMKdV, []float64{-3, 0, 1, 2}, []complex128{0.5, 1, 0.25}}, 1, false},
		{staircase{DefocusingMKdV, []float64{0, 1}, []complex128{-1}}, 0, false},
	} {
		if !c.always && !*whole {
			continue
		}
		d, err := Scatter(c.Equation, c.at)
		if err != nil {
			t.Errorf("%v: %v", c.staircase, err)
			continue
		}
		c.checkData(t, d, c.solitons, 1e-11)
		x := (2*c.ends[0] + c.ends[1]) / 3
		q, estimate, _ := d.solve(d.sides[0], x, 0, nil)
		if !(cmplx.Abs(q-c.at(x)) <= min(estimate, 1e-4*d.height) && estimate < 0.02*d.height) {
			t.Errorf("%v: q(%g, 0) = %v with the estimate %g", c.staircase, x, q, estimate)
		}
		q, estimate, err = d.At(c.ends[0]+1e-3, 0)
		if !errors.Is(err, errBreaks) || !(cmplx.Abs(q-c.values[0]) <= estimate) {
			t.Errorf("%v: beside a step q = %v, with the estimate %g and the error %v", c.staircase, q, estimate, err)
		}
	}
}

// A Fourier method cannot hold the step, so it starts from the pulse with its edges smoothed. That moves q by multiples
// of w² and w²·log w, which three widths w take out.
func TestAPulseAgainstAFourierMethod(t *testing.T) {
	const x, time = 0.3, 0.1
	d, err := scatteredPulse()
	if err != nil {
		t.Fatal(err)
	}
	unitPulse.checkData(t, d, 1, 1e-11)
	expect(t, "the pulse", d, 0, 0, 1, 0)
	smoothed := func(width float64) complex128 {
		q := realData(func(x float64) float64 { return (math.Erf((x+1)/width) - math.Erf((x-1)/width)) / 2 })
		return periodic{FocusingNLS, -20, 40, 2048}.evolve(q, time, 200)(x)
	}
	want := (16*smoothed(0.03) - 8*smoothed(0.06) + smoothed(0.12)) / 9
	q, _, err := d.At(x, time)
	if miss := cmplx.Abs(q - want); err != nil || miss > 1e-4 {
		t.Errorf("q = %v misses %v by %.2g, with the error %v", q, want, miss, err)
	}
	t.Logf("q is within %.1e of the Fourier method", cmplx.Abs(q-want))
	if !*whole {
		return
	}
	if miss := residual(t, d, 1, 2, 2, 4); miss > 1e-4 {
		t.Errorf("the relative residual of the equation is %.2g", miss)
	}
}

func TestTablesWithSteps(t *testing.T) {
	sampled := func(xs []float64, q func(float64) complex128) (values []complex128) {
		for _, x := range xs {
			values = append(values, q(x))
		}
		return values
	}
	pulse, even := unitPulse, grid(-4, 4, 801)
	_, err := ScatterSamples(pulse.Equation, even, sampled(even, pulse.at))
	expectError(t, "leaves its place in doubt", err)

	exact, err := scatteredPulse()
	if err != nil {
		t.Fatal(err)
	}
	want, _, _ := exact.At(0.3, 1)
	for tol, xs := range map[float64][]float64{0.05: even, 1e-9: append(grid(-4, 4, 40), -1, -1+1e-12, 1, 1+1e-12)} {
		d, err := ScatterSamples(pulse.Equation, xs, sampled(xs, pulse.at), WithTol(tol))
		if err != nil {
			t.Errorf("tolerance %g: %v", tol, err)
			continue
		}
		pulse.checkData(t, d, 1, tol)
		if q, estimate, _ := d.At(0.3, 1); !(cmplx.Abs(q-want) <= estimate && estimate < 3*tol) {
			t.Errorf("tolerance %g: q = %v with the estimate %g, want %v", tol, q, estimate, want)
		}
	}
}

// drawRough returns data with steps, kinks, steep edges or the ends of a semicircle.
func drawRough(random *rand.Rand) (e Equation, name string, q func(float64) complex128, width float64) {
	within := func(from, to float64) float64 { return from + (to-from)*random.Float64() }
	e, width = KdV+Equation(random.IntN(5)), math.Exp(within(-1, 1))
	height := func() complex128 {
		if e == KdV {
			return complex(within(-2, 4)/width/width, 0)
		} else if e.real() {
			return complex(within(-1.3, 1.3)/width, 0)
		}
		return cmplx.Rect(within(0.1, 1.3)/width, within(0, 2*math.Pi))
	}
	s := staircase{Equation: e, ends: []float64{-width, width}, values: []complex128{height()}}
	carrier, kind := 0.0, random.IntN(8)
	if !e.real() && random.IntN(2) == 0 {
		carrier = within(-20, 20) / width
	}
	if kind == 1 || kind == 2 {
		for range 1 + random.IntN(3) {
			s.ends, s.values = append(s.ends, within(-width, width)), append(s.values, height())
		}
		slices.Sort(s.ends)
	}
	edge := math.Pow(10, within(-5, -3))
	shape := [...]func(y float64) float64{
		func(float64) float64 { return 1 },
		func(float64) float64 { return 1 },
		func(y float64) float64 { return 1 + 0.3*math.Sin(3*y) },
		func(y float64) float64 { return 1 - math.Abs(y) },
		func(y float64) float64 { return math.Sqrt(max(0, 1-y*y)) },
		func(y float64) float64 { return (1 - y*y) * (1 - y*y) },
		func(y float64) float64 { return (1 + y) / 2 },
		func(y float64) float64 { return (math.Tanh((y+0.9)/edge) - math.Tanh((y-0.9)/edge)) / 2 },
	}[kind]
	return e, fmt.Sprintf("%v, shape %d, carrier %v", s, kind, carrier), func(x float64) complex128 {
		if s.at(x) == 0 {
			return 0
		}
		return s.at(x) * cmplx.Rect(shape(x/width), carrier*x)
	}, width
}

// The bounds must hold at t = 0, and later against a wider window, which drops other waves and has another phase.
func TestRandomRoughData(t *testing.T) {
	for i := range uint64(*trials / 5) {
		t.Run(fmt.Sprint(*seed+i), func(t *testing.T) {
			random := rand.New(rand.NewPCG(*seed+i, 6))
			e, name, q, width := drawRough(random)
			d, err := Scatter(e, q)
			if err != nil {
				t.Fatalf("false alarm: %s: %v", name, err)
			}
			c, _ := newScan(e, q)
			p, _ := c.mosaic(q, 0, steep).profile(e, defaultTol, 1.7*windowTurns)
			wider, _ := newData(e, nil)
			if _, err := wider.scatter(p); err != nil {
				t.Fatalf("false alarm with a wider window: %s: %v", name, err)
			}
			for _, time := range []float64{0, math.Pow(10, -5*random.Float64()), math.Pow(10, 3*random.Float64())} {
				x := width * (1.5*random.NormFloat64() + 4*time*random.NormFloat64())
				time *= width * width * float64(2*random.IntN(2)-1)
				want, uncertainty := q(x), 0.0
				if time != 0 {
					want, uncertainty, _ = wider.At(x, time)
				}
				got, estimate, _ := d.At(x, time)
				if time == 0 && cmplx.Abs(got-want) <= estimate { // At measures its error there, which leaves the bound untested
					got, estimate, _ = d.solve(d.order(x, 0)[0], x, 0, nil)
				}
				miss := cmplx.Abs(got - want)
				t.Logf("t = %.2g: off by %.1e, estimate %.1e, truth to %.1e", time, miss, estimate, uncertainty)
				if !(miss <= estimate+min(uncertainty, estimate)) {
					t.Errorf("broken bound: %s: q(%v, %v) is off by %.2g, with the estimate %.2g", name, x, time, miss, estimate)
				}
			}
		})
	}
}
