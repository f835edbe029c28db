package lower

import (
	"go/types"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

// isSweep reports whether obj is a compiled function that calls its argument from several goroutines at once.
func isSweep(obj types.Object) bool {
	if path := obj.Pkg().Path(); path != "rhp/lib/sweep" && (path != "rhp/stdlib/rh" || !strings.Contains(obj.Name(), "Sweep")) {
		return false
	}
	return slices.ContainsFunc(slices.Collect(obj.(*types.Func).Signature().Params().Variables()), func(v *types.Var) bool {
		return isFunc(v.Type())
	})
}

func isFunc(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

// A sweepSite is a function that the script passes to a sweep.
type sweepSite struct {
	arg    ssa.Value // nil if the call is not known
	sig    types.Type
	serial atomic.Bool // it may write to variables that its calls share
}

// guardSweep returns the compiled sweep, made to call its function arguments one at a time if they need it.
// args are the arguments of the call, where known.
func (p *Program) guardSweep(fn *ssa.Function, sweep reflect.Value, args ...ssa.Value) reflect.Value {
	sites := map[int]*sweepSite{}
	params := fn.Signature.Params()
	for i := range params.Len() {
		if t := params.At(i).Type(); isFunc(t) {
			site, position := &sweepSite{sig: t}, i+sweep.Type().NumIn()-params.Len()
			if args != nil {
				site.arg = args[position]
			}
			sites[position], p.sweeps = site, append(p.sweeps, site)
		}
	}
	return reflect.MakeFunc(sweep.Type(), func(args []reflect.Value) []reflect.Value {
		var turn sync.Mutex
		for i, site := range sites {
			if callback := args[i]; site.serial.Load() && !callback.IsNil() {
				args[i] = reflect.MakeFunc(callback.Type(), func(args []reflect.Value) []reflect.Value {
					turn.Lock()
					defer turn.Unlock()
					return rt.CallValue(callback, args)
				})
			}
		}
		return rt.CallValue(sweep, args)
	})
}

// analyseSweeps runs whenever there are new functions, since a callback may come to call them.
func (p *Program) analyseSweeps() {
	for _, site := range p.sweeps {
		site.serial.Store(p.writesShared(site.arg, site.sig))
	}
}
