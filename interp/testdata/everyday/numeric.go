// Functions that compute, as jumps and their helpers do.
package main

import (
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
)

var corpus = map[string]func(complex128) complex128{
	"constants": constants, "branchCut": branchCut, "series": series, "integers": integers,
	"switches": switches, "labels": labels, "arrays": arrays, "slicing": slicing, "records": records,
	"tuples": tuples, "callsFirst": callsFirst, "shortCircuit": shortCircuit, "closures": closures,
	"recursion": recursion, "matrices": matrices, "library": library, "pointers": pointers,
	"freshLocals": freshLocals, "variadics": variadics, "tupleOrder": tupleOrder,
}

var (
	shift   = 0.25 - 2i
	weights = []float64{0.5, -1.5, 3}
	setting = params{x: -10, n: 3, phase: phase{k: 2i}}
)

type (
	angle  float64
	phase  struct{ k complex128 }
	params struct {
		mode string
		x    angle
		n    int
		phase
		next *params
		f    func(complex128) complex128
	}
)

func (p phase) at(z complex128) complex128 { return p.k * z }
func (p *phase) double()                   { p.k *= 2 }
func (a angle) half() angle                { return a / 2 }

func constants(z complex128) complex128 {
	const big = 1 << 70
	w := 4/3*z + 8i/3*z*z + complex(math.Pi, 1e-400) + big/(big>>3)
	return w/(z-shift) - +z
}

func branchCut(z complex128) complex128 {
	zero := 0 * real(z)
	return cmplx.Sqrt(complex(-4, -zero)) + cmplx.Log(-z) + complex(math.Copysign(1, -zero), 0)
}

func series(z complex128) (sum complex128) {
	term := complex(1, 0)
	for k := 1; k < 40 && cmplx.Abs(term) > 1e-9; k++ {
		sum += term
		term *= z / complex(float64(k), 0)
	}
	for i, w := range weights {
		sum -= complex(w, float64(i))
	}
	return
}

func integers(z complex128) complex128 {
	n := int(real(z) * 1000)
	m := n/7 + n%5 - n<<3 + n>>2 + (n&12 | n ^ 5) + n&^3 + ^n
	m <<= 2
	m--
	m %= 1000003
	return complex(float64(max(m, -n, 3)), min(real(z), imag(z))+float64(1<<setting.n*n))
}

func switches(z complex128) complex128 {
	for i := range 6 {
		switch k := i % 4; k {
		default:
			z += 1
			fallthrough
		case 0, 2:
			z *= 1.5
		case 1:
			if i > 2 {
				break
			}
			continue
		}
		switch mode := setting.mode + "a"; {
		case mode != "a":
			return 0
		case real(z) >= 2:
			z = -z
		}
	}
	return z
}

func labels(z complex128) complex128 {
outer:
	for i := 0; ; i++ {
		for j := range 5 {
			if j > i {
				continue outer
			} else if i == 4 {
				break outer
			} else {
				z += complex(float64(i), float64(j)) * z / 9
			}
		}
	}
	return z
}

func arrays(z complex128) complex128 {
	a := [2][2]complex128{{z, 1}, {1: z * z}}
	b := a
	a = [2][2]complex128{a[1], a[0]}
	b[1][0]++
	for i, row := range a {
		a[1][1] = 7 // the range has its own copy
		z += row[1] * b[i][0]
	}
	var none *[3]int
	for i := range *none {
		z += complex(float64(i), 0)
	}
	return z + a[1][1] + complex(float64(len(a)), 0)
}

func slicing(z complex128) complex128 {
	var s []complex128
	if s == nil {
		s = make([]complex128, 1, 2)
	}
	t := append(s, z)
	s = append(s, 2*z, z*z)
	s = append(s, t...)
	var a [4]complex128
	n := copy(a[1:], s[2:])
	u := s[1:2:3]
	u[0] = shift
	return s[1] + s[n] + a[3] + t[1] + complex(float64(len(s[5:])), float64(cap(u)))
}

func records(z complex128) complex128 {
	p := setting
	p.double()
	p.next = &params{phase: phase{z}, f: cmplx.Sin}
	p.next.double()
	list := []*phase{{1}, {k: z}}
	return p.at(z) + p.next.at(z) + p.next.f(z) + setting.k + list[1].k + complex(float64(p.x.half()), 0)
}

func pair(z complex128) (a, b complex128) {
	a, b = z, 2*z
	return b, a
}

func difference(a, b complex128) complex128 { return a - 3*b }

func tuples(z complex128) complex128 {
	a, b := pair(z)
	a, b = b, a+b
	a, c := b*2, a
	var d, _ = pair(c)
	return difference(pair(a)) + difference(difference(a, b), difference(c, d))
}

func tupleOrder(z complex128) complex128 {
	s, i := []complex128{z, 2, 3}, 0
	i, s[i] = 1, 5*z
	s[0], s[2] = s[2], s[0]
	t := s
	s, s[1] = nil, z
	return t[0] + 2*t[i] + 3*t[2] + complex(float64(len(s)), 0)
}

func callsFirst(z complex128) complex128 {
	bump := func() complex128 { z += 1; return z }
	a := z*z + bump()
	b := cmplx.Exp(z) + bump()*z
	c := difference(z, bump())
	d := complex(real(z), 1) + bump()
	z += bump()
	e := [2]complex128{z, bump()}
	return a + 2*b + 3*c + 5*d + 7*e[0] + z
}

func shortCircuit(z complex128) complex128 {
	calls := 0
	yes := func(b bool) bool { calls = 2*calls + 1; return b }
	if real(z) > 0 && yes(imag(z) > 0) || !yes(real(z) < -1) {
		calls += 100
	}
	for yes(calls < 500) {
		calls++
	}
	return complex(float64(calls), 0)
}

func counter(step complex128) (next func() complex128, total complex128) {
	return func() complex128 { total += step; return total }, 5
}

func closures(z complex128) complex128 {
	var fs []func(complex128) complex128
	for i := 0; i < 4; i++ {
		fs = append(fs, func(w complex128) complex128 {
			return func() complex128 { return w*z + complex(float64(i), 0) }()
		})
		i++
	}
	for _, w := range weights {
		fs = append(fs, func(z complex128) complex128 { return z * complex(w, 0) })
	}
	next, _ := counter(z)
	next()
	sum := next()
	for _, f := range fs {
		sum = f(sum)
	}
	return sum
}

func chebyshev(n int, z complex128) complex128 {
	if n < 2 {
		return [2]complex128{1, z}[n]
	}
	return 2*z*chebyshev(n-1, z) - chebyshev(n-2, z)
}

func recursion(z complex128) complex128 { return chebyshev(9, z) }

func matrices(z complex128) complex128 {
	m := cmat.M2(1, z, z*z, 2).Mul(cmat.Mat([]complex128{1, 2}, []complex128{z, 4})).Scale(z)
	l, d, _ := m.LDU()
	ms := [2]cmat.Matrix{l.Inv(), cmat.Identity(2).Add(d)}
	return ms[0].At(1, 0) + ms[1].Det() + cmat.Diag(z, 2, 3).Det() + cmat.Scalar(z).At(0, 0)
}

func library(z complex128) complex128 {
	r, theta := cmplx.Polar(z)
	s, c := math.Sincos(theta)
	f := math.Erf
	if cmplx.IsNaN(z) || math.IsInf(r, 0) {
		return cmplx.Inf()
	}
	return cmplx.Pow(z, 0.25) + cmplx.Rect(f(r), math.Atan2(s, c))
}

func pointers(z complex128) complex128 {
	p, q := &z, new(complex128)
	*q = *p * 2
	a := [2]phase{{z}, {1}}
	r := &a[1].k
	*r += *q
	a[0].double()
	*p++
	return z + a[0].k + a[1].k
}

func freshLocals(z complex128) complex128 {
	for range 3 {
		var sum complex128
		a := [2]complex128{z}
		sum += z
		a[1] += sum
		z += a[1]
	}
	return z
}

func product(first complex128, rest ...complex128) complex128 {
	for _, z := range rest {
		first *= z
	}
	return first
}

func variadics(z complex128) complex128 {
	return product(z) + product(z, 2, z) + product(pair(z)) + product(1, []complex128{z, z}...)
}

func main() {
	for _, name := range slices.Sorted(maps.Keys(corpus)) {
		fmt.Print(name)
		for _, z := range []complex128{1.25 + 0.1i, 0.3 - 1.1i, -0.7 + 0.45i, -1.9 - 0.2i} {
			fmt.Printf(" %.9g", corpus[name](z))
		}
		fmt.Println()
	}
	fmt.Printf("%.9g\n", branchCut(complex(-2, math.Copysign(0, -1))))
}
