package model

import (
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// An Undoing says how the posed solution at a point depends on that of a state: to first order,
// a change δ in the latter changes it by Left·δ·Right, transposed if it multiplies from the left.
type Undoing struct {
	Left, Right wide.Matrix
	transposed  bool
}

func (u Undoing) turned(m wide.Matrix) wide.Matrix {
	if u.transposed {
		return m.Transpose()
	}
	return m
}

// Change returns the change in the posed solution.
func (u Undoing) Change(delta cmat.Matrix) wide.Matrix {
	return u.turned(u.Left.Mul(wide.Of(delta)).Mul(u.Right))
}

// Bound returns bounds on the entries of Change, from such bounds on δ.
func (u Undoing) Bound(errors cmat.Matrix) wide.Matrix {
	return Undoing{u.Left.Abs(), u.Right.Abs(), u.transposed}.Change(errors)
}

// scale returns exp(sign·Scale).
func (r *Record) scale(sign complex128) wide.Matrix {
	if r.Scale == nil {
		return wide.Matrix{}
	}
	return wide.Matrix{A: cmat.Identity(len(r.Scale)), S: cmat.Diag(r.Scale...).Scale(sign)}
}

// Undo turns a value of this state's solution at z into that of the posed problem, entry by entry.
// The nearby point decides which region z belongs to. It panics if a jump that it needs is stale.
func (s *State) Undo(phi cmat.Matrix, z, near complex128) (wide.Matrix, Undoing) {
	return s.undo(phi, near, func(gauge words.Word) wide.Matrix {
		if err := s.Fresh(); err != nil {
			panic(err)
		}
		return gauge.Wide(z)
	})
}

// undo is Undo with the way to evaluate the inverse of a product of gauges. These are multiplied
// as words, so that they cancel exactly.
func (s *State) undo(phi cmat.Matrix, near complex128, evaluate func(words.Word) wide.Matrix) (wide.Matrix, Undoing) {
	var u, logarithm Undoing // since the last logarithm, and before it
	var gauge words.Word
	value := wide.Of(phi)
	for i, r := range slices.Backward(s.Records) {
		if r.Gauge != nil {
			gauge = words.Product(r.Gauge(near), gauge)
		}
		if len(gauge) > 0 && (i == 0 || !r.Right.Empty()) {
			u.Right, gauge = u.Right.Mul(evaluate(gauge.Inverse())), nil
		}
		if r.Scale != nil || !r.Right.Empty() {
			u.Left, u.Right = r.Left.Mul(r.scale(-1)).Mul(u.Left), u.Right.Mul(r.Right)
		}
		if r.Logarithmic {
			value = wide.Exponential(u.Change(phi).At(0, 0).Value())
			u, logarithm = Undoing{}, Undoing{Left: value.Mul(u.Left), Right: u.Right}
		}
	}
	value = u.Left.Mul(value).Mul(u.Right)
	u = Undoing{u.Left.Mul(logarithm.Left), logarithm.Right.Mul(u.Right), s.Posed.Left}
	return u.turned(value), u
}

// UndoSlope is Undo for the derivative in z, given that of this state's solution. The gauges
// near z may be sampled within the radius. It reports false if they are not analytic at z.
func (s *State) UndoSlope(phi, slope cmat.Matrix, z, near complex128, radius float64) (_ wide.Matrix, ok bool) {
	ok = true
	var factors []wide.Matrix // Σ M′·M⁻¹ would lose small entries, so each factor is differentiated in its place
	_, u := s.undo(phi, near, func(gauge words.Word) wide.Matrix {
		factors = append(factors, gauge.Wide(z))
		return factors[len(factors)-1]
	})
	sum := u.Change(slope)
	for which := range factors {
		k := -1
		_, varied := s.undo(phi, near, func(gauge words.Word) wide.Matrix {
			if k++; k != which {
				return factors[k]
			}
			derivative, analytic := gauge.Slope(z, radius)
			ok = ok && analytic
			return derivative
		})
		sum = sum.Add(varied.Change(phi))
	}
	return sum, ok
}

// UndoSeries turns the series in 1/z of this state's solution into that of the posed one, without its growth.
func (s *State) UndoSeries(series laurent.Series) laurent.Series {
	for _, r := range slices.Backward(s.Records) {
		if r.Series != nil {
			series = series.Times(r.Series(len(series)))
		}
		if r.Scale != nil || !r.Right.Empty() {
			series = series.Between(r.Left.Mul(r.scale(-1)), r.scale(1).Mul(r.Right))
		}
		if r.Logarithmic {
			series = series.Exp()
		}
	}
	for k := 0; k < len(series) && s.Posed.Left; k++ {
		series[k] = wide.Bounded{Value: series[k].Value.Transpose(), Error: series[k].Error.Transpose()}
	}
	return series
}

// AtInfinity says how the posed residue depends on that of this state.
func (s *State) AtInfinity() Undoing {
	u := Undoing{transposed: s.Posed.Left}
	for _, r := range slices.Backward(s.Records) {
		u.Left, u.Right = r.Left.Mul(r.scale(-1)).Mul(u.Left), u.Right.Mul(r.scale(1)).Mul(r.Right)
	}
	return u
}
