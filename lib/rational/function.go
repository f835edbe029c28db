package rational

import (
	"cmp"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
)

// A Function is a rational function. Its methods may be called concurrently. The zero Function is 0.
type Function struct {
	scale complex128
	unit  float64 // a power of two that brings the distances among the samples to about one
	runs  []run
}

// A run is a few factors, which cannot overflow together. Its roots are multiplied by the function's unit.
type run struct {
	zeros, poles []complex128
	weight       float64 // makes the run of size one among the samples
}

func (r *run) at(z complex128) complex128 {
	above, below := complex(r.weight, 0), 1+0i
	both := min(len(r.zeros), len(r.poles))
	for k, zero := range r.zeros[:both] { // two chains of products keep the processor busy
		above, below = above*(z-zero), below*(z-r.poles[k])
	}
	for _, zero := range r.zeros[both:] {
		above *= z - zero
	}
	for _, pole := range r.poles[both:] {
		below *= z - pole
	}
	return above * reciprocal(below)
}

// At returns the value at z.
func (f *Function) At(z complex128) complex128 {
	z = geom.Scale(f.unit, z)
	value := 1 + 0i
	for k := range f.runs {
		value *= f.runs[k].at(z)
	}
	return f.scale * value
}

// product returns the function with the given zeros and poles, and the given value at an anchor among the samples.
func product(zeros, poles []complex128, unit float64, anchor, value complex128) *Function {
	const length = 16 // of a run: so many remote factors stay in range
	take := func(roots *[]complex128) (taken []complex128) {
		for ; len(taken) < length && len(*roots) > 0; *roots = (*roots)[1:] {
			taken = append(taken, geom.Scale(unit, (*roots)[0]))
		}
		return taken
	}
	// From left to right, the zeros and the poles of a run nearly cancel.
	order := func(a, b complex128) int { return cmp.Compare(real(a), real(b)) }
	slices.SortFunc(zeros, order)
	slices.SortFunc(poles, order)
	f := &Function{scale: 1, unit: unit}
	for len(zeros)+len(poles) > 0 {
		r := run{zeros: take(&zeros), poles: take(&poles), weight: 1}
		r.weight = 1 / cmplx.Abs(r.at(geom.Scale(unit, anchor)))
		f.runs = append(f.runs, r)
	}
	f.scale = value / f.At(anchor)
	return f
}

// Poles returns the poles.
func (f *Function) Poles() (poles []complex128) {
	for _, r := range f.runs {
		for _, pole := range r.poles {
			poles = append(poles, geom.Scale(1/f.unit, pole))
		}
	}
	return poles
}
