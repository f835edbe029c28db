// The work that cmd/bench gives to rhp as a script. It prints the seconds that each solve takes.
//
//	rhp run work.go painleve X...     Painlevé II from its six jumps, to 1e-12
//	rhp run work.go special X...      special.PainleveII
//	rhp run work.go bands N...        a finite-gap problem with N bands
//	rhp run work.go growth ROW...     rows of growth.csv
package main

import (
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"os"
	"strconv"
	"strings"
	"time"

	"rhp/stdlib/rh"
	"rhp/stdlib/special"
)

func number(text string) complex128 {
	c, err := strconv.ParseComplex(text, 128)
	if err != nil {
		log.Fatal(err)
	}
	return c
}

func solve(p *rh.Problem, options ...rh.Option) *rh.Solution {
	sol, err := rh.Solve(p, options...)
	if err != nil {
		log.Fatal(err)
	}
	return sol
}

func check(what string, got, want complex128) {
	if !(cmplx.Abs(got-want) <= 1e-8*max(1, cmplx.Abs(want))) {
		log.Fatalf("%s gives %v, not %v", what, got, want)
	}
}

func painleve(text string) {
	x, p := number(text), rh.NewProblem()
	theta := func(z complex128) complex128 { return 8i/3*z*z*z + 2i*x*z }
	for j, s := range []complex128{1, 2, 1.0 / 3, -1, -2, -1.0 / 3} {
		ray := rh.Ray(0, math.Pi*float64(2*j+1)/6)
		if j%2 == 0 {
			p.Add(ray, func(z complex128) rh.Matrix { return rh.M2(1, 0, s*cmplx.Exp(theta(z)), 1) })
		} else {
			p.Add(ray, func(z complex128) rh.Matrix { return rh.M2(1, s*cmplx.Exp(-theta(z)), 0, 1) })
		}
	}
	solve(p, rh.WithTol(1e-12))
}

func library(text string) {
	if _, _, err := special.PainleveII(1, 2, 1.0/3, number(text)); err != nil {
		log.Fatal(err)
	}
}

func bands(text string) {
	n, p := number(text), rh.NewProblem()
	for left := 0.0; left < 2*real(n); left += 2 {
		p.Add(rh.Segment(complex(left, 0), complex(left+1, 0)), func(complex128) rh.Matrix { return rh.M2(0, 1, -1, 0) })
	}
	check(text+" bands", solve(p).Residue().At(0, 1), n/4i)
}

func growth(row string) {
	fields, p := strings.Split(row, ","), rh.NewProblem()
	c, n := number(fields[1]), number(fields[2])
	exponent := func(z complex128) complex128 { return -n * (z*z - c) * (z*z - c) / 4 }
	var value complex128
	switch fields[0] {
	case "quartic":
		p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, cmplx.Exp(exponent(z)), 0, 1) })
		p.GrowLike(int(real(n)), -int(real(n)))
		residue := solve(p).Residue()
		value = residue.At(0, 1) * residue.At(1, 0)
	case "quartic-exp":
		p.AddExp(rh.Line(0, 0), func(z complex128) (a, s rh.Matrix) { return rh.M2(1, 1, 0, 1), rh.M2(0, exponent(z), 0, 0) })
		p.GrowLike(int(real(n)), -int(real(n)))
		logs := solve(p, rh.WithTol(1e-9)).LogResidue()
		value = cmplx.Exp(logs.At(0, 1) + logs.At(1, 0))
	case "circle":
		p.Add(rh.Circle(0, 1), func(z complex128) rh.Matrix {
			e := cmplx.Exp(n*cmplx.Log(z) + c*(z-1/z))
			return rh.M2(e, 1, 0, 1/e)
		})
		value = solve(p).At(0).At(0, 0)
	case "sine":
		p.Add(rh.Segment(-1, 1), func(z complex128) rh.Matrix {
			e := cmplx.Exp(2i * c * z)
			return rh.M2(0, e, -1/e, 2)
		})
		value = 2i * solve(p).Residue().At(0, 0)
	}
	check(row, value, number(fields[3]))
}

func main() {
	work := map[string]func(string){"painleve": painleve, "special": library, "bands": bands, "growth": growth}[os.Args[1]]
	for _, argument := range os.Args[2:] {
		start := time.Now()
		work(argument)
		fmt.Println(time.Since(start).Seconds())
	}
}
