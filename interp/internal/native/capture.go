package native

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// maxCopied is the size in bytes up to which a captured variable that never changes is copied into the frame.
const maxCopied = 128

// capture gives a free variable its slot, which frame.bind fills.
func (b *body) capture(v *ssa.FreeVar) {
	cell, t := b.newSlot(pointerType), b.typeOf(v)
	b.fn.free = append(b.fn.free, cell.off)
	if b.cells[v] = cell.value().as(t); !isWord(t) { // the receiver of a method value
		b.cells[v] = b.follow(cell.value(), t, 0)
	}
	b.values[v] = b.cells[v]
	if settled(v) && t.Elem().Size() <= maxCopied {
		copied := b.newSlot(t.Elem()).value()
		b.fn.copyFree = append(b.fn.copyFree, b.collect(func() { b.assign(copied.place, b.follow(cell.value(), t.Elem(), 0)) })...)
		b.values[v] = value{typ: t, target: &copied.place, stable: true}
	}
}

// settled reports whether a variable is set once, before anything captures it, and is only read after that.
func settled(variable ssa.Value) bool {
	switch v := variable.(type) {
	case *ssa.FreeVar:
		fn := v.Parent()
		if fn.Parent() == nil || len(*fn.Referrers()) != 1 {
			return false
		}
		return settled((*fn.Referrers())[0].(*ssa.MakeClosure).Bindings[slices.Index(fn.FreeVars, v)])
	case *ssa.Alloc:
		uses := *v.Referrers()
		first := slices.IndexFunc(v.Block().Instrs, func(instr ssa.Instruction) bool { return slices.Contains(uses, instr) })
		if first >= 0 {
			store, ok := v.Block().Instrs[first].(*ssa.Store)
			return ok && store.Addr == v && store.Val != v && onlyRead(v, store)
		}
	}
	return false
}

// onlyRead reports whether nothing but the given store writes to what an address points to, or lets it out of sight.
func onlyRead(address ssa.Value, but *ssa.Store) bool {
	return !slices.ContainsFunc(*address.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp:
			return false
		case *ssa.FieldAddr, *ssa.IndexAddr:
			return !onlyRead(use.(ssa.Value), but)
		case *ssa.MakeClosure:
			fn := use.Fn.(*ssa.Function)
			return fn.Parent() == nil || !onlyRead(fn.FreeVars[slices.Index(use.Bindings, address)], but)
		}
		return use != but
	})
}
