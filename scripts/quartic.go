//go:build ignore

// Quartic draws the eigenvalue density of a quartic matrix model as its band splits.
//
// The matrices are n×n and Hermitian, with the density exp(−n·tr V) for V(x) = (x² − c)²/4.
// The g-function of their orthogonal polynomials is the potential of the equilibrium measure,
// which has one band for c < 2 and two for c > 2.
//
//	rhp run quartic -n 1000 -c 1,2,3
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"rhp/stdlib/rh"
)

func problem(c complex128, n int) *rh.Problem {
	p := rh.NewProblem()
	// The weight underflows for large n, so it is given by its exponent.
	p.AddExp(rh.Line(0, 0), func(z complex128) (a, s rh.Matrix) {
		return rh.M2(1, 1, 0, 1), rh.M2(0, complex(-float64(n), 0)*(z*z-c)*(z*z-c)/4, 0, 0)
	})
	p.GrowLike(n, -n)
	return p
}

// density returns the equilibrium density on the real line. Im g(x)/π is the mass to the right of x.
func density(g *rh.GFunction, n int) (graph rh.Series) {
	const step = 1.0 / 128
	for x := -2.5; x <= 2.5; x += step {
		mass := imag(g.At(complex(x-step/2, 0))-g.At(complex(x+step/2, 0))) / math.Pi
		graph.X, graph.Y = append(graph.X, x), append(graph.Y, mass/step/float64(n))
	}
	return graph
}

func main() {
	n := flag.Int("n", 1000, "the size of the matrices")
	values := flag.String("c", "1,2,3", "the values of c")
	out := flag.String("o", "quartic.png", "the file for the picture")
	flag.Parse()
	if *n < 1 {
		log.Fatal("the size must be at least 1")
	}

	var graphs []rh.Series
	for _, text := range strings.Split(*values, ",") {
		c, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			log.Fatal(err)
		}
		sol, err := rh.Solve(problem(complex(c, 0), *n))
		if err != nil {
			log.Fatal(err)
		}
		l, g := sol.LogResidue(), rh.GFunctionOf(sol.Problem())
		fmt.Printf("c = %g: aₙ² = %.9f, ends", c, real(cmplx.Exp(l.At(0, 1)+l.At(1, 0))))
		for _, end := range g.Ends() {
			fmt.Printf(" %.5f", real(end))
		}
		fmt.Println()
		graph := density(g, *n)
		graph.Name = fmt.Sprint("c = ", c)
		graphs = append(graphs, graph)
	}
	if err := rh.PlotLines(*out, "x", "density of eigenvalues", graphs...); err != nil {
		log.Fatal(err)
	}
}
