package engine

import (
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/hosted"
	"rhp/interp/internal/lower"
)

// A backEnd gives each function to yaegi or to the compiler of closures.
type backEnd struct{ *Engine }

func (b backEnd) Compile(fn *ssa.Function) {
	if b.hosts(fn) {
		hosted.Compile(b.Program, fn)
	} else {
		b.native.Compile(fn)
	}
}

func (b backEnd) Refuse(fn *ssa.Function, err error) { b.native.Refuse(fn, err) }

// maxHosted is the number of instructions beyond which yaegi is slow to load a function.
const maxHosted = 2000

// hosts reports whether yaegi runs fn. It runs the top level of a program or a session, which is the initialisation
// of packages, main and the inputs, unless that has a loop or is very long.
func (e *Engine) hosts(fn *ssa.Function) bool {
	if e.yaegiOnly {
		return true
	}
	name, _, _ := strings.Cut(fn.Name(), "#")
	if fn.Parent() != nil || fn.Signature.Recv() != nil || fn.Pkg == nil ||
		name != "init" && name != lower.InputFunc && (name != "main" || fn.Pkg.Pkg.Name() != "main") {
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

// fixed reports whether fn is compiled to closures and is never replaced.
func (e *Engine) fixed(fn *ssa.Function) bool {
	replaceable := e.Replaceable && fn.Parent() == nil && fn.Syntax() != nil && !e.Program.InLibrary(fn)
	return len(fn.Blocks) > 0 && !replaceable && !e.hosts(fn)
}
