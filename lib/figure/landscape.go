package figure

import (
	"errors"
	"image"
	"math"

	"gonum.org/v1/plot"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
	"rhp/lib/interrupt"
)

// landscapePixels is the resolution along the longer side, at which a saddle point still looks sharp in print.
const landscapePixels = 400

// altitude compresses a number of digits, so that both the first few and the hundreds show.
func altitude(digits float64) float64 { return math.Asinh(digits / 2) }

// landscapeScale is that of a map: valleys are blue, hills are brown, and ‖G − I‖ = 1 is white.
var landscapeScale = func() *scale {
	const most = 300 // digits, which is where float64 ends
	s := &scale{label: "‖G − I‖ of the landscape", stops: []stop{
		{altitude(-most), rgb(0x5b8fc7)}, {altitude(-16), rgb(0xb4d2ea)}, {0, rgb(0xffffff)}, {altitude(16), rgb(0xe0c296)}, {altitude(most), rgb(0x9a6b3c)},
	}}
	for _, digits := range []int{-most, -16, -2, 0, 2, 16, most} {
		s.ticks = append(s.ticks, plot.Tick{Value: altitude(float64(digits)), Label: power(digits)})
	}
	return s
}()

// Landscape draws log‖G − I‖ for one jump over the plane, under the contour of a problem. Valleys
// are blue and hills brown, and a saddle point is where two of each meet. The jump is any function,
// such as that of one of the problem's Parts. Where it overflows or is NaN, it has the colour of the highest hills.
func Landscape(p *contour.Problem, jump func(z complex128) cmat.Matrix) *Figure {
	state, err := problem.Prepare(p)
	if err != nil {
		return failure(err)
	} else if jump == nil {
		return failure(errors.New("the jump is nil"))
	}
	landscape := planePanel(padded(extent(state), 0.15), landscapeScale, nil)
	landscape.fill = func(q *plot.Plot, p panel) error {
		span := p.window.Max - p.window.Min
		pixels := func(side float64) int { return int(math.Ceil(landscapePixels * side / max(real(span), imag(span)))) }
		width, height := pixels(real(span)), pixels(imag(span))
		img := image.NewNRGBA(image.Rect(0, 0, width, height))
		for y := range height {
			if err := interrupt.Context().Err(); err != nil {
				return err
			}
			for x := range width {
				z := p.window.Min + complex(real(span)*(float64(x)+0.5)/float64(width), imag(span)*(float64(y)+0.5)/float64(height))
				g, err := words.Call(jump, z)
				if rows, cols := g.Dims(); err != nil {
					return err
				} else if rows != cols || rows == 0 {
					return errors.New("the jump is not square")
				}
				img.SetNRGBA(x, height-1-y, landscapeScale.colour(altitude(math.Log10(sampling.Strength(g)))))
			}
		}
		q.Add(plotter(func(v view) { v.DrawImage(v.Rectangle, img) }), coloured(state))
		return nil
	}
	return single(landscape)
}
