package native

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/lower"
)

// A plan says when each instruction of a function runs. A root runs where it stands, and leaves its value in a slot.
// Any other has one use, and runs as an operand of that: they form a tree.
type plan struct {
	program *Program
	blocks  []*ssa.BasicBlock // each after its dominator
	order   map[*ssa.BasicBlock][]ssa.Instruction
	steps   map[ssa.Instruction]*step
	items   map[ssa.Value][]ssa.Value // the elements of a slice that exists only to be appended
	recover bool                      // local variables may be read after a panic
}

// A step is what is known of one instruction.
type step struct {
	block  *ssa.BasicBlock // in which it runs, which may be a later one than its own
	index  int             // in that block; that of its root if it is inline
	pos    token.Pos       // its own, or that of the last one before it
	uses   int
	inline bool
	absent bool // it needs no code, or its user does its work
	effect effect
	local  *ssa.Alloc // the variable in the frame that the effect is confined to
}

type effect int

const (
	pure   effect = iota
	reads         // memory
	fails         // it may panic, and read
	writes        // or anything else
)

const (
	// maxLocal is the size in bytes up to which a variable that does not escape is kept in the frame.
	maxLocal = 64 << 10
	// reach is how many instructions an operand may move. With maxHeight it keeps planning linear, and the stack that
	// one call takes small.
	reach     = 128
	maxHeight = 24
)

func (p *Program) newPlan(fn *ssa.Function) *plan {
	pl := &plan{
		program: p, blocks: fn.DomPreorder(), recover: fn.Recover != nil,
		steps: map[ssa.Instruction]*step{}, items: map[ssa.Value][]ssa.Value{},
	}
	pl.order = p.front.Schedule(pl.blocks)
	pos := fn.Pos()
	for _, b := range pl.blocks {
		for i, instr := range pl.order[b] {
			if instr.Pos().IsValid() {
				pos = instr.Pos()
			}
			pl.steps[instr] = &step{block: b, index: i, pos: pos}
		}
	}
	for instr := range pl.all {
		if alloc, ok := instr.(*ssa.Alloc); ok {
			pl.elide(alloc)
		}
	}
	for instr := range pl.all {
		if s := pl.steps[instr]; !s.absent {
			s.effect, s.local = pl.effect(instr)
			for _, operand := range pl.operands(instr) {
				if def := pl.stepOf(operand); def != nil {
					def.uses++
				}
			}
		}
	}
	for _, b := range pl.blocks {
		for _, instr := range slices.Backward(pl.order[b]) {
			_, isPhi := instr.(*ssa.Phi)
			if s := pl.steps[instr]; !s.inline && !s.absent && !isPhi {
				pl.grow(instr, s.index, 1)
			}
		}
	}
	return pl
}

// all yields each instruction.
func (pl *plan) all(yield func(ssa.Instruction) bool) {
	for _, b := range pl.blocks {
		for _, instr := range pl.order[b] {
			if !yield(instr) {
				return
			}
		}
	}
}

// stepOf returns nil for a value that no instruction computes.
func (pl *plan) stepOf(v ssa.Value) *step {
	instr, _ := v.(ssa.Instruction)
	return pl.steps[instr]
}

// elide leaves out the arrays that package ssa makes for make([]T, n, 10) and for append(s, a, b, c).
func (pl *plan) elide(array *ssa.Alloc) {
	if array.Comment == "makeslice" {
		pl.steps[array].absent = true
	}
	if array.Comment != "varargs" {
		return
	}
	uses := *array.Referrers()
	whole, ok := uses[len(uses)-1].(*ssa.Slice)
	if !ok || len(*whole.Referrers()) != 1 {
		return
	}
	if call, ok := (*whole.Referrers())[0].(*ssa.Call); !ok || lower.BuiltinName(call.Common()) != "append" {
		return
	}
	pl.steps[array].absent, pl.steps[whole].absent = true, true
	for _, use := range uses[:len(uses)-1] {
		store := (*use.(*ssa.IndexAddr).Referrers())[0].(*ssa.Store)
		pl.steps[use].absent, pl.steps[store].absent = true, true
		pl.items[whole] = append(pl.items[whole], store.Val)
	}
}

// operands returns the operands of instr in the order in which its code asks for them.
func (pl *plan) operands(instr ssa.Instruction) (all []ssa.Value) {
	if store, ok := instr.(*ssa.Store); ok {
		return []ssa.Value{store.Val, store.Addr}
	}
	var room [4]*ssa.Value
	for _, operand := range instr.Operands(room[:0]) {
		if items := pl.items[*operand]; items != nil {
			all = append(all, items...)
		} else if *operand != nil {
			all = append(all, *operand)
		}
	}
	return all
}

// localOf returns the variable in the frame that an address lies in, or nil.
func (pl *plan) localOf(address ssa.Value) *ssa.Alloc {
	switch v := address.(type) {
	case *ssa.FieldAddr:
		return pl.localOf(v.X)
	case *ssa.IndexAddr:
		return pl.localOf(v.X)
	case *ssa.Alloc:
		if !v.Heap && pl.program.front.Storage(v.Type()).Elem().Size() <= maxLocal {
			return v
		}
	}
	return nil
}

// static reports whether v is an address that is known without running anything.
func (pl *plan) static(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Global:
		return true
	case *ssa.Alloc:
		return pl.localOf(v) != nil
	case *ssa.FieldAddr:
		return pl.static(v.X) && !isBlank(v)
	case *ssa.IndexAddr:
		_, ok := constantIndex(v.X.Type(), v.Index)
		return ok && pl.static(v.X)
	}
	return false
}

func isBlank(v *ssa.FieldAddr) bool {
	return v.X.Type().Underlying().(*types.Pointer).Elem().Underlying().(*types.Struct).Field(v.Field).Name() == "_"
}

// constantIndex reports whether index is known to be in range for t, an array or a pointer to one.
func constantIndex(t types.Type, index ssa.Value) (uintptr, bool) {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	array, isArray := t.Underlying().(*types.Array)
	if c, ok := index.(*ssa.Const); ok && isArray && c.Int64() >= 0 && c.Int64() < array.Len() {
		return uintptr(c.Int64()), true
	}
	return 0, false
}

func neverNil(pointer ssa.Value) bool {
	switch v := pointer.(type) {
	case *ssa.Alloc, *ssa.Global, *ssa.FieldAddr, *ssa.IndexAddr:
		return true
	case *ssa.FreeVar:
		return v.Parent().Parent() != nil // and not the receiver of a method value
	}
	return false
}

func is(v ssa.Value, info types.BasicInfo) bool {
	basic, ok := v.Type().Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func isComposite(v ssa.Value) bool {
	switch v.Type().Underlying().(type) {
	case *types.Array, *types.Struct:
		return true
	}
	return false
}

func (pl *plan) effect(instr ssa.Instruction) (effect, *ssa.Alloc) {
	either := func(condition bool, yes, no effect) (effect, *ssa.Alloc) {
		if condition {
			return yes, nil
		}
		return no, nil
	}
	switch v := instr.(type) {
	case *ssa.Phi, *ssa.Field, *ssa.Extract, *ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface, *ssa.MakeClosure, *ssa.MakeMap:
		return pure, nil
	case *ssa.Index, *ssa.Slice, *ssa.Lookup, *ssa.TypeAssert, *ssa.MakeSlice:
		return fails, nil
	case *ssa.Convert:
		return either(is(v, types.IsString), reads, pure)
	case *ssa.BinOp:
		return either(mayFail(v), fails, pure)
	case *ssa.FieldAddr:
		return either(neverNil(v.X), pure, fails)
	case *ssa.IndexAddr:
		_, inRange := constantIndex(v.X.Type(), v.Index)
		return either(inRange && neverNil(v.X), pure, fails)
	case *ssa.Alloc:
		if pl.localOf(v) == nil {
			return pure, nil
		}
		return writes, v
	case *ssa.Store:
		return writes, pl.localOf(v.Addr)
	case *ssa.UnOp:
		if v.Op != token.MUL {
			return either(v.Op == token.ARROW, writes, pure)
		} else if neverNil(v.X) {
			return reads, pl.localOf(v.X)
		}
		return fails, nil
	case *ssa.Call:
		switch lower.BuiltinName(v.Common()) {
		case "real", "imag", "complex", "min", "max", "cap":
			return pure, nil
		case "len":
			_, isSlice := v.Call.Args[0].Type().Underlying().(*types.Slice)
			return either(isSlice || is(v.Call.Args[0], types.IsString), pure, reads)
		case "ssa:wrapnilchk":
			return fails, nil
		}
		return either(pl.program.direct(v.Common()) != nil, fails, writes)
	}
	return writes, nil
}

func mayFail(v *ssa.BinOp) bool {
	c, isConstant := v.Y.(*ssa.Const)
	switch v.Op {
	case token.QUO, token.REM, token.SHL, token.SHR:
		return is(v, types.IsInteger) && (!isConstant || constant.Sign(c.Value) <= 0)
	case token.EQL, token.NEQ:
		return (isComposite(v.X) || types.IsInterface(v.X.Type())) && !isNil(v.X) && !isNil(v.Y)
	}
	return false
}

// conflict reports whether it matters which of two steps runs first.
func (pl *plan) conflict(a, b *step) bool {
	switch {
	case a.effect == pure || b.effect == pure:
		return false
	case a.local != b.local:
		return pl.recover && (a.local != nil && a.effect == writes || b.local != nil && b.effect == writes)
	}
	return a.effect == writes || b.effect == writes || a.effect == fails && b.effect == fails
}

// grow takes as many of instr's operands as it can into the tree of the root at the given index, from the last to the
// first.
func (pl *plan) grow(instr ssa.Instruction, root, height int) {
	operands := slices.DeleteFunc(pl.operands(instr), func(v ssa.Value) bool { return pl.stepOf(v) == nil || pl.static(v) })
	block := pl.steps[instr].block
	for _, v := range slices.Backward(operands) {
		def, s := v.(ssa.Instruction), pl.stepOf(v)
		if s.uses != 1 || s.absent || s.block != block || !canInline(def) || height >= maxHeight ||
			root-s.index > reach || s.effect == writes {
			continue
		}
		if s.effect == pure || !slices.ContainsFunc(pl.order[block][s.index+1:root], func(between ssa.Instruction) bool {
			other := pl.steps[between]
			return !other.inline && pl.conflict(s, other)
		}) {
			s.inline, s.index = true, root
			pl.grow(def, root, height+1)
		}
	}
}

func canInline(instr ssa.Instruction) bool {
	switch instr.(type) {
	case *ssa.UnOp, *ssa.BinOp, *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Field, *ssa.Index, *ssa.Extract, *ssa.Slice, *ssa.Convert,
		*ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface, *ssa.Call:
		return true
	}
	return false
}
