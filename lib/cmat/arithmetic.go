package cmat

import (
	"fmt"
	"math"
	"slices"
)

// Add returns m + b.
func (m Matrix) Add(b Matrix) Matrix {
	sum := m.cloneFor("add", &b)
	for i, e := range b.data() {
		sum.data()[i] += e
	}
	return sum
}

// Sub returns m − b.
func (m Matrix) Sub(b Matrix) Matrix {
	difference := m.cloneFor("subtract", &b)
	for i, e := range b.data() {
		difference.data()[i] -= e
	}
	return difference
}

func (m *Matrix) cloneFor(verb string, b *Matrix) Matrix {
	if m.rows != b.rows || m.cols != b.cols {
		panic(mismatch(verb, m, b))
	}
	return m.clone()
}

func mismatch(verb string, a, b *Matrix) error {
	return fmt.Errorf("cannot %s a %d×%d and a %d×%d matrix", verb, a.rows, a.cols, b.rows, b.cols)
}

// Scale returns c·m.
func (m Matrix) Scale(c complex128) Matrix {
	s := m.clone()
	d := s.data()
	for i := range d {
		d[i] *= c
	}
	return s
}

// Mul returns the product m·b.
func (m Matrix) Mul(b Matrix) Matrix {
	if m.is2() && b.is2() {
		x, y := &m.small, &b.small
		return M2(x[0]*y[0]+x[1]*y[2], x[0]*y[1]+x[1]*y[3], x[2]*y[0]+x[3]*y[2], x[2]*y[1]+x[3]*y[3])
	}
	if m.cols != b.rows {
		panic(mismatch("multiply", &m, &b))
	}
	inner, cols := b.Dims()
	product := zero(int(m.rows), cols)
	p, y := product.data(), b.data()
	for k, e := range m.data() {
		row := p[k/inner*cols:][:cols]
		for j := range row {
			row[j] += e * y[k%inner*cols+j]
		}
	}
	return product
}

// Det returns the determinant of a square matrix.
func (m Matrix) Det() complex128 {
	if m.is2() {
		return m.small[0]*m.small[3] - m.small[1]*m.small[2]
	}
	_, det := m.eliminate()
	return det
}

// Inv returns the inverse of a square matrix. If there is none, its entries are not finite.
func (m Matrix) Inv() Matrix {
	if m.is2() {
		a, det := &m.small, m.Det()
		if det == 1 {
			return M2(a[3], -a[1], -a[2], a[0])
		}
		if size := magnitude(det); size > 1e-290 && size < 1e290 {
			r := 1 / det
			return M2(a[3]*r, -a[1]*r, -a[2]*r, a[0]*r)
		}
	}
	inverse, _ := m.eliminate()
	return inverse
}

// eliminate is Gauss–Jordan elimination. It pivots by rows unless the matrix is
// triangular, whose inverse then keeps its exact zeros and ones.
func (m *Matrix) eliminate() (inverse Matrix, det complex128) {
	n := m.order()
	work := m.clone()
	inverse, det = Identity(n), 1
	a, b := work.data(), inverse.data()
	pivoting := !isLower(a, n)
	for k := range n {
		p := k
		for i := k + 1; pivoting && i < n; i++ {
			if magnitude(a[i*n+k]) > magnitude(a[p*n+k]) {
				p = i
			}
		}
		if p != k {
			det = -det
		}
		pivot := a[p*n+k]
		if pivot == 0 {
			return inverse.Scale(complex(math.NaN(), math.NaN())), 0
		}
		det *= pivot
		for j := range n {
			a[p*n+j], a[k*n+j] = a[k*n+j], a[p*n+j]/pivot
			b[p*n+j], b[k*n+j] = b[k*n+j], b[p*n+j]/pivot
		}
		for i := range n {
			if f := a[i*n+k]; i != k && f != 0 {
				for j := range n {
					a[i*n+j] -= f * a[k*n+j]
					b[i*n+j] -= f * b[k*n+j]
				}
			}
		}
	}
	return inverse, det
}

func isLower(a []complex128, n int) bool {
	for k, e := range a {
		if k%n > k/n && e != 0 {
			return false
		}
	}
	return true
}

func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// Exp returns the exponential of a square matrix.
func (m Matrix) Exp() Matrix {
	size := m.Norm()
	if math.IsInf(size, 1) {
		return m
	}
	_, squarings := math.Frexp(size)
	squarings = max(squarings, 0)
	x := m.Scale(complex(math.Ldexp(1, -squarings), 0))
	sum := x.polynomial(expSeries[:])
	for range squarings {
		sum = sum.Mul(sum)
	}
	return sum
}

// Log returns the principal logarithm of a square matrix: the one whose eigenvalues
// have imaginary parts in (−π, π). If an eigenvalue of m is zero or negative there is
// none, and the entries are not finite.
func (m Matrix) Log() Matrix {
	identity := Identity(m.order())
	factor := 2.0
	for m.DistanceToIdentity() > 0.5 {
		if m = m.sqrt(); !m.IsFinite() {
			return m
		}
		factor *= 2
	}
	// log m = 2 artanh x, with x = (m − I)/(m + I) of norm at most 1/3.
	x := m.Sub(identity).Mul(m.Add(identity).Inv())
	return x.Mul(x.Mul(x).polynomial(artanhSeries[:])).Scale(complex(factor, 0))
}

// The series of exp x, and of artanh(x)/x in x², as far as they matter for ‖x‖ ≤ 1 and ‖x‖ ≤ 1/3.
var expSeries, artanhSeries = func() (exp [20]float64, artanh [18]float64) {
	exp[0] = 1
	for k := 1; k < len(exp); k++ {
		exp[k] = exp[k-1] / float64(k)
	}
	for k := range artanh {
		artanh[k] = 1 / float64(2*k+1)
	}
	return exp, artanh
}()

// polynomial returns Σ coefficients[k]·m^k, by Horner's rule.
func (m Matrix) polynomial(coefficients []float64) Matrix {
	identity := Identity(m.order())
	if m.is2() { // by Cayley–Hamilton, the sum is a·I + b·m
		var a, b complex128
		trace, det := m.small[0]+m.small[3], m.Det()
		for _, c := range slices.Backward(coefficients) {
			a, b = complex(c, 0)-b*det, a+b*trace
		}
		return M2(a+b*m.small[0], b*m.small[1], b*m.small[2], a+b*m.small[3])
	}
	sum := identity.Scale(0)
	for _, c := range slices.Backward(coefficients) {
		sum = identity.Scale(complex(c, 0)).Add(m.Mul(sum))
	}
	return sum
}

// sqrt is the Denman–Beavers iteration. It gives up on an eigenvalue within
// about 1e-9 radians of the negative axis.
func (m Matrix) sqrt() Matrix {
	root, inverse := m, Identity(m.order())
	for range 36 {
		next := root.Add(inverse.Inv()).Scale(0.5)
		inverse = inverse.Add(root.Inv()).Scale(0.5)
		root = next
		if root.Mul(inverse).DistanceToIdentity() < 1e-9 {
			return root.Add(inverse.Inv()).Scale(0.5)
		}
	}
	return m.Scale(complex(math.NaN(), math.NaN()))
}
