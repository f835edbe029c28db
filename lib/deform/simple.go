package deform

import (
	"slices"

	"rhp/lib/move"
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
			candidates[k] = Candidate{i, l.parts[i].Jump.String(), l.grid.Points(shortest[k]), l.Graph(i).PathWeight(shortest[k])}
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
		step := Step{Kind: kind, Name: l.parts[i].Jump.String(), Weight: l.weight(paths), Layout: l, Part: i}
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

func (j *job) simpleDeformation(c *move.Contour) (*move.Contour, error) {
	next, err := j.moved(c)
	if err == nil {
		next, _ = j.completed(Deformed, "", c, next)
	}
	return next, err
}

// moved runs Algorithm 1. Where two paths have parted too early, one of them must climb a
// ridge, and the contour is far heavier than the paths would be alone. It then runs the
// algorithm again: the shared subpath is now a part itself, and the three that meet can
// draw back from their junction.
func (j *job) moved(c *move.Contour) (*move.Contour, error) {
	const (
		rounds = 4
		gain   = 0.7 // the share of the weight that a further round must get below
		heavy  = 4   // the multiple of the weight of the paths alone that calls for one
	)
	for round := range rounds {
		l, err := j.layout(c)
		if err != nil && round == 0 {
			return nil, err
		} else if err != nil {
			break
		}
		next, t := j.lightest(c, []*trial{{Layout: l}})
		if next == nil || round > 0 && t.weight > gain*j.weight(c, c.Edges()) {
			break
		}
		if c = next; t.Layout.weight(t.paths) < heavy*t.alone() {
			break
		}
	}
	return c, j.failed()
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
