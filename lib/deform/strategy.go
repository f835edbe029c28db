package deform

import (
	"fmt"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// A Strategy holds the choices that the greedy algorithms make. Any field may be left
// nil, for the paper's choice. No choice can change the solution: every step passes the
// same check for admissibility.
type Strategy struct {
	// Weight is the local weight of the jump g at z. It must not be negative or NaN,
	// and +Inf forbids the place. The default is ‖g − I‖ in the Frobenius norm.
	Weight func(z complex128, g cmat.Matrix) float64

	// Next chooses the part whose path is fixed next, and returns its place in the
	// slice. The default takes the one whose shortest path is heaviest.
	Next func(candidates []Candidate) int

	// Lens chooses the parts to try a lens on, and returns their places in the slice.
	// The first on which a lens opens gets it. The default tries the heaviest first.
	// If neither Lens nor Factorisations is set, a lens must also lower the weight.
	Lens func(parts []Candidate) []int

	// Factorisations returns those to try on a part. The default is LDU, UDL, LU and UL.
	Factorisations func(part Candidate) []Factorisation

	// Stop is asked after the simple deformation and after each lens whether that is
	// enough. By default Deform goes on while lenses lower the weight, for at most 8.
	Stop func(last Step) bool

	// Observe is told of each step.
	Observe func(step Step)
}

// String lists the fields that are set.
func (s Strategy) String() string {
	var own []string
	for k, set := range []bool{s.Weight != nil, s.Next != nil, s.Lens != nil, s.Factorisations != nil, s.Stop != nil, s.Observe != nil} {
		if set {
			own = append(own, []string{"Weight", "Next", "Lens", "Factorisations", "Stop", "Observe"}[k])
		}
	}
	if own == nil {
		return "the paper's strategy"
	}
	return "strategy with its own " + strings.Join(own, ", ")
}

// A Candidate is a part that a strategy can choose.
type Candidate struct {
	Part   int          // its index in the layout
	Name   string       // of its jump, such as G6·G1
	Points []complex128 // the corners of its shortest path for Next, and of the part itself otherwise
	Weight float64      // along those points
}

// A Kind says what a step did.
type Kind string

// The kinds of step. The first two happen on the graph, also in trials that are not kept.
const (
	Fixed      Kind = "fixed"      // a path has been fixed
	Improved   Kind = "improved"   // a shared subpath has been improved
	Deformed   Kind = "deformed"   // the simple deformation is complete
	Lensed     Kind = "lensed"     // a lens is complete
	Simplified Kind = "simplified" // the contour has been simplified
	Dropped    Kind = "dropped"    // a trial was inadmissible or useless, and is not kept
)

// A Step is what an observer is told.
type Step struct {
	Kind   Kind
	Name   string  // of the jump that was fixed, or of the factorisation and its jump
	Weight float64 // of the paths fixed so far, or of the whole contour

	// For Fixed and Improved:
	Layout *Layout
	Part   int
	Paths  []planar.Path // by part; nil for those not fixed yet

	// For Deformed, Lensed and Simplified:
	Problem *contour.Problem
	Before  float64 // the weight before the step
	Lenses  int     // how many this call has opened so far

	Err error // for Dropped, the reason
}

// String describes the step in a line.
func (s Step) String() string {
	title := strings.TrimSpace(string(s.Kind) + " " + s.Name)
	switch {
	case s.Err != nil:
		return fmt.Sprintf("%s: %v", title, s.Err)
	case s.Problem != nil:
		return fmt.Sprintf("%s: weight %.3g → %.3g", title, s.Before, s.Weight)
	}
	return fmt.Sprintf("%s: weight %.3g", title, s.Weight)
}

// WithStrategy makes the deformations follow a strategy. Given to the black box, it
// replaces that one's own moves by Deform, unless WithMoves names others.
func WithStrategy(strategy Strategy) contour.Option {
	return move.NewOption(strategy, Deform)
}
