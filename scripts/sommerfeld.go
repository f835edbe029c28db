//go:build ignore

// Sommerfeld solves the Wiener–Hopf equation for the diffraction of a plane wave by a rigid half-plane.
//
// The screen is the negative x axis, the wave number is 1, and the wave comes from the angle Θ.
// The scattered wave has the Fourier transform ∓Φ₋(α)·exp(−γ|y|), where γ = √(α² − 1), and
//
//	Φ₊ = Φ₋γ − sin Θ/(α − cos Θ)
//
// on a line that passes above −1, and below cos Θ and 1. The edge condition says that Φ is smaller
// than the factors of the kernel at infinity. Far away, the wave that the edge sends to the angle φ
// has the amplitude f(φ)/√(2πr). Sommerfeld found f = 2 sin(Θ/2)·sin(φ/2)/|cos Θ + cos φ|.
//
//	rhp run sommerfeld -angle 55
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

// gamma is √(α² − 1) for outgoing waves. Its cuts run down from −1 and up from 1.
func gamma(alpha complex128) complex128 { return cmplx.Sqrt(-1i*(alpha+1)) * cmplx.Sqrt(1i*(alpha-1)) }

func main() {
	degrees := flag.Float64("angle", 55, "the angle Θ that the wave comes from, in degrees between 0 and 180")
	out := flag.String("o", "sommerfeld.png", "the file for the picture")
	flag.Parse()
	if !(*degrees > 0 && *degrees < 180) {
		log.Fatal("the angle must lie between 0 and 180")
	}
	sin, cos := math.Sincos(*degrees * math.Pi / 180)
	forcing := func(alpha complex128) complex128 { return complex(-sin, 0) / (alpha - complex(cos, 0)) }
	crossing := complex((cos-1)/2, 0)
	above := func(alpha complex128) bool { return real(alpha-crossing)+imag(alpha) > 0 }

	p := rh.NewProblem()
	p.AddForced(rh.Line(crossing, -math.Pi/4), func(alpha complex128) (rh.Matrix, rh.Matrix) {
		return rh.Scalar(gamma(alpha)), rh.Scalar(forcing(alpha))
	})
	p.Normalise(rh.Scalar(0))
	p.BehaveLike(func(alpha complex128) rh.Matrix {
		if above(alpha) {
			return rh.Scalar(cmplx.Sqrt(-1i * alpha))
		}
		return rh.Scalar(1 / cmplx.Sqrt(1i*alpha))
	})
	sol, err := rh.Solve(p)
	if err != nil {
		log.Fatal(err)
	}

	var graph rh.Series
	fmt.Println("       φ              f     Sommerfeld")
	for k := range 180 {
		phi := float64(k) + 0.5
		angle := phi * math.Pi / 180
		alpha := complex(-math.Cos(angle), 0)
		minus := sol.At(alpha).At(0, 0)
		if above(alpha) { // the jump condition continues Φ₋ across the line
			minus = (minus - forcing(alpha)) / gamma(alpha)
		}
		f := math.Sin(angle) * cmplx.Abs(minus)
		if k%20 == 10 {
			fmt.Printf("%8.1f %14.9f %14.9f\n", phi, f, 2*math.Sin(*degrees*math.Pi/360)*math.Sin(angle/2)/math.Abs(cos+math.Cos(angle)))
		}
		graph.X, graph.Y = append(graph.X, phi), append(graph.Y, math.Log10(f))
	}
	if err := rh.PlotLines(*out, "φ in degrees", "log₁₀ f", graph); err != nil {
		log.Fatal(err)
	}
}
