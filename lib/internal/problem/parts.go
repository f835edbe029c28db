package problem

import (
	"fmt"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/posing"
)

// A Part is a curve with its jump.
type Part struct {
	Curve posing.Curve
	Jump  func(z complex128) cmat.Matrix
}

// Parts returns the parts as they were added. For a deformed problem it returns the
// pieces of the new contour, without those whose jump is known to be I.
func (p *Problem) Parts() []Part {
	var parts []Part
	posed, state := PosedOf(p), p.state
	if state == nil {
		for _, part := range posed.Parts {
			parts = append(parts, Part{posing.CurveOfLegs(part.Name, part.Legs...), part.Jump})
		}
		return parts
	}
	for _, e := range state.Edges {
		if jump := e.Jump.At; !e.Void {
			if posed.Left {
				jump = func(z complex128) cmat.Matrix { return e.Jump.At(z).Transpose() }
			}
			parts = append(parts, Part{posing.CurveOf(e.Piece), jump})
		}
	}
	return parts
}

// String lists the first parts and the poles.
func (p *Problem) String() string {
	if p == nil {
		return "no problem"
	}
	const shown = 12
	posed, state := PosedOf(p), p.state
	parts := p.Parts()
	title := "problem"
	if state != nil && state.Deformed() {
		title = "deformed problem"
	}
	lines := []string{fmt.Sprintf("%s with %d parts", title, len(parts))}
	if len(parts) == 1 {
		lines[0] = title + " with 1 part"
	}
	for i, part := range parts[:min(len(parts), shown)] {
		lines = append(lines, fmt.Sprintf("%3d  %v", i+1, part.Curve))
	}
	if len(parts) > shown {
		lines = append(lines, fmt.Sprintf("     and %d more", len(parts)-shown))
	}
	for _, r := range posed.Residues {
		lines = append(lines, "     pole at "+geom.Show(r.At))
	}
	if posed.Err != nil {
		lines = append(lines, "     error: "+posed.Err.Error())
	}
	return strings.Join(lines, "\n")
}
