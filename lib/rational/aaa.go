package rational

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
	"rhp/lib/twofold"
)

const (
	// maxSupport bounds the degree. The work grows like its square, times the number of samples.
	maxSupport = 400
	// batch is the number of support points for which a step adds one more, so that the steps are few.
	batch = 14
	// finalists is the number of quotients that are factored and compared when none meets the goal.
	finalists = 8
	// activeRows is the most samples that the least-squares problem starts with. Others join it where the fit misses them.
	activeRows = 1200
)

// A sample is a value at a point. Errors there are measured in its unit.
type sample struct {
	z, value complex128
	unit     float64
}

// A quotient is a rational function in barycentric form.
type quotient struct {
	support []sample
	weights []complex128
	miss    float64 // the largest error at the samples
}

func (q quotient) at(z complex128) complex128 {
	var above, below complex128
	for j, s := range q.support {
		if z == s.z {
			return s.value
		}
		term := q.weights[j] * reciprocal(z-s.z)
		above, below = above+term*s.value, below+term
	}
	return above / below
}

func reciprocal(z complex128) complex128 {
	if norm := real(z)*real(z) + imag(z)*imag(z); norm > 1e-290 && norm < 1e290 {
		return geom.Scale(1/norm, cmplx.Conj(z))
	}
	return 1 / z
}

// A search is one run of AAA.
type search struct {
	ctx     context.Context
	samples []sample
	active  []bool  // the samples that the least-squares problems see
	goal    float64 // the error at which it stops
	enough  float64 // the error below which it stops if progress does
	// genuine judges a pole that is nearer to the samples than their spacing there.
	genuine func(pole complex128, spacing float64) bool
}

// A result is a fit with its largest error, and the place of that.
type result struct {
	*Function
	miss  float64
	worst complex128
}

// run returns the best fit without a spurious pole. Its only error is that of the context.
func (s *search) run() (result, error) {
	s.active = make([]bool, len(s.samples))
	for k := 0; k < len(s.samples); k += 1 + len(s.samples)/activeRows {
		s.active[k] = true
	}
	// n support points make 2n − 1 parameters.
	most := max(1, min(maxSupport, (4*len(s.samples)/5+1)/2))
	support := []sample{quotient{support: s.samples}.anchor()}
	best := s.judge(&Function{})
	var tried []quotient
	for record, idle := math.Inf(1), 0; best.miss > s.goal; {
		if err := s.ctx.Err(); err != nil {
			return best, err
		}
		q := s.solve(support)
		worst := s.worstByCell(&q)
		if idle++; q.miss < record/2 {
			record, idle = q.miss, 0
		}
		if q.miss > s.goal {
			tried = append(tried, q)
		} else if r, ok := s.finish(q); ok && r.miss < 2*s.goal {
			return r, nil
		} else if ok && r.miss < best.miss {
			best = r
		}
		if len(support) >= most || len(worst) == 0 || idle >= s.patience(record) {
			break
		}
		for _, k := range worst {
			s.active[k] = true
		}
		for _, k := range worst[:min(len(worst), 1+len(support)/batch, most-len(support))] {
			support = append(support, s.samples[k])
		}
	}
	// Of fits that are about as good, the one of least degree follows the noise least.
	merit := func(q quotient) float64 { return q.miss * math.Pow(float64(len(q.support)), 2) }
	slices.SortFunc(tried, func(a, b quotient) int { return cmp.Compare(merit(a), merit(b)) })
	for _, q := range tried[:min(len(tried), finalists)] {
		if q.miss < 4*best.miss && best.miss > s.enough || q.miss < best.miss/2 {
			if r, ok := s.finish(q); ok && r.miss < best.miss {
				best = r
			}
		}
	}
	return best, s.ctx.Err()
}

// patience returns the number of steps without halving the error after which a search is taken to have reached noise.
func (s *search) patience(miss float64) int {
	const plateau = 1e-2 // above this, the fit may still be gathering the poles that an oscillation needs
	switch {
	case miss < 4*s.goal:
		return 2
	case miss < s.enough:
		return 5
	case miss < plateau:
		return 15
	}
	return maxSupport
}

// worstByCell sets the error of a quotient. It returns the worst of the samples that are nearest
// to each support point, in falling order of error.
func (s *search) worstByCell(q *quotient) []int {
	type entry struct {
		index int
		miss  float64
	}
	cells := make([]entry, len(q.support))
	for k, x := range s.samples {
		cell, least := 0, math.Inf(1)
		for j, y := range q.support {
			if d := math.Abs(real(x.z-y.z)) + math.Abs(imag(x.z-y.z)); d < least {
				cell, least = j, d
			}
		}
		if miss := x.miss(q.at(x.z)); miss > cells[cell].miss {
			cells[cell] = entry{k, miss}
		}
	}
	slices.SortFunc(cells, func(a, b entry) int { return cmp.Compare(b.miss, a.miss) })
	q.miss = cells[0].miss
	var worst []int
	for _, c := range cells {
		if c.miss > q.miss/100 { // a support point where the fit is good is wasted, and breeds a spurious pole
			worst = append(worst, c.index)
		}
	}
	return worst
}

func (x sample) miss(value complex128) float64 {
	if !geom.Finite(value) {
		return math.MaxFloat64
	}
	return geom.Abs(value-x.value) / x.unit
}

func (s *search) judge(f *Function) result {
	r := result{Function: f}
	for _, x := range s.samples {
		if miss := x.miss(f.At(x.z)); miss > r.miss {
			r.miss, r.worst = miss, x.z
		}
	}
	return r
}

// finish factors a quotient, and reports whether it is free of spurious poles. It divides those out of the denominator,
// each with its nearest support point. Unless the quotient meets the goal as it is, the numerator is fitted afresh.
func (s *search) finish(q quotient) (result, bool) {
	spurious := func(pole twofold.Complex) bool {
		spacing, among := s.among(pole.Hi)
		return among && !s.genuine(pole.Hi, spacing)
	}
	poles, refit := q.roots(q.weights), q.miss > s.goal
	q.support, q.weights = slices.Clone(q.support), slices.Clone(q.weights)
	for _, pole := range poles {
		if !spurious(pole) {
			continue
		}
		gone := nearestSample(q.support, pole.Hi)
		for j, x := range q.support {
			q.weights[j] *= (x.z - q.support[gone].z) / ((x.z - pole.Hi) - pole.Lo)
		}
		q.support, q.weights, refit = slices.Delete(q.support, gone, gone+1), slices.Delete(q.weights, gone, gone+1), true
	}
	if refit {
		s.fitValues(q)
		if poles = q.roots(q.weights); slices.ContainsFunc(poles, spurious) {
			return result{}, false
		}
	}
	return s.judge(q.factored(poles)), true
}

func nearestSample(samples []sample, z complex128) (index int) {
	least := math.Inf(1)
	for k, x := range samples {
		if d := geom.Abs(x.z - z); d < least {
			index, least = k, d
		}
	}
	return index
}

// fitValues corrects the values at the support points by least squares, with the weights as they are.
func (s *search) fitValues(q quotient) {
	n := len(q.support)
	columns := make([][]complex128, n+1)
	terms := make([]complex128, n)
	for k, x := range s.samples {
		j := slices.IndexFunc(q.support, func(y sample) bool { return y.z == x.z })
		if j >= 0 {
			clear(terms)
			terms[j] = 1
		} else if !s.active[k] {
			continue
		} else {
			for j, y := range q.support {
				terms[j] = q.weights[j] * reciprocal(x.z-y.z)
			}
		}
		cmplxs.Scale(1/cmplxs.Sum(terms), terms)
		for j, term := range terms {
			columns[j] = append(columns[j], geom.Scale(q.support[j].unit/x.unit, term))
		}
		columns[n] = append(columns[n], (x.value-q.at(x.z))/complex(x.unit, 0))
	}
	zla.Triangularise(columns, n)
	zla.BackSubstitute(columns[:n], columns[n])
	for j := range q.support {
		q.support[j].value += geom.Scale(q.support[j].unit, columns[n][j])
	}
}

// among reports whether a point lies so close to the samples that a pole there could hide between them.
// The spacing is the distance from the nearest sample to the next one past the point.
func (s *search) among(z complex128) (spacing float64, among bool) {
	nearest := s.samples[nearestSample(s.samples, z)].z
	closest := math.Inf(1)
	spacing = math.Inf(1)
	for _, x := range s.samples {
		if x.z == nearest {
			continue
		}
		closest = min(closest, geom.Abs(x.z-nearest))
		if real((x.z-z)*cmplx.Conj(nearest-z)) < 0 { // z is inside the circle on the diameter from one to the other
			spacing = min(spacing, geom.Abs(x.z-nearest))
		}
	}
	// A much wider gap than the next is a hole in the samples, such as the inside of a circle.
	const hole = 8
	if spacing > hole*closest {
		return closest, geom.Abs(z-nearest) < closest/hole
	}
	return spacing, true
}

// solve returns the quotient whose weights minimise the linearised error at the active samples.
func (s *search) solve(support []sample) quotient {
	taken := map[complex128]bool{}
	for _, x := range support {
		taken[x.z] = true
	}
	var rows []sample
	for k, x := range s.samples {
		if s.active[k] && !taken[x.z] {
			rows = append(rows, x)
		}
	}
	columns, norms := make([][]complex128, len(support)), make([]float64, len(support))
	for j, y := range support {
		columns[j] = make([]complex128, max(len(rows), len(support)))
		for i, x := range rows {
			d := x.value - y.value
			columns[j][i] = complex(real(d)/x.unit, imag(d)/x.unit) * reciprocal(x.z-y.z)
		}
		if norms[j] = cmplxs.Norm(columns[j], 2); norms[j] == 0 {
			norms[j] = 1
		}
		cmplxs.ScaleReal(1/norms[j], columns[j])
	}
	weights := zla.LeastSingularVector(columns)
	least := slices.Min(norms)
	for j := range weights {
		weights[j] = geom.Scale(least/norms[j], weights[j])
	}
	return quotient{support: slices.Clone(support), weights: weights}
}
