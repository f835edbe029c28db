package sampling

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/words"
)

// A Spectrum holds the Chebyshev coefficients of the entries of a matrix function on a panel.
type Spectrum struct {
	entries [][]complex128
	Tail    []float64 // Tail[k] is the largest coefficient of degree k or more
}

// NewSpectrum takes the values of each entry on a grid.
func NewSpectrum(grid *cheb.Grid, entries [][]complex128) Spectrum {
	s := Spectrum{Tail: make([]float64, len(grid.T)+1)}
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
			s.Tail[k] = max(s.Tail[k], geom.Abs(c))
		}
	}
	for k := len(grid.T) - 1; k >= 0; k-- {
		s.Tail[k] = max(s.Tail[k], s.Tail[k+1])
	}
	return s
}

// Below returns the number of coefficients after which all are at most the threshold.
func (s Spectrum) Below(threshold float64) int {
	k := 0
	for s.Tail[k] > threshold {
		k++
	}
	return k
}

// Rate returns the decay of the logarithm of the coefficients per degree, over the last half.
func (s Spectrum) Rate() float64 {
	n := len(s.Tail) - 1
	from, to := (n-1)/2, n-2
	if to <= from {
		return 1
	}
	return math.Log(s.Tail[from]/s.Tail[to]) / float64(to-from)
}

// Leaning returns −1 or 1 if what the polynomial fails to resolve sits at that end, and else 0.
// The coefficients then add up there without cancellation.
func (s Spectrum) Leaning() float64 {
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

// SpectrumOf takes the values of a matrix function on a grid.
func SpectrumOf(grid *cheb.Grid, values []cmat.Matrix) Spectrum {
	size, _ := values[0].Dims()
	entries := make([][]complex128, size*size)
	for e := range entries {
		entries[e] = make([]complex128, len(values))
		for k := range values {
			entries[e][k] = values[k].At(e/size, e%size)
		}
	}
	return NewSpectrum(grid, entries)
}

// Resolves is the rule for when samples resolve a function to a threshold: their last three Chebyshev coefficients
// are at most that, and the polynomial meets every other known value to a hundred times as much. Three, since
// symmetry can make every other coefficient vanish; other values, since a narrow feature can lie between the
// samples. The threshold is the error that may be made, and no less than the noise. Where there are no other
// values, as on the rungs of a ladder, the rule is that ladder.Roughness is at most the threshold.
func (s Spectrum) Resolves(threshold float64, others []Point, parameter func(z complex128) float64) bool {
	return s.Tail[len(s.Tail)-4] <= threshold && s.Misses(others, parameter) <= 100*threshold
}

// Misses returns the largest difference between the polynomial and some known values.
func (s Spectrum) Misses(known []Point, parameter func(z complex128) float64) (worst float64) {
	var values []complex128
	for k := range known {
		t := complex(parameter(known[k].Z), 0)
		values = known[k].G.AppendEntries(values[:0])
		for e, coefficients := range s.entries {
			if difference := cheb.Evaluate(coefficients, t) - values[e]; difference != 0 {
				worst = max(worst, geom.Abs(difference))
			}
		}
	}
	return worst
}

// Polynomial interpolates a jump on a piece, down to its noise, and returns the relative size of the last coefficients.
func Polynomial(jump words.Word, p geom.Piece, noise float64) (f words.Func, misfit float64) {
	const points = 14 // more would amplify rounding off the piece
	grid, values := cheb.Of(points), make([]cmat.Matrix, points)
	for k, t := range grid.T {
		var err error
		if values[k], err = At(jump, p, t); err != nil {
			return jump.At, math.Inf(1)
		}
	}
	s, size := SpectrumOf(grid, values), jump[0].Atom.Size
	degree := max(1, s.Below(max(noise/2, 3e-16*s.Tail[0])))
	return func(z complex128) cmat.Matrix {
		fromStart, _ := p.Param(z, 0)
		var buffer [9]complex128
		entries := buffer[:0]
		for _, coefficients := range s.entries {
			entries = append(entries, cheb.Evaluate(coefficients[:min(degree, len(coefficients))], fromStart-1))
		}
		return cmat.New(size, size, entries)
	}, s.Tail[points-2] / s.Tail[0]
}
