package problem

import (
	"encoding/json"
	"fmt"
	"math"
	"os"

	"rhp/lib/geom"
	"rhp/lib/internal/model"
)

// contourVersion is the version of the format that Save writes.
const contourVersion = 1

type point [2]float64

func pointOf(z complex128) point { return point{real(z), imag(z)} }

type savedPiece struct {
	Kind   string     `json:"kind"`
	Jump   string     `json:"jump"`
	Points []point    `json:"points"`
	Norms  []*float64 `json:"norms"`
}

// Save writes the contour as JSON, for other programs to draw:
//
//	{"format": "rhp-contour", "version": 1, "poles": [[re, im], …], "pieces": [
//	  {"kind": "segment", "jump": "G6·G1", "points": [[re, im], …], "norms": […]}, …]}
//
// A piece is a "segment", an "arc" or a "ray", with 33 points in the order of its orientation
// and ‖G − I‖ at each; null stands for overflow. Rays are cut off where their jump is I,
// and one whose jump decays only like a power has its last point far out.
func (p *Problem) Save(file string) error {
	state, err := Prepare(p)
	if err != nil {
		return err
	}
	saved := struct {
		Format  string       `json:"format"`
		Version int          `json:"version"`
		Poles   []point      `json:"poles"`
		Pieces  []savedPiece `json:"pieces"`
	}{"rhp-contour", contourVersion, []point{}, []savedPiece{}}
	for _, pole := range state.Posed.Residues {
		saved.Poles = append(saved.Poles, pointOf(pole.At))
	}
	for _, e := range state.Edges {
		if !e.Void {
			saved.Pieces = append(saved.Pieces, savedPieceOf(e))
		}
	}
	text, err := json.Marshal(saved)
	if err == nil {
		err = os.WriteFile(file, append(text, '\n'), 0o666)
	}
	if err != nil {
		return fmt.Errorf("saving the contour: %w", err)
	}
	return nil
}

func savedPieceOf(e model.Edge) savedPiece {
	saved := savedPiece{Kind: kindOf(e.Piece), Jump: e.Jump.String()}
	for k := range 33 {
		t := float64(k)/16 - 1
		if e.Ray {
			t = min(t, 0.97)
		}
		var norm *float64
		if n := e.Jump.At(e.At(t)).DistanceToIdentity(); !math.IsInf(n, 1) {
			norm = &n
		}
		saved.Points, saved.Norms = append(saved.Points, pointOf(e.At(t))), append(saved.Norms, norm)
	}
	return saved
}

func kindOf(p geom.Piece) string {
	switch {
	case p.Ray:
		return "ray"
	case p.Bulge != 0:
		return "arc"
	}
	return "segment"
}
