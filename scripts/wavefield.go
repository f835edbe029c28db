//go:build ignore

// Wavefield sweeps a solution q(x, t) of the defocusing NLS equation over space and time, and draws |q|.
// Its reflection coefficient is A·exp(−z²). The default is a coarse preview. For a fine picture:
//
//	rhp run wavefield -x 10 -t 2 -nx 101 -nt 41 -out q.csv
package main

import (
	"flag"
	"fmt"
	"log"
	"math/cmplx"

	"rhp/lib/figure"
	"rhp/lib/sweep"
	"rhp/stdlib/rh"
)

func nls(a, x, t complex128) *rh.Problem {
	p := rh.NewProblem()
	p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix {
		r := a * cmplx.Exp(-z*z)
		theta := 2i * (x*z + 2*t*z*z)
		return rh.M2(1-r*r, -r*cmplx.Exp(-theta), r*cmplx.Exp(theta), 1)
	})
	return p
}

func main() {
	log.SetFlags(0)
	a := flag.Float64("a", 0.6, "the amplitude A, below 1")
	xMax := flag.Float64("x", 4, "the greatest |x|")
	tMax := flag.Float64("t", 0.5, "the last time")
	nx := flag.Int("nx", 9, "the number of places")
	nt := flag.Int("nt", 3, "the number of times")
	picture := flag.String("o", "wavefield.png", "the picture's `FILE`, or nothing for none")
	options := sweep.Flags(flag.CommandLine)
	flag.Parse()

	grid := sweep.Product(sweep.Range("t", 0, *tMax, *nt), sweep.Range("x", -*xMax, *xMax, *nx))
	solve := func(at sweep.Point) (*rh.Solution, error) {
		return rh.Solve(nls(complex(*a, 0), at.Complex("x"), at.Complex("t")))
	}
	// q is −2i times entry (0, 1) of the residue.
	table, err := rh.Sweep(grid, "q", -2i, 0, 1, solve, options, sweep.WithSettings(fmt.Sprint("a=", *a)))
	if err != nil {
		log.Fatal(err)
	}
	if table.Failed() > 0 {
		log.Print(table)
	}
	if *picture == "" || !table.Complete() {
		return
	}

	x, t, size := make([]float64, *nx), make([]float64, *nt), make([][]float64, *nt)
	for _, row := range table.Rows {
		i, j := row.Index%*nx, row.Index / *nx
		x[i], t[j], size[j] = row.Real("x"), row.Real("t"), append(size[j], cmplx.Abs(row.Values[0]))
	}
	if err := figure.Heat(x, t, size, "|q|").Labels("x", "t").Save(*picture); err != nil {
		log.Fatal(err)
	}
}
