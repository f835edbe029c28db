package colloc

import (
	"math"

	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
)

// A spectrum holds the Chebyshev coefficients of the entries of a matrix function on a panel.
type spectrum struct {
	entries [][]complex128
	tail    []float64 // tail[k] is the largest coefficient of degree k or more
}

func newSpectrum(grid *cheb.Grid, entries [][]complex128) spectrum {
	s := spectrum{tail: make([]float64, len(grid.T)+1)}
	for _, values := range entries {
		coefficients := values[:1]
		for _, v := range values {
			if v != values[0] {
				coefficients = grid.Coefficients(values)
				break
			}
		}
		s.entries = append(s.entries, coefficients)
		for k, c := range coefficients {
			s.tail[k] = max(s.tail[k], geom.Abs(c))
		}
	}
	for k := len(grid.T) - 1; k >= 0; k-- {
		s.tail[k] = max(s.tail[k], s.tail[k+1])
	}
	return s
}

func (p *panel) spectrum() spectrum {
	size := p.Jump[0].Atom.Size
	entries := make([][]complex128, size*size)
	for e := range entries {
		entries[e] = make([]complex128, p.points())
		for k := range p.jumps {
			entries[e][k] = p.jumps[k].At(e/size, e%size)
		}
	}
	return newSpectrum(p.grid, entries)
}

// below returns the number of coefficients after which all are at most the level.
func (s spectrum) below(level float64) int {
	k := 0
	for s.tail[k] > level {
		k++
	}
	return k
}

// rate returns the decay of the logarithm of the coefficients per degree, over the last half.
func (s spectrum) rate() float64 {
	n := len(s.tail) - 1
	from, to := (n-1)/2, n-2
	if to <= from {
		return 1
	}
	return math.Log(s.tail[from]/s.tail[to]) / float64(to-from)
}

// leaning returns −1 or 1 if what the polynomial fails to resolve sits at that end, and else 0.
// The coefficients then add up there without cancellation.
func (s spectrum) leaning() float64 {
	var total, start, end float64
	for _, coefficients := range s.entries {
		var alternating, sum complex128
		for k := (len(coefficients) + 1) / 2; k < len(coefficients); k++ {
			c := coefficients[k]
			sum, alternating, total = sum+c, alternating+geom.Scale(float64(1-k%2*2), c), total+geom.Abs(c)
		}
		start, end = start+geom.Abs(alternating), end+geom.Abs(sum)
	}
	switch {
	case start > 0.7*total && end < 0.5*total:
		return -1
	case end > 0.7*total && start < 0.5*total:
		return 1
	}
	return 0
}

// misses returns the largest difference between the polynomial and the panel's witnesses.
func (s spectrum) misses(p *panel) float64 {
	worst := 0.0
	var values []complex128
	for k := range p.witnesses {
		fromStart, _ := p.Param(p.witnesses[k].Z, 0)
		values = p.witnesses[k].G.AppendEntries(values[:0])
		for e, coefficients := range s.entries {
			if difference := cheb.Evaluate(coefficients, complex(real(fromStart)-1, 0)) - values[e]; difference != 0 {
				worst = max(worst, geom.Abs(difference))
			}
		}
	}
	return worst
}
