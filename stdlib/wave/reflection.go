package wave

import (
	"cmp"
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
	// fitShare is the error allowed in r, as a fraction of the tolerance, and finestFit is the least that rounding permits.
	fitShare, finestFit = 1e-4, 3e-14
	// faintTransmission is the |1/a| below which 1 − |r|² would lose two digits, and 1/a gets a fit of its own.
	faintTransmission = 0.1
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

// A source gives the scattering coefficients on the real axis.
type source interface {
	coefficients(k float64) (reflection, transmission complex128)
	// inherited returns the error that its input, and rounding, leave in r.
	inherited(r reading) float64
}

// A sampler reads a source along the real axis, as closely as r needs.
type sampler struct {
	source
	Equation
	ctx      context.Context
	accuracy float64 // the error allowed in r where nothing amplifies it
	finest   float64 // the length of the shortest panel
	panels   []panel
}

// newSampler returns a sampler for |k| up to about reach.
func (d *Data) newSampler(ctx context.Context, from source, reach float64) *sampler {
	return &sampler{source: from, Equation: d.equation, ctx: ctx, accuracy: max(finestFit, fitShare*d.tol), finest: halfBound * reach}
}

func (s *sampler) read(k float64) reading {
	r := reading{k: k}
	r.reflection, r.transmission = s.coefficients(k)
	r.allowed = s.accuracy*(1+cmplx.Abs(r.reflection)/2) + 4*s.inherited(r)
	return r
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
	case len(s.panels) > maxPanels || p.to-p.from < s.finest || math.IsNaN(p.excess):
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

func (s *sampler) readings() (all []reading) {
	for _, p := range s.panels {
		all = append(all, p.readings[:]...)
	}
	return all
}

// strong returns the readings from the first to the last at which r is not negligible, and one more at each end.
func (s *sampler) strong() []reading {
	readings := s.readings()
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
	return slices.MaxFunc(s.readings(), func(a, b reading) int { return cmp.Compare(a.opacity(), b.opacity()) })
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

// side returns the fit of the reflection coefficient, with its errors at the nodes. It fits the transmission
// coefficient too, if that is needed and the other side has not.
func (s *sampler) side(nodes [][checkNodes]node, transmission analytic) (*side, error) {
	d := &side{Equation: s.Equation}
	if readings := s.strong(); readings != nil {
		d.low, d.high = readings[0].k, readings[len(readings)-1].k
		if s.real() {
			d.low, d.high = min(d.low, -d.high), max(d.high, -d.low)
		}
		var err error
		if d.reflection, err = s.fit(readings, func(r reading) (complex128, float64) { return r.reflection, r.allowed }); err != nil {
			return nil, err
		}
		if d.transmission = transmission; transmission == nil && !s.focusing() && cmplx.Abs(s.opaque().transmission) < faintTransmission {
			d.transmission, err = s.fit(readings, func(r reading) (complex128, float64) { return r.transmission, r.allowed * cmplx.Abs(r.transmission) })
			if err != nil {
				return nil, err
			}
		}
	}
	for _, panel := range nodes {
		doubt := doubt{k: panel[checkNodes/2].k}
		for _, n := range panel {
			inherited := s.inherited(n.reading)
			doubt.reflection += n.weight * (cmplx.Abs(d.onAxis(n.k)-n.reflection) + inherited)
			if size := cmplx.Abs(n.transmission); d.transmission != nil && n.k >= d.low && n.k <= d.high {
				doubt.transmission += n.weight * 2 * size * (math.Abs(cmplx.Abs(d.transmission(complex(n.k, 0)))-size) + size*inherited)
			}
		}
		d.doubts = append(d.doubts, doubt)
	}
	return d, nil
}
