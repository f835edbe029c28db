package colloc

import (
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A variation is a solution with its neighbours in a family.
type variation struct {
	*Solution
	family  func(float64) *contour.Problem
	t, step float64
	states  [8]*model.State
	subs    [8]*words.Substitution
	poles   [8][]model.Pole
}

func (v *variation) replay(t float64) (*model.State, *words.Substitution, error) {
	p := v.family(t)
	if p == nil {
		return nil, nil, fmt.Errorf("the family has no problem at t = %g", t)
	}
	posed := problem.PosedOf(p)
	state, neighbour, err := v.mesh.state.Replay(posed)
	if err != nil {
		return nil, nil, fmt.Errorf("the family at t = %g: %w", t, err)
	}
	return state, neighbour.Substitution, nil
}

// change returns the largest relative change of a jump or a norming constant from the solution's problem to family(t).
func (v *variation) change(t float64) (float64, error) {
	state, sub, err := v.replay(t)
	if err != nil {
		return 0, err
	}
	return v.combined([]term{{1, state, sub}}, math.MaxInt), nil
}

// A term is a weight times the change from the solution's problem to a neighbour.
type term struct {
	weight float64
	state  *model.State
	sub    *words.Substitution
}

// fewSamples is enough of them on a panel, which resolves the jump, to see how that depends on the parameter.
const fewSamples = 3

// combined returns the largest relative size of a sum of terms, over the poles and about so many samples on each panel.
func (v *variation) combined(terms []term, samples int) float64 {
	largest, scale := 0.0, min(1, v.mesh.strongest())
	jumps := make([]words.Word, len(terms))
	for _, p := range v.mesh.panels {
		for i, x := range terms {
			jumps[i] = x.sub.Apply(p.Jump)
		}
		for k := 1; k < p.points()-1; k += max(2, p.points()/samples) {
			z := p.At(p.grid.T[k])
			if !p.Jump.At(z).IsFinite() {
				continue
			}
			sum := p.jumps[k].Scale(0)
			for i, x := range terms {
				sum = sum.Add(jumps[i].At(z).Sub(p.jumps[k]).Scale(complex(x.weight, 0)))
			}
			largest = max(largest, sum.Norm()/max(scale, p.jumps[k].DistanceToIdentity()))
		}
	}
	for k, pole := range v.mesh.state.Poles {
		var sum complex128
		for _, x := range terms {
			sum += geom.Scale(x.weight, cmplx.Exp(x.state.Poles[k].LogC-pole.LogC)-1)
		}
		largest = max(largest, geom.Abs(sum))
	}
	return largest
}

// chooseStep finds a step over which the jumps change by a few percent.
func (v *variation) chooseStep() error {
	if change, err := v.change(v.t); err != nil {
		return err
	} else if !(change < 1e-9) {
		return fmt.Errorf("the solution does not belong to the family at t = %g: their jumps differ", v.t)
	}
	v.step = math.Ldexp(1, math.Ilogb(max(1, math.Abs(v.t)))-7)
	for range 60 {
		forward, err := v.change(v.t + 4*v.step)
		if err != nil {
			return err
		}
		backward, err := v.change(v.t - 4*v.step)
		if err != nil {
			return err
		}
		change := max(forward, backward)
		if change < 0.06 {
			break
		}
		v.step = math.Ldexp(v.step, -1-math.Ilogb(min(change, 1)/0.06))
	}
	// A weak part of the jumps may vary faster than the whole.
	const shrinkings = 12 // each by four
	for n := 0; ; n++ {
		if err := v.makeNeighbours(); err != nil {
			return err
		}
		if smooth, err := v.isSmooth(); smooth || err != nil || n == shrinkings {
			return err
		}
		v.step /= 4
	}
}

func (v *variation) makeNeighbours() (err error) {
	for k, offset := range offsets {
		if v.states[k], v.subs[k], err = v.replay(v.t + offset*v.step); err != nil {
			return err
		}
		if v.poles[k], err = v.states[k].Resolved(v.states[k].Poles); err != nil {
			return err
		}
	}
	return nil
}

// isSmooth reports whether the neighbours predict the family between them, to its rounding.
func (v *variation) isSmooth() (bool, error) {
	const (
		between = 0.381966 // in steps: far from any fraction, so that no period is aliased there too
		tiny    = 0x1p-22  // in steps: a second difference over it is all rounding
		exact   = 1e-14
	)
	state, sub, err := v.replay(v.t + between*v.step)
	if err != nil {
		return false, err
	}
	at := (v.t + between*v.step - v.t) / v.step
	terms := []term{{-1, state, sub}}
	for k, offset := range offsets {
		weight := at / offset // Lagrange's
		for _, other := range offsets {
			if other != offset {
				weight *= (at - other) / (offset - other)
			}
		}
		terms = append(terms, term{weight, v.states[k], v.subs[k]})
	}
	misfit := v.combined(terms, fewSamples)
	if !(misfit > exact) {
		return true, nil
	}
	terms = terms[:2]
	for k, side := range [2]float64{-1, 1} {
		terms[k].weight = 1
		if terms[k].state, terms[k].sub, err = v.replay(v.t + side*tiny*v.step); err != nil {
			return false, err
		}
	}
	return misfit < 10*v.combined(terms, fewSamples)+10*wide.Epsilon*math.Abs(v.t)/v.step, nil
}
