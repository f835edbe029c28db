// Package sampling says what a jump is like at a place, from its values alone.
//
//	size          Strength, Scan, Failure
//	rate          LogSlope, ReliefAt, FollowPhase
//	decay         DecayOn, Remainder
//	noise         Noise, NoiseOn
//	singularity   At, IsRough, HasPole, Hunt
//	resolution    Spectrum.Resolves, which is the rule for "resolved"
//
// The strength of a jump is ‖G − I‖, and its level is the logarithm of that.
package sampling

import (
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// Strength returns ‖g − I‖ without the last bits of the diagonal, which are rounding.
// It is +Inf if g is not finite.
func Strength(g cmat.Matrix) float64 {
	strength := g.DistanceToIdentity()
	if strength > 2e-15 {
		return strength
	}
	n, _ := g.Dims()
	strength = 0
	for i := range n {
		for j := range n {
			if i != j {
				strength = math.Max(strength, geom.Abs(g.At(i, j)))
			}
		}
	}
	return strength
}

// A Point is the jump at a parameter of a piece.
type Point struct {
	T        float64
	Z        complex128
	G        cmat.Matrix
	Strength float64
}

// A Path is a piece, perhaps with a parameter of its own from −1 to 1.
type Path interface {
	At(t float64) complex128
	Sub(from, to float64) geom.Piece
}

// Limit returns the limit of a jump at the start of a piece. That is its value there,
// unless the value is not finite or belongs to another branch; then it is the value just inside.
func Limit(jump words.Word, p geom.Piece) cmat.Matrix {
	at, speed := jump.At(p.At(-1)), geom.Abs(p.Velocity(-1))
	inside := jump.At(p.At(-1 + min(2e-2, max(1e-15, 4e-16*geom.Abs(p.A)/speed))))
	if !inside.IsFinite() { // rounding may have put the singular point there
		inside = jump.At(p.At(-1 + min(5e-2, max(4e-15, 2e-15*geom.Abs(p.A)/speed))))
	}
	if !at.IsFinite() || at.Sub(inside).Norm() > 1e-6*inside.Norm() && inside.IsFinite() {
		return inside
	}
	return at
}

// At evaluates a jump on a finite path. At an end, or at a removable singularity, it takes the limit.
func At[P Path](jump words.Word, p P, t float64) (cmat.Matrix, error) {
	g := jump.At(p.At(t))
	if !g.IsFinite() {
		if err := jump.Broken(p.At(t)); err != nil {
			return g, err
		}
	}
	// From the longer side, since rounding may have put the point on an end.
	switch regular := g.IsFinite() && math.Abs(t) < 1; {
	case regular:
	case t > 0:
		g = Limit(jump, p.Sub(-1, t).Reversed())
	default:
		g = Limit(jump, p.Sub(t, 1))
	}
	if !g.IsFinite() {
		return g, jump.Explain(p.At(t))
	}
	return g, nil
}

// LogSlope returns the derivative of log f from its values a step apart. Its real part is the rate at
// which f grows, and its imaginary part the frequency. The phase must turn by less than π in the step.
func LogSlope(before, after, step complex128) complex128 { return cmplx.Log(after/before) / step }

// Noise returns the rounding in some values of a function at equal steps, which are too short to see its shape.
// Their third difference has √20 times that rounding, and nothing else.
func Noise(a, b, c, d complex128) float64 { return geom.Abs(d-a-3*(c-b)) / math.Sqrt(20) }

// MatrixNoise is Noise for matrices, in the Frobenius norm.
func MatrixNoise(value func(k float64) cmat.Matrix) float64 {
	var buffers [4][9]complex128
	var v [4][]complex128
	for k := range v {
		v[k] = value(float64(k)).AppendEntries(buffers[k][:0])
	}
	sum := 0.0
	for e := range v[0] {
		sum = math.Hypot(sum, Noise(v[0][e], v[1][e], v[2][e], v[3][e]))
	}
	return sum
}

// NoiseOn returns the rounding in a jump on a path of some length, and at least its change from rounding z.
func NoiseOn[P Path](jump words.Word, p P, length float64) (worst float64) {
	// No round numbers, where users put features.
	for _, t := range [...]float64{-0.97131, -0.79373, -0.31187, 0.28871, 0.80633, 0.96893} {
		step := max(1e-9, 3e-15*geom.Abs(p.At(t))/length)
		if step > 1e-3 {
			return 0
		}
		var values [4]cmat.Matrix
		for k := range values {
			values[k] = jump.At(p.At(t + float64(k)*step))
		}
		noise := MatrixNoise(func(k float64) cmat.Matrix { return values[int(k)] })
		slope := values[3].Sub(values[0]).Norm() / geom.Abs(p.At(t+3*step)-p.At(t))
		if noise = max(noise, wide.Epsilon/4*geom.Abs(p.At(t))*slope); noise < math.Inf(1) {
			worst = max(worst, noise)
		}
	}
	return worst
}
