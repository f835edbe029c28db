// Package hosted is the back end for yaegi. It writes a lowered function out again, in the small subset of Go that
// yaegi runs correctly, as source for an interpreter of its own:
//
//	func F(at *int, stop T0, p0 T1) float64 {
//		...
//	L1:	v2 = len(p0)
//		if v0 < 0 || v0 >= v2 { *at = 214; H3(at, v0, v2) }
//		v3 = p0[v0]
//		v1 = v1 + v3
//		...
//		goto L1
//
// yaegi sees variables declared once, single operations on them, calls, and gotos. It sees no literals but small
// integers, no declared types, methods, closures, interfaces to convert, goroutines or deferred calls. Every type,
// constant and other function reaches it as a compiled symbol; what remains is done by package rt.
package hosted

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/lower"
	"rhp/interp/internal/rt"
)

var (
	anyType  = reflect.TypeFor[any]()
	intType  = reflect.TypeFor[int]()
	boolType = reflect.TypeFor[bool]()
	framePtr = reflect.TypeFor[*int]()
)

// Compile gives a function of p its code, or refuses it at the instruction that cannot be written.
func Compile(p *lower.Program, fn *ssa.Function) {
	e := newEmitter(p, fn)
	defer func() {
		if r := recover(); r != nil {
			p.Refuse(e.at, "function %s (%v)", fn.Name(), r)
		}
	}()
	p.Function(fn).Define(e.function())
}

// An emitter writes one function.
type emitter struct {
	source
	p  *lower.Program
	fn *ssa.Function

	values  map[ssa.Value]operand
	tuples  map[ssa.Value][]operand
	places  map[ssa.Value]place
	zeros   map[reflect.Type]operand
	skip    map[ssa.Instruction]bool
	checked map[[2]ssa.Value]*ssa.BasicBlock // where a slice and an index were last checked
	items   map[ssa.Value][]ssa.Value        // the elements of a slice that exists only to be appended

	at     token.Pos // of the instruction being lowered
	marked int       // the line last stored in the frame, if known
	polls  bool
}

func newEmitter(p *lower.Program, fn *ssa.Function) *emitter {
	return &emitter{
		source: source{symbols: map[string]reflect.Value{}, typeNames: map[reflect.Type]string{}},
		p:      p, fn: fn, at: fn.Pos(),
		values:  map[ssa.Value]operand{},
		tuples:  map[ssa.Value][]operand{},
		places:  map[ssa.Value]place{},
		zeros:   map[reflect.Type]operand{},
		skip:    map[ssa.Instruction]bool{},
		checked: map[[2]ssa.Value]*ssa.BasicBlock{},
		items:   map[ssa.Value][]ssa.Value{},
	}
}

func (e *emitter) function() rt.Code {
	e.param("at", framePtr)
	for i, v := range e.fn.FreeVars {
		e.values[v] = e.param(fmt.Sprint("c", i), e.p.Storage(v.Type()))
	}
	for i, v := range e.fn.Params {
		e.values[v] = e.param(fmt.Sprint("p", i), e.p.Storage(v.Type()))
	}
	for _, t := range e.storages(e.fn.Signature.Results()) {
		e.results = append(e.results, e.typeName(t))
	}
	blocks := slices.DeleteFunc(e.fn.DomPreorder(), func(b *ssa.BasicBlock) bool { return b == e.fn.Recover })
	for _, b := range blocks {
		for _, instr := range b.Instrs {
			if phi, ok := instr.(*ssa.Phi); ok {
				e.values[phi] = e.variable(e.p.Storage(phi.Type()), true)
			}
		}
	}
	order := e.p.Schedule(blocks)
	for i, b := range blocks {
		e.block, e.marked = b.Index, 0
		e.printf("L%d:", b.Index)
		if i == 0 {
			e.keepResults()
		}
		e.fuseCondition(b)
		for _, instr := range order[b] {
			if instr.Pos().IsValid() {
				e.at = instr.Pos()
			}
			if !e.skip[instr] {
				e.instruction(instr)
			}
		}
	}
	if e.polls {
		e.params = slices.Insert(e.params, 1, "stop "+e.typeName(reflect.TypeFor[chan struct{}]()))
	}
	body, err := e.compile()
	if err != nil {
		e.at = e.fn.Pos()
		panic(err)
	}
	return rt.Code{Body: body, Polls: e.polls, Start: e.fn.Pos()}
}

// keepResults puts the result variables where the run time finds them after a recovery, when yaegi's frame is gone.
func (e *emitter) keepResults() {
	if e.fn.Recover == nil || e.fn.Signature.Results().Len() == 0 {
		return
	}
	var cells []operand
	for _, result := range e.fn.Recover.Instrs[len(e.fn.Recover.Instrs)-1].(*ssa.Return).Results {
		alloc := result.(*ssa.UnOp).X.(*ssa.Alloc)
		e.allocHeap(alloc)
		e.skip[alloc] = true
		cells = append(cells, e.values[alloc])
	}
	e.run(rt.KeepResults, nil, cells...)
}

// value returns the operand that holds v.
func (e *emitter) value(v ssa.Value) operand {
	if o, ok := e.values[v]; ok {
		return o
	}
	var o operand
	switch v := v.(type) {
	case *ssa.Const:
		if v.Value == nil {
			return e.zero(e.p.Storage(v.Type()))
		}
		o = e.symbol(e.p.Value(v))
	case *ssa.Global, *ssa.Function:
		o = e.symbol(e.p.Value(v))
	default:
		return e.addressOf(v)
	}
	e.values[v] = o
	return o
}

func (e *emitter) all(values []ssa.Value) []operand {
	operands := make([]operand, len(values))
	for i, v := range values {
		operands[i] = e.value(v)
	}
	return operands
}

// inVariable keeps yaegi from treating o as a constant.
func (e *emitter) inVariable(o operand) operand {
	if !isSymbol(o) {
		return o
	}
	return e.temp(o.typ, "%v", o)
}

// temp assigns an expression to a new variable.
func (e *emitter) temp(t reflect.Type, format string, args ...any) operand {
	o := e.variable(t, false)
	e.printf("%v = %s", o, fmt.Sprintf(format, args...))
	return o
}

// define gives v the value of an expression.
func (e *emitter) define(v ssa.Value, format string, args ...any) {
	e.values[v] = e.temp(e.p.Storage(v.Type()), format, args...)
}

func (e *emitter) zero(t reflect.Type) operand {
	if _, ok := e.zeros[t]; !ok {
		e.zeros[t] = e.variable(t, true)
	}
	return e.zeros[t]
}

// mark stores the current position in the frame, before something that may panic.
func (e *emitter) mark() {
	if line := e.fn.Prog.Fset.Position(e.at).Line; line != e.marked {
		e.marked = line
		e.printf("*at = %d", e.at)
	}
}

// failIf writes a check that calls op, which panics.
func (e *emitter) failIf(condition string, op rt.Op, args ...operand) {
	e.printf("if %s { *at = %d; %s }", condition, e.at, e.opCall(op, nil, args))
}

// poll writes a check for the end of the epoch.
func (e *emitter) poll() {
	e.polls = true
	e.printf("if len(stop) != 0 { %s }", e.opCall(rt.Abort, nil, nil))
}

func join(operands []operand) string {
	texts := make([]string, len(operands))
	for i, o := range operands {
		texts[i] = o.text
	}
	return strings.Join(texts, ", ")
}

func (e *emitter) opCall(op rt.Op, out []reflect.Type, args []operand) string {
	in := make([]reflect.Type, len(args))
	for i, arg := range args {
		in[i] = arg.typ
	}
	return fmt.Sprintf("%v(%s)", e.symbol(op.Bind(in, out)), join(slices.Insert(args, 0, operand{text: "at"})))
}

// run calls an operation of the run time and returns its results.
func (e *emitter) run(op rt.Op, out []reflect.Type, args ...operand) []operand {
	return e.assignCall(out, e.opCall(op, out, args))
}

func (e *emitter) assignCall(out []reflect.Type, call string) []operand {
	results := make([]operand, len(out))
	for i, t := range out {
		results[i] = e.variable(t, false)
	}
	switch {
	case len(out) == 0:
		e.printf("%s", call)
	case len(out) == 1 && out[0].Kind() == reflect.Func:
		e.printf("%v = (%s)", results[0], call) // without parentheses, yaegi would make the variable read-only
	default:
		e.printf("%s = %s", join(results), call)
	}
	return results
}

// resultTypes returns the storage types of v, which may be a tuple.
func (e *emitter) resultTypes(v ssa.Value) []reflect.Type {
	if tuple, ok := v.Type().(*types.Tuple); ok {
		return e.storages(tuple)
	}
	return []reflect.Type{e.p.Storage(v.Type())}
}

func (e *emitter) storages(tuple *types.Tuple) (all []reflect.Type) {
	for v := range tuple.Variables() {
		all = append(all, e.p.Storage(v.Type()))
	}
	return all
}

func (e *emitter) setResults(v ssa.Value, results []operand) {
	if _, ok := v.Type().(*types.Tuple); ok {
		e.tuples[v] = results
	} else {
		e.values[v] = results[0]
	}
}

// compute gives v the results of an operation that cannot panic.
func (e *emitter) compute(v ssa.Value, op rt.Op, args ...operand) {
	e.setResults(v, e.run(op, e.resultTypes(v), args...))
}

// attempt gives v the results of an operation that may panic.
func (e *emitter) attempt(v ssa.Value, op rt.Op, args ...operand) {
	e.mark()
	e.compute(v, op, args...)
}

// fuseCondition leaves a comparison to the branch that is its only use.
func (e *emitter) fuseCondition(b *ssa.BasicBlock) {
	if branch, ok := b.Instrs[len(b.Instrs)-1].(*ssa.If); ok {
		if cond, ok := branch.Cond.(*ssa.BinOp); ok && cond.Block() == b && len(*cond.Referrers()) == 1 && e.direct(cond) {
			e.skip[cond] = true
		}
	}
}

func (e *emitter) branch(instr *ssa.If) {
	var condition string
	if cond, ok := instr.Cond.(*ssa.BinOp); ok && e.skip[cond] {
		condition = e.binary(cond)
	} else {
		condition = e.inVariable(e.value(instr.Cond)).text
	}
	b := instr.Block()
	e.printf("if %s {", condition)
	e.jump(b, 0)
	e.printf("}")
	e.jump(b, 1)
}

// jump leaves a block by its n-th edge. It sets the φ-variables of the target as if all at once.
func (e *emitter) jump(from *ssa.BasicBlock, n int) {
	to := from.Succs[n]
	edge := slices.Index(to.Preds, from)
	if n == 1 && from.Succs[0] == to {
		edge += 1 + slices.Index(to.Preds[edge+1:], from)
	}
	var targets, sources []operand
	for _, instr := range to.Instrs {
		phi, ok := instr.(*ssa.Phi)
		if !ok {
			break
		}
		target, source := e.values[phi], e.value(phi.Edges[edge])
		if source == target {
			continue
		}
		if slices.Contains(targets, source) {
			source = e.temp(source.typ, "%v", source)
		}
		targets, sources = append(targets, target), append(sources, source)
	}
	for i := range targets {
		e.printf("%v = %v", targets[i], sources[i])
	}
	if to.Index <= from.Index { // every loop has such an edge
		e.poll()
	}
	e.printf("goto L%d", to.Index)
}
