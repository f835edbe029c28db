package contour

import (
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/problem"
)

// A Junction is a point where the jumps do not multiply to I.
type Junction struct {
	At     complex128
	Parts  []int   // the parts that meet there, anticlockwise, numbered from 1 as in messages
	Defect float64 // ‖G₁G₂… − I‖, with the inverse for a part that runs inward
}

// String describes the junction.
func (j Junction) String() string {
	return fmt.Sprintf("at z = %s the jumps of parts %v multiply to a matrix %.3g away from I", geom.Show(j.At), j.Parts, j.Defect)
}

// CheckJunctions returns each end or junction where the jumps do not multiply to I.
// Φ is singular there. That is sometimes intended, and usually a typo.
func CheckJunctions(p *Problem) ([]Junction, error) {
	state, err := problem.Prepare(p)
	if err != nil {
		return nil, err
	}
	var faulty []Junction
	edges := slices.DeleteFunc(slices.Clone(state.Edges), func(e model.Edge) bool { return e.Void })
	for _, j := range model.Junctions(edges) {
		if defect, rounding := j.Defect(); !(defect <= max(1e-12, 100*rounding)) || defect > 1e300 {
			found := Junction{At: j.At, Defect: defect}
			for _, s := range j.Spokes {
				if s.Part >= 0 {
					found.Parts = append(found.Parts, s.Part+1)
				}
			}
			faulty = append(faulty, found)
		}
	}
	return faulty, nil
}
