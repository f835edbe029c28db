package deform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// A trial is a run of Algorithm 1 that has not passed the check for admissibility yet.
type trial struct {
	*Layout
	name   string
	paths  []planar.Path
	edges  []move.Edge
	weight float64
	runs   int
}

// A path that must keep to one side of an earlier one has a hill to climb. By ‖G − I‖, only its
// highest vertex counts, so it parts from the other early to find a slightly lower pass. Algorithm 2
// keeps the point of parting, which is then far up the hill. By log(1 + ‖G − I‖), the path follows the
// other to the saddle point. That weight takes over when paths are heavier than they would be alone
// by the factor ridge, which costs half the digits.
const ridge = 1e8

// The factors by which a trial may change the weight.
const (
	gridGrowth     = 4.0   // a contour on a grid is somewhat heavier than a smooth one
	lensGrowth     = 0.995 // a lens must pay
	scriptedGrowth = 20    // unless a strategy has asked for it
)

// nearTie is the share of the least weight within which the earlier trial wins.
const nearTie = 0.1

// A part is held after maxFaults faults, and a trial given up after maxRuns runs.
const (
	maxFaults = 12
	maxRuns   = 60
)

// lightest returns the outcome of the lightest trial that is admissible, or nil. A trial
// that fails the check is run again around the fault, and then competes anew.
func (j *job) lightest(c *move.Contour, trials []*trial) (*move.Contour, *trial) {
	before := j.weight(c, c.Edges())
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
		k := slices.IndexFunc(trials, func(t *trial) bool { return t.weight <= least+max(0, min(nearTie*least, (before-least)/2)) })
		t := trials[k]
		next, err := t.contour.Redraw(t.edges)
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
	t.weight = t.job.weight(t.contour, t.edges)
	if !t.steep && t.job.strategy.Weight == nil && t.weight > ridge*max(1, t.alone()) {
		t.Layout = t.with(t.parts)
		t.steep = true
		return t.run(before)
	}
	// A far heavier contour has stepped over a ridge, or has been forced up one by the order of the paths.
	growth := gridGrowth
	if t.lens != [2]int{} {
		if !t.opens(t.paths) {
			return errors.New("the lens does not open")
		}
		if growth = lensGrowth; t.job.strategy.Lens != nil || t.job.strategy.Factorisations != nil {
			growth = scriptedGrowth
		}
	}
	if !(t.weight <= growth*before) || math.IsInf(t.weight, 1) {
		return fmt.Errorf("the weight would go from %.3g to %.3g", before, t.weight)
	}
	return nil
}

// learn changes the layout so that the next run avoids a fault, and reports whether it could.
func (t *trial) learn(fault *Fault) bool {
	culprits := t.culprits(fault)
	for _, i := range culprits {
		p := t.parts[i]
		near := func(z complex128) bool { return geom.Abs(z-fault.At) < 1e-3*t.cell }
		beside := geom.Segment(fault.At, fault.At+geom.Scale(t.cell, 0.08+0.06i))
		if !fault.Isolated || len(p.faults) >= maxFaults || slices.ContainsFunc(p.faults, near) ||
			geom.Distance(p.Path, fault.At) < 1e-3*t.cell || rough(p.Jump, beside) {
			t.Layout = t.Hold(i) // no way around it will help
		} else {
			t.Layout = t.Avoid(i, fault.At)
		}
	}
	t.paths, t.runs = nil, t.runs+1
	return t.runs < maxRuns && len(culprits) > 0
}

// culprits returns the parts that have passed over a fault and are singular there. Failing
// that it returns all that have passed over it, or else the nearest.
func (t *trial) culprits(fault *Fault) []int {
	var singular, over, nearest []int
	least, r := math.Inf(1), complex(t.cell/200, 0)
	for i, path := range t.paths {
		p := t.parts[i]
		if path == nil {
			continue
		}
		loop := slices.Concat(p.route, t.grid.Points(path.Reverse()))
		d := geom.Distance(geom.Polyline(loop...), fault.At)
		if d < least {
			nearest, least = []int{i}, d
		}
		if d < real(r) || planar.Winding(loop, fault.At) != 0 {
			around := []complex128{fault.At + r*(1+0.1i), fault.At + r*(-0.6+0.9i), fault.At + r*(-0.5-1i)}
			if fault.Isolated {
				over = append(over, i)
			}
			if t.contour.Check(p.Jump, geom.Polygon(around...)) != nil {
				singular = append(singular, i)
			}
		}
	}
	for _, parts := range [...][]int{singular, over} {
		if parts != nil {
			return parts
		}
	}
	return nearest
}
