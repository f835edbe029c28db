package wave

import (
	"encoding/csv"
	"flag"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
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

// initial returns the equation and the data a·shape(x)·(1 + bx)·exp(i(cx + dx²)) that are named "equation,shape,a,b,c,d".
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
	slow := []string{"kdv,sech2,1.3,0,0,0", "mkdv+,sech,2.3,0,0,0", "nls-,sech,1.2,0.5,1,0.1", "nls+,sech,4.2,0,0,0", "nls+,sech,3,0,0,0"}
	worst := map[bool]float64{}
	for _, row := range referenceRows(t) {
		if name := strings.Join(row[:6], ","); *whole || !slices.Contains(slow, name) && row[6] != "-90" {
			late := number(row[7]) >= 100
			worst[late] = max(worst[late], expect(t, name, scattered(t, name), number(row[6]), number(row[7]), complex(number(row[8]), number(row[9])), number(row[10])))
		}
	}
	t.Logf("largest error %.1e up to t = 20, and %.1e from t = 100 on", worst[false], worst[true])
}
