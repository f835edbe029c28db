package gfunction

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"

	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
)

// Conjugation is exact for any g, so a fit need only leave the pivots of about size one.
const (
	fewestNodes = 16  // on a band
	mostNodes   = 256 // enough for a gap of a thousandth of its bands
	ringNodes   = 256
	ringDegree  = 64
	slight      = 0.02 // a coefficient that makes no difference to the size of a jump
	mild        = 2.0  // the logarithm of a pivot that is not worth a cut
)

// fitRing returns the ring for which the pivot is constant on a closed contour, or nil if it vanishes there.
func (l *layout) fitRing(pivot int) (r *ring, constant float64) {
	level, rate := make([]complex128, ringNodes), make([]complex128, ringNodes)
	balance := 0.0
	for k := range level {
		// The nodes keep off the angle 0, where singularities like to lie.
		at := l.read(2*math.Pi*(float64(k)+0.5)/ringNodes, 1e-8)
		if math.IsInf(at.level[pivot], 0) || math.IsNaN(at.level[pivot]) {
			return nil, 0
		}
		level[k], rate[k] = complex(at.level[pivot], 0), complex(at.rate[pivot], 0)
		balance += (at.level[first] - at.level[second]) / (2 * ringNodes)
	}
	fft, sign := fourier.NewCmplxFFT(ringNodes), complex(1.0/ringNodes, 0)
	level, rate = fft.Coefficients(level, level), fft.Coefficients(rate, rate)
	if pivot == lower || pivot == second {
		sign = -sign
	}
	coefficient := func(j int) complex128 {
		k := (j + ringNodes) % ringNodes
		return sign * (level[k] + rate[k]/complex(float64(j), 0)) * cmplx.Rect(1, -math.Pi*float64(j)/ringNodes)
	}
	mean := real(sign * level[0])
	r = &ring{inside: []complex128{complex(mean, 0)}, outside: []complex128{0}, winding: -math.Round(real(sign * rate[0]))}
	across := complex(1, 0)
	if offDiagonal(pivot) {
		if across = -1; !(math.Abs(balance) < math.Inf(1)) {
			balance = 0
		}
		r.inside[0], constant = complex(balance, 0), -(mean+balance)/2
	}
	for j := 1; j <= ringDegree; j++ {
		r.inside, r.outside = append(r.inside, across*coefficient(j)), append(r.outside, -coefficient(-j))
	}
	// A weak singularity has a slow series, whose terms are best left in the jump.
	r.inside, r.outside = trimmed(r.inside, 10*slight), trimmed(r.outside, 10*slight)
	return r, constant
}

func offDiagonal(entry int) bool { return entry == upper || entry == lower }

// size returns about the largest change that the ring makes in the logarithm of a jump.
func (r *ring) size() float64 { return math.Abs(r.winding)*math.Pi + sum(r.inside) + sum(r.outside) }

func sum(coefficients []complex128) (total float64) {
	for _, c := range coefficients {
		total += geom.Abs(c)
	}
	return total
}

func trimmed(coefficients []complex128, level float64) []complex128 {
	for n := len(coefficients); n > 0 && geom.Abs(coefficients[n-1]) <= level; n-- {
		coefficients = coefficients[:n-1]
	}
	return coefficients
}

// A fit is the solution of the linear conditions on the bands, for any real masses: on each band,
// g₊ + g₋ cancels the logarithm of the pivot up to a constant.
type fit struct {
	potential
	total     float64    // of the masses
	starts    []int      // of each band's coefficients, and their number
	solutions *mat.Dense // by columns: the real part, the imaginary part, and one for a unit of each mass
	means     *mat.Dense // the real part of the constant left on each band, in the same columns
}

// fit returns the potential for some bands, with series that fall below a level where they can. It is nil if a pivot is not finite.
func (l *layout) fit(bands []band, r *ring, growth, level float64) *fit {
	f := &fit{potential: potential{track: l.track, ring: r}, total: growth}
	if r != nil {
		f.total -= r.winding
	}
	nodes := make([]int, len(bands))
	for k, b := range bands {
		t := newTerm(l.track, b)
		t.powers = [2]float64{l.power(b, 0), l.power(b, 1)}
		f.terms, nodes[k] = append(f.terms, t), fewestNodes
	}
	f.fills = l.fills(f.terms)
	for coarse := len(bands) > 0; coarse; {
		if !f.solve(l, nodes) || !f.balance() {
			return nil
		}
		coarse = false
		for k, t := range f.terms {
			// A rough pivot has a slow series. Many of its terms would only ripple the density.
			enough := min(mostNodes, fewestNodes+4*(geom.Abs(t.mass)+sum(t.series)))
			if len(trimmed(t.series, level)) > nodes[k]*3/4 && float64(2*nodes[k]) <= enough {
				nodes[k], coarse = 2*nodes[k], true
			}
		}
	}
	return f
}

// power returns the exponent of the pivot at end k of a band, if the end is hard.
func (l *layout) power(b band, k int) float64 {
	if !b.hard[k] {
		return 0
	}
	end := [2]float64{b.from, b.to}[k]
	step := float64(1-2*k) * max(1e-10*b.length(), 1e-13*math.Abs(end))
	near, far := end+step, end+4*step
	power := (l.read(far, step).level[b.pivot] - l.read(near, step).level[b.pivot]) / math.Log((far-end)/(near-end))
	if b.pivot == lower {
		power = -power
	}
	if !(math.Abs(power) > 0.1 && math.Abs(power) < math.Inf(1)) {
		return 0
	}
	return power
}

func chebyshevNodes(n int) []float64 {
	nodes := make([]float64, n)
	for q := range nodes {
		nodes[q] = math.Cos(math.Pi * (float64(q) + 0.5) / float64(n))
	}
	return nodes
}

// cosines returns the matrix that takes values at the Chebyshev nodes to coefficients.
func cosines(n int) *mat.Dense {
	table := make([]float64, 4*n)
	for k := range table {
		table[k] = math.Cos(math.Pi*float64(k)/float64(2*n)) * 2 / float64(n)
	}
	m := mat.NewDense(n, n, nil)
	for q := range n {
		m.Set(0, q, 1/float64(n))
		for j := 1; j < n; j++ {
			m.Set(j, q, table[j*(2*q+1)%(4*n)])
		}
	}
	return m
}

// along returns the coordinate of the point of a band at which (u + 1/u)/2 is t, and its derivative in t.
func (l *layout) along(b band, t float64) (x, speed float64) {
	if !l.round() {
		return b.middle() + t*b.length()/2, b.length() / 2
	}
	scale := math.Tan(b.length() / 4)
	return b.middle() + 2*math.Atan(t*scale), 2 * scale / (1 + t*t*scale*scale)
}

// The first columns of the right-hand side. One for each mass follows.
const (
	realColumn = iota
	imagColumn
	massColumns
)

// solve matches the Chebyshev coefficients of g₊ + g₋ with those of the pivots.
func (f *fit) solve(l *layout, nodes []int) bool {
	f.starts = []int{0}
	for k, n := range nodes {
		f.starts = append(f.starts, f.starts[k]+n-1)
	}
	unknowns, columns := f.starts[len(nodes)], massColumns+len(nodes)
	system, constants := mat.NewDense(unknowns, unknowns+columns, nil), mat.NewDense(len(nodes), unknowns+columns, nil)
	for k, n := range nodes {
		modes := f.modes(l, k, n)
		if total := mat.Sum(modes); math.IsNaN(total) || math.IsInf(total, 0) {
			return false
		}
		constants.SetRow(k, modes.RawRowView(0))
		for j := 1; j < n; j++ {
			system.SetRow(f.starts[k]+j-1, modes.RawRowView(j))
			system.Set(f.starts[k]+j-1, f.starts[k]+j-1, 2)
		}
	}
	f.solutions, f.means = new(mat.Dense), new(mat.Dense)
	if f.solutions.Scale(-0.5, system.Slice(0, unknowns, unknowns, unknowns+columns)); len(nodes) > 1 {
		f.solutions.Scale(2, f.solutions)
		if f.solutions.Solve(system.Slice(0, unknowns, 0, unknowns), mat.DenseCopyOf(f.solutions)) != nil {
			return false
		}
	}
	f.means.Mul(constants.Slice(0, len(nodes), 0, unknowns), f.solutions)
	f.means.Add(f.means, constants.Slice(0, len(nodes), unknowns, unknowns+columns))
	return true
}

// modes returns the Chebyshev coefficients, on band k, of g₊ + g₋ for each coefficient of another band,
// and then those of the columns of the right-hand side.
func (f *fit) modes(l *layout, k, n int) *mat.Dense {
	b, unknowns := f.terms[k].band, f.starts[len(f.terms)]
	values, rates := mat.NewDense(n, unknowns+massColumns+len(f.terms), nil), mat.NewVecDense(n, nil)
	sign := float64(3 - 2*b.pivot) // 1 for upper, −1 for lower
	for q, t := range chebyshevNodes(n) {
		x, speed := l.along(b, t)
		z, at, row := l.point(x), l.read(x, stepAt(x, b.interval, b.length())), values.RawRowView(q)
		known, rate := complex(sign*at.level[b.pivot], 0), sign*at.rate[b.pivot]
		if l.round() { // the phases of the logarithms in g₊ and g₋ add up to the angle
			rate += f.total
		}
		if r := f.ring; r != nil {
			known += laurent.Horner(r.inside, geom.Direction(x)) + laurent.Horner(r.outside, geom.Direction(-x))
			rate += r.winding
		}
		rates.SetVec(q, rate*speed)
		for _, fill := range f.fills {
			u, blaschke := fill.chart(z, 1)
			known += 2*fill.regular(u) - geom.Scale(2*math.Log(geom.Abs(blaschke)), fill.mass)
		}
		for i, other := range f.terms {
			u, blaschke := other.chart(z, 1)
			green := -2 * math.Log(geom.Abs(blaschke))
			other.series = nil
			known += complex(2*real(other.regular(u)), imag(other.mass)*green)
			row[unknowns+massColumns+i] = green
			for j, power := f.starts[i], 2.0; j < f.starts[i+1] && i != k; j++ {
				power *= real(u)
				row[j] = power
			}
		}
		row[unknowns+realColumn], row[unknowns+imagColumn] = real(known), imag(known)
	}
	var modes mat.Dense
	transform := cosines(n)
	modes.Mul(transform, values)
	rates.MulVec(transform, mat.VecDenseCopyOf(rates))
	rate := append(slices.Clone(rates.RawVector().Data), 0)
	rate[0] *= 2
	for j := 1; j < n; j++ {
		modes.RawRowView(j)[unknowns+imagColumn] += (rate[j-1] - rate[j+1]) / float64(2*j)
	}
	return &modes
}

// balance chooses the masses for which the pivots have the same size on all bands.
func (f *fit) balance() bool {
	n := len(f.terms)
	a, b := mat.NewDense(n+1, n+1, nil), mat.NewVecDense(n+1, nil)
	for k := range n {
		copy(a.RawRowView(k), f.means.RawRowView(k)[massColumns:])
		a.Set(k, n, 2)
		a.Set(n, k, 1)
		b.SetVec(k, -f.means.At(k, realColumn))
	}
	b.SetVec(n, f.total)
	var masses mat.VecDense
	if masses.SolveVec(a, b) != nil {
		return false
	}
	f.setMasses(masses.RawVector().Data[:n])
	return true
}

// setMasses gives the masses their real parts, and the series and the constant to match.
func (f *fit) setMasses(masses []float64) {
	combine := func(row []float64) complex128 {
		value := complex(row[realColumn], row[imagColumn])
		for i, m := range masses {
			value += complex(m*row[massColumns+i], 0)
		}
		return value
	}
	f.terms = slices.Clone(f.terms)
	low, high := math.Inf(1), math.Inf(-1)
	for k := range f.terms {
		t := &f.terms[k]
		t.mass, t.series = complex(masses[k], imag(t.mass)), nil
		for j := f.starts[k]; j < f.starts[k+1]; j++ {
			t.series = append(t.series, combine(f.solutions.RawRowView(j)))
		}
		// Rates are differences, with some seven digits.
		t.series = trimmed(t.series, min(slight, 1e-8*sum(t.series)+1e-10))
		mean := real(combine(f.means.RawRowView(k)))
		low, high = min(low, mean), max(high, mean)
	}
	f.constant = -(low + high) / 4
}

// whole returns the potential with its masses rounded to whole numbers.
// That changes the pivots by a bounded factor, and spares the gaps their jumps.
func (f fit) whole() *potential {
	masses, running, rounded := make([]float64, len(f.terms)), 0.0, 0.0
	for k, t := range f.terms {
		running += real(t.mass)
		masses[k] = math.Round(running+1e-6) - rounded // the nudge decides a tie the same way each time
		rounded += masses[k]
	}
	if len(masses) > 0 {
		f.setMasses(masses)
	}
	return &f.potential
}
