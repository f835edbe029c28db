package passes

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// The residue conditions of many poles form a matrix of Cauchy's type, whose condition number grows exponentially.
// Let column b of Φ have a pole at p, whose residue takes from column a. Multiplying column b by z − p, and
// dividing column a by it, flips the pole to column a. That is an exact pivot on the entry (a, b) of its residue
// matrix, and it moves one power at infinity from a to b. Well chosen flips take the growth out of Φ and leave
// no large entry, so double precision serves for any number of poles.

// worthFlipping is the least loss to rounding that is worth the poles which flipping puts into the jumps.
const worthFlipping = 300

// FlipPoles is the pass that flips poles, if that takes growth out of Φ, or if they are so many or so close
// that rounding would tell. The jumps change too, so it should come before the moves.
func FlipPoles(ctx context.Context, s *model.State) (*model.State, error) {
	if len(s.Poles) == 0 || len(s.Poles) <= 2 && (s.Powers == nil || len(s.Edges) > 0) {
		return s, nil
	}
	poles, err := s.Resolved(s.Poles)
	if err != nil {
		return nil, err
	}
	f := chooseFlip(ctx, s, poles)
	if f == nil {
		return s, ctx.Err()
	}
	var rules words.Rules
	for _, p := range f.flipped {
		rules.Poles = append(rules.Poles, p.at)
	}
	// Without growth the gauge tends to I and stays within float64, where the jumps cost less.
	gauge, scaled := words.Leaf("B", s.Size, f.plainGauge, rules), scaledBy
	if f.scale != nil {
		gauge, scaled = words.LeafExp("B", s.Size, f.gauge, rules), scaledByExp
	}
	conjugated := words.Mapped(func(letter words.Word) words.Word { return scaled(letter, gauge) })
	next := s.Derive(model.WithJumps(s.Edges, conjugated), model.Record{
		Note:   fmt.Sprintf("flipped %d of the %d poles", len(f.flipped), len(model.ByPoint(poles))),
		Gauge:  func(complex128) words.Word { return gauge },
		Scale:  f.scale,
		Series: f.series,
		Poles: func(poles []model.Pole, _ model.Neighbour) ([]model.Pole, error) {
			poles, err := s.Resolved(poles)
			if err != nil {
				return nil, err
			}
			return f.poles(poles, gauge)
		},
	})
	next.Idle, next.Powers = model.WithJumps(s.Idle, conjugated), f.growthLeft(s.Powers)
	if next.Poles, err = f.poles(poles, gauge); err != nil {
		return nil, err
	}
	return model.CutRays(ctx, next)
}

// A flip is the gauge Π(z − p)^powers·exp(−scale), over the flipped poles p.
type flip struct {
	size    int
	flipped []flipped
	scale   []complex128 // nil unless it takes out growth
}

type flipped struct {
	at     complex128
	powers []int // 1, 0 or −1 for each column
}

// chooseFlip returns nil if no flip is worth making.
func chooseFlip(ctx context.Context, s *model.State, poles []model.Pole) *flip {
	var residues []model.Residue
	for _, group := range model.ByPoint(poles) {
		residues = append(residues, model.ResidueOf(group))
	}
	g := withContour(ctx, s, residues)
	g.settle(ctx)
	f := &flip{size: s.Size}
	for _, site := range g.sites[:len(residues)] {
		if slices.ContainsFunc(site.powers, nonzero) {
			f.flipped = append(f.flipped, flipped{site.At, site.powers})
		}
	}
	switch {
	case len(f.flipped) == 0 || ctx.Err() != nil:
		return nil
	case !slices.Equal(f.growthLeft(s.Powers), s.Powers):
		f.scale = g.balance(math.Log(s.Extent()))
	case g.loss() < math.Log(worthFlipping):
		return nil
	}
	return f
}

// growthLeft returns the powers at infinity after the flip, or nil if they are all zero.
func (f *flip) growthLeft(before []int) []int {
	after := make([]int, f.size)
	copy(after, before)
	for _, p := range f.flipped {
		for column, k := range p.powers {
			after[column] += k
		}
	}
	if !slices.ContainsFunc(after, nonzero) {
		return nil
	}
	return after[:len(before)]
}

// factor returns the gauge on one column, without the factor of a pole at z itself. Its exponent is an integer.
func (f *flip) factor(z complex128, column int) wide.Number {
	above, below := wide.Number{M: 1}, wide.Number{M: 1}
	if f.scale != nil {
		below.S = f.scale[column]
	}
	for _, p := range f.flipped {
		switch k := p.powers[column]; {
		case k == 0 || z == p.at:
		case k > 0:
			above = above.Times(z - p.at)
		default:
			below = below.Times(z - p.at)
		}
	}
	return above.Mul(below.Inv())
}

func (f *flip) has(z complex128) bool {
	return slices.ContainsFunc(f.flipped, func(p flipped) bool { return p.at == z })
}

func (f *flip) plainGauge(z complex128) cmat.Matrix {
	if f.has(z) {
		return cmat.Identity(f.size).Scale(cmplx.NaN())
	}
	var buffer [4]complex128
	diagonal := buffer[:0]
	for column := range f.size {
		diagonal = append(diagonal, f.factor(z, column).Value())
	}
	return cmat.Diag(diagonal...)
}

func (f *flip) gauge(z complex128) (a, s cmat.Matrix) {
	onPole := f.has(z)
	d := wide.Build(f.size, f.size, func(i, j int) wide.Number {
		switch {
		case onPole:
			return wide.Number{M: cmplx.NaN()}
		case i != j:
			return wide.Number{}
		}
		return f.factor(z, i)
	})
	return d.A, d.S
}

// series returns that of the inverse of the gauge without its powers and its scale. Its logarithm is Σ ±pᵏ/(k·zᵏ).
func (f *flip) series(n int) laurent.Series {
	logs := make(laurent.Series, n)
	for k := range logs {
		sums, errors := make([]complex128, f.size), make([]complex128, f.size)
		rounding := (2*float64(k) + f.roundings()) * wide.Epsilon
		for i := 0; i < len(f.flipped) && k > 0; i++ {
			term := geom.Scale(1/float64(k), laurent.Power(f.flipped[i].at, k))
			for column, power := range f.flipped[i].powers {
				sums[column] += geom.Scale(float64(power), term)
				errors[column] += complex(float64(power*power)*rounding*geom.Abs(term), 0)
			}
		}
		logs[k] = wide.Bounded{Value: wide.Of(cmat.Diag(sums...)), Error: wide.Of(cmat.Diag(errors...))}
	}
	return logs.Exp()
}

// roundings returns the units that those of a sum or product over the flipped poles add up to, as a random walk.
func (f *flip) roundings() float64 { return math.Sqrt(float64(len(f.flipped))) / 2 }

// poles returns the residue conditions after the flip. Those that cannot be flipped get the gauge.
func (f *flip) poles(before []model.Pole, gauge words.Word) (after []model.Pole, err error) {
	powers := map[complex128][]int{}
	for _, p := range f.flipped {
		powers[p.at] = p.powers
	}
	factors := make([]wide.Number, f.size)
	for _, group := range model.ByPoint(before) {
		r := model.ResidueOf(group)
		if !flippable(r) && powers[r.At] == nil {
			for _, p := range group {
				p.Gauge = gauge
				after = append(after, p)
			}
			continue
		}
		if r, err = withPowers(r, powers[r.At]); err != nil {
			return nil, err
		}
		for column := range factors {
			factors[column] = f.factor(r.At, column)
		}
		r.N = wide.Build(f.size, f.size, func(i, j int) wide.Number {
			return r.N.At(i, j).Mul(factors[j].Mul(factors[i].Inv()).Normal())
		})
		r.LogSize += f.roundings()
		after = append(after, r.Poles()...)
	}
	return after, nil
}

// withPowers returns the condition at a pole after the flips that put some powers on the columns.
func withPowers(r model.Residue, powers []int) (model.Residue, error) {
	for left := slices.Clone(powers); slices.ContainsFunc(left, nonzero); {
		best, largest := entry{}, math.Inf(-1)
		for k := range len(left) * len(left) {
			e := entry{k / len(left), k % len(left)}
			if size := r.N.At(e.from, e.to).LogAbs(); left[e.from] < 0 && left[e.to] > 0 && size > largest {
				best, largest = e, size
			}
		}
		if math.IsInf(largest, -1) || !flippable(r) {
			return r, errors.New("the residue matrices do not have their entries in the same places")
		}
		r, left[best.from], left[best.to] = pivoted(r, best), 0, 0
	}
	return r, nil
}

// scaledBy returns D⁻¹·G·D for a diagonal D, as one atom that keeps the diagonal and the zeros of G exactly.
func scaledBy(jump, diagonal words.Word) words.Word {
	size := jump[0].Atom.Size
	return words.Derived(jump.String(), size, func(args []words.Word) words.Func {
		return func(z complex128) cmat.Matrix {
			var buffer [9]complex128
			entries, d := args[0].At(z).AppendEntries(buffer[:0]), args[1].At(z)
			for k, e := range entries {
				if i, j := k/size, k%size; i != j && e != 0 {
					entries[k] = e * d.At(j, j) / d.At(i, i)
				}
			}
			return cmat.New(size, size, entries)
		}
	}, jump, diagonal)
}

// scaledByExp is scaledBy with the exponents apart.
func scaledByExp(jump, diagonal words.Word) words.Word {
	size := jump[0].Atom.Size
	return words.DerivedExp(jump.String(), size, func(args []words.Word) words.ExpFunc {
		return func(z complex128) (a, s cmat.Matrix) {
			g, d := args[0].Wide(z), args[1].Wide(z)
			scaled := wide.Build(size, size, func(i, j int) wide.Number {
				if i == j {
					return g.At(i, j)
				}
				return g.At(i, j).Mul(d.At(j, j).Mul(d.At(i, i).Inv()))
			})
			return scaled.A, scaled.S
		}
	}, jump, diagonal)
}
