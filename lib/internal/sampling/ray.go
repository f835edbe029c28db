package sampling

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/words"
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

// rayFloor is the strength below which a jump that does not decay further is I with rounding.
const rayFloor = 1e-13

// A rayView is the strength of a jump along a ray.
type rayView struct {
	geom.Piece
	Jump      words.Word
	strengths []float64 // at rayRadii
	finite    int       // how many of them come before the formula overflows for good
}

func (v *rayView) point(r float64) complex128 { return v.A + geom.Scale(r, geom.Unit(v.B)) + 0 }

func (v *rayView) sample(r float64) Point {
	g := v.Jump.At(v.point(r))
	return Point{r, v.point(r), g, Strength(g)}
}

// highest returns the largest strength between two radii.
func (v *rayView) highest(from, to float64) float64 {
	i, _ := slices.BinarySearch(rayRadii, from)
	j, _ := slices.BinarySearch(rayRadii, to)
	return slices.Max(v.strengths[i:max(j, i+1)])
}

// beyond returns the index from which all strengths are at most the threshold.
func (v *rayView) beyond(threshold float64) int {
	k := v.finite
	for k > 0 && v.strengths[k-1] <= threshold {
		k--
	}
	return k
}

// A Decay is what a jump does along a ray.
type Decay int

// The kinds of decay.
const (
	Absent     Decay = iota // the jump is exactly I
	Negligible              // it is I to machine precision throughout
	Fast                    // it is so beyond some distance
	Slow                    // it decays like a power, or oscillates for ever without growing
)

// DecayOn classifies the jump on a ray, and returns the distance at which its main part ends.
// It is an error if the jump does not tend to I.
func DecayOn(jump words.Word, ray geom.Piece) (decay Decay, distance float64, err error) {
	v := &rayView{Piece: ray, Jump: jump, strengths: make([]float64, len(rayRadii))}
	for k, r := range rayRadii {
		if v.strengths[k] = v.sample(r).Strength; !math.IsInf(v.strengths[k], 1) {
			v.finite = k + 1
		}
	}
	v.forgiveDecayed()
	if v.finite > 0 && v.finite < len(rayRadii) && v.strengths[v.finite-1] > 1e-16 && v.overflowsInItsTail() {
		return Slow, v.mainPart(), nil
	}
	v.finite = len(rayRadii)
	// Rounding in the jump may leave a floor above machine precision.
	floor, peak := slices.Max(v.strengths[len(rayRadii)-6:]), slices.Max(v.strengths)
	switch {
	case floor > rayFloor && (v.decays() || v.oscillates()):
		return Slow, v.mainPart(), nil
	case floor > rayFloor:
		return Slow, 0, notTendingToI(jump, v.point, v.strengths)
	case peak == 0:
		return Absent, 0, nil
	}
	threshold := max(1e-16, 4*floor)
	end := v.beyond(threshold)
	if end > 0 && v.sinksLikeAPower(end, threshold, peak) {
		return Slow, v.mainPart(), nil
	}
	if ridge := v.lastRidge(end, threshold); ridge > 0 {
		end, _ = slices.BinarySearch(rayRadii, ridge)
		return Fast, v.edgeOf(threshold, ridge, rayRadii[min(end+1, len(rayRadii)-1)]), nil
	} else if end == 0 {
		return Negligible, 0, nil
	}
	return Fast, v.edgeOf(threshold, rayRadii[end-1], rayRadii[end]), nil
}

// forgiveDecayed takes values that are not finite for zero where they follow a negligible one:
// far out, a decayed jump is often 0·∞. Only what follows a live value counts as overflow.
func (v *rayView) forgiveDecayed() {
	decayed := false
	for k := 1; k < len(rayRadii); k++ {
		if !math.IsInf(v.strengths[k], 1) {
			decayed = false
		} else if decayed || v.strengths[k-1] < rayFloor && !v.risesBefore(k) {
			decayed, v.strengths[k] = true, 0
		}
	}
}

// sinksLikeAPower reports whether the strength reaches the threshold, at sample end, in the way of a power law.
func (v *rayView) sinksLikeAPower(end int, threshold, peak float64) bool {
	r := rayRadii[end]
	halfway := rayRadii[v.beyond(math.Sqrt(threshold*min(1, peak)))] // an exponential loses the other half of its digits at once
	shoulder := min(1, rayRadii[v.beyond(0.1*peak)])
	gradual := v.strengths[end-1] < 1e4*threshold && v.highest(r/4, r/2) > threshold
	return r > 12*halfway && r > 30*shoulder && gradual
}

// risesBefore reports whether the jump passes through live values between a negligible sample and sample k, which is not finite.
func (v *rayView) risesBefore(k int) bool {
	last, _ := geom.Bisect(rayRadii[k-1], rayRadii[k], 31, func(r float64) bool { return v.sample(r).Strength < math.Inf(1) })
	return v.sample(last).Strength > 1
}

// edgeOf returns, to 2%, the radius between low and high beyond which the strength is at most the threshold.
func (v *rayView) edgeOf(threshold, low, high float64) float64 {
	steps := int(math.Ceil(math.Log2((high - low) / (0.021 * max(low, 1e-30*high)))))
	_, edge := geom.Bisect(low, high, steps, func(r float64) bool { return v.sample(r).Strength > threshold })
	return edge
}

// lastRidge returns the radius of the last narrow feature above the threshold that lies between the samples past end, or 0.
func (v *rayView) lastRidge(end int, threshold float64) float64 {
	for k := len(rayRadii) - 2; k > end; k-- {
		if s := v.strengths; s[k] > 0 && s[k] > s[k-1] && s[k] >= s[k+1] && s[k] < threshold {
			r := rayRadii[k]
			relative := func(t float64) Point {
				x := v.sample(t * r)
				x.T = t
				return x
			}
			top := climb(relative(rayRadii[k-1]/r), relative(1), relative(rayRadii[k+1]/r), 1e3*threshold, relative)[1]
			if top.Strength > 1e3*threshold && top.G.IsFinite() {
				return top.T * r
			}
		}
	}
	return 0
}

// mainPart returns the distance at which the tail of a slow decay begins.
func (v *rayView) mainPart() float64 {
	peak := slices.Max(v.strengths[min(1, v.finite-1):v.finite])
	last := v.strengths[v.finite-1]
	cut := 3 * v.firstChange()
	if k := v.beyond(0.1 * min(1, peak)); k < v.finite && (last < 1e-3*min(1, peak) || v.finite < len(rayRadii)) {
		cut = min(rayRadii[k], slowTail*v.firstChange())
	}
	// The tail is sampled more thinly than this, so a ridge on a single sample belongs to the main part.
	for k := v.finite - 2; k > 0 && rayRadii[k] > cut; k-- {
		if s := v.strengths; s[k] > rayFloor && s[k] > 30*s[k+1] && s[k] > 30*v.highest(rayRadii[k]/30, rayRadii[k-1]) {
			cut = rayRadii[k+1]
		}
	}
	return cut
}

// slowTail bounds the main part of a ray, as a multiple of the distance over which its jump first changes.
const slowTail = 30

// firstChange returns the radius at which the jump first differs by a good part from its value near the start,
// or about the distance of the start from 0 if the jump is singular there.
func (v *rayView) firstChange() float64 {
	first := v.sample(rayRadii[1])
	for _, r := range rayRadii[2:v.finite] {
		if x := v.sample(r); x.G.Sub(first.G).Norm() > 0.02*min(1, max(x.Strength, v.highest(r, 100*r))) {
			if r < 1e-8 {
				break
			}
			return max(10*r, 1e-3*geom.Abs(v.A))
		}
	}
	return max(1, 1e-3*geom.Abs(v.A))
}

// decays reports whether the strength still falls, far out, about as steadily as a power does.
func (v *rayView) decays() bool {
	near, middle, far := v.highest(1e6, 1e8), v.highest(1e11, 1e13), v.highest(1e16, 1e18)
	return far < 0.98*middle && middle < math.Inf(1) && (math.Log(middle/far) > 0.2*math.Log(near/middle) || far < 1e-3*middle)
}

// oscillates reports whether the jump, far out, stays bounded and turns many times within a small step.
func (v *rayView) oscillates() bool {
	if far := v.highest(1e12, 1e18); !(far < 2*v.highest(1e3, 1e12) && far < 1e12) {
		return false
	}
	changes := 0
	for r := 1.3e15; r < 1e17; r *= 1.7 {
		if x := v.sample(r); x.G.Sub(v.sample(1.001*r).G).Norm() > 0.1*x.Strength && x.Strength > 1e-8 {
			changes++
		}
	}
	return changes > 3
}

// overflowsInItsTail reports whether the formula of a jump fails where the jump itself decays like a power,
// as that of z/tanh(πz) does. The solver continues such a tail from the part before.
func (v *rayView) overflowsInItsTail() bool {
	last := rayRadii[v.finite-1]
	if v.Jump.Broken(v.point(rayRadii[v.finite])) != nil || last < 1e-6 {
		return false
	}
	near, middle, far := v.highest(last/9, last/6), v.highest(last/3, last/2), v.strengths[v.finite-1]
	return far < 0.9*middle && middle < 0.9*near && far < 0.1*min(1, slices.Max(v.strengths[1:v.finite])) &&
		math.Log(middle/far) < 2*math.Log(near/middle)
}

func notTendingToI(jump words.Word, point func(float64) complex128, strengths []float64) error {
	k, _ := slices.BinarySearch(rayRadii, 1e3)
	if first := slices.Index(strengths[1:], math.Inf(1)) + 1; first > 0 {
		// Growth that ends in overflow is not a fault of the place where it overflows.
		if strengths[first-1] < 1e30 || first == 1 {
			return jump.Explain(point(rayRadii[first]))
		}
		k = min(k, first-1)
	}
	for k < len(strengths)-1 && strengths[k] <= rayFloor {
		k++
	}
	return fmt.Errorf("the jump does not tend to I along the ray: ‖G − I‖ = %.3g at z = %s",
		strengths[k], geom.Show(point(rayRadii[k])))
}

// Remainder samples a jump on a ray that starts where it has just become negligible. It is followed while
// it decays like a power, but not into rounding, which does not decay.
func Remainder(jump words.Word, ray geom.Piece) (points []Point) {
	for r := 1.0; r < 1e18; r *= 1.22 {
		x := Point{Z: ray.A + geom.Scale(r-1, ray.B)}
		x.G = jump.At(x.Z)
		if x.Strength = Strength(x.G); math.IsInf(x.Strength, 1) {
			break
		}
		points = append(points, x)
		if n := len(points) - 1; n > 0 && !(x.Strength*r > 1e-2*points[0].Strength && x.Strength < 0.85*points[n-1].Strength) {
			break
		}
	}
	return points
}
