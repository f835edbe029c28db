package tails

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
	"rhp/lib/internal/zla"
)

const (
	lastRadius     = 1e140 // of a panel, so that its square is finite
	mostTailPanels = 10    // of the ordinary kind on one open tail; a longer one takes logarithmic ones
	firstLogPanel  = 4     // the number of ordinary panels before logarithmic ones
	widestPanel    = 32    // in log r; the poles of the kernel that count grow with it
	hopeless       = 1e-6  // an error from the far end of a tail that makes a solve not worth its time
	farthest       = 1e300 // that a formula is followed to, unless it overflows before
	// Φ meets the tolerance out to this many times the main part of the contour, and at the points of WithTolAt.
	servedRange = 1e3
)

// openUp returns the panels for open tails. reach is the size of the main part of the contour.
func (m *Plan) openUp(tails []*Tail, reach float64) ([]Panel, error) {
	open := &Open{Tails: tails, From: max(reach, m.SmoothFrom), Reach: reach}
	served := servedRange * reach
	for _, z := range m.set.At {
		served = max(served, 10*geom.Abs(z-tails[0].Centre))
	}
	size := m.State.Size
	sums := make([]*tailSum, len(tails))
	for i, t := range tails {
		sums[i] = newTailSum(t, open.From)
	}
	// left returns the error in Φ if the panels end at the radius r: the tail beyond is not quite
	// a constant factor, and its parts do not commute.
	left := func(r float64) (linear, square float64) {
		heights, floor := make([]complex128, size*size), 0.0
		for i, t := range tails {
			beyond, doubts := sums[i].beyond(r)
			for e, v := range t.Excess(r).AppendEntries(nil) {
				rest := geom.Abs(beyond[e])
				if rest < doubts[e] && geom.Abs(v) < rest/1e3 { // it is the rounding of a sum that started large, and no panel takes that away
					rest = 0
				}
				heights[e] += complex(max(0, geom.Abs(v)+rest-20*t.floor(e, r)), 0)
				floor = max(floor, t.floor(e, r))
			}
		}
		h := cmat.New(size, size, heights)
		if linear = h.Norm(); m.Limit == Diverges {
			linear *= served / r
		}
		return linear, h.Mul(h).Norm() / 10
	}
	open.To = open.From * panelRatio * panelRatio
	for open.To < lastRadius {
		if linear, square := left(open.To); open.To > served && 100*(linear+square) < 0.1*m.set.Tol {
			break
		}
		open.To *= panelRatio
	}
	if _, square := left(open.To); square > max(hopeless, m.set.Tol) {
		return nil, m.State.Posed.Blame(tails[0].Part, posing.Intrinsic(fmt.Errorf("the jump decays too slowly along the ray for float64: "+
			"it is still %.2g from I at z = %s, and its values there do not commute", tails[0].Excess(open.To).Norm(), geom.Show(tails[0].Point(open.To)))))
	}
	var panels []Panel
	unit := min(1, m.scale) // an error in Φ counts as one in the residue of this much times as much
	if m.Limit == Diverges {
		unit = reach
	}
	open.Left = make([]float64, size*size)
	for i, t := range tails {
		beyond, doubts := sums[i].beyond(open.To)
		if !(slices.Max(doubts) < 1e-3) {
			return nil, m.State.Posed.Blame(t.Part, posing.Intrinsic(errors.New("the jump does not tend to I along the ray, or does so more slowly than any power")))
		}
		rungs := SampleRungs(t.Start, min(Rungs, 1+math.Ilogb(open.From/t.Start)+8), t.Excess)
		near, far := t.Panels(rungs, t.Start, open.From), t.Panels(rungs, open.From, open.To)
		if len(far) > mostTailPanels && m.Limit == Diverges {
			far = append(far[:firstLogPanel], t.logPanels(open.From*math.Pow(panelRatio, firstLogPanel), open.To)...)
		}
		tip := t.panel(nil, open.To, panelRatio*open.To)
		tip.Jump = constantJump(cmat.Identity(size).Add(cmat.New(size, size, beyond).Scale(complex(1/math.Log(panelRatio), 0))))
		far = append(far, tip)
		if m.Limit == Diverges {
			near, far = nil, append(near, far...)
		}
		for k := range far {
			far[k].Far = &Damping{t.Centre, unit}
		}
		panels = slices.Concat(panels, near, far)
		m.omitBeyond(t, open, beyond, doubts)
	}
	_, m.Unpaired = left(open.To)
	m.Open = open
	return panels, nil
}

// logPanels covers a range of radii with panels that double in width, as the terms in 1/z die out.
func (t *Tail) logPanels(from, to float64) []Panel {
	var panels []Panel
	for r, width := from, widestPanel/8.0; r < to; width = min(2*width, widestPanel) {
		next := r * math.Exp(width)
		if next > to/panelRatio {
			next = to
		}
		p := t.panel(nil, r, next)
		p.Logarithmic = true
		panels, r = append(panels, p), next
	}
	return panels
}

func constantJump(g cmat.Matrix) words.Word {
	size, _ := g.Dims()
	return words.Leaf("far", size, func(complex128) cmat.Matrix { return g }, words.Rules{})
}

// omitBeyond records the errors of the last panel of a tail: in its integral, and in where that lies.
func (m *Plan) omitBeyond(t *Tail, open *Open, beyond []complex128, doubts []float64) {
	r := open.To
	live := SampleRungs(open.From, 1, t.Excess)[0]
	heights := entrywise.Moduli(t.Excess(r), r)
	for e := range doubts {
		doubts[e], heights[e] = doubts[e]*r, heights[e]+r*geom.Abs(beyond[e])
		open.Left[e] += (doubts[e] + heights[e]) / r
	}
	doubt, place := t.omission(r, doubts, live), t.omission(r, heights, live)
	doubt.Reach = func(complex128) float64 { return 2 / r }
	place.Reach = func(z complex128) float64 {
		if distance := geom.Abs(z - t.Centre); distance < r/4 {
			return 2 * distance / r / r
		}
		return 100 / r // beside the last panel, its steps leave logarithms
	}
	doubt.Distant, place.Distant = r/open.Reach, r*r/open.Reach/open.Reach
	doubt.ValuesOnly, place.ValuesOnly = m.Limit != Diverges, m.Limit != Diverges // the ladder in collocation has their part in the residue
	m.omit(doubt, place)
}

// A Damping turns the residual on a far panel into its effect on Φ near the main part of the contour,
// in the units of the residue.
type Damping struct {
	Centre complex128
	unit   float64
}

// At returns the factor for the residual at z. A nil Damping changes nothing.
func (l *Damping) At(z complex128) float64 {
	if l == nil {
		return 1
	}
	return min(1, l.unit/geom.Abs(z-l.Centre))
}

// A tailSum gives ∫ (G − I) dr/r along a tail, from any radius to infinity.
type tailSum struct {
	tail   *Tail
	top    float64 // the last radius at which the formula can be trusted
	step   float64 // the logarithm of the ratio of a rung
	from   float64 // the radius beyond which the integral is rest, with the given doubts
	rest   []complex128
	doubts []float64
}

// newTailSum takes wide rungs in log r for a slow decay, so that the law is told from a constant.
func newTailSum(t *Tail, from float64) *tailSum {
	s := &tailSum{tail: t, top: from, step: math.Log(panelRatio), from: from}
	last, power := t.Excess(from).Norm(), 0.0
	for next := s.top * 1e3; next < farthest; next *= 1e3 {
		height := t.Excess(next).Norm()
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
	ladders := make([]ladder.Ladder, len(t.Floors))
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
	rungs, half := make([]ladder.Rung, len(s.tail.Floors)), (to-from)/2
	for _, t := range ladder.Grid.T {
		for e, v := range s.tail.Excess(math.Exp(from + (t+1)*half)).AppendEntries(nil) {
			rungs[e].Values = append(rungs[e].Values, geom.Scale(half, v))
		}
	}
	for e := range rungs {
		rungs[e].Error = 2*ladder.Roughness(rungs[e].Values) + math.Abs(half)*s.tail.floor(e, math.Exp(min(from, to)))
		rungs[e].Slack = rungs[e].Error + 1e-15*zla.Largest(rungs[e].Values)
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
			s.doubts[e] += wide.Epsilon * geom.Abs(s.rest[e])
		}
		s.from = next
	}
	return slices.Clone(s.rest), slices.Clone(s.doubts)
}
