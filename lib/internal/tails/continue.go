package tails

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// continuePastOverflow replaces a formula that overflows on its tail, from a little before that on,
// by a polynomial in 1/r or 1/√r that is fitted to it and vanishes at infinity.
func (m *Plan) continuePastOverflow(t *Tail) error {
	good, bad := t.Start, math.Ldexp(t.Start, Rungs+1)
	if t.Excess(bad).IsFinite() || !t.Excess(good).IsFinite() {
		return nil
	}
	good, bad = geom.Bisect(math.Log(good), math.Log(bad), 16, func(u float64) bool { return t.Excess(math.Exp(u)).IsFinite() })
	good, bad = math.Exp(good), math.Exp(bad)
	if err := t.Jump.Broken(t.Point(bad)); err != nil {
		return m.State.Posed.Blame(t.Part, err)
	}
	given, size := *t, m.State.Size
	best, doubt := bestContinuation(given.Excess, 0.95*good, []float64{2, 4, 8, 16, 32, 64}, 14)
	if !(doubt < 1e-7) {
		return m.State.Posed.Blame(t.Part, posing.Intrinsic(fmt.Errorf("the formula of the jump overflows from z = %s on, where the jump is still "+
			"%.2g from I and is not yet a series in 1/z; write it so that it stays finite", geom.Show(t.Point(bad)), t.Excess(good).Norm())))
	}
	m.State = m.State.Noted("continued the jump past z = %s, where its formula overflows, by a series in 1/z", geom.Show(t.Point(bad)))
	t.Jump = words.Derived(t.Jump.String(), size, func(args []words.Word) words.Func {
		other := given
		other.Jump = args[0]
		c := best.fitted(other.Excess)
		return func(z complex128) cmat.Matrix {
			if r := geom.Abs(z - given.Centre); r > c.last/math.Sqrt(c.span) {
				return cmat.Identity(size).Add(c.at(r))
			}
			return args[0].At(z)
		}
	}, t.Jump)
	t.blur = 2 * doubt * best.last
	lost := t.omission(best.last, slices.Repeat([]float64{t.blur}, size*size), SampleRungs(best.last, 1, t.Excess)[0])
	lost.Sampled, lost.Cause = false, m.State.Posed.Blame(t.Part, posing.Intrinsic(fmt.Errorf(
		"the formula of the jump overflows from z = %s on, and cannot be continued closely enough; write it so that it stays finite", geom.Show(t.Point(bad)))))
	m.omit(lost)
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
	return gap + wide.Epsilon*c.values[0].Norm()
}
