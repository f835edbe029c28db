package geom

import (
	"math"
	"math/cmplx"
)

// A Chart is a conformal coordinate w in which an arc is the segment [−1, 1].
// The zero Chart is w = z.
type Chart struct{ arc Piece }

// ChartOf returns the chart that straightens a piece.
func ChartOf(p Piece) Chart {
	if p.Bulge == 0 {
		return Chart{}
	}
	return Chart{p}
}

// Point returns the point z with coordinate w.
func (c Chart) Point(w complex128) complex128 {
	if c.arc.Bulge == 0 {
		return w
	}
	beta, half := complex(0, c.arc.Bulge), Scale(0.5, c.arc.B-c.arc.A)
	if real(w) > 0 {
		return c.arc.B + half*(w-1)*(1-beta)/(1+beta*w)
	}
	return c.arc.A + half*(w+1)*(1+beta)/(1+beta*w)
}

// Coordinate inverts Point.
func (c Chart) Coordinate(z complex128) complex128 {
	switch {
	case c.arc.Bulge == 0:
		return z
	case z == c.arc.B:
		return 1
	}
	fromStart, _ := c.arc.Param(z, 0)
	return fromStart - 1
}

// Infinity returns the coordinate of z = ∞, if it is finite.
func (c Chart) Infinity() (w complex128, finite bool) {
	return complex(0, 1/c.arc.Bulge), c.arc.Bulge != 0
}

// Path returns the pieces that are the polyline through the given coordinates.
func (c Chart) Path(ws ...complex128) []Piece {
	var path []Piece
	for _, p := range Polyline(ws...) {
		path = c.appendImage(path, p)
	}
	return path
}

func (c Chart) appendImage(path []Piece, p Piece) []Piece {
	pole, curved := c.Infinity()
	if !curved {
		return append(path, p)
	}
	// The image turns by twice the angle that the segment subtends at the pole of the map.
	angle := cmplx.Phase((p.B - pole) / (p.A - pole))
	if math.Abs(angle) > 1.6 && p.Length() > 1e-9 {
		return c.appendImage(c.appendImage(path, p.Sub(-1, 0)), p.Sub(0, 1))
	}
	return append(path, Piece{A: c.Point(p.A), B: c.Point(p.B), Bulge: math.Tan(angle / 2)})
}
