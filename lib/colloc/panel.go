package colloc

import (
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// A panel is a piece of an edge with its collocation points. It is never changed once sampled.
type panel struct {
	model.Edge
	tails.Traits
	grid      *cheb.Grid
	jumps     []cmat.Matrix    // G at the points
	witnesses []sampling.Point // other known values of G, which the points must account for
	needed    int              // the points that resolve G alone
	noise     float64          // the rounding in G, if it had to be measured
	origin    float64          // the span of the stretch that it was cut from; 0 if it is all of that
	leaning   int              // how many cuts in a row, towards one end, made this panel
	unbounded bool             // G is not finite at an end, and large next to it
	infinity  []complex128     // for an arc or a ray, the Cauchy integrals at the preimage of ∞
}

// roundingOfI returns the rounding in G that does not shrink with G − I.
func (p *panel) roundingOfI() float64 {
	if p.Exact {
		return 0
	}
	return 2 * wide.Epsilon
}

func (p *panel) points() int { return len(p.grid.T) }

// atInfinity reports whether point k is the far end of a ray, where U is zero.
func (p *panel) atInfinity(k int) bool { return p.Ray && k == p.points()-1 }

// span stands for the length of the panel. For a ray it is the length on which its points lie.
func (p *panel) span() float64 {
	if p.Ray {
		return 100 * geom.Abs(p.B)
	}
	return p.Length()
}

// strength returns the largest ‖G − I‖ at the points.
func (p *panel) strength() float64 {
	largest := 0.0
	for _, g := range p.jumps {
		largest = max(largest, g.DistanceToIdentity())
	}
	return largest
}

// sample returns the panel with n points.
func (whole panel) sample(n int) (*panel, error) {
	p := &whole
	if p.grid != nil && p.points() == n {
		return p, nil
	}
	coarse := p.jumps
	p.grid, p.jumps, p.infinity = cheb.Of(n), make([]cmat.Matrix, n), nil
	for k, t := range p.grid.T {
		var err error
		switch {
		case 2*len(coarse) == n+1 && k%2 == 0:
			p.jumps[k] = coarse[k/2]
		case p.atInfinity(k):
			p.jumps[k] = cmat.Identity(p.Jump[0].Atom.Size)
		default:
			p.jumps[k], err = sampling.At(p.Jump, p, t)
		}
		if err != nil {
			return nil, err
		}
	}
	// Where G is unbounded at an end, its value there says nothing about the panel.
	for _, end := range [2][2]int{{0, 1}, {n - 1, n - 2}} {
		if n > 4 && p.jumps[end[0]].Norm() > 3*p.jumps[end[1]].Norm() && !p.Jump.At(p.At(p.grid.T[end[0]])).IsFinite() {
			p.jumps[end[0]], p.unbounded = p.jumps[end[1]], true
		}
	}
	p.setInfinity()
	return p, nil
}

func (p *panel) setInfinity() {
	n := p.points()
	if p.infinity = nil; p.Ray {
		p.infinity = make([]complex128, n)
		p.grid.Near(p.infinity, 1, 0)
	} else if p.Bulge != 0 {
		p.infinity = make([]complex128, n)
		if w := complex(0, 1/p.Bulge); !p.grid.Far(p.infinity, w+1, w-1) {
			p.grid.Near(p.infinity, w, cmplx.Log((w-1)/(w+1)))
		}
	}
}

// A target is a point end+offset where Cauchy transforms are wanted.
type target struct {
	end, offset complex128
	own         *panel // if it lies on a panel, the value on the − side is wanted
	t           float64

	// If towards is not zero, the value wanted is the one that continues from the point
	// end+offset+towards. At an end of a panel it is the finite part in the given direction,
	// which drops log|z − end|.
	towards, direction complex128
}

func (p *panel) target(t float64) target {
	end, offset := p.Local(t)
	x := target{end: end, offset: offset, own: p, t: t}
	if math.Abs(t) == 1 {
		_, x.towards = p.Local(t * (1 - 1e-4))
		x.direction = geom.Scale(-t, geom.Unit(p.Velocity(t)))
	}
	return x
}

// cauchy sets row[j] to ∫ l_j(ζ)/(ζ − z) dζ over the panel, for each basis polynomial.
func (p *panel) cauchy(row []complex128, x *target) { p.cauchyPart(row, 0, p.points(), x) }

// cauchyPart is cauchy for the entries from lo up to hi. It may change the others.
func (p *panel) cauchyPart(row []complex128, lo, hi int, x *target) {
	if p.Logarithmic {
		p.logCauchy(row, x)
		return
	}
	fromStart, fromEnd := p.place(x)
	p.nearest(row, lo, hi, x, fromStart, fromEnd)
	if p.infinity != nil {
		zla.Axpy(-1, p.infinity[lo:hi], row[lo:])
	}
}

// place returns w + 1 and w − 1 for the parameter w of a target.
func (p *panel) place(x *target) (fromStart, fromEnd complex128) {
	if x.own == p {
		return complex(x.t+1, 0), complex(x.t-1, 0)
	}
	return p.Param(x.end, x.offset)
}

// nearest sets row[j] to ∫ l_j(t)/(t − w) dt, for the entries from lo up to hi.
func (p *panel) nearest(row []complex128, lo, hi int, x *target, fromStart, fromEnd complex128) {
	if !p.grid.FarPart(row, lo, hi, fromStart, fromEnd) {
		w := fromStart - 1
		if x.own == p {
			w = complex(x.t, 0)
		} else if real(w) > 0 {
			w = fromEnd + 1
		}
		p.grid.NearPart(row, lo, hi, w, p.log(x, fromStart, fromEnd))
	}
}

// log returns log((w−1)/(w+1)) on the branch, or with the finite part, that the target asks for.
func (p *panel) log(x *target, fromStart, fromEnd complex128) complex128 {
	switch {
	case fromStart == 0:
		fromStart = x.direction / p.Velocity(-1)
	case fromEnd == 0:
		fromEnd = x.direction / p.Velocity(1)
	}
	angle := cmplx.Phase(fromEnd * cmplx.Conj(fromStart))
	if x.own == p {
		angle = -math.Pi
	} else if x.towards != 0 {
		a, b := p.Param(x.end, x.offset+x.towards)
		angle += wide.Turns(cmplx.Phase(b*cmplx.Conj(a)), angle)
	}
	return complex(math.Log(geom.Abs(fromEnd)/geom.Abs(fromStart)), angle)
}

// rayRounding returns the likely effect on the residue of the rounding of 1 at the points of a ray.
func (p *panel) rayRounding() float64 {
	weights, sum := make([]complex128, p.points()), 0.0
	p.rayWeights(weights)
	for _, w := range weights {
		sum = math.Hypot(sum, geom.Abs(w))
	}
	return p.roundingOfI() / 2 * sum / (2 * math.Pi)
}

func (p *panel) spectrum() sampling.Spectrum { return sampling.SpectrumOf(p.grid, p.jumps) }

// parameter returns that of a point on the panel.
func (p *panel) parameter(z complex128) float64 {
	fromStart, _ := p.Param(z, 0)
	return real(fromStart) - 1
}
