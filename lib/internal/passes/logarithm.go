package passes

import (
	"context"
	"math"

	"rhp/lib/cmat"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// TakeLogarithm is the pass that turns a scalar problem into the one with the jumps [1, log G; 0, 1], whose
// solution has log Φ in entry (0, 1). The branches are those that make Φ square integrable. It does nothing if
// there are none: the index is not zero, or an exponent is ±1/2, or the phase cannot be followed.
func TakeLogarithm(_ context.Context, s *model.State) (*model.State, error) {
	if s.Size != 1 || len(s.Poles) > 0 {
		return s, nil
	}
	phases := make([]*sampling.Phase, len(s.Edges))
	for i, e := range s.Edges {
		if phases[i] = new(sampling.Phase); !e.Void || !e.Ray {
			phases[i] = sampling.FollowPhase(e.Jump, e.Piece)
		}
		if phases[i] == nil {
			return s, nil
		}
	}
	if !chooseBranches(s.Edges, phases) {
		return s, nil
	}
	next := s.Derive(nil, model.Record{
		Note: "took the logarithm of the scalar jumps", Logarithmic: true,
		Left: wide.Of(cmat.Mat([]complex128{1, 0})), Right: wide.Of(cmat.New(2, 1, []complex128{0, 1})),
	})
	next.Size, next.Idle = 2, nil
	for i, e := range s.Edges {
		next.Edges = append(next.Edges, logarithmOn(e, phases[i]))
	}
	for _, e := range s.Idle {
		next.Idle = append(next.Idle, logarithmOn(e, new(sampling.Phase)))
	}
	return next, nil
}

func logarithmOn(e model.Edge, table *sampling.Phase) model.Edge {
	piece := e.Piece
	e.Jump = words.Derived("log "+e.Jump.String(), 2, func(args []words.Word) words.Func {
		return func(z complex128) cmat.Matrix {
			return cmat.M2(1, wide.Unwrap(sampling.LogAt(args[0], z), table.Near(piece, z)), 0, 1)
		}
	}, e.Jump)
	return e
}

// chooseBranches adds whole turns to the phases so that, taken outward, they sum to less than half a turn at each junction.
// The turns are passed along a spanning tree to its root, where they must cancel.
func chooseBranches(edges []model.Edge, phases []*sampling.Phase) bool {
	junctions := model.Junctions(edges)
	index := map[complex128]int{}
	for k, j := range junctions {
		index[j.At] = k
	}
	turnsAt := func(j model.Junction) (turns float64, clear bool) {
		sum := 0.0
		for _, s := range j.Spokes {
			switch p := phases[s.Index].Values; {
			case s.Ray:
				sum += math.Remainder(imag(sampling.LogAt(s.Jump, s.A)), 2*math.Pi)
			case s.Incoming:
				sum -= p[len(p)-1]
			default:
				sum += p[0]
			}
		}
		return math.Round(sum / (2 * math.Pi)), math.Abs(math.Remainder(sum, 2*math.Pi)) < math.Pi-sampling.HalfTurnMargin
	}
	seen, ok := make([]bool, len(junctions)), true
	var settle func(k int) float64 // returns the turns that are left at junction k
	settle = func(k int) float64 {
		seen[k] = true
		for _, s := range junctions[k].Spokes {
			if s.Ray || seen[index[s.B]] {
				continue
			}
			turns := settle(index[s.B])
			if s.Incoming {
				turns = -turns
			}
			for n := range phases[s.Index].Values {
				phases[s.Index].Values[n] += 2 * math.Pi * turns
			}
		}
		turns, clear := turnsAt(junctions[k])
		ok = ok && clear
		return turns
	}
	for k := range junctions {
		if !seen[k] && settle(k) != 0 {
			return false
		}
	}
	return ok
}
