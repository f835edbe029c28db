package native

import (
	"go/types"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/forge"
	"rhp/interp/internal/lower"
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
		return direct(p.front.Callee(c))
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
	if p.weights[fn] = heavy; !p.fixed(fn) || fn.Recover != nil {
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
			case call.Value() == nil || lower.BuiltinName(c) == "recover":
				return heavy
			case lower.BuiltinName(c) != "" || isCompiled(named(c)):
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
	if name := lower.BuiltinName(c); name != "" {
		return b.builtin(name, v)
	}
	switch fn, build := named(c), b.direct(c); {
	case build != nil:
		args := make([]value, len(c.Args))
		for i, arg := range c.Args {
			args[i] = b.operand(arg)
		}
		return build(args, b.typeOf(v), b.site(v))
	case isCompiled(fn):
		in, out := b.slots(c.Args...), b.resultSlots(v)
		b.foreign(b.inSlot(b.constant(b.front.Callee(c))), in, out, b.site(v))
		return b.yield(v, out...)
	case fn != nil && b.weight(fn) <= maxWeight:
		return b.inline(v, fn)
	}
	o, at, results := b.open(v), b.site(v), b.resultSlots(v)
	b.emit(o.call(newTransfer(results, o.out), at))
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
			result := b.begin(inner.last(last.Results[0]))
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

// An opening makes the frame of a callee the caller's child, and puts the arguments in it.
type opening struct {
	fixed *function // the callee, if it is known
	find  stmt      // otherwise, this prepares the frame
	value uintptr   // the slot of the func, if that is what find looks at
	pass  *transfer
	out   []slot // of the results, in the callee's frame
}

func (o *opening) prepare(f *frame) {
	if o.fixed != nil {
		f.prepare(o.fixed)
	} else {
		o.find(f)
	}
	o.pass.run(f.child, f)
}

// call returns the whole of an ordinary call. The steps are written out, since each call in Go is a large part of it.
//
//go:noinline
func (o *opening) call(back *transfer, at int32) stmt {
	fixed, find, value, pass := o.fixed, o.find, o.value, o.pass
	return func(f *frame) {
		if fixed != nil {
			f.prepare(fixed)
		} else if last := f.child.closure; last == nil || pointer(last) != *(*pointer)(f.addr(value)) {
			find(f)
		}
		child := f.child
		if pass.short {
			pass.words[0].word(child, f)
			pass.words[1].word(child, f)
		} else {
			pass.run(child, f)
		}
		if f.at, child.depth = -at, f.depth+child.fn.cost; child.depth^f.depth >= depthStep {
			f.checkDepth()
		}
		if entry := child.fn.entry; entry.whole != nil {
			entry.whole(child)
		} else {
			entry.run(child)
		}
		if back.short {
			back.words[0].word(f, child)
			back.words[1].word(f, child)
		} else {
			back.run(f, child)
		}
	}
}

// open emits the computing of a call's operands.
func (b *body) open(instr ssa.CallInstruction) *opening {
	c, o := instr.Common(), &opening{value: unsafe.Offsetof(frame{}.idlePointer)}
	var in, out []reflect.Type
	if c.IsInvoke() {
		in = append(in, pointerType)
	}
	for _, arg := range c.Args {
		in = append(in, b.typeOf(arg))
	}
	if lower.BuiltinName(c) == "" {
		for result := range c.Signature().Results().Variables() {
			out = append(out, b.front.Storage(result.Type()))
		}
	}
	typ := reflect.FuncOf(in, out, false)
	sig, _ := newSignature(typ)
	switch fn := named(c); {
	case c.IsInvoke():
		o.find = b.findMethod(instr, b.standIn(typ))
	case lower.BuiltinName(c) != "":
		o.fixed = b.newFunction(typ)
		u := newUnit(b.Program, o.fixed)
		op, _ := b.front.Operation(instr)
		u.finish(&block{code: u.collect(func() { u.runOp(op, sig.in, nil, 0) })})
	case fn != nil && b.fixed(fn):
		o.fixed = b.function(fn)
	case fn != nil:
		o.find = findFunc(b.constant(b.front.Callee(c)), b.standIn(typ))
	default:
		callee := b.slots(c.Value)[0]
		o.find, o.value = findFunc(callee.value(), b.standIn(typ)), callee.off
	}
	o.out, o.pass = sig.out, newTransfer(sig.in[len(sig.in)-len(c.Args):], b.slots(c.Args...))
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
	x, t, id, name := argOf[box](b.slots(c.Value)[0].value()), b.typeOf(c.Value), c.Method.Id(), c.Method.Name()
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

func (b *body) deferCall(v *ssa.Defer) {
	o := b.open(v)
	fn := v.Call.StaticCallee()
	unlock := fn != nil && fn.Pkg != nil && fn.Pkg.Pkg.Path() == "sync" && strings.HasSuffix(fn.Name(), "Unlock")
	stack := arg[pointer]{e: func(f *frame) pointer { return pointer(f) }}
	if v.DeferStack != nil { // the body of a range over a function defers to the function around it
		stack = argOf[pointer](b.operand(v.DeferStack))
	}
	b.emit(func(f *frame) {
		o.prepare(f)
		owner := (*frame)(stack.get(f))
		call := f.detach(owner.thread)
		call.next, call.unlock, owner.defers = owner.defers, unlock, call
	})
}

func (b *body) makeClosure(v *ssa.MakeClosure) value {
	fn := b.function(v.Fn.(*ssa.Function))
	cells := make([]arg[pointer], len(v.Bindings))
	for i, binding := range v.Bindings {
		x, captured := b.cells[binding]
		if !captured {
			x = b.operand(binding)
		}
		if isWord(x.typ) {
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
