package hosted

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/lower"
	"rhp/interp/internal/rt"
)

// callee returns the function that c calls and its arguments. The last of a variadic function's is a slice, and a
// function that is known here takes it as such.
func (e *emitter) callee(c *ssa.CallCommon) (operand, []operand) {
	args := e.all(c.Args)
	fn, static := c.Value.(*ssa.Function)
	if !static {
		return e.value(c.Value), args
	}
	in := make([]reflect.Type, len(args))
	for i, arg := range args {
		in[i] = arg.typ
	}
	plain := reflect.FuncOf(in, e.storages(fn.Signature.Results()), false)
	return e.symbol(forge.As(e.p.Callee(c), plain)), args
}

func (e *emitter) call(v *ssa.Call) {
	c := v.Common()
	switch {
	case lower.BuiltinName(c) != "":
		e.builtin(v)
		return
	case c.IsInvoke():
		op, args := e.delayed(v)
		e.attempt(v, op, args...)
	default:
		fn, args := e.callee(c)
		dots := ""
		if fn.typ.IsVariadic() {
			args[len(args)-1], dots = e.inVariable(args[len(args)-1]), "..."
		}
		e.mark()
		e.setResults(v, e.assignCall(e.resultTypes(v), fmt.Sprintf("%v(%s%s)", fn, join(args), dots)))
	}
	// Compiled code may have waited past the end of the epoch, or recovered from the panic that tells of it.
	if fn, static := c.Value.(*ssa.Function); !static || len(fn.Blocks) == 0 && !onlyComputes(fn.Object().Pkg()) {
		e.poll()
	}
}

func onlyComputes(pkg *types.Package) bool {
	return pkg.Path() == "math" || pkg.Path() == "math/cmplx" || pkg.Path() == "math/bits"
}

// delayed returns a call as an operation and its arguments, so that the run time can make it later.
func (e *emitter) delayed(call ssa.CallInstruction) (rt.Op, []operand) {
	c := call.Common()
	if c.IsInvoke() {
		return rt.Invoke(c.Method.Id(), c.Method.Name()), e.all(slices.Insert(slices.Clone(c.Args), 0, c.Value))
	}
	if lower.BuiltinName(c) != "" {
		op, operands := e.p.Operation(call)
		return op, e.all(operands)
	}
	fn, args := e.callee(c)
	return rt.Call, slices.Insert(args, 0, fn)
}

func (e *emitter) deferCall(v *ssa.Defer) {
	c := v.Common()
	op, args := e.delayed(v)
	if c.IsInvoke() {
		e.failIf(args[0].text+" == nil", op, args...)
	}
	owner := operand{"at", framePtr}
	if v.DeferStack != nil {
		owner = e.value(v.DeferStack)
	}
	fn := c.StaticCallee()
	unlock := fn != nil && fn.Pkg != nil && fn.Pkg.Pkg.Path() == "sync" && strings.HasSuffix(fn.Name(), "Unlock")
	e.run(rt.Defer(op, unlock), nil, slices.Insert(args, 0, owner)...)
}

func (e *emitter) builtin(v *ssa.Call) {
	c := v.Common()
	arg := func(i int) operand { return e.inVariable(e.value(c.Args[i])) }
	switch name := lower.BuiltinName(c); {
	case name == "len" || name == "cap":
		e.define(v, "%s(%v)", name, arg(0))
	case name == "real" || name == "imag":
		if x := arg(0); x.typ.Kind() == reflect.Complex128 {
			e.values[v] = e.retype(e.temp(reflect.TypeFor[float64](), "%s(%v)", name, x), e.p.Storage(v.Type()))
		} else {
			e.compute(v, rt.Part32(name == "imag"), x)
		}
	case name == "complex":
		if re, im := arg(0), arg(1); re.typ.Kind() == reflect.Float64 {
			e.values[v] = e.retype(e.temp(reflect.TypeFor[complex128](), "complex(%v, %v)", re, im), e.p.Storage(v.Type()))
		} else {
			e.compute(v, rt.Complex64, re, im)
		}
	case name == "append" && e.items[c.Args[1]] != nil:
		e.compute(v, rt.AppendItems, e.all(slices.Insert(e.items[c.Args[1]], 0, c.Args[0]))...)
	case name == "recover":
		e.compute(v, rt.Recover)
	case name == "ssa:deferstack":
		e.values[v] = operand{"at", framePtr}
	default:
		e.operation(v)
	}
}
