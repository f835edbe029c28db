package colloc

import (
	"math"
	"math/rand/v2"

	"rhp/lib/interrupt"
)

// Cond estimates the 2-norm condition number of the full, unscaled collocation matrix,
// to about a percent, by power iteration. The first call costs about as much as a solve.
// It is +Inf for a singular matrix, and NaN if the work is interrupted or past the limits.
func (s *Solution) Cond() float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cond == 0 || math.IsNaN(s.cond) {
		s.cond = s.mesh.detached().cond()
	}
	return s.cond
}

// detached returns the mesh for work after its solve, whose own context may have ended.
func (m *mesh) detached() *mesh {
	later := *m
	later.set.Context = interrupt.Context()
	return &later
}

func (m *mesh) cond() float64 {
	sys, err := newSystem(m, true)
	if err != nil || sys.storeKernel() != nil {
		return math.NaN()
	}
	n := len(sys.equations)
	if n == 0 {
		return 1
	}
	norm := largestSingularValue(n,
		func(x []complex128) []complex128 { return sys.apply([][]complex128{x})[0] },
		func(x []complex128) []complex128 { return sys.applyTranspose([][]complex128{x})[0] })
	inverse := func(transpose bool) func(x []complex128) []complex128 {
		apply := sys.apply
		if transpose {
			apply = sys.applyTranspose
		}
		return func(x []complex128) []complex128 {
			converged := false
			if sys.lu == nil && n > 6*directLimit && err == nil {
				converged, err = sys.iterate([][]complex128{x}, apply)
			}
			if sys.lu == nil && !converged && err == nil {
				err = sys.factor()
			}
			switch {
			case converged || err != nil:
			case transpose:
				sys.lu.SolveTrans(x)
			default:
				sys.lu.Solve(x)
			}
			return x
		}
	}
	cond := norm * largestSingularValue(n, inverse(false), inverse(true))
	switch {
	case isNotUnique(err) || err == nil && math.IsNaN(cond):
		return math.Inf(1)
	case err != nil:
		return math.NaN()
	}
	return cond
}

func largestSingularValue(n int, apply, applyTranspose func([]complex128) []complex128) float64 {
	random, x := rand.New(rand.NewPCG(1, 1)), make([]complex128, n)
	for i := range x {
		x[i] = complex(random.NormFloat64(), random.NormFloat64())
	}
	normalise(x)
	value := 0.0
	for step := range 100 {
		x = apply(x)
		normalise(x)
		x = conjugate(applyTranspose(conjugate(x)))
		previous := value
		if value = normalise(x); step > 3 && !(value > previous*1.0003) {
			break
		}
	}
	return value
}
