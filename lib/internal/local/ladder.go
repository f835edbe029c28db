package local

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// roughestRung is the relative roughness from which a local solution is no better than bisection.
const roughestRung = 1e-8

// ladderDisc returns the disc for jumps that are themselves singular, as a Jacobi weight is.
// They must be triangular, or of rank one.
func ladderDisc(j *site) (*disc, error) {
	if !j.rough {
		return nil, nil
	}
	d, err := onLadders(j)
	if errors.Is(err, ErrNotIntegrable) || err != nil && slices.ContainsFunc(j.Spokes, hasPole) {
		return nil, fmt.Errorf("the jump is not finite near z = %s: %w", geom.Show(j.At), ErrNotIntegrable)
	}
	return d, nil
}

func hasPole(s model.Spoke) bool {
	if s.Incoming {
		s.Jump = s.Jump.Inverse()
	}
	return !s.Moved && sampling.HasPole(s.Jump, s.Piece)
}

func onLadders(j *site) (*disc, error) {
	// A spoke that is too short for so many rungs above the rounding of its junction is followed past its end.
	const leastRungs = 24
	size, reach := j.Spokes[0].Jump[0].Atom.Size, max(j.room/2, math.Ldexp(4*wide.Epsilon*geom.Abs(j.At), leastRungs))
	sample := func(jumps []words.Word) []*spokeLadder {
		spokes := make([]*spokeLadder, len(jumps))
		for k, s := range j.Spokes {
			spokes[k] = sampleSpoke(s.Piece, jumps[k], reach/geom.Abs(s.Velocity(-1)))
		}
		return spokes
	}
	var jumps []words.Word
	for _, s := range j.Spokes {
		jumps = append(jumps, s.Jump)
	}
	spokes, skip := sample(jumps), 0
	for _, l := range spokes {
		first := -1
		// A power with a large imaginary part is equally rough on every rung. That roughness enters the bounds.
		for threshold := max(1e-15, min(1e-13, 1e-3*j.tol)); first < 0 && threshold < roughestRung; threshold *= 30 {
			first = l.firstSmooth(threshold)
		}
		if first < 0 {
			return nil, errNotTriangular
		}
		skip = max(skip, first)
	}
	if skip > 0 {
		reach = math.Ldexp(reach, -skip)
		spokes = sample(jumps)
	}
	form := shapeOf(spokes, size)
	local, err := newTriangular(spokes, size, form)
	if err != nil {
		return nil, err
	}
	omissions, err := local.omissions()
	if err != nil {
		return nil, err
	}
	advice := "move that point to 0, where float64 comes closer to it, or ask for a looser tolerance"
	if j.At == 0 {
		advice = "ask for a looser tolerance"
	}
	d := j.disc(0.9 * min(j.room/4, math.Ldexp(reach, -form.stages())))
	for _, o := range omissions {
		o.Cause = posing.Intrinsic(fmt.Errorf("the jump is so singular at z = %s that its rounding there sets a floor; %s", geom.Show(j.At), advice))
		d.omitted = append(d.omitted, o)
	}
	whole := words.Derived("T", size, func(args []words.Word) words.Func {
		if slices.EqualFunc(args, jumps, slices.Equal) {
			return local.At
		}
		other, err := newTriangular(sample(args), size, form)
		if err != nil {
			return func(complex128) cmat.Matrix { return cmat.Identity(size).Scale(cmplx.NaN()) }
		}
		return other.At
	}, jumps...)
	d.local = func(spoke int, first, last bool, _, _ float64) words.Word {
		return words.Derived("T", size, func(args []words.Word) words.Func {
			return func(z complex128) cmat.Matrix {
				if first {
					z = onSide(j.Spokes[spoke].Piece, z, 1)
				}
				if last {
					z = onSide(j.Spokes[(spoke+1)%len(j.Spokes)].Piece, z, -1)
				}
				return args[0].At(z)
			}
		}, whole)
	}
	return d, nil
}

// onSide returns z, moved to the left (1) or the right (−1) of a spoke if rounding has put it on the other side.
func onSide(spoke geom.Piece, z complex128, side float64) complex128 {
	tau, _ := spoke.Param(z, 0)
	if real(tau) <= 0 || side*imag(tau) > 0 {
		return z
	}
	normal := complex(0, side) * spoke.Velocity(real(tau)-1)
	for step := max(2*math.Abs(imag(tau)), 1e-20*real(tau)); step < real(tau); step *= 2 {
		if moved, _ := spoke.Param(z+geom.Scale(step, normal), 0); side*imag(moved) > 0 {
			return z + geom.Scale(step, normal)
		}
	}
	return z
}
