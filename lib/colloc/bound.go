package colloc

import (
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// The computed solution is (I + E)·Φ, where E is the Cauchy transform of R·Φ₊⁻¹ for its residual R.
// So every bound is a weighted sum of the same masses ∫|R·Φ₊⁻¹||dz|/2π, taken entry by entry.
// The weight is 1 for the residue, and 1/|ζ − z| for the value at z.

// A source is a part of the error that no probe of a panel shows.
type source struct {
	geom.Piece
	width float64   // the mass is spread over at least this length
	mass  []float64 // for each entry

	valuesOnly bool    // the mass is misplaced and not lost, so the residue is right
	sampled    bool    // the jump there is the true one, so a quadrature with fresh values has no such error
	distant    float64 // if above 1, the factor by which the mass counts less for the residue, on an open tail

	cause error // what to tell the user if it makes the tolerance fail; nil for what was left out as negligible

	// reach, if not nil, replaces 1/|ζ − z| as the weight for the value at z.
	reach func(z complex128) float64
}

func (x *source) forResidue() float64 {
	if x.valuesOnly {
		return 0
	}
	return 1 / max(1, x.distant)
}

// spread is how many times closer than its width a mass may seem. It makes the bound on
// the contour itself about four times the residual there, for the Hilbert transform.
const spread = 12

func magnitudes(m cmat.Matrix, scale float64) []float64 {
	var buffer [9]complex128
	entries := m.AppendEntries(buffer[:0])
	sizes := make([]float64, len(entries))
	for e, v := range entries {
		sizes[e] = scale * geom.Abs(v)
	}
	return sizes
}

func largestEntry(m cmat.Matrix) float64 {
	var buffer [9]complex128
	largest := 0.0
	for _, v := range m.AppendEntries(buffer[:0]) {
		largest = max(largest, geom.Abs(v))
	}
	if math.IsNaN(largest) {
		return math.Inf(1)
	}
	return largest
}

// unit returns the matrix whose only entry is a 1 at position e.
func unit(size, e int) cmat.Matrix {
	entries := make([]complex128, size*size)
	entries[e] = 1
	return cmat.New(size, size, entries)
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
		weight := 1 / max(geom.Abs(p.At(t)-z)-gap/2, gap/spread)
		// U is not quite continuous from panel to panel, which leaves a logarithm at the joint.
		if k == 0 || k == len(p.grid.Mid)-1 && !p.Ray {
			weight *= 1 + max(0, min(40, math.Log(gap/geom.Abs(p.At(math.Copysign(1, t))-z))))/4
		}
		return weight
	}, func(x *source) float64 {
		if x.reach != nil {
			return x.reach(z)
		}
		distance := geom.Abs(z - x.A)
		if x.Ray || x.A != x.B {
			_, distance = x.Nearest(z)
		}
		return 1 / max(distance, x.width/spread)
	})
}

// ErrorAt bounds the absolute error of the entries of At(z), and of Boundary(z) on the + side.
// It is +Inf where At is not finite, or has no digit. WithTolAt makes it meet the tolerance.
func (s *Solution) ErrorAt(z complex128) float64 { return s.goalAt(z).bound() }

// A goal is a bound that refinement is to bring down to a target.
type goal struct {
	shares        []float64 // of each panel
	fixed, target float64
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
	g := goal{shares: make([]float64, len(s.mesh.panels)), target: s.mesh.set.Tol * max(1, value.Norm())}
	if !value.IsFinite() || !s.check.trusted() {
		return goal{shares: g.shares, fixed: math.Inf(1), target: s.mesh.set.Tol}
	} else if cmplx.IsInf(z) {
		return g
	}
	normal, _, _ := s.beside(z)
	side, size := z+geom.Scale(s.step(z), normal), s.mesh.state.Size
	inner := s.inner(z, normal)
	gauge := s.mesh.state.Undo(cmat.Identity(size), z, side)
	phi := inner.Mul(gauge)
	weights := make([]float64, size*size)
	for e := range weights {
		weights[e] = largestEntry(s.presentChange(unit(size, e).Mul(phi), value))
	}
	parts := s.disturbance(z)
	for i := range g.shares {
		g.shares[i] = weigh(weights, parts[i])
	}
	g.fixed = weigh(weights, parts[len(parts)-1]) + s.roundingAt(z, side, inner, gauge, value)
	if !(balancedSize(total(parts), size) < 0.1) {
		g.fixed = math.Inf(1)
	}
	for _, pole := range s.mesh.poles {
		g.fixed += s.check.poles * (1 + 1/geom.Abs(z-pole.At)) * 2 * largestEntry(phi)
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
const sumRounding = 16 * epsilon

// roundingAt bounds the rounding in the Cauchy transform at z and in the gauge that undoes the deformation.
func (s *Solution) roundingAt(z, side complex128, inner, gauge, value cmat.Matrix) float64 {
	state := s.mesh.state
	size, sum := state.Size, 0.0
	for e, own := range magnitudes(inner, 1) {
		terms := own
		for i, p := range s.mesh.panels {
			share := 1.0 // the transform of an arc or a ray is a difference, whose rounding does not fall with distance
			if _, distance := p.Nearest(z); p.Straight() {
				share = min(1, p.span()/distance)
			}
			terms = max(terms, s.check.panels[i].heights[e]*share)
		}
		if terms != 0 {
			sum += sumRounding * terms * largestEntry(s.presentChange(unit(size, e).Mul(gauge), value))
		}
	}
	sum += 4 * epsilon * largestEntry(value)
	if s.density.lean() != s.density { // At leaves out the last coefficients on long panels
		x := target{end: z, towards: side - z, direction: geom.Unit(side - z)}
		whole := cmat.Identity(size).Add(s.density.transform(make([]complex128, s.density.nodes), &x))
		sum += largestEntry(s.presentChange(whole.Sub(inner).Mul(gauge), value))
	}
	if !state.Deformed() && !s.mesh.normalised().Deformed() {
		return sum
	}
	// Third differences over a few hundred units of rounding show the noise of the gauge, as in a large phase.
	step := geom.Scale(min(64*epsilon*geom.Abs(z), geom.Abs(side-z)/64), geom.Unit(side-z))
	step = z + step - z
	var values [6]cmat.Matrix
	for k := range values {
		w := z + geom.Scale(float64(k*7), step)
		values[k] = s.mesh.presentValue(state.Undo(inner, w, side), w, side)
	}
	noise := 0.0
	for k := range len(values) - 3 {
		third := values[k+3].Sub(values[k]).Sub(values[k+2].Sub(values[k+1]).Scale(3))
		noise = max(noise, largestEntry(third))
	}
	return sum + 2*noise
}

// innerResidueErrors bounds each entry of the inner problem's residue, before Present and without
// the series of a parametrix. Each bound scales with its entry under a constant diagonal conjugation.
func (s *Solution) innerResidueErrors() cmat.Matrix {
	size := s.mesh.state.Size
	bounds := total(s.weighted(func(p *panel, k int) float64 { return p.far.at(p.At(p.grid.Mid[k])) }, (*source).forResidue))
	entries := s.innerResidue().AppendEntries(nil)
	for e, v := range entries {
		bound := bounds[e] + s.check.poles + s.check.tails + 2*epsilon*geom.Abs(v)
		for i, p := range s.mesh.panels {
			bound += 2*epsilon*s.check.panels[i].heights[e]*p.span()*p.far.at(p.B) + s.check.panels[i].beyond
		}
		if !s.check.trusted() || math.IsNaN(bound) {
			bound = math.Inf(1)
		}
		entries[e] = complex(bound, 0)
	}
	return cmat.New(size, size, entries)
}

// ResidueErrors bounds the absolute error of each entry of Residue, in its real part. An entry
// far smaller than the others has a bound to match, so that a product of entries can be judged.
// None is above ErrorEstimate.
func (s *Solution) ResidueErrors() cmat.Matrix {
	if s.mesh.state.G() != nil {
		return s.scaledErrors()
	}
	residue := s.Residue()
	rows, cols := residue.Dims()
	sums := magnitudes(residue, epsilon)
	for e, bound := range s.innerResidueErrors().AppendEntries(nil) {
		addTo(sums, real(bound), magnitudes(s.mesh.present(unit(s.mesh.state.Size, e)), 1))
	}
	entries := make([]complex128, len(sums))
	for e, sum := range sums {
		entries[e] = complex(s.ErrorEstimate(), 0)
		if sum += s.check.rounding - s.check.poles - s.check.tails; sum < s.ErrorEstimate() {
			entries[e] = complex(sum, 0)
		}
	}
	return cmat.New(rows, cols, entries)
}
