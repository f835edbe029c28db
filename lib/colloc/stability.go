package colloc

import (
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/internal/geom"
	"rhp/lib/internal/model"
)

// turnFromMinusOne guards against a weakness of collocation on a panel. The sawtooth through the
// points sees the jump as (I + G)/2, so the matrix is nearly singular if G has the eigenvalue −1
// along a stretch. A constant phase is then split off G onto an arc beside it.
// The result says whether the state has changed.
func (m *mesh) turnFromMinusOne(live []model.Stretch) (changed bool) {
	identity := cmat.Identity(m.state.Size)
	phase := model.Leaf("c", m.state.Size, func(complex128) cmat.Matrix { return identity.Scale(cmplx.Rect(1, 1.2)) }, model.Rules{})
	for _, s := range live {
		count := 0
		for _, x := range s.Samples {
			if x.Strength < 1e3 && geom.Abs(identity.Add(x.G).Det()) < 1e-3 {
				count++
			}
		}
		if 4*count > len(s.Samples) {
			beside := s.Piece
			beside.Bulge += math.Copysign(0.23, -s.Bulge)
			m.state, changed = m.state.Sweep([]geom.Piece{beside, s.Piece.Reversed()}, phase, s.Part), true
		}
	}
	return changed
}

// shiftFiniteParts guards against the same weakness at a junction. The equations there
// force the values of U to sum to zero only if K = Σ Δⱼ·Gⱼ₊₁⋯G_k is invertible, where 2πΔⱼ is
// the angle after spoke j; for two spokes in line, that fails when G has the eigenvalue −1.
// Shifting the finite part on each spoke leaves the solution alone but changes the Δⱼ.
func (s *system) shiftFiniteParts() {
	for _, j := range model.Junctions(s.edges()) {
		n := len(j.Spokes)
		if n == 1 {
			continue
		}
		nodes := make([]*target, n)
		for k, spoke := range j.Spokes {
			if nodes[k] = &s.targets[s.starts[spoke.Index]]; spoke.Incoming {
				nodes[k] = &s.targets[s.starts[spoke.Index+1]-1]
			}
		}
		weakness := func(step float64) float64 {
			product := cmat.Identity(s.state.Size)
			sum, reference := product.Scale(0), 0.0
			for k := n - 1; k >= 0; k-- {
				next := (k + 1) % n
				angle := math.Mod(cmplx.Phase(nodes[next].towards/nodes[k].towards)+2*math.Pi, 2*math.Pi)
				sum = sum.Add(product.Scale(complex(angle, -step*float64(next-k)) / (2 * math.Pi)))
				reference = max(reference, product.Inv().Norm())
				product = s.endJump(j.Spokes[k]).Mul(product)
			}
			return sum.Inv().Norm() / reference
		}
		best, least := 0.0, weakness(0)/4
		for _, step := range [...]float64{2, -2} {
			if least > 1 && weakness(step) < least {
				best, least = step, weakness(step)
			}
		}
		for k, x := range nodes {
			x.shift = best * (float64(k) - float64(n-1)/2)
		}
	}
}
