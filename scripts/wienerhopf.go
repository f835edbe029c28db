//go:build ignore

// Wienerhopf factors a matrix function on the unit circle as G = Φ₋⁻¹·Φ₊.
//
// G is positive definite there, so it is the spectral density of a pair of time series.
// Φ₊(0) is the covariance of the error in predicting them one step ahead.
//
//	rhp run wienerhopf -a 1 -b 1.5
package main

import (
	"flag"
	"fmt"
	"log"

	"rhp/lib/figure"
	"rhp/stdlib/rh"
)

func main() {
	a := flag.Float64("a", 1, "the strength of the diagonal of log G")
	b := flag.Float64("b", 1.5, "the strength of the coupling in log G")
	out := flag.String("o", "wienerhopf.png", "the file for the picture")
	flag.Parse()

	symbol := func(z complex128) rh.Matrix {
		diagonal, coupling := complex(*a, 0)*(z+1/z)/2, complex(*b, 0)
		return rh.M2(diagonal, coupling*z*z, coupling/(z*z), -diagonal).Exp()
	}
	p := rh.NewProblem()
	p.Add(rh.Circle(0, 1), symbol)
	sol, err := rh.Solve(p)
	if err != nil {
		log.Fatal(err)
	}

	centre := sol.At(0)
	fmt.Println("Φ₊(0):")
	for i := range 2 {
		fmt.Printf("%14.9f %14.9f\n", real(centre.At(i, 0)), real(centre.At(i, 1)))
	}
	fmt.Printf("its determinant, 1 by Szegő's theorem: %.9f\n", real(centre.Det()))

	picture := figure.Panels(2, figure.Phase(sol, 0, 0).Title("Φ₁₁"), figure.Phase(sol, 0, 1).Title("Φ₁₂"))
	if err := picture.Save(*out); err != nil {
		log.Fatal(err)
	}
}
