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
// Several at one point add up to a Residue.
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

// simplePoles returns the conditions for a simple residue whose matrix, by rows, is n.
func simplePoles(n cmat.Matrix, r posing.Residue) []Pole {
	if !posing.OffDiagonal(n) {
		u, v, c := posing.Factored(n)
		return []Pole{{At: r.At, U: u, V: v, LogC: r.LogScale + cmplx.Log(c)}}
	}
	poles := Residue{At: r.At, N: wide.Of(n)}.Poles()
	for i := range poles {
		poles[i].LogC += r.LogScale
	}
	return poles
}

// Resolved returns some poles with their gauges applied.
func (s *State) Resolved(poles []Pole) ([]Pole, error) {
	const share = 64 // of the size of the contour, within which a gauge is first sampled
	radius := s.Bounds().Size() / share
	poles = slices.Clone(poles)
	for _, group := range ByPoint(poles) {
		if err := resolve(group, radius); err != nil {
			return nil, err
		}
	}
	return poles, nil
}

// resolve turns the poles at one point into those of Φ·Q, for the product Q of their gauges. With their
// constants on the diagonal of C, U becomes Q⁻¹U, V becomes VQ, and C⁻¹ grows by V·Q′·Q⁻¹·U. The radius
// bounds the distance over which Q may be sampled.
func resolve(poles []Pole, radius float64) error {
	at, gauge, rank := poles[0].At, poles[0].Gauge, len(poles)
	if len(gauge) == 0 || poles[0].U.Norm() == 0 {
		return nil
	}
	value, inverse := gauge.Wide(at), gauge.Inverse().Wide(at)
	// The derivative of a diagonal gauge, which a large exponent makes noisy, drops out for entries off the diagonal.
	beside := gauge.Wide(at + geom.Scale(radius/1024, 0.6+0.8i))
	slope, ok := value.Scale(0), value.A.IsFinite()
	if !isDiagonal(value.A) || !isDiagonal(beside.A) || !posing.OffDiagonal(ResidueOf(poles).N.A) {
		slope, ok = gauge.Slope(at, radius)
	}
	if !ok {
		return fmt.Errorf("the deformation is not analytic at the pole z = %s", geom.Show(at))
	}
	us := make([]wide.Matrix, rank)
	for k, p := range poles {
		us[k] = inverse.Mul(wide.Of(p.U))
	}
	c := wide.Build(rank, rank, func(i, j int) wide.Number {
		growth := wide.Of(poles[i].V).Mul(slope).Mul(us[j]).At(0, 0)
		if i != j {
			return growth
		}
		return wide.Number{M: 1, S: -poles[i].LogC}.Add(growth)
	}).Inv()
	for k, p := range poles {
		u := us[k]
		for j := range poles {
			if share := c.At(j, k).Mul(c.At(k, k).Inv()); j != k {
				u = u.Add(us[j].Mul(wide.Matrix{A: cmat.Scalar(share.M), S: cmat.Scalar(share.S)}))
			}
		}
		var logU, logV complex128
		p.U, logU = direction(u)
		p.V, logV = direction(wide.Of(p.V).Mul(value))
		p.LogC, p.Cancelled, p.Gauge = c.At(k, k).Log()+logU+logV, p.Cancelled+geom.Abs(logU+logV), nil
		poles[k] = p
	}
	return nil
}

func isDiagonal(m cmat.Matrix) bool {
	size, _ := m.Dims()
	for e, v := range m.AppendEntries(nil) {
		if v != 0 && e/size != e%size {
			return false
		}
	}
	return true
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
