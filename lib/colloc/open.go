package colloc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
)

const (
	mostTailPanels = 110   // on one open tail; they reach 1e66 times its start
	farthest       = 1e150 // a formula with z² overflows beyond it
	// Φ meets the tolerance out to this many times the main part of the contour, and at the points of WithTolAt.
	servedRange = 1e3
)

// openUp returns the panels for open tails. reach is the size of the main part of the contour.
func (m *mesh) openUp(tails []*tail, reach float64) ([]panel, error) {
	open := &openTails{tails: tails, from: max(reach, m.smoothFrom), reach: reach}
	served := servedRange * reach
	for _, z := range m.set.At {
		served = max(served, 10*geom.Abs(z-tails[0].centre))
	}
	size := m.state.Size
	sums := make([]*tailSum, len(tails))
	for i, t := range tails {
		sums[i] = newTailSum(t, open.from)
	}
	// left returns the error in Φ if the panels end at the radius r: the tail beyond is not quite
	// a constant factor, and its parts do not commute.
	left := func(r float64) (linear, square float64) {
		heights, floor := make([]complex128, size*size), 0.0
		for i, t := range tails {
			beyond, _ := sums[i].beyond(r)
			for e, v := range t.excess(r).AppendEntries(nil) {
				heights[e] += complex(max(0, geom.Abs(v)+geom.Abs(beyond[e])-20*t.floor(e, r)), 0)
				floor = max(floor, t.floor(e, r))
			}
		}
		h := cmat.New(size, size, heights)
		if linear = h.Norm(); m.limit == diverges {
			linear *= served / r
		}
		return linear, h.Mul(h).Norm() / 10
	}
	open.to = open.from * panelRatio * panelRatio
	for count := 0; count < mostTailPanels && open.to < farthest/1e10; count++ {
		if linear, square := left(open.to); open.to > served && 100*linear+square < 0.1*m.set.Tol {
			break
		}
		open.to *= panelRatio
	}
	var panels []panel
	for i, t := range tails {
		beyond, doubts := sums[i].beyond(open.to)
		if !(slices.Max(doubts) < 1e-3) {
			return nil, m.state.Posed.Blame(t.Part, errors.New("the jump does not tend to I along the ray, or does so more slowly than any power"))
		}
		rungs := sampleRungs(t.start, min(tailRungs, 1+math.Ilogb(open.from/t.start)+8), t.excess)
		near, far := t.panels(rungs, t.start, open.from), t.panels(rungs, open.from, open.to)
		tip := t.panel(nil, open.to, panelRatio*open.to)
		tip.Jump = constantJump(cmat.Identity(size).Add(cmat.New(size, size, beyond).Scale(complex(1/math.Log(panelRatio), 0))))
		far = append(far, tip)
		if m.limit == diverges {
			near, far = nil, append(near, far...)
		}
		for k := range far {
			far[k].far = &lever{t.centre, reach}
		}
		panels = slices.Concat(panels, near, far)
		m.omitBeyond(t, open, beyond, doubts)
	}
	_, m.unpaired = left(open.to)
	m.open = open
	return panels, nil
}

func constantJump(g cmat.Matrix) model.Word {
	size, _ := g.Dims()
	return model.Leaf("far", size, func(complex128) cmat.Matrix { return g }, model.Rules{})
}

// omitBeyond records the errors of the last panel of a tail: in its integral, and in where that lies.
func (m *mesh) omitBeyond(t *tail, open *openTails, beyond []complex128, doubts []float64) {
	r := open.to
	live := sampleRungs(open.from, 1, t.excess)[0]
	heights := magnitudes(t.excess(r), r)
	for e := range doubts {
		doubts[e], heights[e] = doubts[e]*r, heights[e]+r*geom.Abs(beyond[e])
	}
	doubt, place := t.omission(r, doubts, live), t.omission(r, heights, live)
	doubt.reach = func(complex128) float64 { return 2 / r }
	place.reach = func(z complex128) float64 {
		if distance := geom.Abs(z - t.centre); distance < r/4 {
			return 2 * distance / r / r
		}
		return 100 / r // beside the last panel, its steps leave logarithms
	}
	doubt.distant, place.distant = r/open.reach, r/open.reach
	if m.limit == diverges {
		place.distant *= r / open.reach
	}
	m.omissions = append(m.omissions, doubt, place)
}

// A lever turns the residual on a far panel into its effect on Φ near the main part of the contour,
// in the units of the residue.
type lever struct {
	centre complex128
	reach  float64
}

func (l *lever) at(z complex128) float64 {
	if l == nil {
		return 1
	}
	return min(1, l.reach/geom.Abs(z-l.centre))
}

// A tailSum gives ∫ (G − I) dr/r along a tail, from any radius to infinity.
type tailSum struct {
	tail   *tail
	top    float64 // the last radius at which the formula can be trusted
	step   float64 // the logarithm of the ratio of a rung
	from   float64 // the radius beyond which the integral is rest, with the given doubts
	rest   []complex128
	doubts []float64
}

// newTailSum takes wide rungs in log r for a slow decay, so that the law is told from a constant.
func newTailSum(t *tail, from float64) *tailSum {
	s := &tailSum{tail: t, top: from, step: math.Log(panelRatio), from: from}
	last, power := t.excess(from).Norm(), 0.0
	for next := s.top * 1e3; next < farthest; next *= 1e3 {
		height := t.excess(next).Norm()
		if math.IsInf(height, 1) || height == 0 && last > 1e-12 && next > 1e18 {
			break
		}
		if s.top = next; height > 1e-12 {
			power = math.Log(last/height) / math.Log(1e3)
		}
		if last = height; height < 1e-24 && next > 1e18 {
			break
		}
	}
	if power > 0 && power < 0.3 { // the terms in 1/r, which such rungs cannot resolve, are left behind
		s.step, s.from = min(8, 0.4/power), from*1e14
	}
	ladders := make([]ladder.Ladder, len(t.floors))
	for u := math.Log(s.from); u+s.step < math.Log(s.top); u += s.step {
		for e, rung := range s.rung(u, u+s.step) {
			ladders[e].Weights, ladders[e].Rungs = ladder.Grid.Weights, append(ladders[e].Rungs, rung)
		}
	}
	for _, l := range ladders {
		limit := l.Sum()
		s.rest, s.doubts = append(s.rest, limit.Sum), append(s.doubts, limit.Doubt)
	}
	return s
}

// rung returns each entry of the integrand between two values of log r.
func (s *tailSum) rung(from, to float64) []ladder.Rung {
	rungs, half := make([]ladder.Rung, len(s.tail.floors)), (to-from)/2
	for _, t := range ladder.Grid.T {
		for e, v := range s.tail.excess(math.Exp(from + (t+1)*half)).AppendEntries(nil) {
			rungs[e].Values = append(rungs[e].Values, geom.Scale(half, v))
		}
	}
	for e := range rungs {
		rungs[e].Error = 2*ladder.Roughness(rungs[e].Values) + math.Abs(half)*s.tail.floor(e, math.Exp(min(from, to)))
		rungs[e].Slack = rungs[e].Error + 1e-15*highest(rungs[e].Values)
	}
	return rungs
}

// beyond returns the integral from the radius r on, with its doubt. Calls are cheap if r changes little between them.
func (s *tailSum) beyond(r float64) (sum []complex128, doubts []float64) {
	for s.from != r {
		next := min(max(r, s.from/panelRatio), s.from*panelRatio)
		for e, rung := range s.rung(math.Log(s.from), math.Log(next)) {
			for n, v := range rung.Values {
				s.rest[e] -= geom.Scale(ladder.Grid.Weights[n], v)
			}
			s.doubts[e] += epsilon * geom.Abs(s.rest[e])
		}
		s.from = next
	}
	return slices.Clone(s.rest), slices.Clone(s.doubts)
}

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
	last := 0.95 * good
	best, doubt := continuation{}, math.Inf(1)
	for _, power := range [...]float64{1, 0.5} {
		for span := 2.0; span < 100; span *= 2 {
			before := continuation{}
			for degree := 1; degree <= 14; degree++ {
				c := continuation{tail: *t, last: last, span: span, power: power, degree: degree}.fitted(t.Jump)
				if gap := c.distance(before); gap < doubt/2 {
					best, doubt = c, gap
				}
				before = c
			}
		}
	}
	if !(doubt < 1e-7) {
		return m.state.Posed.Blame(t.Part, fmt.Errorf("the formula of the jump overflows from z = %s on, where the jump is still %.2g from I "+
			"and is not yet a series in 1/z; write it so that it stays finite", geom.Show(t.point(bad)), t.excess(good).Norm()))
	}
	m.state = m.state.Noted(fmt.Sprintf("continued the jump past z = %s, where its formula overflows, by a series in 1/z", geom.Show(t.point(bad))))
	size := m.state.Size
	t.Jump = model.Derived(t.Jump.String(), size, func(args []model.Word) model.Func {
		c := best.fitted(args[0])
		return func(z complex128) cmat.Matrix {
			if r := geom.Abs(z - c.centre); r > last/math.Sqrt(c.span) {
				return cmat.Identity(size).Add(c.at(r))
			}
			return args[0].At(z)
		}
	}, t.Jump)
	t.blur = 2 * doubt * last
	live := sampleRungs(last, 1, t.excess)[0]
	m.omissions = append(m.omissions, t.omission(last, slices.Repeat([]float64{t.blur}, size*size), live))
	return nil
}

// A continuation interpolates G − I in w = (last/r)^power, at w = 0 and at Chebyshev points for r from last/span to last.
type continuation struct {
	tail
	last, span, power float64
	degree            int
	nodes             []float64
	values            []cmat.Matrix
}

func (c continuation) fitted(jump model.Word) continuation {
	c.Jump, c.nodes, c.values = jump, nil, nil
	for k := range c.degree {
		w := 1 + (math.Pow(c.span, c.power)-1)*math.Pow(math.Sin(math.Pi/2*float64(k)/float64(max(1, c.degree-1))), 2)
		c.nodes, c.values = append(c.nodes, w), append(c.values, c.excess(c.last*math.Pow(w, -1/c.power)))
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
	return gap + epsilon
}
