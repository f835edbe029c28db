package wave

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"rhp/lib/rational"
)

const (
	// resolvedWithin is how many times its allowed error a polynomial may miss r by on a panel.
	// The panels only place the samples, and the rational fit does much better than they do.
	resolvedWithin = 20
	// noisyWithin is the same for a panel on which halving has stopped helping.
	noisyWithin = 1e7
	// maxPanels bounds the samples. The fit runs out of degree at about that point.
	maxPanels = 600
	// checkNodes is the number of Gauss points on a panel at which the fit is checked and the trace formula is summed.
	checkNodes = 8
)

// A reading is the scattering coefficients at a real k, with the error that is allowed in r.
type reading struct {
	k                        float64
	reflection, transmission complex128
	allowed                  float64
}

// opacity returns |log|a||, which says how large the jump or its factors are.
func (r reading) opacity() float64 { return math.Abs(math.Log(cmplx.Abs(r.transmission))) }

// A panel is an interval of k with the readings at its Chebyshev points.
type panel struct {
	from, to float64
	readings [cellNodes]reading
	excess   float64 // the last Chebyshev coefficients of r, in units of the allowed error
}

// A sampler reads the scattering coefficients of an operator along the real axis.
type sampler struct {
	*operator
	ctx      context.Context
	accuracy float64 // the error allowed in r where nothing amplifies it
	noise    float64 // that of the profile
	panels   []panel
}

func (s *sampler) read(k float64) reading {
	r := reading{k: k}
	r.reflection, r.transmission = s.coefficients(k)
	r.allowed = s.accuracy*(1+cmplx.Abs(r.reflection)/2) + 4*s.inherited(r)
	return r
}

// inherited returns the error that the noise of the profile, and rounding, leave in r.
func (s *sampler) inherited(r reading) float64 {
	const rounding = 2e-15
	if s.Equation == KdV { // r is a quotient by 2ik·a, which may be small at 0
		return rounding + (rounding*s.balance+s.noise)*cmplx.Abs(r.transmission)/math.Abs(r.k) + s.noise/max(math.Abs(r.k), s.balance/8)
	}
	return (rounding + s.noise) * (1 + math.Pow(cmplx.Abs(r.reflection), 2))
}

func (s *sampler) panel(from, to float64) panel {
	p := panel{from: from, to: to}
	for i := range p.readings {
		p.readings[i] = s.read((from+to)/2 - (to-from)/2*chebyshev[1][i])
	}
	for _, row := range chebyshev[cellNodes-3:] {
		var c complex128
		for i, r := range p.readings {
			c += r.reflection * complex(2*row[i]/cellNodes, 0)
		}
		p.excess = max(p.excess, cmplx.Abs(c)/p.readings[cellNodes/2].allowed)
	}
	return p
}

// faint reports whether r is within its allowed error of 0 on a panel.
func (p panel) faint() bool {
	return !slices.ContainsFunc(p.readings[:], func(r reading) bool { return !(cmplx.Abs(r.reflection) <= r.allowed) })
}

// refine halves a panel until r is resolved on the pieces, and adds those.
func (s *sampler) refine(p panel) error {
	switch {
	case p.excess <= resolvedWithin:
		s.panels = append(s.panels, p)
		return s.ctx.Err()
	case len(s.panels) > maxPanels || p.to-p.from < halfBound/s.half || math.IsNaN(p.excess):
		return fmt.Errorf("the reflection coefficient varies too fast to be resolved near k = %.6g: "+
			"the initial data are too large, or have parts too far apart", p.from)
	}
	middle := (p.from + p.to) / 2
	halves := [2]panel{s.panel(p.from, middle), s.panel(middle, p.to)}
	// Noise shows in both halves, and a feature in only one.
	if p.excess < noisyWithin && min(halves[0].excess, halves[1].excess) > p.excess/3 && max(halves[0].excess, halves[1].excess) < 3*p.excess {
		for i := range p.readings {
			p.readings[i].allowed *= 4 * p.excess
		}
		s.panels = append(s.panels, p)
		return nil
	}
	if err := s.refine(halves[0]); err != nil {
		return err
	}
	return s.refine(halves[1])
}

// cover samples an interval.
func (s *sampler) cover(low, high float64) error {
	const first = 16 // panels; for a real equation 0 is then an end, and is not sampled
	for i := 0.0; i < first; i++ {
		if err := s.refine(s.panel(low*(1-i/first)+high*(i/first), low*(1-(i+1)/first)+high*((i+1)/first))); err != nil {
			return err
		}
	}
	return nil
}

// strong returns the readings from the first to the last at which r is not negligible, and one more at each end.
func (s *sampler) strong() []reading {
	var readings []reading
	for _, p := range s.panels {
		readings = append(readings, p.readings[:]...)
	}
	strong := func(r reading) bool { return cmplx.Abs(r.reflection) > r.allowed }
	first := slices.IndexFunc(readings, strong)
	if first < 0 {
		return nil
	}
	last := len(readings) - 1
	for !strong(readings[last]) {
		last--
	}
	if s.real() {
		first = min(first, len(readings)-1-last)
		last = len(readings) - 1 - first
	}
	const spare = 2
	return readings[max(0, first-spare):min(len(readings), last+1+spare)]
}

// opaque returns the reading at which |a| is furthest from 1.
func (s *sampler) opaque() reading {
	most := s.panels[0].readings[0]
	for _, p := range s.panels {
		for _, r := range p.readings {
			if r.opacity() > most.opacity() {
				most = r
			}
		}
	}
	return most
}

// fit returns a rational function through one of the coefficients. A poor fit is no error, since its miss is measured.
func (s *sampler) fit(readings []reading, of func(reading) (value complex128, allowed float64)) (analytic, error) {
	points, values, allowed := make([]complex128, len(readings)), make([]complex128, len(readings)), make([]float64, len(readings))
	for i, r := range readings {
		points[i] = complex(r.k, 0)
		values[i], allowed[i] = of(r)
	}
	f, err := rational.FitWithin(s.ctx, points, values, allowed)
	if f == nil || err != nil && !errors.Is(err, rational.ErrPoorFit) {
		return nil, err
	}
	return f.At, nil
}

// A node is a reading at a Gauss point, with its weight.
type node struct {
	reading
	weight float64
}

// nodes returns fresh readings, which the fit has not seen, at the Gauss points of the panels.
func (s *sampler) nodes() [][checkNodes]node {
	nodes := make([][checkNodes]node, len(s.panels))
	var ks, weights [checkNodes]float64
	for i, p := range s.panels {
		quad.Legendre{}.FixedLocations(ks[:], weights[:], p.from, p.to)
		for j, k := range ks {
			nodes[i][j] = node{s.read(k), weights[j]}
		}
	}
	return nodes
}

// checkTrace returns an error unless the solitons and the radiation account for ∫|q|², by the trace formula.
// That checks the eigenvalues independently of the winding number that counted them.
func checkTrace(e Equation, p profile, eigenvalues []complex128, nodes [][checkNodes]node, tol float64) error {
	const quadrature = 1e-4 // log|a| is singular at the zeros of a, which the panels resolve only as poles of r
	total, span := 0.0, 0.0
	for _, k := range eigenvalues {
		if e == KdV {
			total += 16 * math.Pow(imag(k), 3) / 3
		} else {
			total += 4 * imag(k)
		}
	}
	for _, panel := range nodes {
		for _, n := range panel {
			weight := n.weight / math.Pi
			if e == KdV {
				weight *= 4 * n.k * n.k
			}
			total, span = total+weight*2*real(e.sign())*math.Log(cmplx.Abs(n.transmission)), span+weight
		}
	}
	if !(math.Abs(total-p.mass) <= max(quadrature, 10*tol)*p.mass+1e-12*span) {
		return fmt.Errorf("the scattering data fail the trace formula: ∫|q|² is %.8g, but the radiation and %d eigenvalues account for %.8g", p.mass, len(eigenvalues), total)
	}
	return nil
}
