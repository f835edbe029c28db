package figure

import (
	"image/color"

	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/internal/model"
)

// Blue is not on the scale of a contour's colours.
var (
	bandHalo = color.NRGBA{R: 0xb4, G: 0xd0, B: 0xf5, A: 0xff}
	bandEnd  = color.NRGBA{R: 0x14, G: 0x46, B: 0xb4, A: 0xff}
)

// bands draws a halo where the bands of a g-function lie. The function may be nil.
func (v view) bands(g *model.GFunction) {
	if g == nil {
		return
	}
	for _, band := range g.Bands {
		for _, piece := range band {
			v.trace(model.Edge{Piece: piece}).outline(v, draw.LineStyle{Color: bandHalo, Width: 9})
		}
	}
}

func (v view) bandEnds(g *model.GFunction) {
	if g == nil {
		return
	}
	for _, z := range g.Ends() {
		v.disc(z, 2.6, color.White)
		v.disc(z, 1.9, bandEnd)
	}
}
