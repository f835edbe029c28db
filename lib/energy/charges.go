package energy

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"rhp/lib/geom"
)

// A site is an entry of the jump on one panel, which may carry charge. A charge λ adds λ·log|z − ζ| to
// h for the row of the entry, and takes it from h for its column.
type site struct {
	entry
	chain, panel int // the panel runs from that point of the chain to the next
	from, to     complex128
	level        float64 // log|G| at its middle
	charge       float64
	active       bool // it may have charge
}

func (s *site) middle() complex128 { return (s.from + s.to) / 2 }

// potential returns the mean of log|z − ζ| over the panel, and that of 1/(z − ζ), at the middle of another.
func (s *site) potential(at *site) (float64, complex128) {
	z, step := at.middle(), s.to-s.from
	gap := z - s.middle()
	square, length := real(gap)*real(gap)+imag(gap)*imag(gap), real(step)*real(step)+imag(step)*imag(step)
	switch {
	case square == 0:
		return math.Log(length/4)/2 - 1, 0
	case square > 9*length: // two terms of the series are right to 1e-4
		inverse := geom.Scale(1/square, cmplx.Conj(gap))
		ratio := step * inverse * step * inverse
		return math.Log(square)/2 - real(ratio)/24, inverse * (1 + ratio/12)
	}
	log := cmplx.Log((z - s.from) / (z - s.to))
	return real((z-s.from)/step*log) + math.Log(geom.Abs(z-s.to)) - 1, log / step
}

// An equilibrium is the charges of least energy on a contour.
type equilibrium struct {
	sites    []site
	constant []float64 // of h, for each column
	energy   float64   // up to a constant; +Inf if no charges give the growth
}

// balance solves the quadratic programme by a primal-dual active-set method, from the sites that are marked active.
// Each active site has the level zero under h, and no other is above it.
func balance(sites []site, growth []int) equilibrium {
	const rounds = 40 // a handful is usual
	e := equilibrium{sites: sites, energy: math.Inf(1)}
	columns := make([][]float64, len(sites)) // of the kernel, as they are needed
	for range rounds {
		var active []int
		for a := range sites {
			if sites[a].charge = 0; sites[a].active {
				active = append(active, a)
			}
			for b := 0; b < len(sites) && sites[a].active && len(columns[a]) < len(sites); b++ {
				mean, _ := sites[a].potential(&sites[b])
				columns[a] = append(columns[a], mean*sites[a].dot(sites[b].entry))
			}
		}
		if !e.solve(active, columns, growth) {
			return e
		}
		changed := false
		e.energy = 0
		for b := range sites {
			s, potential := &sites[b], 0.0
			for _, a := range active {
				potential += sites[a].charge * columns[a][b]
			}
			was := s.active
			if was {
				e.energy += s.charge * (s.level + potential/2)
				s.active = s.charge > 0
			} else {
				s.active = s.level+potential+e.constant[s.row]-e.constant[s.col] > 1e-6
			}
			changed = changed || s.active != was
		}
		if !changed {
			break
		}
	}
	return e
}

// solve sets the charges and constants with which the active sites have the level zero.
func (e *equilibrium) solve(active []int, columns [][]float64, growth []int) bool {
	const slack = 1e-9 // fixes the constants that no charge does, and parts sites that coincide
	n := len(active)
	system, known := mat.NewDense(n+len(growth), n+len(growth), nil), mat.NewVecDense(n+len(growth), nil)
	for i, b := range active {
		row, s := system.RawRowView(i), &e.sites[b]
		for k, a := range active {
			row[k] = columns[a][b]
		}
		row[i] -= slack
		row[n+s.row], row[n+s.col] = 1, -1
		system.Set(n+s.row, i, 1)
		system.Set(n+s.col, i, -1)
		known.SetVec(i, -s.level)
	}
	for j, k := range growth {
		system.Set(n+j, n+j, slack)
		known.SetVec(n+j, float64(k))
	}
	var lu mat.LU
	lu.Factorize(system)
	if math.IsInf(lu.Cond(), 1) {
		return false
	}
	_ = lu.SolveVecTo(known, false, known) // the slack makes it ill-conditioned, in the constants alone
	x := known.RawVector().Data
	for i, b := range active {
		e.sites[b].charge = x[i]
	}
	e.constant = x[n:]
	return true
}

// total returns the sum of the charges.
func (e *equilibrium) total() (sum float64) {
	for _, s := range e.sites {
		sum += max(0, s.charge)
	}
	return sum
}
