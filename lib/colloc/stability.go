package colloc

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"

	"rhp/lib/cmat"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/zla"
)

// Collocation has a weakness that the problem itself need not have. Where an eigenvalue of G
// crosses the negative axis or stays at −1, and at certain junctions, a sawtooth through the
// points nearly solves the homogeneous equations. Between the points it does not, so the cure
// is to ask for the jump condition there too, in the sense of least squares.

func randomVector(n int) []complex128 {
	random, x := rand.New(rand.NewPCG(1, 1)), make([]complex128, n)
	for i := range x {
		x[i] = complex(random.NormFloat64(), random.NormFloat64())
	}
	normalise(x)
	return x
}

// unstable reports whether the factored square system amplifies a vector that is not smooth.
func (s *system) unstable() bool {
	if s.lu == nil || s.tall != nil {
		return false
	}
	x := randomVector(s.unknowns) // inverse iteration turns it into the worst one
	s.lu.Solve(x)
	x = conjugate(x)
	s.lu.SolveTrans(x)
	normalise(x)
	x = conjugate(x)
	if s.lu.Solve(x); normalise(x) < 16 {
		return false
	}
	var rough, all float64
	d := s.density([][]complex128{x})
	for i := range s.panels {
		tail := d.spectrum(i).tail
		rough, all = max(rough, tail[len(tail)*3/4-1]), max(all, tail[0])
	}
	return rough > 0.3*all
}

// addProbes adds the equations between the points.
func (s *system) addProbes() error {
	identity := cmat.Identity(s.state.Size)
	for i, p := range s.panels {
		for _, t := range p.grid.Mid {
			g, err := p.jumpAt(p.Jump, t)
			if err != nil {
				return s.blame(p, err)
			}
			columns := g.Sub(identity).Transpose().AppendEntries(nil)
			s.targets, s.byNode = append(s.targets, p.target(t)), append(s.byNode, nil)
			for _, first := range s.byNode[s.starts[i]] {
				c := s.equations[first].component
				s.addEquation(equation{len(s.targets) - 1, c, 1, columns[c*s.state.Size:][:s.state.Size]})
			}
		}
	}
	return nil
}

// interpolate adds to a row the term for U itself, at a target between the points.
func (s *system) interpolate(row []complex128, e equation) {
	x := &s.targets[e.node]
	basis := make([]complex128, x.own.points())
	x.own.grid.Basis(basis, x.t)
	for _, b := range s.blocks {
		if s.targets[b.node].own == x.own && b.spread[e.component] != 0 {
			zla.Axpy(e.diagonal, basis[:b.length], row[b.unknown:])
		}
	}
}

// normalMatrix keeps the tall matrix a and its adjoint, and returns their product.
func (s *system) normalMatrix(a []complex128) []complex128 {
	const chunk = 96
	rows, n := len(s.equations), s.unknowns
	s.tall, s.adjoint = a, make([]complex128, len(a))
	for k, v := range a {
		s.adjoint[k%n*rows+k/n] = cmplx.Conj(v)
	}
	normal := make([]complex128, n*n)
	zla.Parallel((n+chunk-1)/chunk, func(c int) {
		if s.set.Context.Err() != nil {
			return
		}
		// The product is Hermitian, so each band of rows starts at the diagonal and is mirrored.
		from, to := c*chunk, min((c+1)*chunk, n)
		zla.Gemm(to-from, n-from, rows, 1, s.adjoint[from*rows:], rows, a[from:], n, normal[from*n+from:], n)
		for j := to; j < n; j++ {
			for i := from; i < to; i++ {
				normal[j*n+i] = cmplx.Conj(normal[i*n+j])
			}
		}
	})
	return normal
}

func multiply(a, x []complex128) []complex128 {
	y := make([]complex128, len(a)/len(x))
	for i := range y {
		y[i] = zla.Dot(x, a[i*len(x):])
	}
	return y
}

// leastSquares solves the normal equations, with iterative refinement to win back what they lose.
func (s *system) leastSquares(b []complex128) []complex128 {
	x := make([]complex128, s.unknowns)
	for range 4 {
		residual := multiply(s.tall, x)
		zla.Axpy(-1, b, residual)
		step := multiply(s.adjoint, residual)
		s.lu.Solve(step)
		zla.Axpy(-1, step, x)
	}
	return x
}

// affordable returns an error if matrices with so many entries are past the limit on memory.
func affordable(entries int) error {
	if bytes := 16 * float64(entries); bytes > settings.MaxMemory {
		return fmt.Errorf("the linear system needs %.1f GiB, which is %w of %d GiB", bytes/(1<<30), ErrLimit, settings.MaxMemory>>30)
	}
	return nil
}
