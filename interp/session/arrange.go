package session

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"rhp/interp/internal/load"
)

// Statements run in the order in which they are written, and each is checked in the scope that those before it have
// left. Declarations may stand anywhere, so each is moved: behind the statements whose variables it needs, and ahead of
// those that need it. So a name that an input declares never means an older definition there.
//
// Time is counted in statements. A declaration at time k comes just before statement k, and is checked together with
// the others at that time.

// A role says how a piece may move.
type role int

const (
	statement role = iota // it stays where it is
	variable              // a var that is checked with the functions; it moves only up, and only for a declaration
	general               // a function, a type or a constant
	method
)

// A part is a piece with what decides its place.
type part struct {
	piece
	role              role
	defines, mentions []string // a method defines, and a selector mentions, a name with a dot in front
	needs             []*part

	written, earliest, at int // times
}

// A group is what is checked as one entry: an import, a statement, or declarations.
type group struct {
	pieces   []piece
	declares bool
	last     bool // it is the statement whose value is shown
}

func (g group) text() string {
	var texts []string
	for _, p := range g.pieces {
		texts = append(texts, p.text)
	}
	return strings.Join(texts, "\n")
}

// arrange returns the pieces of an input in the order in which they are checked and run.
func arrange(pieces []piece) (groups []group) {
	parts, funcs := []*part(nil), slices.ContainsFunc(pieces, piece.isFunc)
	for _, p := range pieces {
		if p.starts(token.IMPORT) {
			groups = append(groups, group{pieces: []piece{p}})
		} else if next, ok := newPart(p, funcs); ok {
			parts = append(parts, next)
		} else { // its syntax error goes before any error that follows from it
			return []group{{pieces: []piece{p}, declares: p.isFunc()}}
		}
	}
	link(parts)
	schedule(parts)

	var last *part
	for _, p := range parts {
		if p.role <= variable {
			last = p
		}
	}
	slices.SortStableFunc(parts, func(a, b *part) int { return a.rank() - b.rank() })
	for i, p := range parts {
		if p.role != statement && i > 0 && parts[i-1].role != statement {
			groups[len(groups)-1].pieces = append(groups[len(groups)-1].pieces, p.piece)
		} else {
			groups = append(groups, group{[]piece{p.piece}, p.role != statement, p == last && p.role == statement})
		}
	}
	return groups
}

func (p *part) rank() int {
	if p.role == statement {
		return 2*p.at + 1
	}
	return 2 * p.at
}

// newPart finds the names of a piece, and reports whether it parses. Only in an input with functions is a var more than
// a statement, and not there if it mentions the variable that it defines again.
func newPart(from piece, funcs bool) (*part, bool) {
	text := "func _() {" + from.text + closing
	if from.isFunc() {
		text = from.text
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", "package main;"+text, 0)
	if err != nil {
		return nil, false
	}
	p, f := &part{piece: from, mentions: freeNames(file)}, file.Decls[0].(*ast.FuncDecl)
	switch {
	case f.Recv != nil:
		p.role, p.defines = method, []string{"." + f.Name.Name}
	case from.isFunc():
		p.role, p.defines = general, []string{f.Name.Name}
	case len(f.Body.List) > 0:
		p.defines = definedBy(f.Body.List[0])
		if from.starts(token.TYPE) || from.starts(token.CONST) {
			p.role = general
		} else if from.starts(token.VAR) && funcs &&
			(from.tokens[1].tok == token.LPAREN || !shares(p.defines, p.mentions)) {
			p.role = variable
		}
	}
	return p, true
}

func shares(a, b []string) bool {
	return slices.ContainsFunc(a, func(name string) bool { return name != "_" && slices.Contains(b, name) })
}

// freeNames returns the names that a file does not declare. It goes by the parser's scopes, as there are no types yet,
// so it counts the keys of a struct literal among them.
//
//nolint:staticcheck // the parser's scopes are deprecated for that very doubt
func freeNames(file *ast.File) (names []string) {
	for _, id := range file.Unresolved {
		names = append(names, id.Name)
	}
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			names = append(names, "."+n.Sel.Name)
		case *ast.KeyValueExpr:
			if key, ok := n.Key.(*ast.Ident); ok && key.Obj == nil {
				names = append(names, key.Name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func definedBy(stmt ast.Stmt) (names []string) {
	switch stmt := stmt.(type) {
	case *ast.AssignStmt:
		for _, lhs := range stmt.Lhs {
			if id, ok := lhs.(*ast.Ident); ok && stmt.Tok == token.DEFINE {
				names = append(names, id.Name)
			}
		}
	case *ast.DeclStmt:
		for _, spec := range stmt.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.TypeSpec); ok {
				names = append(names, spec.Name.Name)
				continue
			}
			for _, id := range spec.(*ast.ValueSpec).Names {
				names = append(names, id.Name)
			}
		}
	}
	return names
}

// link finds where each part is written and which others it needs.
func link(parts []*part) {
	definers, time := map[string][]int{}, 0
	for i, p := range parts {
		again := p.role != method && slices.ContainsFunc(p.defines, func(name string) bool {
			return name != "_" && definers[name] != nil
		})
		if again && p.role == variable {
			p.role = statement
		}
		if p.written = time; again || p.role <= variable {
			p.earliest = time
		}
		if p.role == statement {
			time++
		}
		for _, name := range p.defines {
			definers[name] = append(definers[name], i)
		}
	}
	for i, p := range parts {
		for _, name := range p.mentions {
			found := definers[name]
			above, _ := slices.BinarySearch(found, i)
			switch {
			case found == nil:
			case name[0] == '.': // the receiver is not known yet
				for _, j := range found {
					p.needs = append(p.needs, parts[j])
				}
			case above > 0:
				p.needs = append(p.needs, parts[found[above-1]])
			case p.looksDown(parts[found[0]], name):
				p.needs = append(p.needs, parts[found[0]])
			}
		}
	}
}

// looksDown reports whether p means, by a name, the definition that comes below it.
func (p *part) looksDown(below *part, name string) bool {
	if below.role == statement { // a variable such as max or path does not take the name from the functions above it
		return p.role > variable && types.Universe.Lookup(name) == nil && load.ByName()[name] == ""
	}
	return p.role != statement || below.role != variable
}

// schedule gives each part its time.
func schedule(parts []*part) {
	for changed := true; changed; {
		changed = false
		for _, p := range parts {
			for _, needed := range p.needs {
				if ready := needed.ready(); p.role > variable && ready > p.earliest {
					p.earliest, changed = ready, true
				}
			}
		}
	}
	// Any code may use a method without naming it, through an interface. So declarations wait for the methods, but a
	// method waits for the others only as far as where it is written.
	methods := 0
	for _, p := range parts {
		if p.role == method {
			methods = max(methods, p.earliest)
		}
	}
	for _, p := range parts {
		switch p.at = p.earliest; p.role {
		case general:
			p.at = max(p.at, methods)
		case method:
			p.at = max(p.at, min(p.written, methods))
		}
	}
	for _, p := range parts {
		p.pull()
	}
}

// ready returns the earliest time at which what p defines can be used.
func (p *part) ready() int {
	if p.role == statement {
		return p.earliest + 1
	}
	return p.earliest
}

// pull moves the declarations that p needs up to its time. One that is moved above a variable of its own input gets the
// older variable of that name, as a statement there would. A method is not moved so far, since p may mean another.
func (p *part) pull() {
	for _, needed := range p.needs {
		if needed.role != statement && needed.at > p.at && (needed.role != method || needed.earliest <= p.at) {
			needed.at = p.at
			needed.pull()
		}
	}
}
