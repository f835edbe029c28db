package figure

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rhp/lib/deform"
	"rhp/lib/geom"
	"rhp/lib/planar"
)

// Graph draws a graph with its edges coloured by their weight per unit length, and paths
// on top in blue. Impassable edges are grey, and removed ones are missing.
func Graph(g *planar.Graph, paths ...planar.Path) *Figure {
	return graphFigure(g, paths, func(int) color.Color { return blue })
}

// Steps draws the greedy steps that an observer has collected, side by side. A step on the
// graph shows the weights of the part that was just fixed, its path in magenta, and the
// paths fixed before in white. A completed step shows its contour. Dropped steps are left out.
func Steps(columns int, steps ...deform.Step) *Figure {
	var figures []*Figure
	for _, s := range steps {
		title := fmt.Sprintf("%d. %s %s\nweight %s", len(figures)+1, s.Kind, s.Name, short(s.Weight))
		switch {
		case s.Problem != nil:
			figures = append(figures, Contour(s.Problem).Title(title))
		case s.Layout != nil:
			paths := append(slices.Clone(s.Paths), s.Paths[s.Part])
			figures = append(figures, graphFigure(s.Layout.Graph(s.Part), paths, func(k int) color.Color {
				return map[bool]color.Color{false: color.White, true: magenta}[k == len(paths)-1]
			}).Title(title))
		}
	}
	return Panels(columns, figures...)
}

// short writes a positive number to two digits.
func short(x float64) string {
	if !(x > 0 && x < math.Inf(1)) {
		return fmt.Sprint(x)
	}
	return number(x, math.Pow(10, math.Floor(math.Log10(x))-1))
}

func graphFigure(g *planar.Graph, paths []planar.Path, colour func(k int) color.Color) *Figure {
	if g == nil || g.Len() == 0 {
		return failure(errors.New("the graph is empty"))
	}
	for k, p := range paths {
		if err := g.CheckPath(p); err != nil {
			return failure(fmt.Errorf("path %d: %w", k, err))
		}
	}
	box := geom.Box{Min: g.Point(0), Max: g.Point(0)}
	for v := range g.Len() {
		box = box.With(g.Point(v))
	}
	return single(planePanel(padded(box, 0.04), graphScale, func(v view) {
		v.edges(g)
		for k, p := range paths {
			points := g.Points(p)
			for _, s := range [2]draw.LineStyle{{Color: ink, Width: 3}, {Color: colour(k), Width: 2}} {
				for n, z := range points {
					v.disc(z, s.Width/2, s.Color)
					v.line(s, points[max(0, n-1)], z)
				}
			}
			if n := len(points) / 2; n > 0 && colour(k) != color.White {
				v.arrow(geom.Scale(0.5, points[n-1]+points[n]), points[n]-points[n-1], ink)
			}
		}
	}))
}

// edges draws the edges of a graph, in one stroke for each colour.
func (v view) edges(g *planar.Graph) {
	var colours []color.NRGBA
	strokes := map[color.NRGBA][][]vg.Point{}
	for nodes := g.Nodes(); nodes.Next(); {
		a := nodes.Node().ID()
		for neighbours := g.From(a); neighbours.Next(); {
			b := neighbours.Node().ID()
			if b < a {
				continue
			}
			from, to := g.Point(int(a)), g.Point(int(b))
			w, _ := g.Weight(a, b)
			c := graphScale.colour(math.Round(4*math.Log10(w/geom.Abs(to-from))) / 4)
			if math.IsInf(w, 1) {
				c = grey
			}
			if _, known := strokes[c]; !known {
				colours = append(colours, c)
			}
			strokes[c] = append(strokes[c], v.clip(v.at(from), v.at(to))...)
		}
	}
	spacing := vg.Length(math.Sqrt(float64(v.Size().X*v.Size().Y) / float64(g.Len())))
	for _, c := range colours {
		var path vg.Path
		for _, s := range strokes[c] {
			path.Move(s[0])
			path.Line(s[len(s)-1])
		}
		v.SetLineStyle(draw.LineStyle{Color: c, Width: min(1.4, spacing/6)})
		v.Stroke(path)
	}
}
