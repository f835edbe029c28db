package known

import (
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/contour"
)

// circle returns the unit circle of a frame, and a way to draw rational functions that jump on it.
// Their poles come as close to it as gap.
func (r *random) circle(f frame, gap float64) (part, func() scalar) {
	p := part{curve: contour.Circle(f.centre, cmplx.Abs(f.unit)), frame: f, marks: []complex128{r.turn()}}
	return p, func() scalar {
		in, out := complex(1-r.spread(gap, 0.9), 0)*r.turn(), complex(1+r.spread(gap, 2), 0)*r.turn()
		a, b, c := complex(1-cmplx.Abs(in), 0)*r.ring(0.2, 1), complex(cmplx.Abs(out)-1, 0)*r.ring(0.2, 1), r.ring(0, 0.5)
		s := scalar{name: fmt.Sprintf("poles at %.3g and %.3g", in, out), known: terms - 1}
		s.plus = func(z complex128) complex128 { return b/(f.w(z)-out) + c*f.w(z) }
		s.minus = func(z complex128) complex128 { return a / (f.w(z) - in) }
		s.at = func(z complex128) complex128 {
			if cmplx.Abs(f.w(z)) < 1 {
				return s.plus(z)
			}
			return s.minus(z)
		}
		s.far[0] = series{}.plus(a*f.unit, inverse(f.z(in)))
		s.far[1] = s.far[0]
		return s
	}
}

// A profile is a function of L = log((z − b)/(z − a)) that vanishes with L, and its Taylor coefficients.
type profile struct {
	name   string
	of     func(l complex128) complex128
	taylor series
}

// logarithm gives a constant jump, and any exponent at the ends.
var logarithm = profile{"L", func(l complex128) complex128 { return l }, series{0, 1}}

// logSquared gives a logarithm in the jump, or a power in its exponential.
var logSquared = profile{"L²", func(l complex128) complex128 { return l * l }, series{0, 0, 1}}

// root is bounded, and behaves like a square root at both ends.
var root = profile{"tanh(L/4)", func(l complex128) complex128 { return cmplx.Tanh(l / 4) }, series{0, 0.25, 0, -1.0 / 192}}

// powerProfile has the exponent a at one end and −a at the other, times a power of the logarithm.
func powerProfile(a complex128, logs int) profile {
	p, term := profile{name: fmt.Sprintf("exp(%.3g·L)·L^%d", a, logs)}, complex(1, 0)
	for k := logs; k < terms; k++ {
		p.taylor[k], term = term, term*a/complex(float64(k-logs+1), 0)
	}
	p.taylor[0] = 0
	p.of = func(l complex128) complex128 {
		if logs == 0 {
			return 2 * cmplx.Sinh(a*l/2) * cmplx.Exp(a*l/2)
		}
		return l * cmplx.Exp(a*l)
	}
	return p
}

func (p profile) plus(c complex128, other profile) profile {
	return profile{fmt.Sprintf("%s + %.2g·%s", p.name, c, other.name),
		func(l complex128) complex128 { return p.of(l) + c*other.of(l) }, p.taylor.plus(c, other.taylor)}
}

// arc returns a segment or an arc from −1 to 1 in a frame, and the function that jumps on it for a profile.
func (r *random) arc(f frame) (part, func(profile) scalar) {
	p, bend := part{curve: contour.Segment(f.z(-1), f.z(1)), frame: f, marks: []complex128{-1, 1, complex(r.between(-1, 1), 0)}}, 0.0
	if r.chance(0.3) { // half the angle of the arc, which lies to the right of its chord
		bend = r.between(0.2, 2)
		middle := cmplx.Phase(f.unit) - math.Pi/2
		p.curve = contour.Arc(f.z(complex(0, 1/math.Tan(bend))), cmplx.Abs(f.unit)/math.Sin(bend), middle-bend, middle+bend)
		p.marks[2] = f.w(p.curve.At(r.Float64()))
	}
	a, b := p.curve.At(0), p.curve.At(1)
	// On the curve, the ratio has the argument π + bend from the left, and bend − π from the right.
	turn := cmplx.Rect(1, -bend)
	side := func(z complex128, sign float64) complex128 {
		return cmplx.Log((b-z)/(z-a)*turn) + complex(0, bend+sign*math.Pi)
	}
	var l series
	for k := 1; k < terms; k++ {
		for j := range k { // (a^k − b^k)/k, without cancellation
			l[k] += (a - b) * cmplx.Pow(a, complex(float64(j), 0)) * cmplx.Pow(b, complex(float64(k-1-j), 0)) / complex(float64(k), 0)
		}
	}
	return p, func(g profile) scalar {
		s := scalar{name: g.name, known: terms - 1}
		s.at = func(z complex128) complex128 { return g.of(cmplx.Log((z-b)/(z-a)*turn) + complex(0, bend)) }
		s.plus = func(z complex128) complex128 { return g.of(side(z, 1)) }
		s.minus = func(z complex128) complex128 { return g.of(side(z, -1)) }
		power := series{1}
		for _, c := range g.taylor {
			s.far[0], power = s.far[0].plus(c, power), power.times(l)
		}
		s.far[1] = s.far[0]
		return s
	}
}

// A bump is size·(1 ∓ i(w − at)/width)^(−power)·exp(±i·frequency·w), which is analytic on one side of the real line.
type bump struct {
	size                        complex128
	at, width, power, frequency float64
}

func (b bump) value(w complex128, sign float64) complex128 {
	value := b.size * cmplx.Pow(1-complex(0, sign/b.width)*(w-complex(b.at, 0)), complex(-b.power, 0))
	if b.frequency != 0 {
		value *= cmplx.Exp(complex(0, sign*b.frequency) * w)
	}
	return value
}

// line returns the real line of a frame.
func (r *random) line(f frame) part {
	return part{curve: contour.Line(f.centre, cmplx.Phase(f.unit)), frame: f,
		marks: []complex128{complex(r.between(-2, 2), 0), complex(r.spread(3, 1e4)*pick(r, 1.0, -1), 0)}}
}

// bumps returns the function that is a sum of bumps above the line of a frame, and another below.
func bumps(f frame, above, below []bump) scalar {
	s := scalar{name: fmt.Sprintf("bumps %.3g above and %.3g below", above, below), known: terms - 1}
	sum := func(all []bump, sign float64) func(z complex128) complex128 {
		return func(z complex128) (sum complex128) {
			for _, b := range all {
				sum += b.value(f.w(z), sign)
			}
			return sum
		}
	}
	s.plus, s.minus = sum(above, 1), sum(below, -1)
	s.at = func(z complex128) complex128 {
		if imag(f.w(z)) > 0 {
			return s.plus(z)
		}
		return s.minus(z)
	}
	for side, all := range [2][]bump{above, below} {
		for _, b := range all {
			step := complex(0, b.width*float64(1-2*side))
			switch {
			case b.frequency != 0:
				s.known, s.ends = min(s.known, 1), s.ends && s.known < 1
			case b.power != math.Floor(b.power):
				if known := int(b.power); known < s.known {
					s.known, s.ends = known, true
				}
			default:
				power := series{1}
				for range int(b.power) {
					power = power.times(series{}.plus(step*f.unit, inverse(f.z(complex(b.at, 0)-step))))
				}
				s.far[side] = s.far[side].plus(b.size, power)
			}
		}
	}
	return s
}

// ray returns the positive axis of a frame, with the function (−w)^start·(1 + √−w)^(−2(start + power)) that jumps on it.
// The power must not be a whole number.
func (r *random) ray(f frame, start, power float64) (part, scalar) {
	of := func(log complex128) complex128 { // of −w
		return cmplx.Exp(complex(start, 0)*log) * cmplx.Pow(1+cmplx.Exp(log/2), complex(-2*(start+power), 0))
	}
	s := scalar{name: fmt.Sprintf("the powers %.3g at the start and %.3g far out", start, -power), known: int(power), ends: true}
	s.at = func(z complex128) complex128 { return of(cmplx.Log(-f.w(z))) }
	s.plus = func(z complex128) complex128 { return of(cmplx.Log(f.w(z)) - 1i*math.Pi) }
	s.minus = func(z complex128) complex128 { return of(cmplx.Log(f.w(z)) + 1i*math.Pi) }
	return part{curve: contour.Ray(f.centre, cmplx.Phase(f.unit)), frame: f, marks: []complex128{0, complex(r.spread(0.1, 1e3), 0)}}, s
}
