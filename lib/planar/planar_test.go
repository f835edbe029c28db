package planar

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/path"

	"rhp/lib/geom"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// lattice is a grid without centres, numbered from 1 up its columns as in the paper's figures.
func lattice(columns, rows int) *Graph {
	points := []complex128{-1} // unused
	var edges [][2]int
	for v := 1; v <= columns*rows; v++ {
		points = append(points, complex(float64((v-1)/rows+1), float64((v-1)%rows+1)))
		if v%rows != 0 {
			edges = append(edges, [2]int{v, v + 1})
		}
		if v > rows {
			edges = append(edges, [2]int{v - rows, v})
		}
	}
	return must(New(points, edges))
}

func randomly(g *Graph, r *rand.Rand) *Graph {
	return g.WeighEdges(func(int, int) float64 { return math.Exp(2 * r.NormFloat64()) })
}

func TestSplitIsThePapersFigure(t *testing.T) {
	g := lattice(5, 5).Split(Path{17, 12, 7, 8, 9})
	const copy7, copy8, copy12 = 26, 27, 28
	want := map[int64][]int64{
		17: {12, 16, 18, 22, copy12}, 12: {7, 11, 17}, 7: {2, 6, 8, 12}, 8: {3, 7, 9}, 9: {4, 8, 10, 14, copy8},
		copy12: {13, 17, copy7}, copy7: {copy8, copy12}, copy8: {9, 13, copy7}, 13: {14, 18, copy8, copy12},
	}
	if n := g.Nodes().Len(); n != 1+25+3 {
		t.Errorf("%d nodes, want three more than before", n)
	}
	for id, neighbours := range want {
		var got []int64
		for _, node := range graph.NodesOf(g.From(id)) {
			got = append(got, node.ID())
		}
		if slices.Sort(got); !slices.Equal(got, neighbours) {
			t.Errorf("neighbours of %d: %v, want %v", id, got, neighbours)
		}
	}
	if g.Origin(copy7) != 7 || g.Point(copy12) != 3+2i {
		t.Error("a copy is not at its vertex")
	}
}

func TestGridIsATriangulationThroughItsPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		n := 2 + r.IntN(5)
		through := []complex128{0, 2 + 0.3i, 2 + 1i, 1.99 + 0.99i, 0.5, 0.51}
		for range r.IntN(12) {
			through = append(through, complex(4*r.Float64()-2, 2*r.Float64()-1))
		}
		g := must(Grid(-2-1i, 2+1i, n, through...))
		rim := 0
		for _, z := range g.points {
			if math.Abs(real(z)) == 2 || math.Abs(imag(z)) == 1 {
				rim++
			}
		}
		if want := 3*g.Len() - 3 - rim; len(g.edges) != want {
			t.Fatalf("%d edges, but Euler's formula asks for %d", len(g.edges), want)
		}
		var pieces []geom.Piece
		for _, e := range g.edges {
			pieces = append(pieces, geom.Segment(g.points[e[0]], g.points[e[1]]))
		}
		if len(geom.Arrange(pieces)) != len(pieces) {
			t.Fatalf("edges cross for n = %d through %v", n, through)
		}
		for _, z := range through {
			if g.Point(g.Nearest(z)) != z {
				t.Fatalf("no vertex at %v", z)
			}
		}
	}
}

func TestWeighIsTheTrapezoidalRule(t *testing.T) {
	calls := 0
	g := must(Grid(0, 2+2i, 3)).Weigh(func(z complex128) float64 { calls++; return real(z) * real(z) })
	if w := g.PathWeight(Path{0, 1, 2}); w != 0.5+2.5 || calls != 13 {
		t.Errorf("weight %g from %d calls, want 3 from 13", w, calls)
	}
}

func TestShortestAgreesWithGonumAndNeverCrosses(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		g := must(Grid(0, 1+1i, 6)).Remove(func(z complex128) bool { return geom.Abs(z-0.5-0.5i) < 0.05 })
		ends := r.Perm(36)[:8]
		var paths []Path
		for k := 0; k < len(ends); k += 2 {
			from, to := ends[k], ends[k+1]
			foreign := func(v int) bool { return v != from && v != to && slices.Contains(ends, v) }
			split := randomly(g, r).RemoveEdges(func(u, v int) bool { return foreign(u) || foreign(v) }).Split(paths...)
			want := path.DijkstraFrom(split.Node(int64(from)), split).WeightTo(int64(to))
			p, err := split.Shortest(from, to)
			if errors.Is(err, ErrNoPath) && math.IsInf(want, 1) {
				continue
			}
			if got := split.PathWeight(p); err != nil || math.Abs(got-want) > 1e-12*want {
				t.Fatalf("weight %g (%v), gonum has %g", got, err, want)
			}
			paths = append(paths, p)
		}
		if v, found := g.Split(paths...).Crossing(); found {
			t.Fatalf("%v cross at %d", paths, v)
		}
	}
}

func TestCrossing(t *testing.T) {
	for _, c := range []struct {
		p, q    Path
		crosses bool
	}{
		{Path{8, 13, 18}, Path{12, 13, 14}, true},
		{Path{8, 13, 14}, Path{12, 13, 18}, false},
		{Path{9, 8, 13, 18, 17}, Path{7, 8, 13, 18, 19}, true},
		{Path{9, 8, 13, 18, 19}, Path{17, 18, 13, 8, 7}, false},
	} {
		if _, found := lattice(5, 5).Split(c.p, c.q).Crossing(); found != c.crosses {
			t.Errorf("%v and %v: crossing is %v", c.p, c.q, found)
		}
	}
}

func TestBundlesRunFromRightToLeft(t *testing.T) {
	middle := Path{3, 8, 13, 18}
	for _, b := range lattice(5, 5).Bundles(middle, Path{14, 13, 8, 9}, middle, Path{3, 8, 13, 12}) {
		if want := []Strand{{3, 1, false}, {0, 1, false}, {2, 1, false}, {1, 1, true}}; b.From == 8 && b.To == 13 && !slices.Equal(b.Strands, want) {
			t.Errorf("strands %v, want %v", b.Strands, want)
		}
	}
}

// lightest tries every simple path between two vertices.
func lightest(g *Graph, p Path, to int, accept func(Path) bool) float64 {
	last, best := p[len(p)-1], math.Inf(1)
	if last == to {
		if accept(p) {
			return g.PathWeight(p)
		}
		return best
	}
	for _, a := range g.around[last] {
		if !slices.Contains(p, int(a.to)) {
			best = min(best, lightest(g, append(p, int(a.to)), to, accept))
		}
	}
	return best
}

// area is positive if p lies to the right of q.
func area(g *Graph, p, q Path) (sum float64) {
	loop := g.Points(slices.Concat(p, q.Reverse()))
	for k, z := range loop[1:] {
		sum += cross(loop[k], z)
	}
	return sum
}

func isSimple(p Path) bool { return len(slices.Compact(slices.Sorted(slices.Values(p)))) == len(p) }

func TestShortestEnclosingAgainstBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	equal := 0
	for trial := range 200 {
		g, first := lattice(4, 4), 1
		if trial%4 == 0 {
			g, first = must(Grid(0, 1+1i, 3)), 0
		}
		ends := r.Perm(g.Len() - first)
		from, to := first+ends[0], first+ends[1]
		q := must(randomly(g, r).Shortest(from, to))
		side, avoid := []Side{Left, Right}[r.IntN(2)], []complex128(nil)
		if g = randomly(g, r); trial%2 == 1 {
			avoid = []complex128{complex(1+3*r.Float64(), 1+3*r.Float64())}
		}
		accept := func(p Path) bool {
			if side := float64(side) * area(g, p, q); side < 1e-9 && !slices.Equal(p, q) {
				return false
			}
			_, crosses := g.Split(p, q).Crossing()
			return !crosses && (avoid == nil || Winding(g.Points(slices.Concat(p, q.Reverse())), avoid[0]) == 0)
		}
		p := must(g.Confine(g.Points(q), avoid).ShortestEnclosing(q, side))
		got, want := g.PathWeight(p), lightest(g, Path{from}, to, accept)
		// A walk that touches itself may be lighter than every simple path.
		if got > want*(1+1e-12) || isSimple(p) && !accept(p) {
			t.Fatalf("trial %d: %v of weight %g on side %d of %v, but brute force has %g", trial, p, got, side, q, want)
		}
		if got > want*(1-1e-12) {
			equal++
		}
	}
	if equal < 190 {
		t.Errorf("only %d of 200 weights equal those of brute force", equal)
	}
}

func TestConfineAgainstBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for trial := range 100 {
		g := lattice(4, 4)
		like := g.Points(must(randomly(g, r).Shortest(1, 16)))
		var avoid []complex128
		for range 3 {
			avoid = append(avoid, complex(1+3*r.Float64(), 1+3*r.Float64()))
		}
		g = randomly(g, r).Confine(like, avoid)
		p := must(g.Shortest(1, 16))
		for _, z := range avoid {
			if Winding(append(g.Points(p.Reverse()), like...), z) != 0 {
				t.Fatalf("trial %d: %v passes over %v", trial, p, z)
			}
		}
		if got, want := g.PathWeight(p), lightest(g, Path{1}, 16, g.Admits); got > want*(1+1e-12) {
			t.Fatalf("trial %d: weight %g, but brute force has %g", trial, got, want)
		}
	}
}

func TestBetweenKeepsThePathInside(t *testing.T) {
	left, right := Path{3, 8, 9, 14, 19, 18, 23}, Path{3, 8, 13, 12, 17, 22, 23}
	g := lattice(5, 5).Weigh(func(z complex128) float64 { return math.Pow(10, -2*imag(z)) })
	if p := must(g.Between(left, right).Split(left, right).Shortest(3, 23)); !slices.Equal(p, left) {
		t.Errorf("path %v, want %v", p, left)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	g := lattice(3, 3)
	search := func(g *Graph) error { _, err := g.Shortest(1, 9); return err }
	made := func(_ *Graph, err error) error { return err }
	for want, err := range map[string]error{
		"no edge joins vertex 1": search(g.Split(Path{1, 5})),
		"no vertex 99":           search(g.Between(Path{99}, nil)),
		"negative weight":        search(g.Weigh(func(complex128) float64 { return -1 })),
		"no path from 1+1i":      search(g.Weigh(func(complex128) float64 { return math.NaN() })),
		"past the limit":         made(Grid(0, 1+1i, 1000)),
		"not the lower left":     made(Grid(0, 1, 5)),
		"outside the rectangle":  made(Grid(0, 1+1i, 5, 2)),
		"given twice":            made(New([]complex128{0, 1}, [][2]int{{0, 1}, {1, 0}})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
