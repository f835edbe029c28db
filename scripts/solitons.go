//go:build ignore

// Solitons collides two solitons of the focusing NLS equation and compares with the closed form.
//
// The equation is i·q_t + q_xx/2 + |q|²q = 0. A pole at z with the norming constant c gives a
// soliton of height 2·Im z and speed −2·Re z. The problem has poles and no contour.
//
//	rhp run solitons -z1 0.4+0.6i -z2 -0.3+0.4i -c1 1 -c2 1 -x 12 -t 10
package main

import (
	"flag"
	"fmt"
	"log"
	"math/cmplx"
	"strconv"

	"rhp/lib/figure"
	"rhp/stdlib/rh"
)

// A soliton is a pole in the upper half-plane with its norming constant.
type soliton struct{ z, c complex128 }

func (s soliton) phase(x, t float64) complex128 {
	return 2i * s.z * (complex(x, 0) + s.z*complex(t, 0))
}

func solve(solitons []soliton, x, t float64) (complex128, error) {
	p := rh.NewProblem()
	for _, s := range solitons {
		p.AddPoleExp(s.z, rh.M2(0, 0, s.c, 0), s.phase(x, t))
		p.AddPoleExp(cmplx.Conj(s.z), rh.M2(0, -cmplx.Conj(s.c), 0, 0), cmplx.Conj(s.phase(x, t)))
	}
	sol, err := rh.Solve(p)
	if err != nil {
		return 0, err
	}
	return -2i * sol.Residue().At(0, 1), nil
}

// closedForm is Hirota's formula. Unlike the solver, it overflows far from the solitons.
func closedForm(s1, s2 soliton, x, t float64) complex128 {
	a, b := s1.c*cmplx.Exp(s1.phase(x, t)), s2.c*cmplx.Exp(s2.phase(x, t))
	ac, bc := cmplx.Conj(a), cmplx.Conj(b)
	pair := func(z, w complex128) complex128 { return -1 / ((z - cmplx.Conj(w)) * (z - cmplx.Conj(w))) }
	aa, ab, ba, bb := pair(s1.z, s1.z), pair(s1.z, s2.z), pair(s2.z, s1.z), pair(s2.z, s2.z)
	gap := -(s1.z - s2.z) * (s1.z - s2.z)
	both := ac * bc * cmplx.Conj(gap)
	return -2i * (ac + bc + both*(a*aa*ab+b*ba*bb)) /
		(1 + a*ac*aa + a*bc*ab + b*ac*ba + b*bc*bb + both*a*b*gap*aa*ab*ba*bb)
}

func complexFlag(value *complex128, name, usage string) {
	flag.Func(name, fmt.Sprintf("%s (default %v)", usage, *value), func(text string) (err error) {
		*value, err = strconv.ParseComplex(text, 128)
		return err
	})
}

func main() {
	s := []soliton{{0.4 + 0.6i, 1}, {-0.3 + 0.4i, 1}}
	complexFlag(&s[0].z, "z1", "the first pole")
	complexFlag(&s[1].z, "z2", "the second pole")
	complexFlag(&s[0].c, "c1", "the first norming constant")
	complexFlag(&s[1].c, "c2", "the second norming constant")
	width := flag.Float64("x", 12, "the largest |x|")
	duration := flag.Float64("t", 10, "the largest |t|")
	n := flag.Int("n", 40, "the number of steps from 0 to each of those")
	out := flag.String("o", "solitons.png", "the file for the picture")
	flag.Parse()

	var xs, ts []float64
	for i := -*n; i <= *n; i++ {
		xs, ts = append(xs, *width*float64(i)/float64(*n)), append(ts, *duration*float64(i)/float64(*n))
	}
	heights, highest, worst := make([][]float64, len(ts)), 0.0, 0.0
	for j, t := range ts {
		for _, x := range xs {
			q, err := solve(s, x, t)
			if err != nil {
				log.Fatalf("x = %g, t = %g: %v", x, t, err)
			}
			heights[j] = append(heights[j], cmplx.Abs(q))
			highest = max(highest, cmplx.Abs(q))
			if exact := closedForm(s[0], s[1], x, t); !cmplx.IsNaN(exact) && !cmplx.IsInf(exact) {
				worst = max(worst, cmplx.Abs(q-exact))
			}
		}
	}
	fmt.Printf("largest |q|: %.10f\nlargest difference from the closed form: %.1e\n", highest, worst)
	if err := figure.Heat(xs, ts, heights, "|q|").Labels("x", "t").Save(*out); err != nil {
		log.Fatal(err)
	}
}
