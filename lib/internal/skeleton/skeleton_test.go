package skeleton

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// spiral returns a system of point charges along a spiral that closes in on a point, with two components.
// Every equation is there the given number of times, with its own coefficients.
func spiral(panels, copies int, rng *rand.Rand) *System {
	const points = 16
	at := func(t float64) complex128 { return cmplx.Exp(complex(-0.15*t, 0.7*t)) }
	s := &System{Spreads: [][]complex128{{1, 0}, {0.5, 1}}}
	var weights []complex128
	for i := range panels {
		a, b := at(float64(i)), at(float64(i+1))
		s.Panels = append(s.Panels, Panel{geom.Segment(a, b), i * points, (i + 1) * points})
		for k := range points {
			s.Nodes, weights = append(s.Nodes, Point{a, geom.Scale((float64(k)+0.5)/points, b-a)}), append(weights, (b-a)/points)
			s.Unknowns = append(s.Unknowns, Unknown{len(weights) - 1, 0}, Unknown{len(weights) - 1, 1})
		}
	}
	for k := range copies * len(s.Unknowns) {
		i := k % len(s.Unknowns)
		node, column := s.Unknowns[i].Node, []complex128{complex(0, rng.Float64()/8), complex(rng.Float64()/8, 0)}
		s.Equations = append(s.Equations, Equation{node, node / points, i, []complex128{1}, column})
	}
	s.Kernel = func(block []complex128, targets []int, beside []Point, sources []int) {
		var all []Point
		for _, node := range targets {
			all = append(all, s.Nodes[node])
		}
		for i, z := range append(all, beside...) {
			for j, node := range sources {
				if block[i*len(sources)+j] = 0; s.Nodes[node] != z {
					block[i*len(sources)+j] = weights[node] / s.Nodes[node].minus(z)
				}
			}
		}
	}
	return s
}

func (s *System) product(x []complex128) []complex128 {
	all, y := slices.Collect(indices(len(s.Nodes))), make([]complex128, len(s.Equations))
	row := make([]complex128, len(all))
	for i, e := range s.Equations {
		s.Kernel(row, []int{e.Node}, nil, all)
		y[i] = zla.Dot(e.Own, x[e.First:])
		for j, u := range s.Unknowns {
			y[i] += (e.Column[0]*s.Spreads[u.Channel][0] + e.Column[1]*s.Spreads[u.Channel][1]) * row[u.Node] * x[j]
		}
	}
	return y
}

func random(n int, rng *rand.Rand) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = cmplx.Rect(1, 2*math.Pi*rng.Float64())
	}
	return x
}

func distance(x, y []complex128) float64 {
	d := slices.Clone(x)
	zla.Axpy(-1, y, d)
	return math.Sqrt(zla.SquaredNorm(d) / zla.SquaredNorm(y))
}

func TestFactorsMeetTheirTolerance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for copies := 1; copies <= 2; copies++ {
		s := spiral(28, copies, rng)
		x, y := random(len(s.Unknowns), rng), random(len(s.Equations), rng)
		b := s.product(x)
		for _, tol := range []float64{0, 1e-12, 1e-6} {
			f, err := Factor(t.Context(), s, Options{Tol: tol, Entries: 1 << 24, Products: true})
			if err != nil {
				t.Fatal(err)
			}
			if (f.root.height > 1) != (tol > 0) {
				t.Errorf("the tree for %g has height %d", tol, f.root.height)
			}
			for what, miss := range map[string]float64{"Solve": distance(f.Solve(b), x), "Multiply": distance(f.Multiply(x), b)} {
				if !(miss < 10*tol+1e-13) {
					t.Errorf("%d copies, tolerance %g: %s is off by %g", copies, tol, what, miss)
				}
			}
			for what, miss := range map[string]complex128{
				"SolveTrans":    zla.Dot(f.SolveTrans(x), y) - zla.Dot(x, f.Solve(y)),
				"MultiplyTrans": zla.Dot(f.MultiplyTrans(y), x) - zla.Dot(y, f.Multiply(x)),
			} {
				if !(cmplx.Abs(miss) < 1e-11) {
					t.Errorf("%d copies, tolerance %g: %s is no transpose, by %g", copies, tol, what, miss)
				}
			}
		}
	}
}

// Without its diagonal, the kernel on evenly spaced nodes is skew, and so singular on an odd number of them.
func TestSingularClusters(t *testing.T) {
	const points = leafUnknowns/2*2 - 1
	s := &System{Spreads: [][]complex128{{1}}}
	for node := range 2 * points {
		s.Nodes, s.Unknowns = append(s.Nodes, Point{End: complex(float64(node), 0)}), append(s.Unknowns, Unknown{node, 0})
		s.Panels = append(s.Panels, Panel{geom.Segment(s.Nodes[node].End, s.Nodes[node].End), node, node + 1})
		s.Equations = append(s.Equations, Equation{node, node, node, []complex128{0}, []complex128{1}})
	}
	entry := func(node int, z complex128) complex128 {
		if gap := s.Nodes[node].End - z; gap != 0 {
			return 1 / gap
		}
		return 0
	}
	s.Kernel = func(block []complex128, targets []int, beside []Point, sources []int) {
		for k := range block {
			if i, node := k/len(sources), sources[k%len(sources)]; i < len(targets) {
				block[k] = entry(node, s.Nodes[targets[i]].End)
			} else {
				block[k] = entry(node, beside[i-len(targets)].End+beside[i-len(targets)].Offset)
			}
		}
	}
	f, err := Factor(t.Context(), s, Options{Tol: 1e-13, Entries: 1 << 24})
	if err != nil {
		t.Fatal(err)
	}
	if len(f.root.children) != 2 || len(f.root.children[0].equations) != points {
		t.Fatal("the leaves are not the two halves")
	}
	x, b := random(2*points, rand.New(rand.NewPCG(3, 4))), make([]complex128, 2*points)
	for i := range b {
		for j, v := range x {
			b[i] += entry(j, s.Nodes[i].End) * v
		}
	}
	if miss := distance(f.Solve(b), x); !(miss < 1e-10) {
		t.Errorf("the solution is off by %g", miss)
	}
}

func TestMemoryIsLinearAndLimited(t *testing.T) {
	const perUnknown = 700
	s := spiral(80, 1, rand.New(rand.NewPCG(1, 2)))
	if _, err := Factor(t.Context(), s, Options{Tol: 1e-6, Entries: perUnknown * len(s.Unknowns)}); err != nil {
		t.Error(err)
	}
	if _, err := Factor(t.Context(), s, Options{Entries: perUnknown * len(s.Unknowns)}); !errors.Is(err, ErrMemory) {
		t.Error(err)
	}
}
