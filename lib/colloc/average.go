package colloc

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// A tail that oscillates for ever, and that no lens has taken, is faded into its local mean. What is
// taken away oscillates under a smooth window, so its Cauchy transform is exponentially small except
// beside that part of the ray. The products of its entries have a mean, which is counted as an error.

const (
	leastRadians = 1000 // of phase before the window ends, so that it is smooth on the scale of a turn
	mostRadians  = 8000 // on one tail, that are worth resolving
	meanWidth    = 16   // radians: the standard deviation of the filter that takes the mean
	meanStep     = 0.5  // radians between its samples, so that harmonics up to the tenth are not aliased
	meanOrder    = 8    // half the degree of the polynomials that it keeps
	widestFilter = 8    // times meanWidth, which serves for frequencies down to about a twelfth of the highest
)

// frequency returns the rate at which the jump turns near the radius r. It is about 1/r for a mere power.
func (t *tail) frequency(r float64) float64 {
	for step := 1e-13 * r; ; step *= 4 {
		first, second, height := 0.0, 0.0, 0.0
		for _, at := range [...]float64{1, 1.00713, 1.01931, 1.03177, 1.04142, 1.0577, 1.0661} {
			before, h, after := t.excess(at*r-step), t.excess(at*r), t.excess(at*r+step)
			first, second = max(first, after.Sub(before).Norm()/2), max(second, after.Add(before).Sub(h.Scale(2)).Norm())
			height = max(height, h.Norm())
		}
		if second > max(0.05*first, 100*slices.Max(t.floors), 1e-6*height) {
			return second / first / step
		} else if step > 1e-2*r {
			return 1 / r
		}
	}
}

// radians returns the oscillation over some rungs, or a little more than the limit if it is past that.
func (t *tail) radians(rungs []rung, limit float64) float64 {
	sum := 0.0
	for _, g := range rungs {
		if sum += g.near * t.frequency(g.near); sum > limit {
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
func (t *tail) mean(f filter, r float64) (mean cmat.Matrix, noise float64) {
	step := meanStep / t.frequency(r)
	mean = t.excess(r).Scale(complex(f.weights[0], 0))
	for j, weight := range f.weights[1:] {
		h := t.excess(r + float64(j+1)*step)
		mean, noise = mean.Add(h.Add(t.excess(r-float64(j+1)*step)).Scale(complex(weight, 0))), max(noise, h.Norm())
	}
	return mean, noise*epsilon*(100+r/step) + slices.Max(t.floors)
}

// around returns some radii near r, at which an oscillation is unlikely to vanish together.
func around(r float64) []float64 { return []float64{r, 1.0577 * r, 1.1931 * r} }

// filter returns the narrowest filter that stops every frequency of the tail, as one twice as wide confirms.
// If none within reach does, it returns the narrowest of all, and what that lets through counts as an error.
func (t *tail) filter() filter {
	r := t.start
	for r*t.frequency(r) < 2*widestFilter*leastRadians && r < 1e15*t.start {
		r *= 2
	}
	for f := newFilter(1); f.widening <= widestFilter; {
		wider := newFilter(2 * f.widening)
		if !slices.ContainsFunc(around(r), func(r float64) bool {
			mean, noise := t.mean(f, r)
			other, _ := t.mean(wider, r)
			return !(mean.Sub(other).Norm() <= 2*noise)
		}) {
			return f
		}
		f = wider
	}
	return newFilter(1)
}

// productMass returns ∫|G − I|·|G − I| dr over the rungs, entry by entry. It is +Inf where that does not converge.
func productMass(rungs []rung, size int) []float64 {
	sums := make([]float64, size*size)
	for k, g := range rungs {
		heights := make([]float64, size*size)
		for e, values := range g.entries {
			heights[e] = highest(values)
		}
		h := realMatrix(size, heights)
		for e, mass := range magnitudes(h.Mul(h), g.near/2) {
			if sums[e] += mass; k == len(rungs)-1 && mass > 1e-3*sums[e] {
				sums[e] = math.Inf(1)
			}
		}
	}
	return sums
}

// windowEnd returns the rung at which the window is to end, or −1 if there is none within reach.
func (m *mesh) windowEnd(t *tail, f filter, rungs []rung, level float64) int {
	const margin = 3 // rungs between a feature and the end of the window
	least, height := 1, func(k int) float64 { return highest(slices.Concat(rungs[k].entries...)) }
	for k := 2; k < len(rungs); k++ {
		if h := height(k); h > 1.5*max(height(k-1), height(k-2)) && h > 100*slices.Max(t.floors) && h*rungs[k].near > level {
			least = k + margin
		}
	}
	end := -1
	for k := least; k < len(rungs)/2+10 && t.radians(rungs[:k], mostRadians) < mostRadians; k++ {
		r := rungs[k].near
		frequency := t.frequency(r / 2)
		covered := slices.ContainsFunc(m.set.At, func(z complex128) bool { return t.beyond(r/2).distance(z)*frequency < 100*f.widening })
		if frequency*r >= f.leastPhase() {
			if end = k; !covered && slices.Max(productMass(rungs[k-1:], m.state.Size)) < 10*level {
				break
			}
		}
	}
	return end
}

// fadeOut replaces the jump on a tail by one that passes smoothly into its mean. It reports false if that cannot be done.
func (m *mesh) fadeOut(t *tail, rungs []rung, level float64) bool {
	f := t.filter()
	k, size := m.windowEnd(t, f, rungs, level), m.state.Size
	if k < 0 {
		return false
	}
	end, given := rungs[k].near, *t
	frequency, products := t.frequency(end/2)/f.widening, productMass(rungs[k-1:], size)
	meanOf := func(jump model.Word) func(r float64) cmat.Matrix {
		other := given
		other.Jump = jump
		return func(r float64) cmat.Matrix {
			mean, _ := other.mean(f, r)
			return mean
		}
	}
	// unexplained returns ∫|mean − c| dr, as far as the phase leaves the mean any digits.
	unexplained := func(c continuation) (mass float64) {
		for r := end / 2; r < 1e6*end; r *= 3 {
			if phase := r * t.frequency(r); phase > 1e11 || phase < f.leastPhase()/8 {
				break
			}
			height := 0.0
			for _, r := range around(r) {
				if t.excess(r).Norm() < 1e3*slices.Max(t.floors) { // its frequency cannot be read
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
	var series continuation
	doubt := unexplained(series)
	if doubt > level {
		fit, gap := bestContinuation(meanOf(t.Jump), 2*end, []float64{4}, 9)
		if t.blur = 4 * gap * end; !(t.blur < doubt) {
			return false
		}
		series, doubt = fit, t.blur
		if beyond := unexplained(fit); beyond > 40*t.blur {
			doubt = beyond
		}
	}
	if !(doubt+slices.Max(products) < math.Inf(1)) {
		return false
	}
	identity := cmat.Identity(size)
	t.Jump = model.Derived(t.Jump.String(), size, func(args []model.Word) model.Func {
		c := series.fitted(meanOf(args[0]))
		return func(z complex128) cmat.Matrix {
			r, g := geom.Abs(z-given.centre), identity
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
	lost := t.omission(end/2, slices.Repeat([]float64{doubt}, size*size), rungs[k])
	lost.change, lost.sampled = lost.change.Add(realMatrix(size, products)), false
	lost.cause = m.state.Posed.Blame(t.Part, m.endless())
	heights := make([]float64, size*size)
	for e := range heights {
		heights[e] = end * highest(rungs[k-1].entries[e])
	}
	faded := t.omission(end/2, heights, rungs[k-1])
	faded.valuesOnly, faded.reach = true, func(z complex128) float64 {
		return 30 / end * math.Exp(-frequency*given.beyond(end/2).distance(z)/3)
	}
	m.omissions = append(m.omissions, lost, faded)
	m.state = m.state.Noted(fmt.Sprintf("faded the endless oscillation into its mean from z = %s on", geom.Show(t.point(end/2))))
	return true
}

// An outward is the part of a tail beyond some radius.
type outward struct{ geom.Piece }

func (t *tail) beyond(r float64) outward {
	return outward{geom.Piece{A: t.point(r), B: geom.Scale(r, t.direction), Ray: true}}
}

func (o outward) distance(z complex128) float64 {
	_, distance := o.Nearest(z)
	return distance
}
