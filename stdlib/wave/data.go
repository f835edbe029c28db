package wave

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"rhp/lib/figure"
)

// A Soliton is an eigenvalue in the upper half-plane, with the logarithm of its norming constant c,
// which grows exponentially with the place of the soliton. For KdV, both the
// eigenvalue and c are i times a positive number.
type Soliton struct{ Eigenvalue, LogNorming complex128 }

// Solitons returns the solitons, from the tallest to the lowest if Scatter found them.
func (d *Data) Solitons() []Soliton {
	var solitons []Soliton
	s := d.sides[0]
	for _, p := range s.poles {
		log := p.logNorming - 2i*p.at*complex(s.origin, 0)
		solitons = append(solitons, Soliton{p.at, complex(real(log), math.Remainder(imag(log), 2*math.Pi))})
	}
	return solitons
}

// Reflection returns the reflection coefficient r = b/a of waves from the right. Off the real axis it continues
// the approximation, which strays from the true r with distance. It is 0 where r is negligible on the axis.
// For data with a step or a kink it is computed afresh, and is NaN past about 48000 over their length.
func (d *Data) Reflection(k complex128) complex128 {
	if d.unwindowed != nil {
		return d.unwindowed.reflection(k)
	}
	s := d.sides[0]
	if s.pieceAt(real(k)) == nil {
		return 0
	}
	return s.reflection(k) * cmplx.Exp(-2i*k*complex(s.origin, 0))
}

// visible returns points of the real axis that cover where r is not small, and r there.
func (d *Data) visible() (ks []float64, rs []complex128) {
	const points, small = 1000, 1e-4
	sample := func(low, high float64) (peak float64) {
		ks, rs = nil, nil
		for i := 0.5; i < points; i++ {
			k := low + (high-low)*i/points
			ks, rs = append(ks, k), append(rs, d.Reflection(complex(k, 0)))
			peak = max(peak, cmplx.Abs(rs[len(rs)-1]))
		}
		return peak
	}
	s := d.sides[0]
	if s.pieces == nil {
		sample(-1-d.reach, 1+d.reach)
		return ks, rs
	}
	low, high := s.span()
	peak := sample(max(low, -d.reach), min(high, d.reach))
	first, last := 0, points-1
	for first < last-1 && cmplx.Abs(rs[first+1]) < small*peak {
		first++
	}
	for last > first+1 && cmplx.Abs(rs[last-1]) < small*peak {
		last--
	}
	sample(ks[first], ks[last])
	return ks, rs
}

// Plot draws the reflection coefficient and the eigenvalues to a .png, .svg or .pdf file.
func (d *Data) Plot(file string) error {
	ks, rs := d.visible()
	re, im, size := figure.Series{Name: "Re r", X: ks}, figure.Series{Name: "Im r", X: ks}, figure.Series{Name: "|r|", X: ks, Dashed: true}
	for _, r := range rs {
		re.Y, im.Y, size.Y = append(re.Y, real(r)), append(im.Y, imag(r)), append(size.Y, cmplx.Abs(r))
	}
	picture := figure.Lines(re, im, size).Labels("k", "r").Title("reflection coefficient")
	dots, top := figure.Series{Dots: true}, 0.0
	for _, s := range d.Solitons() {
		dots.X, dots.Y, top = append(dots.X, real(s.Eigenvalue)), append(dots.Y, imag(s.Eigenvalue)), max(top, 1.1*imag(s.Eigenvalue))
	}
	if top > 0 {
		window := [2]complex128{complex(slices.Min(dots.X)-top/2, 0), complex(slices.Max(dots.X)+top/2, top)}
		picture = figure.Panels(2, picture, figure.Lines(dots).Labels("Re k", "Im k").Title("eigenvalues").Window(window[0], window[1]))
	}
	return picture.Save(file)
}

// String lists the radiation and the solitons.
func (d *Data) String() string {
	if d == nil || d.sides == nil {
		return "no scattering data"
	}
	lines := []string{fmt.Sprintf("scattering data for %v, with no radiation", d.equation)}
	if d.sides[0].pieces != nil {
		_, rs := d.visible()
		peak := 0.0
		for _, r := range rs {
			peak = max(peak, cmplx.Abs(r))
		}
		lines[0] = fmt.Sprintf("scattering data for %v, with |r| up to %.3g", d.equation, peak)
	}
	for _, s := range d.Solitons() {
		lines = append(lines, fmt.Sprintf("eigenvalue %.10f, log c = %.6f", s.Eigenvalue, s.LogNorming))
	}
	return strings.Join(lines, "\n")
}
