package model_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/descent"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/fixture"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want cmat.Matrix) {
	t.Helper()
	if !(got.Sub(want).Norm() <= 1e-11*want.Norm()) {
		t.Errorf("%s is\n%v\nwant\n%v", what, got, want)
	}
}

func constant(g cmat.Matrix) *contour.Problem {
	return fixture.Single(contour.Segment(-1, 1), func(complex128) cmat.Matrix { return g })
}

func everywhere(w words.Word) model.Gauge { return func(complex128) words.Word { return w } }

// gauged returns a state with Φ before = exp(−cσ₃)·Φ after·exp((c + 1/z)σ₃)·[1 −3/z; 0 1].
func gauged(p *contour.Problem, c complex128) *model.State {
	upper := words.Leaf("U", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, 3/z, 0, 1) }, words.Rules{})
	terms := func(m ...cmat.Matrix) func(int) laurent.Series {
		return func(n int) (series laurent.Series) {
			for _, term := range m[:n] {
				series = append(series, wide.Exact(wide.Of(term)))
			}
			return series
		}
	}
	return must(problem.Prepare(p)).With(model.Record{
		Gauge:  everywhere(upper),
		Series: terms(cmat.Identity(2), cmat.M2(0, -3, 0, 0), cmat.Diag(0, 0)),
	}).With(model.Record{
		Gauge:  everywhere(words.Exponential("E", func(z complex128) complex128 { return -c - 1/z })),
		Scale:  []complex128{c, -c},
		Series: terms(cmat.Identity(2), cmat.Diag(1, -1), cmat.Diag(0.5, 0.5)),
	})
}

// With Φ after = [1 0; 5/z 1], these are Φ before and its derivative for c = 0. Other c conjugate the first factor.
func closedForm(z, c complex128) (phi, slope cmat.Matrix) {
	e, lower := cmplx.Exp(1/z), 5*cmplx.Exp(2*c)
	phi = cmat.M2(e, -3*e/z, lower*e/z, 1/e-3*lower*e/(z*z))
	slope = cmat.M2(e, -3*e*(1+1/z), lower*e*(1+1/z), -1/e-3*lower*e*(2+1/z)/z).Scale(-1 / (z * z))
	return phi, slope
}

func TestValuesSlopesAndSeriesAreUndone(t *testing.T) {
	const z, c = 0.7 + 0.4i, 0.3 - 0.1i
	after, afterSlope := cmat.M2(1, 0, 5/z, 1), cmat.M2(0, 0, -5/(z*z), 0)
	var series laurent.Series
	for _, term := range []cmat.Matrix{cmat.Identity(2), cmat.M2(0, 0, 5, 0), cmat.Diag(0, 0)} {
		series = append(series, wide.Exact(wide.Of(term)))
	}
	row := cmat.Mat([]complex128{1, 2i})
	for name, shape := range map[string]struct {
		pose func(*contour.Problem)
		show func(cmat.Matrix) cmat.Matrix
	}{
		"plain":         {func(*contour.Problem) {}, cmat.Identity(2).Mul},
		"a row":         {func(p *contour.Problem) { p.Normalise(row) }, row.Mul},
		"from the left": {(*contour.Problem).MultiplyFromLeft, cmat.Matrix.Transpose},
	} {
		p := constant(cmat.M2(1, 1, 0, 1))
		shape.pose(p)
		s := gauged(p, c)
		want, wantSlope := closedForm(z, c)
		value, undoing := s.Undo(after, z, z)
		near(t, name+": the value", value.Value(), shape.show(want))
		near(t, name+": the change", undoing.Change(after).Value(), shape.show(want))
		slope, ok := s.UndoSlope(after, afterSlope, z, z, 0.2)
		if near(t, name+": the slope", slope.Value(), shape.show(wantSlope)); !ok {
			t.Errorf("%s: the gauges are not analytic", name)
		}
		circle := laurent.OnCircle(func(z complex128) cmat.Matrix { phi, _ := closedForm(z, c); return phi }, 0, 2, 32)
		for k, term := range s.UndoSeries(series) {
			near(t, name+": a term of the series", term.Value.Value(), shape.show(circle.Coefficient(-k)))
		}
	}
}

func TestEachEntryIsUndoneOnItsOwnScale(t *testing.T) {
	const z, c = 2, 5000
	value, _ := gauged(constant(cmat.M2(1, 1, 0, 1)), c).Undo(cmat.M2(1, 0, 5.0/z, 1), z, z)
	near(t, "the first row", cmat.Diag(value.At(0, 0).Value(), value.At(0, 1).Value()), cmat.Diag(1, -1.5).Scale(cmplx.Exp(0.5)))
	near(t, "the logarithm of entry (1, 0)", cmat.Scalar(value.At(1, 0).Log()), cmat.Scalar(2*c+0.5+cmplx.Log(2.5)))
}

func TestALogarithmIsUndone(t *testing.T) {
	const z = 2 + 1i
	s := must(must(problem.Prepare(constant(cmat.Scalar(3)))).Run(t.Context(), passes.TakeLogarithm))
	after, zero := cmat.M2(1, 7/z, 0, 1), cmat.Diag(0, 0)
	value, _ := s.Undo(after, z, z)
	slope, _ := s.UndoSlope(after, cmat.M2(0, -7/(z*z), 0, 0), z, z, 0.1)
	near(t, "the value", value.Value(), cmat.Scalar(cmplx.Exp(7/z)))
	near(t, "the slope", slope.Value(), cmat.Scalar(-7/(z*z)*cmplx.Exp(7/z)))
	series := laurent.Series{wide.Exact(wide.Of(cmat.Identity(2))), wide.Exact(wide.Of(cmat.M2(0, 7, 0, 0))), wide.Exact(wide.Of(zero))}
	near(t, "the second term", s.UndoSeries(series)[2].Value.Value(), cmat.Scalar(24.5))
}

func TestALensIsReplayedAndRechecked(t *testing.T) {
	const frequency = 300
	family := func(height, residue, pole complex128) *contour.Problem {
		return fixture.Single(contour.Segment(-1, 1), func(z complex128) cmat.Matrix {
			return cmat.M2(1, cmplx.Exp(1i*frequency*z)*(height+residue/(z-pole)), 0, 1)
		})
	}
	lensed := must(problem.Prepare(must(descent.Lens(family(1, 1, 3i)))))
	replay := func(p *contour.Problem) (*model.State, error) {
		s, _, err := lensed.Replay(problem.PosedOf(p))
		return s, err
	}
	neighbour := must(replay(family(2, 0, 3i)))
	if err := neighbour.Recheck(t.Context()); err != nil || !neighbour.Deformed() {
		t.Fatal(err, neighbour.Report())
	}
	sol := must(colloc.Collocate(problem.Of(neighbour), contour.WithTol(1e-13)))
	near(t, "the neighbour's residue", sol.Residue(), cmat.M2(0, complex(0, -2*math.Sin(frequency)/frequency/math.Pi), 0, 0))

	const inside = 0.2 + 0.01i
	fault := new(analytic.Fault)
	if err := must(replay(family(1, 1, inside))).Recheck(t.Context()); !errors.As(err, &fault) || cmplx.Abs(fault.At-inside) > 1e-3 {
		t.Errorf("a pole has moved into the lens, and the check says: %v", err)
	}
	if _, err := replay(fixture.Single(contour.Segment(-1, 2), family(1, 1, 3i).Parts()[0].Jump)); err == nil {
		t.Error("the lens was replayed on another curve")
	}
}
