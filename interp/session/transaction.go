package session

import (
	"context"
	"errors"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"

	"rhp/interp/internal/engine"
	"rhp/interp/internal/rt"
)

// A transaction is one input on its way from text to effect. All of it is checked before any of it runs.
type transaction struct {
	*Session
	ahead    []group // still to be checked
	stages   []*stage
	reached  atomic.Int64 // the stage that is running, or their number once all have run
	saved    []snapshot   // of the variables from before, once it runs
	values   []*types.Var // hold the values of the last statement
	lastCall token.Position
	news     []string // notes that hold whether or not it succeeds
	warnings []string
}

// A stage is what one group of an input does.
type stage struct {
	before  state
	steps   []func()
	leaves  bool // its last step runs the later stages, so that they come under its return or before its deferred calls
	changes []change
	notes   []string
}

// A change is one to a type or a function of an earlier input.
type change struct{ undo, redo func() }

// A snapshot is a value that a variable has had.
type snapshot struct {
	name            string
	variable, value reflect.Value
}

func snap(name string, variable reflect.Value) snapshot {
	value := reflect.New(variable.Type()).Elem()
	value.Set(variable)
	return snapshot{name, variable, value}
}

func (s snapshot) restore() { s.variable.Set(s.value) }

// outdated reports whether the variable has been given another value. It compares bits, as == does not take every type.
func (s snapshot) outdated() bool {
	bits := func(v reflect.Value) string { return unsafe.String((*byte)(v.Addr().UnsafePointer()), v.Type().Size()) }
	return bits(s.variable) != bits(s.value)
}

func (s *Session) begin() *transaction {
	t := &transaction{Session: s, news: s.resume()}
	t.addStage() // one that always ends, and holds the state from before the input
	return t
}

func (t *transaction) addStage() {
	t.stages = append(t.stages, &stage{before: t.state})
	t.names = maps.Clone(t.names)
}

// stage returns the stage that is being checked.
func (t *transaction) stage() *stage { return t.stages[len(t.stages)-1] }

func (t *transaction) plan(steps ...func()) { t.stage().steps = append(t.stage().steps, steps...) }

func (t *transaction) call(funcs ...*rt.Func) { t.plan(engine.Calls(funcs...)...) }

// make makes a change as a part of s.
func (s *stage) make(c change) {
	s.changes = append(s.changes, c)
	c.redo()
}

func (s *stage) changed() bool { return len(s.changes) > 0 }

func (t *transaction) run(ctx context.Context) error {
	for _, v := range t.values {
		t.engine.Program.Type(v.Type())
	}
	if err := t.engine.Program.Finish(); err != nil {
		return err
	}
	t.saved = []snapshot{}
	for name, obj := range t.stages[0].before.names {
		if v, ok := obj.(*types.Var); ok && !holdsLock(v.Type()) && !t.engine.Loader.Value(v).IsValid() {
			t.saved = append(t.saved, snap(name, t.engine.Program.Variable(v)))
		}
	}
	err := t.engine.Execute(ctx, t.process, []func(){func() { t.runFrom(0) }})
	t.stopped = err != nil
	return err
}

func (t *transaction) runFrom(first int) {
	for i := first; i < len(t.stages); i++ {
		t.reached.Store(int64(i))
		t.rest = func() { t.runFrom(i + 1) }
		for _, step := range t.stages[i].steps {
			step()
		}
		if t.stages[i].leaves {
			return
		}
	}
	t.reached.Store(int64(len(t.stages)))
}

// cutShort takes back what an input has defined from the statement at which it ended, if that was before its end.
func (t *transaction) cutShort() {
	i := max(1, int(t.reached.Load()))
	if i == len(t.stages) {
		return
	}
	if i+1 < len(t.stages) {
		t.history = t.stages[i+1].before.history
	}
	if last := len(t.history) - 1; t.history[last].main == nil { // only a statement can have done part of its work
		t.history = t.history[:last]
	}
	t.names, t.values = t.stages[i].before.names, nil
	t.undo(t.stages[i:])
	t.stages = t.stages[:i]
}

func (t *transaction) undo(stages []*stage) {
	for _, s := range slices.Backward(stages) {
		for _, c := range slices.Backward(s.changes) {
			c.undo()
		}
	}
	_ = t.engine.Program.Finish() // leave no refusal behind for the next input
}

func (t *transaction) rollBack() {
	for _, s := range t.saved {
		s.restore()
	}
	t.state = t.stages[0].before
	t.undo(t.stages)
}

// A salvage is the work of an input up to its failure.
type salvage struct {
	names   map[string]types.Object
	entries []*entry
	values  []snapshot
	changes []change
}

// salvage keeps what an input has done before it failed while running. It returns the variables that rollBack will put
// back, and those that it will forget.
func (t *transaction) salvage() (putBack, forgotten []string) {
	t.cutShort()
	before := t.stages[0].before
	kept := &salvage{names: t.names, entries: t.history[len(before.history):]}
	if n := len(kept.entries); n > 0 {
		kept.entries[n-1].unfinished = true
	}
	for _, s := range t.saved {
		if s.outdated() {
			kept.values, putBack = append(kept.values, snap(s.name, s.variable)), append(putBack, s.name)
		}
	}
	for name, obj := range t.names {
		_, isVar := obj.(*types.Var)
		if isVar && t.original(obj) != t.original(before.names[name]) && !slices.Contains(putBack, name) {
			forgotten = append(forgotten, name)
		}
	}
	for _, s := range t.stages {
		kept.changes = append(kept.changes, s.changes...)
	}
	if len(putBack)+len(forgotten) > 0 {
		t.salvaged = kept
	}
	slices.Sort(putBack)
	slices.Sort(forgotten)
	return putBack, forgotten
}

// Keep takes up the work of the latest input whose failure cost variables, as if the input had ended where it failed.
// That is possible until another input defines something. Source marks the statement that failed.
func (s *Session) Keep() error {
	kept := s.salvaged
	if kept == nil {
		return errors.New("there is nothing to keep: no input has lost variables since the last definition")
	}
	s.salvaged, s.state = nil, state{kept.names, slices.Concat(s.history, kept.entries)}
	for _, c := range kept.changes {
		c.redo()
	}
	for _, value := range kept.values {
		value.restore()
	}
	return s.engine.Program.Finish()
}

// holdsLock reports whether a variable of type t contains a value of package sync, which must never be overwritten.
func holdsLock(t types.Type) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "sync" {
		return true
	}
	switch t := t.Underlying().(type) {
	case *types.Array:
		return holdsLock(t.Elem())
	case *types.Struct:
		for f := range t.Fields() {
			if holdsLock(f.Type()) {
				return true
			}
		}
	}
	return false
}
