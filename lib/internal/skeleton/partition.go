package skeleton

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/geom"
)

const (
	// ShortPanel is the most nodes of a panel that always stays whole. A longer one is cut into runs of half as many.
	ShortPanel = 96
	// leafUnknowns is the size below which a cluster is not cut: its skeleton would be most of it.
	leafUnknowns = 280
	// faintBond is the bond below which two runs do not count as neighbours.
	faintBond = 0.03
)

// A run is a panel, or a part of a long one.
type run struct {
	index     int
	start     Point      // its first node, or the second, so that runs that touch are a little apart
	chord     complex128 // from there to the last
	unknowns  []int
	equations []int
	bonds     []bond
}

// A bond measures the rank of the kernel between two runs, by the logarithm of their cross ratio.
type bond struct {
	to       *run
	strength float64
}

// runs cuts the panels into runs, and finds their bonds.
func (s *System) runs() []*run {
	var runs []*run
	of := make([]*run, len(s.Nodes))
	for _, p := range s.Panels {
		n, count := p.To-p.From, 1
		if n > ShortPanel {
			count = (2*n + ShortPanel - 1) / ShortPanel
		}
		for k := range count {
			from, to := p.From+k*n/count, p.From+(k+1)*n/count
			inset := min(1, (to-from)/4)
			if p.Ray { // its last node is at infinity
				inset = 1
			}
			r := &run{index: len(runs), start: s.Nodes[from+min(inset, (to-from)/4)]}
			r.chord, runs = s.Nodes[to-1-inset].minus(r.start), append(runs, r)
			for node := from; node < to; node++ {
				of[node] = r
			}
		}
	}
	for i, u := range s.Unknowns {
		of[u.Node].unknowns = append(of[u.Node].unknowns, i)
	}
	for i, e := range s.Equations {
		r := cmp.Or(of[e.Node], of[s.Panels[e.Panel].From])
		r.equations = append(r.equations, i)
	}
	runs = slices.DeleteFunc(runs, func(r *run) bool { return len(r.unknowns) == 0 })
	bind(runs)
	return runs
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// bind finds the bonds. Each run looks for the shorter ones, which can only be near it.
func bind(runs []*run) {
	x := func(r *run) float64 { return real(r.start.End + r.start.Offset) }
	byX := slices.SortedStableFunc(slices.Values(runs), func(a, b *run) int { return cmp.Compare(x(a), x(b)) })
	for _, a := range byX {
		length := square(a.chord)
		reach := math.Sqrt(length) * (2 + 1/math.Sqrt(faintBond))
		from, _ := slices.BinarySearchFunc(byX, x(a)-reach, func(r *run, left float64) int { return cmp.Compare(x(r), left) })
		for _, b := range byX[from:] {
			if x(b) > x(a)+reach {
				break
			} else if cmp.Or(cmp.Compare(square(b.chord), length), b.index-a.index) >= 0 {
				continue
			}
			d := b.start.minus(a.start)
			gaps := min(square(d)*square(d+b.chord-a.chord), square(d+b.chord)*square(d-a.chord))
			if ratio := length * square(b.chord) / gaps; ratio > faintBond*faintBond {
				strength := math.Log1p(math.Sqrt(min(ratio, 1e16)))
				a.bonds, b.bonds = append(a.bonds, bond{b, strength}), append(b.bonds, bond{a, strength})
			}
		}
	}
}

// partition returns the tree of clusters over some runs. place is scratch space with an entry for each run, all 0.
func partition(runs []*run, place []int, leaf int) *cluster {
	total := 0
	for _, r := range runs {
		total += len(r.unknowns)
	}
	if total <= leaf || len(runs) < 2 {
		c := new(cluster)
		for _, r := range runs {
			for _, u := range r.unknowns {
				c.sources = append(c.sources, source{u, 1})
			}
			c.equations = append(c.equations, r.equations...)
		}
		slices.SortFunc(c.sources, func(a, b source) int { return a.unknown - b.unknown })
		slices.Sort(c.equations)
		return c
	}
	// The cuts tried are along the contour, across four directions, and by circles around the finest detail.
	finest := slices.MinFunc(runs, func(a, b *run) int { return cmp.Compare(square(a.chord), square(b.chord)) })
	middle := func(r *run) complex128 { return r.start.minus(finest.start) + geom.Scale(0.5, r.chord) }
	across := func(d complex128) func(*run) float64 { return func(r *run) float64 { return real(middle(r) * d) } }
	var best []*run
	cut, lowest := 0, math.Inf(1)
	for _, key := range []func(*run) float64{
		func(r *run) float64 { return float64(r.index) },
		across(1), across(1i), across(1 + 1i), across(1 - 1i),
		func(r *run) float64 { return square(middle(r)) },
	} {
		order := slices.Clone(runs)
		slices.SortFunc(order, func(a, b *run) int { return cmp.Or(cmp.Compare(key(a), key(b)), a.index-b.index) })
		if at, cost := bestCut(order, place, total); cost < lowest {
			best, cut, lowest = order, at, cost
		}
	}
	c := &cluster{children: []*cluster{partition(best[:cut], place, leaf), partition(best[cut:], place, leaf)}}
	c.height = 1 + max(c.children[0].height, c.children[1].height)
	return c
}

// bestCut returns the number of leading runs that breaks the fewest bonds for an even cut, and its cost.
func bestCut(order []*run, place []int, total int) (cut int, lowest float64) {
	// anyCut stands for the rank of the far field, which has no bonds.
	const anyCut = 6
	for k, r := range order {
		place[r.index] = k + 1
	}
	broken, before := 0.0, 0
	lowest = math.Inf(1)
	for k, r := range order[:len(order)-1] {
		for _, b := range r.bonds {
			if other := place[b.to.index]; other > k+1 {
				broken += b.strength
			} else if other > 0 {
				broken -= b.strength
			}
		}
		before += len(r.unknowns)
		if cost := (broken + anyCut) / (float64(before) * float64(total-before)); cost < lowest {
			cut, lowest = k+1, cost
		}
	}
	for _, r := range order {
		place[r.index] = 0
	}
	return cut, lowest
}
