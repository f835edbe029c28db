package native

import (
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
)

// named returns the function that c names, or nil if it calls a value, a method of an interface or a built-in.
func named(c *ssa.CallCommon) *ssa.Function {
	fn, _ := c.Value.(*ssa.Function)
	return fn
}

func isCompiled(fn *ssa.Function) bool { return fn != nil && len(fn.Blocks) == 0 }

// direct returns the builder for c, or nil if it has none.
func (p *Program) direct(c *ssa.CallCommon) builder {
	if fn := named(c); isCompiled(fn) && fn.Signature.Results().Len() == 1 && !slices.ContainsFunc(c.Args, isFunc) {
		return direct(p.env.Callee(c))
	}
	return nil
}

func isFunc(v ssa.Value) bool {
	_, ok := v.Type().Underlying().(*types.Signature)
	return ok
}

// maxWeight is the number of instructions up to which a function is compiled into its callers. Beyond it, the call
// is a small part of the cost.
const maxWeight = 80

// weight returns the number of instructions of fn and its callees. It is more than maxWeight if fn needs a frame of
// its own: to defer, to recover, or to call a function of the script that does.
func (p *Program) weight(fn *ssa.Function) int {
	const heavy = maxWeight + 1
	if weight, ok := p.weights[fn]; ok {
		return weight
	}
	if p.weights[fn] = heavy; !p.env.Fixed(fn) || fn.Recover != nil {
		return heavy
	}
	weight := 0
	for _, b := range fn.Blocks {
		for _, instr := range b.Instrs {
			if weight++; weight > maxWeight {
				return heavy
			}
			call, ok := instr.(ssa.CallInstruction)
			if !ok {
				continue
			}
			switch c := call.Common(); {
			case call.Value() == nil || builtinName(c) == "recover":
				return heavy
			case builtinName(c) != "" || isCompiled(named(c)):
			case named(c) == nil:
				return heavy
			default:
				weight += p.weight(named(c))
			}
		}
	}
	p.weights[fn] = weight
	return weight
}

func (b *body) call(v *ssa.Call) value {
	c := v.Common()
	if name := builtinName(c); name != "" {
		return b.builtin(name, v)
	}
	switch fn, build := named(c), b.direct(c); {
	case build != nil:
		args := make([]value, len(c.Args))
		for i, arg := range c.Args {
			args[i] = b.operand(arg)
		}
		return build(args, b.target(v), b.site(v))
	case isCompiled(fn):
		in, out := b.slots(c.Args...), b.resultSlots(v)
		b.foreign(b.inSlot(b.constant(b.env.Callee(c))), in, out, b.site(v))
		return b.yield(v, out...)
	case fn != nil && b.weight(fn) <= maxWeight:
		return b.inline(v, fn)
	}
	o, at := b.open(v), b.site(v)
	switch pass, fixed, find := sequence(o.pass), o.fixed, o.find; {
	case fixed == nil && pass == nil:
		b.emit(func(f *frame) { find(f); f.call(at) })
	case fixed == nil:
		b.emit(func(f *frame) { find(f); pass(f); f.call(at) })
	case pass == nil:
		b.emit(func(f *frame) { f.prepare(fixed); f.call(at) })
	default:
		b.emit(func(f *frame) { f.prepare(fixed); pass(f); f.call(at) })
	}
	var results []slot
	for _, s := range o.out {
		result := value{typ: s.typ, place: place{s.off, inChild}}
		if len(o.out) == 1 {
			return result
		}
		results = append(results, b.copyOf(result))
	}
	return b.yield(v, results...)
}

// inline compiles a call of fn by compiling fn into the present frame.
func (b *body) inline(v *ssa.Call, fn *ssa.Function) value {
	inner := b.newBody(fn, b.site(v))
	for i, s := range b.slots(v.Call.Args...) {
		inner.values[fn.Params[i]] = s.value()
	}
	if first := fn.Blocks[0]; len(fn.Blocks) == 1 {
		if last, ok := first.Instrs[len(first.Instrs)-1].(*ssa.Return); ok && len(last.Results) == 1 {
			inner.statements(first)
			result := b.begin(inner.operand(last.Results[0]))
			result.stable = false // it may be an argument
			if result.target != nil {
				return computed(result.typ, exprOf[pointer](result))
			}
			return result
		}
	}
	results := b.resultSlots(v)
	if entry := inner.compile(results); entry.jumps() && entry.yes == nil {
		b.code = append(b.code, entry.code...)
	} else {
		b.emit(entry.run)
	}
	return b.yield(v, results...)
}

// An opening is the code that makes the frame of a callee the caller's child, and puts the arguments in it.
type opening struct {
	fixed *function // the callee, if it is known
	find  stmt      // otherwise, this prepares the frame
	pass  []stmt
	out   []slot
}

func (b *body) open(instr ssa.CallInstruction) (o opening) {
	c := instr.Common()
	var in, out []reflect.Type
	if c.IsInvoke() {
		in = append(in, pointerType)
	}
	for _, arg := range c.Args {
		in = append(in, b.typeOf(arg))
	}
	if builtinName(c) == "" {
		for result := range c.Signature().Results().Variables() {
			out = append(out, b.env.Storage(result.Type()))
		}
	}
	typ := reflect.FuncOf(in, out, false)
	sig, _ := newSignature(typ)
	switch fn := named(c); {
	case c.IsInvoke():
		o.find = b.findMethod(instr, b.standIn(typ))
	case builtinName(c) != "":
		o.fixed = b.newFunction(typ)
		u := newUnit(b.Program, o.fixed)
		op, _ := b.env.Operation(instr)
		u.finish(&block{code: u.collect(func() { u.runOp(op, sig.in, nil, 0) })})
	case fn != nil && b.env.Fixed(fn):
		o.fixed = b.function(fn)
	case fn != nil:
		o.find = findFunc(b.constant(b.env.Callee(c)), b.standIn(typ))
	default:
		o.find = findFunc(b.operand(c.Value), b.standIn(typ))
	}
	o.out, o.pass = sig.out, b.collect(func() {
		for i, s := range sig.in[len(sig.in)-len(c.Args):] {
			b.assign(place{s.off, inChild}, b.operand(c.Args[i]))
		}
	})
	return o
}

// prepareFunc makes f.child a frame for a call of any func.
func (f *frame) prepareFunc(fn pointer, standIn *function) *frame {
	c := closureOf(fn)
	if c == nil {
		child := f.prepare(standIn)
		*(*pointer)(child.addr(standIn.free[0])) = fn
		return child
	}
	child := f.prepare(c.fn)
	if child.closure != c {
		child.bind(c)
	}
	return child
}

//go:noinline
func findFunc(v value, standIn *function) stmt {
	fn := argOf[pointer](v)
	return func(f *frame) { f.prepareFunc(fn.get(f), standIn) }
}

// findMethod also passes the receiver, which is the second word of the interface.
func (b *body) findMethod(instr ssa.CallInstruction, standIn *function) stmt {
	c, m := instr.Common(), b.machine
	x, t, id, name := argOf[box](b.operand(c.Value)), b.typeOf(c.Value), c.Method.Id(), c.Method.Name()
	method := newMemo(m, func(word pointer) pointer {
		return forge.FuncWord(m.BoxedMethod(box{word: word}.dynamicType(t), id, name))
	})
	receiver, at := standIn.in[0].off, b.site(instr)
	return func(f *frame) {
		held := x.get(f)
		if held.word == nil {
			panic(f.nilError(at))
		}
		*(*pointer)(f.prepareFunc(method.get(held.word), standIn).addr(receiver)) = held.data
	}
}

// prepareCall emits all of a call but the running.
func (b *body) prepareCall(instr ssa.CallInstruction) {
	o := b.open(instr)
	if fixed := o.fixed; fixed != nil {
		o.find = func(f *frame) { f.prepare(fixed) }
	}
	b.code = append(append(b.code, o.find), o.pass...)
}

func (b *body) deferCall(v *ssa.Defer) {
	b.prepareCall(v)
	fn := v.Call.StaticCallee()
	unlock := fn != nil && fn.Pkg != nil && fn.Pkg.Pkg.Path() == "sync" && strings.HasSuffix(fn.Name(), "Unlock")
	stack := arg[pointer]{e: func(f *frame) pointer { return pointer(f) }}
	if v.DeferStack != nil { // the body of a range over a function defers to the function around it
		stack = argOf[pointer](b.operand(v.DeferStack))
	}
	b.emit(func(f *frame) {
		owner := (*frame)(stack.get(f))
		call := f.detach(owner.thread)
		call.next, call.unlock, owner.defers = owner.defers, unlock, call
	})
}

func (b *body) makeClosure(v *ssa.MakeClosure) value {
	fn := b.function(v.Fn.(*ssa.Function))
	cells := make([]arg[pointer], len(v.Bindings))
	for i, binding := range v.Bindings {
		if x := b.operand(binding); isWord(x.typ) {
			cells[i] = argOf[pointer](x)
		} else {
			cells[i].e = kindOf(x.typ).clone(x)
		}
	}
	return computed(b.typeOf(v), func(f *frame) pointer {
		c := fn.newClosure(len(cells))
		for i, cell := range cells {
			c.cells[i] = cell.get(f)
		}
		return pointer(c)
	})
}
