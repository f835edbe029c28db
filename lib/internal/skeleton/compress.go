package skeleton

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/zla"
)

// ringRatio is the radius of the ring of proxies over that of its cluster. A wider ring gives
// lower ranks, and holds more nodes.
const ringRatio = 2.5

// A disc holds the nodes of a cluster.
type disc struct {
	centre Point
	radius float64
}

func (f *factoring) discAround(nodes []int) disc {
	origin := f.Nodes[nodes[0]]
	var box geom.Box
	for _, node := range nodes {
		box = box.With(f.Nodes[node].minus(origin))
	}
	d := disc{centre: Point{origin.End, origin.Offset + box.Centre()}}
	for _, node := range nodes {
		d.radius = max(d.radius, square(f.Nodes[node].minus(d.centre)))
	}
	// A lone pole has no size.
	d.radius = max(math.Sqrt(d.radius), 1e-15*geom.Abs(origin.End), 1e-100)
	return d
}

// proxies returns the number of terms of a series about a cluster that meet the tolerance on its ring.
func (f *factoring) proxies(near neighbourhood) int {
	if !near.far {
		return 0
	}
	return int(math.Log(f.tol)/-math.Log(ringRatio)) + 2
}

// A block is the kernel between two ascending lists of nodes, then any further rows.
type block struct {
	targets, sources []int
	entries          []complex128
}

func (f *factoring) block(room *arena, targets []int, beside []Point, sources []int) block {
	b := block{targets, sources, room.take((len(targets) + len(beside)) * len(sources))}
	f.Kernel(b.entries, targets, beside, sources)
	return b
}

func (b block) row(i int) []complex128 { return b.entries[i*len(b.sources):][:len(b.sources)] }

func position(nodes []int, node int) int {
	k, _ := slices.BinarySearch(nodes, node)
	return k
}

func (f *factoring) sourceNodes(sources []source) []int {
	return distinct(sources, func(s source) int { return f.Unknowns[s.unknown].Node })
}

func sensorNodes(sensors []sensor) []int {
	return distinct(sensors, func(s sensor) int { return s.node })
}

// chooseSkeleton finds, channel by channel, the sources that give the field of all outside the cluster.
// It returns their positions, their masses, and the matrix that takes all sources to their strengths.
func (f *factoring) chooseSkeleton(c *cluster, near neighbourhood, room *arena) (chosen []int, masses []float64, t []complex128) {
	ring := make([]Point, f.proxies(near))
	for k := range ring {
		ring[k] = Point{c.disc.centre.End, c.disc.centre.Offset + cmplx.Rect(ringRatio*c.disc.radius, 2*math.Pi*(float64(k)+0.37)/float64(len(ring)))}
	}
	b := f.block(room, sensorNodes(near.sensors), ring, f.sourceNodes(c.sources))
	weights := make([]float64, len(b.targets)+len(ring))
	byChannel := slices.SortedStableFunc(indices(len(c.sources)), func(i, j int) int { return f.channel(c.sources[i]) - f.channel(c.sources[j]) })
	var groups []interpolation
	for len(byChannel) > 0 {
		channel, n := f.channel(c.sources[byChannel[0]]), 1
		for n < len(byChannel) && f.channel(c.sources[byChannel[n]]) == channel {
			n++
		}
		g := interpolation{members: byChannel[:n], scales: make([]float64, n)}
		byChannel = byChannel[n:]
		columns := make([]int, n)
		for k, i := range g.members {
			columns[k], g.scales[k] = position(b.sources, f.Unknowns[c.sources[i].unknown].Node), c.sources[i].mass
		}
		clear(weights)
		for _, s := range near.sensors {
			if f.Spreads[channel][s.component] != 0 {
				i := position(b.targets, s.node)
				weights[i] = max(weights[i], s.weight)
			}
		}
		for k := range ring {
			weights[len(b.targets)+k] = 1
		}
		a, rows := room.take(len(weights)*n), 0
		for i, weight := range weights {
			if weight > 0 {
				from, to := b.row(i), a[rows*n:][:n]
				for k, j := range columns {
					to[k] = geom.Scale(weight*g.scales[k], from[j])
				}
				rows++
			}
		}
		g.chosen, g.t = zla.Interpolate(a, rows, n, f.tol)
		for k := range g.chosen {
			masses = append(masses, g.scales[g.chosen[k]]*math.Sqrt(zla.SquaredNorm(g.t[k*n:][:n])))
		}
		groups = append(groups, g)
	}
	chosen, t = join(groups, len(c.sources), room)
	return chosen, masses, t
}

// chooseSensors finds, component by component, the sensors that tell the field from outside at all of them.
// It returns their positions, and the transpose of the matrix that takes their values to all.
func (f *factoring) chooseSensors(c *cluster, near neighbourhood, room *arena) (chosen []int, t []complex128) {
	b := f.block(room, sensorNodes(c.sensors), nil, f.sourceNodes(near.sources))
	masses, terms := make([]float64, len(b.sources)), f.proxies(near)
	var groups []interpolation
	for component := range f.Spreads[0] {
		var g interpolation
		for i, s := range c.sensors {
			if s.component == component {
				g.members, g.scales = append(g.members, i), append(g.scales, s.weight)
			}
		}
		clear(masses)
		for _, s := range near.sources {
			if f.Spreads[f.channel(s)][component] != 0 {
				j := position(b.sources, f.Unknowns[s.unknown].Node)
				masses[j] = max(masses[j], s.mass)
			}
		}
		var live []int
		for j, mass := range masses {
			if mass > 0 {
				live = append(live, j)
			}
		}
		n := len(g.members)
		a := room.take((len(live) + terms) * n)
		for k, i := range g.members {
			node, weight := c.sensors[i].node, g.scales[k]
			from := b.row(position(b.targets, node))
			for row, j := range live {
				a[row*n+k] = geom.Scale(weight*masses[j], from[j])
			}
			power, ratio := complex(weight, 0), geom.Scale(1/(ringRatio*c.disc.radius), f.Nodes[node].minus(c.disc.centre))
			for row := len(live); row < len(live)+terms; row++ {
				a[row*n+k], power = power, power*ratio
			}
		}
		g.chosen, g.t = zla.Interpolate(a, len(live)+terms, n, f.tol)
		groups = append(groups, g)
	}
	return join(groups, len(c.sensors), room)
}

// An interpolation is the decomposition of some columns, which were scaled first.
type interpolation struct {
	members []int
	scales  []float64
	chosen  []int
	t       []complex128
}

// join returns the decomposition of all n columns, unscaled, from those of groups of them.
func join(groups []interpolation, n int, room *arena) (chosen []int, t []complex128) {
	rank := 0
	for _, g := range groups {
		rank += len(g.chosen)
	}
	t = room.zeros(rank * n)
	for _, g := range groups {
		for k, pivot := range g.chosen {
			from, to := g.t[k*len(g.members):], t[len(chosen)*n:]
			for j, member := range g.members {
				to[member] = geom.Scale(g.scales[pivot]/g.scales[j], from[j])
			}
			chosen = append(chosen, g.members[pivot])
		}
	}
	return chosen, t
}
