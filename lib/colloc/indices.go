package colloc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/words"
)

// Add a circle clear of the contour, with the jump diag(w^−k) for a w that winds once on it. If the problem then has
// a solution, k majorises the partial indices. And it has one for some permutation of them, since a canonical
// solution can be brought to Popov's form. So the indices are the k of least Σk² for which there is a solution.

// An IndexError says that the indices of a problem are not all zero, or that it is within rounding of
// such a problem. It wraps ErrNotUnique. The jump z^κ on a counterclockwise circle about 0 has the index κ.
// With GrowLike or BehaveLike the indices are those of Φ divided by that behaviour.
type IndexError struct {
	Index   int   // the sum of the partial indices
	Partial []int // in descending order; nil if they were not found

	meaning string // of the index, if it is not zero
}

func (e *IndexError) Error() string {
	text := ErrNotUnique.Error()
	if e.Index != 0 {
		text += fmt.Sprintf(": its index, %s, is %d and not 0", e.meaning, e.Index)
	}
	if len(e.Partial) > 1 {
		text += fmt.Sprintf(": its partial indices are %v", e.Partial)
		text += "; GrowLike or BehaveLike gives Φ another behaviour at infinity"
	}
	return text
}

// Unwrap returns ErrNotUnique.
func (e *IndexError) Unwrap() error { return ErrNotUnique }

// singular reports whether the equations have a null vector that large jumps do not account for.
func (s *Solution) singular() bool { return s.gain > singularGain && s.mesh.strongest() < strongJump }

// withIndices returns the error for a problem without a unique solution, with its partial indices if it finds them.
func withIndices(err error, state *model.State, set settings.Settings) error {
	found := new(IndexError)
	if winding, ok := errors.AsType[*IndexError](err); ok {
		*found = *winding
	}
	if found.Partial = partialIndices(state, set, found.Index); found.Partial == nil {
		return err
	}
	slices.Sort(found.Partial)
	slices.Reverse(found.Partial)
	if missed, ok := errors.AsType[*ToleranceError](err); ok {
		return &ToleranceError{missed.Estimate, missed.Tolerance, posing.Intrinsic(found)}
	}
	return posing.Intrinsic(found)
}

const (
	// indexTol is the tolerance that the first problem with a solution must meet. Where growth has merely
	// used up the digits, they come back a few at a time as the powers change, and this shows no index.
	indexTol = 1e-8
	// trialTol is that of the mesh for a trial. A null vector shows only as clearly as the jumps are resolved.
	trialTol = 1e-13
	// indexTrials and indexUnknowns bound the number of trials, and their unknowns together, to half a second or so.
	indexTrials, indexUnknowns = 32, 6000
)

// partialIndices returns those of a problem with a given index, in any order, or nil.
func partialIndices(state *model.State, set settings.Settings, index int) []int {
	order := state.Posed.Order
	even := make([]int, order)
	for i := range even {
		even[i] = index / (order - i)
		index -= even[i]
	}
	if order == 1 && even[0] != 0 {
		return even
	}
	if state.Powers != nil && state.Obstacles() != nil { // the digits have gone to growth that no g-function took out
		return nil
	}
	state, err := state.Run(set.Context, passes.FlipPoles, passes.TakeOutGrowth)
	if err != nil || order == 1 || state.Symmetry != nil {
		return nil
	}
	set.Tol, set.Points, set.At, set.MaxPoints = trialTol, 0, nil, min(set.MaxPoints, indexUnknowns/order/3)
	centre, radius := clearCircle(state)
	queue, seen, unknowns := [][]int{even}, map[string]bool{fmt.Sprint(even): true}, 0
	for trial := 0; trial < indexTrials && unknowns < indexUnknowns; trial++ {
		k := queue[0]
		if squares(k) > 0 {
			with := withCircle(state, centre, radius, k)
			m, err := (&mesh{set: set, shown: with}).remeshed(with, finest)
			if err != nil {
				return nil
			}
			if solvable, sure := solvable(m); !sure {
				return nil
			} else if solvable {
				return k
			}
			unknowns += m.count*order + len(m.poles)
		}
		for e := range order * order {
			next := slices.Clone(k)
			next[e/order]++
			next[e%order]--
			if key := fmt.Sprint(next); !seen[key] {
				queue, seen[key] = append(queue, next), true
			}
		}
		slices.SortStableFunc(queue[1:], func(a, b []int) int { return squares(a) - squares(b) })
		queue = queue[1:min(len(queue), indexTrials+1)]
	}
	return nil
}

func squares(ks []int) (sum int) {
	for _, k := range ks {
		sum += k * k
	}
	return sum
}

// solvable reports whether a problem has a unique solution, and whether that is clear.
func solvable(m *mesh) (solvable, sure bool) {
	m.illConditioned, m.oversampled = true, true // the square system of a circle with such a jump is never stable
	sol, _, err := solve(m)
	if err != nil || !sol.check.trusted() {
		return false, isNotUnique(err) || err == nil && sol.singular()
	}
	m.set.Tol = indexTol
	sol, _ = refine(m, nil)
	return true, sol != nil && sol.bound() <= sol.tolerance()
}

// clearCircle returns a circle with the whole problem on one side, and close to it for its size.
func clearCircle(s *model.State) (centre complex128, radius float64) {
	box := s.Bounds()
	size := cmp.Or(box.Size(), 1)
	if !slices.ContainsFunc(s.Edges, func(e model.Edge) bool { return e.Ray && !e.Void }) {
		return box.Centre(), 0.8 * size
	}
	obstacles := model.Pieces(s.Edges)
	for _, p := range s.Poles {
		obstacles = append(obstacles, geom.Segment(p.At, p.At))
	}
	const spokes = 24
	for k := range spokes {
		z, room := box.Centre()+cmplx.Rect(size/2, 2*math.Pi*float64(k)/spokes), math.Inf(1)
		for _, o := range obstacles {
			_, distance := o.Nearest(z)
			room = min(room, 0.8*distance)
		}
		if room > radius {
			centre, radius = z, room
		}
	}
	return centre, radius
}

// withCircle returns the state with one more circle, whose jump has the partial indices −k.
func withCircle(s *model.State, centre complex128, radius float64, k []int) *model.State {
	jump := words.Leaf("W", s.Size, func(z complex128) cmat.Matrix {
		diagonal := make([]complex128, len(k))
		for i := range k {
			diagonal[i] = cmplx.Pow(geom.Scale(1/radius, z-centre), complex(float64(-k[i]), 0))
		}
		return entrywise.Pad(cmat.Diag(diagonal...), s.Size)
	}, words.Rules{Poles: []complex128{centre}})
	edges := slices.Clip(s.Edges)
	for _, arc := range geom.Arcs(centre, radius, 0, 2*math.Pi) {
		edges = append(edges, model.Edge{Piece: arc, Jump: jump, Part: -1, Moved: true})
	}
	return s.WithEdges(edges)
}
