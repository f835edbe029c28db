package deform

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
	"rhp/lib/interrupt"
)

// A job is one call's options, and the first mistake that its strategy has made.
type job struct {
	settings.Settings
	strategy Strategy
	lenses   int
	err      error
	ambient  bool // it outlives its call, and watches whatever the default context is at the time
}

func (j *job) context() context.Context {
	if j.ambient {
		return interrupt.Context()
	}
	return j.Context
}

func start(p *contour.Problem, options []contour.Option) (*job, *model.State, error) {
	s, err := settings.Apply(options)
	if err != nil {
		return nil, nil, err
	}
	state, err := model.Prepare(p)
	j := &job{Settings: s}
	for _, o := range options {
		if strategy, ok := settings.Carried(o).(Strategy); ok {
			j.strategy = strategy
		}
	}
	return j, state, err
}

// A stage is a deformation of the inner form of a problem.
type stage func(*job, *model.State) (*model.State, error)

func (j *job) run(state *model.State, s stage) (*model.State, error) {
	state, err := s(j, state)
	if err = cmp.Or(j.failed(), err); err != nil {
		return nil, err
	}
	return state, nil
}

// apply is a stage as a function from problems to problems.
func apply(s stage, p *contour.Problem, options []contour.Option) (*contour.Problem, error) {
	j, state, err := start(p, options)
	if err == nil {
		state, err = j.run(state, s)
	}
	if err != nil {
		return nil, err
	}
	return state.Problem(), nil
}

// failed returns the reason to give up, if there is one.
func (j *job) failed() error { return cmp.Or(j.context().Err(), j.err) }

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

// local returns the local weight of an inner jump.
func (j *job) local(state *model.State, z complex128, g cmat.Matrix) float64 {
	if j.strategy.Weight == nil {
		return model.Strength(g)
	}
	w := math.Inf(1)
	if g.IsFinite() {
		j.ask("Weight", func() { w = j.strategy.Weight(z, asPosed(state, g)) })
	}
	if w < 0 || math.IsNaN(w) && g.Norm() < 1e100 { // a huge jump may overflow in any formula
		j.fail("Weight is %g at z = %s, but it must be a number that is not negative", w, geom.Show(z))
	}
	if !(w >= 0) {
		return math.Inf(1)
	}
	return w
}

// asPosed turns an inner jump into the user's, and back.
func asPosed(state *model.State, g cmat.Matrix) cmat.Matrix {
	if state.Posed.Left {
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
	} else { // a lens on a light part is not worth its trials
		order = slices.DeleteFunc(slices.Clone(order), func(k int) bool { return !(parts[k].Weight > parts[order[0]].Weight/50) })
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

// completed notes a step from one contour to another in the state's account, and tells the observer.
func (j *job) completed(kind Kind, name string, before, after *model.State) (*model.State, Step) {
	step := Step{Kind: kind, Name: name, Lenses: j.lenses, Problem: after.Problem()}
	step.Before, step.Weight = j.weight(before, before.Edges), j.weight(after, after.Edges)
	after = after.Noted(step.String())
	step.Problem = after.Problem()
	j.observe(step)
	return after, step
}
