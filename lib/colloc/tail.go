package colloc

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
	"rhp/lib/internal/zla"
)

// A ray whose jump decays only like a power is sampled on rungs that double in length. Up to the last
// rung with a feature, it becomes ordinary panels. Beyond, a jump that is smooth in 1/z takes one panel
// that reaches infinity. Any other makes the tails open: panels grow geometrically until what lies
// beyond acts on Φ as a constant factor, and a last panel with a constant jump stands for that.
// The residue of an open tail comes from a ladder, if it exists.

// tailRungs is the number of rungs that are sampled. They reach 1e18 times the start of the tail.
const tailRungs = 60

// rationalTries is the number of rungs from which a panel to infinity is tried. It must start beyond the poles beside the ray.
const rationalTries = 9

// A tail is a ray, seen as the points centre + r·direction for r from start on.
type tail struct {
	model.Edge
	centre, direction complex128
	start             float64
	floors            []float64 // for each entry, the rounding that does not shrink with G − I
	blur              float64   // the error of a continued formula, times r
}

func newTail(e model.Edge) *tail {
	return &tail{Edge: e, centre: e.A - e.B, direction: geom.Unit(e.B), start: geom.Abs(e.B)}
}

func (t *tail) point(r float64) complex128 {
	if r == t.start {
		return t.A
	}
	return t.centre + geom.Scale(r, t.direction) + 0
}

// excess returns G − I at the radius r.
func (t *tail) excess(r float64) cmat.Matrix {
	return t.Jump.At(t.point(r)).Sub(cmat.Identity(t.Jump[0].Atom.Size))
}

// A rung holds each entry of a matrix function at the nodes 1/r of ladder.Grid, from r = 2·near to near.
type rung struct {
	near    float64
	entries [][]complex128
}

func (g rung) radius(n int) float64 { return g.near / ladder.Node(1, 0, n) }

// sampleRungs returns f on the rungs from a radius on, as long as it is finite.
func sampleRungs(from float64, count int, f func(r float64) cmat.Matrix) []rung {
	var rungs []rung
	var buffer []complex128
	for k := range count {
		g := rung{near: math.Ldexp(from, k)}
		for n := range ladder.Grid.T {
			value := f(g.radius(n))
			if !value.IsFinite() {
				return rungs
			}
			if buffer = value.AppendEntries(buffer[:0]); n == 0 {
				g.entries = vectors(len(buffer), len(ladder.Grid.T))
			}
			for e, v := range buffer {
				g.entries[e][n] = v
			}
		}
		rungs = append(rungs, g)
	}
	return rungs
}

func highest(values []complex128) float64 {
	largest := 0.0
	for _, v := range values {
		largest = max(largest, geom.Abs(v))
	}
	return largest
}

// floor returns the error of entry e at the radius r that is no fault of the sampling.
func (t *tail) floor(e int, r float64) float64 { return t.floors[e] + t.blur/r }

// measureFloors finds the entries that are differences of numbers of size one, as those on the diagonal are.
// Their rounding shows where they are small. The others keep their relative accuracy.
func (m *mesh) measureFloors(t *tail, rungs []rung) {
	size := t.Jump[0].Atom.Size
	t.floors = make([]float64, size*size)
	for e := range t.floors {
		seen := false
		for _, g := range rungs {
			height, noise := highest(g.entries[e]), ladder.Roughness(g.entries[e])
			seen = seen || height > 0
			if seen && (e/size == e%size || m.scalar != nil) {
				t.floors[e] = max(t.floors[e], epsilon)
			}
			if height < 1e-3 && noise > max(100*epsilon*height, epsilon/200) && noise < min(1e3*epsilon, height/300) && 4*noise > t.floors[e] && t.isNoisy(e, g.near) {
				t.floors[e] = max(epsilon, 4*noise)
			}
		}
	}
}

// isNoisy tells rounding from an oscillation that a rung just fails to resolve, by differences of high order.
func (t *tail) isNoisy(e int, r float64) bool {
	const order, samples = 6, 16
	size := t.Jump[0].Atom.Size
	var values [samples]complex128
	for k := range values {
		values[k] = t.excess(r*(1.1+float64(k)*1e-3)).At(e/size, e%size)
	}
	lower := 0.0 // the differences of a smooth function fall with their order, and those of rounding rise
	for n := range order {
		lower = highest(values[:samples-n])
		for k := range samples - n - 1 {
			values[k] = values[k+1] - values[k]
		}
	}
	return highest(values[:samples-order]) > max(epsilon/10, lower)
}

// lastFeature returns the number of rungs up to the last that is not resolved, and matters with the given weight for dz.
func (t *tail) lastFeature(rungs []rung, weight func(r float64) float64, level float64) int {
	spent := 0.0
	for k, g := range slices.Backward(rungs) {
		for e, values := range g.entries {
			if rough := ladder.Roughness(values) - 2*t.floor(e, g.near); rough > 1e-12*highest(values) {
				spent += rough * g.near * weight(g.near)
			}
		}
		if spent > level {
			return k + 1
		}
	}
	return 0
}

// rationalMiss returns ∫|G − p| |dz| over the rungs, for the polynomial p in 1/r that a panel to infinity
// from the first of them would take. It is +Inf if the jump is too close to its rounding there to tell.
func (t *tail) rationalMiss(rungs []rung) float64 {
	grid, near := cheb.Of(25), rungs[0].near
	size := t.Jump[0].Atom.Size
	// G − I = τ·v(τ) for τ = near/r, and v is interpolated without its value at τ = 0.
	n := len(grid.T) - 1
	taus, weights, values := make([]float64, n), make([]float64, n), vectors(size*size, n)
	for j := range n {
		taus[j] = (1 - grid.T[j]) / 2
		weights[j] = float64(1-j%2*2) * taus[j]
		for e, v := range t.excess(near / taus[j]).AppendEntries(nil) {
			values[e][j] = geom.Scale(1/taus[j], v)
		}
	}
	weights[0] /= 2
	basis, miss := make([]complex128, n), 0.0
	for _, g := range rungs {
		for node := 1; node < len(ladder.Grid.T); node += 2 {
			tau, sum := near/g.radius(node), 0.0
			for j := range basis {
				basis[j] = complex(weights[j]/(tau-taus[j]+1e-300), 0)
				sum += real(basis[j])
			}
			for e, v := range values {
				floor := t.floor(e, g.near) + 2*epsilon*highest(rungs[0].entries[e])*tau
				gap := geom.Abs(geom.Scale(tau/sum, zla.Dot(basis, v)) - g.entries[e][node])
				miss += max(0, gap-floor*(3+float64(2*n*n)*tau)-100*epsilon*highest(rungs[0].entries[e])*tau) * g.near / 10
			}
		}
	}
	for e, floor := range t.floors {
		if height := highest(rungs[0].entries[e]); height < 1e7*floor && height > 10*floor {
			miss += height * near
		}
	}
	return miss
}

// A verdict says whether an integral over the tails exists.
type verdict int

const (
	converges verdict = iota
	twoLimits         // it does as a mean, since terms in 1/z cancel between the rays
	diverges
)

// summed returns the ladder for entry e of Σ ∫ z^power·f dz over the given tails, whose rungs have the same radii.
func summed(tails []*tail, rungs [][]rung, e, power int) *ladder.Ladder {
	l := &ladder.Ladder{Weights: ladder.Grid.Weights}
	for k := range len(slices.MinFunc(rungs, func(a, b []rung) int { return len(a) - len(b) })) {
		sum, terms := ladder.Rung{Values: make([]complex128, len(l.Weights))}, make([]complex128, len(l.Weights))
		for i, t := range tails {
			g := rungs[i][k]
			for n, v := range g.entries[e] {
				r := g.radius(n)
				terms[n] = v * geom.Scale(r*r/g.near/4, t.direction) * intPower(t.point(r), power)
			}
			zla.Axpy(1, terms, sum.Values)
			sum.Error += t.floor(e, g.near)*g.near*math.Pow(geom.Abs(t.point(1.5*g.near)), float64(power))/2 + float64(2+power)*epsilon*highest(terms)
		}
		if !(highest(sum.Values) < 1e280 && sum.Error < 1e280) {
			break
		}
		sum.Slack = sum.Error
		l.Rungs = append(l.Rungs, sum)
	}
	return l
}

func intPower(z complex128, k int) complex128 {
	product := complex(1, 0)
	for range k {
		product *= z
	}
	return product
}

// growth returns the factor by which the mass changes from rung to rung, as the last that stand clear
// of their errors show it. It is 0 if there is too little to tell, or if the mass then falls away.
func growth(l *ladder.Ladder) float64 {
	const clear, leastRungs = 1e5, 7
	mass := func(k int) float64 { return highest(l.Rungs[k].Values) }
	for k := len(l.Rungs) - 1; k >= leastRungs; k-- {
		if mass(k) > clear*l.Rungs[k].Error {
			if k+1 < len(l.Rungs) && mass(k+1) < mass(k)/2 {
				return 0
			}
			// The next terms of a series in 1/z bend the slope, by half as much on each rung.
			slope := func(k int) float64 { return math.Log(mass(k) / mass(k-1)) }
			if limit := (8*slope(k) - 6*slope(k-1) + slope(k-2)) / 3; math.Abs(limit) < math.Abs(slope(k)) {
				return math.Exp(limit)
			}
			return math.Exp(slope(k))
		}
	}
	return 0
}

// judge says whether Σ ∫ z^power·(G − I) dz exists, in the sense that the expansion of Φ at infinity needs.
func judge(tails []*tail, rungs [][]rung, power int) verdict {
	const level = 7e-4 // of a change in the mass from rung to rung that is no change
	worst := converges
	for e := range tails[0].floors {
		for i := range tails {
			if factor := growth(summed(tails[i:i+1], rungs[i:i+1], e, power)); factor > 1+level {
				return diverges
			} else if factor > 1-level {
				worst = twoLimits
			}
		}
		if growth(summed(tails, rungs, e, power)) > 1-level {
			return diverges
		}
	}
	return worst
}

// openTails are the tails of a mesh that no single panel takes to infinity.
type openTails struct {
	tails []*tail
	from  float64   // the radius from which their part of the residue comes from a ladder
	to    float64   // the radius of the last panel
	reach float64   // the size of the main part of the contour
	left  []float64 // bounds each entry of G − I and of its integral against dr/r, from the last panel on
}

// meshTails turns the live rays into panels that are yet to be resolved.
func (m *mesh) meshTails(rays []model.Edge) ([]panel, error) {
	if len(rays) == 0 {
		return nil, nil
	}
	var tails []*tail
	var rungs [][]rung
	common := 0.0
	for _, e := range rays {
		t := newTail(e)
		if err := m.continuePastOverflow(t); err != nil {
			return nil, err
		}
		own := sampleRungs(t.start, tailRungs, t.excess)
		if len(own) < tailRungs {
			return nil, m.state.Posed.Blame(e.Part, t.explain(math.Ldexp(t.start, len(own))))
		}
		m.measureFloors(t, own)
		level := m.tailLevel(t, own)
		if end := t.lastFeature(own, func(float64) float64 { return 1 }, level); t.radians(own[:end], 2*leastRadians) > 2*leastRadians && m.fadeOut(t, own, level) {
			own = sampleRungs(t.start, tailRungs, t.excess)
		}
		tails, rungs, common = append(tails, t), append(rungs, own), max(common, t.start)
	}
	m.tails = tails
	aligned := slices.Clone(rungs)
	for i, t := range tails {
		if t.start != common {
			aligned[i] = sampleRungs(common, tailRungs, t.excess)
		}
	}
	m.limit = judge(tails, aligned, 0)
	weight := func(float64) float64 { return 1 }
	if m.limit == diverges {
		weight = func(r float64) float64 { return min(1, common/r) }
	}
	ends, rational := make([]int, len(tails)), m.limit != diverges
	var misses []omission
	for i, t := range tails {
		own := m.tailLevel(t, rungs[i])
		if ends[i] = t.lastFeature(rungs[i], weight, own); ends[i] > tailRungs-10 || t.radians(rungs[i][:ends[i]], mostRadians) > mostRadians {
			return nil, m.state.Posed.Blame(t.Part, m.endless())
		}
		m.smoothFrom = max(m.smoothFrom, rungs[i][ends[i]].near)
		miss, first := math.Inf(1), ends[i]
		for k := first; rational && k < first+rationalTries && !(miss < own); k++ {
			miss, ends[i] = t.rationalMiss(rungs[i][k:]), k
		}
		if rational = rational && miss < own; rational && miss > 0 {
			misses = append(misses, t.omission(rungs[i][ends[i]].near, slices.Repeat([]float64{miss}, len(t.floors)), rungs[i][ends[i]]))
		}
	}
	if !rational {
		return m.openUp(tails, common)
	}
	m.omissions = append(m.omissions, misses...)
	var panels []panel
	for i, t := range tails {
		end := rungs[i][ends[i]].near
		last := t.panel(rungs[i], end, math.Inf(1))
		panels = append(append(panels, t.panels(rungs[i], t.start, end)...), last)
	}
	return panels, nil
}

// tailLevel returns the error in the residue that a tail may cause unseen.
func (m *mesh) tailLevel(t *tail, rungs []rung) float64 {
	return 0.03 * m.set.Tol * max(min(1, m.scale), min(1e3, highest(slices.Concat(rungs[0].entries...))*t.start/10))
}

// explain says why the jump is not finite on the rung that starts at the given radius.
func (t *tail) explain(near float64) error {
	for n := len(ladder.Grid.T) - 1; n > 0; n-- {
		if r := (rung{near: near}).radius(n); !t.excess(r).IsFinite() {
			return t.Jump.Explain(t.point(r))
		}
	}
	return t.Jump.Explain(t.point(2 * near))
}

func (m *mesh) endless() error {
	advice := "Solve opens a lens there, if each entry has one phase"
	if len(m.set.Moves) > 0 {
		advice = "no lens was found that takes it off the ray"
	}
	return fmt.Errorf("the jump oscillates for ever and decays too slowly to be cut off, which is %w on points: %s", ErrLimit, advice)
}

// omission returns the omission beyond a radius with the given masses, in those entries that are live on a rung.
func (t *tail) omission(r float64, masses []float64, live rung) omission {
	size, entries := t.Jump[0].Atom.Size, make([]complex128, len(masses))
	for e, mass := range masses {
		if highest(live.entries[e]) > 0 {
			entries[e] = complex(mass, 0)
		}
	}
	return omission{source{Piece: t.beyond(r).Piece, width: r, sampled: true, cause: errSlowTail}, t.point(2 * r), cmat.New(size, size, entries)}
}

// panel returns the part of the tail between two radii, with the samples on it as witnesses.
func (t *tail) panel(rungs []rung, from, to float64) panel {
	p := panel{Edge: t.Edge, traits: traits{tail: true, exact: slices.Max(t.floors) == 0}}
	if p.Piece = t.beyond(from).Piece; to < math.Inf(1) {
		p.Piece = geom.Segment(p.A, t.point(to))
	}
	size := t.Jump[0].Atom.Size
	for _, g := range rungs {
		for n := len(ladder.Grid.T) - 2; n > 0 && !p.Ray && g.near >= from && g.near < to; n-- {
			if r := g.radius(n); r < to {
				entries := cmat.Identity(size).AppendEntries(nil)
				for e := range entries {
					entries[e] += g.entries[e][n]
				}
				p.witnesses = append(p.witnesses, model.Sample{Z: t.point(r), G: cmat.New(size, size, entries)})
			}
		}
	}
	return p
}

// panelRatio is the ratio of the radii of a panel on a tail. It needs the fewest points for each decade.
const panelRatio = 4

func (t *tail) panels(rungs []rung, from, to float64) []panel {
	var panels []panel
	for r := from; r < to; {
		next := panelRatio * r
		if next > 0.9*to {
			next = to
		}
		panels, r = append(panels, t.panel(rungs, r, next)), next
	}
	return panels
}
