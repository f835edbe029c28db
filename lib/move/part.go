package move

import (
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
)

// An Edge is a segment, arc or ray with its jump. The edges of a contour meet only at their
// ends. A ray runs outward, with the inverse jump if it was posed inward.
type Edge struct {
	geom.Piece
	Jump       Jump
	Pinned     bool // it cannot be moved
	OnCut      bool // it lies on a cut of a parametrix: Reroute and Lens can move it, but Redraw cannot
	Negligible bool // it is the tail of a ray, where the jump is I to machine precision
	Moved      bool // it does not lie on the posed contour
}

// Reversed returns the same jump condition on a finite edge run backwards.
func (e Edge) Reversed() Edge {
	e.Piece, e.Jump = e.Piece.Reversed(), e.Jump.Inverse()
	return e
}

// Trimmed returns what is left of a finite edge without the stretches where its jump is negligible.
// It samples closely, so as not to miss a narrow feature.
func (e Edge) Trimmed() (live []geom.Piece) {
	stretches, _ := model.Scan(e.inner(), negligible)
	return model.Pieces(model.Edges(stretches))
}

func (e Edge) inner() model.Edge {
	return model.Edge{Piece: e.Piece, Jump: e.Jump.word, Part: e.Jump.part, Void: e.Negligible, Moved: e.Moved, Pinned: e.Pinned || e.OnCut}
}

func inner(edges []Edge) []model.Edge {
	all := make([]model.Edge, len(edges))
	for k, e := range edges {
		all[k] = e.inner()
	}
	return all
}

func (c *Contour) edge(e model.Edge) Edge {
	onCut := e.OnCut()
	_, own, _ := words.Frame(e.Jump) // the jump of the parametrix itself stays on its cut
	pinned := len(own) == 0 || !model.Edge{Jump: e.Jump, Pinned: e.Pinned && !onCut}.Movable()
	return Edge{e.Piece, Jump{c.shared, e.Jump, e.Part}, pinned, onCut, e.Void, e.Moved}
}

// Edges returns the edges, without the rays whose jumps cancel.
func (c *Contour) Edges() []Edge {
	var edges []Edge
	for _, e := range c.state.Edges {
		if !c.idle(e) {
			edges = append(edges, c.edge(e))
		}
	}
	return edges
}

// idle reports whether an edge is a whole posed ray with the jump I, and not the tail of one.
func (c *Contour) idle(e model.Edge) bool {
	if !e.Void || !e.Ray || len(e.Jump) == 1 || !c.state.IsCorner(e.A) {
		return false
	}
	_, ok := cancels(e.Jump, e.Sub(-1, 0), fewSamples)
	return ok && identical(e.Jump, c.Bounds())
}

// Merge returns edges that meet only at their ends, and are as few as straight lines allow.
// Where the given ones overlap, their jumps multiply in the order given, from the − side to the + side.
func (c *Contour) Merge(edges []Edge) []Edge {
	var merged []Edge
	all := model.Fuse(inner(edges), func(complex128) bool { return false })
	for _, cell := range geom.Arrange(model.Pieces(all)) {
		e := all[cell.Covers[0].Index]
		if e.Piece, e.Jump = cell.Piece, c.shared.closed(model.JumpOn(cell, all, 0)); len(e.Jump) > 0 {
			merged = append(merged, c.edge(e))
		}
	}
	return merged
}

// A Junction is an end of one or more edges.
type Junction struct {
	At     complex128
	Spokes []Edge // anticlockwise and running outward, so that their jumps multiply to I if Φ is bounded there
}

// Junctions returns the finite ends of the edges.
func (c *Contour) Junctions() []Junction {
	var junctions []Junction
	for _, j := range model.Junctions(inner(c.Edges())) {
		junction := Junction{At: j.At}
		for _, s := range j.Spokes {
			junction.Spokes = append(junction.Spokes, c.edge(s.Edge))
		}
		junctions = append(junctions, junction)
	}
	return junctions
}

// A Part is a path with one jump. To move less than a whole part, or one factor of its
// jump, make a Part with that path and that jump.
type Part struct {
	Path   []geom.Piece
	Jump   Jump
	Pinned bool
}

// Start returns the first point.
func (p Part) Start() complex128 { return p.Path[0].A }

// End returns the last point, or the start of the ray that the path ends with.
func (p Part) End() complex128 {
	ends := p.Path[len(p.Path)-1].Ends()
	return ends[len(ends)-1]
}

// Reversed returns the same jump condition on a finite part run backwards.
func (p Part) Reversed() Part { return Part{geom.Reverse(p.Path), p.Jump.Inverse(), p.Pinned} }

// String gives the name of the jump, and the ends.
func (p Part) String() string {
	switch {
	case len(p.Path) == 0:
		return "no part"
	case p.Path[len(p.Path)-1].Ray:
		return fmt.Sprintf("%v from %s to infinity", p.Jump, geom.Show(p.Start()))
	}
	return fmt.Sprintf("%v from %s to %s", p.Jump, geom.Show(p.Start()), geom.Show(p.End()))
}

// Parts returns the stretches of the contour between junctions. A ray is cut off where its
// jump is I to machine precision. If it never is, the tail of the ray is a part by itself.
func (c *Contour) Parts() []Part { return Chain(c.Edges()) }

// Chain joins edges that meet only at their ends into parts. It leaves out negligible tails.
func Chain(edges []Edge) []Part {
	onward := map[complex128][]model.Spoke{} // at the corners that a part runs through
	for _, j := range model.Junctions(inner(edges)) {
		if s := j.Spokes; len(s) == 2 && !s[0].Ray && !s[1].Ray &&
			edges[s[0].Index].Pinned == edges[s[1].Index].Pinned && len(words.Product(s[0].Jump, s[1].Jump)) == 0 {
			onward[j.At] = s
		}
	}
	used := make([]bool, len(edges))
	follow := func(z complex128) (path []geom.Piece) {
		for {
			k := slices.IndexFunc(onward[z], func(s model.Spoke) bool { return !used[s.Index] })
			if k < 0 {
				return path
			}
			s := onward[z][k]
			path, used[s.Index], z = append(path, s.Piece), true, s.B
		}
	}
	var parts []Part
	for i, e := range edges {
		if used[i] || e.Negligible {
			continue
		}
		path := []geom.Piece{e.Piece}
		if used[i] = true; !e.Ray {
			if e.inner().Forward().Piece != e.Piece { // which saves inversions
				e = e.Reversed()
				path[0] = e.Piece
			}
			ahead := follow(e.B)
			path = slices.Concat(geom.Reverse(follow(e.A)), path, ahead)
		}
		parts = append(parts, Part{path, e.Jump, e.Pinned})
	}
	return parts
}

// Bounds returns a rectangle with room for deformation, outside which every jump is negligible
// or decays like a power. It depends on little but the posed problem, so it stays the same over many changes.
func (c *Contour) Bounds() geom.Box {
	const (
		margin    = 1.0 / 6 // around the ends of finite curves, as a share of their extent
		narrowest = 1.0 / 4 // a contour along a line needs room on both sides
	)
	var corners, cutOff, finite []geom.Piece
	for _, e := range c.state.Edges {
		if e.Ray {
			cutOff = append(cutOff, e.Piece)
		} else {
			finite = append(finite, e.Piece)
		}
	}
	for _, p := range c.state.Posed.Parts {
		for _, leg := range p.Legs {
			corners = append(corners, leg.Piece)
		}
	}
	posed, room := geom.Bounds(corners...), geom.Scale(margin*geom.Bounds(corners...).Size(), 1+1i)
	box := geom.Bounds(slices.Concat(corners, cutOff)...).With(posed.Min - room).With(posed.Max + room)
	half := geom.Scale(0.5, box.Max-box.Min)
	if x, y := real(half), imag(half); min(x, y) < narrowest*max(x, y) {
		half = complex(max(x, 2*narrowest*y), max(y, 2*narrowest*x))
		box = box.With(box.Centre() - half).With(box.Centre() + half)
	}
	if box.Size() == 0 {
		box = geom.Box{Min: box.Min - 1 - 1i, Max: box.Max + 1 + 1i}
	}
	if len(finite) > 0 {
		now := geom.Bounds(finite...)
		box = box.With(now.Min).With(now.Max)
	}
	return box
}
