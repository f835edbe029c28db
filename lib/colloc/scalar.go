package colloc

import (
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/internal/model"
)

// A scalar problem is collocated as the triangular one for log Φ, whose solution is one Cauchy transform.
// Its jump may then be huge, tiny or vanishing. See model.State.Logarithm.

// normalised returns the problem whose solution the mesh gives, before any logarithm was taken.
func (m *mesh) normalised() *model.State {
	if m.scalar != nil {
		return m.scalar
	}
	return m.given
}

func corner(m cmat.Matrix) cmat.Matrix { return cmat.Scalar(m.At(0, 1)) }

// present turns a residue of the problem that was collocated, or a change in it, into the user's.
func (m *mesh) present(residue cmat.Matrix) cmat.Matrix {
	if m.scalar != nil {
		residue = corner(residue)
	}
	return m.state.Present(residue)
}

// presentValue turns Φ at z, after Undo, into the user's. side is as for Undo.
func (m *mesh) presentValue(phi cmat.Matrix, z, side complex128) cmat.Matrix {
	if m.scalar != nil {
		phi = m.scalar.Undo(cmat.Scalar(cmplx.Exp(phi.At(0, 1))), z, side)
	}
	return m.state.Present(phi)
}

// presentChange turns a small change in Φ, after Undo, into the change in the given value of the user's.
func (s *Solution) presentChange(change, value cmat.Matrix) cmat.Matrix {
	if s.mesh.scalar != nil {
		return value.Scale(change.At(0, 1))
	}
	return s.mesh.state.Present(change)
}

// exponentiate turns the moments of log Φ into those of Φ, by the recurrence from Φ′ = Φ·(log Φ)′.
func exponentiate(logs []bounded) []bounded {
	moments := make([]bounded, len(logs))
	log := func(j int) bounded { return bounded{corner(logs[j].value), corner(logs[j].errors)} }
	for k := range logs {
		moments[k] = log(k)
		for j := range k {
			moments[k] = moments[k].plus(-float64(j+1)/float64(k+1), log(j).times(moments[k-1-j]))
		}
	}
	return moments
}
