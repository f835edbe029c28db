package colloc

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// restart is the most steps that GMRES takes. A system that needs more is left to LU.
const restart = 250

func (s *system) storeKernel() error {
	if s.cauchy != nil {
		return nil
	}
	if err := affordable(s.nodes*s.nodes + 2*restart*s.state.Size*s.unknowns); err != nil {
		return err
	}
	cauchy := zla.Alloc(s.nodes * s.nodes)
	err := s.eachKernelRow(func(node int, row []complex128) { copy(cauchy[node*s.nodes:], row) })
	if err == nil {
		s.cauchy = cauchy
	}
	return err
}

// apply multiplies vectors by the system's matrix, in one pass over the scalar kernel.
func (s *system) apply(xs [][]complex128) [][]complex128 {
	const chunk = 32
	ys := vectors(len(xs), len(s.equations))
	zla.Parallel((s.nodes+chunk-1)/chunk, func(c int) {
		for node := c * chunk; node < min(s.nodes, (c+1)*chunk); node++ {
			equations := s.byNode[node]
			for _, b := range s.blocks {
				if !slices.ContainsFunc(equations, func(i int) bool { return s.equations[i].weight(b) != 0 }) {
					continue
				}
				for r, x := range xs {
					sum := zla.Dot(s.cauchy[node*s.nodes+b.node:][:b.length], x[b.unknown:])
					for _, i := range equations {
						ys[r][i] += s.equations[i].weight(b) * sum
					}
				}
			}
			for _, i := range equations {
				for r, x := range xs {
					ys[r][i] += s.equations[i].diagonal * x[i]
				}
			}
		}
	})
	return ys
}

// applyTranspose multiplies vectors by the transpose of the system's matrix.
func (s *system) applyTranspose(xs [][]complex128) [][]complex128 {
	ys := vectors(len(xs), len(s.equations))
	for r, x := range xs {
		sums := vectors(s.state.Size, s.nodes)
		zla.Parallel(len(sums), func(c int) {
			for node, equations := range s.byNode {
				var weight complex128
				for _, i := range equations {
					weight -= x[i] * s.equations[i].column[c] * overTwoPiI
				}
				if weight != 0 {
					zla.Axpy(weight, s.cauchy[node*s.nodes:][:s.nodes], sums[c])
				}
			}
		})
		for i, e := range s.equations {
			ys[r][i] = e.diagonal * x[i]
		}
		for _, b := range s.blocks {
			for c, v := range b.spread {
				zla.Axpy(v, sums[c][b.node:][:b.length], ys[r][b.unknown:])
			}
		}
	}
	return ys
}

// iterate runs GMRES on all right-hand sides in step, and overwrites them if it converges.
func (s *system) iterate(rhs [][]complex128, apply func([][]complex128) [][]complex128) (converged bool, err error) {
	if err := s.storeKernel(); err != nil {
		return false, err
	}
	runs := make([]*gmres, len(rhs))
	for r, b := range rhs {
		runs[r] = newGMRES(b, max(2e-15, min(1e-13, s.set.Tol*1e-3)))
	}
	for step := 0; ; step++ {
		active := slices.DeleteFunc(slices.Clone(runs), (*gmres).done)
		if len(active) == 0 {
			break
		}
		// A slow start foretells failure, and then elimination is quicker if it fits.
		slow := step == 60 && s.unknowns < 3*directLimit && slices.ContainsFunc(active, func(g *gmres) bool { return g.left() > 1e10*g.goal })
		if err := s.set.Context.Err(); err != nil || step == restart || slow {
			return false, err
		}
		latest := make([][]complex128, len(active))
		for r, run := range active {
			latest[r] = run.basis[len(run.basis)-1]
		}
		products := apply(latest)
		zla.Parallel(len(active), func(r int) { active[r].step(products[r]) })
	}
	for r, run := range runs {
		run.solution(rhs[r])
	}
	return true, nil
}

// gmres is the state of the generalised minimal residual method for one right-hand side.
type gmres struct {
	basis, conjugates [][]complex128
	triangle          [][]complex128 // by columns
	rotations         [][2]complex128
	residual          []complex128 // the right-hand side in the rotated basis
	history           []float64    // of the norm of the residual
	goal              float64
}

func newGMRES(b []complex128, tol float64) *gmres {
	g := new(gmres)
	length := g.extend(slices.Clone(b))
	g.residual, g.goal = []complex128{complex(length, 0)}, tol*length
	g.history = []float64{length}
	return g
}

func conjugate(x []complex128) []complex128 {
	c := make([]complex128, len(x))
	for i, v := range x {
		c[i] = cmplx.Conj(v)
	}
	return c
}

// normalise scales x to unit length, unless it is zero, and returns the length that it had.
func normalise(x []complex128) float64 {
	length := math.Sqrt(real(zla.Dot(conjugate(x), x)))
	if length > 0 {
		zla.ScaleTo(x, complex(1/length, 0), x)
	}
	return length
}

func (g *gmres) extend(v []complex128) float64 {
	length := normalise(v)
	g.basis, g.conjugates = append(g.basis, v), append(g.conjugates, conjugate(v))
	return length
}

func (g *gmres) left() float64 { return g.history[len(g.history)-1] }

// done reports whether the residual has reached the goal, or has come to rest close to it.
func (g *gmres) done() bool {
	return g.left() <= g.goal || len(g.history) > 8 && g.left() < 300*g.goal && g.left() > g.history[len(g.history)-8]/2
}

// step takes the product of the matrix with the latest basis vector.
func (g *gmres) step(v []complex128) {
	k := len(g.triangle)
	h := make([]complex128, k+2)
	for range 2 { // twice keeps the basis orthogonal
		for j, b := range g.basis {
			c := zla.Dot(g.conjugates[j], v)
			zla.Axpy(-c, b, v)
			h[j] += c
		}
	}
	h[k+1] = complex(g.extend(v), 0)
	length := func() complex128 { return complex(math.Hypot(geom.Abs(h[k]), geom.Abs(h[k+1])), 0) }
	rotate := func(x []complex128, j int) {
		c, s := g.rotations[j][0], g.rotations[j][1]
		x[j], x[j+1] = cmplx.Conj(c)*x[j]+cmplx.Conj(s)*x[j+1], c*x[j+1]-s*x[j]
	}
	for j := range k {
		rotate(h, j)
	}
	g.rotations = append(g.rotations, [2]complex128{h[k] / length(), h[k+1] / length()})
	g.residual = append(g.residual, 0)
	rotate(h, k)
	rotate(g.residual, k)
	g.history = append(g.history, geom.Abs(g.residual[k+1]))
	g.triangle = append(g.triangle, h[:k+1])
}

func (g *gmres) solution(x []complex128) {
	clear(x)
	for j := len(g.triangle) - 1; j >= 0; j-- {
		y := g.residual[j] / g.triangle[j][j]
		zla.Axpy(-y, g.triangle[j][:j], g.residual)
		zla.Axpy(y, g.basis[j], x)
	}
}
