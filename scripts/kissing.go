//go:build ignore

// Kissing draws how the zeros of orthogonal polynomials leave their contour.
//
// The weight is exp(iλn·x) on [−1, 1], and n is the degree. The zeros gather on the bands of the g-function:
// one arc for λ below about 1.325, and two arcs from the ends above it.
//
//	rhp run kissing -n 40
package main

import (
	"flag"
	"fmt"
	"log"
	"math/cmplx"

	"rhp/lib/figure"
	"rhp/stdlib/rh"
)

func main() {
	n := flag.Int("n", 40, "the degree, which must be even")
	out := flag.String("o", "kissing.png", "the file for the picture")
	flag.Parse()

	var panels []*figure.Figure
	for _, lambda := range []float64{1, 2} {
		p := rh.NewProblem()
		p.Add(rh.Segment(-1, 1), func(z complex128) rh.Matrix {
			return rh.M2(1, cmplx.Exp(complex(0, lambda*float64(*n))*z), 0, 1)
		})
		p.GrowLike(*n, -*n)
		sol, err := rh.Solve(p)
		if err != nil {
			log.Fatal(err)
		}
		l := sol.LogResidue()
		fmt.Printf("λ = %g: βₙ = %.10f\n", lambda, real(cmplx.Exp(l.At(0, 1)+l.At(1, 0))))
		panels = append(panels, figure.Contour(sol.Problem()).Title(fmt.Sprint("λ = ", lambda)))
	}
	if err := figure.Panels(2, panels...).Size(18, 8).Save(*out); err != nil {
		log.Fatal(err)
	}
}
