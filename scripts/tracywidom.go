//go:build ignore

// Tracywidom draws the three Tracy–Widom densities and checks the distributions against Fredholm determinants.
//
//	rhp run tracywidom -s -2
package main

import (
	"flag"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"rhp/stdlib/rh"
	"rhp/stdlib/special"
)

// fredholm returns det(I + sign·K) for the kernel Ai((x + y)/2)/2 on (s, ∞), by Gauss quadrature.
func fredholm(sign, s float64) float64 {
	const n = 50
	x, w := make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(x, w, s, math.Abs(s)+25)
	a := mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			a.Set(i, j, sign*w[j]*real(mathext.AiryAi(complex((x[i]+x[j])/2, 0)))/2)
		}
		a.Set(i, i, 1+a.At(i, i))
	}
	return mat.Det(a)
}

func main() {
	at := flag.Float64("s", -2, "where to compare the distributions")
	out := flag.String("o", "tracywidom.png", "the file for the picture")
	flag.Parse()

	determinant := map[int]float64{
		1: fredholm(-1, *at),
		2: fredholm(-1, *at) * fredholm(1, *at),
		4: (fredholm(-1, *at*math.Sqrt2) + fredholm(1, *at*math.Sqrt2)) / 2,
	}
	var densities []rh.Series
	fmt.Println("β            F(s)     determinant            mean")
	for _, beta := range []int{1, 2, 4} {
		const step = 1.0 / 16
		density, mean := rh.Series{Name: fmt.Sprint("β = ", beta)}, 0.0
		for s := -9.0; s <= 14; s += step {
			_, f, err := special.TracyWidom(beta, s)
			if err != nil {
				log.Fatal(err)
			}
			if mean += s * f * step; -5.5 <= s && s <= 3 {
				density.X, density.Y = append(density.X, s), append(density.Y, f)
			}
		}
		cdf, _, err := special.TracyWidom(beta, *at)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d %15.12f %15.12f %15.10f\n", beta, cdf, determinant[beta], mean)
		densities = append(densities, density)
	}
	if err := rh.PlotLines(*out, "s", "density", densities...); err != nil {
		log.Fatal(err)
	}
}
