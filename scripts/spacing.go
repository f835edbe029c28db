//go:build ignore

// Spacing draws the distribution of the distance between neighbouring eigenvalues, from the sine kernel.
//
// An interval of L mean spacings holds no eigenvalue with the probability E = det(1 − K), where K is
// sin s(x − y)/π(x − y) on [−1, 1] and s = πL/2. The density of the spacing is d²E/dL².
// Beyond a few spacings the problem needs a g-function, which Solve finds.
//
//	rhp run spacing -n 80 -far 1000
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

// slopes returns the first two derivatives of log E in L.
func slopes(length float64) (first, second float64) {
	s := complex(math.Pi*length/2, 0)
	p := rh.NewProblem()
	p.Add(rh.Segment(-1, 1), func(z complex128) rh.Matrix {
		e := cmplx.Exp(2i * s * z)
		return rh.M2(0, e, -1/e, 2)
	})
	sol, err := rh.Solve(p)
	if err != nil {
		log.Fatal(err)
	}
	r := sol.Residue()
	return math.Pi * real(1i*r.At(0, 0)), -math.Pi * math.Pi * real(r.At(0, 1)*r.At(1, 0))
}

func main() {
	n := flag.Int("n", 80, "the number of steps up to four spacings")
	far := flag.Float64("far", 1000, "a length at which to compare with Dyson's expansion; 0 for none")
	out := flag.String("o", "spacing.png", "the file for the picture")
	flag.Parse()
	if *n < 1 {
		log.Fatal("there must be at least one step")
	}

	exact, surmise := rh.Series{Name: "sine kernel"}, rh.Series{Name: "Wigner's surmise"}
	step, logE, mean, square := 4/float64(*n), 0.0, 0.0, 0.0
	var before, bend float64
	for k := 0; k <= *n; k++ {
		length := float64(k) * step
		first, second := slopes(length)
		if k > 0 { // the trapezoidal rule, corrected to fourth order
			logE += step*(before+first)/2 - step*step*(second-bend)/12
		}
		before, bend = first, second
		density := math.Exp(logE) * (first*first + second)
		mean, square = mean+length*density*step, square+length*length*density*step
		exact.X, exact.Y = append(exact.X, length), append(exact.Y, density)
		surmise.X = append(surmise.X, length)
		surmise.Y = append(surmise.Y, 32*length*length/(math.Pi*math.Pi)*math.Exp(-4*length*length/math.Pi))
	}
	fmt.Printf("mean %.5f\nvariance %.5f\n", mean, square-mean*mean)
	if *far > 0 {
		first, _ := slopes(*far)
		fmt.Printf("d log E/dL %.7f\nDyson %.7f\n", first, -math.Pi*math.Pi**far/4 - 0.25 / *far)
	}
	if err := rh.PlotLines(*out, "spacing", "density", exact, surmise); err != nil {
		log.Fatal(err)
	}
}
