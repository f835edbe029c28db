package passes

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// Conjugate returns the problem for Φ·P⁻¹, whose jumps are P₋·G·P₊⁻¹. P must be analytic
// and invertible off the cuts, which are finite, and behave at infinity as Φ does.
func Conjugate(ctx context.Context, s *model.State, f words.Func, curves []posing.Curve) (*model.State, error) {
	cuts, err := posing.PiecesOf(curves)
	switch {
	case f == nil:
		return nil, errors.New("the parametrix is nil")
	case err != nil:
		return nil, fmt.Errorf("cut of the parametrix, %w", err)
	case len(cuts) == 0:
		return nil, errors.New("a parametrix needs its cuts: without any it is I")
	case slices.ContainsFunc(cuts, func(cut geom.Piece) bool { return cut.Ray }):
		return nil, errors.New("the cuts of a parametrix must be finite")
	}
	p := words.Leaf("P", s.Size, s.Posed.Inner(f), words.Rules{Cuts: cuts})
	p[0].Atom.Role = words.Parametrix
	far := newFarField(s, p, geom.Bounds(cuts...))
	if err := far.check(ctx, p, cuts); err != nil {
		return nil, fmt.Errorf("parametrix: %w", err)
	}
	var edges []model.Edge
	var onCuts []geom.Piece
	for _, cell := range geom.Arrange(append(model.Pieces(s.Edges), cuts...)) {
		e := model.Edge{Part: -1}
		if first := cell.Covers[0].Index; first < len(s.Edges) {
			e = s.Edges[first]
		}
		e.Piece, e.Void = cell.Piece, false
		minus, plus := p, p
		if cell.Covers[len(cell.Covers)-1].Index >= len(s.Edges) {
			minus, plus = words.Beside(p, e.Piece, nil, -1), words.Beside(p, e.Piece, nil, 1)
			e.Pinned, onCuts = true, append(onCuts, cell.Piece)
		}
		e.Jump = words.Product(minus, e.Jump, plus.Inverse())
		edges = append(edges, e)
	}
	next := s.WithEndsOf(onCuts...).Derive(edges, model.Record{
		Gauge:   func(z complex128) words.Word { return words.Near(p, z).Inverse() },
		Series:  far.series(),
		Watched: model.Watching(p, geom.Segment(complex(0, far.reach), complex(far.reach, far.reach))),
	})
	next.Powers = nil
	return model.CutRays(ctx, next)
}

// A farField is a parametrix without its growth, where that is a series in 1/z.
type farField struct {
	at    words.Func
	reach float64
}

// circlePoints on the circle of that reach give the series to rounding, since the cuts lie within half of it.
const circlePoints = 256

func newFarField(s *model.State, p words.Word, cuts geom.Box) farField {
	f := farField{p.At, 2*geom.Abs(cuts.Centre()) + cuts.Size()}
	if shrink := growth(s, -1); s.Powers != nil {
		f.at = func(z complex128) cmat.Matrix { return p.At(z).Mul(shrink(z)) }
	}
	// Close in, a high power has large terms in its series, which cancel.
	for range 12 {
		if f.at(cmplx.Rect(f.reach, 0.4)).DistanceToIdentity() > 2 && f.at(complex(3*f.reach, 1)).IsFinite() {
			f.reach *= 1.4
		}
	}
	return f
}

func (f farField) check(ctx context.Context, p words.Word, cuts []geom.Piece) error {
	corner := complex(f.reach, f.reach)
	if !p.At(corner).IsFinite() {
		return p.Explain(corner)
	}
	box := geom.Box{Min: -corner, Max: corner}
	if err := analytic.CheckOffCuts(ctx, analytic.Function{Name: "P", At: p.At}, box, cuts); err != nil {
		return err
	}
	// Outside the box, its series in 1/z must start with I and reproduce its values.
	circle, terms := laurent.OnCircle(f.at, 0, f.reach, circlePoints), make([]cmat.Matrix, 48)
	for k := range terms {
		terms[k] = circle.Mode(-k)
	}
	if d := terms[0].DistanceToIdentity(); !(d < 1e-11) {
		return fmt.Errorf("it does not behave at infinity as Φ does: the leading terms differ by %.3g", d)
	}
	for _, w := range [...]complex128{1.1, -1.3 - 0.9i, 3 - 5i, -40 + 7i} {
		z := w * corner
		if value := f.at(z); value.IsFinite() && !(laurent.Sum(terms, complex(f.reach, 0)/z).Sub(value).Norm() < 1e-9*value.Norm()) {
			return fmt.Errorf("it is not analytic out to infinity: at z = %s it departs from its series in 1/z", geom.Show(z))
		}
	}
	return nil
}

// series returns the series, with errors that a second circle shows.
func (f farField) series() func(n int) laurent.Series {
	circle, other := laurent.OnCircle(f.at, 0, f.reach, circlePoints), laurent.OnCircle(f.at, 0, 1.2*f.reach, circlePoints-1)
	doubt := 4*other.Coefficient(-1).Sub(circle.Coefficient(-1)).Norm() + 4*wide.Epsilon*max(1, f.reach)
	size, _ := circle.Values[0].Dims()
	ones := cmat.New(size, size, slices.Repeat([]complex128{1}, size*size))
	return func(n int) laurent.Series {
		series := laurent.Series{wide.Exact(wide.Of(cmat.Identity(size)))}
		for k := 1; k < n; k++ {
			errors := ones.Scale(complex(doubt*math.Pow(f.reach, float64(k-1)), 0))
			series = append(series, wide.Bounded{Value: wide.Of(circle.Coefficient(-k)), Error: wide.Of(errors)})
		}
		return series
	}
}
