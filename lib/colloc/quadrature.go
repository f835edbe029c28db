package colloc

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
)

// A quadrature integrates z^k·Φ₋·(G − I) over the contour, with what the panels leave out.
type quadrature struct {
	*Solution
	edges      []model.Edge
	tails      []*tail
	from       float64 // the radius from which the tails are taken on ladders
	rungs      [][]rung
	bisections int
	known      map[[2]complex128]cmat.Matrix // Φ₋ by point and direction, and errorOfPhi by point alone
}

// errNoMoment is wrapped by the error for a moment that does not exist.
var errNoMoment = errors.New("a jump decays too slowly along a ray")

// newQuadrature returns an error if moment k does not exist.
func (s *Solution) newQuadrature(k int) (*quadrature, error) {
	m := s.mesh
	q := &quadrature{Solution: s, from: m.smoothFrom, tails: slices.Clone(m.tails), known: map[[2]complex128]cmat.Matrix{}}
	for _, p := range m.panels {
		if !p.tail && !p.Ray {
			q.edges = append(q.edges, p.Edge)
		}
	}
	for _, stretch := range m.faint {
		if !stretch.Ray {
			q.edges = append(q.edges, stretch.Edge)
		}
	}
	for _, e := range m.given.Edges {
		if e.Ray && (e.Void || m.set.Points > 0) {
			q.tails = append(q.tails, newTail(e))
		}
	}
	for _, t := range q.tails {
		q.from = max(q.from, t.start)
	}
	for _, t := range q.tails {
		if t.floors == nil {
			m.measureFloors(t, sampleRungs(t.start/64, 16, t.decayed))
		}
		if t.Void {
			q.from = max(q.from, t.pastThePeak(k))
		}
	}
	for _, t := range q.tails {
		q.rungs = append(q.rungs, t.withLead(q.from, t.decayed))
	}
	for j := max(0, k-1); j <= k && len(q.tails) > 0; j++ {
		if v := judge(q.tails, q.rungs, j); v == diverges || v == twoLimits && j < k {
			return nil, fmt.Errorf("there is no moment %d: %w, so that the expansion of Φ in 1/z ends before it", k, errNoMoment)
		}
	}
	return q, nil
}

// pastThePeak returns the radius beyond which the rungs resolve z^k·(G − I), for a jump that decays fast.
func (t *tail) pastThePeak(k int) float64 {
	const rungs = 10 // which take a power of 100 past its peak
	sampled, from := [][]rung{sampleRungs(t.start, rungs, t.decayed)}, t.start
	for e := range t.floors {
		peak := 0.0
		for i, g := range summed([]*tail{t}, sampled, e, k).Rungs {
			if peak = max(peak, highest(g.Values)); ladder.Roughness(g.Values) > max(1e-14*peak, 4*g.Error) {
				from = max(from, math.Ldexp(t.start, i+1))
			}
		}
	}
	return from
}

// decayed is excess for a tail on which a formula may be 0·∞ once the jump has reached I.
func (t *tail) decayed(r float64) cmat.Matrix {
	if h := t.excess(r); h.IsFinite() || !t.Void {
		return h
	}
	return cmat.Identity(t.Jump[0].Atom.Size).Scale(0)
}

// beyondTheCut bounds ∫|z^k·(G − I)||dz| over the tails, from where the first rungs begin.
func (q *quadrature) beyondTheCut(k int) float64 {
	sum := 0.0
	for _, t := range q.tails {
		for _, g := range sampleRungs(t.start, tailRungs, t.decayed) {
			for e, values := range g.entries {
				for n, v := range values {
					if size := geom.Abs(v); size > 2*t.floors[e] || g.near == t.start && n == len(values)-1 {
						sum += max(size, t.floors[e]) * g.near / 10 * math.Pow(geom.Abs(t.point(g.radius(n))), float64(k))
					}
				}
			}
		}
	}
	return sum * q.check.largest * q.check.largest
}

// minus returns Φ₋ at a point of the contour, where that runs in the given direction and has features of the given size.
func (s *Solution) minus(z, along complex128, size float64) cmat.Matrix {
	row, release := s.density.scratch()
	defer release()
	side := -1i * geom.Unit(along)
	x := target{end: z, towards: geom.Scale(max(1e-9*size, 16*epsilon*geom.Abs(z)), side), direction: side}
	return cmat.Identity(s.mesh.state.Size).Add(s.density.transform(row, &x))
}

// onTail returns Φ₋·(G − I) on the rungs of a tail, given G − I there.
func (s *Solution) onTail(t *tail, rungs []rung) []rung {
	size, entries := s.mesh.state.Size, make([]complex128, len(t.floors))
	products := make([]rung, len(rungs))
	for k, g := range rungs {
		products[k] = rung{g.near, vectors(len(entries), len(ladder.Grid.T))}
		for n := range ladder.Grid.T {
			for e := range entries {
				entries[e] = g.entries[e][n]
			}
			if highest(entries) == 0 {
				continue
			}
			r := g.radius(n)
			for e, v := range s.minus(t.point(r), t.direction, r).Mul(cmat.New(size, size, entries)).AppendEntries(entries[:0]) {
				products[k].entries[e][n] = v
			}
		}
	}
	return products
}

// tailMoment returns Σ ∫ z^k·f dz/2πi over the tails, for f on their rungs.
// The first rungs that are skipped only help to find the law of the rest.
func tailMoment(tails []*tail, rungs [][]rung, k, skip int) bounded {
	size := tails[0].Jump[0].Atom.Size
	sums, doubts := make([]complex128, size*size), make([]float64, size*size)
	for e := range sums {
		l := summed(tails, rungs, e, k)
		for i := range l.Rungs {
			l.Rungs[i].Error += 2 * ladder.Roughness(l.Rungs[i].Values)
		}
		l.Skip, l.Noisy = skip, slices.ContainsFunc(tails, func(t *tail) bool { return t.floors[e] > 0 })
		limit := l.Sum()
		sums[e], doubts[e] = limit.Sum*overTwoPiI, limit.Doubt/(2*math.Pi)
	}
	return bounded{cmat.New(size, size, sums), realMatrix(size, doubts)}
}

// addOpenTails finds the part of the residue that lies on open tails.
func (s *Solution) addOpenTails() {
	open := s.mesh.open
	if open == nil || s.mesh.limit == diverges {
		return
	}
	var rungs [][]rung
	for _, t := range open.tails {
		rungs = append(rungs, s.onTail(t, t.withLead(open.from, t.excess)))
	}
	s.onTails = tailMoment(open.tails, rungs, 0, leadRungs)
	// The last panel leaves a residual, which counts with Φ⁻¹ − I there.
	left := realMatrix(s.mesh.state.Size, open.left)
	s.check.tails = largestEntry(s.onTails.errors.Add(left.Mul(absolute(s.innerResidue()).Add(left.Scale(complex(open.to, 0)))).Scale(2)))
}

// leadRungs is the number of rungs before a tail that help to find its law, before rounding grows.
const leadRungs = 5

// withLead samples f from leadRungs before a radius on. A rung among those on which f is not finite is left zero.
func (t *tail) withLead(from float64, f func(r float64) cmat.Matrix) []rung {
	return sampleRungs(math.Ldexp(from, -leadRungs), tailRungs+leadRungs, func(r float64) cmat.Matrix {
		if h := f(r); h.IsFinite() || r >= from {
			return h
		}
		return cmat.Identity(t.Jump[0].Atom.Size).Scale(0)
	})
}

// moment returns moment k of the problem that was collocated.
func (q *quadrature) moment(k int) bounded {
	q.bisections = 0
	m, size := q.mesh, q.mesh.state.Size
	zero := cmat.Identity(size).Scale(0)
	sum := bounded{zero, zero}
	for i, pole := range m.poles {
		entries := make([]complex128, size*size)
		for e := range entries {
			entries[e] = q.density.entries[e][m.count+i] * intPower(pole.At, k)
		}
		x := cmat.New(size, size, entries)
		sum = sum.plus(-1, bounded{x, q.errorOfPhi(pole.At).Mul(absolute(x))})
	}
	edges := slices.Clone(q.edges)
	if len(q.tails) > 0 {
		var rungs [][]rung
		for i, t := range q.tails {
			for _, p := range t.panels(nil, t.start, q.from) {
				edges = append(edges, p.Edge)
			}
			rungs = append(rungs, q.onTail(t, q.rungs[i]))
		}
		far := tailMoment(q.tails, rungs, k, leadRungs)
		for i, t := range q.tails {
			for _, g := range rungs[i][leadRungs:min(len(rungs[i]), leadRungs+3)] {
				masses := make([]float64, size*size)
				for e := range masses {
					masses[e] = highest(g.entries[e]) * g.near * math.Pow(geom.Abs(t.point(1.3*g.near)), float64(k)) / (2 * math.Pi)
				}
				far.errors = far.errors.Add(q.errorOfPhi(t.point(1.5 * g.near)).Mul(realMatrix(size, masses).Add(absolute(far.value))))
			}
		}
		sum = sum.plus(1, far)
	}
	for _, e := range edges {
		sum = sum.plus(1, q.over(e, k, 0))
	}
	direct := total(q.weighted(func(*panel, int) float64 { return 0 }, func(x *source) float64 {
		if x.sampled {
			return 0
		}
		return x.forResidue() * math.Pow(x.farthestFrom0(m), float64(k))
	}))
	for e := range direct {
		direct[e] += q.poleRounding(k)
	}
	sum.errors = sum.errors.Add(realMatrix(size, direct))
	return sum
}

// errorOfPhi bounds the entries of E(z).
func (q *quadrature) errorOfPhi(z complex128) cmat.Matrix {
	key := [2]complex128{z}
	if _, known := q.known[key]; !known {
		q.known[key] = realMatrix(q.mesh.state.Size, total(q.disturbance(z)))
	}
	return q.known[key]
}

// A quadrature halves an edge at most maxDepth times, and at most maxBisections in all, since noise is never resolved.
const maxDepth, maxBisections = 9, 400

// over returns the integral over a finite edge, which is halved until the integrand is resolved.
func (q *quadrature) over(e model.Edge, k, depth int) bounded {
	size, grid := q.mesh.state.Size, ladder.Grid
	identity, p := cmat.Identity(size), panel{Edge: e}
	values, masses, noise := vectors(size*size, len(grid.T)), make([]float64, size*size), make([]float64, size*size)
	for n, t := range grid.T {
		z, along := e.At(t), e.Velocity(t)
		g, err := p.jumpAt(e.Jump, t)
		if err != nil {
			return bounded{identity.Scale(0), identity.Scale(1e300)}
		}
		h, weight := g.Sub(identity), intPower(z, k)*along*overTwoPiI
		if h.Norm() == 0 {
			continue
		}
		// Just inside an end, Φ₋ is clear of the logarithms at the joint and of other edges.
		inside := e.At(t * (1 - 1e-13))
		key := [2]complex128{inside, along}
		if _, known := q.known[key]; !known {
			q.known[key] = q.minus(inside, along+geom.Scale(-t*1e3*math.Trunc(math.Abs(t)), 1i*along), e.Length())
		}
		for i, v := range q.known[key].Mul(h).AppendEntries(nil) {
			values[i][n] = v * weight
			masses[i] += grid.Weights[n] * geom.Abs(values[i][n])
			if h.At(i%size, i%size) != 0 { // an entry on the diagonal has the rounding of 1
				noise[i] += grid.Weights[n] * epsilon / 2 * geom.Abs(q.known[key].At(i/size, i%size)*weight)
			}
		}
	}
	b, rough := bounded{errors: q.errorOfPhi(e.At(0.1)).Add(q.errorOfPhi(e.At(-0.7))).Mul(realMatrix(size, masses))}, false
	sums := make([]complex128, len(values))
	for i, v := range values {
		for n, w := range grid.Weights {
			sums[i] += geom.Scale(w, v[n])
		}
		noise[i] += float64(4+k) * epsilon * masses[i]
		miss := ladder.Roughness(v)
		rough = rough || miss > max(4*noise[i], real(b.errors.At(i/size, i%size))/4, 1e-4*q.mesh.set.Tol*min(1, e.Length()/q.mesh.scale))
		noise[i] += miss
	}
	if rough && depth < maxDepth && q.bisections < maxBisections && !q.mesh.tiny(&p) {
		q.bisections++
		left, right := e, e
		left.Piece, right.Piece = e.Sub(-1, 0), e.Sub(0, 1)
		return q.over(left, k, depth+1).plus(1, q.over(right, k, depth+1))
	}
	return bounded{cmat.New(size, size, sums), b.errors.Add(realMatrix(size, noise))}
}

// innerResidue returns the residue of the problem that was collocated.
func (s *Solution) innerResidue() cmat.Matrix {
	residue := s.density.moment(0)
	switch {
	case s.mesh.limit == diverges:
		return residue.Scale(cmplx.NaN())
	case s.mesh.open != nil:
		return residue.Add(s.onTails.value)
	}
	return residue
}
