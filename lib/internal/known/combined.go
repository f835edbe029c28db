package known

import (
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// These kinds combine GrowLike, AddExp, poles and symmetry.

func init() {
	registerFrom(combinedSeeds, "growth", 10, growth)
	registerFrom(combinedSeeds, "mass points", 5, massPoints)
	registerFrom(combinedSeeds, "symmetric", 10, symmetric)
}

// combinedSeeds is the first seed that stands for one of these kinds.
const combinedSeeds = 1_000_000

// add poses a jump by chance with its exponents apart.
func (r *random) add(p *contour.Problem, curve contour.Curve, jump words.ExpFunc) {
	if r.chance(0.5) {
		p.AddExp(curve, jump)
	} else {
		p.Add(curve, words.MultipliedOut(jump))
	}
}

// growth multiplies a solution by powers of z − root outside its circle, and conjugates it by a constant diagonal matrix.
func growth(r *random) Case {
	f, size, skew := r.frame(), pick(r, 1, 2, 2, 2, 3), 20.0
	if r.chance(0.85) { // otherwise the entries differ so much in size that the problem is often refused
		f, skew = frame{r.ring(0, 2), r.ring(0.3, 3)}, 3
	}
	p := r.withPole(product{size: size, parts: []part{smoothCircle(r, f, size)}}, 0.5)
	root, powers, logs := f.z(r.ring(0, 0.6)), make([]int, size), make([]complex128, size)
	for j := range size {
		powers[j], logs[j] = r.IntN(5)-2, complex(pick(r, 0, 0, r.between(-skew, skew)), 0)
	}
	if size == 2 && r.chance(0.5) {
		powers[1] = -powers[0]
	}
	// entries returns exp(left[i] + right[j]) times each entry of m, conjugated.
	entries := func(m cmat.Matrix, left, right func(j int) complex128) wide.Matrix {
		return wide.Build(size, size, func(i, j int) wide.Number {
			return wide.Number{M: m.At(i, j), S: logs[i] - logs[j] - left(i) + right(j)}
		})
	}
	logPower := func(z complex128) func(j int) complex128 {
		return func(j int) complex128 { return complex(float64(powers[j]), 0) * cmplx.Log(z-root) }
	}
	none := func(int) complex128 { return 0 }

	s, jump := r.restate(p), p.jump(0)
	s.Problem.GrowLike(powers...)
	r.add(s.Problem, p.parts[0].curve, func(z complex128) (a, exponents cmat.Matrix) {
		g := entries(jump(z), logPower(z), none)
		return s.turned(g.A), s.turned(g.S)
	})
	if p.pole != nil {
		s.Problem.AddPole(p.at, s.turned(entries(p.pole.a.Matrix, logPower(p.at), logPower(p.at)).Value()))
	}
	phi, shift := s.Phi, make([]complex128, size)
	s.Phi = func(z complex128) cmat.Matrix {
		if cmplx.Abs(f.w(z)) < 1 {
			return entries(phi(z), none, none).Value()
		}
		return entries(phi(z), none, logPower(z)).Value()
	}
	for j, k := range powers {
		shift[j] = complex(float64(k), 0) * root
	}
	terms := complex(s.Sizes[0]+2*cmplx.Abs(root), 0)
	s.Moments = []cmat.Matrix{entries(s.Moments[0].Add(cmat.Diag(shift...)), none, none).Value()}
	s.Scales = s.turned(entries(wide.Build(size, size, func(_, _ int) wide.Number { return wide.Number{M: terms} }).A, none, none).Value())
	s.Sizes = []float64{s.Scales.Norm()}
	return s.done("with the powers %d about %.3g, conjugated by exp %.3g", powers, root, logs)
}

// massPoints has the orthogonal polynomials of an even weight with a mass at a point, or at a pair ±point.
// With K_n = Σ P_j(point)²/h_j over j ≤ n, or over those of the parity of n, the masses multiply h_n by
// (1 + mass·K_n)/(1 + mass·K_n−1), as Uvarov found.
func massPoints(r *random) Case {
	n, unit, count := int(r.spread(1, 40)), pick(r, 1, r.spread(1e-2, 1e2)), 1+r.IntN(2)
	name, curve, norm := "Hermite", contour.Line(0, 0), math.SqrtPi
	logWeight := func(w complex128) complex128 { return -w * w }
	beta := func(j int) float64 { return float64(j) / 2 }
	point := complex(math.Sqrt(float64(2*n)), 0) * complex(pick(r, 0, r.between(-1, 1)), r.between(0.05, 0.5))
	if r.chance(0.5) {
		name, curve, norm = "Legendre", contour.Segment(complex(-unit, 0), complex(unit, 0)), 2
		logWeight = func(complex128) complex128 { return 0 }
		beta = func(j int) float64 { return 1 / (4 - 1/float64(j*j)) }
		point = pick(r, complex(r.between(1.02, 2), 0), complex(r.between(-1, 1), r.between(0.05, 0.5)))
	}
	values, norms := []complex128{1, point}, []complex128{complex(norm, 0)}
	for j := 1; j <= n; j++ {
		values = append(values, point*values[j]-complex(beta(j), 0)*values[j-1])
		norms = append(norms, norms[j-1]*complex(beta(j), 0))
	}
	// The mass is one that matters at this degree, or far more or less than that.
	mass := norms[n] / (values[n] * values[n]) * complex(pick(r, 1, r.spread(1e-6, 1e6)), 0) * r.turn()
	kernel := func(last int) complex128 {
		sum := complex(1, 0)
		for j := last; j >= 0; j -= count {
			sum += mass * values[j] * values[j] / norms[j]
		}
		return sum
	}
	logScale := complex(pick(r, 0, r.between(-30, 30)), 0)
	changed := func(j int) complex128 {
		return norms[j] * kernel(j) / kernel(j-count) * cmplx.Exp(logScale) * complex(math.Pow(unit, float64(2*j+1)), 0)
	}
	var zeros complex128 // their sum
	if count == 1 {
		zeros = mass * values[n] * values[n-1] / norms[n-1] / kernel(n-1) * complex(unit, 0)
	}

	c, u := Case{Problem: contour.NewProblem()}, complex(unit, 0)
	c.Problem.GrowLike(n, -n)
	r.add(c.Problem, curve, func(z complex128) (a, s cmat.Matrix) {
		return cmat.M2(1, 1, 0, 1), cmat.M2(0, logScale+logWeight(z/u), 0, 0)
	})
	for _, at := range []complex128{point * u, -point * u}[:count] {
		c.Problem.AddPoleExp(at, cmat.M2(0, -mass*u/complex(0, 2*math.Pi*float64(count)), 0, 0), logScale)
	}
	residue := cmat.M2(zeros, changed(n)/(2i*math.Pi), 2i*math.Pi/changed(n-1), -zeros)
	size := complex(float64(10*n), 0) // each step of the recurrence rounds, and the kernels may cancel
	c.Scales = cmat.M2(zeros+u, residue.At(0, 1), residue.At(1, 0), zeros+u).Scale(size)
	if count == 2 && r.chance(0.5) {
		row := cmat.Mat([]complex128{1, 0})
		residue, c.Scales, name = row.Mul(residue), row.Mul(c.Scales), name+", a symmetric row,"
		c.Problem.Normalise(row)
		c.Problem.Symmetric(-1, cmat.Diag(1, -1).Scale(complex(float64(1-n%2*2), 0)))
	}
	c.Moments, c.Sizes = []cmat.Matrix{residue}, []float64{c.Scales.Norm()}
	c.Recipe = fmt.Sprintf("%s of degree %d in units of %.3g times exp %.3g, with %d masses of %.3g in all at ±%.3g",
		name, n, unit, real(logScale), count, mass, point)
	return c
}

// symmetric has the row (φ(z), φ(−z)), where φ has poles, a power of z − root and a factor that jumps on a circle.
// Inside that circle the row is multiplied by an entire matrix, and inside its mirror image likewise.
func symmetric(r *random) Case {
	unit := complex(pick(r, 1, r.spread(1e-3, 1e3)), 0) * r.turn()
	f := frame{unit * complex(r.between(1.2, 3), 0), unit}
	circle, draw := r.circle(f, 0.3)
	s, strength := draw(), r.ring(0.1, 2)
	root, power := f.z(r.ring(0, 0.6)), complex(pick(r, 0.0, 0, 2, -2), 0)
	mix := factor{a: r.anyMatrix(2)}
	var poles, residues []complex128
	for k := range r.IntN(5) {
		poles = append(poles, unit*complex(r.between(-0.1, 0.1), 1+float64(k)+r.between(0, 0.5)))
		residues = append(residues, unit*r.ring(0.1, 1))
	}
	outside := func(z complex128) complex128 { return strength*s.minus(z) + power*cmplx.Log(z-root) }
	phi := func(z complex128) complex128 {
		rational := complex(1, 0)
		for k, at := range poles {
			rational += residues[k] / (z - at)
		}
		if cmplx.Abs(f.w(z)) < 1 {
			return rational * cmplx.Exp(strength*s.plus(z))
		}
		return rational * cmplx.Exp(outside(z))
	}
	jump := func(z complex128) (a, exponents cmat.Matrix) {
		log := strength*s.plus(z) - outside(z)
		return mix.power(f.w(z)), cmat.M2(log, log, 0, 0)
	}

	c, swap := Case{Problem: contour.NewProblem(), Noise: 1e-14}, cmat.M2(0, 1, 1, 0)
	c.Problem.Normalise(cmat.Mat([]complex128{1, 1}))
	if c.Problem.Symmetric(-1, swap); power != 0 {
		c.Problem.GrowLike(int(real(power)), int(real(power)))
	}
	r.add(c.Problem, circle.curve, jump)
	r.add(c.Problem, contour.Circle(-f.centre, cmplx.Abs(unit)), func(z complex128) (a, exponents cmat.Matrix) {
		a, exponents = jump(-z)
		return swap.Mul(a).Mul(swap), swap.Mul(exponents).Mul(swap)
	})
	residue := power*root - strength*s.far[0][1]
	for k, at := range poles {
		constant := residues[k] / phi(-at)
		c.Problem.AddPoleExp(at, cmat.M2(0, 0, constant, 0), outside(at))
		c.Problem.AddPoleExp(-at, cmat.M2(0, -constant, 0, 0), outside(at))
		residue -= residues[k]
	}
	c.Phi = func(z complex128) cmat.Matrix {
		row := cmat.Mat([]complex128{phi(z), phi(-z)})
		if cmplx.Abs(f.w(z)) < 1 {
			return row.Mul(mix.power(f.w(z)))
		} else if cmplx.Abs(f.w(-z)) < 1 {
			return row.Mul(swap).Mul(mix.power(f.w(-z))).Mul(swap)
		}
		return row
	}
	c.Points = []complex128{f.z(r.ring(0, 2)), -f.z(r.ring(0, 2)), unit * r.ring(3, 100)}
	c.Moments, c.Sizes = []cmat.Matrix{cmat.Mat([]complex128{residue, -residue})}, []float64{10 * cmplx.Abs(unit)}
	c.Recipe = fmt.Sprintf("%v, %s times %.2g, the power %g about %.3g, poles at ±%.3g", circle.curve, s.name, strength, real(power), root, poles)
	return c
}
