package colloc

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// A quadrature integrates z^k·Φ₋·(G − I) over the contour, with what the panels leave out.
type quadrature struct {
	*Solution
	edges      []model.Edge
	tails      []*tails.Tail
	from       float64 // the radius from which the tails are taken on ladders
	rungs      [][]tails.Rung
	bisections int
	known      map[[2]complex128]cmat.Matrix // Φ₋ by point and direction, and errorOfPhi by point alone
}

// newQuadrature returns an error if moment k does not exist.
func (s *Solution) newQuadrature(k int) (*quadrature, error) {
	m := s.mesh
	q := &quadrature{Solution: s, from: m.far.SmoothFrom, tails: slices.Clone(m.far.Tails), known: map[[2]complex128]cmat.Matrix{}}
	for _, p := range m.panels {
		if !p.OnTail && !p.Ray {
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
			q.tails = append(q.tails, tails.New(e))
		}
	}
	for _, t := range q.tails {
		q.from = max(q.from, t.Start)
	}
	for _, t := range q.tails {
		if t.Floors == nil {
			t.MeasureFloors(tails.SampleRungs(t.Start/64, 16, t.Decayed), m.state.Logarithmic())
		}
		if t.Void {
			q.from = max(q.from, t.PastThePeak(k))
		}
	}
	for _, t := range q.tails {
		q.rungs = append(q.rungs, t.WithLead(q.from, t.Decayed))
	}
	for j := max(0, k-1); j <= k && len(q.tails) > 0; j++ {
		if v := tails.Judge(q.tails, q.rungs, j); v == tails.Diverges || v == tails.TwoLimits && j < k {
			return nil, fmt.Errorf("there is no moment %d: a jump decays too slowly along a ray, "+
				"so that the expansion of Φ in 1/z ends before it", k)
		}
	}
	return q, nil
}

// beyondTheCut bounds ∫|z^k·(G − I)||dz| over the tails, from where the first rungs begin.
func (q *quadrature) beyondTheCut(k int) cmat.Matrix {
	size, sum := q.mesh.state.Size, 0.0
	for _, t := range q.tails {
		for _, g := range tails.SampleRungs(t.Start, tails.Rungs, t.Decayed) {
			for e, values := range g.Entries {
				for n, v := range values {
					if size := geom.Abs(v); size > 2*t.Floors[e] || g.Near == t.Start && n == len(values)-1 {
						sum += max(size, t.Floors[e]) * g.Near / 10 * math.Pow(geom.Abs(t.Point(g.Radius(n))), float64(k))
					}
				}
			}
		}
	}
	return entrywise.Real(size, slices.Repeat([]float64{sum * q.check.largest * q.check.largest}, size*size))
}

// minus returns Φ₋ at a point of the contour, where that runs in the given direction and has features of the given size.
func (s *Solution) minus(z, along complex128, size float64) cmat.Matrix {
	row, release := s.density.scratch()
	defer release()
	side := -1i * geom.Unit(along)
	x := target{end: z, towards: geom.Scale(max(1e-9*size, 16*wide.Epsilon*geom.Abs(z)), side), direction: side}
	return cmat.Identity(s.mesh.state.Size).Add(s.density.transform(row, &x))
}

// onTail returns Φ₋·(G − I) on the rungs of a tail, given G − I there.
func (s *Solution) onTail(t *tails.Tail, rungs []tails.Rung) []tails.Rung {
	size, entries := s.mesh.state.Size, make([]complex128, len(t.Floors))
	products := make([]tails.Rung, len(rungs))
	for k, g := range rungs {
		products[k] = tails.Rung{Near: g.Near, Entries: zla.Vectors(len(entries), len(ladder.Grid.T))}
		for n := range ladder.Grid.T {
			for e := range entries {
				entries[e] = g.Entries[e][n]
			}
			if zla.Largest(entries) == 0 {
				continue
			}
			r := g.Radius(n)
			for e, v := range s.minus(t.Point(r), t.Direction, r).Mul(cmat.New(size, size, entries)).AppendEntries(entries[:0]) {
				products[k].Entries[e][n] = v
			}
		}
	}
	return products
}

// addOpenTails finds the part of the residue that lies on open tails.
func (s *Solution) addOpenTails() {
	open := s.mesh.far.Open
	if open == nil || s.mesh.far.Limit == tails.Diverges {
		return
	}
	for _, averaged := range [2]bool{false, true} {
		var rungs [][]tails.Rung
		for _, t := range open.Tails {
			sampled := t.WithLead(open.From, t.Excess)
			if averaged {
				sampled = t.Averaged(sampled)
			}
			rungs = append(rungs, s.onTail(t, sampled))
		}
		s.onTails = tails.Moment(open.Tails, rungs, 0, tails.LeadRungs)
		// Averaging is dear, and gains a digit at most.
		if doubt := entrywise.Largest(s.onTails.Error.Value()) / s.mesh.set.Tol; doubt < 0.5 || doubt > 20 {
			break
		}
	}
	// The last panel leaves a residual, which counts with Φ⁻¹ − I there.
	left := entrywise.Real(s.mesh.state.Size, open.Left)
	inverse := entrywise.Abs(s.innerResidue()).Add(left.Scale(complex(open.To, 0)))
	s.check.tails = entrywise.Largest(s.onTails.Error.Value().Add(left.Mul(inverse).Scale(2)))
}

// moment returns moment k of the problem that was collocated.
func (q *quadrature) moment(k int) wide.Bounded {
	q.bisections = 0
	m, size := q.mesh, q.mesh.state.Size
	zero := cmat.Identity(size).Scale(0)
	sum := bounded(zero, zero)
	for i, pole := range m.poles {
		entries := make([]complex128, size*size)
		for e := range entries {
			entries[e] = q.density.entries[e][m.count+i] * laurent.Power(pole.At, k)
		}
		x := cmat.New(size, size, entries)
		// E has a pole here too, so its regular part is read a little way off.
		beside := pole.At + complex(min(m.clearance(pole.At), 1+geom.Abs(pole.At))/4, 0)
		sum = sum.Plus(-1, bounded(x, q.errorOfPhi(beside).Mul(entrywise.Abs(x))))
	}
	edges := slices.Clone(q.edges)
	if len(q.tails) > 0 {
		var rungs [][]tails.Rung
		for i, t := range q.tails {
			for _, p := range t.Panels(nil, t.Start, q.from) {
				edges = append(edges, p.Edge)
			}
			rungs = append(rungs, q.onTail(t, q.rungs[i]))
		}
		far := tails.Moment(q.tails, rungs, k, tails.LeadRungs)
		for i, t := range q.tails {
			for _, g := range rungs[i][tails.LeadRungs:min(len(rungs[i]), tails.LeadRungs+3)] {
				masses := make([]float64, size*size)
				for e := range masses {
					masses[e] = zla.Largest(g.Entries[e]) * g.Near * math.Pow(geom.Abs(t.Point(1.3*g.Near)), float64(k)) / (2 * math.Pi)
				}
				sizes := wide.Of(entrywise.Real(size, masses)).Add(far.Value.Abs())
				far.Error = far.Error.Add(wide.Of(q.errorOfPhi(t.Point(1.5 * g.Near))).Mul(sizes))
			}
		}
		sum = sum.Plus(1, far)
	}
	for _, e := range edges {
		sum = sum.Plus(1, q.over(e, k, 0))
	}
	direct := total(q.weighted(func(*panel, int) float64 { return 0 }, func(x *source) float64 {
		if x.Sampled {
			return 0
		}
		return x.ForResidue() * math.Pow(x.farthestFrom0(m), float64(k))
	}))
	sum.Error = sum.Error.Add(wide.Of(entrywise.Real(size, direct)))
	return sum
}

// errorOfPhi bounds the entries of E(z).
func (q *quadrature) errorOfPhi(z complex128) cmat.Matrix {
	key := [2]complex128{z}
	if _, known := q.known[key]; !known {
		q.known[key] = entrywise.Real(q.mesh.state.Size, total(q.disturbance(z)))
	}
	return q.known[key]
}

// A quadrature halves an edge at most maxDepth times, and at most maxBisections in all, since noise is never resolved.
const maxDepth, maxBisections = 9, 400

// over returns the integral over a finite edge, which is halved until the integrand is resolved.
func (q *quadrature) over(e model.Edge, k, depth int) wide.Bounded {
	size, grid := q.mesh.state.Size, ladder.Grid
	identity, p := cmat.Identity(size), panel{Edge: e}
	values, masses, noise := zla.Vectors(size*size, len(grid.T)), make([]float64, size*size), make([]float64, size*size)
	for n, t := range grid.T {
		z, along := e.At(t), e.Velocity(t)
		g, err := sampling.At(e.Jump, e.Piece, t)
		if err != nil {
			return bounded(identity.Scale(0), identity.Scale(1e300))
		}
		h, weight := g.Sub(identity), laurent.Power(z, k)*along*overTwoPiI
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
				noise[i] += grid.Weights[n] * wide.Epsilon / 2 * geom.Abs(q.known[key].At(i/size, i%size)*weight)
			}
		}
	}
	errors, rough := q.errorOfPhi(e.At(0.1)).Add(q.errorOfPhi(e.At(-0.7))).Mul(entrywise.Real(size, masses)), false
	sums := make([]complex128, len(values))
	for i, v := range values {
		for n, w := range grid.Weights {
			sums[i] += geom.Scale(w, v[n])
		}
		noise[i] += float64(4+k) * wide.Epsilon * masses[i]
		miss := ladder.Roughness(v)
		rough = rough || miss > max(4*noise[i], real(errors.At(i/size, i%size))/4, 1e-4*q.mesh.set.Tol*min(1, e.Length()/q.mesh.scale))
		noise[i] += miss
	}
	if rough && depth < maxDepth && q.bisections < maxBisections && !q.mesh.tiny(&p) {
		q.bisections++
		left, right := e, e
		left.Piece, right.Piece = e.Sub(-1, 0), e.Sub(0, 1)
		return q.over(left, k, depth+1).Plus(1, q.over(right, k, depth+1))
	}
	return bounded(cmat.New(size, size, sums), errors.Add(entrywise.Real(size, noise)))
}
