package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A Gauge gives, for z off both contours, the word M that multiplies Φ near z.
type Gauge func(near complex128) words.Word

// A Record says what one pass did:
//
//	Φ before = Left · exp(−Scale) · Φ after · Gauge⁻¹ · Right.
//
// Each field may be left out. A record with only a Note or an Obstacle is a line of the report.
type Record struct {
	Note     string
	Obstacle error // what has kept a worthwhile change from being made

	Gauge       Gauge
	Left, Right wide.Matrix  // constants, which may change the size
	Scale       []complex128 // the exponents of a constant diagonal matrix
	Logarithmic bool         // Φ before is the exponential of that product

	// Series returns the first n terms in 1/z of Gauge⁻¹·exp(−Scale), without the growth
	// that it takes out of Φ. It is nil if that is I near infinity.
	Series func(n int) laurent.Series
	// Poles returns the residue conditions afterwards. It is nil if they merely take the gauge.
	Poles func(before []Pole, n Neighbour) ([]Pole, error)

	Valid   []Region // where the pass relied on a word being analytic
	Inputs  []Input  // the leaves that it took from the posed problem
	Watched []Watch  // values that show whether those are still the same

	Omitted []Omission // the errors that it made at known places
	Lost    float64    // a bound on ∫‖G − I‖ over what it left out
	Misfit  float64    // the same for what interpolation changed, which is only in entries where the jumps differ from I
	Doubt   float64    // a bound on the relative error of every G − I, which no residual shows

	G *GFunction // the g-function that the gauge is made of, for users
}

// A Region is where a closed path winds, with a word that must be analytic and invertible there.
type Region struct {
	Word words.Word
	Rim  []geom.Piece
}

// An Input is a leaf, with the way to get it from a neighbouring problem.
type Input struct {
	Leaf words.Word
	Of   func(*posing.Problem) words.Word
}

// A GFunction is the function g of a conjugation by exp(gσ₃), less its constant at infinity.
type GFunction struct {
	At    func(z complex128) complex128
	Bands [][]geom.Piece
}

// Ends returns the ends of the bands that have any.
func (g *GFunction) Ends() (ends []complex128) {
	for _, b := range g.Bands {
		if from, to := b[0].A, b[len(b)-1].B; geom.Abs(from-to) > b[0].Slack(from) {
			ends = append(ends, from, to)
		}
	}
	return ends
}

// Derive returns the state that a record leads to, with the given edges. The caller vouches that the gauge
// is analytic and invertible off the two contours, and that it turns the old jumps into the new ones.
// If the record has a step for the poles, the caller makes that.
func (s *State) Derive(edges []Edge, r Record) *State {
	next := s.WithEdges(edges)
	next.Records = append(slices.Clip(s.Records), &r)
	if r.Poles == nil {
		next.Poles = r.gauged(s.Poles)
	}
	return next
}

func (r *Record) gauged(poles []Pole) []Pole {
	if r.Gauge == nil {
		return poles
	}
	poles = slices.Clone(poles)
	for i, p := range poles {
		poles[i].Gauge = words.Product(p.Gauge, r.Gauge(p.At))
	}
	return poles
}

// With returns the state with a record that changes no edge.
func (s *State) With(r Record) *State { return s.Derive(s.Edges, r) }

// Noted returns the state with one more line in its report.
func (s *State) Noted(format string, args ...any) *State {
	return s.With(Record{Note: fmt.Sprintf(format, args...)})
}

// Report returns the notes and obstacles, in order.
func (s *State) Report() (lines []string) {
	for _, r := range s.Records {
		if r.Note != "" {
			lines = append(lines, r.Note)
		}
		if r.Obstacle != nil {
			lines = append(lines, "could not deform "+r.Obstacle.Error())
		}
	}
	return lines
}

// Obstacles returns what has kept worthwhile changes from being made.
func (s *State) Obstacles() (obstacles []error) {
	for _, r := range s.Records {
		if r.Obstacle != nil {
			obstacles = append(obstacles, r.Obstacle)
		}
	}
	return obstacles
}

// Deformed reports whether a gauge has been applied.
func (s *State) Deformed() bool {
	return slices.ContainsFunc(s.Records, func(r *Record) bool { return r.Gauge != nil })
}

// Scaled reports whether the entries of the posed solution differ in scale from those of this one.
func (s *State) Scaled() bool {
	return slices.ContainsFunc(s.Records, func(r *Record) bool { return r.Scale != nil })
}

// G returns the last g-function that was taken out, or nil.
func (s *State) G() (g *GFunction) {
	for _, r := range s.Records {
		g = cmp.Or(r.G, g)
	}
	return g
}

// Errors returns the sums of those fields over the records.
func (s *State) Errors() (lost, misfit, doubt float64) {
	for _, r := range s.Records {
		lost, misfit, doubt = lost+r.Lost, misfit+r.Misfit, doubt+r.Doubt
	}
	return lost, misfit, doubt
}

// A Watch is a value of a word, which must stay the same.
type Watch struct {
	word  words.Word
	z     complex128
	value cmat.Matrix
}

// Watching returns finite values of a word on a piece.
func Watching(w words.Word, p geom.Piece) (watched []Watch) {
	for _, t := range [...]float64{-0.9993, -0.83, 0.21} { // near an end too, where a ray's jump is largest
		if value := w.At(p.At(t)); value.IsFinite() {
			watched = append(watched, Watch{w, p.At(t), value})
		}
	}
	return watched
}

// errStale reports that a jump no longer returns what it did.
var errStale = errors.New("a jump has changed since the problem was deformed " +
	"(it reads a variable that has a new value): deform or solve the problem again")

// Fresh returns errStale if the user's functions have changed since the state was made.
func (s *State) Fresh() error {
	for _, r := range s.Records {
		for _, w := range r.Watched {
			if w.word.At(w.z).Sub(w.value).Norm() > 1e-14*sampling.Strength(w.value)+math.SmallestNonzeroFloat64 {
				return errStale
			}
		}
	}
	return nil
}

// GaugeAt returns the product of all the gauges near z, for a state whose size no pass has changed.
func (s *State) GaugeAt(z complex128) (total words.Word) {
	for _, r := range s.Records {
		if r.Gauge != nil {
			total = words.Product(total, r.Gauge(z))
		}
	}
	return total
}

// Logarithmic reports whether this state solves for the logarithm of the posed solution.
func (s *State) Logarithmic() bool {
	return slices.ContainsFunc(s.Records, func(r *Record) bool { return r.Logarithmic })
}
