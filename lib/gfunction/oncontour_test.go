package gfunction_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/gfunction"
)

var axis = contour.Line(0, 0)

func table(t *testing.T, name string) [][]string {
	file, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(file))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func number(t *testing.T, text string) complex128 {
	c, err := strconv.ParseComplex(text, 128)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// sampled runs a case if it is in the quick sample, or if all are asked for.
func sampled(t *testing.T, name string, quick bool, test func(t *testing.T)) {
	if quick || *long {
		t.Run(name, test)
	}
}

func circle(c complex128, n int) *contour.Problem {
	p := contour.NewProblem()
	p.Add(contour.Circle(0, 1), func(z complex128) cmat.Matrix {
		e := cmplx.Exp(complex(float64(n), 0)*cmplx.Log(z) + c*(z-1/z))
		return cmat.M2(e, 1, 0, 1/e)
	})
	return p
}

func TestReferenceTable(t *testing.T) {
	quick := []string{"quartic,0,250", "circle,400,301", "sine,120,0", "quartic-exp,0,5001"}
	for _, row := range table(t, "testdata/growth.csv") {
		name := strings.Join(row[:3], ",")
		sampled(t, name, slices.Contains(quick, name), func(t *testing.T) {
			c, n, want := number(t, row[1]), int(real(number(t, row[2]))), number(t, row[3])
			logWeight := func(z complex128) complex128 { return complex(-float64(n), 0) * (z*z - c) * (z*z - c) / 4 }
			var got complex128
			switch row[0] {
			case "quartic":
				r := solve(t, orthogonal(logWeight, n, axis)).Residue()
				got = r.At(0, 1) * r.At(1, 0)
			case "quartic-exp":
				p := contour.NewProblem()
				p.AddExp(axis, func(z complex128) (a, s cmat.Matrix) { return cmat.M2(1, 1, 0, 1), cmat.M2(0, logWeight(z), 0, 0) })
				p.GrowLike(n, -n)
				got, _ = recurrence(solve(t, p))
			case "circle":
				got = solve(t, circle(c, n)).At(0).At(0, 0)
			case "sine":
				got = 2i * solve(t, gap(real(c), 1, [2]float64{-1, 1})).Residue().At(0, 0)
			}
			near(t, got, want, 1e-10)
		})
	}
}

func TestWeightsOnTheLine(t *testing.T) {
	potentials := []struct {
		name  string
		v     func(z complex128) complex128
		reach [2]float64
		quick int
	}{
		{"lopsided", func(z complex128) complex128 { return z*z*z*z/4 - 1.3*z*z + 0.4*z + 2 }, [2]float64{-6, 6}, 0},
		{"lopsided the other way", func(z complex128) complex128 { return z*z*z*z/4 - 0.3*z*z*z - 0.6*z*z - 0.5*z + 1 }, [2]float64{-6, 7}, 0},
		{"three wells", func(z complex128) complex128 { return z * z * (z*z - 4) * (z*z - 4) / 3 }, [2]float64{-4, 4}, 0},
		{"three unequal wells", func(z complex128) complex128 { return z*z*(z*z-4)*(z*z-4)/4 + 0.3*z + 0.6 }, [2]float64{-4, 4}, 0},
		{"cosh", func(z complex128) complex128 { return cmplx.Cosh(z-0.5) - 1 }, [2]float64{-6, 7}, 0},
		{"rippled", func(z complex128) complex128 { return z*z/2 + 0.8*cmplx.Cos(3*z) + 1 }, [2]float64{-9, 9}, 0},
		{"logarithmic", func(z complex128) complex128 { return z*z/2 - 2*cmplx.Log(1+z*z) + 2 }, [2]float64{-10, 10}, 0},
		{"rational", func(z complex128) complex128 { return z*z/2 + 1/(1+(z-0.3)*(z-0.3)) }, [2]float64{-9, 9}, 30},
		{"far and narrow", func(z complex128) complex128 { return 50 * (z - 20) * (z - 20) }, [2]float64{19, 21}, 0},
		{"wide", func(z complex128) complex128 { return z * z / 5e3 }, [2]float64{-500, 500}, 0},
	}
	for _, c := range potentials {
		for _, n := range []int{1, 3, 10, 30, 61, 120} {
			sampled(t, fmt.Sprint(c.name, ",", n), n == c.quick, func(t *testing.T) {
				logWeight := func(z complex128) complex128 { return complex(-float64(n), 0) * c.v(z) }
				got, bound := recurrence(solve(t, orthogonal(logWeight, n, axis)))
				near(t, got/complex(stieltjes(logWeight, n, c.reach), 0), 1, min(1e-9, bound+1e-12))
			})
		}
	}
}

func TestClassicalWeights(t *testing.T) {
	for _, n := range []int{1, 5, 40, 1000} {
		k := float64(n)
		for _, c := range [][2]float64{{0, 0}, {0, 0.5}, {-0.5, 0.5}, {0.5, -0.5}, {-0.25, -0.7}, {2, 1}, {1.5, 7.3}} {
			a, b := c[0], c[1]
			sampled(t, fmt.Sprint("Jacobi", c, n), n == 5 && b == 0.5 && a == 0 || n == 1000 && a == 2, func(t *testing.T) {
				got, _ := recurrence(solve(t, orthogonal(func(z complex128) complex128 {
					return complex(a, 0)*cmplx.Log(1-z) + complex(b, 0)*cmplx.Log(1+z)
				}, n, contour.Segment(-1, 1))))
				s := 2*k + a + b
				near(t, got, complex(4*k*(k+a)*(k+b)*(k+a+b)/(s*s*(s*s-1)), 0), 1e-9)
			})
		}
		for _, a := range []float64{0, -0.5, 0.3, 2, k + 0.5} {
			sampled(t, fmt.Sprint("Laguerre", a, n), n == 40 && a == 0.3, func(t *testing.T) {
				p := contour.NewProblem()
				p.AddExp(contour.Ray(0, 0), func(z complex128) (cmat.Matrix, cmat.Matrix) {
					return cmat.M2(1, 1, 0, 1), cmat.M2(0, complex(a, 0)*cmplx.Log(z)-z, 0, 0)
				})
				p.GrowLike(n, -n)
				got, _ := recurrence(solve(t, p))
				near(t, got, complex(k*(k+a), 0), 1e-9)
			})
		}
		sampled(t, fmt.Sprint("Hermite", n), false, func(t *testing.T) {
			p := contour.NewProblem()
			p.AddExp(axis, func(z complex128) (a, s cmat.Matrix) { return cmat.M2(1, 1, 0, 1), cmat.M2(0, -z*z, 0, 0) })
			p.GrowLike(n, -n)
			got, _ := recurrence(solve(t, p))
			near(t, got, complex(k/2, 0), 1e-9)
		})
	}
}

func TestSeveralIntervals(t *testing.T) {
	sets := [][][2]float64{{{-1, -0.3}, {0.3, 1}}, {{-1, 0.1}, {0.15, 0.6}}, {{-2, -1}, {-0.5, 0.2}, {1, 1.3}}}
	for i, set := range sets {
		var support []contour.Curve
		for _, s := range set {
			support = append(support, contour.Segment(complex(s[0], 0), complex(s[1], 0)))
		}
		for _, n := range []int{4, 25, 150} {
			for _, slope := range []float64{0, 1.5} {
				sampled(t, fmt.Sprint("weight", set, n, slope), i == 0 && n == 25 && slope != 0, func(t *testing.T) {
					logWeight := func(z complex128) complex128 { return complex(slope*float64(n), 0) * z }
					got, _ := recurrence(solve(t, orthogonal(logWeight, n, support...)))
					near(t, got, complex(stieltjes(logWeight, n, set...), 0), 1e-9)
				})
			}
		}
		for _, s := range []float64{5, 9} {
			sampled(t, fmt.Sprint("gap", set, s), false, func(t *testing.T) {
				near(t, 2i*solve(t, gap(s, 1, set...)).Residue().At(0, 0), complex(fredholm(s, 1, set...), 0), 1e-8)
			})
		}
		// Turning the intervals round changes nothing but the computation.
		sampled(t, fmt.Sprint("gap", set, 300), false, func(t *testing.T) {
			var mirrored [][2]float64
			for _, s := range set {
				mirrored = append(mirrored, [2]float64{1 - s[1], 1 - s[0]})
			}
			near(t, solve(t, gap(300, 1, set...)).Residue().At(0, 0), solve(t, gap(300, 1, mirrored...)).Residue().At(0, 0), 1e-9)
		})
	}
}

// A thinned process has a gap in the middle of its interval, where the pivot is a small constant.
func TestThinnedSineKernel(t *testing.T) {
	for _, s := range []float64{8, 30, 200} {
		sampled(t, fmt.Sprint(s), s == 30, func(t *testing.T) {
			const gamma = 1 - 0x1p-17
			unit := [2]float64{-1, 1}
			near(t, 2i*solve(t, gap(s, gamma, unit)).Residue().At(0, 0), complex(fredholm(s, gamma, unit), 0), 1e-8)
		})
	}
}

// The same polynomial on the circle, posed with its growth, and with the symbol turned.
func TestCircleInOtherForms(t *testing.T) {
	for _, c := range []struct {
		t    float64
		n    int
		want complex128
	}{{50, 40, 0.7745876959866566}, {50, 104, 0.033097895682735044}, {10, 12, 0.6314252242456369}} {
		for _, angle := range []float64{0, 2, math.Pi} {
			sampled(t, fmt.Sprint(c.t, c.n, angle), c.n == 40 && angle == 2, func(t *testing.T) {
				p, turn := contour.NewProblem(), cmplx.Rect(1, angle)
				p.Add(contour.Circle(0, 1), func(z complex128) cmat.Matrix {
					return cmat.M2(1, cmplx.Exp(complex(c.t, 0)*(z/turn+turn/z)-complex(float64(c.n), 0)*cmplx.Log(z)), 0, 1)
				})
				p.GrowLike(c.n, -c.n)
				near(t, solve(t, p, contour.WithTolAt(0)).At(0).At(0, 0), c.want*cmplx.Rect(1, angle*float64(c.n)), 1e-9)
			})
		}
	}
}

func TestOtherConventions(t *testing.T) {
	const n, want = 21, 0.5774047824847915
	weight := func(z complex128) complex128 { return cmplx.Exp(-n * z * z * z * z / 4) }
	turn := cmplx.Rect(1, 2.2)
	for name, pose := range map[string]func(p *contour.Problem) (scale complex128){
		"lower": func(p *contour.Problem) complex128 {
			p.Add(axis, func(z complex128) cmat.Matrix { return cmat.M2(1, 0, weight(z), 1) })
			p.GrowLike(-n, n)
			return 1
		},
		"left and reversed": func(p *contour.Problem) complex128 {
			p.Add(axis.Reverse(), func(z complex128) cmat.Matrix { return cmat.M2(1, 0, -weight(z), 1) })
			p.GrowLike(n, -n)
			p.MultiplyFromLeft()
			return 1
		},
		"turned and shifted": func(p *contour.Problem) complex128 {
			p.Add(contour.Line(1+1i, 2.2), func(z complex128) cmat.Matrix { return cmat.M2(1, weight((z-1-1i)/turn), 0, 1) })
			p.GrowLike(n, -n)
			return turn * turn
		},
	} {
		sampled(t, name, name != "lower", func(t *testing.T) {
			p := contour.NewProblem()
			scale := pose(p)
			got, _ := recurrence(solve(t, p))
			near(t, got, want*scale, 1e-10)
		})
	}
}

func TestValuesAndSemicircle(t *testing.T) {
	const n = 30
	sol := solve(t, orthogonal(func(z complex128) complex128 { return -n * z * z / 2 }, n, axis))
	for _, z := range []complex128{0.3, 1.999, 2.01 - 0.01i, -2.02, 0.5 + 0.02i, -1 - 1i, 7} {
		before, now := complex(0, 0), complex(1, 0)
		for k := range n {
			before, now = now, z*now-complex(float64(k)/n, 0)*before
		}
		if miss := cmplx.Abs(sol.At(z).At(0, 0) - now); !(miss <= 1e-9*cmplx.Abs(now) && miss <= sol.ErrorAt(z)+1e-14*cmplx.Abs(now)) {
			t.Errorf("the polynomial at %v is off by %.2g of %.2g, with the bound %.2g", z, miss, cmplx.Abs(now), sol.ErrorAt(z))
		}
	}
	g := gfunction.Of(sol.Problem())
	if len(g.Ends()) != 2 || len(g.Bands()) != 1 {
		t.Fatal(g)
	}
	near(t, g.Ends()[0], -2, 1e-5)
	near(t, g.Bands()[0].At(1), 2, 1e-5)
	near(t, complex(imag(g.At(1))/math.Pi/n, 0), 1.0/3-complex(math.Sqrt(3)/(4*math.Pi), 0), 1e-6)
	near(t, g.At(1e6), n*cmplx.Log(1e6), 1e-9)
}

func TestFirstGuess(t *testing.T) {
	p := orthogonal(func(z complex128) complex128 { return -100 * (z*z - 3) * (z*z - 3) / 4 }, 100, axis)
	for _, guess := range [][]contour.Curve{{contour.Segment(-2, 2.5)}, {contour.Segment(2, 1)}, {contour.Segment(-2, -1), contour.Segment(1, 2)}} {
		q, err := gfunction.Find(p, gfunction.WithBands(guess...))
		if err != nil {
			t.Fatal(err)
		}
		ends := gfunction.Of(q).Ends()
		if len(ends) != 4 {
			t.Fatalf("from %v: %v", guess, ends)
		}
		for k, want := range []float64{-math.Sqrt(5), -1, 1, math.Sqrt(5)} {
			near(t, ends[k], complex(want, 0), 1e-5)
		}
	}
	if _, err := gfunction.Find(p, gfunction.WithBands(contour.Segment(1i, 2i))); err == nil || !strings.Contains(err.Error(), "do not lie on the contour") {
		t.Error(err)
	}
}

func TestNothingToDo(t *testing.T) {
	for _, p := range []*contour.Problem{gap(1, 1, [2]float64{-1, 1}), gap(500, 0.5, [2]float64{-1, 1}), circle(50, 104)} {
		if q, err := gfunction.Find(p); q != p || err != nil {
			t.Errorf("%v became %v, %v", p, q, err)
		}
	}
}

func TestUnderflowIsAnError(t *testing.T) {
	for _, n := range []int{500, 800, 5001} {
		_, err := gfunction.Find(orthogonal(func(z complex128) complex128 { return complex(float64(n), 0) * (1 - cmplx.Cosh(z)) }, n, axis))
		if err == nil || !strings.Contains(err.Error(), "AddExp") {
			t.Errorf("n = %d: %v", n, err)
		}
	}
}

// Behind a high barrier, 1 − r² is tiny at the stationary point, and a lens alone loses seven digits.
// For large t, the product of the residue's entries off the diagonal tends to −log(1 − r²)/16πt there.
func TestSmallPivotThatVaries(t *testing.T) {
	for _, k0 := range []complex128{-0.1, 0.3} {
		sampled(t, fmt.Sprint(k0), k0 == 0.3, func(t *testing.T) {
			const time = 1e4
			depth := func(k complex128) complex128 { return 17 * cmplx.Exp(-k*k) }
			p := contour.NewProblem()
			p.Add(axis, func(k complex128) cmat.Matrix {
				d, e := depth(k), cmplx.Exp(4i*time*k*(k-2*k0))
				root, rest := cmplx.Exp(-k*k/2), 2*cmplx.Exp(-d/2)*cmplx.Sinh(d/2)
				return cmat.M2(cmplx.Exp(-d), -rest/root/e, root*e, 1)
			})
			sol := solve(t, p)
			if gfunction.Of(sol.Problem()) == nil {
				t.Error("there is no g-function")
			}
			product := sol.Residue().At(0, 1) * sol.Residue().At(1, 0)
			near(t, product*16*math.Pi*time/depth(k0), 1, 2e-3)
		})
	}
}

// The weight |x|^2μ·exp(−x²) has aₙ² = n/2, and μ more for odd n.
func TestSingularityInsideABand(t *testing.T) {
	for _, mu := range []complex128{-0.25, 0.3} {
		for _, n := range []int{6, 15} {
			sampled(t, fmt.Sprint(mu, n), n == 6 && mu == -0.25, func(t *testing.T) {
				got, _ := recurrence(solve(t, orthogonal(func(z complex128) complex128 { return mu*cmplx.Log(z*z) - z*z }, n, axis)))
				near(t, got, complex(float64(n)/2, 0)+mu*complex(float64(n%2), 0), 1e-10)
			})
		}
	}
}

// A pole adds a point mass to the weight.
func TestPointMass(t *testing.T) {
	const n, at, mass = 12, 1.25, 1e-7
	p := orthogonal(func(complex128) complex128 { return 0 }, n, contour.Segment(-1, 1))
	p.AddPole(at, cmat.M2(0, -mass/(2i*math.Pi), 0, 0))
	got, _ := recurrence(solve(t, p))
	const half = 0x1p-24 // of a sliver that stands for the point
	want := stieltjes(func(z complex128) complex128 {
		if real(z) > 1 {
			return cmplx.Log(mass / (2 * half))
		}
		return 0
	}, n, [2]float64{-1, 1}, [2]float64{at - half, at + half})
	near(t, got, complex(want, 0), 1e-8)
}

// On an arc of half-angle α, |πₙ(0)| tends to cos(α/2) like 1/n².
func TestArc(t *testing.T) {
	for _, angle := range []float64{0.7, 2, 2.9} {
		sampled(t, fmt.Sprint(angle), false, func(t *testing.T) {
			const n = 300
			p := orthogonal(func(z complex128) complex128 { return -n * cmplx.Log(z) }, n, contour.Arc(0, 1, -angle, angle))
			near(t, solve(t, p).At(0).At(0, 0), complex(math.Cos(angle/2), 0), 1e-4)
		})
	}
}

func TestWeightWithoutMoments(t *testing.T) {
	_, err := gfunction.Find(orthogonal(func(z complex128) complex128 { return -cmplx.Log(1 + z*z) }, 6, axis))
	if err == nil || !strings.Contains(err.Error(), "decay faster") {
		t.Error(err)
	}
}

// Posed on another circle, the jump is huge. The solution at 0 is the same.
func TestCircleOfTheWrongRadius(t *testing.T) {
	for _, radius := range []float64{1.5, 0.6} {
		sampled(t, fmt.Sprint(radius), radius > 1, func(t *testing.T) {
			p := contour.NewProblem()
			p.Add(contour.Circle(0, radius), circle(10, 40).Parts()[0].Jump)
			near(t, solve(t, p).At(0).At(0, 0), solve(t, circle(10, 40)).At(0).At(0, 0), 1e-10)
		})
	}
}

// The monic polynomial for the weight |1 − z|^2a on the circle has the value a/(n + a) at 0.
func TestSpikeOnTheCircle(t *testing.T) {
	for _, a := range []complex128{-0.4, 0.4} {
		sampled(t, fmt.Sprint(a), real(a) < 0, func(t *testing.T) {
			const n = 50
			p := orthogonal(func(z complex128) complex128 { return a*(cmplx.Log(1-z)+cmplx.Log(1-1/z)) - n*cmplx.Log(z) }, n, contour.Circle(0, 1))
			near(t, solve(t, p).At(0).At(0, 0), a/(n+a), 1e-10)
		})
	}
}
