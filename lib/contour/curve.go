package contour

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/internal/geom"
	"rhp/lib/internal/model"
)

// A Curve is an oriented curve in the complex plane. Its + side is on the left.
// A mistake in a curve, such as a zero length, is reported by the solver.
type Curve struct {
	name string
	legs []model.Leg
	err  error
}

func newCurve(name string, pieces ...geom.Piece) Curve {
	c := Curve{name: name}
	if len(pieces) == 0 {
		c.err = errors.New("it has zero length")
	}
	for _, p := range pieces {
		switch {
		case !geom.Finite(p.A) || !geom.Finite(p.B):
			c.err = errors.New("its data are not finite (Ray and Line reach infinity)")
		case !p.Ray && p.Length() <= 4*p.Slack(p.A):
			c.err = errors.New("it has zero length")
		}
		c.legs = append(c.legs, model.Leg{Piece: p})
	}
	return c
}

// Segment returns the straight line from a to b.
func Segment(a, b complex128) Curve {
	return newCurve(fmt.Sprintf("segment from %s to %s", geom.Show(a), geom.Show(b)), geom.Segment(a, b))
}

// Polyline returns the straight lines from each point to the next.
// Repeat the first point at the end to close it.
func Polyline(points ...complex128) Curve {
	name := "polyline"
	if len(points) > 0 {
		name = fmt.Sprintf("polyline of %d points from %s to %s", len(points), geom.Show(points[0]), geom.Show(points[len(points)-1]))
	}
	return newCurve(name, geom.Polyline(points...)...)
}

// Ray returns the half-line that runs outward from a point, at an angle in radians.
// Its jump must tend to I, like 1/z or faster.
func Ray(from complex128, angle float64) Curve {
	return newCurve(fmt.Sprintf("ray from %s at angle %s", geom.Show(from), showAngle(angle)),
		geom.Piece{A: from, B: geom.Direction(angle), Ray: true})
}

// Line returns the whole line through a point, running in the direction of the angle.
// Line(0, 0) is the real axis. Its jump must tend to I at both ends.
func Line(through complex128, angle float64) Curve {
	d := geom.Direction(angle)
	c := newCurve(fmt.Sprintf("line through %s at angle %s", geom.Show(through), showAngle(angle)),
		geom.Piece{A: through, B: 0 - d, Ray: true}, geom.Piece{A: through, B: d, Ray: true})
	c.legs[0].Backward = true
	return c
}

// Circle returns the anticlockwise circle, whose + side is the inside. Reverse gives the clockwise one.
func Circle(centre complex128, radius float64) Curve {
	c := Arc(centre, radius, 0, 2*math.Pi)
	c.name = fmt.Sprintf("circle about %s of radius %.6g", geom.Show(centre), radius)
	return c
}

// Arc returns the arc of a circle from one angle to another, in radians.
// It runs anticlockwise if from < to, and clockwise otherwise.
func Arc(centre complex128, radius, from, to float64) Curve {
	name := fmt.Sprintf("arc about %s of radius %.6g from angle %s to %s", geom.Show(centre), radius, showAngle(from), showAngle(to))
	switch {
	case !(radius > 0):
		return Curve{name: name, err: errors.New("its radius must be positive")}
	case !(math.Abs(to-from) <= 2*math.Pi+1e-14):
		return Curve{name: name, err: errors.New("its angles must be at most 2π apart")}
	}
	return newCurve(name, geom.Arcs(centre, radius, from, to)...)
}

// Reverse returns the curve run the other way.
func (c Curve) Reverse() Curve {
	c.name, c.legs = "reversed "+c.name, slices.Clone(c.legs)
	slices.Reverse(c.legs)
	for i, leg := range c.legs {
		if leg.Ray {
			c.legs[i].Backward = !leg.Backward
		} else {
			c.legs[i].Piece = leg.Reversed()
		}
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

// pieces returns the geometry of some curves, without orientation.
func pieces(curves []Curve) ([]geom.Piece, error) {
	var all []geom.Piece
	for _, c := range curves {
		if err := c.check(); err != nil {
			return nil, fmt.Errorf("%v: %w", c, err)
		}
		for _, leg := range c.legs {
			all = append(all, leg.Piece)
		}
	}
	return all, nil
}

// showAngle writes simple multiples of π as such.
func showAngle(angle float64) string {
	for d := 1.0; d <= 16 && angle != 0; d++ {
		if n := math.Round(angle / math.Pi * d); math.Abs(angle/math.Pi*d-n) < 1e-12 && n != 0 {
			text := fmt.Sprintf("%gπ", n)
			if math.Abs(n) == 1 {
				text = map[float64]string{1: "π", -1: "-π"}[n]
			}
			if d > 1 {
				text += fmt.Sprintf("/%g", d)
			}
			return text
		}
	}
	return fmt.Sprintf("%.6g", angle)
}
