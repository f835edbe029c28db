package colloc

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
)

// checkDeterminant returns an error if a jump is singular, or if the index of the problem,
// the winding number of det G, is not zero.
func (m *mesh) checkDeterminant() error {
	phase, known := 0.0, true
	for _, p := range m.panels {
		dets := make([]complex128, p.points())
		sizes := make([]float64, p.points())
		reliable := true
		for k, g := range p.jumps {
			dets[k] = g.Det()
			sizes[k] = geom.Abs(dets[k])
			if noise := detRounding(g); sizes[k] <= noise && noise < 1e-8 {
				return m.singularAt(p, p.grid.T[k])
			} else if sizes[k] <= 1e3*noise {
				reliable = false
			}
		}
		if known = known && reliable; !reliable {
			continue
		}
		if t, found := p.zeroOfDeterminant(sizes); found {
			return m.singularAt(p, t)
		}
		for k := 1; k < len(dets); k++ {
			step := cmplx.Phase(dets[k] / dets[k-1])
			phase, known = phase+step, known && (m.set.Points == 0 || math.Abs(step) < 2)
		}
	}
	for _, j := range model.Junctions(m.edges()) {
		product := complex(1, 0)
		for _, s := range j.Spokes {
			product *= m.endJump(s).Det()
		}
		phase += cmplx.Phase(product)
	}
	index, meaning := math.Round(phase/(2*math.Pi)), "along the contour"
	if !known || index == 0 {
		return nil
	} else if !m.state.Posed.HasLimit() {
		meaning = "plus the power of det Φ at infinity"
	}
	return &IndexError{Index: int(index), meaning: "the winding number of det G " + meaning}
}

// endJump returns the jump of a panel at a junction, as seen running outward.
func (m *mesh) endJump(s model.Spoke) cmat.Matrix {
	jumps := m.panels[s.Index].jumps
	if s.Incoming {
		return jumps[len(jumps)-1].Inv()
	}
	return jumps[0]
}

func (m *mesh) singularAt(p *panel, t float64) error {
	return m.blame(p, fmt.Errorf("the jump is singular at z = %s", geom.Show(p.At(t))))
}

// detRounding bounds the rounding in det g, which comes from products of entries across the diagonal.
func detRounding(g cmat.Matrix) float64 {
	n, _ := g.Dims()
	var buffer [9]complex128
	upper, lower := entrywise.OffDiagonal(g.AppendEntries(buffer[:0]))
	return 1e-15 * upper * lower * math.Pow(max(1, min(upper, lower)), float64(max(0, n-2)))
}

// zeroOfDeterminant follows each dip of |det G| between the points.
func (p *panel) zeroOfDeterminant(sizes []float64) (t float64, found bool) {
	largest, last := slices.Max(sizes), len(sizes)-1
	size := func(t float64) float64 { return geom.Abs(p.Jump.At(p.At(t)).Det()) }
	for k, s := range sizes {
		before, after := max(k-1, 0), min(k+1, last)
		if s > 0.7*largest || s > sizes[before] || s > sizes[after] || p.atInfinity(after) {
			continue
		}
		low, high := p.grid.T[before], p.grid.T[after]
		around := max(sizes[before], sizes[after])
		// After 15 steps the bracket has shrunk a thousandfold, and after 75 it is at rounding.
		if size(geom.Minimise(size, low, high, 15)) > 0.1*around {
			continue
		}
		if t := geom.Minimise(size, low, high, 75); size(t) < 1e-11*around {
			return t, true
		}
	}
	return 0, false
}
