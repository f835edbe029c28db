package special

import (
	"math"
	"math/big"
	"math/cmplx"
)

// The oracle solves no Riemann–Hilbert problem. Newton's method on the direct monodromy
// map gives u(0) and u′(0), and Taylor series in multiple precision do the rest.

// A state is u and u′ at x, good to about the given number of bits.
type state struct {
	x     complex128
	u, du wide
	bits  int
}

func stateOf(x, u, du complex128, bits int) state {
	return state{x, widenTo(u, uint(bits+40)), widenTo(du, uint(bits+40)), bits}
}

// stokesOf returns the Stokes data of the solution with the given values at x = 0.
func stokesOf(u, du wide, bits int) [3]wide {
	// Ψ′ = (A₀ + A₁z + A₂z²)Ψ, with Ψ(0) = I. Out at this radius, the growing solution leads by 2^bits.
	radius := math.Cbrt(float64(bits)*math.Ln2*3/8) + math.Sqrt(cmplx.Abs(u.narrow())+math.Sqrt(cmplx.Abs(du.narrow())))/2
	precision := uint(bits + 80)
	zero, one := widenTo(0, precision), widenTo(1, precision)
	diagonal, upper, linear := u.mul(u).times(-2i), du.times(-2), u.times(4i)
	var points, powers [3]wide
	var rows [3][2]wide // a row of Ψ that grows on ray k
	for k := range points {
		points[k], powers[k] = widenTo(cmplx.Rect(radius, math.Pi*float64(2*k+1)/6), precision), one
		rows[k] = [2]wide{zero, zero}
	}
	type matrix [2][2]wide
	none := matrix{{zero, zero}, {zero, zero}}
	older, old, term := none, none, matrix{{one, zero}, {zero, one}}
	for n, quiet := 1, 0; quiet < 6; n++ {
		var next matrix
		quiet++
		for j := range 2 {
			for k := range points {
				part := term[k%2][j].mul(powers[k])
				if rows[k][j] = rows[k][j].add(part); part.exponent() > -bits/2 {
					quiet = 0
				}
			}
			next[0][j] = diagonal.mul(term[0][j]).add(upper.mul(term[1][j])).add(linear.mul(old[1][j])).add(older[0][j].times(-4i)).over(float64(n))
			next[1][j] = upper.mul(term[0][j]).sub(diagonal.mul(term[1][j])).sub(linear.mul(old[0][j])).add(older[1][j].times(4i)).over(float64(n))
		}
		for k := range points {
			powers[k] = powers[k].mul(points[k])
		}
		older, old, term = old, term, next
	}
	// The decaying solutions up to factors. The symmetry ψₖ₊₃(0) = ±σ₂ψₖ(0) gives the other three.
	var psi [6][2]wide
	for k, row := range rows {
		psi[k] = [2]wide{row[1], row[0].times(-1)}
		sign := complex(float64(1-2*(k%2)), 0)
		psi[k+3] = [2]wide{psi[k][1].times(sign), psi[k][0].times(-sign)}
	}
	det := func(i, j int) wide { return psi[i%6][0].mul(psi[j%6][1]).sub(psi[i%6][1].mul(psi[j%6][0])) }
	// The factors have period three, and det(ψₖ, ψₖ₊₁) = ∓1 fixes their products.
	var s [3]wide
	for k := range s {
		s[k] = det(k+5, k+1).quo(det(k+1, k+2))
	}
	return s
}

// origin refines a guess at u(0) and u′(0) until Stokes multipliers i and j take the given values.
func origin(s [3]complex128, i, j int, u, du complex128, bits int) (state, bool) {
	at := stateOf(0, u, du, bits)
	residual := func(u, du wide, bits int) (wide, wide) {
		got := stokesOf(u, du, bits)
		return got[i].sub(widen(s[i])), got[j].sub(widen(s[j]))
	}
	size := cmplx.Abs(u) + cmplx.Abs(du)
	h := widen(complex(math.Ldexp(size, -bits/2), 0))
	for range 8 {
		f, g := residual(at.u, at.du, bits)
		a, c := residual(at.u.add(h), at.du, bits)
		b, d := residual(at.u, at.du.add(h), bits)
		a, b, c, d = a.sub(f), b.sub(f), c.sub(g), d.sub(g)
		factor := h.quo(a.mul(d).sub(b.mul(c)))
		stepU, stepDu := d.mul(f).sub(b.mul(g)).mul(factor), a.mul(g).sub(c.mul(f)).mul(factor)
		at.u, at.du = at.u.sub(stepU), at.du.sub(stepDu)
		if max(stepU.exponent(), stepDu.exponent()) < h.exponent() {
			return at, true
		}
	}
	return at, false
}

// integrate carries a state along a straight line.
func (s state) integrate(to complex128) state {
	terms := s.bits/3 + 8
	for s.x != to {
		u, square := []wide{s.u, s.du}, []wide{}
		for k := range terms - 2 {
			sum := u[0].mul(u[k])
			for j := 1; j <= k; j++ {
				sum = sum.add(u[j].mul(u[k-j]))
			}
			square = append(square, sum)
			sum = u[k].times(s.x / 2)
			if k > 0 {
				sum = sum.add(u[k-1].over(2))
			}
			for j := range k + 1 {
				sum = sum.add(square[j].mul(u[k-j]))
			}
			u = append(u, sum.over(float64((k+1)*(k+2)/2)))
		}
		length := 1.0
		for k := terms - 4; k < terms; k++ {
			length = min(length, math.Exp2(float64(max(u[0].exponent(), u[1].exponent())-s.bits-u[k].exponent())/float64(k)))
		}
		next := to
		if distance := cmplx.Abs(to - s.x); distance > length {
			next = s.x + (to-s.x)*complex(length/distance, 0)
		}
		h := widen(next).sub(widen(s.x))
		s.x, s.u, s.du = next, u[terms-1], stateOf(0, 0, 0, s.bits).u
		for k := terms - 2; k >= 0; k-- {
			s.du = s.du.mul(h).add(s.u)
			s.u = s.u.mul(h).add(u[k])
		}
	}
	return s
}

// travel carries a state to a point by a detour, which avoids poles on lines of symmetry.
func (s state) travel(to complex128) state {
	if to == s.x {
		return s
	}
	aside := 0.07i * (to - s.x) / complex(cmplx.Abs(to-s.x), 0) * complex(min(1, cmplx.Abs(to-s.x)), 0)
	return s.integrate(s.x + aside).integrate(to + aside).integrate(to)
}

// distance returns the relative error of u and du in the norm that PainleveII promises.
func distance(x, u, du, wantU, wantDu complex128) float64 {
	w := math.Sqrt(1 + cmplx.Abs(x))
	return (cmplx.Abs(u-wantU) + cmplx.Abs(du-wantDu)/w) / (cmplx.Abs(wantU) + cmplx.Abs(wantDu)/w)
}

func (a wide) over(c float64) wide {
	d := big.NewFloat(c)
	return wide{new(big.Float).Quo(a.re, d), new(big.Float).Quo(a.im, d)}
}
