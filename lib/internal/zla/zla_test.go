package zla

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

var isaNames = []string{portable: "go", neon: "avx2-or-neon", avx512: "avx512"}

// eachISA runs a test with every set of kernels that the processor has.
func eachISA(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	defer func() { active = detect() }()
	for active = range detect() + 1 {
		t.Run(isaNames[active], func(t *testing.T) { test(t, seeded()) })
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func random(rng *rand.Rand, n int) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return x
}

// integers returns numbers whose sums of products are exact in any order.
func integers(rng *rand.Rand, n int) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(float64(rng.IntN(201)-100), float64(rng.IntN(201)-100))
	}
	return x
}

func TestVectorKernels(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const alpha = 3 - 7i
		for n := range 70 {
			x, y := integers(rng, n), integers(rng, n+9)
			var sum complex128
			added, scaled := slices.Clone(y), slices.Clone(y)
			for i, v := range x {
				sum += v * y[i]
				added[i] += alpha * v
				scaled[i] = alpha * v
			}
			if got := Dot(x, y); got != sum {
				t.Errorf("n = %d: Dot = %v, want %v", n, got, sum)
			}
			if Axpy(alpha, x, y); !slices.Equal(y, added) {
				t.Errorf("n = %d: Axpy gives %v, want %v", n, y, added)
			}
			if ScaleTo(y, alpha, x); !slices.Equal(y, scaled) {
				t.Errorf("n = %d: ScaleTo gives %v, want %v", n, y, scaled)
			}
		}
	})
}

func TestProducts(t *testing.T) {
	shapes := [][3]int{{7, 200, 300}, {300, 24, 24}, {2, 9, 4000}}
	for m := range 14 {
		for n := range 19 {
			for _, k := range []int{0, 1, 3, 4, 5, 8, 11} {
				shapes = append(shapes, [3]int{m, n, k})
			}
		}
	}
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const alpha = 2 - 5i
		for _, shape := range shapes {
			m, n, k := shape[0], shape[1], shape[2]
			lda, ldb, ldc := k+rng.IntN(3), n+rng.IntN(3), n+rng.IntN(3)
			// C has spare rows and columns, which must stay as they are.
			a, b, c := integers(rng, m*lda), integers(rng, k*ldb), integers(rng, (m+6)*ldc+8)
			sum := slices.Clone(c)
			for i := range m {
				for j := range n {
					for l := range k {
						sum[i*ldc+j] += alpha * a[i*lda+l] * b[l*ldb+j]
					}
				}
			}
			if Gemm(m, n, k, alpha, a, lda, b, ldb, c, ldc); !slices.Equal(c, sum) {
				t.Fatalf("Gemm is wrong for m, n, k = %v", shape)
			}
		}
	})
}

func TestPaddingIsNotRead(t *testing.T) {
	eachISA(t, func(t *testing.T, _ *rand.Rand) {
		nan := cmplx.NaN()
		a, b, c := []complex128{2, nan, nan}, []complex128{3i, nan, nan}, []complex128{1, 5}
		if Gemm(1, 1, 1, 1, a, 2, b, 2, c, 2); c[0] != 1+6i || c[1] != 5 {
			t.Errorf("got %v", c)
		}
	})
}

func recovered(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func TestShortSlicesPanic(t *testing.T) {
	long, short := make([]complex128, 16), make([]complex128, 15, 16)
	for name, f := range map[string]func(){
		"Dot":     func() { Dot(long, short) },
		"Axpy":    func() { Axpy(1, long, short) },
		"ScaleTo": func() { ScaleTo(short, 1, long) },
		"Gemm":    func() { Gemm(4, 4, 4, 1, long, 4, long, 4, short, 4) },
		"Factor":  func() { _, _ = Factor(t.Context(), short, 4, 4) },
	} {
		if recovered(f) == nil {
			t.Errorf("%s accepted a short slice", name)
		}
	}
}

func reportRate(b *testing.B, flops int) {
	b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}

func BenchmarkGemm(b *testing.B) {
	for _, shape := range [][3]int{{300, 24, 24}, {300, 48, 48}, {960, 960, 960}} {
		m, n, k := shape[0], shape[1], shape[2]
		b.Run(fmt.Sprintf("%dx%dx%d", m, n, k), func(b *testing.B) {
			x, y, z := random(seeded(), m*k), random(seeded(), k*n), random(seeded(), m*n)
			for b.Loop() {
				Gemm(m, n, k, 1i, x, k, y, n, z, n)
			}
			reportRate(b, 8*m*n*k)
		})
	}
}

func TestFractions(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const w, r = 0.3 - 0.7i, 2 + 5i
		for n := range 14 {
			dst, reals := make([]complex128, n+1), make([]float64, 3*n)
			for i := range reals {
				reals[i] = rng.NormFloat64()
			}
			Fractions(dst[:n], reals, reals[n:], reals[2*n:], w, r)
			for j := range n {
				d := dst[j]*(complex(reals[j], 0)-w) - complex(reals[n+j], 0) + complex(reals[2*n+j], 0)*r
				if !(real(d)*real(d)+imag(d)*imag(d) < 1e-28) || dst[n] != 0 {
					t.Fatalf("entry %d of %d is off by %v", j, n, d)
				}
			}
		}
	})
}
