package colloc

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/skeleton"
	"rhp/lib/internal/zla"
)

// An equation is  diagonal·x − Φ₋(node)·column = 0,  for one row of Φ and one unknown x.
// On a panel, x is an entry of U and column is that column of G − I, both scaled.
type equation struct {
	node, component int
	diagonal        complex128
	column          []complex128

	// Between the points, diagonal·x is the product of basis with the unknowns from first on.
	basis []complex128
	first int
}

// A block is a run of unknowns at consecutive nodes. Each adds itself times spread to the row of U there.
type block struct {
	node, unknown, length int
	spread                []complex128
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

	factors *skeleton.Factors
	tol     float64 // of their compression; 0 if there is none
	probed  []complex128
}

// newSystem sets up the equations: all of them unscaled, or only those that are needed.
func newSystem(m *mesh, full bool) (*system, error) {
	s := &system{layout: newLayout(m), full: full}
	s.byNode = make([][]int, s.nodes)
	for node, room := 0, make([]int, s.nodes*m.state.Size); node < s.nodes; node++ {
		s.byNode[node] = room[node*m.state.Size:][:0:m.state.Size]
	}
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
		s.addEquation(equation{node: m.count + k, diagonal: diagonal, column: column.AppendEntries(nil)})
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
		zla.ScaleTo(e.basis, e.diagonal, e.basis)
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
		s.addEquation(equation{node: start + k, component: col.component, diagonal: 1, column: col.values[k*size:][:size]})
	}
}

// rightHandSides returns one vector for each row of Φ, from its value I at infinity.
func (s *system) rightHandSides() [][]complex128 {
	rhs := zla.Vectors(s.state.Size, len(s.equations))
	for i, e := range s.equations {
		for r := range rhs {
			rhs[r][i] = e.column[r]
		}
	}
	return rhs
}

// density returns the rows of U that the given vectors of unknowns stand for.
func (s *system) density(unknowns [][]complex128) *density {
	size := s.state.Size
	d := newDensity(s.layout, zla.Vectors(len(unknowns)*size, s.nodes))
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
