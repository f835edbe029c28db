package gfunction

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/twofold"
)

// wronskians holds the logarithms of det(ψᵢ, ψⱼ), where ψₖ is the column of Φ·exp(θσ₃) that decays
// along valley k. One that vanishes has the logarithm −∞.
type wronskians [][]complex128

// A monodromy is a problem with a polynomial phase, apart from its contour.
type monodromy struct {
	phase
	growth int
	w      wronskians
}

// imbalance returns the logarithm of the size of the constant in the jump on a link.
func (m *monodromy) imbalance(g *graph, b *link) float64 {
	s := b.ends[0]
	return real(m.w[s.first.valley][s.next.valley] - g.start(s.first) - g.start(s.next))
}

// strength returns the logarithm of the size of the jump at the start of line k of a node.
func (m *monodromy) strength(g *graph, n *node, k int) float64 {
	before, l, after := n.side(k+len(n.lines)-1).first.valley, n.lines[k], n.side(k).next.valley
	return real(m.w[before][after] - m.w[l.valley][before] - m.w[l.valley][after] + 2*g.start(l))
}

// hill returns how far the phase rises along a line before it descends.
func (l *line) hill() float64 {
	top := 0.0
	for _, p := range l.path {
		top = max(top, real(p.rise))
	}
	return top
}

// peaks returns the logarithms of the largest jumps on the lines to the even and to the odd valleys.
func (m *monodromy) peaks(g *graph) [2]float64 {
	peaks := [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, n := range g.nodes {
		for k, l := range n.lines {
			// A hill on a line does twice the harm, since Φ is then large on both of its sides.
			peaks[l.valley%2] = max(peaks[l.valley%2], m.strength(g, n, k)+4*l.hill())
		}
	}
	return peaks
}

// excess returns the logarithm of the largest jump or inverse jump on a graph, which may be nil.
func (m *monodromy) excess(g *graph) float64 {
	if g == nil {
		return math.Inf(1)
	}
	excess := 0.0
	for _, b := range g.links {
		excess = max(excess, math.Abs(m.imbalance(g, b)))
	}
	if peaks := m.peaks(g); excess < math.Inf(1) {
		return max(excess, peaks[0], peaks[1])
	}
	return math.Inf(1)
}

// rounding predicts the relative error of a solution on the graph of g = 0, or is +Inf if that is nil or has hills or huge jumps.
// Unequal ends of a link amplify rounding in full, and a large jump alone somewhat less. The constants are fitted to random Stokes data.
func (m *monodromy) rounding(plain *graph) float64 {
	excess := m.excess(plain)
	if excess > plainExcess {
		return math.Inf(1)
	}
	for _, n := range plain.nodes {
		if slices.ContainsFunc(n.lines, func(l *line) bool { return l.hill() > balanced/4 }) {
			return math.Inf(1)
		}
	}
	worst := 1e-15 * math.Exp(0.7*excess)
	for _, b := range plain.links {
		worst = max(worst, 5e-15*math.Exp(math.Abs(m.imbalance(plain, b))))
	}
	return worst
}

// levelled gives a graph the level that makes its jumps smallest, unless 0 does as well.
func (m *monodromy) levelled(g *graph) *graph {
	if g == nil {
		return nil
	}
	// Each jump changes by twice the level, upwards or downwards, or not at all.
	g.level = 0
	plain, sizes := m.excess(g), m.peaks(g)
	for _, b := range g.links {
		if size := -sheet(b.ends[0].first.valley) * m.imbalance(g, b); b.banded() {
			sizes = [2]float64{max(sizes[0], size), max(sizes[1], -size)}
		}
	}
	switch {
	case sizes[0]+sizes[1] > 0:
		g.level = (sizes[1] - sizes[0]) / 4
	case sizes[0] > 0:
		g.level = -sizes[0] / 2
	case sizes[1] > 0:
		g.level = sizes[1] / 2
	}
	if !(m.excess(g) < plain-balanced) {
		g.level = 0
	}
	return g
}

// Landmarks of the excess.
const (
	balanced    = 0.5
	smallExcess = 3.0  // jumps up to e³ cost less accuracy than there is to spare
	largeExcess = 9.0  // jumps past e⁹ are not worth trying
	plainExcess = 14.0 // unless g = 0, which leaves the data unread and so free of that rounding
)

// Newton's method gets this many starts, and this many steps from each.
const (
	newtonStarts   = 8
	newtonSteps    = 60
	newtonPatience = 15 // steps without a better graph
)

// plain returns the better of the two graphs that need no g-function. It is nil if Φ grows.
func (m *monodromy) plain() *graph {
	if m.growth != 0 {
		return nil
	}
	c := saddleCurve(m.phase)
	rays := rayGraph(c)
	apart := slices.ContainsFunc(c.double, func(z complex128) bool { return geom.Abs(m.at(z)-m.at(rays.nodes[0].at)) > closeRise/3 })
	if !apart && m.excess(rays) <= smallExcess {
		return rays
	}
	if saddles := orient(c); m.excess(saddles) <= max(smallExcess, m.excess(rays)) && saddles != nil {
		return saddles
	}
	return rays
}

// best returns the graph with the smallest jumps that it finds, trying the cheapest first. It may be nil.
// The guess, if there is one, has turning points for Newton's method to start from.
func (m *monodromy) best(ctx context.Context, plain *graph, guess []complex128) *graph {
	var best *graph
	good := func(g *graph) bool {
		if m.excess(g) < m.excess(best) {
			if _, err := m.frame(g); err == nil {
				best = g
			}
		}
		return m.excess(best) <= smallExcess || ctx.Err() != nil
	}
	q := m.square(m.growth)
	if guess == nil {
		if good(m.levelled(plain)) {
			return best
		}
		saddles := saddleCurve(m.phase)
		if m.growth == 0 && good(m.levelled(orient(saddles))) {
			return best
		}
		// Data with a symmetry or a vanishing Wronskian often have a double turning point where two bands touch.
		for _, z := range q.derivative().roots(nil) {
			if apart := nearest(z.Hi+1e-300, saddles.double) > 1e-6*saddles.outermost(); m.free() > 0 && (m.growth != 0 || apart) &&
				good(m.levelled(m.pinched(q, []twofold.Complex{z}))) {
				return best
			}
		}
	}
	for start := range newtonStarts {
		if good(m.thinned(m.balance(ctx, q.plus(m.initial(q, start, guess))))) {
			return best
		}
	}
	if guess != nil {
		good(m.best(ctx, plain, nil))
	}
	return best
}

// free returns the number of free coefficients of a curve.
func (m *monodromy) free() int { return len(m.phase) - 2 }

// radius returns about the size of the largest turning point.
func (m *monodromy) radius() float64 {
	size := max(1, math.Abs(float64(m.growth)))
	for _, w := range slices.Concat(m.w...) {
		if geom.Finite(w) {
			size = max(size, real(w))
		}
	}
	return max(rootRadius(m.phase), math.Pow(size/geom.Abs(m.lead()), 1/float64(len(m.phase))))
}

// initial returns the free coefficients for a start of Newton's method.
func (m *monodromy) initial(q polynomial, start int, guess []complex128) []complex128 {
	change := make([]complex128, m.free())
	if start == 0 && guess != nil && m.free() > 0 {
		points := make([]twofold.Complex, len(guess))
		for k, z := range guess {
			points[k] = twofold.From(z)
		}
		copy(change, q.cancelling(points, m.free(), m.radius()))
	}
	for k := range change {
		size := 0.45 * math.Pow(m.radius(), float64(len(q)-1-k))
		if start == 0 && guess != nil {
			size /= 100 // only to part turning points that coincide
		} else if start%2 == 1 {
			size /= 30 // short bands at the saddle points
		}
		change[k] += m.lead() * m.lead() * cmplx.Rect(size, 1+2.4*float64(start)+1.7*float64(k*(start+1)))
	}
	return change
}

// balance looks for the curve whose links carry jumps of modulus one: Boutroux's conditions, shifted
// by the size of the Stokes data. They are as many as the real unknowns in the curve and the level.
// Which periods they involve depends on the graph, so Newton's method traces it at each step.
//
// A link whose Wronskian vanishes can have no jump of modulus one. Its ends close in, and are then held together.
func (m *monodromy) balance(ctx context.Context, q polynomial) (best *graph) {
	g := m.pinched(q, nil)
	for step, stalled := 0, 0; g != nil && step < newtonSteps && stalled < newtonPatience && ctx.Err() == nil; step++ {
		if m.excess(m.levelled(g)) < m.excess(best) {
			best, stalled = g, 0
		} else if best != nil {
			stalled++
		}
		if m.excess(g) <= 2*balanced {
			break
		}
		doubles := slices.Clone(g.exact[len(g.simple):])
		if b := m.closing(g); b != nil && len(doubles) < m.free() {
			if next := m.pinched(g.q, append(doubles, twofold.From((b.ends[0].node.at+b.ends[1].node.at)/2))); next != nil {
				g = next
				continue
			}
		}
		change := m.newtonStep(g)
		if change == nil {
			break
		}
		// A double turning point whose jumps stay large once the links are balanced must open into a band.
		if !slices.ContainsFunc(g.links, func(b *link) bool { return math.Abs(m.imbalance(g, b)) > m.excess(g)/10 }) && len(doubles) > 0 {
			change[0] += m.lead() * m.lead() * cmplx.Rect(opened*math.Pow(g.outermost(), float64(len(g.q)-1)), float64(step))
			doubles = nil
		}
		g = m.pinched(g.q.plus(change), doubles)
	}
	return best
}

// opened is the change in Q, relative to its size, that parts a double turning point.
const opened = 1e-3

// closing returns a link between two simple turning points whose Wronskian vanishes, and which is short. It may be nil.
func (m *monodromy) closing(g *graph) *link {
	for _, b := range g.links {
		from, to := b.ends[0].node, b.ends[1].node
		others := slices.DeleteFunc(g.turningPoints(), func(z complex128) bool { return z == to.at })
		if from.simple && to.simple && math.IsInf(m.imbalance(g, b), -1) && geom.Abs(from.at-to.at) < trust*nearest(from.at, others) {
			return b
		}
	}
	return nil
}

// trust is the share of the way to its nearest neighbour that a step may move a turning point.
const trust = 0.375

// newtonStep returns the change of the free coefficients that balances the links, as far as it can be trusted.
func (m *monodromy) newtonStep(g *graph) []complex128 {
	n, radius := len(g.links), g.outermost()
	if m.free() == 0 {
		return nil
	}
	unit := func(k int) float64 { return geom.Abs(m.lead()) * math.Pow(radius, float64(m.free()-k)) }
	unknowns, rows := 2*m.free()+1, n+2*len(g.double)
	a, b := mat.NewDense(rows, unknowns, nil), mat.NewVecDense(rows, nil)
	// Heavy rows keep Q at zero at the double turning points.
	const heavy = 1e6
	for i, z := range g.double {
		for k, power := 0, complex(heavy, 0); k < m.free(); k, power = k+1, power*geom.Scale(1/radius, z) {
			copy(a.RawRowView(n + 2*i)[2*k:], []float64{real(power), -imag(power)})
			copy(a.RawRowView(n + 2*i + 1)[2*k:], []float64{imag(power), real(power)})
		}
	}
	for i, link := range g.links {
		s := link.ends[0]
		for k := range m.free() {
			slope := geom.Scale(unit(k), s.first.derivatives[k]+s.next.derivatives[k])
			copy(a.RawRowView(i)[2*k:], []float64{real(slope), -imag(slope)})
		}
		a.Set(i, unknowns-1, sheet(s.first.valley)+sheet(s.next.valley))
		b.SetVec(i, max(m.imbalance(g, link), -1e30)) // a Wronskian may vanish
	}
	var x mat.VecDense
	if x.SolveVec(a, b) != nil {
		return nil
	}
	step, share := make([]complex128, m.free()), 1.0
	for k := range step {
		step[k] = geom.Scale(unit(k), complex(x.AtVec(2*k), x.AtVec(2*k+1)))
	}
	for i, z := range g.simple {
		share = min(share, trust*g.clearance(z)/geom.Abs(laurent.Horner(step, z)/g.leading(i)))
	}
	for k := range step {
		step[k] = geom.Scale(share, step[k])
	}
	return step
}

// closeRise is the change in h along a link below which its two turning points may as well be one.
const closeRise = 4.0

// thinned returns a graph in which close turning points have merged, if its jumps are still small. That saves their discs.
func (m *monodromy) thinned(g *graph) *graph {
	if g == nil {
		return nil
	}
	best := g
	doubles := slices.Clone(g.exact[len(g.simple):])
	used := map[*node]bool{}
	for _, b := range g.links {
		from, to := b.ends[0].node, b.ends[1].node
		if geom.Abs(b.rise) > closeRise || !from.simple || !to.simple || used[from] || used[to] || len(doubles) == m.free() {
			continue
		}
		more := append(slices.Clip(doubles), twofold.From((from.at+to.at)/2))
		if next := m.levelled(m.pinched(g.q, more)); m.excess(next) <= max(smallExcess, m.excess(g)) {
			best, doubles, used[from], used[to] = next, more, true, true
		}
	}
	return best
}

// pinched returns the graph of the nearest curve that has double turning points near the given ones, or nil.
func (m *monodromy) pinched(q polynomial, doubles []twofold.Complex) *graph {
	doubles, radius := slices.Clone(doubles), m.radius()
	for round, moved := 0, math.Inf(1); moved > 1e-24*radius && len(doubles) > 0; round++ {
		slope := q.derivative()
		moved = 0
		for i, z := range doubles {
			step := slope.at(z).Hi / slope.derivative().at(z).Hi
			doubles[i], moved = z.Sub(twofold.From(step)), max(moved, geom.Abs(step))
		}
		change := q.cancelling(doubles, m.free(), radius)
		if change == nil || round > 30 || math.IsNaN(moved) {
			return nil
		}
		if q = q.plus(change); round < 2 { // each change has only 15 digits
			moved = math.Inf(1)
		}
	}
	rest := q
	for _, z := range doubles {
		rest = rest.over(z).over(z)
	}
	return orient(newCurve(m.phase, m.growth, q, rest.roots(nil), doubles))
}
