//go:build ignore

// Kdv solves the Korteweg–de Vries equation for a hump that sheds a soliton.
//
// The equation is u_t + 6uu_x + u_xxx = 0, with u(x, 0) = ν(ν + 1)·sech²x.
// There is a soliton for each of ν, ν − 1, … that is positive.
//
//	rhp run kdv -nu 0.8 -t 1 -from -20 -to 8 -n 200
package main

import (
	"flag"
	"fmt"
	"log"
	"math"

	"rhp/stdlib/rh"
	"rhp/stdlib/wave"
)

func main() {
	nu := flag.Float64("nu", 0.8, "the parameter ν of the hump")
	t := flag.Float64("t", 1, "the time")
	from := flag.Float64("from", -8, "the first x")
	to := flag.Float64("to", 6, "the last x")
	n := flag.Int("n", 43, "the number of points")
	out := flag.String("o", "kdv.png", "the file for the picture")
	flag.Parse()
	log.SetFlags(0)

	initial := func(x float64) complex128 { return complex(*nu*(*nu+1)/math.Pow(math.Cosh(x), 2), 0) }
	data, err := wave.Scatter(wave.KdV, initial)
	if err != nil {
		log.Fatal(err)
	}
	later, hump := rh.Series{Name: fmt.Sprint("t = ", *t)}, rh.Series{Name: "t = 0", Dashed: true}
	fmt.Println("       x              u")
	for i := range *n {
		x := *from + (*to-*from)*float64(i)/float64(max(1, *n-1))
		u, _, err := data.At(x, *t)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%8.3f %14.9f\n", x, real(u))
		later.X, later.Y = append(later.X, x), append(later.Y, real(u))
	}
	for i := range 400 {
		x := *from + (*to-*from)*float64(i)/399
		hump.X, hump.Y = append(hump.X, x), append(hump.Y, real(initial(x)))
	}
	if err := rh.PlotLines(*out, "x", "u", later, hump); err != nil {
		log.Fatal(err)
	}
}
