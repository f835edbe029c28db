package skeleton

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/internal/zla"
)

// A stretch is consecutive sources of one channel at nodes that are consecutive in a block.
type stretch struct{ column, node, length, channel int }

func (f *factoring) stretches(sources []source, nodes []int) []stretch {
	var all []stretch
	for column, s := range sources {
		node, k := position(nodes, f.Unknowns[s.unknown].Node), len(all)-1
		if k >= 0 && all[k].node+all[k].length == node && all[k].channel == f.channel(s) {
			all[k].length++
		} else {
			all = append(all, stretch{column, node, 1, f.channel(s)})
		}
	}
	return all
}

// assembleLeaf fills the front from the equations. spread is the matrix from chooseSensors.
func (f *factoring) assembleLeaf(c *cluster, spread []complex128, room *arena) error {
	// band is the number of nodes whose kernel is held at once, and that make a task.
	const band = 64
	n, columns := len(c.sources), c.columns()
	nodes := f.sourceNodes(c.sources)
	stretches := f.stretches(c.sources, nodes)
	byNode := slices.SortedStableFunc(indices(c.rows), func(i, j int) int { return f.Equations[c.equations[i]].Node - f.Equations[c.equations[j]].Node })
	targets := distinct(c.equations, func(i int) int { return f.Equations[i].Node })
	unknowns := make([]int, n) // ascending, as they were before reorder
	for i, place := range c.places {
		unknowns[i] = c.sources[place].unknown
	}
	zla.Parallel((len(targets)+band-1)/band, func(task int) {
		if f.ctx.Err() != nil {
			return
		}
		room := newArena()
		defer room.release()
		b := f.block(room, targets[task*band:min(len(targets), (task+1)*band)], nil, nodes)
		weights := room.take(len(f.Spreads))
		from, _ := slices.BinarySearchFunc(byNode, b.targets[0], func(i, node int) int { return f.Equations[c.equations[i]].Node - node })
		for _, i := range byNode[from:] {
			e, row := &f.Equations[c.equations[i]], c.front[i*columns:][:columns]
			if e.Node > b.targets[len(b.targets)-1] {
				break
			}
			for channel, spread := range f.Spreads {
				weights[channel] = 0
				for component, v := range spread {
					weights[channel] += v * e.Column[component]
				}
			}
			kernel := b.row(position(b.targets, e.Node))
			for _, s := range stretches {
				switch weight := weights[s.channel]; {
				case weight == 0:
				case s.length == 1:
					row[s.column] = weight * kernel[s.node]
				default:
					zla.ScaleTo(row[s.column:][:s.length], weight, kernel[s.node:][:s.length])
				}
			}
			for k, place := range c.places[position(unknowns, e.First):][:len(e.Own)] {
				row[place] += e.Own[k]
			}
		}
	})
	for i := 0; i < c.rows && len(c.outer) > 0; i++ {
		e, row := &f.Equations[c.equations[i]], c.front[i*columns+n:][:len(c.outer)]
		for component, v := range e.Column {
			if v != 0 {
				k, _ := slices.BinarySearchFunc(c.sensors, e.Node, func(s sensor, node int) int { return cmp.Or(s.component-component, s.node-node) })
				for j := range row {
					row[j] += v * spread[j*len(c.sensors)+k]
				}
			}
		}
	}
	c.sensors = nil
	if f.products {
		var err error
		if c.plain, err = f.keep(len(c.front)); err != nil {
			return err
		}
		copy(c.plain, c.front)
	}
	return nil
}

// assembleParent fills the front from the rows that the children pass.
func (f *factoring) assembleParent(c *cluster, spread []complex128, room *arena) (err error) {
	n, columns := len(c.sources), c.columns()
	if c.field, err = f.keep(len(c.sensors) * columns); err != nil {
		return err
	}
	for k := range c.sensors {
		for j := range c.outer {
			c.field[k*columns+n+j] = spread[j*len(c.sensors)+k]
		}
	}
	places := [2][]int{c.places[:len(c.children[0].skeleton)], c.places[len(c.children[0].skeleton):]}
	field, front := c.field, c.front
	for side, child := range c.children {
		other := c.children[1-side].skeleton
		b := f.block(room, sensorNodes(child.outer), nil, f.sourceNodes(other))
		at := make([]int, len(other))
		for j, s := range other {
			at[j] = position(b.sources, f.Unknowns[s.unknown].Node)
		}
		for k, sensor := range child.outer {
			kernel := b.row(position(b.targets, sensor.node))
			for j, s := range other {
				field[k*columns+places[1-side][j]] = f.Spreads[f.channel(s)][sensor.component] * kernel[at[j]]
			}
		}
		readings := room.take(len(child.passed) * len(child.outer))
		for i, row := range child.passed {
			passed := child.front[row*child.columns():][:child.columns()]
			for j, place := range places[side] {
				front[i*columns+place] = passed[child.redundant+j]
			}
			copy(readings[i*len(child.outer):], passed[len(child.sources):])
		}
		zla.Gemm(len(child.passed), columns, len(child.outer), 1, readings, len(child.outer), field, columns, front, columns)
		field, front = field[len(child.outer)*columns:], front[len(child.passed)*columns:]
	}
	return nil
}

// changeToStrengths rewrites the front for the strengths of the skeleton in place of its sources.
// A source adds only to the strengths of its own channel, which are consecutive.
func (f *factoring) changeToStrengths(c *cluster) {
	n := c.columns()
	of := func(channel int) func(source) bool { return func(s source) bool { return f.channel(s) == channel } }
	run := func(sources []source, from int) (to int) {
		for to = from + 1; to < len(sources) && f.channel(sources[to]) == f.channel(sources[from]); {
			to++
		}
		return to
	}
	for from, to := 0, 0; from < c.redundant; from = to {
		to = run(c.sources[:c.redundant], from)
		if first := slices.IndexFunc(c.skeleton, of(f.channel(c.sources[from]))); first >= 0 {
			zla.Gemm(c.rows, to-from, run(c.skeleton, first)-first, -1, c.front[c.redundant+first:], n,
				c.strength[first*c.redundant+from:], c.redundant, c.front[from:], n)
		}
	}
}

// pass chooses the rows that go to the parent. If there are more than in a square system, most of them
// say next to nothing that the others do not. Only the independent ones go on.
func (f *factoring) pass(c *cluster, room *arena) {
	rows, columns := c.rows-c.redundant, c.columns()-c.redundant
	c.passed = slices.Collect(indices(rows))
	if rows > len(c.skeleton) {
		for _, tol := range [...]float64{math.Sqrt(f.tol), 0} {
			transpose := room.take(rows * columns)
			for i := range rows {
				for j, v := range c.front[(c.redundant+i)*c.columns()+c.redundant:][:columns] {
					transpose[j*rows+i] = v
				}
			}
			if c.passed, _ = zla.Interpolate(transpose, columns, rows, tol); len(c.passed) >= len(c.skeleton) {
				break
			}
		}
	}
	for i := range c.passed {
		c.passed[i] += c.redundant
	}
}
