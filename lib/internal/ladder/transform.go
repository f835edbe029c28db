package ladder

import (
	"math"
	"math/cmplx"

	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// Grid is the nodes of a rung of ratio two. They resolve any modest power to rounding.
var Grid = cheb.Of(21)

const (
	// Depth is the number of rungs of a Transform. They reach 1e-33 of its range.
	Depth = 110
	// A rung that is more than near rungs away from a target enters by a series of this many terms.
	near, terms = 4, 14
)

// Node returns node j of rung k of the range from 0 to top. Rung 0 is the outermost, and its nodes run outward.
func Node(top float64, k, j int) float64 { return math.Ldexp(top*(0.75+0.25*Grid.T[j]), -k) }

// Roughness returns the size of the last Chebyshev coefficients of values on a rung:
// what its nodes fail to resolve, and their noise.
func Roughness(values []complex128) float64 {
	worst := 0.0
	for _, row := range lastRows {
		worst = max(worst, geom.Abs(zla.Dot(row, values)))
	}
	return worst
}

// lastRows give the last Chebyshev coefficients from the values, and slopes gives the derivative.
var lastRows, slopes = func() (last [3][]complex128, slopes [][]complex128) {
	n := len(Grid.T)
	slopes = make([][]complex128, n)
	for j := range n {
		basis := make([]complex128, n)
		basis[j] = 1
		c := Grid.Coefficients(basis)
		for i := range last {
			last[i] = append(last[i], c[n-1-i])
		}
		d := cheb.Derivative(c)
		for i, t := range Grid.T {
			slopes[i] = append(slopes[i], cheb.Evaluate(d, complex(t, 0)))
		}
	}
	return last, slopes
}()

// Recentre corrects values on a rung that were taken off their nodes by the given shifts, in the rung's parameter.
func Recentre(values, shifts []complex128) {
	taken := append([]complex128(nil), values...)
	for j, shift := range shifts {
		if shift != 0 {
			values[j] -= shift * zla.Dot(slopes[j], taken)
		}
	}
}

// A Transform is the Cauchy transform of a function on the range from 0 to Top that may be singular at 0.
type Transform struct {
	Limit                 // of the integral of the function
	Top    float64        // the end of the range
	Errors [Depth]float64 // of the integral over each rung
	Rest   float64        // the size of the integral below the last rung, which acts as a mass at 0

	values       [Depth][]complex128
	inner, outer [Depth + 1][terms]complex128 // ∫ f·(s/s_k)^j ds below s_k, the top of rung k, and ∫ f·(s_k/s)^(j+1) ds above
}

// NewTransform returns the transform of the function with the given values on the first rungs. grain is the
// uncertainty in the place of the singular point, and floor the rounding in the values that does not shrink with them.
func NewTransform(top float64, values [][]complex128, grain, floor float64) *Transform {
	l := &Ladder{Weights: Grid.Weights}
	for k, rung := range values {
		half := math.Ldexp(top/4, -k)
		scaled := make([]complex128, len(rung))
		zla.ScaleTo(scaled, complex(half, 0), rung)
		_, mass := l.integral(scaled)
		l.Rungs = append(l.Rungs, Rung{scaled, 3*Roughness(scaled) + 2*half*floor, mass * (grain/half + 1e-15)})
	}
	t := &Transform{Limit: l.Sum(), Top: top}
	integrals := make([]complex128, Depth)
	scaled := make([][]complex128, Depth)
	for k := range Depth {
		if k < t.kept {
			scaled[k], t.Errors[k] = l.Rungs[k].Values, l.Rungs[k].Error
		} else {
			scaled[k] = make([]complex128, len(Grid.T))
			for j, a := range t.law {
				zla.Axpy(a, scaled[k-1-j], scaled[k])
			}
			// An error in the law tells more with each rung, so it is spread more widely than the mass.
			wider := math.Pow(t.ratio, 0.8)
			t.Errors[k] = t.leap * (1 - wider) * math.Pow(wider, float64(k-t.kept))
		}
		integrals[k], _ = l.integral(scaled[k])
		t.values[k] = make([]complex128, len(Grid.T))
		zla.ScaleTo(t.values[k], complex(math.Ldexp(4/top, k), 0), scaled[k])
		if k > 0 && k < t.kept { // the two rungs share a node, and a step there would leave a logarithm
			t.values[k][len(Grid.T)-1] = t.values[k-1][0]
		}
	}
	t.Errors[Depth-1] /= 1 - math.Pow(t.ratio, 0.8)
	// That spread is right for the sum. Beside a deep rung, its own error counts.
	for _, rival := range t.rivals {
		var theirs []complex128
		for k := range Depth {
			if k < rival.kept {
				sampled, _ := l.integral(l.Rungs[k].Values)
				theirs = append(theirs, sampled)
			} else {
				theirs = append(theirs, next(rival.law, theirs))
			}
			if k >= t.kept {
				steps := float64(k - t.kept + 1)
				t.Errors[k] = max(t.Errors[k], caution*geom.Abs(theirs[k]-integrals[k])+steps*steps*wide.Epsilon*geom.Abs(integrals[k]))
			}
		}
	}
	t.inner[Depth][0] = remainder(t.law, integrals)
	t.Rest = geom.Abs(t.inner[Depth][0])
	for k := range Depth {
		deep := Depth - 1 - k
		for j := range terms {
			t.inner[deep][j] = geom.Scale(math.Ldexp(1, -j), t.inner[deep+1][j]) + zla.Dot(innerRows[j], scaled[deep])
			t.outer[k+1][j] = geom.Scale(math.Ldexp(1, -j-1), t.outer[k][j]+zla.Dot(outerRows[j], scaled[k]))
		}
	}
	return t
}

// innerRows and outerRows integrate against the powers of s/s_k over a rung.
var innerRows, outerRows = func() (inner, outer [terms][]complex128) {
	for j := range terms {
		for i, w := range Grid.Weights {
			s := Node(1, 0, i)
			inner[j] = append(inner[j], complex(w*math.Pow(s, float64(j)), 0))
			outer[j] = append(outer[j], complex(w*math.Pow(s, float64(-j-1)), 0))
		}
	}
	return inner, outer
}()

// Closest is the least distance from 0, relative to Top, at which a Transform is evaluated.
const Closest = 0x1p-100

// At returns ∫ f(s)/(s − w) ds/2πi. On the range itself, w needs an imaginary part, however small.
// A point closer to 0 than Closest is moved out to there.
func (t *Transform) At(w complex128) complex128 {
	if w == 0 {
		w = complex(-Closest*t.Top, 0)
	} else if geom.Abs(w) < Closest*t.Top {
		w = geom.Scale(Closest*t.Top, geom.Unit(w))
	}
	rung := -math.Ilogb(geom.Abs(w)/t.Top) - 1 // the rung that is as far out as w
	from, to := max(0, rung-near), max(0, rung+near+1)
	var sum, inner, outer complex128
	row := make([]complex128, len(Grid.T))
	for k := from; k < to; k++ {
		top := math.Ldexp(t.Top, -k)
		fromStart, fromEnd := geom.Scale(4/top, w-complex(top/2, 0)), geom.Scale(4/top, w-complex(top, 0))
		if !Grid.Far(row, fromStart, fromEnd) {
			log := cmplx.Log(fromEnd) - cmplx.Log(fromStart)
			if real(fromStart) > 1 {
				Grid.Near(row, fromEnd+1, log)
			} else {
				Grid.Near(row, fromStart-1, log)
			}
		}
		sum += zla.Dot(row, t.values[k])
	}
	high := math.Ldexp(t.Top, -from)
	up, down := geom.Scale(1/high, w), complex(math.Ldexp(t.Top, -to), 0)/w
	for j := terms - 1; j >= 0; j-- {
		inner, outer = inner*down+t.inner[to][j], outer*up+t.outer[from][j]
	}
	if from > 0 {
		sum += geom.Scale(1/high, outer)
	}
	return (sum - inner/w) / (2i * math.Pi)
}
