package wave

import (
	"context"
	"errors"
	"math"
	"math/cmplx"

	"rhp/stdlib/rh"
	"rhp/stdlib/special"
)

// For KdV, r(0) = −1 as a rule. Where θ decreases at 0, the factors of the jump then have a pole on the contour,
// and only the problem of the left side can be lensed. For supplied data, that side comes from the transmission
// coefficient T = 1/a. T is fixed by its poles and by |T|² = 1 − |r|². Its zero at 0 is taken out by T₀ = Γ(½ −
// iκ)²/(Γ(−iκ)·Γ(1 − iκ)), for which |T₀|² = tanh²πκ, and the logarithm of what is left is a Cauchy transform.

// A dispersion is the scattering coefficients of the left side, from those of the right.
type dispersion struct {
	right *side
	width float64       // k/κ
	rest  *rh.Transform // of log(|T|²/|T₀|²)
	slack float64       // the relative error of T
}

// radiative returns T without its poles, on or above the real axis.
func (d *dispersion) radiative(k complex128) complex128 {
	w := -1i * k / complex(d.width, 0)
	return w * cmplx.Exp(2*special.LogGamma(0.5+w)-2*special.LogGamma(1+w)+d.rest.At(k))
}

func (d *dispersion) coefficients(k float64) (reflection, transmission complex128) {
	z := complex(k, 0)
	transmission = d.radiative(z)
	for _, p := range d.right.poles {
		transmission *= (z + p.at) / (z - p.at)
	}
	return -cmplx.Conj(d.right.reflection(z)/transmission) * transmission, transmission
}

func (d *dispersion) errors(r reading) (rounding, noise float64) {
	return roundingInR, 2 * d.slack * cmplx.Abs(r.reflection)
}

// poles returns the solitons of the left side, whose norming constants are 1/(c·a′²) up to their sign.
func (d *dispersion) poles() (poles []pole) {
	for _, p := range d.right.poles {
		logSlope := -math.Log(cmplx.Abs(2 * p.at * d.radiative(p.at)))
		for _, other := range d.right.poles {
			if other.at != p.at {
				logSlope += math.Log(cmplx.Abs((p.at - other.at) / (p.at + other.at)))
			}
		}
		poles = append(poles, pole{at: p.at, logNorming: complex(-real(p.logNorming)-2*logSlope, math.Pi/2), slip: 2 * d.slack})
	}
	return poles
}

// supplied is a side as a source, of r alone.
type supplied struct{ *side }

func (s supplied) coefficients(k float64) (reflection, transmission complex128) {
	return s.reflection(complex(k, 0)), 1
}

func (supplied) errors(reading) (rounding, noise float64) { return roundingInR, 0 }

// deriveLeft returns the left side of supplied data for KdV with r(0) = −1, and an error for any others.
func (d *Data) deriveLeft(ctx context.Context) (*side, error) {
	const (
		total  = 1e-10 // the 1 − |r|² at 0 below which reflection counts as total
		widths = 7     // the κ at which tanh πκ is 1 to rounding
		coarse = 10    // the factor on the allowed error of a second fit, which judges the first
	)
	right := d.sides[0]
	low, high := right.span()
	if d.equation != KdV || right.pieces == nil || math.IsInf(high, 1) {
		return nil, errors.New("there is no need or no means to derive the left side")
	}
	squared := func(r complex128) float64 { return 1 - real(r)*real(r) - imag(r)*imag(r) }
	offset := math.Abs(squared(right.reflection(complex(total*high, 0)))) // the error of |r|², as far as it shows
	if !(offset < total) {
		return nil, errors.New("the reflection is not total at k = 0")
	}
	s := d.newSampler(ctx, supplied{right}, high, 0)
	if err := s.cover(low, high); err != nil {
		return nil, err
	}
	left := &dispersion{right: right, width: high / widths}
	// The logarithm is smooth, but its values are noisy near 0. A weighted fit bridges that.
	var fits [2]analytic
	for i, factor := range [2]float64{1, coarse} {
		var err error
		fits[i], err = s.fit(readings(s.panels), func(r reading) (complex128, float64) {
			t := max(squared(r.reflection), roundingInR)
			return complex(math.Log(t/math.Pow(math.Tanh(math.Pi*r.k/left.width), 2)), 0), factor * (finestFit + (roundingInR+2*offset)/t)
		})
		if fatal(err) {
			return nil, err
		}
	}
	for _, r := range readings(s.panels) {
		left.slack = max(left.slack, finestFit, cmplx.Abs(fits[0](complex(r.k, 0))-fits[1](complex(r.k, 0))))
	}
	var err error
	left.rest, err = rh.Cauchy(rh.Segment(complex(low, 0), complex(high, 0)), fits[0], rh.WithTol(finestSolve), rh.WithContext(ctx))
	if left.rest == nil {
		return nil, err
	}
	left.slack += left.rest.ErrorEstimate() / left.width
	s = d.newSampler(ctx, left, high, 0)
	if err := s.cover(low, high); err != nil {
		return nil, err
	}
	derived, err := s.side(s.nodes())
	if err != nil {
		return nil, err
	}
	derived.mirrored, derived.poles = true, left.poles()
	return derived, nil
}
