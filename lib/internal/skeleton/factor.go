package skeleton

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"sync"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// ErrMemory reports that the factors need more entries than they may have.
var ErrMemory = errors.New("the factors do not fit")

// A cluster is a node of the tree. The columns of its front are its sources, with the skeleton last,
// and then its outer sensors. In the front, a source of the skeleton stands for its whole strength.
type cluster struct {
	children  []*cluster
	height    int
	disc      disc
	reach     float64 // the radius that holds the whole of its panels
	equations []int   // of a leaf

	sources   []source
	sensors   []sensor // of a leaf's equations, or the outer ones of the children
	redundant int      // the number of sources that are eliminated here
	skeleton  []source
	outer     []sensor

	places   []int        // of the children's skeletons among the sources
	strength []complex128 // skeleton × redundant: what each redundant source adds to the skeleton
	field    []complex128 // sensors × columns: the field from outside each child, by the plain sources
	plain    []complex128 // a leaf's front before the change to strengths, if products are wanted
	front    []complex128
	rows     int
	lu       *zla.LU
	passed   []int // the rows of the eliminated front that go to the parent
	at       int   // where its vectors start in the work space of a solve
}

func (c *cluster) columns() int { return len(c.sources) + len(c.outer) }

// outward returns the sources and sensors by which the others know the cluster.
func (c *cluster) outward() ([]source, []sensor) {
	if c.lu == nil {
		return c.sources, c.sensors
	}
	return c.skeleton, c.outer
}

// Factors are the eliminated fronts of a system. Their methods may be called concurrently.
type Factors struct {
	root                *cluster
	unknowns, equations int
	space               int // the entries that a solve works in
}

// Options say how to factor.
type Options struct {
	Tol      float64 // of the compression, relative to the size of the unknowns; 0 for plain Gaussian elimination
	Entries  int     // the most matrix entries to keep
	Products bool    // Multiply and MultiplyTrans are wanted
}

type factoring struct {
	*System
	ctx      context.Context
	tol      float64
	products bool
	panelOf  []int
	largest  []float64 // the largest coefficient of each component of the field, up to 1

	mu   sync.Mutex
	left int          // entries that may yet be kept
	slab []complex128 // zeros that are yet to be handed out
}

func (f *factoring) channel(s source) int { return f.Unknowns[s.unknown].Channel }

// Factor compresses and eliminates a system, on the cores that are free. The result does not depend
// on their number. The errors are zla.ErrSingular, ErrMemory and that of the context.
func Factor(ctx context.Context, s *System, o Options) (*Factors, error) {
	f := &factoring{System: s, ctx: ctx, tol: o.Tol, products: o.Products, left: o.Entries, panelOf: make([]int, len(s.Nodes)), largest: make([]float64, len(s.Spreads[0]))}
	for i, p := range s.Panels {
		for node := p.From; node < p.To; node++ {
			f.panelOf[node] = i
		}
	}
	for _, e := range s.Equations {
		f.panelOf[e.Node] = e.Panel
		for c, v := range e.Column {
			f.largest[c] = max(f.largest[c], min(1, geom.Abs(v)))
		}
	}
	leaf, runs := leafUnknowns, s.runs()
	if o.Tol == 0 {
		leaf = math.MaxInt
	}
	root := partition(runs, make([]int, runs[len(runs)-1].index+1), leaf)
	tiers := make([][]*cluster, root.height+1)
	for c := range root.all {
		tiers[c.height] = append(tiers[c.height], c)
	}
	slices.SortStableFunc(tiers[0], func(a, b *cluster) int { return len(b.sources) - len(a.sources) }) // the largest first, to share the cores evenly
	frontier := slices.Clone(tiers[0])
	zla.Parallel(len(frontier), func(i int) { f.sense(frontier[i]) })
	for _, tier := range tiers {
		// Each works on a copy, since its neighbours read the cluster as it was.
		done, failures := make([]cluster, len(tier)), make([]error, len(tier))
		zla.Parallel(len(tier), func(i int) {
			done[i] = *tier[i]
			failures[i] = f.eliminate(&done[i], tier[i], frontier)
		})
		if err := cmp.Or(ctx.Err(), cmp.Or(failures...)); err != nil {
			return nil, err
		}
		for i, c := range tier {
			if *c = done[i]; c.height > 0 {
				frontier = append(slices.DeleteFunc(frontier, func(other *cluster) bool { return slices.Contains(c.children, other) }), c)
			}
		}
	}
	factors := &Factors{root: root, unknowns: len(s.Unknowns), equations: len(s.Equations)}
	for c := range root.all {
		c.at = factors.space
		factors.space += c.rows + c.columns() + len(c.sensors)
	}
	return factors, nil
}

// all yields the cluster and those below it, children first.
func (c *cluster) all(yield func(*cluster) bool) { c.visit(yield) }

func (c *cluster) visit(yield func(*cluster) bool) bool {
	return !slices.ContainsFunc(c.children, func(child *cluster) bool { return !child.visit(yield) }) && yield(c)
}

func indices(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

// sense lists the sensors that the equations of a leaf read.
func (f *factoring) sense(c *cluster) {
	nodes := distinct(c.equations, func(i int) int { return f.Equations[i].Node })
	weights := make([]float64, len(nodes)*len(f.largest))
	for _, i := range c.equations {
		e := &f.Equations[i]
		at := position(nodes, e.Node) * len(f.largest)
		for component, v := range e.Column {
			if v != 0 {
				weights[at+component] = max(weights[at+component], min(1, geom.Abs(v)/f.largest[component]), 1e-100)
			}
		}
	}
	for component := range f.largest {
		for k, node := range nodes {
			if weight := weights[k*len(f.largest)+component]; weight > 0 {
				c.sensors = append(c.sensors, sensor{node, component, weight})
			}
		}
	}
	f.measure(c, nodes)
}

// measure sets the disc of a cluster from some of its nodes.
func (f *factoring) measure(c *cluster, nodes []int) {
	c.disc = f.discAround(nodes)
	for k, node := range nodes {
		if panel := f.panelOf[node]; k == 0 || panel != f.panelOf[nodes[k-1]] {
			p := f.Panels[panel]
			c.reach = max(c.reach, geom.Abs(p.A-c.disc.centre.End-c.disc.centre.Offset)+p.Length())
		}
	}
}

// keep returns zeros that count against the limit on memory.
func (f *factoring) keep(entries int) ([]complex128, error) {
	// A large system takes its memory in slabs, which get huge pages.
	const slabUnknowns, slabEntries = 1500, 1 << 19
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.left -= entries; f.left < 0 {
		return nil, ErrMemory
	} else if len(f.Unknowns) < slabUnknowns || entries > slabEntries/4 {
		return zla.Alloc(entries), nil
	} else if len(f.slab) < entries {
		f.slab = zla.Alloc(slabEntries)
	}
	room := f.slab[:entries:entries]
	f.slab = f.slab[entries:]
	return room, nil
}

// eliminate compresses the cluster c, a copy of one in or just above the frontier, and factors its front.
func (f *factoring) eliminate(c, original *cluster, frontier []*cluster) (err error) {
	if err := f.ctx.Err(); err != nil {
		return err
	}
	room := newArena()
	defer room.release()
	c.rows = len(c.equations)
	for _, child := range c.children {
		c.sources, c.sensors, c.rows = append(c.sources, child.skeleton...), append(c.sensors, child.outer...), c.rows+len(child.passed)
	}
	nodes := f.sourceNodes(c.sources)
	if c.height > 0 {
		nodes = append(nodes, sensorNodes(c.sensors)...)
	}
	if c.height > 0 && len(nodes) > 0 {
		f.measure(c, nodes)
	}
	var chosen, outer []int
	var masses []float64
	var strength, spread []complex128
	if len(frontier) > max(1, len(c.children)) {
		near := f.neighbours(c, original, nodes, frontier)
		other := newArena()
		defer other.release()
		zla.Parallel(2, func(task int) {
			if task == 0 {
				chosen, masses, strength = f.chooseSkeleton(c, near, room)
			} else {
				outer, spread = f.chooseSensors(c, near, other)
			}
		})
	}
	for _, i := range outer {
		c.outer = append(c.outer, c.sensors[i])
	}
	f.reorder(c, chosen, masses, strength)
	if c.front, err = f.keep(c.rows * c.columns()); err != nil {
		return err
	}
	if c.height == 0 {
		err = f.assembleLeaf(c, spread, room)
	} else {
		err = f.assembleParent(c, spread, room)
	}
	if err != nil {
		return err
	}
	n := c.columns()
	f.changeToStrengths(c)
	if c.lu, err = zla.Eliminate(f.ctx, c.front, c.rows, n, n, c.redundant); err == nil {
		f.pass(c, room)
	}
	return err
}

// reorder puts the chosen sources last, as the skeleton.
func (f *factoring) reorder(c *cluster, chosen []int, masses []float64, strength []complex128) {
	n := len(c.sources)
	c.redundant, c.places = n-len(chosen), make([]int, n)
	sources := make([]source, n)
	for k, i := range chosen {
		c.places[i] = c.redundant + k + 1
		c.skeleton = append(c.skeleton, source{c.sources[i].unknown, masses[k]})
	}
	c.strength = make([]complex128, len(chosen)*c.redundant)
	next := 0
	for i, s := range c.sources {
		if c.places[i]--; c.places[i] < 0 {
			for k := range chosen {
				c.strength[k*c.redundant+next] = strength[k*n+i]
			}
			c.places[i], next = next, next+1
		}
		sources[c.places[i]] = s
	}
	c.sources = sources
}

// An arena hands out room for matrices that one task needs for a while.
type arena struct {
	memory []complex128
	used   int
}

var arenas = sync.Pool{New: func() any { return new(arena) }}

func newArena() *arena { return arenas.Get().(*arena) }

func (a *arena) release() {
	a.used = 0
	arenas.Put(a)
}

// take returns n entries with any contents.
func (a *arena) take(n int) []complex128 {
	if a.used += n; a.used > len(a.memory) {
		a.memory = make([]complex128, 2*a.used)
	}
	return a.memory[a.used-n : a.used : a.used]
}

func (a *arena) zeros(n int) []complex128 {
	room := a.take(n)
	clear(room)
	return room
}
