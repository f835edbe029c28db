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

// The residue conditions of many solitons form a Cauchy matrix, whose condition number grows
// exponentially. Let column b of Φ have a pole at p, whose residue is c times column a, and let
// a pole at q have the opposite type. Multiplying column b by (z − p)/(z − q), and dividing column
// a by it, flips both poles to the other column. That is an exact pivot on the entry
// √(c_p·c_q)/(p − q) of the scaled matrix. Pivots on the largest entry end at a matrix with no
// large entry, so double precision serves for any number of poles.

const (
	// flipGain is the least |c_p·c_q/(p − q)²| at which a pair is flipped. Above 1, the search ends.
	flipGain = 1.5
	// worthFlipping is the least loss to rounding that is worth the poles which flipping puts into the jumps.
	worthFlipping = 300
)

// A soliton is a pole whose residue matrix has one entry: column to gets c times column from.
type soliton struct {
	index    int // among the poles
	at       complex128
	from, to int
	logC     complex128
}

func solitonOf(p model.Pole, index int) (s soliton, ok bool) {
	single := func(m cmat.Matrix) int {
		entries, set := m.AppendEntries(nil), func(e complex128) bool { return e != 0 }
		k := slices.IndexFunc(entries, set)
		if k < 0 || slices.ContainsFunc(entries[k+1:], set) {
			return -1
		}
		return k
	}
	s = soliton{index: index, at: p.At, from: single(p.U), to: single(p.V)}
	if s.from < 0 || s.to < 0 {
		return s, false
	}
	s.logC = p.LogC + cmplx.Log(p.U.At(s.from, 0)*p.V.At(0, s.to))
	return s, true
}

// power returns the power of z − s.at that flipping s puts on the entry (from, to) of a jump or residue matrix.
func (s soliton) power(from, to int) int {
	on := func(column int) int {
		switch column {
		case s.to:
			return 1
		case s.from:
			return -1
		}
		return 0
	}
	return on(to) - on(from)
}

// A flip is the set of solitons that change columns.
type flip []soliton

// chooseFlip pivots on the largest entry until none is large.
func chooseFlip(ctx context.Context, all []soliton) flip {
	now, flipped := slices.Clone(all), make([]bool, len(all))
	logGap := make([][]float64, len(all))
	for i, p := range all {
		logGap[i] = make([]float64, len(all))
		for j, q := range all {
			logGap[i][j] = math.Log(geom.Abs(p.at - q.at))
		}
	}
	for ctx.Err() == nil {
		best, pair := math.Log(flipGain), [2]int{}
		for i, p := range now {
			for j, q := range now[:i] {
				if gain := real(p.logC+q.logC) - 2*logGap[i][j]; gain > best && p.from == q.to && p.to == q.from {
					best, pair = gain, [2]int{i, j}
				}
			}
		}
		if pair[0] == 0 {
			break
		}
		for _, i := range pair {
			for j, q := range now {
				if j != i {
					now[j].logC += complex(float64(now[i].power(q.from, q.to))*logGap[i][j], 0)
				}
			}
			now[i].from, now[i].to, now[i].logC, flipped[i] = now[i].to, now[i].from, -now[i].logC, !flipped[i]
		}
	}
	var f flip
	for i, s := range all {
		if flipped[i] {
			f = append(f, s)
		}
	}
	return f
}

// factor returns the product of the given powers of z − p over the flipped poles p other than z.
func (f flip) factor(z complex128, power func(soliton) int) wide.Number {
	terms := [2]wide.Number{{M: 1}, {M: 1}}
	for _, s := range f {
		k, side := power(s), 0
		if k < 0 {
			k, side = -k, 1
		}
		for ; k > 0 && z != s.at; k-- {
			terms[side] = wide.New(terms[side].M*(z-s.at), terms[side].S)
		}
	}
	return terms[0].Mul(terms[1].Inv())
}

// logFactor returns the logarithm of the factor that flipping the others puts on the constant of s.
func (f flip) logFactor(s soliton) complex128 {
	return f.factor(s.at, func(t soliton) int { return t.power(s.from, s.to) }).Log()
}

// gauge returns the diagonal matrix that multiplies Φ.
func (f flip) gauge(size int) words.Func {
	return func(z complex128) cmat.Matrix {
		var buffer [4]complex128
		diagonal := buffer[:0]
		for column := range size {
			diagonal = append(diagonal, f.factor(z, func(s soliton) int { return s.power(-1, column) }).Value())
		}
		if slices.ContainsFunc(f, func(s soliton) bool { return s.at == z }) {
			return cmat.Identity(size).Scale(cmplx.NaN())
		}
		return cmat.Diag(diagonal...)
	}
}

// series returns that of the inverse of the gauge, whose logarithm has the terms Σ ±pᵏ/k.
func (f flip) series(size, n int) laurent.Series {
	logs := make(laurent.Series, n)
	for k := range logs {
		sums, errors := make([]complex128, size), make([]complex128, size)
		for i := 0; i < len(f) && k > 0; i++ {
			term := geom.Scale(1/float64(k), laurent.Power(f[i].at, k))
			sums[f[i].to] += term
			sums[f[i].from] -= term
			errors[f[i].to] += complex(2*float64(k)*wide.Epsilon*geom.Abs(term), 0)
			errors[f[i].from] += complex(2*float64(k)*wide.Epsilon*geom.Abs(term), 0)
		}
		logs[k] = wide.Bounded{Value: wide.Of(cmat.Diag(sums...)), Error: wide.Of(cmat.Diag(errors...))}
	}
	return logs.Exp()
}

// loss returns the logarithm of the factor by which the other poles screen a pole, at most.
// So much cancels in the residue conditions if they are not flipped.
func (f flip) loss(all []soliton) float64 {
	worst := 0.0
	for _, s := range all {
		screening := -real(f.logFactor(s))
		if f.has(s.index) { // the factor of its partner is no loss
			gap := math.Inf(1)
			for _, t := range f {
				if t.from == s.to && t.to == s.from {
					gap = min(gap, geom.Abs(t.at-s.at))
				}
			}
			screening -= 2 * math.Log(gap)
		}
		worst = max(worst, screening)
	}
	return worst
}

func (f flip) has(index int) bool {
	return slices.ContainsFunc(f, func(s soliton) bool { return s.index == index })
}

// poles returns the residue conditions after the flip. The others get the gauge, which is still to be resolved.
func (f flip) poles(before []model.Pole, gauge words.Word) ([]model.Pole, error) {
	after := slices.Clone(before)
	for i, p := range before {
		s, ok := solitonOf(p, i)
		if !ok && f.has(i) {
			return nil, errors.New("the residue matrices do not have their entries in the same places")
		} else if !ok {
			after[i].Gauge = gauge
			continue
		}
		shift, size := f.logFactor(s), gauge[0].Atom.Size
		if s.logC += shift; f.has(i) {
			s.from, s.to, s.logC = s.to, s.from, -s.logC
		}
		u, v := make([]complex128, size), make([]complex128, size)
		u[s.from], v[s.to] = 1, 1
		after[i] = model.Pole{At: p.At, U: cmat.New(size, 1, u), V: cmat.New(1, size, v), LogC: s.logC, Cancelled: p.LogSize()}
	}
	return after, nil
}

// FlipPoles is the pass that flips the large poles, if they are so many or so close that
// rounding would tell. The jumps change too, so it should come before the moves.
func FlipPoles(ctx context.Context, s *model.State) (*model.State, error) {
	if len(s.Poles) <= 2 {
		return s, nil
	}
	poles, err := s.Resolved(s.Poles)
	if err != nil {
		return nil, err
	}
	var all []soliton
	for i, p := range poles {
		if sol, ok := solitonOf(p, i); ok {
			all = append(all, sol)
		}
	}
	f := chooseFlip(ctx, all)
	if len(f) == 0 || f.loss(all) < math.Log(worthFlipping) {
		return s, nil
	}
	var rules words.Rules
	for _, sol := range f {
		rules.Poles = append(rules.Poles, sol.at)
	}
	gauge := words.Leaf("B", s.Size, f.gauge(s.Size), rules)
	conjugated := words.Mapped(func(letter words.Word) words.Word { return scaledBy(letter, gauge) })
	next := s.Derive(model.WithJumps(s.Edges, conjugated), model.Record{
		Note:   fmt.Sprintf("flipped %d of the %d poles", len(f), len(poles)),
		Gauge:  func(complex128) words.Word { return gauge },
		Series: func(n int) laurent.Series { return f.series(s.Size, n) },
		Poles: func(poles []model.Pole, _ model.Neighbour) ([]model.Pole, error) {
			poles, err := s.Resolved(poles)
			if err != nil {
				return nil, err
			}
			return f.poles(poles, gauge)
		},
	})
	next.Idle = model.WithJumps(s.Idle, conjugated)
	if next.Poles, err = f.poles(poles, gauge); err != nil {
		return nil, err
	}
	return model.CutRays(ctx, next)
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
