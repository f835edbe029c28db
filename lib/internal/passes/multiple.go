package passes

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// At a pole a of higher order or rank, Φ·(I − N) is analytic, for N = Σ Nₖ/(z − a)ᵏ. That product
// replaces Φ inside a small circle, which gets the jump I − N. If N is large there, the jump is
// instead the factor K in I − N = K·A that is unitary on the circle, where A is analytic and
// invertible inside. The columns of K span W ⊖ (z − a)·W, for the space W of the columns
// (I − N)·x with x analytic, which is the graph of a Hankel matrix.

// A poleCircle is the circle |w| = 1 around a pole, in the coordinate with 1/(z − at) = 1/(scale·w) − bend.
type poleCircle struct {
	at, bend complex128
	scale    float64
}

func (c poleCircle) circle() (centre complex128, radius float64) {
	radius = c.scale / (1 - math.Pow(c.scale*geom.Abs(c.bend), 2))
	return c.at + geom.Scale(c.scale*radius, cmplx.Conj(c.bend)), radius
}

// encirclePoles is the pass that turns the poles that are not simple into circles.
func encirclePoles(_ context.Context, s *model.State) (*model.State, error) {
	for i, r := range s.Posed.Residues {
		if !r.Simple() {
			s = encircled(s, i)
		}
	}
	return s, nil
}

func encircled(s *model.State, i int) *model.State {
	r, c := s.Posed.Residues[i], circleAround(s.Posed, i)
	centre, radius := c.circle()
	terms, logC := principalPart(s.Posed, i, c)
	factor := func(p *posing.Problem) (words.Word, float64) {
		f, doubt := localFactor(p, i, c, real(logC) > 0)
		return words.Leaf(fmt.Sprintf("K%d", i+1), s.Size, f, words.Rules{Poles: []complex128{r.At}}), doubt
	}
	inverse, doubt := factor(s.Posed)
	edges := slices.Clip(s.Edges)
	for _, arc := range geom.Arcs(centre, radius, 2*math.Pi, 0) {
		edges = append(edges, model.Edge{Piece: arc, Jump: inverse, Part: -1, Moved: true})
	}
	// The rounding of the exponent tells where the pole is neither negligible nor overwhelming.
	doubt += wide.Epsilon * float64(len(terms)) * geom.Abs(r.LogScale) / math.Cosh(real(logC))
	return s.Derive(edges, model.Record{
		Gauge: func(z complex128) words.Word {
			if geom.Abs(z-centre) < radius {
				return inverse.Inverse()
			}
			return nil
		},
		Inputs: []model.Input{{Leaf: inverse, Of: func(p *posing.Problem) words.Word { w, _ := factor(p); return w }}},
		Lost:   2 * math.Pi * radius * doubt,
	})
}

// circleAround returns a wide circle around pole i that is clear of the curves and of the other poles' circles.
// Φ grows like the power of the order towards a pole, so a high order is worth the points that a
// tight fit costs. The circle may be one of Apollonius for the pole and its nearest neighbour.
func circleAround(p *posing.Problem, i int) poleCircle {
	at, share := p.Residues[i].At, 0.7
	if len(p.Residues[i].Higher) > 1 {
		share = 0.93
	}
	room := func(centre complex128) float64 {
		room := math.Inf(1)
		for j, r := range p.Residues {
			if j != i { // up to the bisector
				room = min(room, real(((at+r.At)/2-centre)/geom.Unit(r.At-at)))
			}
		}
		for _, part := range p.Parts {
			for _, leg := range part.Legs {
				_, distance := leg.Nearest(centre)
				room = min(room, distance)
			}
		}
		return room
	}
	best := poleCircle{at: at, scale: share * room(at)}
	if math.IsInf(best.scale, 1) {
		best.scale = max(1, geom.Abs(at))
	}
	wider := best
	for j, r := range p.Residues {
		if j != i && geom.Abs(1/(at-r.At)) > geom.Abs(wider.bend) {
			wider.bend = 1 / (at - r.At)
		}
	}
	for ; wider.bend != 0 && wider.scale*geom.Abs(wider.bend) < 0.8; wider.scale *= 1.05 {
		if centre, radius := wider.circle(); radius <= share*room(centre) {
			best = wider
		}
	}
	return best
}

// principalPart returns N as c·Σ terms[k−1]/wᵏ in the coordinate of the circle, with terms of norm at most 1.
func principalPart(p *posing.Problem, i int, c poleCircle) (terms []cmat.Matrix, logC complex128) {
	r, largest := p.Residues[i], 0.0
	terms = r.Terms()
	for from := -1; from < len(terms)-1; from++ { // Horner's shift of the polynomial in 1/(z − a), whose constant is of no account
		for k := len(terms) - 2; k >= max(0, from); k-- {
			terms[k] = terms[k].Sub(terms[k+1].Scale(c.bend))
		}
	}
	for k, n := range terms {
		terms[k] = entrywise.Block(p.Turned(n), p.Size(), p.Size()).Scale(complex(math.Pow(c.scale, float64(-k-1)), 0))
		largest = max(largest, terms[k].Norm())
	}
	for k := range terms {
		terms[k] = terms[k].Scale(complex(1/cmp.Or(largest, 1), 0))
	}
	return terms, r.LogScale + complex(math.Log(cmp.Or(largest, 1)), 0)
}

// localFactor returns K⁻¹ for pole i, and its error on the circle.
func localFactor(p *posing.Problem, i int, c poleCircle, unitary bool) (inverse words.Func, doubt float64) {
	terms, logC := principalPart(p, i, c)
	order := len(terms)
	series := make([]cmat.Matrix, order+1) // of K⁻¹, from the power −order upward
	for k, n := range terms {
		series[order-1-k] = n.Scale(cmplx.Exp(logC))
	}
	if series[order] = cmat.Identity(p.Size()); unitary {
		series, doubt = unitaryInverse(terms, logC)
	}
	singular := slices.Clone(series[:order])
	slices.Reverse(singular)
	return func(z complex128) cmat.Matrix {
		w := geom.Scale(1/c.scale, z-c.at) / (1 + c.bend*(z-c.at))
		return laurent.Sum(series[order:], w).Add(laurent.Sum(singular, 1/w).Scale(1 / w))
	}, doubt
}

// A vector is the coefficients of a column of Laurent polynomials, from the lowest power upward.
type vector []complex128

func (v vector) norm() float64 { return math.Sqrt(real(cmplxs.Dot(v, v))) }

// plus returns a·v + b·u.
func (v vector) plus(a, b complex128, u vector) vector {
	sum := make(vector, len(v))
	for k := range sum {
		sum[k] = a*v[k] + b*u[k]
	}
	return sum
}

// singularPairs returns orthonormal vectors x whose images Hx under the Hankel matrix of the terms
// are orthogonal, the longest first, by Jacobi's rotations. Term k is weighted by ratio^k.
func singularPairs(terms []cmat.Matrix, ratio float64) (pairs [][2]vector) {
	size, _ := terms[0].Dims()
	n := size * len(terms)
	for column := range n {
		x, image := make(vector, n), make(vector, n)
		x[column] = 1
		for row := range n { // row 0 has the lowest power
			if k := len(terms) - 1 - row/size + column/size; k < len(terms) {
				image[row] = geom.Scale(math.Pow(ratio, float64(k)), terms[k].At(row%size, column%size))
			}
		}
		pairs = append(pairs, [2]vector{x, image})
	}
	for sweep, rotated := 0, true; rotated && sweep < 40; sweep++ {
		rotated = false
		for i := range pairs {
			for j := range i {
				a, b, overlap := pairs[i][1].norm(), pairs[j][1].norm(), cmplxs.Dot(pairs[i][1], pairs[j][1])
				if geom.Abs(overlap) <= 2*wide.Epsilon*a*b || a*b < 1e-200 {
					continue
				}
				sin, cos := math.Sincos(math.Atan(2*geom.Abs(overlap)/(a*a-b*b)) / 2)
				c, s := complex(cos, 0), geom.Scale(sin, geom.Unit(overlap))
				for k := range 2 {
					pairs[i][k], pairs[j][k] = pairs[i][k].plus(c, cmplx.Conj(s), pairs[j][k]), pairs[j][k].plus(c, -s, pairs[i][k])
				}
				rotated = true
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b [2]vector) int { return cmp.Compare(b[1].norm(), a[1].norm()) })
	return pairs
}

// hankelRank returns the rank of the Hankel matrix, and whether the zeros of the terms account for all
// that it lacks. It is judged on a circle so small that the last term dominates.
func hankelRank(terms []cmat.Matrix) (rank int, structural bool) {
	last, ratio := len(terms)-1, 1.0
	for last > 0 && terms[last].Norm() == 0 {
		last--
	}
	for k, n := range terms[:last] {
		ratio = max(ratio, 2*math.Pow(n.Norm()/terms[last].Norm(), 1/float64(last-k)))
	}
	pairs := singularPairs(terms, ratio)
	rows, columns := map[int]bool{}, map[int]bool{}
	for _, pair := range pairs {
		if pair[1].norm() <= posing.RankRounding*pairs[0][1].norm() {
			break
		}
		rank++
		for k := range pair[0] {
			if pair[0][k] != 0 {
				columns[k] = true
			}
			if pair[1][k] != 0 {
				rows[k] = true
			}
		}
	}
	return rank, len(rows) == rank && len(columns) == rank
}

// unitaryInverse returns the coefficients of K⁻¹, for the K that is I at w = 1, and their error.
func unitaryInverse(terms []cmat.Matrix, logC complex128) (series []cmat.Matrix, doubt float64) {
	size, _ := terms[0].Dims()
	n, pairs := size*len(terms), singularPairs(terms, 1)
	rank, structural := hankelRank(terms)
	// An orthonormal basis of W up to the power order − 1, with room for one power more.
	var basis []vector
	for k, pair := range pairs {
		a, b := complex(1, 0), complex(0, 0)
		if sigma := pair[1].norm(); k < rank {
			logSize := real(logC) + math.Log(sigma)
			a, b = complex(math.Exp(min(0, -logSize)), 0), -cmplx.Exp(complex(min(0, logSize), imag(logC)))/complex(sigma, 0)
			angle := 1 / math.Cosh(logSize)
			if !structural {
				angle = min(1, math.Exp(logSize))
			}
			doubt = max(doubt, 4*wide.Epsilon*pairs[0][1].norm()/sigma*angle)
		}
		v := slices.Concat(pair[1].plus(b, 0, pair[1]), pair[0].plus(a, 0, pair[0]), make(vector, size))
		basis = append(basis, v.plus(complex(1/v.norm(), 0), 0, v))
	}
	var shifted, columns []vector
	for _, v := range basis {
		shifted = append(shifted, slices.Concat(make(vector, size), v[:2*n]))
	}
	for k := range size {
		basis = append(basis, make(vector, 2*n+size))
		basis[n+k][2*n+k] = 1
	}
	project := func(off []vector) {
		for k := range basis {
			for _, u := range slices.Concat(off, off) { // twice is enough
				cmplxs.AddScaled(basis[k], -cmplxs.Dot(u, basis[k]), u)
			}
		}
	}
	for project(shifted); len(columns) < size; project(columns[len(columns)-1:]) {
		v := slices.MaxFunc(basis, func(a, b vector) int { return cmp.Compare(a.norm(), b.norm()) })
		columns = append(columns, v.plus(complex(1/v.norm(), 0), 0, v))
	}
	// On the circle K⁻¹ is the adjoint of K.
	atOne := entrywise.Block(cmat.Matrix{}, size, size)
	for power := 2 * len(terms); power >= 0; power-- {
		entries := make([]complex128, size*size)
		for k := range entries {
			entries[k] = cmplx.Conj(columns[k/size][power*size+k%size])
		}
		series = append(series, cmat.New(size, size, entries))
		atOne = atOne.Add(series[len(series)-1])
	}
	for k := range series {
		series[k] = atOne.Inv().Mul(series[k])
	}
	return series, doubt
}
