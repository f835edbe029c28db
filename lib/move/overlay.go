package move

import (
	"cmp"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// A border is an edge of the overlay of two contours, with the jump that each has on it.
type border struct {
	geom.Piece
	before, after words.Word
	faces         [2]int // on its left and on its right
}

// A face is a region of the overlay. Face 0 is the unbounded one.
type face struct {
	rim   []complex128   // anticlockwise
	holes [][]complex128 // clockwise
	area  float64        // inside the rim
	box   geom.Box
	gauge words.Word // Φ after = Φ before · gauge
}

// An overlay is two straight contours laid over each other. Its faces are sorted by area.
type overlay struct {
	borders []border
	faces   []face
}

func newOverlay(before, after []model.Edge) *overlay {
	o := &overlay{faces: []face{{}}}
	for _, cell := range geom.Arrange(model.Pieces(slices.Concat(before, after))) {
		o.borders = append(o.borders, border{Piece: cell.Piece, before: model.JumpOn(cell, before, 0), after: model.JumpOn(cell, after, len(before))})
	}
	cycles := o.cycles()
	slices.SortStableFunc(cycles, func(a, b cycle) int { return cmp.Compare(a.area, b.area) })
	// The cycle of least area in each connected piece runs around its outside.
	outside := map[int]int{}
	owners := []int{-1} // the connected piece that each face is in
	for k, c := range cycles {
		if _, known := outside[c.component]; !known {
			outside[c.component] = k
			continue
		}
		o.assign(c, len(o.faces))
		o.faces = append(o.faces, face{rim: c.corners, area: c.area, box: geom.Bounds(geom.Polyline(c.corners...)...)})
		owners = append(owners, c.component)
	}
	for k, c := range cycles {
		if outside[c.component] == k {
			host := o.locate(c.corners[0], func(f int) bool { return owners[f] != c.component })
			o.assign(c, host)
			o.faces[host].holes = append(o.faces[host].holes, c.corners)
		}
	}
	return o
}

// A cycle is a closed walk with one face on its left. Side 2k is border k, and 2k+1 its reverse.
type cycle struct {
	sides     []int
	corners   []complex128
	area      float64
	component int
}

func (o *overlay) side(s int) geom.Piece {
	if s%2 == 1 {
		return o.borders[s/2].Reversed()
	}
	return o.borders[s/2].Piece
}

func (o *overlay) assign(c cycle, face int) {
	for _, s := range c.sides {
		o.borders[s/2].faces[s%2] = face
	}
}

func (o *overlay) cycles() (cycles []cycle) {
	leaving := map[complex128][]int{}
	heading := make([]float64, 2*len(o.borders))
	for s := range heading {
		p := o.side(s)
		leaving[p.A], heading[s] = append(leaving[p.A], s), cmplx.Phase(p.B-p.A)
	}
	for _, sides := range leaving {
		slices.SortFunc(sides, func(a, b int) int { return cmp.Compare(heading[a], heading[b]) })
	}
	seen := make([]bool, len(heading))
	for component := range seen {
		for waiting := []int{component}; len(waiting) > 0; waiting = waiting[1:] {
			c := cycle{component: component}
			for s := waiting[0]; !seen[s]; {
				seen[s], waiting = true, append(waiting, s^1)
				c.sides, c.corners = append(c.sides, s), append(c.corners, o.side(s).A)
				around := leaving[o.side(s).B]
				s = around[(slices.Index(around, s^1)+len(around)-1)%len(around)]
			}
			if c.area = geom.Area(c.corners); c.sides != nil {
				cycles = append(cycles, c)
			}
		}
	}
	return cycles
}

// locate returns the smallest face whose rim surrounds z, among those that pass a test.
func (o *overlay) locate(z complex128, test func(face int) bool) int {
	for k, f := range o.faces {
		if k > 0 && f.box.With(z) == f.box && (test == nil || test(k)) && geom.Winding(geom.Polygon(f.rim...), z) != 0 {
			return k
		}
	}
	return 0
}

// gauge returns the word of the face that holds z.
func (o *overlay) gauge(z complex128) words.Word { return o.faces[o.locate(z, nil)].gauge }

// label gives each face the gauge that the way to it from outside dictates. Crossing a
// border to the left turns M into before⁻¹·M·after. Where ways differ, it takes the shortest word.
func (o *overlay) label() {
	done, offered := make([]bool, len(o.faces)), make([]bool, len(o.faces))
	around := make([][]border, len(o.faces))
	for _, b := range o.borders {
		around[b.faces[1]] = append(around[b.faces[1]], b)
		around[b.faces[0]] = append(around[b.faces[0]], border{before: b.before.Inverse(), after: b.after.Inverse(), faces: [2]int{b.faces[1], b.faces[0]}})
	}
	for f := 0; f >= 0; {
		done[f] = true
		for _, b := range around[f] {
			to, w := b.faces[0], words.Product(b.before.Inverse(), o.faces[f].gauge, b.after)
			if !done[to] && (!offered[to] || len(w) < len(o.faces[to].gauge)) {
				o.faces[to].gauge, offered[to] = w, true
			}
		}
		f = -1
		for k := range o.faces {
			if offered[k] && !done[k] && (f < 0 || len(o.faces[k].gauge) < len(o.faces[f].gauge)) {
				f = k
			}
		}
	}
}

// defect returns the word by which the gauges miss the new jump on a border.
func (o *overlay) defect(b border) words.Word {
	return words.Product(o.faces[b.faces[1]].gauge.Inverse(), b.before, o.faces[b.faces[0]].gauge, b.after.Inverse())
}

// boundary returns the closed paths around a face and its holes.
func (f face) boundary() []geom.Piece {
	path := geom.Polygon(f.rim...)
	for _, hole := range f.holes {
		path = append(path, geom.Polygon(hole...)...)
	}
	return path
}
