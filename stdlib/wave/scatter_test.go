package wave

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rhp/stdlib/special"
)

// The Pöschl–Teller potential ν(ν + 1)·sech²(x − shift) has its scattering data in closed form.
func TestScatteringDataOfAHump(t *testing.T) {
	const nu, shift = 1.4, 3
	d, err := Scatter(KdV, realData(func(x float64) float64 { return nu * (nu + 1) * math.Pow(sech(x-shift), 2) }))
	if err != nil {
		t.Fatal(err)
	}
	gamma := special.Gamma
	for _, k := range []complex128{-2.5, -0.3, 1e-3, 0.9, 7, 30, 1 + 0.1i} {
		want := gamma(1+nu-1i*k) * gamma(-nu-1i*k) * gamma(1+1i*k) / gamma(1-1i*k) * cmplx.Sin(math.Pi*nu) / math.Pi * cmplx.Exp(-2i*k*shift)
		if got := d.Reflection(k); !(cmplx.Abs(got-want) < 1e-11) {
			t.Errorf("r(%v) = %v, want %v", k, got, want)
		}
	}
	if len(d.Solitons()) != 2 {
		t.Fatal(d)
	}
	for i, s := range d.Solitons() {
		kappa := complex(nu-float64(i), 0)
		c := 1i * gamma(nu+kappa+1) / (gamma(nu-kappa+1) * gamma(kappa+1) * gamma(kappa)) * cmplx.Exp(2*kappa*shift)
		if p := d.sides[0].poles[i]; !(cmplx.Abs(s.Eigenvalue-1i*kappa) <= min(p.shift, 1e-14)) || !(cmplx.Abs(cmplx.Exp(s.LogNorming)/c-1) <= min(p.slip+2*shift*p.shift, 1e-12)) {
			t.Errorf("soliton %d is %v with errors %g and %g, want %v and %v", i, s, p.shift, p.slip, 1i*kappa, cmplx.Log(c))
		}
	}
	if err := d.Plot(filepath.Join(t.TempDir(), "data.svg")); err != nil {
		t.Error(err)
	}
}

func TestTheTraceFormulaMissesAnEigenvalue(t *testing.T) {
	for _, name := range []string{"kdv,gauss,8,0,0,0", "nls+,gauss,3,0,1,0"} {
		e, q := initial(name)
		p, err := scan{from: -7, to: 7, height: 3}.resolve(e, q, defaultTol)
		if err != nil {
			t.Fatal(err)
		}
		o, err := newOperator(t.Context(), e, p, -10, 10)
		if err != nil {
			t.Fatal(err)
		}
		s := (&Data{equation: e, tol: 1e-4}).newSampler(t.Context(), o, 10, 0)
		eigenvalues, err := o.eigenvalues(t.Context(), p)
		if err != nil || len(eigenvalues) != 2 || s.cover(-10, 10) != nil {
			t.Fatal(name, eigenvalues, err)
		}
		if all, some := checkTrace(e, p, eigenvalues, s.nodes(), defaultTol), checkTrace(e, p, eigenvalues[:1], s.nodes(), defaultTol); all != nil || some == nil {
			t.Errorf("%s: with both eigenvalues the error is %v, and with one %v", name, all, some)
		}
	}
}

// Without its beat, the packet's harmonics past the gap are missed. They hold too
// little of ∫|q|² for the trace formula.
func TestTheRoundTripMissesAHarmonic(t *testing.T) {
	q := realData(func(x float64) float64 { return gauss(x) * math.Cos(22*x) })
	p, err := scan{from: -7, to: 7, height: 1}.resolve(FocusingNLS, q, defaultTol)
	if err != nil {
		t.Fatal(err)
	}
	p.beat, p.low, p.high = 0, -16, 16
	_, err = (&Data{equation: FocusingNLS, tol: defaultTol}).scatter(p)
	expectError(t, "fail their check", err)
}

func TestAnEigenvalueIsFoundInAWideBand(t *testing.T) {
	p := profile{q: realData(func(x float64) float64 { return 2 * sech(2*x) }), from: -3, to: 3, height: 2, low: -250, high: 150}
	o, err := newOperator(t.Context(), FocusingNLS, p, -252, 252)
	if err != nil {
		t.Fatal(err)
	}
	if found, err := o.eigenvalues(t.Context(), p); err != nil || len(found) != 1 || cmplx.Abs(found[0]-1i) > 1e-4 {
		t.Errorf("the eigenvalues are %v with the error %v, want i", found, err)
	}
}

func expectError(t *testing.T, want string, err error) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func TestBadInitialData(t *testing.T) {
	for _, c := range []struct {
		want string
		e    Equation
		q    func(float64) complex128
	}{
		{"do not decay", KdV, realData(math.Tanh)},
		{"do not decay", FocusingNLS, realData(math.Exp)},
		{"more slowly than an exponential", KdV, realData(func(x float64) float64 { return 1 / (1 + x*x*x*x) })},
		{"not finite", KdV, realData(func(x float64) float64 { return math.Sqrt(x) * gauss(x) })},
		{"not finite", KdV, realData(func(x float64) float64 { return gauss(x) * math.Log(math.Abs(x-1)-0.5) })},
		{"are complex", FocusingMKdV, func(x float64) complex128 { return cmplx.Rect(gauss(x), x) }},
		{"too rough", KdV, realData(func(x float64) float64 { return gauss(x) / math.Sqrt(math.Abs(x-1)) })},
		{"too rough", KdV, realData(func(x float64) float64 { return float64(float32(gauss(x))) })},
		{"too large", DefocusingNLS, realData(func(x float64) float64 { return 1e6 * gauss(x) })},
		{"too near the real axis, at k = -0.35,", FocusingNLS, func(x float64) complex128 { return cmplx.Rect(1.5*sech(x), 0.7*x) }},
		{"too near the real axis, at k = 0,", FocusingMKdV, realData(func(x float64) float64 { return 0.88622 * gauss(x) })},
		{"are nil", KdV, nil},
		{"no equation 0", 0, realData(gauss)},
	} {
		_, err := Scatter(c.e, c.q)
		expectError(t, c.want, err)
	}
	_, err := Scatter(KdV, realData(gauss), WithTol(0))
	expectError(t, "between 0 and 1", err)
}

func TestSuppliedData(t *testing.T) {
	for _, row := range referenceRows(t) {
		if name := strings.Join(row[:6], ","); row[1] == "gauss" && (row[7] == "2" || row[7] == "5") && row[6][0] != '-' {
			found := scattered(t, name)
			d, err := NewData(found.equation, found.Reflection, found.Solitons())
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			expect(t, name, d, number(row[6]), number(row[7]), complex(number(row[8]), number(row[9])), 1e-12)
		}
	}
	d, err := NewData(KdV, nil, []Soliton{{1i, cmplx.Log(2i)}})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "one soliton", d, 4e6+0.5, 1e6, complex(2*sech(0.5)*sech(0.5), 0), 1e-15)
}

// With r(0) = −1, the problem that the data pose is of no use far to the left at
// large t. That of the other side is derived from them.
func TestSuppliedDataOfKdVFarToTheLeft(t *testing.T) {
	const nu = 0.8
	exact := func(k complex128) complex128 {
		log := special.LogGamma
		return cmplx.Exp(log(1+nu-1i*k)+log(-nu-1i*k)+log(1+1i*k)-log(1-1i*k)) * cmplx.Sin(math.Pi*nu) / math.Pi
	}
	norming := complex(0, math.Gamma(2*nu+1)/(math.Gamma(nu+1)*math.Gamma(nu)))
	fitted := scattered(t, "kdv,gauss,2,1.5,0,0")
	for name, c := range map[string]struct {
		r        analytic
		solitons []Soliton
	}{
		"kdv,sech2,1.44,0,0,0": {exact, []Soliton{{nu * 1i, cmplx.Log(norming)}}},
		"kdv,gauss,2,1.5,0,0":  {fitted.Reflection, fitted.Solitons()},
	} {
		d, err := NewData(KdV, c.r, c.solitons)
		if err != nil {
			t.Fatal(err)
		}
		want, uncertainty, _ := scattered(t, name).At(-1e5, 1e4)
		expect(t, name, d, -1e5, 1e4, want, uncertainty)
		_, q := initial(name)
		expect(t, name, d, -0.7, 0, q(-0.7), 1e-12)
	}
}

func TestBadSuppliedData(t *testing.T) {
	bell := func(a complex128) analytic { return func(k complex128) complex128 { return a * cmplx.Exp(-k*k) } }
	for _, c := range []struct {
		want     string
		e        Equation
		r        analytic
		solitons []Soliton
	}{
		{"below 1", DefocusingNLS, bell(1.1), nil},
		{"r(−k) = conj r(k)", FocusingMKdV, bell(0.5i), nil},
		{"not finite", FocusingNLS, bell(cmplx.NaN()), nil},
		{"has no solitons", DefocusingNLS, nil, []Soliton{{1i, 0}}},
		{"upper half-plane", FocusingNLS, nil, []Soliton{{-1i, 0}}},
		{"same eigenvalue", FocusingNLS, nil, []Soliton{{1i, 0}, {1i, 1}}},
		{"i times a positive number", KdV, nil, []Soliton{{1i, cmplx.Log(-1i)}}},
		{"−conj k", FocusingMKdV, nil, []Soliton{{1 + 1i, 0}}},
	} {
		_, err := NewData(c.e, c.r, c.solitons)
		expectError(t, c.want, err)
	}
}

// table returns a file of samples, each printed in a format.
func table(t *testing.T, format string, xs []float64, q func(float64) complex128) string {
	var text strings.Builder
	for _, x := range xs {
		fmt.Fprintf(&text, format, x, real(q(x)), imag(q(x)))
	}
	path := filepath.Join(t.TempDir(), "samples.txt")
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func grid(from, to float64, n int) (xs []float64) {
	for i := range n {
		xs = append(xs, from+(to-from)*float64(i)/float64(n-1))
	}
	return xs
}

func scatterTable(e Equation, path string, options ...Option) (*Data, error) {
	x, q, err := ReadSamples(path)
	if err != nil {
		return nil, err
	}
	return ScatterSamples(e, x, q, options...)
}

func TestSamples(t *testing.T) {
	random, uneven := rand.New(rand.NewPCG(1, 2)), grid(-7, 7, 200)
	for i := range uneven {
		uneven[i] += 0.05 * random.Float64()
	}
	for _, c := range []struct {
		name, format string
		xs           []float64
		tol          float64
		x, t         float64
		want         complex128
	}{
		{"kdv,gauss,2,1.5,0,0", "%v,%v,%v\n", grid(7, -7, 101), 1e-9, 7, 2, 0.004384704417515},
		{"kdv,gauss,2,1.5,0,0", "%.6f;%.8f;%.1f\n", grid(-6, 6, 200), 1e-6, -1.5, 0.1, -0.421772204214293},
		{"kdv,gauss,2,1.5,0,0", "%v,%v,%v\n", grid(-5.5, 5.5, 1021), 1e-9, 7, 2, 0.004384704417515},
		{"nls+,gauss,1.8,0.6,0.8,0", "%v %v %v\n", uneven, 1e-9, 8.5, 5, -1.519692324539026 + 1.217636440501457i},
		{"nls+,gauss,1.8,0.6,0.8,0", "%.4f %.6f %.6f\n", grid(-4, 4, 81), 1e-4, 8.5, 5, -1.519692324539026 + 1.217636440501457i},
	} {
		e, q := initial(c.name)
		d, err := scatterTable(e, table(t, c.format, c.xs, q), WithTol(c.tol))
		if err != nil {
			t.Errorf("%s as %q: %v", c.name, c.format, err)
			continue
		}
		expect(t, c.name+" as "+c.format, d, c.x, c.t, c.want, 1e-13)
	}
}

func TestBadSamples(t *testing.T) {
	const exact = "%v %v %v\n"
	for _, c := range []struct {
		want, format string
		xs           []float64
		q            func(float64) complex128
	}{
		{"too coarsely sampled", exact, grid(-8, 8, 33), realData(gauss)},
		{"too coarsely sampled", exact, grid(-8, 8, 5), realData(gauss)},
		{"too coarsely sampled", exact, append(grid(-8, 8, 30), 0.1), realData(gauss)},
		{"too few digits", "%v %.4f %v\n", grid(-8, 8, 129), realData(gauss)},
		{"do not decay", exact, grid(-3, 8, 129), realData(gauss)},
		{"are complex", exact, grid(-8, 8, 129), func(x float64) complex128 { return complex(0, gauss(x)) }},
	} {
		_, err := scatterTable(KdV, table(t, c.format, c.xs, c.q))
		expectError(t, c.want, err)
	}
	_, err := ScatterSamples(KdV, []float64{0, 1}, []complex128{0, cmplx.NaN()})
	expectError(t, "sample 2: the initial data are not finite", err)
	_, err = ScatterSamples(KdV, []float64{0, 0}, []complex128{0, 1})
	expectError(t, "repeats x = 0", err)
	_, err = ScatterSamples(KdV, []float64{0}, nil)
	expectError(t, "1 values of x but 0 of q", err)
}
