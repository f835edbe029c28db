package move

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// Reroute takes the jump of a part off its path, and puts it on another with the same ends.
// Both paths may instead be closed, or both may end with a ray. The jump may be one of the
// part's factors. Edges in between are conjugated, and those that the new path runs along get
// the product of the jumps. So any path will do, if the jump is analytic between the two.
//
// Between two rays the jump must not grow. If it is not negligible far out, it is checked to
// a hundred times the size of the paths, and taken on trust beyond. So is a sliver that ends at an
// essential singularity, if the jump is bounded on it, and either its phase there exceeds 10⁶ or
// its size times ‖G − I‖ is below a thousandth of the tolerance.
func (c *Contour) Reroute(part Part, path []geom.Piece) (*Contour, error) {
	path, err := c.fitted(part, path)
	if err != nil {
		return nil, fmt.Errorf("rerouting %v: %w", part, err)
	}
	if part.Jump.IsIdentity() || slices.Equal(part.Path, path) {
		return c, nil
	}
	if part.Pinned {
		return nil, &Fault{At: part.Path[0].At(0), Reason: part.Jump.String() + " is pinned"}
	}
	if err := c.offPoles(path); err != nil {
		return nil, err
	}
	s := sweep{Contour: c, jump: part.Jump.with(model.OffCuts(part.Jump.word)), old: part.Path, new: path}
	if s.new, err = s.cutOff(s.new); err != nil {
		return nil, err
	}
	if err := s.admissible(); err != nil {
		return nil, err
	}
	state, err := s.apply()
	if err != nil {
		return nil, err
	}
	return c.changed(state, "rerouted %v", part), nil
}

// fitted checks a new path for a part, and makes the ends exactly the part's.
func (c *Contour) fitted(part Part, path []geom.Piece) ([]geom.Piece, error) {
	if part.Jump.shared != c.shared && !part.Jump.IsIdentity() {
		return nil, errors.New("the part stems from another call of Start")
	}
	if err := connected(part.Path); err != nil {
		return nil, fmt.Errorf("the part's path %w", err)
	}
	if err := connected(path); err != nil {
		return nil, fmt.Errorf("the new path %w", err)
	}
	path = slices.Clone(path)
	first, last, next := &path[0], &path[len(path)-1], Part{Path: path}
	switch infinite := part.Path[len(part.Path)-1].Ray; {
	case infinite != last.Ray:
		return nil, errors.New("either both paths end with a ray, or neither")
	case !infinite && meet(part.Path[0], part.Start(), part.End()) && meet(*first, first.A, last.B):
		last.B = first.A
	case !meet(*first, first.A, part.Start()) || !infinite && !meet(*last, last.B, part.End()):
		return nil, fmt.Errorf("the new path runs from %s to %s, but it must have the ends of the part", geom.Show(next.Start()), geom.Show(next.End()))
	default:
		if first.A = part.Start(); !infinite {
			last.B = part.End()
		}
	}
	for k := 1; k < len(path); k++ {
		path[k].A = path[k-1].B
	}
	return path, nil
}

// meet reports whether two points near a piece differ by no more than a few operations' rounding.
func meet(p geom.Piece, a, b complex128) bool { return geom.Abs(a-b) <= 100*p.Slack(a) }

func connected(path []geom.Piece) error {
	for k, p := range path {
		switch {
		case !geom.Finite(p.A+p.B) || math.IsNaN(p.Bulge-p.Bulge):
			return errors.New("is not finite")
		case p.Ray && p.B == 0 || !p.Ray && p.A == p.B:
			return fmt.Errorf("has a piece of zero length at %s", geom.Show(p.A))
		case k > 0 && (path[k-1].Ray || !meet(p, p.A, path[k-1].B)):
			return fmt.Errorf("has a gap before %s", geom.Show(p.A))
		}
	}
	if len(path) == 0 {
		return errors.New("is empty")
	}
	return nil
}

// A sweep multiplies Φ by a jump f, to the power of the number of times that the new path and
// the old one reversed wind around the point. The jump on each edge becomes f^−w₋·G·f^w₊.
type sweep struct {
	*Contour
	jump     Jump
	old, new []geom.Piece
}

func (s sweep) infinite() bool { return s.new[len(s.new)-1].Ray }

// cutOff returns a path whose ray, if it has one, starts only where the jump has become negligible.
func (s sweep) cutOff(path []geom.Piece) ([]geom.Piece, error) {
	ray := path[len(path)-1]
	if !ray.Ray {
		return path, nil
	}
	cut, err := model.CutRay(model.Edge{Piece: ray, Jump: s.jump.word})
	if err != nil {
		return nil, &Fault{At: ray.A, Reason: fmt.Sprintf("for %v, %v", s.jump, err)}
	} else if len(cut) < 2 {
		return path, nil
	}
	tail := cut[len(cut)-1].Piece
	return append(path[:len(path)-1], geom.Segment(ray.A, tail.A), tail), nil
}

// admissible checks the jump on the swept region.
func (s sweep) admissible() error {
	if s.infinite() {
		return s.betweenRays()
	} else if s.sliver() {
		return nil
	}
	return s.check(s.jump.word, slices.Concat(s.new, geom.Reverse(s.old)))
}

// rise is the rise in level that counts as growth.
const rise = 5.0

// sliver reports whether the swept region is the last bit before an essential singularity, where
// samples can tell nothing. A jump that is bounded on the sides of so thin a wedge is bounded
// inside it, by the Phragmén–Lindelöf principle.
func (s sweep) sliver() bool {
	const (
		thin      = 0.1 // its area, over the square of its length
		highPhase = 1e6
		slight    = 1e-3 // share of the tolerance
	)
	last := s.old[len(s.old)-1]
	if len(s.old) != 2 || len(s.new) != 1 || s.jump.At(last.B).IsFinite() || last.Bulge != 0 || s.old[0].Bulge != 0 || s.new[0].Bulge != 0 ||
		math.Abs(geom.Area([]complex128{s.old[0].A, last.A, last.B})) > thin*last.Length()*last.Length() {
		return false
	}
	frequency, _ := s.jump.Oscillation(last, -1+1e-6)
	closer, _ := s.jump.Oscillation(last, 0)
	level := s.jump.Level(last.A)
	return closer > 2*frequency && s.jump.Survey(s.old[0], s.new[0].Sub(-1, farthest), last.Sub(-1, farthest)).Peak < min(level+rise, Overflow) &&
		(frequency*last.Length() > highPhase || last.Length()*math.Exp(level) < slight*s.Tol())
}

func (s sweep) betweenRays() error {
	const (
		reaches   = 3    // each ten times the one before
		lostPhase = 1e7  // the number of points past which rounding hides whether an oscillation is analytic
		widest    = 3.14 // the angle between the rays
	)
	oldRay, newRay := s.old[len(s.old)-1], s.new[len(s.new)-1]
	if math.Abs(cmplx.Phase(newRay.B/oldRay.B)) > widest {
		return &Fault{At: newRay.A, Reason: "a ray must turn by less than a half turn at a time"}
	}
	a, b := oldRay.A, newRay.A
	if err := s.check(s.jump.word, slices.Concat(s.new[:len(s.new)-1], geom.Polyline(b, a), geom.Reverse(s.old[:len(s.old)-1]))); err != nil {
		return err
	}
	distance := max(geom.Bounds(slices.Concat(s.old, s.new)...).Size(), geom.Abs(oldRay.B))
	for range reaches {
		farA, farB := oldRay.A+geom.Scale(distance, geom.Unit(oldRay.B)), newRay.A+geom.Scale(distance, geom.Unit(newRay.B))
		across := s.jump.Survey(geom.Polyline(farA, farB)...)
		if across.Peak >= Overflow && s.jump.Survey(geom.Polyline(a, b)...).Peak <= Faint || s.jump.Survey(geom.Segment(a, farA)).Points > lostPhase {
			break // far out, a jump that has decayed is often 0·∞
		}
		if across.Peak > max(across.Start, min(across.End, 0), Faint)+rise {
			return &Fault{At: across.Top, Reason: s.jump.String() + " grows between the two rays"}
		}
		if err := s.strip(geom.Segment(a, farA), geom.Segment(b, farB)); err != nil {
			return err
		}
		a, b, distance = farA, farB, 10*distance
	}
	return nil
}

// strip checks the region between two segments. Beside an oscillation that gets ever faster, the jump falls
// into underflow ever sooner. Nothing can be seen there, so the check keeps to the side where it is in range.
func (s sweep) strip(old, new geom.Piece) error {
	const steps = 8
	if s.jump.Level(old.B) <= Faint || s.jump.Level(new.B) > Deepest {
		return s.check(s.jump.word, geom.Polyline(old.A, new.A, new.B, old.B, old.A))
	}
	outline := []complex128{old.A}
	for k := range steps + 1 {
		t := 2*math.Pow(float64(k)/steps, 2) - 1 // closer together at the start, where the outline bends most
		across := geom.Segment(old.At(t), new.At(t))
		if across.A != across.B && s.jump.Level(across.B) < Deepest/2 {
			across.B = across.At(bisect(-1, 1, func(u float64) bool { return s.jump.Level(across.At(u)) > Deepest/2 }))
		}
		outline = append(outline, across.B)
	}
	return s.check(s.jump.word, geom.Polyline(append(outline, old.B, old.A)...))
}

// A rim is the boundary of a swept region, cut into cells.
type rim struct {
	cells []geom.Piece
	turns []int // how often each is run through, forwards
	box   geom.Box
	open  bool // it reaches infinity
}

// winding returns the winding number about z. If on is a cell, z lies just to the left of it.
func (r rim) winding(z complex128, on geom.Piece) int {
	if !r.open && !r.box.Meets(geom.Box{Min: z, Max: z}) {
		return 0
	}
	sum := 0.0 // without the arc at infinity, which is too short to change the rounding
	for k, p := range r.cells {
		if p == on {
			sum += float64(r.turns[k]) * p.AngleOnLeft()
		} else {
			sum += float64(r.turns[k]) * p.Angle(z)
		}
	}
	return int(math.Round(sum / (2 * math.Pi)))
}

// spread is the number of samples that keep the narrow features of a moved jump in sight, over the size of its old path.
const spread = 200

func (s sweep) apply() (*model.State, error) {
	f, before := s.jump.word, s.state.Edges
	lenses := s.shared.lensesOf(f)
	spacing := 0.0 // the narrow features of a factor stay in the other factors too
	if len(lenses) == 0 {
		spacing = geom.Bounds(s.old...).Size() / spread
	}
	cells := geom.Arrange(slices.Concat(model.Pieces(before), s.new, s.old))
	edges, turns := make([]model.Edge, len(cells)), make([]int, len(cells))
	r := rim{open: s.infinite()}
	for i, cell := range cells {
		e := model.Edge{Part: s.jump.part, Moved: true, Spacing: spacing}
		if first := cell.Covers[0].Index; first < len(before) {
			e = before[first]
		}
		e.Piece, e.Jump = cell.Piece, jumpOn(cell, before, 0)
		if e.Void && !e.Ray { // a bit of a negligible tail, which may not stay so
			e.Void, e.Moved = false, true
		}
		for _, cover := range cell.Covers {
			switch isOld := cover.Index >= len(before)+len(s.new); {
			case cover.Index < len(before):
			case isOld == cover.Backward:
				turns[i]++
			default:
				turns[i]--
			}
		}
		if edges[i] = e; turns[i] != 0 {
			r.cells, r.turns = append(r.cells, e.Piece), append(r.turns, turns[i])
		}
	}
	r.box = geom.Bounds(r.cells...)
	var kept []model.Edge
	for i, e := range edges {
		left := r.winding(e.At(0), e.Piece)
		right := left - turns[i]
		if left == 0 && right == 0 {
			if len(e.Jump) > 0 {
				kept = append(kept, e)
			}
			continue
		}
		e.Jump = s.shared.closed(model.Product(model.Beside(f, e, -1).Power(-right), opened(e.Jump, lenses), model.Beside(f, e, 1).Power(left)))
		switch e.Void = false; {
		case len(e.Jump) == 0:
		case e.Ray:
			cut, err := model.CutRay(e)
			if err != nil {
				return nil, &Fault{At: e.A, Reason: fmt.Sprintf("for %v, %v", e.Jump, err)}
			}
			kept = append(kept, cut...)
		default:
			kept = append(kept, e)
		}
	}
	return s.derive(kept, func(z complex128) model.Word {
		w := r.winding(z, geom.Piece{})
		if w == 0 || r.open && !f.At(z).IsFinite() { // far out, a jump that has decayed is often 0·∞
			return nil
		}
		return model.Near(f, z).Power(w)
	}), nil
}

// derive returns the state with new edges and one more gauge. The factors of a script's
// factorisation may read variables, as its jumps may, so the state watches those that are new.
func (c *Contour) derive(edges []model.Edge, gauge model.Gauge) *model.State {
	next := c.state.Derive(edges, gauge)
	var watched []*model.Atom
	for _, e := range edges {
		for _, l := range e.Jump {
			isFactor := func(other model.Letter) bool { return other.Atom == l.Atom }
			if lens := c.shared.lenses[l.Atom]; lens != nil && lens.scripted && !e.Ray && !slices.Contains(watched, l.Atom) &&
				!slices.ContainsFunc(c.state.Edges, func(old model.Edge) bool { return slices.ContainsFunc(old.Jump, isFactor) }) {
				next, watched = next.Remembering(model.Word{l}, e.Piece), append(watched, l.Atom)
			}
		}
	}
	return next
}
