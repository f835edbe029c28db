package deform

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// wave is the jump of defocusing NLS, for a reflection coefficient r.
func wave(r func(complex128) complex128, x, t complex128) func(complex128) cmat.Matrix {
	return func(z complex128) cmat.Matrix {
		r, theta := r(z), 2i*(x*z+2*t*z*z)
		return cmat.M2(1-r*r, -r*cmplx.Exp(-theta), r*cmplx.Exp(theta), 1)
	}
}

func gaussian(a complex128) func(complex128) complex128 {
	return func(z complex128) complex128 { return a * cmplx.Exp(-z*z) }
}

func onLine(jump func(complex128) cmat.Matrix, hints ...contour.Hint) *contour.Problem {
	p := contour.NewProblem()
	p.Add(contour.Line(0, 0), jump, hints...)
	return p
}

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) complex128 { return complex(low+(high-low)*d.Float64(), 0) }
func (d dice) point(size float64) complex128 {
	return d.between(-size, size) + 1i*d.between(-size, size)
}

// bump returns a full jump on the segment from a to b that is I at both ends.
func (d dice) bump(a, b complex128) func(complex128) cmat.Matrix {
	s, t, k := d.point(0.4), d.point(0.4), d.between(-8, 8)
	return func(z complex128) cmat.Matrix {
		w := (2*z - a - b) / (b - a)
		e := cmplx.Exp(1i * k * w)
		return cmat.M2(1, s*(1-w*w)/e, 0, 1).Mul(cmat.M2(1, 0, t*(1-w*w)*e, 1))
	}
}

// families make random problems that can be solved well without deformation.
var families = []struct {
	name string
	make func(d dice) *contour.Problem
}{
	{"Painlevé II", func(d dice) *contour.Problem { return fixture.Painleve(d.point(1.2), d.point(1.2), d.between(-6, 1)) }},
	{"Painlevé II with a ray missing", func(d dice) *contour.Problem { return fixture.Painleve(d.point(0.7), 0, d.between(-6, 2)+d.point(0.5)) }},
	{"pivot with zeros", func(d dice) *contour.Problem {
		return onLine(wave(gaussian(d.between(0.3, 0.97)), d.between(-3, 3), d.between(0, 0.6)))
	}},
	{"3×3", func(d dice) *contour.Problem {
		a, b, c, k := d.point(0.5), d.point(0.5), d.point(0.5), d.between(-6, 6)
		return onLine(func(z complex128) cmat.Matrix {
			r, e := cmplx.Exp(-z*z), cmplx.Exp(1i*k*z)
			return cmat.Mat([]complex128{1 + a*r, b * r / e, c * r / (e * e)}, []complex128{c * r * e, 1, a * r / e}, []complex128{b * r * e * e, a * r * e, 1 - c*r})
		})
	}},
	{"3×3 junction", func(d dice) *contour.Problem {
		p, c := contour.NewProblem(), cmat.Mat([]complex128{1, d.point(0.4), 0}, []complex128{0, 1, d.point(0.4)}, []complex128{d.point(0.4), 0, 1})
		for _, part := range fixture.Painleve(d.point(1), d.point(1), d.between(-5, 0)).Parts() {
			p.Add(part.Curve, func(z complex128) cmat.Matrix {
				g := part.Jump(z)
				return cmat.Identity(3).Add(c.Mul(cmat.Mat([]complex128{0, 0, g.At(0, 1)}, []complex128{0, 0, 0}, []complex128{g.At(1, 0), 0, 0})).Mul(c.Inv()))
			})
		}
		return p
	}},
	{"conjugated", func(d dice) *contour.Problem {
		power, shift := d.point(0.2), d.between(-1, 1)+0.7i
		return must(contour.Conjugate(onLine(wave(gaussian(0.5), d.between(-3, 3), 0.1)), func(z complex128) cmat.Matrix {
			w := z - shift
			f := cmplx.Exp(power * (w - cmplx.Sqrt(w-1)*cmplx.Sqrt(w+1)))
			return cmat.Diag(f, 1/f)
		}, contour.Segment(shift-1, shift+1)))
	}},
	{"finite ends and crossings", func(d dice) *contour.Problem {
		p := contour.NewProblem()
		for range 1 + d.IntN(3) {
			a, b := d.point(2), d.point(2)
			p.Add(contour.Segment(a, b), d.bump(a, b))
		}
		return p
	}},
	{"singular ends", func(d dice) *contour.Problem {
		p, s, k := contour.NewProblem(), d.point(0.5), d.between(-5, 5)
		p.Add(contour.Polyline(-1, d.point(0.6), 1), wave(func(complex128) complex128 { return s }, k/2, 0))
		return p
	}},
	{"undeclared poles", func(d dice) *contour.Problem {
		at, size := d.between(-1, 1)+1i*d.between(0.1, 0.9), cmplx.Pow(10, d.between(-5, -1.5))
		r := func(z complex128) complex128 { return cmplx.Exp(-z*z) * (0.4 + size/(z-at) + size/(z-cmplx.Conj(at))) }
		return onLine(wave(r, d.between(-3, 3), d.between(0, 0.3)))
	}},
	{"a cut, declared or not", func(d dice) *contour.Problem {
		h := 1i * d.between(0.2, 1)
		r := func(z complex128) complex128 { return 0.3 * cmplx.Exp(-z*z) * cmplx.Sqrt(z*z-h*h) }
		hints := []contour.Hint{contour.Cuts(contour.Ray(h, math.Pi/2), contour.Ray(-h, -math.Pi/2)),
			contour.AnalyticIn(func(z complex128) bool { return math.Abs(imag(z)) < imag(h) }), {}}
		return onLine(wave(r, d.between(-3, 3), 0), hints[d.IntN(3)])
	}},
	{"not analytic", func(d dice) *contour.Problem {
		r := func(z complex128) complex128 { return 0.5 * cmplx.Exp(-z*cmplx.Conj(z)) }
		return onLine(wave(r, d.between(-3, 3), 0))
	}},
	{"arcs, poles and pinned parts", func(d dice) *contour.Problem {
		p, c := onLine(wave(gaussian(0.6), d.between(-3, 3), 0.1)), d.point(0.3)
		p.Add(contour.Circle(d.between(-2, 2)+1.1i, 0.5), func(complex128) cmat.Matrix { return cmat.M2(1, c, c, 1) })
		a := d.between(-2, 0) - 0.4i
		p.Add(contour.Segment(a, a+1), d.bump(a, a+1), contour.Pinned())
		p.AddPole(d.between(-2, 2)+0.3i, cmat.M2(0, 0, d.point(0.3), 0))
		return p
	}},
	{"slow decay, from the left", func(d dice) *contour.Problem {
		a, b := d.point(0.4), d.point(0.4)
		p := onLine(func(z complex128) cmat.Matrix { return cmat.M2(1, a/(z*z+1), b/(z*z+4), 1) })
		p.Add(contour.Segment(-1+0.5i, 1+2i), d.bump(-1+0.5i, 1+2i))
		p.MultiplyFromLeft()
		return p
	}},
	{"narrow features", func(d dice) *contour.Problem {
		at, broad, steep := d.between(-2, 2), complex(float64(d.IntN(2)), 0), cmplx.Pow(10, d.between(3, 4.7))
		narrow := func(z complex128) complex128 { return 0.3 * cmplx.Exp(-steep*z*z) }
		r := func(z complex128) complex128 { return 0.4*broad*cmplx.Exp(-z*z) + narrow(z-at) + narrow(z-3) }
		return onLine(wave(r, d.between(-2, 2), 0))
	}},
	{"closed polygon", func(d dice) *contour.Problem {
		p, a, n := contour.NewProblem(), d.point(0.5), complex(float64(1+d.IntN(4)), 0)
		p.Add(contour.Polyline(1, 1i+d.point(0.3), -1, -1i, 1), func(z complex128) cmat.Matrix {
			return cmat.M2(1+a*a, a*cmplx.Pow(z, n), a*cmplx.Pow(z, -n), 1)
		})
		return p
	}},
}
