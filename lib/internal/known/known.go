// Package known draws Riemann–Hilbert problems whose solutions are known, and checks a solver's
// residue, moments and values against its own bounds. A problem is made backwards: Φ is picked,
// and its jumps are formed. To add a kind of problem, add a file that calls registerFrom.
package known

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/entrywise"
)

// A Case is a problem with its solution.
type Case struct {
	Kind    string
	Recipe  string // what was drawn, for a reader
	Problem *contour.Problem
	Tol     float64
	Phi     func(z complex128) cmat.Matrix // nil if only the moments are known
	Points  []complex128                   // where Φ is to be checked

	// Moments are the first moments, from the residue on. If Ends is set, the next one does not exist.
	Moments []cmat.Matrix
	Ends    bool
	// Sizes are those of the terms that each moment was summed from, for its own rounding.
	Sizes []float64

	// Scales, if it has entries, takes the place of the first of those for each entry of the residue.
	Scales cmat.Matrix
	// Noise is the rounding in Phi, relative to max(1, ‖Φ‖), where that is more than a few units.
	Noise float64

	order int // of the one higher moment that is checked, in half of the cases
}

type kind struct {
	name   string
	weight int
	from   uint64 // the first seed of its set
	draw   func(r *random) Case
}

var kinds []kind

// register adds a kind of problem to the first set. It is drawn in proportion to its weight. Weights are about 10.
func register(name string, weight int, draw func(r *random) Case) {
	registerFrom(0, name, weight, draw)
}

// registerFrom adds a kind to the set that a mixed run draws from between one seed and the start of the next set.
// A new set leaves the seeds of the others their problems.
func registerFrom(seed uint64, name string, weight int, draw func(r *random) Case) {
	kinds = append(kinds, kind{name, weight, seed, draw})
	slices.SortFunc(kinds, func(a, b kind) int { return strings.Compare(a.name, b.name) })
}

// Kinds returns the names of the kinds.
func Kinds() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

// KindOf returns the kind that a seed stands for in a mixed run.
func KindOf(seed uint64) string {
	var set uint64
	wheels := map[uint64][]string{}
	for _, k := range kinds {
		wheels[k.from] = append(wheels[k.from], slices.Repeat([]string{k.name}, k.weight)...)
		if k.from <= seed {
			set = max(set, k.from)
		}
	}
	wheel := wheels[set]
	return wheel[rand.New(rand.NewPCG(seed, 0)).IntN(len(wheel))]
}

// Draw returns the problem of a kind that a seed stands for. The kind must be one of Kinds.
func Draw(name string, seed uint64) Case {
	r := &random{rand.New(rand.NewPCG(seed, 1))}
	c := kinds[slices.Index(Kinds(), name)].draw(r)
	if c.Kind = name; c.Tol == 0 {
		c.Tol = pick(r, 1e-10, 1e-10, 1e-10, 1e-8, 1e-6)
	}
	c.order = (1 + r.IntN(max(1, len(c.Moments)-1))) * pick(r, 0, 1)
	return c
}

// ownRounding is the relative error that a closed form may have.
const ownRounding = 2e-14

// Check returns each claim of a solution that is false, and the numbers of higher moments that were asked for and refused.
func (c Case) Check(sol *colloc.Solution) (misses []string, asked, refused int) {
	claim := func(what string, got, want cmat.Matrix, bound, size float64) {
		if miss := entrywise.Largest(got.Sub(want)); !(miss <= bound+ownRounding*size) {
			misses = append(misses, fmt.Sprintf("%s is off by %.2g, with the bound %.2g", what, miss, bound))
		}
	}
	for k, want := range c.Moments {
		if k != 0 && k != c.order {
			continue
		}
		size := want.Norm()
		asked += min(k, 1)
		if k < len(c.Sizes) {
			size = c.Sizes[k]
		}
		if k == 0 {
			claim("the residue", sol.Residue(), want, sol.ErrorEstimate(), size)
			bounds, got := sol.ResidueErrors().AppendEntries(nil), sol.Residue().AppendEntries(nil)
			scales := c.Scales.AppendEntries(nil)
			for e, v := range want.AppendEntries(nil) {
				if len(scales) > 0 {
					size = cmplx.Abs(scales[e])
				}
				claim(fmt.Sprint("entry ", e, " of the residue"), cmat.Scalar(got[e]), cmat.Scalar(v), real(bounds[e]), size)
			}
		} else if got, err := sol.Moment(k); err == nil {
			claim(fmt.Sprint("moment ", k), got, want, c.Tol*max(1, got.Norm()), size)
		} else {
			refused++
		}
	}
	if c.Ends {
		if got, err := sol.Moment(len(c.Moments)); err == nil {
			misses = append(misses, fmt.Sprintf("moment %d does not exist, but is given as %v", len(c.Moments), got))
		}
	}
	for _, z := range c.Points {
		want := c.Phi(z)
		claim(fmt.Sprint("Φ at ", z), sol.At(z), want, sol.ErrorAt(z)+c.Noise*max(1, want.Norm()), want.Norm())
	}
	// A boundary value is held to Φ a short step away, which shows one from the wrong side.
	for _, part := range c.Problem.Parts() {
		for _, t := range [...]float64{0.07, 0.61} {
			if c.Phi == nil {
				break
			}
			z := part.Curve.At(t)
			plus, minus, err := sol.Boundary(z)
			if err != nil {
				misses = append(misses, err.Error())
				continue
			}
			along := part.Curve.At(t+1e-4) - z
			step := along * complex(0, max(1e-5, 1e-11*cmplx.Abs(z)/cmplx.Abs(along)))
			for side, got := range map[complex128]cmat.Matrix{1: plus, -1: minus} {
				near := z + side*step
				want := c.Phi(near)
				bound := 3*c.Phi(near+side*step).Sub(want).Norm() + 3*sol.ErrorAt(near) + (1e-9+c.Noise)*max(1, want.Norm())
				claim(fmt.Sprintf("Φ on side %+g at %v", real(side), z), got, want, bound, want.Norm())
			}
		}
	}
	return misses, asked, refused
}

type random struct{ *rand.Rand }

func pick[T any](r *random, choices ...T) T { return choices[r.IntN(len(choices))] }

func (r *random) chance(p float64) bool { return r.Float64() < p }

func (r *random) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

// spread is uniform in the logarithm.
func (r *random) spread(low, high float64) float64 {
	return math.Exp(r.between(math.Log(low), math.Log(high)))
}

// turn returns a number of size one.
func (r *random) turn() complex128 { return cmplx.Rect(1, r.between(-math.Pi, math.Pi)) }

// ring returns a number with a size between two others.
func (r *random) ring(low, high float64) complex128 {
	return complex(r.between(low, high), 0) * r.turn()
}
