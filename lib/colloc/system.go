package colloc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// directLimit is the number of unknowns up to which LU is faster than iteration.
const directLimit = 2000

// An equation is  diagonal·x − Φ₋(node)·column = 0,  for one row of Φ and one unknown x.
// On a panel, x is an entry of U and column is that column of G − I, both scaled.
type equation struct {
	node, component int
	diagonal        complex128
	column          []complex128
}

// A block is a run of unknowns at consecutive nodes. Each adds itself times spread to the row of U there.
type block struct {
	node, unknown, length int
	spread                []complex128
}

// weight returns the factor with which the kernel of a block enters the equation.
func (e *equation) weight(b block) complex128 {
	var sum complex128
	for c, v := range b.spread {
		sum += v * e.column[c]
	}
	return -sum * overTwoPiI
}

// A system is the collocation equations, which are the same for every row of Φ.
type system struct {
	layout
	full      bool
	targets   []target   // the nodes, then any points between them
	equations []equation // one for each unknown, then any between the points
	unknowns  int
	blocks    []block
	byNode    [][]int // the equations at each node

	memory        []complex128 // of the matrix
	lu            *zla.LU
	tall, adjoint []complex128 // the matrix and its adjoint, kept only for least squares
	cauchy        []complex128 // the kernel between all nodes, kept only for iteration
}

// newSystem sets up the equations: all of them unscaled, or only those that are needed.
func newSystem(m *mesh, full bool) (*system, error) {
	s := &system{layout: newLayout(m), full: full}
	s.byNode = make([][]int, s.nodes)
	s.targets, s.equations = make([]target, 0, s.nodes), make([]equation, 0, m.state.Size*s.nodes)
	var columns []column
	for i, p := range m.panels {
		for _, t := range p.grid.T {
			s.targets = append(s.targets, p.target(t))
		}
		for c := range m.state.Size {
			if col := p.column(i, c); full || col.diagonal || col.offDiagonal {
				columns = append(columns, col)
			}
		}
	}
	// In this order, diagonal and triangular jumps leave large blocks of zeros that elimination keeps.
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Or(a.coupling()-b.coupling(), a.component-b.component) })
	for _, col := range columns {
		s.addColumn(col)
	}
	for k, pole := range m.poles {
		// The condition is x/c = Φ·U, or x = c·Φ·U, whichever keeps the coefficients bounded.
		diagonal, column := complex(1, 0), pole.U
		if real(pole.LogC) > 0 {
			diagonal = cmplx.Exp(-pole.LogC)
		} else {
			column = column.Scale(cmplx.Exp(pole.LogC))
		}
		s.targets = append(s.targets, target{end: pole.At})
		s.blocks = append(s.blocks, block{m.count + k, len(s.equations), 1, pole.V.AppendEntries(nil)})
		s.addEquation(equation{m.count + k, 0, diagonal, column.AppendEntries(nil)})
	}
	if s.unknowns = len(s.equations); m.oversampled {
		return s, s.addProbes()
	}
	return s, nil
}

// addEquation appends an equation, scaled by a power of two if its coefficients are large.
func (s *system) addEquation(e equation) {
	largest := 0.0
	for _, v := range e.column {
		largest = max(largest, geom.Abs(v))
	}
	if largest > 4 && !s.full {
		e.diagonal = complex(math.Ldexp(1, -math.Ilogb(largest)), 0)
		zla.ScaleTo(e.column, e.diagonal, e.column)
	}
	s.byNode[e.node] = append(s.byNode[e.node], len(s.equations))
	s.equations = append(s.equations, e)
}

// A column is one column of G − I on a panel, point after point.
type column struct {
	panel, component      int
	values                []complex128
	diagonal, offDiagonal bool // which of its entries are not zero throughout
}

func (c column) coupling() int {
	switch {
	case !c.offDiagonal:
		return 0
	case !c.diagonal:
		return 1
	}
	return 2
}

func (p *panel) column(index, c int) column {
	size, length := p.Jump[0].Atom.Size, p.points()
	if p.Ray {
		length--
	}
	col := column{panel: index, component: c, values: make([]complex128, length*size)}
	for k := range col.values {
		v := p.jumps[k/size].At(k%size, c)
		if k%size == c {
			v--
			col.diagonal = col.diagonal || v != 0
		} else {
			col.offDiagonal = col.offDiagonal || v != 0
		}
		col.values[k] = v
	}
	return col
}

func (s *system) addColumn(col column) {
	size, start := s.state.Size, s.starts[col.panel]
	spread := make([]complex128, size)
	spread[col.component] = 1
	s.blocks = append(s.blocks, block{start, len(s.equations), len(col.values) / size, spread})
	for k := range len(col.values) / size {
		s.addEquation(equation{start + k, col.component, 1, col.values[k*size:][:size]})
	}
}

// eachKernelRow calls use with the kernel at every node, on all free cores.
// The entries for panels that the equations at the node do not read are arbitrary.
func (s *system) eachKernelRow(use func(node int, row []complex128)) error {
	const chunk = 16
	zla.Parallel((len(s.targets)+chunk-1)/chunk, func(c int) {
		row, release := s.scratch()
		defer release()
		skip := make([]bool, len(s.panels))
		for node := c * chunk; node < min(len(s.targets), (c+1)*chunk) && s.set.Context.Err() == nil; node++ {
			if len(s.byNode[node]) > 0 {
				s.markUnread(skip, node)
				s.kernel(row, &s.targets[node], skip)
				use(node, row)
			}
		}
	})
	return s.set.Context.Err()
}

func (s *system) markUnread(skip []bool, node int) {
	for i := range skip {
		skip[i] = true
		for _, unknown := range s.byNode[s.starts[i]] {
			for _, e := range s.byNode[node] {
				skip[i] = skip[i] && s.equations[e].column[s.equations[unknown].component] == 0
			}
		}
	}
}

// matrix returns the dense matrix of the system, by rows.
func (s *system) matrix() ([]complex128, error) {
	n := s.unknowns
	a := recent.memory(len(s.equations) * n)
	s.memory = a
	return a, s.eachKernelRow(func(node int, kernel []complex128) {
		for _, i := range s.byNode[node] {
			e, row := s.equations[i], a[i*n:][:n]
			for _, b := range s.blocks {
				if weight := e.weight(b); weight != 0 {
					zla.ScaleTo(row[b.unknown:][:b.length], weight, kernel[b.node:][:b.length])
				} else {
					clear(row[b.unknown:][:b.length])
				}
			}
			if i < n {
				row[i] += e.diagonal
			} else {
				s.interpolate(row, e)
			}
		}
	})
}

func (s *system) factor() error {
	n, copies := s.unknowns, 1
	if s.oversampled {
		copies = 5
	}
	if err := affordable(copies * n * n); err != nil {
		return err
	}
	s.cauchy = nil
	a, err := s.matrix()
	if err != nil {
		return err
	}
	if s.oversampled {
		a = s.normalMatrix(a)
	}
	if s.lu, err = zla.Factor(s.set.Context, a, n, n); errors.Is(err, zla.ErrSingular) {
		return fmt.Errorf("%w: the collocation matrix is singular (the largest jump is %.3g)", ErrNotUnique, s.strongest())
	}
	return err
}

// solve replaces each right-hand side by its solution.
func (s *system) solve(rhs [][]complex128) error {
	if len(s.equations) == 0 {
		return nil
	}
	if s.lu == nil && s.unknowns > directLimit && !s.oversampled && !s.direct {
		if converged, err := s.iterate(rhs, s.apply); converged || err != nil {
			return err
		}
	}
	if s.lu == nil {
		if err := s.factor(); err != nil {
			return err
		}
	}
	zla.Parallel(len(rhs), func(r int) {
		if s.oversampled {
			rhs[r] = s.leastSquares(rhs[r])
		} else {
			s.lu.Solve(rhs[r])
		}
	})
	return nil
}

// rightHandSides returns one vector for each row of Φ, from its value I at infinity.
func (s *system) rightHandSides() [][]complex128 {
	rhs := vectors(s.state.Size, len(s.equations))
	for i, e := range s.equations {
		for r := range rhs {
			rhs[r][i] = e.column[r]
		}
	}
	return rhs
}

func vectors(count, length int) [][]complex128 {
	all := make([][]complex128, count)
	for i := range all {
		all[i] = make([]complex128, length)
	}
	return all
}

// density returns the rows of U that the given vectors of unknowns stand for.
func (s *system) density(unknowns [][]complex128) *density {
	size := s.state.Size
	d := &density{s.layout, vectors(len(unknowns)*size, s.nodes)}
	for r, x := range unknowns {
		for _, b := range s.blocks {
			for c, v := range b.spread {
				if v != 0 {
					zla.Axpy(v, x[b.unknown:][:b.length], d.entries[r*size+c][b.node:])
				}
			}
		}
	}
	return d
}

// poleRounding estimates the effect on the residue of rounding in the residue conditions, which no
// residual on the contour shows: it disturbs each by the rounding of its terms and solves again.
func (s *system) poleRounding(unknowns [][]complex128) (float64, error) {
	if len(s.poles) == 0 {
		return 0, nil
	}
	u, row, worst := s.density(unknowns), make([]complex128, s.nodes), 0.0
	for k, pole := range s.poles {
		i := s.unknowns - len(s.poles) + k
		e := s.equations[i]
		s.kernel(row, &s.targets[e.node], nil)
		rhs := vectors(len(unknowns), len(s.equations))
		for r := range rhs {
			terms := geom.Abs(e.column[r]) + geom.Abs(e.diagonal*unknowns[r][i])*(1+pole.LogSize())
			for c, v := range e.column {
				for node, x := range u.entries[r*len(e.column)+c] {
					terms += geom.Abs(v * row[node] * x * overTwoPiI)
				}
			}
			rhs[r][i] = complex(1e-15*terms, 0)
		}
		if err := s.solve(rhs); err != nil {
			return 0, err
		}
		worst += s.state.Present(s.density(rhs).moment(0)).Norm()
	}
	return worst, nil
}
