package repl

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rhp/interp/session"
	"rhp/scripts"
)

// complete returns the ways to finish the last word of line, and the part of
// the line before that word. The line continues the input pending.
func (r *REPL) complete(pending, line string) (head string, choices []string) {
	if rest, ok := strings.CutPrefix(strings.TrimLeft(line, " "), ":"); ok && pending == "" {
		switch name, arg, hasArg := strings.Cut(rest, " "); {
		case !hasArg:
			for _, c := range commands() {
				choices = append(choices, c.name)
			}
			return strings.TrimSuffix(line, name), startingWith(name, choices)
		case name == "load" || name == "save":
			arg = strings.TrimLeft(arg, " ")
			return strings.TrimSuffix(line, arg), fileNames(arg, name == "load")
		}
	}
	head = strings.TrimRightFunc(line, inName)
	word := line[len(head):]
	if strings.HasSuffix(head, ".") {
		return head, startingWith(word, r.selectors(pending+head))
	}
	if word == "" {
		return head, nil
	}
	choices = slices.Concat(r.session.Names(), types.Universe.Names())
	for tok := token.BREAK; tok.IsKeyword(); tok++ {
		choices = append(choices, tok.String())
	}
	for _, t := range written(pending + head) { // the locals of an unfinished block
		if t.tok == token.IDENT {
			choices = append(choices, t.text)
		}
	}
	return head, startingWith(word, choices)
}

func startingWith(prefix string, names []string) []string {
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, prefix) })
	slices.Sort(names)
	return slices.Compact(names)
}

// selectors returns the names that may follow src, an input that ends in a dot.
func (r *REPL) selectors(src string) (names []string) {
	switch pkg, t := r.operand(src); {
	case pkg != nil:
		return slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) })
	case t != nil:
		for _, obj := range membersOf(t) {
			names = append(names, obj.Name())
		}
	}
	return names
}

// operand returns the package, or else the type, of what comes before the dot that
// ends src. It closes the input and type-checks what it can of it, so that it also
// knows the variables of an unfinished block. Nothing is run.
func (r *REPL) operand(src string) (*types.Package, types.Type) {
	if src = strings.TrimSpace(src); strings.HasPrefix(src, ":") {
		_, src = splitCommand(src)
	}
	const cursor = "_cursor_"
	src += cursor + closers(src)
	fset := token.NewFileSet()
	file, _ := parser.ParseFile(fset, "", "package main;"+session.AsFile(src), parser.SkipObjectResolution|parser.AllErrors)
	pkg := types.NewPackage("main", "main")
	var operand ast.Expr
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.Ident:
			if obj := r.session.Lookup(n.Name); obj != nil {
				if name, ok := obj.(*types.PkgName); ok {
					obj = types.NewPkgName(token.NoPos, pkg, n.Name, name.Imported())
				}
				pkg.Scope().Insert(obj)
			}
		case *ast.SelectorExpr:
			if n.Sel.Name == cursor {
				operand = n.X
			}
		}
	}
	if operand == nil {
		return nil, nil
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	_ = types.NewChecker(&types.Config{Error: func(error) {}}, fset, pkg, info).Files([]*ast.File{file}) // errors are certain
	id, _ := operand.(*ast.Ident)
	if name, ok := info.Uses[id].(*types.PkgName); ok {
		return name.Imported(), nil
	}
	return nil, info.TypeOf(operand)
}

// membersOf returns the fields and methods, promoted ones too, that the prompt
// may select from a variable of type t.
func membersOf(t types.Type) []types.Object {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	var all []types.Object
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			all = append(all, method.Obj())
		}
	}
	seen := map[types.Type]bool{}
	for queue := []types.Type{t}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		if p, ok := t.Underlying().(*types.Pointer); ok {
			t = p.Elem()
		}
		if s, ok := t.Underlying().(*types.Struct); ok && !seen[t] {
			seen[t] = true
			for field := range s.Fields() {
				if all = append(all, field); field.Embedded() {
					queue = append(queue, field.Type())
				}
			}
		}
	}
	return slices.DeleteFunc(all, func(obj types.Object) bool { return !obj.Exported() && !isOwn(obj) })
}

// fileNames returns the Go files and folders, and perhaps the examples, that start with prefix.
func fileNames(prefix string, examples bool) []string {
	var names []string
	dir, _ := filepath.Split(prefix)
	entries, _ := os.ReadDir(expandHome(dir) + ".") // an unreadable folder offers nothing
	for _, entry := range entries {
		if entry.IsDir() {
			names = append(names, dir+entry.Name()+string(filepath.Separator))
		} else if filepath.Ext(entry.Name()) == ".go" {
			names = append(names, dir+entry.Name())
		}
	}
	if examples {
		for _, example := range scripts.All() {
			names = append(names, example.Name)
		}
	}
	return startingWith(prefix, names)
}
