//go:build ignore

// Roguewave draws the rogue wave of infinite order, and the contour that Solve finds for it far out.
//
// The problem is that of Bilman, Ling and Miller (2020): one jump on the unit circle, whose phase X·z + T·z² + 2/z
// has a pole inside it. For large T the jump is large on every circle, and a band forms.
//
//	rhp run roguewave -n 200 -t 100
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/lib/figure"
	"rhp/stdlib/rh"
)

func solve(x, t float64) (psi complex128, sol *rh.Solution) {
	p := rh.NewProblem()
	p.AddExp(rh.Circle(0, 1).Reverse(), func(z complex128) (a, s rh.Matrix) {
		e := 2i * (complex(x, 0)*z + complex(t, 0)*z*z + 2/z)
		return rh.M2(1, 1, -1, 1).Scale(1 / math.Sqrt2), rh.M2(0, -e, e, 0)
	})
	sol, err := rh.Solve(p)
	if err != nil {
		log.Fatal(err)
	}
	return 2i * sol.Residue().At(0, 1), sol
}

func main() {
	n := flag.Int("n", 200, "the number of steps in X")
	t := flag.Float64("t", 100, "the time of the contour")
	out := flag.String("o", "roguewave.png", "the file for the picture")
	flag.Parse()

	var profile rh.Series
	for k := 0; k <= *n; k++ {
		x := -5 + 10*float64(k)/float64(max(1, *n))
		psi, _ := solve(x, 0)
		profile.X, profile.Y = append(profile.X, x), append(profile.Y, cmplx.Abs(psi))
	}
	psi, sol := solve(0, *t)
	fmt.Printf("|Ψ(0, %g)| = %.10f\n%s\n", *t, cmplx.Abs(psi), sol.Report())
	wave := figure.Lines(profile).Labels("X", "|Ψ(X, 0)|")
	contour := figure.Contour(sol.Problem()).Title(fmt.Sprint("X = 0, T = ", *t))
	if err := figure.Panels(2, wave, contour).Size(18, 8).Save(*out); err != nil {
		log.Fatal(err)
	}
}
