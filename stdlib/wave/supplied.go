package wave

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/interrupt"
)

// symmetric is the relative error within which a user's data must have the symmetry of a real equation.
const symmetric = 1e-10

// NewData returns scattering data from a reflection coefficient and solitons, which it takes as exact.
// The reflection coefficient may be nil. It must be analytic near the real axis, and safe to call
// concurrently if At is; rh.Fit makes such a function from samples.
func NewData(e Equation, reflection func(k complex128) complex128, solitons []Soliton, options ...Option) (*Data, error) {
	d, err := newData(e, options)
	if err != nil {
		return nil, err
	}
	s := d.sides[0]
	for i, soliton := range solitons {
		if err := checkSoliton(e, soliton, solitons[:i], solitons); err != nil {
			return nil, fmt.Errorf("soliton %d, at k = %.6g: %w", i+1, soliton.Eigenvalue, err)
		}
		k := soliton.Eigenvalue
		if e == KdV {
			k = complex(0, imag(k))
		}
		s.poles = append(s.poles, pole{at: k, logNorming: soliton.LogNorming})
		d.reach, d.wavenumber = max(d.reach, cmplx.Abs(k)), max(d.wavenumber, math.Sqrt2*imag(k))
	}
	if d.height = math.Sqrt2 * d.wavenumber; e == KdV { // that of the tallest soliton
		d.height = d.wavenumber * d.wavenumber
	}
	if reflection != nil {
		reach, err := s.adopt(reflection)
		if err != nil {
			return nil, err
		}
		d.reach = max(d.reach, reach)
	}
	// Without the other side, At still has this one, and says where that fails.
	ctx := interrupt.Context()
	if left, err := d.deriveLeft(ctx); err == nil {
		d.sides = append(d.sides, left)
	}
	return d, ctx.Err()
}

func checkSoliton(e Equation, s Soliton, earlier, all []Soliton) error {
	k := s.Eigenvalue
	// The mirror image of a soliton has the eigenvalue −conj k and the norming constant −conj c.
	mirrors := func(other Soliton) bool {
		return cmplx.Abs(other.Eigenvalue+cmplx.Conj(k)) <= symmetric*cmplx.Abs(k) &&
			cmplx.Abs(cmplx.Exp(other.LogNorming-cmplx.Conj(s.LogNorming))+1) <= symmetric*max(1, cmplx.Abs(s.LogNorming))
	}
	switch {
	case e != KdV && !e.focusing():
		return fmt.Errorf("%v has no solitons that decay", e)
	case !finite(k) || !finite(s.LogNorming):
		return errors.New("its data are not finite")
	case imag(k) <= 0:
		return errors.New("its eigenvalue must lie in the upper half-plane")
	case slices.ContainsFunc(earlier, func(other Soliton) bool { return other.Eigenvalue == k }):
		return errors.New("an earlier soliton has the same eigenvalue")
	case e == KdV && (!mirrors(s) || math.Sin(imag(s.LogNorming)) < 0):
		return errors.New("for KdV, the eigenvalue and the norming constant must each be i times a positive number, so that Im LogNorming is π/2")
	case e.real() && !slices.ContainsFunc(all, mirrors):
		return errors.New("q is real only if there is also a soliton with the eigenvalue −conj k and the norming constant −conj c")
	}
	return nil
}

// adopt checks a user's reflection coefficient on the real axis, and finds where it is negligible.
// It returns the greatest |k| that a picture need show.
func (s *side) adopt(r analytic) (reach float64, err error) {
	const (
		ratio     = 1.01  // of neighbouring samples
		faint     = 1e-16 // the |r| that is negligible
		unbounded = 10    // the reach of an r that is nowhere negligible
	)
	var ks []float64
	for k := scanNear; k < scanFar; k *= ratio {
		ks = append(ks, k, -k)
	}
	slices.Sort(ks)
	first, last, values := -1, -1, make([]complex128, len(ks))
	for i, k := range ks {
		if values[i] = r(complex(k, 0)); finite(values[i]) && cmplx.Abs(values[i]) > faint {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if first < 0 && finite(values[len(ks)/2]) {
		return 0, nil
	}
	if s.real() {
		first = min(first, len(ks)-1-last)
		last = len(ks) - 1 - first
	}
	// Far out, past where it is negligible, a formula may overflow.
	for i := max(0, first-1); i < len(ks) && (first < 0 || i <= last+1); i++ {
		switch k, v := ks[i], values[i]; {
		case !finite(v):
			return 0, fmt.Errorf("the reflection coefficient is not finite: r(%.6g) = %v", k, v)
		case !s.focusing() && cmplx.Abs(v) > 1+symmetric:
			return 0, fmt.Errorf("for %v the reflection coefficient must be below 1 in size, but |r(%.6g)| = %.6g", s.Equation, k, cmplx.Abs(v))
		case s.real() && cmplx.Abs(v-cmplx.Conj(values[len(ks)-1-i])) > symmetric*max(1, cmplx.Abs(v)):
			return 0, fmt.Errorf("q is real only if r(−k) = conj r(k), but r(%.6g) = %.6g and r(%.6g) = %.6g", k, v, -k, values[len(ks)-1-i])
		}
	}
	s.pieces = []piece{{low: ks[first], high: ks[last], reflection: r}}
	if first == 0 || last == len(ks)-1 || first == last {
		s.pieces[0].low, s.pieces[0].high = math.Inf(-1), math.Inf(1)
		return unbounded, nil
	}
	for _, i := range [2]int{first, last} { // what lies between an end and the next sample
		s.doubts = append(s.doubts, doubt{k: ks[i], reflection: cmplx.Abs(values[i]) * math.Abs(ks[i])})
	}
	return max(-ks[first], ks[last]), nil
}
