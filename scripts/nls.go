//go:build ignore

// The defocusing NLS equation, iq_t + q_xx − 2|q|²q = 0, from its reflection coefficient.
//
//	rhp run nls [-t T] [-a AMPLITUDE] [-n POINTS] [-o PICTURE]
//
// Package wave poses the problem on the real line, with no word about stationary points or lenses.
// The script draws q(·, t), and shows how well the equation holds.
package main

import (
	"flag"
	"fmt"
	"log"
	"math/cmplx"

	"rhp/stdlib/rh"
	"rhp/stdlib/wave"
)

func main() {
	amplitude := flag.Float64("a", 0.6, "the height of the reflection coefficient, below 1")
	t := flag.Float64("t", 5, "the time")
	n := flag.Int("n", 150, "the number of steps in x")
	picture := flag.String("o", "nls.png", "the picture to write")
	flag.Parse()
	log.SetFlags(0)

	data, err := wave.NewData(wave.DefocusingNLS, func(k complex128) complex128 { return complex(*amplitude, 0) * cmplx.Exp(-k*k) }, nil)
	if err != nil {
		log.Fatal(err)
	}
	q := func(x, t float64) complex128 {
		value, _, err := data.At(x, t)
		if err != nil {
			log.Fatal(err)
		}
		return value
	}

	const x, h = 3, 1e-3
	here := q(x, *t)
	qt, qxx := (q(x, *t+h)-q(x, *t-h))/(2*h), (q(x+h, *t)-2*here+q(x-h, *t))/(h*h)
	fmt.Printf("q(%v, %g) = %.10f\n", x, *t, here)
	fmt.Printf("the equation holds there to %.5f, by differences\n", cmplx.Abs(1i*qt+qxx-2*here*here*cmplx.Conj(here)))

	var xs, re, size []float64
	for k := range *n + 1 {
		x := (4 + 6**t) * (2*float64(k)/float64(max(1, *n)) - 1)
		value := q(x, *t)
		xs, re, size = append(xs, x), append(re, real(value)), append(size, cmplx.Abs(value))
	}
	err = rh.PlotLines(*picture, "x", "q", rh.Series{Name: "Re q", X: xs, Y: re}, rh.Series{Name: "|q|", X: xs, Y: size, Dashed: true})
	if err != nil {
		log.Fatal(err)
	}
}
