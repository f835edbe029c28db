package descent

import (
	"math"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// A phase such as t/z oscillates ever faster towards its essential singularity, as a tail does
// towards infinity. The lenses on its two sides are opened up to a small distance from it, and
// their factors go on from there straight to the point, where they vanish.

// A pinch is the end of a lens that goes on to an essential singularity.
type pinch struct{ end, singular complex128 }

// pinchOff returns the edges without the last bit before each essential singularity that is among some points.
func pinchOff(given []move.Edge, points []complex128, tol float64) (edges []move.Edge, pinches []pinch) {
	edges = given
	for _, z := range points {
		var next []move.Edge
		for _, e := range edges {
			if _, on := e.Holds(z); !on || !e.Straight() || e.Jump.At(z).IsFinite() {
				next = append(next, e)
				continue
			}
			for k, far := range [2]complex128{e.A, e.B} {
				if far == z {
					continue
				}
				side := e
				end, live := pinchPoint(e.Jump, z, far, tol)
				if side.Piece = [2]geom.Piece{geom.Segment(far, end), geom.Segment(end, far)}[k]; live {
					pinches = append(pinches, pinch{end, z})
				}
				next = append(next, side)
			}
		}
		edges = next
	}
	return edges, pinches
}

// pinchPoint returns the point, on the way from far to z, where a lens should end, and whether the
// jump is still live there. That is z itself unless the oscillation gets faster without bound.
func pinchPoint(jump move.Jump, z, far complex128, tol float64) (end complex128, live bool) {
	const (
		nearest  = 1e-11 // share of the way
		fewTurns = 100   // the phase from which there is surely an essential singularity
		// Within these, Reroute takes the last bit on trust.
		highPhase = 2e6
		slight    = 2e-4 // share of the tolerance
	)
	end = z
	for share := 0.5; share > nearest; share /= 1.5 {
		w := z + geom.Scale(share, far-z)
		level, distance := jump.Level(w), geom.Abs(w-z)
		if level <= move.Faint || level >= move.Overflow { // very close, a jump that has vanished may be 0·∞
			if end == z {
				end = w
			}
			continue
		}
		end = z
		frequency, _ := jump.Oscillation(geom.Segment((z+w)/2, w+(w-z)/2), 0)
		closer, _ := jump.Oscillation(geom.Segment(z, w), 0)
		if phase := frequency * distance; closer > 2*frequency && phase > fewTurns && (phase > highPhase || distance*math.Exp(level) < slight*tol) {
			return w, true
		}
	}
	return end, false
}

// pinched takes a factor off the last bit before each essential singularity that its lens goes on to.
func pinched(c *move.Contour, l lens, factor move.Jump, route []complex128) (_ *move.Contour, err error) {
	for k, p := range l.pinches {
		if p != nil && l.open[k] && len(route) > 2 && err == nil {
			top, jump := [2]complex128{route[1], route[len(route)-2]}[k], [2]move.Jump{factor.Inverse(), factor}[k]
			c, err = c.Reroute(move.Part{Path: geom.Polyline(top, p.end, p.singular), Jump: jump}, geom.Polyline(top, p.singular))
		}
	}
	return c, err
}

// funnel returns the tops that follow the one at end k of a lens, if that is pinched. They keep
// the lens thin, so that the factor inside it stays in range.
func (r *router) funnel(k int) (tops []complex128) {
	const widening = 6 // from each top to the next
	if r.pinches[k] == nil {
		return nil
	}
	gap := geom.Abs(r.pinches[k].end - r.pinches[k].singular)
	for d := widening * gap; d < r.length/widening; d *= widening {
		top, level := r.top([2]float64{d, r.length - d}[k])
		if level > move.Faint || imag(r.local(top)) > d {
			break
		}
		tops = append(tops, top)
	}
	return tops
}
