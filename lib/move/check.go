package move

import (
	"errors"
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/words"
)

// A Fault is the reason why a deformation is not admissible.
type Fault struct {
	At       complex128 // where it shows
	Reason   string
	Isolated bool // it is a pole, a zero or a cut of the jump, which another path may avoid
}

// Error gives the reason and the place.
func (f *Fault) Error() string {
	return fmt.Sprintf("the deformation is not admissible near z = %s: %s", geom.Show(f.At), f.Reason)
}

// Check is the check for admissibility, which every change passes: the jump must be analytic and
// invertible wherever the closed path winds. It goes first by the hints, and then by samples.
// The error is a *Fault, or that of the context.
func (c *Contour) Check(j Jump, loop []geom.Piece) error {
	if slices.ContainsFunc(loop, func(p geom.Piece) bool { return p.Ray || !geom.Finite(p.A+p.B) }) {
		return errors.New("the path to check is not finite")
	}
	return c.check(j.word, loop)
}

func (c *Contour) check(f words.Word, loop []geom.Piece) error {
	err := analytic.Admissible(c.Context(), f, loop)
	if fault := new(analytic.Fault); errors.As(err, &fault) {
		return &Fault{fault.At, fault.Reason, !fault.Wide}
	}
	return err
}

// offPoles returns a fault if a path runs through a pole of the solution.
func (c *Contour) offPoles(path []geom.Piece) error {
	const clearance = 1e3 // roundings
	for _, pole := range c.state.Poles {
		for _, p := range path {
			if _, d := p.Nearest(pole.At); d <= clearance*p.Slack(pole.At) {
				return &Fault{At: pole.At, Reason: "a path runs through a pole of the solution"}
			}
		}
	}
	return nil
}
