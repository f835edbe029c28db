package passes

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// An Expansion is the series at infinity of a g-function less its growth: Level + O(1/z), for each column.
type Expansion struct {
	Level []complex128
	Doubt float64 // of Level

	circle laurent.Circle
	noise  float64 // of the values on it
}

// Expand takes a function that is analytic beyond a radius about 0.
func Expand(f func(z complex128) []complex128, reach float64) Expansion {
	const points, margin = 128, 2.1 // the trapezoidal rule is then exact to rounding
	largest := 0.0
	circle := laurent.OnCircle(func(z complex128) cmat.Matrix {
		g := f(z)
		largest = max(largest, zla.Largest(g))
		return cmat.New(1, len(g), g)
	}, 0, margin*max(reach, 1e-300), points)
	noise := 2 * wide.Epsilon * largest
	return Expansion{circle.Mode(0).AppendEntries(nil), noise, circle, noise}
}

// Derive returns the state for exp(Level)·Φ·exp(−g), with no growth, given its edges and a record with the gauge.
func (e Expansion) Derive(s *model.State, edges []model.Edge, r model.Record) *model.State {
	r.Scale = e.Level
	r.Series = func(n int) laurent.Series {
		logs := make(laurent.Series, n)
		for k := range logs {
			noise := complex(e.noise*math.Pow(e.circle.Radius, float64(k)), 0)
			logs[k].Value = wide.Of(cmat.Diag(e.circle.Coefficient(-k).AppendEntries(nil)...))
			logs[k].Error = wide.Of(cmat.Identity(s.Size).Scale(noise))
		}
		series := logs.Exp()
		for k, term := range series {
			series[k].Error = term.Error.Add(term.Value.Abs().Scale(complex(2*e.Doubt, 0)))
		}
		return series
	}
	next := s.Derive(edges, r)
	next.Idle, next.Powers = nil, nil
	return next
}
