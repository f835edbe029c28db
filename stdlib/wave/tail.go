package wave

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// A window drops the two tails of r. Where θ has no stationary point, a tail can be lensed away, as in
// Deift and Zhou's method. Where θ increases, nothing of it remains. Where θ decreases, the diagonal
// factor does, and conjugating that away multiplies r and the norming constants by exp(iφ), with
//
//	φ(k) = ∫ρ(s)/(s − k) ds/π,   ρ = log(1 + σ|r|²) − log(1 + σ|r·window|²).
//
// So the windowed data with this phase give q itself, once the radiation of the
// tails has left x. Until then, the error is bounded.

// driftTerms is the number of terms in the Taylor series of φ. It is small, and matters only well inside the window.
const driftTerms = 12

// A drift is the Taylor series of φ, in the distance from the centre of the window over that of its middle.
type drift [driftTerms]float64

func (d *drift) at(u complex128) (sum complex128) {
	for n := driftTerms - 1; n >= 0; n-- {
		sum = sum*u + complex(d[n], 0)
	}
	return sum
}

// A tail is what a window drops from r on one side of its centre.
type tail struct {
	direction float64 // ±1
	drift     drift
	doubt     float64 // the error of each term of that
	size      float64 // the greatest |r| past the middle of the window
}

// The tails are those of one side.
type tails struct {
	*roughness
	Equation
	breaks, steps []breakpoint // measured from the origin of the side
	both          [2]tail
}

// newTails measures the tails of a side whose r has a window.
func newTails(s *side, r *roughness) *tails {
	t := &tails{roughness: r, Equation: s.Equation}
	seen := func(breaks []breakpoint) (moved []breakpoint) {
		for _, b := range breaks {
			x, _ := s.frame(b.x, 0)
			b.x = real(x.Hi)
			moved = append(moved, b)
		}
		return moved
	}
	t.breaks, t.steps = seen(r.breaks), seen(r.steps)
	t.both = [2]tail{t.measure(s, -1), t.measure(s, 1)}
	return t
}

// innermost is the distance from the centre of a window, relative to that of its middle, within which ρ is 0.
const innermost = 0.2

// add adds the φ of a mass ρ·ds at a distance u from the centre, both relative to the middle.
func (d *drift) add(u, mass float64) {
	for n := range d {
		mass /= u
		d[n] += mass / math.Pi
	}
}

// measure returns a tail. In ρ it adds and takes away window·log(1 + σ|r|²). What
// it adds vanishes at the end of the window. The rest is log(1 + σ|r|²) times a
// smooth function, so that only its local mean counts, which is a series in 1/k.
func (t *tails) measure(s *side, direction float64) tail {
	const (
		orders = 8 // the most terms of that series
		safety = 2
	)
	result, sigma := tail{direction: direction}, real(t.sign())
	var basis, values []float64
	step := 1 / windowMiddle / float64(cellNodes*len(s.stretches)) // of the trapezoidal rule, which is spectral here
	for u := innermost; u < 1/windowMiddle; u += step {
		k := t.centre + direction*u*t.middle()
		gain, size := t.at(k), cmplx.Abs(s.reflection(complex(k, 0)))
		whole := math.Log1p(sigma * size * size / (gain * gain))
		if !(math.Abs(whole) < math.Inf(1)) { // the fit has no digit of r at the very end
			continue
		}
		result.drift.add(direction*u, step*(gain*whole-math.Log1p(sigma*size*size)))
		if u > 1 && gain > 1e-3 {
			result.size = max(result.size, size/gain)
		}
		// A Gaussian weight hides the waves in |r|² from the least squares.
		weight := math.Exp(-math.Pow((u-1)*t.middle()/t.slope(), 2) / 2)
		values = append(values, weight*whole)
		for j := range orders {
			basis = append(basis, weight*math.Pow(1/u-1, float64(j))/(u*u))
		}
	}
	var means [orders]drift
	all, wanted := mat.NewDense(len(values), orders, basis), mat.NewVecDense(len(values), values)
	const nodes = 200 // of Gauss's rule in v = 1/u
	vs, weights := make([]float64, nodes), make([]float64, nodes)
	quad.Legendre{}.FixedLocations(vs, weights, 0, 1/innermost)
	for order := range means {
		var c mat.VecDense
		_ = c.SolveVec(all.Slice(0, len(values), 0, order+1), wanted) // the orders judge each other
		for i, v := range vs {
			mean := 0.0
			for j := order; j >= 0; j-- {
				mean = mean*(v-1) + c.AtVec(j)
			}
			means[order].add(direction/v, weights[i]*(1-t.at(t.centre+t.middle()/v))*mean)
		}
	}
	best := 0
	result.doubt = math.Inf(1)
	for order := range orders - 2 {
		doubt := 0.0
		for n, c := range means[order] {
			doubt = max(doubt, safety*math.Abs(c-means[order+1][n]), safety*math.Abs(c-means[order+2][n]))
		}
		if doubt < result.doubt {
			best, result.doubt = order, doubt
		}
	}
	for n, c := range means[best] {
		result.drift[n] += c
	}
	return result
}

// lag returns how far x lies ahead of the wave that left 0 with a k, and its derivative in k. It is θ′/2i.
func (t *tails) lag(k, x, time float64) (lag, slope float64) {
	if slope = 4 * time; t.real() {
		slope *= 6 * k
	}
	return real(t.frequency(complex(k, 0), x, time)) / 2, slope
}

// stationary returns the k at which θ is stationary.
func (t *tails) stationary(x, time float64) []float64 {
	switch k := math.Sqrt(-x / (12 * time)); {
	case time == 0:
	case !t.real():
		return []float64{-x / (4 * time)}
	case k >= 0:
		return []float64{-k, k}
	}
	return nil
}

// hull returns the interval that the breaks span.
func (t *tails) hull() (from, to float64) {
	first, last := t.breaks[0].x, t.breaks[len(t.breaks)-1].x
	return min(first, last), max(first, last)
}

// remains reports whether θ decreases along a tail.
func (t *tails) remains(tail tail, x, time float64) bool {
	from, to := t.hull()
	lag, _ := t.lag(t.centre+tail.direction*t.middle(), x-(from+to)/2, time)
	return lag < 0
}

// phase returns iφ at a place and time, as a function of k.
func (t *tails) phase(x, time float64) analytic {
	var sum drift
	for _, tail := range t.both {
		if t.remains(tail, x, time) {
			for n, c := range tail.drift {
				sum[n] += c
			}
		}
	}
	return func(k complex128) complex128 { return 1i * sum.at((k-complex(t.centre, 0))/complex(t.middle(), 0)) }
}

// presence returns the most that is felt at x of the waves that the window drops, if they left the interval from–to,
// and if amplitude gives the height of each where it is. Their blur is the Fourier transform of the window.
func (t *tails) presence(from, to, x, time float64, amplitude func(k float64) float64) (most float64) {
	ks := append(t.stationary(x-from, time), t.stationary(x-to, time)...)
	for v := -blur; v <= blur; v += 0.25 {
		ks = append(ks, t.centre-t.middle()-v*t.slope(), t.centre+t.middle()+v*t.slope())
	}
	for _, k := range ks {
		ahead, _ := t.lag(k, x-to, time)
		distance := max(0, ahead, -ahead-(to-from)) * t.slope()
		inside := max(0, t.middle()-math.Abs(k-t.centre)) / t.slope()
		most = max(most, amplitude(k)*math.Exp(-inside*inside-distance*distance))
	}
	return most
}

// spread returns π times the height of the wave that a Fourier transform of size 1 makes, by stationary phase at k.
func (t *tails) spread(k, time float64) float64 {
	_, slope := t.lag(k, 0, time)
	return math.Sqrt(math.Pi / math.Abs(slope))
}

// misplaced returns the error that the doubt in the places of a table's steps leaves in q, where an error in the data
// may grow by a gain. It is that of the linear equation, and a term for the phase
// that it gives to the rest of the wave.
func (t *tails) misplaced(x, time, gain float64) (sum float64) {
	for _, b := range t.steps {
		green := t.spread(0, time)
		if t.real() { // Airy's function is below 1
			green = 2 / math.Cbrt(3*math.Abs(time))
		}
		if time != 0 || math.Abs(x-b.x) <= b.width {
			sum += b.height * min(2, green*b.width/2)
		}
	}
	return sum + gain*t.slack
}

// bound returns the error that the window leaves in q, where that is of a given
// height and varies with a given wavenumber.
func (t *tails) bound(x, time, height, wavenumber float64) (sum float64) {
	const (
		margin = 4 // on the nonlinear terms, which are estimates of the first order
		echoes = 3
	)
	for _, b := range t.breaks {
		sum += t.presence(b.x, b.x, x, time, func(k float64) float64 {
			distance := math.Abs(k - t.centre)
			transform := max(t.envelope(distance), b.height/(2*distance), math.SmallestNonzeroFloat64)
			return min(b.height, transform*t.spread(k, time))
		})
	}

	// The phase is wrong while a tail lies on both sides of x. It echoes between the breaks, more weakly each time.
	from, to := t.hull()
	mixed, size := 0.0, max(t.both[0].size, t.both[1].size)
	for n := 1.0; n <= echoes; n++ {
		mixed += math.Pow(size, 2*n-2) * t.presence(from-n*(to-from), to+n*(to-from), x, time, func(k float64) float64 {
			return min(1, math.Pow(t.middle()/(k-t.centre), 2))
		})
	}
	mixed += math.Pow(size, 2*echoes)
	u := wavenumber / t.middle()
	for _, k := range t.stationary(x, time) {
		u = max(u, min(1, math.Abs(k-t.centre)/t.middle()))
	}
	for _, tail := range t.both {
		whole := math.Abs(tail.drift[0])
		sum += margin * height * (whole + tail.doubt) * mixed
		if t.remains(tail, x, time) {
			sum += margin * height * (tail.doubt + whole*math.Pow(u, driftTerms)) / (1 - min(u, 0.8))
		}
		if t.Equation == KdV { // its square term makes a slow wave of two fast ones
			sum += margin * whole * t.middle() * t.middle() * mixed
		}
	}
	return sum
}
