package session

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"

	"rhp/interp/internal/load"
)

// Source returns the session as a script that does what its successful inputs did, in their order, and prints the
// values that they showed. Variables become package-level ones, and a definition that a different one has
// superseded gets a number added to its name. If the script would not compile, the error says why.
func (s *Session) Source() (string, error) {
	w := &saver{Session: s, renamed: map[types.Object]string{}, taken: map[string]bool{"main": true, "init": true},
		imports: map[*types.Package]string{}, versions: map[types.Object]int{}, idle: map[types.Object]bool{},
		bodies: map[types.Object]string{}}
	w.plan()
	for obj, name := range w.renamed { // so that go/types writes the new names
		if obj, ok := obj.(*types.TypeName); ok && name != obj.Name() {
			defer func(before types.TypeName) { *obj = before }(*obj)
			*obj = *types.NewTypeName(obj.Pos(), obj.Pkg(), name, obj.Type())
		}
	}
	for i, e := range s.history {
		if w.entry(e); i+1 == len(s.history) || s.history[i+1].input != e.input {
			w.body, w.open = append(w.body, slices.Repeat([]string{"}()"}, w.open)...), 0
		}
	}
	var imports []string
	for pkg, name := range w.imports {
		if name == pkg.Name() {
			name = ""
		}
		imports = append(imports, fmt.Sprintf("%s %q", name, pkg.Path()))
	}
	text := "package main\n\n"
	if len(imports) > 0 {
		text += "import (\n" + strings.Join(imports, "\n") + "\n)\n\n"
	}
	if len(w.variables) > 0 {
		text += "var (\n" + strings.Join(w.variables, "\n") + "\n)\n\n"
	}
	text += strings.Join(w.top, "\n\n") + "\n\nfunc main() {\n" + strings.Join(w.body, "\n") + "\n}\n"
	return tidy(lineDirective.ReplaceAllString(text, ""))
}

var lineDirective = regexp.MustCompile(`/\*line [^\n]*?:\d+:\d+\*/`)

// A saver writes a session as a script.
type saver struct {
	*Session
	renamed  map[types.Object]string // by original definition
	taken    map[string]bool
	imports  map[*types.Package]string
	versions map[types.Object]int    // by original function: how many bodies it ran with
	idle     map[types.Object]bool   // the functions that were replaced before anything ran
	bodies   map[types.Object]string // by original function: the variable that holds its body, if it has several

	variables, top, body []string
	open                 int // the function literals in body that the end of the input closes
}

func (w *saver) fresh(name string) string {
	free := name
	for i := 1; w.taken[free]; i++ {
		free = fmt.Sprintf("%s_%d", name, i)
	}
	w.taken[free] = true
	return free
}

// plan names everything, the newest first, and counts the versions of functions.
func (w *saver) plan() {
	for _, e := range w.history {
		for _, obj := range e.Info.Uses {
			if obj.Parent() == types.Universe { // a variable called max must not hide the function from earlier code
				w.taken[obj.Name()] = true
			}
		}
	}
	for _, e := range slices.Backward(w.history) {
		for _, obj := range slices.Backward(e.defined) {
			if first := w.original(obj); w.renamed[first] == "" && e.printed == nil {
				w.renamed[first] = w.fresh(obj.Name())
			}
		}
	}
	recent := map[types.Object]bool{} // declared since anything last ran
	for _, e := range w.history {
		for _, d := range e.declarations() {
			obj := e.Info.Defs[d.name]
			if older := e.same[obj]; recent[older] {
				w.idle[older] = true
			} else {
				w.versions[w.original(obj)]++
			}
			recent[obj] = true
		}
		if e.main != nil || len(e.Info.InitOrder) > 0 {
			clear(recent)
		}
	}
}

func (w *saver) importName(pkg *types.Package, wanted string) string {
	if builtIn, err := w.engine.Loader.Import(pkg.Path()); err == nil {
		pkg = builtIn // the generic part of a standard package is checked apart from it
	}
	if w.imports[pkg] == "" {
		w.imports[pkg] = w.fresh(wanted)
	}
	return w.imports[pkg]
}

// text returns the source from one position to another within root, with the script's names.
func (w *saver) text(e *entry, root ast.Node, from, to token.Pos) string {
	var b strings.Builder
	qualified := map[*ast.Ident]bool{}
	ast.Inspect(root, func(n ast.Node) bool {
		if sel, ok := n.(*ast.SelectorExpr); ok {
			qualified[sel.Sel] = true
		}
		id, ok := n.(*ast.Ident)
		if !ok || id.Pos() < from || id.End() > to || qualified[id] {
			return true
		}
		obj, name := cmp.Or(e.Info.Uses[id], e.Info.Defs[id]), ""
		switch imported, isPackage := obj.(*types.PkgName); {
		case obj == nil || obj.Pkg() == nil:
		case isPackage:
			name = w.importName(imported.Imported(), id.Name)
		case obj.Pkg().Path() != "main" && obj.Parent() == obj.Pkg().Scope(): // from an import with a dot
			name = w.importName(obj.Pkg(), obj.Pkg().Name()) + "." + id.Name
		default:
			name = w.renamed[w.original(obj)]
		}
		if name != "" {
			b.WriteString(e.source(w.engine.Loader.Fset, from, id.Pos()) + name)
			from = id.End()
		}
		return true
	})
	return b.String() + e.source(w.engine.Loader.Fset, from, to)
}

func (w *saver) node(e *entry, n ast.Node) string { return w.text(e, n, n.Pos(), n.End()) }

var qualifiedName = regexp.MustCompile("\x00([0-9]+)\\.([\\pL\\pN_]+)")

// typeText writes t with the script's names.
func (w *saver) typeText(t types.Type) string {
	var packages []*types.Package
	text := types.TypeString(t, func(p *types.Package) string {
		packages = append(packages, p)
		return fmt.Sprint("\x00", len(packages)-1)
	})
	return qualifiedName.ReplaceAllStringFunc(text, func(match string) string {
		parts := qualifiedName.FindStringSubmatch(match)
		i, _ := strconv.Atoi(parts[1])
		return w.typeName(packages[i], parts[2])
	})
}

func (w *saver) typeName(pkg *types.Package, name string) string {
	if pkg == w.pkg {
		return name
	}
	// Our own types go by the name that package rh has for them, and an internal one must go by some alias.
	var places []string
	if strings.HasPrefix(pkg.Path(), "rhp/") {
		places = append(places, "rhp/stdlib/rh")
	}
	if strings.HasPrefix(pkg.Path(), "rhp/lib/internal/") {
		places = append(places, slices.DeleteFunc(load.Paths(), func(p string) bool { return !strings.HasPrefix(p, "rhp/") })...)
	}
	for _, path := range places {
		public, _ := w.engine.Loader.Import(path)
		for _, alias := range public.Scope().Names() {
			obj, _ := public.Scope().Lookup(alias).(*types.TypeName)
			if obj == nil {
				continue
			}
			if named, ok := types.Unalias(obj.Type()).(*types.Named); ok && named.Obj().Pkg() == pkg && named.Obj().Name() == name {
				return w.importName(public, public.Name()) + "." + alias
			}
		}
	}
	return w.importName(pkg, pkg.Name()) + "." + name
}

func (w *saver) entry(e *entry) {
	if e.unfinished {
		w.body = append(w.body, "// TODO: this failed or was interrupted, and its work so far was kept.")
	}
	if e.printed != nil {
		w.body = append(w.body, w.print(e))
		return
	}
	given := map[types.Object]bool{}
	for _, init := range e.Info.InitOrder {
		for _, v := range init.Lhs {
			given[v] = true
		}
	}
	for _, obj := range e.defined {
		if _, isVar := obj.(*types.Var); isVar && e.same[obj] == nil {
			w.variables = append(w.variables, w.renamed[obj]+" "+w.typeText(obj.Type()))
		} else if isVar && !given[obj] && (e.main == nil || obj.Pos() < e.main.Pos() || obj.Pos() > e.main.End()) {
			w.reset(obj)
		}
	}
	var inits []string
	for _, file := range e.Files[:len(e.texts)] {
		for _, decl := range file.Decls {
			switch f, isFunc := decl.(*ast.FuncDecl); {
			case !isFunc:
				w.typesAndConstants(e, decl.(*ast.GenDecl))
			case f.Recv == nil && f.Name.Name == "init":
				inits = append(inits, "func() "+w.node(e, f.Body)+"()")
			case f != e.main:
				w.function(e, f)
			}
		}
	}
	for _, init := range e.Info.InitOrder {
		var names []string
		for _, v := range init.Lhs {
			names = append(names, cmp.Or(w.renamed[w.original(v)], "_"))
		}
		if init.Rhs.Pos().IsValid() { // not a hook
			w.body = append(w.body, strings.Join(names, ", ")+" = "+w.node(e, init.Rhs))
		}
	}
	w.body = append(w.body, inits...)
	if e.main != nil {
		w.statements(e)
	}
}

// print returns a statement that shows e's values. A call's error is shown only if there is one.
func (w *saver) print(e *entry) string {
	pkg, _ := w.engine.Loader.Import("fmt")
	show, expr := w.importName(pkg, "fmt")+".Println", w.node(e, e.printed)
	last := e.defined[len(e.defined)-1].Type()
	if _, isCall := e.printed.(*ast.CallExpr); !isCall || !isError(last) {
		return show + "(" + expr + ")"
	}
	var names []string
	for i := range e.defined[1:] {
		names = append(names, fmt.Sprint("v", i))
	}
	text := fmt.Sprintf("if %s := %s; err != nil {\n%s(%[1]s)\n}", strings.Join(append(names, "err"), ", "), expr, show)
	if len(names) > 0 {
		text += fmt.Sprintf(" else {\n%s(%s)\n}", show, strings.Join(names, ", "))
	}
	return text
}

func (w *saver) reset(v types.Object) {
	w.body = append(w.body, fmt.Sprintf("%s = *new(%s)", w.renamed[w.original(v)], w.typeText(v.Type())))
}

func (w *saver) typesAndConstants(e *entry, decl *ast.GenDecl) {
	if decl.Tok == token.CONST {
		w.top = append(w.top, w.node(e, decl))
	}
	for _, spec := range decl.Specs {
		if decl.Tok == token.TYPE {
			w.top = append(w.top, "type "+w.node(e, spec))
		}
	}
}

// function writes a function or method. One that ran with several bodies calls a variable, which main sets.
func (w *saver) function(e *entry, f *ast.FuncDecl) {
	obj := e.Info.Defs[f.Name].(*types.Func)
	first := w.original(obj)
	if w.idle[obj] {
		return
	} else if w.versions[first] == 1 {
		w.top = append(w.top, w.node(e, f))
		return
	}
	sig := obj.Signature()
	all := slices.Collect(sig.Params().Variables())
	if sig.Recv() != nil {
		all = slices.Insert(all, 0, sig.Recv())
	}
	var named, numbered, args, results []string
	for i, v := range all {
		t, arg := w.typeText(v.Type()), fmt.Sprint("p", i)
		args = append(args, arg)
		if sig.Variadic() && i == len(all)-1 {
			t, args[i] = "..."+t[2:], arg+"..."
		}
		named, numbered = append(named, cmp.Or(v.Name(), "_")+" "+t), append(numbered, arg+" "+t)
	}
	for v := range sig.Results().Variables() {
		results = append(results, v.Name()+" "+w.typeText(v.Type()))
	}
	literal := fmt.Sprintf("func(%s) (%s)", strings.Join(named, ", "), strings.Join(results, ", "))
	if w.bodies[first] == "" {
		w.bodies[first] = w.fresh(f.Name.Name + "Body")
		w.variables = append(w.variables, w.bodies[first]+" "+literal)
		head, call := w.renamed[first], w.bodies[first]+"("+strings.Join(args, ", ")+")"
		if sig.Recv() != nil {
			head, numbered = "("+numbered[0]+") "+f.Name.Name, numbered[1:]
		}
		if len(results) > 0 {
			call = "return " + call
		}
		w.top = append(w.top, fmt.Sprintf("func %s(%s) (%s) { %s }", head, strings.Join(numbered, ", "), strings.Join(results, ", "), call))
	}
	w.body = append(w.body, w.bodies[first]+" = "+literal+" "+w.node(e, f.Body))
}

func (w *saver) statements(e *entry) {
	// A return, a deferred call or a label must not reach past the input.
	if leaves(e.main.Body) || has[*ast.LabeledStmt](e.main.Body) {
		w.body, w.open = append(w.body, "func() {"), w.open+1
	}
	for _, stmt := range e.statements {
		if !stmt.Pos().IsValid() { // a hook
			continue
		}
		switch stmt := stmt.(type) {
		case *ast.DeclStmt:
			w.localDeclaration(e, stmt.Decl.(*ast.GenDecl))
		case *ast.AssignStmt:
			text := w.text(e, stmt, stmt.Pos(), stmt.TokPos)
			w.body = append(w.body, text+strings.TrimPrefix(w.text(e, stmt, stmt.TokPos, stmt.End()), ":"))
		default:
			w.body = append(w.body, w.node(e, stmt))
		}
	}
}

func (w *saver) localDeclaration(e *entry, decl *ast.GenDecl) {
	if w.typesAndConstants(e, decl); decl.Tok != token.VAR {
		return
	}
	for _, spec := range decl.Specs {
		spec := spec.(*ast.ValueSpec)
		if n := len(spec.Values); n > 0 {
			names := w.text(e, spec, spec.Pos(), spec.Names[len(spec.Names)-1].End())
			w.body = append(w.body, names+" = "+w.text(e, spec, spec.Values[0].Pos(), spec.Values[n-1].End()))
			continue
		}
		for _, id := range spec.Names {
			if obj := e.Info.Uses[id]; e.same[obj] != nil {
				w.reset(obj)
			}
		}
	}
}

// tidy formats a script, and mentions the local variables and the values that the session let go unused.
func tidy(text string) (string, error) {
	loader := load.New()
	file, err := loader.Parse("session.go", []byte(text))
	if err != nil {
		return text, fmt.Errorf("the session does not make a valid script: %w", err)
	}
	mentions := map[int]string{} // by offset
	_, err = loader.Check(types.NewPackage("main", "main"), []*ast.File{file}, load.Options{Dir: ".", Excuse: func(e types.Error) bool {
		if isNotUsed(e) {
			mentions[loader.Fset.File(e.Pos).Offset(e.Pos)] += "_ = "
			return true
		}
		path, _ := astutil.PathEnclosingInterval(file, e.Pos, e.Pos+1)
		id, ok := path[0].(*ast.Ident)
		if at := afterDeclaration(path); ok && unused(e) && at.IsValid() {
			mentions[loader.Fset.File(at).Offset(at)] += "\n_ = " + id.Name + ";"
			return true
		}
		return false
	}})
	for _, offset := range slices.Backward(slices.Sorted(maps.Keys(mentions))) {
		text = text[:offset] + mentions[offset] + text[offset:]
	}
	if formatted, err := format.Source([]byte(text)); err == nil {
		text = string(formatted)
	}
	if list := (scanner.ErrorList)(nil); errors.As(err, &list) {
		return text, fmt.Errorf("the session does not make a valid script: %s", list[0].Msg)
	}
	return text, nil
}

// afterDeclaration returns a place for a statement in the scope of the variable that path leads up from.
func afterDeclaration(path []ast.Node) token.Pos {
	firstClause := func(body *ast.BlockStmt) token.Pos {
		if len(body.List) == 0 {
			return token.NoPos
		}
		return body.List[0].(*ast.CaseClause).Colon + 1
	}
	for i, n := range path {
		switch n := n.(type) {
		case *ast.LabeledStmt:
			return token.NoPos
		case *ast.BlockStmt, *ast.CaseClause:
			return path[i-1].End()
		case *ast.CommClause:
			return max(n.Colon+1, path[i-1].End())
		case *ast.IfStmt:
			return n.Body.Lbrace + 1
		case *ast.ForStmt:
			return n.Body.Lbrace + 1
		case *ast.RangeStmt:
			return n.Body.Lbrace + 1
		case *ast.SwitchStmt:
			return firstClause(n.Body)
		case *ast.TypeSwitchStmt:
			return firstClause(n.Body)
		}
	}
	return token.NoPos
}
