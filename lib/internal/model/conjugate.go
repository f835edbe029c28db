package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/geom"
)

// Conjugate returns the problem for Φ·P⁻¹, whose jumps are P₋·G·P₊⁻¹. P must be analytic
// and invertible off the cuts, which are finite, and behave at infinity as Φ does.
func (s *State) Conjugate(ctx context.Context, f Func, cuts []geom.Piece) (*State, error) {
	p := Leaf("P", s.Size, s.Posed.inner(f), Rules{Cuts: cuts})
	box := geom.Bounds(cuts...)
	next := s.WithEdges(s.Edges)
	next.parametrix = Product(p, s.parametrix)
	next.reach = max(s.reach, 2*geom.Abs(box.Centre())+box.Size())
	// Close in, a high power has large terms in its series, which cancel.
	for range 12 {
		if d := next.scaledParametrix(cmplx.Rect(next.reach, 0.4)).DistanceToIdentity(); d > 2 && next.scaledParametrix(complex(3*next.reach, 1)).IsFinite() {
			next.reach *= 1.4
		}
	}
	if len(cuts) == 0 {
		return nil, errors.New("a parametrix needs its cuts: without any it is I")
	}
	if err := next.checkParametrix(ctx, p, cuts); err != nil {
		return nil, fmt.Errorf("parametrix: %w", err)
	}
	next.remember(p, geom.Segment(complex(0, next.reach), complex(next.reach, next.reach)))
	var edges []Edge
	for _, cell := range geom.Arrange(append(Pieces(s.Edges), cuts...)) {
		e := Edge{Part: -1}
		if first := cell.Covers[0].Index; first < len(s.Edges) {
			e = s.Edges[first]
		}
		e.Piece, e.Void = cell.Piece, false
		minus, plus := p, p
		if cell.Covers[len(cell.Covers)-1].Index >= len(s.Edges) {
			minus, plus, e.Pinned = boundary(p, cell.Piece, -1), boundary(p, cell.Piece, 1), true
			next.addCorners(cell.Piece)
		}
		e.Jump = Product(minus, e.Jump, plus.Inverse())
		cut := []Edge{e}
		if e.Ray {
			var err error
			if cut, err = CutRay(e); err != nil {
				return nil, s.Posed.Blame(e.Part, err)
			}
		}
		edges = append(edges, cut...)
	}
	return next.Derive(edges, func(z complex128) Word {
		// The word is evaluated at a point near z, which may lie on the cut itself.
		for _, cut := range cuts {
			if t, distance := cut.Nearest(z); distance < 1e4*cut.Slack(z) {
				side := math.Copysign(1, imag((z-cut.At(t))/cut.Velocity(t)))
				return boundary(p, cut, side).Inverse()
			}
		}
		return p.Inverse()
	}), nil
}

// boundary returns the limit of p on the left (side 1) or the right (−1) of a cut.
func boundary(p Word, cut geom.Piece, side float64) Word {
	name := map[float64]string{1: "P₊", -1: "P₋"}[side]
	return Derived(name, p[0].Atom.Size, func(args []Word) Func {
		return func(z complex128) cmat.Matrix { return args[0].At(beside(cut, z, side)) }
	}, p)
}

// beside returns the nearest point to z that is surely on one side of a cut through z.
func beside(cut geom.Piece, z complex128, side float64) complex128 {
	t, _ := cut.Nearest(z)
	normal := complex(0, side) * geom.Unit(cut.Velocity(t))
	step := 1e-15 * (geom.Abs(z) + cut.Length())
	if cut.Straight() && real(z)*real(normal) == 0 && imag(z)*imag(normal) == 0 && real(normal)*imag(normal) == 0 {
		step = 1e-100 * cut.Length() // on an axis, nothing rounds the step away
	}
	return z + geom.Scale(step, normal)
}

func (s *State) checkParametrix(ctx context.Context, p Word, cuts []geom.Piece) error {
	if z := complex(s.reach, s.reach); !p.At(z).IsFinite() {
		return p.Explain(z)
	}
	reach := complex(s.reach, s.reach)
	if err := analytic.CheckOffCuts(ctx, analytic.Function{Name: "P", At: p.At}, geom.Box{Min: -reach, Max: reach}, cuts); err != nil {
		return err
	}
	// Outside the box, its series in 1/z must start with I and reproduce its values.
	series := s.Series(48)
	if d := series[0].DistanceToIdentity(); !(d < 1e-11) {
		return fmt.Errorf("it does not behave at infinity as Φ does: the leading terms differ by %.3g", d)
	}
	for _, z := range []complex128{reach * 1.1, -reach * (1.3 + 0.9i), reach * (3 - 5i), reach * (-40 + 7i)} {
		sum := series[0].Scale(0)
		for k := len(series) - 1; k >= 0; k-- {
			sum = sum.Scale(1 / z).Add(series[k])
		}
		if value := s.scaledParametrix(z); value.IsFinite() && !(sum.Sub(value).Norm() < 1e-9*value.Norm()) {
			return fmt.Errorf("it is not analytic out to infinity: at z = %s it departs from its series in 1/z", geom.Show(z))
		}
	}
	return nil
}

func (s *State) scaledParametrix(z complex128) cmat.Matrix {
	value := s.parametrix.At(z)
	if s.Posed.Powers == nil {
		return value
	}
	scales := make([]complex128, s.Size)
	for j, k := range s.Posed.Powers {
		scales[j] = cmplx.Pow(z, complex(float64(-k), 0))
	}
	return value.Mul(cmat.Diag(scales...))
}

// Series returns the first n coefficients in 1/z of the factor that conjugations have
// taken out of Φ, without its growth at infinity. It is nil if there was no conjugation.
func (s *State) Series(n int) []cmat.Matrix {
	if len(s.parametrix) == 0 {
		return nil
	}
	values := map[complex128]cmat.Matrix{}
	once := func(z complex128) cmat.Matrix {
		if _, known := values[z]; !known {
			values[z] = s.scaledParametrix(z)
		}
		return values[z]
	}
	series := make([]cmat.Matrix, n)
	for k := range series {
		series[k] = Cauchy(once, 0, s.reach, -k, 256)
	}
	return series
}

// SeriesError bounds the error in the coefficient of 1/z that Series returns.
func (s *State) SeriesError() float64 {
	if len(s.parametrix) == 0 {
		return 0
	}
	other := Cauchy(s.scaledParametrix, 0, 1.2*s.reach, -1, 255)
	return 4*other.Sub(s.Series(2)[1]).Norm() + 4*0x1p-52*math.Max(1, s.reach)
}

// Normalised returns an error if the problem grows at infinity and no conjugation has removed that.
func (s *State) Normalised() error {
	for _, k := range s.Posed.Powers {
		if k != 0 && len(s.parametrix) == 0 {
			return errors.New("the solution grows at infinity: first use Conjugate with a g-function that grows in the same way")
		}
	}
	return nil
}
