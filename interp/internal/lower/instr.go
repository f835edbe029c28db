package lower

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

func (e *emitter) instruction(instr ssa.Instruction) {
	switch v := instr.(type) {
	case *ssa.Phi, *ssa.DebugRef:
	case *ssa.Jump:
		e.jump(v.Block(), 0)
	case *ssa.If:
		e.branch(v)
	case *ssa.Return:
		if len(v.Results) == 0 {
			e.printf("at = at") // yaegi recurses without end if two paths meet at a bare return
		}
		e.printf("return %s", join(e.all(v.Results)))
	case *ssa.Panic:
		e.throw(v)
	case *ssa.RunDefers:
		e.mark()
		e.run(rt.RunDefers, nil)

	case *ssa.Call:
		e.call(v)
	case *ssa.Go:
		op, args := e.delayed(v.Common())
		e.mark()
		e.run(rt.Go(op), nil, args...)
	case *ssa.Defer:
		e.deferCall(v)
	case *ssa.MakeClosure:
		e.compute(v, rt.Closure(e.p.function(v.Fn.(*ssa.Function))), e.all(v.Bindings)...)
	case *ssa.Extract:
		e.values[v] = e.tuples[v.Tuple][v.Index]

	case *ssa.Alloc:
		e.alloc(v)
	case *ssa.Store:
		x := e.value(v.Val)
		e.printf("%s = %v", e.touch(e.place(v.Addr)), x)
	case *ssa.FieldAddr:
		e.fieldAddr(v)
	case *ssa.IndexAddr:
		e.indexAddr(v)
	case *ssa.Field:
		e.field(v)
	case *ssa.Index:
		x := e.inVariable(e.value(v.X))
		e.define(v, "%v[%v]", x, e.checkIndex(v.Index, x))
	case *ssa.Slice:
		e.slice(v)
	case *ssa.MakeSlice:
		e.attempt(v, rt.MakeSlice(e.p.storage(v.Type())), e.integer(v.Len), e.integer(v.Cap))
	case *ssa.SliceToArrayPointer:
		e.attempt(v, rt.ArrayPointer(e.p.storage(v.Type())), e.value(v.X))

	case *ssa.UnOp:
		e.unary(v)
	case *ssa.BinOp:
		if e.direct(v) {
			e.define(v, "%s", e.binary(v))
		} else {
			e.attempt(v, rt.Equal(v.Op == token.EQL), e.value(v.X), e.value(v.Y))
		}
	case *ssa.Convert:
		e.convert(v)
	case *ssa.ChangeType:
		e.values[v] = e.retype(e.value(v.X), e.p.storage(v.Type()))
	case *ssa.ChangeInterface:
		e.values[v] = e.retype(e.value(v.X), e.p.storage(v.Type()))
	case *ssa.MakeInterface:
		e.box(v)
	case *ssa.TypeAssert:
		e.attempt(v, rt.Assert(e.p.Type(v.X.Type()), e.p.Type(v.AssertedType), v.CommaOk), e.value(v.X))

	case *ssa.MakeMap:
		e.compute(v, rt.MakeMap(e.p.storage(v.Type())))
	case *ssa.Lookup:
		e.attempt(v, rt.Lookup(v.CommaOk), e.value(v.X), e.value(v.Index))
	case *ssa.MapUpdate:
		e.mark()
		e.run(rt.Update, nil, e.value(v.Map), e.value(v.Key), e.value(v.Value))
	case *ssa.Range:
		e.compute(v, rt.Range, e.value(v.X))
	case *ssa.Next:
		key, value := intType, reflect.TypeFor[rune]()
		if !v.IsString {
			m := e.p.storage(v.Iter.(*ssa.Range).X.Type())
			key, value = m.Key(), m.Elem()
		}
		e.tuples[v] = e.run(rt.Next(key, value), []reflect.Type{boolType, key, value}, e.value(v.Iter))

	case *ssa.MakeChan:
		e.attempt(v, rt.MakeChan(e.p.storage(v.Type())), e.integer(v.Size))
	case *ssa.Send:
		e.mark()
		e.run(rt.Send, nil, e.value(v.Chan), e.value(v.X))
	case *ssa.Select:
		e.selectCase(v)
	default:
		panic(fmt.Sprintf("operation %v", instr))
	}
}

// iteratorFaults gives Go's words for the checks that package ssa puts around a range over a function.
var iteratorFaults = map[string]string{
	"yield function called after range loop exit": "range function continued iteration after function for loop body returned false",
	"iterator call did not preserve panic":        "range function recovered a loop body panic and did not resume panicking",
}

func (e *emitter) throw(v *ssa.Panic) {
	e.mark()
	if boxed, ok := v.X.(*ssa.MakeInterface); ok && !v.Pos().IsValid() {
		if c, ok := boxed.X.(*ssa.Const); ok && iteratorFaults[constant.StringVal(c.Value)] != "" {
			e.run(rt.Fail("runtime error: "+iteratorFaults[constant.StringVal(c.Value)]), nil)
			return
		}
	}
	e.run(rt.Throw, nil, e.value(v.X))
}

func (e *emitter) unary(v *ssa.UnOp) {
	switch v.Op {
	case token.MUL:
		if p := e.place(v.X); !p.safe || len(*v.Referrers()) > 0 {
			e.define(v, "%s", e.touch(p))
		}
	case token.ARROW:
		e.attempt(v, rt.Receive(v.CommaOk), e.value(v.X))
	default:
		e.define(v, "%v%v", v.Op, e.inVariable(e.value(v.X)))
	}
}

func isNil(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && c.IsNil()
}

// direct reports whether yaegi does v itself. It compares only basic values, pointers and nil.
func (e *emitter) direct(v *ssa.BinOp) bool {
	_, basic := v.X.Type().Underlying().(*types.Basic)
	_, pointer := v.X.Type().Underlying().(*types.Pointer)
	return basic || pointer && e.p.storage(v.X.Type()) == e.p.storage(v.Y.Type()) || isNil(v.X) || isNil(v.Y)
}

// binary writes the checks that v needs and returns its expression.
func (e *emitter) binary(v *ssa.BinOp) string {
	x, y := e.value(v.X), e.value(v.Y)
	switch {
	case isNil(v.Y):
		return fmt.Sprintf("%v %v nil", e.inVariable(x), v.Op)
	case isNil(v.X):
		return fmt.Sprintf("%v %v nil", e.inVariable(y), v.Op)
	case v.Op == token.SHL || v.Op == token.SHR:
		x, y = e.inVariable(x), e.inVariable(y)
		if c, ok := v.Y.(*ssa.Const); reflect.Zero(y.typ).CanInt() && (!ok || constant.Sign(c.Value) < 0) {
			e.failIf(y.text+" < 0", rt.Fail("runtime error: negative shift amount"))
		}
		y = e.temp(reflect.TypeFor[uint64](), "uint64(%v)", y)
	case v.Op == token.QUO || v.Op == token.REM:
		y = e.inVariable(y)
		if zero := reflect.Zero(y.typ); zero.CanInt() || zero.CanUint() {
			e.mark()
		}
	case isSymbol(y):
		x = e.inVariable(x)
	}
	return fmt.Sprintf("%v %v %v", x, v.Op, y)
}

func (e *emitter) convert(v *ssa.Convert) {
	x, t := e.value(v.X), e.p.storage(v.Type())
	integer := func(t reflect.Type) bool { return reflect.Zero(t).CanInt() || reflect.Zero(t).CanUint() }
	switch {
	case x.typ == t:
		e.values[v] = x
	case integer(x.typ) && (integer(t) || t.Kind() == reflect.Float64), x.typ.Kind() == reflect.Float64 && t == intType:
		e.define(v, "%s(%v)", e.typeName(t), e.inVariable(x))
	case x.typ.Kind() == reflect.Slice: // reflect converts only slices of plain bytes and runes
		e.compute(v, rt.Convert(t), e.retype(x, reflect.SliceOf(rt.Basic[x.typ.Elem().Kind()])))
	case t.Kind() == reflect.Slice:
		plain := reflect.SliceOf(rt.Basic[t.Elem().Kind()])
		e.values[v] = e.retype(e.run(rt.Convert(plain), []reflect.Type{plain}, x)[0], t)
	default:
		e.compute(v, rt.Convert(t), x)
	}
}

// retype changes the type of x and keeps its value.
func (e *emitter) retype(x operand, t reflect.Type) operand {
	switch {
	case x.typ == t:
		return x
	case t.Kind() == reflect.Interface:
		return e.run(rt.Rebox(t), []reflect.Type{t}, x)[0]
	}
	return e.run(rt.Retype(t), []reflect.Type{t}, x)[0]
}

func (e *emitter) box(v *ssa.MakeInterface) {
	x, t, iface := e.value(v.X), e.p.Type(v.X.Type()), e.p.storage(v.Type())
	switch real := t.Face().True; {
	case !real.Implements(iface):
		e.p.refuse(e.at, "using %v as %v, an interface with unexported methods of a compiled package", real, iface)
	case real.Kind() == reflect.Pointer && e.p.hidesMethods(v.X.Type()) && e.p.importsReflect() && !forErrorsAs(v):
		e.p.refuse(e.at, "reflection on the interface type %v", real.Elem())
	case real == x.typ && iface == anyType:
		e.define(v, "%v", x)
		return
	}
	e.compute(v, rt.Box(t), x)
}

// hidesMethods reports whether t points to an interface of the script, which has no methods to package reflect.
func (p *Program) hidesMethods(t types.Type) bool {
	elem := t.Underlying().(*types.Pointer).Elem()
	iface, ok := elem.Underlying().(*types.Interface)
	return ok && iface.NumMethods() > p.storage(elem).NumMethod()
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

func (e *emitter) selectCase(v *ssa.Select) {
	var sends []bool
	var args []operand
	for _, state := range v.States {
		sends, args = append(sends, state.Send != nil), append(args, e.value(state.Chan))
		if state.Send != nil {
			args = append(args, e.value(state.Send))
		}
	}
	e.attempt(v, rt.Select(sends, !v.Blocking), args...)
}
