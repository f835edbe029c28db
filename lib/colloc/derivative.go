package colloc

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
	"rhp/lib/internal/zla"
)

// A Derivative is the derivative of a solution in a parameter.
type Derivative struct {
	step     float64
	around   [8]*Solution // at the parameter plus offsets[k]·step, or their linear stand-ins
	estimate float64
}

// Central differences of order eight, and of order six to judge them by.
var (
	offsets = [8]float64{1, -1, 2, -2, 3, -3, 4, -4}
	order8  = [4]float64{4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280}
	order6  = [4]float64{3.0 / 4, -3.0 / 20, 1.0 / 60, 0}
)

// difference returns the derivative of the values at the offsets, and the part of it that is in doubt.
func difference(step float64, value func(k int) cmat.Matrix) (slope cmat.Matrix, doubt float64) {
	var rough cmat.Matrix
	for j := range order8 {
		change := value(2 * j).Sub(value(2*j + 1))
		if j == 0 {
			slope, rough = change.Scale(0), change.Scale(0)
		}
		slope, rough = slope.Add(change.Scale(complex(order8[j]/step, 0))), rough.Add(change.Scale(complex(order6[j]/step, 0)))
	}
	return slope, slope.Sub(rough).Norm() / 30
}

// At returns the derivative of Φ(z).
func (d *Derivative) At(z complex128) cmat.Matrix {
	slope, _ := difference(d.step, func(k int) cmat.Matrix { return d.around[k].At(z) })
	return slope
}

// Residue returns the derivative of the residue.
func (d *Derivative) Residue() cmat.Matrix {
	slope, _ := difference(d.step, func(k int) cmat.Matrix { return d.around[k].Residue() })
	return slope
}

// ErrorEstimate bounds the absolute error of the entries of Residue.
func (d *Derivative) ErrorEstimate() float64 { return d.estimate }

// String shows the derivative of the residue with its estimate.
func (d *Derivative) String() string {
	return fmt.Sprintf("derivative with error estimate %.2g, residue\n%v", d.estimate, d.Residue())
}

// Derivative returns the derivative of the solution in a real parameter t, where s solves
// family(t). The jumps and norming constants of the family may depend on t; its curves and the
// places of its poles may not.
//
// The derivative of U solves the collocation system that is already factored, with the
// right-hand side Φ₋·∂G/∂t, and ∂G/∂t comes from central differences of order eight. If ∂G/∂t
// is not negligible where G − I was, the neighbouring problems are solved instead.
// The tolerance is 1000 times the solution's; if that is missed, the error is a *ToleranceError.
func (s *Solution) Derivative(family func(t float64) *contour.Problem, t float64) (*Derivative, error) {
	if family == nil || math.IsNaN(t-t) {
		return nil, errors.New("a derivative needs a family of problems and a finite parameter")
	}
	if !s.narrowed(s.wideResidue().Value).IsFinite() && s.mesh.state.Scaled() {
		return nil, errors.New("there is no derivative of a residue whose entries lie beyond float64: take differences of LogResidue")
	}
	v := &variation{Solution: s, family: family, t: t}
	if err := v.chooseStep(); err != nil {
		return nil, err
	}
	d, err := v.linearised()
	if err != nil {
		return nil, err
	}
	tolerance := func() float64 { return 1e3 * s.mesh.set.Tol * max(1, d.Residue().Norm()) }
	if d == nil || !(d.estimate <= tolerance()) {
		if other, err := v.resolved(); err != nil && d == nil {
			return nil, err
		} else if err == nil && (d == nil || other.estimate < d.estimate) {
			d = other
		}
	}
	if !(d.estimate <= tolerance()) || !d.Residue().IsFinite() {
		return d, &ToleranceError{d.estimate, tolerance(), errors.New("the family is not smooth enough in its parameter, or rounding sets a floor")}
	}
	return d, nil
}

// slopeOn returns ∂G/∂t on an edge, as a function of its parameter, with the part of it that is in doubt.
func (v *variation) slopeOn(e model.Edge) func(t float64) (cmat.Matrix, float64) {
	var jumps [8]words.Word
	for k, sub := range v.subs {
		jumps[k] = sub.Apply(e.Jump)
	}
	return func(t float64) (cmat.Matrix, float64) {
		return difference(v.step, func(k int) cmat.Matrix {
			g, _ := sampling.At(jumps[k], e.Piece, t) // a value that is not finite makes the estimate infinite
			return g
		})
	}
}

// factored returns the solution's system, with its factors if they are still there. A solve
// would make the same ones again.
func (s *Solution) factored() (*system, error) {
	kept := s.system.Value()
	if kept == nil {
		return newSystem(s.mesh.detached(), false)
	}
	sys := *kept
	sys.mesh = s.mesh.detached()
	return &sys, nil
}

// linearised returns the derivative from the factored system, or nil if that cannot give it.
func (v *variation) linearised() (*Derivative, error) {
	if v.mesh.far.Open != nil { // the ladders on open tails are not made again for the neighbours
		return nil, nil
	}
	sys, err := v.factored()
	if err != nil {
		return nil, err
	}
	rhs, ok := v.rightHandSides(sys)
	if !ok {
		return nil, nil
	}
	if err := sys.solve(rhs); err != nil {
		return nil, err
	}
	slope := sys.density(rhs)
	d := &Derivative{step: v.step}
	for k, offset := range offsets {
		m := *v.mesh
		m.state = v.states[k]
		d.around[k] = &Solution{mesh: &m, density: v.density.plus(offset*v.step, slope)}
	}
	d.estimate, err = v.estimate(slope)
	d.estimate += 4*v.ErrorEstimate()*max(1, d.Residue().Norm()) + 4*wide.Epsilon*v.Residue().Norm()/v.step
	return d, err
}

func (v *variation) rightHandSides(sys *system) (rhs [][]complex128, ok bool) {
	size := sys.state.Size
	rhs = zla.Vectors(size, len(sys.equations))
	row, identity := make([]complex128, sys.nodes), cmat.Identity(size)
	var slopeAt func(float64) (cmat.Matrix, float64)
	for node, x := range sys.targets {
		if x.own != nil && (node == 0 || x.own != sys.targets[node-1].own) {
			slopeAt = v.slopeOn(x.own.Edge)
		}
		if x.own == nil || len(sys.byNode[node]) == 0 {
			continue
		}
		slope, _ := slopeAt(x.t)
		source := identity.Add(v.density.transform(row, &x)).Mul(slope)
		for _, e := range sys.byNode[node] {
			for r := range rhs {
				rhs[r][e] = sys.equations[e].diagonal * source.At(r, sys.equations[e].component)
			}
		}
	}
	for j, pole := range sys.poles {
		for _, moved := range v.poles {
			if moved[j].U.Sub(pole.U).Norm()+moved[j].V.Sub(pole.V).Norm() > 1e-15 {
				return nil, false
			}
		}
		rate, _ := difference(v.step, func(k int) cmat.Matrix {
			return cmat.Scalar(cmplx.Log(cmplx.Exp(v.poles[k][j].LogC - pole.LogC)))
		})
		e := sys.byNode[sys.count+j][0]
		for r := range rhs { // the unknown x is the residue divided by V, and the condition is linear in c
			var x complex128
			for c := range size {
				x += v.density.entries[r*size+c][sys.count+j] * cmplx.Conj(pole.V.At(0, c))
			}
			rhs[r][e] = sys.equations[e].diagonal * rate.At(0, 0) * x / complex(max(1e-300, math.Pow(pole.V.Norm(), 2)), 0)
		}
	}
	return rhs, true
}

// estimate integrates the residual of the differentiated jump condition, also over what the solution left out.
func (v *variation) estimate(slope *density) (float64, error) {
	u := *v.density
	u.mesh = v.mesh.detached()
	probes, err := u.probes(u.oversampled)
	if err != nil {
		return 0, err
	}
	row, sum, amplification := make([]complex128, slope.nodes), 0.0, v.check.largest*v.check.largest
	for i, p := range v.mesh.panels {
		slopeAt := v.slopeOn(p.Edge)
		for _, q := range probes[i] {
			x := p.target(q.t)
			jump, doubt := slopeAt(q.t)
			r := slope.on(row, i, q.t).Sub(slope.transform(row, &x).Mul(q.h)).Sub(q.minus.Mul(jump))
			sum += q.weight * (u.effect(r.Mul(q.minus.Add(q.u).Inv())) + doubt*amplification)
		}
	}
	omitted := append(model.Edges(v.mesh.faint), v.mesh.state.Idle...)
	for _, e := range v.mesh.state.Edges {
		if e.Void {
			omitted = append(omitted, e)
		}
	}
	for _, e := range omitted {
		slopeAt := v.slopeOn(e)
		for t := -1.0; t < 1; t += 0.125 {
			// Far out on a ray, a decayed jump may be 0·∞.
			if jump, _ := slopeAt(t); jump.IsFinite() || !e.Ray {
				sum += jump.Norm() * amplification * geom.Abs(e.Velocity(t)) * 0.125 / (2 * math.Pi)
			}
		}
	}
	return sum, nil
}

// resolved returns the derivative from solutions of the neighbouring problems.
func (v *variation) resolved() (*Derivative, error) {
	d := &Derivative{step: v.step}
	set := v.mesh.detached().set
	set.Tol = max(1e-14, set.Tol*min(1, 100*v.step))
	for k, offset := range offsets {
		state, err := problem.Prepare(v.family(v.t + offset*v.step))
		if err == nil {
			state, err = state.Run(set.Context, passes.FlipPoles, set.MakeMoves)
		}
		if err == nil {
			d.around[k], err = collocate(state, set)
		}
		if d.around[k] == nil {
			return nil, fmt.Errorf("the family at t = %g: %w", v.t+offset*v.step, err)
		}
		d.estimate += math.Abs(order8[k/2]) / v.step * d.around[k].ErrorEstimate()
	}
	_, doubt := difference(v.step, func(k int) cmat.Matrix { return d.around[k].Residue() })
	d.estimate += 30 * doubt
	return d, nil
}
