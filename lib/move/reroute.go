package move

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/words"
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
	s := sweep{Contour: c, jump: part.Jump.with(words.OffCuts(part.Jump.word)), old: part.Path, new: path}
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

// A sweep is a model.Sweep with its checks.
type sweep struct {
	*Contour
	jump     Jump
	old, new []geom.Piece
	valid    []model.Region
}

func (s *sweep) infinite() bool { return s.new[len(s.new)-1].Ray }

// cutOff returns a path whose ray, if it has one, starts only where the jump has become negligible.
func (s *sweep) cutOff(path []geom.Piece) ([]geom.Piece, error) {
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
func (s *sweep) admissible() error {
	if s.infinite() {
		return s.betweenRays()
	} else if s.sliver() {
		return nil
	}
	return s.check(slices.Concat(s.new, geom.Reverse(s.old)))
}

// rise is the rise in level that counts as growth.
const rise = 5.0

// sliver reports whether the swept region is the last bit before an essential singularity, where
// samples can tell nothing. A jump that is bounded on the sides of so thin a wedge is bounded
// inside it, by the Phragmén–Lindelöf principle.
func (s *sweep) sliver() bool {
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

func (s *sweep) betweenRays() error {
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
	if err := s.check(slices.Concat(s.new[:len(s.new)-1], geom.Polyline(b, a), geom.Reverse(s.old[:len(s.old)-1]))); err != nil {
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
func (s *sweep) strip(old, new geom.Piece) error {
	const steps = 8
	if s.jump.Level(old.B) <= Faint || s.jump.Level(new.B) > Deepest {
		return s.check(geom.Polyline(old.A, new.A, new.B, old.B, old.A))
	}
	outline := []complex128{old.A}
	for k := range steps + 1 {
		t := 2*math.Pow(float64(k)/steps, 2) - 1 // closer together at the start, where the outline bends most
		across := geom.Segment(old.At(t), new.At(t))
		if across.A != across.B && s.jump.Level(across.B) < Deepest/2 {
			_, u := geom.Bisect(-1, 1, halvings, func(u float64) bool { return s.jump.Level(across.At(u)) > Deepest/2 })
			across.B = across.At(u)
		}
		outline = append(outline, across.B)
	}
	return s.check(geom.Polyline(append(outline, old.B, old.A)...))
}

// spread is the number of samples that keep the narrow features of a moved jump in sight, over the size of its old path.
const spread = 200

func (s *sweep) apply() (*model.State, error) {
	lenses := s.shared.lensesOf(s.jump.word)
	like := model.Edge{Part: s.jump.part, Moved: true}
	if len(lenses) == 0 { // the narrow features of a factor stay in the other factors too
		like.Spacing = geom.Bounds(s.old...).Size() / spread
	}
	conjugate := func(left, jump, right words.Word) words.Word {
		return s.shared.closed(words.Product(left, opened(jump, lenses), right))
	}
	edges, rays, gauge := model.Sweep{F: s.jump.word, Old: s.old, New: s.new, Like: like, Conjugate: conjugate}.Over(s.state.Edges)
	for _, e := range rays {
		cut, err := model.CutRay(e)
		if err != nil {
			return nil, &Fault{At: e.A, Reason: fmt.Sprintf("for %v, %v", e.Jump, err)}
		}
		edges = append(edges, cut...)
	}
	return s.derive(edges, model.Record{Gauge: gauge, Valid: s.valid}), nil
}

// derive returns the state with new edges and one more record. The factors of a script's
// factorisation may read variables, as its jumps may, so the record watches those that are new.
func (c *Contour) derive(edges []model.Edge, r model.Record) *model.State {
	seen := map[*words.Atom]bool{}
	for i, e := range slices.Concat(c.state.Edges, edges) {
		for _, l := range e.Jump {
			if lens := c.shared.lenses[l.Atom]; lens != nil && lens.scripted && !e.Ray && !seen[l.Atom] {
				if seen[l.Atom] = true; i >= len(c.state.Edges) {
					r.Watched = append(r.Watched, model.Watching(words.Word{l}, e.Piece)...)
				}
			}
		}
	}
	return c.state.Derive(edges, r)
}

// check checks the jump on a part of the swept region.
func (s *sweep) check(rim []geom.Piece) error {
	s.valid = append(s.valid, model.Region{Word: s.jump.word, Rim: rim})
	return s.Contour.check(s.jump.word, rim)
}
