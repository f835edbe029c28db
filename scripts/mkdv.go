//go:build ignore

// The defocusing mKdV equation, q_t − 6q²q_x + q_xxx = 0, from its reflection coefficient.
//
//	rhp run mkdv [-t T] [-a AMPLITUDE] [-n POINTS] [-o PICTURE]
//
// The phase has two stationary points for x < 0, which merge at x = 0 and leave the real line.
// The script says nothing about them. It draws q(·, t), and shows how well the equation holds.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

var amplitude = flag.Float64("a", 0.6, "the height of the reflection coefficient, below 1")

func q(x, t float64) float64 {
	p := rh.NewProblem()
	p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix {
		r := complex(0, *amplitude) * cmplx.Exp(-z*z)
		theta := 2i * (complex(x, 0)*z + complex(4*t, 0)*z*z*z)
		return rh.M2(1+r*r, r*cmplx.Exp(-theta), r*cmplx.Exp(theta), 1)
	})
	sol, err := rh.Solve(p)
	if err != nil {
		log.Fatal(err)
	}
	return real(2 * sol.Residue().At(0, 1))
}

func main() {
	t := flag.Float64("t", 5, "the time")
	n := flag.Int("n", 150, "the number of steps in x")
	picture := flag.String("o", "mkdv.png", "the picture to write")
	flag.Parse()
	log.SetFlags(0)

	const x, h = -3, 4e-3
	here, near, far := q(x, *t), q(x+h, *t)-q(x-h, *t), q(x+2*h, *t)-q(x-2*h, *t)
	qt, qx, qxxx := (q(x, *t+h)-q(x, *t-h))/(2*h), near/(2*h), (far-2*near)/(2*h*h*h)
	fmt.Printf("q(%v, %g) = %.10f\n", x, *t, here)
	fmt.Printf("the equation holds there to %.5f, by differences\n", math.Abs(qt-6*here*here*qx+qxxx))

	var xs, qs []float64
	for k := range *n + 1 {
		x := (2 + 4*math.Cbrt(*t)) * (6*float64(k)/float64(max(1, *n)) - 5)
		xs, qs = append(xs, x), append(qs, q(x, *t))
	}
	if err := rh.PlotLines(*picture, "x", "q", rh.Series{X: xs, Y: qs}); err != nil {
		log.Fatal(err)
	}
}
