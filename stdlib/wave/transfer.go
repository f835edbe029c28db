package wave

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// All five equations have the scattering problem Y′ = [−ik u; v ik]·Y. For mKdV and NLS, u = q and v = −σ·conj q.
// For KdV, u = q/s and v = −s with any constant s, which makes Y₂″ + qY₂ = −k²Y₂.
//
// The line is cut into cells on which q is a polynomial to rounding. The matrix that carries Y across a cell is
// entire in k, and its power series is summed once, so that a value of k then costs no more than a product of matrices.

const (
	// cellNodes is the number of samples of q in a cell. They resolve to rounding the
	// wave exp(2ikx) of the greatest |k|.
	cellNodes = 20
	// maxTerms bounds the Taylor series in x on half a cell, and with it the degree in k.
	maxTerms = 48
	// lastTerm is the size at which a series ends.
	lastTerm = 1e-19
	// maxCells bounds the work, which grows like its square. A cell is 2/|k| long, for the greatest |k|.
	maxCells = 24000
	// roundingInR is the error that the product of a few hundred transfer matrices leaves in r.
	roundingInR = 2e-15
)

// An operator is the scattering problem of one profile, for k within 1/half of the carrier.
type operator struct {
	Equation
	cells    []cell
	from, to float64 // where the cells start and end, measured from the origin
	half     float64 // half the length of a cell
	origin   float64 // the x from which phases are measured, so that r oscillates little
	carrier  float64 // for NLS: the cells hold q·exp(2i·carrier·x), whose scattering data are those of q, moved to k = 0
	balance  float64 // s, for KdV
	barrier  float64 // for KdV, the |k| past which a wave passes well above the data
	noise    float64 // that of the profile
}

// fewBits rounds x towards 0 to six bits.
func fewBits(x float64) float64 {
	fraction, power := math.Frexp(x)
	return math.Ldexp(math.Trunc(64*fraction), power-6)
}

// newOperator discretises the scattering problem for k from low to high.
func newOperator(ctx context.Context, e Equation, p profile, low, high float64) (*operator, error) {
	o := &operator{Equation: e, barrier: 2 * e.ceiling(p), noise: p.noise}
	if !e.real() && math.Abs(low+high) > (high-low)/2 { // a slower carrier saves too little to pay for its rounding
		o.carrier = fewBits((low + high) / 2)
	}
	reach := max(o.carrier-low, high-o.carrier)
	_, power := math.Frexp(1 / reach)
	// With few bits in the length of a cell, the ends of all cells are exact.
	o.half, o.balance = fewBits(1/reach), math.Ldexp(1, -power-1)
	o.origin = math.Round(p.centre/o.half) * o.half
	o.from = math.Floor((p.from-o.origin)/o.half) * o.half
	count := math.Ceil((p.to - o.origin - o.from) / (2 * o.half))
	if count > maxCells {
		return nil, fmt.Errorf("the initial data are too wide or too large for their finest detail: on [%.4g, %.4g] they need "+
			"wavenumbers up to %.4g, which is %.0f wavelengths, and the limit is %.0f",
			p.from, p.to, 2*reach, 2*count/math.Pi, 2*maxCells/math.Pi)
	}
	o.to = o.from + 2*o.half*count
	work := new(workspace)
	for j := range int(count) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		from := o.origin + o.from + o.half*float64(2*j)
		for to := from + 2*o.half; from < to; {
			next := to
			if i, _ := slices.BinarySearch(p.seams, math.Nextafter(from, to)); i < len(p.seams) {
				next = min(to, p.seams[i])
			}
			if err := o.addCell(work, p, from, next); err != nil {
				return nil, err
			}
			from = next
		}
	}
	return o, nil
}

// addCell appends the cell of an interval on which q is smooth.
func (o *operator) addCell(work *workspace, p profile, from, to float64) error {
	middle, half := (from+to)/2, (to-from)/2
	var values [cellNodes]complex128
	for i := range values {
		x := middle + half*chebyshev[1][i]
		values[i] = p.q(x)
		if err := checkValue(o.Equation, x, values[i], p.height); err != nil {
			return err
		}
		if o.real() {
			values[i] = complex(real(values[i]), 0)
		} else if o.carrier != 0 {
			values[i] *= cmplx.Rect(1, 2*o.carrier*(x-o.origin))
		}
	}
	u, v := o.entries(powerSeries(values), half)
	o.cells = append(o.cells, work.cell(o.Equation, u, v, half, half/o.half))
	return nil
}

// entries returns u and v in the coordinate of a cell, from q.
func (o *operator) entries(q []complex128, half float64) (u, v []complex128) {
	for _, c := range q {
		if c *= complex(half, 0); o.Equation == KdV {
			u = append(u, c/complex(o.balance, 0))
		} else {
			u, v = append(u, c), append(v, -o.sign()*cmplx.Conj(c))
		}
	}
	if o.Equation == KdV {
		v = []complex128{complex(-o.balance*half, 0)}
	}
	return u, v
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
	if o.Equation == KdV && math.Abs(k) > o.barrier {
		return o.aboveBarrier(k)
	}
	k -= o.carrier
	start, _ := o.start(complex(k, 0))
	y, sign := start, o.sign()
	for _, c := range o.cells {
		var m matrix
		if m[0], m[1] = row(c.series, 0, k*c.half); o.Equation == KdV {
			m[2], m[3] = row(c.series, 1, k*c.half)
		} else {
			m[2], m[3] = -sign*cmplx.Conj(m[1]), cmplx.Conj(m[0])
		}
		y = y.plus(m.apply(y))
	}
	if reflection = y[1] / y[0]; o.Equation == KdV {
		reflection = reflection*start[0] - 1
	}
	return reflection * cmplx.Rect(1, -2*k*o.to), start[0] / y[0] * cmplx.Rect(1, k*(o.from-o.to))
}

// reflection returns r at any k, with its phase measured from x = 0.
func (o *operator) reflection(k complex128) complex128 {
	shift := cmplx.Exp(-2i * k * complex(o.origin, 0))
	if imag(k) == 0 && k != 0 {
		r, _ := o.coefficients(real(k))
		return r * shift
	}
	k -= complex(o.carrier, 0)
	start, _ := o.start(k)
	y := scaled{vector: start}
	for _, c := range o.cells {
		m := c.at(k)
		y.vector = y.plus(m.apply(y.vector))
		y.rescale()
	}
	r := y.vector[1] / y.vector[0]
	if o.Equation == KdV {
		r = r*start[0] - 1
	}
	return r * cmplx.Exp(-2i*k*complex(o.to, 0)) * shift
}

// aboveBarrier is coefficients for a fast wave of KdV. It follows the amplitudes α and β of the two free waves in
// Y = α·(2ik/s, 1) + β·(0, 1). The rounding of r then falls like 1/k, as it must, since q weighs r by k.
func (o *operator) aboveBarrier(k float64) (reflection, transmission complex128) {
	alpha, beta, slope := 1+0i, 0i, 2*k/o.balance
	var half float64
	var turn complex128
	for _, c := range o.cells {
		if c.half != half {
			half, turn = c.half, cmplx.Rect(1, -2*k*c.half)
		}
		var m matrix
		m[0], m[1] = row(c.added, 0, k*half)
		m[2], m[3] = row(c.added, 1, k*half)
		y := m.apply(vector{alpha * complex(0, slope), alpha + beta})
		gain := y[0] * complex(0, -1/slope)
		alpha, beta = turn*alpha+gain, cmplx.Conj(turn)*beta+y[1]-gain
	}
	return beta / alpha * cmplx.Rect(1, -2*k*o.to), cmplx.Rect(1, k*(o.from-o.to)) / alpha
}

func (o *operator) errors(r reading) (rounding, noise float64) {
	if k := math.Abs(r.k); o.Equation == KdV { // r is a quotient by 2ik·a, which may be small at 0
		quotient := cmplx.Abs(r.transmission) / k
		if rounding = roundingInR * (1 + o.balance*quotient); k > o.barrier {
			rounding = roundingInR * o.barrier / k
		}
		return rounding, o.noise * (quotient + 1/max(k, min(o.barrier, o.balance/8)))
	}
	gain := 1 + math.Pow(cmplx.Abs(r.reflection), 2)
	return roundingInR * gain, o.noise * gain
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
	y, u := scaled{vector: start}, k-complex(o.carrier, 0)
	for _, c := range o.cells {
		m, dm := c.withSlope(u)
		slope = slope.plus(m.apply(slope)).plus(dm.apply(y.vector))
		y.vector = y.plus(m.apply(y.vector))
		slope = slope.times(y.rescale())
	}
	rate := complex(0, o.to-o.from)
	return wronskian{k, y.vector[0], slope[0] + rate*y.vector[0], rate*u + complex(float64(y.power)*math.Ln2, 0)}
}

// logNorming returns the logarithm of the norming constant b/a′ at an eigenvalue, where φ = bψ for the Jost solution
// ψ ~ exp(ikx) at the right end. Each is stable only up to the peak of the eigenfunction, so they are compared there.
func (o *operator) logNorming(k complex128) complex128 {
	start, _ := o.start(k)
	u, phi := k-complex(o.carrier, 0), []scaled{{vector: start}}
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
	return cmplx.Log(ratio*start[0]/w.slope) + complex(float64(power)*math.Ln2, 0) - 1i*u*complex(o.from+o.to, 0) - w.log
}
