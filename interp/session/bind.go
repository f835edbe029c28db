package session

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

// bind gives obj its name in the session, by the rule for defining a name again.
func (t *transaction) bind(e *entry, obj types.Object, initialised bool) {
	old := t.names[obj.Name()]
	t.names[obj.Name()] = obj
	if fn, ok := obj.(*types.Func); ok && fn.Signature().TypeParams() == nil {
		t.engine.Program.Func(fn)
	}
	if old == nil || slices.Contains(e.defined, old) || old.Pkg().Path() != "main" {
		return
	}
	same := types.Identical(old.Type(), obj.Type())
	switch obj := obj.(type) {
	case *types.Var:
		if old, ok := old.(*types.Var); ok && same {
			e.same[obj] = old
			t.engine.Program.Share(obj, old)
			if !initialised {
				t.plan(t.engine.Program.Variable(obj).SetZero)
			}
			return
		}
	case *types.Func:
		if old, ok := old.(*types.Func); ok && same && obj.Signature().TypeParams() == nil {
			t.replace(e, old, obj)
			return
		}
	case *types.Const:
		if old, ok := old.(*types.Const); ok && same && constant.Compare(old.Val(), token.EQL, obj.Val()) {
			return
		}
	}
	if t.stillUsed(old) {
		note := fmt.Sprintf("%s is a new %s; earlier code keeps the old %s", obj.Name(), describe(obj), describe(old))
		t.stage().notes = append(t.stage().notes, note)
	}
}

func (t *transaction) replace(e *entry, old, current *types.Func) {
	e.same[current] = old
	t.engine.Program.Func(old)
	t.engine.Program.Func(current)
	var undo func()
	s, c := t.stage(), change{func() { undo() }, func() { undo = t.engine.Program.Replace(old, current) }}
	t.plan(func() { s.make(c) })
}

func describe(obj types.Object) string {
	typ := types.TypeString(obj.Type(), func(p *types.Package) string {
		if p.Path() == "main" {
			return ""
		}
		return p.Name()
	})
	switch obj := obj.(type) {
	case *types.Var:
		return "variable of type " + typ
	case *types.Const:
		return "constant " + obj.Val().String()
	case *types.Func:
		return typ
	}
	return "type"
}

// original returns the first of the definitions that obj has replaced everywhere, or obj.
func (s *Session) original(obj types.Object) types.Object {
	for _, e := range slices.Backward(s.history) {
		if older := e.same[obj]; older != nil {
			obj = older
		}
	}
	return obj
}

// stillUsed reports whether an earlier input has left behind something that depends on obj.
func (s *Session) stillUsed(obj types.Object) bool {
	obj = s.original(obj)
	_, isType := obj.(*types.TypeName)
	for _, e := range s.history {
		for id, used := range e.Info.Uses {
			if used.Name() != obj.Name() || s.original(used) != obj {
				continue
			}
			if isType && e.main != nil && e.printed == nil || !isType && e.inFunction(id.Pos(), obj) {
				return true
			}
		}
	}
	return false
}

// inFunction reports whether pos lies in a function other than self that may be called later.
func (e *entry) inFunction(pos token.Pos, self types.Object) (inside bool) {
	for _, file := range e.Files {
		ast.Inspect(file, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncDecl:
				inside = inside || n != e.main && n.Name.Name != self.Name() && n.Pos() <= pos && pos < n.End()
			case *ast.FuncLit:
				inside = inside || n.Pos() <= pos && pos < n.End()
			}
			return !inside
		})
	}
	return inside
}
