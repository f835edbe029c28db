package colloc

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/internal/zla"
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
			cond = sys.largestSingularValue(f.Multiply, f.MultiplyTrans) * sys.inverseNorm()
		} else if !isNotUnique(err) {
			return math.NaN()
		}
		if m.set.Context.Err() != nil {
			return math.NaN()
		} else if math.IsNaN(cond) {
			cond = math.Inf(1)
		}
		tighter, exists := sys.tighter(tol)
		if cond*tol < slack || !exists {
			return cond
		}
		tol = tighter
	}
}

// inverseNorm returns the reciprocal of the least singular value, from factors that can multiply.
func (s *system) inverseNorm() float64 {
	f := s.factors
	if !s.oversampled {
		return s.largestSingularValue(f.SolveTrans, f.Solve)
	}
	// The factors invert only the equations that they chose. So they precondition a descent on ‖Ax‖/‖x‖,
	// whose steps go to the least of that on the plane through x and a conjugate direction.
	adjoint := func(transpose func([]complex128) []complex128, x []complex128) []complex128 {
		return conjugate(transpose(conjugate(x)))
	}
	inner := func(x, y []complex128) complex128 { return zla.Dot(conjugate(x), y) }
	x := slices.Clone(s.probe())
	normalise(x)
	ax, direction := f.Multiply(x), make([]complex128, len(x))
	var least []float64
	for before := math.Inf(1); len(least) < 200 && s.set.Context.Err() == nil; {
		a := zla.SquaredNorm(ax)
		if least = append(least, a); len(least) > 12 && !(a < 0.995*least[len(least)-9]) {
			break
		}
		gradient := adjoint(f.MultiplyTrans, ax)
		zla.Axpy(complex(-a, 0), x, gradient)
		half := adjoint(f.SolveTrans, gradient)
		steepness := zla.SquaredNorm(half)
		zla.ScaleTo(direction, complex(steepness/before, 0), direction)
		zla.Axpy(-1, f.Solve(half), direction)
		zla.Axpy(-inner(x, direction), x, direction)
		before = steepness
		y := slices.Clone(direction)
		if !(normalise(y) > 0) {
			break
		}
		ay := f.Multiply(y)
		b := inner(ay, ax)
		angle := math.Atan2(2*cmplx.Abs(b), zla.SquaredNorm(ay)-a) / 2
		along, across := complex(math.Cos(angle), 0), -cmplx.Rect(math.Sin(angle), cmplx.Phase(b))
		for _, pair := range [][2][]complex128{{x, y}, {ax, ay}} {
			zla.ScaleTo(pair[0], along, pair[0])
			zla.Axpy(across, pair[1], pair[0])
		}
	}
	return 1 / length(ax)
}

func (s *system) largestSingularValue(apply, applyTranspose func([]complex128) []complex128) float64 {
	x := randomVector(s.unknowns)
	value := 0.0
	for step := 0; step < 100 && s.set.Context.Err() == nil; step++ {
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
