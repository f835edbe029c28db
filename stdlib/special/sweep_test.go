package special

import (
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"
)

var (
	sweepSize = flag.Int("sweep", 0, "the number of random Stokes data in the long sweeps")
	sweepSeed = flag.Uint64("seed", 1, "the seed of the sweeps")
)

// randomData draws Stokes data of every kind: generic, with zeros, tiny, huge, and on or near the lines s = ±i.
func randomData(r *rand.Rand) [3]complex128 {
	unit := func() complex128 { return complex(0, float64(2*r.IntN(2)-1)) }
	draw := func() complex128 {
		switch r.IntN(10) {
		case 0:
			return 0
		case 1:
			return unit()
		case 2:
			return cmplx.Rect(math.Pow(10, 32*r.Float64()-20), 2*math.Pi*r.Float64())
		case 3:
			return unit() + cmplx.Rect(math.Pow(10, -16*r.Float64()), float64(r.IntN(4))*math.Pi/2)
		case 4:
			return complex(0, r.NormFloat64())
		case 5:
			return complex(5*r.NormFloat64(), 0)
		}
		return complex(r.NormFloat64(), r.NormFloat64())
	}
	s1, s2 := draw(), draw()
	pivot := widen(1).add(widen(s1).times(s2))
	switch {
	case pivot.isZero() && s1 == s2:
		return [3]complex128{s1, s2, draw()}
	case pivot.isZero() || s1 == 0 && s2 == 0:
		return randomData(r)
	}
	return [3]complex128{s1, s2, widen(s2).sub(widen(s1)).quo(pivot).narrow()}
}

// randomDirection favours the real axis and its neighbourhood.
func randomDirection(r *rand.Rand) complex128 {
	switch sign := complex(float64(2*r.IntN(2)-1), 0); r.IntN(4) {
	case 0:
		return cmplx.Rect(1, 2*math.Pi*r.Float64())
	case 1:
		return sign * cmplx.Rect(1, r.NormFloat64()*math.Pow(10, -1-4*r.Float64()))
	default:
		return sign
	}
}

// A tally compares values with the oracle's.
type tally struct {
	*testing.T
	values, refused int
	worst           float64
}

// value returns PainleveII, and false if that refuses. It may refuse only near a pole.
func (t *tally) value(s [3]complex128, x complex128) (u, du complex128, ok bool) {
	t.values++
	u, du, err := PainleveII(s[0], s[1], s[2], x)
	if err != nil {
		if t.refused++; strings.Contains(err.Error(), "pole near") {
			t.Log(err)
		} else {
			t.Error(err)
		}
	}
	return u, du, err == nil
}

func (t *tally) compare(s [3]complex128, want state, limit float64) {
	u, du, ok := t.value(s, want.x)
	if !ok || want.u.exponent() < -1000 {
		return
	}
	d := distance(want.x, u, du, want.u.narrow(), want.du.narrow())
	if t.worst = max(t.worst, d); !(d <= limit) {
		t.Errorf("data %v, x = %v: u = %v, want %v; relative error %.2g", s, want.x, u, want.u.narrow(), d)
	}
}

// follow compares with the oracle at points on a path from the origin.
func (t *tally) follow(s [3]complex128, bits int, path ...complex128) {
	u, du, ok := t.value(s, 0)
	if !ok {
		return
	}
	k := exactPair([6]wide{widen(s[0]), widen(s[1]), widen(s[2]), widen(-s[0]), widen(-s[1]), widen(-s[2])})
	at, ok := origin(s, k, (k+1)%3, u, du, bits)
	if !ok {
		t.Errorf("data %v: Newton's method does not converge from u(0) = %v", s, u)
		return
	}
	t.compare(s, at, accuracy)
	for _, x := range path {
		at = at.travel(x)
		t.compare(s, at, accuracy)
	}
}

func (t *tally) report() {
	t.Logf("%d values, %d refused, largest relative error %.2g", t.values, t.refused, t.worst)
}

// TestSweepFromOrigin compares random solutions with the oracle out to |x| = 20.
func TestSweepFromOrigin(t *testing.T) {
	r, all := rand.New(rand.NewPCG(*sweepSeed, 1)), &tally{T: t}
	reach := 20.0
	if *sweepSize == 0 {
		reach = 6
	}
	for range max(*sweepSize, 2) {
		s, end := randomData(r), randomDirection(r)*complex(reach*math.Sqrt(r.Float64()), 0)
		bits := 70 + 2*math.Pow(cmplx.Abs(end), 1.5) + 3*math.Log2(1+cmplx.Abs(s[0])+cmplx.Abs(s[1])+cmplx.Abs(s[2]))
		all.follow(s, int(bits), 0.13*end, 0.3*end, 0.5*end, 0.75*end, end)
	}
	all.report()
}

// TestSweepFarOut checks that values a wavelength apart lie on one solution, out to |x| = 10⁴.
func TestSweepFarOut(t *testing.T) {
	r, all := rand.New(rand.NewPCG(*sweepSeed, 2)), &tally{T: t}
	for range max(*sweepSize, 3) {
		s, size := randomData(r), math.Pow(10, 4*r.Float64())
		x := randomDirection(r) * complex(size, 0)
		if u, du, ok := all.value(s, x); ok && u != 0 {
			all.compare(s, stateOf(x, u, du, 60).travel(x+complex(1/math.Sqrt(size), 0)), accuracy)
		}
	}
	all.report()
}

// TestNoFalseAlarms calls PainleveII at random. An error must name a pole, and u must be large there.
func TestNoFalseAlarms(t *testing.T) {
	r, all := rand.New(rand.NewPCG(*sweepSeed, 4)), &tally{T: t}
	for _, c := range [][2]complex128{{-2.5, -250.1}, {2.8, -294.1}, {-2.2, -638.7}} {
		if _, _, err := PainleveII(c[0], 0, -c[0], c[1]); err != nil {
			t.Error(err)
		}
	}
	for k := range max(*sweepSize, 4) {
		s, x := randomData(r), randomDirection(r)*complex(math.Pow(1000, r.Float64()), 0)
		if k%2 == 0 { // these solutions have no pole on the real axis
			size := complex(8*r.Float64()-4, 0)
			s, x = [3]complex128{size, 0, -size}, complex(-1000*r.Float64(), 0)
		}
		u, du, ok := all.value(s, x)
		if !ok && k%2 == 0 {
			t.Errorf("data %v: there is no pole near x = %v", s, x)
		} else if ok && u != 0 {
			all.compare(s, stateOf(x, u, du, 60).travel(x+complex(1/math.Sqrt(1+cmplx.Abs(x)), 0)), accuracy)
		}
	}
	all.report()
}
