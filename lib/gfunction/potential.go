package gfunction

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
)

// A band is an interval of the track on which an entry off the diagonal is the pivot.
type band struct {
	interval
	pivot int     // upper or lower
	hard  [2]bool // each end that is held by the end of a run
}

// A term is the share of g that has its cut on one band:
//
//	−mass·log B(u) + Σ series[j]·u^(j+1) − powers[0]·log(1 + u) − powers[1]·log(1 − u).
//
// Here u maps the outside of the band onto the unit disc, with −1 and 1 for its ends,
// and the Blaschke factor B vanishes at z = ∞. So any coefficients give an analytic g.
type term struct {
	band
	ends   [2]complex128
	turn   complex128 // makes (z − start)/(z − end) negative on the band
	rest   complex128 // the value of root at infinity
	centre complex128 // the value of u there

	mass   complex128
	series []complex128
	powers [2]float64 // of the pivot at each hard end, as in a Jacobi weight
}

func newTerm(t track, b band) term {
	half := 0.0
	if t.round() {
		half = b.length() / 2
	}
	return term{band: b, ends: [2]complex128{t.point(b.from), t.point(b.to)},
		turn: cmplx.Rect(1, half), rest: cmplx.Rect(1, half/2), centre: complex(0, math.Tan(half/4))}
}

// chart returns u and B(u) at a point that lies on the given side of the track, or on it.
func (t *term) chart(z complex128, side float64) (u, blaschke complex128) {
	if z == t.ends[1] {
		return 1, t.blaschke(1)
	}
	over := t.turn / (z - t.ends[1])
	root := cmplx.Sqrt((z - t.ends[0]) * over)
	root = complex(real(root), math.Copysign(imag(root), -side))
	if geom.Abs(root-t.rest) > 0.25 {
		u = (root - 1) / (root + 1)
		return u, t.blaschke(u)
	}
	// This form of u − centre keeps its digits far out.
	gap := 2 * (t.ends[1] - t.ends[0]) * over / ((root + t.rest) * (root + 1) * (t.rest + 1))
	u = t.centre + gap
	return u, gap / (1 - cmplx.Conj(t.centre)*u)
}

func (t *term) blaschke(u complex128) complex128 {
	return (u - t.centre) / (1 - cmplx.Conj(t.centre)*u)
}

// log returns log B. On a line its cut runs along the track, from the band backwards.
func (t *term) log(blaschke complex128, side float64) complex128 {
	angle := cmplx.Phase(blaschke)
	if t.centre == 0 {
		angle = math.Copysign(angle, -side)
	}
	return complex(math.Log(geom.Abs(blaschke)), angle)
}

func (t *term) at(z complex128, side float64) complex128 {
	u, blaschke := t.chart(z, side)
	return t.regular(u) - t.mass*t.log(blaschke, side)
}

// regular returns the term without its logarithm.
func (t *term) regular(u complex128) complex128 {
	sum := u * laurent.Horner(t.series, u)
	for k, power := range t.powers {
		if power != 0 {
			sum -= geom.Scale(power, cmplx.Log(1+geom.Scale(float64(1-2*k), u)))
		}
	}
	return sum
}

// mean returns the mean of the term and its continuation through the band, which is analytic near end k.
// It leaves out the power at that end.
func (t *term) mean(z complex128, side float64, k int) complex128 {
	u, blaschke := t.chart(z, side)
	smooth, atEnd := *t, t.blaschke(complex(float64(2*k-1), 0))
	smooth.powers[k] = 0
	log := t.log(atEnd, side) + cmplx.Log(blaschke*t.blaschke(1/u)/(atEnd*atEnd))/2
	return (smooth.regular(u)+smooth.regular(1/u))/2 - t.mass*log
}

// rise returns what the term has beyond its mean near end k, without the power at that end.
// It goes like the distance to the power 3/2 at a soft end, and 1/2 at a hard one.
func (t *term) rise(z complex128, side float64, k int) complex128 {
	u, blaschke := t.chart(z, side)
	smooth := *t
	smooth.powers[k] = 0
	return (smooth.regular(u) - smooth.regular(1/u) - t.mass*cmplx.Log(blaschke/t.blaschke(1/u))) / 2
}

// A ring is the share of g that has its cut on a whole circle: a power series inside,
// and outside one in 1/z with a logarithm.
type ring struct {
	inside, outside []complex128 // outside has no constant term
	winding         float64
}

func (r *ring) at(t track, z complex128, side float64) complex128 {
	zeta := geom.Scale(1/t.radius, z-t.centre)
	if side > 0 {
		return laurent.Horner(r.inside, zeta)
	}
	return laurent.Horner(r.outside, 1/zeta) + geom.Scale(r.winding, cmplx.Log(zeta))
}

// A potential is a g-function whose cuts lie on a track.
type potential struct {
	track
	terms    []term // one for each band
	fills    []term
	ring     *ring // nil if there is none
	closing  int   // the pivot on a circle without bands
	constant float64
}

// at returns g on one side of the track. For a point on the other side it returns g at the mirror image.
// That is no continuation, but each factor of a lens depends on the value on its own side alone.
func (g *potential) at(z complex128, side float64) complex128 { return g.smoothed(nil, z, side) }

// A tip is end k of a term.
type tip struct {
	*term
	k int
}

// smoothed returns g with the square roots at some tips left out.
func (g *potential) smoothed(tips []tip, z complex128, side float64) complex128 {
	z = g.onSide(z, side)
	sum := complex(g.constant, 0)
	if g.ring != nil {
		sum += g.ring.at(g.track, z, side)
	}
	for t := range g.all {
		if i := slices.IndexFunc(tips, func(at tip) bool { return at.term == t }); i >= 0 {
			sum += t.mean(z, side, tips[i].k)
		} else {
			sum += t.at(z, side)
		}
	}
	return sum
}

// all yields the terms of the bands and the fills.
func (g *potential) all(yield func(*term) bool) {
	for _, terms := range [2][]term{g.terms, g.fills} {
		for i := range terms {
			if !yield(&terms[i]) {
				return
			}
		}
	}
}

// exponents returns what conjugation adds to the logarithm of each entry of a jump, for two boundary values of g.
func exponents(plus, minus complex128) [4]complex128 {
	return [4]complex128{minus - plus, plus + minus, -plus - minus, plus - minus}
}

// cutAt reports whether exp(g) jumps across the track at x, given that the masses are whole.
// Within a disc, it leaves out the cuts of the terms that end there.
func (g *potential) cutAt(x float64, tips []tip) bool {
	step := 0.0
	for t := range g.all {
		i := slices.IndexFunc(tips, func(at tip) bool { return at.term == t })
		if i < 0 && t.from < x && x < t.to {
			return true
		} else if i < 0 && x < t.from || i >= 0 && tips[i].k == 0 {
			step += imag(t.mass)
		}
	}
	return g.ring != nil || math.Abs(step) > 1e-9
}

// growth returns the coefficient of log z at infinity.
func (g *potential) growth() (sum complex128) {
	for t := range g.all {
		sum += t.mass
	}
	if g.ring != nil {
		sum += complex(g.ring.winding, 0)
	}
	return sum
}

// reach returns the radius of a circle about 0 that holds all cuts.
func (g *potential) reach() float64 {
	reach := 0.0
	if g.radius > 0 {
		return geom.Abs(g.centre) + g.radius
	}
	for t := range g.all {
		reach = max(reach, geom.Abs(t.ends[0]), geom.Abs(t.ends[1]))
	}
	return reach
}

// far returns g − growth·log z, for |z| above twice the reach.
func (g *potential) far(z complex128) complex128 {
	side, sum := g.side(z), complex(g.constant, 0)
	if g.ring != nil {
		sum += laurent.Horner(g.ring.outside, complex(g.radius, 0)/(z-g.centre))
		sum += geom.Scale(g.ring.winding, cmplx.Log(geom.Scale(1/g.radius, 1-g.centre/z)))
	}
	for t := range g.all {
		u, blaschke := t.chart(z, side)
		leading := (t.ends[1] - t.ends[0]) * t.rest / ((t.rest + 1) * (t.rest + 1) * (1 - cmplx.Conj(t.centre)*t.centre))
		sum += t.regular(u) - t.mass*(cmplx.Log(blaschke*z/leading)+cmplx.Log(leading))
	}
	return sum
}
