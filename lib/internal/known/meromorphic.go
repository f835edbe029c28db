package known

import (
	"slices"

	"rhp/lib/cmat"
)

// A pole is the condition Res Φ = lim Φ·exp(s)·n, for an n with its entries in one block off the diagonal.
type pole struct {
	at, s complex128
	n     cmat.Matrix
}

// A term is one function in a column of Φ: 1/(z − at) for a pole, and z^degree if that is nil.
type term struct {
	column int
	pole   *pole
	degree int
}

// at returns the value, or the regular part at the term's own pole.
func (t term) at(z complex128) precise {
	switch {
	case t.pole == nil:
		return power(z, t.degree)
	case t.pole.at == z:
		return exactly(0)
	}
	return exactly(z).minus(exactly(t.pole.at)).inverse()
}

// coefficient returns that of zᵏ in the expansion at infinity.
func (t term) coefficient(k int) precise {
	switch {
	case t.pole != nil && k < 0:
		return power(t.pole.at, -k-1)
	case t.pole == nil && k == t.degree:
		return exactly(1)
	}
	return exactly(0)
}

func power(z complex128, k int) precise {
	product, factor := exactly(1), exactly(z)
	for ; k > 0; k, factor = k/2, factor.times(factor) {
		if k%2 == 1 {
			product = product.times(factor)
		}
	}
	return product
}

// A meromorphic solution is the Φ that has some poles and grows like some powers.
type meromorphic struct {
	powers       []int
	terms        []term
	coefficients [][]precise // of each term, in each row of Φ
}

// newMeromorphic solves the conditions as they stand, in multiple precision. The powers must add up to zero.
func newMeromorphic(poles []pole, powers []int) *meromorphic {
	m, size := &meromorphic{powers: powers}, len(powers)
	for column, k := range powers {
		for i := range poles {
			if poles[i].n.Mul(unitColumn(size, column)).Norm() > 0 {
				m.terms = append(m.terms, term{column: column, pole: &poles[i]})
			}
		}
		for degree := range k + 1 {
			m.terms = append(m.terms, term{column: column, degree: degree})
		}
	}
	var rows [][]precise
	newRow := func() []precise {
		rows = append(rows, slices.Repeat([]precise{exactly(0)}, len(m.terms)+size))
		return rows[len(rows)-1]
	}
	for i, own := range m.terms {
		if p := own.pole; p != nil {
			row, c := newRow(), exponential(p.s)
			for j, t := range m.terms {
				if entry := p.n.At(t.column, own.column); entry != 0 {
					row[j] = t.at(p.at).times(exactly(entry)).times(c)
				}
			}
			row[i] = exactly(-1)
		}
	}
	for column, k := range powers {
		for degree := max(k, -1); degree >= k; degree-- {
			row := newRow()
			for j, t := range m.terms {
				if t.column == column {
					row[j] = t.coefficient(degree)
				}
			}
			if degree == k {
				row[len(m.terms)+column] = exactly(1)
			}
		}
	}
	m.coefficients = eliminate(rows)
	return m
}

func unitColumn(size, k int) cmat.Matrix {
	entries := make([]complex128, size)
	entries[k] = 1
	return cmat.New(size, 1, entries)
}

// sum returns the matrix that Φ becomes if each term is replaced by a number.
func (m *meromorphic) sum(value func(term) precise) cmat.Matrix {
	size := len(m.powers)
	sums, entries := slices.Repeat([]precise{exactly(0)}, size*size), make([]complex128, size*size)
	for j, t := range m.terms {
		v := value(t)
		for r, x := range m.coefficients[j] {
			sums[r*size+t.column] = sums[r*size+t.column].plus(x.times(v))
		}
	}
	for e, sum := range sums {
		entries[e] = sum.rounded()
	}
	return cmat.New(size, size, entries)
}

func (m *meromorphic) at(z complex128) cmat.Matrix {
	return m.sum(func(t term) precise { return t.at(z) })
}

func (m *meromorphic) moment(k int) cmat.Matrix {
	return m.sum(func(t term) precise { return t.coefficient(m.powers[t.column] - k - 1) }).Scale(-1)
}
