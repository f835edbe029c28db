package wave

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A periodic is an equation on a grid of n points, for a method that has nothing to do with scattering.
type periodic struct {
	Equation
	from, length float64
	n            int
}

func (g periodic) wavenumber(i int) float64 {
	return 2 * math.Pi * float64((i+g.n/2)%g.n-g.n/2) / g.length
}

// evolve returns q at a time, by Fourier modes in x, and steps of Runge and Kutta's method with an integrating factor.
func (g periodic) evolve(q func(float64) complex128, time float64, steps int) func(x float64) complex128 {
	fft, h := fourier.NewCmplxFFT(g.n), complex(time/float64(steps), 0)
	vector := func() []complex128 { return make([]complex128, g.n) }
	u, half, gain, work, stage := vector(), vector(), vector(), vector(), vector()
	for i := range u {
		u[i] = q(g.from+g.length*float64(i)/float64(g.n)) / complex(float64(g.n), 0)
		k := complex(g.wavenumber(i), 0)
		switch half[i] = cmplx.Exp(1i * k * k * k * h / 2); {
		case g.Equation == KdV:
			gain[i] = -3i * k
		case g.real():
			gain[i] = -2i * k * g.sign()
		default:
			half[i], gain[i] = cmplx.Exp(-1i*k*k*h/2), 2i*g.sign()
		}
		gain[i] *= h / complex(float64(g.n), 0)
	}
	fft.Coefficients(u, u)
	nonlinear := func(out []complex128, at func(i int) complex128) {
		for i := range stage {
			stage[i] = at(i)
		}
		for i, v := range fft.Sequence(work, stage) {
			if work[i] = v * v; g.Equation != KdV {
				work[i] *= cmplx.Conj(v)
			}
		}
		for i := range fft.Coefficients(out, work) {
			out[i] *= gain[i]
		}
	}
	a, b, c, d := vector(), vector(), vector(), vector()
	for range steps {
		nonlinear(a, func(i int) complex128 { return u[i] })
		nonlinear(b, func(i int) complex128 { return half[i] * (u[i] + a[i]*0.5) })
		nonlinear(c, func(i int) complex128 { return half[i]*u[i] + b[i]*0.5 })
		nonlinear(d, func(i int) complex128 { return half[i] * (half[i]*u[i] + c[i]) })
		for i, e := range half {
			u[i] = e*e*u[i] + (e*e*a[i]+2*e*(b[i]+c[i])+d[i])*(1.0/6)
		}
	}
	return func(x float64) (sum complex128) {
		for i, c := range u {
			sum += c * cmplx.Rect(1, g.wavenumber(i)*(x-g.from))
		}
		return sum
	}
}
