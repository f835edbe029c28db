package advice

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// name cures a name that is not defined.
func (s site) name() string {
	id, ok := s.path[0].(*ast.Ident)
	if !ok || !strings.Contains(s.Msg, "undefined") && !strings.Contains(s.Msg, "unknown field") && !strings.Contains(s.Msg, "not exported") ||
		strings.Contains(s.Msg, "but does have") || strings.Contains(s.Msg, "but have") { // go/types has said it
		return ""
	}
	switch parent := s.path[1].(type) {
	case *ast.SelectorExpr:
		if parent.Sel == id {
			return s.selector(parent)
		}
		return s.qualifier(id.Name, parent.Sel.Name)
	case *ast.KeyValueExpr:
		if literal, ok := s.path[2].(*ast.CompositeLit); ok && strings.Contains(s.Msg, "unknown field") {
			return didYouMean("", nearest(id.Name, s.fieldsAndMethods(s.Info.TypeOf(literal))))
		}
	}
	return s.bare(id)
}

func didYouMean(prefix, name string) string {
	if name == "" {
		return ""
	}
	return "did you mean " + prefix + name + "?"
}

func (s site) selector(e *ast.SelectorExpr) string {
	id, _ := e.X.(*ast.Ident)
	pkg, isPackage := s.Info.Uses[id].(*types.PkgName)
	switch {
	case !isPackage && s.kind(e.X).isNumber():
		if name := s.everyday(e.Sel.Name, s.kind(e.X)); name != "" {
			return "numbers have no methods: " + s.write(name+"("+text(e.X)+")")
		}
		fallthrough
	case !isPackage:
		return didYouMean(receiver(e.X)+".", nearest(e.Sel.Name, s.fieldsAndMethods(s.Info.TypeOf(e.X))))
	}
	// A name of one everyday package is often looked for in another, as with cmplx.Pi.
	if name := s.everyday(e.Sel.Name, other); strings.HasSuffix(name, "."+e.Sel.Name) && slices.Contains(s.everydayPackages(other), pkg.Name()) {
		return s.write(name)
	}
	return didYouMean(id.Name+".", nearest(e.Sel.Name, exported(pkg.Imported())))
}

// qualifier cures a name before a dot.
func (s site) qualifier(name, member string) string {
	if path := s.BuiltIn[name]; path != "" {
		return "import " + strconv.Quote(path)
	}
	names := slices.DeleteFunc(append(s.visible(), slices.Sorted(maps.Keys(s.BuiltIn))...), func(other string) bool {
		return nearest(name, []string{other}) == "" || s.BuiltIn[other] != "" && !slices.Contains(s.members(other), member)
	})
	return didYouMean("", nearest(name, names))
}

func (s site) bare(id *ast.Ident) string {
	called, argument := false, other
	switch parent := s.path[1].(type) {
	case *ast.CallExpr:
		called = parent.Fun == id
		for _, arg := range parent.Args {
			if argument = max(argument, s.kind(arg)); s.isUntyped(arg) && s.kind(arg) < complexNumber && len(parent.Args) == 1 {
				argument = other // a constant suits either package
			}
		}
		if method := nearest(id.Name, s.matrixMethods(parent)); called && strings.EqualFold(method, id.Name) {
			return "write " + receiver(parent.Args[0]) + "." + method + "()"
		}
	case *ast.IndexExpr:
		called, argument = parent.X == id && token.IsExported(id.Name), s.kind(parent.Index)
	case *ast.BinaryExpr:
		if (id.Name == "i" || id.Name == "I" || id.Name == "im") && parent.Op == token.MUL {
			return "the imaginary unit is 1i"
		} else if (id.Name == "e" || id.Name == "E") && parent.Op == token.XOR {
			return s.write("cmplx.Exp(" + text(leftmost(parent.Y)) + ")")
		}
	}
	own := nearest(id.Name, s.visible())
	if strings.EqualFold(own, id.Name) && own != "print" && own != "println" { // those two write to standard error
		return didYouMean("", own)
	}
	// A small word that is not called is more likely a variable of the user's.
	if name := s.everyday(id.Name, argument); name != "" && (called || len(id.Name) > 1 && token.IsExported(id.Name) || name == "math.Pi") {
		if short, ok := strings.CutPrefix(name, "cmplx."); ok && argument == other && slices.Contains(s.members("math"), short) {
			return s.write(name) + "; for a real number, math." + short
		}
		return s.write(name)
	}
	if own != "" || !called {
		return didYouMean("", own)
	}
	return didYouMean("rh.", nearest(id.Name, s.members("rh")))
}

// matrixMethods returns the methods of a call's only argument, if that is a matrix.
func (s site) matrixMethods(call *ast.CallExpr) []string {
	if len(call.Args) != 1 || s.kind(call.Args[0]) != matrix {
		return nil
	}
	return s.fieldsAndMethods(s.Info.TypeOf(call.Args[0]))
}

// synonyms gives Go's words for those of other languages, in lower case.
var synonyms = map[string]string{
	"π": "pi", "ln": "log", "arg": "phase", "angle": "phase", "conjugate": "conj", "power": "pow", "re": "real", "im": "imag",
	"arcsin": "asin", "arccos": "acos", "arctan": "atan",
}

// everydayPackages returns the packages whose names are used bare on paper, in the order that suits an argument.
func (s site) everydayPackages(argument kind) []string {
	names := []string{"cmplx", "math"}
	if argument == integer || argument == realNumber {
		slices.Reverse(names)
	}
	names = append(names, "rh")
	for _, name := range slices.Sorted(maps.Keys(s.BuiltIn)) {
		if name != "rh" && strings.HasPrefix(s.BuiltIn[name], "rhp/stdlib/") {
			names = append(names, name)
		}
	}
	return append(names, "fmt")
}

// everyday returns the qualified name that a word stands for in any case, or "".
func (s site) everyday(word string, argument kind) string {
	if word = strings.ToLower(word); synonyms[word] != "" {
		word = synonyms[word]
	}
	if word == "real" || word == "imag" {
		return word
	}
	for _, pkg := range s.everydayPackages(argument) {
		for _, name := range s.members(pkg) {
			if strings.EqualFold(name, word) {
				return pkg + "." + name
			}
		}
	}
	return ""
}

// visible returns the names in scope at the error, the innermost first.
func (s site) visible() (names []string) {
	for scope := s.scope(); scope != nil; scope = scope.Parent() {
		if scope == types.Universe && s.Ambient != nil {
			_, isQualifier := s.path[1].(*ast.SelectorExpr)
			names = append(names, slices.DeleteFunc(s.Ambient(), func(name string) bool { return !isQualifier && s.BuiltIn[name] != "" })...)
		}
		names = append(names, slices.DeleteFunc(scope.Names(), func(name string) bool { return s.lookup(name) == nil })...)
	}
	return names
}

func (p *Package) fieldsAndMethods(t types.Type) (names []string) {
	if t == nil {
		return nil
	}
	add := func(obj types.Object) {
		if obj.Exported() || obj.Pkg() == p.Types {
			names = append(names, obj.Name())
		}
	}
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	for _, recv := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(recv).Methods() {
			add(method.Obj())
		}
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			add(field)
		}
	}
	return names
}

// nearest returns the first of the names that are the fewest slips from word, or "" if none is near. Case is free.
// A word may have a slip for each three letters, up to two: any short name is one slip from another.
func nearest(word string, names []string) (best string) {
	letters := []rune(strings.ToLower(word))
	allowed := min(2, len(letters)/3)
	for _, name := range names {
		if d := slips(letters, []rune(strings.ToLower(name))); d <= allowed && name != word {
			best, allowed = name, d-1
		}
	}
	return best
}

// slips counts the letters to add, drop, change or swap with a neighbour, to turn a into b.
func slips(a, b []rune) int {
	var before, last []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = last[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(before[j-2], last[j], row[j-1])
			default:
				row[j] = 1 + min(last[j-1], last[j], row[j-1])
			}
		}
		before, last = last, row
	}
	return last[len(b)]
}
