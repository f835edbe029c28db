package deform

import (
	"slices"

	"rhp/lib/geom"
	"rhp/lib/planar"
)

// ImproveSharedSubpath is Algorithm 2. It replaces what paths i1 and i2 share by the
// shortest path for the product of their jumps, and takes along any other path that shares
// all of it. It returns the new paths, or the old if that would not lower their weight.
func (l *Layout) ImproveSharedSubpath(paths []planar.Path, i1, i2 int) ([]planar.Path, error) {
	if err := l.checkPaths(paths, i1, i2); err != nil {
		return nil, err
	}
	paths, _ = l.improveSharedSubpath(paths, i1, i2, 0)
	return paths, l.job.failed()
}

// maxDepth bounds the recursion of Algorithm 2.
const maxDepth = 6

func (l *Layout) improveSharedSubpath(paths []planar.Path, i1, i2, depth int) (improved []planar.Path, changed bool) {
	if depth > maxDepth || i1 == i2 {
		return paths, false
	}
	for _, s := range l.sharedSubpaths(paths, i1, i2) {
		next, ok := l.reroute(paths, i1, i2, s)
		if !ok {
			continue
		}
		circled := slices.IndexFunc([]int{i1, i2}, func(i int) bool { return containsCircle(next[i]) })
		for i := range next {
			next[i] = dropCircles(next[i])
		}
		if !l.valid(next) {
			continue
		}
		if circled >= 0 { // one path has drawn back, which may leave the other a better way
			other, again := []int{i2, i1}[circled], slices.Clone(next)
			if p, err := l.Shortest(next, other); err == nil && !slices.Equal(p, next[other]) {
				again[other] = p
				if again, _ = l.improveSharedSubpath(again, i1, i2, depth+1); l.lighter(again, next) {
					next = again
				}
			}
		}
		if l.lighter(next, paths) {
			next, _ = l.improveSharedSubpath(next, i1, i2, depth+1) // they may share more than one subpath
			return next, true
		}
	}
	return paths, false
}

func (l *Layout) lighter(a, b []planar.Path) bool { return l.weight(a) < l.weight(b)*(1-1e-9) }

// sharedSubpaths returns the runs of edges that two paths share, as subpaths of the first.
// If the paths part and meet again, the stretch from their first to their last meeting
// comes before those, unless it is a lens.
func (l *Layout) sharedSubpaths(paths []planar.Path, i1, i2 int) (runs []planar.Path) {
	p, q := paths[i1], paths[i2]
	var meetings []int
	for k := 0; k < len(p); k++ {
		if !slices.Contains(q, p[k]) {
			continue
		}
		from := k
		for k+1 < len(p) && q.Index(p[from:k+2]) >= 0 {
			k++
		}
		if meetings = append(meetings, from, k); k > from {
			runs = append(runs, p[from:k+1])
		}
	}
	if n := len(meetings); n > 2 && !l.parts[i1].parallel(l.parts[i2]) {
		runs = slices.Insert(runs, 0, p[meetings[0]:meetings[n-1]+1])
	}
	return runs
}

// reroute replaces the subpath s of path i1, in both paths and in all that share it.
func (l *Layout) reroute(paths []planar.Path, i1, i2 int, s planar.Path) (next []planar.Path, ok bool) {
	next = slices.Clone(paths)
	if next[i2].Index(s) < 0 {
		next[i2] = splice(next[i2], s)
	}
	var movers []int
	var strands []planar.Strand
	for _, b := range l.grid.Bundles(next...) {
		if (planar.Path{b.From, b.To}).Index(s[:2]) == 0 {
			strands = slices.DeleteFunc(b.Strands, func(t planar.Strand) bool { return next[t.Path].Index(s) < 0 })
		}
	}
	for _, t := range strands {
		movers = append(movers, t.Path)
	}
	at := next[i1].Index(s)
	shortest, err := l.graphFor(l.product(strands), movers, s[0], s[len(s)-1]).Reroute(next, i1, at, at+len(s)-1)
	if err != nil {
		return nil, false
	}
	for _, i := range movers {
		next[i] = splice(next[i], shortest)
	}
	return next, true
}

// splice returns p with s in place of what lay between the ends of s.
func splice(p, s planar.Path) planar.Path {
	from, to := slices.Index(p, s[0]), slices.Index(p, s[len(s)-1])
	if from > to {
		from, to, s = to, from, s.Reverse()
	}
	if from < 0 {
		return p
	}
	return slices.Concat(p[:from], s, p[to+1:])
}

func containsCircle(p planar.Path) bool { return len(dropCircles(p)) < len(p) }

func dropCircles(p planar.Path) (simple planar.Path) {
	for _, v := range p {
		if k := slices.Index(simple, v); k >= 0 {
			simple = simple[:k]
		}
		simple = append(simple, v)
	}
	return simple
}

// valid reports whether the paths keep conditions (i), (ii) and (iv).
func (l *Layout) valid(paths []planar.Path) bool {
	for i, p := range paths {
		if p == nil {
			continue
		}
		if !l.Graph(i).Admits(p) {
			return false
		}
		if left, _ := l.neighbours(paths, i); left != nil && geom.Area(l.grid.Points(slices.Concat(p, left.Reverse()))) < -1e-9*l.cell*l.cell {
			return false
		}
	}
	_, crossing := l.grid.Split(paths...).Crossing()
	return !crossing
}
