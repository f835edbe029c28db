package wave

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// A table with steps or kinks is joined by the essentially non-oscillatory interpolation of Harten, Engquist, Osher and
// Chakravarthy: each interval takes the polynomial through those samples around it that are smoothest.

const (
	// mostStencil is the greatest number of samples for a polynomial.
	mostStencil = 10
	// centred is the factor by which a stencil must be smoother to be preferred to one that is better centred.
	centred = 4
)

// A local is a polynomial in Newton's form, with an estimate of its error on the interval that it was made for.
type local struct {
	nodes       []float64
	differences []complex128
	miss        float64
}

func (l local) at(x float64) (sum complex128) {
	for i, d := range slices.Backward(l.differences) {
		sum = sum*complex(x-l.nodes[i], 0) + d
	}
	return sum
}

// locals returns the polynomial of each interval between samples.
func locals(x []float64, q []complex128) []local {
	differences := [][]complex128{q} // by order, and by the first sample
	for order := 1; order <= mostStencil; order++ {
		before, next := differences[order-1], make([]complex128, len(q)-order)
		for i := range next {
			next[i] = (before[i+1] - before[i]) / complex(x[i+order]-x[i], 0)
		}
		differences = append(differences, next)
	}
	all := make([]local, len(x)-1)
	for i := range all {
		l := local{nodes: []float64{x[i], x[i+1]}, differences: []complex128{q[i], differences[1][i]}}
		middle, first, last := (x[i]+x[i+1])/2, i, 0.0
		product := math.Pow(middle-x[i], 2)
		all[i].miss = math.Inf(1)
		for order := 2; order <= mostStencil; order++ {
			row, leftwards := differences[order], first > 0
			if leftwards && first < len(row) {
				bias := float64(centred)
				if middle-x[first-1] > x[first+order]-middle {
					bias = 1 / bias
				}
				leftwards = cmplx.Abs(row[first-1]) < bias*cmplx.Abs(row[first])
			}
			node := x[min(first+order, len(x)-1)]
			if leftwards {
				first--
				node = x[first]
			}
			// The polynomial ends where its last term and the next are least, as they are before a stencil meets a step.
			term := cmplx.Abs(row[first]) * product
			if l.miss = max(term, last); order > 2 && l.miss < all[i].miss {
				all[i] = l
			}
			l.nodes, l.differences = append(l.nodes, node), append(l.differences, row[first])
			last, product = term, product*math.Abs(middle-node)
		}
	}
	return all
}

// fromSteps joins samples that are smooth to the tolerance except at a few steps or kinks. It reports false for any others.
// A step is taken to lie halfway between its samples, and it is an error if that leaves more doubt than the tolerance.
func fromSteps(e Equation, x []float64, q []complex128, height, tol float64) (p profile, found bool, err error) {
	const (
		longest = 2  // the intervals of a step, which may have a sample halfway up
		share   = 10 // the tolerance over the error of a polynomial
	)
	all, allowed := locals(x, q), tol*max(1, height)
	var starts []float64 // of the polynomials that are kept
	var kept []local
	var steps []breakpoint
	worst, noise := 0.0, 0.0
	good := func(i int) bool { return all[i].miss <= min(allowed, height/100)/share }
	for i := 0; i < len(all); i++ {
		start := x[i]
		if !good(i) {
			first := i
			for i < len(all) && !good(i) {
				i++
			}
			if first == 0 || i == len(all) || i-first > longest {
				return p, false, nil
			}
			jump := func(x float64) float64 { return cmplx.Abs(all[i].at(x) - all[first-1].at(x)) }
			start = (x[first] + x[i]) / 2
			steps = append(steps, breakpoint{x: start, height: max(jump(x[first]), jump(x[i])), width: x[i] - x[first]})
		}
		starts, kept = append(starts, start), append(kept, all[i])
		worst, noise = max(worst, all[i].miss), noise+all[i].miss*(x[i+1]-x[i])
	}
	f := func(at float64) complex128 {
		if i, _ := slices.BinarySearch(starts, math.Nextafter(at, math.Inf(1))); i > 0 && at <= x[len(x)-1] {
			return kept[i-1].at(at)
		}
		return 0
	}
	m := scan{from: x[0], to: x[len(x)-1], height: height, xs: x, values: q}.mosaic(f, worst)
	if m == nil {
		return p, false, nil
	}
	m.noise += noise
	slack := 0.0
	for _, step := range steps {
		slack += step.height * step.width / 2
	}
	if slack > allowed {
		return p, true, fmt.Errorf("the samples have a step or a kink near x = %.6g, and the spacing %.3g leaves its place in doubt: "+
			"that makes an error of %.1g, against the tolerance %.2g; loosen the tolerance, or add a sample close to each side of the step",
			steps[0].x, steps[0].width, slack, allowed)
	}
	if p, err = m.profile(e, tol, windowTurns); err == nil {
		p.rough.steps, p.rough.slack = steps, slack
	}
	return p, true, err
}
