package model

import (
	"slices"
	"strings"
)

// obstacle starts each note about a worthwhile move that could not be made.
const obstacle = "could not deform "

// Obstructed returns the state with a note of what has kept a worthwhile move from being made.
func (s *State) Obstructed(reason string) *State { return s.Noted(obstacle + reason) }

// Obstacles returns the reasons given to Obstructed.
func (s *State) Obstacles() (reasons []string) {
	for _, note := range s.Notes {
		if reason, found := strings.CutPrefix(note, obstacle); found {
			reasons = append(reasons, reason)
		}
	}
	return reasons
}

// ComesFrom reports whether two states stem from one posed problem, as far as its curves,
// its poles and a value of each jump can tell.
func (s *State) ComesFrom(other *State) bool {
	samePart := func(a, b PosedPart) bool {
		z := a.Legs[0].At(-0.371)
		g, _ := Call(a.Jump, z)
		h, _ := Call(b.Jump, z)
		return slices.Equal(a.Legs, b.Legs) && (!g.IsFinite() || slices.Equal(g.AppendEntries(nil), h.AppendEntries(nil)))
	}
	samePole := func(a, b Residue) bool { return a.At == b.At && a.LogScale == b.LogScale }
	a, b := s.Posed, other.Posed
	return a == b || slices.EqualFunc(a.Parts, b.Parts, samePart) && slices.EqualFunc(a.Residues, b.Residues, samePole)
}
