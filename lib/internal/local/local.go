// Package local removes the ends and junctions where Φ is singular. An exact local solution P has the
// jumps of a junction, so Φ·P⁻¹ is analytic there. That product replaces Φ inside a small circle, which
// moves the jumps onto the circle, where everything is smooth.
//
// A new kind of singular end is a file with a function that returns its disc, and a line in kinds.
package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// kinds are tried in order. Each returns nil if the site is not of its kind.
var kinds = []func(*site) (*disc, error){ladderDisc, powerDisc}

// A site is a corner of the posed contour where Φ may be singular.
type site struct {
	model.Junction
	room, tol float64 // the distance to all else, and the tolerance of the solve
	rough     bool    // a jump itself is singular there
	defective bool    // the jumps do not multiply to I there
	weak      bool    // they do so there, but not beside it
}

// A disc is the neighbourhood of a site, with a local solution.
type disc struct {
	*site
	radius  float64
	exits   []float64 // the parameter at which each spoke leaves it
	omitted []model.Omission

	// local returns P on one wedge of the sector after a spoke. The wedge may be the first or the last of
	// the sector. Its middle lies in the direction heading, whose argument is counted from that opposite to spoke 0.
	// It is nil if Φ turns out to be smooth at the site.
	local func(spoke int, first, last bool, heading, argument float64) words.Word
}

func (s *site) disc(radius float64) *disc {
	d := &disc{site: s, radius: radius}
	for _, spoke := range s.Spokes {
		exit, _ := geom.Bisect(-1, 0.9, 60, func(t float64) bool { return geom.Abs(spoke.At(t)-s.At) < radius })
		d.exits = append(d.exits, exit)
	}
	return d
}

// A Removal is a contour without the singular points that have local solutions.
type Removal struct {
	State     *model.State
	Live      []model.Stretch
	Singular  []complex128 // where Φ is not smooth. Those that remain on the contour are left to refinement.
	Unbounded []complex128 // where it may have no limit
}

// Remove treats each corner of the live stretches of a state. With an error that wraps
// posing.ErrNotUnique, it has treated the others.
func Remove(ctx context.Context, state *model.State, live []model.Stretch, tol float64) (*Removal, error) {
	r := &Removal{State: state, Live: live}
	var ambiguous error
	for _, j := range model.Junctions(model.Edges(live)) {
		err := cmp.Or(ctx.Err(), r.treat(j, tol))
		if err = state.Posed.Blame(j.Spokes[0].Part, err); errors.Is(err, posing.ErrNotUnique) {
			ambiguous = cmp.Or(ambiguous, err)
		} else if err != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
	}
	return r, ambiguous
}

func (r *Removal) treat(j model.Junction, tol float64) error {
	defect, rounding := j.Defect()
	if !r.State.IsCorner(j.At) {
		if defect > max(1e-4, tol, 1e4*rounding) && defect < math.Inf(1) {
			return fmt.Errorf("the deformed jumps do not multiply to I at z = %s, so a jump is not continuous there", geom.Show(j.At))
		}
		return nil
	}
	s := &site{Junction: junctionAt(j.At, r.Live), tol: tol}
	s.defective = defect > max(100*rounding, s.smallDefect())
	s.weak = !s.defective && s.weaklySingular()
	s.rough = !slices.ContainsFunc(s.Spokes, func(s model.Spoke) bool { return s.Ray }) &&
		slices.ContainsFunc(s.Spokes, func(s model.Spoke) bool { return sampling.IsRough(s.Jump, s.Piece) })
	if s.rough || s.defective {
		r.Unbounded = append(r.Unbounded, j.At)
	} else if !s.weak {
		return nil
	}
	s.room = room(s.Junction, r.Live, r.State.Poles)
	for _, kind := range kinds {
		d, err := kind(s)
		switch {
		case err != nil || d != nil && d.local == nil:
			return err
		case d == nil:
			continue
		}
		for k, o := range d.omitted {
			d.omitted[k].Cause = r.State.Posed.Blame(j.Spokes[0].Part, o.Cause)
		}
		r.cutOut(d)
		break
	}
	r.Singular = append(r.Singular, j.At)
	return nil
}

// smallDefect is the distance from I below which a product of jumps does no harm.
func (s *site) smallDefect() float64 { return 100 * min(s.tol, 1e-8) }

// weaklySingular reports whether the jumps, though they multiply to I at a junction, do not do so
// next to it. Φ then has terms like z·log z.
func (s *site) weaklySingular() bool {
	var monodromy words.Word
	shortest := s.Spokes[0]
	for _, spoke := range s.Spokes {
		if monodromy = words.Product(monodromy, spoke.Jump); spoke.Length() < shortest.Length() {
			shortest = spoke
		}
	}
	if len(monodromy) == 0 {
		return false
	}
	z, size := shortest.At(-0.96), 1.0
	for _, spoke := range s.Spokes {
		size *= 1 + spoke.Jump.At(z).DistanceToIdentity()
	}
	defect := monodromy.At(z).DistanceToIdentity()
	return defect > max(s.smallDefect(), 1e-11*size) && defect < math.Inf(1)
}

// junctionAt returns the junction at a point where some of the stretches end.
func junctionAt(at complex128, live []model.Stretch) model.Junction {
	var edges []model.Edge
	var indices []int
	for i := range live {
		if s := &live[i]; s.A == at || s.B == at && !s.Ray {
			edges, indices = append(edges, s.Edge), append(indices, i)
		}
	}
	junctions := model.Junctions(edges)
	j := junctions[slices.IndexFunc(junctions, func(j model.Junction) bool { return j.At == at })]
	for k := range j.Spokes {
		j.Spokes[k].Index = indices[j.Spokes[k].Index]
	}
	return j
}

// room returns the distance from a junction to all else.
func room(j model.Junction, live []model.Stretch, poles []model.Pole) float64 {
	room := math.Inf(1)
	for i := range live {
		s := &live[i]
		if s.Bulge != 0 && geom.Abs(s.A-j.At) > room+2*geom.Abs(s.B-s.A)*max(1, math.Abs(s.Bulge)) {
			continue // a far arc, whose nearest point is dear to find
		}
		_, distance := s.Nearest(j.At)
		if slices.ContainsFunc(j.Spokes, func(spoke model.Spoke) bool { return spoke.Index == i }) {
			distance = geom.Abs(s.At(0)-j.At) * 2
		}
		room = min(room, distance)
	}
	for _, pole := range poles {
		room = min(room, geom.Abs(pole.At-j.At))
	}
	return room
}

// cutOut replaces the spokes inside the disc by the circle, and records the change in the state.
func (r *Removal) cutOut(d *disc) {
	live := r.Live
	type wedge struct {
		rim   []geom.Piece
		gauge words.Word
	}
	var wedges []wedge
	inner := func(j int) geom.Piece { return d.Spokes[j].Sub(-1, d.exits[j]) }
	first := cmplx.Phase(inner(0).B - d.At)
	for j, s := range d.Spokes {
		live = cutBack(live, s, d.exits[j])
	}
	from := first
	for j, s := range d.Spokes {
		next := (j + 1) % len(d.Spokes)
		to := first + 2*math.Pi
		if next > 0 {
			to = first + math.Mod(cmplx.Phase(inner(next).B-d.At)-first+4*math.Pi, 2*math.Pi)
		}
		arcs := geom.Arcs(d.At, d.radius, from, to)
		arcs[0].A, arcs[len(arcs)-1].B = inner(j).B, inner(next).B
		for k, arc := range arcs {
			heading := from + (to-from)*(float64(k)+0.5)/float64(len(arcs))
			local := d.local(j, k == 0, k == len(arcs)-1, heading, heading-first-math.Pi)
			out, back := geom.Segment(d.At, arc.A), geom.Segment(arc.B, d.At)
			if k == 0 {
				out = inner(j)
			}
			if k == len(arcs)-1 {
				back = inner(next).Reversed()
			}
			wedges = append(wedges, wedge{[]geom.Piece{out, arc, back}, local.Inverse()})
			live = append(live, model.Stretch{Edge: model.Edge{Piece: arc, Jump: local.Inverse(), Part: s.Part, Moved: true}})
		}
		from = to
	}
	gauge := func(z complex128) words.Word {
		if gap := z - d.At; math.Abs(real(gap)) > 2*d.radius || math.Abs(imag(gap)) > 2*d.radius {
			return nil
		}
		for _, w := range wedges {
			if geom.Winding(w.rim, z) != 0 {
				return w.gauge
			}
		}
		return nil
	}
	note := fmt.Sprintf("removed the singularity at z = %s within radius %.3g", geom.Show(d.At), d.radius)
	r.Live, r.State = live, r.State.With(model.Record{Note: note, Gauge: gauge, Omitted: d.omitted})
}

// cutBack returns the stretches with that of a spoke starting at the parameter t.
func cutBack(live []model.Stretch, s model.Spoke, t float64) []model.Stretch {
	live = slices.Clone(live)
	rest, gap := &live[s.Index], geom.Abs(s.At(t)-s.A)
	if rest.Piece = s.Sub(t, 1); s.Incoming {
		rest.Piece = rest.Piece.Reversed()
	}
	rest.Samples = slices.DeleteFunc(slices.Clone(rest.Samples), func(x sampling.Point) bool { return geom.Abs(x.Z-s.A) <= gap })
	return live
}
