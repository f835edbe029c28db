//go:build ignore

// Strategies compares deformation orders and weights on Painlevé II, in a table.
// The column of times goes to standard error, so that the rest is the same on every run.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"os"
	"time"

	"rhp/lib/deform"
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

func lightest(candidates []rh.Candidate) int {
	best := 0
	for k, c := range candidates {
		if c.Weight < candidates[best].Weight {
			best = k
		}
	}
	return best
}

func main() {
	log.SetFlags(0)
	x := flag.Float64("x", -10, "the argument of Painlevé II")
	grid := flag.Int("grid", 11, "the size of the grid")
	flag.Parse()

	strategies := []struct {
		name     string
		strategy rh.Strategy
	}{
		{"heaviest first (the paper)", rh.Strategy{}},
		{"lightest first", rh.Strategy{Next: lightest}},
		{"in the order given", rh.Strategy{Next: func([]rh.Candidate) int { return 0 }}},
		{"weight ‖G − I‖²", rh.Strategy{Weight: func(_ complex128, g rh.Matrix) float64 {
			return math.Pow(g.DistanceToIdentity(), 2)
		}}},
		{"weight ‖G − I‖ + 0.1", rh.Strategy{Weight: func(_ complex128, g rh.Matrix) float64 {
			return g.DistanceToIdentity() + 0.1
		}}},
		{"no lens", rh.Strategy{Stop: func(rh.Step) bool { return true }}},
		{"LU and UL only", rh.Strategy{Factorisations: func(rh.Candidate) []rh.Factorisation {
			return []rh.Factorisation{deform.LU(), deform.UL()}
		}}},
	}

	p := painleve(1, 2, complex(*x, 0))
	fmt.Printf("%-26s %8s %8s %7s  %-26s", "strategy", "weight", "κ", "points", "u")
	fmt.Fprintf(os.Stderr, "%9s", "time")
	fmt.Println()
	for _, s := range strategies {
		start := time.Now()
		deformed := must(rh.Deform(p, rh.WithGrid(*grid), rh.WithStrategy(s.strategy)))
		sol, err := rh.Collocate(deformed)
		elapsed := time.Since(start)
		if err != nil {
			fmt.Printf("%-26s %v\n", s.name, err)
			continue
		}
		// The weight is ∫‖G − I‖ |dz| in every row, whatever the strategy has minimised.
		weight := must(deform.Weight(deformed))
		fmt.Printf("%-26s %8.3g %8.3g %7d  %.9f", s.name, weight, sol.Cond(), sol.Points(), -2*sol.Residue().At(0, 1))
		fmt.Fprintf(os.Stderr, "%6d ms", elapsed.Milliseconds())
		fmt.Println()
	}
}
