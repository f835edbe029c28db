//go:build ignore

// The defocusing mKdV equation, q_t − 6q²q_x + q_xxx = 0, from its reflection coefficient.
//
//	rhp run mkdv [-t T] [-a AMPLITUDE] [-n POINTS] [-o PICTURE]
//
// The phase has two stationary points for x < 0, which merge at x = 0 and leave the real line.
// Neither the script nor package wave finds them. The script draws q(·, t), and shows how well the equation holds.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
	"rhp/stdlib/wave"
)

func main() {
	amplitude := flag.Float64("a", 0.6, "the height of the reflection coefficient, below 1")
	t := flag.Float64("t", 5, "the time")
	n := flag.Int("n", 150, "the number of steps in x")
	picture := flag.String("o", "mkdv.png", "the picture to write")
	flag.Parse()
	log.SetFlags(0)

	data, err := wave.NewData(wave.DefocusingMKdV, func(k complex128) complex128 { return complex(*amplitude, 0) * cmplx.Exp(-k*k) }, nil)
	if err != nil {
		log.Fatal(err)
	}
	q := func(x, t float64) float64 {
		value, _, err := data.At(x, t)
		if err != nil {
			log.Fatal(err)
		}
		return real(value)
	}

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
