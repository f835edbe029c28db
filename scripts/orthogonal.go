//go:build ignore

// Orthogonal finds the orthogonal polynomials of a weight on an interval, and their recurrence.
//
// The weight is w(x) = exp(a·x − b·x⁴) on [−2, 2]. In the problem of Fokas, Its and Kitaev,
// Φ₁₁ is the monic polynomial πₙ, and x·πₙ = πₙ₊₁ + αₙπₙ + βₙπₙ₋₁.
//
//	rhp run orthogonal -n 8 -a 0.5 -b 0.1
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

func solve(weight func(complex128) complex128, n int) (*rh.Solution, error) {
	p := rh.NewProblem()
	p.Add(rh.Segment(-2, 2), func(z complex128) rh.Matrix { return rh.M2(1, weight(z), 0, 1) })
	p.GrowLike(n, -n)
	return rh.Solve(p)
}

func main() {
	n := flag.Int("n", 8, "the degree")
	a := flag.Float64("a", 0.5, "the parameter a of the weight")
	b := flag.Float64("b", 0.1, "the parameter b of the weight")
	out := flag.String("o", "orthogonal.png", "the file for the picture")
	flag.Parse()
	if *n < 1 {
		log.Fatal("the degree must be at least 1")
	}

	weight := func(z complex128) complex128 { return cmplx.Exp(complex(*a, 0)*z - complex(*b, 0)*z*z*z*z) }
	sol, err := solve(weight, *n)
	if err != nil {
		log.Fatal(err)
	}
	first := sol.Residue()
	second, err := sol.Moment(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("α = %.9f\n", real(second.At(0, 1)/first.At(0, 1)+first.At(1, 1)))
	fmt.Printf("β = %.9f\n", real(first.At(0, 1)*first.At(1, 0)))
	fmt.Printf("π(1) = %.9f\n", real(sol.At(1).At(0, 0)))

	var graph rh.Series
	for i := range 400 {
		x := -2 * math.Cos(math.Pi*(float64(i)+0.5)/400)
		z := complex(x, 0)
		graph.X, graph.Y = append(graph.X, x), append(graph.Y, real(sol.At(z).At(0, 0)*cmplx.Sqrt(weight(z))))
	}
	if err := rh.PlotLines(*out, "x", fmt.Sprintf("√w·πₙ for n = %d", *n), graph); err != nil {
		log.Fatal(err)
	}
}
