package wave

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// fitShare is the error allowed in r, as a fraction of the tolerance, and finestFit
	// is the least that rounding permits.
	fitShare, finestFit = 1e-4, 3e-14
	// resolvedWithin is how many times its allowed error a polynomial may miss r by on a panel.
	// The panels only place the samples, and the rational fit does much better than they do.
	resolvedWithin = 20
	// noisyWithin is the same for a panel on which halving has stopped helping.
	noisyWithin = 1e7
	// firstPanels is the least number of panels. Past maxPanels, the inverse problem would take too many points.
	firstPanels, maxPanels = 16, 3000
	// widestPanel is the length of a panel times that of the data, up to which several of its points fall on
	// any peak of r. Up to resolvingPanel, they resolve a wave that is reflected from either end of the data.
	widestPanel, resolvingPanel = 200, 16
	// checkNodes is the number of Gauss points on a panel at which the fit is checked and the trace formula is summed.
	checkNodes = 8
)

// A reading is the scattering coefficients at a real k, with the error that is allowed in r.
type reading struct {
	k                        float64
	reflection, transmission complex128
	allowed                  float64
}

// mirrored returns the reading at −k, for a real equation.
func (r reading) mirrored() reading {
	return reading{-r.k, cmplx.Conj(r.reflection), cmplx.Conj(r.transmission), r.allowed}
}

// strong reports whether r is further from 0 than its allowed error.
func (r reading) strong() bool { return !(cmplx.Abs(r.reflection) <= r.allowed) }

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
	// errors returns those that rounding and the noise of its input leave in r.
	errors(r reading) (rounding, noise float64)
}

// A sampler reads a source along the real axis, as closely as r needs.
type sampler struct {
	source
	Equation
	ctx      context.Context
	accuracy float64 // the error allowed in r where nothing amplifies it
	finest   float64 // the length of the shortest panel
	widest   float64 // and of the longest
	first    int     // the least number of panels
	panels   []panel
}

// newSampler returns a sampler for |k| up to about reach, and for initial data of a
// length, which is 0 if it is unknown.
func (d *Data) newSampler(ctx context.Context, from source, reach, length float64) *sampler {
	return &sampler{
		source:   from,
		Equation: d.equation,
		ctx:      ctx,
		accuracy: max(finestFit, fitShare*d.tol),
		finest:   halfBound * reach,
		widest:   widestPanel / length,
		first:    firstPanels,
	}
}

func (s *sampler) read(k float64) reading {
	r := reading{k: k}
	r.reflection, r.transmission = s.coefficients(k)
	const slow = 16 // the weight up to which the accuracy serves as it is
	rounding, noise := s.errors(r)
	r.allowed = s.accuracy*(1+cmplx.Abs(r.reflection)/2)/max(1, s.weight(k)/slow) + 4*(rounding+noise)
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
func (p panel) faint() bool { return !slices.ContainsFunc(p.readings[:], reading.strong) }

// mirrored returns the panel at −k, for a real equation.
func (p panel) mirrored() panel {
	image := panel{from: -p.to, to: -p.from, excess: p.excess}
	for i, r := range p.readings {
		image.readings[cellNodes-1-i] = r.mirrored()
	}
	return image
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
	// Noise shows in both halves, and a feature in only one. So does a wave in r, until
	// the panels are short enough to resolve it.
	a, b := halves[0].excess, halves[1].excess
	steady := min(a, b) > p.excess/3 && max(a, b) < 3*p.excess
	if steady && p.excess < noisyWithin && p.to-p.from < s.widest*resolvingPanel/widestPanel {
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

// divide returns the ends of at least n equal panels that cover an interval, and
// between whose points no peak of r can hide.
func (s *sampler) divide(low, high float64, n int) []float64 {
	n = max(n, int(math.Ceil((high-low)/s.widest)))
	return floats.Span(make([]float64, n+1), low, high)
}

// cover samples an interval. For a real equation that is symmetric, and r(−k) = conj r(k). Then 0 is not sampled.
func (s *sampler) cover(low, high float64) error {
	ends := s.divide(low, high, s.first)
	if s.real() {
		ends = s.divide(0, high, s.first/2)
	}
	for i, to := range ends[1:] {
		if err := s.refine(s.panel(ends[i], to)); err != nil {
			return err
		}
	}
	if s.real() {
		var images []panel
		for _, p := range slices.Backward(s.panels) {
			images = append(images, p.mirrored())
		}
		s.panels = append(images, s.panels...)
	}
	return nil
}

// furthest returns how far r is not faint on the way from one k to another. It reports false if r is faint all the way.
func (s *sampler) furthest(from, to float64) (k float64, found bool) {
	ends := s.divide(min(from, to), max(from, to), 1)
	if from < to {
		slices.Reverse(ends)
	}
	for i, inner := range ends[1:] {
		if s.ctx.Err() == nil && !s.panel(min(inner, ends[i]), max(inner, ends[i])).faint() {
			return ends[i], true
		}
	}
	return from, false
}

func readings(panels []panel) (all []reading) {
	for _, p := range panels {
		all = append(all, p.readings[:]...)
	}
	return all
}

// opaque returns the reading at which |a| is furthest from 1.
func (s *sampler) opaque() reading {
	return slices.MaxFunc(readings(s.panels), func(a, b reading) int { return cmp.Compare(a.opacity(), b.opacity()) })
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
	for i, p := range slices.Backward(s.panels) {
		quad.Legendre{}.FixedLocations(ks[:], weights[:], p.from, p.to)
		for j, k := range ks {
			if s.real() && k < 0 {
				nodes[i][j] = nodes[len(nodes)-1-i][checkNodes-1-j]
				nodes[i][j].reading = nodes[i][j].mirrored()
			} else {
				nodes[i][j] = node{s.read(k), weights[j]}
			}
		}
	}
	return nodes
}
