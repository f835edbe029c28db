//go:build ignore

// Paper reproduces the figures of Wechslberger and Bornemann for Painlevé II with (s₁, s₂) = (1, 2).
// They are the four contours at x = −10, the condition number against x, and the error
// against the number of points with and without simplification.
//
//	rhp run paper -n 41 -o contours.pdf -plots plots.pdf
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

// sequence returns the problem as posed, after the simple deformation, and after each of two lenses.
func sequence(x float64) []*rh.Problem {
	posed := painleve(1, 2, complex(x, 0))
	simple := must(rh.SimpleDeformation(posed))
	first := must(rh.LensingDeformation(simple))
	return []*rh.Problem{posed, simple, first, must(rh.LensingDeformation(first))}
}

// scientific writes a condition number for a title.
func scientific(x float64) string {
	if x < 1000 {
		return fmt.Sprintf("%.0f", x)
	}
	exponent, raised := int(math.Log10(x)), ""
	for _, digit := range fmt.Sprint(exponent) {
		raised += string([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit-'0'])
	}
	return fmt.Sprintf("%.1f·10%s", x/math.Pow10(exponent), raised)
}

func contours(problems []*rh.Problem) *figure.Figure {
	fmt.Println("contour at x = -10       κ  points")
	var panels []*figure.Figure
	for k, name := range []string{"as posed", "simple deformation", "one lens", "two lenses"} {
		option := rh.WithTol(1e-12)
		if k == 0 {
			option = rh.WithPoints(60) // no number of points would meet the tolerance
		}
		sol := must(rh.Collocate(problems[k], option))
		fmt.Printf("%-18s %7.2g %7d\n", name, sol.Cond(), sol.Points())
		panels = append(panels, figure.Contour(problems[k]).Title(fmt.Sprintf("(%c) %s, κ ≈ %s", 'a'+k, name, scientific(sol.Cond()))))
	}
	stationary := complex(math.Sqrt(10)/2, 0)
	return figure.Panels(2, panels...).Mark(-stationary, 0, stationary)
}

func conditioning(n int) *figure.Figure {
	fmt.Println("\n     x   κ posed  κ deformed")
	posed, deformed := rh.Series{Name: "as posed"}, rh.Series{Name: "deformed"}
	for k := range n {
		x := -10 - 20*float64(k)/float64(n-1)
		problems := sequence(x)
		before := must(rh.Collocate(problems[0], rh.WithPoints(60))).Cond()
		after := must(rh.Collocate(must(rh.Simplify(problems[3])), rh.WithTol(1e-12))).Cond()
		fmt.Printf("%6.4g %9.1e %11.0f\n", x, before, after)
		posed.X, posed.Y = append(posed.X, x), append(posed.Y, before)
		deformed.X, deformed.Y = append(deformed.X, x), append(deformed.Y, after)
	}
	limit := rh.Series{Name: "no digit left", X: []float64{-30, -10}, Y: []float64{1e16, 1e16}, Dashed: true}
	return figure.Lines(posed, deformed, limit).LogY().Labels("x", "condition number")
}

func convergence(lensed *rh.Problem) *figure.Figure {
	const exact = 0.2026052154239865 + 0.058028734622519874i // u(−10), from the differential equation
	fmt.Println("\ntolerance  on the grid: points, error  simplified: points, error")
	problems := []*rh.Problem{lensed, must(rh.Simplify(lensed))}
	series := []rh.Series{{Name: "on the grid"}, {Name: "simplified"}}
	for digits := 2; digits <= 12; digits += 2 {
		fmt.Printf("%9.0e", math.Pow10(-digits))
		for k, p := range problems {
			sol := must(rh.Collocate(p, rh.WithTol(math.Pow10(-digits))))
			miss := cmplx.Abs(-2*sol.Residue().At(0, 1)-exact) / cmplx.Abs(exact)
			fmt.Printf("%19d %7.0e", sol.Points(), miss)
			series[k].X, series[k].Y = append(series[k].X, float64(sol.Points())), append(series[k].Y, miss)
		}
		fmt.Println()
	}
	return figure.Lines(series...).LogY().Labels("collocation points", "relative error of u(−10)")
}

func main() {
	log.SetFlags(0)
	n := flag.Int("n", 3, "the number of values of x from -10 to -30, at least 2")
	picture := flag.String("o", "paper.png", "the `FILE` for the four contours")
	plots := flag.String("plots", "paper-plots.png", "the `FILE` for the two line plots")
	flag.Parse()

	problems := sequence(-10)
	if err := contours(problems).Save(*picture); err != nil {
		log.Fatal(err)
	}
	if err := figure.Panels(2, conditioning(max(2, *n)), convergence(problems[3])).Save(*plots); err != nil {
		log.Fatal(err)
	}
}
