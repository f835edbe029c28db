package colloc

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// isRough reports whether a jump fails to be smooth at the start of its spoke, however closely one looks.
func isRough(s model.Spoke) bool {
	for _, t := range [...]float64{-1 + 2e-3, -1 + 2e-6} {
		p := panel{Edge: s.Edge}
		if p.Piece = s.Sub(-1, t); p.Length() < 1e5*epsilon*geom.Abs(p.A) {
			return t < -1+1e-3
		}
		if _, misfit := polynomial(p.Piece, p.Jump, 0); misfit < 1e-13 || misfit < 1e-7 && misfit < 3*p.measureNoise() {
			return false
		}
	}
	return true
}

// hasPole reports whether the jump of a spoke's edge grows steadily, at least like the inverse of the distance, at the junction.
func hasPole(s model.Spoke) bool {
	jump, step := s.Jump, max(1e-9, 1e5*epsilon*geom.Abs(s.A)/s.Length())
	if s.Incoming {
		jump = jump.Inverse()
	}
	size := func(k float64) float64 { return jump.At(s.At(-1 + k*step)).Norm() }
	return !s.Moved && size(1) > 9.9*size(10) && size(10) > 9.9*size(100) && size(1) < 1e8*size(10)
}

// removeRoughness treats each corner where a jump itself is singular, as a Jacobi weight is.
// One whose jumps are not triangular is left to refinement, and is returned.
func (m *mesh) removeRoughness(live []model.Stretch) (_ []model.Stretch, treated, left []complex128, err error) {
	var points []complex128
	for _, j := range model.Junctions(model.Edges(live)) {
		if !slices.ContainsFunc(j.Spokes, func(s model.Spoke) bool { return s.Ray }) && m.state.IsCorner(j.At) && slices.ContainsFunc(j.Spokes, isRough) {
			points = append(points, j.At)
		}
	}
	for _, at := range points {
		if err := m.set.Context.Err(); err != nil {
			return nil, nil, nil, err
		}
		junctions := model.Junctions(model.Edges(live))
		j := junctions[slices.IndexFunc(junctions, func(j model.Junction) bool { return j.At == at })]
		d, err := m.newRoughDisc(j, live)
		switch {
		case errors.Is(err, errNotIntegrable) || err != nil && slices.ContainsFunc(j.Spokes, hasPole):
			return nil, nil, nil, m.state.Posed.Blame(j.Spokes[0].Part, fmt.Errorf("the jump is not finite near z = %s: %w", geom.Show(at), errNotIntegrable))
		case err != nil:
			left = append(left, at)
		default:
			live, treated = m.cutOut(d, live), append(treated, at)
		}
		m.unbounded = append(m.unbounded, at)
	}
	return live, treated, left, nil
}

// roughestRung is the relative roughness from which a local solution is no better than bisection.
const roughestRung = 1e-8

// newRoughDisc returns the disc with the local solution for triangular jumps.
func (m *mesh) newRoughDisc(j model.Junction, live []model.Stretch) (*disc, error) {
	size, reach := m.state.Size, m.room(j, live)/2
	sample := func(jumps []model.Word) []*spokeLadder {
		spokes := make([]*spokeLadder, len(jumps))
		for k, s := range j.Spokes {
			spokes[k] = sampleSpoke(s.Piece, jumps[k], reach/geom.Abs(s.Velocity(-1)))
		}
		return spokes
	}
	var jumps []model.Word
	for _, s := range j.Spokes {
		jumps = append(jumps, s.Jump)
	}
	spokes, skip := sample(jumps), 0
	for _, l := range spokes {
		first := -1
		// A power with a large imaginary part is equally rough on every rung. That roughness enters the bounds.
		for level := max(1e-15, min(1e-13, 1e-3*m.set.Tol)); first < 0 && level < roughestRung; level *= 30 {
			first = l.firstSmooth(level)
		}
		if first < 0 {
			return nil, errNotTriangular
		}
		skip = max(skip, first)
	}
	if skip > 0 {
		reach = math.Ldexp(reach, -skip)
		spokes = sample(jumps)
	}
	form := shapeOf(spokes, size)
	local, err := newTriangular(spokes, size, form)
	if err != nil {
		return nil, err
	}
	omissions, err := local.omissions()
	if err != nil {
		return nil, err
	}
	cause := m.state.Posed.Blame(j.Spokes[0].Part, model.Intrinsic(fmt.Errorf(
		"the jump is so singular at z = %s that its rounding there sets a floor; move that point to 0, or ask for a looser tolerance", geom.Show(j.At))))
	for _, o := range omissions {
		o.cause = cause
		m.omissions = append(m.omissions, o)
	}
	d := &disc{Junction: j, radius: math.Ldexp(0.9*reach, -form.stages())}
	for _, s := range j.Spokes {
		d.exits = append(d.exits, d.exit(s))
	}
	whole := model.Derived("T", size, func(args []model.Word) model.Func {
		if slices.EqualFunc(args, jumps, slices.Equal) {
			return local.At
		}
		other, err := newTriangular(sample(args), size, form)
		if err != nil {
			return func(complex128) cmat.Matrix { return cmat.Identity(size).Scale(cmplx.NaN()) }
		}
		return other.At
	}, jumps...)
	d.local = func(spoke int, first, last bool, _, _ float64) model.Word {
		return model.Derived("T", size, func(args []model.Word) model.Func {
			return func(z complex128) cmat.Matrix {
				if first {
					z = onSide(j.Spokes[spoke].Piece, z, 1)
				}
				if last {
					z = onSide(j.Spokes[(spoke+1)%len(j.Spokes)].Piece, z, -1)
				}
				return args[0].At(z)
			}
		}, whole)
	}
	return d, nil
}

// onSide returns z, moved to the left (1) or the right (−1) of a spoke if rounding has put it on the other side.
func onSide(spoke geom.Piece, z complex128, side float64) complex128 {
	tau, _ := spoke.Param(z, 0)
	if real(tau) <= 0 || side*imag(tau) > 0 {
		return z
	}
	normal := complex(0, side) * spoke.Velocity(real(tau)-1)
	for step := max(2*math.Abs(imag(tau)), 1e-20*real(tau)); step < real(tau); step *= 2 {
		if moved, _ := spoke.Param(z+geom.Scale(step, normal), 0); side*imag(moved) > 0 {
			return z + geom.Scale(step, normal)
		}
	}
	return z
}

// huntBelow is the part of the contour's size below which an unresolved panel is searched for a singular point.
const huntBelow = 2e-2

// hunt looks inside the panel for a point where the jump is not smooth: a step, a kink, or a blow-up.
// It closes in on the largest second difference, which only a smooth jump lets fall with the square of the step.
func (p *panel) hunt() (z complex128, found bool) {
	const n = 8
	piece, last, smooth := p.Piece, 0.0, 0
	floor := max(1e-14*(1+p.jumps[p.points()/3].Norm()), 100*p.measureNoise())
	low, high := -1.0, 1.0
	for {
		if high-low < 1e-8 {
			piece, low, high = piece.Sub(low, high), -1, 1
		}
		at := func(k float64) complex128 { return piece.At(low + (high-low)*k/n) }
		var values [n + 1]cmat.Matrix
		for k := range values {
			if values[k] = p.Jump.At(at(float64(k))); !values[k].IsFinite() && k%n != 0 {
				return at(float64(k)), p.Jump.At(at(float64(k) + 1e-3)).IsFinite()
			}
		}
		worst, largest := 0, 0.0
		for k := 1; k < n; k++ {
			if d := values[k-1].Add(values[k+1]).Sub(values[k].Scale(2)).Norm(); d > largest {
				worst, largest = k, d
			}
		}
		if smooth++; largest > last/12 {
			smooth = 0
		}
		z = at(float64(worst))
		width := geom.Abs(at(n) - at(0))
		switch last = largest; {
		case smooth == 2 || worst == 0:
			return z, false
		case largest < floor:
			return z, width < 1e-5*p.Length()
		case width < max(64*epsilon*geom.Abs(z), 1e-22*p.Length()):
			return p.pinpoint(piece.Sub(low, high)), true
		}
		// The next window is a little wider than two steps, so that the point does not come to lie at its edge.
		step := (high - low) / n
		centre := low + float64(worst)*step
		low, high = max(low, centre-1.07*step), min(high, centre+1.11*step)
	}
}

// pinpoint returns the singular point on a piece that is a few units of rounding long.
func (p *panel) pinpoint(piece geom.Piece) complex128 {
	const n = 256
	first, last := p.Jump.At(piece.A), p.Jump.At(piece.B)
	rise := last.Sub(first).Norm()
	var peak, step complex128
	height, stepped := 0.0, false
	for k := range n + 1 {
		z := piece.At(2*float64(k)/n - 1)
		g := p.Jump.At(z)
		before, after := g.Sub(first).Norm(), g.Sub(last).Norm()
		if min(before, after) > height {
			peak, height = z, min(before, after)
		}
		if after < before && !stepped {
			step, stepped = z, true
		}
	}
	if height > rise/100 || !stepped {
		return peak
	}
	return step
}

// cutBack returns the stretches with that of a spoke starting at the parameter t.
func cutBack(live []model.Stretch, s model.Spoke, t float64) []model.Stretch {
	live = slices.Clone(live)
	rest, gap := &live[s.Index], geom.Abs(s.At(t)-s.A)
	if rest.Piece = s.Sub(t, 1); s.Incoming {
		rest.Piece = rest.Piece.Reversed()
	}
	rest.Samples = slices.DeleteFunc(slices.Clone(rest.Samples), func(x model.Sample) bool { return geom.Abs(x.Z-s.A) <= gap })
	return live
}
