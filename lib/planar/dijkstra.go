package planar

import "math"

// A label is the best way known to a state: a node on a sheet of a covering space.
type label struct {
	weight, length float64
	parent         int32 // a state, or −1
	via            arc
	seen, done     bool
}

// A frontier is Dijkstra's algorithm, on whatever states its caller offers.
type frontier struct {
	labels  []label
	waiting queue
	sheet   int // the number of states by which the labels grow
}

func newFrontier(sheet int) frontier { return frontier{waiting: make(queue, 0, 256), sheet: sheet} }

// offer records a way to a state, if it is the best so far.
func (f *frontier) offer(state int32, l label) {
	for int(state) >= len(f.labels) {
		f.labels = append(f.labels, make([]label, f.sheet)...)
	}
	e, old := entry{l.weight, l.length, state}, &f.labels[state]
	if l.seen = true; !old.seen || !old.done && e.before(entry{old.weight, old.length, state}) {
		*old = l
		f.waiting.push(e)
	}
}

// settle returns the nearest state that has not been returned yet.
func (f *frontier) settle() (e entry, ok bool) {
	for len(f.waiting) > 0 {
		if e = f.waiting.pop(); !f.labels[e.state].done {
			f.labels[e.state].done = true
			return e, true
		}
	}
	return e, false
}

// Cheapest returns the path of least cost between two of n vertices, any of which may be joined,
// where the cost of an edge is dear to compute. It asks for that only when a lower bound puts the
// edge next in line. An infinite bound or cost leaves an edge out. The result is nil if there is no path.
func Cheapest(n, from, to int, bound, cost func(i, j int) float64) Path {
	if min(from, to) < 0 || max(from, to) >= n {
		return nil
	}
	// After the vertices come the states in which the bound of an edge is paid, but not yet its cost.
	f := newFrontier(n)
	var edges [][2]int
	f.offer(int32(from), label{parent: -1})
	for e, ok := f.settle(); ok; e, ok = f.settle() {
		switch i := int(e.state); {
		case i == to:
			var back Path
			for ; i >= 0; i = int(f.labels[i].parent) {
				back = append(back, i)
			}
			return back.Reverse()
		case i < n:
			for j := range n {
				if f.labels[j].done {
					continue
				} else if b := bound(i, j); b < math.Inf(1) {
					f.offer(int32(n+len(edges)), label{weight: e.weight + b})
					edges = append(edges, [2]int{i, j})
				}
			}
		case !f.labels[edges[i-n][1]].done:
			i, j := edges[i-n][0], edges[i-n][1]
			if c := cost(i, j); c < math.Inf(1) {
				f.offer(int32(j), label{weight: f.labels[i].weight + c, parent: int32(i)})
			}
		}
	}
	return nil
}

type entry struct {
	weight, length float64
	state          int32
}

func (a entry) before(b entry) bool {
	return a.weight < b.weight || a.weight == b.weight && a.length < b.length
}

// queue is a binary heap, which unlike container/heap does not allocate for each entry.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	h, k := *q, len(*q)-1
	for ; k > 0 && e.before(h[(k-1)/2]); k = (k - 1) / 2 {
		h[k] = h[(k-1)/2]
	}
	h[k] = e
}

func (q *queue) pop() entry {
	h := *q
	top, last, k := h[0], h[len(h)-1], 0
	for child := 1; child < len(h)-1; child = 2*k + 1 {
		if child+1 < len(h)-1 && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(last) {
			break
		}
		h[k], k = h[child], child
	}
	h[k], *q = last, h[:len(h)-1]
	return top
}
