package session

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"

	"rhp/interp/internal/load"
)

// declare takes in a run of declarations.
//
// Methods need care, because to go/types a type is closed once its package has been checked. A method of an earlier
// type is checked for its signature alone, added to the type, and then checked in full. Where that cannot be done, for a
// generic type, a changed signature or a method that hides a promoted one, the type is declared again with all that
// depends on it.
func (t *transaction) declare(text string) error {
	e, err := t.parse(text)
	if err != nil {
		return err
	}
	t.dropRepeatedTypes(e)
	return t.declareParsed(e)
}

func (t *transaction) declareParsed(e *entry) error {
	declared := declaredNames(e.Files[0])
	late := map[*ast.FuncDecl]*types.Named{}
	for _, decl := range e.Files[0].Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil && !declared[receiverName(f)] {
			if named := t.ownType(receiverName(f)); named != nil && named.TypeParams() != nil {
				return t.declareAgain(e, named)
			} else if named != nil {
				late[f] = named
			}
		}
	}
	if len(late) == 0 {
		if err := t.checkWatched(e, harmless); err != nil {
			return err
		}
		return t.acceptDeclarations(e)
	}

	// Errors are left for the second check: the bodies may call the very methods that are still missing.
	if err := t.checkEntry(e, func(types.Error) bool { return true }); err != nil {
		return err
	}
	replaced, added := map[*ast.FuncDecl]*types.Func{}, map[*ast.FuncDecl]*types.Func{}
	for f, named := range late {
		method := e.Info.Defs[f.Name].(*types.Func)
		if old := ownMethod(named, f.Name.Name); old != nil && !sameMethod(old, method) || old == nil && t.hides(named, f.Name.Name) {
			return t.declareAgain(e, named)
		}
	}
	for _, decl := range e.Files[0].Decls {
		f, _ := decl.(*ast.FuncDecl)
		named := late[f]
		if named == nil {
			continue
		}
		if found, index, _ := types.LookupFieldOrMethod(named, true, e.Pkg, f.Name.Name); len(index) == 1 {
			old, isMethod := found.(*types.Func)
			if !isMethod {
				return t.engine.ErrorAt(f.Name.Pos(), "field and method with the same name %s", f.Name.Name)
			} else if old.Pos() > e.Files[0].Package {
				return t.engine.ErrorAt(f.Name.Pos(), "method %s.%s already declared", named.Obj().Name(), f.Name.Name)
			}
			replaced[f] = t.current(old).(*types.Func)
			continue
		}
		added[f] = e.Info.Defs[f.Name].(*types.Func)
		t.addMethod(named, added[f])
	}
	if err := t.checkWatched(e, harmless); err != nil {
		return err
	}
	for f, method := range added {
		*method = *e.Info.Defs[f.Name].(*types.Func)
		e.Info.Defs[f.Name] = method
	}
	t.engine.Program.ForgetMethodSets()
	if err := t.acceptDeclarations(e); err != nil {
		return err
	}
	for f := range added {
		t.engine.Program.MethodsChanged(late[f])
	}
	for f, old := range replaced {
		t.replace(e, old, e.Info.Defs[f.Name].(*types.Func))
	}
	return nil
}

// acceptDeclarations also lowers e's methods, so that a refusal comes with the input that caused it.
func (t *transaction) acceptDeclarations(e *entry) error {
	if err := t.accept(e); err != nil {
		return err
	}
	for _, decl := range e.Files[0].Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil {
			if method := e.Info.Defs[f.Name].(*types.Func); method.Signature().RecvTypeParams() == nil {
				t.engine.Program.Func(method)
			}
		}
	}
	return nil
}

func (t *transaction) addMethod(named *types.Named, method *types.Func) {
	whole := reflect.ValueOf(named).Elem() // go/types can add a method but not take one away
	saved := reflect.New(whole.Type()).Elem()
	saved.Set(whole)
	named.AddMethod(method)
	set := func(do func()) func() {
		return func() {
			do()
			t.engine.Program.ForgetMethodSets()
			t.engine.Program.MethodsChanged(named)
		}
	}
	c := change{undo: set(func() { whole.Set(saved) }), redo: set(func() { named.AddMethod(method) })}
	t.stage().changes = append(t.stage().changes, c)
}

// current returns the last of the definitions that have replaced obj everywhere, or obj.
func (s *Session) current(obj types.Object) types.Object {
	for _, e := range s.history {
		for newer, older := range e.same {
			if older == obj {
				obj = newer
			}
		}
	}
	return obj
}

// ownType returns the type of that name if the session has declared it and it can have methods.
func (s *Session) ownType(name string) *types.Named {
	obj, ok := s.names[name].(*types.TypeName)
	if !ok {
		return nil
	}
	named, ok := types.Unalias(obj.Type()).(*types.Named)
	if !ok || named.Obj().Pkg() != s.pkg {
		return nil
	}
	switch named.Underlying().(type) {
	case *types.Pointer, *types.Interface:
		return nil
	}
	return named
}

// hides reports whether a new method of named would hide something that it, or a type that embeds it, has promoted.
func (s *Session) hides(named *types.Named, method string) bool {
	for _, obj := range s.names {
		if _, isType := obj.(*types.TypeName); isType && embeds(obj.Type(), named, map[types.Type]bool{}) {
			if _, index, _ := types.LookupFieldOrMethod(obj.Type(), true, s.pkg, method); len(index) > 1 {
				return true
			}
		}
	}
	return false
}

func embeds(t types.Type, target *types.Named, seen map[types.Type]bool) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if s, ok := t.Underlying().(*types.Struct); ok && !seen[t] {
		seen[t] = true
		for f := range s.Fields() {
			if f.Embedded() && embeds(f.Type(), target, seen) {
				return true
			}
		}
	}
	return types.Identical(t, target)
}

func ownMethod(named *types.Named, name string) *types.Func {
	for m := range named.Methods() {
		if m.Name() == name {
			return m
		}
	}
	return nil
}

func sameMethod(a, b *types.Func) bool {
	return types.Identical(a.Type(), b.Type()) && types.Identical(a.Signature().Recv().Type(), b.Signature().Recv().Type())
}

func receiverName(f *ast.FuncDecl) (name string) {
	for _, field := range f.Recv.List {
		ast.Inspect(field.Type, func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok && name == "" {
				name = id.Name
			}
			return name == ""
		})
	}
	return name
}

// A declaration is a function, a method or one type.
type declaration struct {
	e    *entry
	node ast.Node // *ast.FuncDecl or *ast.TypeSpec
	name *ast.Ident
	key  string // as in "f", "T" and "T.M"
}

func (e *entry) declarations() (all []declaration) {
	for _, file := range e.Files {
		for _, decl := range file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				if key := decl.Name.Name; decl.Recv != nil {
					all = append(all, declaration{e, decl, decl.Name, receiverName(decl) + "." + key})
				} else if decl != e.main {
					all = append(all, declaration{e, decl, decl.Name, key})
				}
			case *ast.GenDecl:
				for _, spec := range decl.Specs {
					if spec, ok := spec.(*ast.TypeSpec); ok {
						all = append(all, declaration{e, spec, spec.Name, spec.Name.Name})
					}
				}
			}
		}
	}
	return all
}

func declaredNames(file *ast.File) map[string]bool {
	names := map[string]bool{}
	for _, d := range (&entry{Unit: &load.Unit{Files: []*ast.File{file}}}).declarations() {
		names[d.key] = true
	}
	for _, decl := range file.Decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok != token.TYPE {
			for _, spec := range decl.Specs {
				for _, id := range spec.(*ast.ValueSpec).Names {
					names[id.Name] = true
				}
			}
		}
	}
	return names
}

// text returns d as a declaration by itself, which keeps its position.
func (d declaration) text(fset *token.FileSet) string {
	text := fmt.Sprintf("/*line %v*/%s", fset.Position(d.node.Pos()), d.e.source(fset, d.node.Pos(), d.node.End()))
	if _, ok := d.node.(*ast.TypeSpec); ok {
		return "type " + text
	}
	return text
}

// uses calls f for the names that d mentions and that were declared outside it.
func (d declaration) uses(f func(types.Object)) {
	ast.Inspect(d.node, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			if obj := d.e.Info.Uses[id]; obj != nil && obj.Pkg() != nil && obj.Pkg().Path() == "main" &&
				(obj.Pos() < d.node.Pos() || obj.Pos() >= d.node.End()) {
				f(obj)
			}
		}
		return true
	})
}

// live returns the declarations that are in force, by key.
func (s *Session) live() map[string]declaration {
	live := map[string]declaration{}
	for _, e := range s.history {
		for _, d := range e.declarations() {
			obj := e.Info.Defs[d.name]
			if owner, _, isMethod := strings.Cut(d.key, "."); isMethod {
				recv := obj.(*types.Func).Signature().Recv().Type()
				if pointer, ok := recv.(*types.Pointer); ok {
					recv = pointer.Elem()
				}
				if named, ok := types.Unalias(recv).(*types.Named); ok && s.ownType(owner) == named.Origin() {
					live[named.Obj().Name()+"."+d.name.Name] = d
				}
			} else if s.names[d.key] == obj {
				live[d.key] = d
			}
		}
	}
	return live
}

// dropRepeatedTypes takes out of e the types that the session has already, word for word and with the same meaning.
// So a block can be pasted again, and variables of its types still go with its functions.
func (t *transaction) dropRepeatedTypes(e *entry) {
	words := func(d declaration) string {
		tokens, _ := scan("", d.e.source(t.engine.Loader.Fset, d.node.Pos(), d.node.End()))
		return fmt.Sprint(slices.DeleteFunc(tokens, func(l lexeme) bool { return l.tok == token.SEMICOLON }))
	}
	repeated := map[string]declaration{}
	for _, d := range e.declarations() {
		if _, isType := d.node.(*ast.TypeSpec); isType && t.names[d.key] != nil {
			if old, ok := t.live()[d.key]; ok && words(old) == words(d) {
				repeated[d.key] = old
			}
		}
	}
	declared := declaredNames(e.Files[0])
	for size := -1; size != len(repeated); {
		size = len(repeated)
		for key, old := range repeated {
			old.uses(func(obj types.Object) {
				_, kept := repeated[obj.Name()]
				if _, imported := obj.(*types.PkgName); !imported && (t.names[obj.Name()] != obj || declared[obj.Name()] && !kept) {
					delete(repeated, key)
				}
			})
		}
	}
	e.Files[0].Decls = slices.DeleteFunc(e.Files[0].Decls, func(d ast.Decl) bool {
		decl, ok := d.(*ast.GenDecl)
		if !ok || decl.Tok != token.TYPE {
			return false
		}
		decl.Specs = slices.DeleteFunc(decl.Specs, func(spec ast.Spec) bool {
			_, drop := repeated[spec.(*ast.TypeSpec).Name.Name]
			return drop
		})
		return len(decl.Specs) == 0
	})
}

// declareAgain declares e together with a new version of the type named, and of the declarations that depend on it.
func (t *transaction) declareAgain(e *entry, named *types.Named) error {
	live, declared := t.live(), declaredNames(e.Files[0])
	if _, ok := live[named.Obj().Name()]; !ok {
		return t.engine.ErrorAt(e.Files[0].Decls[0].Pos(), "cannot define new methods on non-local type %s", named.Obj().Name())
	}
	for _, g := range t.ahead { // what the input declares further on may need its variables
		if later, err := t.parse(g.text()); g.declares && err == nil {
			for _, d := range later.declarations() {
				if _, isFunc := d.node.(*ast.FuncDecl); isFunc {
					delete(live, d.key)
				}
			}
		}
	}
	renewed := map[string]bool{named.Obj().Name(): true}
	for size := 0; size != len(renewed); {
		size = len(renewed)
		for key, d := range live {
			d.uses(func(obj types.Object) {
				if _, isType := obj.(*types.TypeName); isType && renewed[obj.Name()] && t.names[obj.Name()] == obj {
					renewed[key] = true
				}
			})
		}
	}
	var texts []string
	for _, decl := range e.Files[0].Decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok != token.TYPE {
			texts = append(texts, declaration{e: e, node: decl}.text(t.engine.Loader.Fset))
		}
	}
	for _, d := range e.declarations() {
		texts = append(texts, d.text(t.engine.Loader.Fset))
	}
	for _, key := range slices.Sorted(maps.Keys(renewed)) {
		if !declared[key] {
			texts = append(texts, live[key].text(t.engine.Loader.Fset))
		}
	}
	again, err := t.parse(strings.Join(texts, "\n"))
	if err != nil {
		return err
	}
	return t.declareParsed(again)
}
