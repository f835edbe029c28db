//go:build ignore

// Polefield sweeps a solution u of Painlevé II over the complex plane, and draws its poles.
// The default is a coarse preview of the Hastings–McLeod solution. For a fine picture:
//
//	rhp run polefield -n 161 -r 6 -out poles.csv
//
// Further out the jumps grow too large, and special.PainleveII is the better tool.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"strconv"

	"rhp/lib/figure"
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
	first := flag.String("s1", "-1i", "the first Stokes multiplier")
	second := flag.String("s2", "0", "the second Stokes multiplier")
	r := flag.Float64("r", 4, "half the side of the square")
	n := flag.Int("n", 11, "the number of points on a side")
	tol := flag.Float64("tol", 1e-6, "the tolerance")
	picture := flag.String("o", "polefield.png", "the picture's `FILE`, or nothing for none")
	options := sweep.Flags(flag.CommandLine)
	flag.Parse()
	s1, s2 := must(strconv.ParseComplex(*first, 128)), must(strconv.ParseComplex(*second, 128))

	solve := func(at sweep.Point) (*rh.Solution, error) {
		return rh.Solve(painleve(s1, s2, at.Complex("x")), rh.WithTol(*tol))
	}
	corner := complex(*r, *r)
	table := must(rh.Sweep(sweep.Plane("x", -corner, corner, *n, *n), "u", -2, 0, 1, solve,
		options, sweep.WithSettings(fmt.Sprint("s1=", s1, " s2=", s2, " tol=", *tol))))
	if table.Failed() > 0 {
		log.Print(table)
	}
	if *picture == "" || !table.Complete() {
		return
	}

	const ceiling = 6 // so that the highest peak does not take all the colours
	re, im, size := make([]float64, *n), make([]float64, *n), make([][]float64, *n)
	for _, row := range table.Rows {
		i, j, x := row.Index%*n, row.Index / *n, row.Complex("x")
		re[i], im[j], size[j] = real(x), imag(x), append(size[j], min(cmplx.Abs(row.Values[0]), ceiling))
	}
	if err := figure.Heat(re, im, size, "|u|").Labels("Re x", "Im x").Save(*picture); err != nil {
		log.Fatal(err)
	}
}
