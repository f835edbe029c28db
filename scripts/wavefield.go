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
	"rhp/stdlib/wave"
)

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

	data, err := wave.NewData(wave.DefocusingNLS, func(k complex128) complex128 { return complex(*a, 0) * cmplx.Exp(-k*k) }, nil)
	if err != nil {
		log.Fatal(err)
	}
	grid := sweep.Product(sweep.Range("t", 0, *tMax, *nt), sweep.Range("x", -*xMax, *xMax, *nx))
	table, err := sweep.Run(grid, []string{"q"}, func(at sweep.Point) ([]complex128, float64, error) {
		q, estimate, err := data.At(at.Real("x"), at.Real("t"))
		return []complex128{q}, estimate, err
	}, options, sweep.WithSettings(fmt.Sprint("a=", *a)))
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
