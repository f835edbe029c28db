//go:build ignore

// Painlevé II, u″ = xu + 2u³, from the six jumps of its Riemann–Hilbert problem.
//
//	rhp run painleve2 [-x X] [-s1 S1] [-s2 S2] [-tol TOL] [-v]
//
// X and the Stokes data may be complex, as in -s1 0.3+0.4i.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"strconv"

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

func number(name, text string) complex128 {
	c, err := strconv.ParseComplex(text, 128)
	if err != nil || cmplx.IsNaN(c) || cmplx.IsInf(c) {
		log.Fatalf("-%s %s is not a number such as -10 or 0.3+0.4i", name, text)
	}
	return c
}

func main() {
	xText := flag.String("x", "-10", "the argument of u")
	s1Text := flag.String("s1", "1", "the first Stokes multiplier")
	s2Text := flag.String("s2", "2", "the second Stokes multiplier")
	tol := flag.Float64("tol", 1e-12, "the tolerance")
	verbose := flag.Bool("v", false, "tell how the contour was deformed")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 {
		log.Fatalf("%s is not a flag: give x as in -x -20", flag.Arg(0))
	}
	x, s1, s2 := number("x", *xText), number("s1", *s1Text), number("s2", *s2Text)
	if 1+s1*s2 == 0 {
		log.Fatal("s1·s2 = -1 leaves s3 undetermined: special.PainleveII takes all three")
	}

	p := painleve(s1, s2, x)
	sol, err := rh.Solve(p, rh.WithTol(*tol))
	if sol == nil || math.IsInf(sol.ErrorEstimate(), 1) {
		log.Fatal(err)
	}
	u := -2 * sol.Residue().At(0, 1)
	sign := "+"
	if imag(u) <= -5e-13 {
		sign = "-"
	}
	fmt.Printf("u(%s; %s, %s) = %.12f %s %.12fi\n", *xText, *s1Text, *s2Text, real(u), sign, math.Abs(imag(u)))

	before := "too large to compute"
	if plain, err := rh.Collocate(p, rh.WithPoints(60)); err == nil && plain.Cond() < 1e100 {
		before = fmt.Sprintf("%.2g", plain.Cond())
	}
	fmt.Printf("condition number  %s before deformation, %.3g after\n", before, sol.Cond())
	fmt.Printf("points            %d\n", sol.Points())
	fmt.Printf("error estimate    %.1g\n", 2*sol.ErrorEstimate())
	if *verbose {
		fmt.Println(sol.Report())
	}
	if err != nil {
		log.Fatal(err)
	}
}
