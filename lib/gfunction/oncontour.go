package gfunction

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
)

// hopeless is the violation past which a g-function is no help: it costs half the digits.
const hopeless = 12

// onContour looks for bands on the contour itself, if that lies on one line or circle.
func (j *job) onContour() (*model.State, error) {
	p := onTrack(j.state)
	if p == nil {
		return nil, nil
	}
	e := &equilibrium{layout: p.layout, ctx: j.Context, growth: float64(j.growth), tol: j.Tol}
	if x, found := e.outgrown(); found && j.growth != 0 {
		return nil, posing.Intrinsic(failed("the jump must decay faster than z^%d, as a weight must for its moments to exist, and it does not towards z = %s",
			-2*max(j.growth, -j.growth), geom.Show(e.point(x))))
	}
	guess, err := e.guessed(j.guess)
	if err != nil {
		return nil, err
	}
	t, needed := e.search(guess)
	if !needed {
		return nil, nil
	}
	if t != nil {
		if x, lost := e.outOfRange(t); lost {
			return nil, posing.Intrinsic(failed("the jump underflows or overflows near z = %s, where it matters: give its exponents apart, with AddExp", geom.Show(e.point(x))))
		}
	}
	switch {
	case j.growth == 0 && (t == nil || len(t.terms)+len(t.fills) == 0 && t.ring == nil):
		return nil, nil
	case t == nil && len(e.seed()) > 0:
		return nil, posing.Intrinsic(failed("the jump vanishes or is not finite where a band must lie: if it underflows or overflows, give its exponents apart, with AddExp"))
	case t == nil:
		return nil, failed("no entry of the jump can carry the growth at infinity: it needs one above the diagonal for the powers (n, −n) with n > 0, and one below for n < 0")
	case t.worst > hopeless || j.growth == 0 && t.worst > harmful:
		return nil, failed("no bands on the contour itself bring the jump down near z = %s (if they lie off it, give Conjugate a parametrix)", geom.Show(e.point(t.where)))
	}
	return e.conjugate(j.state, p, t)
}

// guessed returns the bands that a user's guess stands for.
func (e *equilibrium) guessed(g guess) ([]band, error) {
	var bands []band
	for _, pieces := range g {
		for _, p := range pieces {
			at, _, on := e.locate(p)
			for _, run := range e.runs {
				part := run.meet(at)
				if !on || part.length() <= 0 {
					continue
				}
				b, level := band{interval: part, pivot: upper}, levels(e.jumpAt(part.middle())(e.point(part.middle())))
				if level[lower] > level[upper] {
					b.pivot = lower
				}
				bands = append(bands, b)
			}
		}
	}
	if len(bands) == 0 && g != nil {
		return nil, failed("the bands of the first guess do not lie on the contour")
	}
	return e.tidy(bands), nil
}

// The levels at which an entry begins to lose its digits, and at which a jump is I.
const (
	leastLevel = -700.0
	negligible = -37.0
)

// outOfRange returns a place where an entry leaves float64, though g would bring it to a size that matters.
func (e *equilibrium) outOfRange(t *trial) (x float64, lost bool) {
	sizes := func(x float64) [4]float64 {
		a, _ := e.jumpAt(x)(e.point(x))
		return levels(a, a.Scale(0))
	}
	for _, s := range t.stretches {
		var last [4]float64
		for k, sample := range s.samples {
			size := sizes(sample.x)
			for i := range size {
				if math.IsInf(size[i], 1) && sample.height > 0 {
					return sample.x, true
				} else if k == 0 || (size[i] < leastLevel) == (last[i] < leastLevel) {
					continue
				}
				in, out := s.samples[k-1].x, sample.x
				if last[i] < leastLevel {
					in, out = out, in
				}
				for range 30 {
					if middle := (in + out) / 2; sizes(middle)[i] < leastLevel {
						out = middle
					} else {
						in = middle
					}
				}
				// An entry that is cut off, or has a zero, is far from underflow until it vanishes.
				z := e.point(in)
				if sizes(in)[i] < leastLevel/2 && levels(e.jumpAt(in)(z))[i]+real(exponents(t.at(z, 1), t.at(z, -1))[i]) > negligible {
					return in, true
				}
			}
			last = size
		}
	}
	return 0, false
}

// A placement is a posed contour that lies on one track, with the word of each span.
type placement struct {
	*layout
	edges []placed
}

// A placed edge runs along the track.
type placed struct {
	interval
	model.Edge
}

// onTrack returns the layout of a state's contour, or nil if that does not lie on one line or circle.
func onTrack(state *model.State) *placement {
	edges := slices.Concat(state.Edges, state.Idle)
	if len(edges) == 0 {
		return nil
	}
	t, p := trackOf(edges[0].Piece), new(placement)
	for _, e := range edges {
		at, backward, on := t.locate(e.Piece)
		if !on || !e.Movable() {
			return nil
		}
		if backward {
			e.Jump = e.Jump.Inverse()
		}
		p.edges = append(p.edges, placed{at, e})
	}
	spans := make([]span, len(p.edges))
	for i, e := range p.edges {
		spans[i] = span{e.interval, e.Jump.Exp}
	}
	p.layout = newLayout(t, spans)
	p.size = min(1, state.Bounds().Size())
	return p
}

// within returns the parts of the edges in an interval, in order. Those with one jump are joined.
func (p *placement) within(in interval) (parts []placed) {
	for turn := -2.0; turn <= 3; turn++ {
		for _, e := range p.edges {
			if e.interval = e.shifted(2 * math.Pi * turn).meet(in); e.length() > 1e-14*p.radius/max(p.radius, 1e-300) && (p.round() || turn == 0) {
				parts = append(parts, e)
			}
		}
	}
	slices.SortFunc(parts, func(a, b placed) int { return int(math.Copysign(1, a.from-b.from)) })
	for i := len(parts) - 1; i > 0; i-- {
		a, b := &parts[i-1], parts[i]
		if b.from-a.to < 1e-14*p.radius+math.SmallestNonzeroFloat64 && slices.Equal(a.Jump, b.Jump) && p.regular(b) && (!math.IsInf(a.from, -1) || !math.IsInf(b.to, 1)) {
			a.to, parts = b.to, slices.Delete(parts, i, i+1)
		}
	}
	for i := len(parts) - 1; i >= 0 && p.round(); i-- {
		if e := parts[i]; e.length() > longestArc {
			parts[i].to, e.from = e.middle(), e.middle()
			parts = slices.Insert(parts, i+1, e)
		}
	}
	return parts
}

// regular reports whether the jump at the start of an edge is about what it is right beside it.
// Otherwise it has a singularity there, which collocation takes out only at an end.
func (p *placement) regular(e placed) bool {
	step := 1e-9 * min(e.length(), max(1, math.Abs(e.from)))
	at, beside := levels(e.Jump.Exp(p.point(e.from))), levels(e.Jump.Exp(p.point(e.from+step)))
	for k := range at {
		if at[k] != beside[k] && !(math.Abs(at[k]-beside[k]) < slight) {
			return false
		}
	}
	return true
}

// outgrown returns a ray on which the jump does not decay as fast as the growth at infinity asks.
func (e *equilibrium) outgrown() (x float64, found bool) {
	height := func(x float64) float64 {
		level, lift := levels(e.jumpAt(x)(e.point(x))), 2*e.growth*math.Log(math.Abs(x))
		return max(level[upper]+lift, level[lower]-lift)
	}
	for _, sign := range [2]float64{-1, 1} {
		// From far to near, since a log-normal weight overtakes a high power only very far out.
		for _, far := range [...]float64{1e100, 1e30, 1e8} {
			x := sign * far
			if !(height(x) > math.Inf(-1)) {
				continue
			}
			stays := height(x) > 0 && height(2*x) > height(x)-1
			if run := e.runAt(x); stays && math.IsInf(run.length(), 1) && run.from < x && x < run.to {
				return x, true
			}
			break
		}
	}
	return 0, false
}

// longestArc is the angle past which an arc is halved, since its chart would crowd its middle.
const longestArc = 1.1 * math.Pi
