// Package geom is the plane geometry of contours: segments, circular arcs and
// rays, each the image of [−1, 1] under a Möbius map, and the arrangement that
// several of them form.
package geom

import (
	"fmt"
	"math"
	"math/cmplx"
)

// A Piece is an oriented segment or circular arc from A to B, or a ray from A.
type Piece struct {
	A, B  complex128 // for a ray, A+B is the point with parameter 0
	Bulge float64    // tan of a quarter of the arc's angle, positive if it bulges to the left
	Ray   bool
}

// Segment returns the straight piece from a to b.
func Segment(a, b complex128) Piece { return Piece{A: a, B: b} }

// Polyline returns the segments between consecutive distinct points.
func Polyline(points ...complex128) []Piece {
	var path []Piece
	for i := 1; i < len(points); i++ {
		if points[i-1] != points[i] {
			path = append(path, Segment(points[i-1], points[i]))
		}
	}
	return path
}

// Polygon returns the polyline through some points and back to the first.
func Polygon(points ...complex128) []Piece {
	if len(points) == 0 {
		return nil
	}
	return Polyline(append(points[:len(points):len(points)], points[0])...)
}

// Area returns the area of a polygon, which is negative if that runs clockwise.
func Area(corners []complex128) (sum float64) {
	for k := 2; k < len(corners); k++ {
		sum += cross(corners[k-1]-corners[0], corners[k]-corners[0]) / 2
	}
	return sum
}

// Arcs returns the arc of a circle between two angles, in pieces of at most a quarter turn.
func Arcs(centre complex128, radius, from, to float64) []Piece {
	n := max(1, int(math.Ceil(math.Abs(to-from)/(math.Pi/2)-1e-9)))
	step := (to - from) / float64(n)
	path := make([]Piece, n)
	for k := range path {
		path[k] = Piece{
			A:     centre + Scale(radius, Direction(from+float64(k)*step)),
			B:     centre + Scale(radius, Direction(from+float64(k+1)*step)),
			Bulge: -math.Tan(step / 4),
		}
	}
	return path
}

// Direction returns exp(i·angle), and exactly ±1 or ±i at multiples of π/2.
func Direction(angle float64) complex128 {
	quarters := math.Round(angle / (math.Pi / 2))
	if math.Abs(angle-quarters*math.Pi/2) < 1e-15*max(1, math.Abs(angle)) {
		return [4]complex128{1, 1i, -1, -1i}[int(quarters)&3]
	}
	return cmplx.Rect(1, angle)
}

// Scale returns s·z.
func Scale(s float64, z complex128) complex128 { return complex(s*real(z), s*imag(z)) }

// Abs returns |z|, faster than cmplx.Abs.
func Abs(z complex128) float64 {
	if s := real(z)*real(z) + imag(z)*imag(z); s > 1e-290 && s < 1e290 {
		return math.Sqrt(s)
	} else if z == 0 {
		return 0
	}
	return cmplx.Abs(z)
}

// Unit returns z/|z|.
func Unit(z complex128) complex128 {
	r := Abs(z)
	return complex(real(z)/r, imag(z)/r)
}

// Finite reports whether z is neither infinite nor NaN.
func Finite(z complex128) bool { return 0*real(z)+0*imag(z) == 0 }

// Show formats a point for a message.
func Show(z complex128) string {
	re, im := real(z)+0, imag(z)+0
	switch {
	case math.Abs(im) <= 1e-7*math.Abs(re):
		return fmt.Sprintf("%.6g", re)
	case math.Abs(re) <= 1e-7*math.Abs(im):
		return fmt.Sprintf("%.6gi", im)
	}
	return fmt.Sprintf("%.6g%+.6gi", re, im)
}

// Straight reports whether p is a segment.
func (p Piece) Straight() bool { return !p.Ray && p.Bulge == 0 }

// Local returns the point with parameter t as the nearer finite end plus an offset.
// The sum is not formed, so points near an end keep their relative position.
func (p Piece) Local(t float64) (end, offset complex128) {
	if p.Ray {
		return p.A, Scale((1+t)/(1-t), p.B)
	}
	side := -1.0
	end = p.A
	if t > 0 {
		end, side = p.B, 1
	}
	offset = Scale((t-side)/2, p.B-p.A)
	if p.Bulge != 0 {
		offset *= complex(1, -side*p.Bulge) / complex(1, p.Bulge*t)
	}
	return end, offset
}

// At returns the point with parameter t. A zero coordinate is never negative.
func (p Piece) At(t float64) complex128 {
	end, offset := p.Local(t)
	return complex(real(end)+real(offset)+0, imag(end)+imag(offset)+0)
}

// Velocity returns dz/dt.
func (p Piece) Velocity(t float64) complex128 {
	if p.Ray {
		return Scale(2/((1-t)*(1-t)), p.B)
	}
	v := Scale((1+p.Bulge*p.Bulge)/2, p.B-p.A)
	if p.Bulge != 0 {
		d := complex(1, p.Bulge*t)
		v /= d * d
	}
	return v
}

// Param inverts At for the point z = end + offset, which may lie anywhere.
// It returns t+1 and t−1, each accurate where it is small.
func (p Piece) Param(end, offset complex128) (fromStart, fromEnd complex128) {
	a := end - p.A + offset
	if p.Ray {
		r := 2 / (a + p.B)
		return a * r, -p.B * r
	}
	b := end - p.B + offset
	if p.Bulge == 0 {
		d := p.B - p.A
		r := Scale(2/(real(d)*real(d)+imag(d)*imag(d)), cmplx.Conj(d))
		return a * r, b * r
	}
	beta := complex(0, p.Bulge)
	r := 2 / (p.B - p.A - beta*(a+b))
	return a * (1 - beta) * r, b * (1 + beta) * r
}

// Nearest returns the parameter of the point of p that is nearest to z, and its distance.
func (p Piece) Nearest(z complex128) (t, distance float64) {
	switch {
	case p.Ray:
		s := max(0, real((z-p.A)/p.B))
		return (s - 1) / (s + 1), Abs(z - p.A - Scale(s, p.B))
	case p.Bulge == 0:
		fromStart, _ := p.Param(z, 0)
		t = real(fromStart) - 1
	default:
		middle := p.At(0)
		radius := (p.B - p.A) * complex(0, (1+p.Bulge*p.Bulge)/(4*p.Bulge)) // from the centre to the middle
		t = -math.Tan(cmplx.Phase(1+(z-middle)/radius)/2) / p.Bulge
	}
	t = min(1, max(-1, t))
	return t, Abs(z - p.At(t))
}

// Sub returns the part of p between two parameters. It is a ray if p is one and t1 is 1.
func (p Piece) Sub(t0, t1 float64) Piece {
	if p.Ray && t1 == 1 {
		return Piece{A: p.At(t0), B: Scale(2/(1-t0), p.B), Ray: true}
	}
	sub := Piece{A: p.At(t0), B: p.At(t1)}
	if p.Bulge != 0 {
		sub.Bulge = math.Tan((math.Atan(p.Bulge*t1) - math.Atan(p.Bulge*t0)) / 2)
	}
	return sub
}

// Reversed returns a finite piece run backwards.
func (p Piece) Reversed() Piece { return Piece{A: p.B, B: p.A, Bulge: 0 - p.Bulge} }

// Reverse returns a path of finite pieces run backwards.
func Reverse(path []Piece) []Piece {
	back := make([]Piece, len(path))
	for i, p := range path {
		back[len(path)-1-i] = p.Reversed()
	}
	return back
}

// Length returns the arc length, which is +Inf for a ray.
func (p Piece) Length() float64 {
	switch {
	case p.Ray:
		return math.Inf(1)
	case p.Bulge == 0:
		return Abs(p.B - p.A)
	}
	return Abs(p.B-p.A) * (1 + p.Bulge*p.Bulge) * math.Atan(p.Bulge) / p.Bulge
}

// Ends returns the finite ends.
func (p Piece) Ends() []complex128 {
	if p.Ray {
		return []complex128{p.A}
	}
	return []complex128{p.A, p.B}
}

// Angle returns the angle that the piece subtends at z, anticlockwise.
func (p Piece) Angle(z complex128) float64 {
	if p.Ray {
		return cmplx.Phase(p.B * cmplx.Conj(p.A-z))
	}
	return cmplx.Phase((p.B-z)*cmplx.Conj(p.A-z)*p.turn()) - cmplx.Phase(p.turn())
}

// AngleOnLeft returns Angle for a point just to the left of the piece.
func (p Piece) AngleOnLeft() float64 { return math.Pi - cmplx.Phase(p.turn()) }

// turn rotates (B−z)/(A−z) so that it is negative for z on the piece.
func (p Piece) turn() complex128 { return complex(1-p.Bulge*p.Bulge, 2*p.Bulge) }

// Winding returns the winding number of a closed path about z.
func Winding(loop []Piece, z complex128) int {
	sum := 0.0
	for _, p := range loop {
		sum += p.Angle(z)
	}
	return int(math.Round(sum / (2 * math.Pi)))
}

// A Box is a rectangle with sides parallel to the axes.
type Box struct{ Min, Max complex128 }

// With returns the smallest box that contains b and z.
func (b Box) With(z complex128) Box {
	return Box{
		complex(min(real(b.Min), real(z)), min(imag(b.Min), imag(z))),
		complex(max(real(b.Max), real(z)), max(imag(b.Max), imag(z))),
	}
}

// Bounds returns a box around the finite pieces and the starts of the rays.
func Bounds(pieces ...Piece) Box {
	if len(pieces) == 0 {
		return Box{}
	}
	b := Box{pieces[0].A, pieces[0].A}
	for _, p := range pieces {
		if b = b.With(p.A); !p.Ray {
			b = b.With(p.B)
		}
		if p.Bulge != 0 { // the arc lies between its chord and the tangent at its middle
			rise := (p.B - p.A) * complex(0, p.Bulge/2)
			b = b.With(p.A + rise).With(p.B + rise)
		}
	}
	return b
}

// Size returns the length of the diagonal.
func (b Box) Size() float64 { return Abs(b.Max - b.Min) }

// Centre returns the middle of the box.
func (b Box) Centre() complex128 { return Scale(0.5, b.Min+b.Max) }

// Meets reports whether two boxes overlap or touch, up to rounding.
func (b Box) Meets(c Box) bool {
	gap := max(real(b.Min-c.Max), real(c.Min-b.Max), imag(b.Min-c.Max), imag(c.Min-b.Max))
	return gap <= 0 || gap <= 4*rounding*(Abs(b.Min)+Abs(b.Max)+Abs(c.Min)+Abs(c.Max))
}

// Distance returns that from z to the nearest of some pieces, or +Inf if there are none.
func Distance(pieces []Piece, z complex128) float64 {
	least := math.Inf(1)
	for _, p := range pieces {
		_, distance := p.Nearest(z)
		least = min(least, distance)
	}
	return least
}
