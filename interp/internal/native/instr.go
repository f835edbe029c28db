package native

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

// statement emits an instruction that has no value.
func (b *body) statement(instr ssa.Instruction) {
	switch v := instr.(type) {
	case *ssa.DebugRef:
	case *ssa.Store:
		b.store(v)
	case *ssa.MapUpdate:
		b.mapUpdate(v)
	case *ssa.Go:
		o := b.open(v)
		b.emit(func(f *frame) { o.prepare(f); f.start() })
	case *ssa.Defer:
		b.deferCall(v)
	case *ssa.RunDefers:
		at := b.site(v)
		b.emit(func(f *frame) { f.runDefers(at) })
	default:
		b.operation(instr)
	}
}

// compute returns the value of an instruction. It may emit statements that come before that. For a tuple it fills in
// b.tuples, and returns no value.
func (b *body) compute(v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.Call:
		return b.call(v)
	case *ssa.MakeClosure:
		return b.makeClosure(v)
	case *ssa.Extract:
		return b.tuples[v.Tuple][v.Index]

	case *ssa.Alloc:
		return b.alloc(v)
	case *ssa.FieldAddr:
		return b.fieldAddr(v)
	case *ssa.IndexAddr:
		return addressOf(b.typeOf(v), b.element(v, v.X, v.Index).place)
	case *ssa.Field:
		x := b.operand(v.X)
		return x.part(x.typ.Field(v.Field).Offset, b.typeOf(v))
	case *ssa.Index:
		return b.element(v, v.X, v.Index)
	case *ssa.Slice:
		return b.slice(v)
	case *ssa.MakeSlice:
		return b.makeSlice(v, b.integer(v.Len), b.integer(v.Cap))

	case *ssa.UnOp:
		if v.Op != token.ARROW {
			return b.unary(v)
		}
	case *ssa.BinOp:
		return b.binary(v)
	case *ssa.Convert:
		return convert(b.operand(v.X), b.typeOf(v))
	case *ssa.ChangeType:
		return b.retype(b.operand(v.X), b.typeOf(v))
	case *ssa.ChangeInterface:
		return b.retype(b.operand(v.X), b.typeOf(v))
	case *ssa.MakeInterface:
		return b.makeInterface(v)
	case *ssa.TypeAssert:
		return b.assert(v)

	case *ssa.Lookup:
		return b.lookup(v)
	case *ssa.Range:
		return b.startRange(v)
	case *ssa.Next:
		return b.next(v)
	}
	return b.operation(v.(ssa.Instruction))
}

func (b *body) unary(v *ssa.UnOp) value {
	x, t := b.operand(v.X), b.typeOf(v)
	switch v.Op {
	case token.MUL:
		return b.follow(x, t, b.site(v))
	case token.NOT:
		truth := argOf[bool](x)
		return computed(t, func(f *frame) bool { return !truth.get(f) })
	}
	return value{typ: t, code: kindOf(t).unary(v.Op, x)}
}

// resultSlots returns a new slot for v, or one for each part if it is a tuple.
func (b *body) resultSlots(v ssa.Value) (slots []slot) {
	tuple, ok := v.Type().(*types.Tuple)
	if !ok {
		return []slot{b.newSlot(b.typeOf(v))}
	}
	for part := range tuple.Variables() {
		slots = append(slots, b.newSlot(b.front.Storage(part.Type())))
	}
	return slots
}

// yield makes some slots the value of v, in the way of compute.
func (b *body) yield(v ssa.Value, slots ...slot) value {
	if _, ok := v.Type().(*types.Tuple); !ok {
		return slots[0].value()
	}
	for _, s := range slots {
		b.tuples[v] = append(b.tuples[v], s.value())
	}
	return value{}
}

// operation emits an instruction that is left to the run time.
func (b *body) operation(instr ssa.Instruction) value {
	op, operands := b.front.Operation(instr)
	in, at := b.slots(operands...), b.site(instr)
	v, isValue := instr.(ssa.Value)
	if !isValue {
		b.runOp(op, in, nil, at)
		return value{}
	}
	out := b.resultSlots(v)
	b.runOp(op, in, out, at)
	return b.yield(v, out...)
}

func (u *unit) runOp(op rt.Op, in, out []slot, at int32) {
	variables := u.reflected(slices.Concat(in, out)...)
	u.emit(func(f *frame) {
		v := variables(f)
		f.at = at
		results := op(&f.thread.Frame, v[:len(in):len(in)])
		for i, result := range v[len(in):] {
			result.Set(results[i])
		}
	})
}

// integer returns an operand of any integer type as an int.
func (b *body) integer(v ssa.Value) value {
	if c, ok := v.(*ssa.Const); ok {
		return b.constant(b.front.Value(c).Convert(intType))
	}
	return convert(b.operand(v), intType)
}
