//go:build ignore

// Kdv solves the Korteweg–de Vries equation from the scattering data of a hump that sheds a soliton.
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
	"math/cmplx"

	"rhp/stdlib/rh"
)

// logGamma returns a logarithm of Γ(z), by Stirling's series.
func logGamma(z complex128) complex128 {
	if real(z) < 0 && math.Abs(imag(z)) < 15 {
		return cmplx.Log(math.Pi/cmplx.Sin(math.Pi*z)) - logGamma(1-z)
	}
	product := 1 + 0i
	for ; cmplx.Abs(z) < 15; z++ {
		product *= z
	}
	w := 1 / (z * z)
	series := (1.0/12 - w*(1.0/360-w*(1.0/1260-w*(1.0/1680-w/1188)))) / z
	return (z-0.5)*cmplx.Log(z) - z + series + cmplx.Log(math.Sqrt2*math.SqrtPi/product)
}

// reflection returns the reflection coefficient of the initial hump.
func reflection(nu, k complex128) complex128 {
	return cmplx.Exp(logGamma(1+nu-1i*k)+logGamma(-nu-1i*k)+logGamma(1+1i*k)-logGamma(1-1i*k)) *
		cmplx.Sin(math.Pi*nu) / math.Pi
}

func solve(nu, x, t float64) (float64, error) {
	theta := func(k complex128) complex128 { return 8i*k*k*k*complex(t, 0) + 2i*k*complex(x, 0) }
	p := rh.NewProblem()
	p.Normalise(rh.Mat([]complex128{1, 1}))
	p.Symmetric(-1, rh.M2(0, 1, 1, 0))
	if nu != math.Round(nu) { // otherwise nothing is reflected
		p.Add(rh.Line(0, 0), func(k complex128) rh.Matrix {
			r, conj := reflection(complex(nu, 0), k), reflection(complex(nu, 0), -k)
			return rh.M2(1-r*conj, -conj*cmplx.Exp(-theta(k)), r*cmplx.Exp(theta(k)), 1)
		})
	}
	for n := 0.0; n < nu; n++ {
		pole := complex(0, nu-n)
		norming := complex(0, math.Gamma(2*nu-n+1)/(math.Gamma(n+1)*math.Gamma(nu-n+1)*math.Gamma(nu-n)))
		p.AddPoleExp(pole, rh.M2(0, 0, norming, 0), theta(pole))
		p.AddPoleExp(-pole, rh.M2(0, -norming, 0, 0), theta(pole))
	}
	sol, err := rh.Solve(p, rh.WithTol(1e-8))
	if err != nil {
		return 0, err
	}
	// The product of the two entries of Φ is 1 − u/(2k²) + ….
	first := sol.Residue()
	second, err := sol.Moment(1)
	if err != nil {
		return 0, err
	}
	return 2 * real(second.At(0, 0)+second.At(0, 1)-first.At(0, 0)*first.At(0, 1)), nil
}

func main() {
	nu := flag.Float64("nu", 0.8, "the parameter ν of the hump")
	t := flag.Float64("t", 1, "the time")
	from := flag.Float64("from", -8, "the first x")
	to := flag.Float64("to", 6, "the last x")
	n := flag.Int("n", 43, "the number of points")
	out := flag.String("o", "kdv.png", "the file for the picture")
	flag.Parse()

	wave, hump := rh.Series{Name: fmt.Sprint("t = ", *t)}, rh.Series{Name: "t = 0", Dashed: true}
	fmt.Println("       x              u")
	for i := range *n {
		x := *from + (*to-*from)*float64(i)/float64(max(1, *n-1))
		u, err := solve(*nu, x, *t)
		if err != nil {
			log.Fatalf("x = %g: %v", x, err)
		}
		fmt.Printf("%8.3f %14.9f\n", x, u)
		wave.X, wave.Y = append(wave.X, x), append(wave.Y, u)
	}
	for i := range 400 {
		x := *from + (*to-*from)*float64(i)/399
		hump.X, hump.Y = append(hump.X, x), append(hump.Y, *nu*(*nu+1)/math.Pow(math.Cosh(x), 2))
	}
	if err := rh.PlotLines(*out, "x", "u", wave, hump); err != nil {
		log.Fatal(err)
	}
}
