package twofold

import (
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// exact returns the two parts of a number as fractions.
func exact(a Complex) (re, im *big.Rat) {
	add := func(x, y float64) *big.Rat {
		r := new(big.Rat).SetFloat64(x)
		return r.Add(r, new(big.Rat).SetFloat64(y))
	}
	return add(real(a.Hi), real(a.Lo)), add(imag(a.Hi), imag(a.Lo))
}

func distance(a Complex, re, im *big.Rat) float64 {
	x, y := exact(a)
	dx, _ := x.Sub(x, re).Float64()
	dy, _ := y.Sub(y, im).Float64()
	return cmplx.Abs(complex(dx, dy))
}

func TestAgainstFractions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() Complex {
		return sum(cmplx.Rect(1+random.Float64(), 7*random.Float64()), cmplx.Rect(1e-16, 7*random.Float64()))
	}
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	for range 200 {
		a, b := draw(), draw()
		ar, ai := exact(a)
		br, bi := exact(b)
		for name, miss := range map[string]float64{
			"Sub": distance(a.Sub(b), new(big.Rat).Sub(ar, br), new(big.Rat).Sub(ai, bi)),
			"Mul": distance(a.Mul(b), new(big.Rat).Sub(mul(ar, br), mul(ai, bi)), new(big.Rat).Add(mul(ar, bi), mul(ai, br))),
			"Div": distance(a.Div(b).Mul(b), ar, ai),
		} {
			if miss > 1e-30 {
				t.Fatalf("%s of %v and %v misses by %g", name, a, b, miss)
			}
		}
	}
}

func TestExpOfALargePhase(t *testing.T) {
	for _, phase := range []complex128{1e5i, 1e15i} {
		if got, want := From(phase).Add(From(0.1i)).Exp(), cmplx.Exp(phase)*cmplx.Exp(0.1i); cmplx.Abs(got-want) > 1e-15 {
			t.Errorf("exp(%v + 0.1i) = %v, want %v", phase, got, want)
		}
	}
}
