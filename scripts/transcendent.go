//go:build ignore

// Transcendent sweeps a solution u of Painlevé II along x, and draws it.
// Each row has u with its error estimate.
//
//	rhp run transcendent -from -40 -to 2 -n 1000 -out u.csv
//
// If that is interrupted, the same command continues it.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"strconv"

	"rhp/lib/sweep"
	"rhp/stdlib/rh"
)

func painleve(s1, s2, x complex128) *rh.Problem {
	s3 := (s2 - s1) / (1 + s1*s2)
	theta := func(z complex128) complex128 { return 8i/3*z*z*z + 2i*x*z }
	p := rh.NewProblem()
	for j, s := range []complex128{s1, s2, s3, -s1, -s2, -s3} {
		ray := rh.Ray(0, math.Pi*float64(2*j+1)/6)
		if j%2 == 0 {
			p.Add(ray, func(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z)), 1) })
		} else {
			p.Add(ray, func(z complex128) rh.Matrix { return rh.M2(1, s*cmplx.Exp(-theta(z)), 0, 1) })
		}
	}
	return p
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	log.SetFlags(0)
	first := flag.String("s1", "1", "the first Stokes multiplier")
	second := flag.String("s2", "2", "the second Stokes multiplier")
	from := flag.Float64("from", -8, "the first x")
	to := flag.Float64("to", 0, "the last x")
	n := flag.Int("n", 41, "the number of points")
	list := flag.String("list", "", "take the points from column x of this CSV `FILE`")
	picture := flag.String("o", "transcendent.png", "the picture's `FILE`, or nothing for none")
	options := sweep.Flags(flag.CommandLine)
	flag.Parse()
	s1, s2 := must(strconv.ParseComplex(*first, 128)), must(strconv.ParseComplex(*second, 128))

	grid := sweep.Range("x", *from, *to, *n)
	if *list != "" {
		grid = must(sweep.ReadCSV(*list, "x"))
	}
	solve := func(at sweep.Point) (*rh.Solution, error) { return rh.Solve(painleve(s1, s2, at.Complex("x"))) }
	// u is −2 times entry (0, 1) of the residue.
	table := must(rh.Sweep(grid, "u", -2, 0, 1, solve, options, sweep.WithSettings(fmt.Sprint("s1=", s1, " s2=", s2))))
	if table.Failed() > 0 {
		log.Print(table)
	}
	if *picture == "" || !table.Complete() {
		return
	}

	var x, re, im []float64
	for _, row := range table.Rows {
		if row.Failure == "" {
			x, re, im = append(x, real(row.Complex("x"))), append(re, real(row.Values[0])), append(im, imag(row.Values[0]))
		}
	}
	dots := *list != ""
	err := rh.PlotLines(*picture, "x", "u",
		rh.Series{Name: "Re u", X: x, Y: re, Dots: dots}, rh.Series{Name: "Im u", X: x, Y: im, Dots: dots})
	if err != nil {
		log.Fatal(err)
	}
}
