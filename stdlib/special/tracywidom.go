package special

import (
	"errors"
	"fmt"
	"math"
	"sync"
)

// TracyWidom returns the distribution function F and the density f at s of the scaled largest
// eigenvalue of the Gaussian ensemble with β = 1, 2 or 4. With the Hastings–McLeod solution u,
//
//	F₂(s) = exp(−∫(x − s)u² dx),  F₁ = exp(−I/2)·√F₂,  F₄(s/√2) = cosh(I/2)·√F₂(s),
//
// where I = ∫u dx and the integrals run from s to ∞. The scaling for β = 4 is that of
// Tracy and Widom's tables, with mean −2.3069.
//
// Both values have a relative error below 1e-10, also in the tails, until they underflow.
// The first calls solve some twenty Riemann–Hilbert problems, which later calls share.
func TracyWidom(beta int, s float64) (cdf, pdf float64, err error) {
	logF, rate, err := logTracyWidom(beta, s)
	cdf = math.Exp(logF)
	return cdf, cdf * rate, err
}

// TracyWidomSurvival returns 1 − F(s) for the distributions of TracyWidom,
// with the same relative accuracy where F rounds to 1.
func TracyWidomSurvival(beta int, s float64) (float64, error) {
	logF, _, err := logTracyWidom(beta, s)
	return 0 - math.Expm1(logF), err
}

// Outside these bounds, all tail probabilities and densities underflow.
const leftEnd, rightEnd = -27, 108

// logTracyWidom returns log F and its derivative.
func logTracyWidom(beta int, s float64) (logF, rate float64, err error) {
	switch {
	case beta != 1 && beta != 2 && beta != 4:
		return math.NaN(), math.NaN(), fmt.Errorf("no Tracy–Widom distribution for β = %d: β must be 1, 2 or 4", beta)
	case math.IsNaN(s):
		return math.NaN(), math.NaN(), errors.New("the argument of a Tracy–Widom distribution is NaN")
	case beta == 4:
		s *= math.Sqrt2
	}
	if s < leftEnd {
		return math.Inf(-1), 0, nil
	}
	if s >= rightEnd {
		return 0, 0, nil
	}
	t, err := tailAt(s)
	switch {
	case err != nil:
		return math.NaN(), math.NaN(), err
	case beta == 1:
		return -(t.moment + t.mass) / 2, (t.energy + t.u) / 2, nil
	case beta == 2:
		return -t.moment, t.energy, nil
	}
	sinh := math.Sinh(t.mass / 4)
	return math.Log1p(2*sinh*sinh) - t.moment/2, (t.energy - t.u*math.Tanh(t.mass/2)) / math.Sqrt2, nil
}

// A tail holds the Hastings–McLeod solution at s and its integrals from s to infinity.
type tail struct {
	u                    float64
	mass, energy, moment float64 // of u, u² and (x − s)u²
}

// tailAt adds up the cells from the right, starting where u has fallen by a factor of 1e-16.
func tailAt(s float64) (tail, error) {
	var t tail
	far := math.Pow(math.Pow(max(s, 0), 1.5)+55, 2.0/3)
	for n := int(far); float64(n+1) > s; n-- {
		c, err := cellAt(n)
		if err != nil {
			return t, err
		}
		t = c.extend(t, float64(n+1), max(s, float64(n)))
	}
	return t, nil
}

// cellTerms is enough for a distance of 1, as u has no pole within 2.5 of the real axis.
const cellTerms = 52

// A cell holds the Taylor series of u and u² that serve from one integer to the next.
type cell struct {
	centre    float64
	u, square [cellTerms]float64
}

var cells = struct {
	sync.Mutex
	known map[int]*cell
}{known: map[int]*cell{}}

// cellAt returns the cell from n to n + 1. The Riemann–Hilbert problem gives u and u′
// at its centre, and the differential equation the higher derivatives.
func cellAt(n int) (*cell, error) {
	cells.Lock()
	defer cells.Unlock()
	if c := cells.known[n]; c != nil {
		return c, nil
	}
	// Where u decays, the series has no cancellation towards the left.
	c := &cell{centre: float64(n + 1)}
	if n < 0 {
		c.centre -= 0.5
	}
	var err error
	if c.u[0], c.u[1], err = HastingsMcLeod(c.centre); err != nil {
		return nil, err
	}
	for k := range cellTerms {
		right := c.centre * c.u[k]
		if k > 0 {
			right += c.u[k-1]
		}
		for j := range k + 1 {
			c.square[k] += c.u[j] * c.u[k-j]
		}
		for j := range k + 1 {
			right += 2 * c.square[j] * c.u[k-j]
		}
		if k+2 < cellTerms {
			c.u[k+2] = right / float64((k+1)*(k+2))
		}
	}
	cells.known[n] = c
	return c, nil
}

// extend carries a tail leftwards through the cell.
func (c *cell) extend(t tail, from, to float64) tail {
	// The value at x, and the integrals from the centre to x.
	primitive := func(x float64) (p tail) {
		h := x - c.centre
		for k := cellTerms - 1; k >= 0; k-- {
			p.u = p.u*h + c.u[k]
			p.mass = (p.mass + c.u[k]/float64(k+1)) * h
			p.energy = (p.energy + c.square[k]/float64(k+1)) * h
			p.moment = (p.moment + c.square[k]/float64((k+1)*(k+2))) * h
		}
		p.moment *= h
		return p
	}
	a, b := primitive(to), primitive(from)
	return tail{
		u:      a.u,
		mass:   t.mass + b.mass - a.mass,
		energy: t.energy + b.energy - a.energy,
		moment: t.moment + (t.energy+b.energy)*(from-to) + a.moment - b.moment,
	}
}
