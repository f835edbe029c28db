package special

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// seriesExp returns eᵃ in the precision of a.
func seriesExp(a wide) wide {
	const halvings = 40
	bits := a.re.Prec()
	a = a.over(1 << halvings)
	sum, term := widenTo(1, bits), widenTo(1, bits)
	for k := 1.0; term.exponent() > -int(bits); k++ {
		term = term.mul(a).over(k)
		sum = sum.add(term)
	}
	for range halvings {
		sum = sum.mul(sum)
	}
	return sum
}

// gammaByIntegral returns the integral of t^(z−1)·e⁻ᵗ up to a large N, which is Nᶻ·e⁻ᴺ·ΣNᵏ/(z(z + 1)…(z + k)).
func gammaByIntegral(z complex128) complex128 {
	power := math.Ceil(math.Log2(100 + 4*cmplx.Abs(z)))
	n, bits := complex(math.Exp2(power), 0), uint(200+3*math.Abs(imag(z)))
	logTwo, ninth := widenTo(0, bits), widenTo(2, bits).over(3)
	for k := 1.0; ninth.exponent() > -int(bits); k += 2 {
		logTwo, ninth = logTwo.add(ninth.over(k)), ninth.over(9)
	}
	w := widenTo(z, bits)
	sum := widenTo(0, bits)
	for k := 4 * real(n); k >= 0; k-- {
		sum = sum.times(n).add(widenTo(1, bits)).quo(w.add(widenTo(complex(k, 0), bits)))
	}
	return sum.mul(seriesExp(w.mul(logTwo).times(complex(power, 0)).sub(widenTo(n, bits)))).narrow()
}

func TestGammaAgainstItsIntegral(t *testing.T) {
	t.Parallel()
	points := []complex128{1e-200i, -1e-200 + 1e-200i, -3 + 1e-12i, -7.0000001, 171.5, 171.6 + 0.1i, -170.5, -175 + 1e-30i, 40.25, -40.25,
		0.5 + 200i, 170 - 180i, 7i, 8.99i, 0.01 + 8.99i, 8.99 + 0.1i}
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		points = append(points, cmplx.Rect(0.3*math.Pow(150, random.Float64()), 2*math.Pi*random.Float64()))
	}
	worst := 0.0
	for _, z := range points {
		want, log := gammaByIntegral(z), LogGamma(z)
		miss := cmplx.Abs(Gamma(z)/2-want/2) / cmplx.Abs(want/2)
		if worst = max(worst, miss); !(miss < 1e-14) {
			t.Errorf("Gamma(%v) = %v, want %v", z, Gamma(z), want)
		}
		if d := log - cmplx.Log(want); !(math.Hypot(real(d), math.Remainder(imag(d), 2*math.Pi)) < 1e-14*max(1, cmplx.Abs(log))) {
			t.Errorf("LogGamma(%v) = %v, want %v", z, log, cmplx.Log(want))
		}
	}
	t.Logf("largest relative error %.1e", worst)
}

func TestLogGammaKeepsToOneBranch(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		z := cmplx.Rect(0.1*math.Pow(1000, random.Float64()), 2*math.Pi*random.Float64())
		if d := LogGamma(z+1) - LogGamma(z) - cmplx.Log(z); !(cmplx.Abs(d) < 2e-14*max(1, cmplx.Abs(LogGamma(z)))) {
			t.Fatalf("the recurrence at %v misses by %v", z, d)
		}
	}
	above, below := LogGamma(-2.5), LogGamma(complex(-2.5, math.Copysign(0, -1)))
	if math.Abs(imag(above)+3*math.Pi) > 1e-14 || below != cmplx.Conj(above) {
		t.Errorf("the sides of the cut at −2.5 are %v and %v", above, below)
	}
	const w = 0x1p-60i
	for z, want := range map[complex128]complex128{1 + w: -eulerGamma * w, 2 + w: (1 - eulerGamma) * w} {
		if got := LogGamma(z); cmplx.Abs(got/want-1) > 1e-15 {
			t.Errorf("LogGamma(%v) = %v, want %v", z, got, want)
		}
	}
}

func TestGammaAtTheEdgesOfItsRange(t *testing.T) {
	for _, z := range []complex128{0, -1, -1e20, 172, 200 + 1i, 1e300 + 1i, 1e5 + 1e5i} {
		if !cmplx.IsInf(Gamma(z)) {
			t.Errorf("Gamma(%v) = %v, want infinity", z, Gamma(z))
		}
	}
	for z, want := range map[complex128]complex128{6: 120, 1000i: 0, -1e300i: 0, -200.5: 0, -1e10 + 1i: 0, -1e300 + 1i: 0} {
		if Gamma(z) != want {
			t.Errorf("Gamma(%v) = %v, want %v", z, Gamma(z), want)
		}
	}
	if !cmplx.IsInf(LogGamma(-4)) || !cmplx.IsNaN(Gamma(cmplx.NaN())) || !cmplx.IsNaN(LogGamma(cmplx.NaN())) {
		t.Error("a pole must give infinity, and NaN must give NaN")
	}
}

// erfcBySeries sums the Taylor series of erf, and divides by its value far out in place of √π/2.
func erfcBySeries(z complex128) complex128 {
	size := cmplx.Abs(z) * cmplx.Abs(z)
	bits := uint(200 + 3*size)
	integral := func(z complex128) wide { // exp(−z²)·Σ2ᵏz²ᵏ⁺¹/(2k + 1)!!
		term, sum := widenTo(z, bits), widenTo(z, bits)
		square := term.mul(term)
		for k := 1.0; term.exponent() > sum.exponent()-int(bits); k++ {
			term = term.mul(square).over(k + 0.5)
			sum = sum.add(term)
		}
		return sum.mul(seriesExp(square.times(-1)))
	}
	one := wide{big.NewFloat(1), new(big.Float)}
	return one.sub(integral(z).quo(integral(complex(math.Ceil(math.Sqrt(size+60)), 0)))).narrow()
}

func TestErfcAgainstItsSeries(t *testing.T) {
	t.Parallel()
	points := []complex128{1e-9i, 0.25i, 0.125i, 3i, 1e-9 + 2.5i, 26.7i, 26 + 0.1i, 6.28 + 1i, 6.29 + 1i, 6.28 + 6.5i, -20 + 20.1i}
	random := rand.New(rand.NewPCG(5, 6))
	for range 60 {
		points = append(points, cmplx.Rect(0.1*math.Pow(150, random.Float64()), 2*math.Pi*random.Float64()))
	}
	worst := 0.0
	for _, z := range points {
		want := erfcBySeries(z)
		size := cmplx.Abs(want)
		if real(z) < 0 {
			size = max(1, size)
		}
		miss := cmplx.Abs(Erfc(z)-want) / size
		if worst = max(worst, miss); !(miss < 1e-14) {
			t.Errorf("Erfc(%v) = %v, want %v", z, Erfc(z), want)
		}
	}
	t.Logf("largest relative error %.1e", worst)
	if Erfc(30+1i) != 0 || Erfc(-1e300+1i) != 2 || !cmplx.IsInf(Erfc(1+30i)) || !cmplx.IsInf(Erfc(-1-1e200i)) || !cmplx.IsNaN(Erfc(cmplx.NaN())) {
		t.Error("wrong value where erfc is out of range")
	}
}
