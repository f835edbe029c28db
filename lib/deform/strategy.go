package deform

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/settings"
	"rhp/lib/planar"
)

// A Strategy holds the choices that the greedy algorithms make. Any field may be left
// nil, for the paper's choice. No choice can change the solution: every step passes the
// same check for admissibility.
type Strategy struct {
	// Weight is the local weight of the jump g at z. It must not be negative or NaN,
	// and +Inf forbids the place. The default is ‖g − I‖ in the Frobenius norm.
	Weight func(z complex128, g cmat.Matrix) float64

	// Next chooses the part whose path is fixed next, and returns its place in the
	// slice. The default takes the one whose shortest path is heaviest.
	Next func(candidates []Candidate) int

	// Lens chooses the parts to try a lens on, and returns their places in the slice.
	// The first on which a lens opens gets it. The default tries the heaviest first.
	// If neither Lens nor Factorisations is set, a lens must also lower the weight.
	Lens func(parts []Candidate) []int

	// Factorisations returns those to try on a part. The default is LDU, UDL, LU and UL.
	Factorisations func(part Candidate) []Factorisation

	// Stop is asked after the simple deformation and after each lens whether that is
	// enough. By default Deform goes on while lenses lower the weight, for at most 8.
	Stop func(last Step) bool

	// Observe is told of each step.
	Observe func(step Step)
}

// String lists the fields that are set.
func (s Strategy) String() string {
	var own []string
	for k, set := range []bool{s.Weight != nil, s.Next != nil, s.Lens != nil, s.Factorisations != nil, s.Stop != nil, s.Observe != nil} {
		if set {
			own = append(own, []string{"Weight", "Next", "Lens", "Factorisations", "Stop", "Observe"}[k])
		}
	}
	if own == nil {
		return "the paper's strategy"
	}
	return "strategy with its own " + strings.Join(own, ", ")
}

// A Candidate is a part that a strategy can choose.
type Candidate struct {
	Part   int          // its index in the layout
	Name   string       // of its jump, such as G6·G1
	Points []complex128 // the corners of its shortest path for Next, and of the part itself otherwise
	Weight float64      // along those points
}

// A Kind says what a step did.
type Kind string

// The kinds of step. The first two happen on the graph, also in trials that are not kept.
const (
	Fixed      Kind = "fixed"      // a path has been fixed
	Improved   Kind = "improved"   // a shared subpath has been improved
	Deformed   Kind = "deformed"   // the simple deformation is complete
	Lensed     Kind = "lensed"     // a lens is complete
	Simplified Kind = "simplified" // the contour has been simplified
	Dropped    Kind = "dropped"    // a trial was inadmissible or useless, and is not kept
)

// A Step is what an observer is told.
type Step struct {
	Kind   Kind
	Name   string  // of the jump that was fixed, or of the factorisation and its jump
	Weight float64 // of the paths fixed so far, or of the whole contour

	// For Fixed and Improved:
	Layout *Layout
	Part   int
	Paths  []planar.Path // by part; nil for those not fixed yet

	// For Deformed, Lensed and Simplified:
	Problem *contour.Problem
	Before  float64 // the weight before the step
	Lenses  int     // how many this call has opened so far

	Err error // for Dropped, the reason
}

// String describes the step in a line.
func (s Step) String() string {
	title := strings.TrimSpace(string(s.Kind) + " " + s.Name)
	switch {
	case s.Err != nil:
		return fmt.Sprintf("%s: %v", title, s.Err)
	case s.Problem != nil:
		return fmt.Sprintf("%s: weight %.3g → %.3g", title, s.Before, s.Weight)
	}
	return fmt.Sprintf("%s: weight %.3g", title, s.Weight)
}

// WithStrategy makes the deformations follow a strategy. Given to the black box, it
// replaces that one's own deformation by Deform.
func WithStrategy(strategy Strategy) contour.Option {
	return settings.New(func(s *settings.Settings) error {
		s.Strategy = strategy
		s.Deform = func(state *model.State, s settings.Settings) (*model.State, error) {
			return newJob(s).run(state, (*job).deform)
		}
		return nil
	})
}

// A job is one call's options, and the first mistake that its strategy has made.
type job struct {
	settings.Settings
	strategy Strategy
	lenses   int
	err      error
}

func newJob(s settings.Settings) *job {
	strategy, _ := s.Strategy.(Strategy)
	return &job{Settings: s, strategy: strategy}
}

func start(p *contour.Problem, options []contour.Option) (*job, *model.State, error) {
	s, err := settings.Apply(options)
	if err != nil {
		return nil, nil, err
	}
	state, err := (*model.Handle)(p).State()
	return newJob(s), state, err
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
	return problem(state), nil
}

func problem(state *model.State) *contour.Problem { return (*contour.Problem)(model.Wrap(state)) }

// failed returns the reason to give up, if there is one.
func (j *job) failed() error { return cmp.Or(j.Context.Err(), j.err) }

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
		j.fail("%s returns %d, but its %d candidates have the places 0 to %d", field, k, n, n-1)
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
	step := Step{Kind: kind, Name: name, Lenses: j.lenses, Problem: problem(after)}
	step.Before, step.Weight = j.weight(before, before.Edges), j.weight(after, after.Edges)
	after = after.Noted(step.String())
	step.Problem = problem(after)
	j.observe(step)
	return after, step
}
