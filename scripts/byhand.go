//go:build ignore

// Byhand draws an expert's contour for Painlevé II at x = −1000, move by move.
// Each move is checked, so a slip gives an error and never a wrong value.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/lib/figure"
	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/stdlib/rh"
)

func painleve(s1, s2, x complex128) *rh.Problem {
	s3 := (s2 - s1) / (1 + s1*s2)
	p := rh.NewProblem()
	for j, s := range []complex128{s1, s2, s3, -s1, -s2, -s3} {
		p.Add(rh.Ray(0, math.Pi*float64(2*j+1)/6), func(z complex128) rh.Matrix {
			theta := 8i/3*z*z*z + 2i*x*z
			if j%2 == 0 {
				return rh.M2(1, 0, s*cmplx.Exp(theta), 1)
			}
			return rh.M2(1, s*cmplx.Exp(-theta), 0, 1)
		})
	}
	return p
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	log.SetFlags(0)
	x := flag.Float64("x", -1000, "the argument of Painlevé II, from −2000 to −50")
	picture := flag.String("o", "byhand.png", "the picture's `FILE`, or nothing for none")
	flag.Parse()
	p := painleve(1, 2, complex(*x, 0))
	c := must(move.Start(p))

	// The saddle points are ±z0. Beside them the jumps fall like exp(−8·z0·r²), to e⁻⁴⁰ at r = |leg|·√2.
	z0 := complex(math.Sqrt(-*x)/2, 0)
	leg := cmplx.Sqrt(2.5 / z0)

	// Four rays run over hills. Each goes along the real axis to its saddle point, and down from there.
	for _, part := range c.Parts() {
		if end := part.End(); math.Abs(real(end)) > real(z0) {
			right, up := complex(math.Copysign(1, real(end)), 0), complex(0, math.Copysign(1, imag(end)))
			c = must(c.Reroute(part, geom.Polyline(0, right*z0, right*z0+leg*(right+up), end)))
		}
	}

	// Two pairs of rays share the real axis, where their products oscillate. A lens takes that away.
	// At 0, its sides run along the other two rays and cancel them.
	for _, part := range c.Parts() {
		if end := part.End(); end == z0 || end == -z0 {
			inward, depth := -leg*end/z0, 5/(z0*end)
			side := func(turn complex128) []geom.Piece { return geom.Polyline(0, depth*turn, end+inward*(1-turn), end) }
			f := move.LDU()
			if end == -z0 {
				f = move.UDL()
			}
			c = must(c.Lens(part, f, side(-1i), nil, side(1i)))
		}
	}

	sol := must(rh.Collocate(c.Problem()))
	fmt.Printf("u = %.12f at %d points, κ = %.0f\n", -2*sol.Residue().At(0, 1), sol.Points(), sol.Cond())
	if *picture != "" {
		landscape := figure.Landscape(c.Problem(), p.Parts()[0].Jump).Title("The landscape of G₁")
		if err := figure.Panels(2, landscape, landscape.Window(z0-3*leg*(1+1i), z0+3*leg*(1+1i)).Title("At a saddle point")).Save(*picture); err != nil {
			log.Fatal(err)
		}
	}
}
