//go:build ignore

// Polefield sweeps a solution u of Painlevé II over the complex plane, and draws its poles.
// The default is a coarse preview of the Hastings–McLeod solution. For a fine picture:
//
//	rhp run polefield -n 161 -r 8 -out poles.csv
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
	"rhp/stdlib/special"
)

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
	n := flag.Int("n", 9, "the number of points on a side")
	picture := flag.String("o", "polefield.png", "the picture's `FILE`, or nothing for none")
	options := sweep.Flags(flag.CommandLine)
	flag.Parse()
	s1, s2 := must(strconv.ParseComplex(*first, 128)), must(strconv.ParseComplex(*second, 128))

	transcendent := func(at sweep.Point) ([]complex128, float64, error) {
		x := at.Complex("x")
		u, du, err := special.PainleveII(s1, s2, (s2-s1)/(1+s1*s2), x)
		if err != nil {
			return []complex128{u}, math.Inf(1), err
		}
		// This is the accuracy that PainleveII vouches for.
		return []complex128{u}, 1e-10 * (cmplx.Abs(u) + cmplx.Abs(du)/math.Sqrt(1+cmplx.Abs(x))), nil
	}
	corner := complex(*r, *r)
	table := must(sweep.Run(sweep.Plane("x", -corner, corner, *n, *n), []string{"u"}, transcendent,
		options, sweep.WithSettings(fmt.Sprint("s1=", s1, " s2=", s2))))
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
