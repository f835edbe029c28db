package known

import (
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/contour"
)

// These kinds need more words than curves and jumps.
func init() {
	register("behaviour", 2, behaviour)
	register("forced", 3, forced)
	register("path", 3, path)
	register("multiple pole", 3, multiplePole)
	register("solitons", 2, solitons)
}

// A restatement is the case for a product, on a problem that is still to be posed.
type restatement struct {
	Case
	turned func(cmat.Matrix) cmat.Matrix // transposes if the problem multiplies from the left
}

// restate returns the case for a product, whose pole is still to be added. Call done after changing Phi and Moments.
func (r *random) restate(p product) *restatement {
	s := &restatement{Case: r.pose(p), turned: func(m cmat.Matrix) cmat.Matrix { return m }}
	s.Problem, s.Phi = contour.NewProblem(), func(z complex128) cmat.Matrix { return p.value(p.factors(0), z) }
	above, _ := p.expansion(0)
	below, _ := p.expansion(1)
	for k := range s.Moments {
		s.Moments[k] = above[k+1].Add(below[k+1]).Scale(-0.5)
	}
	if s.Recipe += "restated"; r.chance(0.2) {
		s.turned, s.Recipe = cmat.Matrix.Transpose, s.Recipe+" from the left"
		s.Problem.MultiplyFromLeft()
	}
	return s
}

func (s *restatement) done(format string, args ...any) Case {
	c, phi := s.Case, s.Phi
	c.Phi, c.Recipe = func(z complex128) cmat.Matrix { return s.turned(phi(z)) }, c.Recipe+" "+fmt.Sprintf(format, args...)
	for k, m := range c.Moments {
		c.Moments[k] = s.turned(m)
	}
	return c
}

// quickTail has a jump on a line that decays at least like 1/z³.
func quickTail(r *random, f frame, size int) part {
	return r.tails(f, size, 1, func() float64 { return pick(r, 3.0, 4, 6) })
}

// behaviour multiplies a solution from the right by powers of z and constants, which differ across a line.
func behaviour(r *random) Case {
	f, size, onLine := r.frame(), pick(r, 1, 2, 2), r.chance(0.4)
	p := product{size: size, parts: []part{smoothCircle(r, f, size)}}
	var powers [2][]complex128
	var mixes [2]cmat.Matrix
	for side := range powers {
		mixes[side] = cmat.Identity(size).Add(r.matrix(size, pick(r, 0, 0.6)))
	}
	for range size {
		index := complex(float64(r.IntN(5)-2), 0)
		powers[0], powers[1] = append(powers[0], 0), append(powers[1], index)
	}
	root, inside := r.ring(0, 0.6), func(w complex128) bool { return cmplx.Abs(w) < 1 }
	if onLine {
		p.parts[0], inside = quickTail(r, f, size), func(w complex128) bool { return imag(w) > 0 }
		for j := range size {
			powers[0][j], powers[1][j] = r.ring(0, 0.3), r.ring(0, 0.3)
		}
	}
	factor := func(side int, w complex128) cmat.Matrix {
		base, diagonal := w-root, make([]complex128, size)
		if onLine {
			base = 1 + complex(0, float64(2*side-1))*w
		}
		for j, power := range powers[side] {
			diagonal[j] = cmplx.Pow(base, power)
		}
		return cmat.Diag(diagonal...).Mul(mixes[side])
	}
	sideOf := func(z complex128) int { return map[bool]int{false: 1}[inside(f.w(z))] }
	s, jump, undefined := r.restate(p), p.jump(0), pick(r, 0, r.between(1, 5))
	s.Problem.Add(p.parts[0].curve, func(z complex128) cmat.Matrix {
		return s.turned(factor(1, f.w(z)).Inv().Mul(jump(z)).Mul(factor(0, f.w(z))))
	})
	s.Problem.BehaveLike(func(z complex128) cmat.Matrix {
		if cmplx.Abs(f.w(z)) < undefined {
			return cmat.Identity(size).Scale(cmplx.NaN())
		}
		return s.turned(factor(sideOf(z), f.w(z)))
	})
	phi := s.Phi
	s.Phi = func(z complex128) cmat.Matrix { return phi(z).Mul(factor(sideOf(z), f.w(z))) }
	return s.done("with the powers %.2g, and P undefined within %.2g", powers, undefined)
}

// forced adds to some rows of a solution a multiple of one more function that jumps on its curve.
func forced(r *random) Case {
	f, size := r.frame(), pick(r, 1, 1, 1, 2, 2)
	draw := pick(r, smoothCircle, smoothCircle, quickTail)
	p, extra := product{size: size, parts: []part{draw(r, f, size)}}, draw(r, f, 1).factors[0].scalar
	rows := pick(r, 1, size)
	random := func(norm float64) cmat.Matrix {
		return cmat.New(rows, size, r.matrix(size, norm).AppendEntries(nil)[:rows*size])
	}
	value, shape := random(pick(r, 0, 1.0)), random(r.spread(1e-3, 1e3))
	s, jump := r.restate(p), p.jump(0)
	s.Problem.AddForced(p.parts[0].curve, func(z complex128) (g, forcing cmat.Matrix) {
		g = jump(z)
		return s.turned(g), s.turned(shape.Scale(extra.plus(z)).Sub(shape.Mul(g).Scale(extra.minus(z))))
	})
	s.Problem.Normalise(s.turned(value))
	phi := s.Phi
	s.Phi = func(z complex128) cmat.Matrix { return value.Mul(phi(z)).Add(shape.Scale(extra.at(z))) }
	s.Moments = s.Moments[:min(2, len(s.Moments))] // the next may have two limits
	for k, m := range s.Moments {
		s.Moments[k] = value.Mul(m).Sub(shape.Scale(extra.far[0][k+1]))
		s.Sizes[k] += shape.Norm() * cmplx.Abs(extra.far[0][k+1])
	}
	return s.done("with %d rows, forced by %.2g times %s", rows, shape.Norm(), extra.name)
}

// path has an ellipse, with a jump that is analytic or depends on z̄.
func path(r *random) Case {
	f, size, b := r.frame(), pick(r, 1, 2, 2), r.between(0.25, 0.95)
	at := func(t float64) complex128 { return complex(math.Cos(t), b*math.Sin(t)) }
	start, wobble := r.between(0, 7), pick(r, 0, r.between(0, 0.8))
	ellipse := part{frame: f, marks: []complex128{at(start), at(r.between(0, 7)), at(r.between(0, 7))},
		curve: contour.Path(func(t float64) complex128 { return f.z(at(start + t + wobble*math.Sin(t))) }, 0, 2*math.Pi)}
	inside := func(w complex128) bool { return math.Hypot(real(w), imag(w)/b) < 1 }
	slope, focus := complex((1-b)/(1+b), 0), complex(math.Sqrt(1-b*b), 0)
	outside := func(w complex128) complex128 { return complex(-2*b, 0) / (w + cmplx.Sqrt(w-focus)*cmplx.Sqrt(w+focus)) }
	s := scalar{name: fmt.Sprintf("the transform of z̄ on the ellipse of height %.3g", b), known: 1}
	s.plus = func(z complex128) complex128 { return slope * f.w(z) }
	s.minus = pick(r, func(z complex128) complex128 { return s.plus(z) - cmplx.Conj(f.w(z)) },
		func(z complex128) complex128 { return outside(f.w(z)) })
	s.at = func(z complex128) complex128 {
		if inside(f.w(z)) {
			return s.plus(z)
		}
		return outside(f.w(z))
	}
	s.far[0][1] = complex(-b, 0) * f.unit
	s.far[1] = s.far[0]
	for range 1 + r.IntN(2) {
		ellipse.factors = append(ellipse.factors, factor{s, r.anyMatrix(size)})
	}
	return r.pose(r.withPole(product{size: size, parts: []part{ellipse}}, 0.2))
}

// multiplePole multiplies a solution from the right by I + N, for a principal part N of any order or of rank two.
func multiplePole(r *random) Case {
	f, size := r.frame(), pick(r, 2, 2, 2, 3, 4)
	p := product{size: size, parts: []part{smoothCircle(r, f, size)}}
	at, n := f.z(r.ring(2, 4)), make([]cmat.Matrix, pick(r, 1, 2, 2, 3, 4))
	for k := range n { // all have their entries in the top right block
		entries := make([]complex128, size*size)
		for e := range entries {
			if e/size < size/2 && e%size >= size/2 {
				entries[e] = complex(r.spread(0.1, 5), 0) * r.turn() * cmplx.Pow(f.unit, complex(float64(k+1), 0))
			}
		}
		n[k] = cmat.New(size, size, entries)
	}
	right := func(z complex128) cmat.Matrix {
		sum := n[0].Scale(0)
		for k := len(n) - 1; k >= 0; k-- {
			sum = sum.Add(n[k]).Scale(1 / (z - at))
		}
		return cmat.Identity(size).Add(sum)
	}
	s, jump := r.restate(p), p.jump(0)
	s.Problem.Add(p.parts[0].curve, func(z complex128) cmat.Matrix { return s.turned(right(z).Inv().Mul(jump(z)).Mul(right(z))) })
	var given []cmat.Matrix
	for _, term := range n {
		given = append(given, s.turned(term))
	}
	s.Problem.AddMultiplePole(at, 0, given...)
	phi := s.Phi
	s.Phi = func(z complex128) cmat.Matrix { return phi(z).Mul(right(z)) }
	s.Moments, s.Sizes = []cmat.Matrix{s.Moments[0].Sub(n[0])}, []float64{s.Sizes[0] + n[0].Norm()}
	s.Points = append(s.Points, at+f.unit*complex(r.spread(1e-3, 1), 0)*r.turn())
	return s.done("with a pole of order %d at %.3g", len(n), at)
}

// solitons has the poles of n·sech x for focusing NLS, or of n(n + 1)·sech²x for KdV with its symmetry.
func solitons(r *random) Case {
	n, x, unit := math.Floor(r.spread(1, 60)), pick(r, 0, r.between(-1, 1), r.between(-8, 8)), complex(r.spread(1e-3, 1e3), 0)
	logGamma := func(x float64) float64 { l, _ := math.Lgamma(x); return l }
	c, kdv := Case{Problem: contour.NewProblem()}, r.chance(0.5)
	rest, wave := -1i*unit*complex(n/(1+math.Exp(2*x)), 0), 0.5i*unit*complex(n/math.Cosh(x), 0)
	for j := 0.0; j < n; j++ {
		height, sign := n-0.5-j, complex(-1, 0)
		exponent := logGamma(2*n-j) - 2*logGamma(n-j) - logGamma(j+1)
		if kdv {
			height, sign, exponent = n-j, 1, exponent+math.Log((2*n-j)/(n-j))
		}
		s := complex(exponent-2*height*x, 0)
		c.Problem.AddPoleExp(unit*complex(0, height), cmat.M2(0, 0, 1i*sign*unit, 0), s)
		c.Problem.AddPoleExp(unit*complex(0, -height), cmat.M2(0, -1i*unit, 0, 0), s)
	}
	mass := rest * complex(n, 0)
	if c.Moments = []cmat.Matrix{cmat.M2(mass, wave, wave, -mass)}; kdv {
		c.Moments[0] = cmat.New(1, 2, []complex128{mass + rest, -mass - rest})
		c.Problem.Normalise(cmat.New(1, 2, []complex128{1, 1}))
		c.Problem.Symmetric(-1, cmat.M2(0, 1, 1, 0))
	}
	c.Recipe = fmt.Sprintf("%g solitons of size %.3g at x = %g; KdV: %v", n, real(unit), x, kdv)
	return c
}
