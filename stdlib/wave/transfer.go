package wave

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
)

// All five equations have the scattering problem Y′ = [−ik u; v ik]·Y. For mKdV and NLS, u = q and v = −σ·conj q.
// For KdV, u = q/s and v = −s with any constant s, which makes Y₂″ + qY₂ = −k²Y₂.
//
// The line is cut into cells on which q is a polynomial to rounding. The matrix that carries Y across a cell is
// entire in k, and its power series is summed once, so that a value of k then costs no more than a product of matrices.

const (
	// cellNodes is the number of samples of q in a cell. They resolve to rounding the wave exp(2ikx) of the greatest |k|.
	cellNodes = 20
	// maxTerms bounds the Taylor series in x on half a cell, and with it the degree in k.
	maxTerms = 48
	// lastTerm is the size at which a series ends.
	lastTerm = 1e-19
	// maxCells bounds the work, which grows like its square. A cell is 2/|k| long, for the greatest |k|.
	maxCells = 8000
	// roundingInR is the error that the product of the transfer matrices leaves in r.
	roundingInR = 2e-15
)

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
type cell []matrix

func (c cell) at(u complex128) (m matrix) {
	var a, b, d, e complex128
	for n := len(c) - 1; n >= 0; n-- {
		t := &c[n]
		a, b, d, e = a*u+t[0], b*u+t[1], d*u+t[2], e*u+t[3]
	}
	return matrix{a, b, d, e}
}

func (c cell) slopeAt(u complex128) (m matrix) {
	for n := len(c) - 1; n > 0; n-- {
		for j, t := range c[n] {
			m[j] = m[j]*u + complex(float64(n)*real(t), float64(n)*imag(t))
		}
	}
	return m
}

// An operator is the scattering problem of one profile, for |k| up to 1/half.
type operator struct {
	Equation
	cells   []cell
	from    float64 // where the first cell starts, measured from the origin
	half    float64 // half the length of a cell
	origin  float64 // the x from which phases are measured, so that r oscillates little
	balance float64 // s, for KdV
	noise   float64 // that of the profile
}

func (o *operator) to() float64 { return o.from + 2*o.half*float64(len(o.cells)) }

// newOperator discretises the scattering problem for |k| up to reach.
func newOperator(ctx context.Context, e Equation, p profile, reach float64) (*operator, error) {
	// With few bits in the length of a cell, the ends of all cells are exact.
	fraction, power := math.Frexp(1 / reach)
	o := &operator{Equation: e, half: math.Ldexp(math.Floor(64*fraction), power-6), balance: math.Ldexp(1, -power-1), noise: p.noise}
	o.origin = math.Round(p.centre/o.half) * o.half
	o.from = math.Floor((p.from-o.origin)/o.half) * o.half
	count := math.Ceil((p.to - o.origin - o.from) / (2 * o.half))
	if count > maxCells {
		return nil, fmt.Errorf("%w, or too wide or too large: on [%.4g, %.4g] they need wavenumbers up to %.4g, which is %.0f wavelengths, and the limit is %.0f",
			errRough, p.from, p.to, 2*reach, 2*count/math.Pi, 2*maxCells/math.Pi)
	}
	work := new(workspace)
	for j := range int(count) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		middle := o.origin + o.from + o.half*float64(2*j+1)
		var values [cellNodes]complex128
		for i := range values {
			x := middle + o.half*chebyshev[1][i]
			values[i] = p.q(x)
			if err := checkValue(e, x, values[i], p.height); err != nil {
				return nil, err
			}
			if e.real() {
				values[i] = complex(real(values[i]), 0)
			}
		}
		o.cells = append(o.cells, work.cell(o.entries(powerSeries(values))))
	}
	return o, nil
}

// entries returns u and v in the coordinate of a cell, from q.
func (o *operator) entries(q []complex128) (u, v []complex128) {
	for _, c := range q {
		if c *= complex(o.half, 0); o.Equation == KdV {
			u = append(u, c/complex(o.balance, 0))
		} else {
			u, v = append(u, c), append(v, -o.sign()*cmplx.Conj(c))
		}
	}
	if o.Equation == KdV {
		v = []complex128{complex(-o.balance*o.half, 0)}
	}
	return u, v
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

// powerSeries returns the coefficients of the polynomial with given values at the Chebyshev points.
func powerSeries(values [cellNodes]complex128) []complex128 {
	var mean complex128
	for _, v := range values {
		mean += v / cellNodes
	}
	series, degree := make([]complex128, cellNodes), 0
	series[0] = mean
	before, t := [cellNodes + 1]float64{0, 1}, [cellNodes + 1]float64{1} // T₋₁ = T₁, and T₀
	for n, row := range chebyshev {
		var c complex128
		for i, v := range values {
			c += (v - mean) * complex(row[i], 0)
		}
		if c /= cellNodes; n > 0 {
			c *= 2
		}
		if n == 0 || size(c) > 5e-17*size(mean) { // above rounding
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

// A workspace holds Y, which is I in the middle of a cell, by powers of the coordinate and of k.
type workspace [maxTerms][maxTerms]matrix

// cell sums the Taylor series of Y for entries u and v, given by their power series.
func (y *workspace) cell(u, v []complex128) cell {
	y[0][0] = matrix{1, 0, 0, 1}
	terms := 1
	for small := 0; terms < maxTerms && (small < 3 || terms <= len(u)+1); terms++ {
		m, total := terms-1, 0.0
		for n := range terms + 1 {
			var t matrix
			if n > 0 {
				p := &y[m][n-1]
				t = matrix{-1i * p[0], -1i * p[1], 1i * p[2], 1i * p[3]}
			}
			for j, c := range u[:min(len(u), terms-n)] {
				p := &y[m-j][n]
				t[0], t[1] = t[0]+c*p[2], t[1]+c*p[3]
			}
			for j, c := range v[:min(len(v), terms-n)] {
				p := &y[m-j][n]
				t[2], t[3] = t[2]+c*p[0], t[3]+c*p[1]
			}
			for j, c := range t {
				t[j] = complex(real(c)/float64(terms), imag(c)/float64(terms))
			}
			y[terms][n], total = t, total+t.size()
		}
		if small++; total > lastTerm {
			small = 0
		}
	}
	// The transfer matrix is Y(1)·Y(−1)⁻¹ = (I + right)·(I + left).
	var right, left [maxTerms]matrix
	for m := terms - 1; m > 0; m-- {
		for n := range m + 1 {
			adjugate := y[m][n].adjugate()
			for j := range 4 {
				right[n][j] += y[m][n][j]
				left[n][j] += complex(float64(1-m%2*2), 0) * adjugate[j]
			}
		}
	}
	c := make(cell, 0, 28)
	for n := range terms + 4 {
		var t matrix
		for i := max(0, n-terms+1); i <= min(n, terms-1); i++ {
			a, b := &right[i], &left[n-i]
			t = matrix{t[0] + a[0]*b[0] + a[1]*b[2], t[1] + a[0]*b[1] + a[1]*b[3], t[2] + a[2]*b[0] + a[3]*b[2], t[3] + a[2]*b[1] + a[3]*b[3]}
		}
		for j := 0; j < 4 && n < terms; j++ {
			t[j] += right[n][j] + left[n][j]
		}
		if n > 1 && t.size() < 100*lastTerm {
			break
		}
		c = append(c, t)
	}
	return c
}

// start returns the Jost solution φ ~ exp(−ikx) at the left end, without that factor, and its derivative in k.
func (o *operator) start(k complex128) (y, slope vector) {
	if o.Equation == KdV {
		return vector{2i * k / complex(o.balance, 0), 1}, vector{2i / complex(o.balance, 0), 0}
	}
	return vector{1, 0}, vector{}
}

// coefficients returns the reflection and transmission coefficients b/a and 1/a at a real k.
func (o *operator) coefficients(k float64) (reflection, transmission complex128) {
	start, _ := o.start(complex(k, 0))
	y := start
	for _, c := range o.cells {
		m := c.at(complex(k*o.half, 0))
		y = y.plus(m.apply(y))
	}
	if reflection = y[1] / y[0]; o.Equation == KdV {
		reflection = reflection*start[0] - 1
	}
	return reflection * cmplx.Rect(1, -2*k*o.to()), start[0] / y[0] * cmplx.Rect(1, k*(o.from-o.to()))
}

func (o *operator) inherited(r reading) float64 {
	if o.Equation == KdV { // r is a quotient by 2ik·a, which may be small at 0
		return roundingInR + (roundingInR*o.balance+o.noise)*cmplx.Abs(r.transmission)/math.Abs(r.k) + o.noise/max(math.Abs(r.k), o.balance/8)
	}
	return (roundingInR + o.noise) * (1 + math.Pow(cmplx.Abs(r.reflection), 2))
}

// A scaled is a vector times a power of two, since solutions grow exponentially where k is not real.
type scaled struct {
	vector
	power int
}

// rescale keeps the vector in range, and returns the factor that it has applied.
func (y *scaled) rescale() complex128 {
	const step = 64
	switch size := y.size(); {
	case size > 1<<step:
		y.vector, y.power = y.times(1.0/(1<<step)), y.power+step
		return 1.0 / (1 << step)
	case size < 1.0/(1<<step):
		y.vector, y.power = y.times(1<<step), y.power-step
		return 1 << step
	}
	return 1
}

// A wronskian is the value exp(log)·value of the function whose zeros are the eigenvalues, with its derivative
// exp(log)·slope. That function is a(k), or 2ik·a(k)/s for KdV, which has no pole at 0.
type wronskian struct{ k, value, slope, log complex128 }

// wronskian takes k in the closed upper half-plane.
func (o *operator) wronskian(k complex128) wronskian {
	start, slope := o.start(k)
	y, u := scaled{vector: start}, k*complex(o.half, 0)
	for _, c := range o.cells {
		m, dm := c.at(u), c.slopeAt(u)
		slope = slope.plus(m.apply(slope)).plus(dm.apply(y.vector).times(complex(o.half, 0)))
		y.vector = y.plus(m.apply(y.vector))
		slope = slope.times(y.rescale())
	}
	rate := complex(0, o.to()-o.from)
	return wronskian{k, y.vector[0], slope[0] + rate*y.vector[0], rate*k + complex(float64(y.power)*math.Ln2, 0)}
}

// logNorming returns the logarithm of the norming constant b/a′ at an eigenvalue, where φ = bψ for the Jost solution
// ψ ~ exp(ikx) at the right end. Each is stable only up to the peak of the eigenfunction, so they are compared there.
func (o *operator) logNorming(k complex128) complex128 {
	start, _ := o.start(k)
	u, phi := k*complex(o.half, 0), []scaled{{vector: start}}
	for j, c := range o.cells {
		m, y := c.at(u), phi[j]
		y.vector = y.plus(m.apply(y.vector))
		y.rescale()
		phi = append(phi, y)
	}
	var ratio complex128
	psi, peak, power := scaled{vector: vector{0, 1}}, math.Inf(-1), 0
	for j := len(o.cells) - 1; j >= 0; j-- {
		m := o.cells[j].at(u)
		m = m.adjugate()
		psi.vector = psi.plus(m.apply(psi.vector))
		psi.rescale()
		if level := math.Log2(phi[j].size()*psi.size()) + float64(phi[j].power+psi.power); level > peak {
			y, z := phi[j].vector, vector{cmplx.Conj(psi.vector[0]), cmplx.Conj(psi.vector[1])}
			peak, power = level, phi[j].power-psi.power
			ratio = (y[0]*z[0] + y[1]*z[1]) / (psi.vector[0]*z[0] + psi.vector[1]*z[1])
		}
	}
	w := o.wronskian(k)
	return cmplx.Log(ratio*start[0]/w.slope) + complex(float64(power)*math.Ln2, 0) - 1i*k*complex(o.from+o.to(), 0) - w.log
}
