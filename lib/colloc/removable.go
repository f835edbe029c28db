package colloc

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// A formula that is 0/0 at a point, as (1 − cos z)/z² is, loses its digits near it. If it is analytic
// there, its values on a circle give its Taylor series, which takes its place inside half of that circle.

// circlePoints is the number of those values. The upper half of their Fourier series must vanish.
const circlePoints = 64

// mendRemovable returns the edges with the removable singularities at their corners taken out.
func (m *mesh) mendRemovable(edges []model.Edge) []model.Edge {
	for i := range edges {
		for _, z := range edges[i].Ends() {
			if edges[i].Void || edges[i].Ray || !m.state.IsCorner(z) {
				continue
			}
			for k := range edges[i].Jump {
				broken := model.Word{{Atom: edges[i].Jump[k].Atom}}
				if broken[0].Atom.Rules.Pinned || broken.At(z).IsFinite() {
					continue
				}
				if mended := mendAt(broken, z, edges[i].Length()); mended != nil {
					edges = withAtom(edges, broken[0].Atom, mended[0].Atom)
				}
			}
		}
	}
	return edges
}

func withAtom(edges []model.Edge, old, atom *model.Atom) []model.Edge {
	edges = slices.Clone(edges)
	for i := range edges {
		edges[i].Jump = slices.Clone(edges[i].Jump)
		for k, l := range edges[i].Jump {
			if l.Atom == old {
				edges[i].Jump[k].Atom = atom
			}
		}
	}
	return edges
}

// mendAt returns the word that is analytic at z, or nil if there is none.
func mendAt(broken model.Word, z complex128, length float64) model.Word {
	for radius := length / 2; radius > 1e-5*length; radius /= 4 {
		if _, analytic := taylor(broken, z, radius); analytic {
			return model.Derived(broken.String(), broken[0].Atom.Size, func(args []model.Word) model.Func {
				series, _ := taylor(args[0], z, radius)
				if series == nil { // a neighbouring problem that is not analytic there
					return args[0].At
				}
				return func(w complex128) cmat.Matrix {
					if geom.Abs(w-z) > radius/2 {
						return args[0].At(w)
					}
					sum := series[0].Scale(0)
					for _, c := range slices.Backward(series) {
						sum = sum.Scale(geom.Scale(1/radius, w-z)).Add(c)
					}
					return sum
				}
			}, broken)
		}
	}
	return nil
}

// taylor returns the series of a word in (z − centre)/radius, and whether that accounts for its values on the circle.
func taylor(w model.Word, centre complex128, radius float64) (series []cmat.Matrix, analytic bool) {
	var values [circlePoints]cmat.Matrix
	angle := func(j int) float64 { return 2 * math.Pi * (float64(j%circlePoints) + 0.5) / circlePoints }
	largest := 0.0
	for j := range values {
		values[j] = w.At(centre + cmplx.Rect(radius, angle(j)))
		largest = max(largest, values[j].Norm())
	}
	// Constant entries are set apart, so that they stay exact.
	coefficient := func(k int) cmat.Matrix {
		sum := values[0].Scale(0)
		for j, v := range values {
			sum = sum.Add(v.Sub(values[0]).Scale(cmplx.Rect(1.0/circlePoints, -math.Pi*float64(k*(2*j+1)%(2*circlePoints))/circlePoints)))
		}
		if k == 0 {
			return sum.Add(values[0])
		}
		return sum
	}
	analytic = largest < math.Inf(1)
	for k := circlePoints - 1; k >= circlePoints/2 && analytic; k-- {
		analytic = coefficient(k).Norm() < 2e-14*largest
	}
	if !analytic {
		return nil, false
	}
	for k := range circlePoints / 2 {
		series = append(series, coefficient(k))
	}
	return series, largest < 4*series[0].Norm()
}
