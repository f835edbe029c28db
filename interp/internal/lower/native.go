package lower

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

// maxHosted is the number of instructions beyond which yaegi is slow to load a function.
const maxHosted = 2000

// hosted reports whether yaegi runs fn. It runs the top level of a program or a session, which is the initialisation
// of packages, main and the inputs, unless that has a loop or is very long.
func (p *Program) hosted(fn *ssa.Function) bool {
	if p.NoNative {
		return true
	}
	name, _, _ := strings.Cut(fn.Name(), "#")
	if fn.Parent() != nil || fn.Signature.Recv() != nil || fn.Pkg == nil || name != "init" && name != InputFunc && (name != "main" || fn.Pkg.Pkg.Name() != "main") {
		return false
	}
	size := 0
	for _, b := range fn.Blocks {
		if size += len(b.Instrs); slices.ContainsFunc(b.Succs, func(next *ssa.BasicBlock) bool { return next.Dominates(b) }) {
			return false
		}
	}
	rangesOverFunc := slices.ContainsFunc(fn.AnonFuncs, func(inner *ssa.Function) bool { return inner.Synthetic != "" })
	return size <= maxHosted && !rangesOverFunc
}

// An env is a Program as package native sees it.
type env struct{ *Program }

func (e env) Storage(t types.Type) reflect.Type                 { return e.storage(t) }
func (e env) Boxed(v *ssa.MakeInterface, at token.Pos) *rt.Type { return e.boxed(v, at) }
func (e env) Value(v ssa.Value) reflect.Value                   { return e.value(v) }
func (e env) Callee(c *ssa.CallCommon) reflect.Value            { return e.callee(c) }
func (e env) Func(fn *ssa.Function) *rt.Func                    { return e.function(fn) }

func (e env) Operation(instr ssa.Instruction) (rt.Op, []ssa.Value) { return e.operation(instr) }

func (e env) Schedule(blocks []*ssa.BasicBlock) map[*ssa.BasicBlock][]ssa.Instruction {
	return e.schedule(blocks)
}

func (e env) Fixed(fn *ssa.Function) bool {
	file := e.file(fn.Pos())
	replaceable := e.Replaceable && fn.Parent() == nil && fn.Syntax() != nil && (file == nil || !file.unit.Library)
	return len(fn.Blocks) > 0 && !replaceable && !e.hosted(fn)
}
