package gfunction

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A track is the line or circle that a contour lies on. Its coordinate x is the distance along
// the line, or the angle on the circle. The + side is on the left.
type track struct {
	centre    complex128
	direction complex128 // of a line
	radius    float64    // 0 for a line
}

// trackOf returns the track that carries a piece.
func trackOf(p geom.Piece) track {
	switch {
	case p.Ray:
		return track{centre: p.A, direction: geom.Unit(p.B)}.rightward()
	case p.Bulge == 0:
		return track{centre: p.A, direction: geom.Unit(p.B - p.A)}.rightward()
	}
	outward := (p.B - p.A) * complex(0, (1+p.Bulge*p.Bulge)/(4*p.Bulge))
	t := track{centre: p.At(0) - outward, radius: geom.Abs(outward)}
	if geom.Abs(t.centre) < 1e-14*t.radius {
		t.centre, t.radius = 0, geom.Abs(p.A)
	}
	return t
}

// rightward directs a line to the right, and measures it from its point nearest to the origin.
func (t track) rightward() track {
	if real(t.direction) < 0 || real(t.direction) == 0 && imag(t.direction) < 0 {
		t.direction = 0 - t.direction
	}
	t.centre -= geom.Scale(t.coordinate(t.centre+t.centre), t.direction)
	return t
}

func (t track) round() bool { return t.radius > 0 }

func (t track) point(x float64) complex128 {
	if t.round() {
		return t.centre + geom.Scale(t.radius, geom.Direction(x))
	}
	return t.centre + geom.Scale(x, t.direction)
}

// coordinate returns x for the point of the track that is nearest to z.
func (t track) coordinate(z complex128) float64 {
	if t.round() {
		return cmplx.Phase(z - t.centre)
	}
	return real((z - t.centre) * cmplx.Conj(t.direction))
}

// offset returns the distance of z from the track, positive on the + side.
func (t track) offset(z complex128) float64 {
	if t.round() {
		return t.radius - geom.Abs(z-t.centre)
	}
	return imag((z - t.centre) * cmplx.Conj(t.direction))
}

// holds reports whether z lies on the track up to rounding.
func (t track) holds(z complex128) bool {
	return math.Abs(t.offset(z)) <= 4e-15*(geom.Abs(z)+geom.Abs(t.centre)+t.radius)
}

// side returns 1 on the + side and on the track, and −1 on the other.
func (t track) side(z complex128) float64 {
	if t.offset(z) < 0 {
		return -1
	}
	return 1
}

// onSide returns z if it lies on the given side or on the track, and otherwise its mirror image.
func (t track) onSide(z complex128, side float64) complex128 {
	switch {
	case t.side(z) == side || t.holds(z):
		return z
	case t.round():
		return t.centre + complex(t.radius*t.radius, 0)/cmplx.Conj(z-t.centre)
	}
	return z - complex(0, 2*t.offset(z))*t.direction
}

// piece returns the part of the track between two coordinates, one of which may be infinite.
// A ray runs outward. An arc is at most a half circle.
func (t track) piece(from, to float64) geom.Piece {
	switch {
	case math.IsInf(from, -1):
		return geom.Piece{A: t.point(to), B: 0 - t.direction, Ray: true}
	case math.IsInf(to, 1):
		return geom.Piece{A: t.point(from), B: t.direction, Ray: true}
	case t.round():
		return geom.Piece{A: t.point(from), B: t.point(to), Bulge: -math.Tan((to - from) / 4)}
	}
	return geom.Segment(t.point(from), t.point(to))
}

// An interval is a range of the coordinate of a track.
type interval struct{ from, to float64 }

func (i interval) length() float64 { return i.to - i.from }
func (i interval) middle() float64 { return (i.from + i.to) / 2 }

func (i interval) meet(j interval) interval { return interval{max(i.from, j.from), min(i.to, j.to)} }

func (i interval) shifted(by float64) interval { return interval{i.from + by, i.to + by} }

// locate returns the interval that a piece covers, and whether the piece runs against the track.
func (t track) locate(p geom.Piece) (i interval, backward, on bool) {
	near := func(z complex128) bool { return math.Abs(t.offset(z)) <= 4*p.Slack(z)+1e-14*t.radius }
	if !near(p.A) || !near(p.At(0)) || !near(p.At(0.5)) || (p.Bulge != 0) != t.round() {
		return i, false, false
	}
	from, to := t.coordinate(p.A), t.coordinate(p.B)
	switch {
	case p.Ray:
		to = math.Copysign(math.Inf(1), t.coordinate(p.A+p.B)-from)
	case t.round():
		to = from - 4*math.Atan(p.Bulge)
	}
	return interval{min(from, to), max(from, to)}, to < from, true
}

// An expFunc gives a 2×2 jump whose entries are a·exp(s).
type expFunc = func(z complex128) (a, s cmat.Matrix)

// A span is a part of the contour, run along its track.
type span struct {
	interval
	jump expFunc
}

// A layout is a contour that lies on one track.
type layout struct {
	track
	spans  []span     // in order; on a circle they repeat for some turns
	runs   []interval // the spans joined, as far as a band can pass from one to the next
	size   float64    // the length on which a jump on a ray is expected to change
	closed bool       // the one run is the whole circle
}

// wallStep is the change in the logarithm of a jump, from one span to the next, that a band cannot pass.
const wallStep = 6

func newLayout(t track, spans []span) *layout {
	l := &layout{track: t, size: 1}
	for turn := -2.0; turn <= 3; turn++ {
		for _, s := range spans {
			if t.round() || turn == 0 {
				l.spans = append(l.spans, span{s.shifted(2 * math.Pi * turn), s.jump})
			}
		}
	}
	slices.SortFunc(l.spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	for i, s := range l.spans {
		if i > 0 && l.joined(l.spans[i-1], s) {
			l.runs[len(l.runs)-1].to = s.to
		} else {
			l.runs = append(l.runs, s.interval)
		}
	}
	l.closed = t.round() && len(l.runs) == 1
	return l
}

func (l *layout) joined(a, b span) bool {
	if b.from-a.to > 1e-13*max(1, math.Abs(a.to)) {
		return false
	}
	step := 1e-9 * min(a.length(), b.length(), max(1, math.Abs(a.to)))
	before, after := levels(a.jump(l.point(a.to-step))), levels(b.jump(l.point(a.to+step)))
	for e := range before {
		if math.Abs(before[e]-after[e]) > wallStep {
			return false
		}
	}
	return true
}

// jumpAt returns the jump at a coordinate that lies on a run.
func (l *layout) jumpAt(x float64) expFunc {
	i, _ := slices.BinarySearchFunc(l.spans, x, func(s span, x float64) int { return cmp.Compare(s.to, x) })
	return l.spans[min(i, len(l.spans)-1)].jump
}

// runAt returns the run that holds a coordinate, or the next one.
func (l *layout) runAt(x float64) interval {
	i, _ := slices.BinarySearchFunc(l.runs, x, func(r interval, x float64) int { return cmp.Compare(r.to, x) })
	return l.runs[min(i, len(l.runs)-1)]
}

// The entries of a 2×2 matrix, row after row.
const (
	first = iota
	upper
	lower
	second
)

// levels returns the logarithm of the size of each entry.
func levels(a, s cmat.Matrix) (level [4]float64) {
	for e := range level {
		if level[e] = math.Log(geom.Abs(a.At(e/2, e%2))); !math.IsInf(level[e], -1) {
			level[e] += real(s.At(e/2, e%2))
		}
	}
	return level
}

// A reading is the jump at a point of the contour.
type reading struct {
	x     float64
	level [4]float64
	rate  [4]float64 // of the phase of each entry, per unit of x
}

// read returns the jump at x. It takes rates over a step, which must stay on the run.
func (l *layout) read(x, step float64) reading {
	jump := l.jumpAt(x)
	a, s := jump(l.point(x))
	b, t := jump(l.point(x + step))
	r := reading{x: x, level: levels(a, s)}
	for e := range r.rate {
		if i, j := e/2, e%2; a.At(i, j) != 0 && b.At(i, j) != 0 {
			turn := cmplx.Phase(geom.Unit(b.At(i, j))*cmplx.Conj(geom.Unit(a.At(i, j)))) + imag(t.At(i, j)-s.At(i, j))
			// A sign change at a zero is no oscillation, nor is the cut of a logarithm in an exponent.
			r.rate[e] = math.Remainder(turn, math.Pi) / step
		}
	}
	return r
}

// stepAt returns the step for the rates at a point of an interval whose features are of the given size.
// It turns a phase of 10⁷ radians by a tenth of one, and points away from the nearer end.
func stepAt(x float64, in interval, size float64) float64 {
	room := min(x-in.from, in.to-x)
	step := max(min(1e-8*size, room/50), 1e-14*math.Abs(x))
	if in.to-x < x-in.from {
		step = -step
	}
	return x + step - x
}

// path returns a finite interval of the track as pieces.
func (t track) path(i interval) []geom.Piece {
	if t.round() {
		return geom.Arcs(t.centre, t.radius, i.from, i.to)
	}
	return []geom.Piece{t.piece(i.from, i.to)}
}

// distance returns how far two coordinates are apart along the track.
func (t track) distance(x, y float64) float64 {
	if t.round() {
		return math.Abs(math.Remainder(x-y, 2*math.Pi))
	}
	return math.Abs(x - y)
}
