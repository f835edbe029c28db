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
	// slack is the most that the compression may change the least singular value, relative to it.
	const slack = 3e-3
	sys, err := newSystem(m, true)
	if err != nil {
		return math.NaN()
	} else if sys.unknowns == 0 {
		return 1
	}
	for tol := sys.firstTolerance(); ; {
		cond, err := math.Inf(1), sys.factor(tol, true)
		if f := sys.factors; err == nil {
			cond = largestSingularValue(sys.unknowns, f.Multiply, f.MultiplyTrans) * largestSingularValue(sys.unknowns, f.SolveTrans, f.Solve)
		} else if !isNotUnique(err) {
			return math.NaN()
		}
		if math.IsNaN(cond) {
			cond = math.Inf(1)
		}
		tighter, exists := sys.tighter(tol)
		if cond*tol < slack || !exists {
			return cond
		}
		tol = tighter
	}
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
