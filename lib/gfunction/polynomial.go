package gfunction

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"rhp/lib/geom"
	"rhp/lib/twofold"
)

// A polynomial has its coefficients from the constant up, with enough digits to tell close roots apart.
type polynomial []twofold.Complex

func scale(s float64, a twofold.Complex) twofold.Complex { return a.Mul(twofold.From(complex(s, 0))) }

func rounded(all []twofold.Complex) []complex128 {
	values := make([]complex128, len(all))
	for k, a := range all {
		values[k] = a.Hi
	}
	return values
}

func (p polynomial) at(z twofold.Complex) (sum twofold.Complex) {
	for _, c := range slices.Backward(p) {
		sum = sum.Mul(z).Add(c)
	}
	return sum
}

func (p polynomial) derivative() (d polynomial) {
	for k, c := range p[1:] {
		d = append(d, scale(float64(k+1), c))
	}
	return d
}

func (p polynomial) times(q polynomial) polynomial {
	product := make(polynomial, len(p)+len(q)-1)
	for i, a := range p {
		for j, b := range q {
			product[i+j] = product[i+j].Add(a.Mul(b))
		}
	}
	return product
}

// plus returns p with a change to its lowest coefficients.
func (p polynomial) plus(change []complex128) polynomial {
	p = slices.Clone(p)
	for k, c := range change {
		p[k] = p[k].Add(twofold.From(c))
	}
	return p
}

// over returns p/(z − root) without the remainder.
func (p polynomial) over(root twofold.Complex) polynomial {
	q := slices.Clone(p[1:])
	for k := len(q) - 2; k >= 0; k-- {
		q[k] = q[k].Add(q[k+1].Mul(root))
	}
	return q
}

// rootRadius returns about the size of the largest root of a polynomial.
func rootRadius(coefficients []complex128) (radius float64) {
	n := len(coefficients) - 1
	for k, c := range coefficients[:n] {
		radius = max(radius, math.Pow(geom.Abs(c/coefficients[n]), 1/float64(n-k)))
	}
	return radius
}

// roots is the method of Weierstrass, from some approximations or from a circle.
// Those of a multiple root stay apart, if only a little.
func (p polynomial) roots(near []twofold.Complex) []twofold.Complex {
	n, radius := len(p)-1, max(rootRadius(rounded(p)), 1e-100)
	roots := slices.Clone(near)
	for k := len(roots); k < n; k++ {
		roots = append(roots, twofold.From(cmplx.Rect(radius, 0.4+2*math.Pi*float64(k)/float64(n))))
	}
	for range 200 {
		largest := 0.0
		for i, z := range roots {
			divisor := p[n].Hi
			for j, other := range roots {
				if j != i {
					divisor *= z.Sub(other).Hi
				}
			}
			step := p.at(z).Hi / divisor
			roots[i], largest = z.Sub(twofold.From(step)), max(largest, geom.Abs(step))
		}
		if !(largest > 1e-22*radius) {
			break
		}
	}
	return roots
}

// cancelling returns the smallest change to the lowest coefficients of a polynomial that makes it vanish
// at some points, or comes closest to that. The radius sets the scale of z. It is nil if the points coincide.
func (p polynomial) cancelling(points []twofold.Complex, coefficients int, radius float64) []complex128 {
	a, b := mat.NewDense(2*len(points), 2*coefficients, nil), mat.NewVecDense(2*len(points), nil)
	for i, z := range points {
		for k, power := 0, complex(1, 0); k < coefficients; k, power = k+1, power*geom.Scale(1/radius, z.Hi) {
			copy(a.RawRowView(2 * i)[2*k:], []float64{real(power), -imag(power)})
			copy(a.RawRowView(2*i + 1)[2*k:], []float64{imag(power), real(power)})
		}
		value := p.at(z).Hi
		b.SetVec(2*i, -real(value))
		b.SetVec(2*i+1, -imag(value))
	}
	var x mat.VecDense
	if x.SolveVec(a, b) != nil {
		return nil
	}
	change := make([]complex128, coefficients)
	for k := range change {
		change[k] = geom.Scale(math.Pow(radius, -float64(k)), complex(x.AtVec(2*k), x.AtVec(2*k+1)))
	}
	return change
}
