package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
)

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
