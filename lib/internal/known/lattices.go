package known

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/wide"
)

// These kinds have many poles, with residue matrices of any rank.
func init() {
	registerFrom(poleSeeds, "lattice", 10, lattice)
	registerFrom(poleSeeds, "vector solitons", 6, vectorSolitons)
}

const (
	// poleSeeds is the first seed that stands for one of these kinds.
	poleSeeds = 2_000_000
	// unknowns is about the most that a row of Φ has at the poles, for a truth that takes a tenth of a second.
	unknowns = 30
)

// block returns the matrix of a size whose entries in some rows and columns are given by a function.
func block(size int, rows, columns []int, entry func(i, j int) complex128) cmat.Matrix {
	entries := make([]complex128, size*size)
	for i, row := range rows {
		for j, column := range columns {
			entries[row*size+column] = entry(i, j)
		}
	}
	return cmat.New(size, size, entries)
}

// withPoles returns the case of some poles. The lightest may be posed as a circle, whose jump stands for it.
func withPoles(r *random, poles []pole, powers []int, recipe string) Case {
	exact := newMeromorphic(slices.Clone(poles), powers)
	c := Case{Problem: contour.NewProblem(), Phi: exact.at, Recipe: recipe}
	if slices.ContainsFunc(powers, func(k int) bool { return k != 0 }) {
		c.Problem.GrowLike(powers...)
	}
	clearance := func(p pole) float64 {
		nearest := math.Inf(1)
		for _, q := range poles {
			if q.at != p.at {
				nearest = min(nearest, cmplx.Abs(q.at-p.at))
			}
		}
		return nearest
	}
	for range 4 {
		p := pick(r, poles...)
		c.Points = append(c.Points, p.at+complex(clearance(p)*pick(r, 1e-3, 0.4, 3), 0)*r.turn())
	}
	slices.SortStableFunc(poles, func(p, q pole) int { return cmp.Compare(real(p.s), real(q.s)) })
	if first := poles[0]; r.chance(0.25) && math.Abs(real(first.s)) < 100 {
		radius, identity := clearance(first)/3, cmat.Identity(len(powers))
		jump := func(z complex128) cmat.Matrix {
			return identity.Sub(first.n.Scale(cmplx.Exp(first.s) / (z - first.at)))
		}
		c.Problem.Add(contour.Circle(first.at, radius), jump)
		c.Phi = func(z complex128) cmat.Matrix {
			if cmplx.Abs(z-first.at) < radius {
				return exact.at(z).Mul(jump(z))
			}
			return exact.at(z)
		}
		c.Points = slices.DeleteFunc(c.Points, func(z complex128) bool { return cmplx.Abs(z-first.at) < radius })
		poles, c.Recipe = poles[1:], recipe+"; the lightest as a circle"
	}
	for _, p := range poles {
		c.Problem.AddPoleExp(p.at, p.n, p.s)
	}
	c.Moments = []cmat.Matrix{exact.moment(0), exact.moment(1), exact.moment(2)}
	noise := complex(1e-100*c.Moments[0].Norm(), 0) // of the truth, in an entry that is exactly zero
	c.Scales = wide.Of(c.Moments[0]).Map(func(x wide.Number) complex128 { return complex(cmplx.Abs(x.M), 0) + noise })
	return c
}

// lattice has discrete orthogonal polynomials: plain, multiple or with a matrix weight, on real or complex nodes.
func lattice(r *random) Case {
	shape := pick(r, [2]int{1, 1}, [2]int{1, 1}, [2]int{1, 1}, [2]int{1, 2}, [2]int{2, 1}, [2]int{1, 3}, [2]int{2, 2})
	size := shape[0] + shape[1]
	count, order := 4+r.IntN(unknowns/shape[1]), r.Perm(size)
	rows, columns, powers := order[:shape[0]], order[shape[0]:], make([]int, size)
	degree := 1 + r.IntN(count*min(shape[0], shape[1])-1)
	for k := range degree {
		powers[rows[k%len(rows)]]++
		powers[columns[k%len(columns)]]--
	}
	unit, q := complex(r.spread(1e-2, 1e2), 0), r.between(0.6, 0.95)
	nodes := pick(r, "even", "even", "q", "arc", "cloud")
	slope, curvature, twist := r.between(-2, 2), pick(r, 0, r.between(-0.1, 0.3)), pick(r, 0, 0, r.between(0, 0.3))
	poles := make([]pole, count)
	for k := range poles {
		x := float64(k)
		at := map[string]complex128{
			"even":  complex(x, 0),
			"q":     complex(math.Pow(q, x), 0),
			"arc":   cmplx.Rect(1, 4*x/float64(count)),
			"cloud": r.ring(0, 1),
		}[nodes]
		n := block(size, rows, columns, func(int, int) complex128 {
			if size == 2 {
				return 1
			}
			return r.ring(0.1, 1)
		})
		poles[k] = pole{unit * at, complex(slope*x-curvature*x*x, twist*x), n}
	}
	recipe := fmt.Sprintf("powers %v on %d %s nodes of size %.3g", powers, count, nodes, real(unit))
	return withPoles(r, poles, powers, recipe)
}

// vectorSolitons has the poles of vector or matrix NLS, or of three waves, with the eigenvalues of n·sech x.
func vectorSolitons(r *random) Case {
	shape, threeWaves := pick(r, [2]int{1, 2}, [2]int{1, 2}, [2]int{1, 3}, [2]int{2, 2}), r.chance(0.2)
	size, x := shape[0]+shape[1], pick(r, 0, r.between(-1, 1), r.between(-8, 8))
	n, unit := float64(2+r.IntN(unknowns*3/2/size)), complex(r.spread(1e-2, 1e2), 0)
	logGamma := func(x float64) float64 { l, _ := math.Lgamma(x); return l }
	var poles []pole
	order := r.Perm(size)
	for j := 0.0; j < n; j++ {
		rows, columns := order[:shape[0]], order[shape[0]:]
		if threeWaves {
			pair := r.Perm(3)
			rows, columns = []int{min(pair[0], pair[1])}, []int{max(pair[0], pair[1])}
		}
		height := n - 0.5 - j
		s := complex(logGamma(2*n-j)-2*logGamma(n-j)-logGamma(j+1)-2*height*x, 0)
		polarisation := block(size, rows, columns, func(int, int) complex128 { return unit * r.ring(0.1, 1) })
		mirrored := block(size, columns, rows, func(i, j int) complex128 {
			return -cmplx.Conj(polarisation.At(rows[j], columns[i]))
		})
		at := unit * complex(0, height)
		poles = append(poles, pole{at, s, polarisation}, pole{-at, s, mirrored})
	}
	recipe := fmt.Sprintf("%g solitons of shape %v and size %.3g at x = %g", n, shape, real(unit), x)
	recipe += fmt.Sprint("; three waves: ", threeWaves)
	return withPoles(r, poles, make([]int, size), recipe)
}
