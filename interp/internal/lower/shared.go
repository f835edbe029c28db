package lower

import (
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A flow is a points-to analysis of everything that one callback may call. It ignores control flow and fields. An
// object is the instruction that creates it within a call of the callback, or a function. All memory that was there
// before the call is the one object shared.
type flow struct {
	p       *Program
	reached []*ssa.Function
	points  map[ssa.Value]objects // what a value may refer to
	holds   map[ssa.Value]objects // what the values inside an object may refer to
	changed bool
	writes  bool
}

type objects map[ssa.Value]bool

var shared ssa.Value = new(ssa.Global)

// writesShared reports whether calls of a function value may write to memory that they share. callback is nil if only
// its type is known.
func (p *Program) writesShared(callback ssa.Value, sig types.Type) bool {
	f := &flow{p: p, points: map[ssa.Value]objects{}, holds: map[ssa.Value]objects{shared: {shared: true}}}
	if converted, ok := callback.(*ssa.ChangeType); ok {
		callback = converted.X
	}
	if closure, ok := callback.(*ssa.MakeClosure); ok {
		callback = closure.Fn
	}
	targets := f.withSignature(sig)
	if fn, ok := callback.(*ssa.Function); ok {
		targets = []*ssa.Function{fn}
	}
	for _, fn := range targets {
		f.enterShared(fn, nil, nil)
	}
	for f.changed && !f.writes {
		f.changed = false
		for i := 0; i < len(f.reached); i++ {
			for _, b := range f.reached[i].Blocks {
				for _, instr := range b.Instrs {
					f.step(instr)
				}
			}
		}
	}
	return f.writes
}

// refers reports whether a value of type t can refer to memory that can be changed.
func refers(t types.Type) bool {
	found := false
	walkType(t, func(t types.Type) bool {
		switch t.(type) {
		case *types.Pointer, *types.Slice, *types.Map, *types.Chan, *types.Signature, *types.Interface:
			found = true
		}
		return !found
	}, false)
	return found
}

func (f *flow) of(v ssa.Value) objects {
	switch v := v.(type) {
	case *ssa.Global:
		if !f.p.loader.Value(v.Object()).IsValid() { // os.Stdout and its like look after themselves
			return objects{shared: true}
		}
	case *ssa.Function:
		return objects{v: true}
	}
	return f.points[v]
}

func (f *flow) merge(table map[ssa.Value]objects, key ssa.Value, more objects) {
	for o := range more {
		if !table[key][o] {
			if table[key] == nil {
				table[key] = objects{}
			}
			table[key][o], f.changed = true, true
		}
	}
}

func (f *flow) add(v ssa.Value, more objects) {
	if _, iterator := v.(*ssa.Range); len(more) > 0 && (iterator || refers(v.Type())) {
		f.merge(f.points, v, more)
	}
}

func (f *flow) inside(containers objects) objects {
	all := objects{}
	for o := range containers {
		maps.Copy(all, f.holds[o])
	}
	return all
}

func (f *flow) write(target ssa.Value, content objects) {
	for o := range f.of(target) {
		f.writes = f.writes || o == shared
		f.merge(f.holds, o, content)
	}
}

func (f *flow) step(instr ssa.Instruction) {
	switch v := instr.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan:
		f.add(v.(ssa.Value), objects{v.(ssa.Value): true})
	case *ssa.MakeClosure:
		f.add(v, objects{v.Fn: true})
		for i, binding := range v.Bindings {
			f.add(v.Fn.(*ssa.Function).FreeVars[i], f.of(binding))
		}
	case *ssa.MakeInterface:
		f.add(v, objects{v: true})
		f.add(v, f.of(v.X))
	case *ssa.Store:
		f.write(v.Addr, f.of(v.Val))
	case *ssa.MapUpdate:
		f.write(v.Map, f.of(v.Key))
		f.write(v.Map, f.of(v.Value))
	case *ssa.Send:
		f.send(v.Chan, v.X)
	case *ssa.Select:
		for _, state := range v.States {
			f.send(state.Chan, state.Send)
			f.add(v, f.inside(f.of(state.Chan)))
		}
	case *ssa.Lookup:
		f.add(v, f.inside(f.of(v.X)))
	case *ssa.Next:
		f.add(v, f.inside(f.of(v.Iter)))
	case *ssa.UnOp:
		if v.Op == token.MUL || v.Op == token.ARROW {
			f.add(v, f.inside(f.of(v.X)))
		}
	case ssa.CallInstruction:
		f.call(v)
	case ssa.Value: // it refers to what its operands do
		for _, operand := range instr.Operands(nil) {
			if *operand != nil {
				f.add(v, f.of(*operand))
			}
		}
	}
}

// send is a write that is safe on a shared channel.
func (f *flow) send(channel, x ssa.Value) {
	for o := range f.of(channel) {
		if o != shared && x != nil {
			f.merge(f.holds, o, f.of(x))
		}
	}
}

func (f *flow) call(instr ssa.CallInstruction) {
	c, result := instr.Common(), instr.Value()
	args := make([]objects, len(c.Args))
	for i, arg := range c.Args {
		args[i] = f.of(arg)
	}
	switch name := BuiltinName(c); {
	case name == "append" || name == "copy":
		if result != nil {
			f.add(result, objects{result: true})
			f.add(result, args[0])
			f.write(result, f.inside(args[1]))
		}
		f.write(c.Args[0], f.inside(args[1]))
	case name == "clear" || name == "delete":
		f.write(c.Args[0], nil)
	case name == "ssa:wrapnilchk":
		f.add(result, args[0])
	case name != "":
	case c.IsInvoke():
		f.invoke(f.of(c.Value), func(m *types.Func) bool { return m.Id() == c.Method.Id() }, args, result)
		if f.p.file(c.Method.Pos()) == nil && c.Method.Pkg() != nil {
			f.compiledCall(c.Method, slices.Insert(slices.Clone(c.Args), 0, c.Value), result)
		}
	default:
		if fn, ok := c.Value.(*ssa.Function); ok && len(fn.Blocks) == 0 {
			f.compiledCall(fn.Object().(*types.Func), c.Args, result)
		} else {
			f.callValue(f.of(c.Value), c.Value.Type(), args, result)
		}
	}
}

func (f *flow) callValue(callees objects, sig types.Type, args []objects, result *ssa.Call) {
	for o := range callees {
		if fn, ok := o.(*ssa.Function); ok {
			f.enter(fn, args, result)
		} else if o == shared {
			for _, fn := range f.withSignature(sig) {
				f.enterShared(fn, args, result)
			}
		}
	}
}

// invoke enters the wanted methods of whatever an interface may hold.
func (f *flow) invoke(receivers objects, wanted func(*types.Func) bool, args []objects, result *ssa.Call) {
	args = slices.Insert(slices.Clone(args), 0, receivers)
	for o := range receivers {
		if boxed, ok := o.(*ssa.MakeInterface); ok {
			for _, sel := range f.p.scriptMethods(boxed.X.Type()) {
				if wanted(sel.Obj().(*types.Func)) {
					f.enter(f.p.ssa.MethodValue(sel), args, result)
				}
			}
		}
	}
	if receivers[shared] {
		for fn := range f.p.funcs {
			if fn.Signature.Recv() != nil && wanted(fn.Object().(*types.Func)) {
				f.enter(fn, args, result)
			}
		}
	}
}

func (f *flow) enter(fn *ssa.Function, args []objects, result *ssa.Call) {
	for f.p.replaced[fn] != nil {
		fn = f.p.replaced[fn]
	}
	if len(fn.Blocks) == 0 {
		return
	}
	if !slices.Contains(f.reached, fn) {
		f.reached, f.changed = append(f.reached, fn), true
	}
	for i := range min(len(args), len(fn.Params)) {
		f.add(fn.Params[i], args[i])
	}
	for _, b := range fn.Blocks {
		if ret, ok := b.Instrs[len(b.Instrs)-1].(*ssa.Return); ok && result != nil {
			for _, v := range ret.Results {
				f.add(result, f.of(v))
			}
		}
	}
}

// enterShared enters a closure that was made before the callback was called.
func (f *flow) enterShared(fn *ssa.Function, args []objects, result *ssa.Call) {
	for _, v := range fn.FreeVars {
		f.add(v, objects{shared: true})
	}
	f.enter(fn, args, result)
}

// withSignature returns the functions of the program that a value of type sig may hold.
func (f *flow) withSignature(sig types.Type) (all []*ssa.Function) {
	var visit func(*ssa.Function)
	visit = func(fn *ssa.Function) {
		named := fn.Parent() == nil && fn.Signature.Params().Len()+fn.Signature.Results().Len() == 0 &&
			(fn.Name() == "main" || strings.HasPrefix(fn.Name(), "init") || fn.Name() == InputFunc)
		if fn.Signature.Recv() == nil && !named && types.Identical(fn.Signature, sig.Underlying()) && !slices.Contains(all, fn) {
			all = append(all, fn)
		}
		for _, inner := range fn.AnonFuncs {
			visit(inner)
		}
	}
	for fn := range f.p.funcs {
		visit(fn)
	}
	return all
}

// compiledCall assumes that a compiled function calls every function and printing method that it can get at from its
// arguments, and that its result may contain them.
func (f *flow) compiledCall(obj *types.Func, args []ssa.Value, result *ssa.Call) {
	for i, arg := range args {
		direct := f.of(arg)
		f.writes = f.writes || direct[shared] && changesArgument(obj, i, arg.Type())
		reachable := maps.Clone(direct)
		for size := 0; size != len(reachable); {
			size = len(reachable)
			maps.Copy(reachable, f.inside(reachable))
		}
		if result != nil {
			f.add(result, objects{result: true})
			f.merge(f.holds, result, reachable)
			if i == 0 && obj.Signature().Recv() != nil {
				f.add(result, direct)
			}
		}
		for o := range reachable {
			if fn, ok := o.(*ssa.Function); ok {
				f.enter(fn, nil, nil)
			}
		}
		walkType(arg.Type(), func(t types.Type) bool {
			switch t := t.(type) {
			case *types.Signature:
				if direct[shared] {
					f.callValue(objects{shared: true}, t, nil, nil)
				}
			case *types.Interface:
				f.invoke(reachable, func(m *types.Func) bool {
					found, _, _ := types.LookupFieldOrMethod(t, false, m.Pkg(), m.Name())
					return found != nil || m.Name() == "String" || m.Name() == "Error"
				}, nil, nil)
			}
			return true
		}, false)
	}
}

// changesArgument guesses whether a compiled function changes what its i-th argument, of type t, refers to, in a way
// that is not safe for goroutines. For a package that it does not know, it says yes.
func changesArgument(obj *types.Func, i int, t types.Type) bool {
	name, method := obj.Name(), obj.Signature().Recv() != nil
	if isFunc(t) {
		return false
	}
	switch path := obj.Pkg().Path(); {
	case strings.HasPrefix(path, "rhp/"):
		_, pointer := t.Underlying().(*types.Pointer)
		return i == 0 && method && pointer &&
			(obj.Signature().Results().Len() == 0 || strings.HasPrefix(name, "Add") || strings.HasPrefix(name, "Set"))
	case path == "fmt":
		return strings.HasPrefix(name, "F") && i == 0
	case path == "strings":
		return method
	default:
		return !slices.Contains([]string{"context", "errors", "log", "os", "regexp", "sync", "sync/atomic", "time"}, path)
	}
}
