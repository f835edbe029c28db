package colloc

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/model"
)

// Let the jumps on the spokes of a junction a, running outward and taken anticlockwise,
// be G₁, …, G_k, with product M(z). Then in the sector after spoke j,
//
//	P(z) = (z − a)^(−log M(z)/2πi) · G₁(z)⋯G_j(z)
//
// has exactly these jumps, whether or not they are constant. With the principal logarithm
// it is square integrable, so Φ·P⁻¹ is analytic at a. Replacing Φ by that inside a small
// circle moves the jumps onto the circle. Each G_j is first replaced by a polynomial
// that matches it on its spoke, so the user's jumps need not be analytic.

// fitPoints is the number of points of that polynomial. More would amplify rounding off the spoke.
const fitPoints = 14

// removeSingularities treats each junction whose jumps do not multiply to I.
// It returns the new stretches and the junctions. One whose jumps are not smooth is left to refinement.
func (m *mesh) removeSingularities(live []model.Stretch) ([]model.Stretch, []complex128, error) {
	var singular []complex128
	for _, j := range model.Junctions(model.Edges(live)) {
		switch defect, rounding := j.Defect(); {
		case m.state.IsCorner(j.At) && defect > max(100*rounding, m.smallDefect()):
			singular, m.unbounded = append(singular, j.At), append(m.unbounded, j.At)
		case m.state.IsCorner(j.At) && m.weaklySingular(j):
			singular = append(singular, j.At)
		case defect > max(1e-4, m.set.Tol, 1e4*rounding) && defect < math.Inf(1):
			return nil, nil, m.state.Posed.Blame(j.Spokes[0].Part, fmt.Errorf(
				"the deformed jumps do not multiply to I at z = %s, so a jump is not continuous there", geom.Show(j.At)))
		}
	}
	for _, at := range slices.Clone(singular) {
		j := junctionAt(at, live)
		d, err := m.newDisc(j, live)
		if err != nil {
			return nil, nil, m.state.Posed.Blame(j.Spokes[0].Part, err)
		}
		switch {
		case d == nil:
		case slices.Contains(m.unbounded, at) || model.Product(d.fits...).At(at+complex(d.radius/20, 0)).DistanceToIdentity() > m.smallDefect()/100:
			live = m.cutOut(d, live)
		default: // on their spokes the jumps are flat, whatever they do off them
			singular = slices.DeleteFunc(singular, func(z complex128) bool { return z == at })
		}
	}
	return live, singular, nil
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

// smallDefect is the distance from I below which a product of jumps does no harm.
func (m *mesh) smallDefect() float64 { return 100 * min(m.set.Tol, 1e-8) }

// weaklySingular reports whether the jumps, though they multiply to I at a junction, do not do so
// next to it. Φ then has terms like z·log z.
func (m *mesh) weaklySingular(j model.Junction) bool {
	var monodromy model.Word
	shortest := j.Spokes[0]
	for _, s := range j.Spokes {
		if monodromy = model.Product(monodromy, s.Jump); s.Length() < shortest.Length() {
			shortest = s
		}
	}
	if len(monodromy) == 0 {
		return false
	}
	z, size := shortest.At(-0.96), 1.0
	for _, s := range j.Spokes {
		size *= 1 + s.Jump.At(z).DistanceToIdentity()
	}
	defect := monodromy.At(z).DistanceToIdentity()
	return defect > max(m.smallDefect(), 1e-11*size) && defect < math.Inf(1)
}

// A disc is the neighbourhood of a singular junction.
type disc struct {
	model.Junction
	radius float64
	exits  []float64    // the parameter at which each spoke leaves it
	fits   []model.Word // the polynomial for each spoke's jump
	misfit float64

	// local returns P on one wedge of the sector after a spoke. The wedge may be the first or the last of
	// the sector. Its middle lies in the direction heading, whose argument is counted from that opposite to spoke 0.
	local func(spoke int, first, last bool, heading, argument float64) model.Word
}

// room returns the distance from a junction to all else.
func (m *mesh) room(j model.Junction, live []model.Stretch) float64 {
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
	for _, pole := range m.state.Poles {
		room = min(room, geom.Abs(pole.At-j.At))
	}
	return room
}

// newDisc returns the largest disc tried in which the jumps are smooth and vary little, or nil.
func (m *mesh) newDisc(j model.Junction, live []model.Stretch) (*disc, error) {
	room := m.room(j, live)
	for radius := 0.27 * room; radius > 1e-5*room; radius /= 2 {
		d := &disc{Junction: j, radius: radius}
		if !d.fit(m.set.Tol) {
			continue
		}
		monodromy := model.Product(d.fits...)
		centre := monodromy.At(j.At)
		if geom.Abs(centre.Det()) < 1e-12 || !centre.IsFinite() {
			return nil, fmt.Errorf("the jump is singular at z = %s", geom.Show(j.At))
		}
		if !centre.Log().IsFinite() {
			return nil, fmt.Errorf("%w: the jumps at z = %s multiply to a matrix with a negative eigenvalue, so Φ could behave "+
				"like either power ±1/2 there; choose one by Conjugate with a square root", ErrNotUnique, geom.Show(j.At))
		}
		if d.tame(monodromy, centre.Log()) {
			d.local = func(spoke int, _, _ bool, heading, argument float64) model.Word {
				return model.Product(d.power(monodromy, heading, argument), model.Product(d.fits[:spoke+1]...))
			}
			return d, nil
		}
	}
	return nil, nil
}

// exit returns the parameter at which a spoke leaves the disc.
func (d *disc) exit(s model.Spoke) float64 {
	low, high := -1.0, 0.9
	for range 60 {
		if t := (low + high) / 2; geom.Abs(s.At(t)-d.At) < d.radius {
			low = t
		} else {
			high = t
		}
	}
	return low
}

func (d *disc) fit(tol float64) bool {
	for _, s := range d.Spokes {
		low := d.exit(s)
		inner, size := s.Sub(-1, low), s.Jump[0].Atom.Size
		noise := (&panel{Edge: model.Edge{Piece: inner, Jump: s.Jump}}).measureNoise()
		_, misfit := polynomial(inner, s.Jump, noise)
		if !(misfit <= max(2e-15, 1e-4*tol, noise)) {
			return false
		}
		d.exits, d.misfit = append(d.exits, low), d.misfit+misfit*s.Jump.At(inner.B).Norm()
		d.fits = append(d.fits, model.Derived("~"+s.Jump.String(), size, func(args []model.Word) model.Func {
			f, _ := polynomial(inner, args[0], noise)
			return f
		}, s.Jump))
	}
	return true
}

// polynomial interpolates a jump on a piece, and returns the relative size of the last coefficients.
func polynomial(piece geom.Piece, jump model.Word, noise float64) (f model.Func, misfit float64) {
	p, err := panel{Edge: model.Edge{Piece: piece, Jump: jump}}.sample(fitPoints)
	if err != nil {
		return jump.At, math.Inf(1)
	}
	s, size := p.spectrum(), jump[0].Atom.Size
	degree := max(1, s.below(max(noise/2, 3e-16*s.tail[0])))
	return func(z complex128) cmat.Matrix {
		fromStart, _ := piece.Param(z, 0)
		var buffer [9]complex128
		entries := buffer[:0]
		for _, coefficients := range s.entries {
			entries = append(entries, cheb.Evaluate(coefficients[:min(degree, len(coefficients))], fromStart-1))
		}
		return cmat.New(size, size, entries)
	}, s.tail[fitPoints-2] / s.tail[0]
}

// tame reports whether the fits stay invertible, and the logarithm on its branch, throughout the disc.
func (d *disc) tame(monodromy model.Word, log cmat.Matrix) bool {
	for k := range 16 {
		z := d.At + cmplx.Rect(1.2*d.radius, float64(k)*math.Pi/8)
		if !(monodromy.At(z).Log().Sub(log).Norm() < 1) {
			return false
		}
		for _, f := range d.fits {
			if !(geom.Abs(f.At(z).Det()/f.At(d.At).Det()-1) < 0.7) {
				return false
			}
		}
	}
	return true
}

// cutOut replaces the spokes inside the disc by the circle, and records the change in the state.
func (m *mesh) cutOut(d *disc, live []model.Stretch) []model.Stretch {
	type wedge struct {
		rim   []geom.Piece
		gauge model.Word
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
	m.state = m.state.Derive(m.state.Edges, func(z complex128) model.Word {
		if gap := z - d.At; math.Abs(real(gap)) > 2*d.radius || math.Abs(imag(gap)) > 2*d.radius {
			return nil
		}
		for _, w := range wedges {
			if geom.Winding(w.rim, z) != 0 {
				return w.gauge
			}
		}
		return nil
	})
	m.state = m.state.Noted(fmt.Sprintf("removed the singularity at z = %s within radius %.3g", geom.Show(d.At), d.radius))
	if d.misfit > 0 {
		m.blurs = append(m.blurs, blur{d.At, d.radius, d.misfit})
	}
	return live
}

// power returns (z − a)^(−log M/2πi), on the branch that has the given argument in the direction heading.
func (d *disc) power(monodromy model.Word, heading, argument float64) model.Word {
	middle := cmplx.Rect(d.radius, heading)
	return model.Derived("E", monodromy[0].Atom.Size, func(args []model.Word) model.Func {
		// The logarithm is dear, and with constant jumps it is the same throughout.
		centre := args[0].At(d.At)
		exponent := centre.Log()
		return func(z complex128) cmat.Matrix {
			log := cmplx.Log((z-d.At)/middle) + complex(0, argument)
			if z == d.At { // near enough for whatever has a limit
				log = -40
			}
			exponent := exponent
			if m := args[0].At(z); m.Sub(centre).Norm() != 0 {
				exponent = m.Log()
			}
			return exponent.Scale(-log / (2i * math.Pi)).Exp()
		}
	}, monodromy)
}
