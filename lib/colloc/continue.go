package colloc

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// continuePastOverflow replaces a formula that overflows on its tail, from a little before that on,
// by a polynomial in 1/r or 1/√r that is fitted to it and vanishes at infinity.
func (m *mesh) continuePastOverflow(t *tail) error {
	good, bad := t.start, math.Ldexp(t.start, tailRungs+1)
	if t.excess(bad).IsFinite() || !t.excess(good).IsFinite() {
		return nil
	}
	for bad > 1.001*good {
		if r := math.Sqrt(good * bad); t.excess(r).IsFinite() {
			good = r
		} else {
			bad = r
		}
	}
	if err := t.Jump.Broken(t.point(bad)); err != nil {
		return m.state.Posed.Blame(t.Part, err)
	}
	given, size := *t, m.state.Size
	best, doubt := bestContinuation(given.excess, 0.95*good, []float64{2, 4, 8, 16, 32, 64}, 14)
	if !(doubt < 1e-7) {
		return m.state.Posed.Blame(t.Part, model.Intrinsic(fmt.Errorf("the formula of the jump overflows from z = %s on, where the jump is still "+
			"%.2g from I and is not yet a series in 1/z; write it so that it stays finite", geom.Show(t.point(bad)), t.excess(good).Norm())))
	}
	m.state = m.state.Noted(fmt.Sprintf("continued the jump past z = %s, where its formula overflows, by a series in 1/z", geom.Show(t.point(bad))))
	t.Jump = model.Derived(t.Jump.String(), size, func(args []model.Word) model.Func {
		other := given
		other.Jump = args[0]
		c := best.fitted(other.excess)
		return func(z complex128) cmat.Matrix {
			if r := geom.Abs(z - given.centre); r > c.last/math.Sqrt(c.span) {
				return cmat.Identity(size).Add(c.at(r))
			}
			return args[0].At(z)
		}
	}, t.Jump)
	t.blur = 2 * doubt * best.last
	lost := t.omission(best.last, slices.Repeat([]float64{t.blur}, size*size), sampleRungs(best.last, 1, t.excess)[0])
	lost.sampled, lost.cause = false, m.state.Posed.Blame(t.Part, model.Intrinsic(fmt.Errorf(
		"the formula of the jump overflows from z = %s on, and cannot be continued closely enough; write it so that it stays finite", geom.Show(t.point(bad)))))
	m.omissions = append(m.omissions, lost)
	return nil
}

// A continuation interpolates G − I in w = (last/r)^power, at w = 0 and at Chebyshev points for r from last/span to last.
type continuation struct {
	last, span, power float64
	degree            int
	nodes             []float64
	values            []cmat.Matrix
}

// bestContinuation returns the continuation of f that differs least from that of the degree before, and that distance.
func bestContinuation(f func(r float64) cmat.Matrix, last float64, spans []float64, degrees int) (best continuation, doubt float64) {
	doubt = math.Inf(1)
	for _, power := range [...]float64{1, 0.5} {
		for _, span := range spans {
			before := continuation{}
			for degree := 1; degree <= degrees; degree++ {
				c := continuation{last: last, span: span, power: power, degree: degree}.fitted(f)
				if gap := c.distance(before); gap < doubt/2 {
					best, doubt = c, gap
				}
				before = c
			}
		}
	}
	return best, doubt
}

func (c continuation) fitted(f func(r float64) cmat.Matrix) continuation {
	c.nodes, c.values = nil, nil
	for k := range c.degree {
		w := 1 + (math.Pow(c.span, c.power)-1)*math.Pow(math.Sin(math.Pi/2*float64(k)/float64(max(1, c.degree-1))), 2)
		c.nodes, c.values = append(c.nodes, w), append(c.values, f(c.last*math.Pow(w, -1/c.power)))
	}
	return c
}

func (c continuation) at(r float64) cmat.Matrix {
	w, sum := math.Pow(c.last/r, c.power), c.values[0].Scale(0)
	for k, node := range c.nodes {
		basis := w / node
		for j, other := range c.nodes {
			if j != k {
				basis *= (w - other) / (node - other)
			}
		}
		sum = sum.Add(c.values[k].Scale(complex(basis, 0)))
	}
	return sum
}

// distance returns the largest difference from another continuation, divided by w.
func (c continuation) distance(other continuation) float64 {
	if other.degree == 0 {
		return math.Inf(1)
	}
	gap := 0.0
	for _, r := range [...]float64{1.05 / math.Sqrt(c.span), 0.8, 2, 10, 1e3} {
		gap = max(gap, c.at(r*c.last).Sub(other.at(r*c.last)).Norm()*math.Pow(r, c.power))
	}
	return gap + epsilon*c.values[0].Norm()
}
