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
	cells   map[ssa.Value]value // the free variables, as they are passed on to inner closures
	tuples  map[ssa.Value][]value
	results []slot
	edges   []*block
}

func (u *unit) newBody(source *ssa.Function, caller int32) *body {
	pl := u.newPlan(source)
	return &body{
		unit: u, plan: pl, source: source, caller: caller,
		lives: pl.weave(), values: map[ssa.Value]value{}, cells: map[ssa.Value]value{}, tuples: map[ssa.Value][]value{},
	}
}

func (b *body) typeOf(v ssa.Value) reflect.Type { return b.front.Storage(v.Type()) }

// site returns the site of an instruction.
func (b *body) site(instr ssa.Instruction) int32 {
	s := site{b.front.Function(b.source).Name, b.steps[instr].pos, b.caller}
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
			b.values[v] = b.home(v).current()
		}
	}
	blocks := make([]*block, len(b.source.Blocks))
	for i := range blocks {
		blocks[i] = new(block)
	}
	for _, from := range b.plan.blocks {
		to := blocks[from.Index]
		to.code = b.collect(func() { b.leave(b.statements(from), to, blocks) })
	}
	all := append(b.edges, blocks...)
	for _, block := range slices.Backward(all) {
		block.shorten()
	}
	b.unit.blocks = append(b.unit.blocks, all...)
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
	switch x = b.begin(x); {
	case x.typ == nil: // a tuple, or nothing
	case b.lives[v] != nil:
		b.assign(place{off: b.home(v).off}, x)
		b.values[v] = b.home(v).current()
	case x.stable || b.static(v):
		b.values[v] = x
	case b.steps[instr].uses == 0 && x.isKept():
		if x.base != nil {
			check := address(x.place)
			b.emit(func(f *frame) { check(f) })
		}
	default:
		b.values[v] = b.copyOf(x).value()
	}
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
		return b.constant(b.front.Value(v))
	case *ssa.Function:
		return b.constant(b.front.Value(v)).as(b.typeOf(v))
	case *ssa.Global:
		p := b.front.Value(v)
		return addressOf(p.Type(), place{base: &base{pointer: argOf[pointer](b.constant(p)), known: p.UnsafePointer()}})
	}
	if !b.stepOf(v).inline {
		panic("no value for " + v.String())
	}
	return b.deferredValue(func() value { return b.slotted(b.last(v)) })
}

// last is operand for a user that assigns the value at once.
func (b *body) last(v ssa.Value) value {
	if s := b.stepOf(v); s != nil && s.inline {
		return b.compute(v)
	}
	return b.operand(v)
}

// slotted puts an array or a struct that is still to be computed into a slot.
func (b *body) slotted(x value) value {
	if kinds[x.typ.Kind()] == nil && !x.isKept() {
		return b.copyOf(x).value()
	}
	return x
}

// slots emits the computing of some operands, in order.
func (b *body) slots(operands ...ssa.Value) (slots []slot) {
	for _, v := range operands {
		slots = append(slots, b.inSlot(b.last(v)))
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
			b.assign(place{off: b.results[i].off}, b.last(result))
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
		if v, ok := condition.(*ssa.BinOp); ok && comparedByBits(b.typeOf(v.X)) {
			to.compare(v.Op, b.operand(v.X), b.operand(v.Y))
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
