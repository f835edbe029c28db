package lower

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/rt"
)

// This file says what names, constants and the rarer instructions mean, for both back ends.

// Value a constant, the address of a package-level variable, or a function, in its storage type.
func (p *Program) Value(v ssa.Value) reflect.Value {
	t := p.Storage(v.Type())
	switch v := v.(type) {
	case *ssa.Global:
		return forge.As(p.Variable(v.Object().(*types.Var)).Addr(), t)
	case *ssa.Function:
		return forge.As(p.funcValue(v), t)
	}
	cell := reflect.New(t).Elem()
	if c := v.(*ssa.Const); c.Value != nil {
		setConstant(cell, c.Value)
	}
	return reflect.ValueOf(cell.Interface())
}

// setConstant gives v the value of c.
func setConstant(v reflect.Value, c constant.Value) {
	t := v.Type()
	float := func(x constant.Value) float64 {
		if t.Kind() == reflect.Float32 || t.Kind() == reflect.Complex64 {
			f, _ := constant.Float32Val(x)
			return float64(f) + 0 // a constant is never a negative zero
		}
		f, _ := constant.Float64Val(x)
		return f + 0
	}
	switch {
	case t.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case t.Kind() == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		n, _ := constant.Int64Val(constant.ToInt(c))
		v.SetInt(n)
	case v.CanUint():
		n, _ := constant.Uint64Val(constant.ToInt(c))
		v.SetUint(n)
	case v.CanFloat():
		v.SetFloat(float(constant.Real(c)))
	default:
		v.SetComplex(complex(float(constant.Real(c)), float(constant.Imag(c))))
	}
}

// funcValue returns fn as a Go function.
func (p *Program) funcValue(fn *ssa.Function) reflect.Value {
	if len(fn.Blocks) > 0 {
		return p.Function(fn).Value
	}
	v := p.compiled(fn)
	if !v.IsValid() {
		panic(fmt.Sprintf("%v cannot be called", fn))
	}
	if isSweep(fn.Object()) {
		return p.guardSweep(fn, v)
	}
	return v
}

// Callee for the function that c names.
func (p *Program) Callee(c *ssa.CallCommon) reflect.Value {
	fn := c.Value.(*ssa.Function)
	if len(fn.Blocks) == 0 && isSweep(fn.Object()) {
		return p.guardSweep(fn, p.compiled(fn), c.Args...)
	}
	return p.funcValue(fn)
}

// Operation what the run time does for an instruction, and its operands.
func (p *Program) Operation(instr ssa.Instruction) (rt.Op, []ssa.Value) {
	switch v := instr.(type) {
	case *ssa.Panic:
		if boxed, ok := v.X.(*ssa.MakeInterface); ok && !v.Pos().IsValid() {
			if c, ok := boxed.X.(*ssa.Const); ok && iteratorFaults[constant.StringVal(c.Value)] != "" {
				return rt.Fail("runtime error: " + iteratorFaults[constant.StringVal(c.Value)]), nil
			}
		}
		return rt.Throw, []ssa.Value{v.X}
	case *ssa.SliceToArrayPointer:
		return rt.ArrayPointer(p.Storage(v.Type())), []ssa.Value{v.X}
	case *ssa.MakeMap:
		if v.Reserve != nil {
			return rt.MakeMap(p.Storage(v.Type())), []ssa.Value{v.Reserve}
		}
		return rt.MakeMap(p.Storage(v.Type())), nil
	case *ssa.MakeChan:
		return rt.MakeChan(p.Storage(v.Type())), []ssa.Value{v.Size}
	case *ssa.Send:
		return rt.Send, []ssa.Value{v.Chan, v.X}
	case *ssa.UnOp:
		return rt.Receive(v.CommaOk), []ssa.Value{v.X}
	case *ssa.Select:
		var sends []bool
		var operands []ssa.Value
		for _, state := range v.States {
			if sends, operands = append(sends, state.Send != nil), append(operands, state.Chan); state.Send != nil {
				operands = append(operands, state.Send)
			}
		}
		return rt.Select(sends, !v.Blocking), operands
	case ssa.CallInstruction:
		c := v.Common()
		if BuiltinName(c) == "ssa:wrapnilchk" {
			text := func(i int) string { return constant.StringVal(c.Args[i].(*ssa.Const).Value) }
			return rt.CheckReceiver(text(1), text(2)), c.Args[:1]
		} else if op := builtinOps[BuiltinName(c)]; op != nil {
			return op, c.Args
		}
	}
	panic(fmt.Sprintf("operation %v", instr))
}

// BuiltinName returns the name of the built-in function that c calls, or "".
func BuiltinName(c *ssa.CallCommon) string {
	if b, ok := c.Value.(*ssa.Builtin); ok {
		return b.Name()
	}
	return ""
}

var builtinOps = map[string]rt.Op{
	"append": rt.Append, "clear": rt.Clear, "close": rt.Close, "copy": rt.Copy, "delete": rt.Delete,
	"max": rt.Extreme(true), "min": rt.Extreme(false), "panic": rt.Throw,
	"print": rt.Print(false), "println": rt.Print(true),
	// In a go or defer statement no deferred function calls recover, so it has no effect.
	"recover": func(*rt.Frame, []reflect.Value) []reflect.Value { return nil },
}

// iteratorFaults gives Go's words for the checks that package ssa puts around a range over a function.
var iteratorFaults = map[string]string{
	"yield function called after range loop exit": "range function continued iteration after function for loop body returned false",
	"iterator call did not preserve panic":        "range function recovered a loop body panic and did not resume panicking",
}

// Boxed the type of what v puts into an interface, and refuses the script if that cannot be done.
func (p *Program) Boxed(v *ssa.MakeInterface, at token.Pos) *rt.Type {
	t, iface := p.Type(v.X.Type()), p.Storage(v.Type())
	switch real := t.Face().True; {
	case !real.Implements(iface):
		p.Refuse(at, "using %v as %v, an interface with unexported methods of a compiled package", real, iface)
	case real.Kind() == reflect.Pointer && p.hidesMethods(v.X.Type()) && p.importsReflect() && !forErrorsAs(v):
		p.Refuse(at, "reflection on the interface type %v", real.Elem())
	}
	return t
}

// hidesMethods reports whether t points to an interface of the script, which has no methods to package reflect.
func (p *Program) hidesMethods(t types.Type) bool {
	elem := t.Underlying().(*types.Pointer).Elem()
	iface, ok := elem.Underlying().(*types.Interface)
	return ok && iface.NumMethods() > p.Storage(elem).NumMethod()
}

func forErrorsAs(v *ssa.MakeInterface) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		call, ok := use.(*ssa.Call)
		return !ok || call.Call.StaticCallee() == nil || call.Call.StaticCallee().String() != "errors.As"
	})
}

func (p *Program) importsReflect() bool {
	for _, f := range p.files {
		for _, spec := range f.syntax.Imports {
			if spec.Path.Value == `"reflect"` && !f.unit.Library {
				return true
			}
		}
	}
	return false
}
