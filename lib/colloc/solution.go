package colloc

import (
	"fmt"
	"iter"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"sync"
	"weak"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
)

// A Solution is the solution Φ of the problem that the user posed, whatever contour it was
// computed on. Its methods may be called concurrently if the jumps may.
type Solution struct {
	mesh    *mesh
	density *density
	check   check
	rounds  int
	gain    float64 // of the inverse of the system on a random vector; set only if no digit is trusted

	// The factors save a derivative some time. They are held weakly, so that a list of solutions stays small.
	system  weak.Pointer[system]
	points  []goal // for the points of WithTolAt
	entries []goal // for the entries of the residue, if they have scales of their own

	onTails wide.Bounded // the part of the residue on open tails

	legsOnce sync.Once
	legs     []boxedLeg

	residueOnce sync.Once
	residue     wide.Bounded // with the errors of undoing the passes alone

	mu             sync.Mutex
	refinedFurther *Solution // for moments
	cond           float64
}

// At returns Φ(z), also right next to the contour and inside regions that a deformation swept.
// On the contour it returns Φ₊. Entries are not finite where Φ overflows, at a pole, and at a
// singular end if they have no limit there. With GrowLike, an entry that underflows is NaN too.
//
// At may call the jumps, and panics if a variable that they read has changed since the solve.
func (s *Solution) At(z complex128) cmat.Matrix {
	normal, _, _ := s.beside(z)
	phi := s.from(z, normal)
	if !slices.Contains(s.mesh.unbounded, z) {
		return phi
	}
	rows, cols := phi.Dims()
	entries := phi.AppendEntries(nil)
	for k, nearby := range s.from(z+geom.Scale(s.step(z), normal), normal).AppendEntries(nil) {
		if !(geom.Abs(nearby-entries[k]) < 1e-7*max(1, geom.Abs(nearby))) {
			entries[k] = cmplx.NaN()
		}
	}
	return cmat.New(rows, cols, entries)
}

// Boundary returns Φ₊(z) and Φ₋(z) at a point of the posed contour that is not a junction.
func (s *Solution) Boundary(z complex128) (plus, minus cmat.Matrix, err error) {
	normal, on, junction := s.beside(z)
	switch {
	case !on:
		return plus, minus, fmt.Errorf("z = %s does not lie on the contour: use At", geom.Show(z))
	case junction:
		return plus, minus, fmt.Errorf("z = %s is an end or a junction, where the contour does not have two sides", geom.Show(z))
	}
	return s.from(z, normal), s.from(z, -normal), nil
}

// beside returns a direction in which a very short step from z stays on z's side of the posed
// contour, or leads to its + side. It is skew, so as not to run along some other edge.
func (s *Solution) beside(z complex128) (direction complex128, on, junction bool) {
	direction = 0.8186 + 0.5743i
	nearest, ends := s.step(z)*4, 0
	var tangent complex128
	for leg := range s.legsAround(z) {
		t, distance := leg.Nearest(z)
		if distance > nearest && distance > leg.Slack(z)/16 {
			continue
		}
		along := geom.Unit(leg.Velocity(t))
		if leg.Backward {
			along = -along
		}
		side := math.Copysign(1, imag((z-leg.At(t))/along))
		// Parallel to an axis, the coordinates tell the side exactly.
		if exact := leg.Bulge == 0 && real(along)*imag(along) == 0; distance <= leg.Slack(z)/16 && (!exact || imag((z-leg.A)/along) == 0) {
			if geom.Abs(z-leg.A) <= leg.Slack(z) || !leg.Ray && geom.Abs(z-leg.B) <= leg.Slack(z) {
				ends++
			}
			if on {
				junction = junction || geom.Abs(along-tangent) > 1e-9 && (ends > 0 || geom.Abs(along+tangent) > 1e-9)
				continue
			}
			on, side, distance, tangent = true, 1, 0, along
		} else if on {
			continue
		}
		direction, nearest = along*complex(0.0612, side*0.9981), distance
	}
	return direction, on, junction || ends == 1
}

// A boxedLeg is a leg of the posed contour, with a box that holds all points within a step of it.
type boxedLeg struct {
	geom.Box
	leg *posing.Leg
}

// legsAround yields the legs of the posed contour, without most of those that are far from z.
func (s *Solution) legsAround(z complex128) iter.Seq[*posing.Leg] {
	s.legsOnce.Do(func() {
		for _, part := range s.mesh.state.Posed.Parts {
			for k := range part.Legs {
				leg := &part.Legs[k]
				box := geom.Bounds(leg.Piece)
				margin := leg.Length()/4 + 1e-8*(geom.Abs(leg.A)+s.mesh.scale) // a path may stray from its piece
				s.legs = append(s.legs, boxedLeg{geom.Box{Min: box.Min - complex(margin, margin), Max: box.Max + complex(margin, margin)}, leg})
			}
		}
	})
	return func(yield func(*posing.Leg) bool) {
		for i := range s.legs {
			b := &s.legs[i]
			if !(real(z) < real(b.Min) || real(z) > real(b.Max) || imag(z) < imag(b.Min) || imag(z) > imag(b.Max)) && !yield(b.leg) {
				return
			}
		}
	}
}

// step returns a distance that rounding cannot bridge, but that no feature near z is smaller than.
func (s *Solution) step(z complex128) float64 {
	step := 1e-11 * (geom.Abs(z) + 1e-2*s.mesh.scale)
	for leg := range s.legsAround(z) {
		for _, end := range leg.Ends() {
			if gap := geom.Abs(z - end); gap > leg.Slack(z)/16 {
				step = min(step, gap/8)
			}
		}
	}
	return step
}

// from returns the limit of Φ at z from the given direction.
func (s *Solution) from(z, direction complex128) cmat.Matrix {
	state := s.mesh.state
	switch {
	case cmplx.IsInf(z) && state.Posed.HasLimit():
		return state.UndoSeries(laurent.Series{s.one()})[0].Value.Value()
	case !geom.Finite(z) || slices.ContainsFunc(s.mesh.poles, func(p model.Pole) bool { return p.At == z }):
		return s.Residue().Scale(cmplx.NaN())
	}
	value, _ := state.Undo(s.inner(z, direction), z, z+geom.Scale(s.step(z), direction))
	return s.narrowed(value)
}

// narrowed multiplies a value out. Where each entry has a scale of its own, one that lies beyond float64 is NaN:
// zero would pass for a result.
func (s *Solution) narrowed(m wide.Matrix) cmat.Matrix {
	if m.Plain() || !s.mesh.state.Posed.Grows() {
		return m.Value()
	}
	return m.Map(func(x wide.Number) complex128 {
		if !x.InRange() {
			return cmplx.NaN()
		}
		return x.Value()
	})
}

// inner is from for the problem that was collocated.
func (s *Solution) inner(z, direction complex128) cmat.Matrix {
	x := target{end: z, towards: geom.Scale(s.step(z), direction), direction: geom.Unit(direction)}
	d := s.density.coarsened()
	row, release := d.scratch()
	defer release()
	return cmat.Identity(s.mesh.state.Size).Add(d.transform(row, &x))
}

// Points returns the number of collocation points.
func (s *Solution) Points() int { return s.mesh.count }

// Problem returns the problem as it was collocated, on its deformed contour. Draw or save it to see that contour.
func (s *Solution) Problem() *contour.Problem { return problem.Of(s.mesh.shown) }

// Report tells what was done to get the solution, one step on each line.
func (s *Solution) Report() string {
	last := fmt.Sprintf("collocated at %d points on %d panels, in round %d of refinement; error estimate %s",
		s.Points(), len(s.mesh.panels), s.rounds, s.showEstimate())
	switch s.mesh.far.Limit {
	case tails.TwoLimits:
		last += "\na jump decays only like 1/z, so z(I − Φ) has a limit in each half-plane or sector, and Residue is their mean"
	case tails.Diverges:
		last += "\nthere is no residue, since a jump decays so slowly that z(I − Φ) diverges; the tolerance applies to Φ"
	}
	if s.mesh.oversampled {
		last += "\nthe square system was unstable, so equations were taken between the points too"
	}
	return strings.Join(slices.Concat(s.mesh.state.Report(), []string{last}, s.beyondRange()), "\n")
}

// String shows the residue with its estimate.
func (s *Solution) String() string {
	if s == nil {
		return "no solution"
	}
	return fmt.Sprintf("solution at %d points, error estimate %s, residue\n%v", s.Points(), s.showEstimate(), s.Residue())
}

// showEstimate formats the estimate. Beside a huge residue it would look alarming by itself.
func (s *Solution) showEstimate() string {
	estimate, size := s.ErrorEstimate(), s.Residue().Norm()
	if size > 1e3 && estimate < size && size < math.Inf(1) {
		return fmt.Sprintf("%.2g (relative %.2g)", estimate, estimate/size)
	}
	return fmt.Sprintf("%.2g", estimate)
}
