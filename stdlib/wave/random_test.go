package wave

import (
	"flag"
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/stdlib/rh"
)

var (
	trials = flag.Int("trials", 5, "the number of random initial data")
	seed   = flag.Uint64("seed", 0, "the seed of the first")
)

// A hump is height·shape(y)·exp(i(phase + carrier·(x − centre) + chirp·y²)), with y = (x − centre)/width.
type hump struct {
	shape                 string
	height, centre, width float64
	phase, carrier, chirp float64
}

// reach returns the distance from the centre, and the wavenumber, past which a hump is below about 1e-14.
func (h hump) reach() (distance, wavenumber float64) {
	y := map[string]float64{"gauss": 6, "sech": 33, "sech2": 17}[h.shape]
	return y * h.width, math.Abs(h.carrier) + (22+2*math.Abs(h.chirp)*y)/h.width
}

// A mixture is initial data: the sum of some humps, or its real part for a real equation.
type mixture struct {
	Equation
	kind  string
	humps []hump
}

func (m mixture) String() string { return fmt.Sprintf("%v, %s %+v", m.Equation, m.kind, m.humps) }

func (m mixture) at(x float64) (q complex128) {
	for _, h := range m.humps {
		y := (x - h.centre) / h.width
		q += cmplx.Rect(h.height*shapes[h.shape](y), h.phase+h.carrier*(x-h.centre)+h.chirp*y*y)
	}
	if m.real() {
		return complex(real(q), 0)
	}
	return q
}

func drawMixture(random *rand.Rand) mixture {
	within := func(from, to float64) float64 { return from + (to-from)*random.Float64() }
	scale := func(from, to float64) float64 { return from * math.Pow(to/from, random.Float64()) }
	sign := func() float64 { return float64(2*random.IntN(2) - 1) }
	m := mixture{Equation: KdV + Equation(random.IntN(5))}
	// A hump of this strength has up to two solitons, or reflects up to 99% of a wave.
	draw := func(width, centre float64) hump {
		h := hump{shape: "gauss", height: scale(0.1, 1.5) / width, centre: centre, width: width, phase: within(0, 2*math.Pi)}
		if m.Equation == KdV {
			h.height *= 2 / width
		}
		return h
	}
	first := draw(scale(0.6, 4), within(-3, 3))
	second := draw(first.width, first.centre+within(-1, 1)*first.width)
	m.kind = [...]string{"carrier", "chirp", "two colours", "ripple", "humps", "scales"}[random.IntN(6)]
	if random.IntN(5) == 0 && m.kind != "ripple" && m.kind != "scales" {
		first.shape = [...]string{"sech", "sech2"}[random.IntN(2)]
		first.height *= 0.7
	}
	switch m.kind {
	case "carrier":
		first.carrier = sign() * scale(2, 40) / first.width
		m.humps = []hump{first}
	case "chirp":
		first.carrier, first.chirp = within(-5, 5)/first.width, sign()*scale(0.1, 3)
		if first.shape != "gauss" {
			first.chirp /= 8
		}
		m.humps = []hump{first}
	case "two colours":
		first.carrier, second.carrier = within(-10, 10)/first.width, sign()*scale(5, 40)/first.width
		m.humps = []hump{first, second}
	case "ripple":
		second.height, second.carrier = first.height*scale(1e-10, 1e-2), sign()*scale(30, 200)/first.width
		m.humps = []hump{first, second}
	case "humps":
		m.humps = []hump{first}
		for range 1 + random.IntN(2) {
			next := draw(first.width*scale(0.7, 1.4), m.humps[len(m.humps)-1].centre+within(2, 6)*first.width)
			next.height, next.carrier = 0.7*next.height, within(-3, 3)/first.width
			m.humps = append(m.humps, next)
		}
	case "scales":
		second = draw(first.width/scale(3, 15), second.centre)
		second.height *= scale(1e-6, 0.3)
		m.humps = []hump{first, second}
	}
	return m
}

// grid returns one that resolves a mixture and its first harmonics, and the time in
// which its fastest wave turns by a radian.
func (m mixture) grid() (g periodic, tick float64) {
	from, to, fastest, central := math.Inf(1), math.Inf(-1), 0.0, 0.0
	for _, h := range m.humps {
		distance, wavenumber := h.reach()
		from, to = min(from, h.centre-1.5*distance), max(to, h.centre+1.5*distance)
		fastest = max(fastest, wavenumber+1.5*math.Abs(h.carrier))
		central = max(central, math.Abs(h.carrier)+(6+4*math.Abs(h.chirp))/h.width)
	}
	if tick = 1 / (central * central); m.real() {
		tick /= central
	}
	return periodic{m.Equation, from, to - from, 1 << bits.Len(uint(fastest*(to-from)/math.Pi))}, tick
}

// check compares a mixture with its initial data at t = 0, with a Fourier method a little later or earlier,
// and long after with the problem of the other side, which has its own cells, samples and fits.
func (m mixture) check(t *testing.T, random *rand.Rand) {
	d, err := Scatter(m.Equation, m.at)
	if err != nil {
		t.Fatalf("false alarm: %v: %v", m, err)
	}
	compare := func(x, time float64, want complex128, uncertainty float64) {
		q, estimate, err := d.At(x, time)
		if miss := cmplx.Abs(q - want); miss > estimate+uncertainty {
			t.Errorf("broken bound: %v: q(%v, %v) is off by %.2g, with the estimate %.2g", m, x, time, miss, estimate)
		} else if err != nil {
			t.Errorf("false alarm: %v: %v; it is off by %.2g", m, err, miss)
		} else {
			t.Logf("t = %.2g: off by %.1e, estimate %.1e, truth to %.1e", time, miss, estimate, uncertainty)
		}
	}
	h := m.humps[len(m.humps)-1]
	near := func() float64 { return h.centre + h.width*random.NormFloat64() }
	x := near()
	compare(x, 0, m.at(x), 1e-14)

	const steps = 24
	g, tick := m.grid()
	x, time := near(), tick*(4*random.Float64()-2)
	finer := g
	finer.n *= 2
	want := finer.evolve(m.at, time, 2*steps)(x)
	compare(x, time, want, 1e-13+cmplx.Abs(want-g.evolve(m.at, time, steps)(x)))

	// This x moves with a wave of the last hump.
	k := -(h.carrier + random.NormFloat64()/h.width) / 2
	time = math.Pow(10, 3*random.Float64()-1) * float64(2*random.IntN(2)-1)
	x = h.centre - real(m.frequency(complex(k, 0), 0, time))/2
	other := d.order(x, time)[1] // with all its lenses left to the solver
	want, uncertainty, _ := d.solve(other, x, time, []rh.Option{rh.WithTol(1e-9), rh.WithMaxPoints(3000)})
	compare(x, time, want, uncertainty)
}

func TestRandomData(t *testing.T) {
	for i := range uint64(*trials) {
		t.Run(fmt.Sprint(*seed+i), func(t *testing.T) {
			random := rand.New(rand.NewPCG(*seed+i, 19))
			drawMixture(random).check(t, random)
		})
	}
}
