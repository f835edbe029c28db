package wave

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// Data with a step or a kink reflect at every k, so that r decays only like a power. Their eigenvalues and
// r are as exact as any. But the inverse problem takes r times a smooth window, which drops the fastest
// radiation. That has soon left any given x, and all that remains of it is a phase: see tail.go.

const (
	// windowTurns is the end of the window times the extent of the data. The cost grows
	// with it, as r turns twice that many radians.
	windowTurns = 200
	// windowMiddle and windowSlope are where the window is ½, and the width of its erfc there, relative to its end.
	// It is then 0 to rounding at the end, and 1 to nine digits up to windowFlat.
	windowMiddle, windowSlope, windowFlat = 0.57, 0.08, 0.25
	// blur is the distance, times the width of that erfc, over which the window spreads a break, to rounding.
	blur = 5.5
	// mostWindowCells bounds the widening of the window for fine detail between the breaks.
	mostWindowCells = 4000
)

// A window is 1 for k near its centre, and falls smoothly to 0 at the distance end.
type window struct{ centre, end float64 }

func (w window) middle() float64 { return windowMiddle * w.end }

func (w window) slope() float64 { return windowSlope * w.end }

func (w window) at(k float64) float64 {
	return math.Erfc((math.Abs(k-w.centre)-w.middle())/w.slope()) / 2
}

// A breakpoint is a place where the data are not smooth.
type breakpoint struct {
	x      float64
	height float64 // of what the window drops from q there
	width  float64 // of the interval that it may lie in, if it comes from a table
}

// A roughness describes data with breaks.
type roughness struct {
	window
	initial *mosaic
	breaks  []breakpoint
	// envelope returns a bound on the Fourier transform of q, at and beyond a distance from the centre.
	envelope       func(distance float64) float64
	dropped, doubt float64      // the part of ∫|q|² that the window drops, and the error of that
	steps          []breakpoint // those of a table, whose places are in doubt
	slack          float64      // the ∫|error| that this makes
}

// envelope returns the greatest size of the Fourier transform at and beyond each distance from a mode.
func (s spectrum) envelope(centre int) func(distance float64) float64 {
	n, length := len(s.values), s.length()
	sizes := make([]float64, n/2)
	for i, greatest := len(sizes)-1, 0.0; i >= 0; i-- {
		greatest = max(greatest, cmplx.Abs(s.coefficient((centre+i)%n)), cmplx.Abs(s.coefficient((centre-i)%n)))
		sizes[i] = greatest * length
	}
	return func(distance float64) float64 {
		i := distance * length / math.Pi
		return sizes[int(min(i, float64(n/2-1)))] / max(1, i/float64(n/2))
	}
}

// bulk returns the mode that halves ∫|q|², or 0 for a real equation, and the
// distance in k from it that holds most of that.
func (s spectrum) bulk(e Equation) (centre int, spread float64) {
	const outside = 0.02 // the share that is left out at each end
	n := len(s.values)
	sums := make([]float64, n)
	for i := range sums {
		c := s.coefficient(i - n/2)
		sums[i] = sums[max(0, i-1)] + real(c)*real(c) + imag(c)*imag(c)
	}
	quantile := func(share float64) int {
		i, _ := slices.BinarySearch(sums, share*sums[n-1])
		return i - n/2
	}
	if !e.real() {
		centre = quantile(0.5)
	}
	return centre, -s.k(max(centre-quantile(outside), quantile(1-outside)-centre))
}

// profile describes a mosaic, and chooses a window of about the given turns.
func (m *mosaic) profile(e Equation, tol, turns float64) (profile, error) {
	seams := m.seams()
	p := profile{q: m.at, from: seams[0], to: seams[len(seams)-1], seams: seams, noise: m.noise}
	length := p.to - p.from
	s, err := scan{from: p.from - length, to: p.to + length, height: 1}.sample(FocusingNLS, m.at, mostModes/2)
	if err != nil {
		return p, err
	}
	var first, second float64
	for _, t := range m.tiles {
		var xs, weights [cellNodes]float64
		quad.Legendre{}.FixedLocations(xs[:], weights[:], t.from, t.to)
		for i, x := range xs {
			size := cmplx.Abs(t.at(x))
			mass, y := weights[i]*size*size, x-p.from
			p.height, p.mass, first, second = max(p.height, size), p.mass+mass, first+mass*y, second+mass*y*y
		}
	}
	p.centre = p.from + first/p.mass
	deviation := math.Sqrt(max(0, second-first*first/p.mass) / p.mass)
	extent := max(m.breaks[len(m.breaks)-1], p.centre+1.5*deviation) - min(m.breaks[0], p.centre-1.5*deviation)

	closest := math.Inf(1)
	for i, x := range m.breaks[1:] {
		closest = min(closest, x-m.breaks[i])
	}
	turns = max(turns, min(2*turns, blur/windowSlope*extent/closest)) // the window should tell the breaks apart
	centre, spread := s.bulk(e)
	r := &roughness{initial: m, envelope: s.envelope(centre)}
	r.window = window{s.k(centre), max(min(turns/extent, mostWindowCells/length), (spread+e.ceiling(p))/windowFlat)}
	distance := func(x float64) float64 { // to the nearest break
		i, _ := slices.BinarySearch(m.breaks, x)
		return min(math.Abs(x-m.breaks[max(0, i-1)]), math.Abs(x-m.breaks[min(i, len(m.breaks)-1)]))
	}
	var dropped []complex128
	for {
		dropped, p.blemish = s.filtered(func(mode int) float64 { return 1 - r.at(s.k(mode)) }), 0
		for i, v := range dropped {
			if distance(s.x(i))*r.slope() > blur {
				p.blemish = max(p.blemish, cmplx.Abs(v))
			}
		}
		if p.blemish < fitShare*100*tol*max(1, p.height) || 2*r.end*length > mostWindowCells {
			break
		}
		r.end *= 2
	}
	for _, x := range m.breaks {
		beside := sharp * sharp * length
		b := breakpoint{x: x, height: cmplx.Abs(m.at(x+beside) - m.at(x-beside))}
		for i := max(0, int((x-blur/r.slope()-s.from)/s.step)); i < len(dropped) && s.x(i) < x+blur/r.slope(); i++ {
			if distance(s.x(i)) >= math.Abs(s.x(i)-x) {
				b.height = max(b.height, 2*cmplx.Abs(dropped[i]))
			}
		}
		r.breaks = append(r.breaks, b)
	}
	best, sampled := 0.0, 0.0
	for i, c := range s.coefficients {
		mass := (real(c)*real(c) + imag(c)*imag(c)) * s.length()
		sampled, r.dropped = sampled+mass, r.dropped+mass*(1-math.Pow(r.at(s.k(s.mode(i))), 2))
		if merit := cmplx.Abs(s.values[i]) * min(blur, distance(s.x(i))*r.slope()); merit > best {
			best, p.landmarks = merit, []float64{s.x(i), s.x(i)}
		}
	}
	r.doubt = r.dropped/10 + 2*math.Abs(sampled-p.mass) // the transform is r only to first order, and is sampled
	p.low, p.high, p.rough = r.centre-r.middle(), r.centre+r.middle(), r
	return p, nil
}

// A windowed is a source with its r multiplied by a window.
type windowed struct {
	*operator
	window
}

func (w windowed) coefficients(k float64) (reflection, transmission complex128) {
	reflection, transmission = w.operator.coefficients(k)
	// That keeps |1/a|² = 1 + σ|r|².
	gain, ratio := w.at(k), cmplx.Abs(reflection/transmission)
	mend := math.Sqrt(1 - real(w.sign())*(1-gain*gain)*ratio*ratio)
	return reflection * complex(gain, 0), transmission * complex(mend, 0)
}

// An unwindowed gives the whole of r, at any k, from operators that it makes as they are needed.
type unwindowed struct {
	profile
	mu        sync.Mutex
	operators []*operator // in rising order of reach
}

// reflection returns NaN where k is so large that the cells would be too many.
func (u *unwindowed) reflection(k complex128) complex128 {
	if !finite(k) {
		return cmplx.NaN()
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	i := slices.IndexFunc(u.operators, func(o *operator) bool { return cmplx.Abs(k-complex(o.carrier, 0))*o.half <= 1 })
	if i >= 0 {
		return u.operators[i].reflection(k)
	}
	// The reach is a power of two, so that the value does not depend on earlier calls by more than rounding.
	reach := math.Exp2(math.Ceil(math.Log2(max(cmplx.Abs(k), math.Abs(u.rough.centre)+u.rough.end))))
	o, err := newOperator(context.Background(), u.operators[0].Equation, u.profile, -reach, reach)
	if err != nil {
		return cmplx.NaN()
	}
	u.operators = append(u.operators, o)
	slices.SortFunc(u.operators[1:], func(a, b *operator) int { return cmp.Compare(b.half, a.half) })
	return o.reflection(k)
}
