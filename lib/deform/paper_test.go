package deform

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
	"rhp/lib/planar"
)

func u(sol *colloc.Solution) complex128 { return -2 * sol.Residue().At(0, 1) }

func twoLenses(simple *contour.Problem) *contour.Problem {
	return must(LensingDeformation(must(LensingDeformation(simple))))
}

func TestThePapersSequence(t *testing.T) {
	posed := fixture.Painleve(1, 2, -10)
	if cond := must(colloc.Collocate(posed, contour.WithPoints(60))).Cond(); cond < 5e7 || cond > 1e9 {
		t.Errorf("as posed, κ = %.3g", cond)
	}
	simple := must(SimpleDeformation(posed))
	lensed := twoLenses(simple)
	for _, c := range []struct {
		p      *contour.Problem
		cond   float64
		points int
	}{{simple, 500, 1000}, {lensed, 200, 1000}, {must(Simplify(lensed)), 200, 450}} {
		sol := must(colloc.Collocate(c.p, contour.WithTol(1e-12)))
		if miss := cmplx.Abs(u(sol) - (0.2026052154239865 + 0.058028734622519874i)); miss > 1e-12 || sol.Cond() > c.cond || sol.Points() > c.points {
			t.Errorf("error %.3g, κ = %.3g, %d points; want κ ≤ %g and at most %d points", miss, sol.Cond(), sol.Points(), c.cond, c.points)
		}
	}
	// The tops of the lenses cancel the vertical rays, which leaves the expert's nine pieces.
	if parts := must(Simplify(lensed)).Parts(); len(parts) != 9 {
		t.Errorf("%d pieces, want 9", len(parts))
	}
}

func TestReferenceTable(t *testing.T) {
	for _, row := range fixture.PainleveRows() {
		x := real(row.X)
		if imag(row.X) != 0 || x > 1 || !slices.Contains([]string{"generic", "ablowitz-segur", "imaginary"}, row.Class) {
			continue
		}
		whole := row.S2 == 2 && slices.Contains([]float64{-16, -23, -30}, x)
		if x < -13 && !whole {
			continue
		}
		p := must(SimpleDeformation(fixture.Painleve(row.S1, row.S2, row.X)))
		if whole {
			p = must(Simplify(twoLenses(p)))
		}
		sol, err := colloc.Collocate(p, contour.WithTol(1e-12))
		if err != nil || cmplx.Abs(u(sol)-row.U) > 1e-10 || whole && sol.Cond() > 400 {
			t.Errorf("%v: %v, %v", row, sol, err)
		}
	}
}

// The paper's figure of ImproveSharedSubpath has a 5×4 lattice, numbered from 1 up its
// columns. Here the blue path starts one edge sooner, as no path may touch another's end.
func TestThePapersSharedSubpath(t *testing.T) {
	points := []complex128{1i}
	edges := [][2]int{{0, 1}}
	for v := 1; v <= 20; v++ {
		points = append(points, complex(float64((v+3)/4), float64((v-1)%4+1)))
		if v%4 != 0 {
			edges = append(edges, [2]int{v, v + 1})
		}
		if v > 4 {
			edges = append(edges, [2]int{v - 4, v})
		}
	}
	// Weights at vertices alone could not make the green path go round by 1 and 5.
	g := must(planar.New(points, edges)).RemoveEdges(func(u, v int) bool { return u == 2 && v == 6 })
	const blue, green = 2, 3
	p := contour.NewProblem()
	p.Add(contour.Polyline(1i, 4+1i, 4+3i), func(complex128) cmat.Matrix { return cmat.Scalar(blue) })
	p.Add(contour.Polyline(1+3i, 4+4i, 4+3i), func(complex128) cmat.Matrix { return cmat.Scalar(green) })
	improve := func(cheapForGreen ...int) []planar.Path {
		cheap := map[complex128][]int{blue: {0, 1, 5, 6}, green: cheapForGreen, blue * green: {1, 5, 6, 7, 10, 14, 15}}
		weight := func(z complex128, jump cmat.Matrix) float64 {
			return map[bool]float64{true: 1, false: 100}[slices.Contains(cheap[jump.At(0, 0)], g.Nearest(z))]
		}
		l := must(must(NewLayout(p, WithStrategy(Strategy{Weight: weight}))).On(g))
		return must(l.ImproveSharedSubpath([]planar.Path{{0, 1, 5, 6, 7, 11, 15}, {3, 7, 11, 15}}, 0, 1))
	}
	for name, c := range map[string][2][]planar.Path{
		"bottom left":  {improve(3, 7, 6, 10, 14, 15), {{0, 1, 5, 6, 10, 14, 15}, {3, 7, 6, 10, 14, 15}}},
		"bottom right": {improve(3, 2, 1, 5, 6, 10, 14, 15), {{0, 1, 5, 6, 10, 14, 15}, {3, 2, 1, 5, 6, 10, 14, 15}}},
	} {
		if !slices.EqualFunc(c[0], c[1], slices.Equal) {
			t.Errorf("%s: paths %v, want %v", name, c[0], c[1])
		}
	}
}

func TestSharedEdgesMultiplyFromRightToLeft(t *testing.T) {
	a, b := cmat.M2(1, 0.2, 0, 1), cmat.M2(1, 0, 0.3, 1)
	p := contour.NewProblem()
	p.Add(contour.Segment(2+1i, -2+1i), func(complex128) cmat.Matrix { return b })
	p.Add(contour.Segment(-2-1i, 2-1i), func(complex128) cmat.Matrix { return a })
	l := must(NewLayout(p, WithStrategy(Strategy{Weight: func(z complex128, _ cmat.Matrix) float64 { return 1e-3 + math.Abs(imag(z)) }})))
	for _, part := range must(l.MapToRHP(must(l.SimpleDeformation()))).Parts() {
		if from, to := part.Curve.At(0), part.Curve.At(1); real(from)*real(to) < 0 {
			want := a.Mul(b.Inv())
			if real(from) > 0 {
				want = want.Inv()
			}
			if part.Jump(0).Sub(want).Norm() > 1e-15 {
				t.Errorf("the shared jump is\n%v", part.Jump(0))
			}
			return
		}
	}
	t.Error("the paths share nothing")
}

// Each factor wants the wrong side here. Whichever is fixed first, the others keep their order.
func TestFactorsKeepTheirOrder(t *testing.T) {
	l := must(must(NewLayout(onLine(wave(gaussian(0.3), 2, 0)), contour.WithGrid(9))).Factor(0, LDU()))
	for _, order := range [][3]int{{0, 1, 2}, {2, 1, 0}, {1, 0, 2}, {0, 2, 1}} {
		paths := make([]planar.Path, 3)
		for _, i := range order {
			paths[i] = must(l.Shortest(paths, i))
		}
		if !l.valid(paths) {
			t.Errorf("fixed in the order %v, the factors change sides: %v", order, paths)
		}
	}
}

func TestPolesOfFactorsAreFoundAndAvoided(t *testing.T) {
	const a = 0.95
	p := onLine(wave(gaussian(a), -3, 0))
	found := 0
	lensed := must(LensingDeformation(p, contour.WithGrid(33), WithStrategy(Strategy{
		Factorisations: func(Candidate) []Factorisation { return []Factorisation{LDU()} },
		Observe: func(s Step) {
			if fault, ok := s.Err.(*Fault); ok {
				if found++; cmplx.Abs(1-a*a*cmplx.Exp(-2*fault.At*fault.At)) > 1e-3 {
					t.Errorf("%v, which is no zero of the pivot", fault)
				}
			}
		},
	})))
	want, got := must(colloc.Collocate(p)), must(colloc.Collocate(lensed))
	if gap := got.Residue().Sub(want.Residue()).Norm(); found == 0 || len(lensed.Parts()) < 3 || gap > 1e-10 {
		t.Errorf("%d poles found, %d pieces, and the residue is off by %.3g", found, len(lensed.Parts()), gap)
	}
}

func TestEachJumpIsSampledOnceForAVertex(t *testing.T) {
	calls := map[complex128]int{}
	jump := wave(gaussian(0.5), 1, 0.2)
	l := must(NewLayout(onLine(func(z complex128) cmat.Matrix { calls[z]++; return jump(z) })))
	for _, f := range []Factorisation{LDU(), UDL()} {
		must(must(l.Factor(0, f)).SimpleDeformation())
	}
	for v := range l.Grid().Len() {
		if z := l.Grid().Point(v); imag(z) != 0 && calls[z] != 1 {
			t.Fatalf("%d calls at %v", calls[z], z)
		}
	}
}

func BenchmarkPainleve(b *testing.B) {
	posed := fixture.Painleve(1, 2, -10)
	simple := must(SimpleDeformation(posed))
	lensed := twoLenses(simple)
	for _, c := range []struct {
		name string
		step func(*contour.Problem, ...contour.Option) (*contour.Problem, error)
		p    *contour.Problem
	}{{"simple", SimpleDeformation, posed}, {"lens", LensingDeformation, simple}, {"simplify", Simplify, lensed}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				must(c.step(c.p))
			}
		})
	}
}
