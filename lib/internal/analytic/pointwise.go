package analytic

import (
	"math"

	"rhp/lib/geom"
)

// failsCauchyRiemann reports whether a component has a ∂/∂z̄ at the centre of the patch that stays
// the same as the step shrinks. It only hastens a verdict that halving would reach. The step is the
// longest on which the component is nearly linear: on much shorter ones, rounding is not analytic either.
func (c *checker) failsCauchyRiemann(p patch) bool {
	centre := c.appendValue(nil, p.centre())
	around := func(step float64) (conjugateSlopes []complex128, changes []float64) {
		conjugateSlopes, changes = make([]complex128, len(centre)), make([]float64, len(centre))
		for k := range 8 {
			turn := geom.Direction(float64(k) * math.Pi / 4)
			for j, v := range c.appendValue(nil, p.centre()+geom.Scale(step, turn)) {
				conjugateSlopes[j] += geom.Scale(1/(8*step), v*turn)
				changes[j] = max(changes[j], geom.Abs(v-centre[j]))
			}
		}
		return conjugateSlopes, changes
	}
	judged := make([]bool, len(centre))
	for step := 0.1 * p.size(); step > 1e-9*p.size(); step /= 4 {
		slopes, changes := around(step)
		for j, slope := range slopes {
			if judged[j] || !(changes[j] <= 0.1*geom.Abs(centre[j])) {
				continue
			}
			judged[j] = true
			agrees := func(step float64) bool {
				other, _ := around(step)
				return geom.Abs(slope-other[j]) < 0.02*geom.Abs(slope)
			}
			if changes[j] > 1e-6*geom.Abs(centre[j]) && agrees(step/1.7) && agrees(step/3.7) {
				return true
			}
		}
	}
	return false
}
