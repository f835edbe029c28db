package zla

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

func mustFactor(tb testing.TB, a []complex128, n, stride int) *LU {
	tb.Helper()
	f, err := Factor(tb.Context(), a, n, stride)
	if err != nil {
		tb.Fatalf("order %d: %v", n, err)
	}
	return f
}

// backwardError returns max |Ax − b|ᵢ / (|A||x| + |b|)ᵢ for A[i][j] = a[i·down + j·across].
func backwardError(a []complex128, down, across int, x, b []complex128) (worst float64) {
	for i, r := range b {
		size := cmplx.Abs(r)
		for j, v := range x {
			term := a[i*down+j*across] * v
			r -= term
			size += cmplx.Abs(term)
		}
		worst = max(worst, cmplx.Abs(r)/size)
	}
	return worst
}

func TestFactorSolves(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		orders := []int{97, 128, 201, 433}
		for n := range 60 {
			orders = append(orders, n)
		}
		if active == detect() && active != portable && !testing.Short() {
			orders = append(orders, 1403)
		}
		for _, n := range orders {
			stride := n + rng.IntN(3)
			a := random(rng, max(0, (n-1)*stride+n))
			for i := range n - 1 {
				a[i*stride+i] = 0 // so that nothing works without pivoting
			}
			factors := slices.Clone(a)
			f := mustFactor(t, factors, n, stride)
			for i, v := range factors {
				switch row, col := i/stride, i%stride; {
				case col >= n && v != a[i]:
					t.Fatalf("order %d: padding changed", n)
				case col < row && cmplx.Abs(v) > math.Sqrt2+1e-12:
					t.Fatalf("order %d: multiplier %v is too large for partial pivoting", n, v)
				}
			}
			b := random(rng, n)
			x, y := slices.Clone(b), slices.Clone(b)
			f.Solve(x)
			f.SolveTrans(y)
			if e := max(backwardError(a, stride, 1, x, b), backwardError(a, 1, stride, y, b)); !(e < 3e-14) {
				t.Errorf("order %d: backward error %g", n, e)
			}
		}
	})
}

func TestFactorExtremeScales(t *testing.T) {
	for _, s := range []complex128{0x1p-1060, 0x1p1020} {
		b := []complex128{3 * s, 4 * s}
		mustFactor(t, []complex128{s, s, 2 * s, s}, 2, 2).Solve(b)
		if b[0] != 1 || b[1] != 2 {
			t.Errorf("scale %g: got %v, want [1 2]", real(s), b)
		}
	}
}

func TestFactorIsReproducible(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const n = 301
		a := random(rng, n*n)
		var first []complex128
		for _, threads := range []int{1, 2, 3, 8} {
			runtime.GOMAXPROCS(threads)
			f := mustFactor(t, slices.Clone(a), n, n)
			if first == nil {
				first = f.a
			} else if !slices.Equal(f.a, first) {
				t.Errorf("the factors on %d threads differ from those on one", threads)
			}
		}
	})
}

func TestFactorSingular(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const n = 205
		good := random(rng, n*n)
		for trial := range 60 {
			a, at := slices.Clone(good), rng.IntN(n*n)
			switch trial % 3 {
			case 0:
				a[at] = cmplx.NaN()
			case 1:
				a[at] = complex(1, math.Inf(-1))
			case 2:
				for i := range n {
					a[i*n+at%n] = 0
				}
			}
			if _, err := Factor(t.Context(), a, n, n); !errors.Is(err, ErrSingular) {
				t.Errorf("entry %d = %v: got %v", at, a[at], err)
			}
		}
	})
}

// impatient is a context that is cancelled once it has been asked often enough.
type impatient struct {
	context.Context
	asked atomic.Int32
}

func (c *impatient) Err() error {
	if c.asked.Add(1) > 10 {
		return context.Canceled
	}
	return nil
}

func TestFactorCancelled(t *testing.T) {
	const n = 300
	if _, err := Factor(&impatient{Context: t.Context()}, random(seeded(), n*n), n, n); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFactor(b *testing.B) {
	for _, n := range []int{150, 300, 400, 512, 700, 1024, 2048} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, work := random(seeded(), n*n), Alloc(n*n)
			best := time.Hour
			for b.Loop() {
				// The copy counts, as it does in SciPy's lu_factor.
				start := time.Now()
				copy(work, a)
				mustFactor(b, work, n, n)
				best = min(best, time.Since(start))
			}
			b.ReportMetric(8./3*math.Pow(float64(n), 3)/float64(best), "best-GFLOP/s")
			b.ReportMetric(1e3*best.Seconds(), "best-ms")
		})
	}
}

func BenchmarkSolve(b *testing.B) {
	const n = 512
	f, rhs, x := mustFactor(b, random(seeded(), n*n), n, n), random(seeded(), n), make([]complex128, n)
	for b.Loop() {
		copy(x, rhs)
		f.Solve(x)
	}
}

func TestFactorWithBlocksOfZeros(t *testing.T) {
	eachISA(t, func(t *testing.T, rng *rand.Rand) {
		const n, block = 230, 53
		a, x := random(rng, n*n), random(rng, n)
		for k := range a {
			if (k/n/block+k%n/block)%2 == 1 {
				a[k] = 0
			}
		}
		b := make([]complex128, n)
		for i := range b {
			b[i] = Dot(x, a[i*n:])
		}
		f, err := Factor(t.Context(), a, n, n)
		if err != nil {
			t.Fatal(err)
		}
		f.Solve(b)
		for i := range b {
			if d := b[i] - x[i]; !(real(d)*real(d)+imag(d)*imag(d) < 1e-20) {
				t.Fatalf("entry %d is off by %v", i, d)
			}
		}
	})
}

func Factor(ctx context.Context, a []complex128, n, stride int) (*LU, error) {
	return Eliminate(ctx, a, n, n, stride, n)
}

func (f *LU) Solve(b []complex128) {
	f.Forward(b)
	f.Backward(b)
}

func (f *LU) SolveTrans(b []complex128) {
	f.BackwardTrans(b)
	f.ForwardTrans(b)
}
