//go:build ignore

// Algorithm1 writes out the paper's SimpleDeformation from the primitives, and draws its steps.
// It compares its paths with those of the compiled algorithm. Copy it to try another one.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/deform"
	"rhp/lib/figure"
	"rhp/lib/planar"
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

// simpleDeformation returns a path for each part, and the steps that led to them.
func simpleDeformation(layout *deform.Layout) (paths []planar.Path, steps []deform.Step) {
	paths = make([]planar.Path, layout.Len())
	var fixed, queue []int
	var graphs []*planar.Graph
	for i := range layout.Len() {
		// Graph(i) is the grid without what part i must keep off. Weigh it as you like.
		graphs = append(graphs, deform.Weigh(layout.Graph(i), layout.Part(i).Jump))
		queue = append(queue, i)
	}
	for len(queue) > 0 {
		// Of the shortest paths that cross no fixed one, fix the heaviest.
		chosen, heaviest := -1, planar.Path(nil)
		for _, i := range queue {
			part := layout.Part(i)
			path := must(graphs[i].Split(paths...).Shortest(part.From, part.To))
			if chosen < 0 || graphs[i].PathWeight(path) > graphs[chosen].PathWeight(heaviest) {
				chosen, heaviest = i, path
			}
		}
		paths[chosen] = heaviest
		queue = slices.DeleteFunc(queue, func(i int) bool { return i == chosen })
		for _, i := range fixed {
			paths = must(layout.ImproveSharedSubpath(paths, i, chosen))
		}
		fixed = append(fixed, chosen)
		steps = append(steps, deform.Step{
			Kind: deform.Fixed, Name: layout.Part(chosen).Name, Weight: layout.Weight(paths),
			Layout: layout, Part: chosen, Paths: slices.Clone(paths),
		})
	}
	return paths, steps
}

func main() {
	log.SetFlags(0)
	x := flag.Float64("x", -10, "the argument of Painlevé II")
	grid := flag.Int("grid", 17, "the size of the grid")
	picture := flag.String("o", "algorithm1.png", "the picture's `FILE`, or nothing for none")
	flag.Parse()

	layout := must(deform.NewLayout(painleve(1, 2, complex(*x, 0)), rh.WithGrid(*grid)))
	paths, steps := simpleDeformation(layout)
	for _, step := range steps {
		fmt.Println(step, paths[step.Part])
	}
	same := slices.EqualFunc(paths, must(layout.SimpleDeformation()), func(p, q planar.Path) bool { return slices.Equal(p, q) })
	fmt.Println("the compiled algorithm finds the same paths:", same)

	// MapToRHP checks that the paths are admissible.
	sol := must(rh.Collocate(must(layout.MapToRHP(paths))))
	fmt.Printf("u = %.10f, κ = %.0f\n", -2*sol.Residue().At(0, 1), sol.Cond())
	if *picture != "" {
		if err := figure.Steps(3, steps...).Save(*picture); err != nil {
			log.Fatal(err)
		}
	}
}
