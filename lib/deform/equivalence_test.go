package deform

import (
	"errors"
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/planar"
)

var (
	rounds = flag.Int("rounds", 1, "random problems of each family")
	seed   = flag.Uint64("seed", 0, "the first seed")
)

// compare fails unless a deformed problem has the given solution, in its residue and at random points.
func compare(t *testing.T, d dice, want *colloc.Solution, deformed *contour.Problem) {
	t.Helper()
	got, err := colloc.Collocate(deformed)
	if got == nil {
		t.Fatal(err)
	}
	if math.IsInf(got.ErrorEstimate(), 1) { // every gap is within such a bound
		t.Fatal(err)
	}
	if gap := got.Residue().Sub(want.Residue()).Norm(); !(gap <= 3*(got.ErrorEstimate()+want.ErrorEstimate())+1e-13) {
		t.Fatalf("the residues differ by %.3g, with estimates of %.3g and %.3g", gap, got.ErrorEstimate(), want.ErrorEstimate())
	}
	if err != nil {
		t.Log(err)
		return
	}
	for k := range 30 {
		z := d.point(2)
		if k%2 == 0 {
			z = complex(real(z), imag(z)/4*float64(k%3)) // near the real axis and on it
		}
		a, b := got.At(z), want.At(z)
		if gap := a.Sub(b).Norm(); !(gap <= 1e-7*math.Pow(max(1, b.Norm()), 2)) {
			t.Fatalf("Φ(%v) differs by %.3g, and has the norm %.3g", z, gap, b.Norm())
		}
	}
}

func eachProblem(t *testing.T, test func(t *testing.T, d dice, p *contour.Problem, want *colloc.Solution)) {
	for k, family := range families {
		for round := range uint64(*rounds) {
			t.Run(family.name, func(t *testing.T) {
				d := dice{rand.New(rand.NewPCG(*seed+round, uint64(k)))}
				p := family.make(d)
				want, err := colloc.Collocate(p)
				if want == nil || want.ErrorEstimate() > 1e-8 {
					t.Skip("no reference: ", err)
				}
				t.Log("seed ", *seed+round)
				test(t, d, p, want)
			})
		}
	}
}

func randomStrategy(d dice) (s Strategy) {
	if d.IntN(2) == 0 {
		s.Next = func(c []Candidate) int { return d.IntN(len(c)) }
	}
	if exponent := 0.3 + d.Float64(); d.IntN(3) == 0 {
		s.Weight = func(_ complex128, g cmat.Matrix) float64 { return 1e-3 + math.Pow(g.DistanceToIdentity(), exponent) }
	}
	if d.IntN(2) == 0 {
		s.Lens = func(c []Candidate) []int { return d.Perm(len(c)) }
		s.Factorisations = func(Candidate) []Factorisation { return []Factorisation{LDU(), UDL(), LU(), UL()}[d.IntN(4):][:1] }
	}
	return s
}

func TestDeformationKeepsTheSolution(t *testing.T) {
	type step = func(*contour.Problem, ...contour.Option) (*contour.Problem, error)
	orders := [][]step{
		{SimpleDeformation, LensingDeformation, LensingDeformation, Simplify},
		{LensingDeformation, Simplify, SimpleDeformation},
		{Simplify, SimpleDeformation, LensingDeformation},
	}
	eachProblem(t, func(t *testing.T, d dice, p *contour.Problem, want *colloc.Solution) {
		s := randomStrategy(d)
		s.Observe = func(step Step) {
			var fault *Fault
			if errors.As(step.Err, &fault) && !fault.Isolated {
				t.Log("topology: ", step)
			} else if step.Problem != nil {
				t.Log(step)
			}
		}
		for _, step := range orders[d.IntN(len(orders))] {
			next, err := step(p, contour.WithGrid(3+d.IntN(16)), WithStrategy(s))
			if err != nil {
				t.Fatal(err)
			}
			if p = next; *rounds > 2 {
				compare(t, d, want, p)
			}
		}
		compare(t, d, want, p)
	})
}

// Paths that heed nothing cross, swap sides and pass over ends and poles. Either they are
// refused, or the solution is the same.
func TestArbitraryPathsAreRefusedOrRight(t *testing.T) {
	refused, admitted := 0, 0
	eachProblem(t, func(t *testing.T, d dice, p *contour.Problem, want *colloc.Solution) {
		l := must(NewLayout(p, contour.WithGrid(5+d.IntN(8))))
		if l.Len() == 0 {
			return
		}
		if factored, err := l.Factor(d.IntN(l.Len()), LDU()); err == nil && d.IntN(2) == 0 {
			l = factored
		}
		for range 4 {
			paths := make([]planar.Path, l.Len())
			for _, i := range d.Perm(l.Len())[d.IntN(l.Len()):] {
				part := l.Part(i)
				g := l.Grid().Weigh(func(z complex128) float64 {
					return (0.1 + part.Jump(z).DistanceToIdentity()) * math.Exp(2*d.NormFloat64())
				})
				paths[i], _ = g.Split(slices.Clone(paths)[:d.IntN(l.Len())]...).Shortest(part.From, part.To)
			}
			var fault *Fault
			if q, err := l.MapToRHP(paths); errors.As(err, &fault) {
				refused++
			} else if admitted++; must(Weight(must(q, err))) < 1e3 {
				compare(t, d, want, q)
				return
			}
		}
	})
	if refused < len(families)/3 || admitted < len(families)/3 {
		t.Errorf("%d were refused and %d admitted, too few to test both", refused, admitted)
	}
}

// A bump a thousandth as wide as the contour lies between the samples that suffice for a smooth jump.
func TestANarrowBumpIsNotLost(t *testing.T) {
	for k := range 8 {
		at := complex(0.43*float64(k)-1.9, 0)
		p := onLine(wave(func(z complex128) complex128 { return 0.4*cmplx.Exp(-z*z) + 0.3*cmplx.Exp(-4e4*(z-at)*(z-at)) }, 1, 0))
		l := must(NewLayout(p))
		// The path leaves the line at one end only, but the rest of it is a new edge too.
		moved := must(l.MapToRHP([]planar.Path{through(l, 0, -5.2-0.8i, -4.5)}))
		want, got := must(colloc.Collocate(p, contour.WithTol(1e-6))), must(colloc.Collocate(must(Simplify(moved)), contour.WithTol(1e-6)))
		if gap := got.Residue().Sub(want.Residue()).Norm(); gap > 1e-5 {
			t.Errorf("bump at %v: the residues differ by %.3g", at, gap)
		}
	}
}
