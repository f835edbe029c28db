// Package descent finds contours of steepest descent from the jumps alone.
//
// It works on the level log‖G − I‖, which stays smooth however fast a jump grows or oscillates,
// and it uses no grid, so its cost hardly depends on the size of the parameters.
//
// MoveJunctions takes a junction off a hill, where its jumps are large, to the middle of the
// saddle points of its parts.
//
// Tame takes a part off a hill. It reroutes the part in straight lines through the saddle points
// around the hill. Parts that need the same saddle come to share a segment, where their jumps multiply.
//
// Lens takes the oscillation out of a part. Between stationary points, the jump is L·D·U, where L
// decays to the right and U to the left. Each of these leaves each end along steepest descent,
// and runs the rest of the way where it is I to machine precision.
//
// All three are written on package move alone, which checks each change. One that is refused is
// tried again around the fault, or dropped. One that does not pay is dropped too.
package descent

import (
	"errors"
	"slices"

	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/move"
)

// MoveJunctions is the move that takes each junction off the hills of its jumps, and tames the parts from there.
func MoveJunctions(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply(p, options, (*search).lowerAll)
}

// Tame is the move that takes each part off the hills of its jump, through the saddle points around them.
func Tame(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply(p, options, (*search).tameAll)
}

// Lens is the move that factors each jump that oscillates, and takes the factors down by steepest descent.
func Lens(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply(p, options, (*search).lensAll)
}

// A search holds the best contour so far.
type search struct {
	*move.Contour
	failures int // of the check for admissibility
}

// maxFailures bounds the checks for admissibility that may fail, which are the slow ones.
const maxFailures = 80

func apply(p *contour.Problem, options []contour.Option, improve func(*search)) (*contour.Problem, error) {
	c, err := move.Start(p, options...)
	if err != nil {
		return nil, err
	}
	if c.Size() == 1 && !slices.ContainsFunc(c.Parts(), overflows) { // a logarithm solves a scalar problem where it stands
		return p, nil
	}
	s := &search{Contour: c}
	if improve(s); s.Context().Err() != nil {
		return nil, s.Context().Err()
	}
	return s.Problem(), nil
}

func overflows(p move.Part) bool { return p.Jump.Survey(p.Path...).Peak >= move.Overflow }

// fault counts a refused change, and returns the reason if that is a fault.
func (s *search) fault(err error) (fault *move.Fault) {
	s.failures++
	errors.As(err, &fault)
	return fault
}

// A terrain is the landscape of a jump, in the coordinate of a chart.
type terrain struct {
	jump  move.Jump
	chart geom.Chart
}

func (t terrain) level(w complex128) float64 { return t.jump.Level(t.chart.Point(w)) }

func (t terrain) survey(from, to complex128) move.Survey {
	return t.jump.Survey(t.chart.Path(from, to)...)
}
