package analytic

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
)

// tolerance is the relative size of a contour integral that counts as zero.
const tolerance = 1e-13

// In a thin patch the errors on the two long sides cancel, also those from a pole between them. So the
// tolerance shrinks with the width, down to this share, which is about the rounding of the integral.
const leastShare = 0.03

const (
	resolved = 0.01  // the relative size of the last Legendre coefficients of a function that has no peak between the points
	faintest = 1e-10 // the change in a logarithm that must show, however thin the patch
	longest  = 1e3   // the length of a patch from which even values below the tolerance may be the foot of a peak
)

// A boundary holds a function's values at the Gauss points of the sides of a patch.
// Each value is a run of components: the entries, then 1/det.
type boundary struct {
	sides    []geom.Piece
	points   []complex128
	weights  []complex128 // of the test integral, divided by the perimeter
	values   []complex128
	nudged   []complex128 // the values a small step further along each side, if needed
	corners  []complex128
	width    int     // components in a value
	thinness float64 // the width of the patch over its length
	length   float64
}

func (c *checker) appendValue(dst []complex128, w complex128) []complex128 {
	g := c.At(w)
	if rows, cols := g.Dims(); rows != cols { // a list of entries, which need not be invertible
		return append(g.AppendEntries(dst), 1)
	}
	det := g.Det()
	if c.Det != nil {
		det = c.Det(w)
	}
	if det != 1 {
		det = 1 / det
	}
	return append(g.AppendEntries(dst), det)
}

func (b *boundary) reset() {
	*b = boundary{sides: b.sides[:0], points: b.points[:0], weights: b.weights[:0],
		values: b.values[:0], nudged: b.nudged[:0], corners: b.corners[:0]}
}

func (b *boundary) addSide(c *checker, side geom.Piece) {
	if b.sides = append(b.sides, side); b.points == nil {
		b.points, b.values = make([]complex128, 0, 4*order), make([]complex128, 0, 4*order*5)
	}
	for _, t := range rule.nodes {
		b.points = append(b.points, side.At(t))
		b.values = c.appendValue(b.values, side.At(t))
	}
	b.width = len(b.values) / len(b.points)
}

func (b *boundary) sample(c *checker, p patch) {
	b.reset()
	perimeter := 0.0
	for _, side := range p {
		if side.A != side.B {
			b.addSide(c, side)
			b.corners = c.appendValue(b.corners, side.At(-1))
			perimeter += side.Length()
		}
	}
	along, across := p[0].Length()+p[2].Length(), p[1].Length()+p[3].Length()
	b.length, b.thinness = p.size(), min(1, 4*min(along, across)/max(along, across))
	rate := complex(1.3/p.size(), 0.9/p.size())
	for _, side := range b.sides {
		for k, t := range rule.nodes {
			end, offset := side.Local(t)
			g := cmplx.Exp(rate * (end - p[0].A + offset))
			b.weights = append(b.weights, geom.Scale(rule.weights[k]/perimeter, g*side.Velocity(t)))
		}
	}
}

func (b *boundary) notFinite() (w complex128, found bool) {
	if k := slices.IndexFunc(b.values, func(v complex128) bool { return !geom.Finite(v) }); k >= 0 {
		return b.points[k/b.width], true
	}
	return 0, false
}

// overflows reports whether the values that are not finite look like the end of growth, not like a pole.
func (b *boundary) overflows() bool {
	broken := 0
	for i := range b.points {
		if slices.ContainsFunc(b.values[i*b.width:][:b.width], func(v complex128) bool { return cmplx.IsInf(v) }) {
			broken++
		}
	}
	return broken > 1 || slices.ContainsFunc(b.values, func(v complex128) bool { return geom.Finite(v) && geom.Abs(v) > large })
}

func (b *boundary) passes(c *checker) bool {
	for j := range b.width {
		if !b.constant(j) && !b.directlyPasses(j) && !b.logPasses(c, j) && !b.isNoise(c, j) {
			return false
		}
	}
	return true
}

// rounding returns the error that the other entries at point i may have left in component j.
func (b *boundary) rounding(i, j int) float64 {
	value := b.values[i*b.width:][:b.width]
	if j < b.width-1 {
		return 0
	}
	upper, lower := entrywise.OffDiagonal(value[:j]) // the determinant of a full matrix is a difference of their products
	return 1e-15 * upper * lower * math.Pow(geom.Abs(value[j]), 2)
}

// integral returns the size of the test integral of component j, and the lower quartile and the largest
// of its values. Large values at one end must not hide a pole among the small ones at the other.
func (b *boundary) integral(j int) (size, typical, largest float64) {
	var sum complex128
	var buffer [4 * order]float64
	sizes := buffer[:len(b.weights)]
	for i, weight := range b.weights {
		v := b.values[i*b.width+j]
		sum, sizes[i] = sum+weight*v, geom.Abs(v)
	}
	slices.Sort(sizes)
	return geom.Abs(sum), sizes[len(sizes)/4], sizes[len(sizes)-1]
}

// directlyPasses applies Cauchy's theorem to component j itself.
func (b *boundary) directlyPasses(j int) bool {
	sum, typical, largest := b.integral(j)
	for k := j; k < len(b.corners); k += b.width {
		if v := b.corners[k]; geom.Finite(v) && geom.Abs(v) > 1e3*largest+tolerance {
			return false // a layer that the Gauss points miss
		}
	}
	noise := 0.0
	for i := range b.weights {
		noise = max(noise, b.rounding(i, j))
	}
	vanishes := sum <= tolerance*max(b.thinness, leastShare)*max(1, typical)+noise
	negligible := largest*max(1, b.length/longest) <= tolerance+noise
	return vanishes && (negligible || b.resolves(j, largest))
}

// resolves reports whether the Gauss points follow component j along each side, against the given size. If they
// do not, they may have passed by a peak, and the two sides of a thin patch would cancel all the same.
func (b *boundary) resolves(j int, size float64) bool {
	var values [order]complex128
	for s := range b.sides {
		for k := range values {
			values[k] = b.values[(s*order+k)*b.width+j]
		}
		if rule.roughness(values[:]) > resolved*size {
			return false
		}
	}
	return true
}

// constant reports whether component j has one value at all points, as the diagonal of a triangular jump has.
func (b *boundary) constant(j int) bool {
	for _, values := range [2][]complex128{b.values, b.corners} {
		for k := j; k < len(values); k += b.width {
			if values[k] != b.values[j] {
				return false
			}
		}
	}
	return true
}

// logs returns log of component j at every point, continuous along each side, or nil if it vanishes.
func (b *boundary) logs(c *checker, j int) []complex128 {
	const step = 1e-7
	for i := range b.points {
		if geom.Abs(b.values[i*b.width+j]) < 1e-300 {
			return nil
		}
	}
	if len(b.nudged) == 0 {
		b.nudged = slices.Grow(b.nudged, len(b.values))
		for _, side := range b.sides {
			for _, t := range rule.nodes {
				b.nudged = c.appendValue(b.nudged, side.At(t+step))
			}
		}
	}
	logs := make([]complex128, len(b.points))
	for s := range b.sides {
		var slopes [order]float64
		side := logs[s*order:][:order]
		for k := range side {
			v := b.values[(s*order+k)*b.width+j]
			side[k] = cmplx.Log(v)
			slopes[k] = cmplx.Phase(b.nudged[(s*order+k)*b.width+j]/v) / step
		}
		for k := 1; k < order; k++ {
			predicted := imag(side[k-1])
			for l, slope := range slopes {
				predicted += rule.steps[k][l] * slope
			}
			side[k] = wide.Unwrap(side[k], predicted)
		}
	}
	return logs
}

// logPasses applies Cauchy's theorem to the logarithm of component j.
func (b *boundary) logPasses(c *checker, j int) bool {
	logs := b.logs(c, j)
	if logs == nil {
		return false
	}
	var sum, start, end complex128
	spread, top, roughness := 0.0, math.Inf(-1), 0.0
	for s := range b.sides {
		side := logs[s*order:][:order]
		if roughness = max(roughness, rule.roughness(side)); roughness > resolved { // then the turns of the phase cannot be counted either
			return false
		}
		first, last := rule.ends(side)
		if s == 0 {
			start, end = first, first
		}
		shift := complex(0, wide.Turns(imag(end), imag(first)))
		for k, v := range side {
			sum += b.weights[s*order+k] * (v + shift - start)
			spread, top = max(spread, geom.Abs(v+shift)), max(top, real(v))
		}
		end = last + shift
	}
	if !(geom.Abs(end-start) < 1) { // it winds, so there is a zero or a pole
		return false
	}
	defect := geom.Abs(sum)
	allowed := max(leastShare*tolerance, b.thinness*min(1e-4, tolerance*max(1, math.Exp(-top)))) + 1e-15*spread
	noise := sync.OnceValue(func() float64 { return b.noise(c, j, true) })
	if !(defect <= allowed || defect < 1e-6 && defect <= 2*noise()) {
		return false
	}
	// Where rounding leaves the integral over a thin patch blind, a pole still shows as roughness of the sides.
	seen := faintest*max(1, math.Exp(-top)) + 3e-15*spread
	return max(allowed, defect) < seen*b.thinness || roughness <= seen || roughness < 1e-6 && roughness <= 30*noise()
}

// isNoise reports whether the integral of component j is within the rounding of its values.
func (b *boundary) isNoise(c *checker, j int) bool {
	sum, typical, largest := b.integral(j)
	scale := 0.0
	for _, v := range b.values {
		scale = max(scale, geom.Abs(v))
	}
	if sum > 1e-8*scale {
		return false
	}
	// Either the values are of one size, or they are nothing but the rounding of other entries.
	noise := b.noise(c, j, false)
	return sum <= 2*noise && (largest <= 1e3*max(1, typical) || noise > 1e-3*largest)
}

// noise measures the rounding in component j, over steps too short to see its shape.
func (b *boundary) noise(c *checker, j int, relative bool) float64 {
	sum := 0.0
	var run []complex128
	for _, side := range b.sides {
		for _, t := range [...]float64{-0.6, 0.1, 0.7} {
			step := max(1e-11, 1e-14*geom.Abs(side.At(t))/side.Length())
			run = run[:0]
			for k := range 4 {
				run = c.appendValue(run, side.At(t+step*float64(k)))
			}
			noise := sampling.Noise(run[j], run[b.width+j], run[2*b.width+j], run[3*b.width+j])
			if relative {
				noise /= geom.Abs(run[j])
			}
			sum += noise
		}
	}
	const spread = 1.118 // a mean of moduli is about so much less than their root mean square
	return spread * sum / float64(3*len(b.sides))
}
