package energy

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// On each band, log G + g₋ − g₊ for its entry is to be an imaginary constant. The term of the band itself adds twice a
// Chebyshev series to that, and the others are smooth there, so the bands are fitted in turn. All depends
// linearly on the charges, which follow from the real parts of the constants (Boutroux's conditions).

const (
	fewestNodes, mostNodes = 24, 384
	resolved               = 0.02 // the last terms of a series, since g need only be right to a bounded term
	mostWork               = 2e8  // terms of series in all fits: about a second, and over ten times what a good search needs
)

// A fit is the series on some arcs, for any charges.
type fit struct {
	arcs    []geom.Piece
	entries []entry
	// responses[0] cancels the jumps, and responses[1+k] a unit charge on band k.
	responses []response
	charges   []float64 // with which all constants are imaginary
	constant  []float64
	work      int // the terms that were summed
}

// A response has, for each band, the constant that is left on it and then its series.
type response [][]complex128

func (f *flow) fit(bands []band) (*fit, error) {
	x := new(fit)
	terms, logs := make([]move.Band, len(bands)), make([][]complex128, len(bands))
	for k, b := range bands {
		x.arcs, x.entries, terms[k].Arc = append(x.arcs, b.arc()), append(x.entries, b.entry), b.arc()
		if logs[k] = f.logOn(b, bands); logs[k] == nil {
			return nil, fmt.Errorf("the jump vanishes or is not finite near z = %s, where a band must lie: "+
				"if it underflows or overflows, give its exponents apart, with AddExp", geom.Show(b.middle))
		}
	}
	// At the nodes of band k: 1/v for each other band, and what a unit charge on each band adds.
	inverses, units := make([][][]complex128, len(bands)), make([][][]complex128, len(bands))
	for i := range bands {
		for k, arc := range x.arcs {
			inverse, unit := make([]complex128, len(logs[k])), make([]complex128, len(logs[k]))
			for n := range unit {
				u := node(n, len(unit))
				v, log := terms[i].Joukowski(arc.At(u), 0)
				if i == k {
					log = -cmplx.Log(complex(1, arc.Bulge*u))
				} else if n > 0 {
					log = unwrapped(log, imag(unit[n-1]))
				}
				inverse[n], unit[n] = 1/v, log
			}
			cmplxs.ScaleReal(bands[i].dot(bands[k].entry), unit)
			inverses[i], units[i] = append(inverses[i], inverse), append(units[i], unit)
		}
	}
	for _, values := range append([][][]complex128{logs}, units...) {
		if err := f.Context().Err(); err != nil {
			return nil, err
		}
		x.responses = append(x.responses, x.respond(values, inverses))
		if f.work+x.work > mostWork {
			return nil, fmt.Errorf("no arcs could be fitted to the %d bands near z = %s", len(bands), geom.Show(bands[0].middle))
		}
	}
	f.work += x.work
	return x, x.balance(f.Growth())
}

// node returns Chebyshev point k of n, from the right. None is an end, where the jump may be singular.
func node(k, n int) float64 { return math.Cos(math.Pi * (float64(k) + 0.5) / float64(n)) }

func unwrapped(log complex128, phase float64) complex128 {
	return complex(real(log), phase+math.Remainder(imag(log)-phase, 2*math.Pi))
}

// logOn returns a continuous logarithm of the entry of a band, at enough nodes to resolve it and the other bands.
// It is nil if the entry vanishes or overflows.
func (f *flow) logOn(b band, bands []band) (logs []complex128) {
	arc, jump, rho := b.arc(), f.chains[b.chain].Jump, math.Inf(1)
	term := move.Band{Arc: arc}
	for _, z := range append(endsOf(bands), arc.A+1e9*(arc.B-arc.A)) {
		if v, _ := term.Joukowski(z, 0); z != arc.A && z != arc.B {
			rho = min(rho, geom.Abs(v))
		}
	}
	n := fewestNodes
	for n < mostNodes && f.total()*math.Pow(rho, -float64(n)/2) > resolved {
		n *= 2
	}
	for ; ; n *= 2 {
		logs = make([]complex128, n)
		for k := range logs {
			if logs[k] = jump.Log(arc.At(node(k, n))).At(b.row, b.col); !geom.Finite(logs[k]) {
				return nil
			} else if k > 0 {
				logs[k] = unwrapped(logs[k], imag(logs[k-1])+turn(jump, b.entry, arc, node(k-1, n), node(k, n), 0))
			}
		}
		if n >= mostNodes || cmplxs.Norm(chebyshev(logs)[n/2:], math.Inf(1)) < resolved || n >= 4*fewestNodes && b.hard != [2]bool{} {
			return logs
		}
	}
}

func endsOf(bands []band) (ends []complex128) {
	for _, b := range bands {
		ends = append(ends, b.ends[:]...)
	}
	return ends
}

// turn returns about the change in the phase of an entry between two parameters of an arc, by Gauss's rule on its slope.
func turn(jump move.Jump, e entry, arc geom.Piece, from, to float64, depth int) float64 {
	middle, half := (from+to)/2, (to-from)/2
	a, b := imag(logSlope(jump, e, arc, middle-half/math.Sqrt(3))), imag(logSlope(jump, e, arc, middle+half/math.Sqrt(3)))
	if curved := math.Abs((a - b) * half); curved > 1 && curved > 0.05*math.Abs((a+b)*half) && depth < 8 {
		return turn(jump, e, arc, from, middle, depth+1) + turn(jump, e, arc, middle, to, depth+1)
	}
	return (a + b) * half
}

// chebyshev returns the coefficients of the polynomial with the given values at the nodes.
func chebyshev(values []complex128) []complex128 {
	n := len(values)
	series := make([]complex128, n)
	for j, v := range values {
		u := node(j, n)
		v = geom.Scale(2/float64(n), v)
		for k, t, before := 0, 1.0, u; k < n; k++ {
			series[k] += geom.Scale(t, v)
			t, before = 2*u*t-before, t
		}
	}
	series[0] /= 2
	return series
}

// respond returns the series that cancel some values on the bands, up to constants.
func (x *fit) respond(values [][]complex128, inverses [][][]complex128) response {
	const sweeps, settled = 30, 1e-7
	r := make(response, len(values))
	for range sweeps {
		change, size := 0.0, 0.0
		for k := range r {
			left := slices.Clone(values[k])
			for i, series := range r {
				for n := 0; n < len(left) && i != k && series != nil; n++ {
					sum := complex(0, 0)
					for _, c := range slices.Backward(series[1:]) {
						sum = (sum + c) * inverses[i][k][n]
					}
					left[n] += geom.Scale(x.entries[i].dot(x.entries[k]), sum)
				}
			}
			for _, series := range r {
				x.work += len(left) * len(series)
			}
			series := chebyshev(left)
			for n := 1; n < len(series); n++ { // the filter keeps the slow series of a singular end from ringing at the other
				series[n] = geom.Scale(-math.Exp(-36*math.Pow(float64(n)/float64(len(series)), 12))/2, series[n])
			}
			if r[k] == nil {
				r[k] = make([]complex128, len(series))
			}
			change, size = max(change, cmplxs.Distance(series, r[k], 1)), max(size, cmplxs.Norm(series[1:], 1))
			r[k] = series
		}
		if len(r) == 1 || change <= settled*size {
			break
		}
	}
	return r
}

// offset returns the real part of the constant that some charges leave on band k.
func (x *fit) offset(k int, charges []float64) float64 {
	sum := real(x.responses[0][k][0])
	for i, charge := range charges {
		sum += charge * real(x.responses[1+i][k][0])
	}
	return sum
}

// balance sets the charges that have the growth and make every constant imaginary.
func (x *fit) balance(growth []int) error {
	e := equilibrium{sites: make([]site, len(x.arcs))}
	active, columns := make([]int, len(x.arcs)), make([][]float64, len(x.arcs))
	for k := range active {
		active[k], e.sites[k] = k, site{entry: x.entries[k], level: x.offset(k, nil)}
		for i := range x.arcs {
			columns[k] = append(columns[k], real(x.responses[1+k][i][0]))
		}
	}
	if !e.solve(active, columns, growth) {
		return errors.New("no charges balance the bands")
	}
	for _, s := range e.sites {
		x.charges = append(x.charges, s.charge)
	}
	x.constant = e.constant
	return nil
}

// series returns that of band k for some charges.
func (x *fit) series(k int, charges []float64) []complex128 {
	series := slices.Clone(x.responses[0][k][1:])
	for i, charge := range charges {
		cmplxs.AddScaled(series, complex(charge, 0), x.responses[1+i][k][1:])
	}
	return series
}

// potential rounds the charges to whole numbers that have the growth, so that exp(g) has no cut but the bands.
func (x *fit) potential(growth []int) (move.Potential, error) {
	charges, lack := make([]float64, len(x.charges)), make([]float64, len(growth))
	for j, k := range growth {
		lack[j] = float64(k)
	}
	add := func(k int, charge float64) {
		charges[k] += charge
		lack[x.entries[k].row] -= charge
		lack[x.entries[k].col] += charge
	}
	for k, charge := range x.charges {
		add(k, math.Round(charge))
	}
	for floats.Norm(lack, 1) > 0 {
		best, step, least := -1, 0.0, math.Inf(1)
		for k, e := range x.entries {
			need := lack[e.row] - lack[e.col]
			if miss := math.Abs(charges[k] + math.Copysign(1, need) - x.charges[k]); math.Abs(need) > 1 && miss < least {
				best, step, least = k, math.Copysign(1, need), miss
			}
		}
		if best < 0 {
			return move.Potential{}, errors.New("no entry of the jump can carry the growth at infinity")
		}
		add(best, step)
	}
	g := move.Potential{Constant: x.constant}
	for k, e := range x.entries {
		series := trimmed(x.series(k, charges))
		g.Bands = append(g.Bands, move.Band{Arc: x.arcs[k], Row: e.row, Col: e.col, Mass: int(charges[k]), Series: series})
	}
	return g, nil
}

// trimmed returns a series without the last terms that change no jump noticeably.
func trimmed(series []complex128) []complex128 {
	for len(series) > 1 && geom.Abs(series[len(series)-1]) < 1e-3 {
		series = series[:len(series)-1]
	}
	return series
}
