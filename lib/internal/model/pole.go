package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A Pole is the condition Res Φ = lim Φ·c·U·V at a point, for a column U and a row V
// with V·U = 0. The constant c is kept as its logarithm, since it may overflow.
type Pole struct {
	At   complex128
	U, V cmat.Matrix
	LogC complex128

	Gauge     words.Word // not yet applied to U, V and LogC
	Cancelled float64    // the size of the terms that have cancelled in LogC
}

// LogSize returns the size of the terms of LogC. Their rounding is the relative error of c.
func (p Pole) LogSize() float64 { return geom.Abs(p.LogC) + p.Cancelled }

// Padded returns the same condition in a problem with more columns.
func (p Pole) Padded(size int) Pole {
	p.U, p.V = entrywise.Block(p.U, size, 1), entrywise.Block(p.V, 1, size)
	return p
}

// simplePole returns the condition for a residue whose matrix, by rows, is n.
func simplePole(n cmat.Matrix, r posing.Residue) Pole {
	u, v, c := posing.Factored(n)
	if c == 0 { // a constant that has underflowed leaves no pole at all
		return Pole{At: r.At, U: u, V: v}
	}
	return Pole{At: r.At, U: u, V: v, LogC: r.LogScale + cmplx.Log(c)}
}

// Resolved returns some poles with their gauges applied.
func (s *State) Resolved(poles []Pole) (_ []Pole, err error) {
	const share = 64 // of the size of the contour, within which a gauge is first sampled
	radius := s.Bounds().Size() / share
	poles = slices.Clone(poles)
	for i := 0; i < len(poles) && err == nil; i++ {
		poles[i], err = poles[i].resolved(radius)
	}
	return poles, err
}

// resolved returns the condition that Φ·Q meets, for the product Q of the gauges at the pole:
// U becomes Q⁻¹U, V becomes VQ, and 1/c grows by V·Q′·Q⁻¹·U. The radius bounds the distance
// over which Q may be sampled.
func (p Pole) resolved(radius float64) (Pole, error) {
	if len(p.Gauge) == 0 || p.U.Norm() == 0 {
		return p, nil
	}
	slope, ok := p.Gauge.Slope(p.At, radius)
	if !ok {
		return p, fmt.Errorf("the deformation is not analytic at the pole z = %s", geom.Show(p.At))
	}
	u, v := p.Gauge.Inverse().Wide(p.At).Mul(wide.Of(p.U)), wide.Of(p.V).Mul(p.Gauge.Wide(p.At))
	if growth := wide.Of(p.V).Mul(slope).Mul(u).At(0, 0); growth.M != 0 {
		p.LogC = -wide.Number{M: 1, S: -p.LogC}.Add(growth).Log()
	}
	var logU, logV complex128
	p.U, logU = direction(u)
	p.V, logV = direction(v)
	p.LogC, p.Cancelled, p.Gauge = p.LogC+logU+logV, p.Cancelled+geom.Abs(logU+logV), nil
	return p, nil
}

// direction returns a vector divided by its largest entry, and the logarithm of that entry's size.
func direction(v wide.Matrix) (unit cmat.Matrix, log complex128) {
	rows, cols := v.Dims()
	largest := math.Inf(-1)
	for e := range rows * cols {
		largest = max(largest, v.At(e/cols, e%cols).LogAbs())
	}
	log = complex(largest, 0)
	return v.Map(func(x wide.Number) complex128 { return wide.Number{M: x.M, S: x.S - log}.Value() }), log
}
