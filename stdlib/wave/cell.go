package wave

import "math"

// A matrix is 2×2, by rows.
type matrix [4]complex128

// A vector is a solution of the scattering problem at a point.
type vector [2]complex128

func (m *matrix) apply(y vector) vector { return vector{m[0]*y[0] + m[1]*y[1], m[2]*y[0] + m[3]*y[1]} }

func (m *matrix) adjugate() matrix { return matrix{m[3], -m[1], -m[2], m[0]} }

func (m *matrix) size() float64 { return size(m[0]) + size(m[1]) + size(m[2]) + size(m[3]) }

func (y vector) plus(z vector) vector { return vector{y[0] + z[0], y[1] + z[1]} }

func (y vector) times(c complex128) vector { return vector{c * y[0], c * y[1]} }

func (y vector) size() float64 { return size(y[0]) + size(y[1]) }

// size is a cheap norm.
func size(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// A cell holds the power series of its transfer matrix less I, in k times half its length.
// Without the I, the rounding that is common to all the cells of a tail is small.
type cell struct {
	half   float64
	series []matrix
	added  []matrix // for KdV, the part that is due to q
}

func (c cell) at(k complex128) matrix {
	var a, b, d, e complex128
	u := k * complex(c.half, 0)
	for n := len(c.series) - 1; n >= 0; n-- {
		t := &c.series[n]
		a, b, d, e = a*u+t[0], b*u+t[1], d*u+t[2], e*u+t[3]
	}
	return matrix{a, b, d, e}
}

// row sums row i of a power series at a real u, which costs a quarter of what a complex one does.
func row(series []matrix, i int, u float64) (left, right complex128) {
	var a, b, d, e float64
	for n := len(series) - 1; n >= 0; n-- {
		t := series[n][2*(i&1):]
		a, b, d, e = a*u+real(t[0]), b*u+imag(t[0]), d*u+real(t[1]), e*u+imag(t[1])
	}
	return complex(a, b), complex(d, e)
}

// withSlope returns at, and its derivative in k.
func (c cell) withSlope(k complex128) (m, slope matrix) {
	u, half := k*complex(c.half, 0), complex(c.half, 0)
	for j := 0; j < 4; j += 2 {
		var a, b, da, db complex128
		for n := len(c.series) - 1; n >= 0; n-- {
			t := c.series[n][j:]
			a, b, da, db = a*u+t[0], b*u+t[1], da*u+a, db*u+b
		}
		m[j], m[j+1], slope[j], slope[j+1] = a, b, da*half, db*half
	}
	return m, slope
}

// chebyshev holds Tₙ at the zeros of the first Chebyshev polynomial that it leaves out.
var chebyshev = func() (t [cellNodes][cellNodes]float64) {
	for n := range t {
		for i := range t[n] {
			// The angle is reduced exactly, and measured from the nearest zero of the cosine.
			m := n * (2*i + 1) % (4 * cellNodes)
			t[n][i] = math.Sin(math.Pi * float64(cellNodes-min(m, 4*cellNodes-m)) / (2 * cellNodes))
		}
	}
	return t
}()

// chebyshevSeries returns the coefficients of the polynomial with given values at the Chebyshev points.
func chebyshevSeries(values [cellNodes]complex128) (series [cellNodes]complex128) {
	var mean complex128
	for _, v := range values {
		mean += v / cellNodes
	}
	for n, row := range chebyshev {
		for i, v := range values {
			series[n] += (v - mean) * complex(2*row[i]/cellNodes, 0)
		}
	}
	series[0] = mean + series[0]/2
	return series
}

// powerSeries returns the coefficients of that polynomial by powers.
func powerSeries(values [cellNodes]complex128) []complex128 {
	coefficients, series, degree := chebyshevSeries(values), make([]complex128, cellNodes), 0
	before, t := [cellNodes + 1]float64{0, 1}, [cellNodes + 1]float64{1} // T₋₁ = T₁, and T₀
	for n, c := range coefficients {
		if n == 0 || size(c) > 5e-17*size(coefficients[0]) { // above rounding
			for j := range n + 1 {
				series[j] += c * complex(t[j], 0)
			}
			degree = n
		}
		for j := range before {
			if before[j] = -before[j]; j > 0 {
				before[j] += 2 * t[j-1]
			}
		}
		before, t = t, before
	}
	return series[:degree+1]
}

// A taylor holds a solution Y on a cell, by powers of the coordinate from its middle and of k.
type taylor struct {
	terms       int
	y           [maxTerms][maxTerms]matrix
	right, left [maxTerms]matrix // Y(1) − Y(0), and the adjugate of Y(−1) − Y(0), by powers of k
}

// sum sums the series for entries u and v, given by their power series. With no base, Y is I in the middle.
// A base is that solution for u = 0, and Y is then what u adds to it, which keeps its digits however small it is.
func (s *taylor) sum(u, v []complex128, base *taylor) {
	y := &s.y
	if y[0][0] = (matrix{}); base == nil {
		y[0][0] = matrix{1, 0, 0, 1}
	}
	s.terms = 1
	for small := 0; s.terms < maxTerms && (small < 3 || s.terms <= len(u)+1); s.terms++ {
		m, total := s.terms-1, 0.0
		for n := range s.terms + 1 {
			var t matrix
			if n > 0 {
				p := &y[m][n-1]
				t = matrix{-1i * p[0], -1i * p[1], 1i * p[2], 1i * p[3]}
			}
			for j, c := range u[:min(len(u), s.terms-n)] {
				left, right := y[m-j][n][2], y[m-j][n][3]
				if base != nil && m-j < base.terms {
					left, right = left+base.y[m-j][n][2], right+base.y[m-j][n][3]
				}
				t[0], t[1] = t[0]+c*left, t[1]+c*right
			}
			for j, c := range v[:min(len(v), s.terms-n)] {
				p := &y[m-j][n]
				t[2], t[3] = t[2]+c*p[0], t[3]+c*p[1]
			}
			for j, c := range t {
				t[j] = complex(real(c)/float64(s.terms), imag(c)/float64(s.terms))
			}
			y[s.terms][n], total = t, total+t.size()
		}
		if small++; total > lastTerm {
			small = 0
		}
	}
	s.right, s.left = [maxTerms]matrix{}, [maxTerms]matrix{}
	for m := s.terms - 1; m > 0; m-- {
		for n := range m + 1 {
			adjugate := y[m][n].adjugate()
			for j := range 4 {
				s.right[n][j] += y[m][n][j]
				s.left[n][j] += complex(float64(1-m%2*2), 0) * adjugate[j]
			}
		}
	}
}

// transfer returns the power series of Y(1)·Y(−1)⁻¹ = (I + right)·(I + left), less I or less that of the base,
// as far as it matters for |k| times half the length of the cell up to reach.
func (s *taylor) transfer(base *taylor, reach float64) []matrix {
	series := make([]matrix, 0, 28)
	for n := range maxTerms {
		var t matrix
		add := func(first, second *taylor) {
			for i := max(0, n-second.terms+1); i <= min(n, first.terms-1); i++ {
				a, b := &first.right[i], &second.left[n-i]
				t[0], t[1] = t[0]+a[0]*b[0]+a[1]*b[2], t[1]+a[0]*b[1]+a[1]*b[3]
				t[2], t[3] = t[2]+a[2]*b[0]+a[3]*b[2], t[3]+a[2]*b[1]+a[3]*b[3]
			}
		}
		if add(s, s); base != nil {
			add(s, base)
			add(base, s)
		}
		for j := range t {
			t[j] += s.right[n][j] + s.left[n][j]
		}
		if n > 1 && t.size()*math.Pow(reach, float64(n)) < 100*lastTerm {
			break
		}
		series = append(series, t)
	}
	return series
}

// A workspace makes cells.
type workspace struct {
	solution, free taylor
	half           float64  // the length that free is for
	freeSeries     []matrix // its transfer matrix
}

// cell returns that of entries u and v. For KdV it keeps apart what u adds to the transfer matrix.
func (w *workspace) cell(e Equation, u, v []complex128, half, reach float64) cell {
	if e != KdV {
		w.solution.sum(u, v, nil)
		return cell{half: half, series: w.solution.transfer(nil, reach)}
	}
	if half != w.half {
		w.free.sum(nil, v, nil)
		w.half, w.freeSeries = half, w.free.transfer(nil, reach)
	}
	w.solution.sum(u, v, &w.free)
	c := cell{half: half, added: w.solution.transfer(&w.free, reach)}
	c.series = make([]matrix, max(len(c.added), len(w.freeSeries)))
	copy(c.series, w.freeSeries)
	for n, t := range c.added {
		for j := range t {
			c.series[n][j] += t[j]
		}
	}
	return c
}
