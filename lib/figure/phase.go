package figure

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"math/cmplx"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/colloc"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/problem"
	"rhp/lib/interrupt"
)

// Phase draws a phase portrait of entry (i, j) of a solution, counted from 0. The colour
// gives the argument, and the shade repeats each time the modulus grows tenfold or, if it
// varies less, twofold. The posed contour is drawn on top.
func Phase(sol *colloc.Solution, i, j int) *Figure {
	if sol == nil {
		return failure(errors.New("the solution is nil"))
	}
	if rows, cols := sol.Residue().Dims(); i < 0 || i >= rows || j < 0 || j >= cols {
		return failure(fmt.Errorf("there is no entry (%d, %d): the solution is %d×%d, counted from 0", i, j, rows, cols))
	}
	state, err := problem.Prepare(sol.Problem())
	if err != nil {
		return failure(err)
	}
	f := portrait(func(z complex128) complex128 { return sol.At(z).At(i, j) }, padded(extent(state), 0.25), func(v view) {
		var traces []trace
		for k, part := range state.Posed.Parts {
			for _, leg := range part.Legs {
				e := model.Edge{Piece: leg.Piece, Jump: state.Leaf(k)}
				if leg.Backward {
					e.Jump = e.Jump.Inverse()
				}
				traces = append(traces, v.trace(e))
				traces[len(traces)-1].outline(v, draw.LineStyle{Color: ink, Width: 0.9})
			}
		}
		v.arrows(traces, ink)
		for _, pole := range state.Poles {
			v.cross(pole.At)
		}
	})
	if i < 9 && j < 9 {
		return f.Title("Φ" + string(lowered[i+1]) + string(lowered[j+1]))
	}
	return f
}

// PhaseOf draws a phase portrait of any function, from the lower left to the upper right corner.
func PhaseOf(f func(z complex128) complex128, low, high complex128) *Figure {
	if f == nil {
		return failure(errors.New("the function is nil"))
	}
	return portrait(f, geom.Box{}, func(view) {}).Window(low, high)
}

func portrait(f func(complex128) complex128, window geom.Box, overlay plotter) *Figure {
	p := planePanel(window, phaseScale, nil)
	p.fill = func(q *plot.Plot, p panel) error {
		r := newRaster(f, p.window)
		if err := r.fill(); err != nil {
			return err
		}
		q.Add(plotter(func(v view) { v.DrawImage(v.Rectangle, r.image()) }), overlay)
		return nil
	}
	return single(p)
}

// A raster holds a function at the centres of pixels. It evaluates the function on a coarse
// grid, and between those points only where interpolation would show.
type raster struct {
	f             func(complex128) complex128
	window        geom.Box
	width, height int
	values        []complex128
	exact         []bool
}

const block = 16 // pixels between the points of the coarse grid

func newRaster(f func(complex128) complex128, window geom.Box) *raster {
	span := window.Max - window.Min
	pixels := func(side float64) int { return block*int(math.Ceil(50*side/max(real(span), imag(span)))) + 1 }
	r := &raster{f: f, window: window, width: pixels(real(span)), height: pixels(imag(span))}
	r.values, r.exact = make([]complex128, r.width*r.height), make([]bool, r.width*r.height)
	return r
}

func (r *raster) at(x, y int) complex128 {
	k, span := x+y*r.width, r.window.Max-r.window.Min
	if !r.exact[k] {
		offset := complex(real(span)*(float64(x)+0.5)/float64(r.width), imag(span)*(float64(y)+0.5)/float64(r.height))
		r.values[k], r.exact[k] = r.f(r.window.Min+offset), true
	}
	return r.values[k]
}

func (r *raster) fill() error {
	for y := 0; y+block < r.height; y += block {
		for x := 0; x+block < r.width; x += block {
			if err := interrupt.Context().Err(); err != nil {
				return err
			}
			r.refine(x, y, block)
		}
	}
	return nil
}

// refine fills a square, by interpolating the logarithm if that is nearly linear on it.
func (r *raster) refine(x, y, size int) {
	half := size / 2
	centre := r.at(x+half, y+half)
	var logs [4]complex128
	for k := range logs {
		if corner := r.at(x+k%2*size, y+k/2*size); corner != centre {
			logs[k] = cmplx.Log(corner / centre)
		}
	}
	if size > 1 && !(cmplx.Abs(logs[0]+logs[3])+cmplx.Abs(logs[1]+logs[2]) < 0.02) {
		for k := range 4 {
			r.refine(x+k%2*half, y+k/2*half, half)
		}
		return
	}
	for j := 0; j <= size; j++ {
		for i := 0; i <= size; i++ {
			if k, s, t := x+i+(y+j)*r.width, float64(i)/float64(size), float64(j)/float64(size); !r.exact[k] {
				below, above := geom.Scale(1-s, logs[0])+geom.Scale(s, logs[1]), geom.Scale(1-s, logs[2])+geom.Scale(s, logs[3])
				r.values[k] = centre * cmplx.Exp(geom.Scale(1-t, below)+geom.Scale(t, above))
			}
		}
	}
}

func (r *raster) image() image.Image {
	least, most := math.Inf(1), 0.0
	for _, w := range r.values {
		if size := geom.Abs(w); size > 0 && size < math.Inf(1) {
			least, most = min(least, size), max(most, size)
		}
	}
	period := math.Ln2
	if most > 1e6*least {
		period = math.Ln10
	}
	img, black := image.NewNRGBA(image.Rect(0, 0, r.width, r.height)), color.NRGBA{A: 255}
	for k, w := range r.values {
		c := grey
		if geom.Finite(w) && w != 0 {
			bands := math.Log(geom.Abs(w))/period + 0.5 // no edge at modulus 1, where Φ likes to stay
			c = mix(phaseScale.colour(cmplx.Phase(w)), black, 0.18*(1-bands+math.Floor(bands)))
		}
		img.SetNRGBA(k%r.width, r.height-1-k/r.width, c)
	}
	return img
}
