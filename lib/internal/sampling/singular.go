package sampling

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// Failure returns an error if a jump fails on a finite piece, unless that is the end of
// exponential growth, which deformation can avoid. It is left to collocation to judge a single point.
func Failure(jump words.Word, p geom.Piece) error {
	const (
		n     = 64
		grown = 1e100 // a jump that stops being finite beyond this size has overflowed
	)
	at := func(k float64) complex128 { return p.At(2*k/n - 1) }
	finite := func(k float64) bool { return Strength(jump.At(at(k))) < math.Inf(1) }
	var broken [n + 1]bool
	for k := range broken {
		if broken[k] = !finite(float64(k)); broken[k] {
			if err := jump.Broken(at(float64(k))); err != nil {
				return err
			}
		}
	}
	for k := 1; k < n; k++ {
		if !broken[k] || broken[k-1] == broken[k+1] {
			continue
		}
		neighbour := k - 1
		if broken[neighbour] {
			neighbour = k + 1
		}
		if good, bad := geom.Bisect(float64(neighbour), float64(k), 45, finite); Strength(jump.At(at(good))) < grown {
			return jump.Explain(at(bad))
		}
	}
	return nil
}

// IsRough reports whether a jump fails to be smooth at the start of a piece, however closely one looks.
func IsRough(jump words.Word, p geom.Piece) bool {
	shortest := 2e5 * wide.Epsilon * geom.Abs(p.A) / p.Length() // on which rounding leaves the shape five digits
	for k, share := range [...]float64{max(2e-3, shortest), 2e-6} {
		if share < shortest || share > 2 {
			return k > 0
		}
		near := p.Sub(-1, -1+share)
		_, misfit := Polynomial(jump, near, 0)
		if misfit < 1e-13 || misfit < max(1e-7, 2e-5*shortest/share) && misfit < 3*NoiseOn(jump, near, near.Length()) {
			return false
		}
	}
	return true
}

// HasPole reports whether a jump grows steadily, at least like the inverse of the distance, at the start of a piece.
func HasPole(jump words.Word, p geom.Piece) bool {
	step := max(1e-9, 1e5*wide.Epsilon*geom.Abs(p.A)/p.Length())
	size := func(k float64) float64 { return jump.At(p.At(-1 + k*step)).Norm() }
	return size(1) > 9.9*size(10) && size(10) > 9.9*size(100) && size(1) < 1e8*size(10)
}

// Hunt looks inside a piece for a point where the jump is not smooth: a step, a kink, or a blow-up.
// It closes in on the largest second difference, which only a smooth jump lets fall with the square of the step.
func Hunt(jump words.Word, p geom.Piece) (z complex128, found bool) {
	const n = 8
	piece, last, smooth := p, 0.0, 0
	floor := max(1e-14*(1+jump.At(p.At(-0.51)).Norm()), 100*NoiseOn(jump, p, p.Length()))
	low, high := -1.0, 1.0
	for {
		if high-low < 1e-8 {
			piece, low, high = piece.Sub(low, high), -1, 1
		}
		at := func(k float64) complex128 { return piece.At(low + (high-low)*k/n) }
		var values [n + 1]cmat.Matrix
		for k := range values {
			if values[k] = jump.At(at(float64(k))); !values[k].IsFinite() && k%n != 0 {
				return at(float64(k)), jump.At(at(float64(k) + 1e-3)).IsFinite()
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
		case width < max(64*wide.Epsilon*geom.Abs(z), 1e-22*p.Length()):
			return pinpoint(jump, piece.Sub(low, high)), true
		}
		// The next window is a little wider than two steps, so that the point does not come to lie at its edge.
		step := (high - low) / n
		centre := low + float64(worst)*step
		low, high = max(low, centre-1.07*step), min(high, centre+1.11*step)
	}
}

// pinpoint returns the singular point on a piece that is a few units of rounding long.
func pinpoint(jump words.Word, piece geom.Piece) complex128 {
	const n = 256
	first, last := jump.At(piece.A), jump.At(piece.B)
	rise := last.Sub(first).Norm()
	var peak, step complex128
	height, stepped := 0.0, false
	for k := range n + 1 {
		z := piece.At(2*float64(k)/n - 1)
		g := jump.At(z)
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
