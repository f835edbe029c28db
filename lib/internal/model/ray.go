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

// rayFloor is the strength below which a jump that does not decay further is I with rounding.
const rayFloor = 1e-13

// A rayView is the strength of a jump along a ray.
type rayView struct {
	Edge
	strengths []float64 // at rayRadii
	finite    int       // how many of them come before the formula overflows for good
}

func (v *rayView) point(r float64) complex128 { return v.A + geom.Scale(r, geom.Unit(v.B)) + 0 }

func (v *rayView) sample(r float64) Sample {
	g := v.Jump.At(v.point(r))
	return Sample{r, v.point(r), g, Strength(g)}
}

// highest returns the largest strength between two radii.
func (v *rayView) highest(from, to float64) float64 {
	i, _ := slices.BinarySearch(rayRadii, from)
	j, _ := slices.BinarySearch(rayRadii, to)
	return slices.Max(v.strengths[i:max(j, i+1)])
}

// beyond returns the index from which all strengths are at most the level.
func (v *rayView) beyond(level float64) int {
	k := v.finite
	for k > 0 && v.strengths[k-1] <= level {
		k--
	}
	return k
}

// CutRay returns the edges that stand for a ray: none if its jump is exactly I. See State.
// The ray stays live if the jump decays like any power, or oscillates for ever without growing.
func CutRay(e Edge) ([]Edge, error) {
	v := &rayView{Edge: e, strengths: make([]float64, len(rayRadii))}
	for k, r := range rayRadii {
		if v.strengths[k] = v.sample(r).Strength; !math.IsInf(v.strengths[k], 1) {
			v.finite = k + 1
		}
	}
	// Far out, a decayed jump is often 0·∞. Only what follows a live value counts as overflow.
	for k, decayed := 1, false; k < len(rayRadii); k++ {
		if decayed = math.IsInf(v.strengths[k], 1) && (decayed || v.strengths[k-1] < rayFloor && !v.risesBefore(k)); decayed {
			v.strengths[k] = 0
		}
	}
	if v.finite > 0 && v.finite < len(rayRadii) && v.strengths[v.finite-1] > 1e-16 && v.overflowsInItsTail() {
		return v.live(), nil
	}
	v.finite = len(rayRadii)
	// Rounding in the jump may leave a floor above machine precision.
	floor := slices.Max(v.strengths[len(rayRadii)-6:])
	switch {
	case floor > rayFloor && (v.decays() || v.oscillates()):
		return v.live(), nil
	case floor > rayFloor:
		return nil, notTendingToI(e.Jump, v.point, v.strengths)
	case slices.Max(v.strengths) == 0:
		return nil, nil
	}
	level := max(1e-16, 4*floor)
	end, middle := v.beyond(level), v.beyond(math.Sqrt(level*min(1, slices.Max(v.strengths))))
	if end > 0 && rayRadii[end] > 12*rayRadii[middle] && rayRadii[end] > 30*min(1, rayRadii[v.beyond(0.1*slices.Max(v.strengths))]) &&
		v.strengths[end-1] < 1e4*level && v.highest(rayRadii[end]/4, rayRadii[end]/2) > level { // the decay is a power law
		return v.live(), nil
	}
	if ridge := v.lastRidge(end, level); ridge > 0 {
		end, _ = slices.BinarySearch(rayRadii, ridge)
		return v.cutAt(v.edgeOf(level, ridge, rayRadii[min(end+1, len(rayRadii)-1)]), true), nil
	} else if end == 0 {
		e.Void = true
		return []Edge{e}, nil
	}
	return v.cutAt(v.edgeOf(level, rayRadii[end-1], rayRadii[end]), true), nil
}

// risesBefore reports whether the jump passes through live values between a negligible sample and sample k, which is not finite.
func (v *rayView) risesBefore(k int) bool {
	for low, high := rayRadii[k-1], rayRadii[k]; high-low > 1e-9*high; {
		switch r := (low + high) / 2; {
		case math.IsInf(v.sample(r).Strength, 1):
			high = r
		case v.sample(r).Strength > 1:
			return true
		default:
			low = r
		}
	}
	return false
}

// Rejoined returns the edges with each live ray begun anew where its jump does. A lens leaves
// a smooth factor on a long segment and a ray that starts far out, where it is lost in rounding.
func (s *State) Rejoined(edges []Edge) []Edge {
	if !s.Deformed() || !slices.ContainsFunc(edges, func(e Edge) bool { return e.Ray && (!e.Void || e.fadesSlowly()) }) {
		return edges
	}
	for _, j := range Junctions(edges) {
		if len(j.Spokes) != 2 || j.Spokes[0].Ray == j.Spokes[1].Ray || s.IsCorner(j.At) {
			continue
		}
		ray, back := j.Spokes[0], j.Spokes[1]
		if back.Ray {
			ray, back = back, ray
		}
		whole := ray.Edge
		whole.A, whole.Void = back.B, false
		_, inLine := whole.Holds(j.At)
		if ray.Void && !ray.fadesSlowly() || back.Void || !back.Straight() || !inLine || len(Product(ray.Jump, back.Jump)) > 0 {
			continue
		}
		// If the segment runs on to the other side, the ray takes only the half up to the middle of the posed contour.
		var rest []Edge
		if t, _ := back.Nearest(s.corners[0].at); math.Abs(t) < 0.9 {
			rest = []Edge{back.Edge}
			rest[0].Piece, whole.A = back.Sub(t, 1), back.At(t)
		}
		if cut, err := CutRay(whole); err == nil && len(cut) == 2 && geom.Abs(cut[1].A-whole.A) < geom.Abs(j.At-whole.A)/4 {
			edges = slices.DeleteFunc(slices.Clone(edges), func(e Edge) bool { return e.Piece == ray.Piece || e.Piece == edges[back.Index].Piece })
			return s.Rejoined(slices.Concat(edges, rest, cut))
		}
	}
	return edges
}

// fadesSlowly reports whether a ray was cut off where its jump, which decays like a power, sank into rounding.
func (e Edge) fadesSlowly() bool {
	strength := Strength(e.Jump.At(e.A - geom.Scale(0.75, e.B)))
	return strength > 1e-16 && strength < 1e-12
}

// edgeOf returns, to 2%, the radius between low and high beyond which the strength is at most the level.
func (v *rayView) edgeOf(level, low, high float64) float64 {
	for high > 1.021*low && high > 1e-300 {
		if r := (low + high) / 2; v.sample(r).Strength <= level {
			high = r
		} else {
			low = r
		}
	}
	return high
}

// lastRidge returns the radius of the last narrow feature above the level that lies between the samples past end, or 0.
func (v *rayView) lastRidge(end int, level float64) float64 {
	for k := len(rayRadii) - 2; k > end; k-- {
		if s := v.strengths; s[k] > 0 && s[k] > s[k-1] && s[k] >= s[k+1] && s[k] < level {
			r := rayRadii[k]
			relative := func(t float64) Sample {
				x := v.sample(t * r)
				x.T = t
				return x
			}
			if top := climb(relative(rayRadii[k-1]/r), relative(1), relative(rayRadii[k+1]/r), 1e3*level, relative)[1]; top.Strength > 1e3*level && top.G.IsFinite() {
				return top.T * r
			}
		}
	}
	return 0
}

// live cuts the ray where its main part ends, and keeps the tail.
func (v *rayView) live() []Edge {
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
	return v.cutAt(cut, false)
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

func (v *rayView) cutAt(cut float64, void bool) []Edge {
	cut = max(cut, 1e-9*geom.Abs(v.A))
	near, tail := v.Edge, v.Edge
	tail.Piece, tail.Void = geom.Piece{A: v.point(cut), B: geom.Scale(cut, geom.Unit(v.B)), Ray: true}, void
	near.Piece = geom.Segment(v.A, tail.A)
	return []Edge{near.Forward(), tail}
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

func notTendingToI(jump Word, point func(float64) complex128, strengths []float64) error {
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
