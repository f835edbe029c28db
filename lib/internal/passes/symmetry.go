package passes

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A vector problem is solved through the matrix problem. At isolated parameters that has no
// solution, since a row that vanishes at infinity can be added to any other. Such a row is not
// symmetric. So the problem gets a border: one more column f, with poles at a point a and at ωa,
// whose residues make f(b) a component of Φ(ωa) − Φ(a)·S. In exchange, Φ has a pole at b whose
// residue is a multiple of f(b). The symmetric solution has f(b) = 0, so it solves the bordered
// problem too, and there it is the only one.

// ImposeSymmetry is the pass that adds a border for each dimension in which a solution may fail to be symmetric.
func ImposeSymmetry(_ context.Context, s *model.State) (*model.State, error) {
	if s.Symmetry == nil {
		return s, nil
	}
	var points []complex128
	for range max(1, s.Posed.Order-1) {
		points = append(points, borderPoint(s, points))
	}
	size := s.Size + len(points)
	padding := func() func(words.Word) words.Word {
		return words.Mapped(func(letter words.Word) words.Word {
			return words.Derived(letter.String(), size, func(args []words.Word) words.Func {
				return func(z complex128) cmat.Matrix { return entrywise.Pad(args[0].At(z), size) }
			}, letter)
		})
	}
	border := func(poles []model.Pole, n model.Neighbour) ([]model.Pole, error) {
		poles = slices.Clone(poles)
		for i, p := range poles {
			poles[i] = p.Padded(size)
			poles[i].Gauge = padding()(p.Gauge)
		}
		for k, a := range points {
			poles = append(poles, borderPoles(s, a, s.Size+k, size, n.Substitution)...)
		}
		return poles, nil
	}
	corner, padded := entrywise.Block(cmat.Identity(s.Size), s.Size, size), padding()
	next := s.Derive(model.WithJumps(s.Edges, padded), model.Record{Left: wide.Of(corner), Right: wide.Of(corner.Transpose()), Poles: border})
	next.Size, next.Symmetry, next.Idle = size, nil, model.WithJumps(s.Idle, padded)
	next.Poles, _ = border(s.Poles, model.Neighbour{})
	return next, nil
}

// borderRatio is b/a. A real one keeps b on any line of symmetry that a lies on.
const borderRatio = 1.6180339

// borderPoles returns the three poles of the border in the given column.
func borderPoles(s *model.State, a complex128, column, size int, sub *words.Substitution) []model.Pole {
	omega, b := s.Symmetry.Omega, borderRatio*a
	// The symmetry, for the solution that the gauges have left.
	before, after := sub.Apply(s.GaugeAt(a)).Inverse().Wide(a), sub.Apply(s.GaugeAt(omega*a)).Wide(omega*a)
	turn := before.Mul(wide.Of(entrywise.Pad(s.Posed.Turned(s.Symmetry.S), s.Size))).Mul(after).Value()
	// Weights with no pattern, so that no row that lacks the symmetry is orthogonal to them.
	weights, own := make([]complex128, s.Size), make([]complex128, size)
	for j := range s.Posed.Order {
		weights[j] = complex(math.Cos(2.4*float64((j+1)*(j+column-s.Size))), 0)
	}
	own[column] = 1
	w := cmat.New(s.Size, 1, weights)
	w = w.Scale(complex(1/max(w.Norm(), turn.Mul(w).Norm()), 0))
	f := cmat.New(1, size, own)
	// The phase of the last constant keeps real data off the parameters where the bordered problem is singular.
	return []model.Pole{
		{At: a, U: entrywise.Block(turn.Mul(w), size, 1), V: f, LogC: cmplx.Log(a - b)},
		{At: omega * a, U: entrywise.Block(w, size, 1), V: f, LogC: cmplx.Log(b - omega*a)},
		{At: b, U: f.Transpose(), V: entrywise.Block(cmat.New(1, s.Size, weights), 1, size), LogC: cmplx.Log(a) + 0.9i},
	}
}

// borderPoint returns a point a of the size of the problem, such that a, ωa and b are well clear of everything.
func borderPoint(s *model.State, taken []complex128) complex128 {
	omega := s.Symmetry.Omega
	var obstacles []geom.Piece
	for _, a := range taken {
		for _, z := range [...]complex128{a, omega * a, borderRatio * a} {
			obstacles = append(obstacles, geom.Segment(z, z+geom.Scale(1e-9, z)))
		}
	}
	inner, outer := math.Inf(1), 0.0
	for _, p := range s.Poles {
		if r := geom.Abs(p.At); r > 0 {
			inner, outer = min(inner, r), max(outer, r)
			obstacles = append(obstacles, geom.Segment(p.At, p.At+geom.Scale(1e-9, p.At)))
		}
	}
	radius := math.Sqrt(inner * outer)
	if outer == 0 {
		if radius = s.Bounds().Size() / 8; radius == 0 {
			radius = 1
		}
	}
	obstacles = append(obstacles, model.Pieces(s.Edges)...)
	var best complex128
	score := -1.0
	for k := range 8 * 24 {
		// First the imaginary axis, and the radius itself. No point is one that a user would type.
		ring, spoke := k/24, k%24
		a := cmplx.Rect(0.7310586*radius*math.Pow(1.45, float64(ring)), math.Pi/2+float64(spoke)*math.Pi/12)
		clearance := 0.3 // more is no better
		for _, z := range [...]complex128{a, omega * a, borderRatio * a} {
			for _, o := range obstacles {
				_, distance := o.Nearest(z)
				clearance = min(clearance, distance/geom.Abs(z))
			}
		}
		if clearance > 1.2*score {
			best, score = a, clearance
		}
	}
	return best
}
