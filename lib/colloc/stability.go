package colloc

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"rhp/lib/cmat"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/zla"
)

// Collocation has a weakness that the problem itself need not have. Where an eigenvalue of G
// crosses the negative axis or stays at −1, and at certain junctions, a sawtooth through the
// points nearly solves the homogeneous equations. Between the points it does not, so the cure
// is to offer the jump condition there too, and to let pivoting choose among all the equations.

func randomVector(n int) []complex128 {
	random, x := rand.New(rand.NewPCG(1, 1)), make([]complex128, n)
	for i := range x {
		x[i] = complex(random.NormFloat64(), random.NormFloat64())
	}
	normalise(x)
	return x
}

func conjugate(x []complex128) []complex128 {
	c := make([]complex128, len(x))
	for i, v := range x {
		c[i] = cmplx.Conj(v)
	}
	return c
}

func length(x []complex128) float64 { return math.Sqrt(zla.SquaredNorm(x)) }

// normalise scales x to unit length, unless it is zero, and returns the length that it had.
func normalise(x []complex128) float64 {
	size := length(x)
	if size > 0 {
		zla.ScaleTo(x, complex(1/size, 0), x)
	}
	return size
}

// unstable reports whether the factored square system amplifies a vector that is not smooth.
func (s *system) unstable() bool {
	if s.factors == nil || s.oversampled {
		return false
	}
	x := s.factors.SolveTrans(conjugate(s.probe())) // inverse iteration turns a random vector into the worst one
	normalise(x)
	if x = s.factors.Solve(conjugate(x)); normalise(x) < 16 {
		return false
	}
	var rough, all float64
	d := s.density([][]complex128{x})
	for i := range s.panels {
		tail := d.spectrum(i).Tail
		rough, all = max(rough, tail[len(tail)*3/4-1]), max(all, tail[0])
	}
	return rough > 0.3*all
}

// addProbes adds the equations between the points.
func (s *system) addProbes() error {
	identity := cmat.Identity(s.state.Size)
	for i, p := range s.panels {
		for _, t := range p.grid.Mid {
			g, err := sampling.At(p.Jump, p, t)
			if err != nil {
				return s.blame(p, err)
			}
			columns := g.Sub(identity).Transpose().AppendEntries(nil)
			s.targets, s.byNode = append(s.targets, p.target(t)), append(s.byNode, nil)
			for _, first := range s.byNode[s.starts[i]] {
				c := s.equations[first].component
				basis := make([]complex128, p.points())
				if p.grid.Basis(basis, t); p.Ray {
					basis = basis[:len(basis)-1]
				}
				s.addEquation(equation{len(s.targets) - 1, c, 1, columns[c*s.state.Size:][:s.state.Size], basis, first})
			}
		}
	}
	return nil
}

// leastSquaresGain is the most by which least squares lowers the estimate of an oversampled solution.
const leastSquaresGain = 20

// leastSquares returns unknowns with a smaller residual over all equations than x, which meets the chosen
// ones. It takes preconditioned conjugate gradients on the normal equations. The correction is
// small and needs one digit, so the compressed matrix serves.
func (s *system) leastSquares(x [][]complex128) [][]complex128 {
	const steps = 14
	f, better := s.factors, zla.Vectors(len(x), s.unknowns)
	residuals := s.residuals(s.rightHandSides(), x)
	zla.Parallel(len(x), func(r int) {
		copy(better[r], x[r])
		residual, direction, before := residuals[r], make([]complex128, s.unknowns), math.Inf(1)
		size := normalise(residual)
		for range steps {
			half := conjugate(f.SolveTrans(f.MultiplyTrans(conjugate(residual))))
			steepness := zla.SquaredNorm(half)
			zla.ScaleTo(direction, complex(steepness/before, 0), direction)
			zla.Axpy(1, f.Solve(half), direction)
			product := f.Multiply(direction)
			step := steepness / zla.SquaredNorm(product)
			if before = steepness; !(step < math.Inf(1)) || s.set.Context.Err() != nil {
				break
			}
			zla.Axpy(complex(step*size, 0), direction, better[r])
			zla.Axpy(complex(-step, 0), product, residual)
		}
	})
	return better
}
