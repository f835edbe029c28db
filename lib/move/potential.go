package move

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/wide"
)

// A Potential is a g-function with one component for each column of Φ. It is made of terms
// that are analytic off their cuts whatever their coefficients, so conjugation by it is always exact.
type Potential struct {
	Bands    []Band
	Loops    []Loop
	Constant []float64 // for each column; nil for zeros
}

// A Band is a term that is added to component Row and taken from component Col, so that it can cancel
// entry (Row, Col) of a jump on its arc. With u the coordinate in which the arc is [−1, 1], and
// v = u + √(u² − 1), the term is Mass·log(v/(1 + i·Bulge·u)) + Σ Series[k−1]/vᵏ. It grows like Mass·log z.
type Band struct {
	Arc      geom.Piece
	Row, Col int
	Mass     int
	Series   []complex128
}

// A Loop is a term that jumps on a closed path around At. With w = (z − At)/Radius, its component j is
// Σ Inside[j][k]·wᵏ inside, and Powers[j]·log w + Σ Outside[j][k]/wᵏ outside. The series may be nil.
type Loop struct {
	Path            []geom.Piece
	At              complex128
	Radius          float64
	Powers          []int
	Inside, Outside [][]complex128
}

// Value returns the components of the term for the outside or the inside, which continue across the path.
func (l *Loop) Value(z complex128, outside bool) []complex128 {
	sums := make([]complex128, len(l.Powers))
	l.add(sums, z, outside, cmplx.Log)
	return sums
}

// add adds the term on one side to sums. log stands for log w.
func (l *Loop) add(sums []complex128, z complex128, outside bool, log func(w complex128) complex128) {
	w, series := geom.Scale(1/l.Radius, z-l.At), l.Inside
	if outside {
		for j, k := range l.Powers {
			sums[j] += geom.Scale(float64(k), log(w))
		}
		w, series = 1/w, l.Outside
	}
	for j, terms := range series {
		sums[j] += laurent.Horner(terms, w)
	}
}

// Joukowski returns v at z, and the logarithm that Mass multiplies. On the arc it returns the limits
// on the left (side 1) or the right (−1). Across the arc from a side that is not 0, it gives the mirror image.
func (b *Band) Joukowski(z complex128, side float64) (v, log complex128) {
	fromStart, fromEnd := b.Arc.Param(z, 0)
	if !geom.Finite(fromStart) { // the one point where u is infinite, and the term regular
		z += geom.Scale(1e-15*(1+geom.Abs(z)/geom.Abs(b.Arc.B-b.Arc.A)), b.Arc.B-b.Arc.A)
		fromStart, fromEnd = b.Arc.Param(z, 0)
	}
	height := imag(fromStart)
	if geom.Abs(fromEnd) < geom.Abs(fromStart) {
		height = imag(fromEnd)
	}
	if side != 0 && real(fromStart) > 0 && real(fromEnd) < 0 {
		height = math.Copysign(height, side)
	}
	fromStart, fromEnd = complex(real(fromStart), height), complex(real(fromEnd), height)
	v = (fromStart+fromEnd)/2 + cmplx.Sqrt(fromStart)*cmplx.Sqrt(fromEnd)
	// This is 1/(1 + i·Bulge·u), without its cancellation near infinity.
	bend, chord := complex(0, b.Arc.Bulge), b.Arc.B-b.Arc.A
	return v, cmplx.Log(v * (1 - bend*((z-b.Arc.A)+(z-b.Arc.B))/chord) / (1 - bend*bend))
}

// At returns the term, with side as for Joukowski.
func (b *Band) At(z complex128, side float64) complex128 {
	v, log := b.Joukowski(z, side)
	return geom.Scale(float64(b.Mass), log) + b.sum(1/v)
}

func (b *Band) sum(w complex128) complex128 { return w * laurent.Horner(b.Series, w) }

// root returns the part of the term that changes its sign across the arc, near the end −1 or 1.
func (b *Band) root(z complex128, side, end float64) complex128 {
	v, _ := b.Joukowski(z, side)
	return geom.Scale(float64(b.Mass), cmplx.Log(geom.Scale(end, v))) + (b.sum(1/v)-b.sum(v))/2
}

// At returns the components of g at a point off the cuts.
func (g *Potential) At(size int, z complex128) []complex128 {
	return g.on(branch{band: -1, disc: -1, outside: g.outside(z)}, nil, z, make([]complex128, size))
}

// A branch says which continuation of g is meant.
type branch struct {
	band    int // whose side counts; −1 if none
	side    float64
	disc    int    // inside which the root is left out; −1 if none
	outside uint64 // a bit for each loop
}

func (g *Potential) outside(z complex128) (bits uint64) {
	for k, l := range g.Loops {
		if geom.Winding(l.Path, z) == 0 {
			bits |= 1 << k
		}
	}
	return bits
}

// on adds the components of g on a branch to sums.
func (g *Potential) on(at branch, discs []disc, z complex128, sums []complex128) []complex128 {
	for k := range g.Bands {
		b, side := &g.Bands[k], 0.0
		if k == at.band {
			side = at.side
		}
		term := b.At(z, side)
		if at.disc >= 0 && discs[at.disc].band == k {
			term -= b.root(z, side, discs[at.disc].end)
		}
		sums[b.Row] += term
		sums[b.Col] -= term
	}
	for k := range g.Loops {
		g.Loops[k].add(sums, z, at.outside>>k&1 == 1, cmplx.Log)
	}
	for j, c := range g.Constant {
		sums[j] += complex(c, 0)
	}
	return sums
}

// growth returns the multiples of log z in g at infinity.
func (g *Potential) growth(size int) []int {
	powers := make([]int, size)
	for _, b := range g.Bands {
		powers[b.Row] += b.Mass
		powers[b.Col] -= b.Mass
	}
	for _, l := range g.Loops {
		for j, k := range l.Powers {
			powers[j] += k
		}
	}
	return powers
}

// far returns g less its growth, on the branch that is analytic outside a circle about 0 around all cuts.
func (g *Potential) far(size int, z complex128) []complex128 {
	sums := make([]complex128, size)
	for k := range g.Bands {
		b := &g.Bands[k]
		v, log := b.Joukowski(z, 0)
		_, limit := b.Joukowski(complex(1e6*geom.Abs(z), 0), 0)
		term := geom.Scale(float64(b.Mass), wide.Unwrap(log-cmplx.Log(z), imag(limit))) + b.sum(1/v)
		sums[b.Row] += term
		sums[b.Col] -= term
	}
	for _, l := range g.Loops {
		l.add(sums, z, true, func(complex128) complex128 { return wide.Log1p(-l.At/z) - complex(math.Log(l.Radius), 0) })
	}
	for j, c := range g.Constant {
		sums[j] += complex(c, 0)
	}
	return sums
}

// check returns an error unless the terms fit a problem of some size.
func (g *Potential) check(size int) error {
	const mostLoops = 64
	for _, b := range g.Bands {
		if connected([]geom.Piece{b.Arc}) != nil || b.Arc.Ray || b.Row == b.Col || min(b.Row, b.Col) < 0 || max(b.Row, b.Col) >= size {
			return errors.New("a band needs a finite arc, and an entry off the diagonal")
		}
		if !geom.Finite(b.sum(1)) {
			return errors.New("the series of a band is not finite")
		}
	}
	for _, l := range g.Loops {
		if connected(l.Path) != nil || l.Path[len(l.Path)-1].Ray || l.Path[0].A != l.Path[len(l.Path)-1].B ||
			geom.Winding(l.Path, l.At) == 0 || !(l.Radius > 0) || len(l.Powers) != size || max(len(l.Inside), len(l.Outside)) > size {
			return errors.New("a loop needs a closed path around its point, a radius, and a power for each column")
		}
	}
	if len(g.Loops) > mostLoops || g.Constant != nil && len(g.Constant) != size {
		return fmt.Errorf("a potential has at most %d loops, and a constant for each column or none", mostLoops)
	}
	return nil
}
