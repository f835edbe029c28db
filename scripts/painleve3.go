//go:build ignore

// Painleve3 computes the Painlevé III transcendent of the two-dimensional Ising model.
//
// It is η = exp(−ψ), where ψ″ + ψ′/r = sinh(2ψ)/2 and ψ behaves like 2λ·K₀(r) for large r.
// These solutions of McCoy, Tracy and Wu are smooth for λ up to the Ising value 1/π.
//
//	rhp run painleve3 -lambda 0.25 -from 0.1 -to 4 -n 27
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

// solve returns η(r). The jumps tend to I at both ends of their rays, and Φ(0) = exp(ψσ₁).
func solve(lambda, r float64) (float64, error) {
	entry := func(z complex128) complex128 {
		if z == 0 {
			return 0
		}
		return complex(0, 2*math.Pi*lambda) * cmplx.Exp(-complex(r/2, 0)*(z+1/z))
	}
	p := rh.NewProblem()
	p.Add(rh.Ray(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, entry(z), 0, 1) })
	p.Add(rh.Ray(0, math.Pi), func(z complex128) rh.Matrix { return rh.M2(1, 0, entry(-z), 1) })
	sol, err := rh.Solve(p)
	if err != nil {
		return 0, err
	}
	origin := sol.At(0)
	return real(origin.At(0, 0) - origin.At(0, 1)), nil
}

func main() {
	lambda := flag.Float64("lambda", 1/math.Pi, "the parameter λ")
	from := flag.Float64("from", 0.1, "the first r")
	to := flag.Float64("to", 4, "the last r")
	n := flag.Int("n", 27, "the number of points")
	out := flag.String("o", "painleve3.png", "the file for the picture")
	flag.Parse()

	var graph rh.Series
	fmt.Println("       r              η")
	for i := range *n {
		r := *from + (*to-*from)*float64(i)/float64(max(1, *n-1))
		eta, err := solve(*lambda, r)
		if err != nil {
			log.Fatalf("r = %g: %v", r, err)
		}
		fmt.Printf("%8.3f %14.9f\n", r, eta)
		graph.X, graph.Y = append(graph.X, r), append(graph.Y, eta)
	}
	if err := rh.PlotLines(*out, "r", "η", graph); err != nil {
		log.Fatal(err)
	}
}
