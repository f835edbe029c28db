package model

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
)

// rayRadii are the distances at which the jump on a ray is inspected:
// 2% apart from 0.01 to 10⁴, and more sparsely out to 10¹⁸.
var rayRadii = func() []float64 {
	radii := []float64{0}
	for r := 1e-12; r < 1e18; {
		radii = append(radii, r)
		switch {
		case r >= 1e-2 && r < 1e4:
			r *= 1.02
		case r >= 1e-4 && r < 1e7:
			r *= 1.3
		default:
			r *= 3
		}
	}
	return radii
}()

// CutRay returns the edges that stand for a ray: none if its jump is exactly I. See State.
func CutRay(e Edge) ([]Edge, error) {
	direction := geom.Unit(e.B)
	point := func(r float64) complex128 { return e.A + geom.Scale(r, direction) + 0 }
	// Far out, a decayed jump is often 0·∞. Only what follows a live value counts as overflow.
	strengths, last := make([]float64, len(rayRadii)), 1.0
	for k, r := range rayRadii {
		strength := Strength(e.Jump.At(point(r)))
		if math.IsInf(strength, 1) && last < 1e-13 {
			strength = 0
		}
		strengths[k], last = strength, strength
	}
	// Rounding in the jump may leave a floor above machine precision.
	floor := slices.Max(strengths[len(strengths)-6:])
	if floor > 1e-13 {
		return nil, notTendingToI(e.Jump, point, strengths)
	}
	beyond := func(level float64) int {
		k := len(strengths)
		for k > 0 && strengths[k-1] <= level {
			k--
		}
		return k
	}
	level := max(1e-16, 4*floor)
	end, middle := beyond(level), beyond(math.Sqrt(level*min(1, slices.Max(strengths))))
	if slices.Max(strengths) == 0 {
		return nil, nil
	}
	tail := e
	if tail.Void = true; end == 0 {
		return []Edge{tail}, nil
	}
	cut := rayRadii[end]
	if cut > max(30, 12*rayRadii[middle]) && strengths[end-1] < 1e4*level { // the decay is a power law
		cut = rayRadii[beyond(0.1*min(1, slices.Max(strengths)))]
		tail.Void = false
	} else {
		for low := rayRadii[end-1]; cut > 1.021*low && cut > 1e-300; {
			if r := (low + cut) / 2; Strength(e.Jump.At(point(r))) <= level {
				cut = r
			} else {
				low = r
			}
		}
	}
	cut = max(cut, 1e-9*geom.Abs(e.A))
	tail.Piece = geom.Piece{A: point(cut), B: geom.Scale(cut, direction), Ray: true}
	e.Piece = geom.Segment(e.A, tail.A)
	return []Edge{e.Forward(), tail}, nil
}

func notTendingToI(jump Word, point func(float64) complex128, strengths []float64) error {
	k, _ := slices.BinarySearch(rayRadii, 1e3)
	if first := slices.Index(strengths[1:], math.Inf(1)) + 1; first > 0 {
		// Growth that ends in overflow is not a fault of the place where it overflows.
		if strengths[first-1] < 1e30 || first == 1 {
			return jump.Explain(point(rayRadii[first]))
		}
		k = min(k, first-1)
	}
	for k < len(strengths)-1 && strengths[k] <= 1e-13 {
		k++
	}
	return fmt.Errorf("the jump does not tend to I along the ray (like 1/z or faster): ‖G − I‖ = %.3g at z = %s",
		strengths[k], geom.Show(point(rayRadii[k])))
}
