package cmat

import "slices"

// LDU returns the factors of m = L·D·U, with L and U unit lower and upper triangular
// and D diagonal. There is no pivoting: where a leading minor vanishes, the factors
// are not finite.
func (m Matrix) LDU() (l, d, u Matrix) {
	if m.is2() {
		a := &m.small
		lower, upper := quotient(a[2], a[0]), quotient(a[1], a[0])
		return M2(1, 0, lower, 1), M2(a[0], 0, 0, a[3]-lower*a[1]), M2(1, upper, 0, 1)
	}
	n := m.order()
	work := m.clone()
	l, d, u = Identity(n), Identity(n), Identity(n)
	a := work.data()
	for k := range n {
		pivot := a[k*n+k]
		d.data()[k*n+k] = pivot
		for i := k + 1; i < n; i++ {
			f := quotient(a[i*n+k], pivot)
			l.data()[i*n+k], u.data()[k*n+i] = f, quotient(a[k*n+i], pivot)
			for j := k + 1; j < n; j++ {
				a[i*n+j] -= f * a[k*n+j]
			}
		}
	}
	return l, d, u
}

// UDL returns the factors of m = U·D·L, as LDU does but in the other order.
// Where a trailing minor vanishes, they are not finite.
func (m Matrix) UDL() (u, d, l Matrix) {
	u, d, l = m.reversed().LDU()
	return u.reversed(), d.reversed(), l.reversed()
}

// LU returns the factors of m = L·U, with L unit lower and U upper triangular.
func (m Matrix) LU() (l, u Matrix) {
	l, d, u := m.LDU()
	return l, d.Mul(u)
}

// UL returns the factors of m = U·L, with U unit upper and L lower triangular.
func (m Matrix) UL() (u, l Matrix) {
	u, d, l := m.UDL()
	return u, d.Mul(l)
}

// reversed numbers both rows and columns backwards.
func (m Matrix) reversed() Matrix {
	r := m.clone()
	slices.Reverse(r.data())
	return r
}

func quotient(a, b complex128) complex128 {
	if b == 1 {
		return a
	}
	return a / b
}
