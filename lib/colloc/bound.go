package colloc

import (
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
)

// The computed solution is (I + E)·Φ, where E is the Cauchy transform of R·Φ₊⁻¹ for its residual R.
// So every bound is a weighted sum of the same masses ∫|R·Φ₊⁻¹||dz|/2π, taken entry by entry.
// The weight is 1 for the residue, and 1/|ζ − z| for the value at z.

// A source is a part of the error that no probe of a panel shows.
type source struct {
	model.Omission
	mass []float64 // for each entry
}

// weigh returns Σ weights·masses. A mass of zero counts for nothing, even with an infinite weight.
func weigh(weights, masses []float64) float64 {
	sum := 0.0
	for e, w := range weights {
		if masses[e] != 0 && w != 0 {
			sum += w * masses[e]
		}
	}
	return sum
}

func addTo(sum []float64, scale float64, masses []float64) {
	for e := range sum {
		if masses[e] != 0 {
			sum[e] += scale * masses[e]
		}
	}
}

// weighted returns a bound on each entry of ∫ w·R·Φ₊⁻¹ dz/2πi over each panel, and last over the other sources.
func (s *Solution) weighted(onPanel func(p *panel, k int) float64, elsewhere func(*source) float64) [][]float64 {
	entries, second := len(s.density.entries), s.check.secondOrder()
	all := make([][]float64, len(s.mesh.panels)+1)
	for i := range all {
		all[i] = make([]float64, entries)
	}
	for i, p := range s.mesh.panels {
		c := &s.check.panels[i]
		for k := range p.grid.Mid {
			addTo(all[i], second*c.margin*onPanel(p, k), c.masses[k*entries:])
		}
	}
	for i := range s.check.sources {
		x := &s.check.sources[i]
		addTo(all[len(all)-1], second*elsewhere(x), x.mass)
	}
	return all
}

func total(parts [][]float64) []float64 {
	sum := make([]float64, len(parts[0]))
	for _, part := range parts {
		addTo(sum, 1, part)
	}
	return sum
}

// disturbance returns bounds on the entries of E(z), by where they come from as for weighted.
func (s *Solution) disturbance(z complex128) [][]float64 {
	return s.weighted(func(p *panel, k int) float64 {
		t := p.grid.Mid[k]
		gap := p.grid.MidSpan[k] * geom.Abs(p.Velocity(t))
		if p.Ray { // the gap before infinity is no wider than it is far
			gap = min(gap, geom.Abs(p.At(t)-p.A+p.B))
		}
		weight := 1 / max(geom.Abs(p.At(t)-z)-gap/2, gap/model.Spread)
		// U is not quite continuous from panel to panel, which leaves a logarithm at the joint.
		if k == 0 || k == len(p.grid.Mid)-1 && !p.Ray {
			weight *= 1 + max(0, min(40, math.Log(gap/geom.Abs(p.At(math.Copysign(1, t))-z))))/4
		}
		return weight
	}, func(x *source) float64 {
		if x.Reach != nil {
			return x.Reach(z)
		}
		distance := geom.Abs(z - x.A)
		if x.Ray || x.A != x.B {
			_, distance = x.Nearest(z)
		}
		return 1 / max(distance, x.Width/model.Spread)
	})
}

// ErrorAt bounds the absolute error of the entries of At(z), and of Boundary(z) on the + side.
// It is +Inf where At is not finite, or has no digit. WithTolAt makes it meet the tolerance.
func (s *Solution) ErrorAt(z complex128) float64 { return s.goalAt(z).bound() }

// A goal is a bound that refinement is to bring down to a target.
type goal struct {
	shares        []float64 // of each panel
	fixed, target float64
	limit         float64 // past which the tolerance is missed; no less than the target
}

func (g goal) bound() float64 {
	sum := g.fixed
	for _, share := range g.shares {
		sum += share
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}

// goalAt returns the bound for Φ(z).
func (s *Solution) goalAt(z complex128) goal {
	value := s.At(z)
	limit := s.mesh.set.Tol
	if value.IsFinite() {
		limit *= max(1, value.Norm())
	}
	g := goal{shares: make([]float64, len(s.mesh.panels)), target: limit, limit: limit}
	if !value.IsFinite() || !s.check.trusted() {
		g.fixed = math.Inf(1)
		return g
	} else if cmplx.IsInf(z) {
		return g
	}
	normal, _, _ := s.beside(z)
	side, size := z+geom.Scale(s.step(z), normal), s.mesh.state.Size
	inner := s.inner(z, normal)
	_, undoing := s.mesh.state.Undo(inner, z, side)
	weights := make([]float64, size*size)
	for e := range weights {
		weights[e] = entrywise.Largest(undoing.Change(entrywise.Unit(size, e).Mul(inner)).Value())
	}
	parts := s.disturbance(z)
	for i := range g.shares {
		g.shares[i] = weigh(weights, parts[i])
	}
	g.fixed = weigh(weights, parts[len(parts)-1]) + s.roundingAt(z, side, inner, value, undoing)
	if !(balancedSize(total(parts), size) < 0.1) {
		g.fixed = math.Inf(1)
	}
	return g
}

// balancedSize measures a matrix of magnitudes so that a diagonal change of basis makes no difference.
func balancedSize(entries []float64, size int) float64 {
	largest := 0.0
	for e, v := range entries {
		if product := v * entries[e%size*size+e/size]; product < math.Inf(1) {
			largest = max(largest, math.Sqrt(product))
		} else {
			return math.Inf(1)
		}
	}
	return largest
}

// sumRounding is the rounding of a Cauchy transform, relative to the largest term of its sum.
const sumRounding = 16 * wide.Epsilon

// roundingAt bounds the rounding in the Cauchy transform at z and in the gauge that undoes the deformation.
func (s *Solution) roundingAt(z, side complex128, inner, value cmat.Matrix, undoing model.Undoing) float64 {
	state := s.mesh.state
	size, sum := state.Size, 0.0
	for e, own := range entrywise.Moduli(inner, 1) {
		terms := own
		for i, p := range s.mesh.panels {
			share := 1.0 // the transform of an arc or a ray is a difference, whose rounding does not fall with distance
			if _, distance := p.Nearest(z); p.Straight() {
				share = min(1, p.span()/distance)
			}
			terms = max(terms, s.check.panels[i].heights[e]*share)
		}
		for k, pole := range s.mesh.poles {
			terms = max(terms, geom.Abs(s.density.entries[e][s.mesh.count+k]/(z-pole.At)))
		}
		if terms != 0 {
			sum += sumRounding * terms * entrywise.Largest(undoing.Change(entrywise.Unit(size, e)).Value())
		}
	}
	sum += 4 * wide.Epsilon * entrywise.Largest(value)
	if s.density.coarsened() != s.density { // At leaves out the last coefficients on long panels
		x := target{end: z, towards: side - z, direction: geom.Unit(side - z)}
		whole := cmat.Identity(size).Add(s.density.transform(make([]complex128, s.density.nodes), &x))
		sum += entrywise.Largest(undoing.Change(whole.Sub(inner)).Value())
	}
	if !state.Deformed() {
		return sum
	}
	// Third differences over a few hundred units of rounding show the noise of the gauge, as in a large phase.
	step := geom.Scale(min(64*wide.Epsilon*geom.Abs(z), geom.Abs(side-z)/64), geom.Unit(side-z))
	step = z + step - z
	var values [6]cmat.Matrix
	for k := range values {
		w := z + geom.Scale(float64(k*7), step)
		undone, _ := state.Undo(inner, w, side)
		values[k] = undone.Value()
	}
	noise := 0.0
	for first := range len(values) - 3 {
		noise = max(noise, sampling.MatrixNoise(func(k float64) cmat.Matrix { return values[first+int(k)] }))
	}
	const deviations = 9 // of a noise that so few samples have measured
	return sum + deviations*noise
}
