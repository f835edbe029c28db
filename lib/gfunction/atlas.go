package gfunction

import (
	"cmp"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
)

// An atlas tells the frame at any point, so that the solution can answer for the problem as posed.
type atlas struct {
	*framing
	regions []fan
	anchors []anchor
	cuts    []geom.Piece
	far     float64 // beyond this radius, the series of g serves
}

// A fan is the region of one frame, outside the discs.
type fan struct {
	own, other int
	rim        []geom.Piece
}

// An anchor is a point where h is known, on the sheet that is θ far out.
type anchor = point

func (f *framing) atlas() *atlas {
	a := &atlas{framing: f}
	for _, n := range f.nodes {
		for _, l := range n.lines {
			a.far = max(a.far, geom.Abs(l.path[len(l.path)-1].z))
			p := l.path[0]
			for k, next := range l.path[1:] {
				if k == 0 && n.simple {
					p = f.leave(n.at, next.z, next.root)
				} else {
					p = f.advance(p, next.z)
				}
				if sign := complex(sheet(l.valley), 0); geom.Abs(p.z-n.at) > f.reach(n) || !n.simple {
					a.anchors = append(a.anchors, anchor{p.z, sign * p.root, sign * (f.start(l) + p.rise)})
				}
			}
		}
	}
	for _, n := range f.nodes {
		for k := range n.lines {
			if s := n.side(k); !f.inner(s) {
				a.add(s.first.valley, s.next.valley, s.first, s.next, nil)
			}
		}
	}
	for _, b := range f.links {
		s, t, course := b.ends[0], b.ends[1], slices.Clone(f.courses[b])
		a.cuts = append(a.cuts, geom.Polyline(course...)...)
		a.add(t.first.valley, t.next.valley, t.first, s.next, course)
		slices.Reverse(course)
		a.add(s.first.valley, s.next.valley, s.first, t.next, course)
	}
	return a
}

// add adds the region that runs out along one line, back along another, and home by a course.
func (a *atlas) add(own, other int, out, back *line, course []complex128) {
	there, home := a.tracks[out], slices.Clone(a.tracks[back])
	slices.Reverse(home)
	from, to := geom.Unit(there[len(there)-1]), geom.Unit(home[0])
	beyond := []complex128{geom.Scale(3*a.far, from), geom.Scale(3*a.far, geom.Unit(from+to)), geom.Scale(3*a.far, to)}
	a.regions = append(a.regions, fan{own, other, geom.Polyline(slices.Concat(there, beyond, home, course)...)})
}

// h returns the function θ + g near a point, continued from that point. It is NaN if no anchor is in sight.
func (a *atlas) h(near complex128) func(z complex128) complex128 {
	if geom.Abs(near) > a.far || len(a.simple) == 0 {
		return func(z complex128) complex128 { return a.at(z) + a.series(z) }
	}
	anchors := slices.Clone(a.anchors)
	slices.SortFunc(anchors, func(p, q anchor) int { return cmp.Compare(geom.Abs(p.z-near), geom.Abs(q.z-near)) })
	for _, p := range anchors {
		sight := geom.Segment(p.z, near)
		if !slices.ContainsFunc(a.cuts, func(cut geom.Piece) bool { return len(geom.Crossings(cut, sight)) > 0 }) {
			return func(z complex128) complex128 { return a.advance(p, z).rise }
		}
	}
	return func(complex128) complex128 { return cmplx.NaN() }
}

// series returns g far out, or anywhere if it is constant.
func (a *atlas) series(z complex128) complex128 {
	if len(a.simple) == 0 {
		return complex(a.level, 0)
	}
	return geom.Scale(float64(a.growth), cmplx.Log(z)) + a.tail(z) + complex(a.level, 0)
}

// g returns the g-function, up to a multiple of 2πi.
func (a *atlas) g(z complex128) complex128 {
	if geom.Abs(z) > a.far || len(a.simple) == 0 {
		return a.series(z)
	}
	return a.h(z)(z) - a.at(z)
}

// frameAt returns the frame of the region that holds a point, as a function of z. The frame has θ taken
// out of h, with the sign of its own valley, unless it is the constant one of a disc.
func (a *atlas) frameAt(near complex128) (at func(z complex128) frame, inDisc bool) {
	for _, n := range a.nodes {
		if n.simple && geom.Abs(near-n.at) < a.disc(n) {
			return func(complex128) frame { return a.within(n) }, true
		}
	}
	// Far out, and wherever lines cross that are cut off, the frames of a valley agree to rounding.
	own := int(a.valley(cmplx.Phase(near))) % a.valleys()
	other, g := (own+1)%a.valleys(), a.series
	if geom.Abs(near) <= a.far {
		if k := slices.IndexFunc(a.regions, func(r fan) bool { return geom.Winding(r.rim, near) != 0 }); k >= 0 {
			own, other = a.regions[k].own, a.regions[k].other
		}
		if h := a.h(near); len(a.simple) > 0 {
			g = func(z complex128) complex128 { return h(z) - a.at(z) }
		}
	}
	return func(z complex128) frame { return frame{own, other, geom.Scale(sheet(own), g(z))} }, false
}
