package words

import (
	"slices"

	"rhp/lib/cmat"
)

// An Order is a way to factor a jump: permute its rows and columns, and take the block LDU
// factorisation. If entry (i, j) oscillates with frequency aᵢ + bⱼ along the contour, and the rows
// fall in a while the columns rise in b, then L decays to the right and U to the left.
type Order struct {
	Rows, Cols []int
	Blocks     []int // the sizes of the leading principal blocks; none if nothing oscillates
}

// Equal reports whether two orders give the same factors.
func (o Order) Equal(other Order) bool {
	return slices.Equal(o.Rows, other.Rows) && slices.Equal(o.Cols, other.Cols) && slices.Equal(o.Blocks, other.Blocks)
}

// Split returns the three factors of g.
func (o Order) Split(g cmat.Matrix) [3]cmat.Matrix {
	if len(o.Rows) == 2 {
		return o.splitTwo(g)
	}
	n := len(o.Rows)
	rest := g.AppendEntries(nil)
	left, middle, right := cmat.Identity(n).AppendEntries(nil), make([]complex128, n*n), cmat.Identity(n).AppendEntries(nil)
	get := func(rows, cols []int) cmat.Matrix {
		var entries []complex128
		for _, i := range rows {
			for _, j := range cols {
				entries = append(entries, rest[i*n+j])
			}
		}
		return cmat.New(len(rows), len(cols), entries)
	}
	put := func(into []complex128, rows, cols []int, m cmat.Matrix) {
		for k, v := range m.AppendEntries(nil) {
			into[rows[k/len(cols)]*n+cols[k%len(cols)]] = v
		}
	}
	from := 0
	for _, to := range o.Blocks {
		rows, cols, laterRows, laterCols := o.Rows[from:to], o.Cols[from:to], o.Rows[to:], o.Cols[to:]
		pivot, beside := get(rows, cols), get(rows, laterCols)
		below := get(laterRows, cols).Mul(pivot.Inv())
		put(left, laterRows, rows, below)
		put(middle, rows, cols, pivot)
		put(right, cols, laterCols, pivot.Inv().Mul(beside))
		put(rest, laterRows, laterCols, get(laterRows, laterCols).Sub(below.Mul(beside)))
		from = to
	}
	put(middle, o.Rows[from:], o.Cols[from:], get(o.Rows[from:], o.Cols[from:]))
	return [3]cmat.Matrix{cmat.New(n, n, left), cmat.New(n, n, middle), cmat.New(n, n, right)}
}

// splitTwo is Split for the common case, without allocation.
func (o Order) splitTwo(g cmat.Matrix) [3]cmat.Matrix {
	i, j := o.Rows[0], o.Cols[0]
	pivot, beside := g.At(i, j), g.At(i, 1-j)
	inverse := 1 / pivot
	below := g.At(1-i, j) * inverse
	left, right := [4]complex128{1, 0, 0, 1}, [4]complex128{1, 0, 0, 1}
	var middle [4]complex128
	left[2-i], right[1+j] = below, beside*inverse
	middle[2*i+j], middle[3-2*i-j] = pivot, g.At(1-i, 1-j)-below*beside
	return [3]cmat.Matrix{
		cmat.M2(left[0], left[1], left[2], left[3]),
		cmat.M2(middle[0], middle[1], middle[2], middle[3]),
		cmat.M2(right[0], right[1], right[2], right[3]),
	}
}

// Factor returns the word for factor k of a jump, as split gives it.
func Factor(name string, jump Word, k int, split func(z complex128, g cmat.Matrix, k int) cmat.Matrix) Word {
	return Derived(name, jump[0].Atom.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix { return split(z, args[0].At(z), k) }
	}, jump)
}

// Factor is Split in the form that Factor takes.
func (o Order) Factor(_ complex128, g cmat.Matrix, k int) cmat.Matrix { return o.Split(g)[k] }
