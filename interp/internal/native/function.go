package native

import (
	"go/token"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A body holds the state of compiling the code of one function, into its own frame or its caller's.
type body struct {
	*unit
	*plan
	source *ssa.Function
	caller int32 // the site of the call, in the second case

	lives   map[ssa.Value]*life
	values  map[ssa.Value]value
	tuples  map[ssa.Value][]value
	results []slot
	edges   []*block
}

func (u *unit) newBody(source *ssa.Function, caller int32) *body {
	pl := u.newPlan(source)
	return &body{
		unit: u, plan: pl, source: source, caller: caller,
		lives: pl.weave(), values: map[ssa.Value]value{}, tuples: map[ssa.Value][]value{},
	}
}

func (b *body) typeOf(v ssa.Value) reflect.Type { return b.env.Storage(v.Type()) }

// site returns the site of an instruction.
func (b *body) site(instr ssa.Instruction) int32 {
	s := site{b.env.Func(b.source).Name, b.steps[instr].pos, b.caller}
	if sites := b.fn.sites; sites[len(sites)-1] != s || len(sites) == 1 {
		b.fn.sites = append(sites, s)
	}
	return int32(len(b.fn.sites) - 1)
}

// compile returns the entry of the code, which leaves the results in the given slots.
func (b *body) compile(results []slot) *block {
	b.results = results
	for v, l := range b.lives {
		if l.index < 0 {
			b.values[v] = b.home(v).after(nil)
		}
	}
	blocks := make([]*block, len(b.source.Blocks))
	for i := range blocks {
		blocks[i] = new(block)
	}
	for _, from := range b.blocks {
		to := blocks[from.Index]
		to.code = b.collect(func() { b.leave(b.statements(from), to, blocks) })
	}
	for _, block := range slices.Backward(append(b.edges, blocks...)) {
		block.shorten()
	}
	if resume := b.source.Recover; resume != nil {
		return guarded(blocks[0], blocks[resume.Index])
	}
	return blocks[0]
}

// statements emits the trees of a block, and returns its last instruction.
func (b *body) statements(from *ssa.BasicBlock) ssa.Instruction {
	list := b.order[from]
	for _, instr := range list[:len(list)-1] {
		if s := b.steps[instr]; !s.inline && !s.absent {
			b.root(instr)
		}
	}
	return list[len(list)-1]
}

// home returns the slot of a member of a web.
func (b *body) home(v ssa.Value) slot {
	w := b.lives[v].web
	if w.slot == nil {
		w.slot = new(b.newSlot(b.typeOf(v)))
	}
	return *w.slot
}

// destination returns the slot that v ends up in, if that is known. Its code may write there once it has read all its
// operands.
func (b *body) destination(v ssa.Value) (slot, bool) {
	switch {
	case b.lives[v] != nil:
		return b.home(v), true
	case !b.stepOf(v).inline:
		return b.newSlot(b.typeOf(v)), true
	}
	if _, returned := (*v.Referrers())[0].(*ssa.Return); returned && len(b.results) == 1 {
		return b.results[0], true
	}
	return slot{}, false
}

// target is destination with a new slot to fall back on.
func (b *body) target(v ssa.Value) slot {
	if s, ok := b.destination(v); ok {
		return s
	}
	return b.newSlot(b.typeOf(v))
}

// root emits the tree of an instruction, and keeps its value for its users.
func (b *body) root(instr ssa.Instruction) {
	v, isValue := instr.(ssa.Value)
	if _, isPhi := instr.(*ssa.Phi); isPhi {
		return
	} else if !isValue {
		b.statement(instr)
		return
	}
	x := b.compute(v)
	filled := x.before != nil && x.inFrame() && b.fills(v)
	switch x = b.begin(x); {
	case x.typ == nil: // a tuple, or nothing
	case b.lives[v] != nil:
		b.assign(place{off: b.home(v).off}, x)
		b.values[v] = b.home(v).after(nil)
	case filled:
		b.values[v] = slot{x.off, x.typ}.value()
	case x.stable || b.static(v):
		b.values[v] = x
	case b.steps[instr].uses == 0 && x.isKept():
		if x.base != nil && x.base != inChild {
			check := address(x.place)
			b.emit(func(f *frame) { check(f) })
		}
	default:
		b.values[v] = b.copyOf(x).value()
	}
}

// fills reports whether v, if it comes as a slot and a statement that fills it, has that slot to itself.
func (b *body) fills(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.BinOp:
		return true
	case *ssa.Call:
		return b.direct(v.Common()) != nil
	}
	return false
}

// operand returns a value that an instruction uses. If it is inline, it may be asked for only once.
func (b *body) operand(v ssa.Value) value {
	if x, ok := b.values[v]; ok {
		return x
	}
	switch v := v.(type) {
	case *ssa.Const:
		if v.Value == nil {
			return b.zero(b.typeOf(v))
		}
		return b.constant(b.env.Value(v))
	case *ssa.Function:
		return b.constant(b.env.Value(v)).as(b.typeOf(v))
	case *ssa.Global:
		p := b.env.Value(v)
		return addressOf(p.Type(), place{base: &base{pointer: argOf[pointer](b.constant(p)), known: p.UnsafePointer()}})
	}
	if !b.stepOf(v).inline {
		panic("no value for " + v.String())
	}
	return b.deferredValue(func() value { return b.compute(v) })
}

// slots emits the computing of some operands, in order.
func (b *body) slots(operands ...ssa.Value) (slots []slot) {
	for _, v := range operands {
		slots = append(slots, b.inSlot(b.operand(v)))
	}
	return slots
}

// leave compiles the instruction that ends a block.
func (b *body) leave(last ssa.Instruction, to *block, blocks []*block) {
	edge := func(n int) *block {
		next := blocks[last.Block().Succs[n].Index]
		if code := b.collect(func() { b.setPhis(last.Block(), n) }); len(code) > 0 {
			next = &block{code: code, yes: next, no: next}
			b.edges = append(b.edges, next)
		}
		return next
	}
	switch v := last.(type) {
	case *ssa.Jump:
		to.yes = edge(0)
		to.no = to.yes
	case *ssa.If:
		to.yes, to.no = edge(0), edge(1)
		b.branch(v.Cond, to)
	case *ssa.Return:
		for i, result := range v.Results {
			b.assign(place{off: b.results[i].off}, b.operand(result))
		}
	default:
		b.operation(last)
	}
}

// branch gives a block its test.
func (b *body) branch(condition ssa.Value, to *block) {
	if s := b.stepOf(condition); s != nil && s.inline {
		if not, ok := condition.(*ssa.UnOp); ok && not.Op == token.NOT {
			to.yes, to.no = to.no, to.yes
			b.branch(not.X, to)
			return
		}
		if v, ok := condition.(*ssa.BinOp); ok && v.Op != token.EQL && v.Op != token.NEQ && kinds[b.typeOf(v.X).Kind()] == intKind {
			x, y := b.operand(v.X), b.operand(v.Y)
			if !x.inFrame() || !y.inFrame() {
				to.test = intKind.compare(v.Op, x, y)
				return
			}
			if to.less, to.bound = b.inSlot(x).off, b.inSlot(y).off; v.Op == token.GTR || v.Op == token.LEQ {
				to.less, to.bound = to.bound, to.less
			}
			if v.Op == token.LEQ || v.Op == token.GEQ {
				to.yes, to.no = to.no, to.yes
			}
			return
		}
	}
	to.test = exprOf[bool](b.begin(b.operand(condition)))
}

// setPhis emits the setting of the φ-nodes at the end of the n-th edge from a block, as if all at once.
func (b *body) setPhis(from *ssa.BasicBlock, n int) {
	to := from.Succs[n]
	edge := slices.Index(to.Preds, from)
	if n == 1 && from.Succs[0] == to {
		edge += 1 + slices.Index(to.Preds[edge+1:], from)
	}
	var targets []uintptr
	var sources []value
	for _, instr := range to.Instrs {
		phi, ok := instr.(*ssa.Phi)
		if !ok {
			break
		}
		target, source := b.home(phi).off, b.operand(phi.Edges[edge])
		if source.inFrame() && source.off == target {
			continue
		}
		if source.inFrame() && slices.Contains(targets, source.off) {
			source = b.copyOf(source).value()
		}
		targets, sources = append(targets, target), append(sources, source)
	}
	for i, target := range targets {
		b.assign(place{off: target}, sources[i])
	}
}
