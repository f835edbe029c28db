package wave

import (
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"rhp/stdlib/rh"
)

var whole = flag.Bool("whole", false, "check every row of the reference table and every point of the sweeps, not a selection")

var equations = map[string]Equation{"kdv": KdV, "mkdv+": FocusingMKdV, "mkdv-": DefocusingMKdV, "nls+": FocusingNLS, "nls-": DefocusingNLS}

var shapes = map[string]func(float64) float64{
	"gauss": func(x float64) float64 { return math.Exp(-x * x) },
	"sech":  func(x float64) float64 { return 1 / math.Cosh(x) },
	"sech2": func(x float64) float64 { return math.Pow(math.Cosh(x), -2) },
}

func number(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(err)
	}
	return x
}

// initial returns the equation and the data a·shape(x)·(1 + bx)·exp(i(cx + dx²))
// that are named "equation,shape,a,b,c,d".
func initial(name string) (Equation, func(float64) complex128) {
	f := strings.Split(name, ",")
	shape, a, b, c, d := shapes[f[1]], number(f[2]), number(f[3]), number(f[4]), number(f[5])
	return equations[f[0]], func(x float64) complex128 { return cmplx.Rect(a*shape(x)*(1+b*x), c*x+d*x*x) }
}

var known sync.Map

// scattered returns the scattering data of a name, which the tests share.
func scattered(t testing.TB, name string) *Data {
	t.Helper()
	once, _ := known.LoadOrStore(name, sync.OnceValues(func() (*Data, error) { return Scatter(initial(name)) }))
	d, err := once.(func() (*Data, error))()
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return d
}

// expect checks that At succeeds, within the default tolerance and within its estimate. It returns the error.
func expect(t *testing.T, name string, d *Data, x, time float64, want complex128, uncertainty float64) float64 {
	t.Helper()
	q, estimate, err := d.At(x, time)
	miss := cmplx.Abs(q - want)
	if err != nil || !(miss <= min(estimate, max(d.tol, d.tol*math.Abs(time)/100))+uncertainty) {
		t.Errorf("%s: q(%g, %g) = %v misses %v by %.2g, with the estimate %.2g and the error %v", name, x, time, q, want, miss, estimate, err)
	}
	return miss
}

// The table comes from a Fourier method in x with exponential collocation in t, and from closed forms for t ≥ 100.
func referenceRows(t testing.TB) [][]string {
	file, err := os.Open("testdata/ivp.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func TestReferenceTable(t *testing.T) {
	slow := []string{"kdv,sech,5,0,0,0", "kdv,sech2,1.3,0,0,0", "mkdv+,sech,2.3,0,0,0", "nls-,sech,1.2,0.5,1,0.1", "nls+,sech,4.2,0,0,0", "nls+,sech,3,0,0,0"}
	worst := map[bool]float64{}
	for _, row := range referenceRows(t) {
		if name := strings.Join(row[:6], ","); *whole || !slices.Contains(slow, name) && row[6] != "-90" {
			late := number(row[7]) >= 100
			worst[late] = max(worst[late], expect(t, name, scattered(t, name), number(row[6]), number(row[7]), complex(number(row[8]), number(row[9])), number(row[10])))
		}
	}
	t.Logf("largest error %.1e up to t = 20, and %.1e from t = 100 on", worst[false], worst[true])
}

func sech(x float64) float64 { return 1 / math.Cosh(x) }

func gauss(x float64) float64 { return math.Exp(-x * x) }

func realData(f func(float64) float64) func(float64) complex128 {
	return func(x float64) complex128 { return complex(f(x), 0) }
}

func TestTimeZeroGivesTheData(t *testing.T) {
	for name, c := range map[string]struct {
		e      Equation
		q      func(float64) complex128
		x      float64
		always bool
	}{
		"far away":          {KdV, realData(func(x float64) float64 { return 3 * gauss(x-300) }), 299.5, true},
		"wide":              {KdV, realData(func(x float64) float64 { return 3e-4 * gauss(x/100) }), 70, true},
		"carrier":           {FocusingNLS, func(x float64) complex128 { return cmplx.Rect(2*gauss(x), 30*x) }, 0.4, true},
		"crest":             {KdV, realData(func(x float64) float64 { return 2 * sech(x) * sech(x) }), 0, true},
		"just bound":        {KdV, realData(func(x float64) float64 { return 2.001 * sech(x) * sech(x) }), 0, true},
		"packet":            {FocusingNLS, realData(func(x float64) float64 { return gauss(x) * math.Cos(22*x) }), 0, true},
		"wide packet":       {FocusingNLS, realData(func(x float64) float64 { return 0.1 * gauss(x/10) * math.Cos(3*x) }), 0, false},
		"packet of KdV":     {KdV, realData(func(x float64) float64 { return gauss(x) * math.Cos(60*x) }), 0, true},
		"two colours":       {DefocusingNLS, func(x float64) complex128 { return complex(gauss(x), 0) + cmplx.Rect(gauss(x), 60*x) }, 0, false},
		"ripple of KdV":     {KdV, realData(func(x float64) float64 { return gauss(x) * (1 + 1e-3*math.Cos(120*x)) }), 0, false},
		"ripple":            {DefocusingNLS, func(x float64) complex128 { return complex(gauss(x), 0) + cmplx.Rect(1e-6*gauss(x), 150*x) }, 0, true},
		"weak spike":        {DefocusingMKdV, realData(func(x float64) float64 { return gauss(x) + 1e-6*gauss((x-1)/0.01) }), 1, false},
		"moving soliton":    {FocusingNLS, func(x float64) complex128 { return cmplx.Rect(sech(x), 10*x) }, 0, true},
		"fast soliton":      {FocusingNLS, func(x float64) complex128 { return cmplx.Rect(1.2*sech(x), 1000*x) }, 0.3, false},
		"chirp":             {FocusingNLS, func(x float64) complex128 { return cmplx.Rect(2*sech(x), x*x) }, 0, false},
		"distant humps":     {DefocusingNLS, realData(func(x float64) float64 { return gauss(x-40) + gauss(x+40) }), 40, false},
		"weak":              {KdV, realData(func(x float64) float64 { return 1e-3 * gauss(x) }), -1, true},
		"below rounding":    {KdV, realData(func(x float64) float64 { return -1e-20 * gauss(x) }), 0, true},
		"zero":              {FocusingNLS, realData(func(float64) float64 { return 0 }), 1, true},
		"overflows far out": {KdV, realData(func(x float64) float64 { return 2 * math.Exp(x) / math.Pow(1+math.Exp(x), 2) }), 1, true},
		"0/0 at the origin": {DefocusingMKdV, realData(func(x float64) float64 { return x / math.Sinh(x) * gauss(x) }), -0.5, true},
		"eleven solitons":   {KdV, realData(func(x float64) float64 { return 2 * gauss(x/10) }), -7, true},
		"opaque":            {DefocusingNLS, realData(func(x float64) float64 { return 4 * gauss(x) }), 0.1, true},
		"near a resonance":  {FocusingNLS, realData(func(x float64) float64 { return 1.51 * sech(x) }), 0.8, false},
		"nearly half-bound": {KdV, realData(func(x float64) float64 { return 2.000001 * sech(x) * sech(x) }), 0.8, false},
		"twin humps":        {KdV, realData(func(x float64) float64 { return 2*gauss(x-5) + 2*gauss(x+5) }), 4, false},
		"twenty solitons":   {FocusingNLS, realData(func(x float64) float64 { return 20.2 * sech(x) }), -1, false},
	} {
		if !c.always && !*whole {
			continue
		}
		d, err := Scatter(c.e, c.q)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		expect(t, name, d, c.x, 0, c.q(c.x), 1e-15)
	}
}

// Each equation is unchanged by q(x, t) → conj q(−x, −t), so even real data run backwards as their mirror image.
func TestBackwardsInTime(t *testing.T) {
	for _, row := range referenceRows(t) {
		if name := strings.Join(row[:6], ","); (name == "kdv,gauss,-1.2,0,0,0" || name == "nls-,gauss,1.5,0,0,0") && row[7] == "1" {
			expect(t, name, scattered(t, name), -number(row[6]), -1, complex(number(row[8]), -number(row[9])), number(row[10]))
		}
	}
}

// residual returns what is left of the equation by differences of order four, relative to its largest term.
// The wave has about the given wavenumber and frequency.
func residual(t *testing.T, d *Data, x, time, wavenumber, frequency float64) float64 {
	const step = 0.08 // radians; a shorter one magnifies errors of 1e-12 in q past those of the differences
	q := func(dx, dt float64) complex128 {
		value, _, err := d.At(x+dx, time+dt)
		if err != nil {
			t.Error(err)
		}
		return value
	}
	h, tau := math.Exp2(math.Round(math.Log2(step/wavenumber))), math.Exp2(math.Round(math.Log2(step/frequency)))
	here := q(0, 0)
	var odd, even [4]complex128
	for j := 1; j <= 2 || j == 3 && d.equation.real(); j++ {
		ahead, behind := q(float64(j)*h, 0), q(-float64(j)*h, 0)
		odd[j], even[j] = ahead-behind, ahead+behind-2*here
	}
	qt := (8*(q(0, tau)-q(0, -tau)) - (q(0, 2*tau) - q(0, -2*tau))) / complex(12*tau, 0)
	qx, qxx := (8*odd[1]-odd[2])/complex(12*h, 0), (16*even[1]-even[2])/complex(12*h*h, 0)
	qxxx := (-13*odd[1] + 8*odd[2] - odd[3]) / complex(8*h*h*h, 0)
	terms := [3]complex128{1i * qt, qxx, 2 * d.equation.sign() * here * here * cmplx.Conj(here)}
	if d.equation == KdV {
		terms = [3]complex128{qt, qxxx, 6 * here * qx}
	} else if d.equation.real() {
		terms = [3]complex128{qt, qxxx, 6 * d.equation.sign() * here * here * qx}
	}
	return cmplx.Abs(terms[0]+terms[1]+terms[2]) / max(cmplx.Abs(terms[0]), cmplx.Abs(terms[1]), cmplx.Abs(terms[2]))
}

func TestTheEquationHoldsAtLargeTime(t *testing.T) {
	const time = 1e4
	worst := 0.0
	for _, c := range []struct {
		region, name string
		x            float64
		always       bool
	}{
		{"dispersive", "kdv,gauss,-1.2,0,0,0", -120000, false},
		{"dispersive", "kdv,gauss,2,1.5,0,0", -30000, false},
		{"collisionless shock", "kdv,gauss,-1.2,0,0,0", -1200, false},
		{"collisionless shock", "kdv,gauss,-1.2,0,0,0", -200, true},
		{"collisionless shock", "kdv,sech,5,0,0,0", -1000, false},
		{"Painlevé", "kdv,gauss,2,1.5,0,0", 10, false},
		{"soliton", "kdv,gauss,2,1.5,0,0", 50004, false},
		{"dispersive", "mkdv-,gauss,1.3,-0.4,0,0", -10000, false},
		{"Painlevé", "mkdv-,gauss,1.3,-0.4,0,0", -20, false},
		{"dispersive", "mkdv+,sech,2.3,0,0,0", -10000, false},
		{"Painlevé", "mkdv+,sech,2.3,0,0,0", 10, false},
		{"soliton", "mkdv+,sech,2.3,0,0,0", 25600, false},
		{"dispersive", "nls-,gauss,1.5,0,0,0", 20000, false},
		{"dispersive", "nls+,gauss,1.8,0.6,0.8,0", -12000, true},
		{"soliton", "nls+,gauss,1.8,0.6,0.8,0", 16000, true},
	} {
		if !c.always && !*whole {
			continue
		}
		d := scattered(t, c.name)
		wavenumber, order := math.Abs(c.x)/(2*time), 2.0
		if d.equation.real() {
			wavenumber, order = math.Sqrt(math.Abs(c.x)/(3*time))+1/math.Cbrt(time), 3
		}
		if c.region == "soliton" {
			wavenumber = 4
		}
		miss := residual(t, d, c.x, time, wavenumber, math.Pow(wavenumber, order))
		if worst = max(worst, miss); !(miss < 1e-4) {
			t.Errorf("%s, %s region, x = %g: the relative residual is %.2g", c.name, c.region, c.x, miss)
		}
	}
	t.Logf("largest relative residual %.1e", worst)
}

func TestAtOnAllCores(t *testing.T) {
	d := scattered(t, "nls+,gauss,0.6,0,-1,0.5")
	var values [4]complex128
	var group sync.WaitGroup
	for i := range values {
		group.Go(func() { values[i], _, _ = d.At(float64(i%2), 1) })
	}
	group.Wait()
	if alone, _, err := d.At(1, 1); err != nil || values[1] != alone || values[3] != alone || values[0] != values[2] {
		t.Errorf("got %v together and %v alone, with the error %v", values, alone, err)
	}
}

// From either side, q is read from the problem in the way that its documentation gives.
func TestProblemGivesTheWave(t *testing.T) {
	for _, name := range []string{"kdv,gauss,2,1.5,0,0", "mkdv-,gauss,1.3,-0.4,0,0", "nls+,gauss,1.8,0.6,0.8,0"} {
		e, initial := initial(name)
		for _, x := range []float64{-1, 1} {
			sol, err := rh.Solve(scattered(t, name).Problem(x, 0), rh.WithMoves())
			if err != nil {
				t.Fatal(err)
			}
			r := sol.Residue()
			q := -2i * r.At(0, 1)
			if m, _ := sol.Moment(1); e == KdV {
				q = 2 * (m.At(0, 0) + m.At(0, 1) - r.At(0, 0)*r.At(0, 1))
			}
			if cmplx.Abs(q-initial(x)) > 1e-9 {
				t.Errorf("%s: q(%g) = %v, want %v", name, x, q, initial(x))
			}
		}
	}
}

func TestAMissedToleranceKeepsItsValue(t *testing.T) {
	d, err := Scatter(KdV, realData(func(x float64) float64 { return 2 * sech(x) * sech(x) }), WithTol(1e-15))
	if err == nil {
		_, _, err = d.At(0, 0)
	}
	if err == nil {
		t.Error("a tolerance below rounding was reported as met")
	}
	d = scattered(t, "nls+,gauss,0.6,0,-1,0.5")
	want, _, _ := d.At(1, 1)
	q, estimate, err := d.At(1, 1, rh.WithTol(1e-3))
	if miss := cmplx.Abs(q - want); !errors.Is(err, ErrAccuracy) || !(miss <= estimate && estimate < 0.1) {
		t.Errorf("with a loose solver, the miss is %g, the estimate %g and the error %v", miss, estimate, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := d.At(1, 1, rh.WithContext(ctx)); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation the error is %v", err)
	}
	if _, _, err := d.At(math.NaN(), 1); err == nil {
		t.Error("x = NaN is accepted")
	}
}

// BenchmarkScatter runs through the data of the reference table.
func BenchmarkScatter(b *testing.B) {
	var names []string
	for _, row := range referenceRows(b) {
		names = append(names, strings.Join(row[:6], ","))
	}
	for _, name := range slices.Compact(names) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Scatter(initial(name)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkAt compares two times along rays x = vt.
func BenchmarkAt(b *testing.B) {
	for _, name := range []string{"kdv,gauss,-1.2,0,0,0", "kdv,sech2,1.3,0,0,0", "mkdv-,gauss,1.3,-0.4,0,0", "mkdv+,gauss,0.6,0.5,0,0", "nls-,gauss,1.5,0,0,0", "nls+,gauss,1.8,0.6,0.8,0"} {
		for _, v := range []float64{-9, -3, -0.5, 0, 2} {
			for _, time := range []float64{10, 1e4} {
				b.Run(fmt.Sprintf("%s/v=%g/t=%g", name, v, time), func(b *testing.B) {
					d := scattered(b, name)
					for b.Loop() {
						if _, _, err := d.At(v*time, time); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		}
	}
}
