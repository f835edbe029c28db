package known

import (
	"fmt"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
)

// Most kinds take Φ = exp(f₁·A₁)·exp(f₂·A₂)⋯ for constant matrices A and scalar functions f,
// each of which is analytic off one curve and vanishes at infinity.

// terms is the length of a series in 1/z, which gives one moment fewer.
const terms = 5

// A series holds the coefficients of 1, 1/z, 1/z², …
type series [terms]complex128

func (a series) times(b series) (product series) {
	for i := range terms {
		for j := range terms - i {
			product[i+j] += a[i] * b[j]
		}
	}
	return product
}

func (a series) plus(c complex128, b series) series {
	for k := range a {
		a[k] += c * b[k]
	}
	return a
}

// inverse returns the series of 1/(z − p).
func inverse(p complex128) (s series) {
	s[1] = 1
	for k := 2; k < terms; k++ {
		s[k] = s[k-1] * p
	}
	return s
}

// A scalar is a function f.
type scalar struct {
	name        string
	at          func(z complex128) complex128
	plus, minus func(z complex128) complex128 // continued from each side of the curve
	far         [2]series                     // at infinity, on the + and − side of a line
	known       int                           // the moments that these give
	ends        bool                          // the next moment does not exist
}

// A factor is exp(f·A).
type factor struct {
	scalar
	a *generator
}

// A generator is a matrix A that has square zero, or is Σ eigenvalue·projector.
type generator struct {
	cmat.Matrix
	eigenvalues []complex128
	projectors  []cmat.Matrix
}

func nilpotent(a cmat.Matrix) *generator { return &generator{Matrix: a} }

func number(a complex128) *generator { return &generator{cmat.Scalar(a), []complex128{a}, nil} }

func (f factor) power(exponent complex128) cmat.Matrix {
	size, _ := f.a.Dims()
	sum := cmat.Identity(size)
	switch {
	case size == 1:
		return cmat.Scalar(cmplx.Exp(exponent * f.a.eigenvalues[0]))
	case f.a.eigenvalues == nil:
		return sum.Add(f.a.Scale(exponent))
	}
	for k, lambda := range f.a.eigenvalues {
		sum = sum.Add(f.a.projectors[k].Scale(cmplx.Exp(lambda*exponent) - 1))
	}
	return sum
}

// A frame places a standard curve: z = centre + unit·w.
type frame struct{ centre, unit complex128 }

func (f frame) z(w complex128) complex128 { return f.centre + f.unit*w }
func (f frame) w(z complex128) complex128 { return (z - f.centre) / f.unit }

// frame returns a frame of any size and direction, at times far from 0 and often along an axis.
func (r *random) frame() frame {
	f := frame{unit: 1}
	if r.chance(0.6) {
		f.unit = complex(r.spread(1e-4, 1e4), 0)
	}
	if r.chance(0.5) {
		f.centre = f.unit * complex(pick(r, 1.0, 1, 1, 10), 0) * r.ring(0, 3)
	}
	f.unit *= pick(r, 1, 1, 1i, r.turn(), r.turn())
	return f
}

// A part is a curve with the factors that jump on it.
type part struct {
	curve   contour.Curve
	frame   frame
	factors []factor
	marks   []complex128 // points of the curve, in its frame, near which Φ is checked
}

// A product is a solution.
type product struct {
	size  int
	parts []part
	pole  *factor // the last factor, I + A/(z − at), if there is one
	at    complex128
}

func (p product) factors(from int) []factor {
	var all []factor
	for _, part := range p.parts[from:] {
		all = append(all, part.factors...)
	}
	if p.pole != nil {
		all = append(all, *p.pole)
	}
	return all
}

func (p product) value(factors []factor, z complex128) cmat.Matrix {
	phi := cmat.Identity(p.size)
	for _, f := range factors {
		phi = phi.Mul(f.power(f.at(z)))
	}
	return phi
}

// jump returns Φ₋⁻¹·Φ₊ on part i. The factors before it cancel.
func (p product) jump(i int) func(complex128) cmat.Matrix {
	own, later := p.parts[i].factors, p.factors(i+1)
	return func(z complex128) cmat.Matrix {
		g := own[0].power(own[0].plus(z) - own[0].minus(z))
		for _, f := range own[1:] {
			g = f.power(-f.minus(z)).Mul(g).Mul(f.power(f.plus(z)))
		}
		if len(later) == 0 || p.size == 1 {
			return g
		}
		right, identity := p.value(later, z), cmat.Identity(p.size)
		return identity.Add(right.Inv().Mul(g.Sub(identity)).Mul(right))
	}
}

// expansion returns the coefficients of Φ at infinity on one side, and the sizes of the terms in them.
func (p product) expansion(side int) (phi [terms]cmat.Matrix, sizes series) {
	identity := cmat.Identity(p.size)
	for k := range phi {
		phi[k] = identity.Scale(0)
	}
	phi[0], sizes[0] = identity, 1
	for _, f := range p.factors(0) {
		var next [terms]cmat.Matrix
		var magnitude, bound series
		for k := range next {
			next[k], magnitude[k] = identity.Scale(0), complex(cmplx.Abs(f.far[side][k])*f.a.Norm(), 0)
		}
		power, matrix, absolute := series{1}, identity, series{1}
		for n := range terms {
			for i := range terms {
				for j := range terms - i {
					next[i+j] = next[i+j].Add(phi[i].Mul(matrix).Scale(power[j]))
				}
			}
			bound = bound.plus(1, absolute)
			power, matrix, absolute = power.times(f.far[side]), matrix.Mul(f.a.Matrix).Scale(complex(1/float64(n+1), 0)), absolute.times(magnitude)
		}
		phi, sizes = next, sizes.times(bound)
	}
	return phi, sizes
}

// pose returns the case for a product, in a random one of the ways to state it.
func (r *random) pose(p product) Case {
	c := Case{Problem: contour.NewProblem()}
	present, turned := func(m cmat.Matrix) cmat.Matrix { return m }, func(m cmat.Matrix) cmat.Matrix { return m }
	switch {
	case r.chance(0.1):
		present, turned, c.Recipe = cmat.Matrix.Transpose, cmat.Matrix.Transpose, "from the left; "
		c.Problem.MultiplyFromLeft()
	case r.chance(0.1):
		entries := []complex128{1, r.ring(0, 2), r.ring(0, 2)}
		for len(entries) < p.size {
			entries = append(entries, r.ring(0, 2))
		}
		row := cmat.New(1, p.size, entries[:p.size])
		present, c.Recipe = row.Mul, "a row; "
		c.Problem.Normalise(row)
	}
	for i, part := range p.parts {
		jump := p.jump(i)
		if len(part.factors) == 1 && p.size == 1 && r.chance(0.2) {
			c.Problem.Add(part.curve.Reverse(), func(z complex128) cmat.Matrix { return jump(z).Inv() })
		} else {
			c.Problem.Add(part.curve, func(z complex128) cmat.Matrix { return turned(jump(z)) })
		}
		c.Recipe += part.curve.String()
		for _, f := range part.factors {
			c.Recipe += fmt.Sprintf(", %s times %.2g", f.name, f.a.AppendEntries(nil))
		}
		c.Recipe += "; "
		for _, w := range part.marks {
			// A point within rounding of the contour counts as on it, so these keep a little farther off.
			closest := max(1e-9, 1e-11*cmplx.Abs(part.frame.z(w)/part.frame.unit))
			c.Points = append(c.Points, part.frame.z(w+complex(r.spread(closest, 0.3), 0)*r.turn()))
		}
		c.Points = append(c.Points, part.frame.z(r.ring(0, 2)), part.frame.z(complex(r.spread(3, 1e9), 0)*r.turn()))
	}
	if p.pole != nil {
		c.Problem.AddPole(p.at, turned(p.pole.a.Matrix))
		c.Recipe += fmt.Sprintf("a pole at %.3g", p.at)
		c.Points = append(c.Points, p.at+p.parts[0].frame.unit*complex(r.spread(1e-6, 0.3), 0)*r.turn())
	}
	all := p.factors(0)
	c.Phi = func(z complex128) cmat.Matrix { return present(p.value(all, z)) }
	for _, f := range all { // each f has an absolute rounding, also far out where it is small
		c.Noise += 0x1p-51 * f.a.Norm()
	}
	first := slices.MinFunc(all, func(a, b factor) int { return a.known - b.known })
	above, sizes := p.expansion(0)
	below, others := p.expansion(1)
	c.Ends = first.ends
	for k := 1; k <= first.known; k++ {
		c.Moments, c.Sizes = append(c.Moments, present(above[k].Add(below[k]).Scale(-0.5))), append(c.Sizes, real(sizes[k]+others[k]))
		if above[k].Sub(below[k]).Norm() > 0 { // two limits, and no further term
			c.Ends = false
			break
		}
	}
	return c
}

// matrix returns a full matrix of about the given norm.
func (r *random) matrix(size int, norm float64) cmat.Matrix {
	entries := make([]complex128, size*size)
	for e := range entries {
		entries[e] = r.ring(0.2, 1)
	}
	m := cmat.New(size, size, entries)
	return m.Scale(complex(norm/m.Norm(), 0))
}

// full returns a matrix with eigenvalues of up to the given size.
func (r *random) full(size int, radius float64) *generator {
	basis := cmat.Identity(size).Add(r.matrix(size, 0.6))
	g := &generator{Matrix: basis.Scale(0)}
	for k := range size {
		diagonal := make([]complex128, size)
		diagonal[k] = 1
		g.eigenvalues, g.projectors = append(g.eigenvalues, r.ring(radius/3, radius)), append(g.projectors, basis.Mul(cmat.Diag(diagonal...)).Mul(basis.Inv()))
		g.Matrix = g.Add(g.projectors[k].Scale(g.eigenvalues[k]))
	}
	return g
}

// corner returns a matrix with one entry, off the diagonal.
func (r *random) corner(size int, value complex128) cmat.Matrix {
	entries, i := make([]complex128, size*size), r.IntN(size)
	entries[i*size+(i+1+r.IntN(size-1))%size] = value
	return cmat.New(size, size, entries)
}

// nilpotent returns a matrix of rank one and square zero, which is mostly triangular.
func (r *random) nilpotent(size int, value complex128) *generator {
	if r.chance(0.75) {
		return nilpotent(r.corner(size, value))
	}
	basis := cmat.Identity(size).Add(r.matrix(size, 0.6))
	return nilpotent(basis.Mul(r.corner(size, value)).Mul(basis.Inv()))
}
