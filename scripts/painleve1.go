//go:build ignore

// Painleve1 computes the tritronquée solution of Painlevé I, from constant jumps on four rays.
//
// The equation is y″ = 6y² + x. The solution behaves like −√(−x/6) as x → −∞, and has its
// first pole at x = 2.384.
//
//	rhp run painleve1 -from -4 -to 2 -n 25
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

func constant(m rh.Matrix) func(complex128) rh.Matrix { return func(complex128) rh.Matrix { return m } }

// solve returns y(x). Only the behaviour at infinity depends on x.
func solve(x float64) (float64, error) {
	p := rh.NewProblem()
	p.Add(rh.Ray(0, math.Pi), constant(rh.M2(0, -1i, -1i, 0)))
	p.Add(rh.Ray(0, 0), constant(rh.M2(1, 0, 1i, 1)))
	p.Add(rh.Ray(0, 2*math.Pi/5), constant(rh.M2(1, 1i, 0, 1)))
	p.Add(rh.Ray(0, -2*math.Pi/5), constant(rh.M2(1, 1i, 0, 1)))
	p.BehaveLike(func(z complex128) rh.Matrix {
		root := cmplx.Sqrt(z)
		q, e := cmplx.Sqrt(root), cmplx.Exp((0.8*z*z+complex(x, 0))*root)
		return rh.M2(q*e, q/e, e/q, -1/(q*e)).Scale(1 / math.Sqrt2)
	})
	sol, err := rh.Solve(p)
	if err != nil {
		return 0, err
	}
	r := sol.Residue()
	return real(r.At(1, 0)*r.At(1, 0) + 2*r.At(1, 1)), nil
}

func main() {
	from := flag.Float64("from", -4, "the first x")
	to := flag.Float64("to", 2, "the last x")
	n := flag.Int("n", 25, "the number of points")
	out := flag.String("o", "painleve1.png", "the file for the picture")
	flag.Parse()

	var graph rh.Series
	fmt.Println("       x              y")
	for i := range *n {
		x := *from + (*to-*from)*float64(i)/float64(max(1, *n-1))
		y, err := solve(x)
		if err != nil {
			log.Fatalf("x = %g: %v", x, err)
		}
		fmt.Printf("%8.3f %14.9f\n", x, y)
		graph.X, graph.Y = append(graph.X, x), append(graph.Y, y)
	}
	if err := rh.PlotLines(*out, "x", "y", graph); err != nil {
		log.Fatal(err)
	}
}
