package model

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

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
	series := s.parametrixSeries(48)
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
	if s.Posed.Powers == nil || s.growthTakenOut() {
		return value
	}
	return value.Mul(s.growth(-1)(z))
}

// growth returns diag(z^k) for the powers of GrowLike, or its inverse for the sign −1.
func (s *State) growth(sign int) Func {
	return func(z complex128) cmat.Matrix {
		var buffer [4]complex128
		scales := buffer[:0]
		for _, k := range s.Posed.Powers {
			scales = append(scales, cmplx.Pow(z, complex(float64(sign*k), 0)))
		}
		return pad(cmat.Diag(scales...), s.Size)
	}
}

func (s *State) parametrixSeries(n int) []cmat.Matrix {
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

// An Expansion describes a factor E that a gauge has taken out of Φ near infinity: there,
// Φ before = Φ after · E.
type Expansion struct {
	Terms  func(n int) []cmat.Matrix // the first n coefficients of E in 1/z, of which the first is I
	Error  float64                   // a bound on the error of the coefficient of 1/z
	Growth bool                      // E also has the factor diag(z^k) of GrowLike, which Terms leaves out
}

// TakeOut records the expansion of the gauge that has just been derived.
func (s *State) TakeOut(e Expansion) *State {
	next := s.WithEdges(s.Edges)
	next.expansions, next.parametrix, next.reach = append(s.allExpansions(), e), nil, 0
	return next
}

// allExpansions returns the expansions with that of the parametrix.
func (s *State) allExpansions() []Expansion {
	all := slices.Clip(s.expansions)
	if len(s.parametrix) == 0 {
		return all
	}
	other := Cauchy(s.scaledParametrix, 0, 1.2*s.reach, -1, 255)
	doubt := 4*other.Sub(s.parametrixSeries(2)[1]).Norm() + 4*epsilon*math.Max(1, s.reach)
	return append(all, Expansion{s.parametrixSeries, doubt, true})
}

func (s *State) growthTakenOut() bool {
	return slices.ContainsFunc(s.expansions, func(e Expansion) bool { return e.Growth })
}

// Series returns the first n coefficients in 1/z of the factor that gauges have taken out of Φ,
// without its growth at infinity. It is nil if that factor is I.
func (s *State) Series(n int) []cmat.Matrix {
	var series []cmat.Matrix
	for _, e := range s.allExpansions() {
		terms, product := e.Terms(n), make([]cmat.Matrix, n)
		for k := range product {
			if product[k] = block(terms[k], s.Size, s.Size); k == 0 {
				product[k] = pad(terms[k], s.Size)
			}
		}
		for k := n - 1; k >= 0 && series != nil; k-- {
			sum := product[k].Mul(series[0])
			for j := range k {
				sum = sum.Add(product[j].Mul(series[k-j]))
			}
			product[k] = sum
		}
		series = product
	}
	return series
}

// SeriesError bounds the error in the coefficient of 1/z that Series returns.
func (s *State) SeriesError() float64 {
	sum := 0.0
	for _, e := range s.allExpansions() {
		sum += e.Error
	}
	return sum
}

// Grows reports whether the state still has the growth that GrowLike declared.
func (s *State) Grows() bool {
	return len(s.parametrix) == 0 && !s.growthTakenOut() && slices.ContainsFunc(s.Posed.Powers, func(k int) bool { return k != 0 })
}

// Normalised returns the problem that collocation takes, once the moves are made: its solution
// tends to I, its poles are flipped, and it has no conditions but jumps and simple poles.
func (s *State) Normalised(ctx context.Context) (*State, error) {
	s, err := s.Flipped()
	if err == nil && s.Grows() {
		s, err = s.withoutGrowth()
	}
	if err != nil {
		return nil, err
	}
	return s.bordered(), ctx.Err()
}

// unit returns the expansion of I.
func unit(size int) Expansion {
	return Expansion{Terms: func(n int) []cmat.Matrix {
		terms := slices.Repeat([]cmat.Matrix{block(cmat.Matrix{}, size, size)}, n)
		terms[0] = cmat.Identity(size)
		return terms
	}}
}
