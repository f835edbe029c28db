package hosted

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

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
	case *ssa.RunDefers:
		e.mark()
		e.run(rt.RunDefers, nil)

	case *ssa.Call:
		e.call(v)
	case *ssa.Go:
		op, args := e.delayed(v)
		e.mark()
		e.run(rt.Go(op), nil, args...)
	case *ssa.Defer:
		e.deferCall(v)
	case *ssa.MakeClosure:
		e.compute(v, rt.Closure(e.p.Function(v.Fn.(*ssa.Function))), e.all(v.Bindings)...)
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
		e.attempt(v, rt.MakeSlice(e.p.Storage(v.Type())), e.integer(v.Len), e.integer(v.Cap))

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
		e.values[v] = e.retype(e.value(v.X), e.p.Storage(v.Type()))
	case *ssa.ChangeInterface:
		e.values[v] = e.retype(e.value(v.X), e.p.Storage(v.Type()))
	case *ssa.MakeInterface:
		e.box(v)
	case *ssa.TypeAssert:
		e.attempt(v, rt.Assert(e.p.Type(v.X.Type()), e.p.Type(v.AssertedType), v.CommaOk), e.value(v.X))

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
			m := e.p.Storage(v.Iter.(*ssa.Range).X.Type())
			key, value = m.Key(), m.Elem()
		}
		e.tuples[v] = e.run(rt.Next(key, value), []reflect.Type{boolType, key, value}, e.value(v.Iter))
	default:
		e.operation(instr)
	}
}

// operation writes an instruction that Program.Operation knows.
func (e *emitter) operation(instr ssa.Instruction) {
	op, operands := e.p.Operation(instr)
	args := e.all(operands)
	if v, ok := instr.(ssa.Value); ok {
		e.attempt(v, op, args...)
		return
	}
	e.mark()
	e.run(op, nil, args...)
}

func (e *emitter) unary(v *ssa.UnOp) {
	switch v.Op {
	case token.MUL:
		if p := e.place(v.X); !p.safe || len(*v.Referrers()) > 0 {
			e.define(v, "%s", e.touch(p))
		}
	case token.ARROW:
		e.operation(v)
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
	return basic || pointer && e.p.Storage(v.X.Type()) == e.p.Storage(v.Y.Type()) || isNil(v.X) || isNil(v.Y)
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
	x, t := e.value(v.X), e.p.Storage(v.Type())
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
	x, t := e.value(v.X), e.p.Boxed(v, e.at)
	if t.Face().True == x.typ && e.p.Storage(v.Type()) == anyType {
		e.define(v, "%v", x)
		return
	}
	e.compute(v, rt.Box(t), x)
}
