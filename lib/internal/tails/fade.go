package tails

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
	"rhp/lib/internal/zla"
)

// A tail that oscillates for ever, and that no lens has taken, is faded into its local mean. What is
// taken away oscillates under a smooth window, so its Cauchy transform is exponentially small except
// beside that part of the ray. The products of its entries have a mean, which is counted as an error.

const (
	leastRadians = 1000 // of phase before the window ends, so that it is smooth on the scale of a turn
	mostRadians  = 8000 // on one tail, that are worth resolving
	lostPhase    = 1e11 // from which rounding leaves a mean no digits
	meanWidth    = 16   // radians: the standard deviation of the filter that takes the mean
	meanStep     = 0.5  // radians between its samples, so that harmonics up to the tenth are not aliased
	meanOrder    = 8    // half the degree of the polynomials that it keeps
	widestFilter = 8    // times meanWidth, which serves for frequencies down to about a twelfth of the highest
)

// frequency returns the rate at which the jump turns near the radius r. It is about 1/r for a mere power.
func (t *Tail) frequency(r float64) float64 { return t.frequencyOver(r, 0.066) }

// frequencyOver is frequency from samples that cover the given share of r, which should hold a turn.
func (t *Tail) frequencyOver(r, share float64) float64 {
	for step := 1e-13 * r; ; step *= 4 {
		first, second, height := 0.0, 0.0, 0.0
		for _, at := range [...]float64{0, 0.108, 0.2926, 0.4814, 0.6276, 0.8742, 1.0015} {
			at = r * (1 + share*at)
			before, h, after := t.Excess(at-step), t.Excess(at), t.Excess(at+step)
			first, second = max(first, after.Sub(before).Norm()/2), max(second, after.Add(before).Sub(h.Scale(2)).Norm())
			height = max(height, h.Norm())
		}
		if second > max(0.05*first, 100*slices.Max(t.Floors), 1e-6*height) {
			return second / first / step
		} else if step > 1e-2*r {
			return 1 / r
		}
	}
}

// standsStill reports whether the oscillation has a stationary point beyond the radius r, where the jump is not below
// a threshold. That point adds to the residue, and a local mean would miss it.
func (t *Tail) standsStill(r, threshold float64) bool {
	const (
		stride  = 1.05
		falling = 0.6  // the share of its highest value to which the phase r·frequency falls near such a point
		stopped = 0.05 // and to which it falls on a closer look, where several frequencies would only make it waver
	)
	for highest := 0.0; highest < lostPhase; r *= stride {
		if height := max(t.Excess(r).Norm(), t.Excess(1.0177*r).Norm()); height*r < threshold || height < 1e3*slices.Max(t.Floors) {
			break
		}
		phase := r * t.frequency(r)
		if highest = max(highest, phase); phase > falling*highest {
			continue
		}
		for at := r; at < stride*r; at *= 1.005 {
			if at*t.frequencyOver(at, 0.005) < stopped*highest {
				return true
			}
		}
	}
	return false
}

// radians returns the oscillation over some rungs, or a little more than the limit if it is past that.
func (t *Tail) radians(rungs []Rung, limit float64) float64 {
	sum := 0.0
	for _, g := range rungs {
		if sum += g.Near * t.frequency(g.Near); sum > limit {
			break
		}
	}
	return sum
}

// A filter takes the local mean of samples that lie meanStep apart. It is a Gaussian times a polynomial, which
// passes slow changes exactly and nothing that turns. One that is wider by a factor stops frequencies that are lower by it.
type filter struct {
	widening float64
	weights  []float64 // from the middle outward
}

func newFilter(widening float64) filter {
	const reach = 11 // standard deviations
	width := widening * meanWidth
	weights := make([]float64, int(reach*width/meanStep)+1)
	for j := range weights {
		u := float64(j) * meanStep / width
		hermite, below, factor, sum := 1.0, 0.0, 1.0, 0.0
		for n := range 2 * meanOrder {
			if n%2 == 0 {
				sum, factor = sum+factor*hermite, -factor/float64(n+2)
			}
			hermite, below = u*hermite-float64(n)*below, hermite
		}
		weights[j] = sum * math.Exp(-u*u/2) * meanStep / width / math.Sqrt(2*math.Pi)
	}
	return filter{widening, weights}
}

// leastPhase returns the phase before which a window cannot end.
func (f filter) leastPhase() float64 { return leastRadians * max(1, f.widening/2) }

// mean returns the local mean of G − I at the radius r, and the rounding that the phase leaves in it.
func (t *Tail) mean(f filter, r float64) (mean cmat.Matrix, noise float64) {
	step := meanStep / t.frequency(r)
	mean = t.Excess(r).Scale(complex(f.weights[0], 0))
	for j, weight := range f.weights[1:] {
		h := t.Excess(r + float64(j+1)*step)
		mean, noise = mean.Add(h.Add(t.Excess(r-float64(j+1)*step)).Scale(complex(weight, 0))), max(noise, h.Norm())
	}
	return mean, noise*wide.Epsilon*(100+r/step) + slices.Max(t.Floors)
}

// productMass returns ∫|G − I|·|G − I| dr over the rungs, entry by entry. It is +Inf where that does not converge.
func productMass(rungs []Rung, size int) []float64 {
	sums := make([]float64, size*size)
	for k, g := range rungs {
		heights := make([]float64, size*size)
		for e, values := range g.Entries {
			heights[e] = zla.Largest(values)
		}
		h := entrywise.Real(size, heights)
		for e, mass := range entrywise.Moduli(h.Mul(h), g.Near/2) {
			if sums[e] += mass; k == len(rungs)-1 && mass > 1e-3*sums[e] {
				sums[e] = math.Inf(1)
			}
		}
	}
	return sums
}

// windowEnd returns the rung at which the window is to end, or −1 if there is none within reach.
func (m *Plan) windowEnd(t *Tail, f filter, rungs []Rung, threshold float64) int {
	const margin = 3 // rungs between a feature and the end of the window
	least, height := 1, func(k int) float64 { return zla.Largest(slices.Concat(rungs[k].Entries...)) }
	for k := 2; k < len(rungs); k++ {
		if h := height(k); h > 1.5*max(height(k-1), height(k-2)) && h > 100*slices.Max(t.Floors) && h*rungs[k].Near > threshold {
			least = k + margin
		}
	}
	end := -1
	for k := least; k < len(rungs)/2+10 && t.radians(rungs[:k], mostRadians) < mostRadians; k++ {
		r := rungs[k].Near
		frequency := t.frequency(r / 2)
		covered := slices.ContainsFunc(m.set.At, func(z complex128) bool {
			_, distance := t.beyond(r / 2).Nearest(z)
			return distance*frequency < 100*f.widening
		})
		if frequency*r >= f.leastPhase() {
			if end = k; !covered && slices.Max(productMass(rungs[k-1:], m.State.Size)) < 10*threshold {
				break
			}
		}
	}
	return end
}

// A fading is a window on a tail, with the mean that takes the place of the jump beyond it.
type fading struct {
	filter
	rung        int          // at which the window ends
	series      continuation // of the mean; of degree 0 if that is negligible
	blur, doubt float64      // the masses by which the series may miss the mean, as its fit shows and in all
}

// meanOf returns the local mean of a jump on the tail, as a function of the radius.
func (t Tail) meanOf(f filter, jump words.Word) func(r float64) cmat.Matrix {
	t.Jump = jump
	return func(r float64) cmat.Matrix {
		mean, _ := t.mean(f, r)
		return mean
	}
}

// unexplained returns ∫|mean − c| dr from a radius on, as far as the phase leaves the mean any digits.
func (t *Tail) unexplained(f filter, c continuation, from float64) (mass float64) {
	for r := from; r < 2e6*from; r *= 3 {
		if phase := r * t.frequency(r); phase > lostPhase || phase < f.leastPhase()/8 {
			break
		}
		height := 0.0
		for _, r := range [...]float64{r, 1.0577 * r, 1.1931 * r} { // a slow frequency may be left, and vanish at one of them
			if t.Excess(r).Norm() < 1e3*slices.Max(t.Floors) { // its frequency cannot be read
				continue
			}
			mean, noise := t.mean(f, r)
			if c.degree > 0 {
				mean = mean.Sub(c.at(r))
			}
			height = max(height, mean.Norm()-noise)
		}
		mass += 2 * r * height
	}
	return mass
}

// bestFading widens the filter until it stops every frequency, so that the mean is a series or nothing.
// If there is no fading, the doubt is +Inf.
func (m *Plan) bestFading(t *Tail, rungs []Rung, threshold float64) fading {
	best := fading{doubt: math.Inf(1)}
	for widening := 1.0; widening <= widestFilter && best.doubt > threshold && m.set.Context.Err() == nil; widening *= 2 {
		f := fading{filter: newFilter(widening)}
		if f.rung = m.windowEnd(t, f.filter, rungs, threshold); f.rung < 0 {
			break
		}
		end := rungs[f.rung].Near
		if f.doubt = t.unexplained(f.filter, f.series, end/2); f.doubt > threshold {
			fit, gap := bestContinuation(t.meanOf(f.filter, t.Jump), 2*end, []float64{4}, 9)
			if blur := 4 * gap * end; blur < f.doubt/100 { // what a filter lets through fits no series
				f.series, f.blur, f.doubt = fit, blur, blur
				if beyond := t.unexplained(f.filter, fit, end/2); beyond > 40*blur {
					f.doubt = beyond
				}
			}
		}
		if f.doubt < best.doubt/2 {
			best = f
		}
	}
	return best
}

// fadeOut replaces the jump on a tail by one that passes smoothly into its mean. It reports false if that cannot be done.
func (m *Plan) fadeOut(t *Tail, rungs []Rung, threshold float64) bool {
	f, size := m.bestFading(t, rungs, threshold), m.State.Size
	if !(f.doubt < math.Inf(1)) {
		return false
	}
	k, end, given := f.rung, rungs[f.rung].Near, *t
	frequency, products := t.frequency(end/2)/f.widening, productMass(rungs[k-1:], size)
	if !(slices.Max(products) < math.Inf(1)) || t.standsStill(end/2, threshold) {
		return false
	}
	t.blur = max(t.blur, f.blur)
	identity := cmat.Identity(size)
	t.Jump = words.Derived(t.Jump.String(), size, func(args []words.Word) words.Func {
		c := f.series.fitted(given.meanOf(f.filter, args[0]))
		return func(z complex128) cmat.Matrix {
			r, g := geom.Abs(z-given.Centre), identity
			if r <= end/2 {
				return args[0].At(z)
			}
			kept := math.Erfc((r-0.75*end)/(end/24)) / 2
			if r < end {
				g = g.Add(args[0].At(z).Sub(identity).Scale(complex(kept, 0)))
			}
			if c.degree > 0 {
				g = g.Add(c.at(r).Scale(complex(1-kept, 0)))
			}
			return g
		}
	}, t.Jump)
	lost := t.omission(end/2, slices.Repeat([]float64{f.doubt}, size*size), rungs[k])
	lost.Change, lost.Sampled = lost.Change.Add(entrywise.Real(size, products)), false
	lost.Cause = m.State.Posed.Blame(t.Part, m.Endless())
	heights := make([]float64, size*size)
	for e := range heights {
		heights[e] = end * zla.Largest(rungs[k-1].Entries[e])
	}
	faded := t.omission(end/2, heights, rungs[k-1])
	faded.ValuesOnly, faded.Reach = true, func(z complex128) float64 {
		_, distance := given.beyond(end / 2).Nearest(z)
		return 30 / end * math.Exp(-frequency*distance/3)
	}
	m.omit(lost, faded)
	m.State = m.State.Noted("faded the endless oscillation into its mean from z = %s on", geom.Show(t.Point(end/2)))
	return true
}

// beyond returns the part of the tail from the radius r on.
func (t *Tail) beyond(r float64) geom.Piece {
	return geom.Piece{A: t.Point(r), B: geom.Scale(r, t.Direction), Ray: true}
}
