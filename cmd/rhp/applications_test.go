package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// printedBy runs an example and returns the numbers on each line that has any.
func printedBy(t *testing.T, format string, args ...any) [][]float64 {
	t.Helper()
	command := "run " + fmt.Sprintf(format, args...)
	result := outcomeOf(t, rhp(t, t.TempDir(), strings.Fields(command)...))
	var rows [][]float64
	for line := range strings.Lines(result.stdout) {
		var row []float64
		for _, word := range strings.Fields(line) {
			if v, err := strconv.ParseFloat(word, 64); err == nil {
				row = append(row, v)
			}
		}
		if row != nil {
			rows = append(rows, row)
		}
	}
	if result.code != 0 || rows == nil {
		t.Fatalf("%s: %+v", command, result)
	}
	return rows
}

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// rungeKutta takes classical steps for y′ = f(t, y).
func rungeKutta(f func(t float64, y []complex128) []complex128, y []complex128, from, to float64, steps int) []complex128 {
	h := (to - from) / float64(steps)
	plus := func(y []complex128, c float64, slope []complex128) []complex128 {
		sum := make([]complex128, len(y))
		for i := range y {
			sum[i] = y[i] + complex(c, 0)*slope[i]
		}
		return sum
	}
	for i := range steps {
		t := from + h*float64(i)
		a := f(t, y)
		b := f(t+h/2, plus(y, h/2, a))
		c := f(t+h/2, plus(y, h/2, b))
		d := f(t+h, plus(y, h, c))
		y = plus(plus(plus(plus(y, h/6, a), h/3, b), h/3, c), h/6, d)
	}
	return y
}

// kdvByFourier evolves the hump on a long periodic grid, with an integrating factor.
func kdvByFourier(nu, until float64) func(x float64) float64 {
	const n, dx = 1024, 0.125
	fft, u := fourier.NewFFT(n), make([]float64, n)
	for i := range u {
		u[i] = nu * (nu + 1) / math.Pow(math.Cosh(dx*float64(i-n*7/8)), 2)
	}
	turns := make([]complex128, n/2+1)
	values := func(t float64, modes []complex128) []complex128 {
		turned := make([]complex128, len(modes))
		for j := range modes {
			k := 2 * math.Pi * float64(j) / (n * dx)
			turns[j] = cmplx.Rect(1, k*k*k*t)
			turned[j] = modes[j] * turns[j] / n
		}
		fft.Sequence(u, turned)
		return turned
	}
	values(until, rungeKutta(func(t float64, modes []complex128) []complex128 {
		slope := values(t, modes)
		for i := range u {
			u[i] *= u[i]
		}
		for j, square := range fft.Coefficients(slope, u) {
			slope[j] = complex(0, -6*math.Pi*float64(j)/(n*dx)) * square * cmplx.Conj(turns[j])
		}
		return slope
	}, fft.Coefficients(nil, u), 0, until, 1000))
	return func(x float64) float64 { return u[int(math.Round(x/dx))+n*7/8] }
}

func TestKdVAgainstAFourierMethod(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ nu, t float64 }{{0.8, 0.2}, {1.4, 0.15}, {-0.3, 0.3}, {2, 0.05}} {
		want := kdvByFourier(c.nu, c.t)
		for _, row := range printedBy(t, "kdv -nu %g -t %g -from -7 -to 2 -n 3 -o kdv.svg", c.nu, c.t) {
			expectNear(t, fmt.Sprintf("ν = %g: u(%g, %g)", c.nu, row[0], c.t), row[1], want(row[0]), 1e-7)
		}
	}
}

func TestSolitonsAgainstTheClosedForm(t *testing.T) {
	t.Parallel()
	for _, args := range []string{"", "-z1 1+2i -c1 1e-6i -c2 3e5-2e5i", "-z1 0.5i -z2 0.51i -x 60 -t 50"} {
		rows := printedBy(t, "solitons -n 8 -o solitons.svg %s", args)
		if expectNear(t, args+": the difference", rows[1][0], 0, 1e-10); rows[0][0] < 0.1 {
			t.Errorf("%s: the grid misses the solitons", args)
		}
	}
	// The breather of Satsuma and Yajima starts from 2·sech x, and is 4 high at t = π/4.
	rows := printedBy(t, "solitons -z1 0.5i -z2 1.5i -c1 -2i -c2 -6i -t %v -n 1 -o solitons.svg", math.Pi/4)
	expectNear(t, "the breather's height", rows[0][0], 4, 1e-10)
}

func TestOrthogonalPolynomialsAgainstStieltjes(t *testing.T) {
	t.Parallel()
	const nodes = 200
	x, w := make([]float64, nodes), make([]float64, nodes)
	quad.Legendre{}.FixedLocations(x, w, -2, 2)
	x, w = append(x, 1), append(w, 0)
	for _, c := range []struct {
		n    int
		a, b float64
	}{{1, 0, 0}, {5, 2, 0.3}, {20, -0.5, 0.1}} {
		previous, current := make([]float64, len(x)), make([]float64, len(x))
		for i := range current {
			current[i] = 1
		}
		alpha, beta, lastNorm := 0.0, 0.0, 1.0
		for range c.n + 1 {
			norm, first := 0.0, 0.0
			for i, p := range current {
				mass := w[i] * math.Exp(c.a*x[i]-c.b*math.Pow(x[i], 4)) * p * p
				norm, first = norm+mass, first+mass*x[i]
			}
			alpha, beta, lastNorm = first/norm, norm/lastNorm, norm
			for i := range x {
				previous[i], current[i] = current[i], (x[i]-alpha)*current[i]-beta*previous[i]
			}
		}
		rows := printedBy(t, "orthogonal -n %d -a %g -b %g -o orthogonal.svg", c.n, c.a, c.b)
		for k, want := range []float64{alpha, beta, previous[nodes]} {
			expectNear(t, fmt.Sprintf("%+v: line %d", c, k+1), rows[k][0], want, 2e-9)
		}
	}
}

// Φ₊(0) is the inverse of the corner block of the inverse of a large block Toeplitz matrix.
func TestWienerHopfAgainstToeplitzSections(t *testing.T) {
	t.Parallel()
	const samples, blocks = 128, 50
	for _, c := range []struct{ a, b float64 }{{0.3, -0.8}, {3, 2.5}} {
		toeplitz := mat.NewDense(2*blocks, 2*blocks, nil)
		for s := range samples {
			angle := 2 * math.Pi * float64(s) / samples
			d := c.a * math.Cos(angle)
			even, odd := math.Cosh(math.Hypot(d, c.b)), math.Sinh(math.Hypot(d, c.b))/math.Hypot(d, c.b)
			size, power := [2][2]float64{{even + odd*d, odd * c.b}, {odd * c.b, even - odd*d}}, [2][2]int{{0, 2}, {-2, 0}}
			toeplitz.Apply(func(i, j int, sum float64) float64 {
				return sum + size[i%2][j%2]*math.Cos(angle*float64(power[i%2][j%2]+j/2-i/2))/samples
			}, toeplitz)
		}
		var inverse, want mat.Dense
		if err := inverse.Inverse(toeplitz); err != nil {
			t.Fatal(err)
		}
		if err := want.Inverse(inverse.Slice(0, 2, 0, 2)); err != nil {
			t.Fatal(err)
		}
		rows := printedBy(t, "wienerhopf -a %g -b %g", c.a, c.b)
		for k := range 4 {
			expectNear(t, fmt.Sprintf("%+v: entry %d", c, k), rows[k/2][k%2], want.At(k/2, k%2), 2e-9)
		}
	}
}

func TestPainleveIIIAgainstItsEquation(t *testing.T) {
	t.Parallel()
	const far = 12.0 // ψ is 2λ·K₀ there, to eleven digits
	bessel := func(order float64) float64 {
		return quad.Fixed(func(t float64) float64 { return math.Exp(-far*math.Cosh(t)) * math.Cosh(order*t) }, 0, 2.5, 60, nil, 0)
	}
	equation := func(r float64, y []complex128) []complex128 {
		return []complex128{y[1], complex(math.Sinh(2*real(y[0]))/2, 0) - y[1]/complex(r, 0)}
	}
	for _, lambda := range []float64{1 / math.Pi, -0.1, 0.35} {
		start := []complex128{complex(2*lambda*bessel(0), 0), complex(-2*lambda*bessel(1), 0)}
		for _, row := range printedBy(t, "painleve3 -lambda %v -from 0.25 -to 5 -n 6 -o painleve3.svg", lambda) {
			psi := real(rungeKutta(equation, start, far, row[0], 20000)[0])
			expectNear(t, fmt.Sprintf("λ = %g: η(%g)", lambda, row[0]), row[1], math.Exp(-psi), 1e-9)
		}
	}
}

func TestTracyWidomAgainstDeterminants(t *testing.T) {
	t.Parallel()
	rows := printedBy(t, "tracywidom -s -1.3 -o tracywidom.svg")
	for k, mean := range []float64{-1.2065335746, -1.7710868074, -2.3068848932} {
		expectNear(t, fmt.Sprint("F for β = ", rows[k][0]), rows[k][1], rows[k][2], 2e-12)
		expectNear(t, fmt.Sprint("the mean for β = ", rows[k][0]), rows[k][3], mean, 1e-11)
	}
}

// The mean of Σkᵢ in an ensemble is the sum of the first n coefficients α of its recurrence.
func TestHahnEnsembleAgainstItsRecurrence(t *testing.T) {
	t.Parallel()
	const n, last, a, b = 30, 70, 0.5, 120.0
	up := func(j float64) float64 {
		return (j + a + b + 1) * (j + a + 1) * (last - j) / ((2*j + a + b + 1) * (2*j + a + b + 2))
	}
	down := func(j float64) float64 {
		return j * (j + a + b + last + 1) * (j + b) / ((2*j + a + b) * (2*j + a + b + 1))
	}
	mean := 0.0
	for j := range n {
		mean += (up(float64(j)) + down(float64(j))) / n
	}
	rows := printedBy(t, "ensemble -n %d -N %d -a %g -b %g -o ensemble.svg", n, last, a, b)
	for k, want := range []float64{up(n-1) * down(n), n, mean} {
		expectNear(t, fmt.Sprint("line ", k+1), rows[k][0], want, 2e-7)
	}
}
