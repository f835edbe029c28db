package posing

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
)

// A Curve is an oriented curve in the complex plane. Its + side is on the left.
// A mistake in a curve, such as a zero length, is reported by the solver.
type Curve struct {
	name string
	legs []Leg
	err  error
}

// NewCurve returns the curve that runs along the pieces.
func NewCurve(name string, pieces ...geom.Piece) Curve {
	legs := make([]Leg, len(pieces))
	for i, p := range pieces {
		legs[i].Piece = p
	}
	return CurveOfLegs(name, legs...)
}

// BadCurve returns a curve that makes any problem report the mistake.
func BadCurve(name string, mistake error) Curve { return Curve{name: name, err: mistake} }

// CurveOfLegs returns the curve that runs along the legs.
func CurveOfLegs(name string, legs ...Leg) Curve {
	c := Curve{name: name, legs: legs}
	if len(legs) == 0 {
		c.err = errors.New("it has zero length")
	}
	for _, p := range legs {
		switch {
		case !geom.Finite(p.A) || !geom.Finite(p.B):
			c.err = errors.New("its data are not finite (Ray and Line reach infinity)")
		case !p.Ray && p.Length() <= 4*p.Slack(p.A):
			c.err = errors.New("it has zero length")
		}
	}
	return c
}

// CurveOf returns a piece as a curve.
func CurveOf(p geom.Piece) Curve {
	switch {
	case p.Ray:
		return NewCurve(fmt.Sprintf("ray from %s through %s", geom.Show(p.A), geom.Show(p.A+p.B)), p)
	case p.Bulge != 0:
		return NewCurve(fmt.Sprintf("arc from %s through %s to %s", geom.Show(p.A), geom.Show(p.At(0)), geom.Show(p.B)), p)
	}
	return NewCurve(fmt.Sprintf("segment from %s to %s", geom.Show(p.A), geom.Show(p.B)), p)
}

// Reverse returns the curve run the other way.
func (c Curve) Reverse() Curve {
	c.name, c.legs = "reversed "+c.name, slices.Clone(c.legs)
	slices.Reverse(c.legs)
	for i, leg := range c.legs {
		c.legs[i] = leg.reversed()
	}
	return c
}

// At returns a point of the curve: its start for s = 0, its end for s = 1.
// The end of a ray is infinite.
func (c Curve) At(s float64) complex128 {
	if len(c.legs) == 0 || math.IsNaN(s) {
		return complex(math.NaN(), math.NaN())
	}
	s = min(1, max(0, s)) * float64(len(c.legs))
	k := min(int(s), len(c.legs)-1)
	t := 2*(s-float64(k)) - 1
	if c.legs[k].Backward {
		t = -t
	}
	if c.legs[k].Ray && t == 1 {
		return complex(math.Inf(1), math.Inf(1))
	}
	return c.legs[k].At(t)
}

// String describes the curve in words.
func (c Curve) String() string {
	if c.name == "" {
		return "empty curve"
	}
	return c.name
}

func (c Curve) check() error {
	if c.err == nil && len(c.legs) == 0 {
		return errors.New("it has no points")
	}
	return c.err
}

// PiecesOf returns the geometry of some curves, without orientation.
func PiecesOf(curves []Curve) ([]geom.Piece, error) {
	var all []geom.Piece
	for _, c := range curves {
		if err := c.check(); err != nil {
			return nil, fmt.Errorf("%v: %w", c, err)
		}
		for _, leg := range c.legs {
			if all = append(all, leg.Piece); leg.trace != nil {
				return nil, fmt.Errorf("%v: a cut must be made of segments, rays and arcs", c)
			}
		}
	}
	return all, nil
}

// LegsOf returns the legs of a curve, or the mistake in it.
func LegsOf(c Curve) ([]Leg, error) { return c.legs, c.check() }
