//go:build ignore

// Ownsearch is a search for a contour, written from package move alone, that Solve makes in place of its own.
// It knows nothing of Painlevé II, and reaches x = −1000. Copy it to try an idea.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"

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

// valley returns the nearest point where a jump is negligible, among the directions within a
// quarter turn of ahead. It returns z itself if there is none within the length of ahead.
func valley(jump move.Jump, z, ahead complex128) complex128 {
	for share := 1e-6; share < 1; share *= 1.3 {
		best := z
		for k := -4.0; k <= 4; k++ {
			if w := z + ahead*cmplx.Rect(share, k*math.Pi/8); jump.Level(w) < jump.Level(best) {
				best = w
			}
		}
		if jump.Level(best) < move.Faint {
			return best
		}
	}
	return z
}

// overSaddles takes each part that climbs a hill through a saddle point, if that lowers the cost.
func overSaddles(p *rh.Problem, options ...rh.Option) (*rh.Problem, error) {
	c, err := move.Start(p, options...)
	if err != nil {
		return nil, err
	}
	for _, part := range c.Parts() {
		if part.Jump.Survey(part.Path...).Peak < 5 {
			continue
		}
		best := c
		for _, saddle := range c.Saddles(part) {
			path := geom.Polyline(part.Start(), saddle, valley(part.Jump, saddle, part.End()-saddle), part.End())
			if next, err := c.Reroute(part, path); err == nil && next.Cost() < best.Cost() {
				best = next
			}
		}
		c = best
	}
	return c.Problem(), nil
}

// lenses opens a lens on each stretch between stationary points, if that lowers the cost.
func lenses(p *rh.Problem, options ...rh.Option) (*rh.Problem, error) {
	c, err := move.Start(p, options...)
	if err != nil {
		return nil, err
	}
	for _, e := range c.Edges() {
		for _, s := range e.Jump.Stretches(e.Piece) {
			next, along := c, (s.B-s.A)/2
			for k := 0; k < 3 && next != nil; k += 2 { // the two outer factors; nil if one is refused
				f := s.Factors[k]
				path := geom.Polyline(s.A, valley(f, s.A, along), valley(f, s.B, -along), s.B)
				next, _ = next.Reroute(move.Part{Path: []geom.Piece{s.Piece}, Jump: f}, path)
			}
			if next != nil && next.Cost() < c.Cost() {
				c = next.Note("opened a lens on %v", e.Jump)
			}
		}
	}
	return c.Problem(), nil
}

func main() {
	log.SetFlags(0)
	x := flag.Float64("x", -1000, "the argument of Painlevé II")
	flag.Parse()
	sol := must(rh.Solve(painleve(1, 2, complex(*x, 0)), rh.WithMoves(overSaddles, lenses)))
	fmt.Println(sol.Report())
	fmt.Printf("u = %.12f, κ = %.0f\n", -2*sol.Residue().At(0, 1), sol.Cond())
}
