package move

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// Join returns the contour on which two parts that continue each other at a point are one. Its jump is that of
// the nearer of the two, so nothing changes on the contour, and a later change passes the check only if the two
// are one analytic function. It reports false unless they agree at the point, and all around it.
func (c *Contour) Join(at complex128) (*Contour, bool) {
	junctions := model.Junctions(c.state.Edges)
	k := slices.IndexFunc(junctions, func(j model.Junction) bool { return j.At == at })
	if k < 0 || len(junctions[k].Spokes) != 2 {
		return c, false
	}
	in, out := junctions[k].Spokes[0], junctions[k].Spokes[1]
	if out.Jump[0].Inverse {
		in, out = out, in
	}
	jumps := [2]words.Word{in.Jump.Inverse(), out.Jump}
	if slices.Equal(jumps[0], jumps[1]) || !in.Movable() || !out.Movable() {
		return c, false
	}
	radius := min(geom.Abs(in.Velocity(-1)), geom.Abs(out.Velocity(-1))) / 100
	for k := range 5 {
		if !agree(jumps, at+cmplx.Rect(radius, 0.3+1.26*float64(k))) {
			return c, false
		}
	}
	var homes [2][]geom.Piece
	which := func(w words.Word) int {
		return slices.IndexFunc(jumps[:], func(jump words.Word) bool { return slices.Equal(w, jump) || slices.Equal(w, jump.Inverse()) })
	}
	for _, e := range slices.Concat(c.state.Edges, c.state.Idle) {
		if k := which(e.Jump); k >= 0 {
			homes[k] = append(homes[k], e.Piece)
		}
	}
	joined := words.DerivedExp(jumps[0].String(), c.Size(), func(args []words.Word) words.ExpFunc {
		return func(z complex128) (a, s cmat.Matrix) {
			if geom.Distance(homes[0], z) < geom.Distance(homes[1], z) {
				return args[0].Exp(z)
			}
			return args[1].Exp(z)
		}
	}, jumps[:]...)
	image := func(w words.Word) words.Word {
		switch k := which(w); {
		case k < 0:
			return w
		case slices.Equal(w, jumps[k]):
			return joined
		}
		return joined.Inverse()
	}
	next := c.state.WithEdges(model.WithJumps(c.state.Edges, image))
	next.Idle = model.WithJumps(c.state.Idle, image)
	return &Contour{c.shared, next, c.pending}, true
}

// agree reports whether two jumps are the same at z to rounding, entry by entry, however large or small.
func agree(jumps [2]words.Word, z complex128) bool {
	a, b := jumps[0].Wide(z), jumps[1].Wide(z)
	size, _ := a.Dims()
	for e := range size * size {
		x, y := a.At(e/size, e%size), b.At(e/size, e%size)
		if gap := x.Add(y.Scale(-1)); gap.M != 0 && !(gap.LogAbs() < x.LogAbs()+math.Log(cancelled)) {
			return false
		}
	}
	return true
}
