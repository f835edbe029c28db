package local

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
	"rhp/lib/internal/wide"
)

const (
	directionRungs  = 7     // of each spoke, from the second on, that N is fitted on
	directionDegree = 18    // at most; more would amplify rounding off the spokes
	directionMisfit = 1e-11 // relative; above it, the jumps do not have the form I + f·N
)

// fitRankOne writes G − I as f·N, for a polynomial N = u·vᵀ with v·u = 0, as in an integrable kernel
// with a singular factor. f is the largest entry off the diagonal.
func (p *triangular) fitRankOne() error {
	size, identity := p.size, cmat.Identity(p.size)
	first, row, col := p.spokes[0].jumps[1][0], 0, 1
	for e := range size * size {
		if i, j := e/size, e%size; i != j && geom.Abs(first.At(i, j)) > geom.Abs(first.At(row, col)) {
			row, col = i, j
		}
	}
	// The rest of u and v, at each sample, is left over by Newton's interpolation on the points that it misses most.
	type sample struct {
		z, product complex128
		rest       []complex128
		weight     float64
	}
	var samples []sample
	for _, l := range p.spokes {
		for k := range directionRungs {
			for n, g := range l.jumps[k] {
				h := g.Sub(identity)
				x := sample{z: l.points[k][n], product: 1, weight: min(1, geom.Abs(h.At(row, col)/first.At(row, col)))}
				for i := range size {
					x.rest = append(x.rest, h.At(i, col)/h.At(row, col), h.At(row, i)/h.At(row, col))
				}
				if x.weight > 0 {
					samples = append(samples, x)
				}
			}
		}
	}
	var nodes []complex128
	var coefficients [][]complex128
	radius := geom.Abs(p.spokes[0].offset(p.spokes[0].top))
	floor := 4 * wide.Epsilon * (1 + 1/geom.Abs(first.At(row, col)))
	var lefts []float64
	for len(nodes) <= directionDegree {
		next, left := 0, 0.0
		for k, x := range samples {
			if x.weight*geom.Abs(x.product) > samples[next].weight*geom.Abs(samples[next].product) {
				next = k
			}
			for _, v := range x.rest {
				left = max(left, x.weight*geom.Abs(v))
			}
		}
		if lefts = append(lefts, left); !(left > floor) {
			break
		}
		node, c := samples[next], make([]complex128, 2*size)
		for i := range c {
			c[i] = node.rest[i] / node.product
		}
		for k := range samples {
			for i := range c {
				samples[k].rest[i] -= c[i] * samples[k].product
			}
			samples[k].product *= geom.Scale(1/radius, samples[k].z-node.z)
		}
		nodes, coefficients = append(nodes, node.z), append(coefficients, c)
	}
	// Terms that only follow the rounding would make N wild off the spokes.
	enough := 4 * slices.Min(lefts)
	nodes = nodes[:max(0, slices.IndexFunc(lefts, func(left float64) bool { return left <= enough }))]
	p.direction = func(z complex128) cmat.Matrix {
		u, v, dot := make([]complex128, size), make([]complex128, size), complex(0, 0)
		for i := range size {
			for k := len(nodes) - 1; k >= 0; k-- {
				factor := geom.Scale(1/radius, z-nodes[k])
				u[i], v[i] = u[i]*factor+coefficients[k][2*i], v[i]*factor+coefficients[k][2*i+1]
			}
			dot += u[i] * v[i]
		}
		v[row] -= dot / u[row]
		return cmat.New(size, 1, u).Mul(cmat.New(1, size, v))
	}
	f := term{i: row, j: col}
	for _, l := range p.spokes {
		missed, mass := 0.0, 0.0
		for k, rung := range l.jumps {
			for n := 0; n < len(rung); n += 3 {
				h := rung[n].Sub(identity)
				missed += math.Ldexp(max(0, h.Sub(p.direction(l.points[k][n]).Scale(h.At(row, col))).Norm()-4*wide.Epsilon), -k)
				mass += math.Ldexp(h.Norm(), -k)
			}
		}
		if p.misfit = max(p.misfit, 4*missed/mass+floor); !(p.misfit < directionMisfit+floor) {
			return errNotTriangular
		}
		f.spokes = append(f.spokes, ladder.NewTransform(l.top, l.values(0, entry(row, col)), l.grain, 0))
	}
	p.entries = []term{f}
	return nil
}

// turnsOfDirection returns the omissions for the misfit of N on spoke s. That is a small change of basis
// X, which moves N by X·N − N·X, and a small factor.
func (p *triangular) turnsOfDirection(s int) []model.Omission {
	const margin = 4 // the effect is taken at one point of the spoke, and grows towards the junction
	l := p.spokes[s]
	z, identity := l.A+l.offset(l.top/4), cmat.Identity(p.size)
	local, _ := p.factors(z, p.below(s, l.top/4))
	n, inverse := p.direction(z), identity.Scale(2).Sub(local)
	mass := complex(margin*p.misfit*p.entries[0].spokes[s].Mass*geom.Abs(l.Velocity(-1)), 0)
	x := model.Omission{Piece: geom.Segment(l.A, l.A+l.offset(l.top)), Width: geom.Abs(z - l.A), At: z, Change: n.Scale(mass)}
	all := []model.Omission{x}
	for e := range p.size * p.size {
		turn := entrywise.Unit(p.size, e)
		x.Change = local.Mul(turn.Mul(n).Sub(n.Mul(turn))).Mul(inverse).Scale(mass)
		all = append(all, x)
	}
	return all
}
