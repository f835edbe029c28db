package known

import (
	"math"

	"rhp/lib/cmat"
)

func init() {
	one := func(draw func(r *random, f frame, size int) part, sizes ...int) func(r *random) Case {
		return func(r *random) Case {
			size := pick(r, sizes...)
			return r.pose(r.withPole(product{size: size, parts: []part{draw(r, r.frame(), size)}}, 0.15))
		}
	}
	register("circle", 22, one(smoothCircle, 1, 1, 2, 2, 2, 2, 2, 3))
	register("exponents", 14, one(constantExponents, 1, 1, 2, 2, 2, 2, 2, 3))
	register("weight", 16, one(singularWeight, 2, 2, 2, 2, 2, 2, 2, 3))
	register("scalar", 20, one(wildScalar, 1))
	register("roots", 1, one(boundedRoots, 2))
	register("rational tail", 5, one(rationalTail, 1, 1, 2, 2, 2, 2, 2, 3))
	register("power tail", 5, one(powerTail, 1, 1, 2, 2))
	register("ray", 4, one(singularRay, 2))
	register("oscillation", 5, func(r *random) Case { return r.pose(product{size: 2, parts: []part{oscillation(r, r.frame())}}) })
	register("several", 4, several)
}

// withPole gives Φ a pole by chance, well off the real axis and the unit circle of the first frame.
func (r *random) withPole(p product, chance float64) product {
	if p.size == 1 || !r.chance(chance) {
		return p
	}
	f := p.parts[0].frame
	at := f.z(complex(r.between(-2, 2), r.between(2, 4)))
	s := scalar{at: func(z complex128) complex128 { return 1 / (z - at) }, far: [2]series{inverse(at), inverse(at)}, known: terms - 1}
	p.at, p.pole = at, &factor{s, nilpotent(r.corner(p.size, f.unit*r.ring(0.1, 2)))}
	return p
}

// anyMatrix returns a full or a nilpotent matrix of a modest size.
func (r *random) anyMatrix(size int) *generator {
	if size == 1 || r.chance(0.4) {
		return r.full(size, r.spread(0.01, 1))
	}
	return r.nilpotent(size, complex(r.spread(0.01, 3), 0)*r.turn())
}

func smoothCircle(r *random, f frame, size int) part {
	p, draw := r.circle(f, pick(r, 0.3, 0.3, 0.01))
	for range 1 + r.IntN(2) {
		p.factors = append(p.factors, factor{draw(), r.anyMatrix(size)})
	}
	return p
}

// constantExponents has Φ like a power of a matrix at each end, with exponents below 1/2.
func constantExponents(r *random, f frame, size int) part {
	p, draw := r.arc(f)
	p.factors = []factor{{draw(logarithm), r.full(size, r.between(0.01, 0.45))}}
	return p
}

// singularWeight has a jump of rank one with a sum of powers and logarithms at each end.
func singularWeight(r *random, f frame, size int) part {
	term := func() profile {
		if r.chance(0.15) {
			return pick(r, logarithm, logSquared)
		}
		a := complex(pick(r, 0.5, 0.25, r.between(0.02, 0.7), r.between(0.02, 0.9))*pick(r, 1.0, -1), pick(r, 0, 0, 0, r.between(-1, 1)))
		return powerProfile(a, pick(r, 0, 0, 0, 0, 1))
	}
	sum := term()
	for range pick(r, 0, 1, 1, 2) {
		sum = sum.plus(complex(pick(r, 1, 1, r.spread(1e-8, 1)), 0)*r.ring(0.3, 1), term())
	}
	p, draw := r.arc(f)
	if p.factors = []factor{{draw(sum), r.nilpotent(size, r.ring(0.1, 1))}}; r.chance(0.15) {
		p.factors[0].a = nilpotent(r.corner(size, complex(r.spread(1e-6, 1e6), 0)))
	}
	return p
}

// wildScalar has a jump that is huge, tiny, or vanishes or blows up like a power at the ends.
func wildScalar(r *random, f frame, _ int) part {
	if r.chance(0.4) {
		p, draw := r.circle(f, 0.2)
		p.factors = []factor{{draw(), r.full(1, r.spread(2, 100))}}
		return p
	}
	p, draw := r.arc(f)
	p.factors = []factor{{draw(logarithm), number(complex(r.between(-0.2, 0.2), r.between(-8, 8)))}}
	if r.chance(0.7) {
		p.factors = append(p.factors, factor{draw(logSquared), number(complex(0, r.between(-0.06, 0.06)))})
	}
	return p
}

// boundedRoots has a full jump with square roots at the ends.
func boundedRoots(r *random, f frame, size int) part {
	p, draw := r.arc(f)
	p.factors = []factor{{draw(root), r.anyMatrix(size)}, {draw(root), r.full(size, 0.3)}}
	return p
}

func (r *random) bump(power float64) bump {
	return bump{size: r.ring(0.2, 1), at: r.between(-2, 2), width: r.spread(0.3, 3), power: power}
}

// tails draws bumps on a line, at times with a second one far out or far wider.
func (r *random) tails(f frame, size, factors int, power func() float64) part {
	p := r.line(f)
	for range factors {
		above, below := []bump{r.bump(power())}, []bump{r.bump(power())}
		if second := r.bump(max(2, power())); r.chance(0.1) {
			second.at *= r.spread(10, 1e4)
			above = append(above, second)
		} else if r.chance(0.1) {
			wider := r.spread(10, 1e4)
			second.width, second.size = second.width*wider, second.size/complex(wider*wider, 0)
			below = append(below, second)
		}
		p.factors = append(p.factors, factor{bumps(f, above, below), r.anyMatrix(size)})
	}
	return p
}

func rationalTail(r *random, f frame, size int) part {
	return r.tails(f, size, 1+r.IntN(2), func() float64 { return pick(r, 1.0, 2, 2, 3, 4, 6) })
}

func powerTail(r *random, f frame, size int) part {
	slowest := 0.15
	if size == 1 {
		slowest = 0.03
	}
	return r.tails(f, size, 1, func() float64 {
		return pick(r, 0.5, 1.5, r.spread(slowest, 0.95), r.between(1.1, 1.9), r.between(2.1, 4.9))
	})
}

func singularRay(r *random, f frame, size int) part {
	p, s := r.ray(f, pick(r, 0, -0.5, r.between(-0.8, 0.8)), pick(r, 0.5, 1.5, 2.5, r.between(0.1, 0.9), r.between(1.1, 1.9)))
	p.factors = []factor{{s, r.nilpotent(size, r.ring(0.1, 1))}}
	return p
}

// oscillation has the jump of a scattering problem, with a rational reflection coefficient.
func oscillation(r *random, f frame) part {
	f.unit = complex(math.Hypot(real(f.unit), imag(f.unit)), 0) // along a skew line, the rounding of z makes the jump grow
	frequency, p := r.spread(0.01, 1e3), r.line(f)
	wave := func() []bump {
		b := r.bump(pick(r, 1.0, 2, 3))
		b.frequency = frequency
		if second := b; r.chance(0.1) && frequency < 1 {
			second.at, second.power = r.spread(10, 1e3), 2
			return []bump{b, second}
		}
		return []bump{b}
	}
	if r.chance(0.6) {
		p.factors = []factor{{bumps(f, nil, wave()), nilpotent(cmat.M2(0, r.ring(0.1, 1), 0, 0))}}
	}
	p.factors = append(p.factors, factor{bumps(f, wave(), nil), nilpotent(cmat.M2(0, 0, r.ring(0.1, 1), 0))})
	p.marks = p.marks[:1]
	return p
}

// several has two or three curves, which differ in size by up to a factor of a million.
func several(r *random) Case {
	p, main := product{size: pick(r, 1, 2, 2)}, r.frame()
	for k := range pick(r, 2, 2, 3) {
		f := frame{main.z(complex(4*float64(k), 0) + r.ring(0, 0.3)), main.unit * r.turn()}
		if k > 0 && r.chance(0.5) {
			f.unit *= complex(r.spread(1e-5, 1), 0)
		}
		draw := pick(r, smoothCircle, constantExponents, singularWeight)
		if p.size == 1 {
			draw = pick(r, smoothCircle, constantExponents)
		}
		p.parts = append(p.parts, draw(r, f, p.size))
	}
	r.Shuffle(len(p.parts), func(i, j int) { p.parts[i], p.parts[j] = p.parts[j], p.parts[i] })
	return r.pose(p)
}
