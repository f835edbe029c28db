package posing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/wide"
)

// A parametrised curve is kept as arcs, each with the height of the curve above it. In the
// coordinate w in which the arc is [−1, 1], the curve is w = u + i·h(u) for a polynomial h.

// A trace is the height of a curve above an arc.
type trace struct {
	height, slope []complex128 // Chebyshev coefficients of h and h′, which are real
	cone          float64      // |h(u)| ≤ cone·(1 − |u|)
}

const (
	// TracePoints is the number of coefficients of a height, and of a jump that is fitted along it.
	TracePoints = 25
	// steepestCone keeps the curve so close to the arc that interpolation on it is as stable as on the arc.
	steepestCone = 0.06
	// pathRounding is the distance, relative to its size and place, within which a curve is followed.
	pathRounding = 2e-15
)

// A Leg is a piece of a curve. Backward is set for a ray that runs inward. The curve itself may
// depart from the piece: At, Velocity, Nearest and Holds follow the curve.
type Leg struct {
	geom.Piece
	Backward bool
	trace    *trace // nil if the curve is the piece
}

func (l Leg) same(other Leg) bool {
	return l.Piece == other.Piece && l.Backward == other.Backward &&
		(l.trace == other.trace || l.trace != nil && other.trace != nil && slices.Equal(l.trace.height, other.trace.height))
}

// point returns the point with coordinate w.
func (l Leg) point(w complex128) complex128 {
	beta, half := complex(0, l.Bulge), geom.Scale(0.5, l.B-l.A)
	if real(w) > 0 {
		return l.B + half*(w-1)*(1-beta)/(1+beta*w)
	}
	return l.A + half*(w+1)*(1+beta)/(1+beta*w)
}

// Coordinate returns that of a point, in which the arc is [−1, 1].
func (l Leg) Coordinate(z complex128) complex128 {
	fromStart, _ := l.Param(z, 0)
	return fromStart - 1
}

// over returns the coordinate of the point of the curve above u.
func (l Leg) over(u float64) complex128 {
	if l.trace == nil || math.Abs(u) == 1 {
		return complex(u, 0)
	}
	return complex(u, real(cheb.Evaluate(l.trace.height, complex(u, 0))))
}

// At returns the point of the curve with parameter t.
func (l Leg) At(t float64) complex128 {
	if l.trace == nil {
		return l.Piece.At(t)
	}
	return l.point(l.over(t))
}

// Velocity returns dz/dt.
func (l Leg) Velocity(t float64) complex128 {
	if l.trace == nil {
		return l.Piece.Velocity(t)
	}
	d := 1 + complex(0, l.Bulge)*l.over(t)
	return geom.Scale((1+l.Bulge*l.Bulge)/2, l.B-l.A) / (d * d) * (1 + 1i*cheb.Evaluate(l.trace.slope, complex(t, 0)))
}

// Nearest returns the parameter of the point of the curve that is nearest to z, and its distance.
// For a traced curve that is exact only nearby, and it is 0 within the rounding of the trace.
func (l Leg) Nearest(z complex128) (t, distance float64) {
	if t, distance = l.Piece.Nearest(z); l.trace == nil {
		return t, distance
	}
	for k := 0; k < 8 && distance < l.Length()/4; k++ {
		t = min(1, max(-1, t+real((z-l.At(t))/l.Velocity(t))))
	}
	if distance = geom.Abs(z - l.At(t)); distance <= l.Slack(z)/4+pathRounding*l.Length() {
		distance = 0
	}
	return t, distance
}

// Holds reports whether z lies on the curve up to rounding, and at which parameter.
func (l Leg) Holds(z complex128) (t float64, ok bool) {
	t, distance := l.Nearest(z)
	return t, distance <= l.Slack(z)
}

// reversed returns the leg run the other way.
func (l Leg) reversed() Leg {
	if l.Ray {
		l.Backward = !l.Backward
		return l
	}
	if l.Piece = l.Reversed(); l.trace != nil {
		height := slices.Clone(l.trace.height)
		for k := 0; k < len(height); k += 2 {
			height[k] = -height[k]
		}
		l.trace = newTrace(height)
	}
	return l
}

func newTrace(height []complex128) *trace {
	t := &trace{height: height, slope: cheb.Derivative(height)}
	for _, u := range cheb.Of(TracePoints).Mid {
		t.cone = max(t.cone, geom.Abs(cheb.Evaluate(height, complex(u, 0)))/(1-math.Abs(u)))
	}
	return t
}

// A tracer follows a parametrised curve.
type tracer struct {
	at   func(t float64) complex128
	size float64
}

// follow returns the curve between two parameters as one leg, and whether that is faithful.
// A leg of zero length is faithful if the curve rests.
func (c tracer) follow(from, to float64) (leg Leg, faithful bool) {
	const samples = 48
	ts, zs := make([]float64, samples+1), make([]complex128, samples+1)
	for k := range ts {
		if ts[k] = from + (to-from)*(1-math.Cos(math.Pi*float64(k)/samples))/2; k == samples {
			ts[k] = to
		}
		zs[k] = c.at(ts[k])
	}
	leg.Piece = geom.Segment(zs[0], zs[samples])
	rounding := pathRounding * (c.size + geom.Abs(leg.A))
	for k, z := range zs[1:] {
		if geom.Abs(z-zs[k]) > leg.Length()/4+rounding { // it may have a gap
			return leg, false
		}
	}
	if !slices.ContainsFunc(zs, func(z complex128) bool {
		_, d := leg.Piece.Nearest(z)
		return !(d <= rounding) && geom.Abs(z-leg.A) > rounding
	}) {
		return leg, true
	}
	middle := slices.MinFunc(zs, func(a, b complex128) int {
		return cmp.Compare(math.Abs(geom.Abs(a-leg.A)-geom.Abs(a-leg.B)), math.Abs(geom.Abs(b-leg.A)-geom.Abs(b-leg.B)))
	})
	if leg.Bulge = math.Tan(cmplx.Phase((middle-leg.A)/(leg.B-middle)) / 2); !(math.Abs(leg.Bulge) <= 1.01*math.Tan(math.Pi/8)) {
		return Leg{Piece: geom.Segment(leg.A, leg.B)}, false
	}
	rounding /= leg.Length() / 2
	ws, highest := make([]complex128, len(zs)), 0.0
	for k, z := range zs {
		if ws[k] = leg.Coordinate(z); k > 0 && real(ws[k]) < real(ws[k-1])-rounding || !(math.Abs(imag(ws[k])) < steepestCone) {
			return leg, false
		}
		highest = max(highest, math.Abs(imag(ws[k])))
	}
	if highest <= rounding {
		return leg, true
	}
	grid, heights := cheb.Of(TracePoints), make([]complex128, TracePoints)
	for j := 1; j < TracePoints-1; j++ {
		u := grid.T[j]
		k := max(1, slices.IndexFunc(ws, func(w complex128) bool { return real(w) >= u }))
		t := root(func(t float64) float64 { return real(leg.Coordinate(c.at(t))) - u }, ts[k-1], ts[k])
		heights[j] = complex(imag(leg.Coordinate(c.at(t))), 0)
	}
	leg.trace = newTrace(grid.Coefficients(heights))
	return leg, leg.trace.cone <= steepestCone+100*rounding &&
		!slices.ContainsFunc(ws, func(w complex128) bool { return !(geom.Abs(leg.over(real(w))-w) <= rounding) })
}

// A span is a leg with its parameters.
type span struct {
	Leg
	from, to float64
}

// divide appends faithful legs for the curve between two parameters. Halving closes in on a corner,
// and joining then leaves one leg on each side of it.
func (c tracer) divide(spans []span, from, to float64) ([]span, error) {
	leg, faithful := c.follow(from, to)
	if middle := (from + to) / 2; !faithful && middle != from && middle != to {
		spans, err := c.divide(spans, from, middle)
		if err != nil {
			return nil, err
		}
		return c.divide(spans, middle, to)
	} else if !faithful && !(leg.Length() < 1e-7*c.size) {
		return nil, fmt.Errorf("it is not continuous at t = %.10g", from)
	}
	if len(spans) > MaxPieces/2 {
		return nil, fmt.Errorf("it is not smooth to rounding near t = %g, or needs more than %d pieces", from, MaxPieces/2)
	}
	if last := len(spans) - 1; last >= 0 {
		if joined, faithful := c.follow(spans[last].from, to); faithful && joined.Length() >= max(leg.Length(), spans[last].Length()) {
			return append(spans[:last], span{joined, spans[last].from, to}), nil
		}
	}
	return append(spans, span{leg, from, to}), nil
}

// PathOf returns the curve z(t) between two parameters.
func PathOf(name string, z func(t float64) complex128, from, to float64) (curve Curve) {
	if z == nil {
		return BadCurve(name, errors.New("its function is nil"))
	} else if math.IsNaN(from - from + to - to) {
		return BadCurve(name, errors.New("its parameters must be finite (a Ray can take it on to infinity)"))
	}
	var last float64
	defer func() {
		if cause := recover(); cause == errNotFinite {
			curve = BadCurve(name, fmt.Errorf("it is not finite at t = %g", last))
		} else if cause != nil {
			curve = BadCurve(name, fmt.Errorf("its function panics at t = %g: %v", last, cause))
		}
	}()
	c := tracer{at: func(t float64) complex128 {
		last = t
		point := z(t)
		if !geom.Finite(point) {
			panic(errNotFinite)
		}
		return point
	}}
	for k := range 16 {
		c.size = max(c.size, geom.Abs(c.at(from+(to-from)*(float64(k)+0.37)/16)-c.at(from)))
	}
	const first = 4 // pieces, so that the samples number 200, as on a segment
	var spans []span
	for k := range first {
		var err error
		end := from + (to-from)*float64(k+1)/first
		if k == first-1 {
			end = to
		}
		if spans, err = c.divide(spans, from+(to-from)*float64(k)/first, end); err != nil {
			return BadCurve(name, err)
		}
	}
	var legs []Leg
	start := spans[0].A
	for _, s := range spans { // what is too short to be a piece goes to its neighbour
		if s.A = start; s.Length() > 8*s.Slack(s.A)+100*pathRounding*c.size {
			legs, start = append(legs, s.Leg), s.B
		}
	}
	if len(legs) > 0 {
		legs[len(legs)-1].B = spans[len(spans)-1].B
	}
	return CurveOfLegs(name, legs...)
}

var errNotFinite = errors.New("not finite")

// Encloses returns 1 if z is left of the arc but right of the curve, −1 if it is the other way round, and else 0.
func (l Leg) Encloses(z complex128) int {
	w := l.Coordinate(z)
	if !(math.Abs(real(w)) < 1 && math.Abs(imag(w)) < 2*steepestCone) {
		return 0
	}
	switch h := imag(l.over(real(w))); {
	case 0 < imag(w) && imag(w) < h:
		return 1
	case h < imag(w) && imag(w) < 0:
		return -1
	}
	return 0
}

// Traced reports whether the leg departs from its piece.
func (l Leg) Traced() bool { return l.trace != nil }

// Cone bounds the angle at which a traced leg departs from its piece, as seen from either end.
func (l Leg) Cone() float64 { return l.trace.cone }

// Between returns the part of a traced leg between two parameters, on an arc of its own.
func (l Leg) Between(from, to float64) Leg {
	leg, _ := tracer{l.At, l.Length()}.follow(from, to)
	return leg
}

// root returns a zero of a smooth f between two points where its signs differ, by the Illinois method.
func root(f func(float64) float64, a, b float64) float64 {
	fa, fb := f(a), f(b)
	for range 100 {
		t := (a*fb - b*fa) / (fb - fa)
		if !(t > min(a, b) && t < max(a, b)) || math.Abs(fb) < wide.Epsilon {
			break
		}
		if ft := f(t); ft*fb < 0 {
			a, fa, b, fb = b, fb, t, ft
		} else {
			fa, b, fb = fa/2, t, ft
		}
	}
	if math.Abs(f(a)) < math.Abs(fb) {
		return a
	}
	return b
}
