package geom

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func randomPoint(r *rand.Rand) complex128 { return complex(r.NormFloat64(), r.NormFloat64()) }

func randomPiece(r *rand.Rand) Piece {
	p := Segment(randomPoint(r), randomPoint(r))
	switch r.IntN(3) {
	case 0:
		p.Ray = true
	case 1:
		p.Bulge = 2*r.Float64() - 1
	}
	return p
}

func TestPiecesAgreeWithTheirPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		p, at, z := randomPiece(r), 1.8*r.Float64()-0.9, randomPoint(r)
		fromStart, _ := p.Param(p.At(at), 0)
		held, holds := p.Holds(p.At(at))
		if Abs(fromStart-complex(at+1, 0)) > 1e-12 || !holds || math.Abs(held-at) > 1e-12 {
			t.Fatalf("%v at %g has the parameters %v and %g", p, at, fromStart-1, held)
		}
		if slope := (p.At(at+1e-6) - p.At(at-1e-6)) / 2e-6; Abs(slope/p.Velocity(at)-1) > 1e-7 {
			t.Fatalf("%v at %g has the velocity %v, want %v", p, at, p.Velocity(at), slope)
		}
		const steps = 500
		sub, length, angle := p.Sub(-1, at), 0.0, 0.0
		_, distance := sub.Nearest(z)
		for k := range steps {
			a, b := sub.At(2*float64(k)/steps-1), sub.At(2*float64(k+1)/steps-1)
			length, angle = length+Abs(b-a), angle+cmplx.Phase((b-z)/(a-z))
			if _, on := p.Holds(b); !on || Abs(b-z) < distance-1e-12 || !Bounds(sub).Meets(Box{b, b}) {
				t.Fatalf("%v of %v is off it, out of its box, or nearer to %v than %g", b, sub, z, distance)
			}
		}
		if math.Abs(length/sub.Length()-1) > 1e-5 || math.Abs(angle-sub.Angle(z)) > 1e-9 {
			t.Fatalf("%v has the length %g and the angle %g, want %g and %g", sub, sub.Length(), sub.Angle(z), length, angle)
		}
	}
}

func TestCellsMeetOnlyAtTheirEnds(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		pieces := []Piece{randomPiece(r), randomPiece(r), randomPiece(r), randomPiece(r)}
		pieces = append(pieces, pieces[0].Sub(-0.5, 0.3).Reversed(), Segment(pieces[1].At(0.2), randomPoint(r)))
		cells, lengths := Arrange(pieces), make([]float64, len(pieces))
		for i, cell := range cells {
			for _, cover := range cell.Covers {
				lengths[cover.Index] += cell.Length()
				if cover.Backward != (cover.Index == 4) {
					t.Fatalf("%v has the covers %v", cell.Piece, cell.Covers)
				}
			}
			for _, other := range cells[:i] {
				if Touch(cell.Sub(-0.999, 0.999), other.Piece) {
					t.Fatalf("%v meets %v", cell.Piece, other.Piece)
				}
			}
		}
		for k, p := range pieces {
			if lengths[k] != p.Length() && !(math.Abs(lengths[k]-p.Length()) < 1e-11) {
				t.Fatalf("the cells of %v have the length %g", p, lengths[k])
			}
		}
	}
}

func TestCirclesInAnyUnit(t *testing.T) {
	for _, unit := range []complex128{1e-9, 1, 1e9i} {
		circle := Arcs(3*unit, Abs(unit), 0.1, 0.1+2*math.Pi)
		if Winding(circle, 3.999999*unit) != 1 || Winding(Reverse(circle), 3*unit) != -1 || Winding(circle, 4.000001*unit) != 0 {
			t.Errorf("the winding numbers in units of %v", unit)
		}
		var points []complex128
		for _, arc := range circle {
			points = append(points, Crossings(arc, Piece{A: 0.6i * unit, B: unit, Ray: true})...)
		}
		if len(points) != 2 || Abs(points[0]*points[1]/(unit*unit)-(2.2+0.6i)*(3.8+0.6i)) > 1e-12 {
			t.Errorf("a ray crosses the circle at %v", points)
		}
	}
}

func TestAChartStraightensItsArc(t *testing.T) {
	arc := Piece{A: 1, B: 2 + 3i, Bulge: 0.4}
	chart := ChartOf(arc)
	if Abs(chart.Point(0.3)-arc.At(0.3)) > 1e-14 || Abs(chart.Coordinate(chart.Point(0.2-0.7i))-(0.2-0.7i)) > 1e-14 {
		t.Error("the coordinate is not the parameter of the arc")
	}
	for _, p := range chart.Path(-1+1i, 2+1i) {
		if w := chart.Coordinate(p.At(0.37)); math.Abs(imag(w)-1) > 1e-13 {
			t.Errorf("the image of a segment holds the coordinate %v", w)
		}
	}
}

func TestSearchesOnAnInterval(t *testing.T) {
	if in, out := Bisect(3, 0, 40, func(x float64) bool { return x*x > 2 }); !(out <= math.Sqrt2 && math.Sqrt2 <= in && in-out < 3e-12) {
		t.Errorf("√2 lies between %v and %v", out, in)
	}
	if x := Minimise(math.Cos, 0, 5, 30); math.Abs(x-math.Pi) > 1e-5 {
		t.Errorf("the cosine is least at %v", x)
	}
}
