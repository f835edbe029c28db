package deform

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"rhp/lib/move"
	"rhp/lib/planar"
)

// lensingDeformation is Algorithm 3. The step that it returns is Dropped if no lens opens.
func (j *job) lensingDeformation(c *move.Contour) (*move.Contour, Step, error) {
	l, err := j.layout(c)
	if err != nil {
		return nil, Step{}, err
	}
	for _, part := range j.toLens(l.candidates()) {
		var trials []*trial
		for _, f := range j.factorisations(part) {
			name := f.Name + " of " + part.Name
			switch factored, err := l.Factor(part.Part, f); {
			case errors.Is(err, ErrNoFactors):
				j.observe(Step{Kind: Dropped, Name: name, Err: errors.Unwrap(err)})
			case err != nil:
				return nil, Step{}, err
			default:
				trials = append(trials, &trial{Layout: factored, name: name})
			}
		}
		if next, best := j.lightest(c, trials); next != nil {
			j.lenses++
			next, step := j.completed(Lensed, best.name, c, next)
			return next, step, nil
		}
	}
	return c, Step{Kind: Dropped}, j.failed()
}

func (l *Layout) candidates() []Candidate {
	candidates := make([]Candidate, len(l.parts))
	for i, p := range l.parts {
		candidates[i] = Candidate{i, p.Jump.String(), slices.Clone(p.route), l.job.weight(l.contour, p.edges())}
	}
	return candidates
}

// Shortest returns the shortest path for part i that crosses none of the other paths,
// which are nil for parts not fixed yet. Parts with the same ends, such as the factors
// of a lens, keep their order from right to left: that is condition (iv).
func (l *Layout) Shortest(paths []planar.Path, i int) (path planar.Path, err error) {
	if err := l.checkPaths(paths, i); err != nil {
		return nil, err
	}
	others := slices.Clone(paths)
	others[i] = nil
	g, p := l.Graph(i).Split(others...), l.parts[i]
	switch left, right := l.neighbours(paths, i); {
	case left == nil && right == nil: // case 1
		path, err = g.Shortest(p.from, p.to)
	case right == nil: // case 2
		path, err = g.ShortestEnclosing(left, planar.Right)
	case left == nil:
		path, err = g.ShortestEnclosing(right, planar.Left)
	default: // case 3
		path, err = g.Between(left, right).Shortest(p.from, p.to)
	}
	if err != nil {
		err = blocked{i, fmt.Errorf("part %d, %s: %w", i, p.Jump, err)}
	}
	return path, cmp.Or(l.job.failed(), err)
}

// neighbours returns the nearest fixed paths on the two sides of part i that have its ends.
func (l *Layout) neighbours(paths []planar.Path, i int) (left, right planar.Path) {
	for k, p := range l.parts {
		switch {
		case len(paths[k]) == 0 || !p.parallel(l.parts[i]):
		case k < i:
			right = paths[k]
		case k > i && left == nil:
			left = paths[k]
		}
	}
	return left, right
}

// opens reports whether the factors of the latest lens have moved apart.
func (l *Layout) opens(paths []planar.Path) bool {
	factors := paths[l.lens[0]:l.lens[1]]
	return slices.ContainsFunc(factors, func(p planar.Path) bool { return !slices.Equal(p, factors[0]) })
}
