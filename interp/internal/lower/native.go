package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"strings"
	"unsafe"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"rhp/interp/internal/native"
)

// compileNative gives fn its code through package native, if fn is within that package's subset.
func (p *Program) compileNative(fn *ssa.Function) bool {
	if strings.HasSuffix(fn.Name(), "$bound") {
		return p.compileMethodValue(fn)
	}
	switch fn.Syntax().(type) {
	case *ast.FuncDecl, *ast.FuncLit:
	default:
		return false
	}
	if fn.TypeParams().Len() > 0 {
		return false
	}
	info := p.file(fn.Syntax().Pos()).unit.Info
	free, ok := capturedVariables(fn, info)
	if !ok || p.Replaceable && p.keepsFunction(fn.Syntax(), info) {
		return false
	}
	names := map[ast.Node]string{}
	var name func(*ssa.Function)
	name = func(fn *ssa.Function) {
		names[fn.Syntax()] = p.traceName(fn)
		for _, inner := range fn.AnonFuncs {
			name(inner)
		}
	}
	name(fn)
	bind, ok := native.Compile(p.nativeEnv(names), info, fn.Syntax(), free)
	if !ok {
		return false
	}
	p.funcs[fn].DefineNative(func(cells []reflect.Value) reflect.Value {
		pointers := make([]unsafe.Pointer, len(cells))
		for i, cell := range cells {
			pointers[i] = cell.UnsafePointer()
		}
		return bind(pointers)
	}, len(free) > 0)
	return true
}

// compileMethodValue is compileNative for the function that a method value calls.
func (p *Program) compileMethodValue(fn *ssa.Function) bool {
	bind, ok := native.MethodValue(p.nativeEnv(nil), fn.Object().(*types.Func))
	if ok {
		p.funcs[fn].DefineNative(func(receiver []reflect.Value) reflect.Value { return bind(receiver[0]) }, true)
	}
	return ok
}

// nativeEnv returns the environment for functions that have these names in a stack trace.
func (p *Program) nativeEnv(names map[ast.Node]string) native.Env {
	m := p.m
	return native.Env{
		Type:     p.storage,
		Value:    p.nativeValue,
		Poll:     m.Poll,
		Overflow: m.Overflow,
		Fault:    m.Fault,
		Unwind:   func(node ast.Node, at token.Pos) { m.Unwind(names[node], at) },
	}
}

// keepsFunction reports whether root uses a function of the script other than by calling it. Native code would keep
// its present definition.
func (p *Program) keepsFunction(root ast.Node, info *types.Info) bool {
	balance := 0
	own := func(obj types.Object) bool {
		_, isFunc := obj.(*types.Func)
		return isFunc && p.file(obj.Pos()) != nil
	}
	ast.Inspect(root, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && own(info.Uses[id]) {
			balance++
		} else if call, ok := n.(*ast.CallExpr); ok && own(typeutil.Callee(info, call)) {
			balance--
		}
		return true
	})
	return balance != 0
}

// capturedVariables returns the objects of fn's free variables, in their order.
func capturedVariables(fn *ssa.Function, info *types.Info) ([]*types.Var, bool) {
	if len(fn.FreeVars) == 0 {
		return nil, true
	}
	used := map[token.Pos]*types.Var{}
	ast.Inspect(fn.Syntax(), func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			if v, ok := info.Uses[id].(*types.Var); ok {
				used[v.Pos()] = v
			}
		}
		return true
	})
	free := make([]*types.Var, len(fn.FreeVars))
	for i, v := range fn.FreeVars {
		if free[i] = used[v.Pos()]; free[i] == nil || free[i].Name() != v.Name() {
			return nil, false
		}
	}
	return free, true
}

func (p *Program) nativeValue(obj types.Object) reflect.Value {
	switch obj := obj.(type) {
	case *types.Var:
		if pkg := p.ssa.Package(obj.Pkg()); pkg != nil && pkg.Var(obj.Name()) != nil && pkg.Var(obj.Name()).Object() == obj {
			return p.Variable(obj)
		}
	case *types.Func:
		if v := p.compiledFunc(obj); v.IsValid() && !isSweep(obj) {
			return v
		}
		if fn := p.ssa.FuncValue(obj); fn != nil && len(fn.Blocks) > 0 && fn.TypeParams().Len() == 0 && !recovers(fn) {
			return p.function(fn).Cell
		}
	}
	return reflect.Value{}
}

// recovers reports whether fn calls recover. A native method value of it would come between it and a panic.
func recovers(fn *ssa.Function) bool {
	for _, b := range fn.Blocks {
		for _, instr := range b.Instrs {
			if call, ok := instr.(*ssa.Call); ok && builtinName(call.Common()) == "recover" {
				return true
			}
		}
	}
	return false
}
