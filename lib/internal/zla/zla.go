// Package zla is the dense complex linear algebra under the collocation.
// Matrices are row-major slices with a stride.
package zla

import (
	"context"
	"errors"
	"math"
)

// ErrSingular reports a pivot that is exactly zero or not finite.
var ErrSingular = errors.New("matrix is singular or not finite")

// LU is the factorisation PA = LU, stored in the memory of A.
type LU struct {
	a         []complex128
	n, stride int
	piv       []int
}

// Factor overwrites the n×n matrix a with its LU factors.
func Factor(ctx context.Context, a []complex128, n, stride int) (*LU, error) {
	f := &LU{a, n, stride, make([]int, n)}
	for j := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p, best := j, 0.0
		for i := j; i < n; i++ {
			v := a[i*stride+j]
			if s := math.Abs(real(v)) + math.Abs(imag(v)); s > best || s != s {
				p, best = i, s
			}
		}
		if !(best > 0 && best <= math.MaxFloat64) {
			return nil, ErrSingular
		}
		f.piv[j] = p
		rj, rp := f.row(j), f.row(p)
		for k := range rj {
			rj[k], rp[k] = rp[k], rj[k]
		}
		for i := j + 1; i < n; i++ {
			ri := f.row(i)
			ri[j] /= rj[j]
			Axpy(-ri[j], rj[j+1:], ri[j+1:])
		}
	}
	return f, nil
}

func (f *LU) row(i int) []complex128 { return f.a[i*f.stride:][:f.n] }

// Solve overwrites b with the solution of Ax = b.
func (f *LU) Solve(b []complex128) {
	for i, p := range f.piv {
		b[i], b[p] = b[p], b[i]
	}
	for i := range f.n {
		b[i] -= Dot(f.row(i)[:i], b)
	}
	for i := f.n - 1; i >= 0; i-- {
		r := f.row(i)
		b[i] = (b[i] - Dot(r[i+1:], b[i+1:])) / r[i]
	}
}

// SolveTrans overwrites b with the solution of Aᵀx = b.
func (f *LU) SolveTrans(b []complex128) {
	for i := range f.n {
		r := f.row(i)
		b[i] /= r[i]
		Axpy(-b[i], r[i+1:], b[i+1:])
	}
	for i := f.n - 1; i >= 0; i-- {
		Axpy(-b[i], f.row(i)[:i], b)
	}
	for i := f.n - 1; i >= 0; i-- {
		p := f.piv[i]
		b[i], b[p] = b[p], b[i]
	}
}

// Gemm computes C += alpha·A·B, where A is m×k and B is k×n.
func Gemm(m, n, k int, alpha complex128, a []complex128, lda int, b []complex128, ldb int, c []complex128, ldc int) {
	for i := range m {
		for l := range k {
			Axpy(alpha*a[i*lda+l], b[l*ldb:][:n], c[i*ldc:])
		}
	}
}

// MulReal computes C = A·B, where A is m×k and B is k×n and real.
func MulReal(m, n, k int, a []complex128, lda int, b []float64, ldb int, c []complex128, ldc int) {
	for i := range m {
		ci := c[i*ldc:][:n]
		clear(ci)
		for l, v := range a[i*lda:][:k] {
			for j, w := range b[l*ldb:][:n] {
				ci[j] += complex(real(v)*w, imag(v)*w)
			}
		}
	}
}

// Dot returns Σ x[i]·y[i] over the indices of x, with no conjugation.
func Dot(x, y []complex128) (s complex128) {
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// Axpy computes y[i] += alpha·x[i] over the indices of x.
func Axpy(alpha complex128, x, y []complex128) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

// ScaleTo computes dst[i] = alpha·x[i] over the indices of x.
func ScaleTo(dst []complex128, alpha complex128, x []complex128) {
	for i, v := range x {
		dst[i] = alpha * v
	}
}

// Parallel calls f(0), …, f(n−1).
func Parallel(n int, f func(i int)) {
	for i := range n {
		f(i)
	}
}
