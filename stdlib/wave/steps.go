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
		product := (middle - x[i]) * (x[i+1] - middle)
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
			// The polynomial ends where its last term and the next are least, as they are
			// before a stencil meets a step.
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

// A joined is a table's polynomials, each from its start to that of the next, with the steps between them.
type joined struct {
	starts       []float64
	locals       []local
	steps        []breakpoint
	worst, noise float64 // the greatest error of a polynomial, and the integral of that
}

func (j *joined) at(x float64) complex128 {
	i, _ := slices.BinarySearch(j.starts, math.Nextafter(x, math.Inf(1)))
	return j.locals[max(0, i-1)].at(x)
}

// join puts a step halfway across each run of intervals whose polynomials miss by more than a limit.
// It returns nil if a run is too long for a step.
func join(x []float64, all []local, limit float64) *joined {
	const longest = 2 // a step may have a sample halfway up
	j := &joined{}
	for i := 0; i < len(all); i++ {
		first := i
		for i < len(all) && all[i].miss > limit {
			i++
		}
		if i > first && (first == 0 || i == len(all) || i-first > longest) {
			return nil
		}
		start := (x[first] + x[i]) / 2
		if i > first {
			jump := func(x float64) float64 { return cmplx.Abs(all[i].at(x) - all[first-1].at(x)) }
			height := max(jump(x[first]), jump(x[i]))
			j.steps = append(j.steps, breakpoint{x: start, height: height, width: x[i] - x[first]})
		}
		j.starts, j.locals = append(j.starts, start), append(j.locals, all[i])
		j.worst, j.noise = max(j.worst, all[i].miss), j.noise+all[i].miss*(x[i+1]-x[i])
	}
	return j
}

// fromSteps joins samples that are smooth to the tolerance except at a few steps or kinks. It reports false
// for any others. It is an error if the places of the steps are in more doubt than the tolerance allows.
func fromSteps(e Equation, x []float64, q []complex128, height, tol float64) (p profile, found bool, err error) {
	const (
		share    = 10  // the tolerance over the error of a polynomial
		distinct = 100 // the error at a step over that of the other polynomials
	)
	all, allowed := locals(x, q), tol*max(1, height)
	var j *joined
	limit, loosest := tileRounding*height, min(allowed, height/distinct)/share
	for ; j == nil && limit <= loosest; limit *= 2 {
		j = join(x, all, limit)
	}
	if j == nil {
		return p, false, nil
	}
	j = join(x, all, min(loosest, distinct*limit)) // a higher limit only shortens the runs
	table := scan{from: x[0], to: x[len(x)-1], height: height, xs: x, values: q}
	m := table.mosaic(j.at, j.worst, max(sharp, min(steep, 1/float64(len(x)))))
	if m == nil {
		return p, false, nil
	}
	m.noise += j.noise
	slack := 0.0
	for _, step := range j.steps {
		slack += step.height * step.width / 2
	}
	if slack > allowed {
		return p, true, fmt.Errorf("the samples have a step or a kink near x = %.6g, "+
			"and the spacing %.3g leaves its place in doubt: that makes an error of %.1g, against the tolerance %.2g; "+
			"loosen the tolerance, or add a sample close to each side of the step",
			j.steps[0].x, j.steps[0].width, slack, allowed)
	}
	if p, err = m.profile(e, tol, windowTurns); err == nil {
		p.rough.steps, p.rough.slack = j.steps, slack
	}
	return p, true, err
}
