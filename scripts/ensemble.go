//go:build ignore

// Ensemble finds the density of particles in the Hahn ensemble, with its saturated regions and its voids.
//
// On the nodes k = 0, …, N sit n particles, with a probability in proportion to Π w(kᵢ)·Π (kᵢ − kⱼ)², where
// w(k) = (a + k)!·(b + N − k)!/(k!·(N − k)!). Φ has a pole at each node, and Φ₁₁ is the monic polynomial πₙ,
// with x·πₙ = πₙ₊₁ + αₙπₙ + βₙπₙ₋₁. If node k is taken with the chance ρ, then entry (1, 1) of Φ(z̄)⁻¹·Φ(z)
// tends to 1 − 2ρ as z comes down to it.
//
//	rhp run ensemble -n 100 -N 250 -a 0 -b 400
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

func logFactorial(x float64) float64 {
	value, _ := math.Lgamma(x + 1)
	return value
}

func main() {
	n := flag.Int("n", 100, "the number of particles")
	last := flag.Int("N", 250, "the last node")
	a := flag.Float64("a", 0, "the parameter a of the weight")
	b := flag.Float64("b", 400, "the parameter b of the weight")
	out := flag.String("o", "ensemble.png", "the file for the picture")
	flag.Parse()
	if *n < 1 || *n > *last || *a <= -1 || *b <= -1 {
		log.Fatal("n must be from 1 to N, and a and b must be above −1")
	}

	size := float64(*last)
	logWeight := func(k float64) float64 {
		return logFactorial(*a+k) - logFactorial(k) + logFactorial(*b+size-k) - logFactorial(size-k)
	}
	// The lattice is shrunk to a length of 4, and the weight is 1 at the mean, so that Φ stays within float64.
	spacing, mean := 4/size, size*(*a+1)/(*a+*b+2)
	p := rh.NewProblem()
	for k := 0.0; k <= size; k++ {
		p.AddPoleExp(complex(k*spacing, 0), rh.M2(0, 1, 0, 0), complex(logWeight(k)-logWeight(mean), 0))
	}
	p.GrowLike(*n, -*n)
	sol, err := rh.Solve(p)
	if err != nil {
		log.Fatal(err)
	}
	logs := sol.LogResidue()
	fmt.Printf("β = %.9f\n", real(cmplx.Exp(logs.At(0, 1)+logs.At(1, 0)))/(spacing*spacing))

	density, particles, centre := rh.Series{Dots: true}, 0.0, 0.0
	for k := 0.0; k <= size; k++ {
		z := complex(k*spacing, 1e-6*spacing)
		above, below := sol.At(z), sol.At(cmplx.Conj(z))
		chance := (1 - real(below.At(1, 1)*above.At(0, 0)-below.At(0, 1)*above.At(1, 0))) / 2
		if math.IsNaN(chance) {
			log.Fatalf("Φ lies beyond float64 at node %g: take fewer particles", k)
		}
		density.X, density.Y = append(density.X, k), append(density.Y, chance)
		particles, centre = particles+chance, centre+k*chance
	}
	fmt.Printf("particles = %.7f\n", particles)
	fmt.Printf("mean node = %.7f\n", centre/particles)
	if err := rh.PlotLines(*out, "node", fmt.Sprintf("chance of a particle, for n = %d", *n), density); err != nil {
		log.Fatal(err)
	}
}
