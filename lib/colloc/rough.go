package colloc

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// steps returns the points inside the live stretches where a jump is discontinuous.
// They show as panels that were cut down to rounding and still hold a change of the jump.
func (m *mesh) steps() []complex128 {
	var steps []complex128
	for _, p := range m.panels {
		first, last := p.jumps[0], p.jumps[p.points()-1]
		if p.span() > 1e-9*m.scale || p.Ray || p.strength() > 1e6 || last.Sub(first).Norm() < 1e-3*max(1e-4, p.strength()) {
			continue
		}
		low, high := -1.0, 1.0
		for range 80 {
			middle := (low + high) / 2
			if g := p.Jump.At(p.At(middle)); g.Sub(first).Norm() < g.Sub(last).Norm() {
				low = middle
			} else {
				high = middle
			}
		}
		z := p.At(high)
		if p.Jump.At(z).Sub(p.Jump.At(p.At(low))).Norm() > 0.3*last.Sub(first).Norm() && !m.state.IsCorner(z) {
			if geom.Abs(z) < 1e-15*m.scale {
				z = 0
			}
			steps = append(steps, z)
		}
	}
	return steps
}

// averageEnds deals with a triangular jump that grows like a power at an end, as for a Jacobi
// weight. Float64 cannot sample such an end closely enough, but only the integral of the jump
// over the last bit matters. So that bit gets the mean of a fitted power as a constant jump.
// The ends that are treated are taken off the list of singular points.
func (m *mesh) averageEnds(live []model.Stretch, singular []complex128) ([]model.Stretch, []complex128) {
	for _, j := range model.Junctions(model.Edges(live)) {
		s := j.Spokes[0]
		if len(j.Spokes) > 1 || s.Ray || !m.state.IsCorner(j.At) || s.Jump.At(j.At).Norm() < 1e3 {
			continue
		}
		t := -1 + 0x1p-26
		mean, doubt := meanOfPower(s.Edge, t)
		if !(doubt < 1e-3) {
			continue
		}
		tip := s.Edge
		tip.Piece = s.Sub(-1, t)
		tip.Jump = model.Derived("mean "+s.Jump.String(), m.state.Size, func(args []model.Word) model.Func {
			mean, _ := meanOfPower(model.Edge{Piece: s.Piece, Jump: args[0]}, t)
			return func(complex128) cmat.Matrix { return mean }
		}, s.Jump)
		live = append(cutBack(live, s, t), model.Stretch{Edge: tip})
		singular = slices.DeleteFunc(singular, func(z complex128) bool { return z == j.At })
		m.state = m.state.Noted(fmt.Sprintf("averaged the unbounded jump within %.2g of z = %s", tip.Length(), geom.Show(j.At)))
		identity := cmat.Identity(m.state.Size)
		missed := identity.Add(mean.Sub(identity).Scale(complex(doubt, 0)))
		m.omit(model.Stretch{Edge: tip, Samples: []model.Sample{
			{Z: tip.A, G: missed, Strength: model.Strength(missed)}, {Z: tip.B, G: missed, Strength: model.Strength(missed)}}})
	}
	return live, singular
}

// meanOfPower returns the mean of a jump from the start of an edge to the parameter t, on the
// assumption that G − I is a nilpotent matrix times a power of the distance, and its relative error.
func meanOfPower(e model.Edge, t float64) (mean cmat.Matrix, doubt float64) {
	identity := cmat.Identity(e.Jump[0].Atom.Size)
	var values [3]cmat.Matrix
	var distances [3]float64
	for k := range values {
		z := e.At(-1 + math.Ldexp(t+1, 2*k))
		values[k], distances[k] = e.Jump.At(z).Sub(identity), geom.Abs(z-e.A)
	}
	var means [2]cmat.Matrix
	for k := range means {
		a, b := values[k].AppendEntries(nil), values[k+1].AppendEntries(nil)
		largest := slices.IndexFunc(a, func(v complex128) bool { return geom.Abs(v) >= values[k].Norm()/float64(len(a)) })
		if largest < 0 {
			return identity, math.Inf(1)
		}
		power := cmplx.Log(b[largest]/a[largest]) / complex(math.Log(distances[k+1]/distances[k]), 0)
		if !(real(power) > -0.99) {
			return identity, math.Inf(1)
		}
		means[k] = values[k].Scale(cmplx.Pow(complex(distances[0]/distances[k], 0), power) / (1 + power))
	}
	size := means[0].Norm()
	return identity.Add(means[0]), (means[0].Sub(means[1]).Norm()+means[0].Mul(means[0]).Norm())/size + 2*(t+1)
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
