package colloc

import (
	"math"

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
	if err == nil && m.oversampled {
		return sys.tallCond()
	}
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

// tallCond is the condition number of a least-squares system, from its normal equations.
func (s *system) tallCond() float64 {
	if err := s.factor(); isNotUnique(err) {
		return math.Inf(1)
	} else if err != nil {
		return math.NaN()
	}
	hermitian := func(apply func([]complex128) []complex128) float64 {
		return largestSingularValue(s.unknowns, apply, func(x []complex128) []complex128 { return conjugate(apply(conjugate(x))) })
	}
	return math.Sqrt(hermitian(func(x []complex128) []complex128 { return multiply(s.adjoint, multiply(s.tall, x)) }) *
		hermitian(func(x []complex128) []complex128 { s.lu.Solve(x); return x }))
}

func largestSingularValue(n int, apply, applyTranspose func([]complex128) []complex128) float64 {
	x := randomVector(n)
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
