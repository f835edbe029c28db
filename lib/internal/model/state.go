package model

import (
	"errors"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// An Edge is a piece of the contour with its jump. Edges meet only at their ends,
// which are then exactly equal. A ray always runs outward.
type Edge struct {
	geom.Piece
	Jump   Word
	Part   int  // the user's part that it comes from, for messages; −1 if none
	Void   bool // the jump is known to be I up to rounding, so the edge is never collocated
	Moved  bool // it does not lie on the posed contour
	Pinned bool // its jump has no continuation off the edge

	// Spacing, if not 0, is the widest gap that Scan may leave. It keeps in sight the
	// narrow features of a jump that has been moved or factored.
	Spacing float64
}

// Reversed returns the same jump condition on a finite edge run backwards.
func (e Edge) Reversed() Edge {
	e.Piece, e.Jump = e.Piece.Reversed(), e.Jump.Inverse()
	return e
}

// Movable reports whether no declaration forbids moving the edge.
func (e Edge) Movable() bool {
	return !e.Pinned && !slices.ContainsFunc(e.Jump.Atoms(), func(a *Atom) bool { return a.Rules.Pinned })
}

// A Gauge is one deformation. For z off both contours it returns the word M with
// Φ after = Φ before · M. It is the empty word near infinity.
type Gauge func(z complex128) Word

// A State is a problem ready to be solved or deformed. It is never changed in place.
//
// A posed ray becomes a segment, out to where its jump is I to machine precision, and a
// Void ray. If the jump decays only like a power, the ray stays a live edge.
type State struct {
	Posed  *Posed
	Size   int // the jumps are Size×Size
	Edges  []Edge
	Idle   []Edge // posed rays whose jump is exactly I, kept only for derivatives
	Poles  []Pole
	Lost   float64  // a bound on ∫‖G − I‖ over what deformations have left out of Edges
	Misfit float64  // the same for what interpolation has changed, which is only in entries where the jumps differ from I
	Doubt  float64  // a bound on the relative error of every G − I, which no residual shows
	Notes  []string // what has been done to it, for the user; append with Noted

	leaves      []Word   // by part
	sources     []source // the other leaves that the posed problem gives
	corners     []corner
	gauges      []Gauge
	repole      []poleStep
	unbordered  *State      // the state before a symmetry condition made it larger
	expansions  []Expansion // what was taken out of Φ at infinity before the parametrix, in order
	parametrix  Word        // the product of the conjugations, which also holds near infinity
	reach       float64     // the parametrix is analytic for |z| ≥ reach
	g           *GFunction
	substitute  *Substitution
	fingerprint []sample
}

type sample struct {
	word  Word
	z     complex128
	value cmat.Matrix
}

// Pieces returns the geometry of the edges.
func Pieces(edges []Edge) []geom.Piece {
	pieces := make([]geom.Piece, len(edges))
	for i, e := range edges {
		pieces[i] = e.Piece
	}
	return pieces
}

// Deformed reports whether a gauge has been applied.
func (s *State) Deformed() bool { return len(s.gauges) > 0 }

// WithEdges returns the state with the same solution on edges that are cut, joined or
// factored differently.
func (s *State) WithEdges(edges []Edge) *State {
	next := *s
	next.Edges, next.corners, next.fingerprint = edges, slices.Clip(s.corners), slices.Clip(s.fingerprint)
	return &next
}

// Noted returns the state with one more line in its account.
func (s *State) Noted(line string) *State {
	next := *s
	next.Notes = append(slices.Clip(s.Notes), line)
	return &next
}

// Derive returns the state that the gauge leads to, with the given edges. The caller
// vouches that the gauge is analytic and invertible off the two contours and that it
// turns the old jumps into the new ones. Residue conditions are carried over.
func (s *State) Derive(edges []Edge, gauge Gauge) *State {
	next := s.WithEdges(edges)
	next.gauges = append(slices.Clip(s.gauges), gauge)
	next.Poles = slices.Clone(s.Poles)
	for i := range next.Poles {
		next.Poles[i].gauge = Product(next.Poles[i].gauge, gauge(next.Poles[i].At))
	}
	return next
}

// Undo turns a value of this state's solution at z into that of the posed problem,
// before normalisation. The nearby point side decides which region z belongs to.
func (s *State) Undo(phi cmat.Matrix, z, side complex128) cmat.Matrix {
	total := s.gaugeAt(side)
	if len(total) == 0 {
		return phi
	}
	if err := s.Fresh(); err != nil {
		panic(err)
	}
	return phi.Mul(s.substitute.Apply(Product(s.g.level(), total).Inverse()).At(z))
}

// gaugeAt returns the product of all the gauges at z.
func (s *State) gaugeAt(z complex128) Word {
	var total Word
	for _, gauge := range s.gauges {
		total = Product(total, gauge(z))
	}
	return total
}

// ErrStale reports that a jump no longer returns what it did.
var ErrStale = errors.New("a jump has changed since the problem was deformed (it reads a variable that has a new value): deform or solve the problem again")

// Fresh returns ErrStale if the user's functions have changed since the state was made.
func (s *State) Fresh() error {
	for _, f := range s.fingerprint {
		if now := f.word.At(f.z); now.Sub(f.value).Norm() > 1e-14*Strength(f.value)+math.SmallestNonzeroFloat64 {
			return ErrStale
		}
	}
	return nil
}

// Remembering returns the state that is stale also when the word changes on the piece.
func (s *State) Remembering(w Word, p geom.Piece) *State {
	next := s.WithEdges(s.Edges)
	next.remember(w, p)
	return next
}

// remember adds finite values of a word on a piece to the fingerprint.
func (s *State) remember(w Word, p geom.Piece) {
	for _, t := range [...]float64{-0.9993, -0.83, 0.21} {
		if value := w.At(p.At(t)); value.IsFinite() {
			s.fingerprint = append(s.fingerprint, sample{w, p.At(t), value})
		}
	}
}

// Leaves returns the words of the user's jumps, by part.
func (s *State) Leaves() []Word { return s.leaves }

// Bounds returns a box around the live edges and the poles: the paper's rectangle.
func (s *State) Bounds() geom.Box {
	var pieces []geom.Piece
	for _, e := range s.Edges {
		if !e.Void {
			pieces = append(pieces, e.Piece)
		}
	}
	for _, p := range s.Poles {
		pieces = append(pieces, geom.Segment(p.At, p.At))
	}
	return geom.Bounds(pieces...)
}
