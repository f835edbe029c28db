//go:build ignore

// Painleve4 computes a real solution of Painlevé IV, and checks it against the differential equation.
//
// The equation is u″ = u′²/2u + 3u³/2 + 4xu² + 2(x² + 1 − 2Θ∞)u − 8Θ₀²/u. The jumps are constant on
// four rays, with the Stokes multipliers ia, ib, ic and ib. Φ behaves like exp((z²/2 + xz)σ₃)·z^(−Θ∞σ₃)
// at infinity, and like z^(Θ₀σ₃) at the origin, where the jumps decide Θ₀.
//
//	rhp run painleve4 -a 0.5 -b 0.4 -c 0.3 -theta 0.1 -from -2 -to 0 -n 21
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
)

var (
	a     = flag.Float64("a", 0.5, "the Stokes multiplier on the positive axis, over i")
	b     = flag.Float64("b", 0.4, "the one on the imaginary axis, over i")
	c     = flag.Float64("c", 0.3, "the one on the negative axis, over i")
	theta = flag.Float64("theta", 0.1, "the exponent Θ∞")
)

// jumps returns the jumps on the rays at the angles 0, π/2, π and 3π/2. The third has the cut of z^(−Θ∞σ₃).
func jumps() []rh.Matrix {
	turn, upper := cmplx.Rect(1, 2*math.Pi**theta), rh.M2(1, complex(0, *b), 0, 1)
	return []rh.Matrix{rh.M2(1, 0, complex(0, *a), 1), upper, rh.M2(turn, 0, complex(0, *c), 1/turn), upper}
}

// solve returns u(x) and u′(x).
func solve(x float64) (u, slope float64, err error) {
	p := rh.NewProblem()
	for k, g := range jumps() {
		p.Add(rh.Ray(0, float64(k)*math.Pi/2), func(complex128) rh.Matrix { return g })
	}
	p.BehaveLike(func(z complex128) rh.Matrix {
		e := cmplx.Exp(z*z/2 + complex(x, 0)*z - complex(*theta, 0)*cmplx.Log(z))
		return rh.Diag(e, 1/e)
	})
	sol, err := rh.Solve(p)
	if err != nil {
		return 0, 0, err
	}
	first := sol.Residue()
	second, err := sol.Moment(1)
	if err != nil {
		return 0, 0, err
	}
	u = -2 * (x + real(first.At(1, 1)+second.At(0, 1)/first.At(0, 1)))
	return u, u*u + 2*x*u - 4**theta + 8*real(first.At(0, 1)*first.At(1, 0)), nil
}

// integrate follows the differential equation from one x to another, by Runge–Kutta steps.
// It loses digits where u passes through 0, at which the equation is singular.
func integrate(u, slope, from, to float64) float64 {
	m := rh.Identity(2)
	for _, g := range jumps() {
		m = m.Mul(g)
	}
	theta0 := cmplx.Acos((m.At(0, 0)+m.At(1, 1))/2) / (2 * math.Pi)
	f := func(x, u, v float64) float64 {
		return v*v/(2*u) + 1.5*u*u*u + 4*x*u*u + 2*(x*x+1-2**theta)*u - 8*real(theta0*theta0)/u
	}
	steps := 1 + int(1000*math.Abs(to-from))
	h := (to - from) / float64(steps)
	for k := range steps {
		x := from + h*float64(k)
		k1 := f(x, u, slope)
		k2 := f(x+h/2, u+h/2*slope, slope+h/2*k1)
		k3 := f(x+h/2, u+h/2*slope+h*h/4*k1, slope+h/2*k2)
		k4 := f(x+h, u+h*slope+h*h/2*k2, slope+h*k3)
		u, slope = u+h*slope+h*h/6*(k1+k2+k3), slope+h/6*(k1+2*k2+2*k3+k4)
	}
	return u
}

func main() {
	from := flag.Float64("from", -2, "the first x")
	to := flag.Float64("to", 0, "the last x")
	n := flag.Int("n", 21, "the number of points")
	out := flag.String("o", "painleve4.png", "the file for the picture")
	flag.Parse()

	var graph rh.Series
	var lastSlope float64
	fmt.Println("       x              u   by the equation, from the row above")
	for i := range *n {
		x := *from + (*to-*from)*float64(i)/float64(max(1, *n-1))
		u, slope, err := solve(x)
		if err != nil {
			log.Fatalf("x = %g: %v", x, err)
		}
		fmt.Printf("%8.3f %14.9f", x, u)
		if i > 0 {
			fmt.Printf(" %14.9f", integrate(graph.Y[i-1], lastSlope, graph.X[i-1], x))
		}
		fmt.Println()
		graph.X, graph.Y, lastSlope = append(graph.X, x), append(graph.Y, u), slope
	}
	if err := rh.PlotLines(*out, "x", "u", graph); err != nil {
		log.Fatal(err)
	}
}
