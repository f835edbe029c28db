package colloc

import (
	"math"
	"math/cmplx"

	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// Far out on a slow tail, U is a smooth function of log z, so one logarithmic panel spans many decades. Its points
// are z = centre + (A − centre)·e^u for u = L·(t + 1)/2. The Cauchy kernel is then du/(1 − e^(v − u)) for the
// target v, with poles at u = v + 2πik. Those near the panel are integrated exactly, and the rest by quadrature.

const (
	logPanelPoints = 24  // at least, so that the quadrature reaches rounding
	clearHeight    = 1.5 // in t, from which a pole is left to the quadrature
	clearReach     = 2.5 // the same along the panel
)

// width returns L for a logarithmic panel.
func (p *panel) width() float64 {
	return math.Log(geom.Abs(p.B-p.Far.Centre) / geom.Abs(p.A-p.Far.Centre))
}

// Local is that of the piece, in the panel's own parameter. So are At, Velocity, Param and Sub.
func (p *panel) Local(t float64) (end, offset complex128) {
	if !p.Logarithmic {
		return p.Piece.Local(t)
	}
	if u := p.width() * (t - 1) / 2; u > -1 && t > 0 {
		return p.B, geom.Scale(math.Expm1(u), p.B-p.Far.Centre)
	}
	return p.A, geom.Scale(math.Expm1(p.width()*(t+1)/2), p.A-p.Far.Centre)
}

func (p *panel) At(t float64) complex128 {
	if !p.Logarithmic {
		return p.Piece.At(t)
	}
	end, offset := p.Local(t)
	return end + offset + 0
}

func (p *panel) Velocity(t float64) complex128 {
	if !p.Logarithmic {
		return p.Piece.Velocity(t)
	}
	return geom.Scale(p.width()/2, p.At(t)-p.Far.Centre)
}

func (p *panel) Param(end, offset complex128) (fromStart, fromEnd complex128) {
	if !p.Logarithmic {
		return p.Piece.Param(end, offset)
	}
	from := func(base complex128) complex128 {
		if x := (end - base + offset) / (base - p.Far.Centre); geom.Abs(x) < 0.5 {
			return wide.Log1p(x)
		}
		return cmplx.Log((end - p.Far.Centre + offset) / (base - p.Far.Centre))
	}
	start, finish := from(p.A), from(p.B)
	// Both must lie on one branch.
	finish = wide.Unwrap(finish, imag(start))
	return geom.Scale(2/p.width(), start), geom.Scale(2/p.width(), finish)
}

func (p *panel) Sub(t0, t1 float64) geom.Piece {
	if !p.Logarithmic {
		return p.Piece.Sub(t0, t1)
	}
	return geom.Segment(p.At(t0), p.At(t1))
}

// logCauchy is cauchy for a logarithmic panel.
func (p *panel) logCauchy(row []complex128, x *target) {
	n, half := p.points(), p.width()/2
	fromStart, fromEnd := p.place(x)
	w := fromStart - 1
	if real(w) > 0 {
		w = fromEnd + 1
	}
	if !(math.Abs(real(w)) < clearReach) {
		for j, t := range p.grid.T {
			row[j] = complex(p.grid.Weights[j]*half, 0)
			if real(w) > 0 {
				small := cmplx.Exp(geom.Scale(half, complex(t, 0)-w))
				row[j] *= small / (small - 1)
			} else if real(w) > math.Inf(-1) {
				row[j] /= 1 - cmplx.Exp(geom.Scale(half, w-complex(t, 0)))
			}
		}
		return
	}
	p.nearest(row, 0, n, x, fromStart, fromEnd)
	images, other := int(math.Ceil(clearHeight*half/(2*math.Pi))), make([]complex128, n)
	for j, t := range p.grid.T {
		d := geom.Scale(half, complex(t, 0)-w)
		rest := regularPart(d)
		for k := 1; k <= images; k++ {
			rest -= 2 * d / (d*d + complex(4*math.Pi*math.Pi*float64(k*k), 0))
		}
		row[j] += geom.Scale(p.grid.Weights[j]*half, rest)
	}
	for k := -images; k <= images; k++ {
		if shift := complex(0, 2*math.Pi*float64(k)/half); k != 0 {
			if !p.grid.Far(other, fromStart+shift, fromEnd+shift) {
				p.grid.Near(other, w+shift, cmplx.Log((fromEnd+shift)/(fromStart+shift)))
			}
			zla.Axpy(1, other, row)
		}
	}
}

// regularPart returns 1/(1 − e^−d) − 1/d.
func regularPart(d complex128) complex128 {
	if geom.Abs(d) > 0.25 {
		return 1/(1-cmplx.Exp(-d)) - 1/d
	}
	s := d * d // the coefficients are Bernoulli numbers over factorials
	return 0.5 + d*(1.0/12-s*(1.0/720-s*(1.0/30240-s*(1.0/1209600-s/47900160))))
}
