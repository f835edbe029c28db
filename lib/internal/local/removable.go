package local

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// A formula that is 0/0 at a point, as (1 − cos z)/z² is, loses its digits near it. If it is analytic
// there, its values on a circle give its Taylor series, which takes its place inside half of that circle.

// circlePoints is the number of those values. The upper half of their Fourier series must vanish.
const circlePoints = 64

// MendRemovable returns the edges with the removable singularities at their corners taken out.
func MendRemovable(s *model.State, edges []model.Edge) []model.Edge {
	for i := range edges {
		for _, z := range edges[i].Ends() {
			if edges[i].Void || edges[i].Ray || !s.IsCorner(z) {
				continue
			}
			for k := range edges[i].Jump {
				broken := words.Word{{Atom: edges[i].Jump[k].Atom}}
				if broken[0].Atom.Rules.Pinned || broken.At(z).IsFinite() {
					continue
				}
				if mended := mendAt(broken, z, edges[i].Length()); mended != nil {
					edges = model.WithJumps(edges, words.Mapped(func(letter words.Word) words.Word {
						if letter[0] == broken[0] {
							return mended
						}
						return letter
					}))
				}
			}
		}
	}
	return edges
}

// mendAt returns the word that is analytic at z, or nil if there is none.
func mendAt(broken words.Word, z complex128, length float64) words.Word {
	for radius := length / 2; radius > 1e-5*length; radius /= 4 {
		if _, analytic := taylor(broken, z, radius); analytic {
			return words.Derived(broken.String(), broken[0].Atom.Size, func(args []words.Word) words.Func {
				series, _ := taylor(args[0], z, radius)
				if series == nil { // a neighbouring problem that is not analytic there
					return args[0].At
				}
				return func(w complex128) cmat.Matrix {
					if geom.Abs(w-z) > radius/2 {
						return args[0].At(w)
					}
					return laurent.Sum(series, geom.Scale(1/radius, w-z))
				}
			}, broken)
		}
	}
	return nil
}

// taylor returns the series of a word in (z − centre)/radius, and whether that accounts for its values on the circle.
func taylor(w words.Word, centre complex128, radius float64) (series []cmat.Matrix, analytic bool) {
	circle := laurent.OnCircle(w.At, centre, radius, circlePoints)
	largest := circle.Largest()
	analytic = largest < math.Inf(1)
	for k := circlePoints - 1; k >= circlePoints/2 && analytic; k-- {
		analytic = circle.Mode(k).Norm() < 2e-14*largest
	}
	if !analytic {
		return nil, false
	}
	for k := range circlePoints / 2 {
		series = append(series, circle.Mode(k))
	}
	return series, largest < 4*series[0].Norm()
}
