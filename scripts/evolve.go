//go:build ignore

// Evolve takes a table of initial data to a table and a picture of q at a later time, for KdV, mKdV or NLS.
//
//	rhp run evolve -eq kdv -in hump.csv -t 10 -from -40 -to 40 -n 200 -out q.csv -o q.png
//
// The input has the columns x and q, or x, Re q and Im q; wave.ReadSamples has the rules. Without one,
// the data are samples of 2·exp(−x²).
package main

import (
	"flag"
	"fmt"
	"hash/crc32"
	"log"
	"math"
	"math/cmplx"
	"os"
	"strings"

	"rhp/lib/figure"
	"rhp/lib/sweep"
	"rhp/stdlib/wave"
)

var equations = map[string]wave.Equation{
	"kdv": wave.KdV, "mkdv+": wave.FocusingMKdV, "mkdv-": wave.DefocusingMKdV, "nls+": wave.FocusingNLS, "nls-": wave.DefocusingNLS,
}

func samples(file string) (x []float64, q []complex128, err error) {
	if file != "" {
		return wave.ReadSamples(file)
	}
	for i := -64.0; i <= 64; i++ {
		x, q = append(x, i/8), append(q, complex(2*math.Exp(-i*i/64), 0))
	}
	return x, q, nil
}

func main() {
	log.SetFlags(0)
	name := flag.String("eq", "kdv", "the equation: kdv, mkdv+, mkdv-, nls+ or nls-, where + is focusing")
	in := flag.String("in", "", "the `FILE` of initial data")
	t := flag.Float64("t", 1, "the time")
	from := flag.Float64("from", -4, "the first x")
	to := flag.Float64("to", 8, "the last x")
	n := flag.Int("n", 13, "the number of points")
	tol := flag.Float64("tol", 1e-9, "the tolerance; loosen it for data with few digits")
	picture := flag.String("o", "evolve.png", "the picture's `FILE`, or nothing for none")
	options := sweep.Flags(flag.CommandLine)
	flag.Parse()
	equation, ok := equations[strings.ToLower(*name)]
	if !ok {
		log.Fatalf("there is no equation %q: use kdv, mkdv+, mkdv-, nls+ or nls-", *name)
	}
	if flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q: name the file of initial data with -in", flag.Arg(0))
	}

	x, q, err := samples(*in)
	if err != nil {
		log.Fatal(err)
	}
	data, err := wave.ScatterSamples(equation, x, q, wave.WithTol(*tol))
	if err != nil {
		log.Fatal(err)
	}
	log.Print(data)

	// The settings keep a table from being continued with other data.
	settings := fmt.Sprintf("%v t=%v tol=%v data=%08x", equation, *t, *tol, crc32.ChecksumIEEE(fmt.Append(nil, x, q)))
	all := []sweep.Option{options, sweep.WithSettings(settings)}
	isReal := equation != wave.FocusingNLS && equation != wave.DefocusingNLS
	if isReal {
		all = append(all, sweep.WithReal("q"))
	}
	table, err := sweep.Run(sweep.Range("x", *from, *to, *n), []string{"q"}, func(at sweep.Point) ([]complex128, float64, error) {
		q, estimate, err := data.At(at.Real("x"), *t)
		return []complex128{q}, estimate, err
	}, all...)
	if err != nil {
		log.Fatal(err)
	}

	if *picture != "" && table.Complete() {
		re, size := figure.Series{Name: "Re q"}, figure.Series{Name: "|q|", Dashed: true}
		for _, row := range table.Rows {
			value := cmplx.NaN() // a gap
			if row.Failure == "" {
				value = row.Values[0]
			}
			re.X, re.Y, size.Y = append(re.X, row.Real("x")), append(re.Y, real(value)), append(size.Y, cmplx.Abs(value))
		}
		size.X = re.X
		lines := figure.Lines(re, size)
		if isReal {
			lines = figure.Lines(figure.Series{X: re.X, Y: re.Y})
		}
		if err := lines.Labels("x", "q").Title(fmt.Sprintf("%v at t = %g", equation, *t)).Save(*picture); err != nil {
			log.Fatal(err)
		}
	}
	if table.Failed() > 0 {
		log.Print(table)
		os.Exit(1)
	}
}
