//go:build ignore

// Hump shows a hump that has split into solitons and radiation under KdV, at a time that no time-stepper reaches.
// The initial data are A·exp(−x²). The default is a coarse preview. For a fine picture:
//
//	rhp run hump -a 8 -t 1e4 -n 240
package main

import (
	"flag"
	"fmt"
	"log"
	"math"

	"rhp/lib/figure"
	"rhp/stdlib/wave"
)

func main() {
	log.SetFlags(0)
	a := flag.Float64("a", 8, "the height A of the hump")
	t := flag.Float64("t", 1e4, "the time, above 0")
	n := flag.Int("n", 4, "the number of points in a panel")
	picture := flag.String("o", "hump.png", "the picture to write")
	flag.Parse()
	if !(*t > 0) {
		log.Fatal("the time must be above 0")
	}

	initial := func(x float64) float64 { return *a * math.Exp(-x*x) }
	data, err := wave.Scatter(wave.KdV, func(x float64) complex128 { return complex(initial(x), 0) })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data)
	later := func(x float64) float64 {
		q, _, err := data.At(x, *t)
		if err != nil {
			log.Fatal(err)
		}
		return real(q)
	}
	panel := func(title string, q func(float64) float64, origin, from, to float64) *figure.Figure {
		var line figure.Series
		for i := range *n {
			x := from + (to-from)*float64(i)/float64(max(1, *n-1))
			line.X, line.Y = append(line.X, x), append(line.Y, q(origin+x))
		}
		if origin == 0 {
			return figure.Lines(line).Title(title).Labels("x", "q")
		}
		return figure.Lines(line).Title(title).Labels(fmt.Sprintf("x − %.0f", origin), "q")
	}

	width := math.Cbrt(*t) // of the first waves of the radiation
	panels := []*figure.Figure{
		panel("t = 0", initial, 0, -5, 5),
		panel(fmt.Sprintf("t = %g: radiation", *t), later, 0, -30*width, 5*width),
	}
	solitons := data.Solitons()
	for i := len(solitons) - 1; i >= 0; i-- {
		kappa := imag(solitons[i].Eigenvalue)
		place := math.Round(4 * kappa * kappa * *t)
		panels = append(panels, panel(fmt.Sprintf("t = %g: soliton %d", *t, i+1), later, place, -5/kappa, 5/kappa))
	}
	if err := figure.Panels(2, panels...).Save(*picture); err != nil {
		log.Fatal(err)
	}
}
