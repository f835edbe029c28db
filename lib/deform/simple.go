package deform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/internal/geom"
	"rhp/lib/internal/model"
	"rhp/lib/planar"
)

// SimpleDeformation is Algorithm 1 up to its last line: it returns the paths, for MapToRHP.
// In each round it finds a shortest path for every part that is left, fixes the one that
// the strategy chooses, and improves what that one shares with those fixed before.
func (l *Layout) SimpleDeformation() ([]planar.Path, error) {
	paths := make([]planar.Path, len(l.parts))
	var fixed, queue []int
	for i, p := range l.parts {
		if !p.held {
			queue = append(queue, i)
		}
	}
	for len(queue) > 0 {
		shortest, candidates := make([]planar.Path, len(queue)), make([]Candidate, len(queue))
		for k, i := range queue {
			var err error
			if shortest[k], err = l.Shortest(paths, i); err != nil {
				return nil, err
			}
			candidates[k] = Candidate{i, l.parts[i].jump.String(), l.grid.Points(shortest[k]), l.Graph(i).PathWeight(shortest[k])}
		}
		k := l.job.next(candidates)
		chosen := queue[k]
		paths[chosen], queue = shortest[k], slices.Delete(queue, k, k+1)
		l.tell(Fixed, chosen, paths)
		for _, i := range fixed {
			if improved, changed := l.improveSharedSubpath(paths, i, chosen, 0); changed {
				paths = improved
				l.tell(Improved, chosen, paths)
			}
		}
		fixed = append(fixed, chosen)
	}
	return paths, l.job.failed()
}

func (l *Layout) tell(kind Kind, i int, paths []planar.Path) {
	if l.job.strategy.Observe != nil {
		step := Step{Kind: kind, Name: l.parts[i].jump.String(), Weight: l.weight(paths), Layout: l, Part: i}
		for _, p := range paths {
			step.Paths = append(step.Paths, slices.Clone(p))
		}
		l.job.observe(step)
	}
}

// A blocked error says that a part has no path.
type blocked struct {
	part int
	error
}

func (b blocked) Unwrap() error { return b.error }

func (j *job) simpleDeformation(state *model.State) (*model.State, error) {
	next, err := j.moved(state)
	if err == nil {
		next, _ = j.completed(Deformed, "", state, next)
	}
	return next, err
}

// moved runs Algorithm 1. Where two paths have parted too early, one of them must climb a
// ridge, and the contour is far heavier than the paths would be alone. It then runs the
// algorithm again: the shared subpath is now a part itself, and the three that meet can
// draw back from their junction.
func (j *job) moved(state *model.State) (*model.State, error) {
	for round := range 4 {
		l, err := j.layout(state)
		if err != nil && round == 0 {
			return nil, err
		} else if err != nil {
			break
		}
		next, t := j.lightest(state, []*trial{{Layout: l}})
		if next == nil || round > 0 && t.weight > 0.7*j.weight(state, state.Edges) {
			break
		}
		if state = next; t.Layout.weight(t.paths) < 4*t.alone() {
			break
		}
	}
	return state, j.failed()
}

// alone returns the weight that the paths would have if they could cross.
func (t *trial) alone() (sum float64) {
	for i, p := range t.parts {
		if t.paths[i] != nil {
			path, _ := t.Graph(i).Shortest(p.from, p.to)
			sum += t.Graph(i).PathWeight(path)
		}
	}
	return sum
}

// A trial is a run of Algorithm 1 that has not passed the check for admissibility yet.
type trial struct {
	*Layout
	name   string
	paths  []planar.Path
	edges  []model.Edge
	weight float64
	runs   int
}

// A part is held after maxFaults faults, and a trial given up after maxRuns runs.
const (
	maxFaults = 12
	maxRuns   = 60
)

// lightest returns the outcome of the lightest trial that is admissible, or nil. A trial
// that fails the check is run again around the fault, and then competes anew.
func (j *job) lightest(state *model.State, trials []*trial) (*model.State, *trial) {
	before := j.weight(state, state.Edges)
	drop := func(t *trial, reason error) bool {
		if reason != nil && j.failed() == nil {
			j.observe(Step{Kind: Dropped, Name: t.name, Err: reason})
		}
		return reason != nil
	}
	for j.failed() == nil {
		trials = slices.DeleteFunc(trials, func(t *trial) bool { return t.paths == nil && drop(t, t.run(before)) })
		if len(trials) == 0 {
			break
		}
		// Near-ties go to the earlier trial. The weight cannot see that a diagonal factor has stopped oscillating.
		least := slices.MinFunc(trials, func(a, b *trial) int { return cmp.Compare(a.weight, b.weight) }).weight
		k := slices.IndexFunc(trials, func(t *trial) bool { return t.weight <= least+max(0, min(least/10, (before-least)/2)) })
		t := trials[k]
		next, err := t.admit(t.edges)
		if err == nil {
			return next, t
		}
		var fault *Fault
		if drop(t, err); !errors.As(err, &fault) || !t.learn(fault) {
			trials = slices.Delete(trials, k, k+1)
		}
	}
	return nil, nil
}

// run finds the paths of a trial. It holds the parts that have none.
func (t *trial) run(before float64) (err error) {
	for t.paths, err = t.SimpleDeformation(); err != nil; t.paths, err = t.SimpleDeformation() {
		var b blocked
		if !errors.As(err, &b) {
			return err
		}
		t.Layout = t.Hold(b.part)
	}
	t.edges = t.edgesOf(t.paths)
	t.weight = t.job.weight(t.state, slices.Concat(t.edges, t.still))
	switch {
	case len(t.lenses) > 0 && !t.opens(t.paths):
		return errors.New("the lens does not open")
	case len(t.lenses) > 0 && !(t.weight < 0.995*before) && t.job.strategy.Lens == nil && t.job.strategy.Factorisations == nil:
		return fmt.Errorf("the lens does not lower the weight: %.3g becomes %.3g", before, t.weight)
	case !(t.weight <= 4*before) || math.IsInf(t.weight, 1): // the two-point weight has stepped over a ridge
		return fmt.Errorf("the grid is too coarse: the weight would grow from %.3g to %.3g", before, t.weight)
	}
	return nil
}

// learn changes the layout so that the next run avoids a fault, and reports whether it could.
func (t *trial) learn(fault *Fault) bool {
	var over, near []int // the parts that pass over the fault, and the nearest of the others
	least := t.box.Size()
	for i, path := range t.paths {
		p := t.parts[i]
		involved := fault.word == nil || slices.ContainsFunc(p.jump, func(l model.Letter) bool {
			return slices.ContainsFunc(fault.word, func(m model.Letter) bool { return m.Atom == l.Atom })
		})
		if path == nil || !involved {
			continue
		}
		loop := slices.Concat(p.route, t.grid.Points(path.Reverse()))
		if fault.word != nil && planar.Winding(loop, fault.At) != 0 {
			over = append(over, i)
		} else if d := distance(geom.Polyline(loop...), fault.At); d < least {
			near, least = []int{i}, d
		}
	}
	for _, i := range over {
		p := t.parts[i]
		again := slices.ContainsFunc(p.faults, func(z complex128) bool { return geom.Abs(z-fault.At) < 1e-3*t.cell })
		if again || len(p.faults) >= maxFaults || rough(p.jump, geom.Segment(fault.At, fault.At+geom.Scale(t.cell, 0.08+0.06i))) || distance(model.Pieces(p.edges), fault.At) < 1e-3*t.cell {
			t.Layout = t.Hold(i)
		} else {
			t.Layout = t.Avoid(i, fault.At)
		}
	}
	if over == nil && near != nil {
		if i := near[0]; fault.word != nil && len(t.parts[i].faults) < maxFaults && distance(model.Pieces(t.parts[i].edges), fault.At) > 1e-3*t.cell {
			t.Layout = t.Avoid(i, fault.At) // the path runs through it
		} else {
			t.Layout = t.Hold(i)
		}
	}
	t.paths, t.runs = nil, t.runs+1
	return t.runs < maxRuns && len(over)+len(near) > 0
}
