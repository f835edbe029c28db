package descent

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// A jump that oscillates for ever and decays only like a power cannot be cut off, and no number
// of points resolves it. Its lens is opened out to a large distance as usual, and continued from
// there as a strip. Analyticity in that strip is taken on trust.

// extendTails moves the start of each such ray far out, and returns the new starts.
func (d *deformer) extendTails() []complex128 {
	var edges []model.Edge
	var starts []complex128
	for _, e := range d.state.Edges {
		if distance, ok := d.tailDistance(e); ok {
			near, step := e, geom.Scale(distance, geom.Unit(e.B))
			near.Piece = geom.Segment(e.A, e.A+step)
			e.Piece = geom.Piece{A: near.B, B: step, Ray: true}
			edges, starts = append(edges, near.Forward()), append(starts, e.A)
		}
		edges = append(edges, e)
	}
	d.state = d.state.WithEdges(edges)
	return starts
}

// tailDistance returns a distance along an oscillating ray beyond which the frequencies keep
// their order and do not fall, as far as float64 can tell.
func (d *deformer) tailDistance(e model.Edge) (distance float64, ok bool) {
	if e.Void || !e.Ray || !e.Movable() || d.state.Size == 1 {
		return 0, false
	}
	t := d.terrain(e.Jump, geom.Chart{})
	var last order
	frequency, steady, phase := 0.0, 0.0, 0.0
	for r := geom.Abs(e.B); r < 1e6*geom.Abs(e.B) && phase < 1e10; r *= 1.5 {
		// A short piece, so that the phase turns little within the step of the difference.
		length := r / max(1, phase/1e6)
		from := e.A + geom.Scale(r, geom.Unit(e.B))
		o, spread := t.orderAt(geom.Segment(from, from+geom.Scale(length, geom.Unit(e.B))), 0)
		if len(o.blocks) == 0 && t.level(from) < -30 {
			break
		}
		if len(o.blocks) == 0 || !o.equal(last) || 2*spread/length < 0.99*frequency {
			steady = r
		}
		last, frequency, phase = o, 2*spread/length, 2*spread/length*r
		if r < 300*geom.Abs(e.B) && phase < 1e8 || r < 4*steady || phase < 1e3 {
			distance = r
		}
	}
	return distance, distance > 2*steady && phase > 1e3
}

// continued extends the sweep of a factor along the strip beyond each open end of its lens.
func (d *deformer) continued(s *model.State, l lens, f model.Word, route []complex128, side float64) *model.State {
	for k, end := range [2]complex128{l.A, l.B} {
		if !l.open[k] {
			continue
		}
		outward := geom.Scale(float64(2*k-1), geom.Unit(l.B-l.A))
		top := [2]complex128{route[1], route[len(route)-2]}[k]
		if len(route) == 2 {
			continue // the factor is I
		}
		// Swept to the left, f leaves the end of the word; to the right, its start. The ray runs outward.
		gauge := f.Power(-int(side))
		edges := slices.DeleteFunc(slices.Clone(s.Edges), func(e model.Edge) bool {
			_, closing := geom.Segment(end, top).Holds(e.At(0))
			return closing && !e.Ray
		})
		for i, e := range edges {
			if e.Ray && e.A == end {
				factors := d.factor(l.edge.Jump, l.order)
				jump := substitute(e.Jump.Power(2*k-1), l.edge.Jump, model.Product(factors[:]...))
				if side > 0 {
					jump = model.Product(jump, gauge)
				} else {
					jump = model.Product(gauge.Inverse(), jump)
				}
				edges[i].Jump = jump.Power(2*k - 1)
			}
		}
		s = s.Derive(edges, func(z complex128) model.Word {
			if y := real((z - end) / (top - end)); real((z-end)/outward) > 0 && y > 0 && y < 1 && !math.IsInf(model.Strength(f.At(z)), 1) {
				return gauge
			}
			return nil
		})
	}
	return s
}
