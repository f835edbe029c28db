package local

import (
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// Let the jumps on the spokes of a junction a, running outward and taken anticlockwise,
// be G₁, …, G_k, with product M(z). Then in the sector after spoke j,
//
//	P(z) = (z − a)^(−log M(z)/2πi) · G₁(z)⋯G_j(z)
//
// has exactly these jumps, whether or not they are constant. With the principal logarithm
// it is square integrable, so Φ·P⁻¹ is analytic at a. Each G_j is first replaced by a polynomial
// that matches it on its spoke, so the user's jumps need not be analytic.

// powerDisc returns the largest disc tried in which the jumps are smooth and vary little.
func powerDisc(s *site) (*disc, error) {
	const (
		largest  = 0.27 // share of the room, so that the discs of neighbours keep apart
		smallest = 1e-5 // below it, bisection does as well
	)
	for radius := largest * s.room; radius > smallest*s.room && (s.defective || s.weak); radius /= 2 {
		d := s.disc(radius)
		fits, misfit := d.fit()
		if fits == nil {
			continue
		}
		monodromy := words.Product(fits...)
		centre := monodromy.At(s.At)
		if geom.Abs(centre.Det()) < 1e-12 || !centre.IsFinite() {
			return nil, fmt.Errorf("the jump is singular at z = %s", geom.Show(s.At))
		}
		if !centre.Log().IsFinite() {
			return nil, fmt.Errorf("%w: the jumps at z = %s multiply to a matrix with a negative eigenvalue, so Φ could behave "+
				"like either power ±1/2 there; choose one by Conjugate with a square root", posing.ErrNotUnique, geom.Show(s.At))
		}
		if !d.tame(fits, centre.Log()) {
			continue
		}
		if s.weak && !s.rough && monodromy.At(s.At+complex(radius/20, 0)).DistanceToIdentity() <= s.smallDefect()/100 {
			return d, nil // on their spokes the jumps are flat, whatever they do off them
		}
		d.local = func(spoke int, _, _ bool, heading, argument float64) words.Word {
			return words.Product(d.power(monodromy, heading, argument), words.Product(fits[:spoke+1]...))
		}
		if misfit > 0 {
			d.omitted = []model.Omission{{Piece: geom.Segment(s.At, s.At), Width: radius, Misfit: misfit * radius, Reach: d.reach}}
		}
		return d, nil
	}
	return nil, nil
}

// reach is the weight of the misfit for the value at z. A misfit at the junction changes the exponent there.
func (d *disc) reach(z complex128) float64 {
	distance := max(geom.Abs(z-d.At), 1e-30*d.radius)
	return (model.Spread + 4*max(0, math.Log(d.radius/distance))) / max(distance, d.radius)
}

// fit returns a polynomial for the jump on each spoke, or nil if one misses it.
func (d *disc) fit() (fits []words.Word, misfit float64) {
	for k, s := range d.Spokes {
		inner := s.Sub(-1, d.exits[k])
		noise := sampling.NoiseOn(s.Jump, inner, inner.Length())
		_, relative := sampling.Polynomial(s.Jump, inner, noise)
		if !(relative <= max(2e-15, 1e-4*d.tol, noise)) {
			return nil, 0
		}
		misfit += relative * s.Jump.At(inner.B).Norm()
		fits = append(fits, words.Derived("~"+s.Jump.String(), s.Jump[0].Atom.Size, func(args []words.Word) words.Func {
			f, _ := sampling.Polynomial(args[0], inner, noise)
			return f
		}, s.Jump))
	}
	return fits, misfit
}

// tame reports whether the fits stay invertible, and the logarithm on its branch, throughout the disc.
func (d *disc) tame(fits []words.Word, log cmat.Matrix) bool {
	monodromy := words.Product(fits...)
	for k := range 16 {
		z := d.At + cmplx.Rect(1.2*d.radius, float64(k)*math.Pi/8)
		if !(monodromy.At(z).Log().Sub(log).Norm() < 1) {
			return false
		}
		for _, f := range fits {
			if !(geom.Abs(f.At(z).Det()/f.At(d.At).Det()-1) < 0.7) {
				return false
			}
		}
	}
	return true
}

// power returns (z − a)^(−log M/2πi), on the branch that has the given argument in the direction heading.
func (d *disc) power(monodromy words.Word, heading, argument float64) words.Word {
	middle := cmplx.Rect(d.radius, heading)
	return words.Derived("E", monodromy[0].Atom.Size, func(args []words.Word) words.Func {
		// The logarithm is dear, and with constant jumps it is the same throughout.
		centre := args[0].At(d.At)
		exponent := centre.Log()
		return func(z complex128) cmat.Matrix {
			log := cmplx.Log((z-d.At)/middle) + complex(0, argument)
			if z == d.At { // near enough for whatever has a limit
				log = -40
			}
			exponent := exponent
			if m := args[0].At(z); m.Sub(centre).Norm() != 0 {
				exponent = m.Log()
			}
			return exponent.Scale(-log / (2i * math.Pi)).Exp()
		}
	}, monodromy)
}
