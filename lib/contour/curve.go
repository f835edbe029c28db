package contour

import (
	"errors"
	"fmt"
	"math"

	"rhp/lib/geom"
	"rhp/lib/internal/posing"
)

// A Curve is an oriented curve in the complex plane. Its + side is on the left.
// A mistake in a curve, such as a zero length, is reported by the solver.
type Curve = posing.Curve

// Segment returns the straight line from a to b.
func Segment(a, b complex128) Curve {
	return posing.NewCurve(fmt.Sprintf("segment from %s to %s", geom.Show(a), geom.Show(b)), geom.Segment(a, b))
}

// Polyline returns the straight lines from each point to the next.
// Repeat the first point at the end to close it.
func Polyline(points ...complex128) Curve {
	name := "polyline"
	if len(points) > 0 {
		name = fmt.Sprintf("polyline of %d points from %s to %s", len(points), geom.Show(points[0]), geom.Show(points[len(points)-1]))
	}
	return posing.NewCurve(name, geom.Polyline(points...)...)
}

// Ray returns the half-line that runs outward from a point, at an angle in radians.
// Its jump must tend to I, unless BehaveLike says how Φ behaves.
func Ray(from complex128, angle float64) Curve {
	return posing.NewCurve(fmt.Sprintf("ray from %s at angle %s", geom.Show(from), showAngle(angle)),
		geom.Piece{A: from, B: geom.Direction(angle), Ray: true})
}

// Line returns the whole line through a point, running in the direction of the angle.
// Line(0, 0) is the real axis. Its jump must tend to I at both ends.
func Line(through complex128, angle float64) Curve {
	d := geom.Direction(angle)
	return posing.CurveOfLegs(fmt.Sprintf("line through %s at angle %s", geom.Show(through), showAngle(angle)),
		posing.Leg{Piece: geom.Piece{A: through, B: 0 - d, Ray: true}, Backward: true}, posing.Leg{Piece: geom.Piece{A: through, B: d, Ray: true}})
}

// Circle returns the anticlockwise circle, whose + side is the inside. Reverse gives the clockwise one.
func Circle(centre complex128, radius float64) Curve {
	return arc(fmt.Sprintf("circle about %s of radius %.6g", geom.Show(centre), radius), centre, radius, 0, 2*math.Pi)
}

// Arc returns the arc of a circle from one angle to another, in radians.
// It runs anticlockwise if from < to, and clockwise otherwise.
func Arc(centre complex128, radius, from, to float64) Curve {
	name := fmt.Sprintf("arc about %s of radius %.6g from angle %s to %s", geom.Show(centre), radius, showAngle(from), showAngle(to))
	return arc(name, centre, radius, from, to)
}

// Path returns the curve z(t) from one parameter to another. It may be closed, cross itself and
// have corners, which are found. Where the curve and its jump are smooth in t, the accuracy is
// spectral, even if the jump is not analytic in z.
func Path(z func(t float64) complex128, from, to float64) Curve {
	return posing.PathOf(fmt.Sprintf("path from t = %.6g to %.6g", from, to), z, from, to)
}

func arc(name string, centre complex128, radius, from, to float64) Curve {
	switch {
	case !(radius > 0):
		return posing.BadCurve(name, errors.New("its radius must be positive"))
	case !(math.Abs(to-from) <= 2*math.Pi+1e-14):
		return posing.BadCurve(name, errors.New("its angles must be at most 2π apart"))
	}
	return posing.NewCurve(name, geom.Arcs(centre, radius, from, to)...)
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
