package deform

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/move"
)

// A job is one call's strategy, and the first mistake that the strategy has made.
type job struct {
	start    *move.Contour // which has the call's other options
	strategy Strategy
	lenses   int
	err      error
}

func start(p *contour.Problem, options []contour.Option) (*job, error) {
	c, err := move.Start(p, options...)
	j := &job{start: c}
	for _, o := range options {
		if strategy, ok := move.Value(o).(Strategy); ok {
			j.strategy = strategy
		}
	}
	return j, err
}

// apply runs a stage of the method on a problem.
func apply(stage func(*job, *move.Contour) (*move.Contour, error), p *contour.Problem, options []contour.Option) (*contour.Problem, error) {
	j, err := start(p, options)
	if err != nil {
		return nil, err
	}
	c, err := stage(j, j.start)
	if err = cmp.Or(j.failed(), err); err != nil {
		return nil, err
	}
	return c.Problem(), nil
}

// failed returns the reason to give up, if there is one.
func (j *job) failed() error { return cmp.Or(j.start.Context().Err(), j.err) }

func (j *job) fail(format string, args ...any) {
	if j.err == nil {
		j.err = fmt.Errorf("strategy: "+format, args...)
	}
}

// ask calls one of the strategy's functions, and records its panic as a mistake.
func (j *job) ask(field string, call func()) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			j.fail("%s panics: %w", field, cause)
		default:
			j.fail("%s panics: %v", field, cause)
		}
	}()
	if j.err == nil {
		call()
	}
}

// local returns the local weight of a jump.
func (j *job) local(z complex128, g cmat.Matrix) float64 {
	if j.strategy.Weight == nil {
		return move.Strength(g)
	}
	w := math.Inf(1)
	if g.IsFinite() {
		j.ask("Weight", func() { w = j.strategy.Weight(z, j.asPosed(g)) })
	}
	if w < 0 || math.IsNaN(w) && g.Norm() < 1e100 { // a huge jump may overflow in any formula
		j.fail("Weight is %g at z = %s, but it must be a number that is not negative", w, geom.Show(z))
	}
	if !(w >= 0) {
		return math.Inf(1)
	}
	return w
}

// asPosed turns a jump of package move into the user's.
func (j *job) asPosed(g cmat.Matrix) cmat.Matrix {
	if j.start.Transposed() {
		return g.Transpose()
	}
	return g
}

func (j *job) inRange(field string, k, n int) bool {
	if k < 0 || k >= n {
		j.fail("%s returns %d, but it must be a place in its slice, from 0 to %d", field, k, n-1)
	}
	return j.err == nil
}

func (j *job) next(candidates []Candidate) int {
	k := heaviestFirst(candidates)[0]
	if j.strategy.Next != nil {
		j.ask("Next", func() { k = j.strategy.Next(slices.Clone(candidates)) })
	}
	if !j.inRange("Next", k, len(candidates)) {
		return 0
	}
	return k
}

func heaviestFirst(candidates []Candidate) []int {
	order := make([]int, len(candidates))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(candidates[b].Weight, candidates[a].Weight) })
	return order
}

func (j *job) toLens(parts []Candidate) (chosen []Candidate) {
	order := heaviestFirst(parts)
	if j.strategy.Lens != nil && len(parts) > 0 {
		j.ask("Lens", func() { order = j.strategy.Lens(slices.Clone(parts)) })
	} else {
		order = slices.DeleteFunc(slices.Clone(order), func(k int) bool { return !(parts[k].Weight > parts[order[0]].Weight*light) })
	}
	for _, k := range order {
		if j.inRange("Lens", k, len(parts)) {
			chosen = append(chosen, parts[k])
		}
	}
	return chosen
}

func (j *job) factorisations(part Candidate) []Factorisation {
	list := []Factorisation{LDU(), UDL(), LU(), UL()}
	if j.strategy.Factorisations != nil {
		j.ask("Factorisations", func() { list = j.strategy.Factorisations(part) })
	}
	return list
}

// light is the share of the heaviest part's weight below which a lens is not worth its trials.
const light = 0.02

// Deform opens defaultLenses at most, or maxLenses if a strategy says when to stop.
const (
	defaultLenses = 8
	maxLenses     = 64
)

func (j *job) stop(last Step) bool {
	if j.strategy.Stop == nil {
		return j.lenses >= defaultLenses || last.Kind == Lensed && !(last.Weight < last.Before)
	}
	stop := true
	j.ask("Stop", func() { stop = j.strategy.Stop(last) })
	return stop || j.lenses >= maxLenses
}

func (j *job) observe(step Step) {
	if j.strategy.Observe != nil {
		j.ask("Observe", func() { j.strategy.Observe(step) })
	}
}

// completed notes a step from one contour to another in the report, and tells the observer.
func (j *job) completed(kind Kind, name string, before, after *move.Contour) (*move.Contour, Step) {
	step := Step{Kind: kind, Name: name, Lenses: j.lenses, Problem: after.Problem()}
	step.Before, step.Weight = j.weight(before, before.Edges()), j.weight(after, after.Edges())
	after = after.Note("%v", step)
	step.Problem = after.Problem()
	j.observe(step)
	return after, step
}
